//! The quantities that the forms of an answer bound, each from a line on a span. docs/mathematics/forms.md has the proofs.

use psibound_numerics::Interval;

use super::cell::{Line, Span};
use crate::functions::MainTerm;
use crate::numbers::Range;

/// From this log x on, li's asymptotic series is taken to [`TERMS`] terms.
const ASYMPTOTIC: f64 = 23.0;
const TERMS: u32 = 12;
/// From this one on, li itself adds nothing to that.
const FAR: f64 = 60.0;

fn factorial(n: u32) -> i64 {
    (1..=i64::from(n)).product()
}

/// f/x − 1 or f/li − 1; or else the remainder over √x, which is the error of one of Mertens' sums.
pub fn relative(main_term: MainTerm, span: &Span, line: &Line) -> Interval {
    match main_term {
        MainTerm::X => -line.error(span, 0),
        MainTerm::Li if span.y.lower() < ASYMPTOTIC && !span.is_endless && line.slope.upper() == 0.0 => {
            // √x/(li(x)·log x) falls from x = 2 on.
            let [first, last] = span.x.ends().map(|x| x.sqrt() / (x.li() * x.ln()));
            -(first.hull(&last) * &line.constant)
        }
        MainTerm::Li => -line.error(span, 0) / of_li(0, span),
        _ => line.error(span, -(main_term.logs() as i32)),
    }
}

/// The c with li(x) = (x/L)·(Σ i!/Lⁱ + c/Lⁿ), where the sum is over i < n and L = log x.
fn of_li(n: u32, span: &Span) -> Interval {
    assert!(n <= TERMS);
    let (z, y) = (span.per_log(), span.y.lower());
    let is_wide = span.is_endless || span.y.width().get() > 1e-4;
    if y >= FAR || y >= ASYMPTOTIC && (is_wide || n == 0) {
        let last = Interval::from(1).hull(&3.into()) * factorial(TERMS);
        return (n..TERMS).rev().fold(last, |rest, i| rest * &z + factorial(i));
    } else if n == 0 && y >= 13.0 && span.is_endless {
        return (Interval::from(2).hull(&3.into()) * &z + 1) * z + 1;
    } else if span.is_endless {
        return Interval::everything();
    }
    by_li(n, span)
}

fn by_li(n: u32, span: &Span) -> Interval {
    // This difference rises, and c is it times a smooth factor.
    let difference = |x: &Interval| {
        let y = x.ln();
        x.li() - (0..n).map(|i| x * factorial(i) / y.pow(i + 1)).sum::<Interval>()
    };
    let ends = span.x.ends();
    let at_start = difference(&ends[0]);
    let start = ends[0].ln();
    let first = &at_start * start.pow(n + 1) / &ends[0];
    let rough = at_start.hull(&difference(&ends[1])) * span.y.pow(n + 1) / &span.x;
    let slope = &rough * (span.per_log() * (n + 1) - 1) + factorial(n);
    Range::of(&(first + slope * (&span.y - start))).meet(Range::of(&rough)).interval()
}

/// The same c for a function with the main term li(x)/`phi`, times `phi`.
pub fn series(n: u32, phi: &Interval, span: &Span, line: &Line) -> Interval {
    through_next(span, factorial(n), n, |n| plain_series(n, phi, span, line))
}

fn plain_series(n: u32, phi: &Interval, span: &Span, line: &Line) -> Interval {
    of_li(n, span) - line.error(span, n as i32) * phi
}

/// A coefficient is its `limit` plus the next one over L. On an endless span, only that shows from which side it comes.
fn through_next(span: &Span, limit: i64, n: u32, coefficient: impl Fn(u32) -> Interval) -> Interval {
    if !span.is_endless {
        return coefficient(n);
    }
    Range::of(&coefficient(n)).meet(Range::of(&(coefficient(n + 1) * span.per_log() + limit))).interval()
}

/// The first `n` of the numbers 1, 1, 3, 13, … in x/li(x) ≈ L − 1 − 1/L − 3/L² − 13/L³ − ….
pub fn denominators(n: u32) -> Vec<i64> {
    let mut found: Vec<i64> = Vec::new();
    for m in 1..=n {
        found.push(factorial(m) - (1..m).map(|j| found[j as usize - 1] * factorial(m - j)).sum::<i64>());
    }
    found
}

