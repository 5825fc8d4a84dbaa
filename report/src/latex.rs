//! A table for LaTeX, cut into `tabular`s that fit the page of a standard class. It needs no package.

use psibound_proof::{Function, Table};

use crate::ends::inward;
use crate::notation::Notation::Latex;
use crate::rows::bounds;

/// In points of a 10 pt font. At 10, 11 and 12 pt, `article` has that much room after an indent.
const PAGE_WIDTH: f64 = 318.0;
/// With its heading, a `tabular` of this many rows fits a page at those sizes.
const PAGE_ROWS: usize = 32;
/// What a column takes beside its text.
const PADDING: f64 = 12.2;

/// The heading and the cells of two columns.
type Pair = Vec<[String; 2]>;

pub fn table(table: &Table, digits: usize) -> String {
    let math = |formula: String| format!("${formula}$");
    let ends = table.rows.iter().map(|row| inward(row.from, row.to).map(|x| math(Latex.point(x))));
    let ends: Pair = [["from", "to"].map(String::from)].into_iter().chain(ends).collect();
    let of_function = |it: Function| {
        let name = match table.classes.are_integers() {
            true => it.notation.latex.into(),
            false => Latex.of(it, table.classes).apply("x"),
        };
        let cells = table.rows.iter().map(|row| bounds(row, it, digits));
        let cells = cells.map(|it| it.map_or(["--", "--"].map(String::from), |it| it.map(math)));
        let heading = ['-', '+'].map(|sign| math(format!("M^{sign}_{{{name}}}")));
        Pair::from_iter([heading].into_iter().chain(cells))
    };
    let mut groups: Vec<Vec<Pair>> = Vec::new();
    for pair in table.classes.functions(table.family).map(of_function) {
        match groups.last_mut() {
            Some(group) if group.iter().chain([&pair]).map(width).sum::<f64>() <= PAGE_WIDTH => {
                group.push(pair)
            }
            _ => groups.push(vec![ends.clone(), pair]),
        }
    }
    // A long list of moduli may break after any comma.
    let breakable =
        |it: &str| math(if it.len() > 40 { it.replace(", ", r",\allowbreak ") } else { it.into() });
    let every =
        Latex.for_every(table.classes, breakable).map(|it| format!(r"{{\raggedright For {it}:\par}}"));
    let parts = every.into_iter().chain(groups.iter().flat_map(|group| tabulars(group)));
    parts.collect::<Vec<_>>().join("\n\\par\\medskip\n")
}

/// One for each page, all about as long.
fn tabulars(pairs: &[Pair]) -> impl Iterator<Item = String> {
    let line =
        |i: usize| pairs.iter().map(|it| it[i].join(" & ")).collect::<Vec<_>>().join(" & ") + " \\\\\n";
    let rows = pairs[0].len() - 1;
    let pages = rows.div_ceil(PAGE_ROWS).max(1);
    (0..pages).map(move |page| {
        let body: String = (1 + rows * page / pages..=rows * (page + 1) / pages).map(line).collect();
        let columns = vec!["rr"; pairs.len()].join("|");
        format!("\\begin{{tabular}}{{{columns}}}\n{}\\hline\n{body}\\end{{tabular}}", line(0))
    })
}

/// At least that of two columns in Computer Modern.
fn width(pair: &Pair) -> f64 {
    // A class's heading is the longest.
    let heading = if pair[0][0].contains(';') { 54.0 } else { 21.0 };
    let of_number = |cell: &str| {
        let (number, power) = cell.split_once('^').unwrap_or((cell, ""));
        let of_character = |c| match c {
            '0'..='9' => 5.0,
            '.' => 2.8,
            // The backslash is that of \cdot.
            '-' | '\\' => 7.8,
            _ => 0.0,
        };
        number.chars().map(of_character).sum::<f64>() + 0.8 * power.chars().map(of_character).sum::<f64>()
    };
    let of_column = |i: usize| pair[1..].iter().map(|cells| of_number(&cells[i])).fold(heading, f64::max);
    of_column(0) + of_column(1) + 2.0 * PADDING
}
