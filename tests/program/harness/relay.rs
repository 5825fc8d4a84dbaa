//! A TCP relay on loopback, whose connections can be cut or stalled.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;
use tokio::sync::watch;

pub struct Relay {
    pub address: SocketAddr,
    /// How long to stall the open connections; or `None`, to cut them.
    orders: watch::Sender<Option<Duration>>,
    _runtime: Runtime,
}

impl Relay {
    pub fn to(target: SocketAddr) -> Self {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let (address, orders) = (listener.local_addr().unwrap(), watch::Sender::new(None));
        let sender = orders.clone();
        runtime.spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(carry(client, target, sender.subscribe()));
            }
        });
        Self { address, orders, _runtime: runtime }
    }

    pub fn cut(&self) {
        self.orders.send_replace(None);
    }

    /// Holds back the bytes of the open connections for a while, and then delivers them.
    pub fn stall(&self, duration: Duration) {
        self.orders.send_replace(Some(duration));
    }
}

async fn carry(mut client: TcpStream, target: SocketAddr, mut orders: watch::Receiver<Option<Duration>>) {
    let Ok(mut server) = TcpStream::connect(target).await else { return };
    let _ = (client.set_nodelay(true), server.set_nodelay(true));
    let mut copying = std::pin::pin!(tokio::io::copy_bidirectional(&mut client, &mut server));
    loop {
        tokio::select! {
            _ = &mut copying => return,
            _ = orders.changed() => {}
        }
        let Some(stall) = *orders.borrow() else { return };
        tokio::time::sleep(stall).await;
    }
}
