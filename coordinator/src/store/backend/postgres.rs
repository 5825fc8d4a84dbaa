//! Postgres: a server, which any number of coordinators may share.
//!
//! Their writers take turns under one advisory lock, as SQLite's would. Every report updates its
//! job's row, so finer locks would gain little; and with one, no audit can race with another.

use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, PgPool, Postgres, SqlSafeStr, SqlStr};

use super::{Argument, Backend, OpenError, Pool, READERS, Statement, pool_options};
use crate::Error;

/// The lock's key is "psibound" in ASCII.
pub(super) const BEGIN: &str =
    "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(x'707369626f756e64'::bigint)";

pub(super) const NOW: &str = "SELECT (extract(epoch FROM clock_timestamp()) * 1000)::bigint";

/// A coordinator that freezes in a transaction must not keep the others waiting for a whole lease.
/// And a job's tasks arrive all at once, so the planner's statistics say that they are few just when
/// they are many: it is held to the indexes.
const SETTINGS: &str = "
    SET idle_in_transaction_session_timeout = '15s';
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
    SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off;
    SET enable_hashjoin = off; SET enable_mergejoin = off; SET jit = off;
    SET plan_cache_mode = force_generic_plan";

/// `WITH` the changes, the last statement; and all their parameters, numbered through.
pub(super) fn join<'a>(changes: &[Statement<'a>], last: Statement<'a>) -> (SqlStr, Vec<&'a dyn Argument>) {
    let mut values = Vec::new();
    let mut renumbered = |&(sql, own): &Statement<'a>| {
        let mut pieces = sql.split('$');
        let mut sql = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
            let number: usize = piece[..piece.len() - rest.len()].parse().expect("a parameter has a number");
            sql += &format!("${}{rest}", values.len() + number);
        }
        values.extend(own);
        sql
    };
    let changes: Vec<_> =
        changes.iter().zip(0..).map(|(change, i)| format!("c{i} AS ({})", renumbered(change))).collect();
    let sql = format!("WITH {} {}", changes.join(", "), renumbered(&last));
    (AssertSqlSafe(sql).into_sql_str(), values)
}

pub(super) async fn open(options: &PgConnectOptions) -> Result<Backend, OpenError> {
    // Not through a pool, which would retry a refused connection and then report only a timeout.
    let mut db = options.connect().await?;
    sqlx::migrate!("migrations/postgres").run(&mut db).await?;
    db.close().await?;
    Ok(Backend { writer: Pool::Postgres(pool(options, 1)), readers: readers(options).await?, _lock: None })
}

pub(super) async fn readers(options: &PgConnectOptions) -> Result<Pool, OpenError> {
    let mut db = options.connect().await?;
    let is_ours: bool =
        sqlx::query_scalar("SELECT to_regclass('outcomes') IS NOT NULL").fetch_one(&mut db).await?;
    db.close().await?;
    if !is_ours {
        return Err(Error::Input("that Postgres database holds no jobs".into()).into());
    }
    Ok(Pool::Postgres(pool(&options.clone().options([("default_transaction_read_only", "on")]), READERS)))
}

fn pool(options: &PgConnectOptions, connections: u32) -> PgPool {
    pool_options::<Postgres>(connections)
        .after_connect(|db, _| Box::pin(async { sqlx::raw_sql(SETTINGS).execute(db).await.map(drop) }))
        .connect_lazy_with(options.clone().disable_statement_logging())
}
