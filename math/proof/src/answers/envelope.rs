//! All that a job proves, arranged to answer for any range: its rows by slices, and the continuation past them.

use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use super::continuation::{Anchor, best_of, continuation};
use super::question::{Answer, Decimals, NoAnswer, Question};
use super::residue_sums::{BandSizes, by_sizes};
use super::row::SlicedRow;
use super::termwise::Termwise;
use crate::functions::{ByFunction, Classes, Family, Function};
use crate::numbers::{DIGITS, LEAST_ANALYTIC, LEAST_HEIGHT, Point, Range, VERIFIED_HEIGHT};
use crate::theorems::{OF_THE_SIEVE, OUTSIDE_ZEROS, PLATT_TRUDGIAN, Reliance, reliances};
use crate::work::{Job, Plan, SieveOutcome, SieveTask};

/// The sieve gets this far in under a tenth of a second.
const QUICK: Point = Point::new(30_000_000);
/// Term by term no remainder is bounded by less, so a row that does better needs no comparison with it.
const LEAST_TERMWISE: f64 = 12.0;

/// What a job's finished tasks prove. Its `serde` form may change with any release.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Envelope {
    #[serde(default)]
    pub family: Family,
    #[serde(default, skip_serializing_if = "Classes::are_integers")]
    pub classes: Classes,
    /// Whether the bounds continue where no row reaches.
    all_x: bool,
    /// Up to here the job itself has shown that all zeros are simple and on the line.
    height: u64,
    relies_on: Vec<Reliance>,
    rows: Vec<SlicedRow>,
    /// The bounds term by term, where they rest on the job's own residues.
    #[serde(default)]
    pub(super) lines: ByFunction<Vec<Termwise>>,
}

/// Computes the outcome of a well-formed task, as it is for each of some classes.
pub type SieveNow = fn(SieveTask, Classes) -> SieveOutcome;

