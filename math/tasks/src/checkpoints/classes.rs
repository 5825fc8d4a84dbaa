//! The remainders in some classes. No table has them, so their checkpoints are made as the questions come.

use std::array::from_fn;
use std::cell::OnceCell;
use std::collections::VecDeque;
use std::ops::Range as Span;

use psibound_proof::{Class, Classes, Function, Range};

use super::formulas::{Point, widen};
use crate::class_sieve::{ByClass, DIPS_BELOW, Dip, Pass, Sums, error_of_a_walk, stretches};
use crate::sieve::{BITS, ONE, error_of_logs};

pub const REACH: u64 = 30_000_000;
/// Bytes for the lasting checkpoints, and as many for the recent ones.
const MEMORY: usize = 64 << 20;

pub struct ClassCheckpoints {
    pass: Pass,
    /// The place of the one class that is asked about, or those of all.
    places: Span<usize>,
    stretches: Vec<Span<u64>>,
    /// For each stretch that was walked, the extremes of ψ, θ and π at its jumps.
    extremes: Vec<Option<[Range; 3]>>,
    /// The sums just below some numbers: the start of every `spacing`th stretch, and the ends of the last passes.
    lasting: Vec<(u64, ByClass<Sums>)>,
    recent: VecDeque<(u64, ByClass<Sums>)>,
    spacing: usize,
    most_recent: usize,
    dips: OnceCell<Vec<Dip>>,
    /// What the sums add to the error at a point, and on a range.
    errors: [f64; 2],
}

impl ClassCheckpoints {
    pub fn new(classes: Classes) -> Self {
        let (pass, stretches) =
            (Pass::new(classes.moduli, REACH + 1), Vec::from_iter(stretches(2, REACH + 1)));
        let place = classes.residue.map(|it| pass.moduli[0].class(it.into()).expect("it is a class"));
        let room = MEMORY / (classes.moduli.classes() * size_of::<Sums>());
        Self {
            places: place.map_or(0..usize::MAX, |place| place..place + 1),
            extremes: vec![None; stretches.len()],
            lasting: vec![(2, pass.first_sums())],
            recent: VecDeque::new(),
            spacing: stretches.len().div_ceil(room),
            most_recent: room.min(64),
            dips: OnceCell::new(),
            errors: [error_of_logs(REACH).scale(-BITS).upper(), error_of_a_walk(REACH).get()],
            pass,
            stretches,
        }
    }

    pub fn remainder(&mut self, function: Function, from: u64, to: u64) -> Range {
        let lane = Class::FUNCTIONS.iter().position(|&it| it == function).expect("classes have it");
        let mut found = self.at(lane, from, from + 1);
        if from < to {
            found = found.hull(self.at_jumps(lane, from + 1..to)).hull(self.at(lane, to, to));
        }
        if function == Function::PI && from < DIPS_BELOW.min(to) {
            let dips = self.dips.get_or_init(|| self.pass.moduli.iter().flat_map(Dip::all).collect());
            for dip in dips.iter().filter(|it| it.is_in(from, to) && self.places.contains(&it.class)) {
                found.lower = found.lower.min(dip.value);
            }
        }
        widen(function, found, to, self.errors[usize::from(from < to)])
    }

    /// Of one modulus's values, those that are asked about.
    fn chosen<'a, T>(&self, values: &'a [T]) -> &'a [T] {
        &values[self.places.start..self.places.end.min(values.len())]
    }

    /// The remainders at x of the sums just below `end`.
    fn at(&mut self, lane: usize, x: u64, end: u64) -> Range {
        let (sums, point) = (self.sums_below(end), Point::new(Class::FUNCTIONS[lane], x));
        let of_modulus = |sums: &Vec<Sums>| {
            let (share, sums) = (point.share(sums.len()), self.chosen(sums).iter().map(|it| it[lane]));
            let ends = sums.clone().min().into_iter().chain(sums.max());
            ends.map(move |sum| share.remainder(sum as f64 / ONE))
        };
        let found = sums.iter().flat_map(of_modulus).fold(Range::EMPTY, Range::hull);
        self.keep(end, sums);
        found
    }

    /// The least remainder at the jumps in a span, and the greatest just below them.
    fn at_jumps(&mut self, lane: usize, span: Span<u64>) -> Range {
        let (mut found, mut unknown) = (Range::EMPTY, Vec::new());
        for part in self.parts(span) {
            match self.stretch(&part).and_then(|i| self.extremes[i]) {
                Some(known) => found = found.hull(known[lane]),
                None => unknown.push(part),
            }
        }
        for run in unknown.chunk_by(|a, b| a.end == b.start) {
            let mut sums = self.sums_below(run[0].start);
            found = self.advance(run, &mut sums, true).iter().fold(found, |found, it| found.hull(it[lane]));
            self.keep(run[run.len() - 1].end, sums);
        }
        found
    }

    /// Cuts a span where the stretches end.
    fn parts(&self, span: Span<u64>) -> Vec<Span<u64>> {
        let parts = self.stretches.iter().map(|it| it.start.max(span.start)..it.end.min(span.end));
        parts.filter(|part| !part.is_empty()).collect()
    }

    /// The stretch that a part fills, if any.
    fn stretch(&self, part: &Span<u64>) -> Option<usize> {
        self.stretches.iter().position(|it| it == part)
    }

    fn sums_below(&mut self, end: u64) -> ByClass<Sums> {
        let earlier = self.lasting.iter().chain(&self.recent).filter(|it| it.0 <= end);
        let (start, mut sums) = earlier.max_by_key(|it| it.0).expect("the first is at 2").clone();
        self.advance(&self.parts(start..end), &mut sums, false);
        sums
    }

    fn keep(&mut self, end: u64, sums: ByClass<Sums>) {
        self.recent.retain(|it| it.0 != end);
        self.recent.truncate(self.most_recent - 1);
        self.recent.push_front((end, sums));
    }

    /// Takes the `sums` across some adjacent parts. If it `walks`, it returns the extremes at the jumps of each.
    fn advance(&mut self, parts: &[Span<u64>], sums: &mut ByClass<Sums>, walks: bool) -> Vec<[Range; 3]> {
        let mut found = Vec::new();
        for parts in parts.chunks(self.pass.batch()) {
            let batch = self.pass.tally(parts, sums);
            for (stretch, below) in &batch {
                if self
                    .stretches
                    .get(self.lasting.len() * self.spacing)
                    .is_some_and(|it| it.start == stretch.start)
                {
                    self.lasting.push((stretch.start, below.clone()));
                }
            }
            if !walks {
                continue;
            }
            for (part, walked) in parts.iter().zip(self.pass.walk(batch)) {
                let classes =
                    walked.iter().zip(&self.pass.moduli).flat_map(|(it, q)| self.chosen(&it[..q.phi]));
                let extremes = classes.fold([Range::EMPTY; 3], |hull, it| {
                    from_fn(|i| hull[i].hull(Range { lower: it.least[i], upper: it.most[i] }))
                });
                if let Some(i) = self.stretch(part) {
                    self.extremes[i] = Some(extremes);
                }
                found.push(extremes);
            }
        }
        found
    }
}
