//! A job's options, to and from their form on the wire.

use std::fmt::Display;
use std::str::FromStr;

use psibound_bounds::Job;
use psibound_proto::v1;
use tonic::Status;

pub(crate) fn encode(job: &Job) -> v1::Job {
    v1::Job {
        to: job.to.to_string(),
        from: Some(job.from.to_string()),
        sieve_below: Some(job.sieve_below.to_string()),
        ratio: Some(job.ratio.to_string()),
        tolerance: Some(job.tolerance),
        height: job.height,
        memory: job.memory,
    }
}

pub(crate) fn decode(spec: &v1::Job) -> Result<Job, Status> {
    let mut job = Job::up_to(parse("to", &spec.to)?);
    if let Some(from) = &spec.from {
        job.from = parse("from", from)?;
    }
    if let Some(sieve_below) = &spec.sieve_below {
        job.sieve_below = parse("sieve_below", sieve_below)?;
    }
    if let Some(ratio) = &spec.ratio {
        job.ratio = parse("ratio", ratio)?;
    }
    job.tolerance = spec.tolerance.unwrap_or(job.tolerance);
    job.height = spec.height;
    job.memory = spec.memory;
    Ok(job)
}

fn parse<T: FromStr<Err: Display>>(field: &str, text: &str) -> Result<T, Status> {
    text.parse().map_err(|error| Status::invalid_argument(format!("{field}: {error}")))
}
