//! The zeros in a block, eight cells at a time.
//!
//! Only the sign changes are proved here. Which cells to look at, and how to solve, are heuristics:
//! a zero that they miss fails Turing's count.

use psibound_numerics::simd::*;
use psibound_numerics::{Stencil, horner, vectorize};

use crate::Zero;
use crate::block::{Block, COARSE_STENCIL, MARGIN, POSITION_BITS, REACH, STENCIL, STEPS, Search};
use crate::cell::Cell;

/// Groups that take each step together, so that the processor can overlap their chains of products.
const GROUPS: usize = 8;

/// Eight cells: their polynomials and samples, a guess at a root, and one over the slope there.
#[derive(Clone, Copy)]
struct Group<S: Simd, const N: usize> {
    p: [f64x8<S>; N],
    left: f64x8<S>,
    right: f64x8<S>,
    u: f64x8<S>,
    inverse: f64x8<S>,
}

/// What takes the zeros of a block, in order.
pub trait Sink {
    fn push(&mut self, zero: Zero);
    /// Turns the ends of intervals, in steps of u, into what [`Self::push_in`] takes.
    fn ends<S: Simd>(&self, lo: f64x8<S>, hi: f64x8<S>) -> [i64x8<S>; 2];
    fn push_in(&mut self, block: &Block, cell: u32, lo: i64, hi: i64);
}

impl Sink for Vec<Zero> {
    fn push(&mut self, zero: Zero) {
        self.push(zero);
    }

    #[inline(always)]
    fn ends<S: Simd>(&self, lo: f64x8<S>, hi: f64x8<S>) -> [i64x8<S>; 2] {
        [to_integers(lo), to_integers(hi)]
    }

    #[inline(always)]
    fn push_in(&mut self, block: &Block, cell: u32, lo: i64, hi: i64) {
        self.push(Zero { lo: block.height(middle(cell) + lo), hi: block.height(middle(cell) + hi) });
    }
}

/// The position of a cell's u = 0.
#[inline(always)]
fn middle(cell: u32) -> i64 {
    (2 * i64::from(cell) + 1) << (POSITION_BITS - 1)
}

/// Appends the zeros of a fine or thorough block.
pub fn find(block: &Block, zeros: &mut Vec<Zero>) {
    assert!(block.search != Search::Coarse);
    vectorize!(simd => find_with(simd, block, &STENCIL, zeros))
}

pub fn find_coarsely(block: &Block, zeros: &mut impl Sink) {
    assert!(block.search == Search::Coarse);
    vectorize!(simd => find_with(simd, block, &COARSE_STENCIL, zeros))
}

#[inline(always)]
fn find_with<S: Simd, const HALF: usize, const N: usize>(
    simd: S,
    block: &Block,
    stencil: &Stencil<HALF, N>,
    zeros: &mut impl Sink,
) {
    let thorough = block.search == Search::Thorough;
    let (end, mut cells) = (block.samples.len() - MARGIN, Vec::with_capacity(block.samples.len() / 2));
    for first in (MARGIN..end).step_by(64) {
        let mut bits = 0;
        for at in (first..end.min(first + 64)).step_by(LANES) {
            bits |= if thorough { 0xff } else { candidates(simd, &block.samples, at) } << (at - first);
        }
        while bits != 0 {
            cells.push(first as u32 + bits.trailing_zeros());
            bits &= bits - 1;
        }
    }
    let zero = f64x8::splat(simd, 0.0);
    let mut groups = [Group { p: [zero; N], left: zero, right: zero, u: zero, inverse: zero }; GROUPS];
    let mut taps = [[zero; LANES]; 3];
    for cells in cells.chunks(GROUPS * LANES) {
        let groups = &mut groups[..cells.len().div_ceil(LANES)];
        for (group, cells) in groups.iter_mut().zip(cells.chunks(LANES)) {
            gather::<S, HALF>(simd, &block.samples, cells, &mut taps);
            group.fit(simd, stencil, taps.as_flattened());
        }
        for _ in 0..3 {
            for group in groups.iter_mut() {
                group.improve();
            }
        }
        for (group, cells) in groups.iter().zip(cells.chunks(LANES)) {
            group.prove(block, cells, zeros);
        }
    }
}

/// Cells with a sign change, or with a dip that could hide a pair. Were Z a parabola with the second
/// difference d, such a cell's samples would be below d/8 and d/2; this allows twice as much.
#[inline(always)]
fn candidates<S: Simd>(simd: S, samples: &[f64], at: usize) -> u64 {
    let (left, right) = (load(simd, samples, at), load(simd, samples, at + 1));
    let (before, after) = (load(simd, samples, at - 1), load(simd, samples, at + 2));
    let bend = (before + right - left * 2.0).abs().max((left + after - right * 2.0).abs());
    let dip = (left.abs().min(right.abs()) * 4.0).simd_lt(bend) & left.abs().max(right.abs()).simd_lt(bend);
    (dip | (left.simd_lt(0.0) ^ right.simd_lt(0.0))).to_bitmask()
}

