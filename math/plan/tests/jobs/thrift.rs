//! Plans of long jobs, which waste neither zeros nor stored work. No task is run.

use std::sync::LazyLock;

use psibound_plan::{Planning, passed_over};
use psibound_proof::{Certificate, Family, Job, Outcome, Plan, Task};
use psibound_tasks::Compute;

use crate::job;

type Work = (Plan, Vec<Option<Outcome>>);

static PUBLISHED: LazyLock<[Work; 1]> = LazyLock::new(|| {
    let file = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../results/certificate.json"));
    let certificate = Certificate::from_json(&file.unwrap()).unwrap();
    [(certificate.plan().clone(), certificate.outcomes().to_vec())]
});

fn after_published(job: &Job) -> Work {
    let work = Plan::reusing(job, &*PUBLISHED).unwrap();
    work.0.validate().unwrap();
    work
}

fn reasons((plan, outcomes): &Work) -> String {
    passed_over(plan, outcomes, &*PUBLISHED).iter().map(|it| format!("{it}\n")).collect()
}

fn misses(plan: &Plan) -> usize {
    plan.rows.iter().filter(|row| row.limited).count()
}

#[test]
fn a_far_higher_job_takes_the_published_bands_whatever_it_audits() {
    let mut job = Job::up_to("1e10".parse().unwrap());
    (job.height, job.memory, job.audit) = (Some(10_000_000_000_000), Some(8 << 30), 0.05);
    let work @ (plan, outcomes) = &after_published(&job.to_infinity().unwrap());
    assert!(
        outcomes.iter().flatten().count() >= 650 && !reasons(work).contains("narrow"),
        "{}",
        reasons(work)
    );
    assert!(plan.rows.iter().all(|row| row.limited == (row.from > "1e22".parse().unwrap())));
}

#[test]
fn a_looser_job_keeps_the_heights_of_the_stored_lowest_bands() {
    let job =
        Job { tolerance: 0.06, to: "1e19".parse().unwrap(), all_x: false, ..PUBLISHED[0].0.job.clone() };
    let job = Job { to: job.row_ends().unwrap().into_iter().rev().nth(1).unwrap().1, ..job };
    assert!(after_published(&job).1.iter().all(Option::is_some));
}

#[test]
fn stored_work_is_passed_over_only_with_a_reason() {
    let mut sharp = job("1e16", "2e16");
    (sharp.tolerance, sharp.memory) = (0.005, Some(256 << 30));
    sharp.task_seconds = Some(1e4);
    let work = after_published(&sharp);
    assert_eq!(misses(&work.0), 0);
    assert!(
        reasons(&work).contains("so narrow") && reasons(&work).contains("other rows"),
        "{}",
        reasons(&work)
    );

    let mut far = job("1e29", "2e29");
    far.height = Some(10_000_000_000);
    assert!(reasons(&after_published(&far)).contains("other x"));
}

/// On [8·10¹², 1.6·10¹³] both extremes lie below 1.2·10¹³. Those of [2·10¹², 4·10¹²] reach to its end.
#[test]
fn a_row_whose_extremes_lie_low_in_it_takes_fewer_zeros() {
    let allowance = |from: &str, to: &str| {
        let plan = Plan::new(&job(from, to)).unwrap();
        assert_eq!(misses(&plan), 0);
        std::f64::consts::PI * to.parse::<f64>().unwrap().sqrt() / plan.top() as f64
    };
    let (low, high) = (allowance("8e12", "1.6e13"), allowance("2e12", "4e12"));
    assert!((0.042..0.05).contains(&low) && high < 0.042, "{low} {high}");
}

#[test]
fn little_memory_is_filled_by_the_lowest_band() {
    let mut job = job("1e11", "8e11");
    job.memory = Some(128 << 20);
    let plan = Plan::new(&job).unwrap();
    plan.validate().unwrap();
    assert!(plan.tasks.iter().all(|task| task.memory() <= 128 << 20));
    assert!(misses(&plan) == 0 && plan.tasks.iter().map(Task::zeros).sum::<u64>() < 650_000_000);
}

#[test]
fn a_record_for_m_has_few_enough_bands_for_a_small_certificate() {
    let job = Job {
        family: Family::Mobius,
        height: Some(100_000_000_000),
        memory: Some(2 << 30),
        ..job("2", "1e22")
    };
    let bands = |task: &Task| if let Task::Unweighted(task) = task { task.bands().count() } else { 0 };
    let count: usize = Plan::new(&job).unwrap().tasks.iter().map(bands).sum();
    assert!((5000..=8192).contains(&count), "{count}");
}
