//! What is wrong with a file of zeros, and where.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

/// A file of zeros that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{place}: {what}", path.display())]
pub struct FileError {
    path: PathBuf,
    place: Place,
    what: String,
    absent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    Whole,
    Line(u64),
    Byte(u64),
}

impl FileError {
    /// Whether this machine merely lacks the zeros, rather than holds wrong ones.
    pub fn is_absence(&self) -> bool {
        self.absent
    }

    pub(super) fn new(path: &Path, place: Place, what: impl Display) -> Self {
        Self { path: path.into(), place, what: what.to_string(), absent: false }
    }

    pub(super) fn absence(path: &Path, what: impl Display) -> Self {
        Self::new(path, Place::Whole, what).absent_if(true)
    }

    pub(super) fn absent_if(self, absent: bool) -> Self {
        Self { absent, ..self }
    }

    pub(super) fn io(path: &Path, place: Place, error: io::Error) -> Self {
        match error.kind() {
            kind @ (io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied) => {
                Self::absence(path, kind_of(kind))
            }
            io::ErrorKind::UnexpectedEof => Self::new(path, place, "it is cut short"),
            _ => Self::new(path, place, error),
        }
    }
}

fn kind_of(kind: io::ErrorKind) -> &'static str {
    if kind == io::ErrorKind::NotFound { "there is no such file or folder" } else { "permission denied" }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Line(line) => write!(f, ", line {line}"),
            Self::Byte(byte) => write!(f, ", byte {byte}"),
        }
    }
}

/// The start of a file's own words, made fit for a terminal.
pub(super) fn quote(text: &str) -> String {
    let shown: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}