/// Bounds, and whether they lean on Platt and Trudgian's verification.
type Found = (Bounds, bool);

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
        let rows = self.usable(&[], false);
        let of_piece = |(from, to): (Point, Option<Point>)| {
            rows.iter().filter_map(|row| row.over(function, from, to?)?.remainder).reduce(Range::meet)
        };
        pieces(&rows, from, Some(to))
            .into_iter()
            .try_fold(Range::EMPTY, |hull, it| Some(hull.hull(of_piece(it)?)))
    }

    /// The remainders at the upper ends of the sieved rows.
    pub fn values_at_ends(&self) -> impl Iterator<Item = (Function, Point, Point, Range)> {
        self.rows
            .iter()
            .filter(|row| row.from == row.to)
            .flat_map(|row| Function::all().filter_map(|it| Some((it, row.to, row.to, row.whole[it]?))))
    }

    /// The best bounds that follow. Below the analytic rows it has `sieve` run some quick tasks.
    pub fn answer(&self, question: &Question, sieve: SieveNow) -> Result<Answer, NoAnswer> {
        let Question { from, to, .. } = *question;
        if from.get() < 2 {
            return Err(NoAnswer::Start(from));
        } else if let Some(to) = to.filter(|&to| to < from) {
            return Err(NoAnswer::Order { from, to });
        } else if !question.classes.have(question.function) {
            return Err(NoAnswer::Classes(question.function));
        } else if (question.function.family, question.classes) != (self.family, self.classes) {
            // The quick sieve may yet answer.
            let (family, classes) = (question.function.family, question.classes);
            let job = Job { family, moduli: classes.moduli, ..Job::up_to(QUICK) };
            let blank = Self {
                family,
                classes,
                relies_on: reliances(&Plan::of_tasks(job, Vec::new())),
                ..Self::default()
            };
            return blank.answer(question, sieve).map_err(|error| match error {
                NoAnswer::Uncovered { job, .. } => {
                    let what = match family == self.family {
                        true => format!("these results are for {}, and not for {classes}", self.classes),
                        false => format!(
                            "these results are for the family of {}, and not that of {}",
                            self.family.lead(),
                            question.function
                        ),
                    };
                    NoAnswer::Uncovered { what, job }
                }
                error => error,
            });
        }
        self.answer_with(question, &self.sieve(from, to, sieve), Some(sieve))
    }

    /// From the job's rows and their continuation alone.
    pub fn answer_unsieved(&self, question: &Question) -> Result<Answer, NoAnswer> {
        self.answer_with(question, &[], None)
    }

    /// With further rows beside the job's.
    fn answer_with(
        &self,
        question: &Question,
        sieved: &[SlicedRow],
        sieve: Option<SieveNow>,
    ) -> Result<Answer, NoAnswer> {
        let Question { function, classes, from, to, value, self_contained } = *question;
        assert_eq!(classes, self.classes);
        let (Bounds { remainder, relative }, mut leans) = self.bounds(question, sieved)?;
        let value = match value {
            false => None,
            true => {
                let at_start =
                    sieve.filter(|_| to != Some(from)).map(|sieve| self.sieve(from, Some(from), sieve));
                let sieved = at_start.as_deref().unwrap_or(sieved);
                let (at_start, leans_there) =
                    self.bounds(&Question { to: Some(from), ..*question }, sieved)?;
                leans |= leans_there;
                at_start.remainder.map(|remainder| Decimals::of_value(function, classes, from, remainder))
            }
        };
        let is_sieved = to.is_some_and(|to| {
            covers(self.rows.iter().chain(sieved).filter(|row| !row.is_analytic()), from, to)
        });
        let counts = |reliance: &&Reliance| match reliance.name.as_str() {
            name if is_sieved => OF_THE_SIEVE.contains(&name),
            PLATT_TRUDGIAN => leans,
            name => !(self_contained && OUTSIDE_ZEROS.contains(&name)),
        };
        let relies_on = self.relies_on.iter().filter(counts).cloned().collect();
        // No function with a main term is negative, and |M(x)|/x and |m(x)| are at most 1.
        let relative = classes.relative(relative);
        let relative = Range { lower: relative.lower.max(-1.0), ..relative };
        let (remainder, relative) =
            (remainder.map(|range| range.rounded(DIGITS)), relative.significant(DIGITS));
        Ok(Answer { function, classes, from, to, remainder, relative, value, relies_on })
    }

    /// All of a quick range. Of a longer one that rows cover, only the start, where the relative bounds are widest.
    fn sieve(&self, from: Point, to: Option<Point>, sieve: SieveNow) -> Vec<SlicedRow> {
        let analytic = self.rows.iter().filter(|row| row.is_analytic()).map(|row| row.from).min();
        let sieved = self.rows.iter().map(|row| row.to).max();
        let limit = analytic.or(sieved).map_or(QUICK, |limit| limit.min(QUICK));
        let start_only = Point::new(from.get().saturating_mul(16).max(10_000)).min(limit);
        let is_covered = covers(self.rows.iter(), start_only, limit);
        let to = to.filter(|&to| to <= limit).unwrap_or(if is_covered { start_only } else { limit });
        if to < from {
            return Vec::new();
        }
        let sieve = |from: Point, to: Point| sieve(SieveTask::new(self.family, from, to), self.classes);
        let (mut rows, mut start) = (Vec::new(), from);
        // A sieved row holds the left limit at its start, which at small x is far from any value in the range.
        // Below e², π's remainder in a class can turn between two integers.
        if from < to && from < LEAST_ANALYTIC && (self.classes.are_integers() || from.get() >= 8) {
            start = Point::new(from.get() + 1);
            rows.push(SlicedRow::first_unit(from, &sieve(from, from), &sieve(start, start)));
        }
        for end in [start_only.clamp(start, to), to] {
            if start < end || rows.is_empty() {
                rows.extend(SlicedRow::sieved(start, end, &sieve(start, end), ByFunction::default()));
            }
            start = end;
        }
        rows
    }

    /// Those of the job's rows and of some further ones that a question may use.
    pub fn usable<'a>(&'a self, sieved: &'a [SlicedRow], self_contained: bool) -> Vec<&'a SlicedRow> {
        let rows_lean = self.relies_on.iter().any(|reliance| OUTSIDE_ZEROS.contains(&reliance.name.as_str()));
        self.rows
            .iter()
            .chain(sieved)
            .filter(|row| !(self_contained && rows_lean && row.is_analytic()))
            .collect()
    }

    /// Takes the best that is known on each piece of the range.
    fn bounds(&self, question: &Question, sieved: &[SlicedRow]) -> Result<Found, NoAnswer> {
        let Question { function, from, to, self_contained, .. } = *question;
        let rows = self.usable(sieved, self_contained);
        // Without Platt and Trudgian, and with them.
        let mut found: [Vec<Option<Bounds>>; 2] = Default::default();
        for (from, to) in pieces(&rows, from, to) {
            let of_rows = rows.iter().filter_map(|row| row.over(function, from, to?)).reduce(Bounds::meet);
            let is_sharp = of_rows
                .and_then(|it| it.remainder)
                .is_some_and(|it| it.upper.max(-it.lower) < LEAST_TERMWISE);
            let continued = |most: u64| {
                if self.family.has_residues() {
                    return best_of(&self.lines[function], from, to).filter(|_| from >= LEAST_ANALYTIC);
                }
                let applies = self.all_x && !is_sharp && from >= LEAST_ANALYTIC && most >= LEAST_HEIGHT;
                applies
                    .then(|| {
                        continuation(
                            function,
                            self.classes.moduli,
                            from,
                            to,
                            most,
                            anchor(&rows, function, from),
                        )
                    })
                    .flatten()
            };
            let best = |ours: Option<Bounds>, theirs: Option<Bounds>| {
                ours.into_iter().chain(theirs).reduce(Bounds::meet)
            };
            let own = best(of_rows, continued(self.height));
            let leaning = if self_contained || !self.classes.are_integers() {
                own
            } else {
                best(own, continued(VERIFIED_HEIGHT))
            };
            found[0].push(own);
            found[1].push(Some(leaning.ok_or_else(|| self.uncovered(question, from, to))?));
        }
        let [own, leaning] =
            found.map(|pieces| pieces.into_iter().reduce(|a, b| Some(a?.hull(b?))).flatten());
        Ok((leaning.expect("each piece has bounds"), own != leaning))
    }

    fn uncovered(&self, question: &Question, from: Point, to: Option<Point>) -> NoAnswer {
        let place = match to {
            Some(to) if to == from => format!("at {from}"),
            Some(to) => format!("between {from} and {to}"),
            None => format!("beyond {from}"),
        };
        let kind = if question.self_contained { "self-contained " } else { "" };
        // The other functions rest on all smaller x. Far out, only a limit on the height keeps a job feasible.
        let job = match question.to.filter(|to| to.get() <= 10u128.pow(19)).map(Point::get) {
            Some(to) if question.function.direct_place().is_some() => {
                format!("--from {} --to {}", question.from.get().min(to - 1).max(2), to.max(3))
            }
            Some(to) => format!("--to {}", to.max(3)),
            None => format!("--to inf --height {}", self.height.clamp(10_000_000, 100_000_000_000)),
        };
        let job = if self.family.is_psi() { job } else { format!("--function {} {job}", self.family) };
        let job = if self.classes.are_integers() {
            job
        } else {
            format!("--modulus {} {job}", self.classes.moduli)
        };
        let place = if self.classes.are_integers() { place } else { format!("in {} {place}", self.classes) };
        NoAnswer::Uncovered {
            what: format!("the certificate has no {kind}bound for {} {place}", question.function),
            job,
        }
    }
}

