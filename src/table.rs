//! `table`: a job's bounds, from a coordinator or straight from its database.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use psibound_bounds::TableRow;
use psibound_coordinator::{Access, Client, JobState, Results};

use crate::args::DatabaseArg;
use crate::output::{Output, columns, name, note};

/// Decimals in a text table.
const DIGITS: usize = 6;

#[derive(Args)]
pub struct Show {
    /// The job
    id: u64,
    /// Ask the coordinator that wrote this admin.toml, instead of reading --db [env: PSIBOUND_ACCESS]
    #[arg(long, value_name = "FILE")]
    access: Option<PathBuf>,
    #[command(flatten)]
    database: DatabaseArg,
    #[command(flatten)]
    output: Output,
}

impl Show {
    pub async fn execute(self) -> Result<()> {
        // Read here rather than by clap, so that it does not override `--db`.
        let inherited = std::env::var_os("PSIBOUND_ACCESS").filter(|_| !self.database.is_given());
        let results = match self.access.or(inherited.map(PathBuf::from)) {
            Some(file) => Client::new(&Access::read(&file)?).results(self.id).await?,
            None => Results::read(&self.database.parse()?, self.id).await?,
        };
        print(&results, self.output)
    }
}

/// Prints the finished rows, and says on standard error what they leave to be desired.
pub fn print(results: &Results, output: Output) -> Result<()> {
    let status = results.status();
    let id = status.id;
    let table = results.table().with_context(|| format!("job {id} has no table"))?;
    let headings = ["from", "to", "method", "lower", "min_at_most", "max_at_least", "upper", ""];
    output.print(&table, columns(headings, table.rows.iter().map(cells)))?;

    let (shown, planned) = (table.rows.len(), results.plan().rows().len());
    let wide = table.rows.iter().filter(|row| !row.within_tolerance).count();
    if wide > 0 {
        let tolerance = status.job.tolerance;
        note(format_args!(
            "{wide} of {shown} rows miss the tolerance of {tolerance}; their bounds hold all the same"
        ));
    }
    if status.state != JobState::Done {
        note(format_args!(
            "job {id} is unfinished ({}): this is {shown} of its {planned} rows",
            status.state
        ));
    }
    match &status.error {
        Some(reason) => bail!("job {id} failed: {reason}"),
        None => Ok(()),
    }
}

fn cells(row: &TableRow) -> [String; 8] {
    let psi = row.psi.rounded(DIGITS);
    let [lower, min_at_most, max_at_least, upper] =
        [psi.lower, psi.min_at_most, psi.max_at_least, psi.upper].map(|bound| format!("{bound:.DIGITS$}"));
    let remark = if row.within_tolerance { "" } else { "misses the tolerance" };
    let (from, to, method) = (row.from.to_string(), row.to.to_string(), name(row.method));
    [from, to, method, lower, min_at_most, max_at_least, upper, remark.into()]
}
