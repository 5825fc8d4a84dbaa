//! From bounds on ψ or θ to those on the functions that no table has. docs/mathematics/forms.md has the proofs.

use psibound_numerics::Interval;

use super::cell::{Line, Span};
use super::continuation::rate;
use super::low_zeros;
use crate::functions::{Mertens, powers};
use crate::numbers::{Range, Slices};

/// An interval with a prime is shorter than this in log x, so θ's bounds must hold that far before a span.
pub const BEFORE: f64 = 1.0 / 16.0;

/// How far the integral of (t − ψ(t))/t² from x on, times √x, is from Q(x), for all x ≥ e^`y`.
#[derive(Clone)]
pub struct Tail(Line);

impl Tail {
    /// From R's line term by term, with the zeros on the line up to its height. It must hold from just before x.
    pub fn smoothed(height: &Interval, of_psi: &Line, y: &Interval) -> Self {
        let (log, root) = (height.ln(), height.sqrt());
        let step = Interval::from(1) / (&root * root.sqrt());
        let constant = &log * 54 / 1000 / root + &step * of_psi.constant.magnitude().get() * 501 / 1000;
        let slope = log * 32 / 100 / (&step * height.pow(2)) + step * &of_psi.slope.ends()[1] / 2;
        Self(Line::new((constant + Self::trivial(y)).symmetric(), slope))
    }

    /// With all zeros on the line.
    pub fn exact(y: &Interval) -> Self {
        Self(Line::flat(Self::trivial(y).symmetric()))
    }

    /// From the line that Fiori, Kadiri and Swidinsky's bound gives.
    pub fn decaying(of_psi: &Line, y: &Interval) -> Self {
        let root = y.sqrt();
        let slope = &of_psi.slope * &root * 2 / (rate() - Interval::from(4) / root);
        Self(Line::new(low_zeros::TOTAL.symmetric(), slope))
    }

    /// What the pole of ζ′/ζ(s)/s at 0 and the trivial zeros add.
    fn trivial(y: &Interval) -> Interval {
        Interval::from(2) / (y / 2).exp()
    }
}

/// The two parts of (ψ(x) − θ(x))/√x on a span.
pub struct Powers {
    /// ψ(s)/s − 1, for all s from √x on.
    squares: Interval,
    /// The odd powers.
    odd: Interval,
}

impl Powers {
    pub fn new(span: &Span, squares: Interval) -> Self {
        // Both of its bounds fall, so its ends decide.
        let [first, last] = span
            .y
            .ends()
            .map(|y| powers(&Slices::single(&y), Range { lower: 0.0, upper: 0.0 }).remove(0) - 1);
        Self { squares, odd: span.fading(first.hull(&last)) }
    }

    fn total(&self) -> Interval {
        &self.odd + &self.squares + 1
    }

    /// Its constant holds on all of an endless span too.
    pub fn line(&self, span: &Span) -> Line {
        Line { fades: span.y.lower() / 2.0, ..Line::flat(self.total()) }
    }
}

/// From R's line on a span.
pub fn mertens(sum: Mertens, span: &Span, of_psi: &Line, Tail(tail): &Tail, powers: &Powers) -> Line {
    let (smooth, Powers { squares, odd }) = (low_zeros::sum(span) + &tail.constant, powers);
    let of_lambda = &smooth - &of_psi.constant;
    let line = |constant, tails: Interval| Line {
        fades: of_psi.fades,
        ..Line::new(constant, tails * &tail.slope + &of_psi.slope)
    };
    // The mean of the higher powers from x on.
    let mean = |odd: Interval| squares * 2 + odd * 3 / 2 + 2;
    let of_logs = &of_lambda + mean(odd.clone()) - powers.total();
    match sum {
        Mertens::LambdaOverN => return line(of_lambda, 1.into()),
        Mertens::LogPOverP => return line(of_logs, 1.into()),
        _ => (),
    }
    let z = span.per_log();
    let weight = (((z.clone() * 192 + 48).hull(&0.into()) - 24) * &z - 4) * z.pow(2) + &z * 2;
    let later = mean(odd.hull(&0.into())) + low_zeros::TOTAL.symmetric() + &tail.constant;
    let of_inverses = line(of_logs + (smooth + mean(odd.clone())) * &z - later * weight, (z + 1) * 2);
    if sum == Mertens::OneOverP {
        return of_inverses;
    }
    // The product's logarithm has the opposite error, but for the squares of the larger primes.
    let [start, _] = span.root.ends();
    let constant = (span.start() / start).hull(&0.into()) - &of_inverses.constant;
    let of_log = Line { constant, ..of_inverses };
    let size = of_log.error(span, -1).magnitude();
    let factor = if size.get() <= 1.0 { Interval::from(1).widen(size) } else { Interval::everything() };
    Line { constant: &of_log.constant * &factor, slope: &of_log.slope * factor, ..of_log }
}

