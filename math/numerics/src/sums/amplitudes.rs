//! The complex factors that the terms of a sum may have of their own, and their sizes.
//!
//! docs/mathematics/rounding.md#amplitudes derives what they add to the errors.

use std::ops::Add;

use bytemuck::{Pod, Zeroable};

use crate::simd::*;

/// A smaller amplitude counts as this large, so that its errors cover any underflow.
const LEAST: f64 = 1.0 / (1u64 << 60) as f64;
/// No sum of amplitudes up to this overflows in singles.
const MOST: f64 = (1u64 << 40) as f64;

const REFUSAL: &str = "an amplitude must be a number of at most 2^40 in size";

/// The real and the imaginary parts for the places of a layer. They are zero in gaps.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Amplitudes(pub [[f32; LANES]; 2]);

impl Amplitudes {
    /// The first eight of a list, or as many as it has.
    #[inline(always)]
    pub fn first_of(list: &[[f32; 2]]) -> Self {
        let mut layer = Self::zeroed();
        for (lane, &[re, im]) in (0..LANES).zip(list) {
            (layer.0[0][lane], layer.0[1][lane]) = (re, im);
        }
        layer
    }

    #[inline(always)]
    pub fn singles<S: Simd>(&self, simd: S) -> Complex<f32x8<S>> {
        Complex { re: f32x8::load_array(simd, self.0[0]), im: f32x8::load_array(simd, self.0[1]) }
    }

    #[inline(always)]
    pub fn doubles<S: Simd>(&self, simd: S) -> Complex<f64x8<S>> {
        let Complex { re, im } = self.singles(simd);
        Complex { re: re.doubles(), im: im.doubles() }
    }
}

/// The modulus of an amplitude, within 2 roundings, but at least [`LEAST`]. Panics above [`MOST`].
#[inline(always)]
pub(crate) fn size(amplitude: [f32; 2]) -> f64 {
    let [re, im] = amplitude.map(f64::from);
    let size = (re * re + im * im).sqrt();
    assert!(size <= MOST, "{REFUSAL}");
    size.max(LEAST)
}

/// How large some amplitudes are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sizes {
    pub total: f64,
    pub largest: f64,
    /// The sum of the squares. It and the count only guide the choice of an arithmetic.
    pub squares: f64,
    pub count: f64,
}

impl Sizes {
    /// The least e with all the amplitudes below 2ᵉ.
    #[inline(always)]
    pub fn exponent(&self) -> i32 {
        (self.largest.max(LEAST).to_bits() >> 52) as i32 - 1022
    }
}

impl Add for Sizes {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            total: self.total + other.total,
            largest: self.largest.max(other.largest),
            squares: self.squares + other.squares,
            count: self.count + other.count,
        }
    }
}

/// Upper bounds on the [`Sizes`] in a tile.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct TileSizes([f32; 4]);

impl TileSizes {
    /// Of the layers of a tile with so many terms. Panics as [`size`] does.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, layers: &[Amplitudes], terms: u32) -> Self {
        let [mut total, mut largest, mut squares] = [f64x8::splat(simd, 0.0); 3];
        for layer in layers {
            let sizes = layer.doubles(simd).modulus();
            (total, largest, squares) = (total + sizes, largest.max(sizes), sizes.fma(sizes, squares));
        }
        let (count, total, largest) = (f64::from(terms), in_order(total), largest.reduce_max());
        assert!(!total.is_nan() && largest <= MOST, "{REFUSAL}");
        // Each term's size may be below the least. The factor outweighs the rounding to a single, and all those of the doubles.
        let sizes = [total + count * LEAST, largest.max(LEAST), in_order(squares), count];
        Self(sizes.map(|it| (it * (1.0 + f64::from(f32::EPSILON))) as f32))
    }

    #[inline(always)]
    pub fn get(self) -> Sizes {
        let [total, largest, squares, count] = self.0.map(f64::from);
        Sizes { total, largest, squares, count }
    }
}

/// The sum of the lanes, in the same order on every instruction set.
#[inline(always)]
fn in_order<S: Simd>(lanes: f64x8<S>) -> f64 {
    let [a, b, c, d, e, f, g, h] = lanes.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
