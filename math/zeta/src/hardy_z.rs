//! Z(t) in interval arithmetic: slow, and used where doubles cannot decide a sign.

use std::sync::LazyLock;

use psibound_numerics::simd::Complex;
use psibound_numerics::{Bound, Interval};

use crate::Height;
use crate::corrections::{self, CORRECTIONS};
use crate::theta::theta;

/// From here on the Riemann–Siegel formula is good to 10⁻¹⁵.
const CROSSOVER: Height = Height::new(1 << 16);

/// B₂ₖ/(2k)! for k = 1, 2, ….
static BERNOULLI: LazyLock<Vec<Interval>> = LazyLock::new(|| {
    let number = |k: u32| Interval::sum_of_inverse_powers(2 * k) / (Interval::pi() * 2).pow(2 * k);
    (1..=40).map(|k| number(k) * if k % 2 == 1 { 2 } else { -2 }).collect()
});

fn times(a: &Complex<Interval>, b: &Complex<Interval>) -> Complex<Interval> {
    Complex { re: &a.re * &b.re - &a.im * &b.im, im: &a.re * &b.im + &a.im * &b.re }
}

/// n^{−1/2−it}.
fn term(n: usize, t: &Interval) -> Complex<Interval> {
    let (angle, root) = (Interval::from(n).ln() * t, Interval::from(n).sqrt());
    Complex { re: angle.cos() / &root, im: -angle.sin() / root }
}

/// Z(t), for t ≥ 10.
pub fn z(t: Height) -> Interval {
    let exact = t.exact();
    if t >= CROSSOVER {
        return riemann_siegel(&exact, corrections::TERMS);
    }
    let n = t.whole() as usize / 2 + 40;
    let head = (2..n).fold(term(1, &exact), |sum, n| sum + term(n, &exact));
    euler_maclaurin(&exact, head, n, term(n, &exact), Bound::power_of_two(-100))
}

fn riemann_siegel(t: &Interval, terms: usize) -> Interval {
    let a = (t / (Interval::pi() * 2)).sqrt();
    let m = a.floor().and_then(|m| m.to_usize()).expect("a height is not within 2⁻¹⁵⁰ of 2πm²");
    let theta = theta(t);
    let sum: Interval = (1..=m).map(Interval::from).map(|n| (&theta - n.ln() * t).cos() / n.sqrt()).sum();
    (sum * 2 + CORRECTIONS.precisely(&a, m)).widen(corrections::remainder(terms, t.lower()))
}

/// Z(t) from `head`, the sum of k⁻ˢ over k < `n`, and `last`, which is n⁻ˢ, where s = ½ + it. After K
/// Bernoulli terms the remainder is at most |s + 2K + 1|/(2K + 3/2) times the next (Backlund).
pub fn euler_maclaurin(
    t: &Interval,
    head: Complex<Interval>,
    n: usize,
    last: Complex<Interval>,
    aim: Bound,
) -> Interval {
    let (square, inverse) = (t * t, Interval::from(1) / n);
    let pole = Interval::from(n) / (&square + 0.25);
    let mut tail = Complex { re: &pole * -0.5 + 0.5, im: -(pole * t) };
    let mut rising = Complex { re: &inverse * 0.5, im: &inverse * t };
    let (inverse_square, mut remainder) = (&inverse * &inverse, Bound::ZERO);
    for (k, bernoulli) in BERNOULLI.iter().enumerate() {
        let shift = 2.0 * k as f64 + 1.5;
        remainder = (rising.re.magnitude() + rising.im.magnitude())
            * bernoulli.magnitude()
            * (t.magnitude() / shift + 1.0);
        if remainder < aim || k + 1 == BERNOULLI.len() {
            break;
        }
        tail = tail + Complex { re: &rising.re * bernoulli, im: &rising.im * bernoulli };
        let factor = Complex {
            re: -(&square - shift * (shift + 1.0)) * &inverse_square,
            im: t * (2.0 * shift + 1.0) * &inverse_square,
        };
        rising = times(&rising, &factor);
    }
    let (zeta, theta) = (head + times(&last, &tail), theta(t));
    (theta.cos() * zeta.re - theta.sin() * zeta.im).widen(remainder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_arb() {
        for (t, expected) in
            [(20, 1.1478424121851973), (1000, 0.9977946375215866), (100_000_000, 3.6454078680936735)]
        {
            let value = z(Height::new(t));
            assert!(value.distance(expected).get() < 1e-12, "{t}: {value:?}");
        }
    }

    /// A wrong digit in a correction would show here, where even the last of them is far above the remainder.
    #[test]
    fn the_two_formulas_differ_by_nearly_gabckes_bound() {
        let mut worst: f64 = 0.0;
        for t in (0..40).map(|i| Height::new(1062 + 9 * i)) {
            let (truth, formula) = (z(t), riemann_siegel(&t.exact(), corrections::TERMS));
            assert!(
                truth.width().get() < 1e-20
                    && formula.lower() <= truth.lower()
                    && truth.upper() <= formula.upper()
            );
            worst = worst.max(
                ((formula.lower() + formula.upper()) - 2.0 * truth.approximate()).abs()
                    / formula.width().get(),
            );
        }
        assert!(worst > 0.3, "{worst}");
    }
}
