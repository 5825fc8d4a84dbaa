//! Mertens' three sums and his product. Each has a main term, and an *error* that tends to 0.

use std::sync::LazyLock;

use psibound_numerics::Interval;
use rug::{Integer, Rational};

/// Which of them.
#[derive(Clone, Copy, PartialEq)]
pub enum Mertens {
    /// Σ Λ(n)/n = log x − γ + error.
    LambdaOverN,
    /// Σ log p/p = log x + E + error.
    LogPOverP,
    /// Σ 1/p = log log x + B + error.
    OneOverP,
    /// Π (1 − 1/p) = e^−γ·(1 + error)/log x.
    Product,
}

/// Euler's γ, and Mertens' −E and B, each cut after 40 decimals. A test computes them.
static CONSTANTS: LazyLock<[Interval; 3]> = LazyLock::new(|| {
    [
        "05772156649015328606065120900824024310421",
        "13325822757332208817658287760710277488384",
        "02614972128476427837554268386086958590515",
    ]
    .map(|digits| {
        let digits: Integer = digits.parse().expect("it is a number");
        let end =
            |last: u32| Interval::from(&Rational::from((digits.clone() + last, Integer::u_pow_u(10, 40))));
        end(0).hull(&end(1))
    })
});

impl Mertens {
    /// Euler's constant.
    pub fn gamma() -> &'static Interval {
        &CONSTANTS[0]
    }

    /// The main term at x = e^`y`.
    pub fn main_term(self, y: &Interval) -> Interval {
        let [gamma, minus_e, b] = &*CONSTANTS;
        match self {
            Self::LambdaOverN => y - gamma,
            Self::LogPOverP => y - minus_e,
            Self::OneOverP => y.ln() + b,
            Self::Product => (-gamma.clone()).exp() / y,
        }
    }

    /// Whether the remainder is the error times √x·log x, and not times √x alone.
    pub fn has_log(self) -> bool {
        matches!(self, Self::OneOverP | Self::Product)
    }

    pub fn error(self, y: &Interval, value: &Interval) -> Interval {
        if self == Self::Product { value / self.main_term(y) - 1 } else { value - self.main_term(y) }
    }

    /// The function's value, from its error.
    pub fn value(self, y: &Interval, error: Interval) -> Interval {
        if self == Self::Product { (error + 1) * self.main_term(y) } else { error + self.main_term(y) }
    }
}

#[cfg(test)]
mod tests {
    use rug::Float;
    use rug::float::Constant;

    use super::*;

    /// B = γ + Σ μ(k)·log ζ(k)/k and −E = γ + Σ μ(k)·(ζ′/ζ)(k), both over k ≥ 2.
    #[test]
    fn the_constants_are_those_of_their_series() {
        let float = |value: u32| Float::with_val(600, value);
        let (gamma, step) = (Float::with_val(600, Constant::Euler), float(1) >> 200u32);
        let (mut minus_e, mut b) = (gamma.clone(), gamma.clone());
        for k in 2..150 {
            let factors = primal::Sieve::new(200).factor(k as usize).unwrap();
            let mu: i32 = factors.iter().map(|&(_, power)| -i32::from(power == 1)).product();
            let log = |s: Float| s.zeta().ln();
            b += log(float(k)) * mu / k;
            minus_e += (log(float(k) + &step) - log(float(k))) / &step * mu;
        }
        for (ours, exact) in CONSTANTS.iter().zip([gamma, minus_e, b]) {
            let difference = ours - &exact.to_rational().unwrap();
            assert!(difference.sign().is_none() && ours.width().get() < 2e-40, "{exact}");
        }
    }
}
