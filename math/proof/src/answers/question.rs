//! A question about one function on one range, and its answer as it can be cited.

use rug::Integer;
use serde::Serialize;

use crate::functions::{Classes, Function, MainTerm};
use crate::numbers::{Point, Position, Range, significant_up};
use crate::theorems::Reliance;

/// What is asked for.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    /// The function.
    pub function: Function,
    /// The classes in which it counts.
    pub classes: Classes,
    pub form: Form,
    /// The least x.
    pub from: Position,
    /// The largest x, if there is one.
    pub to: Option<Position>,
    /// Whether to bound the function's value at `from` too.
    pub value: bool,
    /// Whether to lean on no zeros but those that the job itself found.
    pub self_contained: bool,
    /// Whether the Riemann hypothesis may be used, or for classes its generalisation.
    pub assume_rh: bool,
}

/// What an answer says besides the remainder and the relative bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Plain,
    /// An η for this power of log x.
    LogPower(u32),
    /// The least start from which that holds with this η.
    Threshold(u32, f64),
    /// The coefficient that follows so many terms of (x/log x)·(1 + 1/log x + 2/log² x + …).
    Series(u32),
    /// The same in x/(log x − 1 − 1/log x − 3/log² x − …).
    Fraction(u32),
    /// The function is π, but the range is of n, and the answer speaks of the nth prime.
    NthPrime,
}

impl Form {
    pub const MOST_POWER: u32 = 20;
    pub const MOST_TERMS: u32 = 7;

    pub fn log_power(self) -> Option<u32> {
        if let Self::LogPower(power) | Self::Threshold(power, _) = self { Some(power) } else { None }
    }
}

impl Question {
    /// The plain one, about the integers.
    pub fn new(function: Function, from: Point, to: Option<Point>) -> Self {
        Self {
            function,
            classes: Classes::default(),
            form: Form::Plain,
            from: from.into(),
            to: to.map(Position::from),
            value: false,
            self_contained: false,
            assume_rh: false,
        }
    }
}

/// Bounds for all real x from `from` to `to`. Each number is rounded outward, to a decimal that it prints as.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Answer {
    /// The function f.
    pub function: Function,
    /// The bounds hold in each of these.
    #[serde(flatten)]
    pub classes: Classes,
    #[serde(skip)]
    pub form: Form,
    /// The least x.
    pub from: Position,
    /// The largest x, if there is one.
    pub to: Option<Position>,
    /// What the tables bound. On a range without an end it has no bound.
    pub remainder: Option<Range>,
    /// f(x)/x − 1, or f(x)/li(x) − 1, where a class has φ(q)·f for f; or M(x)/x, or m(x), or the error of one of
    /// Mertens' sums.
    pub relative: Option<Range>,
    /// f(`from`).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Decimals>,
    /// f is within η·x/logᵏ x of its main term, or within η/logᵏ x if the difference falls.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eta: Option<f64>,
    /// The last coefficient of a series, a fraction, or the nth prime's expansion.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coefficient: Option<Range>,
    /// (x(1 − 1/Δ), x] holds a prime.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delta: Option<f64>,
    /// Whether a sieve alone proves it.
    #[serde(skip)]
    pub is_sieved: bool,
    /// The outside theorems and the assumptions.
    pub relies_on: Vec<Reliance>,
}

/// Bounds that a double could not hold.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Decimals {
    /// The lower bound.
    pub lower: String,
    /// The upper bound.
    pub upper: String,
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NoAnswer {
    #[error("the range starts at {0}, and must start at {1} or later")]
    Start(Position, u8),
    #[error("the range ends at {to}, which is below its start, {from}")]
    Order { from: Position, to: Position },
    #[error("--modulus is for psi, theta and pi, and not for {0}")]
    Classes(String),
    #[error("{0}")]
    Form(&'static str),
    #[error("{0}")]
    Unproved(String),
    #[error("{what}; this job would cover the range: psibound run {job}")]
    Uncovered { what: String, job: String },
}

impl Answer {
    /// With `digits` decimals in the remainder and the coefficient, and as many significant digits in the rest. An η that
    /// was asked for stays as it is.
    #[must_use]
    pub fn rounded(self, digits: usize) -> Self {
        let is_given = matches!(self.form, Form::Threshold(..));
        Self {
            remainder: self.remainder.map(|range| range.rounded(digits)),
            relative: self.relative.map(|range| range.significant(digits)),
            coefficient: self.coefficient.map(|range| range.rounded(digits)),
            eta: self.eta.map(|eta| if is_given { eta } else { significant_up(eta, digits) }),
            delta: self.delta.map(|delta| -significant_up(-delta, digits)),
            ..self
        }
    }
}

impl Decimals {
    /// f(x), from its remainder there. One that is not whole keeps six decimals where those tell anything, and one that
    /// falls like 1/√x keeps them after the zeros that this makes.
    pub fn of_value(function: Function, classes: Classes, x: Point, remainder: Range) -> Self {
        let value = classes.value(function, &x.get().into(), remainder);
        let leading = if function.main_term.falls() {
            x.get().isqrt().ilog10() + 1 + function.main_term.logs()
        } else {
            0
        };
        let places = if !function.is_whole && value.width().get() < 1.0 { 6 + leading } else { 0 };
        let scaled = value * 10u128.pow(places);
        // A double cannot hold the value, but it can hold the distance from a whole number near it.
        let whole = |value: f64| Integer::from_f64(value).expect("the bounds are finite");
        let near = whole(scaled.approximate());
        let rest = scaled - &near;
        let ends = match function.is_whole {
            true => [rest.lower().ceil(), rest.upper().floor()],
            false => [rest.lower().floor(), rest.upper().ceil()],
        };
        let [lower, upper] = ends.map(|end| {
            let end = whole(end) + &near;
            let sign = match function.main_term {
                MainTerm::Zero { .. } if end < 0 => "-",
                _ => "",
            };
            let size = if sign.is_empty() { end.max(Integer::ZERO) } else { -end };
            let digits = format!("{:0>1$}", size.to_string(), places as usize + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places as usize);
            format!("{sign}{whole}{}{fraction}", if places == 0 { "" } else { "." })
        });
        Self { lower, upper }
    }
}
