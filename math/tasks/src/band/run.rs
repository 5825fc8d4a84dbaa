//! Sums a weighted band's zeros over its rows.

use psibound_numerics::{Bound, Evaluator, Interval, Part, Peak};
use psibound_proof::{AnalyticRow, BandOutcome, BandTask, Budget, Function, SLICES, Share, Side};

use super::classes::run_classes;
use super::cost::{band_cost, band_source, cost_of_span, cost_of_zeros, part};
use super::witness::{witness_at, witness_near};
use crate::error::TaskError;
use crate::progress::Progress;
use crate::zeros::{Zeros, count_between, counter_check, make_room};

/// The pieces into which a span is cut for the threads to scan, in a band that reports no slices.
const SCAN_PIECES: usize = 8;

pub fn run_band(task: &BandTask, progress: &Progress) -> Result<BandOutcome, TaskError> {
    if !task.is_well_formed() {
        return Err(TaskError::Malformed);
    } else if !task.modulus.is_one() {
        return run_classes(task, progress);
    }
    let (total, mut spent) = (band_cost(task), cost_of_zeros(task));
    let share_of_one = spent / total / count_between(task.from, task.to).floor().max(1.0);
    let heights = task.from..task.to;
    let grid = Evaluator::memory(task.to - task.from, part(task.from));
    let source = make_room(task.memory, &heights, grid, band_source(task));
    let reached = |found| progress.reach(found as f64 * share_of_one);
    let zeros = Zeros::find(heights, source, reached)?;

    let mut engine = Evaluator::new(task.engine.numerics(), task.to - task.from, part(task.from))
        .map_err(TaskError::Memory)?;
    let mut rows = Vec::new();
    for (index, row) in task.rows.iter().enumerate() {
        let cost = cost_of_span(task, row);
        let of_side = |(function, side): (Function, Side)| {
            let (share, peak) = share(task, &zeros, &mut engine, row, (function, side), || {
                spent += cost;
                progress.reach(spent / total)
            })?;
            let witness = match task.revisit.as_ref().and_then(|them| them.witnesses[index][side as usize]) {
                _ if task.from > 0 || function != task.family.lead() => None,
                Some(y) => witness_at(&zeros, task, row, side, y),
                None => witness_near(&zeros, task, row, side, peak.y),
            };
            Ok::<_, TaskError>(Share { witness, ..share })
        };
        let sides = task.family.direct().flat_map(|function| Side::BOTH.map(|side| (function, side)));
        rows.push(sides.map(of_side).collect::<Result<_, _>>()?);
    }
    Ok(BandOutcome {
        zeros_below: zeros.indices.start,
        zeros_through: zeros.indices.end,
        of_characters: [].into(),
        rows: rows.into(),
        files: zeros.checks,
    })
}

/// One side of a row, without a witness; and its highest peak.
fn share(
    task: &BandTask,
    zeros: &Zeros,
    engine: &mut Evaluator,
    row: &AnalyticRow,
    (function, side): (Function, Side),
    mut span_done: impl FnMut() -> Result<(), TaskError>,
) -> Result<(Share, Peak), TaskError> {
    let majorant = row.majorant(function, side).map_err(|_| TaskError::Malformed)?;
    let (part, coefficients, shift) = (part(task.from), majorant.coefficients(), majorant.shift());
    let per_span = if part == Part::Real { SLICES } else { SCAN_PIECES };
    let borders: Vec<Interval> = row.borders(per_span).iter().map(|y| y + &shift).collect();
    let sum = zeros.sum(row.height, &coefficients);
    let (mut peaks, mut budget) = (Vec::<Peak>::new(), Budget::default());
    for span in borders.windows(per_span + 1).step_by(per_span) {
        let found = engine.suprema(&sum, part, span);
        let radii = zeros.radii(&coefficients, &span[per_span]);
        let here = Budget::new(&found.errors, radii, zeros.weights_error(&coefficients, found.mass));
        budget = budget.combine(here, Bound::max);
        peaks.extend(found.peaks);
        span_done()?;
    }
    let highest = *peaks.iter().max_by(|a, b| a.value.total_cmp(&b.value)).expect("a row has a slice");
    counter_check(&sum.roughly_near(highest.y), part, highest, &budget)?;
    let peaks = match part {
        Part::Real => peaks.iter().map(|peak| peak.value).collect(),
        Part::Modulus => [highest.value].into(),
    };
    Ok((Share { sizes: zeros.totals.sizes, ..Share::new(peaks, budget.shortened()) }, highest))
}
