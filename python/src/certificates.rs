//! Answers, tables and verdicts, each as the command line's JSON.

use std::path::PathBuf;

use psibound::question::{Manner, Range, Subject, classes, published};
use psibound::source::{Source, json};
use psibound::verification::{Verdict, choose, recompute};
use psibound_proof::{Envelope, Moduli, NoAnswer, Table};
use psibound_report::classes::part_of_any;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::background::compute;
use crate::errors::{NotCovered, bad_input, failure};
use crate::files::{read, rejection};
use crate::number::Number;

/// Some moduli as the command line writes them, and a residue.
type Chosen = (Option<String>, Option<i128>);

fn moduli(text: Option<String>) -> PyResult<Option<Moduli>> {
    text.map(|text| text.parse()).transpose().map_err(bad_input)
}

/// A refusal that names options, which are arguments here.
fn bad_classes(why: impl std::fmt::Display) -> PyErr {
    bad_input(why.to_string().replace("--", ""))
}

/// With `is_point`, the first of the `ends` is the point.
#[pyfunction]
pub fn bound(
    py: Python<'_>,
    function: &str,
    chosen: Chosen,
    is_point: bool,
    ends: (Number, Option<Number>),
    certificate: Option<PathBuf>,
    self_contained: bool,
) -> PyResult<String> {
    static PUBLISHED: PyOnceLock<Envelope> = PyOnceLock::new();
    let subject: Subject = function.parse().map_err(|names: Vec<String>| {
        bad_input(format_args!(
            "function is '{}', and must be one of {}",
            function.escape_debug(),
            names.join(", ")
        ))
    })?;
    let classes = classes(moduli(chosen.0)?, chosen.1).map_err(bad_classes)?;
    let (start, stop) = ends;
    let range = match is_point {
        true => Range::At(start.read("at")?),
        false => Range::Between(Some(start.read("start")?), stop.map(|stop| stop.read("stop")).transpose()?),
    };
    let question = range.question(
        subject,
        classes,
        &Manner { self_contained, ..Manner::default() },
        ["at", "start", "stop"],
    );
    let (question, published) = (question.map_err(bad_input)?, PUBLISHED.get_or_init(py, published));
    compute(py, None, move |_| {
        let certificate = certificate.as_deref().map(|path| read(path, Some(&question)).map(|it| (path, it)));
        let certificate = certificate.transpose()?;
        let source =
            certificate.as_ref().map_or(Source::Published(published), |it| Source::File(it.0, &it.1));
        let (answer, source) = source.answerer(classes)(&question).map_err(|error| match error {
            NoAnswer::Uncovered { .. } | NoAnswer::Unproved(_) => NotCovered::new_err(error.to_string()),
            _ => bad_classes(error),
        })?;
        let mut json = json(&answer.rounded(Table::DIGITS), &source);
        json["moduli"] = classes.moduli.iter().filter(|it| !it.is_one()).map(|it| it.get()).collect();
        Ok(json.to_string())
    })
}

/// With what was wrong in the file's own table, if anything was.
#[pyfunction]
pub fn table(py: Python<'_>, path: PathBuf, chosen: Chosen) -> PyResult<(String, Option<String>)> {
    let moduli = moduli(chosen.0)?;
    compute(py, None, move |_| {
        let certificate = read(&path, None)?;
        let classes = part_of_any(&certificate, moduli, chosen.1).map_err(bad_classes)?;
        let json = serde_json::to_string(&certificate.table_of(classes)).map_err(failure)?;
        Ok((json, certificate.erratum().map(String::from)))
    })
}

#[pyfunction]
pub fn verify(
    py: Python<'_>,
    path: PathBuf,
    drawn: usize,
    named: Vec<usize>,
    threads: Option<usize>,
) -> PyResult<String> {
    compute(py, threads, move |progress| {
        let certificate = read(&path, None)?;
        if let Some(erratum) = certificate.erratum() {
            return Err(rejection(&path, erratum));
        }
        let chosen = choose(&certificate, &named, drawn).map_err(|index| {
            bad_input(format_args!("tasks has {index}, and the certificate has no finished task there"))
        })?;
        for &index in &chosen {
            recompute(&certificate, index, progress)
                .map_err(failure)?
                .map_err(|why| rejection(&path, why))?;
        }
        serde_json::to_string(&Verdict::new(&certificate, &chosen)).map_err(failure)
    })
}
