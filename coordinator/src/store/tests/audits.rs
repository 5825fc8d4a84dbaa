//! Audits, with real outcomes of both engines, and lies that are slightly off them.

use std::sync::LazyLock;

use psibound_plan::Planning;
use psibound_proof::{Certificate, Table};
use psibound_proto::v1::{JobState, Standing};
use psibound_tasks::{Compute, Progress};
use serde_json::{Value, json};

use super::*;
use crate::integrity::inspection::inspect;

/// One analytic row, in two bands.
fn job(audit: f64) -> Job {
    let mut job = Job::up_to("2e7".parse().unwrap());
    (job.from, job.memory, job.audit) = ("1e7".parse().unwrap(), Some(34 << 20), audit);
    job.sieve_below = job.from;
    let up_to = |height: u64| {
        job.height = Some(height * 100_000);
        job.clone()
    };
    (1..100).map(up_to).find(|job| Plan::new(job).unwrap().tasks.len() == 2).unwrap()
}

/// For each task, its outcome and its twin's.
static TRUTH: LazyLock<Vec<[Value; 2]>> = LazyLock::new(|| {
    let plan = Plan::new(&job(0.0)).unwrap();
    let both = |task: &psibound_proof::Task| {
        [task, &task.twin()].map(|task| json!(task.run(&Progress::default()).unwrap()))
    };
    plan.tasks.iter().map(both).collect()
});

const FIRST_CLAIM: Receipt = Receipt::Claimed { dispute: None };

fn honest(_: &mut Value) {}

fn lie(outcome: &mut Value) {
    let (path, change) = match outcome.get("band") {
        Some(_) => ("/band/rows/0/0/peaks/0", 1e-3),
        None => ("/unweighted/bands/0/peaks/0", 100.0),
    };
    let peak = outcome.pointer_mut(path).unwrap();
    *peak = json!(peak.as_f64().unwrap() - change);
}

fn miscount(outcome: &mut Value) {
    let count = &mut outcome["band"]["zeros_through"];
    *count = json!(count.as_u64().unwrap() + 1);
}

impl Fixture {
    /// Has a worker compute its next task, which must be this one, and report what `tamper` makes of it.
    async fn compute(&self, ask: Ask, position: u32, tamper: fn(&mut Value)) -> Receipt {
        let Answer::Task { attempt, twin, .. } = self.lease(ask, at(0)).await.unwrap() else {
            panic!("no task")
        };
        assert_eq!(attempt.position, position);
        let mut outcome = TRUTH[position as usize][usize::from(twin)].clone();
        tamper(&mut outcome);
        let attempted = self.attempted(attempt).await.unwrap().unwrap();
        let inspected = inspect(&attempted, &Outcome::seal(outcome.to_string().into())).unwrap();
        let receipt = self
            .complete(attempt, Computed { inspected, elapsed_ms: 1, provenance: None }, at(0))
            .await
            .unwrap();
        if matches!(receipt, Receipt::Claimed { .. }) {
            assert_eq!(self.finish(attempt, "again").await, Receipt::Repeated);
        }
        receipt
    }

    /// Asserts that a job has just the true outcomes of its first `count` tasks.
    async fn assert_true(&self, job: u64, count: usize) {
        let stored: Vec<Value> = self.texts(job).await.iter().map(|text| text.parse().unwrap()).collect();
        assert_eq!(stored, TRUTH[..count].iter().map(|both| both[0].clone()).collect::<Vec<_>>());
        assert_eq!(self.status(job).await.tasks_done as usize, count);
    }
}

fn is_disputed(receipt: Receipt) -> bool {
    matches!(receipt, Receipt::Claimed { dispute: Some(_) })
}

fn convicts(worker: u64) -> Receipt {
    Receipt::Accepted { last: false, quarantined: vec![worker] }
}

