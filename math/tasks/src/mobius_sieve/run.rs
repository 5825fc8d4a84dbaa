//! The true extremes of M(x)/√x and m(x)·√x on a row, from all the values of μ up to its end.
//!
//! Both are monotone between integers, so their extremes are values or left limits there. Threads sieve
//! segments and summarise their blocks; one pass then adds them up, and walks only through the few blocks
//! that could hold something new.

use psibound_numerics::simd::Simd;
use psibound_numerics::{Bound, Interval, vectorize};
use psibound_proof::{Bracket, Range, SieveTask, Standing};
use rayon::prelude::*;

use super::block::{BLOCK, Block, Sums};
use super::record::Record;
use super::segment::{sieve, sieving_primes};
use crate::error::TaskError;
use crate::progress::Progress;

/// Numbers in a segment, whose bytes fit the second-level cache.
pub const SEGMENT: usize = 1 << 19;
/// Segments held at once, unless there are more threads.
const BATCH: usize = 16;
/// The error holds for remainders up to this size.
const LARGEST: f64 = 16.0;

/// What the sieve proves on a row, for M(x)/√x and then m(x)·√x.
#[derive(Clone, Debug, PartialEq)]
pub struct Sieved {
    pub brackets: [Bracket; 2],
    /// The remainders at the row's upper end.
    pub at_end: [Range; 2],
    /// One for each limit, in order.
    pub standings: Vec<Standing>,
}

#[derive(Default)]
struct Segment {
    start: u64,
    values: Vec<i8>,
    blocks: Vec<Block>,
}

/// Predicted core-seconds.
pub fn mobius_sieve_cost(task: &SieveTask) -> f64 {
    let to = task.to as f64;
    0.005 + to * (7.5e-10 + 8e-16 * to.sqrt())
}

/// The error of every remainder on the row, by which each result is widened.
///
/// docs/mathematics/method.md#the-sieve-for-m-and-m derives it.
pub fn mobius_sieve_error(task: &SieveTask) -> Bound {
    Interval::from(task.to).sqrt().scale(-56).magnitude() + Bound::power_of_two(-44)
}

/// A limit (i, c) states that remainder i is below c in absolute value. It counts as failing where it holds
/// by less than `doubt`, or than the sieve's error.
pub fn sieve_mobius(
    task: &SieveTask,
    limits: &[(usize, f64)],
    doubt: f64,
    progress: &Progress,
) -> Result<Sieved, TaskError> {
    if !task.is_well_formed() || limits.iter().any(|limit| limit.0 > 1 || !limit.1.is_finite()) {
        return Err(TaskError::Malformed);
    }
    let error = mobius_sieve_error(task);
    let lowered = |&(i, limit): &(usize, f64)| (i, (limit - doubt.max(error.get())).next_down());
    let (mut sums, mut record) =
        (Sums::default(), Record::new(task.from, limits.iter().map(lowered).collect()));

    let end = (task.to + 1).next_multiple_of(BLOCK as u64);
    let primes = sieving_primes(end);
    let held = BATCH.next_multiple_of(rayon::current_num_threads());
    let mut segments: Vec<Segment> = Vec::new();
    for batch in (0..end).step_by(held * SEGMENT) {
        progress.reach(batch as f64 / end as f64)?;
        segments.resize_with(held.min((end - batch).div_ceil(SEGMENT as u64) as usize), Segment::default);
        segments.par_iter_mut().enumerate().for_each(|(i, segment)| {
            vectorize!(simd => segment.fill(simd, batch + (i * SEGMENT) as u64, end, &primes));
        });
        segments.iter().for_each(|segment| segment.note(task, &mut sums, &mut record));
    }
    Ok(conclude(record, error))
}

/// Widens the computed values by their error.
fn conclude(record: Record, error: Bound) -> Sieved {
    assert!(record.extremes.iter().all(|range| -LARGEST <= range.lower && range.upper <= LARGEST));
    let enclose = |value: f64| Range::of(&Interval::from(value).widen(error));
    let bracket = |extremes: Range| {
        let (inf, sup) = (enclose(extremes.lower), enclose(extremes.upper));
        Bracket { lower: inf.lower, min_at_most: inf.upper, max_at_least: sup.lower, upper: sup.upper }
    };
    let widened = |standing: Standing| Standing { measure: enclose(standing.measure).upper, ..standing };
    Sieved {
        brackets: record.extremes.map(bracket),
        at_end: record.last.map(enclose),
        standings: record.standings.into_iter().map(widened).collect(),
    }
}

/// Writes the `values` of μ from `start` on, and appends their `blocks`.
#[inline(always)]
pub fn summarise<S: Simd>(simd: S, start: u64, values: &mut [i8], primes: &[u64], blocks: &mut Vec<Block>) {
    sieve(start, values, primes);
    for (values, start) in values.as_chunks().0.iter().zip((start..).step_by(BLOCK)) {
        blocks.push(Block::new(simd, start, values));
    }
}

impl Segment {
    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, start: u64, end: u64, primes: &[u64]) {
        self.start = start;
        self.values.resize((end - start).min(SEGMENT as u64) as usize, 0);
        self.blocks.clear();
        summarise(simd, start, &mut self.values, primes, &mut self.blocks);
    }

    /// Records its part of the row, and takes the `sums` from just below it to its end.
    fn note(&self, task: &SieveTask, sums: &mut Sums, record: &mut Record) {
        let starts = (self.start..).step_by(BLOCK);
        for ((block, values), start) in self.blocks.iter().zip(self.values.chunks(BLOCK)).zip(starts) {
            let end = start + BLOCK as u64;
            let is_inner = task.from < start && end <= task.to;
            if task.from < end && (!is_inner || record.is_new(enclose(start, block, *sums))) {
                walk(task, start, values, *sums, record);
            }
            sums.pass(block);
        }
    }
}

fn remainders([plain, weighted]: [f64; 2], root: f64) -> [f64; 2] {
    [plain / root, weighted * root]
}

/// Bounds on the remainders in a block, from the `sums` just below it.
fn enclose(start: u64, block: &Block, sums: Sums) -> [Range; 2] {
    let ([plain, weighted], first) = (sums.doubles(), start as f64);
    let roots = [first.sqrt(), (first + BLOCK as f64).sqrt()];
    let corners = |steps: f64| roots.map(|root| remainders([plain + steps, weighted + steps / first], root));
    let (least, most) = (corners(-f64::from(block.downs)), corners(f64::from(block.ups)));
    [0, 1].map(|i| Range { lower: least[0][i].min(least[1][i]), upper: most[0][i].max(most[1][i]) })
}

/// Records each of a block's integers that lies in the row.
fn walk(task: &SieveTask, start: u64, values: &[i8], mut sums: Sums, record: &mut Record) {
    let mut after = sums.doubles();
    for (n, &mu) in (start..=task.to).zip(values) {
        let before = after;
        sums.step(n, mu);
        after = sums.doubles();
        if n >= task.from {
            let root = (n as f64).sqrt();
            record.note(n, remainders(before, root), remainders(after, root));
        }
    }
}
