//! Databases that earlier releases wrote still open, and still give their tables.
//!
//! Each dump beside this file comes from `scripts/dump-database`, and holds one finished job.

use psibound_bounds::Job;
use psibound_coordinator::{Coordinator, Database, JobState, Options, Results};
use psibound_test_postgres::Postgres;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection};
use tempfile::TempDir;

const SQLITE_DUMPS: &[&str] = &[include_str!("sqlite-1.sql"), include_str!("sqlite-3.sql")];
const POSTGRES_DUMPS: &[&str] = &[include_str!("postgres-1.sql"), include_str!("postgres-3.sql")];

async fn restore(dump: &'static str, dir: &TempDir) -> Database {
    let path = dir.path().join("old.db");
    let mut db = SqliteConnectOptions::new().filename(&path).create_if_missing(true).connect().await.unwrap();
    sqlx::raw_sql(dump).execute(&mut db).await.unwrap();
    db.close().await.unwrap();
    path.to_str().unwrap().parse().unwrap()
}

async fn assert_has_its_table(database: &Database) {
    let results = Results::read(database, 1).await.unwrap();
    assert_eq!(results.status().state, JobState::Done);
    let rows = results.table().unwrap().rows;
    assert_eq!(rows.len(), results.plan().rows().len());
    // On [2, 100] the supremum is the left limit at 2, which is √2.
    assert!((0.0..1e-6).contains(&(rows[0].psi.upper - std::f64::consts::SQRT_2)));
}

async fn assert_can_be_read_and_served(database: &Database) {
    assert_has_its_table(database).await;
    let coordinator = Coordinator::open(database, &Options::default()).await.unwrap();
    assert_eq!(coordinator.resume_or_submit(&Job::up_to("77".parse().unwrap())).await.unwrap(), 2);
    coordinator.serve(async {}).await.unwrap();
    assert_has_its_table(database).await;
}

#[tokio::test]
async fn old_sqlite_databases() {
    for dump in SQLITE_DUMPS {
        let dir = TempDir::new().unwrap();
        assert_can_be_read_and_served(&restore(dump, &dir).await).await;
    }
}

#[tokio::test]
async fn old_postgres_databases() {
    for dump in POSTGRES_DUMPS {
        let postgres = Postgres::start();
        postgres.restore(dump);
        assert_can_be_read_and_served(&postgres.url().parse().unwrap()).await;
    }
}
