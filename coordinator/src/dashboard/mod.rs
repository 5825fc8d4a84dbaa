//! The dashboard: pages that are rendered here, and that a small script fetches again and again.
//!
//! It only reads. Whatever grows with the number of tasks, workers or jobs is made once for all viewers.

mod cache;
mod classes;
mod errors;
mod findings;
mod gate;
mod jobs;
mod page;
mod proved;
mod workers;

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{Path, RawQuery, State};
use axum::http::header;
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::get;
use axum::{Router, middleware};
use cache::{Slot, Slots};
use errors::Failure;
use findings::{CERTIFICATE, Findings, JSON, SVG};
use gate::Gate;
use maud::{Markup, html};
use page::{badge, page, parameter};
use psibound_proof::{Classes, Job};
use psibound_report::units;
use tokio::sync::{Mutex, OwnedSemaphorePermit, Semaphore};

use crate::access::Viewers;
use crate::monitoring::http;
use crate::service::Service;
use crate::store::Tally;
use crate::{Error, JobStatus};

const ASSETS: [(&str, &str, &str); 3] = [
    ("/assets/dashboard.css", "text/css; charset=utf-8", include_str!("../../assets/dashboard.css")),
    ("/assets/dashboard.js", "text/javascript; charset=utf-8", include_str!("../../assets/dashboard.js")),
    ("/assets/icon.svg", SVG, include_str!("../../assets/icon.svg")),
];

/// The most certificates that are held for viewers who have yet to read them.
const MOST_SENDING: usize = 3;

