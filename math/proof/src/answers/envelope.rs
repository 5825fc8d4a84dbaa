//! All that a job proves, arranged to answer for any range: its rows by slices, and the continuation past them.

use serde::{Deserialize, Serialize};

use super::residue_sums::{BandSizes, by_sizes};
use super::row::SlicedRow;
use super::termwise::Termwise;
use crate::functions::{ByFunction, Classes, Family, Function};
use crate::numbers::{LEAST_ANALYTIC, Point, Range};
use crate::theorems::{OUTSIDE_ZEROS, Reliance, reliances};
use crate::work::{Job, Plan};

/// What a job's finished tasks prove. Its `serde` form may change with any release.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Envelope {
    #[serde(default)]
    pub family: Family,
    #[serde(default, skip_serializing_if = "Classes::are_integers")]
    pub classes: Classes,
    /// Whether the bounds continue where no row reaches.
    pub(super) all_x: bool,
    /// Up to here the job itself has shown that all zeros are simple and on the line.
    height: u64,
    pub(super) relies_on: Vec<Reliance>,
    rows: Vec<SlicedRow>,
    /// The bounds term by term, where they rest on the job's own residues.
    #[serde(default)]
    pub(super) lines: ByFunction<Vec<Termwise>>,
}

impl Envelope {
    /// `bands` are those of the row that reaches highest, which is to `top`.
    pub fn new(
        plan: &Plan,
        classes: Classes,
        height: u64,
        rows: Vec<SlicedRow>,
        (top, bands): (u64, Vec<BandSizes>),
    ) -> Self {
        let Job { family, all_x, .. } = plan.job;
        let lines = ByFunction::new(|it| {
            if all_x && it.family == family { by_sizes(it, top, &bands) } else { Vec::new() }
        });
        Self { family, classes, all_x, height, relies_on: reliances(plan), rows, lines }
    }

    /// The height up to which the job itself has shown that all zeros are simple and on the line.
    pub fn height(&self) -> u64 {
        self.height
    }

    /// Whether Platt and Trudgian's verification is of use. It has no residues, and only ζ's zeros.
    pub fn may_lean(&self) -> bool {
        self.family.is_psi() && self.classes.are_integers()
    }

    /// Bounds on a remainder from the rows alone, if they cover the range.
    pub fn of_rows(&self, function: Function, from: Point, to: Point) -> Option<Range> {
        over(&self.usable(false), function, from, to)
    }

    /// The remainders at the upper ends of the sieved rows.
    pub fn values_at_ends(&self) -> impl Iterator<Item = (Function, Point, Point, Range)> {
        self.rows
            .iter()
            .filter(|row| row.from == row.to)
            .flat_map(|row| Function::all().filter_map(|it| Some((it, row.to, row.to, row.whole[it]?))))
    }

    /// One that proves nothing.
    pub fn blank(family: Family, classes: Classes) -> Self {
        let job = Job { family, moduli: classes.moduli, ..Job::up_to(LEAST_ANALYTIC) };
        Self { family, classes, relies_on: reliances(&Plan::of_tasks(job, Vec::new())), ..Self::default() }
    }

    /// The rows that a question may use.
    pub(crate) fn usable(&self, self_contained: bool) -> Vec<&SlicedRow> {
        let rows_lean = self.relies_on.iter().any(|reliance| OUTSIDE_ZEROS.contains(&reliance.name.as_str()));
        self.rows.iter().filter(|row| !(self_contained && rows_lean && row.is_analytic())).collect()
    }
}

/// A range, cut wherever a row ends, at 10⁶, and at one further point.
pub fn pieces(
    rows: &[&SlicedRow],
    from: Point,
    to: Option<Point>,
    cut: Point,
) -> Vec<(Point, Option<Point>)> {
    let ends = rows.iter().flat_map(|row| [row.from, row.to]).chain([LEAST_ANALYTIC, cut]);
    let mut starts: Vec<Point> =
        ends.filter(|&x| from < x && to.is_none_or(|to| x < to)).chain([from]).collect();
    starts.sort_unstable();
    starts.dedup();
    starts.iter().enumerate().map(|(i, &from)| (from, starts.get(i + 1).copied().or(to))).collect()
}

/// Bounds on a remainder from some rows, if they cover the range.
pub fn over(rows: &[&SlicedRow], function: Function, from: Point, to: Point) -> Option<Range> {
    let of_piece = |(from, to): (Point, Option<Point>)| {
        rows.iter().filter_map(|row| row.over(function, from, to?)).reduce(Range::meet)
    };
    pieces(rows, from, Some(to), from)
        .into_iter()
        .try_fold(Range::EMPTY, |hull, it| Some(hull.hull(of_piece(it)?)))
}
