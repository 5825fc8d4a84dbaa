//! How R runs within a row, which a picture shows and a table does not.

use super::aggregate::Bounded;
use crate::Range;

/// What is known of R within an analytic row. A sieved row's is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    /// R's bounds on each of the slices, which cut the row into equal parts of log x.
    pub slices: Vec<Range>,
    /// About the log x at which R reaches `min_at_most`, and `max_at_least`.
    pub witnesses: [Option<f64>; 2],
}

impl From<Bounded> for Profile {
    fn from(row: Bounded) -> Self {
        Self { slices: row.slices, witnesses: row.witnesses.map(|witness| Some(witness?.y)) }
    }
}
