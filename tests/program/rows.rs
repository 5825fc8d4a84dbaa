//! The ends of rows, in options and in a `--rows` file.

use std::fs;

use serde_json::json;

use crate::harness::Sandbox;

const PLAN: &str = "plan --no-calibration --format json";

#[test]
fn irrational_ends_are_rounded_outward_and_shown() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("rows"), "e^10,exp(11)\n").unwrap();
    for (ends, words) in [
        ("--from e^10 --to exp(11)", "--to exp(11) is rounded up to 59875"),
        ("--rows rows", "rounded e^10 down to 22026, exp(11) up to 59875"),
    ] {
        let rows = &sandbox.run(&format!("{PLAN} {ends}")).expect(0, words).json()["rows"];
        assert_eq!([&rows[0]["from"], &rows[0]["to"]], [&json!("22026"), &json!("59875")]);
    }
    let job = &sandbox.run(&format!("{PLAN} --from 10**10 --to 2^35-1e9 --height e^17")).json()["job"];
    assert_eq!([&job["to"], &job["height"]], [&json!("33359738368"), &json!(24_154_952)]);
    assert_eq!(sandbox.json("eval e^16 --height 1e5")["x"], "8886110.52050787263676302374");
}

#[test]
fn no_line_of_a_file_is_dropped_without_a_word() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("rows"), "My rows\n\nfrom,to\n2,100\n# 100,200\n200,300\n").unwrap();
    sandbox
        .run(&format!("{PLAN} --rows rows"))
        .expect(0, "rows: read 2 rows, and left out lines 1 and 5")
        .expect(0, "warning: rows, line 5: `# 100,200` is left out");
    fs::write(sandbox.path("rows"), "from,to\n2,100\n#REF!,200\n").unwrap();
    sandbox.run("run --rows rows").expect(2, "--rows rows: line 3: `#REF!`");
    assert!(!sandbox.path("psibound.db").exists());
}

#[test]
fn quotients_are_rounded_outward_and_a_huge_start_is_answered() {
    let sandbox = Sandbox::new();
    let plan = sandbox.run(&format!("{PLAN} --from 10^7/7 --to 10^(15/2) --sieve-below 1,000,000"));
    let job = &plan.expect(0, "--from 10^7/7 is rounded down to 1428571").json()["job"];
    assert_eq!([&job["from"], &job["to"]], [&json!("1428571"), &json!("31622777")]);
    for (start, used) in [("e^300", "e^300"), ("10^1000", "e^2302.585092"), ("e^1e9", "e^100000000")] {
        let answer = sandbox.json(&format!("bound theta --from {start}"));
        assert!(
            answer["from"] == used && answer["relative"]["upper"].as_f64().unwrap() < 1.0473e-12,
            "{answer}"
        );
    }
}
