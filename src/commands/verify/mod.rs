//! `verify`: checks a certificate offline, and recomputes as much of it as is asked for.

mod cost;
mod verdict;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use psibound_bounds::{Certificate, Progress};
use psibound_worker::measure;

use crate::certificate_file;
use crate::exit::bad_input;
use crate::options::ThreadsArg;
use crate::output::file;
use crate::output::{Output, note};
use psibound_report::units;
use verdict::Verdict;

#[derive(Args)]
pub struct Verify {
    /// A file from `run --certificate` or `certificate`
    certificate: PathBuf,
    /// Also redo this many tasks with the other engine and the generator's zeros: a lowest band, and others drawn by weight and by chance
    #[arg(long, env = "PSIBOUND_RECOMPUTE", value_name = "N", default_value = "0")]
    recompute: usize,
    /// Also redo this task, by its place in the certificate from 0; may be repeated
    #[arg(long, value_name = "K")]
    task: Vec<usize>,
    /// Write the certificate anew to this file, with the tasks that were redone marked as audited
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    threads: ThreadsArg,
    #[command(flatten)]
    output: Output,
}

impl Verify {
    pub fn execute(self) -> Result<()> {
        self.record.as_deref().map(certificate_file::check_writable).transpose()?;
        let (mut certificate, name) =
            (certificate_file::read(&self.certificate)?, self.certificate.display());
        if certificate.erratum().is_some() && self.record.is_none() {
            bail!("{name} is rejected as it stands: --record FILE verifies it and writes it corrected");
        }
        let (chosen, pool) = (self.choose(&certificate)?, self.threads.pool()?);
        let mut times = Vec::new();
        for &index in &chosen {
            let task = &certificate.plan().tasks()[index];
            let stored = certificate.outcomes()[index].as_ref().expect("it is finished");
            note(format_args!(
                "recomputing tasks[{index}], {task}: about {} on one core",
                units::duration(task.cost())
            ));
            let twin = task.auditing(stored).with_zeros_at(None);
            let (recomputed, provenance) = pool.install(|| measure(|| twin.run(&Progress::default())));
            let recomputed = recomputed.with_context(|| format!("cannot recompute tasks[{index}]"))?;
            times.push(provenance.cpu_seconds);
            task.confirm(stored, &recomputed).with_context(|| {
                format!("{name} is rejected: tasks[{index}], {task}: recomputing it gives another outcome")
            })?;
        }
        let verdict = Verdict::new(&certificate, &chosen);
        if let Some(path) = &self.record {
            chosen.iter().zip(times).for_each(|(&index, seconds)| certificate.record_audit(index, seconds));
            file::write("certificate", path, &certificate.to_json())?;
        }
        self.output.print(&verdict, &verdict)
    }

    fn choose(&self, certificate: &Certificate) -> Result<Vec<usize>> {
        let is_finished = |index: usize| certificate.outcomes().get(index).is_some_and(Option::is_some);
        if let Some(index) = self.task.iter().find(|&&index| !is_finished(index)) {
            return Err(bad_input(format_args!(
                "--task is {index}, and the certificate has no finished task there"
            )));
        }
        let places = 0..certificate.outcomes().len();
        let lot: Vec<usize> =
            places.filter(|&index| is_finished(index) && !self.task.contains(&index)).collect();
        let mut chosen = certificate.plan().draw(&lot, self.recompute, &mut fastrand::Rng::new());
        chosen.extend(&self.task);
        chosen.sort_unstable();
        chosen.dedup();
        Ok(chosen)
    }
}
