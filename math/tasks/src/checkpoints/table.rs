//! The table that the program carries: for each function and block, the sum just below the block and the extremes on it.
//!
//! `make checkpoints` writes it. A function has all its sums and then all its extremes, as little-endian integers.

use psibound_proof::{Function, Range};
use rayon::prelude::*;

use super::block::Block;
use super::formulas::{LARGEST, Sum};
use super::numbers::END;

pub static TABLE: &[u8] = include_bytes!("table.bin");

/// The first block ends here. From there on the blocks double, so that small x need little sieving.
const FIRST: u64 = 1 << 12;
const LONGEST: u64 = 1 << 22;
const DOUBLINGS: usize = (LONGEST / FIRST).ilog2() as usize;
pub const BLOCKS: usize = block_of(END - 1) + 1;

/// Of the extremes, which are rounded outward to 32 bits.
const UNIT: f64 = LARGEST / (1u64 << 31) as f64;

pub const fn block_of(n: u64) -> usize {
    match n {
        ..FIRST => 0,
        FIRST..LONGEST => (n / FIRST).ilog2() as usize + 1,
        LONGEST.. => (n / LONGEST) as usize + DOUBLINGS,
    }
}

pub fn ends(block: usize) -> [u64; 2] {
    [block, block + 1].map(|block| match block {
        0 => 0,
        1..=DOUBLINGS => FIRST << (block - 1),
        _ => END.min((block - DOUBLINGS) as u64 * LONGEST),
    })
}

/// A function's part of the table.
pub struct Column {
    sums: &'static [[u8; 16]],
    pub extremes: &'static [[[u8; 4]; 2]],
}

impl Column {
    pub fn of(function: Function) -> Self {
        let (sums, extremes) = TABLE[function.place() * BLOCKS * 24..][..BLOCKS * 24].split_at(BLOCKS * 16);
        Self { sums: sums.as_chunks().0, extremes: extremes.as_chunks().0.as_chunks().0 }
    }

    pub fn sum(&self, block: usize) -> Sum {
        Sum::from_le_bytes(self.sums[block])
    }

    /// The computed extremes on some blocks.
    pub fn hull(&self, blocks: std::ops::Range<usize>) -> Option<Range> {
        let stored = self.extremes.get(blocks)?.iter().map(|it| it.map(i32::from_le_bytes));
        let [lower, upper] = stored.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        Some(Range { lower: f64::from(lower) * UNIT, upper: f64::from(upper) * UNIT })
    }
}

/// From the sum just below a block, its extremes as they are stored and the next sum.
pub fn cross(function: Function, block: usize, sum: Sum) -> ([[u8; 4]; 2], Sum) {
    let [start, end] = ends(block);
    let mut block = Block::new(function, [start, end], sum);
    let Range { lower, upper } = block.extremes(start.max(2), end);
    let store = |units: f64| i32::try_from(units as i64).expect("no remainder is that large").to_le_bytes();
    ([(lower / UNIT).floor(), (upper / UNIT).ceil()].map(store), block.last_sum())
}

/// Sieves the whole table anew.
pub fn table_of_checkpoints() -> Vec<u8> {
    let column = |function: Function| {
        let (mut sums, mut extremes, mut sum) = (Vec::new(), Vec::new(), Sum::default());
        for block in 0..BLOCKS {
            let (found, next) = cross(function, block, sum);
            sums.extend(sum.to_le_bytes());
            extremes.extend(found.as_flattened());
            sum = next;
        }
        [sums, extremes].concat()
    };
    Function::answered().collect::<Vec<_>>().into_par_iter().flat_map_iter(column).collect()
}
