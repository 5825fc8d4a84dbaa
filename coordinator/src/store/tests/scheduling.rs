//! Who gets which task, and what `status` says when nobody does.

use psibound_plan::Planning;
use psibound_proof::ZeroFiles;
use psibound_proto::v1::Standing;
use psibound_tasks::Compute;

use super::*;
use crate::error::StoreError;

/// Three sieved rows, each of which costs more than the one before.
fn costly_job() -> Job {
    let mut job = Job::up_to("1e10".parse().unwrap());
    job.from = "1e7".parse().unwrap();
    job
}

#[tokio::test]
async fn a_worker_gets_only_tasks_that_suit_it() {
    on_both(&small_job(), async |store| {
        let second = store.add(&small_job()).await;
        store.join(JoinRequest { only_job: Some(second), ..worker(4) }, at(0)).await.unwrap();
        assert_eq!(store.take(4, 0).await.job_id, second);

        store.join(JoinRequest { memory: 1, ..worker(5) }, at(1000)).await.unwrap();
        assert_eq!(store.offer(ask(5), 1000).await, None);
        assert!(store.job_status(1, at(1000)).await.unwrap().waiting().contains("of memory"));

        store.join(JoinRequest { numerics_version: NUMERICS_VERSION + 1, ..worker(6) }, at(0)).await.unwrap();
        assert!(matches!(store.lease(ask(6), at(0)).await, Err(StoreError::NoWorker)));
    })
    .await;
}

#[tokio::test]
async fn a_task_must_fit_the_time_left_on_the_workers_threads() {
    let seconds = Plan::new(&costly_job()).unwrap().tasks[0].cost();
    on_both(&costly_job(), async |store| {
        let hurried = |key| Ask { time_left_ms: Some((seconds * 1e3 / 2.0) as u64), ..ask(key) };
        assert_eq!(store.offer(hurried(1), 1000).await, None);
        assert!(store.job_status(1, at(1000)).await.unwrap().waiting().contains("enough time left"));

        store.join(JoinRequest { threads: 4, ..worker(4) }, at(1000)).await.unwrap();
        assert_eq!(store.offer(hurried(4), 1000).await.unwrap().position, 0);
    })
    .await;
}

#[tokio::test]
async fn a_task_that_was_passed_over_or_hidden_by_damage_is_still_handed_out() {
    on_both(&costly_job(), async |store| {
        // Only the first task is then out of a hurried worker's reach.
        let mut plan = store.plan(1).await.unwrap();
        plan.tasks.reverse();
        let seconds = plan.tasks[0].cost();
        store.cancel(1, at(0)).await.unwrap();
        store.submit(NewJob::new(plan, Vec::new(), Vec::new()).unwrap(), at(0)).await.unwrap();
        let hurried = Ask { time_left_ms: Some((seconds * 1e3 / 2.0) as u64), ..ask(1) };
        assert_eq!(store.offer(hurried, 0).await.unwrap().position, 1);
        assert_eq!(store.take(3, 0).await.position, 0);
        store.drain(3, true).await.unwrap();

        store.sql("UPDATE jobs SET first_pending = tasks_total").await;
        assert_eq!(store.offer(ask(2), 0).await, None);
        store.expire(at(0)).await.unwrap();
        assert_eq!(store.take(2, 0).await.position, 0);
    })
    .await;
}

#[tokio::test]
async fn jobs_share_a_worker_by_cost() {
    let jobs = [costly_job(), Job::up_to("1e9".parse().unwrap())];
    let plans = jobs.each_ref().map(|job| Plan::new(job).unwrap());
    on_both(&jobs[0], async |store| {
        store.add(&jobs[1]).await;
        let (mut served, mut left) = ([0.0; 2], plans.each_ref().map(|plan| plan.tasks.len()));
        while !left.contains(&0) {
            let attempt = store.take(1, 0).await;
            let chosen = attempt.job_id as usize - 1;
            assert!(served[chosen] <= served[1 - chosen] + 1e-9, "job {} after {served:?}", attempt.job_id);
            served[chosen] += plans[chosen].tasks[attempt.position as usize].cost();
            left[chosen] -= 1;
            store.finish(attempt, "done").await;
        }
    })
    .await;
}

#[tokio::test]
async fn a_failed_task_is_left_to_another_worker_while_there_is_one() {
    on_both(&small_job(), async |store| {
        store.botch(store.take(1, 0).await).await;
        assert_eq!(store.finish(store.take(1, 0).await, "the other task").await, STORED);
        assert_eq!(store.offer(ask(1), 0).await, None);
        assert_eq!(store.offer(ask(1), 2 * LEASE).await, None, "the others may be cut off only for now");
        assert_eq!(store.take(1, 20 * LEASE + 1).await.position, 0);
    })
    .await;
}

#[tokio::test]
async fn a_worker_without_the_files_gets_the_other_tasks_and_fails_none() {
    let mut job = Job::up_to("2e10".parse().unwrap());
    (job.from, job.memory, job.height) = ("1e10".parse().unwrap(), Some(36 << 20), Some(2_000_000));
    job.zeros = Some(ZeroFiles::new("zeros".into(), 1e-9, 0, 3200));
    on_both(&job, async |store| {
        for key in 1..=3 {
            assert_eq!(store.status(1).await.waiting, None);
            let attempt = store.take(key, 0).await;
            assert_eq!(attempt.position, 0);
            assert!(matches!(store.excuse(attempt, "not here".into()).await.unwrap(), Receipt::Requeued(_)));
            assert_eq!(store.excuse(attempt, "again".into()).await.unwrap(), Receipt::Void);
        }
        assert_eq!(store.take(1, 0).await.position, 1);
        assert!(store.status(1).await.waiting().contains("no worker can read the zeros (not here)"));
        store.retry(1).await.unwrap();
        assert_eq!(store.take(2, 0).await.position, 0);
    })
    .await;
}

#[tokio::test]
async fn a_drained_worker_finishes_its_task_or_loses_it_at_once() {
    on_both(&small_job(), async |store| {
        let (finished, lost) = (store.take(1, 0).await, store.take(2, 0).await);
        assert!(store.drain(1, false).await.unwrap() && store.drain(2, true).await.unwrap());
        assert!(!store.drain(9, true).await.unwrap());
        assert_eq!(store.finish(finished, "done").await, STORED);
        assert!(!store.renew(lost, 0.5, at(0)).await.unwrap());
        for key in [1, 2] {
            assert_eq!(store.lease(ask(key), at(0)).await.unwrap(), Answer::Nothing(Standing::Draining));
        }
        assert_eq!(store.take(3, 0).await.position, lost.position);
    })
    .await;
}