/// A certificate's text, which keeps its place among those until it has been sent.
struct Sending(String, #[expect(dead_code, reason = "it is held")] OwnedSemaphorePermit);

impl AsRef<[u8]> for Sending {
    fn as_ref(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

struct Dashboard {
    service: Arc<Service>,
    jobs: Slot<Vec<JobStatus>>,
    workers: Slot<Markup>,
    bands: Slots<Markup>,
    findings: Slots<Findings>,
    /// Those for some of a job's classes. There are thousands, so they are kept apart and made one at a time.
    parts: Slots<Findings, (u64, Classes)>,
    parting: Arc<Mutex<()>>,
    /// A certificate is too large to keep, so they are made one at a time.
    certifying: Arc<Mutex<()>>,
    sending: Arc<Semaphore>,
}

/// On a port that `is_local`, requests that were meant for loopback need no token.
pub(crate) fn routes(service: Arc<Service>, viewers: Viewers, is_local: bool) -> Router {
    let (jobs, workers, bands, findings, parts, parting, certifying) = Default::default();
    let sending = Arc::new(Semaphore::new(MOST_SENDING));
    let mut router = Router::new()
        .route("/", get(overview))
        .route("/metrics", http::metrics(service.clone()))
        .route("/jobs", get(async || Redirect::temporary("./")))
        .route("/jobs/", get(async || Redirect::temporary("../")))
        .route("/jobs/{id}", get(job))
        .route("/jobs/{id}/", get(without_slash))
        .route("/jobs/{id}/{name}", get(download));
    for (path, media_type, text) in ASSETS {
        router = router.route(path, get(move || async move { ([(header::CONTENT_TYPE, media_type)], text) }));
    }
    router
        .fallback(errors::no_page)
        .layer(middleware::from_fn(errors::as_pages))
        .layer(middleware::from_fn_with_state(Arc::new(Gate { is_local, viewers }), gate::admit))
        .with_state(Arc::new(Dashboard {
            service,
            jobs,
            workers,
            bands,
            findings,
            parts,
            parting,
            certifying,
            sending,
        }))
}

impl Dashboard {
    /// Rows may come late while a job `goes_on`, but none outlives outcomes that were withdrawn.
    async fn findings(
        &self,
        job: &Job,
        classes: Classes,
        tally: Tally,
        goes_on: bool,
    ) -> Result<Arc<Findings>, Error> {
        let may_lag = |found: &Findings| found.tally.revision == tally.revision && goes_on;
        let will_do = |found: &Findings, is_young| found.tally == tally || (is_young && may_lag(found));
        let make = Findings::make(self.service.clone(), tally, classes);
        if classes == job.moduli.into() {
            return self.findings.of(tally.id).get(will_do, make).await;
        }
        let parting = self.parting.clone();
        let in_turn = async move {
            let _turn = parting.lock().await;
            make.await
        };
        self.parts.of((tally.id, classes)).get(will_do, in_turn).await
    }

    async fn status(&self, id: u64) -> Result<JobStatus, Error> {
        JobStatus::decode(self.service.store.job_status(id, self.service.clock()).await?)
    }
}

fn if_young<T>(_: &T, is_young: bool) -> bool {
    is_young
}

fn job_id(text: &str) -> Result<u64, Error> {
    text.parse().map_err(|_| Error::Input(format!("there is no job {text:?}")))
}

async fn overview(
    State(dashboard): State<Arc<Dashboard>>,
    RawQuery(query): RawQuery,
) -> Result<Html<String>, Failure> {
    let number = parameter(query.as_deref(), "page").and_then(|it| it.parse().ok()).unwrap_or(1);
    let jobs = dashboard.jobs.get(if_young, jobs::sorted(dashboard.service.clone())).await?;
    let workers = dashboard.workers.get(if_young, workers::list(dashboard.service.clone())).await?;
    Ok(Html(page("Jobs", "./", html! { (*workers) (jobs::list(&jobs, number)) }).into()))
}

/// The new address is relative, as links are.
async fn without_slash(Path(id): Path<String>, RawQuery(query): RawQuery) -> Result<Response, Failure> {
    let query = query.map(|query| format!("?{query}")).unwrap_or_default();
    Ok(Redirect::temporary(&format!("../{}{query}", job_id(&id)?)).into_response())
}

async fn job(
    State(dashboard): State<Arc<Dashboard>>,
    Path(id): Path<String>,
    RawQuery(query): RawQuery,
) -> Result<Html<String>, Failure> {
    let id = job_id(&id)?;
    let Dashboard { service, workers, bands, .. } = &*dashboard;
    let mut status = dashboard.status(id).await?;
    let classes = classes::asked_for(&status.job, query.as_deref())?;
    let tally = service.store.tally(id).await?;
    let bands = bands.of(id).get(if_young, jobs::bands(service.clone(), tally)).await?;
    let workers = workers.get(if_young, workers::list(service.clone())).await?;
    let found = dashboard.findings(&status.job, classes, tally, !status.state.has_ended()).await?;
    // The stored count lags, and would contradict the table below it.
    if classes == status.job.moduli.into() {
        status.rows.done = found.rows;
    }

    let done = units::percent(status.progress);
    let content = html! {
        section #job {
            h1 { "Job " (id) " " (badge(status.standing())) " " small { (done) } }
            (jobs::summary(&status))
        }
        (found.statements)
        section #progress { h2 { "Progress" } (jobs::counts(&status)) (*bands) }
        (*workers) (found.details)
    };
    Ok(Html(page(&format!("{done} of job {id}"), "../", content).into()))
}

async fn download(
    State(dashboard): State<Arc<Dashboard>>,
    Path((id, name)): Path<(String, String)>,
    RawQuery(query): RawQuery,
) -> Result<Response, Failure> {
    let (id, service) = (job_id(&id)?, dashboard.service.clone());
    let tally = service.store.tally(id).await?;
    let file = |media_type, bytes: Bytes| ([(header::CONTENT_TYPE, media_type)], bytes).into_response();
    if name == CERTIFICATE {
        let place = dashboard.sending.clone().acquire_owned().await.expect("the semaphore is never closed");
        let turn = dashboard.certifying.clone().lock_owned().await;
        // In a task of its own, which keeps the turn even if the viewer hangs up.
        let made = tokio::spawn(async move {
            let _turn = turn;
            findings::certificate(service, id).await
        });
        let text = made.await.map_err(|panic| Error::Unavailable(panic.to_string()))??;
        return Ok(file(JSON, Bytes::from_owner(Sending(text + "\n", place))));
    }
    let job = dashboard.status(id).await?.job;
    let classes = classes::asked_for(&job, query.as_deref())?;
    let found = dashboard.findings(&job, classes, tally, !tally.is_complete()).await?;
    let files =
        found.files.as_ref().map_err(|why| Error::Damaged(format!("job {id} has no table: {why}")))?;
    let (_, media_type, text) = (files.iter().find(|file| file.0 == name))
        .ok_or_else(|| Error::Input(format!("a job has no file {name:?}")))?;
    Ok(file(media_type, format!("{text}\n").into()))
}
