//! Answers as sentences or as a table that can be cited, and what they rest on.

use psibound_proof::{Answer, Form, MainTerm, Mertens, Position, Range, Reliance};

use crate::claims::{Part, claims, value, variable};
use crate::lean;
use crate::notation::Notation;

/// Mathlib lacks them.
const MERTENS_CONSTANTS: &str = "\
/-- The constant in Mertens' first theorem. -/
noncomputable def mertensE : ℝ := -Real.eulerMascheroniConstant -
  ∑' n : ℕ, (if Nat.Prime n then Real.log ((n : ℕ) : ℝ) / (((n : ℕ) : ℝ) * (((n : ℕ) : ℝ) - 1)) else 0)

/-- The constant in Mertens' second theorem. -/
noncomputable def mertensB : ℝ := Real.eulerMascheroniConstant +
  ∑' n : ℕ, (if Nat.Prime n then Real.log (1 - 1 / ((n : ℕ) : ℝ)) + 1 / ((n : ℕ) : ℝ) else 0)";

const GENERALIZED: &str = "\
(∀ (q : ℕ) [NeZero q] (χ : DirichletCharacter ℂ q) (s : ℂ),
    DirichletCharacter.LFunction χ s = 0 → 0 < s.re → s.re < 1 → s.re = 1 / 2)";

/// An answer that is rounded for printing.
pub struct Cited {
    pub answer: Answer,
    /// Its ends, as they were asked for.
    written: [Option<String>; 2],
    digits: usize,
    /// The computation that it comes from.
    pub source: String,
}

impl Cited {
    pub fn new(answer: Answer, [from, to]: [Option<String>; 2], digits: usize, source: String) -> Self {
        let from = from.filter(|_| !matches!(answer.form, Form::Threshold(..)));
        Self { answer: answer.rounded(digits), written: [from, to], digits, source }
    }

    fn ends(&self, notation: Notation) -> (String, Option<String>) {
        let end = |position, side: usize| notation.end(position, self.written[side].as_deref());
        (end(self.answer.from, 0), self.answer.to.map(|to| end(to, 1)))
    }

    /// In plain text.
    pub fn sentence(&self) -> String {
        self.spelled(Notation::Text, str::to_owned)
    }

    /// It needs no package.
    pub fn latex(&self) -> String {
        self.spelled(Notation::Latex, |formula| format!("${formula}$"))
    }

    /// With `wrap` around each formula.
    fn spelled(&self, notation: Notation, wrap: impl Fn(&str) -> String) -> String {
        let (answer, (from, to)) = (&self.answer, self.ends(notation));
        let every = notation.for_every(answer.classes, &wrap);
        let under = is_conditional(answer).then(|| format!("Under {}", hypothesis(answer)));
        let start = under.as_ref().map_or("For".into(), |under| format!("{under}, for"));
        if let Some(value) = value(answer, notation, &from) {
            let start = every.map(|every| format!("{start} {every}, we have "));
            return format!("{}{}.", start.or(under.map(|it| it + ", ")).unwrap_or_default(), wrap(&value));
        }
        let x = variable(answer);
        let all = if answer.form == Form::NthPrime { "all whole" } else { "all real" };
        let range = match to {
            Some(to) if to == from => wrap(&format!("{x} = {from}")),
            Some(to) => format!("{all} {} with {}", wrap(x), wrap(&notation.ascending([&from, x, &to]))),
            None => format!("{all} {}", wrap(&format!("{x} {} {from}", notation.choose("≥", r"\ge", "")))),
        };
        let spell = |part| match part {
            Part::Words(words) => words.to_owned(),
            Part::Formula(formula) => wrap(&formula),
        };
        let every = every.map(|every| format!("{every}, and for ")).unwrap_or_default();
        format!(
            "{start} {every}{range}, {}.",
            String::from_iter(claims(answer, self.digits, notation).into_iter().map(spell))
        )
    }

    fn proposition(&self) -> String {
        let (answer, (from, to)) = (&self.answer, self.ends(Notation::Lean));
        let for_all = || {
            let formula = |part| if let Part::Formula(formula) = part { Some(formula) } else { None };
            let formulas =
                Vec::from_iter(claims(answer, self.digits, Notation::Lean).into_iter().filter_map(formula));
            let (x, kind) = (variable(answer), if answer.form == Form::NthPrime { 'ℕ' } else { 'ℝ' });
            let end = to.map_or(String::new(), |to| format!(" {x} ≤ {to} →"));
            format!("∀ {x} : {kind}, {from} ≤ {x} →{end}\n    {}", formulas.join(" ∧\n    "))
        };
        let body =
            lean::in_each(answer.classes, value(answer, Notation::Lean, &from).unwrap_or_else(for_all));
        match is_conditional(answer) {
            true if answer.classes.are_integers() => format!("RiemannHypothesis →\n  {body}"),
            true => format!("{GENERALIZED} →\n  {body}"),
            false => body,
        }
    }

