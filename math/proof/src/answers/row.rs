//! One row's bounds on the remainders, and what they say of a part of it.

use std::ops::RangeInclusive;

use psibound_numerics::{Bound, Interval};
use serde::{Deserialize, Serialize};

use super::cell::Span;
use crate::functions::{ByFunction, Function, Measures};
use crate::numbers::{Point, Range};
use crate::work::SieveOutcome;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SlicedRow {
    pub from: Point,
    pub to: Point,
    /// On the whole row.
    pub whole: ByFunction<Option<Range>>,
    /// On each of its equal parts in log x, rounded outward. A sieved row has none.
    slices: ByFunction<Vec<[f32; 2]>>,
    /// Those of the partial sums at its upper end.
    pub offsets: ByFunction<Option<Range>>,
}

fn outward(range: Range) -> [f32; 2] {
    let up = |x: f64| if f64::from(x as f32) < x { (x as f32).next_up() } else { x as f32 };
    [-up(-range.lower), up(range.upper)]
}

impl SlicedRow {
    pub fn analytic(
        from: Point,
        to: Point,
        slices: &[Measures<Option<Range>>],
        offsets: ByFunction<Option<Range>>,
    ) -> Self {
        let ranges = ByFunction::new(|function| {
            slices.iter().map(|slice| slice[function.place()]).collect::<Option<Vec<_>>>().unwrap_or_default()
        });
        Self {
            from,
            to,
            whole: ByFunction::new(|function| ranges[function].iter().copied().reduce(Range::hull)),
            slices: ByFunction::new(|function| ranges[function].iter().copied().map(outward).collect()),
            offsets,
        }
    }

    fn unsliced(from: Point, to: Point, whole: ByFunction<Option<Range>>) -> Self {
        Self { from, to, whole, slices: Default::default(), offsets: Default::default() }
    }

    /// A sieved row; its upper end; and the part of it from which on each statement that once fails holds.
    pub fn sieved(
        from: Point,
        to: Point,
        outcome: &SieveOutcome,
        offsets: ByFunction<Option<Range>>,
    ) -> Vec<Self> {
        let whole = outcome.extremes();
        let mut rows = vec![
            Self { offsets, ..Self::unsliced(from, to, whole) },
            Self::unsliced(to, to, outcome.at_end.remainders),
        ];
        for (rule, standing) in outcome
            .family
            .rules()
            .iter()
            .zip(&outcome.statements)
            .filter(|it| it.1.has_failed && !it.0.is_shaped)
        {
            // The left limit where it starts to hold is its last failure.
            let (start, mut later) = (Point::new(u128::from(standing.holds_from) + 1), whole);
            later[rule.function] = later[rule.function].map(|range| range.meet(rule.range(standing.measure)));
            rows.extend((start < to).then(|| Self::unsliced(start, to, later)));
        }
        rows
    }

    pub fn is_analytic(&self) -> bool {
        self.slices.0.iter().any(|slices| !slices.is_empty())
    }

    /// An ε with |remainder| ≤ `constant` + ε√x from `from` to `to`, if the row holds those x.
    pub fn slope(&self, function: Function, constant: f64, from: Point, to: Point) -> Option<Bound> {
        let whole = self.whole[function].filter(|_| self.from <= from && to <= self.to)?;
        let over_root = |x: Point| (Interval::from(1) / Interval::from(x.get()).sqrt()).magnitude();
        let of_whole = excess(whole, constant) * over_root(from);
        if !self.is_analytic() || of_whole == Bound::ZERO {
            return Some(of_whole);
        }
        let fall = ((Interval::from(self.from.get()) / self.to.get()).ln()
            / (2 * self.slices[function].len()))
        .exp();
        let (fall, mut scale, mut worst) = (fall.magnitude(), over_root(self.from), Bound::ZERO);
        for &[lower, upper] in &self.slices[function] {
            worst = worst.max(excess(Range { lower: lower.into(), upper: upper.into() }, constant) * scale);
            scale = scale * fall;
        }
        Some(worst)
    }

    /// `None` unless the row holds all x from `from` to `to`, and bounds the function there.
    pub fn over(&self, function: Function, from: Point, to: Point) -> Option<Range> {
        let whole = self.whole[function].filter(|_| self.from <= from && to <= self.to)?;
        if !self.is_analytic() || (from, to) == (self.from, self.to) {
            return Some(whole);
        }
        let y = Interval::from(from.get()).hull(&to.get().into()).ln();
        self.meeting(function, &y).0.map(|i| self.slice(function, i)).reduce(Range::hull)
    }

    /// The parts into which its slices cut a span of it, with their bounds. A sieved row has none.
    pub fn slices(&self, function: Function, span: &Span) -> Vec<(Span, Range)> {
        if !self.is_analytic() {
            return Vec::new();
        }
        let (places, step) = self.meeting(function, &span.y);
        let (first, last, growth) = (*places.start(), *places.end(), step.exp());
        let [mut from, to] = span.x.ends();
        let mut border = (step * first).exp() * self.from.get();
        let part = |i: usize| {
            border = &border * &growth;
            let end = if i == last { to.clone() } else { border.clone() };
            (Span::new(&std::mem::replace(&mut from, end.clone()), Some(&end)), self.slice(function, i))
        };
        places.map(part).collect()
    }

    /// The slices that meet a range of log x, and their length.
    fn meeting(&self, function: Function, y: &Interval) -> (RangeInclusive<usize>, Interval) {
        let ([start, end], count) =
            ([self.from, self.to].map(|x| Interval::from(x.get()).ln()), self.slices[function].len());
        let step = (end - &start) / count;
        let places = (y - start) / &step;
        let last = (places.upper() as usize).min(count - 1);
        ((places.lower() as usize).min(last)..=last, step)
    }

    fn slice(&self, function: Function, place: usize) -> Range {
        let [lower, upper] = self.slices[function][place].map(f64::from);
        Range { lower, upper }.meet(self.whole[function].expect("it has slices"))
    }
}

/// By how much a number in a range can exceed `constant` in size.
pub fn excess(range: Range, constant: f64) -> Bound {
    let size = range.size();
    if size <= constant { Bound::ZERO } else { Bound::rounded(size - constant, 1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_are_rounded_outward() {
        let [lower, upper] = outward(Range { lower: 0.1, upper: 0.7 }).map(f64::from);
        assert!((0.1 - 1e-8..0.1).contains(&lower) && (0.7..0.7 + 1e-7).contains(&upper));
    }
}
