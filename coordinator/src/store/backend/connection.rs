//! A connection to either back end, and the ways to run a statement on it.

use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, FromRow, SqlSafeStr, SqlStr, Sqlite};

use super::pool::Pooled;
use super::watchdog::within;
use super::{Argument, Statement, Value, dialect, value};

/// Rows in one `INSERT`.
pub(crate) const BULK: usize = 200;

/// A statement that takes longer is given up, even if the database is at work on it.
const LONGEST_STATEMENT: Duration = Duration::from_secs(120);

/// Awaits a statement on whichever back end is there, with that back end's types.
macro_rules! either {
    ($connection:expr, $db:ident => $statement:expr) => {
        match $connection {
            Self::Sqlite(pooled) => {
                let $db = &mut **pooled;
                within(LONGEST_STATEMENT, $statement).await
            }
            Self::Postgres(pooled) => {
                let ($db, watch) = pooled.split();
                within(LONGEST_STATEMENT, watch.over($statement)).await
            }
        }
    };
}

/// What a row of either back end can be read as.
pub(crate) trait Record:
    for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin
{
}

impl<T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin> Record for T {}

pub(crate) enum Connection {
    Sqlite(PoolConnection<Sqlite>),
    Postgres(Pooled),
}

impl Connection {
    /// Begins a transaction that has the database to itself, as far as writers go.
    pub async fn begin(&mut self) -> sqlx::Result<()> {
        let begin =
            if matches!(self, Self::Sqlite(_)) { dialect::SQLITE_BEGIN } else { dialect::POSTGRES_BEGIN };
        self.script(begin).await
    }

    /// Makes dropping it hang up, which undoes any open transaction however broken its state.
    pub fn abandon(&mut self) {
        match self {
            Self::Sqlite(db) => db.close_on_drop(),
            Self::Postgres(db) => db.close_on_drop(),
        }
    }

    /// The database's time, if it has a clock of its own.
    pub async fn time(&mut self) -> sqlx::Result<Option<i64>> {
        if matches!(self, Self::Sqlite(_)) {
            Ok(None)
        } else {
            self.value(dialect::POSTGRES_NOW, &[]).await.map(Some)
        }
    }

    /// Runs statements that have no parameters.
    pub async fn script(&mut self, sql: &'static str) -> sqlx::Result<()> {
        either!(self, db => async { sqlx::raw_sql(sql).execute(db).await.map(drop) })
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
            dialect::join(changes, last)
        } else {
            for (sql, values) in changes {
                self.run(sql, values).await?;
            }
            (last.0.into_sql_str(), last.1.to_vec())
        };
        self.fetch(sql, &values).await?.pop().ok_or(sqlx::Error::RowNotFound)
    }

    /// Runs `INSERT INTO table (columns)` on many rows, with `or_else` after them.
    pub async fn insert<const N: usize>(
        &mut self,
        into: &'static str,
        rows: &[[Value<'_>; N]],
        or_else: &'static str,
    ) -> sqlx::Result<()> {
        // SQLite looks up each numbered parameter among all the others.
        let is_numbered = matches!(self, Self::Postgres(_));
        let parameter = |number| if is_numbered { format!("${number}") } else { "?".into() };
        for rows in rows.chunks(BULK) {
            let tuple = |row| Vec::from_iter((1..=N).map(|column| parameter(row * N + column))).join(",");
            let tuples = (0..rows.len()).map(tuple).collect::<Vec<_>>().join("),(");
            let sql = AssertSqlSafe(format!("{into} VALUES ({tuples}) {or_else}"));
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
        either!(self, db => sqlx::query_as_with(sql, value::bind(&*db, &values)?).fetch_all(db))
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
        either!(self, db => async {
            Ok(sqlx::query_with(sql, value::bind(&*db, &values)?).execute(db).await?.rows_affected())
        })
    }
}
