//! `scripts/record`, mostly on a job of one task that is to be audited. One worker alone cannot finish that.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::harness::{Cluster, Process, Sandbox, wait_until};

const PARTIAL: &str = "record/partial.json";

fn checkout() -> Sandbox {
    checkout_of("--from 100 --to 200 --audit 1")
}

/// A checkout whose run has not begun.
fn checkout_of(job: &str) -> Sandbox {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::new(30));
    ["scripts", "record"].iter().for_each(|name| fs::create_dir(sandbox.path(name)).unwrap());
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/record"), sandbox.path("scripts/record")).unwrap();
    cluster.admin(&format!("submit {job}")).expect(0, "");
    cluster.admin("certificate 1 --output c.json").expect(0, "0 of ");
    fs::copy(cluster.path("c.json"), sandbox.path(PARTIAL)).unwrap();
    sandbox
}

/// The script. It is asked to stop if a test fails, since it would leave its cluster running if it were killed.
struct Run(Process);

impl Drop for Run {
    fn drop(&mut self) {
        if std::thread::panicking() && self.0.is_running() {
            self.0.stop("TERM");
        }
    }
}

fn record(checkout: &Sandbox, workers: u32) -> Run {
    let mut command = Command::new("sh");
    command.arg(checkout.path("scripts/record")).arg(workers.to_string()).env_clear();
    command.env("PATH", std::env::var_os("PATH").unwrap()).env("PSIBOUND", env!("CARGO_BIN_EXE_psibound"));
    Run(Process::start(&mut command))
}

fn is_audited(checkout: &Sandbox) -> bool {
    let certificate: Value = fs::read_to_string(checkout.path(PARTIAL)).unwrap().parse().unwrap();
    certificate["tasks"][0]["audited_by"].is_string()
}

/// Stops the run once its outcome awaits the audit.
fn compute_once(checkout: &Sandbox) {
    let mut run = record(checkout, 1);
    wait_until("the outcome", || {
        let status = checkout.run("status 1 --access target/record/access/admin.toml");
        status.stdout.contains("an audit needs a second worker")
    });
    run.0.stop("TERM").expect(1, "0 of 1 tasks");
    assert!(!is_audited(checkout));
}

#[test]
fn an_outcome_that_awaits_its_audit_outlasts_a_restart() {
    let checkout = checkout();
    compute_once(&checkout);
    record(&checkout, 1).0.wait().expect(0, "");
    assert!(is_audited(&checkout));
}

#[test]
fn the_run_goes_on_until_its_last_worker_is_drained() {
    // No worker has the memory for this job's one task, so both stay idle.
    let checkout = checkout_of("--from 1e15 --to 2e15 --height 1e9 --tolerance 0.001 --memory 64G");
    let admin = |command: &str| checkout.run(&format!("{command} --access target/record/access/admin.toml"));
    let connected = || admin("workers").stdout.matches("idle").count();
    let mut run = record(&checkout, 2);
    wait_until("both workers", || connected() == 2);
    admin("drain 1").expect(0, "");
    run.0.wait_for_log("A worker has left");
    assert_eq!(connected(), 1);
    admin("drain 2").expect(0, "");
    run.0.wait().expect(0, "All workers have left");
}

#[test]
fn the_work_of_two_machines_is_merged_whichever_has_done_more() {
    let (ahead, behind) = (checkout(), checkout());
    record(&ahead, 2).0.wait().expect(0, "");
    compute_once(&behind);
    let files = [&ahead, &behind].map(|checkout| fs::read(checkout.path(PARTIAL)).unwrap());
    for (checkout, theirs) in [&behind, &ahead].into_iter().zip(files) {
        fs::write(checkout.path(PARTIAL), theirs).unwrap();
        record(checkout, 1).0.wait().expect(0, "");
        let log = fs::read_to_string(checkout.path("target/record/worker-1.log")).unwrap();
        assert!(is_audited(checkout) && !log.contains("computing"), "{log}");
    }
}

#[test]
fn a_missing_certificate_and_the_database_of_another_job_are_refused() {
    let (checkout, next) = (checkout(), checkout_of("--from 100 --to 300 --audit 1"));
    compute_once(&checkout);
    fs::rename(next.path(PARTIAL), checkout.path(PARTIAL)).unwrap();
    let given = fs::read(checkout.path(PARTIAL)).unwrap();
    record(&checkout, 1).0.wait().expect(2, "holds another job");
    assert!(fs::read(checkout.path(PARTIAL)).unwrap() == given);
    record(&next, 1).0.wait().expect(2, "partial.json is missing");
}
