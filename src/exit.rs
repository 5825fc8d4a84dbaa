//! How the program ends: 0 when done, 1 when it failed, 2 on bad usage or input; and on a signal.

use std::fmt::Display;
use std::process::ExitCode;

use anyhow::Result;
use psibound_coordinator::{AccessError, Error};
use tokio::signal::unix::{SignalKind, signal};

use crate::output::{ClosedPipe, note};

/// The same on Linux, macOS and the BSDs.
const SIGXFSZ: i32 = 25;

/// The user's mistake rather than the program's failure.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadInput(String);

/// An error that exits with 2.
pub fn bad_input(cause: impl Display) -> anyhow::Error {
    BadInput(cause.to_string()).into()
}

/// Says what went wrong, if anything did, and chooses the exit code.
pub fn code(result: Result<()>) -> ExitCode {
    match result {
        Err(error) if !error.is::<ClosedPipe>() => {
            note(format_args!("error: {error:#}"));
            let is_bad_input = error.is::<BadInput>()
                || error.is::<AccessError>()
                || matches!(
                    error.downcast_ref(),
                    Some(Error::Input(_) | Error::Access(AccessError::Malformed { .. }))
                );
            ExitCode::from(if is_bad_input { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Catches Ctrl-C and SIGTERM from now on. The future is ready once either has come.
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    // Caught, so that a limit on file size is an error to report rather than a silent death.
    let _ = signal(SignalKind::from_raw(SIGXFSZ))?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}
