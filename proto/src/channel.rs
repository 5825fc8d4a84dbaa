//! The client's end of a connection: authorised, kept alive, and made again when it breaks.

use std::error::Error;
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Endpoint;
use tonic::{Code, Request, Status};

use crate::Access;

/// The longest that the coordinator holds a call back while it waits for news.
pub const LONGEST_WAIT: Duration = Duration::from_secs(20);

/// How often either end pings a quiet connection, and how long it waits for the answer.
pub const KEEPALIVE: Duration = Duration::from_secs(10);

const DEADLINE: Duration = Duration::from_secs(60);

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

/// A channel that connects when it is first used.
pub fn open(access: &Access) -> Channel {
    let channel = Endpoint::from(access.address.clone())
        .connect_timeout(KEEPALIVE)
        .http2_keep_alive_interval(KEEPALIVE)
        .keep_alive_timeout(KEEPALIVE)
        .timeout(DEADLINE)
        .connect_lazy();
    InterceptedService::new(channel, Bearer(access.authorization.clone()))
}

/// Whether the same call may succeed later. Broken connections surface under all of these codes.
pub fn is_transient(status: &Status) -> bool {
    use Code::{Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
    matches!(status.code(), Unavailable | Unknown | Cancelled | DeadlineExceeded | Internal)
}

/// Why a call failed, in the words of its deepest cause.
pub fn reason(status: &Status) -> String {
    std::iter::successors(status.source(), |&error| error.source())
        .last()
        .map_or_else(|| status.message().to_owned(), ToString::to_string)
}
