//! `table`: a job's bounds, from a coordinator, a database or a certificate, in several formats.

mod text;

use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};
use psibound_coordinator::{JobState, Results};
use psibound_proof::{Classes, Outcome, Plan, Table, TableError};
use psibound_report::classes::after;
use psibound_report::exports;
use psibound_report::rows::{DIGITS, covered, refutation};
use serde_json::json;

use crate::certificate_file;
use crate::exit::bad_input;
use crate::options::Source;
use crate::options::classes::Part;
use crate::output::{job_status, note, print};

#[derive(Args)]
pub struct Show {
    /// The job's id, or the path of a certificate
    #[arg(value_name = "ID|CERTIFICATE")]
    what: String,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    part: Part,
    /// Instead of bounds for all classes together, the rows of each, in CSV or JSON
    #[arg(long)]
    each_class: bool,
    #[command(flatten)]
    layout: Layout,
}

/// How a table is printed.
#[derive(Args, Clone, Copy)]
pub struct Layout {
    /// How to print the table
    #[arg(long, env = "PSIBOUND_FORMAT", default_value = "text")]
    format: Format,
    /// Decimals, always rounded so that the bounds stay true [default: 6, and 9 in JSON]
    #[arg(long, env = "PSIBOUND_DIGITS", value_name = "N", value_parser = clap::value_parser!(u8).range(0..=Table::DIGITS as i64))]
    digits: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
    #[value(alias = "md")]
    Markdown,
    #[value(alias = "tex")]
    Latex,
    #[value(alias = "lean4")]
    Lean,
    /// The form in which the program carries the published results.
    #[value(hide = true)]
    Slices,
}

impl Show {
    pub async fn execute(self) -> Result<()> {
        if let Ok(id) = self.what.parse() {
            let results = self.source.results(id).await?;
            return with_status(&results, |table_of| {
                let classes = self.part.of(&results.plan().job)?;
                self.show(classes, &[(results.plan(), results.outcomes())], table_of)
            });
        }
        let certificate = certificate_file::read_on_trust(Path::new(&self.what))?;
        let classes = self.part.of_certificate(&certificate)?;
        let parts: Vec<_> = certificate.parts_for(classes).map(|it| (it.plan(), it.outcomes())).collect();
        self.show(classes, &parts, &|classes| Ok(certificate_file::table_of(&certificate, classes)))
    }

    fn show(&self, classes: Classes, parts: &[Work], table_of: TableOf) -> Result<()> {
        match self.each_class {
            true => print(self.layout.each_class(classes, parts)?),
            false => self.layout.print(&Vec::from_iter(parts.iter().map(|it| it.0)), table_of(classes)?),
        }
    }
}

/// A job's plan and outcomes, or those of a part of a certificate.
type Work<'a> = (&'a Plan, &'a [Option<Outcome>]);

/// Makes the table of some of a job's classes.
type TableOf<'a> = &'a dyn Fn(Classes) -> Result<Table>;

/// Has `show` print a job's rows so far, says how far the job is, and fails if it has.
fn with_status(results: &Results, show: impl FnOnce(TableOf) -> Result<()>) -> Result<()> {
    let (status, id) = (results.status(), results.status().id);
    if status.state != JobState::Done {
        note(format_args!("job {id} is unfinished ({})", status.state));
    }
    let printed =
        show(&|classes| results.table_of(classes).with_context(|| format!("job {id} has no table")));
    if printed.as_ref().is_err_and(|error| error.is::<TableError>()) {
        return printed;
    }
    job_status::note_origins(results);
    job_status::ensure_sound(results).and(printed)
}

/// What `make` gives for each class of each part in turn.
fn for_each_class<T: Send>(
    classes: Classes,
    parts: &[Work],
    make: impl Fn(Table) -> T + Sync,
) -> Result<Vec<T>> {
    let mut made = Vec::new();
    for (plan, outcomes) in parts {
        made.extend(Table::for_each_class(classes, plan, outcomes, &make)?);
    }
    Ok(made)
}

