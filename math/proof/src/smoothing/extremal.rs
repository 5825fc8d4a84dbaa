//! The extremal smoothing, by Beurling's majorant and minorant. docs/mathematics/enclosure.md has the proof, and
//! the lemmas named here.
//!
//! With t = γ/T and q(t) = (1 − t)(1/t − π cot πt), put w±(γ) = 1/ρ + (i·q(t) ± π(1 − t))/T and
//! S±(y) = 2 Re Σ_{0<γ≤T} w±(γ)·e^{iγy}. Then S₊ − allowance ≤ R ≤ S₋ + allowance.

#[cfg(test)]
mod constants;

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use psibound_numerics::simd::*;
use psibound_numerics::{Bound, Interval, Polynomial, Series};

use super::common::{FIRST_ZERO, Hypothesis, Side, assume, over_rho};
use super::lemma::Factors;
use super::progression::{LEAST_RHO, Progression};
use crate::numbers::{self, Enclosure, LEAST_HEIGHT, Slices};

/// With u = 2t − 1, q = 1 + 2(1 − u)·Σ λₙ·u²ⁿ⁺¹, where λₙ is the sum of k^{−2n−2} over odd k ≥ 3. The
/// poles of cot at both ends have cancelled, and λₙ ≤ 9⁻ⁿ/4 (Lemma 13).
static ODD_PART: LazyLock<Polynomial<8>> = LazyLock::new(|| {
    let lambda = |n: u32| {
        Interval::sum_of_inverse_powers(2 * n + 2) * (-Interval::from(1).scale(-2 * n as i32 - 2) + 1) - 1
    };
    let series = Series((0..20).flat_map(|n| [0.into(), lambda(n)]).collect());
    Polynomial::fit_in_square(series, 1, (Bound::new(1.0) / 9.0).pow(20))
});

/// The coefficients of S₋ for the upper side, and of −S₊ for the lower.
#[derive(Clone, Copy)]
pub struct Extremal {
    height: u64,
    sign: f64,
    inverse: f64,
    odd_part: &'static Polynomial<8>,
    progression: Option<&'static Progression>,
}

impl Extremal {
    pub fn new(height: u64, side: Side) -> Result<Self, Hypothesis> {
        assume((LEAST_HEIGHT..=10u64.pow(15)).contains(&height), "a height between 1e5 and 1e15")?;
        Ok(Self {
            height,
            sign: side.sign(),
            inverse: 1.0 / height as f64,
            odd_part: &ODD_PART,
            progression: None,
        })
    }

    /// For the classes of a `modulus` from 3 to 1000, or 1 for ζ. A class's zeros go down to 0, so the bounds on its
    /// weights have max(γ, ½) for γ: docs/mathematics/progressions.md#the-weights.
    #[must_use]
    pub fn for_classes(self, modulus: u16) -> Self {
        Self { progression: Progression::of(modulus).expect("a modulus with classes"), ..self }
    }

    /// π√x/T + 16√x·log T/T² + 2·log T/T + 2/√x, or the U of a class, for every x ≥ 10⁶ with log x in `y`.
    pub fn allowance(&self, y: &Interval) -> Bound {
        self.on_slices::<Interval>(&Slices::single(y))[0]
    }

    /// The same on each slice.
    pub fn allowances(&self, slices: &Slices) -> Vec<Bound> {
        match self.progression {
            None => self.on_slices::<Interval>(slices),
            Some(_) => self.on_slices::<numbers::Range>(slices),
        }
    }

    fn on_slices<N: Enclosure>(&self, slices: &Slices) -> Vec<Bound> {
        let of_zeta = || {
            let log = Interval::from(self.height).ln() / self.height;
            [(Interval::pi() + &log * 16) / self.height, log * 2, 0.into(), 2.into()]
        };
        let [a, b, c, d] =
            self.progression.map_or_else(of_zeta, |it| it.terms(&self.height.into())).map(N::around);
        let on_slice = |(y, root): (N, N)| {
            let rest = y.times(&c).plus(&d).over(&root);
            let all = root.times(&a).plus(&b).plus(&rest).range();
            Bound::new(all.lower).max(Bound::new(all.upper))
        };
        slices.logs().zip(slices.roots(2)).map(on_slice).collect()
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, gamma: f64x8<S>) -> Complex<f64x8<S>> {
        let u = gamma.fms(2.0 * self.inverse, 1.0);
        let rest = -u + 1.0;
        let q = (rest * 2.0).fma(self.odd_part.at(u * u) * u, 1.0);
        let first = over_rho(f64x8::splat(gamma.simd, 2.0 * self.sign), gamma);
        Complex {
            re: rest.fma(-PI * self.inverse, first.re),
            im: q.fma(2.0 * self.sign * self.inverse, first.im),
        }
    }

    /// Lemma 12(a), with room for rounding.
    #[inline(always)]
    pub fn ceiling(&self, gamma: f64) -> f64 {
        let least = if self.progression.is_some() { LEAST_RHO } else { FIRST_ZERO };
        2.001 * (1.0 / gamma.max(least) + PI * self.inverse)
    }

    /// The polynomial's error enters q four times: docs/mathematics/rounding.md#the-weights.
    pub fn error(&self) -> Bound {
        self.odd_part.error() * 4.0 + Bound::ROUNDING * 64.0
    }

