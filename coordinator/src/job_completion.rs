//! Makes tables of the outcomes as they come, and ends the jobs that have them all.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::Instant;

use tokio::time::timeout;
use tracing::{error, info};

use crate::service::Service;
use crate::store::Tally;
use crate::{Error, Results};

/// After tabulating an unfinished job, it is left alone for this many times as long.
const REST: u32 = 50;

/// Counts each job's finished rows. A job is done only if its outcomes make a table.
pub(crate) async fn run(service: &Service) -> Infallible {
    let mut seen = HashMap::<u64, (Tally, Instant)>::new();
    loop {
        // `lease_expiry` reports a database that does not answer.
        let mut tallies = service.store.tallies().await.unwrap_or_default();
        seen.retain(|job, _| tallies.iter().any(|tally| tally.id == *job));
        // Ending a job comes before counting another's rows, or on a busy coordinator they would pile up.
        if tallies.iter().any(|tally| tally.is_complete()) {
            tallies.retain(|tally| tally.is_complete());
        }
        for tally in tallies {
            let is_due = |&(last, due): &(Tally, Instant)| last != tally && due <= Instant::now();
            if tally.is_complete() || (tally.tasks_done > 0 && seen.get(&tally.id).is_none_or(is_due)) {
                let start = Instant::now();
                if tabulate(service, tally).await.is_ok() {
                    seen.insert(tally.id, (tally, Instant::now() + REST * start.elapsed()));
                }
            }
        }
        let _ = timeout(service.renewal, service.job_complete.notified()).await;
    }
}

async fn tabulate(service: &Service, tally: Tally) -> Result<(), Error> {
    let rows = match Results::load(&service.store, tally.id, service.clock()).await {
        Ok(results) => match tokio::task::spawn_blocking(move || results.table()).await {
            Ok(table) => {
                table.map(|table| table.finished_rows().count() as u64).map_err(|error| error.to_string())
            }
            Err(panic) => Err(panic.to_string()),
        },
        Err(error @ Error::Damaged(_)) => Err(error.to_string()),
        Err(error) => return Err(error),
    };
    if service.store.judge(tally, rows.clone(), service.clock()).await? {
        match rows {
            Ok(rows) => info!(job = tally.id, rows, "a job is done"),
            Err(reason) => error!(job = tally.id, "a job failed: {reason}"),
        }
        service.job_ended.notify_waiters();
    }
    Ok(())
}
