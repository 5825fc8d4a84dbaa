//! Bounds at any x and on any range, from the rows of a table.

mod bounds;
mod continuation;
mod envelope;
mod question;
mod residue_sums;
mod row;
mod sieve;
mod termwise;
mod two_terms;

pub use envelope::Envelope;
pub use question::{Answer, NoAnswer, Question};
pub use residue_sums::BandSizes;
pub use row::SlicedRow;
pub use sieve::Sieve;