    /// The columns of a table, with their headings.
    fn cells(&self) -> Vec<(String, String)> {
        let Answer { remainder, relative, value, eta, coefficient, delta, .. } = &self.answer;
        let fixed = |it: &Range| [it.lower, it.upper].map(|end| format!("{end:.*}", self.digits));
        let pairs = [
            ("value", value.as_ref().map(|it| [it.lower.clone(), it.upper.clone()])),
            ("coefficient", coefficient.as_ref().map(fixed)),
            ("remainder", remainder.as_ref().map(fixed)),
            ("relative", relative.map(|it| [it.lower, it.upper].map(|end| format!("{end:e}")))),
        ];
        let singles = [("eta", eta), ("delta", delta)]
            .map(|(name, it)| (name.to_owned(), it.map_or(String::new(), |it| format!("{it:e}"))));
        let sides = |(name, ends): (&str, Option<[String; 2]>)| {
            ["lower", "upper"].map(|side| format!("{name}_{side}")).into_iter().zip(ends.unwrap_or_default())
        };
        let assumes =
            ("assumes".into(), if is_conditional(&self.answer) { "rh".into() } else { String::new() });
        singles.into_iter().chain(pairs.into_iter().flat_map(sides)).chain([assumes]).collect()
    }
}

fn is_conditional(answer: &Answer) -> bool {
    answer.relies_on.iter().any(|it| it.name == "riemann_hypothesis")
}

fn hypothesis(answer: &Answer) -> &'static str {
    if answer.classes.are_integers() {
        "the Riemann hypothesis"
    } else {
        "the generalized Riemann hypothesis"
    }
}

/// What they rest on, in one line, and with `in_full` in a list after it. Each line starts with `before`.
pub fn grounds(cited: &[Cited], in_full: bool, before: &str) -> String {
    let (mut sources, mut all): (Vec<&str>, Vec<&Reliance>) = Default::default();
    for it in cited {
        sources.extend((!sources.contains(&&*it.source)).then_some(&*it.source));
        all.extend(Vec::from_iter(it.answer.relies_on.iter().filter(|it| !all.contains(it))));
    }
    let named = |it: &&Reliance| match it.name.as_str() {
        "riemann_hypothesis" => Some(hypothesis(&cited[0].answer)),
        "platt_trudgian" => Some("Platt and Trudgian's verification of zeros"),
        "fiori_kadiri_swidinsky" => Some("Fiori, Kadiri and Swidinsky's bound"),
        "zero_files" => Some("files of zeros"),
        "riemann_hypothesis_to_c_over_eps" => Some("the Riemann hypothesis up to a height"),
        "rustfft_round_off" => Some("a tested bound on RustFFT's round-off"),
        _ => None,
    };
    sources.extend(all.iter().filter_map(named));
    let line = format!(
        "{before}This rests on {}, on published theorems, and on psibound's own proofs, which are unrefereed and were written by language models",
        sources.join(", on ")
    );
    let list = all.iter().map(|it| format!("\n{before}  - {}: {}", it.kind, it.statement));
    if in_full {
        format!("{line}:{}", String::from_iter(list))
    } else {
        format!("{line}; --sources lists all.")
    }
}

/// That the Riemann hypothesis would narrow an answer by some factor.
pub fn gain(factor: f64) -> String {
    let by = if factor < 1e6 { format!("{} times", factor.floor()) } else { "over a million times".into() };
    format!("With --assume rh, the answer would be {by} as sharp.")
}

pub fn text(cited: &[Cited], in_full: bool) -> String {
    format!(
        "{}\n\n{}",
        Vec::from_iter(cited.iter().map(Cited::sentence)).join("\n"),
        grounds(cited, in_full, "")
    )
}

/// The headings and the rows, without the columns that are empty.
fn table(cited: &[Cited]) -> (Vec<String>, Vec<Vec<String>>) {
    let rows: Vec<_> = cited.iter().map(Cited::cells).collect();
    let used: Vec<_> = (0..rows[0].len()).filter(|&i| rows.iter().any(|row| !row[i].1.is_empty())).collect();
    let cells = |row: &Vec<(String, String)>| used.iter().map(|&i| row[i].1.clone()).collect();
    (used.iter().map(|&i| rows[0][i].0.clone()).collect(), rows.iter().map(cells).collect())
}

