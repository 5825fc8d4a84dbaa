//! Certificates as the commands read and write them.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use psibound_coordinator::{JobState, Results};
use psibound_proof::{Certificate, CertificateError, Classes, Question, Table, Task};
use psibound_report::classes;
use psibound_tasks::vet;

use crate::exit::bad_input;
use crate::output::file::{Force, Kind, Target};
use crate::output::{note, written};

/// Whether it is a sound one shows when its work is compared.
pub const KIND: Kind = Kind { name: "certificate", starts: |head| head.starts_with('{') };

pub fn of(results: Results) -> Result<Certificate> {
    let status = results.status();
    if status.state != JobState::Done {
        note(format_args!(
            "the certificate is partial: {} of {} tasks are done",
            status.tasks.done, status.tasks.total
        ));
    }
    let (id, (plan, outcomes)) = (status.id, results.into_parts());
    Certificate::of(plan, outcomes).with_context(|| format!("job {id} has no certificate"))
}

/// Reads a file, and tests the bounds that `question` uses, or else all. A file that cannot be opened is bad usage;
/// one that does not hold up is a failure.
pub fn read(path: &Path, question: Option<&Question>) -> Result<Certificate> {
    let rejection = |why: &dyn std::fmt::Display| anyhow!("{} is rejected: {why}", path.display());
    let certificate = Certificate::read(path).map_err(|error| match error {
        CertificateError::Read(_) => bad_input(format_args!("{}: {error}", path.display())),
        _ => rejection(&error),
    })?;
    vet(&certificate, question).map_err(|why| rejection(&why))?;
    if let Some(erratum) = certificate.erratum() {
        note(format_args!("{} has an error, which is corrected here: {erratum}", path.display()));
    }
    let alone = question.filter(|it| it.self_contained).and_then(|_| certificate.self_contained());
    Ok(alone.unwrap_or(certificate))
}

/// Reads a file whose table is to be shown, and says how far that can be trusted.
pub fn read_on_trust(path: &Path) -> Result<Certificate> {
    let certificate = read(path, None)?;
    note(format_args!("{}: {}", path.display(), none_recomputed(&certificate)));
    Ok(certificate)
}

/// Writes a file's certificate elsewhere, and without `force` loses nothing that is there.
pub fn copy(from: &Path, to: &Path, force: bool) -> Result<()> {
    write(&Certificate::read(from)?, &Target::new(to, &KIND, &[], Force { force })?)
}

/// Its table for some classes, which must be its job's.
pub fn table_of(certificate: &Certificate, classes: Classes) -> Table {
    certificate.table_of(classes).expect("the job has these classes").into_owned()
}

/// Says which classes a certificate is for, unless they are the integers.
pub fn note_classes(certificate: &Certificate) {
    if let Some(name) = classes::name(certificate.table().classes) {
        note(format_args!("the certificate is for {name}"));
    }
}

pub fn none_recomputed(certificate: &Certificate) -> String {
    format!("0 of its {} finished tasks were recomputed here", certificate.all_finished().count())
}

/// A file's name without its folder's, which is not for publishing.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().escape_debug().to_string()
}

/// Refuses to lose any of the work in the certificate that is there now. The new one will have these tasks done, and
/// those audited that come with `true`.
pub fn check_holds<'a>(target: &Target, tasks: impl Iterator<Item = (&'a Task, bool)>) -> Result<()> {
    if target.earlier()?.is_none() {
        return Ok(());
    }
    let earlier = Certificate::read(target.path());
    let earlier = earlier
        .map_err(|why| target.protection(format_args!("the file there is no sound certificate ({why})")))?;
    let parts =
        tasks.flat_map(|(task, audited)| task.parts().into_iter().map(move |part| (part.subject(), audited)));
    // Several parts of a certificate may have the same task.
    let mut held = HashMap::new();
    parts.for_each(|(subject, audited)| *held.entry(subject).or_insert(false) |= audited);
    let is_held = |task: &Task, audited| {
        task.parts().iter().all(|part| held.get(&part.subject()).is_some_and(|&held| held >= audited))
    };
    match earlier.all_finished().filter(|(task, outcome)| !is_held(task, outcome.is_audited())).count() {
        0 => Ok(()),
        lost => Err(target.protection(format_args!(
            "the certificate there holds work that the new one does not, in {lost} of its tasks or their audits"
        ))),
    }
}

pub fn write(certificate: &Certificate, target: &Target) -> Result<()> {
    check_holds(target, certificate.all_finished().map(|(task, outcome)| (task, outcome.is_audited())))?;
    target.fill(|file| Ok(stream(certificate, file)?))
}

/// Writes it to standard output.
pub fn print(certificate: &Certificate) -> Result<()> {
    written(stream(certificate, io::stdout()))
}

fn stream(certificate: &Certificate, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    certificate.write(&mut out)?;
    writeln!(out)?;
    out.flush()
}
