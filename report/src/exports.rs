//! A table for other programs: CSV, Markdown, LaTeX and Lean 4.

use psibound_proof::{Function, Table, TableRow};

use crate::ends::inward;
pub use crate::latex::table as latex;
pub use crate::lean::table as lean;
use crate::rows::{bracket, derived, derived_bounds, method};
use crate::units;

/// The heading and the rows, with all columns.
fn grid(table: &Table, digits: usize, ends: fn(&TableRow) -> [String; 2]) -> Vec<Vec<String>> {
    let named = |function: Function, ends: &[&str]| {
        ends.iter().map(|end| format!("{}_{end}", function.name)).collect::<Vec<_>>()
    };
    let lead = named(table.family.lead(), &["lower", "min_at_most", "max_at_least", "upper"]);
    let others = derived(table).flat_map(|it| named(it, &["lower", "upper"]));
    let of_classes = CLASS_COLUMNS.into_iter().filter(|_| !table.classes.are_integers()).map(String::from);
    let heading = ["from", "to", "method"].map(String::from).into_iter().chain(lead).chain(others);
    let cells = |row| {
        let bounds = bracket(row, digits).into_iter().chain(derived_bounds(table, row, digits, ""));
        let start = ends(row).into_iter().chain([method(row).into()]);
        start.chain(bounds).chain(class_cells(table, row).into_iter().flatten()).collect()
    };
    std::iter::once(heading.chain(of_classes).collect()).chain(table.rows.iter().map(cells)).collect()
}

/// Every row names its classes, so that it stays true wherever it is copied to.
const CLASS_COLUMNS: [&str; 4] = ["modulus", "residue", "worst_lower", "worst_upper"];

fn class_cells(table: &Table, row: &TableRow) -> Option<[String; 4]> {
    let [below, above] = row.worst?.map(|class| class.to_string());
    let residue = table.classes.residue.map_or("all".into(), |residue| residue.to_string());
    Some([table.classes.moduli.to_string(), residue, below, above])
}

pub fn csv(table: &Table, digits: usize) -> String {
    let quote = |cell: &String| if cell.contains(',') { format!("\"{cell}\"") } else { cell.clone() };
    let line = |cells: &Vec<String>| cells.iter().map(quote).collect::<Vec<_>>().join(",");
    let grid = grid(table, digits, |row| [row.from, row.to].map(|x| x.to_string()));
    grid.iter().map(line).collect::<Vec<_>>().join("\n")
}

pub fn markdown(table: &Table, digits: usize) -> String {
    // Unlike the text's, these ends can be read back.
    let grid = grid(table, digits, |row| {
        inward(row.from, row.to).map(|x| if x.get() < 10_000 { x.to_string() } else { units::point(x) })
    });
    let mut lines: Vec<_> = grid.iter().map(|cells| format!("| {} |", cells.join(" | "))).collect();
    lines.insert(1, format!("|{}", "---:|".repeat(grid[0].len())));
    lines.join("\n")
}
