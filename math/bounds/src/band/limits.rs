//! What a band's error budget must be, as far as that is known without its zeros.
//!
//! Most terms are formulas in a sum over the zeros, such as the mass Σ|a|, and N(t) confines those sums. So the
//! task alone sets limits to each term. They only turn outcomes down: no bound rests on them.

use std::ops::Range;

use psibound_numerics::{Bound, CELL, FREQUENCY_BITS, Interval, TILE, Weight};
use psibound_zeta::expected_count;

use super::comparison::MIRRORS_SINCE;
use super::zeros::weights_error;
use super::{AnalyticRow, BandOutcome, BandTask, Budget, part};
use crate::OutcomeError;
use crate::outcome_error::require;
use crate::smoothing::{Coefficients, Extremal, Logan, Side};

/// N(t) stays this close to its smooth part: |S(t)| ≤ 0.112·log t + 0.278·log log t + 2.51 (Trudgian 2014) is below 7.
const COUNT_ERROR: f64 = 8.0;
/// The first numerics version in which the zeros of a cell share a coefficient.
const FLAT_SINCE: u32 = 2;
/// Covers the rounding of a stored term to three digits, and that of the doubles here.
const PLAY: f64 = 1.02;
/// Before this numerics version, spreading in doubles was charged less round-off, by at most a seventh.
const ROUND_OFF_SINCE: u32 = 6;
const EARLIER_ROUND_OFF: f64 = 0.8;

/// Whether N at a height can be this count.
pub fn is_plausible(count: u64, height: u64) -> bool {
    (count as f64 - expected_count(height as f64)).abs() < COUNT_ERROR
}

/// The most places, gaps and all, that so many zeros take in so many cells.
pub fn most_places(zeros: f64, cells: f64) -> f64 {
    zeros + (2.0 * COUNT_ERROR + 1.0) * cells
}

/// Bounds on Σ weight(γ), for a falling weight that may be taken at the start of a zero's tile. The upper
/// one also counts the gaps that fill each tile to the depth of its fullest cell.
fn over_zeros(heights: Range<u64>, weight: impl Fn(f64) -> f64) -> [f64; 2] {
    let (mut least, mut most, mut from) = (0.0, 0.0, heights.start);
    while from < heights.end {
        let to = (from + 1 + from / 64).next_multiple_of(TILE).min(heights.end);
        let count = expected_count(to as f64) - expected_count(from as f64);
        least += count * weight(to as f64);
        most += most_places(count, ((to - from) / CELL) as f64) * weight(from as f64);
        from = to;
    }
    // By partial summation, N's error at the lower end and at all later points together.
    let ends = if heights.start == 0 { 1.0 } else { 2.0 };
    [(least - ends * COUNT_ERROR * weight(heights.start as f64)).max(0.0), most]
}

/// The limits for both sides of a row.
struct Limits {
    least: Budget,
    most: Budget,
    mass: f64,
}

impl Budget {
    /// Two of the terms depend on the zeros themselves, and have no close upper limit. Theirs is `any`, which is far
    /// above any true term, and far below what would overflow in a table.
    pub fn check(
        &self,
        least: &Self,
        most: &Self,
        any: Bound,
        version: Option<u32>,
    ) -> Result<(), OutcomeError> {
        let most = Self { radii: any, between_points: any, ..*most };
        let share = if version >= Some(ROUND_OFF_SINCE) { 1.0 } else { EARLIER_ROUND_OFF };
        let least = Self { round_off: least.round_off * share, ..*least };
        if self.terms().into_iter().zip(least.terms()).any(|(term, least)| term * PLAY < least) {
            return Err(OutcomeError("an error term is less than its formula gives"));
        }
        if self.terms().into_iter().zip(most.terms()).any(|(term, most)| term > most * PLAY) {
            return Err(OutcomeError("an error term is more than its formula gives"));
        }
        Ok(())
    }
}

impl BandTask {
    /// The outcome must have the task's shape. Charges that came with a numerics version are asked only of
    /// outcomes that are known to be as recent.
    pub fn check_budgets(&self, outcome: &BandOutcome, version: Option<u32>) -> Result<(), OutcomeError> {
        let since = |first: u32| version.is_some_and(|version| version >= first);
        for (row, shares) in self.rows.iter().zip(&outcome.rows) {
            let Limits { least, most, mass } = self.limits(row, since(FLAT_SINCE))?;
            for share in shares {
                share.budget.check(&least, &most, Bound::new(1e6), version)?;
                require(
                    share.peaks.iter().all(|peak| peak.abs() <= 2.0 * mass),
                    "a peak is more than all its terms together",
                )?;
            }
            if let Some(mirror) = self.mirror(row).filter(|_| since(MIRRORS_SINCE)) {
                let charge = mirror.error() * (outcome.zeros_through - outcome.zeros_below) as f64;
                let least = shares[1].peaks[0] + charge.get() / PLAY;
                require(shares[0].peaks[0] >= least, "a mirrored side does not pay the mirror's error")?;
            }
        }
        Ok(())
    }

    fn limits(&self, row: &AnalyticRow, flat: bool) -> Result<Limits, OutcomeError> {
        // The sides differ in size by less than the play.
        let coefficients = match row.logan {
            None => Extremal::new(row.height, Side::Upper).map(Coefficients::Extremal),
            Some(logan) => Logan::new(logan.c, logan.eps, row.height).map(Coefficients::Logan),
        };
        let coefficients =
            coefficients.map_err(|_| OutcomeError("its row is outside the smoothing's hypotheses"))?;
        let top = self.to.min(row.height);
        let masses = over_zeros(self.from..top, |gamma| coefficients.ceiling(gamma).log2().ceil().exp2());
        // A segment of zeros that starts below the flat part is charged as if all of it were flat.
        let first = self.from.max(self.source().flat_from());
        let squares = [
            if flat { over_zeros(first..self.to, |gamma| gamma.powi(-2))[0] } else { 0.0 },
            expected_count(self.to as f64) / (first as f64).powi(2),
        ];
        let [least, most] = [0, 1].map(|end| {
            let mass = Bound::new(masses[end]);
            let errors = self.engine.numerics().errors(mass, top - self.from, part(self.from));
            Budget::new(&errors, Bound::ZERO, weights_error(&coefficients, mass, Bound::new(squares[end])))
        });

        let inverses = |heights| over_zeros(heights, |gamma| 1.0 / gamma.max(14.0))[0];
        let of_files =
            self.files.as_ref().map_or(0.0, |files| files.accuracy * inverses(files.from..files.to));
        let uncertainty =
            Bound::power_of_two(-(FREQUENCY_BITS as i32)) * inverses(self.from..self.to) + of_files;
        let radii = coefficients.radii(&Interval::from((row.to.get() as f64).ln()), uncertainty);
        Ok(Limits { least: Budget { radii, ..least }, most, mass: masses[1] })
    }
}
