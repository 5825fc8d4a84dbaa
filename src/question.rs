//! From a request as someone wrote it to the question that a certificate answers.

use std::str::FromStr;
use std::sync::LazyLock;

use anyhow::Result;
use clap::{Args, ValueEnum};
use psibound_proof::{
    Classes, Envelope, Family, Form, Function, Job, Moduli, Point, Position, Question, Sieve,
    statements_start,
};
use psibound_tasks::Checkpoints;

use crate::exit::bad_input;
use crate::real::Real;

/// It keeps what it has sieved for later questions.
pub static SIEVE: LazyLock<Checkpoints> = LazyLock::new(Checkpoints::default);

/// What `table --format slices` makes of the published certificate, which would take too long to check each time.
pub fn published() -> Envelope {
    serde_json::from_str(include_str!("../results/slices.json")).expect("a test reads it")
}

/// The same, unless the sieve answers all these alone. Reading it would then take longer than answering.
pub fn published_for(questions: &[Question]) -> Envelope {
    let reach = |it: &Question| Point::new(SIEVE.reach(it.function, it.classes).into()).into();
    let is_sieved = |it: &Question| it.form != Form::NthPrime && it.to.is_some_and(|to| to <= reach(it));
    if questions.iter().all(is_sieved) {
        Envelope::blank(Family::Psi, Classes::default())
    } else {
        published()
    }
}

/// The classes that are asked about. They can be no more than a job has.
pub fn classes(moduli: Option<Moduli>, residue: Option<i128>) -> Result<Classes> {
    let moduli = moduli.unwrap_or_default();
    Job { moduli, ..Job::up_to(Point::new(3)) }.validate().map_err(bad_input)?;
    Classes::new(moduli, residue).map_err(bad_input)
}

/// What is asked about.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Function(Function),
    NthPrime,
}

impl Subject {
    pub const NTH_PRIME: &str = "nth-prime";
}

impl FromStr for Subject {
    /// The names to choose from.
    type Err = Vec<String>;

    fn from_str(name: &str) -> Result<Self, Vec<String>> {
        if name.replace('_', "-") == Self::NTH_PRIME {
            return Ok(Self::NthPrime);
        }
        name.parse()
            .map(Self::Function)
            .map_err(|names: Vec<_>| [names, vec![Self::NTH_PRIME.into()]].concat())
    }
}

