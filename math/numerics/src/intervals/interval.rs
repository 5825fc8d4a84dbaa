//! Real intervals on MPFR. Every operation rounds outward, so its result encloses the truth.
//!
//! An operation outside its domain gives the whole line, which is true and proves nothing.

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::float::Round::{Down, Up};
use rug::float::{Constant, Round, Special};
use rug::ops::{AddAssignRound, AssignRound};
use rug::{Float, Integer, Rational};

use crate::Bound;

/// Bits in a new interval. A result has as many as its more precise operand.
const PRECISION: u32 = 192;

/// A closed interval of real numbers.
#[derive(Clone, Debug)]
pub struct Interval {
    lo: Float,
    hi: Float,
}

fn rounded<T>(precision: u32, value: T, round: Round) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = std::cmp::Ordering>,
{
    Float::with_val_round(precision, value, round).0
}

macro_rules! increasing {
    ($($(#[$doc:meta])* $name:ident => $method:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> Self {
            match self.lo.total_cmp(&self.hi).is_eq() {
                true => Self::around(self.precision(), self.lo.$method()),
                false => Self::outward(self.precision(), self.lo.$method(), self.hi.$method()),
            }
        }
    )*};
}

impl Interval {
    fn outward<A, B>(precision: u32, lo: A, hi: B) -> Self
    where
        Float: AssignRound<A, Round = Round, Ordering = std::cmp::Ordering>,
        Float: AssignRound<B, Round = Round, Ordering = std::cmp::Ordering>,
    {
        let (lo, hi) = (rounded(precision, lo, Down), rounded(precision, hi, Up));
        if lo.is_nan() || hi.is_nan() { Self::everything() } else { Self { lo, hi } }
    }

    /// The same for one value, which is computed only once. MPFR rounds correctly, so the truth is below the next number.
    fn around<T>(precision: u32, value: T) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = std::cmp::Ordering>,
    {
        let (lo, direction) = Float::with_val_round(precision, value, Down);
        let mut hi = lo.clone();
        if direction.is_ne() {
            hi.next_up();
        }
        if lo.is_nan() { Self::everything() } else { Self { lo, hi } }
    }

    /// The whole line.
    pub fn everything() -> Self {
        Self::outward(PRECISION, Special::NegInfinity, Special::Infinity)
    }

    fn precision(&self) -> u32 {
        self.lo.prec()
    }

