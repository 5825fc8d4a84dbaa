//! What any task costs, and running it.

use psibound_proof::{Outcome, Proved, SieveOutcome, SieveTask, Task};

use crate::band::{band_cost, run_band};
use crate::class_sieve::{class_sieve_cost, run_class_sieve};
use crate::error::TaskError;
use crate::mobius_sieve::{mobius_sieve_cost, run_mobius_sieve};
use crate::progress::Progress;
use crate::sieve::{run_sieve, sieve_cost};
use crate::unweighted::{run_unweighted, unweighted_cost};
use crate::zeros::count_of;

pub trait Compute {
    /// The predicted core-seconds.
    fn cost(&self) -> f64;

    /// About how many zeros it finds.
    fn zeros(&self) -> u64;

    /// Does the work, on the current `rayon` pool.
    fn run(&self, progress: &Progress) -> Result<Outcome, TaskError>;
}

impl Compute for Task {
    fn cost(&self) -> f64 {
        match self {
            Self::Sieve(task) if task.family.is_psi() => sieve_cost(task),
            Self::Sieve(task) => mobius_sieve_cost(task),
            Self::ClassSieve(task) => class_sieve_cost(task),
            Self::Band(task) => band_cost(task),
            Self::Unweighted(task) => unweighted_cost(task),
        }
    }

    fn zeros(&self) -> u64 {
        match self {
            Self::Band(task) => {
                task.modulus.characters().map(|it| count_of(it, &(task.from..task.to)) as u64).sum()
            }
            Self::Unweighted(task) => count_of(task.character, &(task.from..task.to)) as u64,
            Self::Sieve(_) | Self::ClassSieve(_) => 0,
        }
    }

    fn run(&self, progress: &Progress) -> Result<Outcome, TaskError> {
        if self.sieved().is_some() {
            psibound_numerics::keep_frequency_memory(0);
            psibound_numerics::keep_grid(0);
        }
        let proved = match self {
            Self::Sieve(task) => Proved::Sieve(Box::new(sieve(task, progress)?)),
            Self::ClassSieve(task) => Proved::ClassSieve(run_class_sieve(task, progress)?),
            Self::Band(task) => Proved::Band(run_band(task, progress)?),
            Self::Unweighted(task) => Proved::Unweighted(run_unweighted(task, progress)?),
        };
        Ok(proved.into())
    }
}

pub fn sieve(task: &SieveTask, progress: &Progress) -> Result<SieveOutcome, TaskError> {
    if task.family.is_psi() { run_sieve(task, progress) } else { run_mobius_sieve(task, progress) }
}
