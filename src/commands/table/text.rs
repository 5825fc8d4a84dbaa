//! A table for the terminal: ψ, the other three functions, and the statements.

use psibound_bounds::{Table, TableRow};
use psibound_report::rows::{cells, further_sentence, remark, statement_cells};

use crate::output::columns;

pub fn text(table: &Table, digits: usize) -> String {
    let dashes = |row: &TableRow| {
        let (ends, bounds) = cells(row, digits);
        (ends, bounds.map(|bound| bound.unwrap_or("-".into())))
    };
    let psi = table.rows.iter().map(|row| {
        let ([from, to, method], [lower, min, max, upper, ..]) = dashes(row);
        [from, to, method, lower, min, max, upper, remark(table, row).into()]
    });
    let mut parts =
        vec![columns(["from", "to", "method", "lower", "min_at_most", "max_at_least", "upper", ""], psi)];

    if table.rows.iter().any(|row| row.theta.is_some() || row.pi_star.is_some()) {
        let others = table.rows.iter().map(|row| {
            let ([from, to, _], [.., a, b, c, d, e, f]) = dashes(row);
            [from, to, a, b, c, d, e, f]
        });
        parts.push(columns(
            ["from", "to", "θ lower", "θ upper", "π* lower", "π* upper", "π lower", "π upper"],
            others,
        ));
    }
    if !table.statements.is_empty() {
        let statements = table.statements.iter().map(|statement| statement_cells(statement, digits));
        parts.push(columns(["statement", "proved", "from", "to", "sharpest", ""], statements));
    }
    let further = table
        .further_statements
        .iter()
        .filter_map(|it| Some(format!("{}: {}", it.name, further_sentence(it)?)));
    parts.extend(further.reduce(|lines, line| format!("{lines}\n{line}")));
    parts.join("\n\n")
}
