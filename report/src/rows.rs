//! A table's rows and statements as text, before any format lays them out.

use psibound_proof::{
    Bracket, Claim, Counterexample, Function, Method, Point, Remainders, Statement, Table, TableRow, Verdict,
};

use crate::class_names::after;
use crate::ends;

/// The default decimals in every format but JSON.
pub const DIGITS: usize = 6;

pub fn method(row: &TableRow) -> &'static str {
    if row.method == Method::Sieve { "sieve" } else { "analytic" }
}

/// The lead's four numbers. Here and below the row must have been rounded to `digits`, since printing rounds to the nearest.
pub fn bracket(row: &TableRow, digits: usize) -> [String; 4] {
    let Bracket { lower, min_at_most, max_at_least, upper } = row.lead;
    [lower, min_at_most, max_at_least, upper].map(|bound| format!("{bound:.digits$}"))
}

/// A function's lower and upper bound, if it has them.
pub fn bounds(row: &Remainders, function: Function, digits: usize) -> Option<[String; 2]> {
    row.remainder(function).map(|range| [range.lower, range.upper].map(|bound| format!("{bound:.digits$}")))
}

/// The functions that a table has beside its lead.
pub fn derived(table: &Table) -> impl Iterator<Item = Function> + use<> {
    table.classes.functions(table.family).skip(1)
}

/// Their bounds, with `blank` where there are none.
pub fn derived_bounds(
    table: &Table,
    row: &TableRow,
    digits: usize,
    blank: &str,
) -> impl Iterator<Item = String> {
    derived(table).flat_map(move |it| bounds(row, it, digits).unwrap_or([blank.into(), blank.into()]))
}

/// The headings of a row's ends and of those bounds.
pub fn derived_headings(table: &Table) -> Vec<String> {
    let bounds = derived(table).flat_map(|it| [format!("{it} lower"), format!("{it} upper")]);
    ["from".into(), "to".into()].into_iter().chain(bounds).collect()
}

/// What a row leaves to be desired, if anything.
pub fn remark(table: &Table, row: &TableRow) -> &'static str {
    match (row.within_tolerance, &table.claim) {
        _ if row.height_reached.is_some() => "unfinished",
        (true, _) => "",
        (false, Some(_)) => "not proved",
        (false, None) => "misses the tolerance",
    }
}

/// Where a claim speaks, as words to follow its inequality.
pub fn covered(claim: &Claim, point: impl Fn(Point) -> String) -> String {
    let ranges: Vec<_> =
        claim.ranges.iter().map(|&(from, to)| format!(" from {} to {}", point(from), point(to))).collect();
    ranges.join(" and")
}

/// What refutes a table's claim.
pub fn refutation(table: &Table, example: &Counterexample) -> String {
    let class = example.class.map_or(String::new(), |class| after(" in ", class));
    format!("{} reaches {}{class} near x = {}", table.family.remainder()[0], example.value, example.near)
}

/// A statement's name, its verdict, its ends, its sharpest constant and its formula.
pub fn statement_cells(table: &Table, statement: &Statement, digits: usize) -> [String; 6] {
    let [from, to] = ends::text(statement.from, statement.to);
    [
        statement.name.into(),
        match statement.verdict {
            Verdict::Proved => "yes",
            Verdict::TooWide => "undecided",
            Verdict::NotComputed => "not computed",
            Verdict::Fails => "fails",
        }
        .into(),
        from,
        to,
        statement.sharpest.map_or("-".into(), |constant| format!("{constant:.digits$}")),
        format!("{}{}", statement.rule.formula, after(" in ", table.classes)),
    ]
}
