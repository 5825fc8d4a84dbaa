//! The true extremes of the remainders in each class, from all the prime powers up to the row's end.

use std::array::from_fn;
use std::ops::Range;

use psibound_numerics::{Bound, Interval};
use psibound_proof::{ClassSieveOutcome, ClassSieveTask, ClassValues};

use super::modulus::Modulus;
use super::pass::{ByClass, Pass, plain};
use super::point::{DIPS_BELOW, Dip, Point, Sums};
use super::stretch::stretches;
use super::tally::Cover;
use crate::error::TaskError;
use crate::progress::Progress;
use crate::sieve::{BITS, error_of_logs};

/// The error holds for remainders up to this size.
const MOST_SIZE: f64 = 16.0;
/// Results are rounded to multiples of its inverse.
const DECIMALS: f64 = 1e7;

/// Predicted core-seconds.
pub fn class_sieve_cost(task: &ClassSieveTask) -> f64 {
    if task.is_well_formed() { cost_below(task, &Cover::new(&plain(task.moduli)), task.to + 1) } else { 0.0 }
}

fn cost_below(task: &ClassSieveTask, cover: &Cover, end: u64) -> f64 {
    let primes = |x: u64| x as f64 / ((x as f64).ln() - 1.0).max(1.0);
    let (moduli, multiples) = (task.moduli.iter().count() as f64, cover.multiples.len() as f64);
    let pieces = 0.002 + 0.006 * (end as f64 / 4096.0).max(1.0).ln();
    let dips = if task.from < DIPS_BELOW { 7e-4 * moduli } else { 0.0 };
    let tallies = 2e-10 * end as f64 + (1e-9 + 0.9e-9 * multiples) * primes(end);
    // Many classes crowd the cache.
    let step = 5e-9 + 1.3e-9 * moduli + 2e-12 * task.moduli.classes() as f64;
    pieces + dips + tallies + step * (primes(end) - primes(task.from.min(end))).max(0.0)
}

/// How far each number of the outcome can be from the true one.
pub fn class_sieve_error(task: &ClassSieveTask) -> Bound {
    let fixed = error_of_logs(task.to).scale(-BITS) + Interval::from(0.5) / DECIMALS;
    with_round_off(fixed)
}

/// The same up to `to`, before the rounding to decimals.
pub fn error_of_a_walk(to: u64) -> Bound {
    with_round_off(error_of_logs(to).scale(-BITS))
}

fn with_round_off(fixed: Interval) -> Bound {
    fixed.magnitude() + Bound::power_of_two(-25) + Bound::power_of_two(-27)
}

pub fn run_class_sieve(task: &ClassSieveTask, progress: &Progress) -> Result<ClassSieveOutcome, TaskError> {
    if !task.is_well_formed() {
        return Err(TaskError::Malformed);
    }
    let pass = Pass::new(task.moduli, task.to + 1);
    let mut run = Run { task, progress, sums: pass.first_sums(), pass };
    run.advance(2..task.from, None)?;
    let mut values = run.remainders(task.from, |it| [it; 3]);
    run.advance(task.from..task.to + 1, Some(&mut values))?;
    let at_end = run.remainders(task.to, |it| it);
    let conclude = |((modulus, mut values), at_end): ((&Modulus, Vec<ClassValues>), Vec<[f64; 3]>)| {
        note_dip(task, modulus, &mut values);
        values.iter().zip(at_end).map(|(values, end)| from_fn(|i| conclude(values[i], end[i]))).collect()
    };
    let classes = run.pass.moduli.iter().zip(values).zip(at_end).map(conclude).collect();
    Ok(ClassSieveOutcome { error: class_sieve_error(task), classes })
}

fn conclude([least, most, _]: [f64; 3], end: f64) -> [f64; 3] {
    [least.min(end), most.max(end), end].map(|value| {
        assert!(value.abs() <= MOST_SIZE);
        // The sum turns −0 into 0.
        (value * DECIMALS).round() / DECIMALS + 0.0
    })
}

fn note_dip(task: &ClassSieveTask, modulus: &Modulus, values: &mut [ClassValues]) {
    let dips = if task.from < DIPS_BELOW { Dip::all(modulus) } else { Vec::new() };
    for dip in dips.iter().filter(|dip| dip.is_in(task.from, task.to)) {
        let [.., [least, ..]] = &mut values[dip.class];
        *least = least.min(dip.value);
    }
}

struct Run<'a> {
    task: &'a ClassSieveTask,
    progress: &'a Progress,
    pass: Pass,
    /// As far as the pass has come.
    sums: ByClass<Sums>,
}

impl Run<'_> {
    /// The remainders of the present sums at x, each in some `shape`.
    fn remainders<T>(&self, x: u64, shape: fn(f64) -> T) -> Vec<Vec<[T; 3]>> {
        let point = Point::new(x as f64);
        let of =
            |sums: &Vec<Sums>| sums.iter().map(|&it| point.remainders(sums.len(), it).map(shape)).collect();
        self.sums.iter().map(of).collect()
    }

    /// Adds the prime powers in `range` to the sums, and widens the `values`, if any, by the remainders at them.
    fn advance(
        &mut self,
        range: Range<u64>,
        mut values: Option<&mut [Vec<ClassValues>]>,
    ) -> Result<(), TaskError> {
        let ranges: Vec<_> = stretches(range.start, range.end).collect();
        let cost = |end: u64| cost_below(self.task, &self.pass.cover, end);
        for ranges in ranges.chunks(self.pass.batch()) {
            self.progress.reach(cost(ranges[0].start) / cost(self.task.to + 1))?;
            let batch = self.pass.tally(ranges, &mut self.sums);
            let Some(values) = &mut values else { continue };
            for walked in self.pass.walk(batch) {
                for (values, class) in values.iter_mut().zip(&walked).flat_map(|(a, b)| a.iter_mut().zip(b)) {
                    for (i, [least, most, _]) in values.iter_mut().enumerate() {
                        (*least, *most) = (least.min(class.least[i]), most.max(class.most[i]));
                    }
                }
            }
        }
        Ok(())
    }
}
