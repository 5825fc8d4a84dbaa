//! `merge` of certificates that were made with different options.

use serde_json::Value;

use crate::harness::Sandbox;

/// Each answer of `both.json` is at least as sharp as that of every part which has one.
fn assert_sharpest(sandbox: &Sandbox, parts: &[&str], questions: &[&str]) {
    for question in questions {
        let ask = |file: &str| sandbox.run(&format!("bound {question} --certificate {file} --format json"));
        let ends = |answer: &Value| ["lower", "upper"].map(|end| answer["relative"][end].as_f64().unwrap());
        let [lower, upper] = ends(&ask("both.json").expect(0, "").json());
        let answers: Vec<Value> =
            parts.iter().filter_map(|part| serde_json::from_str(&ask(part).stdout).ok()).collect();
        assert!(!answers.is_empty(), "{question}");
        for own in answers.iter().map(ends) {
            assert!(own[0] <= lower && upper <= own[1], "{question} of {parts:?}: {lower} {upper} {own:?}");
        }
    }
}

#[test]
fn a_job_with_any_other_option_merges_with_the_published_one() {
    let sandbox = Sandbox::new();
    sandbox.write("published.json", include_str!("../../results/certificate.json"));
    let options = "--from 4e9 --to 5e10 --sieve-below 1e9 --height 3e5 --ratio 3 --memory 64M";
    let others = "--smoothing logan --engine float --prove 3";
    sandbox.run(&format!("run {options} {others} --certificate mine.json")).expect(0, "");
    sandbox.run("merge mine.json published.json -o both.json").expect(0, "it has 2 parts");
    let questions = ["psi --at 2e10", "psi --from 2e10 --to 3e11", "theta --from 1e19 --self-contained"];
    assert_sharpest(&sandbox, &["mine.json", "published.json"], &questions);
    let grounds = sandbox.json("bound psi --at 2e10 --certificate both.json")["relies_on"].to_string();
    assert!(grounds.contains("rustfft_round_off"), "{grounds}");
    assert_eq!(
        sandbox.json("table both.json")["statements"],
        sandbox.json("table published.json")["statements"]
    );
}

#[test]
fn the_sharper_bound_wins_on_a_row_that_two_jobs_have() {
    for (family, function) in
        [("", "psi"), ("--function mobius", "mobius"), ("--modulus 4", "psi --modulus 4 --residue 3")]
    {
        let sandbox = Sandbox::new();
        let run = |name: &str, options: &str| {
            let files = format!("--db {name}.db --certificate {name}.json");
            sandbox.run(&format!("run {family} --sieve-below 1e6 {options} {files}")).expect(0, "");
        };
        // The job that goes higher is the looser one on the row that they share.
        run("a", "--from 1e10 --to 2e10 --height 3.2e6 --tolerance 0.01");
        run("b", "--from 1e10 --to 8e10 --height 4.8e6 --tolerance 0.3");
        run("c", "--from 8e10 --to 1e11 --height 1.6e6 --engine float");
        sandbox.run("merge a.json b.json c.json -o both.json").expect(0, "");
        let questions =
            ["--at 1.25e10", "--from 1e10 --to 2e10", "--from 1.5e10 --to 7.5e10", "--at 9.75e10"];
        let questions = questions.map(|range| format!("{function} {range}"));
        assert_sharpest(&sandbox, &["a.json", "b.json", "c.json"], &questions.each_ref().map(String::as_str));
        // No part has all of this range.
        sandbox
            .run(&format!("bound {function} --from 1.25e10 --to 1e11 --certificate both.json"))
            .expect(0, "");
        assert!(
            sandbox.run("plot both.json").expect(0, "").stdout.contains("from 10000000000 to 100000000000")
        );
    }
}

#[test]
fn every_part_is_verified_recorded_imported_and_protected() {
    let sandbox = Sandbox::new();
    sandbox.run("run --to 1000 --db a.db --certificate a.json").expect(0, "");
    sandbox.run("run --from 1000 --to 1e4 --sieve-below 1e6 --db b.db --certificate b.json").expect(0, "");
    sandbox.run("merge a.json b.json -o both.json").expect(0, "3 of its 3 tasks");
    let statement = &sandbox.json("table both.json")["statements"][0];
    assert_eq!([&statement["from"], &statement["to"]], ["11", "10000"]);
    sandbox.run("merge both.json b.json").expect(0, "it has 2 parts");

    let verdict = sandbox.json("verify both.json --task 2 --record both.json");
    assert_eq!([&verdict["recomputed"][0], &verdict["beside"][0]["recomputed"][0]], [2, 2]);
    assert_eq!(sandbox.json("verify both.json")["beside"][0]["audited"][0], 2);
    assert_eq!(sandbox.json("verify both.json --recompute 1")["recomputed"].as_array().unwrap().len(), 2);
    assert_eq!(sandbox.run("import both.json").expect(0, "").stdout, "1\n2\n");
    sandbox.run("certificate 1 -o both.json").expect(2, "holds work that the new one does not");

    let mut forged: Value = serde_json::from_slice(&sandbox.read("both.json")).unwrap();
    forged["beside"][0]["table"]["rows"][0]["psi"]["upper"] = 0.5.into();
    sandbox.write("forged.json", forged.to_string());
    sandbox.run("verify forged.json").expect(1, "beside[0]");
}
