//! A certificate, complete or not, as a job. Reading it has verified it, short of recomputing.

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use psibound_proof::Certificate;
use psibound_tasks::vet;

use crate::error::aside;
use crate::store::{NewJob, Store};
use crate::{Database, Error, Queued, Results};

/// The largest certificate that a coordinator receives.
const MAX_BYTES: usize = 256 << 20;

/// Stores a certificate's plan and outcomes straight into a database. `name` is its file's.
pub async fn import(database: &Database, certificate: Certificate, name: &str) -> Result<Queued, Error> {
    let store = Store::open(database).await?;
    let queued = admit(&store, certificate, name).await;
    store.close().await;
    queued
}

pub(crate) fn read(json: &[u8]) -> Result<Certificate, Error> {
    let certificate = Certificate::from_json(json).map_err(refusal)?;
    vet(&certificate, None).map_err(refusal)?;
    Ok(certificate)
}

pub(crate) fn check_size(bytes: usize) -> Result<(), Error> {
    match bytes > MAX_BYTES {
        true => {
            Err(refusal(format_args!("the limit through a coordinator is {}M: use --db", MAX_BYTES >> 20)))
        }
        false => Ok(()),
    }
}

/// Compares it with every stored job first.
pub(crate) async fn admit(store: &Store, certificate: Certificate, name: &str) -> Result<Queued, Error> {
    if certificate.parts().count() > 1 {
        return Err(refusal("it has several parts, and each is a job: send them one by one"));
    }
    let (certificate, mut unfinished) = (Arc::new(certificate.from_file_named(name)), None);
    for (tally, options, _) in store.earlier_jobs().await? {
        if certificate.finished().next().is_none() && options != certificate.plan().job {
            continue;
        }
        let Some(stored) = Results::if_readable(store, tally.id).await? else { continue };
        if !stored.status().state.has_ended() && stored.plan() == certificate.plan() {
            unfinished = Some(tally.id);
        }
        let certificate = certificate.clone();
        if let Some(why) = aside(move || contradiction(stored, &certificate)).await? {
            return Err(Error::Rejected(format!("{name} contradicts {why}")));
        }
    }
    let job = aside(move || NewJob::imported(Arc::unwrap_or_clone(certificate))).await??;
    match unfinished {
        Some(id) if store.supply(id, &job).await? => Ok(Queued { id, existed: true }),
        _ => Ok(Queued { id: store.submit(job, store.clock(Duration::ZERO)).await?, existed: false }),
    }
}

fn contradiction(stored: Results, certificate: &Certificate) -> Option<String> {
    let (id, (plan, outcomes)) = (stored.status().id, stored.into_parts());
    let stored = Certificate::of(plan, outcomes).ok()?;
    let what = psibound_tasks::contradiction(&stored, certificate)?;
    let origin = stored.finished().find_map(|it| it.1.origin());
    let origin = origin.map_or(String::new(), |origin| format!(", which has outcomes from {origin}"));
    Some(format!("job {id}{origin}: {what}. If that job is the false one, `psibound delete {id}` removes it"))
}

fn refusal(why: impl Display) -> Error {
    Error::Input(format!("cannot import the certificate: {:.500}", why.to_string()))
}
