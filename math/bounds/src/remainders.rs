//! The remainders of the four prime counting functions, and the six statements of Büthe's Theorem 2.

use psibound_numerics::Interval;
use serde::{Deserialize, Serialize};

/// The most decimals in a stated bound.
pub const DIGITS: usize = 9;

/// Something for each remainder, with L = log x.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Remainders<T> {
    /// (x − ψ)/√x.
    pub psi: T,
    /// (x − θ)/√x.
    pub theta: T,
    /// (li − π*)·L/√x.
    pub pi_star: T,
    /// (li − π)·L/√x.
    pub pi: T,
    /// The last over [`pi_shape`].
    pub pi_shaped: T,
}

impl<T> Remainders<T> {
    pub fn from_array([psi, theta, pi_star, pi, pi_shaped]: [T; 5]) -> Self {
        Self { psi, theta, pi_star, pi, pi_shaped }
    }

    pub fn into_array(self) -> [T; 5] {
        [self.psi, self.theta, self.pi_star, self.pi, self.pi_shaped]
    }
}

/// 1 + 2/L + 10/L²: the paper's bound on π's remainder is 1.95 times this.
pub fn pi_shape(log: &Interval) -> Interval {
    (Interval::from(10) / log + 2) / log + 1
}

/// A quantity is at least `lower` and at most `upper`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Range {
    /// The lower bound.
    pub lower: f64,
    /// The upper bound.
    pub upper: f64,
}

impl Range {
    pub(crate) const EMPTY: Self = Self { lower: f64::INFINITY, upper: f64::NEG_INFINITY };

    pub(crate) fn of(interval: &Interval) -> Self {
        Self { lower: interval.lower(), upper: interval.upper() }
    }

    pub(crate) fn interval(self) -> Interval {
        Interval::from(self.lower).hull(&self.upper.into())
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    /// What two enclosures of one quantity say together.
    pub(crate) fn meet(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    pub(crate) fn is_consistent(self) -> bool {
        self.lower <= self.upper && (self.upper - self.lower).is_finite()
    }
}

/// One of the statements, as "a measure stays below a limit".
pub struct Rule {
    pub name: &'static str,
    /// The remainder's place in [`Remainders::into_array`].
    pub remainder: usize,
    /// Which of its sides count.
    below: bool,
    above: bool,
    /// In hundredths.
    limit: i32,
}

pub const RULES: [Rule; 6] = [
    Rule { name: "psi", remainder: 0, below: true, above: true, limit: 94 },
    Rule { name: "theta_upper", remainder: 1, below: false, above: true, limit: 195 },
    Rule { name: "theta_lower", remainder: 1, below: true, above: false, limit: -5 },
    Rule { name: "pi_star", remainder: 2, below: true, above: true, limit: 100 },
    Rule { name: "pi_upper", remainder: 4, below: false, above: true, limit: 195 },
    Rule { name: "pi_positive", remainder: 3, below: true, above: false, limit: 0 },
];

impl Rule {
    /// The double nearest to the paper's constant.
    pub fn constant(&self) -> f64 {
        f64::from(self.limit) / 100.0
    }

    /// The largest measure when the remainder lies in `range`.
    pub fn measure(&self, range: Range) -> f64 {
        let side = |counts: bool, value: f64| if counts { value } else { f64::MIN };
        side(self.below, -range.lower).max(side(self.above, range.upper))
    }

    /// Where the remainder lies, if its measure is at most this.
    pub fn range(&self, measure: f64) -> Range {
        let side = |counts: bool| if counts { measure } else { f64::INFINITY };
        Range { lower: -side(self.below), upper: side(self.above) }
    }

    /// The limit is rounded to nearest, so a double below it is below the decimal too.
    pub fn allows(&self, measure: f64) -> bool {
        measure < self.constant()
    }

    /// What turns a measure into the statement's constant: a lower bound's is its negative.
    pub fn sign(&self) -> f64 {
        if self.above { 1.0 } else { -1.0 }
    }
}
