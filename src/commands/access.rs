//! `access`: creates access files, or replaces a token.

use anyhow::Result;
use clap::{Subcommand, ValueEnum};
use psibound_coordinator::{Access, Role};

use crate::options::access::{AccessDir, Reach};
use crate::output::note;

#[derive(Subcommand)]
pub enum Manage {
    /// Write the access directory without starting a coordinator, as for a Kubernetes secret or a move
    Create(Reach),
    /// Replace a token. Running coordinators follow within a second, and workers read their file again
    Rotate {
        /// Whose token
        role: Holder,
        #[command(flatten)]
        dir: AccessDir,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Holder {
    Worker,
    Admin,
}

impl Manage {
    pub fn execute(self) -> Result<()> {
        match self {
            Self::Create(reach) => {
                psibound_coordinator::create_access(&reach.options())?;
                let address = Access::read(&reach.worker_file())?.address().to_owned();
                let dir = std::path::absolute(&reach.dir.access_dir)?;
                note(format_args!(
                    "the access files are in {}, and send workers to {address}",
                    dir.display()
                ));
            }
            Self::Rotate { role, dir } => {
                let role = if matches!(role, Holder::Worker) { Role::Worker } else { Role::Admin };
                psibound_coordinator::rotate_token(&dir.access_dir, role)?;
                note(format_args!(
                    "{} has a new token: replace its copies",
                    std::path::absolute(role.file(&dir.access_dir))?.display()
                ));
            }
        }
        Ok(())
    }
}
