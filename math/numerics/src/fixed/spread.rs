//! From a sum's terms to a grid, in integers.
//!
//! Each term is turned to the centre of the range of y, and added to the moments Σ a·uʲ of its cell,
//! where u is its offset. The window's taps are polynomials in u, so the moments give them all.

use std::sync::LazyLock;

use super::arithmetic::{BITS, IntegerCircle, Integers, factor, product, shifted, units};
use crate::fft::Block;
use crate::frequencies::{TILE, Tile};
use crate::lattice::CENTRE_BITS;
use crate::simd::*;
use crate::sum::Ceiling;
use crate::window::Window;
use crate::{Bound, Sum, Weight};

const TAPS: usize = 10;
const MOMENTS: usize = 10;
/// Fractional bits of a tap's coefficient.
const TAP_BITS: i32 = 32;
/// The most blocks that one call fills.
pub const STRIDE: usize = 128;

pub static WINDOW: LazyLock<Window<TAPS, MOMENTS>> = LazyLock::new(Window::new);

/// Spreads one sum.
pub struct Spreader<'a, W> {
    sum: &'a Sum<'a, W>,
    centre: i64,
    /// Fractional bits of the grid.
    pub scale: i32,
    taps: [[i64; MOMENTS]; TAPS],
    circle: &'static IntegerCircle,
}

impl<'a, W: Weight> Spreader<'a, W> {
    pub fn new(sum: &'a Sum<'a, W>, mass: Bound, centre: i64) -> Self {
        let taps = std::array::from_fn(|i| {
            let tap = &WINDOW.taps[i];
            // Each coefficient fits 32 bits, and their sum of products with the moments fits 64.
            assert!(
                tap.coefficients.iter().all(|c| c.abs() < 0.49)
                    && tap.weighted(|_| Bound::new(1.0)).get() < 1.9
            );
            tap.coefficients.map(|c| (c * Bound::power_of_two(TAP_BITS).get()).round() as i64)
        });
        // The mass stays below 2⁵⁴ units, and so does every sum in the FFT, but for its errors.
        let scale = 54 - ((mass.get().max(1e-100).to_bits() >> 52) as i32 - 1022);
        Self { sum, centre, scale, taps, circle: IntegerCircle::get() }
    }

    /// The error of a turned term, for each unit of mass: its weight is rounded, its phase is cut to
    /// 2⁻³² turns, and their product is cut.
    pub fn term_error(&self) -> Bound {
        (units(0.71 + 1.58 + 1.42) + self.circle.error) * 1.01
    }

    /// The sum of the grid's errors from round-off. Moment j is cut j times a term and once a cell, and
    /// each tap's coefficients are rounded and its value is cut.
    pub fn round_off(&self, mass: Bound) -> Bound {
        let moments = WINDOW.weighted(|j| units(1.42) * (j + 2) as f64);
        let coefficients = Bound::power_of_two(-TAP_BITS - 1) * (TAPS * MOMENTS) as f64;
        let cells = (self.sum.range.end - self.sum.range.start) / TILE * LANES as u64;
        (moments + coefficients) * mass * 1.01
            + Bound::power_of_two(-self.scale) * 1.42 * (TAPS as u64 * cells) as f64
    }

    /// Fills blocks of the grid, which has a point at each border of cells. Block i lies over the tile
    /// `first + i`, counted from the start of the sum, and draws on that tile and its two neighbours.
    #[inline(always)]
    pub fn fill<S: Simd>(&self, simd: S, first: i64, blocks: &mut [Block]) {
        let range = &self.sum.range;
        let height =
            |tile: i64| range.start.saturating_add_signed(tile * TILE as i64).clamp(range.start, range.end);
        let heights = height(first - 1)..height(first + blocks.len() as i64 + 1);
        if heights.is_empty() {
            return blocks.fill(bytemuck::Zeroable::zeroed());
        }
        let mut taps = [Complex { re: [0; (STRIDE + 2) * LANES], im: [0; (STRIDE + 2) * LANES] }; TAPS];
        for tile in self.sum.frequencies.tiles(heights) {
            let at = (((tile.start - range.start) / TILE) as i64 - (first - 1)) as usize * LANES;
            let (moments, shift) = self.moments(simd, &tile);
            for (tap, coefficients) in taps.iter_mut().zip(&self.taps) {
                let mut value = Complex { re: i64x8::splat(simd, 0), im: i64x8::splat(simd, 0) };
                for (moment, &c) in moments.iter().zip(coefficients) {
                    let c = i64x8::splat(simd, c);
                    value = value
                        + Complex { re: multiply_halves(moment.re, c), im: multiply_halves(moment.im, c) };
                }
                let value = shifted(value, shift);
                value.re.store_slice(&mut tap.re[at..at + LANES]);
                value.im.store_slice(&mut tap.im[at..at + LANES]);
            }
        }
        for (i, block) in blocks.iter_mut().enumerate() {
            let mut value = Complex { re: i64x8::splat(simd, 0), im: i64x8::splat(simd, 0) };
            for (j, tap) in taps.iter().enumerate() {
                let at = (i + 1) * LANES + TAPS / 2 - 1 - j;
                value.re += i64x8::from_slice(simd, &tap.re[at..at + LANES]);
                value.im += i64x8::from_slice(simd, &tap.im[at..at + LANES]);
            }
            *block = Block::new::<S, Integers>(value);
        }
    }

    /// A tile's moments as factors, and the shift that takes their products with the taps to the grid.
    #[inline(always)]
    fn moments<S: Simd>(&self, simd: S, tile: &Tile) -> ([Complex<i64x8<S>>; MOMENTS], u32) {
        let exponent = self.sum.exponent(tile);
        let scale = Bound::power_of_two(BITS as i32 - exponent).get();
        let centre = i64x8::splat(simd, self.centre);
        let cell_turns = multiply_halves(tile.centres(simd), centre) << (31 - CENTRE_BITS);
        let mut moments = [Complex { re: i64x8::splat(simd, 0), im: i64x8::splat(simd, 0) }; MOMENTS];
        let mut ceiling = Ceiling::new(simd, exponent);
        for layer in tile.layers {
            let (offsets, weights) = tile.terms(simd, layer, &self.sum.weight);
            ceiling.note(weights);
            let turn = self.circle.at(cell_turns + (multiply_halves(offsets, centre) >> CENTRE_BITS));
            let mut term = shifted(product(factor(weights, scale), turn), BITS);
            for moment in &mut moments {
                *moment = *moment + term;
                let raised =
                    Complex { re: multiply_halves(term.re, offsets), im: multiply_halves(term.im, offsets) };
                term = shifted(raised, 31);
            }
        }
        ceiling.finish();
        let depth = tile.layers.len().next_power_of_two().ilog2();
        for moment in &mut moments {
            *moment = shifted(*moment, depth);
        }
        let shift = BITS as i32 + TAP_BITS - exponent - depth as i32 - self.scale;
        (
            moments,
            if tile.layers.is_empty() {
                0
            } else {
                u32::try_from(shift.min(63)).expect("the mass counts this tile")
            },
        )
    }
}
