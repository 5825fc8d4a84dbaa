//! Runs `psibound` in a folder of its own, and waits for what it does.

mod cluster;
mod puppet;
mod relay;
mod sqlite;

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

pub use cluster::{Backend, Cluster};
pub use puppet::{Puppet, falsify, introduction};
pub use relay::Relay;
use serde_json::Value;
pub use sqlite::sql;
use tempfile::{NamedTempFile, TempDir};

/// Only a test that hangs gets this far.
pub const PATIENCE: Duration = Duration::from_secs(300);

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

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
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

    /// Starts it through a program that then becomes it, such as `nohup`.
    pub fn start_through(&self, wrapper: &str, line: &str) -> Process {
        let mut words = wrapper.split_whitespace();
        let mut command = Command::new(words.next().unwrap());
        command.args(words).arg(env!("CARGO_BIN_EXE_psibound")).args(line.split_whitespace());
        Process::start(command.current_dir(&self.0).env_clear())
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

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// The value of `name=` where its log first has it.
    pub fn logged(&self, name: &str) -> String {
        let log = self.log();
        log.split_once(&format!(" {name}=")).expect(name).1.split_whitespace().next().unwrap().into()
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stderr).unwrap()).into()
    }

    pub fn wait_for_log(&mut self, words: &str) {
        wait_until(words, || {
            let (has_ended, log) = (!self.is_running(), self.log());
            assert!(log.contains(words) || !has_ended, "it ended without saying {words:?}:\n{log}");
            log.contains(words)
        });
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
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

    /// Asserts that it succeeded, and that standard output has these words.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.code == Some(0) && self.stdout.contains(words), "expected {words:?}: {self:#?}");
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.expect(0, "").stdout).unwrap()
    }
}
