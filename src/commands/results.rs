//! `results`: every named statement that is proved, each as a sentence. And `cite`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use psibound_proof::Table;
use psibound_report::citation::bibtex;
use psibound_report::rows::DIGITS;
use psibound_report::statements::{Named, sentence};
use serde_json::{Value, json};

use crate::certificate_file;
use crate::output::{Output, print};
use crate::question::SIEVE;

#[derive(Args)]
pub struct List {
    /// Those of this certificate [default: the published results]
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl List {
    pub fn execute(self) -> Result<()> {
        let results = match &self.certificate {
            Some(path) => {
                let certificate = certificate_file::read_on_trust(path)?;
                of_table(&certificate_file::table_of(&certificate, certificate.table().classes))
            }
            None => published(),
        };
        let line = |it: &Value| {
            ["name", "sentence"].map(|field| it[field].as_str().unwrap_or_default()).join(": ") + "\n"
        };
        let lines = String::from_iter(results["statements"].as_array().into_iter().flatten().map(line));
        self.output.print(&results, lines + "\nThey rest on psibound's own proofs too, which are unrefereed and were written by language models.")
    }
}

/// What this command makes of the published certificate, which would take too long to check each time.
pub fn published() -> Value {
    serde_json::from_str(include_str!("../../results/statements.json")).expect("a test reads it")
}

pub fn of_table(table: &Table) -> Value {
    let entry = |mut fields: Value, shown: Named| {
        fields["sentence"] = sentence(table.family, table.classes, shown, DIGITS)?.into();
        Some(fields)
    };
    let rules = table.statements.iter().map(|it| entry(json!(it), Named::Rule(&it.rounded(DIGITS))));
    let further =
        table.further_statements.iter().map(|it| entry(json!(it), Named::Further(&it.rounded(DIGITS))));
    let extents = table.envelope.extents(&*SIEVE).into_iter().map(|it| entry(json!(it), Named::Extent(&it)));
    json!({"statements": Vec::from_iter(rules.chain(extents).chain(further).flatten())})
}

pub fn cite() -> Result<()> {
    print(bibtex(env!("CARGO_PKG_VERSION")))
}
