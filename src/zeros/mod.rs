//! `zeros`: certified zeros listed, counted or exported, and other people's checked.

mod files;
mod list;
mod range;

use anyhow::Result;
use clap::Subcommand;
use psibound_zeta::{Height, Zero};

pub use files::{FilesArgs, blame, describe_checks};

#[derive(Subcommand)]
pub enum Zeros {
    /// Print a line for each zero: its index, its height, and how far off that can be
    List(list::List),
    /// Find and certify every zero in (--from, --to], and print their number
    Count(range::Count),
    /// Write every zero in (--from, --to] as text that --zeros reads
    Export(range::Export),
    /// Compare every zero in a file or a folder with the generator
    Check(files::Check),
}

impl Zeros {
    pub fn execute(self) -> Result<()> {
        match self {
            Self::List(list) => list.threads.pool()?.install(|| list.execute()),
            Self::Count(count) => count.execute(),
            Self::Export(export) => export.execute(),
            Self::Check(check) => check.execute(),
        }
    }
}

fn height(text: &str) -> Result<Height> {
    let height = Height::below(&psibound_bounds::exactly(text)?);
    anyhow::ensure!(height <= Height::MOST, "the limit is 3e12");
    Ok(height)
}

/// Large enough to hold after the height is cut to 12 decimals, and it is itself rounded to two digits.
fn printed_radius(zero: &Zero) -> f64 {
    ((zero.radius() + 1e-12) * 1.06).get()
}
