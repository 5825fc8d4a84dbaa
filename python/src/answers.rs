//! Answers as the command line's JSON with their sentences, or as bounds at many points.

use std::path::PathBuf;
use std::sync::mpsc::SyncSender;

use clap::ValueEnum;
use psibound::question::{Manner, Range, SIEVE, Subject, classes, published};
use psibound::source::{Source, json};
use psibound_proof::{Answer, Classes, Envelope, Moduli, NoAnswer, Point, Pointwise, Question, Table};
use psibound_report::citation::{self, Cited};
use psibound_report::rows::DIGITS;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyBytes;
use rayon::prelude::*;

use crate::background::stream;
use crate::errors::{NotCovered, bad_arguments, bad_input, with_arguments};
use crate::files::read;
use crate::number::Number;

/// So many are worked out between two looks at whether anyone still waits for them.
const BATCH: usize = 256;

/// Some moduli as the command line writes them, and a residue.
pub type Chosen = (Option<String>, Option<i128>);

/// A point, or else a start and a stop.
type Place = (Option<Number>, Option<Number>, Option<Number>);

pub fn moduli(text: Option<String>) -> PyResult<Option<Moduli>> {
    text.map(|text| text.parse()).transpose().map_err(bad_input)
}

/// All that `bound` was given, but for the x.
#[derive(FromPyObject)]
pub struct Request {
    function: String,
    chosen: Chosen,
    log_power: Option<u32>,
    eta: Option<Number>,
    against: Option<String>,
    terms: Option<u32>,
    assume: Option<String>,
    self_contained: bool,
    certificate: Option<PathBuf>,
    digits: Option<usize>,
}

fn not_among(name: &str, given: &str, choices: &[String]) -> PyErr {
    bad_input(format_args!("{name} is '{}', and must be one of {}", given.escape_debug(), choices.join(", ")))
}

fn choice<T: ValueEnum>(name: &str, given: Option<&str>) -> PyResult<Option<T>> {
    let names = T::value_variants().iter().filter_map(|it| Some(it.to_possible_value()?.get_name().into()));
    given.map(|it| T::from_str(it, true).map_err(|_| not_among(name, it, &Vec::from_iter(names)))).transpose()
}

impl Request {
    fn questions(&self, ranges: &[Range]) -> PyResult<Vec<Question>> {
        let subject: Subject =
            self.function.parse().map_err(|names: Vec<_>| not_among("function", &self.function, &names))?;
        let classes = classes(moduli(self.chosen.0.clone())?, self.chosen.1).map_err(bad_arguments)?;
        let manner = Manner {
            log_power: self.log_power,
            eta: self.eta.as_ref().map(|eta| eta.read("eta")).transpose()?,
            against: choice("against", self.against.as_deref())?,
            terms: self.terms,
            assume: choice("assume", self.assume.as_deref())?,
            self_contained: self.self_contained,
        };
        let ask = |range: &Range| range.question(subject, classes, &manner, ["at", "start", "stop"]);
        ranges.iter().map(|range| ask(range).map_err(bad_arguments)).collect()
    }

    /// Runs `work` in the background on what answers questions like this one, and gathers the batches that it sends.
    fn gather<T: Send + 'static>(
        &self,
        py: Python<'_>,
        question: Question,
        work: impl FnOnce(Source, &dyn Fn(PyResult<Vec<T>>) -> bool) + Send + 'static,
    ) -> PyResult<Vec<T>> {
        static PUBLISHED: PyOnceLock<Envelope> = PyOnceLock::new();
        let (path, published) = (self.certificate.clone(), PUBLISHED.get_or_init(py, published));
        let work = move |_: &_, sender: SyncSender<PyResult<Vec<T>>>| {
            let send = |batch| sender.send(batch).is_ok();
            match path.as_deref().map(|path| (path, read(path, Some(&question)))) {
                None => work(Source::Published(published), &send),
                Some((path, Ok(certificate))) => work(Source::File(path, &certificate), &send),
                Some((_, Err(error))) => _ = send(Err(error)),
            }
        };
        let mut all = Vec::new();
        stream(py, None, work, |batch| batch.map(|batch| all.extend(batch)))?;
        Ok(all)
    }

    /// Each answer as it is cited, and with all its digits.
    fn answer(&self, py: Python<'_>, places: &[Place]) -> PyResult<Vec<(Cited, Answer)>> {
        let ranges = places.iter().map(range).collect::<PyResult<Vec<_>>>()?;
        let questions = self.questions(&ranges)?;
        let Some(&first) = questions.first() else { return Ok(Vec::new()) };
        let digits = self.digits;
        self.gather(py, first, move |source, send| {
            let answerer = source.answerer(first.classes);
            let cite = |(question, range): (&Question, &Range)| {
                let (answer, source) = answerer(question).map_err(no_answer)?;
                let full = answer.clone().rounded(digits.unwrap_or(Table::DIGITS));
                Ok((Cited::new(answer, range.written(), digits.unwrap_or(DIGITS), source), full))
            };
            questions.chunks(BATCH).zip(ranges.chunks(BATCH)).all(|(questions, ranges)| {
                // The first refusal counts, whichever thread meets it.
                let batch: Vec<_> = questions.par_iter().zip(ranges).map(cite).collect();
                send(batch.into_iter().collect())
            });
        })
    }
}

