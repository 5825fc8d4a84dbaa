//! A trigonometric sum with low frequencies, sampled at many points in doubles.
//!
//! The frequencies lie in [0, 1/8] turns a sample, so they fill an eighth of a grid of R = 8L points.
//! The samples k ≡ r (mod 8) are then one FFT of length L, and the eight values of r are the lanes.

use std::sync::LazyLock;

use bytemuck::Zeroable;

use crate::fft::{Block, Doubles, Fft};
use crate::simd::*;
use crate::window::Window;
use crate::{Bound, Circle, horner};

const TAPS: usize = 2 * LANES;
const TERMS: usize = 15;

static WINDOW: LazyLock<Window<TAPS, TERMS>> = LazyLock::new(Window::new);

/// amplitude·e(phase + frequency·k), with the angles in units of 2⁻¹²⁸ turns.
#[derive(Clone, Copy, Default)]
pub struct Wave {
    /// Not negative.
    pub amplitude: f64,
    /// At k = 0.
    pub phase: u128,
    /// At most 1/8 of a turn.
    pub frequency: u128,
}

/// The samples of a sum of [`Wave`]s, with room to compute them again for another sum.
pub struct NarrowSum {
    fft: Fft<Doubles>,
    grid: Complex<Vec<f64>>,
    blocks: Vec<Block>,
    window: &'static Window<TAPS, TERMS>,
}

impl NarrowSum {
    /// Bytes held for each unit of the reach.
    pub const BYTES: usize = 88;

    /// Prepares the samples −`reach` ≤ k < `reach`, for a power of two from 64 on.
    pub fn new(reach: usize) -> Self {
        assert!(reach >= 64);
        let (len, grid) = (reach / 2, vec![0.0; reach / 2 + TAPS]);
        let grid = Complex { re: grid.clone(), im: grid };
        Self { fft: Fft::new(len), grid, blocks: vec![Block::zeroed(); len], window: &WINDOW }
    }

    /// What it was made with.
    pub fn reach(&self) -> usize {
        2 * self.blocks.len()
    }

    /// Samples the sum of `wave(0)`, …, `wave(count − 1)`, whose frequencies must not decrease.
    /// Returns a bound on the error of each sample, for each unit of the sum of the amplitudes.
    pub fn evaluate(&mut self, count: usize, wave: impl Fn(usize) -> Wave) -> Bound {
        let crowd = crate::vectorize!(simd => self.spread(simd, count, &wave));
        crate::vectorize!(simd => self.transform(simd));

        let (circle, u) = (Circle::get().error(), Bound::ROUNDING);
        // A phase and a frequency are each cut to 52 bits, and the amplitude's product is rounded.
        let waves = circle + u * 17.0;
        let taps = self.window.weighted(|j| u * (j + 1) as f64);
        let sums = u * (crowd + TAPS + 1 + self.blocks.len().ilog2() as usize) as f64;
        let rotations = (circle + u * 3.0) * (self.fft.depth() + 1) as f64;
        let grid = taps + (sums + rotations + u * 2.0) * self.window.gain();
        // Products of two of these errors are far below a hundredth of their sum.
        (waves + self.window.approximation() + grid * self.window.amplification()) * 1.01
    }

    /// The samples from `first` on, which is a multiple of 8.
    #[inline(always)]
    pub fn samples<S: Simd>(&self, simd: S, first: isize) -> Complex<f64x8<S>> {
        let reach = self.reach() as isize;
        assert!((-reach..reach).contains(&first) && first % 8 == 0);
        let block = self.blocks[self.fft.place((first / 8) as usize)].load::<S, Doubles>(simd);
        block.scaled(self.window.correction(counting(simd, first as f64) * (0.25 / reach as f64)))
    }

