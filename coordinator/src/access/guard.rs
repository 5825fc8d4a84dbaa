//! Checks the token of every call, before any of its message is read.

use std::convert::Infallible;
use std::path::Path;
use std::time::Duration;

use psibound_proto::Access;
use subtle::ConstantTimeEq;
use tokio::sync::watch;
use tonic::service::Interceptor;
use tonic::{Request, Status};

use super::{Keys, Role, viewer};

/// How soon a token that was rotated is noticed.
const REREAD: Duration = Duration::from_secs(1);

/// The workers' token and the administrator's.
pub(crate) struct Guard(watch::Sender<[String; 2]>);

/// Knows the dashboard's token, whenever it is asked.
pub(crate) struct Viewers(watch::Receiver<[String; 2]>);

impl Viewers {
    pub fn accept(&self, token: &[u8]) -> bool {
        let [_, admin] = &*self.0.borrow();
        viewer::derive(admin).as_bytes().ct_eq(token).into()
    }
}

impl Guard {
    pub fn new(keys: &Keys) -> Self {
        Self(watch::Sender::new([&keys.worker, &keys.admin].map(|access| access.token().into())))
    }

    pub fn viewers(&self) -> Viewers {
        Viewers(self.0.subscribe())
    }

    /// Lets through the calls whose token is good for `role`.
    pub fn admit(&self, role: Role) -> impl Interceptor + Clone + use<> {
        let tokens = self.0.subscribe();
        move |request: Request<()>| {
            let header = request.metadata().get("authorization");
            let token =
                header.and_then(|value| value.as_bytes().strip_prefix(b"Bearer ")).unwrap_or_default();
            // The lesser role comes first, in case a mistake gives both the same token.
            match tokens.borrow().each_ref().map(|known| bool::from(known.as_bytes().ct_eq(token))) {
                [true, _] if role == Role::Admin => {
                    Err(Status::permission_denied("a worker's token cannot administer: use admin.toml"))
                }
                [false, false] => Err(Status::unauthenticated("the token is missing or wrong")),
                _ => Ok(request),
            }
        }
    }

    /// Follows the tokens in the access directory. A file that cannot be read changes nothing.
    pub async fn follow(&self, dir: Option<&Path>) -> Infallible {
        let Some(dir) = dir else { return std::future::pending().await };
        loop {
            tokio::time::sleep(REREAD).await;
            for (index, role) in [Role::Worker, Role::Admin].into_iter().enumerate() {
                let path = role.file(dir);
                let Ok(Ok(access)) = tokio::task::spawn_blocking(move || Access::read(&path)).await else {
                    continue;
                };
                if access.token() != self.0.borrow()[index] {
                    self.0.send_modify(|tokens| tokens[index] = access.token().into());
                    tracing::info!(?role, "a token is replaced");
                }
            }
        }
    }
}
