//! A pass over the integers, a batch of stretches at a time.
//!
//! Threads sieve and tally the stretches. The tallies add up to the sums at each stretch's start, from which threads
//! can then walk through them.

use std::array::from_fn;
use std::ops::Range;

use psibound_numerics::vectorize;
use psibound_proof::Moduli;
use rayon::prelude::*;

use super::modulus::Modulus;
use super::point::Sums;
use super::stretch::{Jumps, Stretch};
use super::tally::Cover;
use super::walk::{Class, walk};
use crate::sieve::Sieve;

/// Bytes for the stretches that are held at once.
const MEMORY: usize = 16 << 20;

/// A value for each class of each modulus.
pub type ByClass<T> = Vec<Vec<T>>;

pub struct Pass {
    sieve: Sieve,
    pub moduli: Vec<Modulus>,
    pub cover: Cover,
}

impl Pass {
    /// For the integers below `end`.
    pub fn new(moduli: Moduli, end: u64) -> Self {
        let cover = Cover::new(&plain(moduli));
        Self {
            sieve: Sieve::below(end),
            moduli: plain(moduli).into_iter().map(Modulus::new).collect(),
            cover,
        }
    }

    /// The sums just below 2.
    pub fn first_sums(&self) -> ByClass<Sums> {
        self.moduli.iter().map(|it| vec![Sums::default(); it.phi]).collect()
    }

    /// How many stretches to hold at once: few for each thread, so that a cancellation is seen soon.
    pub fn batch(&self) -> usize {
        let residues: usize = self.cover.multiples.iter().map(|it| usize::from(it.q)).sum();
        let classes: usize = self.moduli.iter().map(|it| it.phi).sum();
        // A stretch has its segment and its pieces, the tables of its tally, and three records for each class.
        let record = size_of::<Jumps>() + size_of::<Sums>() + size_of::<Class>();
        let bytes = (768 << 10) + 16 * residues + record * classes;
        (MEMORY / bytes).clamp(1, 4 * rayon::current_num_threads())
    }

    /// Sieves the stretches and adds them to the `sums`. Returns each with the sums just below it.
    pub fn tally(&self, ranges: &[Range<u64>], sums: &mut ByClass<Sums>) -> Vec<(Stretch, ByClass<Sums>)> {
        let tally = |range: &Range<u64>| {
            vectorize!(_simd => {
                let stretch = Stretch::new(&self.sieve, range);
                (self.cover.tally(&self.moduli, &stretch), stretch)
            })
        };
        let mut batch = Vec::new();
        for (growth, stretch) in ranges.par_iter().map(tally).collect::<Vec<_>>() {
            batch.push((stretch, sums.clone()));
            for (sums, growth) in sums.iter_mut().flatten().zip(growth.iter().flatten()) {
                *sums = from_fn(|i| sums[i] + i128::from(growth[i]));
            }
        }
        batch
    }

    /// The extremes at the prime powers of each stretch.
    pub fn walk(&self, batch: Vec<(Stretch, ByClass<Sums>)>) -> Vec<ByClass<Class>> {
        batch.into_par_iter().map(|(stretch, sums)| walk(&self.moduli, &stretch, sums)).collect()
    }
}

pub fn plain(moduli: Moduli) -> Vec<u16> {
    moduli.iter().map(|modulus| modulus.get()).collect()
}
