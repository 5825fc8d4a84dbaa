//! The workers, with their rates and their failures.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use maud::{Markup, html};
use psibound_report::units;

use super::page::{badge, table};
use crate::service::Service;
use crate::store::WorkerRecord;
use crate::{Error, WorkerState, WorkerStatus};

const MOST_LISTED: usize = 100;

/// The most workers whose latest failure is quoted.
const MOST_EXPLAINED: usize = 10;

const STATES: [WorkerState; 5] = [
    WorkerState::Working,
    WorkerState::Idle,
    WorkerState::Draining,
    WorkerState::Lost,
    WorkerState::Quarantined,
];

pub(super) async fn list(service: Arc<Service>) -> Result<Markup, Error> {
    let workers = service.workers().await?;
    let records = service.store.worker_records(workers.first().map_or(u64::MAX, |worker| worker.id)).await?;
    let records: HashMap<_, _> = records.iter().map(|record| (record.id, record)).collect();
    let mut workers: Vec<_> =
        workers.iter().filter_map(|worker| Some((worker, *records.get(&worker.id)?))).collect();
    // Those in trouble come first, so that a long list cannot hide them. The lost only wait to be forgotten.
    workers.sort_by_key(|(worker, record)| {
        let is = |state| worker.state == state;
        (Reverse((is(WorkerState::Quarantined), record.tasks_failed)), is(WorkerState::Lost), worker.id)
    });
    Ok(html! {
        section #workers {
            h2 { "Workers " @if workers.len() > MOST_LISTED { small { (MOST_LISTED) " of " (workers.len()) } } }
            p.counts {
                @for state in STATES {
                    @let count = workers.iter().filter(|(worker, _)| worker.state == state).count();
                    @if count > 0 { span { (count) " " (badge(state)) } }
                }
            }
            (table(&["name", "state", "zeros/s", "done", "failed", "threads", "memory", "id"], "task", html! {
                @for (worker, record) in workers.iter().take(MOST_LISTED) { (row(worker, record)) }
            }))
            @for (worker, record) in workers.iter().take(MOST_EXPLAINED) {
                @if let Some(reason) = &record.latest_failure {
                    p.failure { "Worker " (worker.id) ", " bdi { (worker.name) } ", last failed with: " bdi.bad { (reason) } }
                }
            }
        }
    })
}

fn row(worker: &WorkerStatus, record: &WorkerRecord) -> Markup {
    html! {
        tr {
            td { bdi { (worker.name) } }
            td { (badge(worker.state)) }
            td { (units::rate(record.zeros_per_second())) }
            td { (worker.tasks_done) }
            td.bad[record.tasks_failed > 0] { (record.tasks_failed) }
            td { (worker.threads) }
            td { (units::bytes(worker.memory)) }
            td { (worker.id) }
            td.words {
                @if let Some(task) = worker.task {
                    "task " (task.position) " of job " (task.job) ", " (units::percent(task.progress))
                }
            }
        }
    }
}
