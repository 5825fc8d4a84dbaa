//! Finds out which commit is being built, so that each outcome can name it.

use std::path::Path;
use std::process::Command;

/// All that can change an outcome.
const SOURCES: [&str; 6] =
    ["../math", "../tabular", "../worker", "../zero-files", "../Cargo.toml", "../Cargo.lock"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // An unpacked crate may lie inside someone else's repository.
    let revision = if Path::new("Cargo.toml.orig").exists() { of_package() } else { of_checkout() };
    if let Some(revision) = revision {
        println!("cargo::rustc-env=PSIBOUND_REVISION={revision}");
    }
}

fn of_package() -> Option<String> {
    let text = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    Some(name(text.split_once("\"sha1\": \"")?.1.get(..12)?, text.contains("\"dirty\": true")))
}

fn of_checkout() -> Option<String> {
    git(&["ls-files", "--error-unmatch", "build.rs"])?;
    // A commit alone triggers no build. The name then stays true, since these files are still what it says.
    for path in SOURCES {
        println!("cargo::rerun-if-changed={path}");
    }
    let changes = git(&[&["--no-optional-locks", "status", "--porcelain", "--"][..], &SOURCES].concat())?;
    Some(name(&git(&["rev-parse", "--short=12", "HEAD"])?, !changes.is_empty()))
}

fn name(commit: &str, has_changes: bool) -> String {
    format!("{commit}{}", if has_changes { "+changes" } else { "" })
}

fn git(arguments: &[&str]) -> Option<String> {
    // `scripts/wheel` builds a copy of the checkout, which lacks its history.
    let folder = std::env::var_os("PSIBOUND_CHECKOUT").map_or(".".into(), |it| Path::new(&it).join("worker"));
    let output = Command::new("git")
        .current_dir(folder)
        .args(arguments)
        .output()
        .ok()
        .filter(|it| it.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().into())
}
