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
    audited.expect(0, "1 of its 1 imported or reused outcomes are audited here first");
}

#[test]
fn plan_and_run_say_why_stored_work_is_passed_over() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("run --to 2e6 {OPTIONS}")).expect(0, "");
    assert_eq!(sandbox.json(&format!("plan --to 4e6 {OPTIONS}"))["passed_over"], serde_json::json!([]));
    sandbox.run(&format!("plan --to 2e6 {OPTIONS} --engine float")).expect(0, "jobs that differ in --engine");
    let (other, reason) = (format!("--to 2e6 {OPTIONS} --ratio 1.5"), "weights are for other rows");
    assert!(sandbox.run(&format!("plan {other}")).expect(0, "").stdout.contains(reason));
    sandbox.run(&format!("run {other}")).expect(0, "passed over 1 of the stored tasks").expect(0, reason);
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

#[test]
fn a_higher_job_draws_on_a_lower_and_both_plan_and_status_say_what_that_saves() {
    let (cluster, job) =
        (Cluster::new(30), "--from 1e9 --to 4e9 --sieve-below 1e6 --memory 38M --tolerance 0.01");
    let _worker = cluster.worker("");
    cluster.admin(&format!("submit {job} --height 2e6 --wait")).expect(0, "");
    let plan = format!("plan {job} --height 2.5e6 --no-calibration");
    let [alone, drawing] =
        [Sandbox::new().json(&plan), cluster.ask(&plan)].map(|plan| plan["totals"].clone());
    let hours = |totals: &serde_json::Value, name: &str| totals[name].as_f64().unwrap();
    assert!(
        alone["tasks_reused"] == 0 && hours(&drawing, "core_hours") < 0.9 * hours(&alone, "core_hours"),
        "{drawing}"
    );

    cluster.admin(&format!("submit {job} --height 2.5e6 --wait")).expect(0, "which saves about");
    let status = cluster.ask("status 2");
    assert_eq!(status["tasks"]["reused"], drawing["tasks_reused"]);
    assert!(
        (hours(&status, "core_seconds_reused") / 3600.0 / hours(&drawing, "core_hours_reused") - 1.0).abs()
            < 1e-9
    );
}

#[test]
fn merged_work_keeps_its_origin_through_a_database() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("run --to 2e6 {OPTIONS} --db a.db --certificate a.json")).expect(0, "");
    sandbox.run("run --from 2e6 --to 4e6 --sieve-below 1e6 --db b.db --certificate b.json").expect(0, "");
    sandbox.run("merge a.json b.json -o c.json").expect(0, "tasks are done");
    assert_eq!(sandbox.json("verify c.json --recompute 9")["complete"], true);
    sandbox.run("import c.json").expect(0, "");
    let stored = sandbox.run("certificate 1").expect(0, "").stdout;
    assert!(stored.contains("a.json, written by") && stored.contains("b.json, written by"));
    assert_eq!(sandbox.json("table 1")["statements"][0]["to"], "4000000");
    sandbox.run("plan --from 2e6 --to 4e6 --sieve-below 1e6 --db b.db").expect(0, "");

    sandbox.run("run --to 1e4 --db d.db --certificate d.json").expect(0, "");
    sandbox.run("merge a.json d.json").expect(0, "it has 2 parts");
    sandbox.run("merge a.json").expect(2, "");
}

#[test]
fn what_a_task_took_stays_with_it_through_audits_and_both_databases() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("run --to 2e6 {OPTIONS} --audit 1 --certificate c.json")).expect(0, "");
    let accounts = |text: &str| {
        let file: serde_json::Value = text.parse().unwrap();
        file["tasks"].as_array().unwrap().iter().map(|task| task["provenance"].clone()).collect::<Vec<_>>()
    };
    let text = fs::read_to_string(sandbox.path("c.json")).unwrap();
    let (own, cost) = (accounts(&text), sandbox.json("verify c.json")["cost"].clone());
    for (name, total) in [("cpu_seconds", "core_hours"), ("audit_cpu_seconds", "audit_core_hours")] {
        let seconds: f64 = own.iter().map(|account| account[name].as_f64().unwrap()).sum();
        assert!(seconds > 0.0 && (cost[total].as_f64().unwrap() * 3600.0 - seconds).abs() < 1e-9, "{cost}");
    }

    let cluster = Cluster::on(Backend::Postgres, "");
    fs::write(cluster.path("c.json"), &text).unwrap();
    cluster.admin("import c.json").expect(0, "");
    assert_eq!(accounts(&cluster.admin("certificate 1").expect(0, "").stdout), own);

    sandbox.run("verify c.json --task 1 --record d.json").expect(0, "");
    let again = accounts(&fs::read_to_string(sandbox.path("d.json")).unwrap());
    assert!(
        again[0] == own[0] && again[1]["audit_cpu_seconds"].as_f64() > own[1]["audit_cpu_seconds"].as_f64()
    );

    let mut forged: serde_json::Value = text.parse().unwrap();
    forged["tasks"][0]["provenance"]["cpu_seconds"] = (-1).into();
    fs::write(sandbox.path("e.json"), forged.to_string()).unwrap();
    sandbox.run("verify e.json").expect(1, "its provenance is impossible");
}