/// The c that follows `n` of those terms, over Lⁿ, if x/(`phi`·f(x)) is written in that way.
pub fn fraction(n: u32, phi: &Interval, span: &Span, line: &Line) -> Interval {
    through_next(span, denominators(n + 1)[n as usize], n, |n| plain_fraction(n, phi, span, line))
}

fn plain_fraction(n: u32, phi: &Interval, span: &Span, line: &Line) -> Interval {
    let (z, next) = (span.per_log(), plain_series(n + 1, phi, span, line));
    let at = |coefficients: Vec<i64>| {
        coefficients.into_iter().rev().fold(Interval::from(0), |rest, it| rest * &z + it)
    };
    let lower: Vec<i64> = [1].into_iter().chain(denominators(n).into_iter().map(|it| -it)).collect();
    // The product of the two polynomials is 1 up to the power n, so nothing cancels in what is left.
    let excess = (1..=n).map(|t| (t..=n).map(|j| lower[j as usize] * factorial(n + t - j)).sum()).collect();
    let whole = at((0..=n).map(factorial).collect()) + &next * z.pow(n + 1);
    (at(excess) + at(lower) * next) / whole
}

/// The c with x = n·(log n + log log n − 1 + (log log n − c)/log n) for n = π(x), from π's line.
pub fn cipolla(span: &Span, line: &Line) -> Interval {
    let (f, y) = (plain_fraction(1, &1.into(), span, line), &span.y);
    if span.is_endless {
        if y.lower() < FAR || f.lower() < 0.0 || f.upper() > 2.0 {
            return Interval::everything();
        }
        let log = y.ln();
        return f * (-(&log / y).hull(&0.into()) + 1) + 1 + (log.pow(2) / (y - &log)).symmetric();
    }
    let small = &f / y;
    let log = (y - 1 - &small).ln();
    let of_n = y - &log;
    let t = (&log - 1 - small) / &of_n;
    // t − log(1 + t) is least at 0, and grows on both sides.
    let [first, last] = t.ends().map(|t| &t - (&t + 1).ln());
    let rest = if t.sign().is_some() { first.hull(&last) } else { first.hull(&last).hull(&0.into()) };
    f * ((-log + 1) / y + 1) + 1 - (t + 1).ln() + of_n * rest
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(y: f64) -> Span {
        let x = Interval::from(y).exp();
        Span::new(&x, Some(&x))
    }

    #[test]
    fn the_last_term_of_the_series_starts_between_its_limits() {
        let share = by_li(TERMS, &at(ASYMPTOTIC)) / factorial(TERMS);
        assert!(1.0 < share.lower() && share.upper() < 3.0, "{share:?}");
        let second = by_li(2, &at(13.0));
        assert!(2.0 < second.lower() && second.upper() < 3.0, "{second:?}");
    }

    #[test]
    fn a_span_holds_the_series_at_its_points_closely() {
        for (n, y) in (0..=6).flat_map(|n| [1.0, 5.0, 20.0, 23.001, 45.0, 59.999].map(|y| (n, y))) {
            let span = Span::new(&at(y).x, Some(&at(y + 0.005).x));
            let found = of_li(n, &span);
            let exact = [0.0, 0.002, 0.005].map(|step| {
                let Span { x, y, .. } = at(y + step);
                (x.li() * &y / x - (0..n).map(|i| Interval::from(factorial(i)) / y.pow(i)).sum::<Interval>())
                    * y.pow(n)
            });
            assert!(
                exact.iter().all(|it| found.lower() <= it.upper() && it.lower() <= found.upper()),
                "{n} {y}"
            );
            let spread = exact[0].hull(&exact[2]).width().get();
            let of_last_term = if y < ASYMPTOTIC { 0.0 } else { 1e9 / y.powi((TERMS - n) as i32) };
            assert!(
                found.width().get() < 1.1 * spread + 2e-4 * factorial(n) as f64 + of_last_term,
                "{n} {y}"
            );
        }
    }

    /// Panaitopol (2000) has them.
    #[test]
    fn the_denominators_are_the_known_ones() {
        assert_eq!(denominators(7), [1, 1, 3, 13, 71, 461, 3447]);
    }
}
