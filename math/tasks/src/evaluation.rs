//! A remainder at one point, from a direct sum over zeros that are streamed and dropped.

use std::collections::BTreeMap;

use psibound_numerics::{Bound, Direct, Interval};
use psibound_proof::{
    Checks, Classes, Coefficients, Function, Hypothesis, LoganParameters, MainTerm, Majorant, Plan, Point,
    Range, Side, Table, ZeroFiles,
};
use psibound_zero_files::{ZerosError, distances, segments};
use psibound_zeros::{Band, Distances, Height, Segment, expected_count};
use rug::Rational;
use serde::Serialize;

use crate::compute::Compute;
use crate::error::TaskError;
use crate::progress::Progress;

/// Fractional bits of a zero here.
const BITS: u32 = 64;
/// Those that are known of a zero with a residue.
const SHORT_BITS: u32 = 35;

/// A point x, and the sums that enclose a remainder there.
pub struct Evaluation {
    function: Function,
    height: u64,
    logan: Option<LoganParameters>,
    /// Each at its log x: the lower side's, the upper side's, and perhaps Büthe's partial sum.
    sums: Vec<(Coefficients, Interval)>,
    x: Interval,
    y: Interval,
    majorants: Vec<Majorant>,
    files: Option<ZeroFiles>,
}

/// The result of an [`Evaluation`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Evaluated {
    /// Bounds on the function.
    pub value: Value,
    /// Bounds on its remainder, and on that one's left limit.
    pub remainder: Range,
    /// Büthe's partial sum, or with the extremal smoothing the hull of its two sums. It bounds nothing. Classes have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sum: Option<Range>,
    /// The height up to which the zeros were summed.
    pub height: u64,
    /// Their number.
    pub zeros: u64,
    /// The parameters of Büthe's smoothing, if it was used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub logan: Option<LoganParameters>,
    /// What was checked of those that came from files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub files: Option<Checks>,
}

/// Bounds on a function at a point, as decimals that are rounded outward.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Value {
    pub lower: String,
    pub upper: String,
}

impl Value {
    /// No height leaves bounds so close that a double, or a whole number where the function grows, would widen them much.
    fn new(function: Function, classes: Classes, x: &Interval, remainder: Range) -> Self {
        let value = Range::of(&classes.value(function, x, remainder));
        let [lower, upper] = match function.main_term {
            MainTerm::Zero { falls: true } => {
                let Range { lower, upper } = value.significant(6);
                [lower, upper].map(|end| end.to_string())
            }
            _ => [value.lower.floor(), value.upper.ceil()].map(|end| format!("{:.0}", end + 0.0)),
        };
        Self { lower, upper }
    }
}

/// What some zeros add.
#[derive(Default)]
struct Part {
    sums: Vec<Interval>,
    /// Σ r/γ and Σ |c|, as a band has them.
    moved: Bound,
    size: Bound,
    zeros: u64,
    checks: Option<Checks>,
}

impl Evaluation {
    /// For a function that is bounded directly, at `x`, whose whole part is `from`, with the zeros up to `height`.
    pub fn new(
        function: Function,
        x: &Rational,
        from: Point,
        height: u64,
        logan: Option<LoganParameters>,
        files: Option<ZeroFiles>,
    ) -> Result<Self, Hypothesis> {
        let (y, mut sums, mut majorants) = (Interval::from(x).ln(), Vec::new(), Vec::new());
        for side in Side::BOTH {
            let majorant = Majorant::new(function, logan, height, from.get(), side)?;
            majorant.allowance(&y, Bound::ZERO)?;
            sums.push((majorant.coefficients(), &y + majorant.shift()));
            if let (Side::Upper, Majorant::Logan(buthe)) = (side, &majorant) {
                sums.push((Coefficients::Logan(buthe.partial_sum()), y.clone()));
            }
            majorants.push(majorant);
        }
        Ok(Self { function, x: x.into(), height, logan, sums, y, majorants, files })
    }

