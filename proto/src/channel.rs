//! The client's end of a connection: authorised, kept alive, and moved to the next coordinator when
//! it breaks.

use std::error::Error;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rustls::CertificateError;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::{Code, Request, Response, Status};

use crate::Access;
use crate::error::causes;
pub use crate::error::root_cause;
pub use crate::timeouts::{DEADLINE, KEEPALIVE, LONGEST_WAIT};

/// The largest reply that a client reads. The plan of a very large job is the one that gets near.
pub const MAX_REPLY_BYTES: usize = 1 << 30;

/// A connection that adds the token to every call.
pub type Channel = InterceptedService<tonic::transport::Channel, Bearer>;

/// Adds the `authorization` header.
#[derive(Clone)]
pub struct Bearer(AsciiMetadataValue);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert("authorization", self.0.clone());
        Ok(request)
    }
}

/// Calls one coordinator of an access file for as long as it answers, and then the next.
pub struct Dialer(Mutex<Line>);

struct Line {
    access: Access,
    index: usize,
    channel: Channel,
}

impl Line {
    /// Connects when it is first used.
    fn open(access: Access, index: usize) -> Self {
        let endpoint = access.endpoints[index].clone().connect_timeout(KEEPALIVE);
        let channel =
            endpoint.http2_keep_alive_interval(KEEPALIVE).keep_alive_timeout(KEEPALIVE).connect_lazy();
        let channel = InterceptedService::new(channel, Bearer(access.authorization.clone()));
        Self { access, index, channel }
    }
}

impl Dialer {
    /// Must be called within a tokio runtime.
    pub fn new(access: &Access) -> Self {
        Self(Mutex::new(Line::open(access.clone(), 0)))
    }

    /// Where the next call goes.
    pub fn address(&self) -> String {
        let line = self.line();
        line.access.file.addresses().nth(line.index).cloned().unwrap_or_default()
    }

    /// The present connection.
    pub fn channel(&self) -> Channel {
        self.line().channel.clone()
    }

    /// Makes a call that may be repeated without harm, at each coordinator in turn until one answers.
    pub async fn call<T, F>(&self, call: impl Fn(Channel) -> F) -> Result<T, Status>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        self.call_within(DEADLINE, call).await
    }

    /// As [`call`](Self::call), where each coordinator has until `deadline` to answer.
    pub async fn call_within<T, F>(
        &self,
        deadline: Duration,
        call: impl Fn(Channel) -> F,
    ) -> Result<T, Status>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let mut tried = 0;
        loop {
            let address = self.address();
            let status = match answer(&address, deadline, call(self.channel())).await {
                Err(status) if is_transient(&status) || status.code() == Code::Unauthenticated => status,
                answer => return answer,
            };
            let mut line = self.line();
            let count = line.access.endpoints.len();
            (*line, tried) = match line.access.revised() {
                Some(access) => (Line::open(access, 0), 0),
                None => (Line::open(line.access.clone(), (line.index + 1) % count), tried + 1),
            };
            if tried >= count {
                return Err(status);
            }
        }
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Awaits one call to `address`, and puts a failure of the connection into plain words.
pub async fn answer<T>(
    address: &str,
    deadline: Duration,
    call: impl Future<Output = Result<Response<T>, Status>>,
) -> Result<T, Status> {
    let answer = tokio::time::timeout(deadline, call).await;
    let answer = answer.unwrap_or_else(|_| Err(Status::deadline_exceeded("no answer in time")));
    answer.map(Response::into_inner).map_err(|status| {
        let reason = status.source().map_or_else(|| status.message().to_owned(), root_cause);
        let flaw = causes(&status).find_map(certificate_error);
        match flaw {
            // A renewal mends this, so a worker keeps its task and waits.
            Some(CertificateError::Expired | CertificateError::ExpiredContext { .. }) => {
                Status::unavailable(format!("the certificate of {address} has expired"))
            }
            Some(error) => {
                let reason = match error {
                    CertificateError::BadSignature => {
                        "it is not the one in the file. Was the coordinator started with another --access-dir, \
                         or from another folder?"
                    }
                    _ => &reason,
                };
                Status::unauthenticated(format!(
                    "the access file does not trust the certificate of {address}: {reason}"
                ))
            }
            None if is_transient(&status) => Status::unavailable(format!("{address}: {reason}")),
            None => status,
        }
    })
}

/// Whether the same call may succeed later. Broken connections surface under all of these codes.
pub fn is_transient(status: &Status) -> bool {
    use Code::{Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
    matches!(status.code(), Unavailable | Unknown | Cancelled | DeadlineExceeded | Internal)
}

fn certificate_error(error: &(dyn Error + 'static)) -> Option<CertificateError> {
    match error.downcast_ref() {
        Some(rustls::Error::InvalidCertificate(error)) => Some(error.clone()),
        _ => None,
    }
}
