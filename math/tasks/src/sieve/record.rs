//! What a sieved row keeps of the remainders' values: their extremes, and where each statement last fails.

use psibound_proof::{ByFunction, Family, Function, MainTerm, Measures, RULES, Range, Standing, measures};

use super::piece::{Gaps, ONE};

const DOUBT: f64 = Family::Psi.doubt();

/// The remainders at a point. Those of another family stay at 0.
#[derive(Clone, Copy)]
pub struct Values(pub Measures<f64>);

impl Values {
    pub fn new(gaps: Gaps, n: u64, log: i64) -> Self {
        let (scale, log) = (1.0 / (ONE * (n as f64).sqrt()), log as f64 / ONE);
        let remainders = ByFunction::new(|function| {
            let value = gaps.0[function] as f64 * scale;
            match function.main_term {
                MainTerm::X => value,
                MainTerm::Li => value * log,
                MainTerm::Zero { .. } | MainTerm::Mertens(_) => 0.0,
            }
        });
        Self(measures(remainders, remainders[Function::PI] / (1.0 + (2.0 + 10.0 / log) / log)))
    }

    fn range(&self, remainder: usize) -> Range {
        Range { lower: self.0[remainder], upper: self.0[remainder] }
    }
}

pub struct Record {
    pub extremes: Measures<Range>,
    pub standings: [Standing; RULES.len()],
    /// Whether a statement failed just after the last point, and so may fail up to the next.
    failing: [bool; RULES.len()],
}

impl Record {
    pub fn new(from: u64) -> Self {
        Self {
            extremes: [Range::EMPTY; _],
            standings: [Standing { has_failed: false, holds_from: from, measure: f64::MIN }; RULES.len()],
            failing: [false; RULES.len()],
        }
    }

    /// Whether a value would change anything.
    pub fn is_new(&self, values: Values) -> bool {
        let extreme =
            (0..Function::COUNT).any(|i| self.extremes[i].hull(values.range(i)) != self.extremes[i]);
        extreme
            || RULES
                .iter()
                .zip(&self.standings)
                .any(|(rule, standing)| rule.measure(values.range(rule.place())) > standing.measure)
    }

    /// Takes the left limits and the values at `n`. The remainders must be monotone since the last point.
    pub fn note(&mut self, n: u64, before: Values, after: Values) {
        (0..self.extremes.len())
            .for_each(|i| self.extremes[i] = self.extremes[i].hull(before.range(i)).hull(after.range(i)));
        for ((rule, standing), failing) in RULES.iter().zip(&mut self.standings).zip(&mut self.failing) {
            let [before, after] = [before, after].map(|values| rule.measure(values.range(rule.place())));
            *standing = match (*failing || !rule.allows(before + DOUBT), !rule.allows(after + DOUBT)) {
                (_, true) => Standing { has_failed: true, holds_from: n + 1, measure: f64::MIN },
                (true, false) => Standing { has_failed: true, holds_from: n, measure: after },
                (false, false) => Standing { measure: standing.measure.max(before).max(after), ..*standing },
            };
            *failing = standing.holds_from > n;
        }
    }
}