/// The samples around up to eight cells, one cell to a lane.
#[inline(always)]
fn gather<S: Simd, const HALF: usize>(
    simd: S,
    samples: &[f64],
    cells: &[u32],
    taps: &mut [[f64x8<S>; LANES]; 3],
) {
    let mut around: [&[f64]; LANES] = [&[]; LANES];
    for (lane, around) in around.iter_mut().enumerate() {
        *around = &samples[cells[lane.min(cells.len() - 1)] as usize + 1 - HALF..][..2 * HALF];
    }
    for (part, taps) in taps[..2 * HALF / LANES].iter_mut().enumerate() {
        let mut rows = [f64x8::splat(simd, 0.0); LANES];
        (0..LANES).for_each(|lane| rows[lane] = load(simd, around[lane], part * LANES));
        *taps = transpose(rows);
    }
}

impl<S: Simd, const N: usize> Group<S, N> {
    #[inline(always)]
    fn fit<const HALF: usize>(&mut self, simd: S, stencil: &Stencil<HALF, N>, taps: &[f64x8<S>]) {
        let p = stencil.fit(
            simd,
            #[inline(always)]
            |i| (taps[HALF - 1 - i], taps[HALF + i]),
        );
        let (left, right) = (taps[HALF - 1], taps[HALF]);

        // Start from the root of the parabola through both samples.
        let (constant, slope) = ((left + right) * 0.5 - p[2], (right - left) * 0.5);
        let root = (slope * slope - p[2] * constant * 4.0).abs().sqrt().copysign(slope);
        (self.p, self.left, self.right, self.u) = (p, left, right, constant * -2.0 / (slope + root));
    }

    /// A step of Newton's method.
    #[inline(always)]
    fn improve(&mut self) {
        let (mut value, mut derivative) = (self.p[N - 1], f64x8::splat(self.u.simd, 0.0));
        for &c in self.p[..N - 1].iter().rev() {
            (value, derivative) = (value.fma(self.u, c), derivative.fma(self.u, value));
        }
        self.inverse = f64x8::splat(self.u.simd, 1.0) / derivative;
        self.u -= value * self.inverse;
    }

    /// Appends the cells' zeros.
    #[inline(always)]
    fn prove(&self, block: &Block, cells: &[u32], zeros: &mut impl Sink) {
        let (&Self { ref p, left, right, u, inverse }, zero) = (self, f64x8::splat(self.u.simd, 0.0));
        let error = block.error.get();
        let (centre, radius) =
            ((u * STEPS).round_ties_even(), (inverse.abs() * (1.1 * error * STEPS)).round_ties_even() + 2.0);
        let (lo, hi) = (centre - radius, centre + radius);
        let (below, above) = (horner(p, lo / STEPS), horner(p, hi / STEPS));
        let rises = below.simd_lt(-error) & above.simd_gt(error);
        let falls = below.simd_gt(error) & above.simd_lt(-error);
        let proved = (rises | falls) & (centre.abs() + radius).simd_le(REACH * STEPS);

        // A monotone or convex cell has one root if its samples differ in sign.
        let (mut first, mut second) = (p[2].abs() * 2.0, zero);
        for (j, c) in p.iter().enumerate().skip(3) {
            first = c.abs().fma(j as f64, first);
            second = c.abs().fma((j * (j - 1) / 2) as f64, second);
        }
        let (monotone, convex) = (p[1].abs().simd_gt(first), p[2].abs().simd_gt(second));
        let crosses = left.simd_lt(0.0) ^ right.simd_lt(0.0);
        let single = (crosses & (monotone | convex) & proved & u.abs().simd_le(1.0)).to_bitmask();
        let empty = (!crosses & (monotone | (convex & (p[2] * left).simd_lt(0.0)))).to_bitmask();

        let [lo, hi] = zeros.ends(lo, hi);
        let (lo, hi) = (lo.to_array(), hi.to_array());
        for (lane, &cell) in cells.iter().enumerate().take(LANES) {
            if single >> lane & 1 == 1 {
                zeros.push_in(block, cell, lo[lane], hi[lane]);
            } else if empty >> lane & 1 == 0 {
                let polynomial: &[f64; N] = &std::array::from_fn(|j| p[j][lane]);
                let cell = Cell { block, middle: middle(cell), polynomial, ends: [left[lane], right[lane]] };
                cell.find(|zero| zeros.push(zero));
            }
        }
    }
}
