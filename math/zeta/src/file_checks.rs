//! The tally that a segment carries if its zeros were read from files.

use serde::{Deserialize, Serialize};

/// What was checked of zeros from files.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checks {
    /// How many were read.
    pub zeros: u64,
    /// At how many heights their number was compared with Turing's count.
    pub turing_counts: u64,
    /// How many of them were matched with a proved sign change.
    pub sign_changes: u64,
    /// Whether all their files had MD5 sums, which then matched.
    pub md5: bool,
}

impl std::ops::Add for Checks {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            zeros: self.zeros.saturating_add(other.zeros),
            turing_counts: self.turing_counts.saturating_add(other.turing_counts),
            sign_changes: self.sign_changes.saturating_add(other.sign_changes),
            md5: self.md5 && other.md5,
        }
    }
}
