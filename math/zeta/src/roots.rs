//! The zeros in a block, eight cells at a time.
//!
//! Only the sign changes are proved here. Which cells to look at, and how to solve, are heuristics:
//! a zero that they miss fails Turing's count.

use psibound_numerics::simd::*;
use psibound_numerics::{horner, vectorize};

use crate::Zero;
use crate::block::{Block, COARSE_SINGLES, MARGIN, POSITION_BITS, REACH, STENCIL, STEPS, Search};
use crate::cell::Cell;

/// Groups that take each step together, so that the processor can overlap their chains of products.
const GROUPS: usize = 8;
/// Cells whose marks fill a word.
const WORD: usize = u64::BITS as usize;

/// Eight cells: their polynomials with their errors, their samples, a guess at a root, and one over the slope there.
#[derive(Clone, Copy)]
struct Group<V, const N: usize> {
    p: [V; N],
    error: V,
    left: V,
    right: V,
    u: V,
    inverse: V,
}

/// How a search solves for a root.
#[derive(Clone, Copy)]
struct Newton {
    steps: usize,
    /// Its interval is this many times as long as the error needs, and this much longer in u on each side.
    stretch: f64,
    spare: f64,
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
    const NEWTON: Newton = Newton { steps: 3, stretch: 1.1, spare: 2.0 / STEPS };
    assert!(block.search != Search::Coarse);
    let (stencil, error) = (&*STENCIL, block.error.get());
    vectorize!(simd => find_with::<_, _, 12, _>(simd, block, &block.samples, NEWTON, zeros, #[inline(always)] |taps| {
        (stencil.fit(simd, #[inline(always)] |i| (taps[11 - i], taps[12 + i])), f64x8::splat(simd, error))
    }))
}

pub fn find_coarsely(block: &Block, zeros: &mut impl Sink) {
    const NEWTON: Newton = Newton { steps: 2, stretch: 1.1, spare: f32::EPSILON as f64 };
    assert!(block.search == Search::Coarse);
    let (stencil, error) = (&*COARSE_SINGLES, block.error);
    vectorize!(simd => find_with::<_, _, 8, _>(simd, block, &block.singles, NEWTON, zeros, #[inline(always)] |taps| {
        stencil.fit(simd, taps, error)
    }))
}

/// From the `HALF` samples on each side of eight cells, `fit` gives their polynomials and the errors of those.
#[inline(always)]
fn find_with<S: Simd, V: Reals<S>, const HALF: usize, const N: usize>(
    simd: S,
    block: &Block,
    samples: &[V::Element],
    newton: Newton,
    zeros: &mut impl Sink,
    fit: impl Fn(&[V]) -> ([V; N], V),
) {
    let thorough = block.search == Search::Thorough;
    let (end, zero) = (samples.len() - MARGIN, V::constant(simd, 0.0));
    let mut groups =
        [Group { p: [zero; N], error: zero, left: zero, right: zero, u: zero, inverse: zero }; GROUPS];
    let (mut taps, mut cells, mut count) = ([[zero; LANES]; 3], [0; GROUPS * LANES + WORD], 0);
    for first in (MARGIN..end).step_by(WORD) {
        let mut bits = 0;
        for at in (first..end.min(first + WORD)).step_by(LANES) {
            bits |= if thorough { 0xff } else { candidates::<S, V>(simd, samples, at) } << (at - first);
        }
        while bits != 0 {
            cells[count] = first as u32 + bits.trailing_zeros();
            (count, bits) = (count + 1, bits & (bits - 1));
        }
        while count >= GROUPS * LANES || (count > 0 && first + WORD >= end) {
            let batch = &cells[..count.min(GROUPS * LANES)];
            let groups = &mut groups[..batch.len().div_ceil(LANES)];
            for (group, cells) in groups.iter_mut().zip(batch.chunks(LANES)) {
                gather::<S, V, HALF>(simd, samples, cells, &mut taps);
                let taps = taps.as_flattened();
                group.start(fit(taps), taps[HALF - 1], taps[HALF]);
            }
            for _ in 0..newton.steps {
                for group in groups.iter_mut() {
                    group.improve();
                }
            }
            for (group, cells) in groups.iter().zip(batch.chunks(LANES)) {
                group.prove(block, newton, cells, zeros);
            }
            count -= batch.len();
            cells.copy_within(GROUPS * LANES.., 0);
        }
    }
}

/// Cells with a sign change, or with a dip that could hide a pair. Were Z a parabola with the second
/// difference d, such a cell's samples would be below d/8 and d/2; this allows twice as much.
#[inline(always)]
fn candidates<S: Simd, V: Reals<S>>(simd: S, samples: &[V::Element], at: usize) -> u64 {
    let (samples, zero) = (&samples[at - 1..at + 2 + LANES], V::constant(simd, 0.0));
    let (left, right) =
        (V::from_slice(simd, &samples[1..][..LANES]), V::from_slice(simd, &samples[2..][..LANES]));
    let (before, after) = (V::from_slice(simd, &samples[..LANES]), V::from_slice(simd, &samples[3..]));
    let bend = (before + right - (left + left)).abs().max((left + after - (right + right)).abs());
    let (least, most) = (left.abs().min(right.abs()), left.abs().max(right.abs()));
    let dip = (least * V::constant(simd, 4.0)).simd_lt(bend) & most.simd_lt(bend);
    (dip | (left.simd_lt(zero) ^ right.simd_lt(zero))).to_bitmask()
}

