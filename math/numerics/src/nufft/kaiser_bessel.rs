//! The Kaiser–Bessel kernel of the NUFFTs, which spreads a frequency f over the nearest points n of a grid.
//!
//! With w taps, a reach K < 1/2, c = πw(1 − K) and S(v) = sinh(√v)/√v, the kernel is
//! φ(x) = (I₀(c√(1 − (2x/w)²)) − 1)/(w·S(c²)) on |x| ≤ w/2, and its transform is
//! (S(c² − ξ²) − sin(ξ)/ξ)/S(c²) at ξ = πwκ. By Poisson's formula, for |κ| ≤ K,
//!
//! ```text
//! Σₙ φ(n − f)·e(nκ) = ℓ(κ)·e(fκ) + Θ(4/S(c²)),    ℓ(κ) = S(c² − ξ²)/S(c²).
//! ```
//!
//! The jth alias on each side has |ξ| ≥ jc, where the numerator is a difference of two values of sin(x)/x. The two
//! nearest are at most 1 + 1/c each, the jth at most (1 + 1/c)/(2j² − 2), and sin(ξ)/ξ at κ adds 1. That is
//! at most 4 if c ≥ 11.

use crate::simd::*;
use crate::{Bound, Interval, Polynomial, Series};

/// A kernel of `TAPS` taps, each a polynomial with `N` coefficients.
pub(crate) struct KaiserBessel<const TAPS: usize, const N: usize> {
    /// For f = l + (1 + u)/2 with l an integer, tap i is φ(n − f) at n = l + i + 1 − TAPS/2. The last
    /// taps are the first ones at −u, so their even and odd parts serve twice.
    pub taps: [Polynomial<N>; TAPS],
    /// K.
    pub reach: f64,
    /// ℓ as a polynomial in (κ/K)², and the error of its computed value.
    response: Polynomial<14>,
    response_error: Bound,
    /// A lower bound on ℓ.
    least_response: f64,
    aliasing: Bound,
}

impl<const TAPS: usize, const N: usize> KaiserBessel<TAPS, N> {
    /// With K = `eighths`/8.
    pub fn new(eighths: u32) -> Self {
        let rate = Interval::pi() * (8 - eighths) / 8;
        let c = &rate * TAPS;
        assert!(eighths < 4 && c.lower() >= 11.0 && TAPS.is_multiple_of(2));
        let peak = c.sinh() / &c;
        let norm = Interval::from(1) / (&peak * TAPS);
        let fit = |i: usize| {
            let x = Series::line(&rate * (2 * i as i32 + 1 - TAPS as i32), -rate.clone());
            let bessel = x.times(&x, 3).scaled(-1).shifted(&c * &c).bessel_of_root(32);
            let remainder = bessel.bernstein_remainder(&rate, c.exp().magnitude());
            Polynomial::fit(bessel.shifted(-1).scaled(&norm), remainder * norm.magnitude())
        };
        let left: Vec<Polynomial<N>> = (0..TAPS / 2).map(fit).collect();
        let taps =
            std::array::from_fn(|i| left.get(i).cloned().unwrap_or_else(|| left[TAPS - 1 - i].mirrored()));

        let edge = &c * eighths / (8 - eighths);
        let response = Series(vec![&c * &c, 0.into(), -edge.pow(2)]).sinhc_of_root(72);
        let response = response.scaled(Interval::from(1) / &peak);
        let remainder = response.bernstein_remainder(&edge, Bound::new(1.0));
        let root = (&c * &c - edge.pow(2)).sqrt();
        let response = Polynomial::fit_in_square(response, 0, remainder);
        // Unless K is a power of two, dividing by K² takes two more roundings.
        let division = response.weighted(|j| Bound::ROUNDING * (2 * j) as f64);
        let kernel = Self {
            taps,
            reach: f64::from(eighths) / 8.0,
            response_error: response.error() + if eighths.is_power_of_two() { Bound::ZERO } else { division },
            response,
            least_response: (root.sinh() / &root / &peak).lower(),
            aliasing: Bound::new(4.0) / peak.lower(),
        };
        assert!(kernel.response_error.get() < 1e-4 * kernel.least_response);
        kernel
    }

    /// 1/ℓ(κ), for an exact `kappa` in [−K, K]. It rises with |κ|, and is computed to within 1.1·10⁻⁴ of itself.
    #[inline(always)]
    pub fn correction<S: Simd>(&self, kappa: f64x8<S>) -> f64x8<S> {
        f64x8::splat(kappa.simd, 1.0) / self.response.at(kappa * kappa * (1.0 / (self.reach * self.reach)))
    }

    /// A bound on [`Self::correction`].
    pub fn amplification(&self) -> Bound {
        let least = Interval::from(self.least_response) - self.response_error.get();
        (Bound::ROUNDING + 1.0) / least.lower()
    }

    /// The error of a corrected sum in exact arithmetic, for each unit of Σ|a|.
    pub fn approximation(&self) -> Bound {
        let misfit: Bound = self.taps.iter().map(|tap| tap.misfit).sum();
        (self.aliasing + misfit + self.response_error) * self.amplification()
    }

    /// Σ weight(j)·|coefficient j| over all taps.
    pub fn weighted(&self, weight: impl Fn(usize) -> Bound) -> Bound {
        self.taps.iter().map(|tap| tap.weighted(&weight)).sum()
    }

    /// A bound on the sum of the taps' absolute values: φ ≥ 0, and the formula at κ = 0.
    pub fn gain(&self) -> Bound {
        self.aliasing + self.taps.iter().map(|tap| tap.misfit).sum::<Bound>() + 1.0
    }
}