    /// Returns the most waves in one cell of the grid.
    #[inline(always)]
    fn spread<S: Simd>(&mut self, simd: S, count: usize, wave: impl Fn(usize) -> Wave) -> usize {
        const UNIT: f64 = 1.0 / (1u64 << 52) as f64;
        let bits = (8 * self.blocks.len()).ilog2();
        let zero = f64x8::splat(simd, 0.0);
        let mut taps = [[zero; TERMS]; 2];
        for (i, tap) in self.window.taps.iter().enumerate() {
            (0..TERMS).for_each(|j| taps[i / LANES][j][i % LANES] = tap.coefficients[j]);
        }
        self.grid.re.fill(0.0);
        self.grid.im.fill(0.0);

        // The waves of one cell add up in registers.
        let empty = [Complex { re: zero, im: zero }; 2];
        let (circle, mut sums, mut cell, mut waves_in_cell, mut crowd) = (Circle::get(), empty, 0, 0, 0);
        for first in (0..count).step_by(LANES) {
            let mut waves = [Wave::default(); LANES];
            let present = LANES.min(count - first);
            (0..present).for_each(|lane| waves[lane] = wave(first + lane));
            let phases = f64x8::from_fn(simd, |lane| (waves[lane].phase >> 76) as i64 as f64) * UNIT;
            let values = circle.at(phases).scaled(f64x8::from_fn(simd, |lane| waves[lane].amplitude));
            for (lane, Wave { frequency, .. }) in waves[..present].iter().enumerate() {
                let next = (frequency >> (128 - bits)) as usize;
                if next != cell {
                    assert!(next > cell, "frequencies must not decrease");
                    self.deposit(cell, sums);
                    (sums, cell, waves_in_cell) = (empty, next, 0);
                }
                waves_in_cell += 1;
                crowd = crowd.max(waves_in_cell);
                let u = f64x8::splat(simd, (frequency << bits >> 76) as i64 as f64 * (2.0 * UNIT) - 1.0);
                for (sum, taps) in sums.iter_mut().zip(&taps) {
                    let taps = horner(taps, u);
                    sum.re = taps.mul_add_precise(values.re[lane], sum.re);
                    sum.im = taps.mul_add_precise(values.im[lane], sum.im);
                }
            }
        }
        self.deposit(cell, sums);
        crowd
    }

    #[inline(always)]
    fn deposit<S: Simd>(&mut self, cell: usize, sums: [Complex<f64x8<S>>; 2]) {
        for (half, sum) in sums.into_iter().enumerate() {
            let (at, simd) = (cell + half * LANES, sum.re.simd);
            store(load(simd, &self.grid.re, at) + sum.re, &mut self.grid.re, at);
            store(load(simd, &self.grid.im, at) + sum.im, &mut self.grid.im, at);
        }
    }

    #[inline(always)]
    fn transform<S: Simd>(&mut self, simd: S) {
        let (len, circle) = (self.blocks.len(), Circle::get());
        let residues = counting(simd, 0.0) / (8 * len) as f64;
        for (i, (&re, &im)) in self.grid.re.iter().zip(&self.grid.im).enumerate() {
            let n = i as isize + 1 - (TAPS / 2) as isize;
            let block = &mut self.blocks[n as usize & (len - 1)];
            let value = circle.at(residues * n as f64).times(Complex::splat(simd, re, im));
            *block = Block::new::<S, Doubles>(if i < len {
                value
            } else {
                value + block.load::<S, Doubles>(simd)
            });
        }
        self.fft.run(simd, &mut self.blocks);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Interval;

    #[test]
    fn agrees_with_mpfr_within_a_small_error() {
        let mut random = fastrand::Rng::with_seed(4);
        for (reach, count) in [(64, 1), (128, 203), (4096, 60)] {
            let mut frequencies: Vec<u128> = (2..count).map(|_| random.u128(..1 << 125)).collect();
            frequencies.extend([1 << 125, 0].iter().take(count));
            frequencies.sort_unstable();
            let wave = |frequency| Wave { amplitude: random.f64(), phase: random.u128(..), frequency };
            let waves: Vec<Wave> = frequencies.into_iter().map(wave).collect();
            let mut sum = NarrowSum::new(reach);
            let error = sum.evaluate(count, |j| waves[j]);
            assert!(error.get() < 2e-12, "{error:?}");
            let reach = reach as isize;
            for k in
                [-reach, -1, 0, 5, reach - 1].into_iter().chain((0..8).map(|_| random.isize(-reach..reach)))
            {
                let samples = sum.samples(PORTABLE, k & !7);
                let part = |f: fn(&Interval) -> Interval| -> Interval {
                    let turns =
                        |w: &Wave| Interval::from(w.phase.wrapping_add(w.frequency.wrapping_mul(k as u128)));
                    waves.iter().map(|w| f(&(turns(w).scale(-127) * Interval::pi())) * w.amplitude).sum()
                };
                let lane = (k & 7) as usize;
                let found = part(Interval::cos).distance(samples.re[lane])
                    + part(Interval::sin).distance(samples.im[lane]);
                assert!(found <= error * waves.iter().map(|w| w.amplitude).sum::<f64>(), "{k}: {found:?}");
            }
        }
    }
}
