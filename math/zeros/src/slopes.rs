//! The residues i·e^{iθ(γ)}/Z′(γ) of a block's zeros, from the slopes of their cells' polynomials, eight at a time.
//!
//! docs/mathematics/derivatives.md#from-a-cell derives the errors.

use std::ops::Range;

use psibound_numerics::rounding::TURN;
use psibound_numerics::simd::*;
use psibound_numerics::{Bound, ComplexExp, ORDER, horner, vectorize};

use crate::block::{Block, Frame};
use crate::residues::{Eight, Residue, lanes};
use crate::roots::gather;
use crate::sampling::Sampling;
use crate::stencils::{COARSE_SINGLES, REACH, STENCIL};
use crate::stretch::Search;
use crate::{Height, Zero, hardy_z, theta};

/// Bernstein's inequality is used up to here in u.
const FARTHEST: f64 = 1.05;
/// More than θ̃ grows for each unit of u.
const PHASE_RATE: f64 = 0.4;
/// Covers the roundings in an error's own formula.
const RAISED: f64 = 1.0001;
/// The coefficients of a coarse cell's polynomial.
const COARSE_ORDER: usize = 8;

/// What the residues of one block share.
pub struct Slopes<'a> {
    block: &'a Block,
    frame: &'a Frame,
    exp: &'static ComplexExp,
    /// The height of one unit of u, and one over that.
    unit: f64,
    per_height: f64,
    /// How far rounding can move a zero, in u.
    shift: f64,
    /// The degree of a Taylor polynomial of f on a cell, and its distance from f.
    degree: f64,
    taylor: f64,
    /// How far that polynomial's slope in u can be from Z's.
    slope: f64,
    /// The error of e^{iθ} at a given point, and the round-off of a residue.
    turn: f64,
    /// A slope with a greater relative error is left to a finer method.
    most: f64,
}

impl<'a> Slopes<'a> {
    pub fn new(block: &'a Block) -> Self {
        let frame = block.frame.as_ref().expect("the block was sampled");
        let Frame { sampling, phase, span, .. } = frame;
        let (order, most) =
            if block.search == Search::Coarse { (COARSE_ORDER, 0.125) } else { (ORDER, 0.004) };
        let (unit, degree) = (sampling.stretch.step() / 2.0, order + 1);
        let next =
            over_factorial(sampling.derivative(degree + 1), degree + 1) * Bound::new(unit).pow(degree + 1);
        let slope =
            next * Bound::new(REACH).pow(degree) * (degree + 1) as f64 + remainder_slope(sampling) * unit;
        let exp = ComplexExp::get();
        let turn = phase.error_anywhere() * TURN + theta::series_error(sampling.lowest) + exp.error();
        Self {
            block,
            frame,
            exp,
            unit,
            per_height: 1.0 / unit,
            shift: (Bound::ROUNDING * 8.0 * *span as f64).get(),
            degree: degree as f64,
            taylor: (next * Bound::new(REACH).pow(degree + 1)).get(),
            slope: slope.get(),
            turn: (turn + Bound::ROUNDING * 4.0).get(),
            most,
        }
    }

    /// What offsets are counted from.
    pub fn centre(&self) -> Height {
        self.frame.centre
    }

    /// Appends the residues of a fine block's zeros. Those not inside its `heights` stay unknown.
    pub fn append(&self, zeros: &[Zero], heights: Range<Height>, residues: &mut Vec<Residue>) {
        const BITS: u32 = 36;
        const UNIT: f64 = 1.0 / (1u64 << BITS) as f64;
        let centre = self.centre().scaled(BITS).cast_signed();
        let offset = |zero: &Zero| {
            let height = zero.height().clamp(heights.start, heights.end);
            (height.scaled(BITS).cast_signed() - centre) as i64 as f64 * UNIT
        };
        vectorize!(simd => for zeros in zeros.chunks(LANES) {
            let radii = lanes(simd, zeros, |zero| zero.radius().get() + UNIT);
            let (c, errors) = self.finely(lanes(simd, zeros, offset), radii);
            residues.extend(zeros.iter().enumerate().map(|(lane, zero)| {
                let value = Complex { re: c.re[lane], im: c.im[lane] };
                let is_inside = heights.start < zero.lo && zero.hi <= heights.end;
                if is_inside { Residue { value, error: Bound::new(errors[lane]) } } else { Residue::unknown() }
            }));
        })
    }

    #[inline(always)]
    fn finely<S: Simd>(&self, offsets: f64x8<S>, radii: f64x8<S>) -> Eight<S> {
        let (simd, (x, cells)) = (offsets.simd, self.locate(offsets));
        let taps = gather::<S, f64x8<S>, 12>(simd, &self.block.samples, &cells);
        let taps = taps.as_flattened();
        let p = STENCIL.fit(
            simd,
            #[inline(always)]
            |i| (taps[11 - i], taps[12 + i]),
        );
        residues(self.sizes(p, f64x8::splat(simd, self.block.error.get()), x, radii), self.turns(x))
    }

