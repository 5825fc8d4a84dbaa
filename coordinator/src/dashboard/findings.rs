//! What a job's outcomes prove so far: its statements, its picture and its table, on the page and as files.

use std::sync::Arc;

use maud::{Markup, html};
use psibound_proof::{Certificate, Classes, Plan, Row, Table, TableRow};
use psibound_report::classes::{after, is_hull, meaning, remainder, worst_headings};
use psibound_report::rows::{DIGITS, bracket, derived, derived_bounds, derived_headings, method, remark};
use psibound_report::{ends, exports, plot};

use super::page::table;
use super::{classes, proved};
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
    pub statements: Markup,
    /// The picture and the tables.
    pub details: Markup,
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
        let statements = html! { p.bad { "It has no table: " (why) } };
        Self { tally, rows: 0, statements, details: html! {}, files: Err(why) }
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
        let (plan, rows) = (results.plan(), full.finished_rows().count());
        let statements = html! {
            (proved::section(&short, rows >= plan.rows.len()))
            @if !classes.are_integers() { (classes::section(plan.job.moduli, &short)) }
        };
        let details = html! { (figure(tally, &short, plan, &planned)) (tables(&short, plan)) };
        Self { tally, rows: rows as u32, statements, details, files: Ok(files) }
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

/// The picture of the rows that are `drawn`, and the downloads.
fn figure(Tally { id, revision, .. }: Tally, found: &Table, plan: &Plan, drawn: &[Row]) -> Markup {
    let is_whole = found.classes == plan.job.moduli.into();
    let query = if is_whole { String::new() } else { classes::query(found.classes) };
    // A new address makes the browser fetch the picture again.
    let (finished, height) = (found.finished_rows().count(), found.envelope.height());
    let picture = |name| {
        format!("{id}/{name}?rows={finished}&height={height}&revision={revision}{}", query.replace('?', "&"))
    };
    let (from, to) = plot::range(drawn);
    let [from, to] = ends::text(from, to);
    html! {
        section #picture {
            h2 { "Picture " small { "x from " (from) " to " (to) } }
            picture {
                source media="(max-width: 520px)" srcset=(picture("plot-narrow.svg"));
                img src=(picture("plot.svg"))
                    alt={ "The certified bounds for " (found.family.remainder()[0]) " against log x, as in the table below" };
            }
            nav.links aria-label="Downloads" {
                @for (name, label) in DOWNLOADS {
                    a href={ (id) "/" (name) @if name != CERTIFICATE { (query) } } download={ "job-" (id) "-" (name) } { (label) }
                }
            }
        }
    }
}

fn tables(found: &Table, plan: &Plan) -> Markup {
    let range = |row: &TableRow| {
        let [from, to] = ends::text(row.from, row.to);
        html! { td { span { (from) " to" } " " span { (to) } } }
    };
    // The bounds come before their witnesses, which a phone has no room for.
    let headings = [&["x", "lower", "upper", "min at most", "max at least"], worst_headings(found)].concat();
    let lead = html! {
        @for row in &found.rows {
            @let [lower, min, max, upper] = bracket(row, DIGITS);
            tr {
                (range(row)) td { (lower) } td { (upper) } td { (min) } td { (max) }
                @for class in row.worst.iter().flatten().filter(|_| is_hull(found)) { td { (classes::link(*class, class)) } }
                td.words { (method(row)) " " span.warn { (remark(found, row)) } }
            }
        }
    };
    let other_headings = [&["x".into()], &derived_headings(found)[2..]].concat();
    let others = html! {
        @for row in &found.rows {
            tr { (range(row)) @for bound in derived_bounds(found, row, DIGITS, "–") { td { (bound) } } }
        }
    };
    let names: Vec<_> = derived(found).map(|function| function.to_string()).collect();
    let (last, first) = names.split_last().expect("there is one");
    let (short, each) = (found.family.remainder()[0], after(", in ", found.classes));
    html! {
        section #table {
            h2 {
                (remainder(found.family, found.classes)) " "
                small { (found.finished_rows().count()) " of " (plan.rows.len()) " rows" }
            }
            p.quiet {
                "For every real x in a row" (each) ": " span.formula { "lower ≤ " (short) " ≤ upper." }
                " The witnesses show how sharp that is: inf " (short) " ≤ “min at most”, and sup " (short) " ≥ “max at least”"
                @if is_hull(found) { ", each in some class. The worst classes set the two bounds" }
                ". Long ends are shortened here, and exact in the CSV."
            }
            (table(&headings, "method", lead))
        }
        section #derived {
            h2 { (first.join(", ")) @if !first.is_empty() { " and " } (last) }
            p.quiet { "For every real x in a row" (each) ", unless it has a dash:" }
            ul.quiet { @for function in derived(found) { li { (meaning(function, found.classes)) } } }
            (table(&other_headings, "", others))
        }
        (classes::moduli(found))
    }
}
