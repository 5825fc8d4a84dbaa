//! From a plan and its outcomes to the rows and statements that they prove.

use std::ops::Range;

use psibound_numerics::Bound;
use rayon::prelude::*;
use serde::Serialize;

use super::aggregate::{Bounded, Terms};
use super::claim::Claim;
use super::error::TableError;
use super::further::{FurtherStatement, further_statements};
use super::of_modulus::{Found, RowBounds, Rows, Sources, hull};
use super::row::{Method, Profile, TableRow};
use super::statements::{End, Evidence, Statement};
use super::summary::ModulusBounds;
use super::theory::Theory;
use crate::answers::{Envelope, SlicedRow};
use crate::functions::{Class, Classes, Family, Function, Remainders};
use crate::numbers::{DIGITS, MOST_X, Modulus, Point};
use crate::work::{Outcome, Plan};

/// The rows of a job that have bounds so far, and what follows from them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Table {
    pub(super) format: u32,
    #[serde(rename = "function", skip_serializing_if = "Family::is_psi")]
    pub family: Family,
    /// Each bound holds for every one of these, and one of them reaches each witness.
    #[serde(flatten)]
    pub classes: Classes,
    /// In order of their lower ends.
    pub rows: Vec<TableRow>,
    /// Unless it is for the integers or for one class: what each modulus has.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by_modulus: Vec<ModulusBounds>,
    /// One for each rule, once a row is finished.
    pub statements: Vec<Statement>,
    /// What else is proved: in a job for all x, and of the zeros.
    pub further_statements: Vec<FurtherStatement>,
    /// The verdict, if the job has a claim to prove.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub claim: Option<Claim>,
    #[serde(skip)]
    pub budgets: Vec<RowBudget>,
    #[serde(skip)]
    pub envelope: Envelope,
    #[serde(skip)]
    pub(super) evidence: Vec<(Point, Point, Evidence)>,
    /// The height of the row that reaches highest, and the heights and sizes of its bands if they have residues.
    #[serde(skip)]
    pub(super) highest: (u64, Vec<Sizes>),
}

type Sizes = (Range<u64>, [Bound; 2]);

/// The terms of an analytic row's two bounds. The lower one's add up to its negative.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RowBudget {
    #[serde(skip_serializing_if = "is_psi")]
    pub function: Function,
    pub from: Point,
    pub to: Point,
    pub lower: Terms,
    pub upper: Terms,
}

fn is_psi(function: &Function) -> bool {
    *function == Function::PSI
}

impl Table {
    /// The most decimals in a table's numbers, and what [`Self::new`] rounds them to.
    pub const DIGITS: usize = DIGITS;

    /// The rows whose tasks are all done, and those that the bands so far [bound](TableRow::height_reached) less
    /// sharply. `outcomes` has a place for each of the plan's tasks.
    pub fn new(plan: &Plan, outcomes: &[Option<Outcome>]) -> Result<Self, TableError> {
        Self::of(plan.job.moduli.into(), plan, outcomes)
    }

    /// The same for some of the job's classes.
    pub fn of(classes: Classes, plan: &Plan, outcomes: &[Option<Outcome>]) -> Result<Self, TableError> {
        Self::under(&Theory::OURS, classes, plan, outcomes)
    }

