//! From the bands' shares to an analytic row's bracket.
//!
//! A side's bound is the largest, over the slices, of the lowest band's peak and the allowance there,
//! plus the higher bands' peaks and every band's error budget.

use psibound_numerics::Interval;

use crate::band::{AnalyticRow, BandOutcome, BandTask, SLICES, Share};
use crate::smoothing::{Extremal, Side};
use crate::{Bracket, TableError};

/// One finished band of a row.
pub struct Contribution<'a> {
    pub task: &'a BandTask,
    pub outcome: &'a BandOutcome,
    pub sides: &'a [Share; 2],
}

/// The row's bracket, or `None` unless the bands, in their order, tile the heights up to the row's.
pub fn aggregate(row: &AnalyticRow, bands: &[Contribution]) -> Result<Option<Bracket>, TableError> {
    let (mut height, mut counted) = (0, 0);
    for Contribution { task, outcome, .. } in bands {
        if task.from != height {
            return Ok(None);
        }
        if outcome.zeros_below != counted {
            return Err(TableError::Chain { height, first: counted, second: outcome.zeros_below });
        }
        (height, counted) = (task.to, outcome.zeros_through);
    }
    if height < row.height {
        return Ok(None);
    }

    let borders = row.borders(SLICES);
    let allowance =
        |ends: &[Interval]| Extremal::allowance(row.height, row.from.get(), &ends[0].hull(&ends[1]));
    let allowances: Vec<_> = borders.windows(2).map(allowance).collect();
    let [below, above] = Side::BOTH.map(|side| {
        let mut shares = bands.iter().map(|band| &band.sides[side as usize]);
        let lowest = shares.next().expect("the bands reach the row's height");
        let slices = lowest
            .peaks
            .iter()
            .zip(&allowances)
            .map(|(&peak, &more)| Interval::from(peak).widen(more).upper());
        let signal = Interval::from(slices.fold(f64::MIN, f64::max)).widen(lowest.budget.total());
        let higher: Interval =
            shares.map(|share| Interval::from(share.peaks[0]).widen(share.budget.total())).sum();
        ((signal + higher).upper(), lowest.witness.map_or(f64::MIN, |witness| witness.value))
    });
    // Where there is no witness, R at least reaches the opposite bound.
    let bracket = Bracket {
        lower: -below.0,
        min_at_most: (-below.1).min(above.0),
        max_at_least: above.1.max(-below.0),
        upper: above.0,
    };
    if bracket.is_consistent() { Ok(Some(bracket)) } else { Err(TableError::Contradiction(row.from)) }
}
