//! `scripts/record`, on a job of one task that is to be audited. One worker alone cannot finish that.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::harness::{Cluster, Process, Sandbox, wait_until};

const PARTIAL: &str = "record/partial.json";

/// A checkout whose run has not begun.
fn checkout() -> Sandbox {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::new(30));
    ["scripts", "record"].iter().for_each(|name| fs::create_dir(sandbox.path(name)).unwrap());
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/record"), sandbox.path("scripts/record")).unwrap();
    cluster.admin("submit --from 100 --to 200 --audit 1").expect(0, "");
    cluster.admin("certificate 1 --output c.json").expect(0, "0 of 1 tasks");
    fs::copy(cluster.path("c.json"), sandbox.path(PARTIAL)).unwrap();
    sandbox
}

fn record(checkout: &Sandbox, workers: u32) -> Process {
    let mut command = Command::new("sh");
    command.arg(checkout.path("scripts/record")).arg(workers.to_string()).env_clear();
    command.env("PATH", std::env::var_os("PATH").unwrap()).env("PSIBOUND", env!("CARGO_BIN_EXE_psibound"));
    Process::start(&mut command)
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
    run.stop("TERM").expect(1, "0 of 1 tasks");
    assert!(!is_audited(checkout));
}

#[test]
fn an_outcome_that_awaits_its_audit_outlasts_a_restart() {
    let checkout = checkout();
    compute_once(&checkout);
    record(&checkout, 1).wait().expect(0, "");
    assert!(is_audited(&checkout));
}

#[test]
fn the_work_of_two_machines_is_merged_whichever_has_done_more() {
    let (ahead, behind) = (checkout(), checkout());
    record(&ahead, 2).wait().expect(0, "");
    compute_once(&behind);
    let files = [&ahead, &behind].map(|checkout| fs::read(checkout.path(PARTIAL)).unwrap());
    for (checkout, theirs) in [&behind, &ahead].into_iter().zip(files) {
        fs::write(checkout.path(PARTIAL), theirs).unwrap();
        record(checkout, 1).wait().expect(0, "");
        let log = fs::read_to_string(checkout.path("target/record/worker-1.log")).unwrap();
        assert!(is_audited(checkout) && !log.contains("computing"), "{log}");
    }
}
