//! What an outcome must be, by its task alone and beside a second computation. No bound rests on these checks.

use psibound_numerics::{Bound, CELL, FREQUENCY_BITS, Unit};

use super::{SHORTENING, UnweightedOutcome, UnweightedTask, Windows};
use crate::band::{Budget, Share, cost, is_plausible, most_places};
use crate::outcome_error::require;
use crate::{Discrepancy, OutcomeError};

impl UnweightedTask {
    /// All that a table needs to read an outcome.
    pub fn check(&self, outcome: &UnweightedOutcome) -> Result<(), OutcomeError> {
        require(self.is_well_formed(), "the task is malformed")?;
        let (UnweightedOutcome { counts, bands, files }, len) = (outcome, self.bands().count());
        require(bands.len() == len && counts.len() == len + 1, "it has another number of bands")?;
        let borders = std::iter::once(self.from).chain(self.bands().map(|band| band.end));
        let plausible = counts.iter().zip(borders).all(|(&count, height)| is_plausible(count, height));
        require(plausible && counts.is_sorted(), "its counts of zeros are impossible")?;
        require(self.from > 0 || counts[0] == 0, "it counts zeros below 0")?;
        require(files.is_some() == self.files.is_some(), "its zeros have another source")?;
        let fits =
            |share: &Share| share.peaks.len() == self.windows.len() as usize && share.witness.is_none();
        require(bands.iter().all(fits), "it has another number of windows")?;
        require(bands.iter().all(Share::is_finite), "a number in it is not finite")?;
        require(bands.iter().flat_map(|share| &share.peaks).all(|&peak| peak >= 0.0), "a modulus is negative")
    }

    /// The outcome must have the task's shape.
    pub fn check_budgets(
        &self,
        outcome: &UnweightedOutcome,
        version: Option<u32>,
    ) -> Result<(), OutcomeError> {
        for ((band, share), counts) in self.bands().zip(&outcome.bands).zip(outcome.counts.windows(2)) {
            let (zeros, width) =
                ((counts[1] - counts[0]) as f64, (band.end - band.start) * u64::from(self.scale));
            let budgets = |mass: f64| {
                let errors = self.engine.numerics().wide_errors(Bound::new(mass), width);
                errors.map(|errors| Budget::new(&errors, Bound::ZERO, Bound::new(mass) * Unit::ERROR))
            };
            // 64 bits must leave room for all the terms together, so on the widest bands 32 bits round off less.
            let ([long, short], [most_long, most_short]) =
                (budgets(zeros), budgets(most_places(zeros, (width / CELL) as f64)));
            let least = long.combine(short, Bound::min);
            let mut most = most_long.combine(most_short, Bound::max);
            most.round_off += Bound::new(zeros * SHORTENING);
            let read = self
                .files_in(&band)
                .map_or(0.0, |it| it.accuracy * (cost::count(it.from, it.to) - 16.0).max(0.0));
            let packing = Bound::power_of_two(-(FREQUENCY_BITS as i32)) * zeros / f64::from(self.scale);
            share.budget.check(
                &Budget { radii: (packing + read) * Windows::border(self.windows.end), ..least },
                &most,
                Bound::new(1e12),
                version,
            )?;
            require(
                share.peaks.iter().all(|&peak| peak <= 2.0 * zeros),
                "a peak is more than all its terms together",
            )?;
            // The mean of |G|² over a window is about the number of zeros, once it has thousands of samples.
            let is_too_low = |&peak: &f64| band.end - band.start >= 1 << 14 && peak * peak < zeros;
            require(!share.peaks.iter().any(is_too_low), "a peak is below the mean size of its sum")?;
        }
        Ok(())
    }

    /// Both outcomes must have the task's shape.
    pub fn confirm(
        &self,
        outcome: &UnweightedOutcome,
        recomputed: &UnweightedOutcome,
    ) -> Result<(), Discrepancy> {
        let [ours, theirs] = [&outcome.counts, &recomputed.counts];
        if ours != theirs {
            return Err(Discrepancy(format!(
                "it counts {ours:?} zeros up to its borders, and there are {theirs:?}"
            )));
        }
        self.bands().zip(outcome.bands.iter().zip(&recomputed.bands)).try_for_each(
            |(band, (ours, theirs))| {
                let place = |what| Discrepancy(format!("in the band ({}, {}], {what}", band.start, band.end));
                ours.confirm(theirs).map_err(place)
            },
        )
    }
}

impl UnweightedOutcome {
    /// Whether two computations of one task can both be faultless. Their budgets must keep to the task's limits.
    pub fn resembles(&self, other: &Self) -> bool {
        let same_source = self.files.is_some() == other.files.is_some();
        self.counts == other.counts
            && self.bands.iter().zip(&other.bands).all(|(a, b)| a.resembles(b, same_source))
    }
}
