//! What a job's outcomes prove so far: its picture and its table, on the page and as files.

use std::sync::Arc;

use maud::{Markup, html};
use psibound_proof::{Certificate, Classes, Plan, Table, TableRow};
use psibound_report::classes::{after, is_hull, remainder, worst_headings};
use psibound_report::rows::{
    DIGITS, bracket, covered, derived, derived_bounds, derived_headings, method, refutation, remark,
    statement_cells,
};
use psibound_report::statements::{Named, sentence};
use psibound_report::{ends, exports, plot, units};

use super::classes;
use super::page::table;
use crate::error::aside;
use crate::service::Service;
use crate::store::Tally;
use crate::{Error, Results};

/// The picture's width on a phone, where the usual one's text would shrink too far.
const NARROW: u16 = 360;

pub(super) const JSON: &str = "application/json";
pub(super) const SVG: &str = "image/svg+xml";
const TEXT: &str = "text/plain; charset=utf-8";

pub(super) const CERTIFICATE: &str = "certificate.json";

const DOWNLOADS: [(&str, &str); 7] = [
    ("table.csv", "CSV"),
    ("table.json", "JSON"),
    ("table.md", "Markdown"),
    ("table.tex", "LaTeX"),
    ("table.lean", "Lean"),
    ("plot.svg", "SVG"),
    (CERTIFICATE, "Certificate"),
];

pub(super) struct Findings {
    /// The outcomes that they were made from, or an earlier state of them.
    pub tally: Tally,
    pub rows: u32,
    pub section: Markup,
    /// Each one's name, media type and text; or why the outcomes make no table.
    pub files: Result<Vec<(&'static str, &'static str, String)>, String>,
}

impl Findings {
    pub async fn make(service: Arc<Service>, tally: Tally, classes: Classes) -> Result<Self, Error> {
        match load(&service, tally.id).await {
            Ok(results) => aside(move || Self::of(tally, &results, classes)).await,
            Err(error @ Error::Damaged(_)) => Ok(Self::none(tally, error.to_string())),
            Err(error) => Err(error),
        }
    }

    fn none(tally: Tally, why: String) -> Self {
        Self { tally, rows: 0, section: html! { p.bad { "It has no table: " (why) } }, files: Err(why) }
    }

    fn of(tally: Tally, results: &Results, classes: Classes) -> Self {
        let full = match results.table_of(classes) {
            Ok(table) => table,
            Err(error) => return Self::none(tally, error.to_string()),
        };
        let short = full.clone().rounded(DIGITS);
        let (planned, shown) = plot::select(&results.plan().rows, full.clone(), None);
        let picture = |width| plot::svg(&planned, &shown, None, width);
        let files = vec![
            ("table.csv", "text/csv; charset=utf-8", exports::csv(&short, DIGITS)),
            ("table.json", JSON, serde_json::to_string_pretty(&full).expect("all keys are strings")),
            ("table.md", TEXT, exports::markdown(&short, DIGITS)),
            ("table.tex", TEXT, exports::latex(&short, DIGITS)),
            ("table.lean", TEXT, exports::lean(&short, DIGITS)),
            ("plot.svg", SVG, picture(plot::WIDTH)),
            ("plot-narrow.svg", SVG, picture(NARROW)),
        ];
        let section = section(tally, &short, results.plan());
        Self { tally, rows: full.finished_rows().count() as u32, section, files: Ok(files) }
    }
}

/// A job's certificate as it stands.
pub(super) async fn certificate(service: Arc<Service>, job: u64) -> Result<String, Error> {
    let results = load(&service, job).await?;
    aside(move || {
        let certificate = Certificate::new(results.plan(), results.outcomes())
            .map_err(|error| Error::Damaged(format!("job {job} has no certificate: {error}")))?;
        Ok(certificate.to_json())
    })
    .await?
}

