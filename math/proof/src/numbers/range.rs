//! Ranges, the four numbers that a row proves of R, and their safe rounding to decimals.

use psibound_numerics::Interval;
use rug::Rational;
use rug::ops::Pow;
use serde::{Deserialize, Serialize};

/// A quantity is at least `lower` and at most `upper`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Range {
    /// The lower bound.
    pub lower: f64,
    /// The upper bound.
    pub upper: f64,
}

impl Range {
    pub const EMPTY: Self = Self { lower: f64::INFINITY, upper: f64::NEG_INFINITY };
    pub const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    /// The largest size of a member.
    pub fn size(self) -> f64 {
        self.upper.max(-self.lower)
    }

    pub fn of(interval: &Interval) -> Self {
        Self { lower: interval.lower(), upper: interval.upper() }
    }

    pub fn interval(self) -> Interval {
        Interval::from(self.lower).hull(&self.upper.into())
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    /// What two enclosures of one quantity say together.
    pub fn meet(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    /// Rounded outward to `digits` decimals.
    pub fn rounded(self, digits: usize) -> Self {
        Self { lower: 0.0 - up(-self.lower, digits), upper: up(self.upper, digits) }
    }

    /// Rounded outward to `digits` significant digits.
    pub fn significant(self, digits: usize) -> Self {
        Self { lower: 0.0 - significant_up(-self.lower, digits), upper: significant_up(self.upper, digits) }
    }

    pub fn is_consistent(self) -> bool {
        self.lower <= self.upper && (self.upper - self.lower).is_finite()
    }
}

/// For R on a row: `lower` ≤ inf R ≤ `min_at_most` and `max_at_least` ≤ sup R ≤ `upper`.
///
/// R's left limits at the points of the row count as its values there, even the one at the lower end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bracket {
    /// R is at least this everywhere.
    pub lower: f64,
    /// R is at most this somewhere.
    pub min_at_most: f64,
    /// R is at least this somewhere.
    pub max_at_least: f64,
    /// R is at most this everywhere.
    pub upper: f64,
}

impl Bracket {
    /// Each number rounded to `digits` decimals, in the direction that weakens its claim. The claims
    /// then hold both for the doubles and for the decimals that they print as, with `digits` places.
    pub fn rounded(&self, digits: usize) -> Self {
        let down = |x: f64| 0.0 - up(-x, digits);
        Self {
            lower: down(self.lower),
            min_at_most: up(self.min_at_most, digits),
            max_at_least: down(self.max_at_least),
            upper: up(self.upper, digits),
        }
    }

    pub fn range(&self) -> Range {
        Range { lower: self.lower, upper: self.upper }
    }

    /// For two remainders together: the bounds hold for both, and one of them reaches each witness.
    pub fn hull(self, other: Self) -> Self {
        let Range { lower, upper } = self.range().hull(other.range());
        let min_at_most = self.min_at_most.min(other.min_at_most);
        Self { lower, min_at_most, max_at_least: self.max_at_least.max(other.max_at_least), upper }
    }

    /// How far either bound can be from the true extreme.
    pub fn overshoot(&self) -> f64 {
        (self.upper - self.max_at_least).max(self.min_at_most - self.lower)
    }

    /// Whether the four claims can hold together.
    pub fn is_consistent(&self) -> bool {
        let within = |x: f64| self.lower <= x && x <= self.upper;
        (self.upper - self.lower).is_finite() && within(self.min_at_most) && within(self.max_at_least)
    }
}

/// Like [`up`], to at least one significant digit.
pub fn significant_up(x: f64, digits: usize) -> f64 {
    const TINY: f64 = 1e-290;
    if x.abs() < TINY {
        return if x > 0.0 { TINY } else { 0.0 };
    }
    let exponent: i32 = format!("{x:e}").split_once('e').and_then(|parts| parts.1.parse().ok()).unwrap_or(0);
    to_places(x, digits.clamp(1, 15) as i32 - 1 - exponent)
}

/// The double nearest to the least decimal above `x`. Rounding is monotone, so it is at least `x`.
pub fn up(x: f64, digits: usize) -> f64 {
    // A larger double does not print back as the decimal that it came from, unless it is whole.
    if x.abs() * 10f64.powi(digits as i32) >= 1e15 {
        return x.ceil();
    }
    to_places(x, digits as i32)
}

fn to_places(x: f64, places: i32) -> f64 {
    let Some(exact) = Rational::from_f64(x) else { return x };
    let scaled = (exact * Rational::from(10).pow(places)).ceil();
    format!("{scaled}e{}", -places).parse().expect("it is a decimal number")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_weakens_every_claim() {
        let bracket = Bracket { lower: -0.671, min_at_most: -0.639, max_at_least: 0.729, upper: 0.751 };
        let expected = Bracket { lower: -0.68, min_at_most: -0.63, max_at_least: 0.72, upper: 0.76 };
        assert_eq!(bracket.rounded(2), expected);
    }

    #[test]
    fn a_double_just_above_a_decimal_rounds_past_it() {
        // The double 0.1 exceeds one tenth, and 0.3 falls short of three.
        assert_eq!((up(0.1, 1), up(0.3, 1), up(0.5, 1)), (0.2, 0.3, 0.5));
        assert_eq!(
            [1.234e-11, -1.234e-11, 99.9, 0.0].map(|x| significant_up(x, 2)),
            [1.3e-11, -1.2e-11, 100.0, 0.0]
        );
        assert_eq!(
            [1.234e20, -987_654.3, 1e-310].map(|x| significant_up(x, 3)),
            [1.24e20, -987_000.0, 1e-290]
        );
        assert_eq!(up(12_345_678.123_456_78, 9), 12_345_679.0);
    }
}
