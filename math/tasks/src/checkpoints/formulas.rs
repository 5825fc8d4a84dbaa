//! Each function as a sum of jumps, and its remainder from that sum.
//!
//! The product is held as the sum of −log(1 − 1/p), and the last prime as a sum of gaps.

use std::sync::LazyLock;

use psibound_numerics::Interval;
use psibound_proof::{Function, MainTerm, Mertens, Range};

use super::elementary::{GAMMA, exp_less_one, li, log, log_of_euler_factor};

/// In fixed point. Every jump is a double that it holds exactly.
pub type Sum = i128;
pub const BITS: i32 = 90;

/// The error holds for remainders below this size.
pub const LARGEST: f64 = 4.0;

/// For 2⁻³⁸ ≤ x < 2³⁷.
#[inline(always)]
pub fn fixed(x: f64) -> Sum {
    let bits = x.to_bits();
    Sum::from(bits % (1 << 52) + (1 << 52)) << ((bits >> 52) as i32 - 1075 + BITS)
}

#[inline(always)]
pub fn double(sum: Sum) -> f64 {
    sum as f64 / (1u128 << BITS) as f64
}

/// The sum up to n = pᵏ, from that just below.
#[inline(always)]
pub fn past_power(function: Function, sum: Sum, n: u64, p: u64, k: u32) -> Sum {
    let [x, prime] = [n, p].map(|it| it as i64 as f64);
    let jump = match (function, k) {
        (Function::PSI, _) | (Function::THETA, 1) | (Function::PSI_MINUS_THETA, 2..) => log(prime),
        (Function::PI | Function::PI_STAR, 1) => return sum + (1 << BITS),
        (Function::PI_STAR, _) => 1.0 / f64::from(k),
        (Function::LAMBDA_OVER_N, _) | (Function::LOG_P_OVER_P, 1) => log(prime) / x,
        (Function::ONE_OVER_P, 1) => 1.0 / x,
        (Function::EULER_PRODUCT, 1) => log_of_euler_factor(p),
        (Function::PRIME_GAP, 1) => return Sum::from(p) << BITS,
        _ => return sum,
    };
    sum + fixed(jump)
}

/// The size of the jump of M or m at a squarefree n.
#[inline(always)]
pub fn mobius_weight(function: Function, n: u64) -> Sum {
    if function == Function::MOBIUS { 1 << BITS } else { fixed(1.0 / n as f64) }
}

/// What a function's remainder needs of x.
#[derive(Clone, Copy)]
pub struct Point {
    /// What the sum is compared with. It never falls.
    main_term: f64,
    /// It is monotone from e² on.
    scale: f64,
    is_product: bool,
}

impl Point {
    #[inline(always)]
    pub fn new(function: Function, n: u64) -> Self {
        /// At x = e the sums' main terms are 1 − γ, 1 + E and B.
        static CONSTANTS: LazyLock<[f64; 3]> = LazyLock::new(|| {
            [(Mertens::LambdaOverN, 1), (Mertens::LogPOverP, 1), (Mertens::OneOverP, 0)]
                .map(|(sum, rest)| (sum.main_term(&Interval::from(1)) - rest).approximate())
        });
        let (x, root) = (n as f64, (n as f64).sqrt());
        let (main_term, scale) = match function.main_term {
            MainTerm::X => (x, 1.0 / root),
            MainTerm::Zero { falls } => (0.0, if falls { -root } else { -1.0 / root }),
            MainTerm::Li => {
                let y = log(x);
                (li(y), y / root)
            }
            MainTerm::Mertens(sum) => {
                let y = log(x);
                match sum {
                    Mertens::LambdaOverN => (y + CONSTANTS[0], -root),
                    Mertens::LogPOverP => (y + CONSTANTS[1], -root),
                    Mertens::OneOverP => (log(y) + CONSTANTS[2], -root * y),
                    Mertens::Product => (log(y) + GAMMA, root * y),
                }
            }
        };
        Self { main_term, scale, is_product: function == Function::EULER_PRODUCT }
    }

    /// For one of `phi` classes.
    pub fn share(self, phi: usize) -> Self {
        Self { main_term: self.main_term / phi as f64, ..self }
    }

    /// It rises with the main term, and falls with the sum.
    #[inline(always)]
    fn gap(self, sum: f64) -> f64 {
        if self.is_product { exp_less_one(self.main_term - sum) } else { self.main_term - sum }
    }

    #[inline(always)]
    pub fn remainder(self, sum: f64) -> Range {
        let value = self.gap(sum) * self.scale;
        Range { lower: value, upper: value }
    }

    /// Bounds on the remainder from here to `end`, while the sum stays between `least` and `most`.
    pub fn enclose(self, end: Self, [least, most]: [f64; 2]) -> Range {
        let corners = [self.gap(most), end.gap(least)].map(|gap| [gap * self.scale, gap * end.scale]);
        corners
            .as_flattened()
            .iter()
            .map(|&it| Range { lower: it, upper: it })
            .fold(Range::EMPTY, Range::hull)
    }
}

/// Widens computed remainders at x ≤ `to` by their error, and by `more`.
pub fn widen(function: Function, Range { lower, upper }: Range, to: u64, more: f64) -> Range {
    assert!(-LARGEST < lower && lower <= upper && upper < LARGEST);
    let has_log = matches!(function.main_term, MainTerm::Mertens(sum) if sum.has_log());
    let error = ((to as f64).sqrt() * if has_log { 4.0 } else { 1.0 } + 1.0) / (1u64 << 45) as f64 + more;
    Range { lower: (lower - error).next_down(), upper: (upper + error).next_up() }
}
