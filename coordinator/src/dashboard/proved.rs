//! What a table proves, as sentences.

use maud::{Markup, html};
use psibound_proof::{Claim, Statement, Table, Verdict};
use psibound_report::classes::after;
use psibound_report::rows::{DIGITS, covered, refutation, statement_cells};
use psibound_report::statements::{Named, sentence};
use psibound_report::units;

/// The table must have been rounded to [`DIGITS`].
pub(super) fn section(found: &Table, is_finished: bool) -> Markup {
    let further = found.further_statements.iter().filter(|it| it.proved).map(Named::Further);
    let all = found.statements.iter().map(Named::Rule).chain(further);
    let proved: Vec<_> = all.filter_map(|it| sentence(found.family, found.classes, it, DIGITS)).collect();
    let open: Vec<_> = found.statements.iter().filter(|it| !it.proved).collect();
    html! {
        section #statements {
            h2 { "Proved" @if !is_finished { " so far" } }
            div {
                @if let Some(it) = &found.claim { (claim(found, it, is_finished)) }
                @if found.rows.is_empty() {
                    p.quiet { "Nothing yet: no row has bounds." }
                } @else if proved.is_empty() {
                    p.quiet { "The bounds in " a href="#table" { "the table" } ", but no statement." }
                }
            }
            ul.proved { @for sentence in &proved { (item(sentence)) } }
            @if !open.is_empty() {
                h3 { "Not proved" }
                ul.quiet { @for statement in open { (item(&not_proved(found, statement))) } }
            }
        }
    }
}

/// A line breaks before the range rather than within it.
fn item(sentence: &str) -> Markup {
    let (formula, range) = sentence.split_at(sentence.find(" for ").unwrap_or(sentence.len()));
    html! { li { (formula) " " span { (range.trim_start()) } } }
}

fn claim(found: &Table, claim: &Claim, is_finished: bool) -> Markup {
    html! {
        p.claim {
            "The claim |" (found.family.remainder()[0]) "| ≤ " (claim.bound)
            (after(" in ", found.classes)) (covered(claim, units::point))
            @match &claim.counterexample {
                Some(example) => span.bad { " is false: " (refutation(found, example)) "." },
                None if claim.proved => " is proved.",
                None if is_finished => span.warn { " is neither proved nor refuted." },
                None => " is not decided yet.",
            }
        }
    }
}

fn not_proved(found: &Table, statement: &Statement) -> String {
    let [_, verdict, from, to, sharpest, formula] = statement_cells(found, statement, DIGITS);
    match (statement.verdict, statement.sharpest) {
        (Verdict::Fails, _) => format!("{formula} fails at the end of the range"),
        (_, None) => format!("{formula} is {verdict}"),
        _ => format!("{formula} is {verdict} for {from} ≤ x ≤ {to}, where the bounds give only {sharpest}"),
    }
}
