//! The search for cheaper bands than the widest.
//!
//! A narrow lowest band is quick. Narrow higher ones fit into the cache, leave room for long FFTs, or let stored ones
//! serve. But both need more zeros.

use std::collections::BTreeSet;
use std::iter::successors;

use psibound_proof::{AnalyticRow, Job, LEAST_WIDTH};

use crate::bands::Bands;
use crate::heights::Heights;
use crate::overshoot::{Choice, Model, least_for_witnesses};
use crate::reuse::Offer;

/// Narrower bands are taken if they bring the cost below this share,
const LEAST_SAVING: f64 = 0.97;
/// and if they loosen a row that surely misses its aim by at most this share of the tolerance.
const MOST_THRIFT: f64 = 0.15;
/// Past this multiple of the least cost, still narrower bands are not tried. They take the longest to plan.
const GIVE_UP: f64 = 1.1;
/// Nor are those of which there would be more than this. Each takes about 400 bytes of the certificate.
const MOST_NARROWED: u64 = 8192;
/// Only the longest few of the stored lowest bands are tried. The shorter ones cost little.
const MOST_STORED_ENDS: usize = 3;

/// `cost` gives the core-seconds that a choice would take, beyond the work that is `stored`.
pub fn cheapest(
    job: &Job,
    models: &[Model],
    widest: Heights,
    stored: &Offer,
    cost: impl Fn(&Heights) -> f64,
) -> Heights {
    let spare = if job.prove.is_some() { 0.0 } else { MOST_THRIFT * job.tolerance };
    let limit = |(model, choice): (&Model, &Choice)| {
        choice.miss.max(0.0) + if model.misses_surely(choice) { spare } else { 0.0 }
    };
    let limits = models.iter().zip(&widest.choices).map(limit).collect();
    let (first, top) = (widest.bands, widest.top());
    let mut search = Search { job, models, limits, least: cost(&widest), best: widest, cost };

    // Sums with residues are far smaller, so their higher bands can be far narrower.
    let widths =
        halvings(first.widest(), top, LEAST_WIDTH).take(if job.family.has_residues() { 8 } else { 4 });
    search.descend(widths.map(|width| first.narrowed(0..u64::MAX, width)), LEAST_SAVING);

    // Any saving is reason enough to use stored work.
    let stored_widths = BTreeSet::from_iter(stored.higher.iter().map(|task| task.width));
    let as_stored = |bands: Bands, least: u64| {
        let tasks = stored.higher.iter().filter(|task| task.width >= least);
        tasks.fold(bands, |bands, task| bands.narrowed(task.from..task.to, task.width))
    };
    for bands in [search.best.bands, first] {
        search.descend(stored_widths.iter().rev().map(|&least| as_stored(bands, least)), 1.0);
    }

    // A shorter lowest band would give no witnesses.
    let (bands, least) = (search.best.bands, LEAST_WIDTH.max(least_for_witnesses(models[0].terms, job.to)));
    let lowest = halvings(bands.lowest, search.best.top(), least).take(4);
    search.descend(lowest.map(|lowest| bands.with_lowest(lowest)), LEAST_SAVING);

    // The highest bands take most of the time, and have the least weight.
    let (bands, top) = (search.best.bands, search.best.top());
    for from in [top / 2, top / 8].into_iter().filter(|&from| from > bands.lowest) {
        let widths = halvings(bands.width_at(top), top, LEAST_WIDTH).take(3);
        search.descend(widths.map(|width| bands.narrowed(from..u64::MAX, width)), LEAST_SAVING);
    }

    // A stored lowest band serves a row only at the height that it was weighted for.
    let rows: Vec<_> = stored.lowest.iter().flat_map(|band| band.rows.iter().copied()).collect();
    let ends = BTreeSet::from_iter(stored.lowest.iter().map(|band| band.to.next_power_of_two()));
    for lowest in ends.into_iter().rev().take(MOST_STORED_ENDS) {
        let bands = search.best.bands.with_lowest(lowest.max(LEAST_WIDTH));
        if bands.lowest <= first.lowest {
            search.consider(bands, &rows, 1.0);
        }
    }
    search.best
}

/// The widths below this one, down to `least`. Above the top, a width makes no difference.
fn halvings(width: u64, top: u64, least: u64) -> impl Iterator<Item = u64> {
    let widths = successors(Some(width.min(top).next_power_of_two()), |width| Some(width / 2));
    widths.skip(1).take_while(move |&width| width >= least)
}

struct Search<'a, F> {
    job: &'a Job,
    models: &'a [Model<'a>],
    /// By how much each row may miss its aim.
    limits: Vec<f64>,
    best: Heights,
    /// The cost of the best.
    least: f64,
    cost: F,
}

impl<F: Fn(&Heights) -> f64> Search<'_, F> {
    /// Tries ever narrower bands until a row passes its limit.
    fn descend(&mut self, candidates: impl Iterator<Item = Bands>, share: f64) {
        let (known, top) = (self.best.bands, self.best.top());
        let are_few = |bands: &Bands| share == 1.0 || bands.count(bands.lowest..top) <= MOST_NARROWED;
        for bands in candidates.filter(|&bands| bands != known).take_while(are_few) {
            let cost = self.consider(bands, &[], share);
            if cost.is_none_or(|cost| share < 1.0 && cost > GIVE_UP * self.least) {
                return;
            }
        }
    }

    /// Takes these bands if they bring the cost below a `share`. Returns that cost, unless a row passes its limit.
    /// A row that is among the `stored` keeps its height if that is enough.
    fn consider(&mut self, bands: Bands, stored: &[AnalyticRow], share: f64) -> Option<f64> {
        let most = self.job.most_height();
        let choose = |(model, &limit): (&Model, &f64)| {
            let least = model.choose(&bands, most);
            let stored = stored.iter().filter(|row| {
                (row.from, row.to) == (model.from, model.to) && (least.height..=most).contains(&row.height)
            });
            let kept =
                stored.map(|row| model.choose_among((row.height as f64, row.height as f64), &bands, 0.0));
            kept.chain([least]).find(|choice| choice.miss <= limit)
        };
        let choices: Vec<Choice> =
            self.models.iter().zip(&self.limits).rev().map(choose).collect::<Option<_>>()?;
        let option = Heights { bands, choices: choices.into_iter().rev().collect() };
        let cost = (self.cost)(&option);
        let fitting = Bands::new(self.models[0].terms, bands.memory, option.top());
        if cost < share * self.least && fitting.is_some_and(|it| it.widest() >= bands.widest()) {
            (self.least, self.best) = (cost, option);
        }
        Some(cost)
    }
}
