//! Two bearer tokens: the workers' may only work, the administrator's may do anything.

use std::io::ErrorKind;
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use psibound_proto::{Access, AccessError};
use subtle::ConstantTimeEq;
use tonic::service::Interceptor;
use tonic::{Request, Status};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Worker,
    Admin,
}

#[derive(Clone, Debug)]
pub(crate) struct Keys {
    pub worker: Access,
    pub admin: Access,
}

impl Keys {
    /// Keys with new tokens for the coordinator at the URL `address`.
    pub fn generate(address: &str) -> Self {
        Self { worker: access(address, &new_token()), admin: access(address, &new_token()) }
    }

    /// Writes the access files in `dir`. Tokens found there are kept, so that workers outlive a restart.
    pub fn keep_in(dir: &Path, address: &str) -> Result<Self, AccessError> {
        let created = std::fs::DirBuilder::new().recursive(true).mode(0o700).create(dir);
        created.map_err(|source| AccessError::Write { path: dir.into(), source })?;
        let worker = refresh(&dir.join("worker.toml"), address, None)?;
        let admin = refresh(&dir.join("admin.toml"), address, Some(worker.token()))?;
        Ok(Self { worker, admin })
    }

    /// Lets through the calls whose token is good for `role`.
    pub fn guard(&self, role: Role) -> impl Interceptor + Clone + use<> {
        let keys = self.clone();
        move |request: Request<()>| {
            let header = request.metadata().get("authorization");
            let token =
                header.and_then(|value| value.as_bytes().strip_prefix(b"Bearer ")).unwrap_or_default();
            let opens = |access: &Access| bool::from(access.token().as_bytes().ct_eq(token));
            match (opens(&keys.admin), opens(&keys.worker)) {
                (true, _) => Ok(request),
                (_, true) if role == Role::Worker => Ok(request),
                (_, true) => {
                    Err(Status::permission_denied("a worker's token cannot administer: use admin.toml"))
                }
                _ => Err(Status::unauthenticated("the token is missing or wrong")),
            }
        }
    }
}

/// Rewrites an access file for `address`, with its old token unless another role has `taken` that.
fn refresh(path: &Path, address: &str, taken: Option<&str>) -> Result<Access, AccessError> {
    let old_token = match Access::read(path) {
        Ok(old) => Some(old.token().to_owned()),
        Err(AccessError::Read { source, .. }) if source.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let token = old_token.filter(|token| Some(token.as_str()) != taken).unwrap_or_else(new_token);
    let access = access(address, &token);
    access.write(path)?;
    Ok(access)
}

fn access(address: &str, token: &str) -> Access {
    Access::new(address, token).expect("the coordinator's own address and tokens are well formed")
}

fn new_token() -> String {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).expect("the system has a source of randomness");
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
