//! Work that adds up: bands that serve other jobs, tables of unfinished jobs, and merged certificates.

use std::sync::LazyLock;

use psibound_plan::{MergeError, Planning, merge};
use psibound_proof::{Certificate, Engine, Job, Outcome, Plan, Smoothing, Table};
use psibound_tasks::{Compute, Progress};
use serde_json::json;

use crate::{job, outcomes};

type Work = (Plan, Vec<Option<Outcome>>);

/// Two rows with a lowest band to 2¹⁸, and bands without weights from 0 to the height.
fn small(height: u64) -> Job {
    let mut job = job("1e9", "4e9");
    (job.memory, job.height, job.tolerance) = (Some(38 << 20), Some(height), 0.01);
    job
}

static FIRST: LazyLock<Work> = LazyLock::new(|| {
    let plan = Plan::new(&small(4_300_000)).unwrap();
    let outcomes = outcomes(&plan);
    (plan, outcomes)
});

/// Finishes a job that draws on the first. Also gives the heights of the bands without weights that it had to compute.
fn after_first(job: &Job) -> (Work, Vec<[u64; 2]>) {
    let (plan, mut done) = Plan::reusing(job, std::slice::from_ref(&FIRST)).unwrap();
    let mut computed = Vec::new();
    for (task, outcome) in plan.tasks.iter().zip(&mut done).filter(|pair| pair.1.is_none()) {
        *outcome = Some(task.run(&Progress::default()).unwrap());
        let task = &json!(task)["unweighted"];
        computed.extend(task["from"].as_u64().zip(task["to"].as_u64()).map(<[u64; 2]>::from));
    }
    ((plan, done), computed)
}

fn certificate((plan, outcomes): &Work) -> Certificate {
    Certificate::from_json(Certificate::new(plan, outcomes).unwrap().to_json().as_bytes()).unwrap()
}

/// Each row holds the sieve's extremes. Returns the most by which a bound exceeds them, past its allowance.
fn excess(table: &Table, height: u64) -> f64 {
    let mut sieved = job("1e9", "4e9");
    (sieved.sieve_below, sieved.rows) =
        ("1e10".parse().unwrap(), Some(table.rows.iter().map(|row| (row.from, row.to)).collect()));
    static KNOWN: std::sync::Mutex<Vec<(Job, Table)>> = std::sync::Mutex::new(Vec::new());
    let mut known = KNOWN.lock().unwrap();
    if known.iter().all(|it| it.0 != sieved) {
        known.push((sieved.clone(), crate::table(&sieved)));
    }
    let exact = &known.iter().find(|it| it.0 == sieved).unwrap().1;
    let excesses = table.rows.iter().zip(&exact.rows).map(|(row, exact)| {
        let (ours, truth) = (row.lead, exact.lead);
        assert!(ours.lower <= truth.lower && truth.upper <= ours.upper, "{ours:?} {truth:?}");
        assert!(truth.lower <= ours.min_at_most && ours.max_at_least <= truth.upper, "{ours:?} {truth:?}");
        let allowance =
            std::f64::consts::PI * (row.to.get() as f64).sqrt() / row.height_reached.unwrap_or(height) as f64;
        (truth.lower - ours.lower).max(ours.upper - truth.upper) - allowance
    });
    excesses.reduce(f64::max).unwrap()
}

#[test]
fn a_higher_job_only_adds_bands() {
    let (work, computed) = after_first(&small(5_000_000));
    assert!(
        computed.first().unwrap()[0] == 4_300_000 && computed.last().unwrap()[1] == 5_000_000,
        "{computed:?}"
    );
    assert!(excess(certificate(&work).table(), 5_000_000) < 0.16);
}

#[test]
fn other_rows_heights_and_tolerances_cost_only_a_lowest_band() {
    let mut other = small(3_000_000);
    (other.ratio, other.tolerance) = ("1.6".parse().unwrap(), 0.02);
    let (work, computed) = after_first(&other);
    assert!(computed.is_empty() && work.0.rows.len() == 3, "{computed:?}");
    assert!(excess(certificate(&work).table(), 3_000_000) < 0.16);
}

#[test]
fn the_papers_smoothing_takes_the_same_bands_and_ends_at_its_height() {
    let mut logan = small(4_000_000);
    logan.smoothing = Smoothing::Logan;
    let (work, computed) = after_first(&logan);
    assert!(
        (1..=2).contains(&computed.len()) && computed.iter().all(|band| band[1] - band[0] < 1 << 19),
        "{computed:?}"
    );
    assert!(excess(certificate(&work).table(), 4_000_000) < 0.3);
}

#[test]
fn bands_without_the_windows_or_of_another_engine_do_not_serve() {
    let changes: [fn(&mut Job); 3] = [
        |job| (job.from, job.to) = ("1e13".parse().unwrap(), "2e13".parse().unwrap()),
        |job| job.windows_to = Some("1e14".parse().unwrap()),
        |job| job.engine = Engine::Float,
    ];
    for change in changes {
        let mut job = small(4_300_000);
        change(&mut job);
        let (plan, done) = Plan::reusing(&job, std::slice::from_ref(&FIRST)).unwrap();
        assert!(
            plan.tasks.iter().zip(done).all(|(task, done)| done.is_none() || json!(task)["band"].is_object())
        );
    }
}

