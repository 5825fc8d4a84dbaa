//! The store's rules, on a real SQLite file and a clock that the tests set.

use psibound_bounds::{Job, NUMERICS_VERSION, Plan};
use psibound_proto::PROTOCOL_VERSION;
use psibound_proto::v1::{Attempt, JobState, JobStatus, JoinRequest, Outcome};
use tempfile::TempDir;

use super::{Clock, Receipt, Store};
use crate::error::StoreError;
use crate::{Error, Results, keeper};

const LEASE: i64 = 100;

fn at(now: i64) -> Clock {
    Clock { now, lease: LEASE }
}

/// Two sieved rows, and so two tasks.
fn job() -> Job {
    Job::up_to("1000".parse().unwrap())
}

pub(crate) fn worker(key: u64) -> JoinRequest {
    JoinRequest {
        key,
        protocol_version: PROTOCOL_VERSION,
        numerics_version: NUMERICS_VERSION,
        name: "test".into(),
        threads: 1,
        memory: u64::MAX,
        only_job: None,
    }
}

/// A store that holds job 1, and workers with the keys 1 and 2.
pub(crate) async fn store() -> (Store, TempDir) {
    let dir = TempDir::new().unwrap();
    let store = Store::open(&dir.path().join("test.db").to_str().unwrap().parse().unwrap()).await.unwrap();
    submit(&store).await;
    for key in [1, 2] {
        store.join(worker(key), at(0)).await.unwrap();
    }
    (store, dir)
}

async fn submit(store: &Store) -> u64 {
    store.submit(job(), Plan::new(&job()).unwrap(), at(0)).await.unwrap()
}

async fn lease(store: &Store, key: u64, now: i64) -> Attempt {
    store.lease(key, at(now)).await.unwrap().expect("a task is free").0
}

/// The store does not look into outcomes, so any text will do for one.
async fn complete(store: &Store, attempt: Attempt, outcome: &str) -> Receipt {
    store.complete(attempt, Outcome::seal(outcome.into()), 1, at(0)).await.unwrap()
}

async fn fail(store: &Store, attempt: Attempt) -> Receipt {
    store.fail(attempt, "out of luck".into(), at(0)).await.unwrap()
}

async fn status(store: &Store) -> JobStatus {
    store.job_status(1, at(0)).await.unwrap()
}

async fn outcomes(store: &Store) -> Vec<String> {
    let page = store.outcomes(1, 0).await.unwrap();
    page.into_iter().map(|task| String::from_utf8(task.outcome.unwrap().json).unwrap()).collect()
}

#[tokio::test]
async fn a_repeated_report_changes_nothing() {
    let (store, _dir) = store().await;
    let attempt = lease(&store, 1, 0).await;
    assert_eq!(complete(&store, attempt, "first").await, Receipt::Stored { last: false });
    assert_eq!(complete(&store, attempt, "second").await, Receipt::Repeated);
    assert_eq!(fail(&store, attempt).await, Receipt::Void);
    assert_eq!(outcomes(&store).await, ["first"]);
    assert_eq!(status(&store).await.tasks_done, 1);

    assert_eq!(complete(&store, lease(&store, 1, 0).await, "next").await, Receipt::Stored { last: true });
    assert_eq!(store.complete_jobs().await.unwrap(), [1]);
}

#[tokio::test]
async fn a_late_report_changes_nothing() {
    let (store, _dir) = store().await;
    let late = lease(&store, 1, 0).await;
    assert_eq!(store.expire(at(LEASE + 1)).await.unwrap(), [(1, 0, 1)]);
    assert_eq!(complete(&store, late, "late").await, Receipt::Void);

    let timely = lease(&store, 2, LEASE + 1).await;
    assert_eq!(timely.position, late.position);
    assert!(!store.renew(late, 0.5, at(LEASE + 2)).await.unwrap());
    assert_eq!(fail(&store, late).await, Receipt::Void);
    assert_eq!(complete(&store, late, "late").await, Receipt::Void);
    assert_eq!(complete(&store, timely, "timely").await, Receipt::Stored { last: false });
    assert_eq!(complete(&store, late, "late").await, Receipt::Void);
    assert_eq!(outcomes(&store).await, ["timely"]);
}

#[tokio::test]
async fn a_lease_runs_from_its_last_renewal() {
    let (store, _dir) = store().await;
    let attempt = lease(&store, 1, 0).await;
    assert!(store.renew(attempt, 0.5, at(60)).await.unwrap());
    assert!(status(&store).await.progress > 0.0);
    assert_eq!(store.expire(at(60 + LEASE)).await.unwrap(), []);
    assert_eq!(store.expire(at(61 + LEASE)).await.unwrap().len(), 1);
}

#[tokio::test]
async fn silence_counts_only_while_the_coordinator_listens() {
    let (store, _dir) = store().await;
    lease(&store, 1, 0).await;
    let expires =
        async |previous: Option<i64>, now| keeper::expire(&store, previous.map(at), at(now)).await.unwrap();
    assert!(!expires(None, 1000).await, "after a restart");
    assert!(!expires(Some(1000), 5000).await, "after a stall");
    assert!(!expires(Some(5000), 2000).await, "after the clock is set back");
    assert!(!expires(Some(2090), 2000 + LEASE).await);
    assert!(expires(Some(2090), 2001 + LEASE).await);
}

