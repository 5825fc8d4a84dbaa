//! A sum at the quarters between its samples, by the rule of `bandlimited.rs` with 16 taps on each side.

use std::sync::LazyLock;

use crate::interpolation::bandlimited::tail;
use crate::simd::*;
use crate::{Bound, Interval};

const HALF: usize = Quarters::HALF;

/// Interpolates a sum whose frequencies are at most a quarter of a turn a sample in size.
pub struct Quarters {
    /// For each pair of taps: K at the half, and the mean and half the difference of K at the two quarters.
    taps: [[f64; 3]; HALF],
    lebesgue: Bound,
    truncation: Bound,
}

impl Quarters {
    /// Taps on each side.
    pub const HALF: usize = 16;

    /// The one instance.
    pub fn get() -> &'static Self {
        static QUARTERS: LazyLock<Quarters> = LazyLock::new(|| {
            let (epsilon, c) = (Interval::pi() / 2, Interval::pi() * HALF / 2);
            let kernel = |quarters: usize| {
                let t = Interval::from(quarters) / 4;
                let (angle, z) = (Interval::pi() * &t, (c.pow(2) - (&epsilon * t).pow(2)).sqrt());
                angle.sin() / angle * z.sinh() / z * &c / c.sinh()
            };
            let values: [_; HALF] = std::array::from_fn(|i| [1, 2, 3].map(|quarter| kernel(4 * i + quarter)));
            let sum = |j: usize| values.iter().map(|values| values[j].magnitude()).sum::<Bound>();
            Quarters {
                lebesgue: (sum(1) * 2.0).max(sum(0) + sum(2)).max(Bound::new(1.0)),
                taps: values.map(|[near, half, far]| {
                    [half, (&near + &far) / 2, (near - far) / 2].map(|tap| tap.approximate())
                }),
                truncation: tail(HALF),
            }
        });
        &QUARTERS
    }

    /// The values 0, ¼, ½ and ¾ past each of the eight samples from `samples[at]` on.
    #[inline(always)]
    pub fn after<S: Simd>(&self, simd: S, samples: &[f64], at: usize) -> [f64x8<S>; 4] {
        let samples = &samples[at + 1 - HALF..at + HALF + LANES];
        let [mut half, mut even, mut odd] = [f64x8::splat(simd, 0.0); 3];
        for (i, taps) in self.taps.iter().enumerate() {
            let (left, right) = (load(simd, samples, HALF - 1 - i), load(simd, samples, HALF + i));
            half = (left + right).fma(taps[0], half);
            even = (left + right).fma(taps[1], even);
            odd = (left - right).fma(taps[2], odd);
        }
        [load(simd, samples, HALF - 1), even + odd, half, even - odd]
    }

    /// The error of a complex value, for a sum that is at most 1 in size and whose samples have this error.
    pub fn error(&self, of_samples: Bound) -> Bound {
        // A product meets at most HALF + 4 roundings. Those of one part add up to at most twice the Lebesgue constant.
        let round_off = Bound::ROUNDING * (4 * (HALF + 4)) as f64 * (of_samples + 1.0);
        self.truncation + self.lebesgue * (of_samples + round_off)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_every_wave_in_the_band_within_its_error() {
        let (quarters, mut worst) = (Quarters::get(), Bound::ZERO);
        for step in 0..=40 {
            let wave = |t: f64| (Interval::pi() / 80 * step * t + 0.7).cos();
            let samples: Vec<f64> = (0..40).map(|k| wave(k.into()).approximate()).collect();
            for (quarter, values) in quarters.after(PORTABLE, &samples, 16).into_iter().enumerate() {
                let errors =
                    (0..LANES).map(|i| wave((16 + i) as f64 + quarter as f64 / 4.0).distance(values[i]));
                worst = errors.fold(worst, Bound::max);
            }
        }
        let claimed = quarters.error(Bound::ROUNDING);
        assert!(worst <= claimed && claimed <= worst * 20.0, "{worst:?} {claimed:?}");
    }
}
