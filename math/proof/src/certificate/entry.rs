//! One task in a certificate, with its outcome and where that came from.

use serde::{Deserialize, Serialize};

use super::error::{CertificateError, invalid};
use crate::table::TableError;
use crate::work::{NUMERICS_VERSION, Outcome, Provenance, Task, checksum};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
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

impl Entry {
    pub fn new(task: &Task, outcome: Option<&Outcome>) -> Self {
        Self {
            task: task.clone(),
            source: Source::of(task),
            outcome: outcome.cloned(),
            checksum: hex::encode(checksum((task, outcome))),
            numerics_version: outcome.map(Outcome::numerics_version),
            audited_by: outcome.filter(|outcome| outcome.is_audited()).map(|_| auditor(task)),
            provenance: outcome.and_then(Outcome::provenance).cloned(),
        }
    }

    /// What can be checked of the entry at `index` by itself.
    pub fn check(&self, index: usize) -> Result<(), CertificateError> {
        let Self { task, source, outcome, .. } = self;
        let refuse = |what| Err(invalid(format!("tasks[{index}], {task}"), what));
        if !task.is_well_formed() {
            return refuse("it is malformed");
        }
        // The shape comes first, since it limits the size of what is hashed.
        let shaped = outcome.as_ref().map_or(Ok(()), |outcome| task.check_shape(outcome));
        shaped.map_err(|source| TableError::Outcome { task: index, source })?;
        if self.checksum != hex::encode(checksum((task, outcome))) || *source != Source::of(task) {
            refuse("it does not match its checksum and source")
        } else if self.audited_by.as_ref().is_some_and(|by| outcome.is_none() || *by != auditor(task)) {
            refuse("it names an audit that it cannot have had")
        } else if self.provenance.as_ref().is_some_and(|it| outcome.is_none() || !it.is_well_formed()) {
            refuse("its provenance is impossible")
        } else {
            Ok(())
        }
    }
}

/// A file's entries, in the form in which a certificate keeps them.
#[derive(Default)]
pub struct Entries {
    pub tasks: Vec<Task>,
    pub outcomes: Vec<Option<Outcome>>,
    /// The places of the outcomes that name no numerics version.
    pub unversioned: Vec<usize>,
}

impl Entries {
    pub fn push(&mut self, entry: Entry) {
        let Entry { task, outcome, numerics_version, audited_by, provenance, .. } = entry;
        if outcome.is_some() && numerics_version.is_none() {
            self.unversioned.push(self.tasks.len());
        }
        let (version, audited) = (numerics_version.unwrap_or(NUMERICS_VERSION), audited_by.is_some());
        self.tasks.push(task);
        self.outcomes.push(outcome.map(|it| it.with_history(version, audited).with_provenance(provenance)));
    }
}
