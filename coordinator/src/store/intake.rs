//! A new job: its plan, its tasks, and any outcomes that it brings along.

use psibound_plan::draw;
use psibound_proof::{Certificate, Count, NUMERICS_VERSION, Outcome, Plan, Provenance, Task};
use psibound_proto::PROTOCOL_VERSION;
use psibound_proto::v1::{self, FinishedTask};

use super::backend::{Argument, BULK, Connection};
use super::jobs::Summary;
use super::outcomes::{Labelled, labelled};
use super::{Clock, Result, Store, Tally, borrowed, jobs, plans};
use crate::integrity::seal;

/// A job made ready for the store.
pub(crate) struct NewJob {
    plan: Plan,
    packed: Vec<u8>,
    finished: Vec<(FinishedTask, Vec<Labelled>)>,
    audited: Vec<bool>,
    /// The order in which the finished tasks are drawn for audits here. An import asks for none.
    order: Vec<usize>,
    /// The jobs that its outcomes may come from, as they were then.
    sources: Vec<Tally>,
    /// Of an import, whose table is known.
    summary: Option<Summary>,
}

impl NewJob {
    /// `outcomes` go with the plan's first tasks.
    pub fn new(plan: Plan, outcomes: Vec<Option<Outcome>>, sources: Vec<Tally>) -> Result<Self> {
        let (mut audited, share) = (vec![false; plan.tasks.len()], plan.job.audit);
        let [open, done] = [false, true].map(|is_finished| {
            let is_in_lot = |&place: &usize| outcomes.get(place).is_some_and(Option::is_some) == is_finished;
            let lot: Vec<_> = (0..audited.len()).filter(is_in_lot).collect();
            draw(&plan, &lot, if share > 0.0 { lot.len() } else { 0 }, &mut fastrand::Rng::new())
        });
        // Finished tasks are marked too, in case they are ever computed again.
        for order in [&open, &done] {
            order
                .iter()
                .take((share * order.len() as f64).ceil() as usize)
                .for_each(|&place| audited[place] = true);
        }
        let finished = plan.tasks.iter().zip(outcomes).zip(0..);
        let finished =
            finished.filter_map(|((task, outcome), position)| Some(sealed(position, task, &outcome?)));
        let finished = finished.collect::<Result<_>>()?;
        Ok(Self { packed: plans::pack(&plan)?, plan, finished, audited, order: done, sources, summary: None })
    }

    pub fn imported(certificate: Certificate) -> Result<Self> {
        let summary = Summary::of(certificate.table(), certificate.outcomes().iter().all(Option::is_some));
        let (plan, outcomes) = certificate.into_work();
        let job = Self::new(plan, outcomes, Vec::new())?;
        Ok(Self { order: Vec::new(), summary: Some(summary), ..job })
    }
}

fn sealed(position: u32, task: &Task, outcome: &Outcome) -> Result<(FinishedTask, Vec<Labelled>)> {
    let mut finished = FinishedTask {
        position,
        outcome: Some(v1::Outcome::seal(serde_json::to_vec(outcome)?)),
        numerics_version: outcome.numerics_version(),
        audited: outcome.is_audited(),
        provenance: outcome.provenance().map(Provenance::to_json).unwrap_or_default(),
        ..FinishedTask::default()
    };
    finished.seal = seal::of_outcome(&task.digest(), &finished);
    Ok((finished, labelled(&task.borders(outcome))))
}

impl Store {
    /// Returns the job's id.
    pub async fn submit(&self, job: NewJob, clock: Clock) -> Result<u64> {
        self.write(move |db| Box::pin(insert(db, job, clock))).await
    }

    /// Gives the job `id`, which has the plan of `job`, the outcomes that it lacks. Whether it is still going on.
    pub async fn supply(&self, id: u64, job: &NewJob) -> Result<bool> {
        let finished = job.finished.clone();
        let is_going_on = self.write(move |db| Box::pin(supply(db, id, finished))).await?;
        // Whoever queued that job may have asked for audits.
        if is_going_on {
            self.audit_borrowed(id).await?;
        }
        Ok(is_going_on)
    }
}

