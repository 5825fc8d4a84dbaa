//! Bounds at many points, straight from the sieve or from the rows' slices, with none of an answer's search.

use std::cell::OnceCell;

use psibound_numerics::Interval;

use super::cell::{Line, Span};
use super::envelope::Envelope;
use super::measures;
use super::question::{Form, Question};
use super::row::SlicedRow;
use super::sieve::Sieve;
use crate::numbers::{DIGITS, Point, Range};

/// Each bound holds for all real x between two points, which are equal or neighbours. It is `None` where only an answer
/// can tell. The sieve is fastest if the points ascend.
pub struct Pointwise<'a> {
    question: Question,
    sieve: &'a dyn Sieve,
    /// Each with its slices, once they are needed: a range of x that holds the slice, and the remainder there.
    rows: Vec<(&'a SlicedRow, OnceCell<Vec<[Range; 2]>>)>,
}

impl<'a> Pointwise<'a> {
    /// The question's range is not used.
    pub fn new(envelope: &'a Envelope, question: Question, sieve: &'a dyn Sieve) -> Self {
        let Question { function, classes, self_contained, .. } = question;
        let has_rows = function == function.tabled()
            && (function.family, classes) == (envelope.family, envelope.classes);
        let rows = if has_rows { envelope.usable(self_contained) } else { Vec::new() };
        Self { question, sieve, rows: rows.into_iter().map(|row| (row, OnceCell::new())).collect() }
    }

    pub fn remainder(&self, ends: [Point; 2]) -> Option<Range> {
        Some(self.unrounded(ends)?.rounded(DIGITS))
    }

    pub fn relative(&self, ends: [Point; 2]) -> Option<Range> {
        let (line, [from, to]) = (Line::flat(self.unrounded(ends)?.interval()), ends.map(x));
        let relative =
            measures::relative(self.question.function.main_term, &Span::new(&from, Some(&to)), &line);
        let relative = Range::of(&(relative * &self.question.classes.phi()));
        Some(Range { lower: relative.lower.max(-1.0), ..relative }.significant(DIGITS))
    }

    /// Each function is constant between whole numbers, so this is its value at the first point.
    pub fn value(&self, [at, _]: [Point; 2]) -> Option<Range> {
        let Question { function, classes, .. } = self.question;
        let value = Range::of(&classes.value(function, &x(at), self.unrounded([at; 2])?));
        Some(if function.is_whole {
            Range { lower: value.lower.ceil(), upper: value.upper.floor() }
        } else {
            value
        })
    }

    fn unrounded(&self, [from, to]: [Point; 2]) -> Option<Range> {
        let Question { function, classes, form, .. } = self.question;
        if from.get() < 2 || to < from || form == Form::NthPrime || !classes.have(function) {
            return None;
        } else if to.get() <= u128::from(self.sieve.reach(function, classes)) {
            let sieved =
                |from: Point| self.sieve.remainder(function, classes, from.get() as u64, to.get() as u64);
            return Some(if from == to { sieved(to) } else { sieved(from).hull(sieved(to)) });
        }
        let (least, most) = ((from.get() as f64).next_down(), (to.get() as f64).next_up());
        let of_row = |(row, slices): &(&SlicedRow, OnceCell<Vec<[Range; 2]>>)| {
            let whole = row.whole[function].filter(|_| row.from <= from && to <= row.to)?;
            let slices = slices.get_or_init(|| {
                let slices = row.slices(function, &Span::new(&x(row.from), Some(&x(row.to))));
                slices.into_iter().map(|(span, range)| [Range::of(&span.x), range]).collect()
            });
            let later = &slices[slices.partition_point(|it| it[0].upper < least)..];
            let meeting = later.iter().take_while(|it| it[0].lower <= most);
            Some(meeting.map(|it| it[1]).reduce(Range::hull).unwrap_or(whole))
        };
        self.rows.iter().filter_map(of_row).reduce(Range::meet)
    }
}

fn x(point: Point) -> Interval {
    point.get().into()
}