fn range((at, start, stop): &Place) -> PyResult<Range> {
    let read = |number: &Option<Number>, name| number.as_ref().map(|it| it.read(name)).transpose();
    Ok(match read(at, "at")? {
        Some(at) => Range::At(at),
        None => Range::Between(read(start, "start")?, read(stop, "stop")?),
    })
}

fn no_answer(error: NoAnswer) -> PyErr {
    match error {
        NoAnswer::Uncovered { .. } => NotCovered::new_err(error.to_string()),
        NoAnswer::Unproved(_) => NotCovered::new_err(with_arguments(error)),
        _ => bad_arguments(error),
    }
}

#[pyfunction]
pub fn answers(py: Python<'_>, request: Request, places: Vec<Place>) -> PyResult<Vec<String>> {
    let fields = |(cited, answer): (Cited, Answer)| {
        let (mut json, Classes { moduli, .. }) = (json(&answer, &cited.source), answer.classes);
        json["moduli"] = moduli.iter().filter(|it| !it.is_one()).map(|it| it.get()).collect();
        json["sentence"] = cited.sentence().into();
        json["latex"] = cited.latex().into();
        json.to_string()
    };
    Ok(request.answer(py, &places)?.into_iter().map(fields).collect())
}

#[pyfunction]
pub fn latex_table(py: Python<'_>, request: Request, places: Vec<Place>) -> PyResult<String> {
    let cited = Vec::from_iter(request.answer(py, &places)?.into_iter().map(|it| it.0));
    if cited.is_empty() {
        return Err(bad_input("a table needs at least one answer"));
    }
    Ok(citation::latex(&cited, true, false).replace("--sources", "relies_on"))
}

/// The two ends of one field of the answers, as doubles, for each pair of neighbouring whole numbers. They are NaN where
/// it takes a whole answer to tell.
#[pyfunction]
pub fn pointwise<'py>(
    py: Python<'py>,
    request: Request,
    field: String,
    points: Vec<(u128, u128)>,
) -> PyResult<Bound<'py, PyBytes>> {
    let anywhere = Range::At("2".parse().expect("it is a number"));
    let (question, digits) = (request.questions(&[anywhere])?[0], request.digits);
    let mut doubles = vec![[f64::NAN; 2]; points.len()];
    let found = request.gather(py, question, move |source, send| {
        let mut order = Vec::from_iter(0..points.len());
        order.sort_unstable_by_key(|&i| points[i]);
        source.with_envelope(question.classes, |envelope| {
            let pointwise = Pointwise::new(envelope, question, &*SIEVE);
            let at = |&i: &usize| {
                let ends = [points[i].0, points[i].1].map(Point::new);
                let range = match field.as_str() {
                    "value" => pointwise.value(ends)?,
                    "relative" => pointwise.relative(ends)?.significant(digits.unwrap_or(Table::DIGITS)),
                    _ => pointwise.remainder(ends)?.rounded(digits.unwrap_or(Table::DIGITS)),
                };
                Some((i, [range.lower, range.upper]))
            };
            order.chunks(4 * BATCH).all(|batch| send(Ok(batch.iter().filter_map(at).collect())));
        });
    })?;
    found.into_iter().for_each(|(i, ends)| doubles[i] = ends);
    Ok(PyBytes::new(py, bytemuck::cast_slice(&doubles)))
}