/// The form of an answer, and what it may assume.
#[derive(Args, Clone, Default)]
pub struct Manner {
    /// Give an η such that the function is within η·x/logᴷ x of its main term, or η/logᴷ x for a sum like Σ 1/p
    #[arg(long, value_name = "K", allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(0..=i64::from(Form::MOST_POWER)))]
    pub log_power: Option<u32>,
    /// With --log-power: give the least x from which this η is proved
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub eta: Option<Real>,
    /// Compare π or π* with this, and not with li
    #[arg(long, value_name = "FORM")]
    pub against: Option<Against>,
    /// With --against: the number of terms before the one whose coefficient is bounded [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(0..=i64::from(Form::MOST_TERMS)))]
    pub terms: Option<u32>,
    /// Use this where it helps
    #[arg(long, value_name = "HYPOTHESIS", ignore_case = true)]
    pub assume: Option<Hypothesis>,
    /// Lean on no outside verification of zeros
    #[arg(long)]
    pub self_contained: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Against {
    /// (x/log x)·(1 + 1/log x + 2/log² x + …)
    Series,
    /// x/(log x − 1 − 1/log x − 3/log² x − …)
    Fraction,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Hypothesis {
    /// The Riemann hypothesis, or for a class its generalisation
    #[value(alias = "grh")]
    Rh,
}

impl Manner {
    fn form(&self, subject: Subject) -> Result<Form> {
        let terms = self.terms.unwrap_or(0);
        let refusal = match (self.log_power, &self.eta, self.against) {
            _ if self.assume.is_some() && self.self_contained => {
                "--assume and --self-contained exclude each other"
            }
            (_, _, None) if self.terms.is_some() => "--terms needs --against",
            (Some(power), ..) if power > Form::MOST_POWER => "--log-power is at most 20",
            (None, None, None) => {
                return Ok(if subject == Subject::NthPrime { Form::NthPrime } else { Form::Plain });
            }
            _ if subject == Subject::NthPrime => "nth-prime takes no --log-power, --eta or --against",
            (None, Some(_), _) => "--eta needs --log-power",
            (Some(_), _, Some(_)) => "--log-power and --against exclude each other",
            (None, None, Some(Against::Series)) => return Ok(Form::Series(terms)),
            (None, None, Some(Against::Fraction)) => return Ok(Form::Fraction(terms)),
            (Some(power), None, None) => return Ok(Form::LogPower(power)),
            (Some(power), Some(eta), None) => {
                match eta.short_decimal().filter(|eta| (1e-280..1e280).contains(eta)) {
                    Some(eta) => return Ok(Form::Threshold(power, eta)),
                    None => "--eta must be between 1e-280 and 1e280",
                }
            }
        };
        Err(bad_input(refusal))
    }
}

/// The x that are asked about.
#[derive(Clone)]
pub enum Range {
    /// One of them.
    At(Real),
    /// All between two ends, either of which may be left out.
    Between(Option<Real>, Option<Real>),
}

impl Range {
    /// Its ends as they were written, where an answer is for those.
    pub fn written(&self) -> [Option<String>; 2] {
        let ends = match self {
            Self::At(x) => [Some(x); 2],
            Self::Between(from, to) => [from.as_ref(), to.as_ref()],
        };
        ends.map(|end| end.map(Real::to_string))
    }

    /// Messages call the point and the two ends by these names.
    pub fn question(
        &self,
        subject: Subject,
        classes: Classes,
        manner: &Manner,
        [at, start, stop]: [&str; 3],
    ) -> Result<Question> {
        let form = manner.form(subject)?;
        let function = if let Subject::Function(function) = subject { function } else { Function::PI };
        let is_point = matches!(self, Self::At(_));
        // Each end is rounded so that the range only grows.
        let end = |name: &str, real: &Real, upward: bool| {
            let refuse = |why: &str| bad_input(format_args!("{name} is {real}, and must be {why}"));
            let least = if form == Form::NthPrime && is_point { 1 } else { 2 };
            if *real.bounds()[0] < least {
                return Err(refuse(&format!("at least {least}")));
            }
            real.position(upward).ok_or_else(|| {
                refuse(&format!("at most e^1e8, or else 1e19000; {start} alone speaks of all larger x"))
            })
        };
        let (from, to) = match self {
            Self::At(_) if matches!(form, Form::Threshold(..)) => {
                return Err(bad_input(format_args!("--eta asks for a start, so it takes no {at}")));
            }
            // Each function is constant between whole numbers, so its value at x is that at the one below.
            Self::At(x) => {
                let (below, above) = (end(at, x, false)?, end(at, x, true)?);
                let next = below.whole().filter(|_| above.whole().is_some()).map(|it| it.get() + 1);
                if let Some(next) = next.filter(|&next| *x.bounds()[1] >= next) {
                    return Err(bad_input(format_args!(
                        "{at} is {x}, which cannot be told from {next}: write that instead"
                    )));
                } else if form == Form::NthPrime && next.is_some() && below != above {
                    return Err(bad_input(format_args!("{at} is {x}, and must be a whole number")));
                }
                (below, Some(above))
            }
            Self::Between(Some(from), Some(to)) if from.exceeds(to) => {
                return Err(bad_input(format_args!("{stop} is {to}, which is below {start}, {from}")));
            }
            Self::Between(from, to) => {
                let to = to.as_ref().map(|to| end(stop, to, true)).transpose()?;
                let from = match from {
                    Some(from) => end(start, from, false)?,
                    None if matches!(form, Form::Threshold(..)) || !classes.have(function) => {
                        Point::new(2).into()
                    }
                    None => {
                        let start = Position::from(statements_start(function, classes, &*SIEVE));
                        if to.is_none_or(|to| start < to) { start } else { Point::new(2).into() }
                    }
                };
                (from, to)
            }
        };
        let value = is_point
            && matches!(form, Form::Plain | Form::NthPrime)
            && to.is_some_and(|to| to.whole().is_some());
        let (self_contained, assume_rh) = (manner.self_contained, manner.assume.is_some());
        Ok(Question { function, classes, form, from, to, value, self_contained, assume_rh })
    }
}
