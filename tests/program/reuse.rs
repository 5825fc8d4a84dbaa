//! Work that is done is not done again: not by a longer job, and not in another database.

use std::fs;

use crate::MIXED_JOB;
use crate::harness::{Backend, Cluster, Puppet, Sandbox};

/// One sieved row, and analytic ones from 1e6 that double.
const OPTIONS: &str = "--from 5e5 --sieve-below 1e6 --height 2e5 --memory 32M";

#[test]
fn a_longer_job_reuses_the_rows_of_a_shorter() {
    let sandbox = Sandbox::new();
    let shorter = sandbox.json(&format!("run --to 2e6 {OPTIONS}"));
    let longer = sandbox.run(&format!("run --to 4e6 {OPTIONS} --format json")).expect(0, "reused").json();
    let (shorter, longer) = (shorter["rows"].as_array().unwrap(), longer["rows"].as_array().unwrap());
    assert_eq!((&longer[..2], longer.len()), (&shorter[..], 3));

    let audited = sandbox.run(&format!("run --to 1e6 {OPTIONS} --audit 1")).expect(0, "job 3 in");
    assert!(!audited.stderr.contains("reused"));
}

#[test]
fn a_partial_certificate_resumes_in_another_database() {
    let job = MIXED_JOB;
    let clean = Sandbox::new().json(&format!("run {job}"));
    let first = Cluster::new(600);
    first.admin(&format!("submit {job}")).expect(0, "");
    let puppet = Puppet::join(&first, 1);
    for _ in 0..6 {
        let assignment = puppet.lease().unwrap();
        assert!(puppet.report(&assignment, &Puppet::compute(&assignment)));
    }
    let certificate = first.admin("certificate 1").expect(0, "").stdout;

    let alone = Sandbox::new();
    fs::write(alone.path("partial.json"), &certificate).unwrap();
    assert_eq!(alone.run("import partial.json").expect(0, "imported 6 of").stdout, "1\n");
    assert_eq!(alone.run(&format!("run {job} --format json")).expect(0, "reused 6 of").json(), clean);

    let second = Cluster::on(Backend::Postgres, "");
    fs::write(second.path("partial.json"), &certificate).unwrap();
    fs::write(second.path("cut.json"), &certificate[..certificate.len() / 2]).unwrap();
    second.admin("import cut.json").expect(1, "cut.json is rejected");
    assert_eq!(second.admin("import partial.json").expect(0, "imported 6 of").stdout, "1\n");
    let worker = second.worker("");
    assert_eq!(second.table(), clean);
    assert_eq!(second.ask("status 1")["tasks"]["total"], 6 + worker.log().matches("computing").count());
    second.admin(&format!("submit {job} --wait")).expect(0, "from earlier work");
}
