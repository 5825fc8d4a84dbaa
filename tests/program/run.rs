//! `run` and `plan`: one machine, no set-up.

use serde_json::Value;

use crate::harness::{Process, Sandbox, wait_until};
use crate::{CLEAN_TABLE, ENDLESS_JOB, JOB, SMALL_JOB};

/// Starts job 1 on one thread, and waits for its first row.
fn under_way(sandbox: &Sandbox, job: &str) -> Process {
    let mut run = sandbox.start(&format!("run {job} --threads 1"));
    run.wait_for_log("job 1 in sqlite://psibound.db");
    wait_until("a row", || sandbox.json("table 1")["rows"][0].is_object());
    run
}

#[test]
fn a_killed_run_resumes() {
    let sandbox = Sandbox::new();
    under_way(&sandbox, JOB).stop("KILL");
    sandbox.run("table 1").expect(0, "unfinished");

    let again = format!("run {JOB} --format json");
    assert_eq!(sandbox.run(&again).expect(0, "resuming").json(), *CLEAN_TABLE);
    assert_eq!(sandbox.run(&again).expect(0, "already done").json(), *CLEAN_TABLE);
}

#[test]
fn an_interrupted_run_waits_while_another_job_runs() {
    let sandbox = Sandbox::new();
    let mut run = under_way(&sandbox, ENDLESS_JOB);
    run.wait_for_log("ETA");
    assert_eq!(run.stop("INT").expect(1, "again to resume").stdout, "");

    let before = sandbox.json("table 1");
    sandbox.run(&format!("run {SMALL_JOB}")).expect(0, "job 2 in");
    assert_eq!(sandbox.json("table 1"), before);
    sandbox.start(&format!("run {ENDLESS_JOB}")).wait_for_log("resuming");
}

#[test]
fn text_is_json_rounded_safely() {
    let sandbox = Sandbox::new();
    let text = sandbox.run(&format!("run {SMALL_JOB}")).expect(0, "").stdout;
    let json = sandbox.json("table 1");
    let rows = json["rows"].as_array().unwrap();
    let lines: Vec<_> = text.lines().filter(|line| line.contains(" sieve ")).collect();
    assert_eq!((lines.len(), rows.len()), (3, 3));
    for (line, row) in lines.into_iter().zip(rows) {
        let cells: Vec<_> = line.split_whitespace().collect();
        let exact = cells[..3].iter().map(|&cell| if cell == "10⁴" { "10000" } else { cell });
        assert_eq!([&row["from"], &row["to"], &row["method"]], Vec::from_iter(exact)[..]);
        let directions = [("lower", -1.0), ("min_at_most", 1.0), ("max_at_least", -1.0), ("upper", 1.0)];
        for (cell, (name, direction)) in cells[3..].iter().zip(directions) {
            let slack = direction * (cell.parse::<f64>().unwrap() - row["psi"][name].as_f64().unwrap());
            assert!((0.0..1.1e-6).contains(&slack), "{name} in {line}");
        }
    }
}

#[test]
fn a_row_that_misses_the_tolerance_says_so() {
    let ended =
        Sandbox::new().run("run --to 100 --tolerance 1e-12").expect(0, "1 of 1 rows miss the tolerance");
    assert!(ended.stdout.contains("misses the tolerance\n"));
}

#[test]
fn the_plan_names_the_tables_rows_and_computes_nothing() {
    let sandbox = Sandbox::new();
    let names = |document: &Value| -> Vec<_> {
        let rows = document["rows"].as_array().unwrap();
        rows.iter().map(|row| ["from", "to", "method"].map(|field| row[field].clone())).collect()
    };
    assert_eq!(names(&sandbox.json(&format!("plan {JOB}"))), names(&CLEAN_TABLE));
    assert!(sandbox.is_empty());
}

#[test]
fn options_come_from_the_environment_too() {
    let (plain, portable) = (Sandbox::new(), Sandbox::new());
    let variables = [("TO", "1e6"), ("FORMAT", "json"), ("SIMD", "portable"), ("DB", "sqlite://other.db")];
    let mut command = portable.command("run");
    command.envs(variables.map(|(name, value)| (format!("PSIBOUND_{name}"), value)));
    assert_eq!(Process::start(&mut command).wait().json(), plain.json("run --to 1e6"));
    assert!(portable.path("other.db").exists());

    let mut command = plain.command("plan --to 1e4");
    Process::start(command.env("PSIBOUND_NO_CALIBRATION", "1")).wait().expect(0, "");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Sandbox::new().command(&format!("plan {SMALL_JOB}")).stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
