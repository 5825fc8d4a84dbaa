//! Several people's certificates as one.

use psibound_proof::{Certificate, Job, Moduli, Outcome, Table, Task};
use psibound_tasks::contradiction;

use crate::planning::with_stored_work;
use crate::reuse::{Earlier, StoredWork};

/// Why certificates do not merge.
#[derive(Debug, thiserror::Error)]
pub enum MergeError {
    #[error("there is no certificate to merge")]
    Nothing,
    #[error(
        "{first} and {second} differ in {option}, so they bound different functions and have no row in common"
    )]
    Options { first: String, second: String, option: &'static str },
    #[error("{first} and {second} contradict each other: {what}")]
    Contradiction { first: String, second: String, what: String },
}

/// One certificate that is everywhere at least as sharp as each of these. Messages call each by the name that it comes
/// with. Two plans become one where that weakens no bound, and otherwise stay side by side, the highest first.
pub fn merge(named: &[(String, Certificate)]) -> Result<Certificate, MergeError> {
    for (place, (second, other)) in named.iter().enumerate() {
        for (first, one) in &named[..place] {
            let (first, second) = (first.clone(), second.clone());
            let mut pairs = one.parts().flat_map(|one| other.parts().map(move |other| (one, other)));
            if let Some(what) = pairs.find_map(|(one, other)| contradiction(one, other)) {
                return Err(MergeError::Contradiction { first, second, what });
            } else if let Some(option) = other_kind(&one.plan().job, &other.plan().job) {
                return Err(MergeError::Options { first, second, option });
            }
        }
    }
    let mut parts: Vec<_> =
        named.iter().flat_map(|(name, certificate)| parts_of(certificate, name)).collect();
    parts.sort_by_key(|part| std::cmp::Reverse(part.plan().top()));
    Certificate::of_parts(fold(fold(parts, filled), pooled)).ok_or(MergeError::Nothing)
}

fn parts_of(certificate: &Certificate, name: &str) -> Vec<Certificate> {
    // A folder's name is not for publishing.
    let name = std::path::Path::new(name).file_name().unwrap_or_default().to_string_lossy();
    certificate.clone().from_file_named(&name).into_parts()
}

/// Joins each part to the first before it that will have it.
fn fold(
    parts: Vec<Certificate>,
    join: fn(&Certificate, &Certificate) -> Option<Certificate>,
) -> Vec<Certificate> {
    let mut kept = Vec::new();
    for part in parts {
        match kept.iter_mut().find_map(|earlier| Some((join(earlier, &part)?, earlier))) {
            Some((both, earlier)) => *earlier = both,
            None => kept.push(part),
        }
    }
    kept
}

/// Two of one plan fill each other's gaps.
fn filled(one: &Certificate, other: &Certificate) -> Option<Certificate> {
    let best = |(ours, theirs): (&Option<Outcome>, &Option<Outcome>)| {
        theirs.iter().chain(ours).max_by_key(|it| it.is_audited()).cloned()
    };
    let outcomes = one.outcomes().iter().zip(other.outcomes()).map(best);
    (one.plan() == other.plan()).then(|| Certificate::of(one.plan().clone(), outcomes.collect()).ok())?
}

/// One plan with the rows of both, if there is one that loses nothing. A row that both bound is taken from the first.
fn pooled(one: &Certificate, other: &Certificate) -> Option<Certificate> {
    let work = [one, other].map(|it| (it.plan().clone(), it.outcomes().to_vec()));
    let job = are_alike(&one.plan().job, &other.plan().job).then(|| joint_job(&work))?;
    job.validate().ok()?;
    // An earlier row keeps its height, whatever options chose that.
    let (plan, outcomes) = with_stored_work(&job, &StoredWork::new(&job, &work, |_| true).ok()?).ok()?;
    plan.validate().ok()?;
    let both = Certificate::of(plan, outcomes).ok()?;
    let is_complete = |it: &Certificate| it.outcomes().iter().all(Option::is_some);
    let adds_work = is_complete(one) && is_complete(other) && !is_complete(&both);
    (!adds_work && implies(&both, one) && implies(&both, other)).then_some(both)
}

/// Whether one is at least as sharp as another, in each of the other's classes.
fn implies(one: &Certificate, other: &Certificate) -> bool {
    other.plan().job.moduli.iter().all(|modulus| {
        let [ours, theirs] = [one, other].map(|it| {
            Table::for_each_class(Moduli::from(modulus).into(), it.plan(), it.outcomes(), |table| table)
                .expect("they make the whole table")
        });
        ours.iter().zip(&theirs).all(|(ours, theirs)| ours.implies(theirs))
    })
}

/// The option by which two jobs bound different functions.
fn other_kind(a: &Job, b: &Job) -> Option<&'static str> {
    let options = [
        (a.family == b.family, "--function"),
        (a.moduli.is_one() == b.moduli.is_one(), "whether they have a --modulus"),
    ];
    options.into_iter().find(|option| !option.0).map(|option| option.1)
}

/// Whether two jobs agree in the options that hold for a whole plan.
fn are_alike(a: &Job, b: &Job) -> bool {
    let options = |it: &Job| (it.engine, it.smoothing, it.c, it.eps, it.alpha, it.sieve_below);
    options(a) == options(b) && a.zeros == b.zeros
}

/// The first job, widened so that it calls for the rows and tasks of all.
fn joint_job(work: &[Earlier]) -> Job {
    let (jobs, mut job) = (work.iter().map(|(plan, _)| &plan.job), work[0].0.job.clone());
    let mut rows: Vec<_> =
        work.iter().flat_map(|(plan, _)| &plan.rows).map(|row| (row.from, row.to)).collect();
    rows.sort_unstable();
    rows.dedup();
    for other in jobs.clone() {
        (job.from, job.to) = (job.from.min(other.from), job.to.max(other.to));
        (job.audit, job.all_x) = (job.audit.min(other.audit), job.all_x || other.all_x);
        job.moduli = job.moduli.iter().chain(other.moduli.iter()).collect();
        job.prove = job.prove.filter(|_| other.prove == job.prove);
    }
    job.height = jobs.clone().filter_map(|job| job.height).max().map(|height| height.max(work[0].0.top()));
    let bands = work.iter().flat_map(|(plan, _)| &plan.tasks).filter(|task| task.heights().is_some());
    job.memory =
        jobs.filter_map(|job| job.memory).max().map(|memory| bands.map(Task::memory).fold(memory, u64::max));
    if job.row_ends().as_ref() != Ok(&rows) {
        job.to = rows.iter().map(|row| row.1).max().expect("a plan has a row");
        job.rows = Some(rows);
    }
    job
}
