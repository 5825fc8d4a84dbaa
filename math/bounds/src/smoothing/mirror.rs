//! On a narrow band, the extremal smoothing's lower side is its upper side at a slightly larger y. So one
//! FFT bounds the moduli of both. docs/mathematics/enclosure.md has the proof.
//!
//! With u = π(1 − γ/T), L = 1/u − cot u and φ = arctan L, both sides' coefficients are within 1/γ² of numbers
//! with the modulus 2u·√(1 + L²)/T and the quotient e^{−2iφ}, lower over upper. A line in γ stands for φ,
//! which is convex.

use std::ops::Range;

use psibound_numerics::{Bound, Interval};

/// A band is narrow if it starts this many of its widths up. A row then loses about 0.001 at worst.
const LEAST_WIDTHS: u64 = 16;

/// The heights of a narrow band, in a row whose zeros go up to `height`.
pub struct Mirror {
    band: Range<u64>,
    height: u64,
}

impl Mirror {
    pub fn new(from: u64, to: u64, height: u64) -> Option<Self> {
        let band = from..to.min(height);
        (!band.is_empty() && band.end - from <= from / LEAST_WIDTHS).then_some(Self { band, height })
    }

    /// The most by which y grows.
    pub fn reach(&self) -> Interval {
        Interval::pi() * 2 / self.height
    }

    /// By how much the lower side's modulus can exceed the upper's, for each zero in the band.
    pub fn error(&self) -> Bound {
        let Range { start, end } = self.band;
        let angle = |twice_gamma: u64| Interval::pi() * (2 * self.height - twice_gamma) / (2 * self.height);
        let tangent = |twice_gamma: u64| match angle(twice_gamma) {
            _ if twice_gamma == 2 * self.height => Interval::from(0),
            u => Interval::from(1) / &u - u.cos() / u.sin(),
        };
        let [first, middle, last] = [2 * start, start + end, 2 * end].map(tangent);
        // The chord is at most twice this far above φ, so a parallel is within this of it.
        let sag = (first.atan() + last.atan()) / 2 - middle.atan();
        let modulus = angle(2 * start) * (first.pow(2) + 1).sqrt() * 2 / self.height;
        (sag * modulus * 2 + Interval::from(2) / start / start).magnitude()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use psibound_numerics::simd::*;

    use super::super::{Extremal, Side};
    use super::*;

    /// The quotient of the coefficients that the sums use, against the best turn that is linear in γ.
    #[test]
    fn the_lower_coefficients_are_the_upper_ones_turned_evenly() {
        let (height, width) = (36_000_000_000, 1 << 28);
        let sides = Side::BOTH.map(|side| Extremal::new(height, side).unwrap());
        let at = |gamma: f64| {
            let both = sides.map(|side| side.at(f64x8::splat(PORTABLE, gamma)));
            let [lower, upper] = both.map(|a| a.im[0].atan2(a.re[0]));
            (both.map(|a| a.modulus()[0]), (upper - lower).rem_euclid(TAU))
        };
        for from in (16 * width..height).step_by(width as usize) {
            let mirror = Mirror::new(from, from + width, height).unwrap();
            // At T itself both coefficients vanish, and have no phase.
            let span = (mirror.band.end - from) as f64 * (1.0 - 1e-3);
            let points: Vec<_> = (0..=64).map(|i| at(from as f64 + span * f64::from(i) / 64.0)).collect();
            let (first, last) = (points[0].1, points[64].1);
            assert!((0.0..=mirror.reach().lower()).contains(&((first - last) / span)), "{from}");

            let gaps = (0..=64).map(|i| first + (last - first) * i as f64 / 64.0 - points[i].1);
            let parallel = gaps.clone().fold(0.0, f64::max) / 2.0;
            let misfit = |(gap, ([lower, upper], _)): (f64, &([f64; 2], f64))| {
                (gap - parallel).abs() * upper + (lower - upper).abs()
            };
            let (worst, claimed) = (gaps.zip(&points).map(misfit).fold(0.0, f64::max), mirror.error().get());
            assert!(worst <= claimed && claimed <= 2.1 * worst + 1e-20, "{from}: {worst} {claimed}");
        }
    }

    #[test]
    fn a_band_too_narrow_to_sag_still_pays_for_the_real_part_of_rho() {
        let error = Mirror::new(100_000, 100_001, 1 << 30).unwrap().error().get();
        assert!((2e-10..2.001e-10).contains(&error), "{error}");
    }
}
