//! The store: all of the coordinator's state, in one SQLite file.
//!
//! Each change is one transaction that states in SQL what it expects to find, so a call that comes
//! late or twice changes nothing. Time is an argument, which lets tests choose it.

mod jobs;
mod leases;
mod status;
#[cfg(test)]
pub(crate) mod tests;

use std::fs::{File, TryLockError};
use std::path::Path;
use std::pin::Pin;
use std::time::{Duration, SystemTime};

pub(crate) use leases::Receipt;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqliteConnection, SqlitePool};

use crate::error::StoreError;
use crate::{Database, Error};

type Result<T, E = StoreError> = std::result::Result<T, E>;
type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

/// The most items in one page of a list.
const PAGE: u32 = 256;

/// The coordinator's time, and the length of its leases, in milliseconds.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub now: i64,
    pub lease: i64,
}

impl Clock {
    pub fn now(lease: Duration) -> Self {
        let millis = |duration: Duration| i64::try_from(duration.as_millis()).unwrap_or(i64::MAX);
        Self { now: millis(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()), lease: millis(lease) }
    }

    /// When a lease that is granted now ends.
    fn expiry(self) -> i64 {
        self.now.saturating_add(self.lease)
    }

    /// A worker last heard from before this is taken for lost.
    fn horizon(self) -> i64 {
        self.now - self.lease
    }
}

pub(crate) struct Store {
    /// One connection: writers queue here in turn, rather than spin on SQLite's lock.
    writer: SqlitePool,
    readers: SqlitePool,
    _lock: Option<File>,
}

impl Store {
    /// Creates or migrates the database, and keeps other coordinators out of it.
    pub async fn open(database: &Database) -> Result<Self, Error> {
        let path = &database.path;
        let lock = lock(path)?;
        let options = options(path)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            // An outcome is on the disk before its worker is told to forget it.
            .synchronous(SqliteSynchronous::Full);
        let writer = connect(options, 1).await?;
        sqlx::migrate!("migrations/sqlite").run(&writer).await.map_err(|error| cannot_open(path, error))?;
        Ok(Self { writer, readers: readers(path).await?, _lock: Some(lock) })
    }

    /// Opens a database beside whatever coordinator serves it. Every write fails.
    pub async fn open_read_only(database: &Database) -> Result<Self, Error> {
        if !database.path.is_file() {
            return Err(Error::Input(format!("there is no database at {}", database.path.display())));
        }
        let readers = readers(&database.path).await?;
        Ok(Self { writer: readers.clone(), readers, _lock: None })
    }

    /// The writer closes last, and so folds the write-ahead log into the one file.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }

    /// Runs `change` as a transaction, on a task of its own: a caller that is cancelled, as a gRPC
    /// handler is when its client hangs up, cannot leave it half open.
    async fn write<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut SqliteConnection) -> Pending<'_, T> + Send + 'static,
    ) -> Result<T> {
        let writer = self.writer.clone();
        let transaction = tokio::spawn(async move {
            let mut transaction = writer.begin_with("BEGIN IMMEDIATE").await?;
            let value = change(&mut transaction).await?;
            transaction.commit().await?;
            Ok(value)
        });
        transaction.await.unwrap_or(Err(sqlx::Error::WorkerCrashed.into()))
    }
}

fn options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new().filename(path).disable_statement_logging()
}

async fn readers(path: &Path) -> Result<SqlitePool, Error> {
    connect(options(path).pragma("query_only", "true"), 4).await
}

async fn connect(options: SqliteConnectOptions, connections: u32) -> Result<SqlitePool, Error> {
    let pool = SqlitePoolOptions::new()
        .max_connections(connections)
        .test_before_acquire(false)
        // Queueing for the one writer is by design, and not worth a warning for each caller.
        .acquire_slow_threshold(Duration::MAX);
    pool.connect_with(options.clone()).await.map_err(|error| cannot_open(options.get_filename(), error))
}

/// Locks `PATH.lock`, until the process ends in whatever way. The database itself will not do:
/// closing any descriptor of it would drop SQLite's own locks.
fn lock(path: &Path) -> Result<File, Error> {
    if path.is_dir() {
        return Err(Error::Input(format!(
            "{} is a directory, and the database must be a file",
            path.display()
        )));
    }
    let lock_path = path.canonicalize().unwrap_or_else(|_| path.into()).with_added_extension("lock");
    let file = File::create(lock_path).map_err(|error| cannot_open(path, error))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::Locked(path.into())),
        Err(TryLockError::Error(error)) => Err(cannot_open(path, error)),
    }
}

fn cannot_open(path: &Path, cause: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::Open(path.into(), Box::new(cause))
}

/// A count or a size as SQLite's signed integer. None that matters is large enough to be clipped.
fn int(value: u64) -> i64 {
    value.try_into().unwrap_or(i64::MAX)
}
