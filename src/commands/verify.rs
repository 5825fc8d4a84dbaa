//! `verify`: checks a certificate offline, and recomputes as much of it as is asked for.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use psibound_report::units;
use psibound_tasks::{Compute, Progress};

use crate::certificate_file::{self, KIND};
use crate::exit::bad_input;
use crate::options::ThreadsArg;
use crate::output::file::{Force, Target};
use crate::output::{Output, note};
use crate::verification::{Verdict, choose, recompute};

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
    force: Force,
    #[command(flatten)]
    threads: ThreadsArg,
    #[command(flatten)]
    output: Output,
}

impl Verify {
    pub fn execute(self) -> Result<()> {
        // The file may be brought up to date in place, since the new one holds all of the old.
        let target = self.record.map(|path| Target::new(&path, &KIND, &[], self.force)).transpose()?;
        let (mut certificate, name) =
            (certificate_file::read(&self.certificate, None)?, self.certificate.display());
        if certificate.erratum().is_some() && target.is_none() {
            bail!("{name} is rejected as it stands: --record FILE verifies it and writes it corrected");
        }
        let chosen = choose(&certificate, &self.task, self.recompute).map_err(|index| {
            bad_input(format_args!("--task is {index}, and the certificate has no finished task there"))
        })?;
        if let Some(target) = &target {
            certificate_file::check_holds(target, certificate.all_finished().map(|(task, _)| (task, true)))?;
        }
        let (pool, mut times) = (self.threads.pool()?, Vec::new());
        for &index in &chosen {
            let (task, _) = certificate.task(index).expect("it was chosen");
            note(format_args!(
                "recomputing tasks[{index}], {task}: about {} on one core",
                units::duration(task.cost())
            ));
            let confirmed = pool.install(|| recompute(&certificate, index, &Progress::default()))?;
            times.push(confirmed.with_context(|| format!("{name} is rejected"))?);
        }
        let verdict = Verdict::new(&certificate, &chosen);
        if let Some(target) = &target {
            chosen.iter().zip(times).for_each(|(&index, seconds)| certificate.record_audit(index, seconds));
            certificate_file::write(&certificate, target)?;
        }
        self.output.print(&verdict, &verdict)
    }
}
