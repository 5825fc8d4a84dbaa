//! What an answer asks of a sieve.

use crate::functions::{Classes, Function};
use crate::numbers::Range;

/// The truth at small x. It is asked about many nested ranges, which are cut at their roundest binary numbers.
pub trait Sieve {
    /// The largest x that it answers for.
    fn reach(&self, function: Function, classes: Classes) -> u64;

    /// Bounds on the remainder, in each of the classes, for all real x with 2 ≤ `from` ≤ x < `to`. If the two ends are
    /// equal, they are for that one x. Neither end is past the reach.
    fn remainder(&self, function: Function, classes: Classes, from: u64, to: u64) -> Range;
}
