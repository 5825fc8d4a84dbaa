//! From a sum's terms to a grid.
//!
//! Each term is turned to the centre of the range of y, and added to the moments Σ a·uʲ of its cell,
//! where u is its offset. The kernel's taps are polynomials in u, so the moments give them all.

use std::sync::LazyLock;

use bytemuck::Zeroable;

use super::{Scheme, WIDE_MOMENTS, WIDE_TAPS};
use crate::fft::{Arithmetic, Block};
use crate::nufft::kaiser_bessel::KaiserBessel;
use crate::simd::*;
use crate::sums::frequencies::{CELL, Strip, TILE};
use crate::{Bound, Sum, Weight};

/// The most blocks that one call fills.
pub const STRIDE: usize = 256;
/// Blocks whose taps the first-level cache holds.
const BATCH: usize = 8;

/// For [`MOST_SPAN`](crate::MOST_SPAN), which uses half of the FFT's outputs.
pub static KERNEL: LazyLock<KaiserBessel<10, 10>> = LazyLock::new(|| KaiserBessel::new(2));
/// For [`WIDE_SPAN`](crate::WIDE_SPAN), which uses three quarters.
pub static WIDE_KERNEL: LazyLock<KaiserBessel<WIDE_TAPS, WIDE_MOMENTS>> =
    LazyLock::new(|| KaiserBessel::new(3));

/// The sum of the errors from rounding a wide kernel's grid to multiples of `unit`. Only the points under the
/// frequencies, or within the taps' reach of them, have any.
pub fn rounding_error(unit: f64, width: u64) -> Bound {
    Bound::new(0.71) * unit * (width / CELL + WIDE_TAPS as u64) as f64
}

/// A block from each of eight rows of the grid.
pub type Stack = [Block; LANES];

/// Neighbouring blocks of the grid: the same one of each stack.
pub struct Row<'a> {
    pub stacks: &'a mut [Stack],
    pub row: usize,
}

/// The most tiles in a strip that [`fill`] asks for.
pub const MOST_TILES: usize = BATCH + 2;

/// For each tap and part, what the cells of some neighbouring tiles give.
#[repr(align(64))]
pub struct Taps<const TAPS: usize>([[[[i64; LANES]; MOST_TILES]; 2]; TAPS]);

impl<const TAPS: usize> Taps<TAPS> {
    #[inline(always)]
    pub fn set(&mut self, tap: usize, tile: usize, block: Block) {
        (0..2).for_each(|part| *self.of(tap, part, tile) = block.0[part]);
    }

    /// The real parts for `part` 0, and the imaginary ones for 1.
    #[inline(always)]
    pub fn of(&mut self, tap: usize, part: usize, tile: usize) -> &mut [i64; LANES] {
        &mut self.0[tap][part][tile]
    }

    /// The points of the grid over a tile, which draw on it and its two neighbours.
    #[inline(always)]
    fn sum<S: Simd, A: Arithmetic>(&self, simd: S, tile: usize) -> Complex<A::Lanes<S>> {
        assert!((1..=BATCH).contains(&tile));
        let mut value = Block::zeroed().load::<S, A>(simd);
        for (j, tap) in self.0.iter().enumerate() {
            let (at, mut shifted) = (tile * LANES + TAPS / 2 - 1 - j, Block::zeroed());
            (0..2)
                .for_each(|part| shifted.0[part].copy_from_slice(&tap[part].as_flattened()[at..at + LANES]));
            value = value + shifted.load::<S, A>(simd);
        }
        value
    }
}

/// Fills blocks of the grid, which has a point at each border of cells. Block i lies over the tile `first + i`, counted
/// from the start of the sum. `spread` sets the taps of a strip, from a given tile on. `finish` converts one block after
/// another, unless all are empty.
#[inline(always)]
pub fn fill<S: Simd, A: Arithmetic, const TAPS: usize>(
    simd: S,
    sum: &Sum<impl Weight>,
    first: i64,
    Row { stacks, row }: Row,
    mut spread: impl FnMut(Strip, &mut Taps<TAPS>, usize),
    mut finish: impl FnMut(Complex<A::Lanes<S>>) -> Block,
) {
    let range = &sum.range;
    let height =
        |tile: i64| range.start.saturating_add_signed(tile * TILE as i64).clamp(range.start, range.end);
    let heights = height(first - 1)..height(first + stacks.len() as i64 + 1);
    if heights.is_empty() {
        return stacks.iter_mut().for_each(|stack| stack[row] = Block::zeroed());
    }
    let (mut strips, mut next) = (sum.frequencies.strips(heights).peekable(), first - 1);
    let mut taps = Taps([[[[0; LANES]; MOST_TILES]; 2]; TAPS]);
    for (i, stacks) in stacks.chunks_mut(BATCH).enumerate() {
        // Each batch begins with the last two tiles of the one before.
        let (mut tile, end) = (if i == 0 { 0 } else { 2 }, stacks.len() + 2);
        stacks.iter().for_each(|stack| prefetch(simd, &stack[row]));
        for tiles in taps.0.as_flattened_mut() {
            (tiles[0], tiles[1]) = (tiles[BATCH], tiles[BATCH + 1]);
        }
        while tile < end {
            while strips.next_if(|strip| strip.len() == 0).is_some() {}
            let len = match strips.peek_mut().filter(|_| next >= 0).map(|strip| strip.take(end - tile)) {
                Some(strip) => {
                    spread(strip, &mut taps, tile);
                    strip.len()
                }
                None => {
                    (0..TAPS).for_each(|i| taps.set(i, tile, Block::zeroed()));
                    1
                }
            };
            (tile, next) = (tile + len, next + len as i64);
        }
        for (i, stack) in stacks.iter_mut().enumerate() {
            stack[row] = finish(taps.sum::<S, A>(simd, i + 1));
        }
    }
}

/// The same for a scheme that takes one tile at a time.
#[inline(always)]
pub fn fill_by<S: Simd, E: Scheme<TAPS>, const TAPS: usize>(
    simd: S,
    scheme: &E,
    sum: &Sum<impl Weight>,
    first: i64,
    blocks: Row,
) {
    fill::<S, E::Numbers, TAPS>(
        simd,
        sum,
        first,
        blocks,
        #[inline(always)]
        |strip, taps, first| {
            for (tile, at) in strip.tiles().zip(first..) {
                scheme.taps(
                    simd,
                    sum,
                    &tile,
                    #[inline(always)]
                    |i, block| taps.set(i, at, block),
                );
            }
        },
        #[inline(always)]
        |value| scheme.finish(simd, value),
    );
}
