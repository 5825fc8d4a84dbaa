//! Bounds on ψ, θ, π* and π that need no row, wherever x ≥ 10⁶. docs/mathematics/all-x.md has the proofs.

use psibound_numerics::{Bound, Interval};

use super::cell::Line;
use super::termwise::terms;
use crate::functions::{Derivation, Function};
use crate::numbers::{Moduli, Point, Range};

/// Fiori, Kadiri and Swidinsky's bound is of no use before this log x.
pub const LEAST_DECAYING: f64 = 1000.0;
/// From this log x on, the Riemann hypothesis bounds every remainder by log² x.
pub const LEAST_SQUARED: f64 = 200.0;

/// For a partial sum: a point from 10⁶ on, and the offset there.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub x: Point,
    pub offset: Range,
}

/// From x = e^`y` on, with the zeros of each modulus on the line up to its height. A partial sum needs an `anchor` at
/// or below that x.
pub fn termwise(
    function: Function,
    moduli: Moduli,
    y: &Interval,
    height: impl Fn(u16) -> Interval,
    anchor: Option<Anchor>,
) -> Line {
    let start = anchor.map_or_else(|| y.clone(), |anchor| Interval::from(anchor.x.get()).ln());
    let (slope, constant): (Interval, Bound) = terms(moduli, height, &start);
    let chebyshev = match function.summed().unwrap_or(function).derivation {
        Derivation::Excess { from_on, .. } if moduli.is_one() => from_on(&start).widen(constant),
        // A class has some of the higher powers, or none.
        Derivation::Excess { from_on, .. } => from_on(&start).hull(&0.into()).widen(constant),
        _ => Interval::from(0).widen(constant),
    };
    let Some(anchor) = anchor else { return Line::new(chebyshev, slope) };
    // The integral of the remainder from the anchor on, in the units of the remainder at x.
    let share = |c: i32| Interval::from(1) / (y * (-(Interval::from(c) / &start) + 1));
    let offset = (anchor.offset.interval() * y / (y / 2).exp()).hull(&0.into());
    let constant = (&chebyshev + offset).widen(chebyshev.magnitude() * share(4).magnitude() * 2.0);
    Line::new(constant, slope * (share(2) + 1))
}

/// The rate in Fiori, Kadiri and Swidinsky's bound.
pub fn rate() -> Interval {
    Interval::ratio(8_476_836, 10_000_000)
}

/// From their bound on ψ, for each of the four, from x = e^`y` on.
pub fn decaying(y: &Interval) -> Line {
    let root = y.sqrt();
    let of_psi = Interval::ratio(922_106, 100_000) * y * &root / (rate() * &root).exp();
    Line {
        fades: (rate() * root / 2 - 2).lower(),
        ..Line::new(0.into(), of_psi * (Interval::from(3) / y + 1))
    }
}

/// Under the Riemann hypothesis, on the endless span from x = e^`y` on.
pub fn squared(y: &Interval) -> Line {
    Line { fades: (y / 2 - 3).lower(), ..Line::flat(y.pow(2).symmetric()) }
}