/// A range, cut wherever a row ends.
pub fn pieces(rows: &[&SlicedRow], from: Point, to: Option<Point>) -> Vec<(Point, Option<Point>)> {
    let ends = rows.iter().flat_map(|row| [row.from, row.to]).chain([LEAST_ANALYTIC]);
    let mut starts: Vec<Point> =
        ends.filter(|&x| from < x && to.is_none_or(|to| x < to)).chain([from]).collect();
    starts.sort_unstable();
    starts.dedup();
    starts.iter().enumerate().map(|(i, &from)| (from, starts.get(i + 1).copied().or(to))).collect()
}

/// The last row's end, up to `x`, from which a counting function can be continued.
fn anchor(rows: &[&SlicedRow], function: Function, x: Point) -> Option<Anchor> {
    let at_end = |row: &&SlicedRow| Some(Anchor { x: row.to, offset: row.offsets[function]? });
    rows.iter()
        .filter_map(at_end)
        .filter(|anchor| (LEAST_ANALYTIC..=x).contains(&anchor.x))
        .max_by_key(|anchor| anchor.x)
}

/// Whether some rows hold all x from `from` to `to`.
fn covers<'a>(rows: impl Iterator<Item = &'a SlicedRow> + Clone, from: Point, to: Point) -> bool {
    let beyond = |x: &Point| rows.clone().filter(|row| row.from <= *x && *x < row.to).map(|row| row.to).max();
    let holds_start = rows.clone().any(|row| row.from <= from && from <= row.to);
    holds_start && std::iter::successors(Some(from), beyond).any(|reached| reached >= to)
}
