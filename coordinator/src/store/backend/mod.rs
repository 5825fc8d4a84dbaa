//! SQLite and Postgres behind one connection type, so that each statement is written once.
//!
//! The store's SQL is what the two have in common, with parameters `$1`, `$2`, …, and with every
//! integer 64 bits wide. What differs is how they are opened, and how a writer takes its turn.

mod postgres;
mod sqlite;
mod value;

use std::io;
use std::time::Duration;

use sqlx::pool::{PoolConnection, PoolOptions};
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, FromRow, PgPool, Postgres, SqlSafeStr, SqlStr, Sqlite, SqlitePool};
pub(super) use value::{Argument, Value};

use crate::database::Location;
use crate::{Database, Error};

/// A server that takes longer over one statement is taken for gone.
const PATIENCE: Duration = Duration::from_secs(120);

const READERS: u32 = 4;

/// Rows in one `INSERT`.
pub(super) const BULK: usize = 200;

/// Runs the same code on whichever back end is there, with that back end's types.
macro_rules! either {
    ($value:expr, $inner:ident => $body:expr) => {
        match $value {
            Self::Sqlite($inner) => $body,
            Self::Postgres($inner) => $body,
        }
    };
}

/// What a row of either back end can be read as.
pub(super) trait Record:
    for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin
{
}

impl<T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin> Record for T {}

/// SQL and its parameters.
pub(super) type Statement<'a> = (&'static str, &'a [&'a dyn Argument]);

/// An open database.
pub(super) struct Backend {
    /// Has one connection.
    pub writer: Pool,
    pub readers: Pool,
    _lock: Option<std::fs::File>,
}

impl Backend {
    /// Creates or migrates the database.
    pub async fn open(database: &Database) -> Result<Self, Error> {
        match &database.0 {
            Location::Sqlite(path) => sqlite::open(path).await,
            Location::Postgres(options) => postgres::open(options).await,
        }
        .map_err(|error| error.about(database))
    }

    /// Opens a database as it is, beside whatever serves it. Every write fails.
    pub async fn open_read_only(database: &Database) -> Result<Self, Error> {
        let readers = match &database.0 {
            Location::Sqlite(path) => sqlite::readers(path).await,
            Location::Postgres(options) => postgres::readers(options).await,
        };
        let readers = readers.map_err(|error| error.about(database))?;
        Ok(Self { writer: readers.clone(), readers, _lock: None })
    }

    /// The writer closes last, and so folds SQLite's write-ahead log into the one file.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }
}

