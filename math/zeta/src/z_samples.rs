//! From the FFT's samples of the main sum to those of f: the turn by θ̃, and the corrections.

use psibound_numerics::simd::*;
use psibound_numerics::{ComplexExp, LowFrequencyNufft, Quarters};

use crate::corrections::CORRECTIONS;
use crate::dirichlet_terms::GRID_BITS;
use crate::theta::Phase;

/// Vectors of samples that one loop prepares for the next.
const BATCH: usize = 32;
pub const CHORD: usize = BATCH * LANES;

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
                self.sum.prefetch(simd, first + ((BATCH + i) * LANES) as isize);
                let turn = exp.at(self.phase.at((start + (i * LANES) as f64) * per_sample));
                store(main.re.fma(turn.re, main.im * turn.im), samples, i * LANES);
            }
            for at in (0..samples.len()).step_by(LANES) {
                store(load(simd, samples, at).fma(2.0, self.corrections(start + at as f64)), samples, at);
            }
        }
    }

    /// The same for a sparse sum, with the quarters between its points too, rounded to singles. The corrections follow chords of
    /// [`LANES`] points, and the turn from a point to each quarter follows a chord of [`CHORD`] points.
    #[inline(always)]
    pub fn with_quarters<S: Simd>(&self, simd: S, samples: &mut [f32]) {
        const HALF: usize = Quarters::HALF;
        let (exp, quarters, per_sample) = (ComplexExp::get(), Quarters::get(), 1.0 / self.sum.reach() as f64);
        let mut mains = [Complex::splat(simd, 0.0, 0.0); (CHORD + 2 * HALF) / LANES];
        let mut turns = [Complex::splat(simd, 0.0, 0.0); BATCH];
        let ([mut re, mut im], mut corrections) = ([[0.0; CHORD + 2 * HALF]; 2], [0.0; BATCH + LANES]);
        let (firsts, lanes) = ((-(samples.len() as isize) / 8..).step_by(CHORD), counting(simd, 0.0));
        for (samples, first) in samples.chunks_mut(4 * CHORD).zip(firsts) {
            let (len, start) = (samples.len() / 4, first as f64);
            let mains = &mut mains[..(len + 2 * HALF) / LANES];
            self.sum.read(simd, first - HALF as isize, mains);
            for (main, at) in mains.iter().zip((0..).step_by(LANES)) {
                store(main.re * 2.0, &mut re, at);
                store(main.im * 2.0, &mut im, at);
            }
            for at in (0..=len / LANES).step_by(LANES) {
                let points = counting(simd, at as f64).fma(LANES as f64, start);
                store(self.corrections(points), &mut corrections, at);
            }
            // The samples were turned by e(−k/4), and whole vectors of them are whole turns of that.
            let turns = &mut turns[..len / LANES];
            for (i, turn) in turns.iter_mut().enumerate() {
                turn.re = self.phase.at((lanes + (start + (i * LANES) as f64)) * per_sample) - lanes * 0.25;
            }
            // Short loops let the processor overlap their chains of products.
            for turn in turns.iter_mut() {
                *turn = exp.at(turn.re);
            }
            let chords = self.to_quarters(simd, start, len as f64);
            for (i, (samples, turn)) in samples.chunks_exact_mut(4 * LANES).zip(&*turns).enumerate() {
                let at = i * LANES;
                self.sum.prefetch(simd, first + (CHORD + HALF + at) as isize);
                let (mut values, im) =
                    (quarters.after(simd, &re, at + HALF), quarters.after(simd, &im, at + HALF));
                let (rise, along) = ((corrections[i + 1] - corrections[i]) / LANES as f64, lanes + at as f64);
                let correction = lanes.fma(rise, corrections[i]);
                values[0] = values[0].fma(turn.re, im[0].fma(turn.im, correction));
                for (j, [from, slope]) in (1..).zip(&chords) {
                    let further =
                        Complex { re: along.fma(slope.re, from.re), im: along.fma(slope.im, from.im) };
                    let turn = turn.times(further);
                    values[j] =
                        values[j].fma(turn.re, im[j].fma(turn.im, correction + rise * (j as f64 / 4.0)));
                }
                let values =
                    [narrowed(values[0]), narrowed(values[1]), narrowed(values[2]), narrowed(values[3])];
                let (even, odd) = (values[0].interleave(values[2]), values[1].interleave(values[3]));
                let (low, high) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
                for (i, vector) in [low.0, low.1, high.0, high.1].into_iter().enumerate() {
                    vector.store_slice(&mut samples[i * LANES..][..LANES]);
                }
            }
        }
    }

    /// For each of the three quarters, the turn to it from the point `start`, and its mean slope over `len` points.
    #[inline(always)]
    fn to_quarters<S: Simd>(&self, simd: S, start: f64, len: f64) -> [[Complex<f64>; 2]; 3] {
        let (per_sample, fractions) =
            (1.0 / self.sum.reach() as f64, f64x8::from_fn(simd, |i| (i % 4) as f64 / 4.0));
        let ends = f64x8::from_fn(simd, |i| if i < 4 { start } else { start + len });
        let angles = self.phase.at((ends + fractions) * per_sample) - self.phase.at(ends * per_sample);
        let Complex { re, im } = ComplexExp::get().at(angles - fractions * 0.25);
        [1, 2, 3].map(|j| {
            [
                Complex { re: re[j], im: im[j] },
                Complex { re: (re[4 + j] - re[j]) / len, im: (im[4 + j] - im[j]) / len },
            ]
        })
    }

    /// At the sum's points `k`. A height is its whole part and a small exact rest, so that it is rounded once.
    #[inline(always)]
    fn corrections<S: Simd>(&self, k: f64x8<S>) -> f64x8<S> {
        let (whole, unit) = (self.centre >> GRID_BITS, 1.0 / f64::from(1 << GRID_BITS));
        let rest = (self.centre - (whole << GRID_BITS)) as f64 * unit;
        CORRECTIONS.at(k.fma(self.step as f64 * unit, rest) + whole as f64, self.m, self.terms)
    }
}
