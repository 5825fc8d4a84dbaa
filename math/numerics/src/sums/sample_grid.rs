//! Where a sum is sampled.
//!
//! With frequencies counted in cells, y becomes x = 4y/2π turns a cell. A grid of R points, one a cell,
//! gives the samples x = centre + k/R for |k| ≤ KR, where K is the kernel's reach. They are samples of
//! G(y)·e^{−iτy} times a constant of modulus 1, where τ is the frequency under the grid's point 0, and come at
//! twice the Nyquist rate.

use std::ops::Range;

use crate::Interval;
use crate::simd::LANES;
use crate::sums::frequencies::{CELL, TILE};

/// The longest range of y that one FFT covers, with 10⁻⁴ to spare: a ratio of 2.11 in e^y.
pub const MOST_SPAN: f64 = 0.75;
/// The same for a sum of terms of size 1, which can bear errors some twenty times as large.
pub const WIDE_SPAN: f64 = 37.0 / 32.0;
/// Fractional bits of the centre.
pub(crate) const CENTRE_BITS: u32 = 12;
/// A little more than the centre at y = 100.
pub(crate) const MOST_CENTRE: i64 = 64 << CENTRE_BITS;
/// The fewest points. The samples then reach more than 100 beyond each end of the longest range.
const LEAST_LEN: u64 = 1 << 14;

/// What to bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Re G, for a range of frequencies that starts at 0.
    Real,
    /// |G|.
    Modulus,
}

pub(crate) struct SampleGrid {
    /// R.
    pub len: usize,
    pub centre: i64,
    /// KR.
    pub reach: i64,
    /// The tile at whose start τ lies, counted from the start of the sum.
    origin: i64,
}

impl SampleGrid {
    fn origin(width: u64, part: Part) -> u64 {
        if part == Part::Real { 0 } else { width / TILE / 2 }
    }

    /// R, such that no frequency is more than R/4 cells from τ.
    pub fn len(width: u64, part: Part) -> usize {
        let cells = (width - Self::origin(width, part) * TILE) / CELL;
        (4 * cells).next_power_of_two().max(LEAST_LEN) as usize
    }

    pub fn new(range: &Range<u64>, part: Part, borders: &[Interval], reach: f64) -> Self {
        assert!(part != Part::Real || range.start == 0, "a real part needs frequencies from 0");
        let (from, to) = (borders[0].lower(), borders[borders.len() - 1].upper());
        assert!(0.0 <= from && from <= to && to <= 100.0);
        let width = range.end - range.start;
        let centre = (from + to) / 2.0 * CELL as f64 / std::f64::consts::TAU * f64::from(1 << CENTRE_BITS);
        Self {
            len: Self::len(width, part),
            centre: centre.round() as i64,
            reach: (Self::len(width, part) as f64 * reach) as i64,
            origin: Self::origin(width, part) as i64,
        }
    }

    /// The tile under a block of the grid, whose upper half holds the frequencies below τ.
    pub fn tile_under(&self, block: usize) -> i64 {
        let blocks = self.len / LANES;
        self.origin + block as i64 - if block < blocks / 2 { 0 } else { blocks as i64 }
    }

    /// The k of a point y.
    pub fn position(&self, y: &Interval) -> Interval {
        (y * CELL / (Interval::pi() * 2) - Interval::from(self.centre).scale(-(CENTRE_BITS as i32)))
            * self.len
    }

    /// About the y of a position k.
    pub fn point(&self, position: f64) -> f64 {
        let x = self.centre as f64 / f64::from(1 << CENTRE_BITS) + position / self.len as f64;
        x * std::f64::consts::TAU / CELL as f64
    }
}
