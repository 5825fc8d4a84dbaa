//! The zeros in one hard cell: a dip that may hide a pair, or a root that Newton's method missed.
//!
//! By Rolle's theorem the polynomial's turning points separate its roots, and those of its derivative
//! separate them in turn. Where it is too small at a turning point to show Z's sign, MPFR decides. A coarse
//! search leaves that to a fine one.

use std::hint::select_unpredictable;

use psibound_numerics::ORDER;

use crate::block::{Block, STEPS};
use crate::stencils::REACH;
use crate::stretch::Search;
use crate::{Height, Zero};

pub struct Cell<'a> {
    pub block: &'a Block,
    /// The position of u = 0.
    pub middle: i64,
    pub polynomial: &'a [f64],
    /// How far its computed value can be from Z.
    pub error: f64,
    /// The samples at u = ±1. Neighbouring cells share them, so that a root on a border has one owner.
    pub ends: [f64; 2],
}

/// A point between roots, and whether Z is positive there. At a cell's end that is only a guess.
#[derive(Clone, Copy)]
struct Post {
    u: f64,
    positive: bool,
    proved: bool,
}

impl Cell<'_> {
    pub fn find(&self, mut found: impl FnMut(Zero)) {
        let end = |u: f64, sample: f64| Post { u, positive: sample >= 0.0, proved: false };
        let turns = turning_points(self.polynomial).into_iter().map(|u| (u * STEPS).round() / STEPS);
        let posts = turns.filter_map(|u| {
            let positive = self.sign(u).or_else(|| self.precise_sign(u))?;
            Some(Post { u, positive, proved: true })
        });
        let mut left = end(-1.0, self.ends[0]);
        for right in posts.chain([end(1.0, self.ends[1])]) {
            if left.positive != right.positive {
                let (root, slope) = root_between(self.polynomial, left.u, right.u, right.positive);
                let ends = self.reach(root, slope, left, -1.0).zip(self.reach(root, slope, right, 1.0));
                if let Some((lo, hi)) = ends.filter(|(lo, hi)| lo < hi) {
                    found(Zero { lo, hi });
                }
            }
            left = right;
        }
    }

    fn height(&self, u: f64) -> Height {
        self.block.height(self.middle + (u * STEPS) as i64).or_zero()
    }

    /// Whether Z is positive at `u`, if the polynomial shows it.
    fn sign(&self, u: f64) -> Option<bool> {
        let value = self.polynomial.iter().rev().fold(0.0, |sum: f64, &c| sum.mul_add(u, c));
        (value.abs() > self.error).then_some(value > 0.0)
    }

    fn precise_sign(&self, u: f64) -> Option<bool> {
        if self.block.search == Search::Coarse { None } else { self.block.function.z(self.height(u)).sign() }
    }

    /// The first height from a root toward a post at which Z provably has the post's sign.
    fn reach(&self, root: f64, slope: f64, post: Post, direction: f64) -> Option<Height> {
        let most = if self.block.search == Search::Coarse { 1e-3 } else { 1e-6 };
        let mut radius = (1.1 * self.error / slope.abs()).min(most) + 2.0 / STEPS;
        loop {
            let u = ((root + direction * radius) * STEPS).round() / STEPS;
            if post.proved && (u - post.u) * direction >= 0.0 {
                return Some(self.height(post.u));
            }
            if u.abs() > REACH {
                return None;
            }
            // Past an end there may be a close neighbour in the next cell, which doubles cannot see.
            let past = (u - post.u) * direction > 0.0;
            let sign = self.sign(u).or_else(|| past.then(|| self.precise_sign(u)).flatten());
            if sign == Some(post.positive) {
                return Some(self.height(u));
            }
            radius *= 2.0;
        }
    }
}

/// p, p′ and p″/2.
fn parabola(p: &[f64], u: f64) -> [f64; 3] {
    p.iter()
        .rev()
        .fold([0.0; 3], |[value, slope, bend], &c| [value * u + c, slope * u + value, bend * u + slope])
}

/// The sign changes of p′ in (−1, 1), in order.
fn turning_points(p: &[f64]) -> Vec<f64> {
    let mut derivative = [0.0; ORDER];
    (1..p.len()).for_each(|j| derivative[j - 1] = j as f64 * p[j]);
    let derivative = &derivative[..p.len() - 1];
    if derivative[0].abs() >= derivative[1..].iter().map(|c| c.abs()).sum::<f64>() {
        return Vec::new();
    }
    let positive = |u: f64| parabola(derivative, u)[0] > 0.0;
    let (mut roots, mut left) = (Vec::new(), (-1.0, positive(-1.0)));
    for u in turning_points(derivative).into_iter().chain([1.0]) {
        let right = (u, positive(u));
        if left.1 != right.1 {
            roots.push(root_between(derivative, left.0, right.0, right.1).0);
        }
        left = right;
    }
    roots
}

/// A monotone polynomial's root and its slope there, within a shrinking bracket. Each step solves a parabola, since
/// Newton's method is slow beside a second root.
fn root_between(p: &[f64], mut lo: f64, mut hi: f64, rising: bool) -> (f64, f64) {
    let (mut u, mut last_slope) = (lo.midpoint(hi), 0.0);
    for _ in 0..60 {
        let [value, slope, bend] = parabola(p, u);
        (lo, hi) = select_unpredictable((value > 0.0) == rising, (lo, u), (u, hi));
        let at_root = (slope * slope - 4.0 * value * bend).max(0.0).sqrt().copysign(slope);
        let next = u - 2.0 * value / (slope + at_root);
        let inside = lo <= next && next <= hi;
        // The next step would be about the cube of this one.
        if inside && (next - u).abs() < 1e-6 {
            return (next, at_root);
        }
        (u, last_slope) = (if inside { next } else { lo.midpoint(hi) }, slope);
    }
    (u, last_slope)
}
