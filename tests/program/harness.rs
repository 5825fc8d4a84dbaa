//! Runs `psibound` in a folder of its own, and waits for what it does.

use std::fs::{self, File};
use std::ops::Deref;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

/// Only a test that hangs gets this far.
const PATIENCE: Duration = Duration::from_secs(300);

/// Calls `look` until it finds something.
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}

/// An empty working directory. Command lines are split at spaces.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn is_empty(&self) -> bool {
        fs::read_dir(&self.0).unwrap().next().is_none()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_psibound"));
        command.args(line.split_whitespace()).current_dir(&self.0).env_clear();
        command
    }

    pub fn start(&self, line: &str) -> Process {
        Process::start(&mut self.command(line))
    }

    pub fn run(&self, line: &str) -> Ended {
        self.start(line).wait()
    }

    /// The result of a command that must succeed.
    pub fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --format json")).json()
    }
}

/// A running `psibound`, killed when dropped.
pub struct Process {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let open = |file: &NamedTempFile| File::create(file).unwrap();
        let child = command.stdout(open(&stdout)).stderr(open(&stderr)).spawn().unwrap();
        Self { child, stdout, stderr }
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stderr).unwrap()).into()
    }

    pub fn wait_for_log(&mut self, words: &str) {
        wait_until(words, || {
            let (has_ended, log) = (self.child.try_wait().unwrap().is_some(), self.log());
            assert!(log.contains(words) || !has_ended, "it ended without saying {words:?}:\n{log}");
            log.contains(words)
        });
    }

    /// Sends the signal of this name, such as `TERM`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn wait(&mut self) -> Ended {
        let code = wait_for("a process to end", || self.child.try_wait().unwrap()).code();
        Ended { code, stdout: fs::read_to_string(&self.stdout).unwrap(), stderr: self.log() }
    }

    pub fn stop(&mut self, signal: &str) -> Ended {
        self.signal(signal);
        self.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[derive(Debug)]
pub struct Ended {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    /// Asserts the exit code, and that standard error has these words.
    #[track_caller]
    pub fn expect(self, code: i32, words: &str) -> Self {
        assert!(
            self.code == Some(code) && self.stderr.contains(words),
            "expected {code}, {words:?}: {self:#?}"
        );
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.expect(0, "").stdout).unwrap()
    }
}

/// A sandbox with a coordinator, whose access files are in `keys`.
pub struct Cluster {
    pub coordinator: Process,
    sandbox: Sandbox,
    lease_seconds: u32,
}

impl Cluster {
    pub fn new(lease_seconds: u32) -> Self {
        let sandbox = Sandbox::new();
        Self { coordinator: coordinator(&sandbox, "127.0.0.1:0", lease_seconds), sandbox, lease_seconds }
    }

    /// Starts another coordinator where the last one was.
    pub fn restart(&mut self) {
        let address = self.access("worker", "address");
        self.coordinator =
            coordinator(&self.sandbox, address.trim_start_matches("http://"), self.lease_seconds);
    }

    /// A field of a role's access file.
    pub fn access(&self, role: &str, field: &str) -> String {
        let file = fs::read_to_string(self.path(&format!("keys/{role}.toml"))).unwrap();
        file.lines().find(|line| line.starts_with(field)).unwrap().split('"').nth(1).unwrap().into()
    }

    pub fn worker(&self, options: &str) -> Process {
        self.start(&format!("worker --access keys/worker.toml --threads 1 {options}"))
    }

    pub fn admin(&self, line: &str) -> Ended {
        self.run(&format!("{line} --access keys/admin.toml"))
    }

    pub fn ask(&self, line: &str) -> Value {
        self.admin(&format!("{line} --format json")).json()
    }

    /// Waits for job 1 to be done, and returns its table.
    pub fn table(&self) -> Value {
        assert_eq!(self.ask("status 1 --watch")["state"], "done");
        self.ask("table 1")
    }
}

impl Deref for Cluster {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.sandbox
    }
}

fn coordinator(sandbox: &Sandbox, listen: &str, lease_seconds: u32) -> Process {
    let options = format!("--listen {listen} --lease-seconds {lease_seconds}");
    let mut process =
        sandbox.start(&format!("coordinator --db sqlite://jobs.db --access-dir keys {options}"));
    process.wait_for_log("serving");
    process
}
