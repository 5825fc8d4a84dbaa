//! Bounds for Lean 4: data, and propositions in Mathlib's terms. Nothing is proved or assumed there.
//!
//! Decimal literals are exact rationals in Lean's ℝ.

use psibound_proof::{Classes, Family, Function, FurtherStatement, MainTerm, Point, Statement, Table};

use crate::classes::after;
use crate::notation::Notation;
use crate::rows::bounds;
use crate::statements::inequality;

const IMPORTS: &str = "\
import Mathlib.NumberTheory.Chebyshev
import Mathlib.NumberTheory.Harmonic.EulerMascheroni
import Mathlib.NumberTheory.LSeries.RiemannZeta
import Mathlib.NumberTheory.PrimeCounting";

/// Mathlib lacks it.
const LI: &str = "\
/-- The logarithmic integral, as a principal value from 0, for `1 < x`. -/
noncomputable def li (x : ℝ) : ℝ :=
  Real.eulerMascheroniConstant + Real.log (Real.log x) +
    ∑' n : ℕ, Real.log x ^ (n + 1) / (((n + 1) * Nat.factorial (n + 1) : ℕ) : ℝ)";

const CLASS_IMPORT: &str = "\nimport Mathlib.NumberTheory.LSeries.DirichletContinuation";

/// Each function's name ends in `Mod`, as [`crate::formula`] expects.
const IN_A_CLASS: &str = "\
/-- Euler's function. -/
noncomputable def phi (q : ℕ) : ℝ := (Nat.totient q : ℕ)

/-- `ψ(x; q, a)`. -/
noncomputable def psiMod (q a : ℕ) (x : ℝ) : ℝ :=
  ∑ n ∈ Finset.Icc 1 ⌊x⌋₊, (if n % q = a % q then ArithmeticFunction.vonMangoldt n else 0)

/-- `θ(x; q, a)`. -/
noncomputable def thetaMod (q a : ℕ) (x : ℝ) : ℝ :=
  ∑ n ∈ Finset.Icc 1 ⌊x⌋₊, (if Nat.Prime n ∧ n % q = a % q then Real.log ((n : ℕ) : ℝ) else 0)

/-- `π(x; q, a)`. -/
noncomputable def piMod (q a : ℕ) (x : ℝ) : ℝ :=
  ∑ n ∈ Finset.Icc 1 ⌊x⌋₊, (if Nat.Prime n ∧ n % q = a % q then (1 : ℝ) else 0)";

/// Everything is in a namespace that is named after its text, so any two files can be imported together. The short names
/// are aliases, which do not clash: those of the data at the root, and the others in `Psibound`.
pub(crate) fn file(family: Family, classes: Classes, data: &[String], propositions: &[String]) -> String {
    let (import, definitions): (_, Vec<_>) = match classes.are_integers() {
        true => ("", family.functions().rev().filter_map(|function| function.lean_definition).collect()),
        false => (CLASS_IMPORT, vec![IN_A_CLASS]),
    };
    let definitions = family.is_psi().then_some(LI).into_iter().chain(definitions).map(String::from);
    let stated: Vec<_> = definitions.chain(propositions.iter().cloned()).collect();
    let body = [data, &stated].concat().join("\n\n");
    let space = format!("Psibound.Export_{:012x}", fingerprint(&body) >> 16);
    let export = |parts: &[String]| {
        let lines = parts.iter().flat_map(|part| part.lines());
        let defined = lines.filter_map(|line| line.trim_start_matches("noncomputable ").strip_prefix("def "));
        let names: Vec<_> = defined.filter_map(|rest| rest.split(' ').next()).collect();
        if names.is_empty() { String::new() } else { format!("export {space} ({})\n", names.join(" ")) }
    };
    format!(
        "{IMPORTS}{import}\n\nnamespace {space}\n\n{body}\n\nend {space}\n\n{}namespace Psibound\n{}end Psibound",
        export(data),
        export(&stated)
    )
}