#[derive(Debug, thiserror::Error)]
enum OpenError {
    #[error(transparent)]
    Refused(#[from] Error),
    #[error(transparent)]
    Sql(#[from] sqlx::Error),
    #[error(transparent)]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl OpenError {
    fn about(self, database: &Database) -> Error {
        match self {
            Self::Refused(error) => error,
            cause => Error::Open(database.clone(), Box::new(cause)),
        }
    }
}

fn pool_options<DB: sqlx::Database>(connections: u32) -> PoolOptions<DB> {
    PoolOptions::new().max_connections(connections).acquire_timeout(Duration::from_secs(10))
}

#[derive(Clone)]
pub(super) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

impl Pool {
    pub async fn connect(&self) -> sqlx::Result<Connection> {
        Ok(match self {
            Self::Sqlite(pool) => Connection::Sqlite(pool.acquire().await?),
            Self::Postgres(pool) => Connection::Postgres(pool.acquire().await?),
        })
    }

    async fn close(&self) {
        either!(self, pool => pool.close().await);
    }
}

pub(super) enum Connection {
    Sqlite(PoolConnection<Sqlite>),
    Postgres(PoolConnection<Postgres>),
}

impl Connection {
    /// Begins a transaction that has the database to itself, as far as writers go.
    pub async fn begin(&mut self) -> sqlx::Result<()> {
        let begin = if matches!(self, Self::Sqlite(_)) { sqlite::BEGIN } else { postgres::BEGIN };
        self.script(begin).await
    }

    /// Makes dropping it hang up, which undoes any open transaction however broken its state.
    pub fn abandon(&mut self) {
        either!(self, db => db.close_on_drop());
    }

    /// The database's time, if it has a clock of its own.
    pub async fn time(&mut self) -> sqlx::Result<Option<i64>> {
        if matches!(self, Self::Sqlite(_)) {
            Ok(None)
        } else {
            self.value(postgres::NOW, &[]).await.map(Some)
        }
    }

    /// Runs statements that have no parameters.
    pub async fn script(&mut self, sql: &'static str) -> sqlx::Result<()> {
        either!(self, db => patiently(sqlx::raw_sql(sql).execute(&mut **db)).await.map(drop))
    }

    /// Runs a statement, and returns the number of rows that it changed.
    pub async fn run(&mut self, sql: &'static str, values: &[&dyn Argument]) -> sqlx::Result<u64> {
        let values = values.iter().map(|value| value.value()).collect();
        self.execute(sql.into_sql_str(), values).await
    }

    /// Makes changes of which none reads or touches what another does, and returns the last one's row.
    /// Postgres gets them as one statement, since round trips are what limits a coordinator.
    pub async fn together<T: Record>(
        &mut self,
        changes: &[Statement<'_>],
        last: Statement<'_>,
    ) -> sqlx::Result<T> {
        let (sql, values) = if matches!(self, Self::Postgres(_)) {
            postgres::join(changes, last)
        } else {
            for (sql, values) in changes {
                self.run(sql, values).await?;
            }
            (last.0.into_sql_str(), last.1.to_vec())
        };
        self.fetch(sql, &values).await?.pop().ok_or(sqlx::Error::RowNotFound)
    }

    /// Runs `INSERT INTO table (columns)` on many rows.
    pub async fn insert<const N: usize>(
        &mut self,
        into: &'static str,
        rows: &[[Value<'_>; N]],
    ) -> sqlx::Result<()> {
        for rows in rows.chunks(BULK) {
            let tuple =
                |row| (1..=N).map(|column| format!("${}", row * N + column)).collect::<Vec<_>>().join(",");
            let tuples = (0..rows.len()).map(tuple).collect::<Vec<_>>().join("),(");
            let sql = AssertSqlSafe(format!("{into} VALUES ({tuples})"));
            self.execute(sql.into_sql_str(), rows.concat()).await?;
        }
        Ok(())
    }

    pub async fn all<T: Record>(
        &mut self,
        sql: &'static str,
        values: &[&dyn Argument],
    ) -> sqlx::Result<Vec<T>> {
        self.fetch(sql.into_sql_str(), values).await
    }

    async fn fetch<T: Record>(&mut self, sql: SqlStr, values: &[&dyn Argument]) -> sqlx::Result<Vec<T>> {
        let values: Vec<_> = values.iter().map(|value| value.value()).collect();
        either!(self, db => {
            let query = sqlx::query_as_with(sql, value::bind(&**db, &values)?);
            patiently(query.fetch_all(&mut **db)).await
        })
    }

    pub async fn first<T: Record>(
        &mut self,
        sql: &'static str,
        values: &[&dyn Argument],
    ) -> sqlx::Result<Option<T>> {
        Ok(self.all(sql, values).await?.into_iter().next())
    }

    /// The one column of a row that must be there.
    pub async fn value<T>(&mut self, sql: &'static str, values: &[&dyn Argument]) -> sqlx::Result<T>
    where
        (T,): Record,
    {
        self.first(sql, values).await?.map(|(value,)| value).ok_or(sqlx::Error::RowNotFound)
    }

    async fn execute(&mut self, sql: SqlStr, values: Vec<Value<'_>>) -> sqlx::Result<u64> {
        either!(self, db => {
            let query = sqlx::query_with(sql, value::bind(&**db, &values)?);
            Ok(patiently(query.execute(&mut **db)).await?.rows_affected())
        })
    }
}

async fn patiently<T>(statement: impl Future<Output = sqlx::Result<T>>) -> sqlx::Result<T> {
    let answer = tokio::time::timeout(PATIENCE, statement).await;
    answer.unwrap_or_else(|_| Err(io::Error::from(io::ErrorKind::TimedOut).into()))
}
