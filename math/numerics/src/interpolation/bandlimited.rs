//! Bandlimited interpolation of samples at twice the Nyquist rate.
//!
//! Let ε = π/2, c = 13ε, ℓ(t) = S(c² − ε²t²)/S(c²) with S(v) = sinh(√v)/√v, and K(t) = ℓ(t)·sin(πt)/(πt).
//! The transform of ℓ is a density on [−ε, ε], so that of K is 1 up to π/2 and 0 from 3π/2 on. By
//! Poisson's formula G(t) = Σ G(n)·K(t − n), for any sum G with frequencies up to π/2.
//!
//! This is Büthe's Proposition 6 with the widest transition that the samples allow, which halves the taps.

use std::sync::LazyLock;

use crate::{Bound, Interval, Polynomial, Series, Stencil};

/// Taps on each side.
pub const HALF: usize = 13;
/// Pairs of taps that screening weighs one by one.
pub const NEAR: usize = 5;

pub struct Bandlimited {
    pub stencil: Stencil<HALF>,
    /// The interpolant's distance from G when the samples are exact, for each unit of sup|G|.
    pub truncation: Bound,
    /// Bounds on |K| summed over each near pair of taps, and over all the others.
    pub near: [f64; NEAR],
    pub far: f64,
    /// A bound on one tap's kernel, which is within its misfit of a number up to 1.
    pub single: f64,
}

/// Σ|K| over the taps beyond the nearest H on each side, where c = Hε.
///
/// The jth of them has |t| ≥ H + j, where |ℓ| ≤ min(1, 1/(εj))·c/sinh c. The sum of 1/(j(H + j)) over j ≥ 1
/// is at most (1 + log H)/H.
fn tail(half: usize) -> Bound {
    let epsilon = Interval::pi() / 2;
    (((Interval::from(half).ln() + 1) / &epsilon + 1) / (epsilon * half).sinh()).magnitude()
}

pub static BANDLIMITED: LazyLock<Bandlimited> = LazyLock::new(|| {
    const TERMS: usize = 30;
    let epsilon = Interval::pi() / 2;
    let c = &epsilon * HALF;
    let stencil = Stencil::new(
        std::array::from_fn(|i| {
            let t = Series::line(Interval::ratio(-(2 * i as i64 + 1), 2), 0.5);
            let square = t.times(&t, 3);
            let sinc = square.scaled(-Interval::pi().pow(2)).sinhc_of_root(TERMS);
            let logan = square.scaled(-epsilon.pow(2)).shifted(c.pow(2)).sinhc_of_root(TERMS);
            let kernel = sinc.times(&logan, TERMS).scaled(&c / c.sinh());
            let remainder = kernel.bernstein_remainder(&(Interval::pi() * 3 / 4), Bound::new(1.0));
            Polynomial::fit(kernel, remainder)
        }),
        1.0,
    );
    Bandlimited {
        truncation: tail(HALF) + stencil.misfit(),
        near: std::array::from_fn(|i| stencil.lebesgue_of(i..i + 1).get()),
        far: stencil.lebesgue_of(NEAR..HALF).get(),
        single: (stencil.misfit() + 1.0).get(),
        stencil,
    }
});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::horner;
    use crate::simd::*;

    #[test]
    fn follows_every_wave_in_the_band_within_its_error() {
        let Bandlimited { stencil, truncation, .. } = &*BANDLIMITED;
        let mut worst = Bound::ZERO;
        for step in 0..=40 {
            let wave = |u: f64| (Interval::pi() / 160 * step * u + 0.7).cos();
            let sample = |u: f64| f64x8::splat(PORTABLE, wave(u).approximate());
            let polynomial =
                stencil.fit(PORTABLE, |i| (sample(-2.0 * i as f64 - 1.0), sample(2.0 * i as f64 + 1.0)));
            let points = counting(PORTABLE, -4.0) / 4.0;
            let values = horner(&polynomial, points);
            worst = (0..LANES).map(|i| wave(points[i]).distance(values[i])).fold(worst, Bound::max);
        }
        assert!(worst <= *truncation && *truncation <= worst * 30.0, "{worst:?} {truncation:?}");
    }
}
