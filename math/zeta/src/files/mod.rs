//! Zeros from other people's tables. A file is checked, not believed: docs/guides/zero-files.md says how far.

mod binary;
mod checked;
mod columns;
mod compare;
mod decimal;
mod error;
mod folder;
mod layout;
mod listing;
mod names;
mod notation;
mod reader;
mod survey;

use std::path::PathBuf;

use psibound_numerics::TILE;
use serde::{Deserialize, Serialize};

pub(crate) use checked::segments;
pub use compare::Comparison;
pub use error::FileError;
pub use survey::Survey;

use crate::Height;

/// The zeros with `from` < γ ≤ `to` are to be read from a file or a folder. A [`Survey`] finds these.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ZeroFiles {
    /// The file or the folder.
    pub path: PathBuf,
    /// Each value there is taken to be this close to its zero, unless it comes with a larger radius.
    pub accuracy: f64,
    /// A multiple of 32.
    pub from: u64,
    /// A multiple of 32.
    pub to: u64,
}

impl ZeroFiles {
    /// The coarsest accuracy. Beyond it a value could stand for either zero of a close pair.
    pub const COARSEST: f64 = 1e-3;

    /// Names files without looking at them.
    pub fn new(path: PathBuf, accuracy: f64, from: u64, to: u64) -> Self {
        Self { path, accuracy, from, to }
    }

    /// Whether the fields keep to their limits.
    pub fn is_well_formed(&self) -> bool {
        self.path.to_str().is_some_and(|path| (1..=4096).contains(&path.len()))
            && (0.0 < self.accuracy && self.accuracy <= Self::COARSEST)
            && (self.from.is_multiple_of(TILE) && self.to.is_multiple_of(TILE))
            && (self.from <= self.to && Height::new(self.to) <= Height::MOST)
    }

    /// The part between two multiples of 32, if there is one.
    pub fn within(&self, from: u64, to: u64) -> Option<Self> {
        let (from, to) = (from.max(self.from), to.min(self.to));
        (from < to).then(|| Self { from, to, ..self.clone() })
    }
}

/// A zero as a file lists it.
#[derive(Clone, Copy)]
struct Entry {
    height: Height,
    /// What the file itself admits.
    radius: Height,
    /// Which zero the file says that it is.
    index: Option<u64>,
}
