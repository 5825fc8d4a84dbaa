//! SQLite: one file, which one process serves at a time.

use std::fs::{File, TryLockError};
use std::path::Path;

use sqlx::ConnectOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};

use super::{Backend, OpenError, Pool, READERS, pool_options};
use crate::Error;

pub(super) const BEGIN: &str = "BEGIN IMMEDIATE";

pub(super) async fn open(path: &Path) -> Result<Backend, OpenError> {
    let lock = lock(path)?;
    let options = options(path)
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        // An outcome is on the disk before its worker is told to forget it.
        .synchronous(SqliteSynchronous::Full);
    let writer = pool_options(1).test_before_acquire(false).connect_with(options).await?;
    sqlx::migrate!("migrations/sqlite").run(&writer).await?;
    Ok(Backend { writer: Pool::Sqlite(writer), readers: readers(path).await?, _lock: Some(lock) })
}

pub(super) async fn readers(path: &Path) -> Result<Pool, OpenError> {
    if !path.is_file() {
        return Err(Error::Input(format!("there is no database at {}", path.display())).into());
    }
    let options = options(path).pragma("query_only", "true");
    Ok(Pool::Sqlite(pool_options(READERS).test_before_acquire(false).connect_with(options).await?))
}

fn options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new().filename(path).disable_statement_logging()
}

/// Locks `PATH.lock`, until the process ends in whatever way. The database itself will not do:
/// closing any descriptor of it would drop SQLite's own locks.
fn lock(path: &Path) -> Result<File, OpenError> {
    if path.is_dir() {
        let why = format!("{} is a directory, and the database must be a file", path.display());
        return Err(Error::Input(why).into());
    }
    let file =
        File::create(path.canonicalize().unwrap_or_else(|_| path.into()).with_added_extension("lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::Locked(path.into()).into()),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}
