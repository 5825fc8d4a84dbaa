//! From the bounds that sums over zeros give to those on every remainder, slice by slice, by each function's [`Derivation`].

use std::cell::LazyCell;

use psibound_numerics::Interval;

use super::aggregate::Bounded;
use crate::functions::{ByFunction, Derivation, Family, Function, Measures, measures, pi_shape};
use crate::numbers::{Enclosure, Point, Range, Slices};
use crate::work::{AnalyticRow, SieveOutcome};

/// The offsets of the partial sums somewhere.
type Offsets<N> = ByFunction<Option<N>>;

/// What all classes share of a slice.
pub struct Slice<N> {
    /// log x on it.
    y: N,
    /// By how much an offset grows across it for each unit of the remainder, and an offset's unit.
    growth: N,
    unit: N,
    shape: N,
}

impl<N: Enclosure> Slice<N> {
    pub fn all(slices: &Slices) -> Vec<Self> {
        let step = N::around(slices.step.clone());
        let new = |(y, per_root): (N, N)| Self {
            growth: step.clone().over(&y.clone().times(&y).times(&per_root)),
            unit: per_root.times(&y),
            shape: pi_shape(&y),
            y,
        };
        slices.logs().zip(slices.roots(-2)).map(new).collect()
    }
}

/// One class's rows so far, in order of their lower ends.
pub struct Deriver<N> {
    bounds: Vec<(Point, Point, ByFunction<Option<Range>>)>,
    /// At the upper end of each row.
    ends: Vec<(Point, Offsets<N>)>,
    /// Over each slice that a later row may meet, with its log x.
    slices: Vec<(N, Offsets<N>)>,
}

impl<N: Enclosure> Deriver<N> {
    pub fn new() -> Self {
        Self { bounds: Vec::new(), ends: Vec::new(), slices: Vec::new() }
    }

    /// Takes in a sieved row, for each of some classes.
    pub fn sieved(derivers: &mut [Self], from: Point, to: Point, outcomes: &[SieveOutcome]) {
        let x = Interval::from(to.get());
        let scale = N::around(x.sqrt() / x.ln());
        for (deriver, outcome) in derivers.iter_mut().zip(outcomes) {
            let at_end = |function: Function| outcome.at_end.remainders[function].map(N::between);
            let offset = |it: Function| Some(at_end(it)?.minus(&at_end(it.summed()?)?).times(&scale));
            deriver.bounds.push((from, to, outcome.extremes()));
            deriver.ends.push((to, ByFunction::new(offset)));
        }
    }

    /// The offsets at the upper end of the last row.
    pub fn last_offsets(&self) -> ByFunction<Option<Range>> {
        ByFunction::new(|function| self.ends.last()?.1[function].as_ref().map(N::range))
    }

    /// The remainders on each slice of a row, as far as the rows before it reach. A class of a modulus above 1 has its
    /// own `excess` on each slice, if that is known.
    pub fn analytic(
        &mut self,
        family: Family,
        row: &AnalyticRow,
        (slices, each): (&Slices, &[Slice<N>]),
        direct: &[Bounded],
        excess: Option<Option<&[Range]>>,
    ) -> Vec<Measures<Option<Range>>> {
        let lead = ByFunction::new(|function| (function == family.lead()).then(|| direct[0].bracket.range()));
        self.bounds.push((row.from, row.to, lead));
        let at_root = self.between(family.lead(), row.from.get().isqrt(), (row.to.get() - 1).isqrt() + 1);
        let excesses = ByFunction::new(|function| match (function.derivation, excess) {
            (Derivation::Excess { .. }, Some(own)) => {
                own.map(|it| it.iter().copied().map(N::between).collect())
            }
            (Derivation::Excess { on_slices, .. }, None) if function.family == family => {
                at_root.map(|at_root| Vec::from_iter(on_slices(slices, at_root).into_iter().map(N::around)))
            }
            _ => None,
        });
        // No later row starts lower.
        self.slices.retain(|slice| slice.0.range().upper >= each[0].y.range().lower);
        let (mut offsets, mut derived) = (self.offsets_at(row.from), Vec::with_capacity(each.len()));
        for (place, Slice { y, growth, unit, shape }) in each.iter().enumerate() {
            let (mut over_slice, mut values): (Offsets<N>, ByFunction<Option<N>>) = Default::default();
            for function in family.functions() {
                values[function] = match function.derivation {
                    Derivation::InAnswers(_) => unreachable!("no table has it"),
                    Derivation::Zeros => {
                        function.direct_place().map(|it| N::between(direct[it].slices[place]))
                    }
                    Derivation::Excess { .. } => {
                        let both = excesses[function].as_ref().zip(values[family.lead()].clone());
                        both.map(|(excess, lead)| lead.plus(&excess[place]))
                    }
                    Derivation::Summation(_) => {
                        let summed = function.summed().and_then(|summed| values[summed].as_ref());
                        offsets[function].take().zip(summed).map(|(offset, summed)| {
                            let next = growth.clone().times(summed).plus(&offset);
                            // Partway through the slice the offset has grown by a share of the same interval.
                            let anywhere = offset.join(&next);
                            let value = unit.clone().times(&anywhere).plus(summed);
                            (over_slice[function], offsets[function]) = (Some(anywhere), Some(next));
                            value
                        })
                    }
                };
            }
            let ranges = ByFunction::new(|function| values[function].as_ref().map(N::range));
            derived.push(measures(ranges, values[Function::PI].take().map(|pi| pi.over(shape).range())));
            self.slices.push((y.clone(), over_slice));
        }
        let whole = derived.iter().map(|slice| ByFunction::new(|function| slice[function.place()]));
        self.bounds.last_mut().expect("it has this row").2 = whole.reduce(ByFunction::hull).unwrap_or(lead);
        self.ends.push((row.to, offsets));
        derived
    }

    /// Bounds on a remainder from `from` to `to`, if the rows cover that.
    pub fn between(&self, function: Function, from: u128, to: u128) -> Option<Range> {
        let (mut reached, mut hull) = (from, Range::EMPTY);
        for (start, end, ranges) in &self.bounds {
            if let Some(range) =
                ranges[function].filter(|_| start.get() <= reached && reached < end.get().min(to))
            {
                (reached, hull) = (end.get(), hull.hull(range));
            }
        }
        (reached >= to).then_some(hull)
    }

    /// From a row that ends at `x`, or else from the slices of the rows that pass it.
    fn offsets_at(&self, x: Point) -> Offsets<N> {
        let y = LazyCell::new(|| N::around(Interval::from(x.get()).ln()));
        let meets = |slice: &N| {
            let Range { lower, upper } = slice.clone().minus(&y).range();
            lower <= 0.0 && 0.0 <= upper
        };
        ByFunction::new(|function| {
            let at_end = self.ends.iter().filter(|end| end.0 == x).find_map(|end| end.1[function].clone());
            // The slices' ends are rounded outward, so a true member lies in one of all those that meet y.
            let passed = self.ends.iter().any(|end| end.0 > x && end.1[function].is_some());
            let meeting = self.slices.iter().filter(|slice| passed && meets(&slice.0));
            at_end.or_else(|| meeting.filter_map(|slice| slice.1[function].clone()).reduce(|a, b| a.join(&b)))
        })
    }
}