#[tokio::test]
async fn an_audit_takes_a_second_worker_and_keeps_the_tasks_own_outcome() {
    on_both(&job(1.0), async |store| {
        for position in 0..2 {
            assert_eq!(store.compute(ask(1), position, honest).await, FIRST_CLAIM);
        }
        assert_eq!(store.offer(ask(1), 1000).await, None);
        assert_eq!(store.job_status(1, at(1000)).await.unwrap().waiting(), "an audit needs a second worker");
        store.assert_true(1, 0).await;

        assert_eq!(store.compute(ask(2), 0, honest).await, STORED);
        assert_eq!(store.compute(Ask { solo: true, ..ask(1) }, 1, honest).await, STORED_LAST);
        store.assert_true(1, 2).await;
        assert!((store.status(1).await.progress - 1.0).abs() < 1e-9);
    })
    .await;
}

#[tokio::test]
async fn a_third_computation_convicts_the_first_and_its_other_claims_are_void() {
    on_both(&job(1.0), async |store| {
        for position in 0..2 {
            assert_eq!(store.compute(ask(1), position, lie).await, FIRST_CLAIM);
        }
        assert!(is_disputed(store.compute(ask(2), 0, honest).await));
        assert_eq!(store.compute(ask(3), 0, honest).await, convicts(1));
        store.join(worker(1), at(0)).await.unwrap();
        assert_eq!(store.lease(ask(1), at(0)).await.unwrap(), Answer::Nothing(Standing::Quarantined));

        assert_eq!(store.compute(ask(2), 1, honest).await, FIRST_CLAIM);
        assert_eq!(store.compute(ask(3), 1, honest).await, STORED_LAST);
        store.assert_true(1, 2).await;
    })
    .await;
}

#[tokio::test]
async fn an_auditor_is_convicted_only_when_its_engine_has_confirmed_the_others() {
    on_both(&job(1.0), async |store| {
        store.compute(ask(1), 0, honest).await;
        assert!(is_disputed(store.compute(ask(2), 0, lie).await));
        assert!(is_disputed(store.compute(ask(3), 0, honest).await));
        assert_eq!(store.take(2, 0).await.position, 1);
        assert_eq!(store.compute(ask(1), 0, honest).await, convicts(2));
        store.assert_true(1, 1).await;
        assert_eq!(store.status(1).await.tasks_running, 0);
    })
    .await;
}

#[tokio::test]
async fn engines_that_disagree_fail_the_job_and_nobody_is_blamed() {
    on_both(&job(1.0), async |store| {
        for (key, tamper) in [(1, lie as fn(&mut _)), (2, honest), (3, lie)] {
            store.compute(ask(key), 0, tamper).await;
        }
        let receipt = store.compute(ask(1), 0, honest).await;
        assert!(matches!(receipt, Receipt::JobFailed(why) if why.contains("neither engine")));
        store.assert_true(1, 0).await;
        assert!(store.retry(1).await.unwrap());
        assert_eq!(store.compute(ask(1), 0, honest).await, FIRST_CLAIM);
    })
    .await;
}

#[tokio::test]
async fn a_worker_cannot_confirm_its_own_lie() {
    on_both(&job(1.0), async |store| {
        for (key, tamper) in [(1, lie as fn(&mut _)), (2, miscount), (3, honest)] {
            store.compute(ask(key), 0, tamper).await;
        }
        assert!(matches!(store.compute(ask(1), 0, lie).await, Receipt::JobFailed(_)));
        store.assert_true(1, 0).await;
    })
    .await;
}

#[tokio::test]
async fn counts_that_do_not_chain_put_both_bands_under_audit() {
    on_both(&job(0.0), async |store| {
        assert_eq!(store.compute(ask(1), 0, miscount).await, STORED);
        assert!(is_disputed(store.compute(ask(2), 1, honest).await));
        store.assert_true(1, 0).await;
        assert_eq!(store.status(1).await.tasks_audited, 2);

        assert!(is_disputed(store.compute(ask(2), 0, honest).await));
        assert_eq!(store.compute(ask(3), 0, honest).await, convicts(1));
        assert_eq!(store.compute(ask(3), 1, honest).await, STORED_LAST);
        store.assert_true(1, 2).await;
    })
    .await;
}

