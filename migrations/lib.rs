//! The steps that build the coordinator's schema.
//!
//! A database keeps the checksum of each step that it has had, so a file here is never edited.

/// One step, in both dialects.
pub struct Migration {
    /// Its number, `_`, and what it does.
    pub name: &'static str,
    /// For SQLite.
    pub sqlite: &'static str,
    /// For Postgres.
    pub postgres: &'static str,
}

macro_rules! migrations {
    ($($name:literal,)*) => {
        &[$(Migration {
            name: $name,
            sqlite: include_str!(concat!("sqlite/", $name, ".sql")),
            postgres: include_str!(concat!("postgres/", $name, ".sql")),
        }),*]
    };
}

/// In order.
pub const ALL: &[Migration] = migrations![
    "0001_jobs_and_leases",
    "0002_workers_records",
    "0003_zero_files",
    "0004_audits_elsewhere",
    "0005_identity",
    "0006_reused_cost",
    "0007_provenance",
    "0008_seals",
    "0009_counts_across_jobs",
    "0010_counts_of_characters",
    "0011_first_pending",
];

#[test]
fn every_file_is_listed() {
    for dialect in ["sqlite", "postgres"] {
        assert_eq!(std::fs::read_dir(dialect).unwrap().count(), ALL.len());
    }
}
