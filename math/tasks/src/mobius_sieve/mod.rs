//! A row of M(x)/√x and m(x)·√x, bounded from the values of μ.

mod block;
mod outcome;
mod record;
mod run;
mod segment;
#[cfg(test)]
mod tests;

pub use block::{BITS, BLOCK, Block};
pub use outcome::run_mobius_sieve;
pub use run::{SEGMENT, mobius_sieve_cost, mobius_sieve_error, summarise};
pub use segment::sieving_primes;
