//! Starts and stops a coordinator: its socket, its store, its tokens, its services and its keeper.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use psibound_bounds::Job;
use psibound_proto::channel::KEEPALIVE;
use psibound_proto::v1::admin_server::AdminServer;
use psibound_proto::v1::work_server::WorkServer;
use psibound_proto::{Access, MAX_OUTCOME_BYTES};
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

use crate::auth::{Keys, Role};
use crate::error::failed_call;
use crate::service::Service;
use crate::store::Store;
use crate::{Database, Error, keeper};

/// The largest request of an administrator, and the room for a report's other fields.
const SMALL_MESSAGE_BYTES: usize = 16 << 10;

/// How long calls in flight may take to finish when the coordinator stops.
const DRAIN: Duration = Duration::from_secs(3);

/// How a coordinator serves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Default: any free port on loopback.
    pub listen: SocketAddr,
    /// Where to keep `worker.toml` and `admin.toml`. Default: nowhere, and tokens die with the process.
    pub access_dir: Option<PathBuf>,
    /// How long a silent worker keeps its task. Default: 30 s. Shorter notices a dead worker sooner,
    /// longer forgives a worse network.
    pub lease: Duration,
    /// How often workers renew and report progress. Default, and at most: a sixth of the lease.
    pub renewal: Option<Duration>,
}

impl Default for Options {
    fn default() -> Self {
        let listen = (Ipv4Addr::LOCALHOST, 0).into();
        Self { listen, access_dir: None, lease: Duration::from_secs(30), renewal: None }
    }
}

/// A coordinator that holds its port and its database, ready to [`serve`](Self::serve).
pub struct Coordinator {
    service: Arc<Service>,
    incoming: TcpIncoming,
    address: SocketAddr,
    keys: Keys,
}

impl Coordinator {
    /// Takes the port and the database, which it creates or migrates, and writes the access files.
    pub async fn open(database: &Database, options: &Options) -> Result<Self, Error> {
        let cannot_listen = |error| Error::Listen(options.listen, error);
        let incoming = TcpIncoming::bind(options.listen).map_err(cannot_listen)?.with_nodelay(Some(true));
        let address = incoming.local_addr().map_err(cannot_listen)?;
        if !address.ip().is_loopback() {
            tracing::warn!(
                "{address} is not loopback and there is no TLS: tokens and outcomes travel in clear"
            );
        }
        let store = Store::open(database).await?;
        let keys = match &options.access_dir {
            Some(dir) => Keys::keep_in(dir, &url(address))?,
            None => Keys::generate(&url(address)),
        };
        let renewal = options.renewal.unwrap_or(Duration::MAX).min(options.lease / 6);
        Ok(Self { service: Arc::new(Service::new(store, options.lease, renewal)), incoming, address, keys })
    }

    /// What a worker needs to join.
    pub fn worker_access(&self) -> &Access {
        &self.keys.worker
    }

    /// What a [`Client`](crate::Client) needs.
    pub fn admin_access(&self) -> &Access {
        &self.keys.admin
    }

    /// Takes over the latest job with the same options, or else submits this one. Returns its id.
    ///
    /// Its leases end at once, and if it was cancelled or a task kept failing, it is queued again.
    pub async fn resume_or_submit(&self, job: &Job) -> Result<u64, Error> {
        match self.service.store.resume(job).await? {
            Some(id) => Ok(id),
            None => self.service.plan_and_queue(job.clone()).await.map_err(failed_call),
        }
    }

    /// Serves until `stop` is ready. Leases stay in the database, for the next coordinator to honour.
    pub async fn serve(self, stop: impl Future<Output = ()>) -> Result<(), Error> {
        let Self { service, incoming, address, keys } = self;
        let work = WorkServer::from_arc(service.clone())
            .max_decoding_message_size(MAX_OUTCOME_BYTES + SMALL_MESSAGE_BYTES);
        let admin = AdminServer::from_arc(service.clone()).max_decoding_message_size(SMALL_MESSAGE_BYTES);
        let server = Server::builder()
            .http2_keepalive_interval(Some(KEEPALIVE))
            .add_service(InterceptedService::new(work, keys.guard(Role::Worker)))
            .add_service(InterceptedService::new(admin, keys.guard(Role::Admin)))
            .serve_with_incoming_shutdown(incoming, service.stopping.cancelled());
        let drained = async {
            stop.await;
            service.stopping.cancel();
            tokio::time::sleep(DRAIN).await;
        };
        let result = tokio::select! {
            result = server => result.map_err(|error| Error::Listen(address, std::io::Error::other(error))),
            () = drained => Ok(()),
            never = keeper::keep(&service) => match never {},
        };
        service.store.close().await;
        result
    }
}

/// The URL to dial. A wildcard address means nothing to others, so the host's name stands for it.
fn url(address: SocketAddr) -> String {
    let is_plain = |name: &String| name.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
    match sysinfo::System::host_name().filter(is_plain) {
        Some(host) if address.ip().is_unspecified() => format!("http://{host}:{}", address.port()),
        _ => format!("http://{address}"),
    }
}
