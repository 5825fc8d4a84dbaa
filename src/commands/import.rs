//! `import`: a certificate, complete or not, becomes a job that can be resumed and extended.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use psibound_coordinator::{Client, Queued};
use serde_json::json;

use crate::certificate_file;
use crate::options::{Place, Source};
use crate::output::{Output, note};

#[derive(Args)]
pub struct Import {
    /// What `certificate` or `run --certificate` wrote
    certificate: PathBuf,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    output: Output,
}

impl Import {
    pub async fn execute(self) -> Result<()> {
        let (certificate, name) =
            (certificate_file::read(&self.certificate, None)?, certificate_file::name(&self.certificate));
        let mut ids = Vec::new();
        for part in certificate.into_parts() {
            certificate_file::note_classes(&part);
            let (done, total) = (part.finished().count(), part.outcomes().len());
            let Queued { id, existed } = match self.source.place()? {
                Place::Coordinator(access) => Client::new(&access).import(&part, &name).await?,
                Place::Database(database) => psibound_coordinator::import(&database, part, &name).await?,
            };
            let place =
                if existed { format!(" into job {id}, which has the same plan") } else { String::new() };
            note(format_args!("imported {done} of {total} tasks{place}; 0 of them were recomputed here"));
            ids.push(id);
        }
        let mut json = json!({ "id": ids[0] });
        if ids.len() > 1 {
            json["beside"] = json!(ids[1..]);
        }
        self.output.print(&json, Vec::from_iter(ids.iter().map(u64::to_string)).join("\n"))
    }
}
