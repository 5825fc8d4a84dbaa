//! A cluster in ordinary use.

use serde_json::json;

use crate::harness::{Cluster, Process, wait_until};
use crate::{ENDLESS_JOB, SMALL_JOB};

/// A cluster whose one worker has finished some of a job that it will not finish.
fn busy(lease_seconds: u32) -> (Cluster, Process) {
    let cluster = Cluster::new(lease_seconds);
    cluster.admin(&format!("submit {ENDLESS_JOB}")).expect(0, "");
    let worker = cluster.worker("");
    wait_until("the worker to be under way", || {
        let status = cluster.ask("status 1");
        status["tasks"]["done"] != 0 && status["tasks"]["running"] == 1 && status["eta_seconds"].is_number()
    });
    (cluster, worker)
}

#[test]
fn a_job_waits_for_a_worker_and_says_why() {
    let cluster = Cluster::new(30);
    assert_eq!(cluster.ask(&format!("submit {SMALL_JOB}")), json!({ "id": 1 }));
    let status = cluster.ask("status 1");
    assert_eq!(status["state"], "queued");
    assert_eq!(status["tasks"], json!({ "total": 3, "done": 0, "running": 0 }));
    assert_eq!(status["waiting"], "no worker is connected");
    assert_eq!(cluster.ask("status"), json!({ "jobs": [status] }));

    let mut small = cluster.worker("--memory 1M");
    small.wait_for_log("joined");
    assert!(cluster.admin("status 1").stdout.contains("no worker offers more than 1M"));

    let _large = cluster.worker("");
    assert_eq!(cluster.table()["rows"].as_array().unwrap().len(), 3);
    assert!(!small.log().contains("computing"));
    assert_eq!(cluster.ask("status"), json!({ "jobs": [] }));
}

#[test]
fn a_cancelled_job_frees_its_worker_and_keeps_its_rows() {
    let (cluster, _worker) = busy(2);
    assert_eq!(cluster.ask("cancel 1")["state"], "cancelled");
    cluster.admin("status 1 --watch").expect(1, "job 1 cancelled");
    let table = cluster.admin("table 1 --format json").expect(0, "unfinished (cancelled)").json();
    assert!(!table["rows"].as_array().unwrap().is_empty());

    assert_eq!(cluster.admin(&format!("submit {SMALL_JOB} --wait")).expect(0, "job 2 done").stdout, "2\n");
    cluster.admin("cancel 2").expect(0, "had already ended");
    let jobs = &cluster.ask("jobs")["jobs"];
    assert_eq!([&jobs[0]["state"], &jobs[1]["state"]], ["cancelled", "done"]);
}

#[test]
fn a_terminated_worker_hands_back_its_task() {
    let (cluster, mut worker) = busy(3600);
    worker.stop("TERM").expect(0, "stopping");
    assert_eq!(cluster.ask("status 1")["tasks"]["running"], 0);
    assert_eq!(cluster.ask("workers"), json!({ "workers": [] }));
}

#[test]
fn a_worker_keeps_to_its_limits() {
    let mut cluster = Cluster::new(3600);
    cluster.worker("--idle-timeout 100ms").wait().expect(0, "idle timeout");

    cluster.admin(&format!("submit {ENDLESS_JOB}")).expect(0, "");
    cluster.worker("--time-limit 1s").wait().expect(0, "time limit");
    assert_eq!(cluster.ask("status 1")["tasks"]["running"], 0);

    cluster.coordinator.stop("TERM").expect(0, "");
    cluster.worker("--idle-timeout 1s").wait().expect(1, "no answer from the coordinator");
    cluster.admin("jobs").expect(1, "unavailable");
}

#[test]
fn a_served_database_can_be_read_but_not_served_again() {
    let cluster = Cluster::new(30);
    let _worker = cluster.worker("");
    cluster.admin(&format!("submit {SMALL_JOB}")).expect(0, "");
    assert_eq!(cluster.table(), cluster.json("table 1 --db sqlite://jobs.db"));

    cluster.run("coordinator --db sqlite://jobs.db --listen 127.0.0.1:0").expect(1, "another psibound");
    cluster.run(&format!("run {SMALL_JOB} --db sqlite://jobs.db")).expect(1, "another psibound");
}

#[test]
fn an_unknown_job_is_bad_input() {
    let cluster = Cluster::new(30);
    for command in ["status 7", "status 7 --watch", "cancel 7", "table 7"] {
        cluster.admin(command).expect(2, "there is no job 7");
    }
    cluster.run("table 7 --db jobs.db").expect(2, "there is no job 7");
}
