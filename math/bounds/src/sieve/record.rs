//! What a sieved row keeps of the remainders' values: their extremes, and where each statement last fails.

use serde::{Deserialize, Serialize};

use super::piece::{Gaps, ONE};
use crate::remainders::{RULES, Range};

/// A statement counts as failing where it holds by less than this, which exceeds every error here.
pub const DOUBT: f64 = 1e-5;

/// A statement on a sieved row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Standing {
    /// Whether it fails anywhere in the row.
    pub has_failed: bool,
    /// It holds for all real x from here to the row's end. Past the end, it fails there.
    pub holds_from: u64,
    /// A bound on its measure for those x.
    pub measure: f64,
}

/// The five remainders at a point.
#[derive(Clone, Copy)]
pub struct Values(pub [f64; 5]);

impl Values {
    pub fn new(gaps: Gaps, n: u64, log: i64) -> Self {
        let (scale, log) = (1.0 / (ONE * (n as f64).sqrt()), log as f64 / ONE);
        let [psi, theta, pi_star, pi] = gaps.0.map(|gap| gap as f64 * scale);
        Self([psi, theta, pi_star * log, pi * log, pi * log / (1.0 + (2.0 + 10.0 / log) / log)])
    }

    fn range(&self, remainder: usize) -> Range {
        Range { lower: self.0[remainder], upper: self.0[remainder] }
    }
}

pub struct Record {
    pub extremes: [Range; 5],
    pub standings: [Standing; 6],
    /// Whether a statement failed just after the last point, and so may fail up to the next.
    failing: [bool; 6],
}

impl Record {
    pub fn new(from: u64) -> Self {
        Self {
            extremes: [Range::EMPTY; 5],
            standings: [Standing { has_failed: false, holds_from: from, measure: f64::MIN }; 6],
            failing: [false; 6],
        }
    }

    /// Whether a value would change anything.
    pub fn is_new(&self, values: Values) -> bool {
        let extreme = (0..4).any(|i| self.extremes[i].hull(values.range(i)) != self.extremes[i]);
        extreme
            || RULES
                .iter()
                .zip(&self.standings)
                .any(|(rule, standing)| rule.measure(values.range(rule.remainder)) > standing.measure)
    }

    /// Takes the left limits and the values at `n`. The remainders must be monotone since the last point.
    pub fn note(&mut self, n: u64, before: Values, after: Values) {
        (0..5).for_each(|i| self.extremes[i] = self.extremes[i].hull(before.range(i)).hull(after.range(i)));
        for ((rule, standing), failing) in RULES.iter().zip(&mut self.standings).zip(&mut self.failing) {
            let [before, after] = [before, after].map(|values| rule.measure(values.range(rule.remainder)));
            *standing = match (*failing || !rule.allows(before + DOUBT), !rule.allows(after + DOUBT)) {
                (_, true) => Standing { has_failed: true, holds_from: n + 1, measure: f64::MIN },
                (true, false) => Standing { has_failed: true, holds_from: n, measure: after },
                (false, false) => Standing { measure: standing.measure.max(before).max(after), ..*standing },
            };
            *failing = standing.holds_from > n;
        }
    }
}
