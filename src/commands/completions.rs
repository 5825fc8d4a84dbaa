//! `completions`: a shell's completion script.

use std::io::Write;

use anyhow::Result;
use clap::{Args, Command};
use clap_complete::Shell;

use crate::output::written;

#[derive(Args)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self, mut program: Command) -> Result<()> {
        // Through a buffer, since the generator panics at a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "psibound", &mut script);
        written(std::io::stdout().write_all(&script))
    }
}
