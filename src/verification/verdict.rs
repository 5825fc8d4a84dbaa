//! What `verify` says of a certificate that passes: what it checked, and what it took on trust.

use std::fmt;

use psibound_proof::{Certificate, Classes, Method, NUMERICS_VERSION, Outcome, Statement};
use psibound_tasks::{Headline, headlines, height_recomputed};
use serde::Serialize;

use super::cost::Cost;
use crate::options::zero_files::describe_checks;
use psibound_report::{classes, units};

/// It prints as text, and serialises as JSON.
#[derive(Serialize)]
pub struct Verdict {
    valid: bool,
    complete: bool,
    #[serde(flatten)]
    classes: Classes,
    program: String,
    recomputed: Vec<usize>,
    checked: Vec<String>,
    trusted: Vec<String>,
    headlines: Vec<Headline>,
    /// Up to which all zeros are said to be on the line, and how many units of that were recomputed.
    height: u64,
    height_recomputed: u64,
    /// The tasks that the file says were audited.
    audited: Vec<usize>,
    cost: Option<Cost>,
    /// The same for each further part. Only `complete` and `recomputed` count those here too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    beside: Vec<Self>,
    #[serde(skip)]
    statements: Vec<Statement>,
    #[serde(skip)]
    finished: usize,
    #[serde(skip)]
    tasks: usize,
}

impl Verdict {
    /// `recomputed` has the places of the tasks that were confirmed.
    pub fn new(certificate: &Certificate, recomputed: &[usize]) -> Self {
        let mut parts =
            certificate.numbered_parts().map(|(first, part)| Self::of_part(part, first, recomputed));
        let (mut whole, beside) = (parts.next().expect("it is a part itself"), Vec::from_iter(parts));
        for part in &beside {
            (whole.finished, whole.tasks) = (whole.finished + part.finished, whole.tasks + part.tasks);
        }
        Self { complete: whole.finished == whole.tasks, recomputed: recomputed.into(), beside, ..whole }
    }

    /// Its own tasks have the places from `first` on.
    fn of_part(certificate: &Certificate, first: usize, recomputed: &[usize]) -> Self {
        let own = recomputed.iter().filter_map(|place| place.checked_sub(first));
        let recomputed = &Vec::from_iter(own.filter(|&index| index < certificate.outcomes().len()));
        let (plan, outcomes, table) = (certificate.plan(), certificate.outcomes(), certificate.table());
        let (tasks, finished) = (outcomes.len(), outcomes.iter().flatten().count());
        let each = if table.classes.are_integers() { "" } else { " for each character" };
        let mut checked = vec![
            format!(
                "the {} rows and their tasks are those that the job calls for, and each analytic row's bands tile (0, T]{each}",
                plan.rows.len()
            ),
            format!("the checksums of all {tasks} tasks hold, and the zeros' indices chain from band to band"),
            "the smoothing's hypotheses hold, its allowances were computed afresh, and so were the limits of the error terms".into(),
            format!("the bounds on {} rows{}, and the statements, follow from the outcomes", table.rows.len(), classes::after(" in ", table.classes)),
            "no witness that the low zeros give, and no small x that was sieved again, contradicts those bounds".into(),
        ];
        let agrees = |&index: &usize| {
            format!("tasks[{}], {}, was recomputed and agrees", first + index, plan.tasks[index])
        };
        checked.extend(recomputed.iter().map(agrees));

        let audited: Vec<usize> =
            (0..tasks).filter(|&index| outcomes[index].as_ref().is_some_and(Outcome::is_audited)).collect();
        let mut trusted = Vec::new();
        if finished > recomputed.len() {
            trusted.push(format!(
                "the outcomes of {} tasks, which were not recomputed: a checksum shows damage, not forgery",
                finished - recomputed.len()
            ));
        }
        if !audited.is_empty() {
            trusted.push(format!("the file's word that {} of its tasks have passed an audit", audited.len()));
        }
        let is_older = |outcome: &&Outcome| outcome.numerics_version() < NUMERICS_VERSION;
        let older = outcomes.iter().flatten().filter(is_older).count();
        if older > 0 {
            trusted.push(format!(
                "the file's word that {older} outcomes have earlier numerics, whose errors follow other formulas"
            ));
        }
        let cost = Cost::of(certificate);
        trusted.extend(cost.as_ref().map(|cost| format!("the file's word that {cost}")));
        let of_files = |checks| format!("the tasks' word on their files: {}", describe_checks(checks));
        trusted.extend(certificate.checks_of_files().map(of_files));
        trusted.push(
            "this program, which shares its zero generator and its sieve with the one that wrote the file"
                .into(),
        );
        trusted.extend(certificate.relies_on().iter().map(|it| format!("{}: {}", it.kind, it.statement)));
        Self {
            valid: true,
            complete: finished == tasks,
            classes: table.classes,
            program: certificate.program().into(),
            recomputed: recomputed.iter().map(|index| first + index).collect(),
            checked,
            trusted,
            headlines: headlines(table, plan, outcomes, recomputed),
            height: table.envelope.height(),
            height_recomputed: height_recomputed(table, plan, recomputed),
            audited: audited.iter().map(|index| first + index).collect(),
            cost,
            beside: Vec::new(),
            statements: table.statements.clone(),
            finished,
            tasks,
        }
    }
}

