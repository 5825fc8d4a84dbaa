//! What describes a function. The sieve, the table, the answers and every export follow from this alone.

use psibound_numerics::Interval;

use super::family::Family;
use super::mertens::Mertens;
use crate::numbers::{Range, Slices};

pub struct Description {
    /// In JSON and in the names of columns. Commands write a hyphen for an underscore.
    pub name: &'static str,
    pub family: Family,
    /// What else commands and Python take.
    pub aliases: &'static [&'static str],
    /// For `--help`.
    pub about: &'static str,
    pub notation: Spelling,
    /// If Mathlib lacks the function.
    pub lean_definition: Option<&'static str>,
    pub main_term: MainTerm,
    /// In ψ's family: at the kth power of a prime, the function rises by its step at that prime over this, if at all.
    pub step: fn(k: u32) -> Option<u32>,
    /// Whether its values are whole numbers.
    pub is_whole: bool,
    pub derivation: Derivation,
}

/// A piece of a formula, for a terminal, for LaTeX and for Lean.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub text: &'static str,
    pub latex: &'static str,
    pub lean: &'static str,
}

/// What a function f is compared with, which also sets the normalisation of its *remainder*.
#[derive(Clone, Copy, PartialEq)]
pub enum MainTerm {
    /// f rises by log p at a prime, and its remainder is (x − f(x))/√x.
    X,
    /// f rises by 1 at a prime, and its remainder is (li(x) − f(x))·log x/√x.
    Li,
    /// f has none. Its remainder is f(x)/√x, or f(x)·√x if it falls to 0.
    Zero { falls: bool },
    /// f is one of Mertens' sums, and its remainder is its error times √x, or times √x·log x.
    Mertens(Mertens),
}

/// How a remainder follows from the zeros, for x ≥ 10⁶.
#[derive(Clone, Copy)]
pub enum Derivation {
    /// It has a sum over them of its own.
    Zeros,
    /// It is R plus a known excess.
    Excess {
        /// On each slice, given bounds on R at √x.
        on_slices: fn(&Slices, at_root: Range) -> Vec<Interval>,
        /// For all x from e^`y` on, given nothing.
        from_on: fn(y: &Interval) -> Interval,
    },
    /// By partial summation of a function g with the main term x: li(x) − f(x) = (x − g(x))/log x + I(x). The *offset*
    /// I grows by g's remainder times dt/(√t·log² t), from the sieve's value at the end of a sieved row.
    Summation(&'static Description),
    /// No table has it. An answer derives it from the bounds on this function.
    InAnswers(&'static Description),
}

impl MainTerm {
    pub fn notation(self) -> Spelling {
        match self {
            Self::X => Spelling { text: "x", latex: "x", lean: "x" },
            Self::Li => Spelling { text: "li(x)", latex: r"\mathrm{li}(x)", lean: "li x" },
            Self::Zero { .. } => Spelling { text: "0", latex: "0", lean: "0" },
            Self::Mertens(Mertens::LambdaOverN) => Spelling {
                text: "log x − γ",
                latex: r"\log x - \gamma",
                lean: "Real.log x - Real.eulerMascheroniConstant",
            },
            Self::Mertens(Mertens::LogPOverP) => {
                Spelling { text: "log x + E", latex: r"\log x + E", lean: "Real.log x + mertensE" }
            }
            Self::Mertens(Mertens::OneOverP) => Spelling {
                text: "log log x + B",
                latex: r"\log\log x + B",
                lean: "Real.log (Real.log x) + mertensB",
            },
            Self::Mertens(Mertens::Product) => Spelling {
                text: "e^(−γ)/log x",
                latex: r"e^{-\gamma}/\log x",
                lean: "Real.exp (-Real.eulerMascheroniConstant) / Real.log x",
            },
        }
    }

    /// What follows a bound on the remainder, to make it one on the difference.
    pub fn unit(self) -> Spelling {
        match self {
            Self::Mertens(sum) if sum.has_log() => Spelling {
                text: "/(√x·log x)",
                latex: r"/(\sqrt{x}\log x)",
                lean: " / (Real.sqrt x * Real.log x)",
            },
            Self::Zero { falls: true } | Self::Mertens(_) => {
                Spelling { text: "/√x", latex: r"/\sqrt{x}", lean: " / Real.sqrt x" }
            }
            Self::X | Self::Zero { .. } => {
                Spelling { text: "√x", latex: r"\sqrt{x}", lean: " * Real.sqrt x" }
            }
            Self::Li => {
                Spelling {
                    text: "√x/log x", latex: r"\sqrt{x}/\log x", lean: " * Real.sqrt x / Real.log x"
                }
            }
        }
    }

    /// f(x), from its remainder there, in a class of a modulus that has `phi` of them.
    pub fn value(self, x: &Interval, remainder: Range, phi: &Interval) -> Interval {
        let distance = remainder.interval() * x.sqrt();
        match self {
            Self::X => x / phi - distance,
            Self::Li => x.li() / phi - distance / x.ln(),
            Self::Mertens(sum) if sum.has_log() => sum.value(&x.ln(), distance / x / x.ln()),
            Self::Mertens(sum) => sum.value(&x.ln(), distance / x),
            Self::Zero { falls } => {
                if falls {
                    distance / x
                } else {
                    distance
                }
            }
        }
    }

    /// The remainder where the function has this value.
    pub fn remainder(self, x: &Interval, value: &Interval, phi: &Interval) -> Interval {
        let root = x.sqrt();
        match self {
            Self::X => (x / phi - value) / root,
            Self::Li => (x.li() / phi - value) * x.ln() / root,
            Self::Zero { falls: true } => value * root,
            Self::Zero { falls: false } => value / root,
            Self::Mertens(sum) => sum.error(&x.ln(), value) * root * x.ln().pow(self.logs()),
        }
    }

    /// The power of log x in the remainder.
    pub fn logs(self) -> u32 {
        match self {
            Self::Mertens(sum) => sum.has_log().into(),
            _ => (self == Self::Li).into(),
        }
    }

    /// Whether the distance from it tends to 0, and is not measured in x.
    pub fn falls(self) -> bool {
        matches!(self, Self::Mertens(_) | Self::Zero { falls: true })
    }
}
