//! A model of how far a row's bound will be from its witness, and the height that it recommends.
//!
//! It treats the zeros' phases as random. It only chooses parameters: no bound rests on it.

use std::f64::consts::{PI, TAU};

use psibound_numerics::TILE;

use super::bands::Bands;
use crate::Point;
use crate::job::LEAST_HEIGHT;
use crate::smoothing::Logan;

/// The loss of a witness, in standard deviations of what its average smooths away.
const WITNESS_DEVIATIONS: f64 = 4.5;
/// What the error budget takes.
const BUDGET: f64 = 1e-4;

pub struct Model {
    from: f64,
    to: f64,
    /// log(to/from).
    span: f64,
    c: u32,
}

/// A height, and the overshoot that it is predicted to leave.
#[derive(Clone, Copy)]
pub struct Choice {
    pub height: u64,
    pub overshoot: f64,
}

impl Model {
    pub fn new(from: Point, to: Point) -> Self {
        let span = ((to.get() - from.get()) as f64 / from.get() as f64).ln_1p();
        Self { from: from.get() as f64, to: to.get() as f64, span, c: Logan::sharpness(to.get()) }
    }

    /// What no height removes: the terms 2/√x of the bound and of the witness.
    pub fn floor(&self) -> f64 {
        4.0 / self.from.sqrt() + BUDGET
    }

    /// The height at which the allowance alone takes what the floor leaves of the tolerance.
    pub fn least_height(&self, tolerance: f64) -> f64 {
        PI * self.to.sqrt() / if tolerance > self.floor() { tolerance - self.floor() } else { tolerance }
    }

    /// The least height up to `most` that reaches the tolerance, or else the one that comes closest.
    pub fn choose(&self, tolerance: f64, bands: &Bands, most: u64) -> Choice {
        let least = self.least_height(tolerance).max(Logan::least_height(self.c).max(LEAST_HEIGHT) as f64);
        let (mut best, mut wanted) = (Choice { height: 0, overshoot: f64::INFINITY }, least);
        loop {
            let height = (wanted.min(most as f64) as u64).next_multiple_of(TILE).min(most / TILE * TILE);
            let rest = self.floor() + self.witness_loss(height, bands) + self.band_loss(height, bands);
            let overshoot = rest + (PI * self.to.sqrt() + 2.0 * (height as f64).ln()) / height as f64;
            if overshoot < best.overshoot {
                best = Choice { height, overshoot };
            }
            // Past the lowest band, only the allowance still falls.
            if overshoot <= tolerance
                || wanted >= most as f64
                || (height > bands.lowest && rest >= best.overshoot)
            {
                return best;
            }
            wanted *= 1.02;
        }
    }

    /// An average over a window ε = c/H wide drops the zeros from about H/√c on. A row too short for the
    /// window has a witness at a point, which loses the allowance again.
    fn witness_loss(&self, height: u64, bands: &Bands) -> f64 {
        let (top, c) = (height.min(bands.lowest) as f64, f64::from(self.c));
        let loss = WITNESS_DEVIATIONS * (c.sqrt() * top.ln() / (PI * top)).sqrt();
        if 2.0 * c / top < self.span { loss } else { loss + PI * self.to.sqrt() / height as f64 }
    }

    /// The envelope of a band with M samples peaks at about 2·√(Σ|w|²·log M).
    fn band_loss(&self, height: u64, bands: &Bands) -> f64 {
        let (height, width) = (height as f64, bands.width as f64);
        let (mut loss, mut from) = (0.0, bands.lowest as f64);
        while from < height {
            // Far up, neighbouring bands are alike.
            let alike = (from / width / 4.0).ceil().min(((height - from) / width).ceil());
            let to = (from + alike * width).min(height);
            let t = (from * to).sqrt() / height;
            let squares = (to / TAU).ln() / TAU * (1.0 / from - 1.0 / to) / alike;
            let samples = (width * self.span / PI).max(8.0);
            loss += 2.0 * alike * (squares * samples.ln()).sqrt() * PI * t * (1.0 - t) / (PI * t).sin();
            from = to;
        }
        loss
    }
}