#[tokio::test]
async fn a_count_is_compared_with_those_of_other_jobs() {
    on_both(&job(0.0), async |store| {
        assert_eq!(store.compute(ask(1), 0, miscount).await, STORED);
        store.cancel(1, at(0)).await.unwrap();
        store.add(&job(0.0)).await;
        let dispute = Some("tasks 0 (of job 1) and 0 disagree on a count of zeros".into());
        assert_eq!(store.compute(ask(2), 0, honest).await, Receipt::Claimed { dispute });
        store.assert_true(1, 0).await;
        assert_eq!(store.compute(ask(3), 0, honest).await, STORED);
        store.assert_true(2, 1).await;
    })
    .await;
}

#[tokio::test]
async fn a_conviction_opens_finished_jobs_and_those_that_reused_them() {
    on_both(&job(0.0), async |store| {
        store.compute(ask(2), 0, honest).await;
        store.compute(ask(1), 1, lie).await;
        let tally = store.tallies().await.unwrap()[0];
        assert!(store.judge(tally, rows(1), at(0)).await.unwrap());

        let (plan, outcomes) = crate::Results::load(store, 1).await.unwrap().into_parts();
        assert_eq!(Table::new(&plan, &outcomes).unwrap().rows.len(), 1);
        let copy = || NewJob::new(plan.clone(), outcomes.clone(), vec![tally]).unwrap();
        let heir = store.submit(copy(), at(0)).await.unwrap();
        assert_eq!(store.status(heir).await.tasks_reused, 2);

        store.add(&job(1.0)).await;
        store.compute(ask(1), 0, lie).await;
        store.compute(ask(2), 0, honest).await;
        assert_eq!(store.compute(ask(3), 0, honest).await, convicts(1));
        store.assert_true(1, 1).await;
        store.assert_true(heir, 0).await;

        // What was read before the conviction counts for nothing after it.
        assert!(!store.judge(tally, rows(1), at(0)).await.unwrap());
        assert_eq!(store.status(1).await.state(), JobState::Running);
        store.assert_true(store.submit(copy(), at(0)).await.unwrap(), 0).await;
    })
    .await;
}

#[tokio::test]
async fn an_imported_outcome_counts_as_audited_only_once_it_is_redone() {
    on_both(&job(1.0), async |store| {
        store.cancel(1, at(0)).await.unwrap();
        let mut wrong = TRUTH[0][0].clone();
        miscount(&mut wrong);
        let outcomes = vec![Some(serde_json::from_value(wrong).unwrap()), None];
        let certificate = Certificate::new(&Plan::new(&job(1.0)).unwrap(), &outcomes).unwrap();
        let import = NewJob::imported(certificate.clone()).unwrap();
        let id = store.submit(import, at(0)).await.unwrap();
        let counts = async || {
            let status = store.status(id).await;
            (status.tasks_reused, status.tasks_audited)
        };
        assert_eq!(counts().await, (1, 1));

        store.compute(ask(1), 1, honest).await;
        store.compute(ask(2), 1, honest).await;
        assert_eq!(counts().await, (0, 2));
    })
    .await;
}

#[tokio::test]
async fn a_reused_outcome_that_fails_its_audit_is_audited_where_it_came_from() {
    on_both(&job(0.0), async |store| {
        store.compute(ask(1), 0, |outcome| (0..10).for_each(|_| lie(outcome))).await;
        store.compute(ask(1), 1, honest).await;
        let read = |text: &String| serde_json::from_str(text).ok();
        let earlier = (Plan::new(&job(0.0)).unwrap(), store.texts(1).await.iter().map(read).collect());
        let (plan, outcomes) = Plan::reusing(&job(0.5), &[earlier]).unwrap();
        assert!(outcomes.iter().all(Option::is_some));
        store.submit(NewJob::new(plan, outcomes, Vec::new()).unwrap(), at(0)).await.unwrap();

        assert!(is_disputed(store.compute(ask(2), 0, honest).await));
        store.compute(ask(3), 0, honest).await;
        assert_eq!(store.status(1).await.tasks_done, 1);
    })
    .await;
}

