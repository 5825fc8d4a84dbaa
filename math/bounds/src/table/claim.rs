//! Whether |R| ≤ C is proved on a job's analytic rows, or is false.

use serde::Serialize;

use super::aggregate::Bounded;
use super::bracket::up;
use crate::band::AnalyticRow;
use crate::smoothing::Side;
use crate::{Plan, Point};

/// The verdict on [`Job::prove`](crate::Job::prove).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Claim {
    /// C.
    pub bound: f64,
    /// Where the analytic rows start. The claim says nothing of the sieved ones.
    pub from: Point,
    /// Where they end.
    pub to: Point,
    /// Whether every analytic row is finished, and within C.
    pub proved: bool,
    /// What shows that the claim is false, if anything does.
    pub counterexample: Option<Counterexample>,
}

/// A row on which R provably passes a claim's bound.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The row's lower end.
    pub from: Point,
    /// Its upper end.
    pub to: Point,
    /// About where: the centre of the window whose average is the witness.
    pub near: Point,
    /// R is at least this there, or at most this if it is negative.
    pub value: f64,
}

impl Claim {
    pub(super) fn new(plan: &Plan) -> Option<Self> {
        let rows = plan.rows.iter().filter(|row| row.height.is_some());
        let (from, to) = (rows.clone().map(|row| row.from).min()?, rows.map(|row| row.to).max()?);
        Some(Self { bound: plan.job.prove?, from, to, proved: true, counterexample: None })
    }

    /// Takes in a row, finished or not, and returns whether it keeps within the bound. The comparisons
    /// are strict, so that they hold for the decimal that the bound was rounded from.
    pub(super) fn note(&mut self, row: &AnalyticRow, bounded: Option<&Bounded>, digits: usize) -> bool {
        let holds = bounded.is_some_and(|row| row.bracket.upper.max(-row.bracket.lower) < self.bound);
        self.proved &= holds;
        for side in Side::BOTH {
            let best = self.counterexample.as_ref().map_or(self.bound, |example| example.value.abs());
            if let Some(witness) =
                bounded.and_then(|row| row.witnesses[side as usize]).filter(|witness| witness.value > best)
            {
                let near =
                    Point::new(psibound_numerics::Interval::from(witness.y).exp().approximate() as u128);
                let value = -up(-witness.value, digits) * side.sign();
                self.counterexample = Some(Counterexample { from: row.from, to: row.to, near, value });
            }
        }
        holds
    }
}
