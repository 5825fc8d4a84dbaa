//! The remainders at single points, from the sums up to there.

use std::array::from_fn;

use psibound_numerics::Interval;

use super::modulus::Modulus;
use crate::sieve::{BITS, ONE};

/// Beyond e² every remainder rises between its jumps.
pub const DIPS_BELOW: u64 = 8;

/// ψ, θ and π in a class, in fixed point.
pub type Sums = [i128; 3];

/// The main terms of ψ, θ and π at some x, and the factors that make remainders of their gaps.
pub struct Point {
    main_terms: [f64; 3],
    scales: [f64; 3],
}

impl Point {
    /// For an x up to 2⁵³, which a double holds exactly.
    pub fn new(x: f64) -> Self {
        let (exact, scale) = (Interval::from(x), 1.0 / x.sqrt());
        Self {
            main_terms: [x, x, exact.li().approximate()],
            scales: [scale, scale, scale * exact.ln().approximate()],
        }
    }

    /// A class's share of each main term, less its sum.
    pub fn gaps(&self, phi: usize, sums: Sums) -> [f64; 3] {
        from_fn(|i| self.main_terms[i] / phi as f64 - sums[i] as f64 / ONE)
    }

    pub fn remainders(&self, phi: usize, sums: Sums) -> [f64; 3] {
        let gaps = self.gaps(phi, sums);
        from_fn(|i| gaps[i] * self.scales[i])
    }
}

/// The only minimum between jumps, which π's remainder has in the classes of the primes below it.
pub struct Dip {
    x: f64,
    pub class: usize,
    pub value: f64,
}

impl Dip {
    pub fn all(modulus: &Modulus) -> Vec<Self> {
        let Some(x) = dip(modulus.phi) else { return Vec::new() };
        let [.., value] = Point::new(x).remainders(modulus.phi, [0, 0, 1 << BITS]);
        let classes = [2, 3, 5, 7].into_iter().filter(|&p| p as f64 <= x).filter_map(|p| modulus.class(p));
        classes.map(|class| Self { x, class, value }).collect()
    }

    pub fn is_in(&self, from: u64, to: u64) -> bool {
        (from as f64..=to as f64).contains(&self.x)
    }
}

/// Where (li(x)/φ − 1)·log x/√x stops falling, to 2⁻²², if it falls at all. That is below e², and the result is no integer.
pub fn dip(phi: usize) -> Option<f64> {
    let falls = |x: f64| {
        let point = Point::new(x);
        let log = point.scales[2] / point.scales[0];
        2.0 * x + (point.main_terms[2] - phi as f64) * (2.0 - log) < 0.0
    };
    let closer = |(x, step): (f64, f64), _| (if falls(x) { x + step } else { x - step }, step / 2.0);
    falls(2.0).then(|| (0..24).fold((6.0, 2.0), closer).0)
}
