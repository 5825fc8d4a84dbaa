//! An analytic row, and how it is cut: into *windows* that one FFT covers, and those into *slices*.

use psibound_numerics::{Interval, MOST_SPAN};
use serde::{Deserialize, Serialize};

use crate::Point;

/// Slices in a window. They let the allowance be charged at the x where an extreme is.
pub const SLICES: usize = 128;

/// A row, and the height T of the zeros that bound it, which is a multiple of 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct AnalyticRow {
    pub from: Point,
    pub to: Point,
    pub height: u64,
}

impl AnalyticRow {
    /// log x at both ends.
    pub fn ends(&self) -> [Interval; 2] {
        [self.from, self.to].map(|x| Interval::from(x.get()).ln())
    }

    pub fn windows(&self) -> usize {
        let [from, to] = self.ends();
        ((to - from) / MOST_SPAN).upper().ceil() as usize
    }

    /// log x at the borders of equal slices, `per_window` to a window.
    pub fn borders(&self, per_window: usize) -> Vec<Interval> {
        let ([from, to], count) = (self.ends(), self.windows() * per_window);
        let step = (to - &from) / count;
        (0..=count).map(|i| &step * i + &from).collect()
    }
}