fn describe(headline: &Headline, statements: &[Statement]) -> String {
    let Headline { name, sharpest, bound, recomputed, allowance, trusted, rows, rows_recomputed, .. } =
        headline;
    let [from, to] = [headline.from, headline.to].map(units::point);
    // The row's bound can then be worse than the statement allows.
    let ends_inside = statements.iter().find(|it| it.name == *name && it.to < headline.to);
    let place = ends_inside.map_or("where".into(), |it| {
        format!("in which the statement ends, at {}; on the whole row", units::point(it.to))
    });
    let parts = match headline.method {
        Method::Sieve if *trusted == 0.0 => "whose sieve was recomputed".into(),
        Method::Sieve => "whose sieve is taken on trust".into(),
        _ => format!(
            "{place} the bound from the zeros is {bound:.4} = {recomputed:.4} recomputed + {allowance:.4} allowance + {trusted:.4} on trust"
        ),
    };
    let modulus =
        if headline.modulus.is_one() { String::new() } else { format!(" modulo {}", headline.modulus) };
    format!(
        "{name} {sharpest}: set by the row [{from}, {to}]{modulus}, {parts}; lowest band or sieve recomputed for {rows_recomputed} of {rows} rows"
    )
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.complete {
            true => write!(f, "The certificate is valid.")?,
            false => write!(
                f,
                "The certificate is valid but partial: {} of {} tasks are done.",
                self.finished, self.tasks
            )?,
        }
        write!(f, " {} of its {} finished tasks were recomputed.", self.recomputed.len(), self.finished)?;
        for (place, part) in std::iter::once(self).chain(&self.beside).enumerate() {
            if !self.beside.is_empty() {
                write!(f, "\n\nPart {} of {}.", place + 1, self.beside.len() + 1)?;
            }
            part.details(f)?;
        }
        Ok(())
    }
}

impl Verdict {
    fn details(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { classes, height, height_recomputed, .. } = *self;
        if !classes.are_integers() {
            write!(f, "\nIt is for {classes}.")?;
        }
        let zeros = (height > 0).then(|| {
            let share = units::percent(height_recomputed as f64 / height as f64);
            if !classes.are_integers() {
                return format!("generalized_riemann: {share} of the heights up to {height} were recomputed, on average over the characters");
            }
            format!("riemann, on which the self-contained bounds rest too: {share} of the heights up to {height} were recomputed")
        });
        let headlines = self.headlines.iter().map(|it| describe(it, &self.statements)).chain(zeros).collect();
        let lists = [
            ("Checked", &self.checked),
            ("How much of each bound was recomputed", &headlines),
            ("Taken on trust", &self.trusted),
        ];
        for (heading, items) in lists.into_iter().filter(|list| !list.1.is_empty()) {
            write!(f, "\n\n{heading}:")?;
            items.iter().try_for_each(|item| write!(f, "\n  - {item}"))?;
        }
        Ok(())
    }
}
