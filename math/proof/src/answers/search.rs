//! Branch and bound over cells. Wherever a search stops, its result is true; going on only sharpens it.

use psibound_numerics::Interval;

use super::cell::{Cell, Measure, Span};
use crate::numbers::Range;

/// A part of a range, with a cell for each source of bounds on all of it.
pub type Piece<'a> = Vec<Cell<'a>>;

/// Of one cell and all its parts, in one search.
const MOST_CUTS: usize = 3000;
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
    let least = |piece: &Piece, of: &dyn Fn(&Cell) -> f64| piece.iter().map(of).fold(f64::INFINITY, f64::min);
    let mut pieces: Vec<_> = pieces.iter().map(|piece| (least(piece, bound), piece)).collect();
    pieces.sort_by(|a, b| b.0.total_cmp(&a.0));
    pieces.into_iter().fold(f64::NEG_INFINITY, |worst, (rough, piece)| match rough > worst {
        true => worst.max(least(piece, &|cell| refine(cell, bound, worst, is_remainder))),
        false => worst,
    })
}

/// Cuts the worst part, until its bound is at most `floor`, or barely above that of a part that has no parts.
fn refine(cell: &Cell, bound: &dyn Fn(&Cell) -> f64, mut floor: f64, is_remainder: bool) -> f64 {
    let mut open = vec![(bound(cell), cell)];
    for cuts in 0.. {
        let (worst, cell) = open.pop().expect("a cell is only replaced by its parts");
        let is_close = worst.is_finite() && worst - floor <= ENOUGH * worst.abs();
        if is_close || cuts == MOST_CUTS || is_remainder && cell.is_exact || cell.parts.is_empty() {
            return worst;
        }
        for part in cell.parts.iter() {
            let bound = bound(part).min(worst);
            if part.span.is_point() {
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
