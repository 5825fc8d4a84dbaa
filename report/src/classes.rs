//! The classes of a job or a table: which of them to show, and what is said of them. Of the integers nothing is.

use psibound_proof::{
    Certificate, Classes, Family, Function, Job, MainTerm, Method, Moduli, ModulusBounds, Table, TableRow,
};

pub use crate::class_names::{after, name};
use crate::ends;
use crate::notation::Notation;
use crate::rows::bounds;

/// Those of a job's classes that someone asks for. By default they are all.
pub fn part(job: &Job, moduli: Option<Moduli>, residue: Option<i128>) -> Result<Classes, String> {
    let moduli = moduli.unwrap_or(job.moduli);
    let lacking: Moduli = moduli.iter().filter(|&modulus| !job.moduli.contains(modulus)).collect();
    match lacking.iter().next() {
        Some(_) => Err(format!("the job has no modulus {lacking}: it is for {}", Classes::from(job.moduli))),
        None => Classes::new(moduli, residue),
    }
}

/// The same of the first part of a certificate that has them.
pub fn part_of_any(
    certificate: &Certificate,
    moduli: Option<Moduli>,
    residue: Option<i128>,
) -> Result<Classes, String> {
    let each = certificate.parts().map(|it| part(&it.plan().job, moduli, residue));
    each.reduce(Result::or).expect("it is a part itself")
}

/// A function that is bounded directly and its remainder, as formulas that hold in each of some classes.
pub fn function_and_remainder(function: Function, classes: Classes) -> [String; 2] {
    let (formula, every) =
        (Notation::Text.of(function, classes), Notation::Text.for_every(classes, str::to_owned));
    let remainder = match function.main_term {
        MainTerm::Zero { falls } => format!("{}{}√x", formula.difference(), if falls { '·' } else { '/' }),
        _ => format!("({})/√x", formula.difference()),
    };
    let every = every.map(|every| format!(" for {every}")).unwrap_or_default();
    [formula.apply("x"), remainder].map(|it| it + &every)
}

/// What the columns `lower` and `upper` say of a function.
pub fn meaning(function: Function, classes: Classes) -> String {
    Notation::Text.of(function, classes).between(["lower", "upper"]).replace("r√", "r·√")
}

/// The lead's remainder, in full.
pub fn remainder(family: Family, classes: Classes) -> String {
    match classes.are_integers() {
        true => family.remainder()[1].into(),
        false => format!("R(x) = ({})/√x", Notation::Text.of(family.lead(), classes).difference()),
    }
}

/// Whether a table's bounds are the hull of those of several classes.
pub fn is_hull(table: &Table) -> bool {
    !table.classes.are_integers() && table.classes.residue.is_none()
}

/// The classes that set a row's lower and upper bound, if there is a choice.
pub fn worst(table: &Table, row: &TableRow) -> impl Iterator<Item = String> {
    row.worst.filter(|_| is_hull(table)).into_iter().flatten().map(|class| class.to_string())
}

pub fn worst_headings(table: &Table) -> &'static [&'static str] {
    if is_hull(table) { &["worst below", "worst above"] } else { &[] }
}

/// The same over all rows, in a sentence. As in a modulus's line, sieved rows count only if there are no others.
pub fn worst_sentence(table: &Table, digits: usize) -> Option<String> {
    let has_analytic = table.rows.iter().any(|row| row.method == Method::Analytic);
    let rows = table.rows.iter().filter(|row| (row.method == Method::Analytic) == has_analytic);
    let lowest = rows.clone().min_by(|a, b| a.lead.lower.total_cmp(&b.lead.lower))?;
    let highest = rows.max_by(|a, b| a.lead.upper.total_cmp(&b.lead.upper))?;
    let (below, above) = (worst(table, lowest).next()?, worst(table, highest).last()?);
    Some(format!(
        "Worst of the {} classes on the {} rows: {below} with R ≥ {:.digits$}, and {above} with R ≤ {:.digits$}.",
        table.classes.moduli.classes(),
        if has_analytic { "analytic" } else { "sieved" },
        lowest.lead.lower,
        highest.lead.upper
    ))
}

/// The headings of the moduli's lines.
pub fn line_headings(table: &Table) -> Vec<String> {
    let functions = table.classes.functions(table.family);
    let bounds = functions.flat_map(|it| [format!("{it} lower"), format!("{it} upper")]);
    ["modulus", "from", "to", "worst"].map(String::from).into_iter().chain(bounds).collect()
}

/// A modulus's line, with `blank` where a function has no bounds.
pub fn line(table: &Table, line: &ModulusBounds, digits: usize, blank: &str) -> Vec<String> {
    let ([below, above], functions) = (line.worst, table.classes.functions(table.family));
    let [from, to] = ends::text(line.from, line.to);
    let start = [line.modulus.to_string(), from, to, format!("{below}, {above}")];
    let of = |function| bounds(&line.remainders, function, digits).unwrap_or([blank.into(), blank.into()]);
    start.into_iter().chain(functions.flat_map(of)).collect()
}
