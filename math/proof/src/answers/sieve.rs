//! What an answer asks of a sieve, and the cells that it makes of that.

use psibound_numerics::Interval;

use super::cell::{Cell, Line, Span};
use crate::functions::{Classes, Function};
use crate::numbers::Range;

/// The truth at small x. It is asked about many nested ranges, which are cut at their roundest binary numbers.
pub trait Sieve {
    /// The largest x that it answers for.
    fn reach(&self, function: Function, classes: Classes) -> u64;

    /// Bounds on the remainder, in each of the classes, for all real x with 2 ≤ `from` ≤ x < `to`. If the two ends are
    /// equal, they are for that one x. Neither end is past the reach.
    fn remainder(&self, function: Function, classes: Classes, from: u64, to: u64) -> Range;
}

/// The cells of one remainder, within the reach of a sieve.
#[derive(Clone, Copy)]
pub struct Sieved<'a> {
    pub sieve: &'a dyn Sieve,
    pub function: Function,
    pub classes: Classes,
}

impl<'a> Sieved<'a> {
    pub fn at(self, x: u64) -> Range {
        self.sieve.remainder(self.function, self.classes, x, x)
    }

    /// With both its ends.
    pub fn closed(self, from: u64, to: u64) -> Cell<'a> {
        if from == to {
            return self.open(from, to);
        }
        let whole = self.sieve.remainder(self.function, self.classes, from, to).hull(self.at(to));
        exact(from, to, whole, move || vec![self.open(from, to), self.open(to, to)])
    }

    fn open(self, from: u64, to: u64) -> Cell<'a> {
        let parts = move || match to - from {
            0 => Vec::new(),
            1 => vec![self.unit(from)],
            _ => {
                let unit = 1 << (from ^ (to - 1)).ilog2();
                let roundest = (to - 1) / unit * unit;
                vec![self.open(from, roundest), self.open(roundest, to)]
            }
        };
        exact(from, to, self.sieve.remainder(self.function, self.classes, from, to), parts)
    }

    /// Up to the next whole number, the function keeps its value.
    fn unit(self, n: u64) -> Cell<'a> {
        let main_term = self.function.main_term;
        let phis = self.classes.moduli.phis().map(Interval::from);
        let values = phis.each_ref().map(|phi| main_term.value(&n.into(), self.at(n), phi));
        let line = move |span: &Span, _| {
            let [least, most] = [0, 1].map(|i| main_term.remainder(&span.x, &values[i], &phis[i]));
            vec![Line::flat(least.hull(&most))]
        };
        Cell::halved(Span::new(&n.into(), Some(&(n + 1).into())), line)
    }
}

fn exact<'a>(from: u64, to: u64, remainder: Range, parts: impl FnOnce() -> Vec<Cell<'a>> + 'a) -> Cell<'a> {
    let mut cell =
        Cell::new(Span::new(&from.into(), Some(&to.into())), vec![Line::flat(remainder.interval())], parts);
    cell.is_exact = true;
    cell
}
