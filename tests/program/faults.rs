//! Processes die, and the table is the same to the last digit.

use crate::harness::{Backend, Cluster, Process, Puppet, wait_for, wait_until};
use crate::{CLEAN_TABLE, JOB, SMALL_JOB};

/// Freezes one of `workers` part of the way through a task, and returns its index.
fn freeze_mid_task(cluster: &Cluster, workers: &[Process]) -> usize {
    let is_mid_task = |index: usize| {
        let progress = cluster.ask("workers")["workers"][index]["task"]["progress"].as_f64();
        progress.is_some_and(|progress| 0.0 < progress && progress < 0.9)
    };
    wait_for("a worker to be caught mid-task", || {
        assert_ne!(cluster.ask("status 1")["state"], "done", "the job is too short for this test");
        let index = (0..workers.len()).find(|&index| is_mid_task(index))?;
        workers[index].signal("STOP");
        // It may have finished between the look and the signal.
        if is_mid_task(index) {
            return Some(index);
        }
        workers[index].signal("CONT");
        None
    })
}

/// Starts workers one after another, so that they are listed in this order, and submits the job.
fn start<const N: usize>(cluster: &Cluster) -> [Process; N] {
    let workers = [(); N].map(|()| {
        let mut worker = cluster.worker("");
        worker.wait_for_log("joined");
        worker
    });
    assert_eq!(cluster.admin(&format!("submit {JOB}")).expect(0, "").stdout, "1\n");
    workers
}

#[test]
fn one_of_two_workers_is_killed_mid_task() {
    let cluster = Cluster::new(2);
    let mut workers = start::<2>(&cluster);
    let victim = freeze_mid_task(&cluster, &workers);
    workers[victim].stop("KILL");

    assert_eq!(cluster.table(), *CLEAN_TABLE);
    assert!(cluster.coordinator.log().contains(&format!("returns to the queue worker={}", victim + 1)));
    assert_eq!(cluster.ask("workers")["workers"][victim]["state"], "lost");
}

#[test]
fn a_frozen_worker_wakes_after_its_lease() {
    let mut cluster = Cluster::new(2);
    let workers = start::<1>(&cluster);
    freeze_mid_task(&cluster, &workers);
    cluster.coordinator.wait_for_log("returns to the queue worker=1");
    workers[0].signal("CONT");

    assert_eq!(cluster.table(), *CLEAN_TABLE);
}

#[test]
fn the_coordinator_is_killed_and_no_task_is_computed_twice() {
    let mut cluster = Cluster::new(600);
    let [mut worker] = start(&cluster);
    wait_until("a task to be done", || cluster.ask("status 1")["tasks"]["done"] != 0);
    let mut watcher = cluster.start("status 1 --watch --access keys/admin.toml");
    watcher.wait_for_log("job 1 running");

    cluster.coordinator.stop("KILL");
    // No renewal is due yet, so the call that fails is a report, or the request for a next task.
    worker.wait_for_log("retrying");
    cluster.restart();

    assert!(watcher.wait().expect(0, "").stdout.starts_with("job 1 done"));
    assert_eq!(cluster.table(), *CLEAN_TABLE);
    assert_eq!(cluster.ask("status 1")["tasks"]["total"], worker.log().matches("computing").count());
}

#[test]
fn workers_and_commands_fail_over_to_another_coordinator() {
    let mut cluster = Cluster::on(Backend::Postgres, "--tls --lease-seconds 600");
    let [mut worker] = start(&cluster);
    let spare = cluster.spare_coordinator();
    wait_until("a task to be done", || cluster.ask("status 1")["tasks"]["done"] != 0);
    cluster.coordinator.stop("KILL");
    assert_eq!(cluster.table(), *CLEAN_TABLE);
    assert_eq!(cluster.ask("status 1")["tasks"]["total"], worker.log().matches("computing").count());

    cluster.restart();
    // Its connections stay open and say nothing, and it may hold the writers' lock.
    spare.signal("STOP");
    cluster.admin(&format!("submit {SMALL_JOB} --tolerance 0.1 --wait")).expect(0, "job 2 done");
    worker.stop("TERM").expect(0, "");
}

#[test]
fn a_task_that_keeps_failing_stops_its_job_until_a_retry() {
    let cluster = Cluster::new(30);
    cluster.admin(&format!("submit {SMALL_JOB}")).expect(0, "");
    let broken = Puppet::join(&cluster, 1);
    for _ in 0..3 {
        broken.fail(&broken.lease().unwrap(), "no luck");
    }
    cluster.admin("status 1 --watch").expect(1, "(try 3 of 3): no luck");

    let _worker = cluster.worker("");
    assert_eq!(cluster.ask("retry 1")["error"], serde_json::Value::Null);
    assert_eq!(cluster.table()["rows"].as_array().unwrap().len(), 3);
    cluster.admin("retry 1").expect(0, "is done, and needs no retry");
}
