//! A plan's cost on this machine: the model's, scaled by how long small tasks of each kind really take.

use std::mem::discriminant;

use psibound_proof::{
    AnalyticRow, BandTask, ClassSieveTask, Job, Modulus, Outcome, Plan, Point, SieveTask, Task,
    UnweightedTask, Windows,
};
use psibound_tasks::{Compute, Progress, TaskError, quickest_task};
use rustix::time::{ClockId, clock_gettime};

/// The core-seconds that tasks and their audits would take here: those without an outcome, and those with one.
/// Finding out takes a few seconds.
pub fn calibrated_costs(plan: &Plan, outcomes: &[Option<Outcome>]) -> Result<(f64, f64), TaskError> {
    let row = |i: u32| AnalyticRow {
        from: Point::new(1 << (50 + i)),
        to: Point::new(2 << (50 + i)),
        height: 1 << 30,
        logan: None,
    };
    let (engine, rows) = (plan.job.engine, (0..3).map(row).collect());
    // Joining the characters for each class is a kind of work that ζ lacks.
    let (modulus, to) = match plan.job.moduli.is_one() {
        true => (Modulus::ONE, 1 << 19),
        false => (Modulus::try_from(7).expect("it is a modulus"), 1 << 17),
    };
    let (family, coarse) = (plan.job.family, !modulus.is_one());
    let band = BandTask { family, modulus, coarse, ..BandTask::new(0..to, engine, rows) };
    let (job, windows) =
        (Job { zeros: None, ..plan.job.clone() }, Windows::of(&row(0)).hull(Windows::of(&row(2))));
    let character = plan.job.moduli.iter().flat_map(|it| it.characters()).max().unwrap_or_default();
    // Its sum there has about as many terms as ζ's at 2²⁹.
    let from = (1u64 << 29 >> character.modulus().ilog2()).max(1 << 20);
    // With room to keep its grid, as a long job's tasks do.
    let unweighted = quickest_task((character, from..from + (1 << 20)), 1 << 20, windows, 1 << 30, &job);
    let unweighted = UnweightedTask { memory: 1 << 30, ..unweighted };
    let sieve = SieveTask { family, from: 300_000_000, to: 400_000_000 };
    let classes = ClassSieveTask { moduli: plan.job.moduli, from: 10_000_000, to: 20_000_000 };
    let mut totals = [0.0; 2];
    for sample in
        [Task::Band(band), Task::Unweighted(unweighted), Task::Sieve(sieve), Task::ClassSieve(classes)]
    {
        let mut costs = [0.0; 2];
        for (place, task) in plan.tasks.iter().enumerate() {
            if discriminant(task) == discriminant(&sample) {
                costs[usize::from(outcomes.get(place).is_some_and(Option::is_some))] += task.cost();
            }
        }
        // Measuring must not take longer than the work.
        let factor = if costs[0] + costs[1] < 1.0 { 1.0 } else { slowness(&sample)? };
        (0..2).for_each(|i| totals[i] += costs[i] * factor * plan.repetitions());
    }
    Ok(totals.into())
}

/// The processor time of one thread over the predicted, so that other programs do not count. It is the least of three
/// runs, since the first builds the tables.
fn slowness(task: &Task) -> Result<f64, TaskError> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let pool = pool.map_err(|error| TaskError::Memory(std::io::Error::other(error)))?;
    let now = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    };
    let time = || {
        let start = now();
        task.run(&Progress::default()).map(|_| now() - start)
    };
    pool.install(|| Ok(time()?.min(time()?).min(time()?) / task.cost()))
}
