//! The true remainders on any range at small x, sieved from the nearest checkpoint.
//!
//! docs/mathematics/rounding.md#the-checkpoints derives the errors.

mod block;
mod classes;
mod elementary;
mod formulas;
mod numbers;
mod recent;
mod sieve;
mod table;
#[cfg(test)]
mod tests;

pub use sieve::Checkpoints;
pub use table::table_of_checkpoints;