/// Its ends are those of the JSON, and no cell needs quotes.
pub fn csv(cited: &[Cited]) -> String {
    let (headings, rows) = table(cited);
    let line = |(it, row): (&Cited, Vec<String>)| {
        let to = it.answer.to.as_ref().map_or("inf".into(), Position::to_string);
        format!("\n{},{to},{}", it.answer.from, row.join(","))
    };
    format!("from,to,{}{}", headings.join(","), String::from_iter(cited.iter().zip(rows).map(line)))
}

/// A sentence, or a table of what the sentences would say first.
pub fn latex(cited: &[Cited], as_table: bool, in_full: bool) -> String {
    let grounds = grounds(cited, in_full, "% ");
    if !as_table {
        return format!("{}\n{grounds}", cited[0].latex());
    }
    let ((headings, rows), first) = (table(cited), &cited[0].answer);
    let kind = |heading: &str| heading.split('_').next().map(str::to_owned);
    let shown = kind(
        headings
            .iter()
            .find(|it| first.delta.is_none() || !it.starts_with("value"))
            .expect("an answer says something"),
    );
    let columns = Vec::from_iter((0..headings.len()).filter(|&i| kind(&headings[i]) == shown));
    let heading = |&i: &usize| match headings[i].as_str() {
        "eta" => r"$\eta$".into(),
        "delta" => r"$\Delta$".into(),
        other => other.replace('_', ", "),
    };
    let is_points = cited.iter().all(|it| it.answer.value.is_some());
    let line = |(it, row): (&Cited, &Vec<String>)| {
        let (from, to) = it.ends(Notation::Latex);
        let ends = [from].into_iter().chain((!is_points).then(|| to.unwrap_or(r"\infty".into())));
        let cells = ends.chain(columns.iter().map(|&i| Notation::Latex.number(&row[i])));
        Vec::from_iter(cells.map(|cell| if cell.is_empty() { cell } else { format!("${cell}$") })).join(" & ")
            + if is_conditional(&it.answer) { " (RH) \\\\\n" } else { " \\\\\n" }
    };
    let ends =
        if is_points { vec![format!("${}$", variable(first))] } else { vec!["from".into(), "to".into()] };
    let headings = Vec::from_iter(ends.into_iter().chain(columns.iter().map(heading)));
    format!(
        "% The first line says: {}\n\\begin{{tabular}}{{{}}}\n{} \\\\ \\hline\n{}\\end{{tabular}}\n{grounds}",
        cited[0].latex(),
        "r".repeat(headings.len()),
        headings.join(" & "),
        String::from_iter(cited.iter().zip(&rows).map(line))
    )
}

pub fn lean(cited: &[Cited]) -> String {
    let Answer { function, classes, .. } = cited[0].answer;
    let has_constants =
        matches!(function.main_term, MainTerm::Mertens(Mertens::LogPOverP | Mertens::OneOverP));
    let own = function.lean_definition.filter(|_| function != function.tabled());
    let mut parts =
        Vec::from_iter(own.into_iter().chain(has_constants.then_some(MERTENS_CONSTANTS)).map(String::from));
    let name = |i: usize| if cited.len() == 1 { "bound".into() } else { format!("bound{}", i + 1) };
    let proposition = |(i, it): (usize, &Cited)| lean::proposition(&name(i), &it.proposition());
    let propositions = Vec::from_iter(cited.iter().enumerate().map(proposition)).join("\n\n");
    parts.push(format!("{}\n{propositions}", grounds(cited, true, "-- ")));
    lean::file(function.family, classes, &[], &parts)
}

/// The entries for the program, and for the paper whose method it follows.
pub fn bibtex(version: &str) -> String {
    format!(
        r#"@misc{{psibound,
  author = {{{{The psibound project}}}},
  title = {{psibound: proved bounds for the prime counting functions}},
  year = {{2027}},
  note = {{Version {version}. The program and its proofs were written by language models, and are unrefereed}}
}}

@article{{buthe2018,
  author = {{B{{\"u}}the, Jan}},
  title = {{An analytic method for bounding {{$\psi(x)$}}}},
  journal = {{Mathematics of Computation}},
  volume = {{87}},
  year = {{2018}},
  pages = {{1991--2009}}
}}"#
    )
}