#[tokio::test]
async fn the_least_audit_takes_the_lowest_band_and_is_recorded_through_an_import() {
    on_both(&job(0.01), async |store| {
        assert_eq!(store.status(1).await.tasks_audited, 1);
        assert_eq!(store.compute(ask(1), 0, honest).await, FIRST_CLAIM);
        store.compute(ask(2), 0, honest).await;
        assert_eq!(store.compute(ask(2), 1, honest).await, STORED_LAST);

        let (plan, outcomes) = crate::Results::load(store, 1).await.unwrap().into_parts();
        let json = Certificate::new(&plan, &outcomes).unwrap().to_json();
        let imported = store
            .submit(NewJob::imported(crate::jobs::import::read(json.as_bytes()).unwrap()).unwrap(), at(0))
            .await
            .unwrap();
        let (plan, outcomes) = crate::Results::load(store, imported).await.unwrap().into_parts();
        assert_eq!(Certificate::new(&plan, &outcomes).unwrap().to_json(), json);
        let tasks = &json.parse::<Value>().unwrap()["tasks"];
        assert_eq!([&tasks[0]["audited_by"], &tasks[1]["audited_by"]], [&json!("float"), &Value::Null]);
    })
    .await;
}

/// Each lie passes on arrival, and widens or dodges a tolerance that is taken from the claim itself.
#[tokio::test]
async fn a_claim_cannot_set_its_own_tolerance() {
    fn share(outcome: &mut Value) -> &mut Value {
        &mut outcome["band"]["rows"][0][0]
    }
    fn add(number: &mut Value, change: f64) {
        *number = json!(number.as_f64().unwrap() + change);
    }
    let vague: fn(&mut Value) = |outcome| {
        add(&mut share(outcome)["budget"]["radii"], 0.5);
        add(&mut share(outcome)["peaks"][0], -0.6);
    };
    let boastful: fn(&mut Value) = |outcome| {
        add(&mut share(outcome)["witness"]["value"], 0.001);
        add(&mut share(outcome)["witness"]["y"], 1e-9);
    };
    for lie in [vague, boastful] {
        on_both(&job(1.0), async |store| {
            store.compute(ask(1), 0, lie).await;
            assert!(is_disputed(store.compute(ask(2), 0, honest).await));
            assert_eq!(store.compute(ask(3), 0, honest).await, convicts(1));
        })
        .await;
    }
    on_both(&job(1.0), async |store| {
        store.compute(ask(1), 0, honest).await;
        assert!(is_disputed(store.compute(ask(2), 0, vague).await), "a vague auditor confirms nothing");
    })
    .await;
}

#[tokio::test]
async fn an_auditor_is_sent_to_the_first_claims_witnesses() {
    on_both(&job(1.0), async |store| {
        store.compute(ask(1), 0, honest).await;
        let Answer::Task { attempt, task, twin: true } = store.lease(ask(2), at(0)).await.unwrap() else {
            panic!("no twin")
        };
        let twin: Value = serde_json::from_slice(&store.twin(attempt, &task).await.unwrap()).unwrap();
        let point = &TRUTH[0][0]["band"]["rows"][0][1]["witness"]["y"];
        assert!(point.is_number() && twin["band"]["revisit"]["witnesses"][0][1] == *point, "{twin}");
    })
    .await;
}

#[tokio::test]
async fn a_claim_of_an_earlier_release_can_be_confirmed_and_convicts_nobody() {
    on_both(&job(1.0), async |store| {
        store.compute(ask(1), 0, honest).await;
        store.compute(ask(1), 1, lie).await;
        store.sql("UPDATE claims SET numerics_version = 2").await;
        assert_eq!(store.compute(ask(2), 0, honest).await, STORED);
        assert!(is_disputed(store.compute(ask(2), 1, honest).await));
        assert_eq!(store.compute(ask(3), 1, honest).await, STORED_LAST);
        store.assert_true(1, 2).await;
        assert_eq!(store.outcomes(1, 0).await.unwrap()[0].numerics_version, 2);
    })
    .await;
}
