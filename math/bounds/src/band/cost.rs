//! Predicted time and memory of a band task. The rates are those of one Zen 5 core with AVX-512.

use std::f64::consts::TAU;

use psibound_numerics::Evaluator;
use psibound_zeta::{Band, Height, expected_count};

use super::zeros::FLAT_FROM;
use super::{AnalyticRow, BandTask, part};

/// The program itself, and its threads' stacks.
const BASE_MEMORY: u64 = 20 << 20;
/// The most that the allocator holds back of what the generator has freed.
const SLACK: u64 = 16 << 20;

fn count(from: u64, to: u64) -> f64 {
    expected_count(to as f64) - expected_count(from as f64)
}

/// The bytes of a band's zeros. A tile is as deep as its fullest cell.
pub fn packed(from: u64, to: u64) -> u64 {
    (4.0 * count(from, to) + 1.5 * (to - from) as f64) as u64
}

/// The bytes that stay in use while a band's zeros are found.
pub fn held(from: u64, to: u64) -> u64 {
    let packed = packed(from, to);
    BASE_MEMORY + packed + SLACK.min(packed / 2)
}

/// The bytes that a band needs on one thread. More threads use the grid's room before it exists.
pub fn memory(from: u64, to: u64) -> u64 {
    let band = Band::new(Height::new(0), Height::new(to).min(Height::MOST)).expect("it is within the range");
    held(from, to) + band.memory_per_thread() + Evaluator::memory(to - from, part(from))
}

impl BandTask {
    pub fn zeros(&self) -> u64 {
        count(self.from, self.to) as u64
    }

    /// Core-seconds.
    pub fn cost(&self) -> f64 {
        let sides = |row| if self.mirror(row).is_some() { 1 } else { 2 };
        let of_row = |row| self.cost_of_window(row) * (sides(row) * row.windows()) as f64;
        self.cost_of_zeros() + self.rows.iter().map(of_row).sum::<f64>()
    }

    /// A zero costs more once the generator's FFT, whose length follows √t, outgrows the caches.
    pub(super) fn cost_of_zeros(&self) -> f64 {
        let terms = (self.to as f64 / TAU).sqrt();
        let octaves = (terms / 8192.0).log2().max(0.0);
        let start = 0.005 + 1.5e-6 * terms + if self.from == 0 { 0.8 } else { 0.0 };
        // The kernel clears each page of the grid when it is first used.
        let start = start + 2e-9 * Evaluator::memory(self.to - self.from, part(self.from)) as f64;
        let read = self.files.as_ref().map_or(0.0, |files| count(files.from, files.to));
        start + (count(self.from, self.to) - read) * (125e-9 + 1.5e-9 * octaves * octaves) + read * 40e-9
    }

    /// One side, with its counter-check, and in the lowest band its witness.
    pub(super) fn cost_of_window(&self, row: &AnalyticRow) -> f64 {
        let to = self.to.min(row.height);
        let (zeros, steep) = (count(self.from, to), count(self.from.min(FLAT_FROM), to.min(FLAT_FROM)));
        let terms = if self.from == 0 {
            0.005 + 6.5e-9 * zeros + 9e-9 * steep
        } else {
            0.001 + 4.5e-9 * zeros + 4.5e-9 * steep
        };
        let bytes = Evaluator::memory(to - self.from, part(self.from)) as f64;
        terms + 0.085e-9 * bytes * (bytes / 16.0).log2()
    }
}
