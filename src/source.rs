//! What an answer comes from, and how much of that was recomputed.

use std::path::Path;

use psibound_proof::{Answer, Certificate, Classes, Envelope, Form, NoAnswer, Question, Sieve};
use serde_json::Value;

use crate::certificate_file::{name, none_recomputed};
use crate::question::{SIEVE, Subject};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What a question is put to.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Published(&'a Envelope),
    File(&'a Path, &'a Certificate),
}

impl<'a> Source<'a> {
    /// Hands on what it proves of some classes.
    pub fn with_envelope<T>(self, classes: Classes, then: impl FnOnce(&Envelope) -> T) -> T {
        match self {
            Self::Published(envelope) => then(envelope),
            Self::File(_, certificate) => {
                then(&certificate.table_of(classes).as_deref().unwrap_or(certificate.table()).envelope)
            }
        }
    }

    /// Answers questions about some classes, each with where its answer comes from, in words. Results for another family
    /// or other classes answer only what needs no row.
    pub fn answerer(
        self,
        classes: Classes,
    ) -> impl Fn(&Question) -> Result<(Answer, String), NoAnswer> + Sync + 'a {
        let table = if let Self::File(_, certificate) = self { certificate.table_of(classes) } else { None };
        move |question| {
            let (envelope, words) = match self {
                Self::Published(envelope) => {
                    (envelope, format!("the results published with psibound {VERSION}"))
                }
                Self::File(path, certificate) => (
                    &table.as_deref().unwrap_or(certificate.table()).envelope,
                    format!("the certificate {} ({})", name(path), none_recomputed(certificate)),
                ),
            };
            let is_own = (envelope.family, envelope.classes) == (question.function.family, classes);
            let answer = envelope.answer(question, &*SIEVE).map_err(|error| match error {
                NoAnswer::Uncovered { what, job } if !is_own => {
                    let reach = SIEVE.reach(question.function, classes);
                    NoAnswer::Uncovered { what: format!("{what}, and the sieve ends at {reach:e}"), job }
                }
                error => error,
            })?;
            let words = match is_own {
                _ if answer.is_sieved => format!("the sieve of psibound {VERSION}"),
                true => words,
                false => format!("the bounds term by term of psibound {VERSION}"),
            };
            Ok((answer, words))
        }
    }
}

/// An answer with its source.
pub fn json(answer: &Answer, source: &str) -> Value {
    let mut json = serde_json::json!(answer);
    if answer.form == Form::NthPrime {
        json["function"] = Subject::NTH_PRIME.into();
    }
    json["source"] = source.into();
    json
}
