//! |ψ(x) − x| or |M(x)| ≤ εx + C√x for all x from some point on. docs/mathematics/all-x.md has the proof.

use psibound_numerics::{Bound, Interval};

use super::envelope::{Envelope, pieces};
use super::row::excess;
use super::termwise::{Termwise, best_height};
use crate::numbers::{LEAST_ANALYTIC, LEAST_HEIGHT, Point, Range, VERIFIED_HEIGHT};

impl Envelope {
    /// The least ε that is proved with this C.
    pub fn least_slope(&self, constant: f64, from: Point, self_contained: bool) -> Option<Bound> {
        let (rows, phi) = (self.usable(self_contained), self.classes.moduli.phis()[0] as f64);
        let of_piece = |(from, to): (Point, Option<Point>)| {
            let of_rows = rows.iter().filter_map(|row| row.slope(self.family.lead(), constant, from, to?));
            let (y, most) = (Interval::from(from.get()).ln(), self.most_height(self_contained));
            let most = most.filter(|_| from >= LEAST_ANALYTIC);
            // No term-by-term bound has a smaller slope than 0.9/φT.
            let of_rows = of_rows.reduce(Bound::min);
            let most = most.filter(|&most| of_rows.is_none_or(|slope| slope.get() * most as f64 * phi > 0.9));
            let slope = |Termwise { slope, constant: reach }| {
                slope
                    + excess(Range { lower: 0.0, upper: reach.get() }, constant) * (&y / -2).exp().magnitude()
            };
            most.into_iter()
                .flat_map(|most| self.termwise(&y, most))
                .map(slope)
                .chain(of_rows)
                .reduce(Bound::min)
        };
        pieces(&rows, from, None, LEAST_ANALYTIC)
            .into_iter()
            .try_fold(Bound::ZERO, |worst, piece| Some(worst.max(of_piece(piece)?)))
    }

    /// The C from which on ε is as small as it can be.
    pub fn largest_constant(&self, self_contained: bool) -> Option<Bound> {
        let lines =
            self.termwise(&Interval::from(LEAST_ANALYTIC.get()).ln(), self.most_height(self_contained)?);
        Some(lines.first()?.constant)
    }

    /// The lead's bounds from x = e^`y` on that are worth trying. The first has the least slope.
    fn termwise(&self, y: &Interval, most: u64) -> Vec<Termwise> {
        match self.family.has_residues() {
            true => self.lines[self.family.lead()].clone(),
            false => vec![
                Termwise::new(self.classes.moduli, |_| most.into(), y),
                Termwise::new(self.classes.moduli, |modulus| best_height(modulus, y, Some(most)), y),
            ],
        }
    }

    /// Up to where the zeros are known to lie on the line, if that is high enough to use.
    fn most_height(&self, self_contained: bool) -> Option<u64> {
        Some(if self_contained || !self.may_lean() {
            self.height()
        } else {
            self.height().max(VERIFIED_HEIGHT)
        })
        .filter(|&most| most >= LEAST_HEIGHT)
    }
}
