//! One function between two checkpoints.
//!
//! Its remainder is monotone between jumps, so the extremes are one-sided limits at them or at the range's ends. The
//! block keeps the sum below each cell, and walks only through the few cells that could hold an extreme.

use std::mem::replace;

use psibound_numerics::vectorize;
use psibound_proof::{Function, Range};

use super::formulas::{Point, Sum, double};
use super::numbers::{CELL, Numbers};

pub struct Block {
    function: Function,
    start: u64,
    numbers: Numbers,
    /// Just below each cell, and below the block's end.
    sums: Vec<Sum>,
    /// Empty until a range holds a whole cell.
    cells: Vec<Cell>,
}

/// The remainder's extremes on a cell lie between these two. A walk makes them equal.
struct Cell {
    reached: Range,
    bounds: Range,
}

impl Block {
    /// Takes the `sum` just below `start`.
    pub fn new(function: Function, [start, end]: [u64; 2], mut sum: Sum) -> Self {
        let (numbers, mut sums) = (Numbers::new(function, start, end), vec![sum]);
        vectorize!(_simd => for from in (start..end).step_by(CELL as usize) {
            sum = numbers.pass(function, sum, from);
            sums.push(sum);
        });
        Self { function, start, numbers, sums, cells: Vec::new() }
    }

    /// The sum just below its end.
    pub fn last_sum(&self) -> Sum {
        self.sums[self.sums.len() - 1]
    }

    /// The computed extremes for `from` ≤ x < `to`, or the value at `from` if the two are equal.
    pub fn extremes(&mut self, from: u64, to: u64) -> Range {
        let (first, last) = (from.next_multiple_of(CELL), to / CELL * CELL);
        if first >= last {
            return self.walk(from, to);
        }
        if self.cells.is_empty() {
            self.cells = self.enclose_cells();
        }
        let rims = [(from, first), (last, to)].into_iter().filter(|(from, to)| from < to);
        let whole = self.place(first)..self.place(last);
        let reached = self.cells[whole.clone()].iter().map(|cell| cell.reached);
        let mut found =
            rims.map(|(from, to)| self.walk(from, to)).chain(reached).fold(Range::EMPTY, Range::hull);
        for (i, from) in whole.zip((first..).step_by(CELL as usize)) {
            if found.hull(self.cells[i].bounds) != found {
                let exact = self.walk(from, from + CELL);
                self.cells[i] = Cell { reached: exact, bounds: exact };
                found = found.hull(exact);
            }
        }
        found
    }

    fn place(&self, n: u64) -> usize {
        ((n - self.start) / CELL) as usize
    }

    fn enclose_cells(&self) -> Vec<Cell> {
        // No range holds the whole cell at 0.
        let mut start = Point::new(self.function, self.start.max(2));
        let enclose = |(&ends, from): (&[Sum; 2], u64)| {
            let end = Point::new(self.function, from + CELL);
            let bounds = start.enclose(end, self.numbers.swing(self.function, ends, from).map(double));
            start = end;
            Cell { reached: end.remainder(double(ends[1])), bounds }
        };
        self.sums.array_windows().zip((self.start..).step_by(CELL as usize)).map(enclose).collect()
    }

    /// The same as [`extremes`](Self::extremes), from every jump.
    fn walk(&self, from: u64, to: u64) -> Range {
        let (function, below) = (self.function, self.sums[self.place(from)]);
        let sum = self.numbers.walk(function, below, [from / CELL * CELL, from + 1], |_, _| ());
        let mut last = double(sum);
        let mut found = Point::new(function, from).remainder(last);
        if from == to {
            return found;
        }
        self.numbers.walk(function, sum, [from + 1, to], |n, sum| {
            let (point, before) = (Point::new(function, n), replace(&mut last, double(sum)));
            found = found.hull(point.remainder(before).hull(point.remainder(last)));
        });
        found.hull(Point::new(function, to).remainder(last))
    }
}
