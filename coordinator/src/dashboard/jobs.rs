//! The list of jobs, and how far one of them is.

use std::cmp::Reverse;
use std::sync::Arc;

use maud::{Markup, html};
use psibound_proof::Task;
use psibound_report::{classes, ends, units};

use super::page::badge;
use crate::service::Service;
use crate::store::{Tally, TaskGroup};
use crate::{Error, JobStatus};

const PER_PAGE: usize = 20;

/// About the most squares that stand for a job's tasks.
const SQUARES: u64 = 400;

/// The unfinished jobs, and then the others, each from the latest on.
pub(super) async fn sorted(service: Arc<Service>) -> Result<Vec<JobStatus>, Error> {
    let mut jobs = service.jobs().await?;
    jobs.sort_by_key(|job| (job.state.has_ended(), Reverse(job.id)));
    Ok(jobs)
}

/// A page of them, counted from 1. One beyond the last is the last, since jobs may be deleted under a viewer.
pub(super) fn list(jobs: &[JobStatus], page: usize) -> Markup {
    let pages = jobs.len().div_ceil(PER_PAGE).max(1);
    let page = page.clamp(1, pages);
    let (start, end) = ((page - 1) * PER_PAGE, jobs.len().min(page * PER_PAGE));
    let links = html! {
        nav.links aria-label="Pages" {
            @if page > 1 { a href={ "?page=" (page - 1) } { "Newer jobs" } }
            @if page < pages { a href={ "?page=" (page + 1) } { "Older jobs" } }
        }
    };
    html! {
        section #jobs {
            h1 { "Jobs " @if pages > 1 { small { (start + 1) " to " (end) " of " (jobs.len()) } } }
            @if jobs.is_empty() { p.quiet { "None yet. " code { "psibound submit" } " queues one." } }
            (links)
            div {
                @for job in &jobs[start..end] {
                    article {
                        h2 { a href={ "jobs/" (job.id) } { "Job " (job.id) } " " (badge(job.standing())) }
                        (summary(job)) (counts(job))
                    }
                }
            }
            (links)
        }
    }
}

/// What a job is for, how far it is, and what holds it up.
pub(super) fn summary(status: &JobStatus) -> Markup {
    let (job, [from, to]) = (&status.job, ends::text(status.job.from, status.job.to));
    html! {
        p.quiet {
            @if !job.family.is_psi() { "M and m, for " }
            @if let Some(name) = classes::name(job.moduli) { "Primes in " (name) ", for " }
            "x from " (from) " to " (to)
            @match status.claim() {
                Some(claim) => { "; " (claim) }
                None => { ", tolerance " (job.tolerance) }
            }
        }
        progress value={ (format!("{:.3}", status.progress)) } aria-label="Progress" {}
        div {
            @if let Some(reason) = &status.error { p.bad { bdi { (reason) } } }
            @if let Some(reason) = &status.waiting { p.warn { "Waiting: " (reason) } }
        }
    }
}

pub(super) fn counts(status: &JobStatus) -> Markup {
    let JobStatus { tasks, rows, .. } = status;
    let fact = |name, value: String| html! { div { dt { (name) } dd { (value) } } };
    let eta = status.eta_seconds.filter(|_| !status.state.has_ended());
    html! {
        dl {
            (fact("done", units::percent(status.progress)))
            (fact("ETA", eta.map_or("–".into(), units::duration)))
            (fact("rows", format!("{} of {}", rows.done, rows.total)))
            (fact("tasks", format!("{} of {}", tasks.done, tasks.total)))
            (fact("running", tasks.running.to_string()))
            (fact("zeros/s", units::rate(status.zeros_per_second)))
        }
    }
}

/// A job's tasks as squares that fill. In a large job, a square stands for several.
pub(super) async fn bands(service: Arc<Service>, tally: Tally) -> Result<Markup, Error> {
    let size = tally.tasks_total.unsigned_abs().div_ceil(SQUARES).max(1);
    let groups = service.store.task_groups(tally.id, size).await?;
    let (bands, sieves): (Vec<_>, Vec<_>) = groups.iter().partition(|group| group.is_band);
    Ok(html! {
        div #tasks {
            @for (heading, groups) in [("Bands of zeros", bands), ("Sieved rows", sieves)] {
                @let sum = |count: fn(&&TaskGroup) -> i64| groups.iter().map(count).sum::<i64>();
                @if !groups.is_empty() {
                    h3 { (heading) " " small { (sum(|group| group.done)) " of " (sum(|group| group.total)) } }
                    div.squares aria-hidden="true" { @for group in &groups { (square(group)) } }
                }
            }
            p.quiet.key {
                i.fill4 {} " done " i.fill0.running {} " running " i.fill0.failing {} " has failed " i.fill0 {} " to do"
                @if size > 1 { ". A square is up to " (size) " tasks." }
            }
        }
    })
}

fn square(group: &TaskGroup) -> Markup {
    let first = serde_json::from_slice::<Task>(&group.task).map(|task| task.to_string()).unwrap_or_default();
    html! {
        i.{ "fill" (4 * group.done / group.total) }.running[group.running > 0].failing[group.failing > 0]
            title={ (first) @if group.total > 1 { " and on: " (group.done) " of " (group.total) " done" } } {}
    }
}
