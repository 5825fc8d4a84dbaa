//! ψ's steps on a short piece of the integers, in fixed point.
//!
//! A piece is short enough for a cubic to give its primes' logarithms from that of its start, and is
//! cut so that a prime power which the wheel does not list can only stand at its start.

use psibound_numerics::Interval;

use super::wheel::Segment;

/// Fractional bits of a logarithm.
pub const BITS: i32 = 40;
const ONE: f64 = (1u64 << BITS) as f64;

/// The error of one step, in units of 2^−[`BITS`]. The start's logarithm and the cubic are each cut to an
/// integer, and the cubic's remainder, below 2⁻⁵⁰, and the round-off stay under one unit together.
pub const STEP_ERROR: u64 = 3;

/// The integers `start..end`.
#[derive(Clone, Copy)]
pub struct Piece {
    pub start: u64,
    pub end: u64,
    log_start: i64,
    /// The step at `start`, if the wheel does not list it.
    first_step: i64,
}

fn logarithm(n: u64) -> i64 {
    Interval::from(n).ln().scale(BITS).approximate() as i64
}

impl Piece {
    /// The longest piece from `start` that ends by `limit`. `base` is the prime that `start` is a
    /// power of, unless the wheel lists it.
    pub fn new(start: u64, limit: u64, base: Option<u64>) -> Self {
        let end = limit.min(start + (start >> 12).clamp(1, 1 << 20));
        Self { start, end, log_start: logarithm(start), first_step: base.map_or(0, logarithm) }
    }

    /// Calls `visit(n, before, after)` at both ends and at each step, where `before` and `after` are
    /// the growth of x − ψ(x) from just below `start` to just below n and to n. Returns ψ's growth.
    #[inline(always)]
    pub fn walk(&self, segment: &Segment, mut visit: impl FnMut(u64, i64, i64)) -> i64 {
        let (mut psi, inverse) = (self.first_step, 1.0 / self.start as f64);
        let distance = |n: u64| (n - self.start) as i64;
        visit(self.start, 0, -psi);
        segment.for_each(self.start, self.end, |p| {
            let d = distance(p) as f64 * inverse;
            let before = (distance(p) << BITS) - psi;
            let step = self.log_start + (d * (ONE + d * (-ONE / 2.0 + d * (ONE / 3.0)))) as i64;
            psi += step;
            visit(p, before, before - step);
        });
        let last = (distance(self.end - 1) << BITS) - psi;
        visit(self.end - 1, last, last);
        psi
    }
}
