//! Bounds at any x and on any range, in each form, from a sieve and the rows of a table.
//!
//! A `cover` makes `cell`s of all that is known of a function. A form is one of the `measures`, which a `search` bounds.

mod answering;
mod cell;
mod continuation;
mod cover;
mod derived;
mod envelope;
mod low_zeros;
mod measures;
mod named;
mod nth_prime;
mod pointwise;
mod question;
mod residue_sums;
mod row;
mod search;
mod sieve;
mod termwise;
mod two_terms;

pub use envelope::Envelope;
pub use measures::denominators;
pub use named::{Extent, statements_start};
pub use pointwise::Pointwise;
pub use question::{Answer, Form, NoAnswer, Question};
pub use residue_sums::BandSizes;
pub use row::SlicedRow;
pub use sieve::Sieve;