    /// The exact fraction `numerator / denominator`, for constants that a double would round.
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Self::from(numerator) / denominator
    }

    /// π.
    pub fn pi() -> Self {
        Self::pi_to(PRECISION)
    }

    /// π to `precision` bits, for computations that cancel many.
    pub fn pi_to(precision: u32) -> Self {
        Self::outward(precision, Constant::Pi, Constant::Pi)
    }

    /// Σ k⁻ⁿ over k ≥ 1, for n ≥ 2.
    pub fn sum_of_inverse_powers(n: u32) -> Self {
        Self::around(PRECISION, Float::zeta_u(n))
    }

    increasing! {
        /// The square root.
        sqrt => sqrt_ref;
        /// The natural logarithm.
        ln => ln_ref;
        /// The exponential.
        exp => exp_ref;
        /// The hyperbolic sine.
        sinh => sinh_ref;
        /// The arctangent.
        atan => atan_ref;
    }

    /// The logarithmic integral li, which increases above 1.
    pub fn li(&self) -> Self {
        let log = self.ln();
        if log.lo > 0 { Self::outward(80, log.lo.eint_ref(), log.hi.eint_ref()) } else { Self::everything() }
    }

    /// The cosine: its value at one end, widened by the width, since it is 1-Lipschitz.
    pub fn cos(&self) -> Self {
        Self::around(self.precision(), self.lo.cos_ref()).widen(self.width())
    }

    /// The sine.
    pub fn sin(&self) -> Self {
        Self::around(self.precision(), self.lo.sin_ref()).widen(self.width())
    }

    /// The `n`th power.
    pub fn pow(&self, n: u32) -> Self {
        (0..n).fold(Self::from(1), |product, _| product * self)
    }

    /// The product with 2^`exponent`.
    pub fn scale(&self, exponent: i32) -> Self {
        Self::outward(self.precision(), &self.lo << exponent, &self.hi << exponent)
    }

    /// All numbers within `radius` of this interval.
    pub fn widen(&self, radius: Bound) -> Self {
        Self::outward(self.precision(), &self.lo - radius.get(), &self.hi + radius.get())
    }

    /// The least interval that contains both.
    pub fn hull(&self, other: &Self) -> Self {
        let precision = self.precision().max(other.precision());
        Self::outward(precision, self.lo.min_ref(&other.lo), self.hi.max_ref(&other.hi))
    }

    /// Its least and its greatest member.
    pub fn ends(&self) -> [Self; 2] {
        [&self.lo, &self.hi].map(|end| Self { lo: end.clone(), hi: end.clone() })
    }

    /// The least interval around 0 that contains it.
    pub fn symmetric(&self) -> Self {
        self.hull(&-self.clone())
    }

    /// A double at or below every member.
    pub fn lower(&self) -> f64 {
        self.lo.to_f64_round(Down)
    }

    /// A double at or above every member.
    pub fn upper(&self) -> f64 {
        self.hi.to_f64_round(Up)
    }

    /// A double near the members. It bounds nothing: [`Self::distance`] gives its error.
    pub fn approximate(&self) -> f64 {
        self.lo.to_f64()
    }

    /// How far a member can be from `value`.
    pub fn distance(&self, value: f64) -> Bound {
        (self - value).magnitude()
    }

    /// A bound on the absolute value of every member.
    pub fn magnitude(&self) -> Bound {
        Bound::new(self.lower().abs().max(self.upper().abs()))
    }

    /// A bound on the distance between two members.
    pub fn width(&self) -> Bound {
        Bound::new(rounded(53, &self.hi - &self.lo, Up).to_f64_round(Up))
    }

    /// Whether the members are positive, or `None` if they do not all have one strict sign.
    pub fn sign(&self) -> Option<bool> {
        (self.lo > 0 || self.hi < 0).then_some(self.lo > 0)
    }

    /// The floor of the members, if they share one.
    pub fn floor(&self) -> Option<Integer> {
        let floor = |end: &Float| end.to_integer_round(Down).map(|(integer, _)| integer);
        floor(&self.lo).filter(|lo| Some(lo) == floor(&self.hi).as_ref())
    }

    fn plus(&self, other: &Self) -> Self {
        Self::outward(self.precision().max(other.precision()), &self.lo + &other.lo, &self.hi + &other.hi)
    }

    fn minus(&self, other: &Self) -> Self {
        Self::outward(self.precision().max(other.precision()), &self.lo - &other.hi, &self.hi - &other.lo)
    }

    /// The operator would first copy `other`.
    pub(crate) fn times(&self, other: &Self) -> Self {
        let precision = self.precision().max(other.precision());
        let by = |factor: &Float| match factor.is_sign_positive() {
            true => Self::outward(precision, &self.lo * factor, &self.hi * factor),
            false => Self::outward(precision, &self.hi * factor, &self.lo * factor),
        };
        if self.lo >= 0 && other.lo >= 0 {
            Self::outward(precision, &self.lo * &other.lo, &self.hi * &other.hi)
        } else if let (Some(ours), Some(theirs)) = (self.sign(), other.sign()) {
            // Each factor's sign tells which end of the other gives the least product.
            let (a, b) = if theirs { (&self.lo, &self.hi) } else { (&self.hi, &self.lo) };
            let (c, d) = if ours { (&other.lo, &other.hi) } else { (&other.hi, &other.lo) };
            Self::outward(precision, a * c, b * d)
        } else if other.lo == other.hi {
            by(&other.lo)
        } else {
            by(&other.lo).hull(&by(&other.hi))
        }
    }

    fn over(&self, other: &Self) -> Self {
        if other.sign().is_none() {
            return Self::everything();
        }
        let precision = self.precision().max(other.precision());
        self.times(&Self::outward(precision, other.hi.recip_ref(), other.lo.recip_ref()))
    }
}

