//! G(y) = Σ weight(γ)·c·e^{iγy} over packed frequencies γ, and its value at one point by direct summation.
//!
//! The amplitude c is 1, unless the frequencies were packed with their own.

use std::ops::Range;

use fearless_simd::u8x64;
use rayon::prelude::*;

use crate::rounding::{SECOND_ORDER, TURN};
use crate::simd::*;
use crate::sums::amplitudes::Sizes;
use crate::sums::frequencies::{CELL, FREQUENCY_BITS, MOST_LAYERS, TILE, Tile};
use crate::{Bound, ComplexExp, Frequencies, Interval, Part, Weight};

/// The frequencies that one thread takes at a time. Fixed, so that the threads do not change a bit.
pub(crate) const CHUNK: u64 = 256 * TILE;

/// A trigonometric sum. Its terms are the packed frequencies and amplitudes, and the doubles that the weight gives.
pub struct Sum<'a, W> {
    pub(crate) frequencies: &'a Frequencies,
    pub(crate) range: Range<u64>,
    weight: W,
    flat_from: u64,
    pub(crate) has_amplitudes: bool,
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
        Self { frequencies, range, weight, flat_from: u64::MAX, has_amplitudes: frequencies.has_amplitudes() }
    }

    /// Another sum, in which each term from this multiple of [`TILE`] on has the weight of its cell's centre.
    #[must_use]
    pub fn flat_from(self, frequency: u64) -> Self {
        Self { flat_from: frequency, ..self }
    }

    /// Another sum, in which every amplitude is 1.
    #[must_use]
    pub fn without_amplitudes(self) -> Self {
        Self { has_amplitudes: false, ..self }
    }

    /// Calls `visit` with each layer's offsets, its converted coefficients, and whether those are known to be real. A
    /// coefficient is the weight times the amplitude, and zero in a gap.
    #[inline(always)]
    pub(crate) fn each_layer<S: Simd, V: Copy + Bytes<Bytes = u8x64<S>>>(
        &self,
        simd: S,
        tile: &Tile,
        convert: impl Fn(Complex<f64x8<S>>) -> Complex<V>,
        mut visit: impl FnMut(i64x8<S>, Complex<V>, bool),
    ) {
        let centres = to_doubles(tile.centres(simd)) * (CELL / 2) as f64;
        let mut ceiling = Ceiling::new(simd, self.weight_exponent(tile));
        if self.has_amplitudes {
            let flat = if tile.start >= self.flat_from { Some(self.weight.at(centres)) } else { None };
            for (layer, amplitudes) in tile.layers.iter().zip(tile.amplitudes()) {
                let (offsets, gaps) = layer.offsets(simd);
                let weights = match flat {
                    Some(weights) => weights,
                    None => self.weights_at(centres, offsets),
                };
                ceiling.note_unless(gaps, weights);
                visit(offsets, blank(simd, gaps, convert(weights.times(amplitudes.doubles(simd)))), false);
            }
        } else if tile.start >= self.flat_from {
            let weights = self.weight.at(centres);
            ceiling.note_unless(mask64x8::splat(simd, false), weights);
            let weights = convert(weights);
            for layer in tile.layers {
                let (offsets, gaps) = layer.offsets(simd);
                visit(offsets, blank(simd, gaps, weights), W::IS_REAL);
            }
        } else {
            for layer in tile.layers {
                let (offsets, gaps) = layer.offsets(simd);
                let weights = self.weights_at(centres, offsets);
                ceiling.note_unless(gaps, weights);
                visit(offsets, blank(simd, gaps, convert(weights)), W::IS_REAL);
            }
        }
        ceiling.finish();
    }

    #[inline(always)]
    fn weights_at<S: Simd>(&self, centres: f64x8<S>, offsets: i64x8<S>) -> Complex<f64x8<S>> {
        self.weight.at(to_doubles(offsets).fma(1.0 / f64::from(1 << FREQUENCY_BITS), centres))
    }

    /// An e with the coefficients on a tile below 2ᵉ.
    #[inline(always)]
    pub(crate) fn exponent(&self, tile: &Tile) -> i32 {
        self.weight_exponent(tile) + if self.has_amplitudes { tile.sizes().exponent() } else { 0 }
    }

    /// The least e with the weight's ceiling on a tile below 2ᵉ.
    #[inline(always)]
    fn weight_exponent(&self, tile: &Tile) -> i32 {
        (self.weight.ceiling(tile.start as f64).to_bits() >> 52) as i32 - 1022
    }

    fn chunks(&self) -> impl IndexedParallelIterator<Item = Range<u64>> {
        let Range { start, end } = self.range;
        let chunk = move |i: usize| start + i as u64 * CHUNK..end.min(start + (i as u64 + 1) * CHUNK);
        (0..(end - start).div_ceil(CHUNK) as usize).into_par_iter().with_max_len(8).map(chunk)
    }

    /// A bound on Σ|weight·c|, to which errors are proportional. It counts each weight as the power of two above its
    /// tile's ceiling. Without amplitudes, it counts the gaps in the layers too.
    pub fn mass(&self) -> Bound {
        if !self.has_amplitudes {
            return self.mass_of_places();
        }
        self.over_tiles(
            #[inline(always)]
            |tile| Bound::power_of_two(self.weight_exponent(&tile)).get() * tile.sizes().total,
        )
    }

    /// Σ 2ᵉ over all places in all layers, with each tile's [`Self::exponent`].
    pub(crate) fn mass_of_places(&self) -> Bound {
        self.over_tiles(
            #[inline(always)]
            |tile| Bound::power_of_two(self.exponent(&tile)).get() * (LANES * tile.layers.len()) as f64,
        )
    }

    fn over_tiles(&self, of_tile: impl Fn(Tile) -> f64 + Sync) -> Bound {
        let of_chunk = |chunk| {
            let mut total = 0.0;
            for strip in self.frequencies.strips(chunk) {
                for tile in strip.tiles() {
                    total += of_tile(tile);
                }
            }
            Bound::rounded(total, (CHUNK / TILE) as usize)
        };
        self.chunks().map(of_chunk).collect::<Vec<_>>().into_iter().sum()
    }

    /// Those of its amplitudes, if it has any.
    pub(crate) fn sizes(&self) -> Option<Sizes> {
        let of_chunk = |chunk| {
            let mut all = Sizes::default();
            for strip in self.frequencies.strips(chunk) {
                for tile in strip.tiles() {
                    all = all + tile.sizes();
                }
            }
            all
        };
        let chunks = self.has_amplitudes.then(|| self.chunks().map(of_chunk).collect::<Vec<_>>())?;
        chunks.into_iter().reduce(std::ops::Add::add)
    }

    /// The error of a weight's product with an amplitude, for each unit of mass.
    pub(crate) fn product_error(&self) -> Bound {
        if self.has_amplitudes { Bound::ROUNDING * 3.0 } else { Bound::ZERO }
    }

    /// The value at a point within 10⁻¹² of `y`, for 0 ≤ y ≤ 100. At a [`Peak`](crate::Peak) it is the very
    /// point that was interpolated.
    pub fn near(&self, y: f64) -> Value {
        self.near_with(ComplexExp::get(), y)
    }

    /// The same to within 2·10⁻⁸ of the mass, which is quicker.
    pub fn roughly_near(&self, y: f64) -> Value {
        self.near_with(ComplexExp::rough(), y)
    }

    fn near_with<const N: usize>(&self, exp: &ComplexExp<N>, y: f64) -> Value {
        assert!((0.0..=100.0).contains(&y));
        // Turns a cell, with 46 fractional bits. The last six are cleared, which snaps it to any sample grid.
        let x = ((y * CELL as f64 / std::f64::consts::TAU * (1u64 << 40) as f64).round() as u64) << 6;
        let parts: Vec<_> =
            self.chunks().map(|chunk| crate::vectorize!(simd => self.add_up(simd, exp, chunk, x))).collect();
        let total = parts.iter().fold(Complex::default(), |total, &part| total + part);

        // A phase of up to 33 turns is rounded once: docs/mathematics/rounding.md#direct-sums.
        let phase = Bound::ROUNDING * 37.0 * TURN;
        let roundings = 3 + MOST_LAYERS + (CHUNK / TILE) as usize + LANES + parts.len();
        let error = (phase + exp.error() + Bound::ROUNDING * roundings as f64 + self.product_error())
            * self.mass()
            * SECOND_ORDER;
        Value {
            y: Interval::from(x).scale(-46) * Interval::pi() * 2 / CELL,
            re: Interval::from(total.re).widen(error),
            im: Interval::from(total.im).widen(error),
        }
    }

    #[inline(always)]
    fn add_up<S: Simd, const N: usize>(
        &self,
        simd: S,
        exp: &ComplexExp<N>,
        chunk: Range<u64>,
        x: u64,
    ) -> Complex<f64> {
        let zero = Complex::splat(simd, 0.0, 0.0);
        let mut total = zero;
        // A flattened iterator would keep its state in memory, which can double the time of a sparse sum.
        for strip in self.frequencies.strips(chunk) {
            for tile in strip.tiles() {
                let centres = to_doubles(((tile.centres(simd) * x as i64) << 17) >> 13) / (1u64 << 51) as f64;
                let mut sum = zero;
                self.each_layer(
                    simd,
                    &tile,
                    std::convert::identity,
                    #[inline(always)]
                    |offsets, weights, is_real| {
                        let turns = to_doubles(offsets).fma(x as f64 / (1u128 << 78) as f64, centres);
                        let turn = exp.at(turns);
                        sum = sum + if is_real { turn.scaled(weights.re) } else { weights.times(turn) };
                    },
                );
                total = total + sum;
            }
        }
        Complex { re: total.re.iter().sum(), im: total.im.iter().sum() }
    }
}

/// Integers and doubles have the same bits for zero.
#[inline(always)]
fn blank<S: Simd, V: Bytes<Bytes = u8x64<S>>>(simd: S, gaps: mask64x8<S>, value: Complex<V>) -> Complex<V> {
    let zero = i64x8::splat(simd, 0);
    Complex {
        re: gaps.select(zero, value.re.bitcast()).bitcast(),
        im: gaps.select(zero, value.im.bitcast()).bitcast(),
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
struct Ceiling<S: Simd> {
    square: f64,
    holds: mask64x8<S>,
}

impl<S: Simd> Ceiling<S> {
    #[inline(always)]
    fn new(simd: S, exponent: i32) -> Self {
        let square = Bound::power_of_two(2 * exponent).get() * (1.0 - 2.0 * f64::EPSILON);
        Self { square, holds: mask64x8::splat(simd, true) }
    }

    #[inline(always)]
    fn note_unless(&mut self, gaps: mask64x8<S>, weights: Complex<f64x8<S>>) {
        self.holds &= gaps | weights.re.fma(weights.re, weights.im * weights.im).simd_le(self.square);
    }

    #[inline(always)]
    fn finish(self) {
        assert!(self.holds.all_true(), "a weight exceeds its ceiling");
    }
}
