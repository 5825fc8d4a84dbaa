//! From a sum without weights to the grid of the [32-bit FFT](super::pairs). Its moments are singles, and its taps doubles.

use super::float::{WideFloat, emit_taps};
use super::pairs::{LIMIT, Pairs};
use super::singles::Singles;
use super::spread::{self, STRIDE, WIDE_KERNEL};
use super::transform::Transform;
use super::{Precision, Scheme, WIDE_MOMENTS, WIDE_TAPS};
use crate::fft::{Block, Doubles, Fft};
use crate::nufft::kaiser_bessel::KaiserBessel;
use crate::simd::*;
use crate::sums::frequencies::{CELL, Tile};
use crate::sums::sample_grid::SampleGrid;
use crate::{Bound, ComplexExp, Sum, Unit, Weight};

pub struct Narrow {
    singles: Singles,
    kernel: &'static KaiserBessel<WIDE_TAPS, WIDE_MOMENTS>,
    /// Fractional bits of the grid.
    scale: i32,
}

impl Narrow {
    /// With d terms a cell, the FFT's values are about √d in size. This leaves room for 6√d, and for sparse terms.
    pub fn new(mass: Bound, width: u64, centre: i64, depth: usize) -> Self {
        let room = (6.0 * (mass.get() / (width / CELL) as f64).sqrt()).max(4.0);
        let bits = (room.to_bits() >> 52) as i32 - 1022;
        Self {
            singles: Singles::new(centre, depth),
            kernel: &WIDE_KERNEL,
            scale: LIMIT.ilog2() as i32 - bits,
        }
    }

    /// Fills the blocks of a grid of half the length. Returns whether all points fit.
    pub fn fill(
        &self,
        sum: &Sum<Unit>,
        sample_grid: &SampleGrid,
        transform: &Transform<Fft<Pairs>>,
        blocks: &mut [Block],
    ) -> bool {
        let half = blocks.len() as i64 / 2;
        let part = |first: i64, blocks: &mut [Block]| crate::vectorize!(simd => self.fill_from(simd, sum, sample_grid, first, blocks));
        let signed = |i: usize| (i as i64 + half) % (2 * half) - half;
        let mut fits = transform.fill(blocks, |first, blocks| part(signed(first), blocks));
        // The taps reach one block beyond each end, which wraps around.
        for beyond in [-half - 1, half] {
            let mut extra = [bytemuck::Zeroable::zeroed()];
            fits &= part(beyond, &mut extra);
            let block = &mut blocks[transform.input(beyond.rem_euclid(2 * half) as usize)];
            *block = Block::new::<_, Pairs>(
                block.load::<_, Pairs>(PORTABLE) + extra[0].load::<_, Pairs>(PORTABLE),
            );
        }
        fits
    }

    /// From the block `first` on, counted from the grid's point 0. Parts that fit are below √2·[`LIMIT`] when they
    /// have been turned, so two of them add up within 32 bits.
    #[inline(always)]
    fn fill_from<S: Simd>(
        &self,
        simd: S,
        sum: &Sum<Unit>,
        sample_grid: &SampleGrid,
        first: i64,
        blocks: &mut [Block],
    ) -> bool {
        let (exp, len) = (ComplexExp::get(), sample_grid.len as f64);
        let (scale, step) =
            (f64x8::splat(simd, 1.0 / self.unit()), exp.at(f64x8::splat(simd, LANES as f64 / len)));
        let mut turn = exp.at(counting(simd, (first * LANES as i64) as f64) / len);
        let mut most = f64x8::splat(simd, 0.0);
        spread::fill(
            simd,
            self,
            sum,
            sample_grid.tile_under(0) + first,
            blocks,
            #[inline(always)]
            |value| {
                let value = value.scaled(scale);
                most = most.max(value.re.abs().max(value.im.abs()));
                let pairs = Pairs::round(value, value.times(turn));
                turn = turn.times(step);
                pairs
            },
        );
        most.reduce_max() < f64::from(LIMIT)
    }
}

impl Precision for Narrow {
    type Fft = Fft<Pairs>;

    fn unit(&self) -> f64 {
        Bound::power_of_two(-self.scale).get()
    }

    fn term_error(&self) -> Bound {
        self.singles.error()
    }

    /// A point's turn is a product of at most [`STRIDE`] roots, and the points' moduli add up to less than twice the
    /// mass.
    fn spreading_error(&self, mass: Bound, width: u64) -> Bound {
        WideFloat::wide(0).spreading_error(mass, width)
            + (ComplexExp::get().error() + Bound::ROUNDING * 3.0) * (2 * STRIDE) as f64 * mass
            + spread::rounding_error(self.unit(), width)
    }
}

impl Scheme<WIDE_TAPS> for Narrow {
    type Numbers = Doubles;

    #[inline(always)]
    fn taps<S: Simd, W: Weight>(&self, simd: S, _: &Sum<W>, tile: &Tile, emit: impl FnMut(usize, Block)) {
        let mut moments = [Complex::splat(simd, 0.0, 0.0); WIDE_MOMENTS];
        for (double, single) in moments.iter_mut().zip(self.singles.moments(simd, tile)) {
            *double = Complex { re: single.re.doubles(), im: single.im.doubles() };
        }
        emit_taps(self.kernel, &moments, emit);
    }
}