    /// For zeros inside a coarse block, within `radii` of `offsets`. Both may carry one rounding. The error of a
    /// residue that is in doubt is infinite.
    ///
    /// The groups take each step together, so that the processor can overlap their chains of products.
    #[inline(always)]
    pub fn coarsely<S: Simd, const GROUPS: usize>(
        &self,
        offsets: &[f64x8<S>; GROUPS],
        radii: &[f64x8<S>; GROUPS],
    ) -> [Eight<S>; GROUPS] {
        let (simd, stencil) = (offsets[0].simd, &*COARSE_SINGLES);
        let (zero, single) = (f64x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
        let mut places = [(zero, [0; LANES]); GROUPS];
        for (place, &offsets) in places.iter_mut().zip(offsets) {
            *place = self.locate(offsets);
        }
        let mut fits = [([single; COARSE_ORDER], single); GROUPS];
        for (fit, (_, cells)) in fits.iter_mut().zip(&places) {
            let taps = gather::<S, f32x8<S>, 8>(simd, &self.block.singles, cells);
            *fit = stencil.fit(simd, taps.as_flattened(), self.block.error);
        }
        let mut sizes = [[zero; 2]; GROUPS];
        for i in 0..GROUPS {
            sizes[i] = self.sizes(fits[i].0, fits[i].1, places[i].0, radii[i]);
        }
        let mut found = [(Complex { re: zero, im: zero }, zero); GROUPS];
        for i in 0..GROUPS {
            found[i] = residues(sizes[i], self.turns(places[i].0));
        }
        found
    }

    /// The offsets in samples, and their cells.
    #[inline(always)]
    fn locate<S: Simd>(&self, offsets: f64x8<S>) -> (f64x8<S>, [u32; LANES]) {
        let x = offsets * (self.per_height / 2.0);
        (x, to_integers(x.floor() + self.frame.extent as f64).to_array().map(|cell| cell as u32))
    }

    /// e^{iθ̃}.
    #[inline(always)]
    fn turns<S: Simd>(&self, x: f64x8<S>) -> Complex<f64x8<S>> {
        self.exp.at(self.frame.phase.at(x * (1.0 / self.frame.span as f64)))
    }

    /// 1/Z′ and the residues' errors, from the cells' polynomials, which are within `error` of f.
    #[inline(always)]
    fn sizes<S: Simd, V: Reals<S>, const N: usize>(
        &self,
        p: [V; N],
        error: V,
        x: f64x8<S>,
        radii: f64x8<S>,
    ) -> [f64x8<S>; 2] {
        let (simd, u, radius) =
            (x.simd, (x - x.floor()).fms(2.0, 1.0), radii.fma(self.per_height, self.shift));
        let (far, zero) = (u.abs() + radius, f64x8::splat(simd, 0.0));
        // p′ at u, and a bound on p″ up to `far`.
        let (mut derivative, mut bend) = ([zero; N], zero);
        for j in (1..N).rev() {
            derivative[j] = p[j].doubles() * j as f64;
            if j > 1 {
                bend = bend.fma(far, derivative[j].abs() * (j - 1) as f64);
            }
        }
        let inverse = f64x8::splat(simd, 1.0) / horner(&derivative[1..], u);

        let bernstein = (error.doubles() + self.taylor) * self.degree / (-far).fma(far, REACH * REACH).sqrt();
        let round_off = bend.fma(FARTHEST, derivative[1].abs()) * (N as f64 * Bound::ROUNDING.get());
        let share = (bend.fma(radius, self.slope) + bernstein + round_off) * inverse.abs();
        let relative = share.fma(share + share, share) + radius.fma(PHASE_RATE, self.turn);

        let (size, is_sure) = (inverse * self.unit, share.simd_le(self.most) & far.simd_le(FARTHEST));
        [size, is_sure.select(size.abs() * relative * RAISED, f64x8::splat(simd, f64::INFINITY))]
    }
}

#[inline(always)]
fn residues<S: Simd>([sizes, errors]: [f64x8<S>; 2], turns: Complex<f64x8<S>>) -> Eight<S> {
    (Complex { re: -turns.im, im: turns.re }.scaled(sizes), errors)
}

fn over_factorial(bound: Bound, n: usize) -> Bound {
    (1..=n).fold(bound, |bound, i| bound / i as f64)
}

/// A bound on Z′ − f′ in the stretch. Only the value of Z − f is known to be small, so this is Markov's inequality for
/// a Taylor polynomial of it on a short range.
fn remainder_slope(sampling: &Sampling) -> Bound {
    const DEGREE: usize = 15;
    let highest = hardy_z::derivative(sampling.stretch.end, DEGREE + 1) + sampling.derivative(DEGREE + 1);
    let on_range = |parts: u32| {
        // The range is 2/parts long.
        let taylor =
            over_factorial(highest, DEGREE + 1) * (Bound::new(1.0) / f64::from(parts)).pow(DEGREE + 1);
        ((sampling.formula + taylor) * (DEGREE * DEGREE) as f64 + taylor * (DEGREE + 1) as f64)
            * f64::from(parts)
    };
    (24..=64).step_by(8).map(on_range).fold(Bound::new(f64::INFINITY), Bound::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::segment::Generator;
    use crate::stretch::Stretch;
    use crate::{differences, roots};
    use psibound_numerics::Interval;

    fn apart(a: Complex<f64>, b: Complex<f64>) -> f64 {
        (a.re - b.re).hypot(a.im - b.im)
    }

    /// Each zero is moved to both ends of its interval, where the bend counts most.
    #[test]
    fn each_coarse_residue_holds_the_fine_one_or_is_in_doubt() {
        let (generator, mut worst, mut doubts) = (Generator::new(130_000), 0.0f64, 0);
        // The second has the border of two stretches in it, and the third a close pair.
        for start in [1 << 22, 6_282_000, 388_858_000, 100_000_000_000] {
            let (from, to) = (Height::new(start), Height::new(start + 2000));
            let (segment, residues) = generator.find(from, to, true).unwrap();
            generator.each_block(from, to, Search::Coarse, |block, heights| {
                let slopes = Slopes::new(block);
                let inside =
                    segment.zeros.iter().zip(&residues).filter(|(zero, _)| heights.contains(&zero.lo));
                for (zero, fine) in inside {
                    let offset = (zero.height().exact() - slopes.centre().exact()).approximate();
                    let moves =
                        f64x8::load_array(PORTABLE, [0.0, 0.0, 1e-7, -1e-7, 1e-5, -1e-5, 1e-3, -1e-3]);
                    let [(c, errors)] =
                        slopes.coarsely(&[moves + offset], &[moves.abs() + (zero.radius() + 1e-10).get()]);
                    for lane in 0..LANES {
                        let found = apart(Complex { re: c.re[lane], im: c.im[lane] }, fine.value);
                        worst = worst.max((found - fine.error.get()) / errors[lane]);
                    }
                    doubts += usize::from(errors[4].is_infinite());
                }
            });
        }
        assert!((0.5..=1.0).contains(&worst) && doubts == 2, "{worst} {doubts}");
    }

    /// Gabcke's remainder is largest in the first stretches, and jumps at their borders.
    #[test]
    fn fine_residues_agree_with_differences_on_both_sides_of_a_new_term() {
        for m in [14, 15, 110] {
            let border = Stretch::start(m).whole();
            let (segment, residues) =
                Generator::new(120).find(Height::new(border - 1), Height::new(border + 2), true).unwrap();
            assert!(!residues.is_empty());
            for (&zero, residue) in segment.zeros.iter().zip(residues) {
                let precise = differences::residue(zero).unwrap();
                assert!(precise.error < residue.error && residue.error.get() < 1e-6, "{m}: {residue:?}");
                assert!(apart(precise.value, residue.value) <= residue.error.get(), "{m}");
            }
        }
    }

    #[test]
    fn a_zero_outside_the_block_or_with_a_small_dip_stays_unknown() {
        let (from, to, mut zeros) = (Height::new(7004), Height::new(7007), Vec::new());
        let (mut block, logs) = (Block::default(), crate::dirichlet_terms::Logs::new(40));
        block.sample(&logs, &Sampling::of(Stretch::above(from, Search::Fine)), from, to);
        block.error = Bound::new(1e-4);
        roots::find(&block, &mut zeros);
        let mut residues = Vec::new();
        Slopes::new(&block).append(&zeros, from..to, &mut residues);
        for (zero, residue) in zeros.iter().zip(residues) {
            let is_lehmers = zero.lo.whole() == 7005;
            let is_outside = !(from..to).contains(&zero.lo);
            assert_eq!(residue.error.get().is_infinite(), is_lehmers || is_outside, "{}", zero.lo);
        }
    }

    #[test]
    fn the_constants_exceed_what_they_stand_for() {
        // The ratio of the logarithms falls as m grows from 13.
        let beyond = Interval::from(14.125).ln() / Interval::from(14).ln();
        assert!(beyond.upper() < 1.01 && (Interval::pi() / 8 * 1.01).upper() < PHASE_RATE);
        assert!((Interval::from(REACH).pow(2) - Interval::from(FARTHEST).pow(2)).lower() > 0.026);
    }
}
