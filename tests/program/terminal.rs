//! The command line as a person meets it: on a terminal, in a log, and at Ctrl-C.

use std::process::Command;

use crate::harness::{Cluster, Process, Sandbox};
use crate::{ENDLESS_JOB, SMALL_JOB};

/// Takes more than an hour, and little to plan. No test waits for it.
const LONG_JOB: &str = "--from 1e17 --to 2e17 --memory 1G --height 4e10";

/// What a command shows on a terminal.
fn on_terminal(sandbox: &Sandbox, environment: &str, line: &str) -> String {
    let line = format!("TERM=xterm {environment} '{}' {line}", env!("CARGO_BIN_EXE_psibound"));
    let mut script = Command::new("script");
    script.args(["-qec", &line, "/dev/null"]).current_dir(sandbox.path(".")).env_clear();
    Process::start(script.stdin(std::process::Stdio::null())).wait().expect(0, "").stdout
}

#[test]
fn help_has_examples_and_no_colour_on_request() {
    let sandbox = Sandbox::new();
    assert!(on_terminal(&sandbox, "", "run --help").contains('\x1b'));
    let plain = on_terminal(&sandbox, "NO_COLOR=1", "run --help");
    assert!(!plain.contains('\x1b') && plain.contains("psibound run --to 1e12"), "{plain}");
}

#[test]
fn completions_and_the_manual_know_the_commands() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(sandbox.run(&format!("completions {shell}")).expect(0, "").stdout.contains("sieve-below"));
    }
    let page = sandbox.run("man").expect(0, "").stdout;
    assert!(page.contains(".SS \"psibound zeros list\"") && page.contains(r"\-\-sieve\-below"), "{page}");
}

#[test]
fn a_long_job_says_so_before_it_starts() {
    let sandbox = Sandbox::new();
    let mut run = sandbox.start(&format!("run {LONG_JOB} --threads 1"));
    run.wait_for_log("on 1 thread");
    assert!(!run.stop("INT").expect(1, "to resume").stderr.contains(['\x1b', '\r']));

    let cluster = Cluster::new(30);
    assert_eq!(cluster.admin(&format!("submit {LONG_JOB}")).expect(0, "core-hours").stdout, "1\n");
    assert_eq!(cluster.admin(&format!("submit {SMALL_JOB}")).expect(0, "").stderr, "");
}

#[test]
fn ctrl_c_leaves_a_cluster_job_and_says_how_to_follow_it() {
    let cluster = Cluster::new(30);
    for line in [&format!("submit {ENDLESS_JOB} --wait"), "status 1 --watch"] {
        let mut watcher = cluster.start(&format!("{line} --access keys/admin.toml"));
        watcher.wait_for_log("job 1 queued");
        watcher.stop("INT").expect(1, "`psibound status 1 --watch`");
    }
    assert_eq!(cluster.ask("status 1")["state"], "queued");
}

#[test]
fn text_from_a_file_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("c.json"), r#"{"format": 1, "\u001b[2J": 0}"#).unwrap();
    assert!(!sandbox.run("table c.json").expect(1, r"\u{1b}[2J").stderr.contains('\x1b'));
}