/// The samples around up to eight cells, one cell to a lane.
#[inline(always)]
fn gather<S: Simd, V: Reals<S>, const HALF: usize>(
    simd: S,
    samples: &[V::Element],
    cells: &[u32],
    taps: &mut [[V; LANES]; 3],
) {
    let mut around: [&[V::Element]; LANES] = [&[]; LANES];
    for (lane, around) in around.iter_mut().enumerate() {
        *around = &samples[cells[lane.min(cells.len() - 1)] as usize + 1 - HALF..][..2 * HALF];
    }
    for (part, taps) in taps[..2 * HALF / LANES].iter_mut().enumerate() {
        *taps = V::columns(simd, &around, part * LANES);
    }
}

impl<V, const N: usize> Group<V, N> {
    /// From the root of the parabola through both samples.
    #[inline(always)]
    fn start<S: Simd>(&mut self, (p, error): ([V; N], V), left: V, right: V)
    where
        V: Reals<S>,
    {
        let simd = left.token();
        let half = V::constant(simd, 0.5);
        let (constant, slope) = ((left + right) * half - p[2], (right - left) * half);
        let root = (slope * slope - p[2] * constant * V::constant(simd, 4.0)).abs().sqrt().copysign(slope);
        let u = constant * V::constant(simd, -2.0) / (slope + root);
        (self.p, self.error, self.left, self.right, self.u) = (p, error, left, right, u);
    }

    /// A step of Newton's method.
    #[inline(always)]
    fn improve<S: Simd>(&mut self)
    where
        V: Reals<S>,
    {
        let (mut value, mut derivative) = (self.p[N - 1].fma(self.u, self.p[N - 2]), self.p[N - 1]);
        for &c in self.p[..N - 2].iter().rev() {
            (value, derivative) = (value.fma(self.u, c), derivative.fma(self.u, value));
        }
        self.inverse = V::constant(self.u.token(), 1.0) / derivative;
        self.u -= value * self.inverse;
    }

    /// Appends the cells' zeros.
    #[inline(always)]
    fn prove<S: Simd>(&self, block: &Block, newton: Newton, cells: &[u32], zeros: &mut impl Sink)
    where
        V: Reals<S>,
    {
        let (&Self { ref p, error, left, right, u, inverse }, simd) = (self, self.u.token());
        let (zero, steps, step) =
            (V::constant(simd, 0.0), V::constant(simd, STEPS), V::constant(simd, 1.0 / STEPS));
        let radius = (inverse.abs() * (V::constant(simd, newton.stretch) * error * steps)).round_ties_even();
        let (centre, radius) =
            ((u * steps).round_ties_even(), radius + V::constant(simd, newton.spare * STEPS));
        let (lo, hi) = (centre - radius, centre + radius);
        let (below, above) = (horner(p, lo * step), horner(p, hi * step));
        let rises = below.simd_lt(-error) & above.simd_gt(error);
        let falls = below.simd_gt(error) & above.simd_lt(-error);
        let proved = (rises | falls) & (centre.abs() + radius).simd_le(V::constant(simd, REACH * STEPS));

        // A monotone or convex cell has one root if its samples differ in sign.
        let (mut first, mut second) = (p[2].abs() + p[2].abs(), zero);
        for (j, c) in (3..N).zip(&p[3..]) {
            first = c.abs().fma(V::constant(simd, j as f64), first);
            second = c.abs().fma(V::constant(simd, (j * (j - 1) / 2) as f64), second);
        }
        let (monotone, convex) = (p[1].abs().simd_gt(first), p[2].abs().simd_gt(second));
        let (crosses, inside) =
            (left.simd_lt(zero) ^ right.simd_lt(zero), u.abs().simd_le(V::constant(simd, 1.0)));
        let single = (crosses & (monotone | convex) & proved & inside).to_bitmask();
        let empty = (!crosses & (monotone | (convex & (p[2] * left).simd_lt(zero)))).to_bitmask();

        let [lo, hi] = zeros.ends(lo.doubles(), hi.doubles());
        let (lo, hi) = (lo.to_array(), hi.to_array());
        for (lane, &cell) in cells.iter().enumerate().take(LANES) {
            if single >> lane & 1 == 1 {
                zeros.push_in(block, cell, lo[lane], hi[lane]);
            } else if empty >> lane & 1 == 0 {
                let mut polynomial = [0.0; N];
                for (double, c) in polynomial.iter_mut().zip(p) {
                    *double = c.doubles()[lane];
                }
                let (error, ends) = (error.doubles()[lane], [left.doubles()[lane], right.doubles()[lane]]);
                let cell = Cell { block, middle: middle(cell), polynomial: &polynomial, error, ends };
                cell.find(|zero| zeros.push(zero));
            }
        }
    }
}