    /// What `make` gives for the table of each of some classes.
    pub fn for_each_class<T: Send>(
        classes: Classes,
        plan: &Plan,
        outcomes: &[Option<Outcome>],
        make: impl Fn(Self) -> T + Sync,
    ) -> Result<Vec<T>, TableError> {
        let sources = Sources::new(&Theory::OURS, plan, outcomes)?;
        let of_modulus = |(modulus, rows): (Modulus, Vec<Rows>)| {
            let each = Class::all(modulus).filter(|&it| classes.contains(it)).zip(rows);
            Vec::from_iter(each.map(|(class, rows)| make(Self::of_rows(&sources, class.into(), rows))))
        };
        // Collected first, so that the error does not depend on the threads.
        let made: Vec<_> = sources.moduli(classes, true).map(|it| it.map(of_modulus)).collect();
        Ok(made.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }

    pub(crate) fn under(
        theory: &Theory,
        classes: Classes,
        plan: &Plan,
        outcomes: &[Option<Outcome>],
    ) -> Result<Self, TableError> {
        let sources = Sources::new(theory, plan, outcomes)?;
        let has_summaries = !classes.are_integers() && classes.residue.is_none();
        let summarise = |(modulus, mut rows): (Modulus, Vec<Rows>)| {
            let (rows, height) = (rows.remove(0), sources.finished.height(modulus));
            let summary = has_summaries.then(|| ModulusBounds::new(modulus, plan, &rows, height));
            (Vec::from_iter(summary.flatten()), rows)
        };
        // This keeps their order, so that neither a tie nor the error depends on the threads.
        let all = sources.moduli(classes, false).map(|it| it.map(summarise)).reduce_with(|ours, theirs| {
            let ((summaries, ours), (more, theirs)) = (ours?, theirs?);
            Ok(([summaries, more].concat(), hull(ours, theirs)))
        });
        let (by_modulus, rows) = all.transpose()?.unwrap_or_default();
        Ok(Self { by_modulus, ..Self::of_rows(&sources, classes, rows) })
    }

    fn of_rows(Sources { theory, plan, finished, .. }: &Sources, classes: Classes, bounds: Rows) -> Self {
        let (mut rows, mut budgets, mut sliced, mut evidence) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (family, mut claim, mut highest) = (plan.job.family, Claim::new(plan), (0, Vec::new()));
        for (row, bounds) in plan.rows.iter().zip(bounds) {
            let (from, to) = (row.from, row.to);
            let within_claim = claim
                .as_mut()
                .zip(row.analytic())
                .map(|(claim, row)| claim.note(&row, bounds.as_ref(), DIGITS));
            let Some(RowBounds { found, offsets, worst, overshoot, .. }) = bounds else { continue };
            let (mut profile, mut height_reached) = (Profile::default(), None);
            let (method, remainders) = match found {
                Found::Analytic { height, direct, measures } => {
                    let Bounded { reached, bracket, witnesses, .. } = direct[0];
                    for (function, Bounded { slices, terms: [lower, upper], bands, .. }) in
                        family.direct().zip(direct)
                    {
                        profile.slices[function] = slices;
                        budgets.push(RowBudget { function, from, to, lower, upper });
                        highest = std::cmp::max_by_key(highest, (height, bands), |it| it.0);
                    }
                    (height_reached, profile.witnesses) = (reached, witnesses.map(|it| Some(it?.y)));
                    let row = SlicedRow::analytic(from, to, &measures, offsets);
                    let remainders = Remainders::new(family, bracket, row.whole);
                    sliced.push(row);
                    evidence.push((from, to, Evidence::Derived(measures)));
                    (Method::Analytic, remainders)
                }
                Found::Sieved(outcome) => {
                    let remainders = outcome.remainders;
                    sliced.extend(SlicedRow::sieved(from, to, &outcome, offsets));
                    evidence.push((from, to, Evidence::Sieved(outcome)));
                    (Method::Sieve, remainders)
                }
            };
            let (remainders, worst) =
                (remainders.rounded(DIGITS), Some(worst).filter(|_| !classes.are_integers()));
            let within_tolerance =
                within_claim.unwrap_or(remainders.lead.overshoot().max(overshoot) <= plan.job.tolerance);
            rows.push(TableRow {
                from,
                to,
                method,
                remainders,
                worst,
                within_tolerance,
                height_reached,
                profile,
            });
        }
        let height = classes.moduli.iter().map(|modulus| finished.height(modulus)).min().unwrap_or(0);
        let sizes = highest.1.iter().map(|band| (band.heights.clone(), band.sizes));
        let kept = (highest.0, sizes.collect());
        let (all_x, envelope) = (plan.job.all_x, Envelope::new(plan, classes, height, sliced, highest));
        let end = if all_x { End::WhileProved } else { End::At(MOST_X) };
        let rules = (theory.rules)(classes, family).iter().enumerate();
        let statements: Vec<_> = rules.filter_map(|rule| Statement::new(&evidence, rule, end)).collect();
        let further_statements = further_statements(&envelope, statements.first(), all_x);
        Self {
            format: 1,
            family,
            classes,
            rows,
            by_modulus: Vec::new(),
            statements,
            further_statements,
            claim,
            budgets,
            envelope,
            evidence,
            highest: kept,
        }
    }

    /// The statement of this name, on the rows and slices that start below `to`.
    pub(crate) fn statement_up_to(&self, name: &str, to: Point) -> Option<Statement> {
        let (place, statement) = self.statements.iter().enumerate().find(|it| it.1.name == name)?;
        Statement::new(&self.evidence, (place, statement.rule), End::At(to))
    }

    /// The rows whose tasks are all done.
    pub fn finished_rows(&self) -> impl Iterator<Item = &TableRow> {
        self.rows.iter().filter(|row| row.height_reached.is_none())
    }

    /// With every bound rounded to at most `digits` decimals, in the direction that weakens it.
    #[must_use]
    pub fn rounded(mut self, digits: usize) -> Self {
        if digits < DIGITS {
            self.rows = self.rows.iter().map(|row| row.rounded(digits)).collect();
            self.by_modulus = self.by_modulus.iter().map(|it| it.rounded(digits)).collect();
            self.statements = self.statements.iter().map(|statement| statement.rounded(digits)).collect();
            self.further_statements = self.further_statements.iter().map(|it| it.rounded(digits)).collect();
        }
        self
    }
}
