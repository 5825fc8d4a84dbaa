//! Fixed point: 64-bit values, and 32-bit factors with 30 fractional bits, whose products vectorise.

use std::sync::LazyLock;

use crate::approximation::complex_exp::cosine_and_sine;
use crate::fft::Arithmetic;
use crate::simd::*;
use crate::{Bound, Interval};

/// Fractional bits of a factor.
pub const BITS: u32 = 30;
pub const ONE: f64 = (1 << BITS) as f64;

/// `count` units in a factor's last place.
pub fn units(count: f64) -> Bound {
    Bound::power_of_two(-(BITS as i32)) * count
}

/// The product of two complex factors, with twice their fractional bits.
#[inline(always)]
pub fn product<S: Simd>(a: Complex<i64x8<S>>, b: Complex<i64x8<S>>) -> Complex<i64x8<S>> {
    Complex {
        re: multiply_halves(a.re, b.re) - multiply_halves(a.im, b.im),
        im: multiply_halves(a.re, b.im) + multiply_halves(a.im, b.re),
    }
}

/// The product of a complex factor and a real one.
#[inline(always)]
pub fn scaled<S: Simd>(a: Complex<i64x8<S>>, b: i64x8<S>) -> Complex<i64x8<S>> {
    Complex { re: multiply_halves(a.re, b), im: multiply_halves(a.im, b) }
}

/// The quotient by 2^`bits`, within √2.
#[inline(always)]
pub fn shifted<S: Simd>(value: Complex<i64x8<S>>, bits: u32) -> Complex<i64x8<S>> {
    Complex { re: value.re >> bits, im: value.im >> bits }
}

/// The nearest factor, within 0.71 units.
#[inline(always)]
pub fn factor<S: Simd>(value: Complex<f64x8<S>>, scale: f64) -> Complex<i64x8<S>> {
    Complex { re: to_integers(value.re * scale), im: to_integers(value.im * scale) }
}

/// The product of a value below 2⁶⁰ and a factor, within √2.
#[inline(always)]
pub fn times<S: Simd>(value: Complex<i64x8<S>>, factor: Complex<i64x8<S>>) -> Complex<i64x8<S>> {
    let low = Complex { re: value.re & ((1 << BITS) - 1), im: value.im & ((1 << BITS) - 1) };
    product(shifted(value, BITS), factor) + shifted(product(low, factor), BITS)
}

/// The FFT's view of these numbers.
pub(crate) struct Integers;

impl Integers {
    /// The distance of a root from the unit circle's point.
    pub fn root_error() -> Bound {
        units(0.71) + super::transform::root_error()
    }
}

impl Arithmetic for Integers {
    type Lanes<S: Simd> = i64x8<S>;
    type Root = Complex<i64>;

    fn root(point: Complex<f64>) -> Complex<i64> {
        Complex { re: (point.re * ONE).round() as i64, im: (point.im * ONE).round() as i64 }
    }

    #[inline(always)]
    fn rotate<S: Simd>(value: Complex<i64x8<S>>, root: Complex<i64>) -> Complex<i64x8<S>> {
        let simd = value.re.simd;
        times(value, Complex { re: i64x8::splat(simd, root.re), im: i64x8::splat(simd, root.im) })
    }
}

/// e(x) in integers.
pub struct IntegerExp {
    /// cos(πu/2) and sin(πu/2)/u, as polynomials in u².
    coefficients: [[i64; 6]; 2],
    pub error: Bound,
}

impl IntegerExp {
    pub fn get() -> &'static Self {
        static EXP: LazyLock<IntegerExp> = LazyLock::new(|| {
            let parts = cosine_and_sine::<6>(&(Interval::pi() / 2));
            // u² is cut once; each coefficient is rounded, and each product is cut.
            let errors =
                parts.iter().map(|part| part.misfit + part.weighted(|j| units(j as f64)) + units(6.0 * 1.5));
            IntegerExp {
                error: errors.map(|error| error.pow(2)).sum::<Bound>().sqrt(),
                coefficients: parts.map(|part| part.coefficients.map(|c| (c * ONE).round() as i64)),
            }
        });
        &EXP
    }

    /// e(`turns`/2³²), as a factor. Only the low halves of the lanes count.
    #[inline(always)]
    pub fn at<S: Simd>(&self, turns: i64x8<S>) -> Complex<i64x8<S>> {
        let simd = turns.simd;
        // Doubling drops half turns and leaves u with 31 fractional bits; an odd half turn flips signs.
        let (u, flip) = (turns + turns, ((turns + (1 << 30)) << 32) >> 63);
        let square = multiply_halves(u, u) >> 32;
        let [cosine, sine] = &self.coefficients;
        let (mut re, mut im) = (i64x8::splat(simd, cosine[5]), i64x8::splat(simd, sine[5]));
        for j in (0..5).rev() {
            re = (multiply_halves(re, square) >> BITS) + cosine[j];
            im = (multiply_halves(im, square) >> BITS) + sine[j];
        }
        Complex { re: (re ^ flip) - flip, im: ((multiply_halves(im, u) >> 31) ^ flip) - flip }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_integer_exponential_agrees_with_mpfr() {
        let (exp, mut random) = (IntegerExp::get(), fastrand::Rng::with_seed(5));
        let mut worst = Bound::ZERO;
        for quarter in 0..400 {
            let turns = i64x8::from_fn(PORTABLE, |i| {
                (quarter << 30) + if i < 3 { i as i64 - 1 } else { random.i64(..) >> 8 }
            });
            let point = exp.at(turns);
            for i in 0..LANES {
                let angle = Interval::from(turns[i]).scale(-31) * Interval::pi();
                let (re, im) = (
                    angle.cos().distance(point.re[i] as f64 / ONE),
                    angle.sin().distance(point.im[i] as f64 / ONE),
                );
                worst = worst.max((re.pow(2) + im.pow(2)).sqrt());
            }
        }
        assert!(worst <= exp.error && exp.error <= worst * 5.0, "{worst:?} {:?}", exp.error);
    }
}
