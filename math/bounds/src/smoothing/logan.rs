//! Logan's function ℓ(γ) = (c/sinh c)·sinh(z)/z, with z = √(c² − ε²γ²), which averages R.
//!
//! Its transform is a density on [−ε, ε], so 2 Re Σ ℓ(γ)·x^{iγ}/ρ is close to an average of R over
//! [x·e^{−ε}, x·e^ε] (Büthe 2018, Propositions 2 and 3). An average is a witness to both extremes.

use psibound_numerics::simd::*;
use psibound_numerics::{Bound, Interval, Weight, horner};

use super::{Coefficients, FIRST_ZERO, over_rho};

/// The coefficients 2ℓ(γ)/ρ, up to the height c/ε.
#[derive(Clone)]
pub struct Logan {
    c: u32,
    height: u64,
    /// ℓ in powers of 1 − (εγ/c)². They are positive, and add up to 1.
    series: Vec<f64>,
}

impl Logan {
    /// A c that makes the zeros above c/ε negligible up to `x`.
    pub fn sharpness(x: u128) -> u32 {
        // log x/2 + 12, from above.
        (35 * (x.ilog2() + 1)).div_ceil(100) + 12
    }

    /// The least height c/ε, since the theorems ask for ε ≤ 10⁻⁴.
    pub fn least_height(c: u32) -> u64 {
        10_000 * u64::from(c)
    }

    pub fn new(c: u32, height: u64) -> Option<Self> {
        let (mut series, mut term) = (Vec::new(), Interval::from(c) / Interval::from(c).sinh());
        // From n = c on the terms fall by more than half, so the omitted ones are below two roundings.
        while series.len() < c as usize || term.magnitude() > Bound::ROUNDING {
            series.push(term.approximate());
            term = term * (c * c) / (2 * series.len() * (2 * series.len() + 1));
        }
        (c >= 3 && height >= Self::least_height(c)).then_some(Self { c, height, series })
    }

    pub fn epsilon(&self) -> Interval {
        Interval::from(self.c) / self.height
    }

    /// How far the sum can be from the average of R around x = e^`y` ≥ 10⁶: 2/√x, and the zeros above
    /// c/ε by Proposition 3, whose normalisation ℓ(i/2) is at most cosh(ε/2).
    pub fn allowance(&self, y: &Interval) -> Bound {
        let (c, root) = (Interval::from(self.c), (y / 2).exp());
        let growth = ((&c * self.epsilon()).sqrt() * Interval::ratio(71, 100)).exp();
        let logs = (&c * 3).ln() * Interval::from(self.height).ln();
        let tail = (y.exp() + 1) * Interval::ratio(16, 100) / c.sinh() * growth * logs;
        ((tail * 1.001 + 2) / root).magnitude()
    }
}

impl Weight for Logan {
    #[inline(always)]
    fn at<S: Simd>(&self, gamma: f64x8<S>) -> Complex<f64x8<S>> {
        let t = gamma * (1.0 / self.height as f64);
        over_rho(horner(&self.series, (-t).mul_add_precise(t, 1.0)) * 2.0, gamma)
    }

    #[inline(always)]
    fn ceiling(&self, gamma: f64) -> f64 {
        2.001 / gamma.max(FIRST_ZERO)
    }
}

impl Coefficients for Logan {
    /// Power j meets 7j roundings through its base, and j + 2 more.
    fn error(&self) -> Bound {
        Bound::ROUNDING * (8 * self.series.len() + 10) as f64
    }

    /// |ℓ| ≤ 1, and |ℓ′| ≤ ε by Bernstein's inequality.
    fn decay(&self) -> Bound {
        Bound::new(2.0)
    }

    fn at_cut(&self) -> Bound {
        Bound::rounded(2.0 * self.series[0], 2) / self.height as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coefficients_follow_the_closed_form_within_their_error() {
        for c in [19, 34, 47] {
            let logan = Logan::new(c, 1_000_000).unwrap();
            for gamma in [14.125, 3e3, 1e5, 3e5, 6e5, 999_999.5] {
                let z = (Interval::from(c * c) - (logan.epsilon() * gamma).pow(2)).sqrt();
                let scale =
                    z.sinh() / z * (2 * c) / Interval::from(c).sinh() / (Interval::from(gamma).pow(2) + 0.25);
                let found = logan.at(f64x8::splat(PORTABLE, gamma));
                let distance = (&scale * 0.5).distance(found.re[0]) + (scale * -gamma).distance(found.im[0]);
                assert!(distance <= logan.error() * logan.ceiling(gamma) && logan.error().get() < 1e-13);
            }
        }
    }

    #[test]
    fn a_window_wider_than_the_theorems_allow_is_refused() {
        assert!(Logan::new(20, 200_000).is_some() && Logan::new(20, 199_999).is_none());
    }
}
