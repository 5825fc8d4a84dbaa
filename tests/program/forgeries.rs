//! A false certificate is refused by whatever reads it, and what it only claims counts for nothing.

use psibound_proof::{Certificate, Plan};
use serde_json::{Value, json};

use crate::harness::{Backend, Cluster, Sandbox};

const JOB: &str = "--from 1e7 --to 4e7 --sieve-below 1e7 --tolerance 0.02";

/// Writes `name`: a copy of `true.json` with its plan and outcomes changed, and all else mended.
fn forge(sandbox: &Sandbox, name: &str, change: impl FnOnce(&mut Value, &mut Value)) {
    let honest = Certificate::read(&sandbox.path("true.json")).unwrap();
    let (mut plan, mut outcomes) = (json!(honest.plan()), json!(honest.outcomes()));
    change(&mut plan, &mut outcomes);
    let plan: Plan = serde_json::from_value(plan).unwrap();
    sandbox.write(
        name,
        Certificate::new(&plan, &serde_json::from_value::<Vec<_>>(outcomes).unwrap()).unwrap().to_json(),
    );
}

/// Lowers the upper peaks of the lowest band's last row, and drops the witness that would give that away.
fn lower(outcomes: &mut Value, by: f64) {
    let share = &mut outcomes[0]["band"]["rows"][1][1];
    share["peaks"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|peak| *peak = json!(peak.as_f64().unwrap() - by));
    share["witness"] = Value::Null;
}

#[test]
fn every_reader_refuses_a_gross_forgery() {
    let sandbox = Sandbox::new();
    sandbox.json(&format!("run {JOB} --certificate true.json"));
    forge(&sandbox, "false.json", |_, outcomes| lower(outcomes, 0.06));
    for line in [
        "verify false.json",
        "table false.json",
        "plot false.json",
        "plot 1 --overlay false.json",
        "import false.json --db new.db",
        "merge false.json false.json",
        "bound psi --at 3e7 --certificate false.json",
    ] {
        sandbox.run(line).expect(1, "false.json is rejected: it is false");
    }
    assert!(!sandbox.path("new.db").exists());

    let verdict = sandbox.run("verify true.json --recompute 1").expect(0, "").stdout;
    assert!(
        verdict.starts_with("The certificate is valid. 1 of its 1 finished tasks were recomputed.\n"),
        "{verdict}"
    );
    sandbox.json("run --from 2e10 --to 3e10 --height 1e5 --certificate far.json");
    for format in ["text", "json", "latex", "lean"] {
        let answer = sandbox.run(&format!("bound psi --at 3e10 --certificate far.json --format {format}"));
        assert!(answer.stdout.contains("0 of its 1 finished tasks were recomputed"), "{answer:?}");
    }
    sandbox.run("table true.json").expect(0, "0 of its 1 finished tasks were recomputed");
}

#[test]
fn a_contradiction_stops_an_import_and_a_merge_and_names_the_files() {
    for backend in Backend::BOTH {
        let cluster = Cluster::on(backend, "");
        cluster.json(&format!("run {JOB} --certificate true.json"));
        // Too little for the low zeros to tell, and on other rows than the next job's.
        forge(&cluster, "false.json", |_, outcomes| lower(outcomes, 0.012));
        cluster.json("run --from 2e7 --to 4e7 --sieve-below 1e8 --db other.db --certificate sieved.json");
        cluster.run("merge true.json false.json").expect(1, "true.json and false.json contradict each other");
        cluster.run("merge sieved.json false.json").expect(1, "the remainder of ψ reaches");
        cluster.run("import false.json --db other.db").expect(1, "false.json contradicts job 1");

        cluster.admin("import false.json").expect(0, "0 of them were recomputed");
        cluster.admin("table 1").expect(0, "come from false.json");
        cluster.admin(&format!("submit {JOB} --wait")).expect(0, "reused");
        cluster.admin("submit --to 1e3").expect(0, "");
        cluster
            .admin("import true.json")
            .expect(1, "true.json contradicts job 2, which has outcomes from false.json");
        assert_eq!(cluster.ask("delete 1"), json!({ "deleted": 1, "drawn_on_by": [2] }));
        cluster.admin("delete 1").expect(2, "there is no job 1");
        assert_eq!(cluster.ask("delete 2")["drawn_on_by"], json!([]));
        assert_eq!(cluster.ask("import true.json")["id"], 4);
    }
}

#[test]
fn an_audit_that_a_file_only_claims_is_done_here() {
    let sandbox = Sandbox::new();
    let truth = sandbox.json(&format!("run {JOB} --certificate true.json"));
    let claims_audits = |plan: &mut Value| plan["job"]["audit"] = json!(1.0);
    forge(&sandbox, "vain.json", |plan, _| claims_audits(plan));
    forge(&sandbox, "false.json", |plan, outcomes| {
        claims_audits(plan);
        lower(outcomes, 0.002);
    });
    // The first job is the imported one itself, and the second draws on it.
    for (job, db) in [(JOB.into(), "same.db"), (format!("{JOB} --task-length 200s"), "later.db")] {
        sandbox.json(&format!("import false.json --db {db}"));
        let ended = sandbox.run(&format!("run {job} --audit 1 --db {db} --format json"));
        assert_eq!(ended.expect(0, "false as it came from false.json").json(), truth);
    }
    sandbox.run("table 1 --db later.db").expect(0, "this is 0 of its 2 rows");

    sandbox.json("import vain.json --db vain.db");
    let run = format!("run {JOB} --audit 1 --db vain.db");
    sandbox.run(&run).expect(0, "audited here first").expect(0, "1 of those were recomputed here");
    sandbox.run(&run).expect(0, "already done");
}

#[test]
#[ignore = "reads a forged certificate from the folder PSIBOUND_REFERENCE"]
fn halved_peaks_are_refused_without_recomputing() {
    let file = format!("{}/cases/forged-halved.json", std::env::var("PSIBOUND_REFERENCE").unwrap());
    for command in
        ["verify", "import", &format!("merge {file}"), "bound psi --from 4e8 --to 6e8 --certificate"]
    {
        Sandbox::new().run(&format!("{command} {file}")).expect(1, "it is false");
    }
}
