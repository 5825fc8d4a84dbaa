//! Logs on standard error, as lines for people or as JSON for a collector.

use clap::Args;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::output::Format;

#[derive(Args)]
#[command(next_display_order = 101)]
pub struct Logging {
    /// How to write logs
    #[arg(long, env = "PSIBOUND_LOG_FORMAT", global = true, value_name = "FORMAT", default_value = "text")]
    log_format: Format,
    /// error, warn, info or debug [default: info for coordinator and worker, otherwise warn]
    #[arg(long, env = "PSIBOUND_LOG_LEVEL", global = true, value_name = "LEVEL")]
    log_level: Option<Level>,
}

impl Logging {
    pub fn start(self, is_daemon: bool) {
        let level = self.log_level.unwrap_or(if is_daemon { Level::INFO } else { Level::WARN });
        let lines = tracing_subscriber::fmt::layer().with_target(false).with_writer(std::io::stderr);
        let lines = lines.log_internal_errors(false);
        let lines = match self.log_format {
            Format::Text => lines.boxed(),
            Format::Json => lines.json().flatten_event(true).boxed(),
        };
        // Libraries are left out: theirs may quote a header or a database's URL.
        tracing_subscriber::registry().with(lines).with(Targets::new().with_target("psibound", level)).init();
    }
}
