//! Elementary functions and li in doubles, with proved errors. The standard library proves none, and MPFR is slow.

use std::array::from_fn;
use std::f64::consts::LN_2;
use std::sync::LazyLock;

use rug::{Float, Integer};

/// Euler's constant, rounded to nearest.
pub const GAMMA: f64 = 0.577_215_664_901_532_9;

/// 1/k, from k = 1 on.
const INVERSES: [f64; 60] = {
    let (mut inverses, mut i) = ([0.0; _], 0);
    while i < inverses.len() {
        inverses[i] = 1.0 / (i + 1) as f64;
        i += 1;
    }
    inverses
};

/// Σ zᵏ/k, which tends to −log(1 − z).
#[inline(always)]
fn log_series(z: f64, terms: usize) -> f64 {
    INVERSES[..terms - 1].iter().rev().fold(z * INVERSES[terms - 1], |sum, inverse| z * (inverse + sum))
}

/// log x, within 3.1u of its size for x ≥ 2, and within 5u for ½ ≤ x < 2.
#[inline(always)]
pub fn log(x: f64) -> f64 {
    static TABLE: LazyLock<[[f64; 2]; 256]> = LazyLock::new(|| {
        from_fn(|i| 1.0 + i as f64 / 256.0).map(|m| [Float::with_val(53, m).ln().to_f64(), 1.0 / m])
    });
    // x = 2^exponent·(m + rest), where m is in the table and rest < 2⁻⁸.
    let bits = x.to_bits();
    let (exponent, [log, inverse]) = ((bits >> 52) as i32 - 1023, TABLE[(bits >> 44) as usize % 256]);
    let rest = (bits % (1 << 44)) as i64 as f64 * f64::EPSILON;
    f64::from(exponent) * LN_2 + (log - log_series(-rest * inverse, 6))
}

/// −log(1 − 1/n), within 4.5u of its size for n ≥ 2.
#[inline(always)]
pub fn log_of_euler_factor(n: u64) -> f64 {
    log_series(1.0 / n as i64 as f64, 56u32.div_ceil(n.ilog2()) as usize)
}

/// eᶻ − 1, within 9u of its size for |z| ≤ ½.
pub fn exp_less_one(z: f64) -> f64 {
    INVERSES[..15].iter().rev().fold(0.0, |sum, inverse| z * inverse * (1.0 + sum))
}

/// li(eʸ) = γ + log y + Σ yᵏ/(k·k!), for log 2 ≤ y ≤ 23.03.
pub fn li(y: f64) -> f64 {
    static COEFFICIENTS: LazyLock<[f64; 76]> = LazyLock::new(|| {
        from_fn(|i| i as u32 + 1)
            .map(|k| Float::with_val(128, Integer::from(Integer::factorial(k)) * k).recip().to_f64())
    });
    // Four sums in y⁴ do not wait for each other.
    let fourth = (y * y) * (y * y);
    let step = |sums: [f64; 4], terms: &[f64; 4]| from_fn(|i| sums[i] * fourth + terms[i]);
    let sums = COEFFICIENTS.as_chunks().0.iter().rev().fold([0.0; 4], step);
    sums.iter().rev().fold(0.0, |sum, part| (sum + part) * y) + (GAMMA + log(y))
}
