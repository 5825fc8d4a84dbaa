//! The choice of each analytic row's height, and of the memory that sets the bands.

use super::bands::Bands;
use super::overshoot::{Choice, Model};
use crate::job::{LEAST_MEMORY, MOST_HEIGHT};
use crate::{Job, JobError, Point};

/// What a job may take for a task unless it says otherwise.
const DEFAULT_MEMORIES: [u64; 4] = [1 << 30, 2 << 30, 4 << 30, 8 << 30];
/// A default is passed over if the largest would save more than this factor of zeros.
const MOST_WASTE: f64 = 1.25;
const MOST_MEMORY: u64 = 1 << 40;

pub struct Heights {
    pub bands: Bands,
    pub choices: Vec<Choice>,
}

impl Heights {
    pub fn new(job: &Job, rows: &[(Point, Point)]) -> Result<Self, JobError> {
        let models: Vec<Model> = rows.iter().map(|&(from, to)| Model::new(from, to)).collect();
        let memories = job.memory.as_ref().map_or(&DEFAULT_MEMORIES[..], std::slice::from_ref);
        let mut options: Vec<Self> =
            memories.iter().filter_map(|&memory| Self::with(job, &models, memory)).collect();
        let Some(largest) = options.last() else {
            return Err(refusal(job, rows, &models, memories[memories.len() - 1]));
        };
        let (top, worst) = (largest.top() as f64, largest.worst().max(job.tolerance));
        let will_do = |option: &Self| {
            option.top() as f64 <= MOST_WASTE * top
                && (option.worst() <= job.tolerance || option.worst() <= 1.05 * worst)
        };
        let place = options.iter().position(will_do).unwrap_or(options.len() - 1);
        Ok(options.swap_remove(place))
    }

    /// `None` if the memory holds no band, or if a row misses the tolerance and the job allows no miss.
    fn with(job: &Job, models: &[Model], memory: u64) -> Option<Self> {
        let most = job.height.unwrap_or(MOST_HEIGHT);
        // Higher bands hold more zeros and so are narrower, which in turn asks for more height.
        let mut top = models.iter().map(|model| model.least_height(job.tolerance) as u64).max()?.min(most);
        loop {
            let bands = Bands::new(memory, top)?;
            let choose = |model: &Model| {
                Some(model.choose(job.tolerance, &bands, most))
                    .filter(|choice| job.height.is_some() || choice.overshoot <= job.tolerance)
            };
            let heights = Self { bands, choices: models.iter().map(choose).collect::<Option<_>>()? };
            top = heights.top().max(top);
            if Bands::new(memory, top)?.width == bands.width {
                return Some(heights);
            }
        }
    }

    fn top(&self) -> u64 {
        self.choices.iter().map(|choice| choice.height).fold(0, u64::max)
    }

    fn worst(&self) -> f64 {
        self.choices.iter().map(|choice| choice.overshoot).fold(0.0, f64::max)
    }
}

/// Why a job cannot be planned with `memory`.
fn refusal(job: &Job, rows: &[(Point, Point)], models: &[Model], memory: u64) -> JobError {
    let (tolerance, last) = (job.tolerance, models.len() - 1);
    if job.height.is_none() && models[0].floor() >= tolerance {
        return JobError::Floor { tolerance, from: rows[0].0, floor: models[0].floor() };
    }
    // The end rows are the hardest, so they alone are tried, which keeps a refusal quick.
    let ends = [0, last].map(|row| Model::new(rows[row].0, rows[row].1));
    let larger =
        (LEAST_MEMORY.ilog2()..=MOST_MEMORY.ilog2()).map(|bits| 1 << bits).filter(|&size| size > memory);
    match larger.into_iter().find(|&size| Heights::with(job, &ends, size).is_some()) {
        Some(needed) => JobError::TooLittleMemory { tolerance, given: memory, needed },
        None if models[last].least_height(tolerance) < MOST_HEIGHT as f64 / 4.0 => {
            JobError::Unreachable { tolerance }
        }
        None => JobError::Zeros { to: rows[last].1, tolerance },
    }
}
