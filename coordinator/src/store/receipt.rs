//! The answer to a report.

/// What came of a report.
#[derive(Debug, PartialEq)]
pub(crate) enum Receipt {
    /// The task is done, and was the `last` that its job lacked, or not. Its audit may have
    /// `quarantined` workers.
    Accepted { last: bool, quarantined: Vec<u64> },
    /// The outcome is kept until another computation confirms it. Some may contradict it, as described.
    Claimed { dispute: Option<String> },
    /// This attempt's outcome was stored before.
    Repeated,
    /// The attempt had already ended without an outcome.
    Void,
    /// The task failed as described, and will be tried again.
    Requeued(String),
    /// The job cannot go on, as described.
    JobFailed(String),
}
