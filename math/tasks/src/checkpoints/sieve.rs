//! The sieve that answers ask.

use psibound_proof::{Classes, Function, Range, Sieve};

use super::block::Block;
use super::classes::{self, ClassCheckpoints};
use super::formulas::widen;
use super::numbers::{CELL, END};
use super::recent::Recent;
use super::table::{Column, block_of, ends};

/// The true remainders up to 10¹⁰, and in classes up to 3·10⁷.
///
/// It keeps what it sieved last, so nested ranges and sorted points cost little.
#[derive(Default)]
pub struct Checkpoints {
    /// Each takes less than 1 MB, or 5 MB for M and m.
    blocks: Recent<(Function, usize), Block, 24>,
    /// Each takes a few MB, and at most about 200 for the most moduli.
    classes: Recent<Classes, ClassCheckpoints, 2>,
}

impl Checkpoints {
    fn of_integers(&self, function: Function, from: u64, to: u64) -> Range {
        let column = Column::of(function);
        let part = |block: usize| {
            let [start, end] = ends(block);
            if from <= start.max(2) && end <= to {
                return column.hull(block..block + 1).expect("the table has every block");
            }
            let open = || Block::new(function, [start, end], column.sum(block));
            self.blocks.with((function, block), open, |it| it.extremes(from.max(start), to.min(end)))
        };
        let (first, last) = (block_of(from), block_of(from.max(to - 1)));
        let others = (first < last).then(|| part(last)).into_iter().chain(column.hull(first + 1..last));
        widen(function, others.fold(part(first), Range::hull), to, 0.0)
    }
}

impl Sieve for Checkpoints {
    fn reach(&self, _: Function, classes: Classes) -> u64 {
        if classes.are_integers() { END - CELL } else { classes::REACH }
    }

    fn remainder(&self, function: Function, classes: Classes, from: u64, to: u64) -> Range {
        assert!(2 <= from && from <= to && to <= self.reach(function, classes));
        if classes.are_integers() {
            return self.of_integers(function, from, to);
        }
        self.classes.with(classes, || ClassCheckpoints::new(classes), |it| it.remainder(function, from, to))
    }
}
