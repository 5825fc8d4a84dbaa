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
use crate::sums::frequencies::{CELL, TILE};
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

/// For each tap and part, what some neighbouring cells give.
#[repr(align(64))]
struct Taps<const TAPS: usize>([[[i64; (BATCH + 2) * LANES]; 2]; TAPS]);

impl<const TAPS: usize> Taps<TAPS> {
    #[inline(always)]
    fn set(&mut self, tap: usize, at: usize, block: Block) {
        (0..2).for_each(|part| self.0[tap][part][at..at + LANES].copy_from_slice(&block.0[part]));
    }
}

/// Fills blocks of the grid, which has a point at each border of cells. Block i lies over the tile
/// `first + i`, counted from the start of the sum, and draws on that tile and its two neighbours. `finish` converts
/// one block after another, unless all are empty.
#[inline(always)]
pub fn fill<S: Simd, E: Scheme<TAPS>, W: Weight, const TAPS: usize>(
    simd: S,
    scheme: &E,
    sum: &Sum<W>,
    first: i64,
    blocks: &mut [Block],
    mut finish: impl FnMut(Complex<<E::Numbers as Arithmetic>::Lanes<S>>) -> Block,
) {
    let range = &sum.range;
    let height =
        |tile: i64| range.start.saturating_add_signed(tile * TILE as i64).clamp(range.start, range.end);
    let heights = height(first - 1)..height(first + blocks.len() as i64 + 1);
    if heights.is_empty() {
        return blocks.fill(Block::zeroed());
    }
    let (mut tiles, mut next) = (sum.frequencies.tiles(heights), first - 1);
    let mut taps = Taps([[[0; (BATCH + 2) * LANES]; 2]; TAPS]);
    for (i, blocks) in blocks.chunks_mut(BATCH).enumerate() {
        // Each batch begins with the last two tiles of the one before.
        let kept = if i == 0 { 0 } else { 2 };
        for parts in taps.0.as_flattened_mut() {
            let last: [i64; 2 * LANES] = *parts.last_chunk().expect("it holds two tiles");
            parts[..2 * LANES].copy_from_slice(&last);
        }
        for at in (kept * LANES..(blocks.len() + 2) * LANES).step_by(LANES) {
            match (next >= 0).then(|| tiles.next()).flatten() {
                Some(tile) => scheme.taps(
                    simd,
                    sum,
                    &tile,
                    #[inline(always)]
                    |i, block| taps.set(i, at, block),
                ),
                None => (0..TAPS).for_each(|i| taps.set(i, at, Block::zeroed())),
            }
            next += 1;
        }
        for (i, block) in blocks.iter_mut().enumerate() {
            let mut value = Block::zeroed().load::<S, E::Numbers>(simd);
            for (j, tap) in taps.0.iter().enumerate() {
                let (at, mut shifted) = ((i + 1) * LANES + TAPS / 2 - 1 - j, Block::zeroed());
                (0..2).for_each(|part| shifted.0[part].copy_from_slice(&tap[part][at..at + LANES]));
                value = value + shifted.load::<S, E::Numbers>(simd);
            }
            *block = finish(value);
        }
    }
}
