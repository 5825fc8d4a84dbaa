//! What the smoothings cost for the primes in a residue class. docs/mathematics/progressions.md has the proofs, and
//! the lemmas named here.

#[cfg(test)]
mod constants;

use std::sync::OnceLock;

use psibound_numerics::{Interval, MOST_MODULUS, prime_powers, units};

use super::common::{Hypothesis, assume};

/// A zero on the line has |ρ| ≥ max(γ, ½), however low it lies.
pub const LEAST_RHO: f64 = 0.5;

/// The constants that all classes of a modulus share.
pub struct Progression {
    /// φ(q).
    pub classes: u32,
    /// Q, the geometric mean of the characters' conductors.
    pub conductor: Interval,
    /// V(y) = `growth`·y + `offset`.
    growth: Interval,
    offset: Interval,
}

impl Progression {
    /// `None` for the modulus 1, which has its own theorems.
    pub fn of(modulus: u16) -> Result<Option<&'static Self>, Hypothesis> {
        static ALL: [OnceLock<Progression>; MOST_MODULUS as usize + 1] = [const { OnceLock::new() }; _];
        if modulus == 1 {
            return Ok(None);
        }
        assume((3..=MOST_MODULUS).contains(&modulus), "a modulus between 3 and 1000")?;
        Ok(Some(ALL[usize::from(modulus)].get_or_init(|| Self::new(modulus))))
    }

    fn new(modulus: u16) -> Self {
        let classes = units(modulus).len() as u32;
        let mut log_conductor = Interval::from(u32::from(modulus)).ln();
        // A and B, from the trivial zeros at 0 and the primes that divide the modulus (Lemmas P1 and P3).
        let (mut a, mut b) = (Interval::ratio(1, 2) - Interval::ratio(1, classes.into()), Interval::from(0));
        for (prime, power) in prime_powers(modulus) {
            let [prime, power, rest] = [prime, power, modulus / power].map(i64::from);
            let (log, order) = (Interval::from(prime).ln(), order(prime, rest));
            let share = Interval::ratio(1, order * (power - power / prime));
            log_conductor = log_conductor - &log / (prime - 1);
            b = b + log * &share * (order - 1);
            a = a + share;
        }
        let b = b + &log_conductor * 2 + Interval::ratio(184, 100);
        let spare = Interval::ratio(10_001, 10_000);
        Self {
            classes,
            conductor: log_conductor.exp(),
            offset: (&a / 100 + b) * &spare + Interval::ratio(61, 100),
            growth: a * spare,
        }
    }

    /// M(t) + Δ(t), which bounds the characters' mean number of zeros with |γ| ≤ t, for t ≥ 1 (Lemma P2).
    pub fn most_zeros(&self, t: u64) -> Interval {
        let log = self.log(&t.into());
        (&log - (Interval::pi() * 2).ln() - 1) * t / Interval::pi()
            + (log * 361 + 3040 + Interval::from(3200) / self.classes) / 1000
    }

    /// V(y): all that comes neither from the pole nor from a zero, in the units of ψ.
    pub fn rest(&self, y: &Interval) -> Interval {
        &self.growth * y + &self.offset
    }

    /// The enclosure's U at x = e^y ≥ 10⁶ is a·√x + b + (c·y + d)/√x, with these four.
    pub fn terms(&self, height: &Interval) -> [Interval; 4] {
        let log = self.log(height);
        let second_order = (&log * 248 + 960 + Interval::from(1800) / self.classes) / 100;
        let slope = (Interval::pi() / self.classes + second_order / height) / height;
        [slope, log * 134 / 100 / height, self.growth.clone(), self.offset.clone()]
    }

    /// That U is the first of these times √x, plus the second, which falls as x grows.
    pub fn allowance(&self, height: &Interval, y: &Interval) -> [Interval; 2] {
        let [slope, constant, ..] = self.terms(height);
        [slope, constant + self.rest(y) / (y / 2).exp()]
    }

    /// What the zeros above `height` = c/ε add to the average against Logan's density at x = e^`y` ≥ 10⁶.
    pub fn tail(&self, c: &Interval, height: u64, y: &Interval) -> Interval {
        self.log(&height.into()) * Interval::ratio(33, 100) * (y / 2).exp() / c.sinh()
    }

    fn log(&self, height: &Interval) -> Interval {
        (&self.conductor * height).ln()
    }
}

/// The least k ≥ 1 for which `base`ᵏ is 1 modulo `modulus`, to which it is prime.
fn order(base: i64, modulus: i64) -> i64 {
    let powers = std::iter::successors(Some(base % modulus), |power| Some(power * base % modulus));
    powers.take_while(|&power| power != 1 % modulus).count() as i64 + 1
}
