//! A cluster in ordinary use.

use serde_json::json;

use crate::harness::{Backend, Cluster, Process, wait_until};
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
    assert_eq!(status["tasks"], json!({ "total": 3, "done": 0, "running": 0, "reused": 0, "audited": 0 }));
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
    for command in ["status 7", "status 7 --watch", "cancel 7", "retry 7", "table 7"] {
        cluster.admin(command).expect(2, "there is no job 7");
    }
    cluster.run("table 7 --db jobs.db").expect(2, "there is no job 7");
}

#[test]
fn a_drained_worker_leaves() {
    let (cluster, mut busy) = busy(2);
    let mut idle = cluster.worker("--memory 1M");
    idle.wait_for_log("joined");
    cluster.admin("drain 9").expect(2, "there is no worker 9");
    let name = cluster.ask("workers")["workers"][1]["name"].as_str().unwrap().to_owned();
    assert_eq!(cluster.ask(&format!("drain {name}")), json!({ "draining": [2] }));
    idle.wait().expect(0, "drained");

    cluster.admin("drain 1 --now").expect(0, "");
    assert_eq!(cluster.ask("status 1")["tasks"]["running"], 0);
    busy.wait().expect(0, "drained");
    assert_eq!(cluster.ask("workers"), json!({ "workers": [] }));
}

#[test]
fn a_worker_offers_what_its_slurm_job_has() {
    let cluster = Cluster::new(30);
    let end = std::time::SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() + 3600;
    let mut command = cluster.command("worker --access keys/worker.toml");
    command.envs([
        ("SLURM_CPUS_PER_TASK", "1"),
        ("SLURM_MEM_PER_CPU", "300"),
        ("SLURM_JOB_END_TIME", &end.to_string()),
    ]);
    let _worker = Process::start(&mut command);
    let offer = || cluster.ask("workers")["workers"][0].clone();
    wait_until("the worker to ask for a task", || offer()["seconds_left"].is_number());
    assert_eq!([&offer()["threads"], &offer()["memory"]], [1, 300 << 20]);
    assert!((3000.0..3600.0).contains(&offer()["seconds_left"].as_f64().unwrap()));
}

#[test]
fn run_and_table_work_on_a_postgres_that_a_coordinator_serves() {
    let cluster = Cluster::on(Backend::Postgres, "");
    let table = cluster.json(&format!("run {SMALL_JOB} --audit 1 --db {}", cluster.database));
    assert_eq!(table["rows"].as_array().unwrap().len(), 3);
    assert_eq!(cluster.table(), table);
    assert_eq!(cluster.json(&format!("table 1 --db {}", cluster.database)), table);
}
