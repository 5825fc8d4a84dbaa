//! `dashboard-token`, and what `run` says of its dashboard.

use std::io::Write;
use std::net::SocketAddr;

use anyhow::{Context, Result};
use clap::Args;
use psibound_coordinator::{Access, Client, Error, dashboard_token};
use serde_json::json;
use tempfile::NamedTempFile;

use crate::options::AccessArg;
use crate::output::{Output, note};

#[derive(Args)]
pub struct Token {
    #[command(flatten)]
    access: AccessArg,
    #[command(flatten)]
    output: Output,
}

impl Token {
    pub async fn execute(self) -> Result<()> {
        let access = self.access.read()?;
        // Any access file gives a token, and only the coordinator can tell whether it is the right one.
        match Client::new(&access).unfinished_jobs().await {
            Ok(_) => {}
            Err(outage @ Error::Unavailable(_)) => note(format_args!("the token is unchecked: {outage}")),
            Err(error) => return Err(error.into()),
        }
        let token = dashboard_token(&access);
        self.output.print(&json!({ "token": token }), &token)
    }
}

/// Says where a job's page is. Beyond loopback, the token goes to a private file rather than into what
/// may be a log; the file lasts as long as the result.
pub fn announce(address: SocketAddr, job: u64, admin: &Access) -> Result<Option<NamedTempFile>> {
    note(format_args!("dashboard: http://{address}/jobs/{job}"));
    if address.ip().is_loopback() {
        return Ok(None);
    }
    let file = NamedTempFile::with_prefix("psibound-token-")
        .and_then(|mut file| writeln!(file, "{}", dashboard_token(admin)).map(|()| file))
        .context("cannot write the dashboard's token to a temporary file")?;
    note(format_args!("its password, for any user name, is in {}", file.path().display()));
    Ok(Some(file))
}
