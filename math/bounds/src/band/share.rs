//! What a band contributes to a row: bounds on its sum, and every error in them by name.

use psibound_numerics::Bound;
use serde::{Deserialize, Serialize};

/// A band task's result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BandOutcome {
    /// N at the band's lower end.
    pub zeros_below: u64,
    /// N at its upper end.
    pub zeros_through: u64,
    /// For each of the task's rows, its lower and its upper side.
    pub rows: Vec<[Share; 2]>,
}

/// A band's part of one side of a row. It speaks of R for the upper side, and of −R for the lower.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Share {
    /// The largest value found: in each slice for the lowest band, and in the whole row for the others.
    pub peaks: Vec<f64>,
    /// By how much the true sum can exceed a peak.
    pub budget: Budget,
    /// A value that R, or −R, provably reaches in the row. Only the lowest band gives one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Witness {
    pub value: f64,
    /// About the log x where it is reached.
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Budget {
    pub radii: Bound,
    pub weights_and_phases: Bound,
    pub approximation: Bound,
    pub round_off: Bound,
    pub truncation: Bound,
    pub between_points: Bound,
}

impl Budget {
    pub fn total(&self) -> Bound {
        self.radii
            + self.weights_and_phases
            + self.approximation
            + self.round_off
            + self.truncation
            + self.between_points
    }

    /// A budget that holds wherever either does.
    pub fn max(self, other: Self) -> Self {
        Self {
            radii: self.radii.max(other.radii),
            weights_and_phases: self.weights_and_phases.max(other.weights_and_phases),
            approximation: self.approximation.max(other.approximation),
            round_off: self.round_off.max(other.round_off),
            truncation: self.truncation.max(other.truncation),
            between_points: self.between_points.max(other.between_points),
        }
    }
}

impl Share {
    pub fn is_finite(&self) -> bool {
        let witness = self.witness.iter().flat_map(|witness| [witness.value, witness.y]);
        self.peaks.iter().copied().chain(witness).chain([self.budget.total().get()]).all(f64::is_finite)
    }
}
