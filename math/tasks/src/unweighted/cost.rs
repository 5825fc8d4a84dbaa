//! Predicted time and memory of bands without weights, at the rates of `zeros/cost.rs`.

use std::ops::Range;

use psibound_numerics::{Character, Evaluator, Part};
use psibound_proof::{Job, SCALES, UnweightedTask, Windows};
use psibound_zeros::coarse_from;

use crate::zeros::{ZeroSource, beside_grid, count_of, of_a_zero, of_zeros, steps_of_grid};

/// In each FFT: the moments of a zero, the gaps and taps for a unit of scaled height, and a step of the grid.
const TERM: f64 = 0.7e-9;
const UNIT: f64 = 2e-9;
const STEP: f64 = 0.0015e-9;
/// What a residue adds to a term.
const RESIDUE: f64 = 0.7e-9;
/// Once for each unit of scaled height: its packing, and the counter-check.
const PACKING: f64 = 1.2e-9;

/// The quickest task within `memory` that has at least these windows, or else the smallest.
pub fn quickest_task(
    (character, heights): (Character, Range<u64>),
    width: u64,
    windows: Windows,
    memory: u64,
    job: &Job,
) -> UnweightedTask {
    let Range { start: from, end: to } = heights;
    let files = job.zeros.as_ref().and_then(|files| files.within(from, to));
    let with = |scale| {
        let windows = windows.filled(2 * scale);
        UnweightedTask {
            family: job.family,
            character,
            from,
            to,
            width,
            windows,
            psi_windows: None,
            scale,
            memory,
            engine: job.engine,
            files: files.clone(),
        }
    };
    let fitting =
        SCALES.into_iter().map(with).take_while(|task| task.scale == 1 || needs(task, true) <= memory);
    let priced = fitting.map(|task| (of_sums(&task, &last(&task)), task));
    let task = priced.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the scale 1 is always tried").1;
    // The spare eighth lets a worker keep its grid while its threads find the next zeros.
    UnweightedTask { memory: memory.min(needs(&task, true) / 8 * 9), ..task }
}

/// The bytes that it needs on one thread.
pub fn needs(task: &UnweightedTask, is_coarse: bool) -> u64 {
    beside_grid(&last(task), source(task, is_coarse)) + grid(task)
}

fn source(task: &UnweightedTask, is_coarse: bool) -> ZeroSource<'static> {
    let UnweightedTask { family, character, scale, .. } = *task;
    ZeroSource { family, character, is_coarse, scale: scale.into(), ..ZeroSource::PLAIN }
}

/// A coarse search takes a few more megabytes, which the smallest tasks lack.
pub fn unweighted_source(task: &UnweightedTask) -> ZeroSource<'static> {
    source(task, task.memory >= needs(task, true))
}

pub fn widest(task: &UnweightedTask) -> u64 {
    task.width.min(task.to - task.from)
}

/// Heights that take as much as any of its bands.
fn last(task: &UnweightedTask) -> Range<u64> {
    task.to - widest(task)..task.to
}

pub fn grid(task: &UnweightedTask) -> u64 {
    Evaluator::memory(widest(task) * u64::from(task.scale), Part::Modulus)
}

fn ffts(task: &UnweightedTask) -> f64 {
    f64::from((task.windows.count() + task.psi_windows.map_or(0, Windows::count)) / (2 * task.scale))
}

/// Core-seconds.
pub fn unweighted_cost(task: &UnweightedTask) -> f64 {
    task.bands().map(|band| costs(task, &band)).map(|[zeros, fft]| zeros + fft * ffts(task)).sum()
}

/// Of a band's zeros, and of each of its FFTs.
pub fn costs(task: &UnweightedTask, band: &Range<u64>) -> [f64; 2] {
    // Only a task of the least scale can lack the memory for a coarse search.
    let is_coarse =
        band.start >= coarse_from(task.character) && (task.scale > 1 || unweighted_source(task).is_coarse);
    let each = of_a_zero(task.family, is_coarse);
    let zeros = of_zeros(task.character, band, task.files_in(band).as_ref(), each);
    [zeros + PACKING * units(task, band) as f64, of_an_fft(task, band)]
}

/// The part that depends on the scale.
fn of_sums(task: &UnweightedTask, band: &Range<u64>) -> f64 {
    PACKING * units(task, band) as f64 + of_an_fft(task, band) * ffts(task)
}

fn units(task: &UnweightedTask, band: &Range<u64>) -> u64 {
    (band.end - band.start) * u64::from(task.scale)
}

fn of_an_fft(task: &UnweightedTask, band: &Range<u64>) -> f64 {
    let (zeros, units) = (count_of(task.character, band), units(task, band));
    let grid = STEP * steps_of_grid(Evaluator::memory(units, Part::Modulus));
    let term = TERM + if task.family.has_residues() { RESIDUE } else { 0.0 };
    0.0005 + term * zeros + UNIT * units as f64 + grid
}
