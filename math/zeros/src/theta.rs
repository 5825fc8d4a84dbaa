//! The phase θ(t) of ζ on the critical line, by Stirling's series:
//! θ̃(t) = (t/2)·log(t/2π) − t/2 − π/8 + 1/(48t) + 7/(5760t³) + 31/(80640t⁵).
//!
//! The phase of a Dirichlet L-function differs from it by a line, and by less than e^{−πt}.

use std::cell::RefCell;
use std::collections::VecDeque;

use psibound_numerics::rounding::TURN;
use psibound_numerics::simd::*;
use psibound_numerics::{Bound, ComplexExp, Interval, horner};

/// The coefficients of 1/t, 1/t³ and 1/t⁵.
const TAIL: [(i64, i64); 3] = [(1, 48), (7, 5760), (31, 80640)];

/// |θ − θ̃| from `t` on, for t ≥ 10 (Gabcke 1979).
pub fn series_error(t: f64) -> Bound {
    assert!(t >= 10.0);
    (Bound::new(1.0) / t).pow(7) / 3322.0
}

fn tail(t: &Interval) -> [Interval; 3] {
    let inverse = Interval::from(1) / t;
    std::array::from_fn(|i| Interval::ratio(TAIL[i].0, TAIL[i].1) * inverse.pow(2 * i as u32 + 1))
}

fn series(t: &Interval, log: &Interval) -> Interval {
    t * (log - 1) / 2 - Interval::pi() / 8 + tail(t).into_iter().sum::<Interval>()
}

/// θ(t).
pub fn theta(t: &Interval) -> Interval {
    series(t, &(t / (Interval::pi() * 2)).ln()).widen(series_error(t.lower()))
}

/// What the bend of θ̃ multiplies the `order`th derivative of a wave by, at most, from the height `lowest` on. The
/// size of its frequency must be at most ω, and `order`/ω at most `lowest`/4: docs/mathematics/rounding.md#the-samples-of-z.
pub fn growth(lowest: f64, order: usize, omega: f64) -> Bound {
    ((Interval::from(order) / omega).pow(2) * 2 / lowest).exp().magnitude()
}

/// `constant` + `slope`·t.
pub struct Line {
    pub constant: Interval,
    pub slope: Interval,
}

impl Line {
    pub fn at(&self, t: &Interval) -> Interval {
        &self.slope * t + &self.constant
    }

    /// The phase of an L-function that differs from θ by this line. The series' error is above e^{−πt}.
    pub fn theta(&self, t: &Interval) -> Interval {
        (theta(t) + self.at(t)).widen(series_error(t.lower()))
    }

    /// At centre + span·v, in turns and in powers of v.
    fn in_turns(&self, centre: &Interval, span: &Interval) -> [Interval; 2] {
        [self.at(centre), &self.slope * span].map(|angle| angle / (Interval::pi() * 2))
    }
}

/// The coefficients of θ̃(centre + span·v)/2π in v, and a bound on the omitted ones.
type Taylor = (Vec<Interval>, Bound);

/// With ρ = span/centre ≤ 1/4, the kth Taylor coefficient from the second on is at most
/// centre·(2ρ)ᵏ/4, so it and all after it add up to at most twice that: docs/mathematics/rounding.md#phases.
fn taylor(centre: &Interval, span: &Interval) -> Taylor {
    let (turn, rho) = (Interval::pi() * 2, span / centre);
    assert!(rho.upper() <= 0.25 && centre.lower() >= 10.0);
    let log = (centre / &turn).ln();
    let mut coefficients = vec![series(centre, &log) / &turn];
    let (mut tail, mut power) = (tail(centre), Interval::from(1));
    let mut omitted = centre.magnitude() * rho.magnitude();
    for k in 1.. {
        power = -power * &rho;
        (0..3).for_each(|i| tail[i] = &tail[i] * (2 * i + k) / k);
        let main = if k == 1 { span * &log / 2 } else { &power * centre / (2 * k * (k - 1)) };
        coefficients.push((main + &power * tail.iter().cloned().sum::<Interval>()) / &turn);
        omitted = omitted * rho.magnitude() * 2.0;
        if omitted < Bound::ROUNDING {
            break;
        }
    }
    (coefficients, omitted)
}

