//! G(y) = Σ weight(γ)·e^{iγy} over packed frequencies γ, and its value at one point by direct summation.

use std::ops::Range;

use rayon::prelude::*;

use crate::frequencies::{CELL, MOST_LAYERS, TILE, Tile};
use crate::simd::*;
use crate::{Bound, Circle, Frequencies, Interval, Part, Weight};

/// The frequencies that one thread takes at a time. Fixed, so that the threads do not change a bit.
pub(crate) const CHUNK: u64 = 256 * TILE;

/// A trigonometric sum. Its terms are the packed frequencies, and the doubles that the weight gives.
pub struct Sum<'a, W> {
    pub(crate) frequencies: &'a Frequencies,
    pub(crate) range: Range<u64>,
    pub(crate) weight: W,
}

/// A sum's value at a point.
pub struct Value {
    /// The point.
    pub y: Interval,
    /// The real part.
    pub re: Interval,
    /// The imaginary part.
    pub im: Interval,
}

impl<'a, W: Weight> Sum<'a, W> {
    /// The sum over the frequencies in `range`, whose ends are multiples of [`TILE`].
    pub fn new(frequencies: &'a Frequencies, range: Range<u64>, weight: W) -> Self {
        assert!(range.start.is_multiple_of(TILE) && range.end.is_multiple_of(TILE));
        assert!(!range.is_empty() && frequencies.covers(&range));
        Self { frequencies, range, weight }
    }

    /// The least e with the weight's ceiling on a tile below 2ᵉ.
    #[inline(always)]
    pub(crate) fn exponent(&self, tile: &Tile) -> i32 {
        (self.weight.ceiling(tile.start as f64).to_bits() >> 52) as i32 - 1022
    }

    fn chunks(&self) -> impl IndexedParallelIterator<Item = Range<u64>> {
        let Range { start, end } = self.range;
        let chunk = move |i: usize| start + i as u64 * CHUNK..end.min(start + (i as u64 + 1) * CHUNK);
        (0..(end - start).div_ceil(CHUNK) as usize).into_par_iter().map(chunk)
    }

    /// Σ 2ᵉ over all places in all layers: a bound on Σ|weight|, to which errors are proportional.
    pub fn mass(&self) -> Bound {
        let of_tile =
            |tile: Tile| Bound::power_of_two(self.exponent(&tile)).get() * (LANES * tile.layers.len()) as f64;
        let of_chunk =
            |chunk| Bound::rounded(self.frequencies.tiles(chunk).map(of_tile).sum(), (CHUNK / TILE) as usize);
        self.chunks().map(of_chunk).collect::<Vec<_>>().into_iter().sum()
    }

    /// The value at a point within 10⁻¹² of `y`, for 0 ≤ y ≤ 100. At a [`Peak`](crate::Peak) it is the very
    /// point that was interpolated.
    pub fn near(&self, y: f64) -> Value {
        assert!((0.0..=100.0).contains(&y));
        // Turns a cell, with 46 fractional bits. The last six are cleared, which snaps it to any lattice.
        let x = ((y * CELL as f64 / std::f64::consts::TAU * (1u64 << 40) as f64).round() as u64) << 6;
        let parts: Vec<_> =
            self.chunks().map(|chunk| crate::vectorize!(simd => self.add_up(simd, chunk, x))).collect();
        let total = parts.iter().fold(Complex::default(), |total, &part| total + part);

        // A phase of up to 33 turns is rounded once, and its cell's part is cut to 51 bits.
        let phase = Bound::ROUNDING * 37.0 * 6.3;
        let roundings = 3 + MOST_LAYERS + (CHUNK / TILE) as usize + LANES + parts.len();
        let error = (phase + Circle::get().error() + Bound::ROUNDING * roundings as f64) * self.mass() * 1.01;
        Value {
            y: Interval::from(x).scale(-46) * Interval::pi() * 2 / CELL,
            re: Interval::from(total.re).widen(error),
            im: Interval::from(total.im).widen(error),
        }
    }

    #[inline(always)]
    fn add_up<S: Simd>(&self, simd: S, chunk: Range<u64>, x: u64) -> Complex<f64> {
        let (circle, zero) = (Circle::get(), Complex::splat(simd, 0.0, 0.0));
        let mut total = zero;
        for tile in self.frequencies.tiles(chunk) {
            let centres = to_doubles(((tile.centres(simd) * x as i64) << 17) >> 13) / (1u64 << 51) as f64;
            let (mut sum, mut check) = (zero, Ceiling::new(simd, self.exponent(&tile)));
            for layer in tile.layers {
                let (offsets, weights) = tile.terms(simd, layer, &self.weight);
                let turns = to_doubles(offsets).mul_add_precise(x as f64 / (1u128 << 78) as f64, centres);
                check.note(weights);
                sum = sum + weights.times(circle.at(turns));
            }
            check.finish();
            total = total + sum;
        }
        Complex { re: total.re.iter().sum(), im: total.im.iter().sum() }
    }
}

impl Value {
    /// Its real part or its modulus.
    pub fn part(&self, part: Part) -> Interval {
        match part {
            Part::Real => self.re.clone(),
            Part::Modulus => {
                let (re, im) = (self.re.approximate(), self.im.approximate());
                (Interval::from(re).pow(2) + Interval::from(im).pow(2))
                    .sqrt()
                    .widen(self.re.distance(re) + self.im.distance(im))
            }
        }
    }
}

/// Checks that the weights on a tile are below 2ᵉ.
pub(crate) struct Ceiling<S: Simd> {
    square: f64,
    holds: fearless_simd::mask64x8<S>,
}

impl<S: Simd> Ceiling<S> {
    #[inline(always)]
    pub fn new(simd: S, exponent: i32) -> Self {
        let square = Bound::power_of_two(2 * exponent).get() * (1.0 - 2.0 * f64::EPSILON);
        Self { square, holds: fearless_simd::mask64x8::splat(simd, true) }
    }

    #[inline(always)]
    pub fn note(&mut self, weights: Complex<f64x8<S>>) {
        self.holds &= weights.re.mul_add_precise(weights.re, weights.im * weights.im).simd_le(self.square);
    }

    #[inline(always)]
    pub fn finish(self) {
        assert!(self.holds.all_true(), "a weight exceeds its ceiling");
    }
}
