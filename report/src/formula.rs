//! Formulas about one function. This is the one place that writes a function in a class, and its share of the main term.

use psibound_proof::{Classes, Function, MainTerm, Mertens};

use crate::notation::Notation;

/// A function that counts in some classes, to be spelled in a notation.
#[derive(Clone, Copy)]
pub struct Formula {
    notation: Notation,
    function: Function,
    classes: Classes,
}

impl Notation {
    pub fn of(self, function: Function, classes: Classes) -> Formula {
        Formula { notation: self, function, classes }
    }

    /// What binds those of the letters q and a that the formulas for these classes have. `wrap` goes around each formula.
    pub fn for_every(self, classes: Classes, wrap: impl Fn(&str) -> String) -> Option<String> {
        let [q, a] = letters(classes).filter(|_| classes.residue.is_none())?;
        let several = classes.moduli.single().is_none().then(|| self.among(classes));
        Some(match self {
            Self::Lean => {
                let moduli = several.map(|among| format!("∀ {among}, ")).unwrap_or_default();
                format!("{moduli}∀ a : ℕ, Nat.Coprime a {q} →")
            }
            _ => {
                let moduli = several.map(|among| format!("{} and every ", wrap(&among))).unwrap_or_default();
                format!("every {moduli}{} prime to {}", wrap(&a), wrap(&q))
            }
        })
    }

    /// That q is one of their moduli.
    pub fn among(self, classes: Classes) -> String {
        let set = |dots| classes.moduli.to_string().replace(',', ", ").replace("..", dots);
        let all: Vec<_> = classes.moduli.iter().map(|modulus| modulus.get()).collect();
        self.choose(
            format!("q ∈ {{{}}}", set(", …, ")),
            format!(r"q \in \{{{}\}}", set(r", \dots, ")),
            format!("q ∈ ({all:?} : List ℕ)"),
        )
    }
}

/// q and a, each as a number if it has only one value. The integers have neither.
fn letters(classes: Classes) -> Option<[String; 2]> {
    let q = classes.moduli.single().map_or("q".into(), |modulus| modulus.to_string());
    let a = classes.residue.map_or("a".into(), |residue| residue.to_string());
    (!classes.are_integers()).then_some([q, a])
}

impl Formula {
    /// f(`argument`), or f(`argument`; q, a).
    pub fn apply(self, argument: &str) -> String {
        let name = self.notation.spell(self.function.notation);
        match (self.notation, letters(self.classes)) {
            (Notation::Lean, None) => format!("{name} {argument}"),
            (_, None) if self.function.notation.text.contains('x') => name.replace('x', argument),
            (Notation::Lean, Some([q, a])) => format!("{}Mod {q} {a} {argument}", self.function.name),
            (_, None) => format!("{name}({argument})"),
            (_, Some([q, a])) => format!("{name}({argument}; {q}, {a})"),
        }
    }

    /// φ(q), unless the classes are the integers.
    pub fn phi(self) -> Option<String> {
        let [q, _] = letters(self.classes)?;
        Some(self.notation.choose(format!("φ({q})"), format!(r"\varphi({q})"), format!("phi {q}")))
    }

    /// A class has its share of it.
    pub fn main_term(self) -> String {
        let (whole, over) = (self.function.main_term.notation(), self.notation.choose("/", "/", " / "));
        let whole = self.notation.spell(whole);
        self.phi().map_or(whole.into(), |phi| format!("{whole}{over}{phi}"))
    }