/// A damaged job is mended first, and then shows as unfinished.
async fn load(service: &Service, job: u64) -> Result<Results, Error> {
    let results = Results::load(&service.store, job).await?;
    if !results.damaged().is_empty() && service.repair(job).await? {
        return Results::load(&service.store, job).await;
    }
    Ok(results)
}

fn section(Tally { id, revision, .. }: Tally, found: &Table, plan: &Plan) -> Markup {
    let (planned, is_whole) = (plan.rows.len(), found.classes == plan.job.moduli.into());
    let query = if is_whole { String::new() } else { classes::query(found.classes) };
    // A new address makes the browser fetch the picture again.
    let (finished, height) = (found.finished_rows().count(), found.envelope.height());
    let picture = |name| {
        format!("{id}/{name}?rows={finished}&height={height}&revision={revision}{}", query.replace('?', "&"))
    };
    let range = |row: &TableRow| html! { @for end in ends::text(row.from, row.to) { td { (end) } } };
    let said = |it| sentence(found.family, found.classes, Named::Further(it), DIGITS);
    let psi = html! {
        @for row in &found.rows {
            @let [lower, min, max, upper] = bracket(row, DIGITS);
            tr {
                (range(row)) td { (lower) } td { (upper) } td { (min) } td { (max) }
                @for class in row.worst.iter().flatten().filter(|_| is_hull(found)) { td { (classes::link(*class, class)) } }
                td.words { (method(row)) " " span.warn { (remark(found, row)) } }
            }
        }
    };
    let names: Vec<_> = derived(found).map(|function| function.to_string()).collect();
    let derived = html! {
        @for row in &found.rows {
            tr { (range(row)) @for bound in derived_bounds(found, row, DIGITS, "–") { td { (bound) } } }
        }
    };
    let (last, others) = names.split_last().expect("there is one");
    let (short, full) = (found.family.remainder()[0], remainder(found.family, found.classes));
    let figures = ["from", "to", "lower", "upper", "min at most", "max at least"];
    html! {
        @if !found.classes.are_integers() { (classes::section(plan.job.moduli, found)) }
        section #picture {
            h2 { "Picture" }
            picture {
                source media="(max-width: 520px)" srcset=(picture("plot-narrow.svg"));
                img src=(picture("plot.svg")) alt={ "The certified bounds for " (short) " against log x, as in the table below" };
            }
            nav.downloads aria-label="Downloads" {
                @for (name, label) in DOWNLOADS {
                    a href={ (id) "/" (name) @if name != CERTIFICATE { (query) } } download={ "job-" (id) "-" (name) } { (label) }
                }
            }
        }
        section #table {
            h2 { (full) " " small { (finished) " of " (planned) " rows" } }
            // The bounds come before their witnesses, which a phone has no room for.
            (table(&[&figures, worst_headings(found)].concat(), "method", psi))
        }
        section #derived {
            h2 { (others.join(", ")) @if !others.is_empty() { " and " } (last) }
            (table(&derived_headings(found), "", derived))
        }
        (classes::moduli(found))
        section #statements {
            h2 { "Statements" }
            @if let Some(claim) = &found.claim {
                p {
                    "|" (short) "| ≤ " (claim.bound) (after(" in ", found.classes)) (covered(claim, units::point))
                    @match &claim.counterexample {
                        Some(example) => { " is false: " (refutation(found, example)) "." }
                        None if claim.proved => " is proved.",
                        None if finished < planned => " is not decided yet.",
                        None => " is neither proved nor refuted.",
                    }
                }
            }
            (table(&["proved", "from", "to", "sharpest"], "statement", html! {
                @for statement in &found.statements {
                    @let [_, proved, from, to, sharpest, formula] = statement_cells(found, statement, DIGITS);
                    tr {
                        td { (proved) } td { (from) } td { (to) }
                        td { (sharpest) } td.words.formula { (formula) }
                    }
                }
            }))
            @for sentence in found.further_statements.iter().filter_map(said) { p { "Also, " (sentence) "." } }
        }
    }
}
