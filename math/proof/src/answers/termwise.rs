//! R bounded term by term, which needs no zero to be computed, only to lie on the line. docs/mathematics/all-x.md has the proof.

use std::sync::LazyLock;

use psibound_numerics::{Bound, Interval};

use crate::numbers::{LEAST_HEIGHT, Moduli};
use crate::smoothing::Progression;

/// Below this share of T, |w| is all but 1/γ.
const FLAT: f64 = 1.0 / 256.0;
/// The steps in each octave from there to T.
const STEPS: u32 = 128;

/// Upper sums for ∫g and ∫g·log t over FLAT ≤ t ≤ 1, where g(γ/T)/T is |w| but for 1/(2γ²). g falls, so each
/// step takes it at its start, and log t at its end.
static INTEGRALS: LazyLock<[Interval; 2]> = LazyLock::new(|| {
    let step = |(octave, i): (i32, u32)| {
        let width = FLAT * 2f64.powi(octave) / f64::from(STEPS);
        let t = Interval::from(width * f64::from(STEPS + i));
        let u = (-t.clone() + 1) * Interval::pi();
        let g = ((-(&u * u.cos() / u.sin()) + 1).pow(2) + u.pow(2)).sqrt();
        [&g * width, g * width * (t + width).ln()]
    };
    let steps: Vec<_> = (0..8).flat_map(|octave| (0..STEPS).map(move |i| (octave, i))).map(step).collect();
    [0, 1].map(|which| steps.iter().map(|step| step[which].clone()).sum())
});

/// log(t/2π), which is 2π times the density of ζ's zeros at the height t.
fn log(t: &Interval) -> Interval {
    (t / (Interval::pi() * 2)).ln()
}

/// A bound on t·g(t) up to FLAT.
fn flat() -> Interval {
    ((Interval::pi() * FLAT).pow(2) + 1).sqrt()
}

/// The integral of 2|w| against that density, but for the term 1/γ², from where [`log`] is `start` up to T = `top`.
fn smooth_sum(start: &Interval, top: &Interval) -> Interval {
    flat() * (log(&(top * FLAT)).pow(2) - start.pow(2)) / (Interval::pi() * 2)
        + (log(top) * &INTEGRALS[0] + &INTEGRALS[1]) / Interval::pi()
}

/// A bound on Σ 2|w±(γ)| over 0 < γ ≤ T, for T ≥ 10⁵.
pub fn sum_of_weights(height: &Interval) -> Bound {
    let (pi, first) = (Interval::pi(), Interval::from(14));
    let smooth = smooth_sum(&log(&first), height) + (log(&first) + 1) / (&pi * 2 * &first);
    // What N's distance from its smooth part adds: it is known at 14, and beyond it Rosser bounds it.
    let smooth_count = &first / (&pi * 2) * (log(&first) - 1) + Interval::ratio(7, 8);
    let rosser = (first.ln() * 137 + first.ln().ln() * 443 + 1588) / 1000;
    let at_first = (flat() * 2 + Interval::from(1) / &first) / &first;
    (smooth + at_first * (smooth_count + rosser) + Interval::ratio(803, 1000) / first).magnitude()
}

/// The same for the mean over the characters of a modulus: docs/mathematics/progressions.md#all-x.
fn mean_sum_of_weights(progression: &Progression, height: &Interval) -> Bound {
    let first = log(&progression.conductor);
    let start = if first.sign() == Some(false) { 0.into() } else { first };
    let smooth = smooth_sum(&start, &(&progression.conductor * height)) + (start + 1) / (Interval::pi() * 2);
    (smooth + (progression.most_zeros(1) * 2001 + 550) / 1000).magnitude()
}

fn progression(modulus: u16) -> Option<&'static Progression> {
    Progression::of(modulus).expect("a modulus with classes")
}

/// |R(x)| ≤ slope·√x + constant, for every x from some start on.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Termwise {
    pub slope: Bound,
    pub constant: Bound,
}

impl Termwise {
    /// With the zeros on the line up to the height that each modulus is given, from x = e^`start` ≥ 10⁶ on.
    pub fn new(moduli: Moduli, height: impl Fn(u16) -> Interval, start: &Interval) -> Self {
        let (slope, constant) = terms(moduli, height, start);
        Self { slope: slope.magnitude(), constant }
    }
}

/// The same two, with a slope that may be too small for a double. They hold for each class of each modulus.
pub fn terms(moduli: Moduli, height: impl Fn(u16) -> Interval, start: &Interval) -> (Interval, Bound) {
    let all = moduli.iter().map(|modulus| of_modulus(modulus.get(), &height(modulus.get()), start));
    all.reduce(|a, b| (a.0.hull(&b.0), a.1.max(b.1))).expect("there is a modulus")
}

