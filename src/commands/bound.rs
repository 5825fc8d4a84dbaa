//! `bound`: an inequality for each of some points or ranges, from the published results or from a certificate.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueEnum};
use psibound_proof::{Answer, Function, Moduli, NoAnswer, Question, Table};
use psibound_report::citation::{self, Cited};
use psibound_report::classes::part_of_any;
use psibound_report::rows::DIGITS;
use rayon::prelude::*;

use crate::certificate_file;
use crate::exit::bad_input;
use crate::input::points::{self, Points};
use crate::options::end::OrInfinity;
use crate::output::{note, print};
use crate::question::{Manner, Range, Subject, classes, published_for};
use crate::real::Real;
use crate::source::{Source, json};

/// The hypothesis is mentioned if it would narrow an answer by this factor.
const MUCH_SHARPER: f64 = 2.0;

#[derive(Args)]
#[command(group(ArgGroup::new("range").required(true).multiple(true).args(["at", "from", "to", "eta"])))]
pub struct Ask {
    /// What to bound
    #[arg(value_name = "FUNCTION", value_parser = subjects())]
    subject: Subject,
    /// At this x, with bounds on the function's value. Repeat it, or write @FILE, for several
    #[arg(long, value_name = "X", allow_negative_numbers = true, conflicts_with_all = ["from", "to"])]
    at: Vec<Points>,
    /// For all real x from this on; repeat it, or write @FILE, for several [default: where the named statements start]
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    from: Vec<Points>,
    /// Up to this [default: inf]
    #[arg(long, value_name = "B", allow_negative_numbers = true)]
    to: Option<OrInfinity<Real>>,
    /// In every class prime to Q, or to each of several, as 3,4,12 or 3..100
    #[arg(long, value_name = "Q", allow_negative_numbers = true)]
    modulus: Option<Moduli>,
    /// Only in the class of this number
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    residue: Option<i128>,
    #[command(flatten)]
    manner: Manner,
    /// Answer from this certificate [default: the published results]
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// List every theorem and assumption that the answer rests on
    #[arg(long)]
    sources: bool,
    /// How to print the answer
    #[arg(long, env = "PSIBOUND_FORMAT", default_value = "text")]
    format: Format,
    /// Decimals, always rounded outward [default: 6, and 9 in JSON]
    #[arg(long, env = "PSIBOUND_DIGITS", value_name = "N", value_parser = clap::value_parser!(u8).range(0..=Table::DIGITS as i64))]
    digits: Option<u8>,
}

fn choice(function: Function) -> PossibleValue {
    PossibleValue::new(function.command_name()).aliases(function.aliases).help(function.about)
}

fn subjects() -> impl TypedValueParser<Value = Subject> {
    let prime =
        PossibleValue::new(Subject::NTH_PRIME).alias("nth_prime").help("The nth prime; the range is of n");
    PossibleValuesParser::new(Function::answered().map(choice).chain([prime]))
        .map(|name| name.parse().expect("it is one of the choices"))
}

/// Reads the name of a function that tables have, and lists the names in the help.
pub fn function_names() -> impl TypedValueParser<Value = Function> {
    PossibleValuesParser::new(Function::all().map(choice))
        .map(|name| name.parse().expect("it is one of the choices"))
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
    #[value(alias = "tex")]
    Latex,
    #[value(alias = "lean4")]
    Lean,
}

impl Ask {
    pub fn execute(self) -> Result<()> {
        let (ranges, classes) = (self.ranges()?, classes(self.modulus, self.residue)?);
        let ask =
            |range: &Range| range.question(self.subject, classes, &self.manner, ["--at", "--from", "--to"]);
        let questions = ranges.iter().map(ask).collect::<Result<Vec<_>>>()?;
        let (certificate, envelope);
        let source = match &self.certificate {
            Some(path) => {
                let widest = |a: Question, b: Question| Question {
                    from: a.from.min(b.from),
                    to: a.to.zip(b.to).map(|(a, b)| a.max(b)),
                    ..a
                };
                certificate =
                    certificate_file::read(path, questions.iter().copied().reduce(widest).as_ref())?;
                Source::File(path, &certificate)
            }
            None => {
                envelope = published_for(&questions);
                Source::Published(&envelope)
            }
        };
        let answerer = source.answerer(classes);
        // The first refusal counts, whichever thread meets it.
        let answers: Vec<_> = questions.par_iter().with_min_len(64).map(&answerer).collect();
        let answers = answers.into_iter().collect::<Result<Vec<_>, _>>().map_err(no_answer)?;
        if let Source::File(path, certificate) = source
            && part_of_any(certificate, Some(classes.moduli), None).is_err()
        {
            note(format_args!(
                "{} is for {}, and not for {classes}",
                path.display(),
                certificate.table().classes
            ));
        }
        let mut hint = None;
        if let ([question], [(answer, _)], Format::Text) = (&questions[..], &answers[..], self.format)
            && !(question.assume_rh || question.self_contained || answer.is_sieved)
        {
            let assumed = answerer(&Question { assume_rh: true, ..*question }).ok();
            hint =
                assumed.map(|it| looseness(answer) / looseness(&it.0)).filter(|&gain| gain >= MUCH_SHARPER);
        }
        self.print(&ranges, answers)?;
        hint.map_or(Ok(()), |gain| print(citation::gain(gain)))
    }

    fn ranges(&self) -> Result<Vec<Range>> {
        let to = self.to.clone().and_then(|to| to.0);
        Ok(match (&self.at[..], &self.from[..]) {
            ([], []) => vec![Range::Between(None, to)],
            ([], from) => points::read("--from", from)?
                .into_iter()
                .map(|from| Range::Between(Some(from), to.clone()))
                .collect(),
            (at, _) => points::read("--at", at)?.into_iter().map(Range::At).collect(),
        })
    }

    fn print(&self, ranges: &[Range], answers: Vec<(Answer, String)>) -> Result<()> {
        let digits =
            self.digits.map_or(if self.format == Format::Json { Table::DIGITS } else { DIGITS }, usize::from);
        let cite =
            |(range, (answer, source)): (&Range, _)| Cited::new(answer, range.written(), digits, source);
        let cited: Vec<_> = ranges.iter().zip(answers).map(cite).collect();
        // A file gives a list even if it has one line.
        let is_list =
            cited.len() > 1 || self.at.iter().chain(&self.from).any(|it| matches!(it, Points::File(_)));
        let json = |it: &Cited| json(&it.answer, &it.source);
        print(match self.format {
            Format::Text => citation::text(&cited, self.sources),
            Format::Json if is_list => serde_json::to_string_pretty(&Vec::from_iter(cited.iter().map(json)))?,
            Format::Json => serde_json::to_string_pretty(&json(&cited[0]))?,
            Format::Csv => citation::csv(&cited),
            Format::Latex => citation::latex(&cited, is_list, self.sources),
            Format::Lean => citation::lean(&cited),
        })
    }
}

/// How much an answer leaves open, in what its sentence says first.
fn looseness(answer: &Answer) -> f64 {
    let width = |range: psibound_proof::Range| range.upper - range.lower;
    match answer.form {
        psibound_proof::Form::Threshold(..) => answer.from.x().upper(),
        _ => answer
            .eta
            .or(answer.coefficient.or(answer.remainder).or(answer.relative).map(width))
            .unwrap_or(1.0),
    }
}

/// A range that no job could cover is bad input. One that this job does not cover is a failure.
pub fn no_answer(error: NoAnswer) -> anyhow::Error {
    match error {
        NoAnswer::Uncovered { .. } | NoAnswer::Unproved(_) => anyhow!(error),
        _ => bad_input(error),
    }
}
