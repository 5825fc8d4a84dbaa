//! Starts and stops a coordinator: its sockets, its store, its keys, its services and its keepers.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use psibound_bounds::Job;
use psibound_proto::channel::{KEEPALIVE, root_cause};
use psibound_proto::v1::admin_server::AdminServer;
use psibound_proto::v1::work_server::WorkServer;
use psibound_proto::{Access, MAX_OUTCOME_BYTES, v1};
use tokio::net::TcpListener;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::{Router, TcpIncoming};
use tonic::transport::{Server, ServerTlsConfig};
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::HealthService;

use crate::access::{Guard, Keys, Role};
use crate::database::Location;
use crate::error::failed_call;
use crate::service::Service;
use crate::store::Store;
use crate::{Database, Error, Options, dashboard, http, keeper};

/// The largest request but for a report, and the room for a report's other fields.
const SMALL_MESSAGE_BYTES: usize = 256 << 10;

/// Calls in flight on one connection. A worker makes one at a time.
const STREAMS: u32 = 16;

/// How long calls in flight may take to finish when the coordinator stops, and then the database to close.
const DRAIN: Duration = Duration::from_secs(3);

/// How long a solo coordinator bears a database that cannot be written.
const SOLO_PATIENCE: Duration = Duration::from_secs(10);

/// A coordinator that holds its ports and its database, ready to [`serve`](Self::serve).
pub struct Coordinator {
    service: Arc<Service>,
    router: Router,
    grpc: Port,
    http: Option<Port>,
    keys: Keys,
    guard: Guard,
    access_dir: Option<PathBuf>,
}

struct Port {
    listener: TcpListener,
    address: SocketAddr,
}

impl Port {
    async fn bind(address: SocketAddr) -> Result<Self, Error> {
        let cannot_listen = |error| Error::Listen(address, error);
        let listener = TcpListener::bind(address).await.map_err(cannot_listen)?;
        Ok(Self { address: listener.local_addr().map_err(cannot_listen)?, listener })
    }
}

impl Coordinator {
    /// Takes the ports and the database, which it creates or migrates, and writes the access files.
    pub async fn open(database: &Database, options: &Options) -> Result<Self, Error> {
        let grpc = Port::bind(options.listen).await?;
        let http = match options.http {
            Some(address) => Some(Port::bind(address).await?),
            None => None,
        };
        let service = Arc::new(Service::new(Store::open(database).await?, options));
        let keys = Keys::provide(options, grpc.address, matches!(database.0, Location::Postgres(_)))?;
        let guard = Guard::new(&keys);
        let router = router(&service, &keys, &guard)?;
        Ok(Self { service, router, grpc, http, keys, guard, access_dir: options.access_dir.clone() })
    }

    /// Where it listens for gRPC.
    pub fn address(&self) -> SocketAddr {
        self.grpc.address
    }

    /// Where it listens for HTTP.
    pub fn http_address(&self) -> Option<SocketAddr> {
        self.http.as_ref().map(|port| port.address)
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
    /// Workers that were bound to that job lose their leases at once, and if it was cancelled or a
    /// task kept failing, it is queued again.
    pub async fn resume_or_submit(&self, job: &Job) -> Result<u64, Error> {
        match self.service.store.resume(job).await? {
            Some(id) => Ok(id),
            None => self.service.plan_and_queue(job.clone()).await.map_err(failed_call),
        }
    }

    /// Serves until `stop` is ready. Leases stay in the database, for the next coordinator to honour.
    pub async fn serve(self, stop: impl Future<Output = ()>) -> Result<(), Error> {
        let Self { service, router, grpc, http, guard, access_dir, .. } = self;
        let incoming = TcpIncoming::from(grpc.listener).with_nodelay(Some(true));
        let server = router.serve_with_incoming_shutdown(incoming, service.stopping.cancelled());
        let monitor = async {
            let Some(Port { listener, address }) = http else { return std::future::pending().await };
            let dashboard = dashboard::routes(service.clone(), guard.viewers(), address.ip().is_loopback());
            axum::serve(listener, http::routes(service.clone()).merge(dashboard))
                .await
                .map_err(|error| Error::Listen(address, error))
        };
        let drained = async {
            stop.await;
            service.stopping.cancel();
            tokio::time::sleep(DRAIN).await;
        };
        let result = tokio::select! {
            result = server => result.map_err(|error| Error::Listen(grpc.address, io::Error::other(error))),
            result = monitor => result,
            () = drained => Ok(()),
            error = lasting_trouble(&service), if service.solo => Err(error),
            never = keeper::keep_leases(&service) => match never {},
            never = keeper::keep_tables(&service) => match never {},
            never = guard.follow(access_dir.as_deref()) => match never {},
        };
        service.stopping.cancel();
        let _ = tokio::time::timeout(DRAIN, service.store.close()).await;
        result
    }
}

/// Every service, each behind the guard.
fn router(service: &Arc<Service>, keys: &Keys, guard: &Guard) -> Result<Router, Error> {
    let mut server =
        Server::builder().http2_keepalive_interval(Some(KEEPALIVE)).max_concurrent_streams(STREAMS);
    if let Some(identity) = keys.identity.clone() {
        server = server.tls_config(ServerTlsConfig::new().identity(identity).timeout(KEEPALIVE)).map_err(
            |error| Error::Input(format!("cannot use the TLS certificate and key: {}", root_cause(&error))),
        )?;
    }
    let work = WorkServer::from_arc(service.clone())
        .max_decoding_message_size(MAX_OUTCOME_BYTES + SMALL_MESSAGE_BYTES);
    let admin = AdminServer::from_arc(service.clone()).max_decoding_message_size(SMALL_MESSAGE_BYTES);
    let health = HealthServer::new(HealthService::from_health_reporter(service.health.clone()));
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(v1::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let valid = "the descriptors were compiled with this program";
    Ok(server
        .add_service(InterceptedService::new(admin, guard.admit(Role::Admin)))
        .add_service(InterceptedService::new(work, guard.admit(Role::Worker)))
        .add_service(InterceptedService::new(health, guard.admit(Role::Worker)))
        .add_service(InterceptedService::new(
            reflection().build_v1().expect(valid),
            guard.admit(Role::Worker),
        ))
        .add_service(InterceptedService::new(
            reflection().build_v1alpha().expect(valid),
            guard.admit(Role::Worker),
        )))
}

async fn lasting_trouble(service: &Service) -> Error {
    loop {
        match service.store.trouble() {
            Some(trouble) if trouble.duration() >= SOLO_PATIENCE => {
                return Error::Database(trouble.reason.into());
            }
            _ => tokio::time::sleep(service.renewal).await,
        }
    }
}
