//! Interval arithmetic at two precisions, so that one derivation serves both.
//!
//! The integers have MPFR's, with which every release rounds to the same decimals. Thousands of classes would take
//! seconds with it, so they have doubles.

use psibound_numerics::Interval;

use super::range::Range;

/// An interval whose every operation rounds outward.
pub trait Enclosure: Clone {
    fn exactly(value: f64) -> Self;
    fn around(interval: Interval) -> Self;
    fn range(&self) -> Range;
    fn join(&self, other: &Self) -> Self;
    fn plus(self, other: &Self) -> Self;
    fn minus(self, other: &Self) -> Self;
    fn times(self, other: &Self) -> Self;
    fn over(self, other: &Self) -> Self;

    fn between(range: Range) -> Self {
        Self::exactly(range.lower).join(&Self::exactly(range.upper))
    }
}

/// The borrowed operand comes first where it can, since it would be copied on the right.
impl Enclosure for Interval {
    fn exactly(value: f64) -> Self {
        value.into()
    }

    fn around(interval: Interval) -> Self {
        interval
    }

    fn range(&self) -> Range {
        Range::of(self)
    }

    fn join(&self, other: &Self) -> Self {
        self.hull(other)
    }

    fn plus(self, other: &Self) -> Self {
        other + self
    }

    fn minus(self, other: &Self) -> Self {
        -(other - self)
    }

    fn times(self, other: &Self) -> Self {
        other * self
    }

    fn over(self, other: &Self) -> Self {
        self / other
    }
}

/// From the doubles nearest to some results. One that is undefined proves nothing.
fn outward<const N: usize>(nearest: [f64; N]) -> Range {
    if nearest.iter().any(|it| it.is_nan()) {
        return Range::ALL;
    }
    let Range { lower, upper } = nearest.into_iter().map(Range::exactly).fold(Range::EMPTY, Range::hull);
    Range { lower: lower.next_down(), upper: upper.next_up() }
}

impl Enclosure for Range {
    fn exactly(value: f64) -> Self {
        if value.is_nan() { Range::ALL } else { Self { lower: value, upper: value } }
    }

    fn around(interval: Interval) -> Self {
        Self::of(&interval)
    }

    fn range(&self) -> Range {
        *self
    }

    fn join(&self, other: &Self) -> Self {
        self.hull(*other)
    }

    fn plus(self, other: &Self) -> Self {
        outward([self.lower + other.lower, self.upper + other.upper])
    }

    fn minus(self, other: &Self) -> Self {
        outward([self.lower - other.upper, self.upper - other.lower])
    }

    fn times(self, &Self { lower, upper }: &Self) -> Self {
        outward([self.lower * lower, self.lower * upper, self.upper * lower, self.upper * upper])
    }

    fn over(self, &Self { lower, upper }: &Self) -> Self {
        if lower <= 0.0 && 0.0 <= upper {
            return Range::ALL;
        }
        outward([self.lower / lower, self.lower / upper, self.upper / lower, self.upper / upper])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn results<N: Enclosure>(a: Range, b: Range) -> [Range; 4] {
        [N::plus, N::minus, N::times, N::over].map(|it| it(N::between(a), &N::between(b)).range())
    }

    #[test]
    fn doubles_enclose_what_mpfr_does_and_barely_more() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..5000 {
            let mut number = || (random.f64() - 0.3) * 2f64.powi(random.i32(-30..30));
            let [a, b] = [(); 2].map(|()| Range { lower: number(), upper: number() });
            for (ours, theirs) in results::<Range>(a, b).into_iter().zip(results::<Interval>(a, b)) {
                assert!((theirs.lower.next_down()..=theirs.lower).contains(&ours.lower), "{a:?} {b:?}");
                assert!((theirs.upper..=theirs.upper.next_up()).contains(&ours.upper), "{a:?} {b:?}");
            }
        }
    }

    #[test]
    fn overflow_and_nonsense_prove_nothing_false() {
        let [zero, most] = [0.0, f64::MAX].map(Range::exactly);
        assert_eq!(most.times(&most), Range { lower: f64::MAX, upper: f64::INFINITY });
        for it in [Range::ALL.times(&zero), most.over(&zero), Range::between(Range::EMPTY)] {
            assert_eq!(it, Range::ALL);
        }
    }
}
