//! The floating-point scheme: doubles, and RustFFT for the short FFTs.

use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{FftPlanner, FftPlannerScalar};

use super::spread::{KERNEL, WIDE_KERNEL};
use super::{Precision, Scheme, ShortFft, WIDE_MOMENTS, WIDE_TAPS, transform};
use crate::fft::{Block, Doubles};
use crate::nufft::kaiser_bessel::KaiserBessel;
use crate::simd::*;
use crate::sums::frequencies::{MOST_LAYERS, Tile};
use crate::sums::sample_grid::CENTRE_BITS;
use crate::{Bound, ComplexExp, Sum, Weight};

/// The one thing here that is assumed and not proved: an output of RustFFT, for a length 2ⁿ, errs by at
/// most n times this many roundings of the sum of the inputs' moduli. A level of a Cooley–Tukey FFT
/// whose roots are good to a few roundings takes under 8.
const ROUNDINGS_A_LEVEL: u32 = 32;

/// With `TERMS` coefficients for each part of e(x).
pub struct Float<const TAPS: usize, const MOMENTS: usize, const TERMS: usize> {
    centre: i64,
    kernel: &'static KaiserBessel<TAPS, MOMENTS>,
    exp: &'static ComplexExp<TERMS>,
}

pub type WideFloat = Float<WIDE_TAPS, WIDE_MOMENTS, 7>;

impl Float<10, 10, 11> {
    /// For a sum that is turned to a sample grid's centre.
    pub fn new(centre: i64) -> Self {
        Self { centre, kernel: &KERNEL, exp: ComplexExp::get() }
    }
}

impl WideFloat {
    pub fn wide(centre: i64) -> Self {
        Self { centre, kernel: &WIDE_KERNEL, exp: ComplexExp::rough() }
    }
}

impl<const TAPS: usize, const MOMENTS: usize, const TERMS: usize> Precision for Float<TAPS, MOMENTS, TERMS> {
    type Fft = Library;

    fn unit(&self) -> f64 {
        1.0
    }

    /// The phase has 50 bits, so it is exact.
    fn term_error(&self) -> Bound {
        (self.exp.error() + Bound::ROUNDING * 3.0) * 1.01
    }

    /// A term meets j products, and then the sums over its cell, over the moments and over the taps.
    fn spreading_error(&self, mass: Bound, _: u64) -> Bound {
        self.kernel.weighted(|j| Bound::ROUNDING * (j + MOST_LAYERS + MOMENTS + TAPS) as f64) * mass * 1.01
    }
}

impl<const TAPS: usize, const MOMENTS: usize, const TERMS: usize> Scheme<TAPS>
    for Float<TAPS, MOMENTS, TERMS>
{
    type Numbers = Doubles;

    #[inline(always)]
    fn taps<S: Simd, W: Weight>(&self, simd: S, sum: &Sum<W>, tile: &Tile, emit: impl FnMut(usize, Block)) {
        let (zero, half_cell) = (Complex::splat(simd, 0.0, 0.0), 1.0 / f64::from(2 << CENTRE_BITS));
        let cell_turns =
            to_doubles((tile.centres(simd) * self.centre) & ((2 << CENTRE_BITS) - 1)) * half_cell;
        let mut moments = [zero; MOMENTS];
        sum.each_layer(
            simd,
            tile,
            std::convert::identity,
            #[inline(always)]
            |offsets, weights| {
                let u = to_doubles(offsets) * (1.0 / f64::from(1u32 << 31));
                let turn = self.exp.at(u.fma(self.centre as f64 * half_cell, cell_turns));
                let (term, mut power) =
                    (if W::IS_REAL { turn.scaled(weights.re) } else { weights.times(turn) }, u);
                moments[0] = moments[0] + term;
                for moment in &mut moments[1..] {
                    *moment =
                        Complex { re: term.re.fma(power, moment.re), im: term.im.fma(power, moment.im) };
                    power *= u;
                }
            },
        );
        emit_taps(self.kernel, &moments, emit);
    }
}

/// From the moments of a tile's cells to their taps.
#[inline(always)]
fn emit_taps<S: Simd, const TAPS: usize, const MOMENTS: usize>(
    kernel: &KaiserBessel<TAPS, MOMENTS>,
    moments: &[Complex<f64x8<S>>; MOMENTS],
    mut emit: impl FnMut(usize, Block),
) {
    const { assert!(MOMENTS.is_multiple_of(2)) };
    let zero = Complex::splat(moments[0].re.simd, 0.0, 0.0);
    for (i, tap) in kernel.taps[..TAPS / 2].iter().enumerate() {
        let (c, mut even, mut odd) = (&tap.coefficients, zero, zero);
        for j in 0..MOMENTS / 2 {
            even = moments[2 * j].scaled_and_added(c[2 * j], even);
            odd = moments[2 * j + 1].scaled_and_added(c[2 * j + 1], odd);
        }
        emit(i, Block::new::<S, Doubles>(even + odd));
        emit(TAPS - 1 - i, Block::new::<S, Doubles>(even - odd));
    }
}

