//! Smoothings of ψ, each of which turns R into a finite sum over zeros and an allowance.

mod extremal;
mod logan;

use psibound_numerics::Bound;
use psibound_numerics::simd::*;
use serde::{Deserialize, Serialize};

pub use extremal::Extremal;
pub use logan::Logan;

/// No zero lies below this height.
const FIRST_ZERO: f64 = 14.0;

/// One of a row's two bounds. The lower one is handled as an upper bound on −R.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub fn sign(self) -> f64 {
        if self == Self::Upper { 1.0 } else { -1.0 }
    }

    pub fn opposite(self) -> Self {
        if self == Self::Upper { Self::Lower } else { Self::Upper }
    }
}

/// The coefficients a(γ) of a sum Re Σ a(γ)·e^{iγy}, with what it takes to charge their errors.
pub trait Coefficients: psibound_numerics::Weight {
    /// The error of a computed coefficient, relative to its ceiling.
    fn error(&self) -> Bound;

    /// A constant C with |a(γ)| ≤ C/γ and |a′(γ)| ≤ C/γ up to the cut.
    fn decay(&self) -> Bound;

    /// |a| at the cut, beyond which it counts as 0.
    fn at_cut(&self) -> Bound;
}

/// `factor`/(½ + iγ), within 6 roundings when γ and `factor` each carry one.
#[inline(always)]
fn over_rho<S: Simd>(factor: f64x8<S>, gamma: f64x8<S>) -> Complex<f64x8<S>> {
    let scale = factor / gamma.mul_add_precise(gamma, 0.25);
    Complex { re: scale * 0.5, im: -(scale * gamma) }
}
