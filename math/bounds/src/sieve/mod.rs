//! The true extremes of R on a row, from all the prime powers up to its end.
//!
//! R rises between prime powers, so its extremes are one-sided limits at them, or values at the row's
//! ends. Threads sieve segments and summarise their pieces; one pass then adds up ψ, and walks again
//! only through the few pieces that could hold a new extreme.

mod piece;
mod wheel;

use psibound_numerics::{Bound, Interval};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Bracket, Progress, TaskError};
use piece::{BITS, Piece, STEP_ERROR};
use wheel::Segment;

/// Numbers in a segment, whose bytes fit the second-level cache.
const SEGMENT: u64 = 30 << 18;
/// Segments held at once.
const BATCH: u64 = 64;
pub const MEMORY: u64 = 24 << 20;

/// One sieved row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SieveTask {
    pub from: u64,
    pub to: u64,
}

struct Summary {
    piece: Piece,
    growth: i64,
    /// The extremes of what [`Piece::walk`] reports.
    least: i64,
    most: i64,
}

impl SieveTask {
    /// Predicted core-seconds.
    pub fn cost(&self) -> f64 {
        0.01 + self.to as f64 * 6e-10
    }

    pub fn run(&self, progress: &Progress) -> Result<Bracket, TaskError> {
        let end = self.to + 1;
        let primes = wheel::primes_to(end.isqrt().max(5));
        let powers = unlisted_powers(&primes, end);
        let (mut psi, mut least, mut most) = (0i128, f64::INFINITY, f64::NEG_INFINITY);
        for batch in (1..end).step_by((BATCH * SEGMENT) as usize) {
            progress.reach(batch as f64 / end as f64)?;
            let starts: Vec<u64> = (0..BATCH).map(|i| batch + i * SEGMENT).filter(|&n| n < end).collect();
            let summarise = |&start: &u64| self.summarise(start, end.min(start + SEGMENT), &primes, &powers);
            for (segment, summaries) in starts.par_iter().map(summarise).collect::<Vec<_>>() {
                for Summary { piece, growth, least: low, most: high } in summaries {
                    // Monotone in each argument even after rounding, so the corners bound a piece.
                    let base = (i128::from(piece.start) << BITS) - psi;
                    let r = |n: u64, rise: i64| (base + i128::from(rise)) as f64 / (n as f64).sqrt();
                    let could_matter = |n| r(n, low) < least || r(n, high) > most;
                    if piece.start >= self.from && (could_matter(piece.start) || could_matter(piece.end)) {
                        piece.walk(&segment, |n, before, after| {
                            (least, most) = (least.min(r(n, after)), most.max(r(n, before)));
                        });
                    }
                    psi += i128::from(growth);
                }
            }
        }
        let [inf, sup] = [least, most].map(|r| self.enclose(r, least.abs().max(most.abs())));
        Ok(Bracket {
            lower: inf.lower(),
            min_at_most: inf.upper(),
            max_at_least: sup.lower(),
            upper: sup.upper(),
        })
    }

    /// Every computed value is at most `size`, went through three roundings, and rests on fewer than
    /// 2x/log x steps (Rosser and Schoenfeld 1962 give 1.26x/log x primes; the higher powers are few).
    fn enclose(&self, computed: f64, size: f64) -> Interval {
        let steps = Interval::from(self.to) * 2 / Interval::from(self.to).ln();
        let drift = steps * STEP_ERROR / Interval::from(self.from).sqrt();
        Interval::from(computed).widen(drift.magnitude() + Bound::ROUNDING * 4.0 * size).scale(-BITS)
    }

    fn summarise(
        &self,
        from: u64,
        to: u64,
        primes: &[u64],
        powers: &[(u64, u64)],
    ) -> (Segment, Vec<Summary>) {
        let segment = Segment::new(from, to, primes);
        let mut powers = powers[powers.partition_point(|power| power.0 < from)..].iter().peekable();
        let (mut summaries, mut start) = (Vec::new(), from);
        while start < to {
            let base = powers.next_if(|power| power.0 == start).map(|power| power.1);
            let limit = powers.peek().map_or(to, |power| power.0.min(to));
            let piece = Piece::new(start, if start < self.from { limit.min(self.from) } else { limit }, base);
            let (mut least, mut most) = (0, 0);
            let growth =
                piece.walk(&segment, |_, before, after| (least, most) = (least.min(after), most.max(before)));
            summaries.push(Summary { piece, growth, least, most });
            start = piece.end;
        }
        (segment, summaries)
    }
}

/// The prime powers below `end` that the wheel does not list, in order, each with its prime.
fn unlisted_powers(primes: &[u64], end: u64) -> Vec<(u64, u64)> {
    let of = |&p: &u64| {
        let powers = std::iter::successors(Some(if p < 7 { p } else { p * p }), move |n| n.checked_mul(p));
        powers.take_while(move |&n| n < end).map(move |n| (n, p))
    };
    let mut powers: Vec<_> = primes.iter().flat_map(of).collect();
    powers.sort_unstable();
    powers
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both extremes by the definition, with MPFR's logarithms.
    fn by_definition(from: u64, to: u64) -> (f64, f64) {
        let (mut psi, mut values) = (Interval::from(0), Vec::new());
        for n in 2..=to {
            let before = psi.clone();
            if let Some((p, _)) = primal::as_prime_power(n) {
                psi = psi + Interval::from(p).ln();
            }
            if n >= from {
                values.extend(
                    [&before, &psi]
                        .map(|psi| ((Interval::from(n) - psi) / Interval::from(n).sqrt()).approximate()),
                );
            }
        }
        (values.iter().copied().fold(f64::MAX, f64::min), values.iter().copied().fold(f64::MIN, f64::max))
    }

    #[test]
    fn brackets_the_true_extremes_tightly() {
        for (from, to) in
            [(2, 3), (2, 100), (24, 25), (114, 126), (1423, 1427), (9000, 16_384), (19_373, 30_000)]
        {
            let bracket = SieveTask { from, to }.run(&Progress::default()).unwrap();
            let (inf, sup) = by_definition(from, to);
            assert!(bracket.lower <= inf && inf <= bracket.min_at_most, "{from}: {bracket:?} {inf}");
            assert!(bracket.max_at_least <= sup && sup <= bracket.upper, "{from}: {bracket:?} {sup}");
            assert!(bracket.overshoot() < 1e-9);
        }
    }

    #[test]
    fn stops_when_cancelled() {
        let progress = Progress::default();
        progress.cancel();
        assert!(matches!(SieveTask { from: 2, to: 1 << 39 }.run(&progress), Err(TaskError::Cancelled)));
    }
}