async fn insert(db: &mut Connection, mut job: NewJob, clock: Clock) -> Result<u64> {
    let insert = "INSERT INTO jobs (spec, numerics_version, submitted_at, rows_total, tasks_total)
                  VALUES ($1, $2, $3, $4, $5) RETURNING id";
    let (rows, total) = (job.plan.rows.len() as u64, job.plan.tasks.len());
    let spec = serde_json::to_string(&job.plan.job)?;
    let id: i64 = db.value(insert, &[&spec, &NUMERICS_VERSION, &clock.now, &rows, &(total as u64)]).await?;
    let id = id.cast_unsigned();
    plans::write(db, id, &job.packed).await?;

    for source in &job.sources {
        let link =
            "INSERT INTO sources (job_id, source_id) SELECT $1, id FROM jobs WHERE id = $2 AND revision = $3";
        if db.run(link, &[&id, &source.id, &source.revision]).await? == 0 {
            // It has had outcomes withdrawn while this job was planned.
            job.finished.clear();
        }
    }
    plans::write_tasks(db, id, &job.plan, &Vec::from_iter(0..total), |place| job.audited[place]).await?;
    insert_outcomes(db, id, &job.finished).await?;
    if !job.order.is_empty() {
        borrowed::audit(db, id, job.plan.job.audit, &job.order).await?;
    }
    if let Some(summary) = job.summary {
        let tally =
            Tally { id, revision: 0, tasks_done: job.finished.len() as i64, tasks_total: total as i64 };
        jobs::judge(db, tally, Ok(summary), clock).await?;
    }
    Ok(id)
}

async fn supply(
    db: &mut Connection,
    id: u64,
    mut finished: Vec<(FinishedTask, Vec<Labelled>)>,
) -> Result<bool> {
    if db.first::<(i64,)>("SELECT id FROM jobs WHERE id = $1 AND active", &[&id]).await?.is_none() {
        return Ok(false);
    }
    // A task that is in a worker's hands, or under audit, goes on as it is.
    let open =
        "SELECT position FROM tasks WHERE job_id = $1 AND state = 'pending' AND claims = 0 ORDER BY position";
    let open: Vec<(i64,)> = db.all(open, &[&id]).await?;
    finished.retain(|it| open.binary_search(&(it.0.position.into(),)).is_ok());
    insert_outcomes(db, id, &finished).await?;
    Ok(true)
}

async fn insert_outcomes(
    db: &mut Connection,
    id: u64,
    finished: &[(FinishedTask, Vec<Labelled>)],
) -> Result<()> {
    for finished in finished.chunks(BULK) {
        let (mut outcomes, mut counts) = (Vec::new(), Vec::new());
        for (FinishedTask { position, outcome, numerics_version, audited, provenance, seal, .. }, ends) in
            finished
        {
            let v1::Outcome { json, checksum } = outcome.as_ref().expect("it is finished");
            let columns: [&dyn Argument; 9] = [
                &id,
                position,
                &PROTOCOL_VERSION,
                numerics_version,
                audited,
                checksum,
                json,
                provenance,
                seal,
            ];
            outcomes.push(columns.map(Argument::value));
            for (Count { height, zeros, .. }, label) in ends {
                counts.push([&id as &dyn Argument, position, label, height, zeros].map(Argument::value));
            }
        }
        let into =
            "INSERT INTO outcomes (job_id, position, protocol_version, numerics_version, audited_elsewhere,
                                          checksum, outcome, provenance, seal)";
        db.insert(into, &outcomes, "").await?;
        db.insert("INSERT INTO counts (job_id, position, label, height, zeros)", &counts, "").await?;
    }
    let finish = "UPDATE tasks SET state = 'done'
                  WHERE job_id = $1 AND position IN (SELECT position FROM outcomes WHERE job_id = $1)";
    db.run(finish, &[&id]).await?;
    jobs::recount(db, id).await
}