#[test]
fn windows_that_were_asked_for_serve_further_rows() {
    let (mut wide, mut further) = (small(600_000), small(600_000));
    wide.windows_to = Some("1e13".parse().unwrap());
    (further.from, further.to) = ("5e12".parse().unwrap(), "1e13".parse().unwrap());
    let plan = Plan::new(&wide).unwrap();
    let (plan, done) = Plan::reusing(&further, &[(plan.clone(), outcomes(&plan))]).unwrap();
    assert!(plan.tasks.len() > 1 && done.iter().filter(|done| done.is_none()).count() == 1);
}

#[test]
fn a_job_gives_true_bounds_at_each_height_that_it_reaches() {
    let (plan, all) = &*FIRST;
    let mut reached = Vec::new();
    for done in 0..=all.len() {
        let partial = (0..all.len()).map(|i| all[i].clone().filter(|_| i < done)).collect();
        let certificate = certificate(&(plan.clone(), partial));
        let table = certificate.table();
        if let Some(row) = table.rows.first() {
            let height = row.height_reached.unwrap_or(4_300_000);
            assert!(
                excess(table, height) < 0.16 + 2.2e4 * 5.0 / height as f64,
                "{done}: {}",
                excess(table, height)
            );
            assert_eq!(certificate.to_json().contains("change_of_height"), done < all.len());
            assert_eq!(table.finished_rows().count(), if done < all.len() { 0 } else { 2 });
            reached.push(height);
        }
    }
    assert!(reached.len() > 5 && reached.is_sorted(), "{reached:?}");
}

#[test]
fn halves_of_one_job_merge_and_keep_their_origins() {
    let (plan, all) = &*FIRST;
    let half = |parity| {
        certificate(&(
            plan.clone(),
            (0..all.len()).map(|i| all[i].clone().filter(|_| i % 2 == parity)).collect(),
        ))
    };
    let merged = merge(&[("even".into(), half(0)), ("odd".into(), half(1))]).unwrap();
    let again = merge(&[("both".into(), merged), ("none".into(), half(2))]).unwrap();
    let read = Certificate::from_json(again.to_json().as_bytes()).unwrap();
    assert_eq!(read.table(), certificate(&FIRST).table());
    for (i, outcome) in read.outcomes().iter().enumerate() {
        let origin = outcome.as_ref().unwrap().origin().unwrap();
        assert!(
            origin.starts_with(["even, written by psibound", "odd, written by psibound"][i % 2]),
            "{origin}"
        );
    }
}

#[test]
fn jobs_with_other_rows_and_heights_merge_without_new_work() {
    let mut other = job("9e5", "2e6");
    other.height = Some(200_000);
    let plan = Plan::new(&other).unwrap();
    let [low, high] = [certificate(&(plan.clone(), outcomes(&plan))), certificate(&FIRST)];
    let merged = merge(&[("low".into(), low.clone()), ("high".into(), high.clone())]).unwrap();
    let merged = Certificate::from_json(merged.to_json().as_bytes()).unwrap();
    let bounds =
        |it: &Certificate| it.table().rows.iter().map(|row| (row.from, row.lead)).collect::<Vec<_>>();
    assert_eq!(bounds(&merged), [bounds(&low), bounds(&high)].concat());
    assert!(merged.outcomes().iter().all(Option::is_some));

    other.engine = Engine::Float;
    let plan = Plan::new(&other).unwrap();
    let float = certificate(&(plan.clone(), vec![None; plan.tasks.len()]));
    let apart = merge(&[("a".into(), high.clone()), ("b".into(), float)]).unwrap();
    assert_eq!(Vec::from_iter(apart.parts().map(Certificate::plan)), [high.plan(), &plan]);
}

#[test]
fn certificates_that_contradict_each_other_do_not_merge() {
    let (plan, all) = &*FIRST;
    let mut forged = json!(all);
    let peak = &mut forged[all.len() - 1]["unweighted"]["bands"][0]["peaks"][1];
    *peak = json!(peak.as_f64().unwrap() * 0.9);
    let forged = certificate(&(plan.clone(), serde_json::from_value(forged).unwrap()));
    let refusal = merge(&[("true".into(), certificate(&FIRST)), ("false".into(), forged)]).unwrap_err();
    assert!(matches!(refusal, MergeError::Contradiction { .. }), "{refusal}");
}

#[test]
fn a_tasks_length_is_set_apart_from_its_memory() {
    let mut job = job("1e19", "1e21");
    (job.height, job.memory) = (Some(200_000_000_000), Some(2 << 30));
    let [default, short] = [None, Some(40.0)].map(|seconds| {
        job.task_seconds = seconds;
        let plan = Plan::new(&job).unwrap();
        let higher = plan.tasks.iter().filter(|task| json!(task)["unweighted"].is_object());
        higher.inspect(|task| assert!(task.memory() <= 2 << 30)).map(|task| task.cost()).fold(0.0, f64::max)
    });
    assert!((60.0..=300.0).contains(&default) && (10.0..=40.0).contains(&short), "{default} {short}");
}