pub struct Library(Arc<dyn rustfft::Fft<f64>>);

impl ShortFft for Library {
    /// The lanes, one after another, and then the library's scratch.
    type Room = Vec<Complex64>;

    fn error(total: Bound, len: usize, _: f64) -> Bound {
        (Bound::ROUNDING * f64::from(ROUNDINGS_A_LEVEL * len.ilog2() + 3) + transform::root_error())
            * total
            * 1.01
    }

    #[inline(always)]
    fn turn<S: Simd>(block: &Block, root: Complex<f64x8<S>>) -> Block {
        Block::new::<S, Doubles>(block.load::<S, Doubles>(root.re.simd).times(root))
    }

    #[inline(always)]
    fn read<S: Simd>(simd: S, block: &Block, re: &mut [f64], im: &mut [f64]) {
        let value = block.load::<S, Doubles>(simd);
        store(value.re, re, 0);
        store(value.im, im, 0);
    }

    fn new(len: usize) -> Self {
        Self(match is_portable() {
            true => FftPlannerScalar::new().plan_fft_inverse(len),
            false => FftPlanner::new().plan_fft_inverse(len),
        })
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, blocks: &mut [Block], room: &mut Vec<Complex64>) -> bool {
        let len = blocks.len();
        room.resize(LANES * len + self.0.get_inplace_scratch_len(), Complex64::ZERO);
        let (lanes, scratch) = room.split_at_mut(LANES * len);
        let groups = blocks.as_chunks_mut::<LANES>().0;
        for (group, at) in groups.iter().zip((0..).step_by(LANES)) {
            for (lane, Block([re, im])) in Block::transpose(simd, *group).iter().enumerate() {
                for (i, value) in lanes[lane * len + at..][..LANES].iter_mut().enumerate() {
                    *value = Complex64::new(bytemuck::cast(re[i]), bytemuck::cast(im[i]));
                }
            }
        }
        self.0.process_with_scratch(lanes, scratch);
        for (group, at) in groups.iter_mut().zip((0..).step_by(LANES)) {
            for (lane, Block([re, im])) in group.iter_mut().enumerate() {
                for (i, value) in lanes[lane * len + at..][..LANES].iter().enumerate() {
                    (re[i], im[i]) = (bytemuck::cast(value.re), bytemuck::cast(value.im));
                }
            }
            *group = Block::transpose(simd, *group);
        }
        true
    }

    #[inline(always)]
    fn place(&self, k: usize) -> usize {
        k
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Interval;

    /// A lone input is the worst case for a bound in the sum of the moduli, since nothing averages out.
    #[test]
    fn the_library_stays_far_inside_its_model() {
        let mut random = fastrand::Rng::with_seed(6);
        for bits in 7..=16 {
            let len = 1 << bits;
            for fft in
                [FftPlanner::new().plan_fft_inverse(len), FftPlannerScalar::new().plan_fft_inverse(len)]
            {
                for count in [1, 1, 1, 40] {
                    let terms: Vec<(usize, f64)> =
                        (0..count).map(|_| (random.usize(..len), f64::from(random.u32(1..)))).collect();
                    let mut values = vec![Complex64::ZERO; len];
                    terms.iter().for_each(|&(j, a)| values[j].re += a);
                    fft.process(&mut values);
                    let model = Bound::ROUNDING
                        * f64::from(ROUNDINGS_A_LEVEL * bits)
                        * terms.iter().map(|term| term.1).sum::<f64>();
                    for k in (0..200 / count).map(|_| random.usize(..len)) {
                        let part = |f: fn(&Interval) -> Interval| -> Interval {
                            terms
                                .iter()
                                .map(|&(j, a)| f(&(Interval::pi() * (2 * (j * k % len)) / len)) * a)
                                .sum()
                        };
                        let error = part(Interval::cos).distance(values[k].re)
                            + part(Interval::sin).distance(values[k].im);
                        assert!(error * 8.0 <= model, "2^{bits}: {error:?} {model:?}");
                    }
                }
            }
        }
    }
}
