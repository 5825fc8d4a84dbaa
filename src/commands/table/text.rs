//! A table for the terminal: its classes, the lead, the other functions, each modulus, and the statements.

use psibound_proof::Table;
use psibound_report::rows::{
    bracket, derived, derived_bounds, derived_headings, method, remark, statement_cells,
};
use psibound_report::statements::{Named, sentence};
use psibound_report::{classes, ends};

use crate::output::columns;

pub fn text(table: &Table, digits: usize) -> String {
    let mut parts = Vec::from_iter(introduction(table, digits));
    let lead = table.rows.iter().map(|row| {
        let figures =
            ends::text(row.from, row.to).into_iter().chain([method(row).into()]).chain(bracket(row, digits));
        figures.chain(classes::worst(table, row)).chain([remark(table, row).into()])
    });
    let headings = ["from", "to", "method", "lower", "min_at_most", "max_at_least", "upper"];
    parts.push(columns([&headings, classes::worst_headings(table), &[""]].concat(), lead));

    if table.rows.iter().any(|row| derived(table).any(|it| row.remainder(it).is_some())) {
        let others = table.rows.iter().map(|row| {
            ends::text(row.from, row.to).into_iter().chain(derived_bounds(table, row, digits, "-"))
        });
        parts.push(columns(derived_headings(table), others));
    }
    if table.classes.moduli.single().is_none() && !table.by_modulus.is_empty() {
        let lines = table.by_modulus.iter().map(|line| classes::line(table, line, digits, "-"));
        parts.push(columns(classes::line_headings(table), lines));
    }
    if !table.statements.is_empty() {
        let statements = table.statements.iter().map(|statement| statement_cells(table, statement, digits));
        parts.push(columns(["statement", "proved", "from", "to", "sharpest", ""], statements));
    }
    let said = |it| sentence(table.family, table.classes, Named::Further(it), digits);
    let further =
        table.further_statements.iter().filter_map(|it| Some(format!("{}: {}", it.name, said(it)?)));
    parts.extend(further.reduce(|lines, line| format!("{lines}\n{line}")));
    parts.join("\n\n")
}

/// Which classes it is for, and the worst of them.
fn introduction(table: &Table, digits: usize) -> Option<String> {
    let (classes, remainder) = (table.classes, classes::remainder(table.family, table.classes));
    let worst = classes::worst_sentence(table, digits).map(|it| format!("\n{it}")).unwrap_or_default();
    (!classes.are_integers()).then(|| format!("Bounds in {classes}, with {remainder}.{worst}"))
}
