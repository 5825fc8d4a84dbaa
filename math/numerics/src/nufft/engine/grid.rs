//! From a transformed grid to a sum's samples.

use super::transform::Transform;
use super::{Precision, ShortFft};
use crate::fft::Block;
use crate::interpolation::supremum::Samples;
use crate::nufft::kaiser_bessel::KaiserBessel;
use crate::simd::*;

pub struct Grid<'a, F: ShortFft, const TAPS: usize, const MOMENTS: usize> {
    blocks: &'a [Block],
    transform: Transform<F>,
    kernel: &'a KaiserBessel<TAPS, MOMENTS>,
    /// Of the FFT's outputs.
    unit: f64,
}

impl<'a, F: ShortFft, const TAPS: usize, const MOMENTS: usize> Grid<'a, F, TAPS, MOMENTS> {
    pub fn new(
        precision: &impl Precision<Fft = F>,
        blocks: &'a [Block],
        transform: Transform<F>,
        kernel: &'a KaiserBessel<TAPS, MOMENTS>,
    ) -> Self {
        Self { blocks, transform, kernel, unit: precision.unit() * F::shrinking(blocks.len() * F::SAMPLES) }
    }
}

impl<F: ShortFft, const TAPS: usize, const MOMENTS: usize> Samples for Grid<'_, F, TAPS, MOMENTS> {
    /// The blocks lie far apart, and a loop that only fetches keeps many fetches under way.
    #[inline(always)]
    fn read<S: Simd>(&self, simd: S, first: i64, re: &mut [f64], im: &mut [f64]) {
        for (i, (re, im)) in re.chunks_exact_mut(F::SAMPLES).zip(im.chunks_exact_mut(F::SAMPLES)).enumerate()
        {
            let block = (first as usize / F::SAMPLES).wrapping_add(i);
            F::read(simd, &self.blocks[self.transform.place(block)], re, im);
        }
    }

    #[inline(always)]
    fn factor<S: Simd>(&self, k: f64x8<S>) -> f64x8<S> {
        self.kernel.correction(k * (1.0 / (self.blocks.len() * F::SAMPLES) as f64)) * self.unit
    }
}
