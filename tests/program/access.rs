//! Tokens: who may do what, and that they stay secret.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::SMALL_JOB;
use crate::harness::Cluster;

fn assert_cannot_administer(cluster: &Cluster, file: &str, reason: &str) {
    for command in
        [&format!("submit {SMALL_JOB}"), "status", "status 1", "jobs", "workers", "cancel 1", "table 1"]
    {
        cluster.run(&format!("{command} --access {file}")).expect(1, reason);
    }
    assert_eq!(cluster.ask("jobs"), json!({ "jobs": [] }));
}

#[test]
fn a_wrong_token_is_refused() {
    let cluster = Cluster::new(30);
    let file = format!("address = '{}'\ntoken = 'wrong'\n", cluster.access("admin", "address"));
    fs::write(cluster.path("wrong.toml"), file).unwrap();
    assert_cannot_administer(&cluster, "wrong.toml", "token is missing or wrong");
    cluster.run("worker --access wrong.toml").expect(1, "token is missing or wrong");
}

#[test]
fn a_workers_token_cannot_administer() {
    assert_cannot_administer(&Cluster::new(30), "keys/worker.toml", "cannot administer");
}

#[test]
fn tokens_are_private_and_outlive_a_restart() {
    let mut cluster = Cluster::new(30);
    let tokens = |cluster: &Cluster| ["worker", "admin"].map(|role| cluster.access(role, "token"));
    let before = tokens(&cluster);
    for file in ["keys/worker.toml", "keys/admin.toml"] {
        assert_eq!(fs::metadata(cluster.path(file)).unwrap().permissions().mode() & 0o777, 0o600);
    }

    let mut worker = cluster.worker("");
    cluster.admin(&format!("submit {SMALL_JOB} --wait")).expect(0, "");
    fs::write(cluster.path("broken.toml"), format!("token = {}", before[1])).unwrap();
    let broken = cluster.run("jobs --access broken.toml").expect(2, "not an access file");
    let coordinator = cluster.coordinator.stop("TERM").expect(0, "");
    assert!(coordinator.stdout.starts_with("psibound worker --access "));
    let said = format!("{broken:?} {coordinator:?} {:?}", worker.stop("TERM"));
    assert!(before.iter().all(|token| !said.contains(token)));

    cluster.restart();
    assert_eq!(tokens(&cluster), before);
}
