//! A row bounded from the primes, in each class of some moduli.
//!
//! docs/mathematics/method.md#the-sieve-for-classes has the method and derives the error.

mod modulus;
mod pass;
mod point;
mod run;
mod stretch;
mod tally;
#[cfg(test)]
mod tests;
mod walk;

pub use pass::{ByClass, Pass};
pub use point::{DIPS_BELOW, Dip, Sums};
pub use run::{class_sieve_cost, class_sieve_error, error_of_a_walk, run_class_sieve};
pub use stretch::stretches;
