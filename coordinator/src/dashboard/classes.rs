//! A job's classes: which of them an address asks for, and the links that lead to others.

use maud::{Markup, html};
use psibound_proof::{Class, Classes, Job, Moduli, Table};
use psibound_report::classes::{line, line_headings, part, worst_sentence};
use psibound_report::rows::DIGITS;

use super::page::{parameter, table};
use crate::Error;

/// Those that a query such as `modulus=4&residue=3` names. By default they are all of the job's.
pub(super) fn asked_for(job: &Job, query: Option<&str>) -> Result<Classes, Error> {
    let value = |name| parameter(query, name);
    let moduli =
        value("modulus").map(|it| it.parse()).transpose().map_err(|why: &str| Error::Input(why.into()))?;
    let residue = value("residue").map(|it| it.parse()).transpose();
    let residue = residue.map_err(|_| Error::Input("a residue is a whole number".into()))?;
    part(job, moduli, residue).map_err(Error::Input)
}

/// The query that names some classes, from its `?` on.
pub(super) fn query(classes: impl Into<Classes>) -> String {
    match classes.into() {
        classes if classes.are_integers() => String::new(),
        Classes { moduli, residue: None } => format!("?modulus={moduli}"),
        Classes { moduli, residue: Some(residue) } => format!("?modulus={moduli}&residue={residue}"),
    }
}

pub(super) fn link(classes: impl Into<Classes>, text: impl std::fmt::Display) -> Markup {
    html! { a href=(query(classes)) { (text) } }
}

/// Says which classes are shown, of a job that has the moduli `all`.
pub(super) fn section(all: Moduli, found: &Table) -> Markup {
    let classes = found.classes;
    html! {
        section #classes {
            h2 { "Bounds in " (classes) }
            @if let Some(sentence) = worst_sentence(found, DIGITS) { p { (sentence) } }
            @if let Some(modulus) = classes.moduli.single() {
                p {
                    "Show " (link(classes.moduli, format_args!("every class mod {modulus}"))) ", or the class of"
                    @for class in Class::all(modulus) { " " (link(class, class.residue)) }
                }
            }
            @if classes.moduli != all { p { "Show " (link(all, "all of the job's moduli")) } }
        }
    }
}

/// A line for each modulus, if there are several.
pub(super) fn moduli(found: &Table) -> Markup {
    let lines = html! {
        @for bounds in &found.by_modulus {
            tr {
                td { (link(Moduli::from(bounds.modulus), bounds.modulus)) }
                @for cell in &line(found, bounds, DIGITS, "–")[1..] { td { (cell) } }
            }
        }
    };
    html! {
        @if found.classes.moduli.single().is_none() {
            section #moduli {
                h2 { "Each modulus" }
                p.quiet {
                    "The same bounds, for all x in a line's range and in every class of its modulus. "
                    "The worst classes are those that set ψ's lower and upper bound."
                }
                (table(&line_headings(found), "", lines))
            }
        }
    }
}
