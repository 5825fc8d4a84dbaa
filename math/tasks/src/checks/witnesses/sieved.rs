//! A sieved row above its small x. Its bounds become direct ones there: in ψ's family, bounds on R.

use psibound_proof::{
    ByFunction, Class, Family, Function, MainTerm, Point, Range, SieveOutcome, SieveTask, pi_shape,
};

use super::borders::slice_count;
use super::powers::Missed;
use super::refutation::Refutation;
use super::slices::Claimed;
use super::small::small_end;

/// Covers the sieve's rounding, and that of the doubles here.
const PLAY: f64 = 1e-4;

/// What a certificate says of one class on a sieved row.
pub struct Sieved<'a> {
    pub task: SieveTask,
    pub class: Class,
    pub outcome: &'a SieveOutcome,
    /// The same on the row that ends where this one starts, if there is one.
    pub before: Option<&'a SieveOutcome>,
    pub missed: &'a Missed,
}

impl Sieved<'_> {
    fn small_end(&self) -> u64 {
        small_end(self.class.modulus.into())
    }

    /// By how much a remainder exceeds R, for the x from `from` ≥ 10⁶ to `to`.
    ///
    /// By the explicit formula, that of ψ's partial sum exceeds it by Σ x^{iγ}/(ρ²·log x), which is below 0.05/log x in
    /// size, and by (log 2 − log 2π/log x)·log x/√x. The low zeros of a class leave that sum far more room.
    fn excess(&self, function: Function, from: f64, to: f64) -> Option<Range> {
        if let Some(summed) = function.summed().filter(|_| !self.class.modulus.is_one()) {
            let (excess, offset) = (self.excess(summed, from, to)?, self.offset(from, to)?);
            return Some(Range { lower: excess.lower + offset.lower, upper: excess.upper + offset.upper });
        }
        let [lower, upper] = [(from, to, -1.0), (to, from, 1.0)].map(|(x, other, sign): (f64, f64, f64)| {
            let missed = self.missed.up_to(function, x);
            sign * PLAY
                + match function.main_term {
                    MainTerm::X => missed / other.sqrt(),
                    MainTerm::Zero { .. } | MainTerm::Mertens(_) => unreachable!("no such row has it"),
                    MainTerm::Li => {
                        sign * 0.05 / from.ln() + (missed + 0.6 + sign * 0.1) * other.ln() / other.sqrt()
                    }
                }
        });
        Some(Range { lower, upper })
    }

    /// By how much π's remainder exceeds θ's there, by partial summation from both ends of the row:
    /// docs/mathematics/progressions.md#θ-and-π.
    fn offset(&self, from: f64, to: f64) -> Option<Range> {
        let (unit, theta) = (|x: f64| x.sqrt() / x.ln(), self.outcome.remainder(Function::THETA)?);
        let from_end = |end: u64, outcome: &SieveOutcome| {
            let (end, at_end) = (end as f64, outcome.at_end.remainders);
            let (pi, summed) = (at_end[Function::PI]?, at_end[Function::THETA]?);
            // It is monotone in each of these five, so it is extreme where they are.
            let at_corner = |corner: usize| {
                let one_of = |bit: usize, ends: [f64; 2]| ends[corner >> bit & 1];
                let start = one_of(0, [pi.lower - summed.upper, pi.upper - summed.lower]) * unit(end);
                let reached = one_of(1, [from, to]);
                let length = 2.0 * (reached.sqrt() - end.sqrt()) / one_of(2, [reached, end]).ln().powi(2);
                (start + one_of(3, [theta.lower, theta.upper]) * length) / unit(one_of(4, [from, to]))
            };
            (0..32).map(at_corner).map(|it| Range { lower: it - PLAY, upper: it + PLAY }).reduce(Range::hull)
        };
        let before = self.before.and_then(|before| from_end(self.task.from, before));
        from_end(self.task.to, self.outcome).into_iter().chain(before).reduce(Range::meet)
    }

    /// What bounds on the remainders say of R together. They contradict each other if that is empty.
    fn on_r(&self, ranges: ByFunction<Option<Range>>, from: f64, to: f64) -> Option<Range> {
        let of = |function: Function| {
            let (range, excess) = (ranges[function]?, self.excess(function, from, to)?);
            Some(Range { lower: range.lower - excess.upper, upper: range.upper - excess.lower })
        };
        Family::Psi.functions().filter_map(of).reduce(Range::meet)
    }

    /// Compares the remainders at its end with each other.
    pub fn test_end(&self) -> Result<(), Refutation> {
        let (end, at_end) = (self.task.to as f64, self.outcome.at_end.remainders);
        if self.task.to > self.small_end()
            && self.on_r(at_end, end, end).is_some_and(|it| !it.is_consistent())
        {
            let what = "the remainders at its end do not fit together";
            return Err(Refutation::of_sieved(&self.task, self.class, what));
        }
        Ok(())
    }

    /// What its bounds and statements say of a function that is bounded directly, in the class of the reduced modulus.
    pub fn direct_bounds(&self, function: Function) -> Option<Claimed> {
        let Self { task, class, outcome, .. } = self;
        let (from, to) = (task.from.max(self.small_end()), task.to);
        let ends = (from < to).then(|| (Point::new(from.into()), Point::new(to.into())))?;
        let count = slice_count(ends, class.modulus);
        let border = |place: usize| from as f64 * (to as f64 / from as f64).powf(place as f64 / count as f64);
        let on_slice = |slice: usize| {
            let (start, end, mut ranges) = (border(slice), border(slice + 1), outcome.extremes());
            for (rule, standing) in task
                .family
                .rules()
                .iter()
                .zip(&outcome.statements)
                .filter(|it| it.1.holds_from as f64 <= start.ceil())
            {
                // The shape falls.
                let shape = if rule.is_shaped {
                    pi_shape(&Range { lower: start.ln(), upper: start.ln() }).upper
                } else {
                    1.0
                };
                ranges[rule.function] =
                    ranges[rule.function].map(|it| it.meet(rule.range(standing.measure * shape)));
            }
            if function != Function::PSI {
                return ranges[function];
            }
            // The class of half the modulus may hold powers of 2. Those add at most log x to ψ.
            let twos = if class.modulus == class.modulus.reduced() { 0.0 } else { start.ln() / start.sqrt() };
            self.on_r(ranges, start.floor() - 1.0, end.ceil())
                .map(|it| Range { lower: it.lower - twos, ..it })
        };
        // The extremes of a row that starts lower may lie there.
        let reached = [-outcome.lead.min_at_most, outcome.lead.max_at_least];
        let reached =
            if task.from < from || function != task.family.lead() { [f64::MIN; 2] } else { reached };
        Some(Claimed {
            function,
            class: *class,
            ends,
            slices: (0..count).filter_map(on_slice).collect(),
            reached,
        })
    }
}
