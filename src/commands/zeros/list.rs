//! `zeros list`: some zeros from an index or a height on.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use clap::{ArgGroup, Args};
use psibound_zeta::{Band, Height, expected_count};

use super::{height, printed_radius};
use crate::exit::bad_input;
use crate::options::{ThreadsArg, whole};
use crate::output::{Format, Output, written};

/// More than N(t) is ever from its smooth part.
const SLACK: f64 = 8.0;

#[derive(Args)]
#[command(group = ArgGroup::new("start").required(true))]
pub struct List {
    /// Start at this zero; the first is 1
    #[arg(long, env = "PSIBOUND_FROM_INDEX", value_name = "N", group = "start", allow_negative_numbers = true, value_parser = whole)]
    from_index: Option<u64>,
    /// Start at the first zero above this height
    #[arg(long, env = "PSIBOUND_FROM_HEIGHT", value_name = "T", group = "start", allow_negative_numbers = true, value_parser = height)]
    from_height: Option<Height>,
    /// How many zeros
    #[arg(long, env = "PSIBOUND_COUNT", value_name = "K", allow_negative_numbers = true, value_parser = whole)]
    count: u64,
    #[command(flatten)]
    pub(super) threads: ThreadsArg,
    #[command(flatten)]
    output: Output,
}

/// The least whole height at which about `count` zeros are expected, or the generator's limit.
fn height_of(count: f64) -> Height {
    let (mut low, mut high) = (0, Height::MOST.approximate() as u64);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if expected_count(middle as f64) < count { (middle + 1, high) } else { (low, middle) };
    }
    Height::new(low)
}

impl List {
    pub(super) fn execute(&self) -> Result<()> {
        if self.from_index == Some(0) {
            return Err(bad_input("--from-index is 0, and the first zero has the index 1"));
        }
        let first = self.from_index.unwrap_or(1);
        let from = self.from_height.unwrap_or_else(|| height_of(first as f64 - SLACK));
        let last = expected_count(from.approximate()).max(first as f64 - 1.0) + self.count as f64;
        let too_high = || bad_input("--count takes the list above the limit of 1e13 on the height");
        if last > expected_count(Height::MOST.approximate()) + SLACK {
            return Err(too_high());
        }
        let band = Band::new(from, height_of(last + 2.0 * SLACK).max(from))?;

        let (json, mut out, mut listed) =
            (self.output.format == Format::Json, BufWriter::new(io::stdout()), 0);
        if json {
            written(write!(out, "{{\"zeros\": ["))?;
        }
        for segment in band.segments(|segment| segment) {
            let segment = segment?;
            let zeros = (segment.below + 1..).zip(&segment.zeros).filter(|&(index, _)| index >= first);
            for (index, zero) in zeros.take((self.count - listed) as usize) {
                let (value, radius) = (zero.height(), printed_radius(zero));
                let comma = if listed == 0 { "" } else { "," };
                written(match json {
                    true => write!(
                        out,
                        "{comma}\n  {{\"index\": {index}, \"value\": \"{value:.12}\", \"radius\": {radius:.1e}}}"
                    ),
                    false => writeln!(out, "{index} {value:.12} {radius:.1e}"),
                })?;
                listed += 1;
            }
        }
        written(write!(out, "{}", if json { "\n]}\n" } else { "" }).and_then(|()| out.flush()))?;
        if listed < self.count { Err(too_high()) } else { Ok(()) }
    }
}
