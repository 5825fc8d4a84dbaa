//! One task in a certificate, with its outcome and where that came from.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{CertificateError, checksum, invalid, json};
use crate::{Outcome, Provenance, Task};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    task: Task,
    source: Source,
    outcome: Option<Outcome>,
    checksum: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    numerics_version: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    audited_by: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    provenance: Option<Provenance>,
}

/// Where a task's zeros or primes came from.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Source {
    Sieve,
    Generator,
    Files,
    FilesAndGenerator,
}

impl Source {
    fn of(task: &Task) -> Self {
        let Some((heights, _)) = task.heights() else { return Self::Sieve };
        match task.zero_files() {
            None => Self::Generator,
            Some(files) if (files.from..files.to) == heights => Self::Files,
            Some(_) => Self::FilesAndGenerator,
        }
    }
}

/// What computes a task in an audit.
fn auditor(task: &Task) -> String {
    task.heights().map_or("sieve".into(), |(_, engine)| engine.other().to_string())
}

/// An outcome that knows no numerics version of its own has the file's.
pub fn write(task: &Task, outcome: Option<&Outcome>, numerics_version: u32) -> Value {
    json(Entry {
        task: task.clone(),
        source: Source::of(task),
        outcome: outcome.cloned(),
        checksum: checksum::of(&json(task), &json(outcome)),
        numerics_version: outcome.map(|outcome| outcome.numerics_version().unwrap_or(numerics_version)),
        audited_by: outcome.filter(|outcome| outcome.is_audited()).map(|_| auditor(task)),
        provenance: outcome.and_then(Outcome::provenance).cloned(),
    })
}

pub fn read(
    index: usize,
    value: Value,
    numerics_version: u32,
) -> Result<(Task, Option<Outcome>), CertificateError> {
    let sum = checksum::of(&value["task"], &value["outcome"]);
    let entry: Entry =
        serde_json::from_value(value).map_err(|error| invalid(format!("tasks[{index}]"), error))?;
    let place = format!("tasks[{index}], {}", entry.task);
    if entry.checksum != sum || entry.source != Source::of(&entry.task) {
        return Err(invalid(place, "it does not match its checksum and source"));
    }
    if entry
        .audited_by
        .as_ref()
        .is_some_and(|engine| entry.outcome.is_none() || *engine != auditor(&entry.task))
    {
        return Err(invalid(place, "it names an audit that it cannot have had"));
    }
    if entry.provenance.as_ref().is_some_and(|it| entry.outcome.is_none() || !it.is_well_formed()) {
        return Err(invalid(place, "its provenance is impossible"));
    }
    let (version, audited) = (entry.numerics_version.unwrap_or(numerics_version), entry.audited_by.is_some());
    Ok((
        entry.task,
        entry.outcome.map(|outcome| outcome.with_origin(version, audited).with_provenance(entry.provenance)),
    ))
}