impl Layout {
    /// The rows of every class, in one file.
    fn each_class(self, classes: Classes, parts: &[Work]) -> Result<String> {
        if classes.are_integers() {
            return Err(bad_input("--each-class is for a job with --modulus"));
        }
        let digits = self.digits();
        match self.format {
            Format::Csv => {
                let files =
                    for_each_class(classes, parts, |table| exports::csv(&table.rounded(digits), digits))?;
                let rows = files.iter().flat_map(|file| file.lines().skip(1));
                Ok(files[0].lines().take(1).chain(rows).collect::<Vec<_>>().join("\n"))
            }
            Format::Json => {
                let tables = for_each_class(classes, parts, |table| json!(table.rounded(digits)))?;
                Ok(serde_json::to_string_pretty(&json!({ "format": 1, "classes": tables }))?)
            }
            _ => Err(bad_input(
                "--each-class needs --format csv or json; --residue shows one class in any format",
            )),
        }
    }

    pub fn print_results(self, results: &Results, classes: Classes) -> Result<()> {
        with_status(results, |table_of| self.print(&[results.plan()], table_of(classes)?))
    }

    fn digits(self) -> usize {
        self.digits.map_or(if self.format == Format::Json { Table::DIGITS } else { DIGITS }, usize::from)
    }

    /// Prints a table, says on standard error what it leaves to be desired, and fails if a finished job
    /// has not proved its claim.
    fn print(self, plans: &[&Plan], table: Table) -> Result<()> {
        let digits = self.digits();
        let table = table.rounded(digits);
        print(match self.format {
            Format::Text => text::text(&table, digits),
            Format::Json => serde_json::to_string_pretty(&table)?,
            Format::Csv => exports::csv(&table, digits),
            Format::Markdown => exports::markdown(&table, digits),
            Format::Latex => exports::latex(&table, digits),
            Format::Lean => exports::lean(&table, digits),
            Format::Slices => serde_json::to_string(&table.envelope)?,
        })?;

        let (shown, planned) = (table.rows.len(), plans.iter().map(|plan| plan.rows.len()).sum::<usize>());
        let wide = table.finished_rows().filter(|row| !row.within_tolerance).count();
        let reached = table.rows.iter().filter_map(|row| row.height_reached);
        if let Some(height) = reached.clone().min() {
            note(format_args!(
                "{} rows are unfinished; their bounds hold, and use the zeros up to the height {height} at least",
                reached.count()
            ));
        }
        if shown < planned {
            note(format_args!("this is {shown} of its {planned} rows"));
        }
        let ([remainder, _], each) = (table.family.remainder(), after(" in ", table.classes));
        match &table.claim {
            None if wide > 0 => {
                let tolerance = match plans {
                    [plan] => format!("the tolerance of {}", plan.job.tolerance),
                    _ => "the aims of their jobs".into(),
                };
                note(format_args!("{wide} of {shown} rows miss {tolerance}; their bounds hold all the same"));
            }
            Some(claim) if claim.proved => note(format_args!(
                "proved: |{remainder}| ≤ {}{each} on every row{}{}",
                claim.bound,
                covered(claim, |x| x.to_string()),
                if claim.ranges.len() > 1 { ", but no row covers the x in between" } else { "" }
            )),
            Some(claim) => match &claim.counterexample {
                Some(example) => bail!(
                    "|{remainder}| ≤ {}{each} is false: {}, in the row [{}, {}]",
                    claim.bound,
                    refutation(&table, example),
                    example.from,
                    example.to
                ),
                None if wide > 0 => bail!(
                    "|{remainder}| ≤ {}{each} is not proved on {wide} of {shown} rows, and no witness refutes it",
                    claim.bound
                ),
                None => {}
            },
            None => {}
        }
        Ok(())
    }
}
