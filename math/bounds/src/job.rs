//! What a user asks for, its limits, and the rows that it names.

use serde::{Deserialize, Serialize};

use crate::{Point, Ratio};

/// The enclosure of R holds from here on.
pub(crate) const LEAST_ANALYTIC: Point = Point::new(1_000_000);
/// A sieve task starts from 0, and takes about a quarter of an hour to get here.
pub(crate) const MOST_SIEVED: Point = Point::new(1_000_000_000_000);
/// Far beyond any useful bound from zeros up to [`MOST_HEIGHT`].
pub(crate) const MOST_X: Point = Point::new(10u128.pow(30));
/// The enclosure of R needs this many zeros.
pub(crate) const LEAST_HEIGHT: u64 = 100_000;
pub(crate) const MOST_HEIGHT: u64 = 3_000_000_000_000;
pub(crate) const LEAST_MEMORY: u64 = 32 << 20;
const MOST_ROWS: usize = 1000;

/// A range of x, and how sharply to bound R on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Job {
    /// The lower end, at least 2.
    pub from: Point,
    /// The upper end.
    pub to: Point,
    /// Analytic rows are [x, ratio·x].
    pub ratio: Ratio,
    /// Below it, rows are decades and are sieved.
    pub sieve_below: Point,
    /// The aim for each bound's distance from its witness.
    pub tolerance: f64,
    /// No zero above this is used, even if a row then misses the tolerance.
    pub height: Option<u64>,
    /// Bytes for one task. `None` takes the least of 1, 2, 4 and 8 GiB that wastes few zeros.
    pub memory: Option<u64>,
}

/// Why a job cannot be planned. The messages name the command line's options.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum JobError {
    #[error("--from is {0}, and must be at least 2")]
    From(Point),
    #[error("--to is {to}, and must be above --from, which is {from}")]
    Order { from: Point, to: Point },
    #[error("--to is {0}, and the limit is 1e30")]
    To(Point),
    #[error("--sieve-below is {0}, and must be between 1e6 and 1e12")]
    SieveBelow(Point),
    #[error("--tolerance is {0}, and must be a finite number above 0")]
    Tolerance(f64),
    #[error("--height is {0}, and must be between 1e5 and 3e12")]
    Height(u64),
    #[error("--memory is {0} bytes, and a task needs at least 32M")]
    Memory(u64),
    #[error("the job has too many rows: the limit is {MOST_ROWS}, so raise --ratio or shorten the range")]
    Rows,
    #[error(
        "--to {to} at --tolerance {tolerance} needs zeros above the limit of 3e12: lower --to, raise --tolerance, or accept wider bounds with --height"
    )]
    Zeros { to: Point, tolerance: f64 },
    #[error(
        "--tolerance is {tolerance}, and an analytic row from {from} cannot do better than {floor:.5}: raise it, or --sieve-below"
    )]
    Floor { tolerance: f64, from: Point, floor: f64 },
    #[error(
        "--tolerance {tolerance} is out of reach within the limit of 1T of memory for a task: raise it, or accept wider bounds with --height"
    )]
    Unreachable { tolerance: f64 },
    #[error("--memory {} is too little for this job at --tolerance {tolerance}: it needs --memory {}", size(*given), size(*needed))]
    TooLittleMemory { tolerance: f64, given: u64, needed: u64 },
    #[error(
        "the job has {shares} pairs of a band and a row, and the limit is {limit}: raise --memory or --ratio"
    )]
    Tasks { shares: u64, limit: u64 },
}

fn size(bytes: u64) -> String {
    if bytes.is_multiple_of(1 << 30) { format!("{}G", bytes >> 30) } else { format!("{}M", bytes >> 20) }
}

impl Job {
    /// The range from 2 to `to`, with the default options.
    pub fn up_to(to: Point) -> Self {
        Self {
            from: Point::new(2),
            to,
            ratio: Ratio::default(),
            sieve_below: Point::new(10_000_000_000),
            tolerance: 0.05,
            height: None,
            memory: None,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), JobError> {
        let require = |holds: bool, error: JobError| if holds { Ok(()) } else { Err(error) };
        let Self { from, to, sieve_below, tolerance, .. } = *self;
        require(from.get() >= 2, JobError::From(from))?;
        require(to > from, JobError::Order { from, to })?;
        require(to <= MOST_X, JobError::To(to))?;
        require((LEAST_ANALYTIC..=MOST_SIEVED).contains(&sieve_below), JobError::SieveBelow(sieve_below))?;
        require(tolerance > 0.0 && tolerance.is_finite(), JobError::Tolerance(tolerance))?;
        let (height, memory) = (self.height.unwrap_or(MOST_HEIGHT), self.memory.unwrap_or(LEAST_MEMORY));
        require((LEAST_HEIGHT..=MOST_HEIGHT).contains(&height), JobError::Height(height))?;
        require(memory >= LEAST_MEMORY, JobError::Memory(memory))
    }

    /// The rows' ends. The first decade is joined to the second.
    pub(crate) fn rows(&self) -> Result<Vec<(Point, Point)>, JobError> {
        let (mut rows, mut from) = (Vec::new(), self.from);
        while from < self.to {
            let to = match from < self.sieve_below {
                true => Point::new(10u128.pow(from.get().ilog10().max(1) + 1)).min(self.sieve_below),
                false => self.ratio.after(from),
            };
            if rows.len() == MOST_ROWS {
                return Err(JobError::Rows);
            }
            rows.push((from, to.min(self.to)));
            from = to;
        }
        Ok(rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_decades_and_then_doublings() {
        let job = Job { sieve_below: Point::new(3_000_000), ..Job::up_to(Point::new(10_000_000)) };
        let ends: Vec<u128> = job.rows().unwrap().iter().map(|row| row.1.get()).collect();
        assert_eq!(ends, [100, 1000, 10_000, 100_000, 1_000_000, 3_000_000, 6_000_000, 10_000_000]);
    }
}
