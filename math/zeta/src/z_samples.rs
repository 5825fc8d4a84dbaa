//! From the FFT's samples of the main sum to those of f: the turn by θ̃, and the corrections.

use psibound_numerics::simd::*;
use psibound_numerics::{ComplexExp, LowFrequencyNufft, Quarters};

use crate::corrections::CORRECTIONS;
use crate::dirichlet_terms::GRID_BITS;
use crate::theta::Phase;

/// Vectors of samples that one loop prepares for the next.
const BATCH: usize = 32;

/// A block's main sum, whose sample k is at the height `centre + step·k`, in units of 2^−[`GRID_BITS`].
pub struct Reading<'a> {
    pub sum: &'a LowFrequencyNufft,
    pub phase: &'a Phase,
    pub m: usize,
    /// Of the corrections.
    pub terms: usize,
    pub centre: u64,
    pub step: u64,
}

impl Reading<'_> {
    /// Fills `samples` with f at the sum's own points, as many on each side of the centre.
    #[inline(always)]
    pub fn plain<S: Simd>(&self, simd: S, samples: &mut [f64]) {
        let (exp, per_sample) = (ComplexExp::get(), 1.0 / self.sum.reach() as f64);
        let mut mains = [Complex::splat(simd, 0.0, 0.0); BATCH];
        let firsts = (-(samples.len() as isize) / 2..).step_by(BATCH * LANES);
        for (samples, first) in samples.chunks_mut(BATCH * LANES).zip(firsts) {
            let mains = &mut mains[..samples.len() / LANES];
            self.sum.read(simd, first, mains);
            let start = counting(simd, first as f64);
            for (i, main) in mains.iter().enumerate() {
                let turn = exp.at(self.phase.at((start + (i * LANES) as f64) * per_sample));
                store(main.re.fma(turn.re, main.im * turn.im), samples, i * LANES);
            }
            for at in (0..samples.len()).step_by(LANES) {
                store(load(simd, samples, at).fma(2.0, self.corrections(start + at as f64)), samples, at);
            }
        }
    }

    /// The same for a sparse sum, with the quarters between its points too. There the corrections follow chords.
    #[inline(always)]
    pub fn with_quarters<S: Simd>(&self, simd: S, samples: &mut [f64]) {
        const HALF: usize = Quarters::HALF;
        const LEN: usize = BATCH * LANES;
        let (exp, quarters, per_sample) = (ComplexExp::get(), Quarters::get(), 1.0 / self.sum.reach() as f64);
        let mut mains = [Complex::splat(simd, 0.0, 0.0); (LEN + 2 * HALF) / LANES];
        let mut turns = [Complex::splat(simd, 0.0, 0.0); 4 * BATCH];
        let [mut re, mut im, mut corrections] = [[0.0; LEN + 2 * HALF]; 3];
        let firsts = (-(samples.len() as isize) / 8..).step_by(LEN);
        for (samples, first) in samples.chunks_mut(4 * LEN).zip(firsts) {
            let (len, start) = (samples.len() / 4, counting(simd, first as f64));
            let mains = &mut mains[..(len + 2 * HALF) / LANES];
            self.sum.read(simd, first - HALF as isize, mains);
            for (main, at) in mains.iter().zip((0..).step_by(LANES)) {
                store(main.re * 2.0, &mut re, at);
                store(main.im * 2.0, &mut im, at);
            }
            for at in (0..=len).step_by(LANES) {
                store(self.corrections(start + at as f64), &mut corrections, at);
            }
            // Short loops let the processor overlap their chains of products.
            let turns = &mut turns[..4 * len / LANES];
            for (i, turn) in turns.iter_mut().enumerate() {
                // The samples were turned by e(−k/4), and whole vectors of them are whole turns of that.
                let (fraction, at) = ((i % 4) as f64 / 4.0, (i / 4 * LANES) as f64);
                turn.re =
                    self.phase.at((start + (at + fraction)) * per_sample) - counting(simd, fraction) * 0.25;
            }
            for turn in turns.iter_mut() {
                *turn = exp.at(turn.re);
            }
            for (i, (samples, turns)) in
                samples.chunks_exact_mut(4 * LANES).zip(turns.as_chunks::<4>().0).enumerate()
            {
                let at = i * LANES;
                let (mut values, im) =
                    (quarters.after(simd, &re, at + HALF), quarters.after(simd, &im, at + HALF));
                let correction = load(simd, &corrections, at);
                let rise = load(simd, &corrections, at + 1) - correction;
                for (i, (value, turn)) in values.iter_mut().zip(turns).enumerate() {
                    let main = value.fma(turn.re, im[i] * turn.im);
                    *value = main + rise.fma(i as f64 / 4.0, correction);
                }
                let (even, odd) = (values[0].interleave(values[2]), values[1].interleave(values[3]));
                let (low, high) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
                for (i, vector) in [low.0, low.1, high.0, high.1].into_iter().enumerate() {
                    store(vector, samples, i * LANES);
                }
            }
        }
    }

    /// At the sum's points `k`. A height is its whole part and a small exact rest, so that it is rounded once.
    #[inline(always)]
    fn corrections<S: Simd>(&self, k: f64x8<S>) -> f64x8<S> {
        let (whole, unit) = (self.centre >> GRID_BITS, 1.0 / f64::from(1 << GRID_BITS));
        let rest = (self.centre - (whole << GRID_BITS)) as f64 * unit;
        CORRECTIONS.at(k.fma(self.step as f64 * unit, rest) + whole as f64, self.m, self.terms)
    }
}