/// FNV-1a, which is the same in every release.
fn fingerprint(text: &str) -> u64 {
    text.bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// That a body holds in each of some classes.
pub(crate) fn in_each(classes: Classes, body: String) -> String {
    match Notation::Lean.for_every(classes, str::to_owned) {
        Some(every) => format!("{every}\n  {body}"),
        None => body,
    }
}

pub(crate) fn proposition(name: &str, body: &str) -> String {
    format!("def {name} : Prop :=\n  {body}")
}

pub(crate) fn for_all(from: Point, to: Option<Point>, body: &str) -> String {
    format!("∀ x : ℝ, {from} ≤ x →{}\n    {body}", to.map_or(String::new(), |to| format!(" x ≤ {to} →")))
}

/// `theta_upper` as `thetaUpper`.
fn camel(name: &str) -> String {
    let capital = |word: &str| word[..1].to_uppercase() + &word[1..];
    name.split('_').enumerate().map(|(i, word)| if i == 0 { word.into() } else { capital(word) }).collect()
}

/// For each function a list of the rows that bound it, and a proposition that they do; then one for each proved statement.
pub fn table(table: &Table, digits: usize) -> String {
    let doubles = table.rows.iter().all(|row| row.from.get().checked_mul(2) == Some(row.to.get()));
    let (tuple, interval, kind, end, [lower, upper]) = match doubles {
        true => ("(x, lower, upper)", "[x, 2x]", "ℝ × ℝ × ℝ", "2 * row.1", ["row.2.1", "row.2.2"]),
        false => ("(a, b, lower, upper)", "[a, b]", "ℝ × ℝ × ℝ × ℝ", "row.2.1", ["row.2.2.1", "row.2.2.2"]),
    };
    let (mut data, mut propositions) = (Vec::new(), Vec::new());
    let classes = table.classes;
    for function in classes.functions(table.family) {
        let name = camel(function.name);
        let remainder = match function.main_term {
            _ if !classes.are_integers() => {
                let log = if function.main_term == MainTerm::Li { " * log t" } else { "" };
                format!("({}){log} / √t", Notation::Text.of(function, classes).difference().replace('x', "t"))
            }
            MainTerm::X => format!("(t - {function} t) / √t"),
            MainTerm::Li => format!("(li t - {function} t) * log t / √t"),
            MainTerm::Mertens(_) => unreachable!("no table has it"),
            MainTerm::Zero { falls } => format!("{function} t {} √t", if falls { '*' } else { '/' }),
        };
        let entries = table.rows.iter().filter_map(|row| {
            let ends = if doubles { row.from.to_string() } else { format!("{}, {}", row.from, row.to) };
            Some(format!("  ({ends}, {})", bounds(row, function, digits)?.join(", ")))
        });
        let entries = entries.collect::<Vec<_>>().join(",\n");
        if !entries.is_empty() {
            let each = after(", in ", classes);
            let doc =
                format!("/-- `{tuple}`: `lower ≤ {remainder} ≤ upper` for all `t` in `{interval}`{each}. -/");
            data.push(format!("{doc}\nnoncomputable def {name}Bounds : List ({kind}) := [\n{entries}]"));
            let holds = Notation::Lean.of(function, classes).between([lower, upper]);
            let body = format!("∀ row ∈ {name}Bounds, ∀ x : ℝ, row.1 ≤ x → x ≤ {end} →\n    {holds}");
            propositions.push(proposition(&format!("{name}Rows"), &in_each(classes, body)));
        }
    }
    propositions.extend(table.statements.iter().filter_map(|it| statement(classes, it, digits)));
    propositions.extend(table.further_statements.iter().filter_map(|it| further(table, it)));
    file(table.family, classes, &data, &propositions)
}

fn statement(classes: Classes, statement: &Statement, digits: usize) -> Option<String> {
    let body = inequality(Notation::Lean, classes, statement, digits)?;
    Some(proposition(
        &(camel(statement.name) + "Statement"),
        &in_each(classes, for_all(statement.from, Some(statement.to), &body)),
    ))
}

fn further(table: &Table, statement: &FurtherStatement) -> Option<String> {
    let (lean, classes) = (Notation::Lean, table.classes);
    let body = match (statement.to, statement.constant) {
        (None, Some(constant)) => {
            let bound = lean.of(table.family.lead(), classes).two_terms(statement.sharpest?, constant);
            in_each(classes, for_all(statement.from, None, &bound))
        }
        (None, None) => {
            let theta = lean.of(Function::THETA, classes);
            format!("∀ x : ℝ, 0 < x → {} ≤ {}", theta.apply("x"), theta.relative(statement.sharpest?))
        }
        // The L-function of a character that is not primitive has further zeros, whose real part is 0.
        (Some(height), _) if !classes.are_integers() => format!(
            "∀ {}, ∀ [NeZero q] (χ : DirichletCharacter ℂ q) (s : ℂ),\n    \
             DirichletCharacter.LFunction χ s = 0 → 0 < s.re → 0 < s.im → s.im ≤ {height} →\n    \
             s.re = 1 / 2 ∧ deriv (DirichletCharacter.LFunction χ) s ≠ 0",
            lean.among(classes)
        ),
        (Some(height), _) => format!(
            "∀ s : ℂ, riemannZeta s = 0 → 0 < s.im → s.im ≤ {height} → s.re = 1 / 2 ∧ deriv riemannZeta s ≠ 0"
        ),
    };
    let doc =
        if statement.self_contained { "" } else { "/-- It leans on zeros that others have verified. -/\n" };
    Some(format!("{doc}{}", proposition(&(camel(statement.name) + "Statement"), &body)))
}