#[tokio::test]
async fn a_lease_whose_reply_was_lost_is_given_again() {
    let (store, _dir) = store().await;
    assert_eq!(lease(&store, 1, 0).await, lease(&store, 1, 10).await);
    assert_eq!(lease(&store, 2, 10).await.position, 1);
}

#[tokio::test]
async fn the_third_failure_fails_the_job() {
    let (store, _dir) = store().await;
    for _ in 0..2 {
        let attempt = lease(&store, 1, 0).await;
        assert!(matches!(fail(&store, attempt).await, Receipt::Requeued(_)));
        assert_eq!(fail(&store, attempt).await, Receipt::Void);
    }
    let (doomed, bystander) = (lease(&store, 1, 0).await, lease(&store, 2, 0).await);
    assert!(matches!(fail(&store, doomed).await, Receipt::JobFailed(_)));
    let status = status(&store).await;
    assert_eq!(status.state(), JobState::Failed);
    assert_eq!(status.error(), "task 0 failed on worker 1 (try 3 of 3): out of luck");
    assert!(!store.renew(bystander, 0.5, at(0)).await.unwrap());
    assert_eq!(store.lease(1, at(0)).await.unwrap(), None);
}

#[tokio::test]
async fn expiry_and_handing_back_are_not_failures() {
    let (store, _dir) = store().await;
    for _ in 0..3 {
        assert_eq!(lease(&store, 1, 0).await.position, 0);
        store.expire(at(LEASE + 1)).await.unwrap();
        assert_eq!(lease(&store, 1, 0).await.position, 0);
        assert_eq!(store.leave(1).await.unwrap(), Some(1));
        assert!(matches!(store.lease(1, at(0)).await, Err(StoreError::NoWorker)));
        store.join(worker(1), at(0)).await.unwrap();
    }
    let receipt = fail(&store, lease(&store, 1, 0).await).await;
    assert!(matches!(receipt, Receipt::Requeued(account) if account.contains("try 1 of 3")));
}

#[tokio::test]
async fn a_cancelled_job_keeps_its_outcomes_and_can_be_resumed() {
    let (store, _dir) = store().await;
    complete(&store, lease(&store, 1, 0).await, "kept").await;
    let cut_short = lease(&store, 1, 0).await;
    assert!(store.cancel(1, at(0)).await.unwrap());
    assert!(!store.cancel(1, at(0)).await.unwrap());
    assert!(!store.conclude(1, None, at(0)).await.unwrap());
    assert_eq!(complete(&store, cut_short, "too late").await, Receipt::Void);

    let mut other = job();
    other.tolerance /= 2.0;
    assert_eq!(store.resume(&other).await.unwrap(), None);
    assert_eq!(store.resume(&job()).await.unwrap(), Some(1));
    assert_eq!(lease(&store, 2, 0).await.position, 1);
    assert_eq!(outcomes(&store).await, ["kept"]);
}

#[tokio::test]
async fn a_worker_gets_only_tasks_that_suit_it() {
    let (store, _dir) = store().await;
    let second = submit(&store).await;
    store.join(JoinRequest { only_job: Some(second), ..worker(3) }, at(0)).await.unwrap();
    assert_eq!(lease(&store, 3, 0).await.job_id, second);

    store.join(JoinRequest { memory: 1, ..worker(4) }, at(0)).await.unwrap();
    assert_eq!(store.lease(4, at(0)).await.unwrap(), None);

    store.join(JoinRequest { numerics_version: NUMERICS_VERSION + 1, ..worker(5) }, at(0)).await.unwrap();
    assert!(matches!(store.lease(5, at(0)).await, Err(StoreError::NoWorker)));
}

#[tokio::test]
async fn a_job_of_other_numerics_is_not_continued() {
    let (store, _dir) = store().await;
    sqlx::query("UPDATE jobs SET numerics_version = 0").execute(&store.writer).await.unwrap();
    assert_eq!(store.lease(1, at(0)).await.unwrap(), None);
    assert_eq!(store.resume(&job()).await.unwrap(), None);
    assert!(status(&store).await.waiting().contains("numerics version 0"));
}

#[tokio::test]
async fn large_outcomes_come_in_pages() {
    let (store, _dir) = store().await;
    for _ in 0..2 {
        complete(&store, lease(&store, 1, 0).await, &"x".repeat(5 << 20)).await;
    }
    for (from, expected) in [(0, &[0][..]), (1, &[1]), (2, &[])] {
        let page = store.outcomes(1, from).await.unwrap();
        assert_eq!(page.iter().map(|task| task.position).collect::<Vec<_>>(), expected);
    }
}

#[tokio::test]
async fn an_outcome_that_changed_on_disk_is_noticed() {
    let (store, _dir) = store().await;
    complete(&store, lease(&store, 1, 0).await, "0.8").await;
    sqlx::query("UPDATE outcomes SET outcome = CAST('0.7' AS BLOB)").execute(&store.writer).await.unwrap();
    let results = Results::load(&store, 1, at(0)).await;
    assert!(matches!(results, Err(Error::Damaged(how)) if how.contains("checksum")));
}
