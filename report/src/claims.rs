//! What an answer says of each x in its range, as formulas. It must have been rounded, since printing rounds to the nearest.

use psibound_proof::{Answer, Form, Function, MainTerm, Range, denominators};

use crate::notation::Notation;

/// Words and formulas in turn. Lean has no words, and one formula.
pub enum Part {
    Words(&'static str),
    Formula(String),
}

use Part::{Formula, Words};

/// The letter over which the range runs.
pub fn variable(answer: &Answer) -> &'static str {
    if answer.form == Form::NthPrime { "n" } else { "x" }
}

/// Its bounds on a value, where the argument is spelled as `at`.
pub fn value(answer: &Answer, notation: Notation, at: &str) -> Option<String> {
    let value = answer.value.as_ref().filter(|_| answer.delta.is_none())?;
    let applied = match answer.form {
        Form::NthPrime => prime(notation, at),
        _ => notation.of(answer.function, answer.classes).apply(at),
    };
    let [lower, upper] = [&value.lower, &value.upper].map(|it| notation.number(it));
    Some(if lower == upper {
        format!("{applied} = {lower}")
    } else {
        notation.ascending([&lower, &applied, &upper])
    })
}

fn prime(notation: Notation, index: &str) -> String {
    notation.choose(
        format!("p({index})"),
        format!("p_{{{index}}}"),
        format!("(Nat.nth Nat.Prime ({index} - 1) : ℕ)"),
    )
}

pub fn claims(answer: &Answer, digits: usize, notation: Notation) -> Vec<Part> {
    let (formula, main_term) = (notation.of(answer.function, answer.classes), answer.function.main_term);
    let (minus, by) = (notation.minus(), notation.by());
    let fixed =
        |range: Range| [range.lower, range.upper].map(|end| notation.number(&format!("{end:.digits$}")));
    let over_log = |k: u32| if k == 0 { String::new() } else { format!("/{}", notation.log(k, "x")) };
    let of_eta = answer.eta.zip(answer.form.log_power()).map(|(eta, k)| {
        let x = if main_term.falls() { String::new() } else { format!("{by}x") };
        format!("{}{x}{}", notation.decimal(eta), over_log(k))
    });
    if let Some(delta) = answer.delta {
        let start = of_eta.map_or_else(
            || format!("x{by}(1 {minus} 1/({}))", notation.decimal(delta)),
            |it| format!("x {minus} {it}"),
        );
        // The bound on the distance to the last prime may be reached.
        let below = if answer.eta.is_some() { notation.at_most() } else { "<" };
        return match notation {
            Notation::Lean => vec![Formula(format!("∃ p : ℕ, p.Prime ∧ {start} {below} p ∧ p ≤ x"))],
            _ => vec![
                Words("there is a prime "),
                Formula("p".into()),
                Words(" with "),
                Formula(format!("{start} {below} p {} x", notation.at_most())),
            ],
        };
    } else if let Some(size) = of_eta {
        return vec![
            Words("we have "),
            Formula(format!("|{}| {} {size}", formula.error(), notation.at_most())),
        ];
    } else if let Some([lower, upper]) = answer.coefficient.map(fixed) {
        let (equation, ends) = (expansion(answer, notation), notation.ascending([&lower, "c", &upper]));
        return match notation {
            Notation::Lean => vec![Formula(format!("∃ c : ℝ, {ends} ∧ {equation}"))],
            _ => vec![Words("we have "), Formula(equation), Words(" with "), Formula(ends)],
        };
    }
    let remainder = answer.remainder.map(fixed).map(|[lower, upper]| formula.between([&lower, &upper]));
    // These have nothing to be relative to, so their remainder says it all.
    let is_bare = matches!(main_term, MainTerm::Mertens(_)) || answer.function == Function::PSI_MINUS_THETA;
    let relative = answer.relative.filter(|_| !(is_bare && remainder.is_some())).map(|relative| {
        let [lower, upper] = [relative.lower, relative.upper].map(|error| formula.relative(error));
        notation.ascending([&lower, &if is_bare { formula.error() } else { formula.apply("x") }, &upper])
    });
    let mut parts = vec![Words("we have ")];
    for inequality in remainder.into_iter().chain(relative) {
        parts.extend((parts.len() > 1).then_some(Words(" and ")));
        parts.push(Formula(inequality));
    }
    parts
}

/// The equation that defines the coefficient c.
fn expansion(answer: &Answer, notation: Notation) -> String {
    let (formula, minus, by) =
        (notation.of(answer.function, answer.classes), notation.minus(), notation.by());
    let log = |k| notation.log(k, "x");
    let terms = |known: Vec<i64>, sign: &str| {
        let all = known.iter().map(i64::to_string).chain(["c".into()]).zip(0..);
        Vec::from_iter(all.map(|(it, k)| if k == 0 { it } else { format!("{it}/{}", log(k)) }))
            .join(&format!(" {sign} "))
    };
    let applied = formula.phi().map_or(String::new(), |phi| phi + by) + &formula.apply("x");
    match answer.form {
        Form::Series(0) => format!("{applied} = c{by}x/{}", log(1)),
        Form::Series(n) => {
            let factorials = (0..i64::from(n)).map(|i| (1..=i).product()).collect();
            format!("{applied} = (x/{}){by}({})", log(1), terms(factorials, "+"))
        }
        Form::Fraction(n) => format!("{applied} = x/({} {minus} {})", log(1), terms(denominators(n), minus)),
        _ => {
            let log = notation.log(1, "n");
            let twice = notation.choose("log log n", r"\log\log n", "Real.log (Real.log n)");
            format!("{} = n{by}({log} + {twice} {minus} 1 + ({twice} {minus} c)/{log})", prime(notation, "n"))
        }
    }
}