/// The same from a thread's memory. The characters of a conductor have the same blocks, and at low heights a block's
/// series takes longer than its zeros.
fn remembered(centre: &Interval, span: &Interval) -> Taylor {
    const MOST: usize = 64;
    thread_local!(static KNOWN: RefCell<VecDeque<([f64; 4], Taylor)>> = RefCell::default());
    let key = [centre.lower(), centre.upper(), span.lower(), span.upper()];
    // Only doubles are told apart by their ends.
    if key[0] != key[1] || key[2] != key[3] {
        return taylor(centre, span);
    }
    KNOWN.with_borrow_mut(|known| {
        let found = known.iter().position(|it| it.0 == key).and_then(|place| known.remove(place));
        known.truncate(MOST - 1);
        known.push_front(found.unwrap_or_else(|| (key, taylor(centre, span))));
        known[0].1.clone()
    })
}

/// θ̃(centre + span·v)/2π modulo 1, for v in [−1, 1] with at most 22 bits.
pub struct Phase {
    /// The bulk of the slope, short enough for its product with v to be exact.
    slope: f64,
    rest: Vec<f64>,
    /// In turns.
    pub error: Bound,
}

impl Phase {
    pub fn new(centre: &Interval, span: &Interval, shift: Option<&Line>) -> Self {
        let (mut coefficients, omitted) =
            if shift.is_some() { remembered(centre, span) } else { taylor(centre, span) };
        for (coefficient, more) in
            coefficients.iter_mut().zip(shift.into_iter().flat_map(|it| it.in_turns(centre, span)))
        {
            *coefficient = more + &*coefficient;
        }
        Self::rounded(coefficients, omitted)
    }

    /// With a line in the place of θ̃.
    pub fn linear(centre: &Interval, span: &Interval, line: &Line) -> Self {
        Self::rounded(line.in_turns(centre, span).into(), Bound::ZERO)
    }

    fn rounded(mut coefficients: Vec<Interval>, omitted: Bound) -> Self {
        coefficients[0] = &coefficients[0] - coefficients[0].approximate().round();
        let slope = (coefficients[1].approximate() * 4096.0).round() / 4096.0;
        assert!(slope.abs() < f64::from(1 << 19));
        coefficients[1] = &coefficients[1] - slope;
        let rest: Vec<f64> = coefficients.iter().map(Interval::approximate).collect();
        let error_of =
            |j: usize| coefficients[j].distance(rest[j]) + Bound::ROUNDING * (j + 2) as f64 * rest[j];
        let error = omitted + Bound::ROUNDING + (0..rest.len()).map(error_of).sum::<Bound>();
        Self { slope, rest, error }
    }

    /// The error of turning a number by it, relative to the number's size.
    pub fn turn_error(&self) -> Bound {
        ComplexExp::get().error() + self.error * TURN + Bound::ROUNDING * 4.0
    }

    /// What adds to that if up to this many `turns` are first taken from [`Self::at`], which rounds it once more.
    pub fn shift_error(&self, turns: f64) -> Bound {
        let size = self.rest.iter().map(|&c| Bound::new(1.0) * c).sum::<Bound>() + self.error + 0.5;
        Bound::ROUNDING * TURN * (size + turns)
    }

    /// The error for a v of any length, whose product with the slope is rounded.
    pub fn error_anywhere(&self) -> Bound {
        self.error + Bound::ROUNDING * self.slope
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, v: f64x8<S>) -> f64x8<S> {
        let bulk = v * self.slope;
        bulk - bulk.round_ties_even() + horner(&self.rest, v)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vanishes_at_the_first_gram_point() {
        // From mpmath's grampoint(0).
        let value = theta(&17.845_599_540_410_86.into());
        assert!(value.sign().is_none() && value.width().get() < 2e-12);
    }

    #[test]
    fn the_phase_follows_theta_within_its_error() {
        for (centre, span) in [(1150.0, 180.0), (4e8, 1400.0), (3e12, 120_000.0), (1e13, 200_000.0)] {
            let phase = Phase::new(&centre.into(), &span.into(), None);
            assert!(phase.error.get() < 1e-14);
            let points = counting(PORTABLE, -4.0) * (262_143.0 / 1_048_576.0);
            for (v, turns) in points.into_iter().zip(*phase.at(points)) {
                let gap = theta(&(Interval::from(span) * v + centre)) / (Interval::pi() * 2) - turns;
                assert!(gap.distance(gap.approximate().round()) <= phase.error);
            }
        }
    }

    #[test]
    fn the_tail_adds_little_to_a_taylor_coefficient() {
        let shares = tail(&10.into()).into_iter().zip([1, 4, 16]).map(|(term, growth)| term * growth);
        assert!(shares.sum::<Interval>().upper() < 0.003);
    }
}
