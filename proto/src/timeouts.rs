//! How long each end of a connection waits for the other.

use std::time::Duration;

/// The longest that the coordinator holds a call back while it waits for news.
pub const LONGEST_WAIT: Duration = Duration::from_secs(20);

/// How often either end pings a quiet connection, and how long it waits for the answer. Twice this
/// is well within the default lease, so a worker gives up on a stalled connection in time.
pub const KEEPALIVE: Duration = Duration::from_secs(8);

/// How long a call may take, unless it plans or imports a job. A worker that holds a lease waits less.
pub const DEADLINE: Duration = Duration::from_secs(60);