    /// Finds the zeros and adds them up, on the current `rayon` pool.
    pub fn run(&self, progress: &Progress) -> Result<Evaluated, TaskError> {
        let points: Vec<Direct> = self.sums.iter().map(|sum| Direct::new(&sum.1)).collect();
        let sums = || self.sums.iter().zip(&points);
        let add_up = |segment: Segment, checks| {
            let heights: Vec<u128> = segment.zeros.iter().map(|zero| zero.height().scaled(BITS)).collect();
            let of_sum = |((a, _), point): (&(Coefficients, _), &Direct)| {
                let (part, mass) = point.real_part(a, &heights);
                part.widen(a.error() * mass)
            };
            let (sums, zeros) = (sums().map(of_sum).collect(), heights.len() as u64);
            Part { sums, moved: segment.radii(BITS)[1], size: Bound::ZERO, zeros, checks }
        };
        let add_with_residues = |segment: Distances, checks| {
            let height =
                |&distance: &u64| segment.from.scaled(BITS) + (u128::from(distance) << (BITS - SHORT_BITS));
            let heights: Vec<u128> = segment.values.iter().map(height).collect();
            let residues = segment.residues.expect("the band has derivatives");
            let of_sum = |((a, _), point): (&(Coefficients, _), &Direct)| {
                let (part, mass) = point.real_part_with_amplitudes(a, &heights, &residues.values);
                part.widen(a.error() * mass + a.decay() * residues.errors[1])
            };
            let (sums, zeros) = (sums().map(of_sum).collect(), heights.len() as u64);
            Part { sums, moved: residues.radii[1], size: residues.sizes[0], zeros, checks }
        };
        let band = Band::new(Height::new(0), Height::new(self.height))?;
        let Part { sums, moved, size, zeros, checks: files } = match self.function.family.has_residues() {
            true => self
                .total(distances(band.with_derivatives(), None, SHORT_BITS, &add_with_residues), progress)?,
            false => self.total(segments(band, self.files.as_ref(), &add_up), progress)?,
        };
        let totals: Vec<_> =
            sums.iter().zip(&self.sums).map(|(total, (a, y))| total.widen(a.radii(y, moved))).collect();
        let allowance =
            |side: usize| self.majorants[side].allowance(&self.y, size).expect("`new` has tried it");
        let [below, above] = [0, 1].map(|side| totals[side].widen(allowance(side)).upper());
        let sum = totals.get(2).cloned().unwrap_or_else(|| (-totals[0].clone()).hull(&totals[1]));
        let [sum, remainder] =
            [Range::of(&sum), Range { lower: -below, upper: above }].map(|range| range.rounded(12));
        let (value, sum) = (Value::new(self.function, Classes::default(), &self.x, remainder), Some(sum));
        Ok(Evaluated { value, remainder, sum, height: self.height, zeros, logan: self.logan, files })
    }

    fn total(
        &self,
        parts: impl Iterator<Item = Result<Part, ZerosError>>,
        progress: &Progress,
    ) -> Result<Part, TaskError> {
        let mut total = Part { sums: vec![0.into(); self.sums.len()], ..Part::default() };
        for part in parts {
            let Part { sums, moved, size, zeros, checks } = part?;
            total.checks = total.checks.into_iter().chain(checks).reduce(|sum, checks| sum + checks);
            total.sums.iter_mut().zip(sums).for_each(|(total, part)| *total = &*total + part);
            (total.moved, total.size, total.zeros) =
                (total.moved + moved, total.size + size, total.zeros + zeros);
            progress.reach(total.zeros as f64 / expected_count(self.height as f64))?;
        }
        Ok(total)
    }
}

/// The same in some classes, from a plan whose one row starts at the whole part of x and holds x.
pub fn evaluate_in(classes: Classes, plan: &Plan, progress: &Progress) -> Result<Evaluated, TaskError> {
    let (total, mut spent, mut outcomes) =
        (plan.tasks.iter().map(Compute::cost).sum::<f64>(), 0.0, Vec::new());
    for task in &plan.tasks {
        outcomes.push(Some(task.run(&Progress::default())?));
        spent += task.cost();
        progress.reach(spent / total)?;
    }
    let table = Table::of(classes, plan, &outcomes).expect("its own outcomes fit a plan");
    let (row, mut counts) = (&table.rows[0], BTreeMap::new());
    for count in plan.finished(&outcomes).flat_map(|(task, outcome)| task.borders(outcome)) {
        let zeros = counts.entry(count.character).or_insert(0);
        *zeros = count.zeros.max(*zeros);
    }
    let remainder = row.lead.range();
    Ok(Evaluated {
        value: Value::new(Function::PSI, classes, &row.from.get().into(), remainder),
        remainder,
        sum: None,
        height: plan.top(),
        zeros: counts.values().sum(),
        logan: None,
        files: None,
    })
}
