//! How the program ends: 0 when done, 1 when it failed, 2 on bad usage or input; and on a signal.

use std::fmt::Display;
use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, bail};
use psibound_coordinator::{AccessError, Error};
use tokio::signal::unix::{SignalKind, signal};

use crate::output::{ClosedPipe, note};

/// The same on Linux, macOS and the BSDs.
const SIGXFSZ: i32 = 25;

/// Whether it was SIGHUP that asked the program to stop.
static HUNG_UP: AtomicBool = AtomicBool::new(false);

/// The user's mistake rather than the program's failure.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadInput(String);

/// An error that exits with 2.
pub fn bad_input(cause: impl Display) -> anyhow::Error {
    BadInput(cause.to_string()).into()
}

/// Says what went wrong, if anything did, and chooses the exit code.
pub fn code(result: Result<()>) -> u8 {
    match result {
        Err(error) if !error.is::<ClosedPipe>() => {
            note(format_args!("error: {error:#}"));
            let is_bad_input = error.is::<BadInput>()
                || error.is::<AccessError>()
                || matches!(
                    error.downcast_ref(),
                    Some(Error::Input(_) | Error::Access(AccessError::Malformed { .. }))
                );
            if is_bad_input { 2 } else { 1 }
        }
        // Nobody meant this stop, and systemd restarts only what has failed.
        _ if HUNG_UP.load(Relaxed) => 1,
        _ => 0,
    }
}

/// Catches Ctrl-C, SIGTERM and the SIGHUP of a closed terminal from now on. The future is ready once one has
/// come.
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    // Caught, so that a limit on file size is an error to report rather than a silent death.
    let _ = signal(SignalKind::from_raw(SIGXFSZ))?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hang_up = (!is_under_nohup()).then(|| signal(SignalKind::hangup())).transpose()?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => tracing::info!("received SIGINT"),
            _ = terminate.recv() => tracing::info!("received SIGTERM"),
            Some(()) = async { hang_up.as_mut()?.recv().await } => {
                HUNG_UP.store(true, Relaxed);
                tracing::warn!("stopping on SIGHUP: to outlive a terminal, start it with nohup");
            }
        }
    })
}

/// Whether SIGHUP is ignored, which catching it would undo. Where the kernel does not say, it is enough
/// that nohup never leaves standard error on a terminal.
fn is_under_nohup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map_or_else(|| !std::io::stderr().is_terminal(), |ignored| ignored & 1 == 1)
}

/// Awaits `work`, or fails as soon as `stop` is ready. A signal that is caught no longer ends a wait by itself.
pub async fn unless_stopped<T>(stop: impl Future<Output = ()>, work: impl Future<Output = T>) -> Result<T> {
    tokio::select! {
        result = work => Ok(result),
        () = stop => bail!("interrupted"),
    }
}
