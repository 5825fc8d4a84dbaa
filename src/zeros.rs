//! `zeros`: the generator's certified zeros, listed or counted.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use clap::{ArgGroup, Args, Subcommand};
use psibound_zeta::{Band, Height, Zero, expected_count};
use serde_json::json;

use crate::args::{ThreadsArg, whole};
use crate::exit::bad_input;
use crate::output::{Format, Output, written};
use crate::progress::ProgressLine;
use crate::units;

/// More than N(t) is ever from its smooth part.
const SLACK: f64 = 8.0;

#[derive(Subcommand)]
pub enum Zeros {
    /// Print a line for each zero: its index, its height, and how far off that can be
    List(List),
    /// Find and certify every zero in (--from, --to], and print their number
    Count(Count),
}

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
    threads: ThreadsArg,
    #[command(flatten)]
    output: Output,
}

// These ends are heights, so they do not come from the variables that hold a job's values of x.
#[derive(Args)]
pub struct Count {
    /// Upper end, at most 3e12, read exactly
    #[arg(long, value_name = "T", allow_negative_numbers = true, value_parser = height)]
    to: Height,
    /// Lower end
    #[arg(long, value_name = "T0", default_value = "0", allow_negative_numbers = true, value_parser = height)]
    from: Height,
    #[command(flatten)]
    threads: ThreadsArg,
    #[command(flatten)]
    output: Output,
}

fn height(text: &str) -> Result<Height> {
    let height = Height::below(&psibound_bounds::exactly(text)?);
    anyhow::ensure!(height <= Height::MOST, "the limit is 3e12");
    Ok(height)
}

impl Zeros {
    pub fn execute(self) -> Result<()> {
        match self {
            Self::List(list) => list.threads.pool()?.install(|| list.execute()),
            Self::Count(count) => count.threads.pool()?.install(|| count.execute()),
        }
    }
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
    fn execute(&self) -> Result<()> {
        if self.from_index == Some(0) {
            return Err(bad_input("--from-index is 0, and the first zero has the index 1"));
        }
        let first = self.from_index.unwrap_or(1);
        let from = self.from_height.unwrap_or_else(|| height_of(first as f64 - SLACK));
        let last = expected_count(from.approximate()).max(first as f64 - 1.0) + self.count as f64;
        let too_high = || bad_input("--count takes the list above the limit of 3e12 on the height");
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

/// Large enough to hold after the height is cut to 12 decimals, and it is itself rounded to two digits.
fn printed_radius(zero: &Zero) -> f64 {
    ((zero.radius() + 1e-12) * 1.06).get()
}

impl Count {
    fn execute(&self) -> Result<()> {
        let band = Band::new(self.from, self.to).map_err(|_| {
            bad_input(format_args!(
                "--to is {}, and must be at least --from, which is {}",
                self.to, self.from
            ))
        })?;
        let expected = expected_count(self.to.approximate()) - expected_count(self.from.approximate());
        let (mut count, mut line, start) = (0, ProgressLine::new(), std::time::Instant::now());
        for found in band.segments(|segment| segment.zeros.len()) {
            count += found?;
            let share = count as f64 / expected;
            if 0.0 < share && share < 0.99 {
                line.show(&units::progress(share, start.elapsed()));
            }
        }
        drop(line);
        self.output.print(&json!({ "count": count }), count)
    }
}
