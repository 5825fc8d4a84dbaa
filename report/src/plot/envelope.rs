//! Thins a row's slices to what a page can show. A column takes the hull of every slice that it touches.

use std::fmt::Write;

use psibound_proof::Range;

use super::scale::{Place, SLACK, Upward, pixels};

/// A quarter of a pixel: a dot at 400 to the inch.
const COLUMN: Place = 25;

/// Far above the error in a share of a row. In a deep zoom, that error is many pixels.
const SPARE: f64 = 1e-13;

/// From `left` to `right`, R stays between `top` and `bottom`.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    left: Place,
    right: Place,
    top: Place,
    bottom: Place,
}

/// The columns from `left` to `right`, of a row whose slices share `ends` equally.
pub fn columns(slices: &[Range], ends: [f64; 2], (left, right): (Place, Place), up: &Upward) -> Vec<Column> {
    let index = |place: f64, spare: f64| {
        let share = (place - ends[0]) / (ends[1] - ends[0]) + spare;
        ((share * slices.len() as f64) as usize).min(slices.len() - 1)
    };
    let mut columns: Vec<Column> = Vec::new();
    for start in (left..right).step_by(COLUMN as usize) {
        let end = right.min(start + COLUMN);
        let touched = &slices[index(f64::from(start) - SLACK, -SPARE)..=index(f64::from(end) + SLACK, SPARE)];
        let top = up.above(touched.iter().map(|slice| slice.upper).fold(f64::MIN, f64::max));
        let bottom = up.below(touched.iter().map(|slice| slice.lower).fold(f64::MAX, f64::min));
        match columns.last_mut() {
            Some(last) if (last.top, last.bottom) == (top, bottom) => last.right = end,
            _ => columns.push(Column { left: start, right: end, top, bottom }),
        }
    }
    columns
}

/// The path around the columns: along their tops, and back along their bottoms.
pub fn outline(columns: &[Column]) -> String {
    let Some(first) = columns.first() else { return String::new() };
    let mut path = format!("M{} {}", pixels(first.left), pixels(first.top));
    let there = columns.iter().map(|column| (column.top, column.right));
    for (y, x) in there.chain(columns.iter().rev().map(|column| (column.bottom, column.left))) {
        write!(path, "V{}H{}", pixels(y), pixels(x)).expect("a string takes any text");
    }
    path + "Z"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_slice_lies_within_each_column_that_it_touches() {
        let mut random = fastrand::Rng::with_seed(1);
        let up = Upward { least: -2.0, most: 2.0, top: 0, bottom: 30_000 };
        for (count, width) in [(128, 60_000.3), (128, 700.7), (1280, 90.1), (3, 1000.0)] {
            let mut slice = || {
                let lower = 2.0 * random.f64() - 1.5;
                serde_json::from_value(serde_json::json!({ "lower": lower, "upper": lower + random.f64() }))
            };
            let slices: Vec<Range> = (0..count).map(|_| slice().unwrap()).collect();
            let (ends, within) = ([99.6, 99.6 + width], (100, (99.6 + width) as Place));
            let columns = columns(&slices, ends, within, &up);
            assert_eq!((columns[0].left, columns.last().unwrap().right), within);
            assert!(columns.windows(2).all(|pair| pair[0].right == pair[1].left));

            let border = |i: usize| ends[0] + width * i as f64 / count as f64;
            for column in columns {
                let touches = |&i: &usize| {
                    border(i) <= f64::from(column.right) && border(i + 1) >= f64::from(column.left)
                };
                let touched: Vec<Range> = (0..count).filter(touches).map(|i| slices[i]).collect();
                let top = touched.iter().map(|slice| up.exact(slice.upper)).fold(f64::MAX, f64::min);
                let bottom = touched.iter().map(|slice| up.exact(slice.lower)).fold(f64::MIN, f64::max);
                assert!((0.0..1.1).contains(&(top - f64::from(column.top))), "{column:?}");
                assert!((0.0..1.1).contains(&(f64::from(column.bottom) - bottom)), "{column:?}");
            }
        }
    }
}
