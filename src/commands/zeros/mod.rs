//! `zeros`: certified zeros listed, counted or exported, and other people's checked.

mod check;
mod index;
mod list;
mod range;

use anyhow::Result;
use clap::Subcommand;
use psibound_bounds::Real;
use psibound_zeta::{Height, Zero};

use crate::output::note;

#[derive(Subcommand)]
pub enum Zeros {
    /// Print a line for each zero: its index, its height, and how far off that can be
    List(list::List),
    /// Print N(T), the number of zeros up to T, at once. This proves their number, but not that they are on the line
    Index(index::Index),
    /// Find every zero in (--from, --to], prove that each is simple and on the line, and print their number
    Count(range::Count),
    /// Write every zero in (--from, --to] as text that --zeros reads
    Export(range::Export),
    /// Compare every zero in a file or a folder with the generator
    Check(check::Check),
}

impl Zeros {
    pub fn execute(self) -> Result<()> {
        match self {
            Self::List(list) => list.threads.pool()?.install(|| list.execute()),
            Self::Index(index) => index.execute(),
            Self::Count(count) => count.execute(),
            Self::Export(export) => export.execute(),
            Self::Check(check) => check.execute(),
        }
    }
}

fn height(text: &str) -> Result<Height> {
    let real: Real = text.parse()?;
    let height = real.height().map_err(anyhow::Error::msg)?;
    if !real.is_exact() {
        note(format_args!("the height {real} is {}…", real.decimals(12)));
    }
    Ok(height)
}

/// Large enough to hold after the height is cut to 12 decimals, and it is itself rounded to two digits.
fn printed_radius(zero: &Zero) -> f64 {
    ((zero.radius() + 1e-12) * 1.06).get()
}
