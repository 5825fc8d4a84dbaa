//! Bounds for Lean 4: data, and propositions in Mathlib's terms. Nothing is proved or assumed there.
//!
//! Decimal literals are exact rationals in Lean's ℝ.

use psibound_bounds::{Function, FurtherStatement, Point, Statement, Table};

use crate::notation::Notation;
use crate::rows::{BOUNDS, cells};

const IMPORTS: &str = "\
import Mathlib.NumberTheory.Chebyshev
import Mathlib.NumberTheory.Harmonic.EulerMascheroni
import Mathlib.NumberTheory.LSeries.RiemannZeta
import Mathlib.NumberTheory.PrimeCounting";

/// What Mathlib lacks.
const FUNCTIONS: &str = "\
/-- The logarithmic integral, as a principal value from 0, for `1 < x`. -/
noncomputable def li (x : ℝ) : ℝ :=
  Real.eulerMascheroniConstant + Real.log (Real.log x) +
    ∑' n : ℕ, Real.log x ^ (n + 1) / (((n + 1) * Nat.factorial (n + 1) : ℕ) : ℝ)

/-- The number of primes up to `x`. -/
noncomputable def primeCount (x : ℝ) : ℝ := (Nat.primeCounting ⌊x⌋₊ : ℕ)

/-- Riemann's function, which counts a `k`th power of a prime as `1 / k`. -/
noncomputable def piStar (x : ℝ) : ℝ :=
  ∑ n ∈ Finset.Icc 2 ⌊x⌋₊, ArithmeticFunction.vonMangoldt n / Real.log ((n : ℕ) : ℝ)";

pub(crate) fn file(data: &[String], propositions: &[String]) -> String {
    let inner = ["namespace Psibound".into(), FUNCTIONS.into()];
    [&[IMPORTS.into()], data, &inner, propositions, &["end Psibound".into()]].concat().join("\n\n")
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
    let names = [
        ("psi", "(t - ψ t) / √t"),
        ("theta", "(t - θ t) / √t"),
        ("piStar", "(li t - π* t) * log t / √t"),
        ("pi", "(li t - π t) * log t / √t"),
    ];
    let (mut data, mut propositions) = (Vec::new(), Vec::new());
    for (((name, remainder), columns), function) in names.into_iter().zip(BOUNDS).zip(Function::ALL) {
        let entries =
            table.rows.iter().map(|row| cells(row, digits)).filter_map(|([from, to, _], bounds)| {
                let ends = if doubles { from } else { format!("{from}, {to}") };
                Some(format!(
                    "  ({ends}, {}, {})",
                    bounds[columns[0]].as_ref()?,
                    bounds[columns[1]].as_ref()?
                ))
            });
        let entries = entries.collect::<Vec<_>>().join(",\n");
        if !entries.is_empty() {
            let doc = format!("/-- `{tuple}`: `lower ≤ {remainder} ≤ upper` for all `t` in `{interval}`. -/");
            data.push(format!("{doc}\nnoncomputable def {name}Bounds : List ({kind}) := [\n{entries}]"));
            let holds = Notation::Lean
                .remainder(function, ["LOWER", "UPPER"])
                .replace("LOWER", lower)
                .replace("UPPER", upper);
            let body = format!("∀ row ∈ {name}Bounds, ∀ x : ℝ, row.1 ≤ x → x ≤ {end} →\n    {holds}");
            propositions.push(proposition(&format!("{name}Rows"), &body));
        }
    }
    propositions.extend(table.statements.iter().filter_map(|it| statement(it, digits)));
    propositions.extend(table.further_statements.iter().filter_map(further));
    file(&data, &propositions)
}

fn statement(statement: &Statement, digits: usize) -> Option<String> {
    let unit = format!("{:.digits$} * Real.sqrt x", statement.sharpest.filter(|_| statement.proved)?);
    let body = match statement.name {
        "psi" => format!("|x - Chebyshev.psi x| ≤ {unit}"),
        "theta_upper" => format!("x - Chebyshev.theta x ≤ {unit}"),
        "theta_lower" => format!("{unit} ≤ x - Chebyshev.theta x"),
        "pi_star" => format!("|li x - piStar x| ≤ {unit} / Real.log x"),
        "pi_upper" => {
            format!("li x - primeCount x ≤ {unit} / Real.log x * (1 + 2 / Real.log x + 10 / Real.log x ^ 2)")
        }
        _ => format!("primeCount x < li x ∧ {unit} / Real.log x ≤ li x - primeCount x"),
    };
    Some(proposition(
        &(camel(statement.name) + "Statement"),
        &for_all(statement.from, Some(statement.to), &body),
    ))
}

fn further(statement: &FurtherStatement) -> Option<String> {
    let body = match (statement.to, statement.constant) {
        (None, Some(constant)) => {
            for_all(statement.from, None, &Notation::Lean.two_terms(statement.sharpest?, constant))
        }
        (None, None) => format!(
            "∀ x : ℝ, 0 < x → Chebyshev.theta x ≤ {}",
            Notation::Lean.relative(Function::Theta, statement.sharpest?)
        ),
        (Some(height), _) => format!(
            "∀ s : ℂ, riemannZeta s = 0 → 0 < s.im → s.im ≤ {height} → s.re = 1 / 2 ∧ deriv riemannZeta s ≠ 0"
        ),
    };
    let doc =
        if statement.self_contained { "" } else { "/-- It leans on zeros that others have verified. -/\n" };
    Some(format!("{doc}{}", proposition(&(camel(statement.name) + "Statement"), &body)))
}