macro_rules! from {
    ($($source:ty),*) => {$(
        impl From<$source> for Interval {
            fn from(value: $source) -> Self {
                Self::outward(PRECISION, value, value)
            }
        }
    )*};
}
from!(f64, i32, u32, i64, u64, usize, i128, u128, &Integer, &Rational);

impl From<&Interval> for Interval {
    fn from(value: &Interval) -> Self {
        value.clone()
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident => $implementation:ident;)*) => {$(
        impl<T: Into<Interval>> $operator<T> for &Interval {
            type Output = Interval;
            fn $method(self, other: T) -> Interval {
                self.$implementation(&other.into())
            }
        }
        impl<T: Into<Interval>> $operator<T> for Interval {
            type Output = Interval;
            fn $method(self, other: T) -> Interval {
                self.$implementation(&other.into())
            }
        }
    )*};
}
operators! {
    Add add => plus;
    Sub sub => minus;
    Mul mul => times;
    Div div => over;
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::from(0), |mut sum, term| {
            if term.precision() > sum.precision() {
                return sum + term;
            }
            // In place, since allocating takes longer than adding.
            sum.lo.add_assign_round(&term.lo, Down);
            sum.hi.add_assign_round(&term.hi, Up);
            if sum.lo.is_nan() || sum.hi.is_nan() { Self::everything() } else { sum }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_encloses_the_exact_rational_result_tightly() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut draw = || Rational::from((random.i64(-999..999) | 1, random.i64(1..999)));
            let (a, b) = (draw(), draw());
            let (x, y) = (Interval::from(&a), Interval::from(&b));
            let exact: [Rational; 5] =
                [(&a + &b).into(), (&a - &b).into(), (&a * &b).into(), (&a / &b).into(), a + b];
            for (enclosure, exact) in
                [&x + &y, &x - &y, &x * &y, &x / &y, [x, y].into_iter().sum()].iter().zip(exact)
            {
                assert!(enclosure.lo <= exact && exact <= enclosure.hi);
                assert!(enclosure.width().get() < 1e-48);
            }
        }
    }

    #[test]
    fn one_evaluation_gives_the_ends_that_two_do() {
        for x in [0.0, 0.25, 1.0, 2.0, -3.0, 1e300, -1e300, f64::NAN].map(|x| Float::with_val(PRECISION, x)) {
            macro_rules! compare {
                ($($method:ident),*) => {$(
                    let once = Interval::around(PRECISION, x.$method());
                    let twice = Interval::outward(PRECISION, x.$method(), x.$method());
                    assert_eq!((once.lo, once.hi), (twice.lo, twice.hi), "{x}");
                )*};
            }
            compare!(sqrt_ref, ln_ref, exp_ref, sinh_ref, atan_ref, cos_ref, sin_ref);
        }
    }

    #[test]
    fn wide_intervals_multiply_at_their_corners() {
        let between = |lo: i32, hi: i32| Interval::from(lo).hull(&hi.into());
        let all = [(-2, 3), (-5, 7), (2, 3), (-7, -5), (0, 11), (-11, 0), (-4, -4)];
        for ((a, b), (c, d)) in all.into_iter().flat_map(|first| all.map(|second| (first, second))) {
            let (product, mut corners) = (between(a, b) * between(c, d), [a * c, a * d, b * c, b * d]);
            corners.sort_unstable();
            assert_eq!((product.lower(), product.upper()), (corners[0].into(), corners[3].into()));
        }
        assert!(between(3, 4).cos().lower() <= -1.0);
    }

    #[test]
    fn leaving_the_domain_proves_nothing() {
        let across_zero = Interval::from(-1).hull(&1.into());
        for result in [Interval::from(1) / &across_zero, across_zero.sqrt(), Interval::from(f64::NAN) * 2] {
            assert_eq!((result.lower(), result.upper()), (f64::NEG_INFINITY, f64::INFINITY));
            assert_eq!(result.sign(), None);
        }
    }
}
