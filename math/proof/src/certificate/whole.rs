//! A job's plan, outcomes and table in one file, which anyone can check without the cluster.
//!
//! docs/reference/certificates.md describes the format.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::path::Path;

use serde_json::json;

use super::entry::{Entries, Entry};
use super::error::{CertificateError, invalid};
use super::file::{FORMAT, File, in_part, write};
use super::upgrade::{upgrade_table, upgrade_tasks};
use crate::functions::Classes;
use crate::numbers::Moduli;
use crate::table::{Table, TableError, Theory};
use crate::theorems::{OUTSIDE_ZEROS, Reliance, reliances};
use crate::work::{Checks, MOST_ORIGIN, NUMERICS_VERSION, Outcome, Plan, Proved, Task};

/// Far above the largest plan's certificate.
const MOST_BYTES: u64 = 256 << 20;

/// A plan with all or some of its outcomes, which are known to fit together.
///
/// A merged one may have further [parts](Self::parts), each a certificate with a plan of its own. Unless a method says
/// otherwise, it speaks of the first part alone.
#[derive(Clone, Debug)]
pub struct Certificate {
    program: String,
    numerics_version: u32,
    plan: Plan,
    outcomes: Vec<Option<Outcome>>,
    table: Table,
    erratum: Option<String>,
    beside: Vec<Self>,
}

impl Certificate {
    /// `outcomes` has a place for each of the plan's tasks.
    pub fn new(plan: &Plan, outcomes: &[Option<Outcome>]) -> Result<Self, TableError> {
        Self::of(plan.clone(), outcomes.to_vec())
    }

    /// The same without a copy.
    pub fn of(plan: Plan, outcomes: Vec<Option<Outcome>>) -> Result<Self, TableError> {
        Ok(Self {
            program: concat!("psibound ", env!("CARGO_PKG_VERSION")).into(),
            numerics_version: NUMERICS_VERSION,
            table: Table::new(&plan, &outcomes)?,
            plan,
            outcomes,
            erratum: None,
            beside: Vec::new(),
        })
    }

    /// One with the parts of all of these, if there are any. They must be of one family.
    pub fn of_parts(parts: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut parts = parts.into_iter().flat_map(Self::into_parts);
        let (first, beside) = (parts.next()?, Vec::from_iter(parts));
        assert!(beside.iter().all(|part| part.plan.job.family == first.plan.job.family));
        Some(Self { beside, ..first })
    }