/// The distance from the last prime, given θ's line on a span, and one that also holds [`BEFORE`] it.
pub fn gap(span: &Span, of_theta: &Line, before: &Line) -> Line {
    let earlier = &before.constant * Interval::from(-BEFORE / 2.0).exp().hull(&1.into());
    let constant = (&of_theta.constant - earlier).hull(&0.into());
    let line = Line {
        constant: constant.ends()[1].hull(&0.into()),
        slope: &of_theta.slope + &before.slope,
        ..*of_theta
    };
    if line.error(span, 0).upper() < 0.9 * BEFORE { line } else { Line::flat(Interval::everything()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answers::continuation::termwise;
    use crate::functions::{Function, MainTerm};

    /// Given R exactly, only the formulas' own terms are left, and a wrong one would show.
    #[test]
    fn from_the_true_remainder_of_psi_the_others_follow_closely() {
        let height = Interval::from(100_000_000);
        for x in (0..12).map(|i| (2e6 * 1.3f64.powi(i)) as usize) {
            let (mut psi, mut theta, mut sums) = (0.0, 0.0, [0.0, 0.0, 0.0, 1.0]);
            for p in primal::Primes::all().take_while(|&p| p <= x) {
                let (log, inverse) = ((p as f64).ln(), 1.0 / p as f64);
                for power in std::iter::successors(Some(p), |n| n.checked_mul(p).filter(|&n| n <= x)) {
                    (psi, sums[0]) = (psi + log, sums[0] + log / power as f64);
                }
                (theta, sums) = (
                    theta + log,
                    [sums[0], sums[1] + log * inverse, sums[2] + inverse, sums[3] * (1.0 - inverse)],
                );
            }
            let (span, root) = (Span::new(&x.into(), Some(&x.into())), (x as f64).sqrt());
            let of_psi = Line::flat(((x as f64 - psi) / root).into());
            let all = termwise(
                Function::PSI,
                Default::default(),
                &Interval::from(1e6).ln(),
                |_| height.clone(),
                None,
            );
            let tail = Tail::smoothed(&height, &all, &span.y);
            let powers = Powers::new(&span, Interval::from(0.81 / root.sqrt()).symmetric());
            let holds = |found: Interval, truth: f64, most: f64| {
                assert!(
                    found.lower() < truth && truth < found.upper() && found.width().get() < most,
                    "{x}: {truth} {found:?}"
                );
            };
            // The widths that the proof gives to the squares, to the odd powers, and to Q with its tail.
            let (cubes, log) = ((x as f64).powf(-1.0 / 6.0), (x as f64).ln());
            let (squares, odd, smooth) =
                (1.62 / root.sqrt(), 0.2 * cubes + 4.0 * (x as f64).powf(-0.3), 0.017);
            let of_logs = smooth + 3.0 * squares + 2.5 * odd;
            let of_inverses = of_logs + (0.1 + 2.0 * squares + 1.5 * (cubes + odd)) * 3.0 / log;
            holds(powers.total(), (psi - theta) / root, squares + odd);
            let kinds = [Mertens::LambdaOverN, Mertens::LogPOverP, Mertens::OneOverP, Mertens::Product];
            for ((sum, value), most) in
                kinds.into_iter().zip(sums).zip([smooth, of_logs, of_inverses, of_inverses + log / root])
            {
                let truth = MainTerm::Mertens(sum).remainder(&span.x, &value.into(), &1.into()).approximate();
                holds(mertens(sum, &span, &of_psi, &tail, &powers).remainder(&span), truth, most);
            }
        }
    }

    /// With constant parts the integral has a closed form: 1 − 2/L + 8/L² − 48/L³ + ….
    #[test]
    fn far_out_the_sum_of_inverses_has_its_asymptotic_series() {
        for y in [47.0, 80.0, 300.0] {
            let x = Interval::from(y).exp();
            let span = Span::new(&x, Some(&x));
            let (tail, powers) = (Tail::exact(&span.y), Powers::new(&span, 0.into()));
            let of = |sum| mertens(sum, &span, &Line::flat(0.into()), &tail, &powers).constant;
            let (inverses, smooth) = (of(Mertens::OneOverP), of(Mertens::LambdaOverN));
            let middle = |it: &Interval| it.lower().midpoint(it.upper());
            let series = 1.0 + middle(&smooth) * (1.0 + 1.0 / y) - 2.0 / y + 8.0 / (y * y);
            assert!((middle(&inverses) - series).abs() < 1e-3 / (y / 47.0).powi(3), "{y}: {inverses:?}");
            assert!(inverses.width().get() < 0.02, "{y}: {inverses:?}");
        }
    }
}