    fn minus(self) -> &'static str {
        self.notation.minus()
    }

    fn unit(self) -> &'static str {
        self.notation.spell(self.function.main_term.unit())
    }

    /// The main term less the function, or the function alone if it has none.
    pub fn difference(self) -> String {
        match self.function.main_term {
            MainTerm::Zero { .. } => self.apply("x"),
            MainTerm::Mertens(_) => self.error(),
            _ => format!("{} {} {}", self.main_term(), self.minus(), self.apply("x")),
        }
    }

    /// The function less its main term, or for the product its relative error.
    pub fn error(self) -> String {
        let (applied, minus) = (self.apply("x"), self.minus());
        match self.function.main_term {
            MainTerm::Zero { .. } => applied,
            MainTerm::Mertens(Mertens::Product) => {
                let inverse = self.notation.choose(
                    "e^γ·log x·",
                    r"e^{\gamma}\log x\,",
                    "Real.exp Real.eulerMascheroniConstant * Real.log x * ",
                );
                format!("{inverse}{applied} {minus} 1")
            }
            MainTerm::Mertens(_) => format!("{applied} {minus} ({})", self.main_term()),
            _ => format!("{applied} {minus} {}", self.main_term()),
        }
    }

    /// That the remainder lies between two numbers, which are spelled already.
    pub fn between(self, ends: [&str; 2]) -> String {
        let [lower, upper] = ends.map(|end| format!("{end}{}", self.unit()));
        self.notation.ascending([&lower, &self.difference(), &upper])
    }

    /// That the function is within `slope`·x + `constant`·√x of its main term.
    pub fn two_terms(self, slope: f64, constant: f64) -> String {
        let (slope, at_most, times) =
            (self.notation.number(&format!("{slope:e}")), self.notation.at_most(), self.notation.by());
        format!("|{}| {at_most} {slope}{times}x + {constant}{}", self.error(), self.unit())
    }

    /// (1 + `error`) times the main term. Without one, `error` times x, or alone if the function falls.
    pub fn relative(self, error: f64) -> String {
        let sign = if error < 0.0 { self.minus() } else { "+" };
        let size = if error.abs() < 1e-3 { format!("{:e}", error.abs()) } else { error.abs().to_string() };
        let (size, times) = (self.notation.number(&size), self.notation.by());
        match self.function.main_term {
            main if main.falls() => format!("{}{size}", sign.trim_matches('+')),
            MainTerm::Zero { .. } => format!("{}{size}{times}x", sign.trim_matches('+')),
            _ => format!("(1 {sign} {size}){times}{}", self.main_term()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Notation::{Latex, Lean, Text};
    use super::*;

    fn classes(moduli: &str, residue: Option<i128>) -> Classes {
        Classes::new(moduli.parse().unwrap(), residue).unwrap()
    }

    #[test]
    fn a_relative_bound_keeps_its_sign_and_its_digits() {
        assert_eq!(Text.of(Function::PI, Classes::default()).relative(-1.25e-11), "(1 − 1.25·10⁻¹¹)·li(x)");
        assert_eq!(Lean.of(Function::THETA, Classes::default()).relative(0.5), "(1 + 0.5) * x");
        assert_eq!(Text.of(Function::PI, classes("4", None)).relative(0.5), "(1 + 0.5)·li(x)/φ(4)");
    }

    #[test]
    fn every_letter_of_a_class_is_a_number_or_is_bound() {
        let said = |notation: Notation, classes| {
            let difference = notation.of(Function::THETA, classes).difference();
            format!("{}: {difference}", notation.for_every(classes, str::to_owned).unwrap_or_default())
        };
        assert_eq!(said(Text, Classes::default()), ": x − θ(x)");
        assert_eq!(said(Text, classes("4", Some(-1))), ": x/φ(4) − θ(x; 4, 3)");
        assert_eq!(said(Latex, classes("4", None)), r"every a prime to 4: x/\varphi(4) - \vartheta(x; 4, a)");
        let several = classes("3..5,12", None);
        assert_eq!(
            said(Text, several),
            "every q ∈ {3, …, 5, 12} and every a prime to q: x/φ(q) − θ(x; q, a)"
        );
        assert_eq!(
            said(Lean, several),
            "∀ q ∈ ([3, 4, 5, 12] : List ℕ), ∀ a : ℕ, Nat.Coprime a q →: x / phi q - thetaMod q a x"
        );
    }
}
