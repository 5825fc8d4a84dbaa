//! Statements that no rule covers: bounds for all x, and the zeros themselves.

use serde::Serialize;

use super::statements::Statement;
use crate::answers::{Envelope, Question};
use crate::functions::Function;
use crate::numbers::{DIGITS, LEAST_ANALYTIC, Point, significant_up, up};
use crate::theorems::{OUTSIDE_ZEROS, PLATT_TRUDGIAN};

/// One of them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FurtherStatement {
    /// `theta_relative` and `theta_relative_self_contained` say that θ(x) ≤ (1 + ε)·x for all x > 0. `riemann` says
    /// that every zero up to the height `to` is simple and on the critical line. `psi_two_terms` and
    /// `psi_least_slope`, with their self-contained forms, say that |ψ(x) − x| ≤ εx + C√x for all x from `from` on.
    /// `mobius_two_terms` and `mobius_least_slope` say the same of |M(x)|, and `class_two_terms` and
    /// `class_least_slope` of |ψ(x; q, a) − x/φ(q)|. `generalized_riemann` is `riemann` for the L-functions of the moduli.
    pub name: &'static str,
    /// Whether the finished tasks prove it.
    pub proved: bool,
    /// Where it starts.
    pub from: Point,
    /// Where it ends, if it does.
    pub to: Option<Point>,
    /// ε.
    pub sharpest: Option<f64>,
    /// C.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constant: Option<f64>,
    /// Whether it leans on no zeros but those that the job itself found.
    pub self_contained: bool,
}

/// `first` is the family's first statement, as the job has it.
pub fn further_statements(
    envelope: &Envelope,
    first: Option<&Statement>,
    all_x: bool,
) -> Vec<FurtherStatement> {
    let from = Point::new(0);
    let theta = |(name, self_contained)| {
        // θ is 0 below 2.
        let question = Question { self_contained, ..Question::new(Function::THETA, Point::new(2), None) };
        let answer = envelope.answer_with(&question, None).ok();
        let mut names =
            answer.iter().flat_map(|answer| &answer.relies_on).map(|reliance| reliance.name.as_str());
        let self_contained =
            answer.is_some() && !names.any(|name| name == PLATT_TRUDGIAN || OUTSIDE_ZEROS.contains(&name));
        let sharpest = answer.and_then(|answer| answer.relative).map(|relative| relative.upper.max(0.0));
        FurtherStatement {
            name,
            proved: sharpest.is_some(),
            from,
            to: None,
            sharpest,
            constant: None,
            self_contained,
        }
    };
    let names = [("theta_relative", false), ("theta_relative_self_contained", true)];
    let to = Some(Point::new(envelope.height().into()));
    let riemann = FurtherStatement {
        name: if envelope.classes.are_integers() { "riemann" } else { "generalized_riemann" },
        proved: true,
        from,
        to,
        sharpest: None,
        constant: None,
        self_contained: true,
    };
    let mut statements: Vec<_> =
        names.into_iter().filter(|_| all_x && envelope.may_lean()).map(theta).collect();
    statements.extend((envelope.height() > 0).then_some(riemann));
    statements.extend(first.filter(|_| all_x).into_iter().flat_map(|first| two_terms(envelope, first)));
    statements
}

/// The pairs (ε, C) at the two ends of what is proved. Those between them follow by convexity.
fn two_terms(envelope: &Envelope, first: &Statement) -> Vec<FurtherStatement> {
    // The envelope's rows hold the left limit at which that statement last fails.
    let skips = first.proved && first.from < first.to.min(LEAST_ANALYTIC);
    let start = Point::new(first.from.get() + u128::from(skips));
    let statement = |name, constant: Option<f64>, self_contained: bool| {
        // The double can be just above the decimal that is printed.
        let slope = |alone| envelope.least_slope(constant?.next_down(), start, alone);
        let alone = slope(true);
        let found = if self_contained { alone } else { slope(false) };
        FurtherStatement {
            name,
            proved: found.is_some(),
            from: first.from,
            to: None,
            sharpest: found.map(|slope| slope.get()),
            constant: constant.filter(|_| found.is_some()),
            self_contained: found.is_some() && found == alone,
        }
        .rounded(DIGITS)
    };
    // The skipped unit needs a constant of at least that statement's.
    let own = Some(first.rule.constant());
    let largest = |alone| {
        envelope
            .largest_constant(alone)
            .map(|constant| up(constant.get().next_up(), 2).max(first.rule.constant()))
    };
    if !envelope.may_lean() {
        let [two_terms, least_slope] = match envelope.family.is_psi() {
            true => ["class_two_terms", "class_least_slope"],
            false => ["mobius_two_terms", "mobius_least_slope"],
        };
        return vec![statement(two_terms, own, true), statement(least_slope, largest(true), true)];
    }
    vec![
        statement("psi_two_terms", own, false),
        statement("psi_two_terms_self_contained", own, true),
        statement("psi_least_slope", largest(false), false),
        statement("psi_least_slope_self_contained", largest(true), true),
    ]
}

impl FurtherStatement {
    pub fn rounded(&self, digits: usize) -> Self {
        Self { sharpest: self.sharpest.map(|epsilon| significant_up(epsilon, digits)), ..self.clone() }
    }
}
