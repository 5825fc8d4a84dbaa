//! The commands and the global options, and which code each command runs.

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use psibound_numerics::simd;

use crate::commands::*;
use crate::options::logging;
use crate::{exit, help};

/// Certified bounds for (x − ψ(x))/√x, on one machine or a cluster.
#[derive(Parser)]
#[command(version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The widest instruction set to compute with
    #[arg(long, env = "PSIBOUND_SIMD", global = true, default_value = "best", display_order = 100)]
    simd: Simd,
    #[command(flatten)]
    logging: logging::Logging,
}

#[derive(Subcommand)]
enum Command {
    /// Bound ψ, θ, π, M and their kin at a point, on a range, or from a point on, ready to cite
    Bound(bound::Ask),
    /// List the named statements that are proved, such as π(x) < li(x)
    Results(results::List),
    /// Print BibTeX for this program
    Cite,
    /// Compute a table on this machine. Run again after an interruption, it resumes
    Run(run::Run),
    /// Show a job's rows, zeros, tasks, memory and core-hours, before any is spent
    Plan(plan::Preview),
    /// Serve jobs to workers
    Coordinator(coordinator::Coordinate),
    /// Join a coordinator and compute its tasks
    Worker(worker::Work),
    /// Queue a job, and print its id
    Submit(admin::submit::Submit),
    /// Show how far a job is, or every unfinished job
    Status(admin::status::Status),
    /// List the jobs
    Jobs(admin::Remote),
    /// List the workers
    Workers(admin::Remote),
    /// Stop a job, keeping its finished rows
    Cancel(admin::cancel::OneJob),
    /// Resume a failed or cancelled job
    Retry(admin::cancel::OneJob),
    /// Remove a job with all its outcomes, and say which others drew on it
    Delete(delete::Delete),
    /// Tell a worker to finish its task and leave
    Drain(admin::drain::Drain),
    /// Create access files, or replace a token
    #[command(subcommand)]
    Access(access::Manage),
    /// Copy a database into a file, while its jobs run
    Backup(backup::Backup),
    /// Fill a new database, SQLite or Postgres, from a backup
    Restore(backup::Restore),
    /// Print the token that opens a coordinator's dashboard, and nothing else
    DashboardToken(dashboard::Token),
    /// Print a job's bounds
    Table(table::Show),
    /// Draw a job's bounds, as SVG
    Plot(plot::Draw),
    /// Write a job's certificate, which anyone can verify; a partial one resumes elsewhere
    Certificate(certificate::Export),
    /// Store a certificate as a job, to resume or extend it
    Import(import::Import),
    /// Join several certificates into one, in which each task keeps its origin
    Merge(merge::Merge),
    /// Check a certificate, offline
    Verify(verify::Verify),
    /// Sum over the zeros at one point, and bound ψ, M or m there
    Eval(eval::Eval),
    /// List, count or check zeros of the zeta function
    #[command(subcommand)]
    Zeros(zeros::Zeros),
    /// Print a shell's completion script
    Completions(completions::Completions),
    /// Print the manual page
    Man,
}

#[derive(Clone, Copy, ValueEnum)]
enum Simd {
    Best,
    Avx2,
    Portable,
}

/// Runs a command line, whose first word names the program, and returns the exit code.
pub fn run(arguments: Vec<OsString>) -> u8 {
    // These threads only talk; computing has its own.
    match tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build() {
        Ok(runtime) => {
            let code = runtime.block_on(execute(arguments));
            // Dropping it would wait for a name server that does not answer, or a plan that nobody wants.
            runtime.shutdown_background();
            code
        }
        Err(error) => exit::code(Err(error.into())),
    }
}

async fn execute(arguments: Vec<OsString>) -> u8 {
    let matches = help::with_groups(help::with_examples(Cli::command())).get_matches_from(arguments);
    let Cli { command, simd, logging } = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    simd::limit(match simd {
        Simd::Best => simd::Limit::Best,
        Simd::Avx2 => simd::Limit::Avx2,
        Simd::Portable => simd::Limit::Portable,
    });
    logging.start(matches!(command, Command::Coordinator(_) | Command::Worker(_)));

    exit::code(match command {
        Command::Bound(command) => command.execute(),
        Command::Results(command) => command.execute(),
        Command::Cite => results::cite(),
        Command::Run(command) => command.execute().await,
        Command::Plan(command) => command.execute().await,
        Command::Coordinator(command) => command.execute().await,
        Command::Worker(command) => command.execute().await,
        Command::Submit(command) => command.execute().await,
        Command::Status(command) => command.execute().await,
        Command::Jobs(command) => command.jobs().await,
        Command::Workers(command) => command.workers().await,
        Command::Cancel(command) => command.cancel().await,
        Command::Retry(command) => command.retry().await,
        Command::Delete(command) => command.execute().await,
        Command::Drain(command) => command.execute().await,
        Command::Access(command) => command.execute(),
        Command::Backup(command) => command.execute().await,
        Command::Restore(command) => command.execute().await,
        Command::DashboardToken(command) => command.execute().await,
        Command::Table(command) => command.execute().await,
        Command::Plot(command) => command.execute().await,
        Command::Certificate(command) => command.execute().await,
        Command::Import(command) => command.execute().await,
        Command::Merge(command) => command.execute(),
        Command::Verify(command) => command.execute(),
        Command::Eval(command) => command.execute(),
        Command::Zeros(command) => command.execute(),
        Command::Completions(command) => command.execute(Cli::command()),
        Command::Man => man::print(Cli::command()),
    })
}
