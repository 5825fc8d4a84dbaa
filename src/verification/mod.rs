//! What is done with a certificate beyond reading it: recomputing some tasks, and saying what was checked.

mod cost;
mod verdict;

use anyhow::{Context, Result};
use psibound_plan::draw;
use psibound_proof::Certificate;
use psibound_tasks::{Audit, Compute, Progress};
use psibound_worker::measure;
pub use verdict::Verdict;

/// The places of the `named` tasks and of `drawn` others of each part, in order. The error is a named one that is not finished.
pub fn choose(certificate: &Certificate, named: &[usize], drawn: usize) -> Result<Vec<usize>, usize> {
    let is_finished = |index: usize| certificate.task(index).is_some_and(|it| it.1.is_some());
    if let Some(&index) = named.iter().find(|&&index| !is_finished(index)) {
        return Err(index);
    }
    let mut chosen = named.to_vec();
    for (first, part) in certificate.numbered_parts() {
        let is_free = |&index: &usize| part.outcomes()[index].is_some() && !named.contains(&(first + index));
        let lot: Vec<usize> = (0..part.outcomes().len()).filter(is_free).collect();
        chosen.extend(draw(part.plan(), &lot, drawn, &mut fastrand::Rng::new()).iter().map(|it| first + it));
    }
    chosen.sort_unstable();
    chosen.dedup();
    Ok(chosen)
}

/// Redoes a finished task on the current `rayon` pool, and returns the CPU seconds that this took. The outer error
/// says that it could not be done, and the inner one that the certificate is wrong.
pub fn recompute(certificate: &Certificate, index: usize, progress: &Progress) -> Result<Result<f64>> {
    let Some((task, Some(stored))) = certificate.task(index) else { panic!("it is finished") };
    let (recomputed, provenance) = measure(|| task.auditing(stored).with_zeros_at(None).run(progress));
    let recomputed = recomputed.with_context(|| format!("cannot recompute tasks[{index}]"))?;
    let confirmed = task.confirm(stored, &recomputed).map(|()| provenance.cpu_seconds);
    Ok(confirmed.with_context(|| format!("tasks[{index}], {task}: recomputing it gives another outcome")))
}
