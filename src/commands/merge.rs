//! `merge`: several certificates become one, in which each task keeps its origin.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::Args;
use psibound_plan::{MergeError, merge};
use psibound_proof::Certificate;

use crate::certificate_file::{self, KIND};
use crate::exit::bad_input;
use crate::output::file::{Force, Target};
use crate::output::note;

#[derive(Args)]
pub struct Merge {
    /// Two or more, complete or partial
    #[arg(required = true, num_args = 2.., value_name = "CERTIFICATE")]
    certificates: Vec<PathBuf>,
    /// Write it here, instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
}

impl Merge {
    pub fn execute(self) -> Result<()> {
        let target =
            self.output.map(|path| Target::new(&path, &KIND, &self.certificates, self.force)).transpose()?;
        let read = |path: &PathBuf| Ok((path.display().to_string(), certificate_file::read(path, None)?));
        let named = self.certificates.iter().map(read).collect::<Result<Vec<_>>>()?;
        let merged = merge(&named).map_err(|error| match error {
            MergeError::Options { .. } => bad_input(error),
            _ => anyhow!(error),
        })?;
        let done = |certificate: &Certificate| certificate.all_finished().count();
        note(format_args!(
            "{} of its {} tasks are done; the certificates had {}, and those that repeat others or serve no row are left out. None was recomputed here",
            done(&merged),
            merged.parts().map(|part| part.outcomes().len()).sum::<usize>(),
            named.iter().map(|(_, certificate)| done(certificate)).sum::<usize>()
        ));
        let parts = merged.parts().count();
        if parts > 1 {
            note(format_args!(
                "it has {parts} parts, since no one plan holds all their bounds; where they overlap, the sharper one counts"
            ));
        }
        merged.parts().for_each(certificate_file::note_classes);
        match target {
            Some(target) => certificate_file::write(&merged, &target),
            None => certificate_file::print(&merged),
        }
    }
}
