//! A table for the terminal: ψ, the other three functions, and the statements.

use psibound_bounds::{Statement, Table, TableRow};

use super::cells;
use crate::output::columns;

pub fn text(table: &Table, digits: usize) -> String {
    let dashes = |row: &TableRow| {
        let (ends, bounds) = cells(row, digits);
        (ends, bounds.map(|bound| bound.unwrap_or("-".into())))
    };
    let psi = table.rows.iter().map(|row| {
        let ([from, to, method], [lower, min, max, upper, ..]) = dashes(row);
        let miss = if table.claim.is_some() { "not proved" } else { "misses the tolerance" };
        [from, to, method, lower, min, max, upper, if row.within_tolerance { "" } else { miss }.into()]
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
    parts.join("\n\n")
}

fn statement_cells(statement: &Statement, digits: usize) -> [String; 6] {
    let formula = match statement.name {
        "psi" => "|x − ψ(x)| ≤ 0.94√x",
        "theta_upper" => "x − θ(x) ≤ 1.95√x",
        "theta_lower" => "x − θ(x) > 0.05√x",
        "pi_star" => "|li(x) − π*(x)| < √x/log x",
        "pi_upper" => "li(x) − π(x) ≤ 1.95(1 + 2/log x + 10/log² x)√x/log x",
        _ => "π(x) < li(x)",
    };
    [
        statement.name.into(),
        if statement.proved { "yes" } else { "no" }.into(),
        statement.from.to_string(),
        statement.to.to_string(),
        statement.sharpest.map_or("-".into(), |constant| format!("{constant:.digits$}")),
        formula.into(),
    ]
}