    /// Both |w| and |w′| are at most 4.15/γ, by Lemma 12.
    pub fn decay(&self) -> Bound {
        Bound::new(2.0 * 4.15)
    }

    /// Lemma 12(b) gives γ²·|w′| ≤ 5.55. This larger constant keeps the outcomes as they are.
    pub fn slope(&self) -> Bound {
        Bound::new(2.0 * 7.44)
    }

    /// With −i/γ for 1/ρ, T·w is ±π(1 − t) − i·p(t), where p = 1/t − q. Both parts fall to 0, and are convex.
    pub fn factors(&self, band: &Range<u64>) -> Factors {
        assert!(0 < band.start && band.start < self.height);
        let (height, end) = (self.height as f64, band.end.min(self.height));
        let p = |gamma: u64| {
            let u = 2.0 * gamma as f64 / height - 1.0;
            let odd_part = self.odd_part.coefficients.iter().rev().fold(0.0, |sum, c| sum * (u * u) + c) * u;
            height / gamma as f64 - 1.0 - 2.0 * (1.0 - u) * odd_part
        };
        // More than the polynomial and all roundings here can take from T·W: docs/mathematics/rounding.md#the-weights.
        let (spare, last) = (1e-9 * (height / band.start as f64), p(end));
        let (rest, length) = ((self.height - end) as f64 / height, (end - band.start) as f64 / height);
        // A lower bound on |p′| at the end.
        let slope = if end < self.height { 2.0 * (last - spare).max(0.0) / rest } else { 0.0 };
        let modulus = |a: f64, b: f64| (a * a + b * b).sqrt();
        let size = modulus(PI * rest, last)
            + (p(band.start) - last)
            + length * PI * PI / (modulus(PI, slope) + slope);
        let square = (Bound::new(1.0) / band.start as f64).pow(2);
        Factors {
            size: (Bound::new(size) + spare) * 2.0 / height,
            variation: square * 2.0 + (Bound::new(4.0) / height).pow(2),
            half_in_rho: square,
        }
    }

    /// |w(T)| ≤ 1/(2T²), by Lemma 12(c).
    pub fn at_cut(&self) -> Bound {
        (Bound::new(1.0) / self.height as f64).pow(2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smoothing::majorant::Majorant;

    #[test]
    fn coefficients_follow_the_closed_form_within_their_error() {
        let height = 123_456_768;
        for side in Side::BOTH {
            let extremal = Extremal::new(height, side).unwrap();
            assert!(extremal.error().get() < 1e-11);
            for gamma in
                [14.125, 1e3, 1e6].into_iter().chain((1..=64).map(|i| (height / 64 * i) as f64 - 0.5))
            {
                let (t, norm) = (Interval::from(gamma) / height, Interval::from(gamma).pow(2) + 0.25);
                let (angle, rest) = (Interval::pi() * &t, -t.clone() + 1);
                let q = &rest * (Interval::from(1) / &t - Interval::pi() * angle.cos() / angle.sin());
                let re = (Interval::from(0.5) / &norm - Interval::pi() * rest * side.sign() / height)
                    * 2
                    * side.sign();
                let im = (q / height - Interval::from(gamma) / norm) * 2 * side.sign();
                let found = extremal.at(f64x8::splat(PORTABLE, gamma));
                assert!(
                    re.distance(found.re[0]) + im.distance(found.im[0])
                        <= extremal.error() * extremal.ceiling(gamma)
                );
                assert!(found.modulus()[0] <= extremal.ceiling(gamma).min(extremal.decay().get() / gamma));
            }
        }
    }

    #[test]
    fn there_is_no_allowance_outside_the_theorem() {
        let majorant = |height, least| Majorant::new(crate::Function::PSI, None, height, least, Side::Upper);
        let inside = majorant(100_000, 1_000_000)
            .unwrap()
            .allowance(&Interval::from(1_000_000).ln(), Bound::ZERO)
            .unwrap();
        assert!((inside.get() - 0.033_664_6).abs() < 1e-7, "{inside:?}");
        assert!(majorant(99_999, 1_000_000).is_err() && majorant(100_000, 999_999).is_err());
    }

    #[test]
    fn the_polynomial_is_as_flat_and_as_close_as_the_count_of_roundings_needs() {
        let beyond = Bound::new(1.001);
        let size = ODD_PART.weighted(|j| beyond.pow(2 * j + 1));
        let slope = ODD_PART.weighted(|j| beyond.pow(2 * j) * (2 * j + 1) as f64);
        assert!(size.get() < 0.26 && slope.get() < 0.3, "{size:?} {slope:?}");
        assert!((ODD_PART.misfit * 4.0).get() < 1e-11);
        // The terms in 1/T, over their part of the ceiling, and the last sum.
        let roundings = (Interval::pi() * 15 + 40) / (Interval::pi() * 2) + 1;
        let needed = ODD_PART.error() * 4.0 + Bound::ROUNDING * roundings.magnitude();
        assert!(
            roundings.upper() < 16.0 && needed < Extremal::new(LEAST_HEIGHT, Side::Upper).unwrap().error()
        );
    }
}