    /// Itself, and the certificates beside it.
    pub fn parts(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.beside)
    }

    /// The same, each by itself.
    pub fn into_parts(mut self) -> Vec<Self> {
        let beside = std::mem::take(&mut self.beside);
        std::iter::once(self).chain(beside).collect()
    }

    /// The parts with the place of the first task of each, if the tasks of all are counted in one run.
    pub fn numbered_parts(&self) -> impl Iterator<Item = (usize, &Self)> {
        self.parts().scan(0, |next, part| Some((std::mem::replace(next, *next + part.outcomes.len()), part)))
    }

    /// The task at such a place, and its outcome.
    pub fn task(&self, place: usize) -> Option<(&Task, Option<&Outcome>)> {
        let mut all = self.parts().flat_map(|part| part.plan.tasks.iter().zip(&part.outcomes));
        all.nth(place).map(|(task, outcome)| (task, outcome.as_ref()))
    }

    /// The moduli of all parts.
    pub fn moduli(&self) -> Moduli {
        self.parts().flat_map(|part| part.plan.job.moduli.iter()).collect()
    }

    /// Without the parts that rest on others' zeros, which would bar all rows from a self-contained answer. `None` if
    /// that leaves all parts or none.
    pub fn self_contained(&self) -> Option<Self> {
        let is_own =
            |part: &Self| part.relies_on().iter().all(|it| !OUTSIDE_ZEROS.contains(&it.name.as_str()));
        let is_mixed = self.parts().any(is_own) && !self.parts().all(is_own);
        is_mixed.then(|| Self::of_parts(self.clone().into_parts().into_iter().filter(is_own)))?
    }

    /// Gives each outcome that has no [origin](Outcome::origin) one: the file of this name.
    #[must_use]
    pub fn from_file_named(mut self, name: &str) -> Self {
        let origin = format!("{name}, written by {}", self.program);
        let origin = &origin[..origin.floor_char_boundary(MOST_ORIGIN)];
        for outcome in self.outcomes.iter_mut().flatten() {
            outcome.origin.get_or_insert_with(|| origin.into());
        }
        self.beside = self.beside.into_iter().map(|part| part.from_file_named(name)).collect();
        self
    }

    /// Records that the outcome at this [place](Self::numbered_parts) was confirmed, in so much CPU time.
    pub fn record_audit(&mut self, place: usize, cpu_seconds: f64) {
        let beside = self.beside.iter_mut().flat_map(|part| &mut part.outcomes);
        let stored = self.outcomes.iter_mut().chain(beside).nth(place).expect("there is such a task");
        let Some(mut outcome) = stored.take() else { return };
        if let Some(provenance) = &mut outcome.provenance {
            *provenance.audit_cpu_seconds.get_or_insert(0.0) += cpu_seconds;
        }
        let version = outcome.numerics_version();
        *stored = Some(outcome.with_history(version, true));
    }

    /// Reads a file and checks it, as [`Self::from_json`] does.
    pub fn read(path: &Path) -> Result<Self, CertificateError> {
        // The text is let go before the table is derived.
        let file = File::read(&Self::text(path)?)?;
        Self::check_under(&Theory::OURS, file)
    }

    /// What a file holds, unless that is too much for a certificate.
    pub fn text(path: &Path) -> Result<Vec<u8>, CertificateError> {
        let mut bytes = Vec::new();
        let file = std::fs::File::open(path).map_err(CertificateError::Read)?;
        file.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(CertificateError::Read)?;
        if bytes.len() as u64 > MOST_BYTES { Err(CertificateError::TooLarge) } else { Ok(bytes) }
    }

    /// Checks that the tasks are those that the job calls for, that their checksums hold, their
    /// zeros' indices chain, and that the table claims no more than follows from
    /// the outcomes, but for an [erratum](Self::erratum). It recomputes no task.
    pub fn from_json(bytes: &[u8]) -> Result<Self, CertificateError> {
        Self::check_under(&Theory::OURS, File::read(bytes)?)
    }

    fn check_under(theory: &Theory, mut file: File) -> Result<Self, CertificateError> {
        upgrade_tasks(&mut file);
        let Entries { tasks, outcomes, .. } = file.entries;
        let plan = Plan { job: file.job, rows: file.rows, tasks };
        plan.validate().map_err(|(place, what)| invalid(place, what))?;
        let table = Table::under(theory, plan.job.moduli.into(), &plan, &outcomes)?;
        let erratum = upgrade_table(&mut file.table, &table);
        file.table.follows_from(&table)?;
        if let Some(missing) = reliances(&plan).iter().find(|needed| {
            file.relies_on.iter().all(|listed| (&listed.name, &listed.kind) != (&needed.name, &needed.kind))
        }) {
            return Err(invalid("relies_on", format!("it leaves out the {} {}", missing.kind, missing.name)));
        }
        let check = |(place, part)| {
            let part = Self::check_under(theory, part).map_err(|error| in_part(place, error))?;
            let kind = |plan: &Plan| (plan.job.family, plan.job.moduli.is_one());
            match kind(&part.plan) == kind(&plan) && part.erratum.is_none() {
                true => Ok(part),
                false => Err(in_part(place, invalid("job", "no merge puts it beside the first part"))),
            }
        };
        let beside = file.beside.into_iter().enumerate().map(check).collect::<Result<_, _>>()?;
        Ok(Self {
            beside,
            program: file.program,
            numerics_version: file.numerics_version,
            plan,
            outcomes,
            table,
            erratum,
        })
    }

    /// The file's text: one line for each row and each task.
    pub fn to_json(&self) -> String {
        let mut text = Vec::new();
        self.write(&mut text).expect("a vector takes any text");
        String::from_utf8(text).expect("JSON is UTF-8")
    }

    /// Writes that text, a task at a time.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        self.write_part(&mut out)?;
        for (place, part) in self.beside.iter().enumerate() {
            write!(out, "{}", if place == 0 { ",\n  \"beside\": [\n" } else { ",\n" })?;
            part.write_part(&mut out)?;
            write!(out, "\n}}")?;
        }
        write!(out, "{}\n}}", if self.beside.is_empty() { "" } else { "\n  ]" })
    }

    fn write_part(&self, out: &mut dyn Write) -> io::Result<()> {
        let head = json!({
            "format": FORMAT,
            "program": self.program,
            "numerics_version": self.numerics_version,
            "job": self.plan.job,
            "relies_on": self.relies_on(),
            "table": self.table,
            "budgets": self.table.budgets,
            "rows": self.plan.rows,
        });
        let entry = |(task, outcome): (&Task, &Option<Outcome>)| Entry::new(task, outcome.as_ref());
        write(out, head, self.plan.tasks.iter().zip(&self.outcomes).map(entry))
    }

    /// The tasks that have an outcome.
    pub fn finished(&self) -> impl Iterator<Item = (&Task, &Outcome)> + Clone {
        self.plan.finished(&self.outcomes)
    }

    /// Those of all parts.
    pub fn all_finished(&self) -> impl Iterator<Item = (&Task, &Outcome)> + Clone {
        self.parts().flat_map(Self::finished)
    }

    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// A place for each task's outcome. A partial certificate has empty ones.
    pub fn outcomes(&self) -> &[Option<Outcome>] {
        &self.outcomes
    }

    /// Its [plan](Self::plan) and its [outcomes](Self::outcomes).
    pub fn into_work(self) -> (Plan, Vec<Option<Outcome>>) {
        (self.plan, self.outcomes)
    }

    /// The table, as this release derives it from the outcomes.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The parts that have all the moduli of some classes.
    pub fn parts_for(&self, classes: Classes) -> impl Iterator<Item = &Self> {
        self.parts().filter(move |part| classes.moduli.iter().all(|it| part.plan.job.moduli.contains(it)))
    }

    /// What all those parts prove in those classes, if there are any.
    pub fn table_of(&self, classes: Classes) -> Option<Cow<'_, Table>> {
        let mut parts: Vec<_> =
            self.parts_for(classes).map(|it| (&it.plan, it.own_table_of(classes))).collect();
        if parts.len() < 2 {
            return parts.pop().map(|it| it.1);
        }
        Some(Cow::Owned(Table::joined(&Vec::from_iter(parts.iter().map(|it| (it.0, &*it.1))))))
    }

    fn own_table_of(&self, classes: Classes) -> Cow<'_, Table> {
        match classes == self.table.classes {
            true => Cow::Borrowed(&self.table),
            false => {
                Cow::Owned(Table::of(classes, &self.plan, &self.outcomes).expect("they make the whole table"))
            }
        }
    }

    /// What is wrong in the table that an earlier release wrote into the file, if anything is.
    /// [`Self::table`] and [`Self::to_json`] have it corrected.
    pub fn erratum(&self) -> Option<&str> {
        self.erratum.as_deref()
    }

    /// The name and version of the program that wrote it.
    pub fn program(&self) -> &str {
        &self.program
    }

    /// What the tasks say they checked of zeros from files, added up.
    pub fn checks_of_files(&self) -> Option<Checks> {
        let of = |outcome: &Outcome| match &outcome.proved {
            Proved::Band(band) => band.files,
            Proved::Unweighted(bands) => bands.files,
            Proved::Sieve(_) | Proved::ClassSieve(_) => None,
        };
        self.outcomes.iter().flatten().filter_map(of).reduce(|sum, checks| sum + checks)
    }

    /// The outside theorems and assumptions that its bounds rest on.
    pub fn relies_on(&self) -> Vec<Reliance> {
        reliances(&self.plan)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::functions::{Function, RULES, Rule};
    use crate::table::Method;

    /// What a later release might derive from the same outcomes.
    const LATER: Theory = Theory {
        rules: |_, _| {
            const {
                &[
                    Rule { ..RULES[0] },
                    Rule { ..RULES[1] },
                    Rule { ..RULES[2] },
                    Rule { ..RULES[3] },
                    Rule { ..RULES[4] },
                    Rule { ..RULES[5] },
                    Rule::new("psi_upper", "x − ψ(x) ≤ 1.5√x", Function::PSI, [false, true], 1_500_000),
                ]
            }
        },
        allowances: |majorant, slices, size| {
            Ok(majorant.allowances(slices, size)?.into_iter().map(|it| it * 0.95).collect())
        },
    };

    #[test]
    fn a_sharper_allowance_and_a_new_statement_leave_every_released_certificate_valid() {
        for name in [
            "tests/releases/5a1a194/finished.json",
            "tests/releases/5a1a194/killed.json",
            "tests/releases/5a1a194/published.json",
            "tests/releases/ed96f8f/finished.json",
            "tests/releases/ed96f8f/killed.json",
            "results/certificate.json",
        ] {
            let bytes = std::fs::read(format!("{}/../../{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
            let [ours, later] = [Theory::OURS, LATER]
                .map(|it| Certificate::check_under(&it, File::read(&bytes).unwrap()).expect(name));
            let last = |certificate: &Certificate| certificate.table.rows.last().unwrap().clone();
            assert!(
                last(&later).lead.upper < last(&ours).lead.upper || last(&ours).method == Method::Sieve,
                "{name}"
            );
            assert!(later.table.statements[RULES.len()].proved, "{name}");
            // The other way round, it claims too much.
            assert!(Certificate::from_json(later.to_json().as_bytes()).is_err(), "{name}");
        }
    }
}
