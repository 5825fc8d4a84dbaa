//! What is checked of an outcome on arrival, without computing it again.

use psibound_bounds::{Outcome, OutcomeError, Task};
use psibound_proto::v1;

use crate::record::record;

/// The number of zeros up to a height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Count {
    pub height: u64,
    pub zeros: u64,
}

/// Why an outcome is turned down.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("its outcome does not match its checksum")]
    Checksum,
    #[error("its outcome cannot be read: {0}")]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Shape(#[from] OutcomeError),
}

record! {
    /// What a worker was asked for.
    #[derive(Debug, PartialEq)]
    pub(crate) struct Attempted {
        /// As JSON.
        pub task: Vec<u8>,
        pub twin: bool,
        /// The worker's, which may have leased the task from an earlier release.
        pub numerics_version: u32,
    }
}

/// Checks an outcome. Returns it sealed anew, without whatever else its JSON held, and with its counts.
pub(crate) fn inspect(
    attempted: &Attempted,
    sealed: &v1::Outcome,
) -> Result<(v1::Outcome, Vec<Count>), Flaw> {
    let task: Task = serde_json::from_slice(&attempted.task)?;
    let task = if attempted.twin { task.twin() } else { task };
    let outcome: Outcome = serde_json::from_slice(sealed.unseal().ok_or(Flaw::Checksum)?)?;
    let outcome = outcome.with_origin(attempted.numerics_version, false);
    task.check(&outcome)?;
    Ok((v1::Outcome::seal(serde_json::to_vec(&outcome)?), counts(&task, &outcome)))
}

/// The counts at the two ends of a band. A sieve has none.
pub(crate) fn counts(task: &Task, outcome: &Outcome) -> Vec<Count> {
    task.counts(outcome).into_iter().flatten().map(|(height, zeros)| Count { height, zeros }).collect()
}
