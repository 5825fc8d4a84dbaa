//! The plan for a single point.

use psibound_numerics::Interval;
use psibound_proof::{
    Function, Job, LEAST_ANALYTIC, LoganParameters, MOST_X, Plan, Point, Smoothing, exactly,
};
use psibound_tasks::Evaluation;
use rug::Rational;

use crate::error::PlanError;
use crate::logan::Tuner;
use crate::planning::Planning;

/// At the real number that `x` spells, with the smoothing and the files of zeros taken from `options`.
/// The zeros go up to its height, or else as far as its tolerance asks on each side.
pub fn evaluation(function: Function, x: &str, options: &Job) -> Result<Evaluation, PlanError> {
    let (exact, job) = job_at(function, x, options)?;
    let (height, logan) = at_a_point(&job)?;
    Evaluation::new(function, &exact, job.from, height, logan, job.zeros)
        .map_err(|what| PlanError::Point(format!("at x = {x}, {what}")))
}

/// The same as a plan with one row, which is how the classes of a modulus are bounded.
pub fn plan_at(function: Function, x: &str, options: &Job) -> Result<Plan, PlanError> {
    Plan::new(&Job { sieve_below: LEAST_ANALYTIC, ..job_at(function, x, options)?.1 })
        .map_err(|error| PlanError::Point(format!("x is {x}, and the job for it is refused: {error}")))
}

/// x, and the job from its whole part to the next whole number.
fn job_at(function: Function, x: &str, options: &Job) -> Result<(Rational, Job), PlanError> {
    if function.direct_place().is_none() {
        return Err(PlanError::Point(format!(
            "--function {} has no sum of its own: use `psibound bound` for it",
            function.command_name()
        )));
    }
    let exact = exactly(x).map_err(|error| PlanError::Point(format!("x is {x}: {error}")))?;
    let floor = Rational::from(exact.floor_ref()).numer().to_u128().map(Point::new);
    let from = floor.filter(|x| (LEAST_ANALYTIC..MOST_X).contains(x));
    let from =
        from.ok_or_else(|| PlanError::Point(format!("x is {x}, and must be at least 1e6 and below 1e30")))?;
    let job = Job { family: function.family, from, to: Point::new(from.get() + 1), ..options.clone() };
    job.validate()?;
    Ok((exact, job))
}

/// The height and the smoothing's parameters for the single point at which a job starts.
fn at_a_point(job: &Job) -> Result<(u64, Option<LoganParameters>), PlanError> {
    let x = job.from.get() as f64;
    let top = job.c.zip(job.eps).map(|(c, eps)| (Interval::from(c) / eps).lower());
    let rate = if job.smoothing == Smoothing::Logan {
        8.0
    } else if job.family.is_psi() {
        3.2
    } else {
        1.0
    };
    let wanted = match top {
        Some(top) => (top * job.cut.unwrap_or(1.0)).min(job.height.map_or(top, |height| height as f64)),
        None => job.height.map_or((rate * x.sqrt() / job.tolerance).max(4e5), |height| height as f64),
    };
    if wanted > job.most_height() as f64 {
        return Err(PlanError::Point(format!(
            "this needs zeros up to {wanted:.1e}, which is above 3e12: give a --height of up to 1e13"
        )));
    }
    let height = wanted as u64;
    Ok((height, (job.smoothing == Smoothing::Logan).then(|| Tuner::new(job, x, x).tune(height).0)))
}
