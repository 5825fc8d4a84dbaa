//! Named statements that need a sieve's help, and so stand in no table.

use psibound_numerics::Interval;
use serde::Serialize;

use super::cell::Measure;
use super::cover::{Basis, Cover};
use super::envelope::Envelope;
use super::search;
use super::sieve::Sieve;
use crate::functions::{Classes, Function, Rule};
use crate::numbers::{DIGITS, LEAST_ANALYTIC, Point, Position, Range, up};

/// Schoenfeld's three bounds all hold from here.
const SCHOENFELD: Point = Point::new(2657);
/// An end is rounded down to so many digits.
const END_DIGITS: u32 = 4;

/// How far one is proved: for all real x from `from` to `to`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Extent {
    /// `one_over_p_positive` says that Σ 1/p > log log x + B. `schoenfeld` says that the remainders of ψ, θ and π are
    /// below log² x/8π in size.
    pub name: &'static str,
    pub proved: bool,
    pub from: Point,
    pub to: Point,
    /// The least remainder of the first, and the largest remainder over log² x of the second.
    pub sharpest: f64,
    /// Whether it leans on no zeros but those that the job itself found.
    pub self_contained: bool,
}

impl Envelope {
    /// Those that a job for ψ proves, with the sieve.
    pub fn extents(&self, sieve: &dyn Sieve) -> Vec<Extent> {
        let extent = |functions: &[Function], from: Point, measure: Measure, limit: f64, self_contained| {
            let covers = Vec::from_iter(
                functions
                    .iter()
                    .map(|&it| Cover::new(self, Some(sieve), it, Basis::Verified, self_contained)),
            );
            let end = |cover: &Cover| {
                let pieces = cover.pieces(from.into(), Some(Position::MOST_WHOLE.into()));
                let first = search::failure(&pieces, measure, &|range| range.upper < limit, false);
                first.map_or(Position::MOST_WHOLE.into(), |x| Position::beside(&x, false))
            };
            let to =
                covers.iter().map(end).min()?.shortened(END_DIGITS, false).whole().filter(|&to| to > from)?;
            let worst =
                |cover: &Cover| search::hull(&cover.pieces(from.into(), Some(to.into())), measure).upper;
            let worst = covers.iter().map(worst).fold(f64::MIN, f64::max);
            (worst < limit).then(|| (to, up(worst, DIGITS)))
        };
        let statement = |name, functions: &[Function], from, measure: Measure, limit, sign: f64| {
            let [alone, best] = [true, false].map(|it| extent(functions, from, measure, limit, it));
            let (to, worst) = best?;
            Some(Extent {
                name,
                proved: true,
                from,
                to,
                sharpest: worst * sign + 0.0,
                self_contained: alone == best,
            })
        };
        let positive = || {
            statement(
                "one_over_p_positive",
                &[Function::ONE_OVER_P],
                Point::new(2),
                &|span, line| -line.remainder(span),
                0.0,
                -1.0,
            )
        };
        let schoenfeld = || {
            let (functions, limit) =
                ([Function::PSI, Function::THETA, Function::PI], Interval::from(1) / (Interval::pi() * 8));
            statement(
                "schoenfeld",
                &functions,
                SCHOENFELD,
                &|span, line| line.remainder(span).symmetric() / span.y.pow(2),
                limit.lower(),
                1.0,
            )
        };
        if self.may_lean() { positive().into_iter().chain(schoenfeld()).collect() } else { Vec::new() }
    }
}

/// Where all the statements about a function's remainder start to hold, which is below 10⁶ for each.
pub fn statements_start(function: Function, classes: Classes, sieve: &dyn Sieve) -> Point {
    let (blank, least) = (Envelope::blank(function.family, classes), Point::new(2));
    let cover = Cover::new(&blank, Some(sieve), function, Basis::Own, true);
    let rules =
        classes.rules(function.family).iter().filter(|rule| rule.function == function && !rule.is_shaped);
    let start = |rule: &Rule| {
        let pieces = cover.pieces(least.into(), Some(LEAST_ANALYTIC.into()));
        let passes = |range: Range| rule.allows(rule.measure(range));
        Position::beside(&search::failure(&pieces, &|span, line| line.remainder(span), &passes, true)?, true)
            .whole()
    };
    rules.filter_map(start).fold(least, Point::max)
}
