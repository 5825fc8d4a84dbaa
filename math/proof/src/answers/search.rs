//! Branch and bound over cells. Wherever a search stops, its result is true; going on only sharpens it.

use std::slice::from_ref;

use psibound_numerics::Interval;

use super::cell::{Cell, Measure, Span};
use crate::numbers::Range;

/// A part of a range, with a cell for each source of bounds on all of it.
pub type Piece<'a> = Vec<Cell<'a>>;

/// In one search.
const MOST_CUTS: usize = 1000;
/// A search ends when further cuts could gain no more than this share.
const ENOUGH: f64 = 1e-7;

/// Bounds on a measure on all the pieces.
pub fn hull(pieces: &[Piece], measure: Measure) -> Range {
    both_sides(pieces, measure, false)
}

/// The same for the remainder, whose extremes an exact cell has already.
pub fn remainder(pieces: &[Piece]) -> Range {
    both_sides(pieces, &|span, line| line.remainder(span), true)
}

/// A bound on a measure's size.
pub fn size(pieces: &[Piece], measure: Measure) -> f64 {
    supremum(pieces, &|cell| cell.bounds(measure).size(), false)
}

fn both_sides(pieces: &[Piece], measure: Measure, is_remainder: bool) -> Range {
    Range {
        lower: -supremum(pieces, &|cell| -cell.bounds(measure).lower, is_remainder),
        upper: supremum(pieces, &|cell| cell.bounds(measure).upper, is_remainder),
    }
}

fn supremum(pieces: &[Piece], bound: &dyn Fn(&Cell) -> f64, is_remainder: bool) -> f64 {
    refine(pieces.iter().map(Vec::as_slice), f64::NEG_INFINITY, bound, is_remainder)
}

/// Cuts the worst part, until its bound is at most `floor`, or barely above one that no cut can lower.
fn refine<'a, 'b: 'a>(
    pieces: impl Iterator<Item = &'a [Cell<'b>]>,
    mut floor: f64,
    bound: &dyn Fn(&Cell) -> f64,
    is_remainder: bool,
) -> f64 {
    let least =
        |piece: &[Cell], of: &dyn Fn(&Cell) -> f64| piece.iter().map(of).fold(f64::INFINITY, f64::min);
    // A piece that is settled has no cells left.
    let mut open: Vec<_> = pieces.map(|piece| (least(piece, bound), piece)).collect();
    open.sort_by(|a, b| a.0.total_cmp(&b.0));
    for cuts in 0.. {
        let (worst, piece) = open.pop().expect("a cell is only replaced by its parts");
        let parts = match piece {
            _ if cuts == MOST_CUTS || worst.is_finite() && worst - floor <= ENOUGH * worst.abs() => {
                return worst;
            }
            [] => return worst,
            [cell] if is_remainder && cell.is_exact || cell.parts.is_empty() => return worst,
            [cell] => Vec::from_iter(cell.parts.iter().map(|part| (bound(part).min(worst), from_ref(part)))),
            _ => vec![(
                least(piece, &|cell| refine([from_ref(cell)].into_iter(), floor, bound, is_remainder)),
                &[][..],
            )],
        };
        for (bound, part) in parts {
            if part.iter().all(|cell| cell.span.is_point()) {
                floor = floor.max(bound);
            }
            open.insert(open.partition_point(|it| it.0 <= bound), (bound, part));
        }
    }
    unreachable!("the cuts are counted")
}

/// The least x at which a test of a measure is not proved to pass, or with `last` the greatest. It is rounded away
/// from the x that pass, and is `None` if all do.
pub fn failure(
    pieces: &[Piece],
    measure: Measure,
    passes: &dyn Fn(Range) -> bool,
    last: bool,
) -> Option<Interval> {
    let of_piece = |piece: &Piece| {
        let of_cell = |cell| failing(cell, &|cell| passes(cell.bounds(measure)), last, &mut { MOST_CUTS });
        let ends = piece.iter().map(|cell| {
            of_cell(cell).map(|span| match last {
                true if span.is_endless => Interval::from(f64::INFINITY),
                _ => span.x.ends()[usize::from(last)].clone(),
            })
        });
        // The source that proves most counts.
        let ends = ends.collect::<Option<Vec<_>>>()?;
        ends.into_iter().reduce(|a, b| if (&a - &b).sign() == Some(last) { b } else { a })
    };
    if last { pieces.iter().rev().find_map(of_piece) } else { pieces.iter().find_map(of_piece) }
}

fn failing(cell: &Cell, passes: &dyn Fn(&Cell) -> bool, last: bool, cuts: &mut usize) -> Option<Span> {
    if passes(cell) {
        return None;
    } else if *cuts == 0 || cell.parts.is_empty() {
        return Some(cell.span.clone());
    }
    *cuts -= 1;
    let of_part = |part| failing(part, passes, last, cuts);
    if last { cell.parts.iter().rev().find_map(of_part) } else { cell.parts.iter().find_map(of_part) }
}
