//! Predicted time and memory of bands without weights, at the rates of `band/cost.rs`.

use std::ops::Range;

use psibound_numerics::{Evaluator, Part};
use psibound_zeta::COARSE_FROM;

use super::{SCALES, UnweightedTask, Windows};
use crate::Job;
use crate::band::ZeroSource;
use crate::band::cost::{self, COARSE_ZERO, FINE_ZERO};

/// In each FFT: the moments of a zero, the gaps and taps for a unit of scaled height, and a step of the grid.
const TERM: f64 = 2.7e-9;
const UNIT: f64 = 1.9e-9;
const STEP: f64 = 0.014e-9;

impl UnweightedTask {
    /// The quickest task within `memory` that has at least these windows, or else the smallest.
    pub fn new(heights: Range<u64>, width: u64, windows: Windows, memory: u64, job: &Job) -> Self {
        let Range { start: from, end: to } = heights;
        let files = job.zeros.as_ref().and_then(|files| files.within(from, to));
        let with = |scale| {
            let windows = windows.filled(2 * scale);
            Self { from, to, width, windows, scale, memory, engine: job.engine, files: files.clone() }
        };
        let fitting =
            SCALES.into_iter().map(with).take_while(|task| task.scale == 1 || task.needs(true) <= memory);
        let costs = fitting.map(|task| (task.costs(&task.last())[1] * task.ffts(), task));
        let task = costs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the scale 1 is always tried").1;
        // The spare eighth lets a worker keep its grid while its threads find the next zeros.
        Self { memory: memory.min(task.needs(true) / 8 * 9), ..task }
    }

    /// The bytes that it needs on one thread.
    pub fn needs(&self, is_coarse: bool) -> u64 {
        let source = ZeroSource { is_coarse, scale: self.scale.into(), ..ZeroSource::PLAIN };
        cost::beside_grid(&self.last(), source) + self.grid()
    }

    /// A coarse search takes a few more megabytes, which the smallest tasks lack.
    pub(super) fn source(&self) -> ZeroSource<'static> {
        let is_coarse = self.memory >= self.needs(true);
        ZeroSource { is_coarse, scale: self.scale.into(), ..ZeroSource::PLAIN }
    }

    pub(super) fn widest(&self) -> u64 {
        self.width.min(self.to - self.from)
    }

    /// Heights that take as much as any of its bands.
    fn last(&self) -> Range<u64> {
        self.to - self.widest()..self.to
    }

    pub(super) fn grid(&self) -> u64 {
        Evaluator::memory(self.widest() * u64::from(self.scale), Part::Modulus)
    }

    fn ffts(&self) -> f64 {
        f64::from(self.windows.len() / (2 * self.scale))
    }

    pub fn zeros(&self) -> u64 {
        cost::count(self.from, self.to) as u64
    }

    /// Core-seconds.
    pub fn cost(&self) -> f64 {
        self.bands().map(|band| self.costs(&band)).map(|[zeros, fft]| zeros + fft * self.ffts()).sum()
    }

    /// Of a band's zeros, and of each of its FFTs.
    pub(super) fn costs(&self, band: &Range<u64>) -> [f64; 2] {
        let each = if band.start >= COARSE_FROM { COARSE_ZERO } else { FINE_ZERO };
        let (zeros, units) =
            (cost::count(band.start, band.end), (band.end - band.start) * u64::from(self.scale));
        let grid = STEP * cost::steps_of_grid(Evaluator::memory(units, Part::Modulus));
        [
            cost::of_zeros(band, self.files_in(band).as_ref(), each),
            0.001 + TERM * zeros + UNIT * units as f64 + grid,
        ]
    }
}