fn of_modulus(modulus: u16, height: &Interval, start: &Interval) -> (Interval, Bound) {
    assert!(height.lower() >= LEAST_HEIGHT as f64);
    let log = height.ln();
    let past_the_limit =
        if height.upper() > 1e15 { (log.pow(2) / start.exp()).magnitude() } else { Bound::ZERO };
    if let Some(progression) = progression(modulus) {
        let [slope, rest] = progression.allowance(height, start);
        return (slope, mean_sum_of_weights(progression, height) + rest.magnitude() + past_the_limit);
    }
    let slope = (Interval::pi() + &log * 16 / height) / height;
    let rest = log * 2 / height + Interval::from(2) / (start / 2).exp();
    (slope, sum_of_weights(height) + rest.magnitude() + past_the_limit)
}

/// About the height, up to `most` if there is one, that gives the least bound at x = e^`y`. There T·log(QT/2π) = π²√x/φ.
pub fn best_height(modulus: u16, y: &Interval, most: Option<u64>) -> Interval {
    let (classes, conductor) =
        progression(modulus).map_or((1, 1.into()), |it| (it.classes, it.conductor.clone()));
    let aim = Interval::pi().pow(2) * (y / 2).exp() / classes;
    let improve = |height: Interval, _| &aim / log(&(height * &conductor));
    let [best, _] = (0..3).fold(aim.clone(), improve).ends();
    match most {
        None if best.lower() > 1e19 => best,
        _ => (best.approximate() as u64).clamp(LEAST_HEIGHT, most.unwrap_or(u64::MAX)).into(),
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use psibound_numerics::Weight;
    use psibound_numerics::simd::*;
    use psibound_zeros::{Band, Height};

    use super::*;
    use crate::smoothing::{Majorant, Side};

    fn termwise(modulus: u16, height: impl Into<Interval>, y: &Interval) -> Termwise {
        let (slope, constant) = of_modulus(modulus, &height.into(), y);
        Termwise { slope: slope.magnitude(), constant }
    }

    fn zeros(height: u64) -> Vec<f64> {
        let segments =
            Band::new(Height::new(0), Height::new(height)).unwrap().segments(|segment| segment.zeros);
        segments.flat_map(Result::unwrap).map(|zero| zero.height().approximate()).collect()
    }

    #[test]
    fn the_sum_over_the_true_zeros_is_just_below_its_bound() {
        let zeros = zeros(400_000);
        for (height, side) in
            [100_000, 123_456, 400_000].into_iter().flat_map(|height| Side::BOTH.map(|side| (height, side)))
        {
            let coefficients =
                Majorant::new(crate::Function::PSI, None, height, 1_000_000, side).unwrap().coefficients();
            let size = |&gamma: &f64| coefficients.at(f64x8::splat(PORTABLE, gamma)).modulus()[0];
            let sum: f64 = zeros.iter().take_while(|&&gamma| gamma <= height as f64).map(size).sum();
            let bound = sum_of_weights(&height.into()).get();
            assert!(sum < bound && bound < sum + 0.65, "{height}: {sum} {bound}");
        }
    }

    /// Chirre and Helfgott (2025) have |ψ(x) − x| ≤ πx/(3·10¹²) + 113.67√x.
    #[test]
    fn it_agrees_with_chirre_and_helfgott() {
        let Termwise { slope, constant } = termwise(1, 3e12, &Interval::from(1e19).ln());
        assert!((0.0..1e-9).contains(&(slope.get() * 3e12 / PI - 1.0)), "{slope:?}");
        assert!((112.97..113.67 * 1.01).contains(&constant.get()), "{constant:?}");
    }

    /// Works that quote Rosser's bound prove it only from 1467 on.
    #[test]
    fn rossers_bound_holds_at_the_first_zeros_and_the_constant_covers_its_growth() {
        for (below, t) in zeros(1500).into_iter().enumerate() {
            let smooth = t / TAU * ((t / TAU).ln() - 1.0) + 0.875;
            let distance = (smooth - below as f64).abs().max((smooth - below as f64 - 1.0).abs());
            assert!(distance < 1.5, "{t}");
        }
        let weight = (Interval::pi().pow(2) / 16 + 1).sqrt() * 2 + Interval::ratio(1, 14);
        let growth = (Interval::from(443) / Interval::from(14).ln() + 137) / 1000;
        assert!((0.79..0.803).contains(&(weight * growth).upper()));
    }

    /// The values are those of the formula in progressions.md, with its integrals by quadrature.
    #[test]
    fn a_class_has_the_constant_of_its_formula() {
        for (modulus, expected) in [(3, 24.787), (30, 28.101), (997, 53.546)] {
            let constant = termwise(modulus, LEAST_HEIGHT, &Interval::from(1e6).ln()).constant.get();
            assert!((0.0..0.1).contains(&(constant - expected)), "{modulus}: {constant}");
        }
    }

    #[test]
    fn the_best_height_is_better_than_its_neighbours() {
        for (modulus, x) in
            [(1, 1e12), (1, 1e18), (1, 1e24), (3, 1e14), (97, 1e18), (840, 1e24), (1, 1e80), (5, 1e200)]
        {
            let y = Interval::from(x).ln();
            let at = |height: Interval| {
                let Termwise { slope, constant } = termwise(modulus, height, &y);
                slope.get() * f64::sqrt(x) + constant.get()
            };
            let best = best_height(modulus, &y, None);
            assert!(at(best.clone()) < at(&best / 2).min(at(best * 2)), "{x}");
        }
    }
}
