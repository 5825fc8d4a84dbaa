//! From bounds on R to those on the remainders of θ, π* and π, slice by slice.
//!
//! ψ(x) − θ(x) is ψ(√x) plus the sum of θ(x^{1/k}) over odd k ≥ 3. And by partial summation,
//! li(x) − π*(x) = (x − ψ(x))/log x + I(x), where the *offset* I grows by R(t)·dt/(√t·log² t). The same
//! holds for π with θ. The offsets start from the sieve's values at the end of a sieved row.

use psibound_numerics::Interval;

use crate::Point;
use crate::band::{AnalyticRow, SLICES};
use crate::remainders::{Range, Remainders, pi_shape};

/// The offsets of π* and of π somewhere.
type Offsets = [Option<Interval>; 2];

/// The rows taken so far, in order of their lower ends.
#[derive(Default)]
pub struct Deriver {
    bounds: Vec<(Point, Point, Range)>,
    /// At the upper end of each row.
    ends: Vec<(Point, Offsets)>,
    /// Over each slice of each analytic row, with its log x.
    slices: Vec<(Interval, Offsets)>,
}

impl Deriver {
    pub fn sieved(&mut self, from: Point, to: Point, psi: Range, at_end: &Remainders<Range>) {
        let x = Interval::from(to.get());
        let offset = |count: Range, chebyshev: Range| {
            Some((count.interval() - chebyshev.interval()) * x.sqrt() / x.ln())
        };
        self.bounds.push((from, to, psi));
        self.ends.push((to, [offset(at_end.pi_star, at_end.psi), offset(at_end.pi, at_end.theta)]));
    }

    /// The offsets at the upper end of the last row.
    pub fn last_offsets(&self) -> [Option<Range>; 2] {
        std::array::from_fn(|i| self.ends.last()?.1[i].as_ref().map(Range::of))
    }

    /// The remainders on each slice of a row, as far as the rows before it reach.
    pub fn analytic(&mut self, row: &AnalyticRow, slices: &[Range]) -> Vec<Remainders<Option<Range>>> {
        self.bounds.push((row.from, row.to, slices.iter().copied().fold(Range::EMPTY, Range::hull)));
        let at_root = self.between(row.from.get().isqrt(), (row.to.get() - 1).isqrt() + 1);
        let (mut offsets, mut derived) = (self.offsets_at(row.from), Vec::new());
        for (ends, psi) in row.borders(SLICES).windows(2).zip(slices) {
            let (y, psi) = (ends[0].hull(&ends[1]), psi.interval());
            let (root, step) = ((&y / 2).exp(), &ends[1] - &ends[0]);
            let theta = at_root.map(|at_root| &psi + powers(&y, &root, at_root));
            let (mut over_slice, mut counts): (Offsets, Offsets) = Default::default();
            for (i, chebyshev) in [Some(&psi), theta.as_ref()].into_iter().enumerate() {
                let Some((offset, chebyshev)) = offsets[i].take().zip(chebyshev) else { continue };
                let next = &offset + chebyshev * &root / (&y * &y) * &step;
                // Partway through the slice the offset has grown by a share of the same interval.
                let anywhere = offset.hull(&next);
                counts[i] = Some(&anywhere * &y / &root + chebyshev);
                (over_slice[i], offsets[i]) = (Some(anywhere), Some(next));
            }
            let [pi_star, pi] = counts;
            let shaped = pi.as_ref().map(|pi| pi / pi_shape(&y));
            let values = [Some(psi), theta, pi_star, pi, shaped];
            derived.push(Remainders::from_array(values.map(|value| value.as_ref().map(Range::of))));
            self.slices.push((y, over_slice));
        }
        self.ends.push((row.to, offsets));
        derived
    }

    /// Bounds on R from `from` to `to`, if the rows cover that.
    fn between(&self, from: u128, to: u128) -> Option<Range> {
        let (mut reached, mut hull) = (from, Range::EMPTY);
        for (start, end, range) in &self.bounds {
            if start.get() <= reached && reached < end.get() && reached < to {
                (reached, hull) = (end.get(), hull.hull(*range));
            }
        }
        (reached >= to).then_some(hull)
    }

    /// From a row that ends at `x`, or else from the slices of the rows that pass it.
    fn offsets_at(&self, x: Point) -> Offsets {
        let y = Interval::from(x.get()).ln();
        std::array::from_fn(|i| {
            let at_end = self.ends.iter().filter(|end| end.0 == x).find_map(|end| end.1[i].clone());
            // The slices' ends are rounded outward, so a true member lies in one of all those that meet y.
            let passed = self.ends.iter().any(|end| end.0 > x && end.1[i].is_some());
            let meeting = self.slices.iter().filter(|slice| passed && (&slice.0 - &y).sign().is_none());
            at_end.or_else(|| meeting.filter_map(|slice| slice.1[i].clone()).reduce(|a, b| a.hull(&b)))
        })
    }
}

/// (ψ − θ)/√x at x = e^`y` ≥ 10⁶, given bounds on R at √x. θ(u) < 1.01624u (Rosser and Schoenfeld 1962,
/// Theorem 9), and θ(u) ≥ 0.82u from 100 on (proved in docs/mathematics/method.md, with the tests below).
fn powers(y: &Interval, root: &Interval, at_root: Range) -> Interval {
    let [third, fifth, seventh, ninth] = [3, 5, 7, 9].map(|k| (y / k).exp());
    let later = y / Interval::from(4).ln() - 3;
    let most = (&third + fifth + seventh + ninth * later) * Interval::ratio(101_624, 100_000);
    (third * Interval::ratio(82, 100)).hull(&most) / root + 1 - at_root.interval() / root.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where the check of single primes hands over to Chebyshev's argument.
    const HANDOVER: usize = 10_000;

    #[test]
    fn the_primes_give_theta_its_lower_constant_up_to_ten_thousand() {
        let (mut theta, mut least) = (Interval::from(0), f64::INFINITY);
        for p in primal::Primes::all() {
            // θ(u)/u is least just below a prime.
            if p > 100 {
                assert_eq!((&theta / p - Interval::ratio(82, 100)).sign(), Some(true), "{p}");
                least = least.min((&theta / p).upper());
            }
            if p > HANDOVER {
                break;
            }
            theta = theta + Interval::from(p).ln();
        }
        assert!(least < 0.83, "{least}");
    }

    #[test]
    fn chebyshevs_argument_gives_it_beyond() {
        const TERMS: [(i32, i32); 5] = [(1, 1), (2, -1), (3, -1), (5, -1), (30, 1)];
        let steps = |v: i32| TERMS.iter().map(|(k, sign)| v / k * sign).sum::<i32>();
        assert!(steps(30) == 0 && (0..30).all(|v| (0..=1).contains(&steps(v))));
        let rate: Interval = TERMS.iter().map(|&(k, sign)| Interval::from(k).ln() * -sign / k).sum();
        // This rises with u, so its first value decides.
        let u = Interval::from(HANDOVER);
        let share = rate - (u.ln() * 5 + 1) / &u - u.ln() / u.sqrt();
        assert!(0.824 < share.lower() && share.upper() < 0.825, "{share:?}");
    }

    #[test]
    fn theta_keeps_below_its_upper_constant() {
        let mut theta = 0.0;
        for p in primal::Primes::all().take_while(|&p| p < 2_000_000).map(|p| p as f64) {
            theta += p.ln();
            assert!(theta < 1.01624 * p, "{p}");
        }
    }
}
