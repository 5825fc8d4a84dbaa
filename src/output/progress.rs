//! Progress on standard error: one rewritten line with a bar on a terminal, occasional plain lines in a log.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::output::{inert, note};

const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// The characters in a bar.
const BAR: usize = 12;

const ERASE: &str = "\r\x1b[K";
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";

/// A line of progress. On a terminal it is erased when dropped.
pub struct ProgressLine {
    on_terminal: bool,
    /// When a log gets its next line, and the pause after that one.
    due: Instant,
    pause: Duration,
}

impl ProgressLine {
    pub fn new() -> Self {
        let on_terminal =
            io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        Self { on_terminal, due: Instant::now(), pause: FIRST_PAUSE }
    }

    /// Shows `text`, on a terminal after a bar that is filled to `share`.
    pub fn show_share(&mut self, share: f64, text: &str) {
        if self.on_terminal {
            self.show(&format!("[{:<BAR$}] {text}", "#".repeat(BAR.min((share * BAR as f64) as usize))));
        } else {
            self.show(text);
        }
    }

    /// Shows `text`, which is one line. May be called as often as is convenient.
    pub fn show(&mut self, text: &str) {
        if self.on_terminal {
            let text = inert(text);
            // A line that wrapped could not be erased.
            let _ = io::stderr().write_all(format!("{ERASE}{WRAP_OFF}{text}{WRAP_ON}\r").as_bytes());
        } else if Instant::now() >= self.due {
            note(text);
            self.due = Instant::now() + self.pause;
            self.pause = LONGEST_PAUSE.min(2 * self.pause);
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.on_terminal {
            let _ = io::stderr().write_all(ERASE.as_bytes());
        }
    }
}
