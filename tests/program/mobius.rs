//! M and m through the commands, a cluster and the dashboard.

use crate::harness::{Backend, Cluster, Sandbox};
use crate::monitoring::get;

const JOB: &str = "--function mobius --to 4e7 --sieve-below 1e7";

#[test]
fn a_run_is_verified_cited_exported_and_drawn() {
    let sandbox = Sandbox::new();
    let table = sandbox.json(&format!("run {JOB} --certificate c.json"));
    assert!(table["function"] == "mobius" && table["rows"][0]["psi"].is_null(), "{table}");
    assert!(
        table["statements"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| it["proved"] == true && it["to"] == "40000000")
    );
    assert_eq!(sandbox.json("verify c.json --recompute 99")["headlines"][2]["trusted"], 0.0);

    let said = |line: &str| sandbox.run(&format!("{line} --certificate c.json")).expect(0, "").stdout;
    assert!(said("bound mertens --at 1e4").starts_with("M(10⁴) = −23."));
    let sentence = said("bound mobius-over-n --from 3.5e7 --to 4e7 --digits 1");
    assert!(sentence.contains("/√x ≤ m(x) ≤ 0."), "{sentence}");
    assert!(said("bound mobius --from 33 --to 4e7 --format lean").contains("* Real.sqrt x ≤ mertens x ∧"));
    sandbox
        .run("run --function mobius --from 2e10 --to 3e10 --height 1e5 --db far.db --certificate far.json")
        .expect(0, "");
    sandbox.run("bound mobius-over-n --at 3e10 --certificate far.json --sources").says("mobius.md");
    sandbox.run("bound psi --at 4e10 --certificate c.json").expect(1, "family of M, and not that of ψ");
    sandbox.run("bound mobius --at 100").expect(0, "").stdout.find("rests on the sieve of psibound").unwrap();

    let shown = |line: &str| sandbox.run(line).expect(0, "").stdout;
    let heading = "from,to,method,mobius_lower,mobius_min_at_most,mobius_max_at_least,mobius_upper,mobius_over_n_lower,";
    assert!(shown("table 1 --format csv").starts_with(heading));
    assert!(shown("table 1 --format latex").starts_with(r"\begin{tabular}{rr|rr|rr}"));
    assert!(shown("table 1 --format lean").contains("|mertens x| ≤ 0.56"));
    sandbox.write("own.csv", shown("table 1 --format csv"));
    let picture = shown("plot c.json --overlay own.csv");
    assert!(picture.contains("M(x)/√x") && !picture.contains('ψ'));

    sandbox.json("run --to 1e4 --certificate psi.json");
    sandbox.run("merge c.json psi.json -o both.json").expect(2, "--function");
    sandbox.run("plot c.json --overlay psi.json").expect(2, "it bounds ψ");
}

#[test]
fn small_rows_have_witnesses() {
    let table = Sandbox::new().json("run --function mobius --to 1e7 --sieve-below 1e6");
    assert!(table["rows"].as_array().unwrap().iter().all(|row| row["within_tolerance"] == true), "{table}");
}

#[test]
fn a_job_for_psi_that_shared_a_pass_is_named_when_that_is_deleted() {
    let (sandbox, job) = (Sandbox::new(), "run --from 1e10 --to 2e10 --height 1e6 --memory 44M");
    sandbox.run(&format!("{job} --function mobius --also-psi")).expect(0, "");
    sandbox.run(&job.replace("44M", "34M")).expect(0, "reused");
    let said = sandbox.run("delete 1").expect(0, "");
    assert!([said.stdout, said.stderr].concat().contains("job 2 drew on it"));
}

#[test]
fn what_makes_no_sense_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("run {JOB} --smoothing logan"))
        .expect(2, "--smoothing logan is only for --function psi");
    sandbox.run("eval 1e7 --function mobius --smoothing logan").expect(2, "--smoothing logan");
    sandbox.run("eval 1e7 --function theta").expect(2, "--function theta");
    sandbox.run("run --function theta --to 100").expect(2, "psi, which also bounds θ");
    assert!(sandbox.is_empty());
    sandbox.run("zeros export --to 2000 -o zeros.txt").expect(0, "");
    sandbox.run(&format!("run {JOB} --zeros zeros.txt")).expect(2, "--zeros is only for --function psi");
}

/// M(7766842813)/√x is 0.570591.
#[test]
fn a_cluster_audits_a_claim_and_refutes_it_where_it_fails() {
    for backend in [Backend::Sqlite, Backend::Postgres] {
        let cluster = Cluster::on(backend, "--http 127.0.0.1:0");
        let _workers = [cluster.worker(""), cluster.worker("")];
        let job = "submit --function mobius --from 7e9 --to 8e9 --sieve-below 1e6 --audit 1 --wait --prove";
        cluster.admin(&format!("{job} 0.56")).expect(1, "|M/√x| ≤ 0.56 on its rows from 7e9 on is false");
        let example = &cluster.admin("table 1 --format json").expect(1, "near x = 77668").stdout;
        assert!(example.contains("\"value\": 0.56") || example.contains("\"value\": 0.570"), "{example}");
        cluster.admin(&format!("{job} 0.62")).expect(0, "is proved");
        assert!(cluster.admin("jobs").stdout.contains("M and m") && get(&cluster, "/").contains("M and m"));
        let page = get(&cluster, "/jobs/2");
        assert!(page.contains("M(x)/√x") && page.contains("m lower") && !page.contains('θ'), "{page}");
    }
}
