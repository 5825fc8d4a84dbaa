//! Intervals, trigonometric sums and bandlimited interpolation, each with a proved error.
//!
//! This crate knows nothing of ζ. Every function that returns a rounded value also returns, or
//! documents, a [`Bound`] on its distance from the truth.
//!
//! The hidden items serve the other psibound crates, and may change in any release.

mod bandlimited;
mod bound;
mod circle;
mod direct;
mod engine;
mod fft;
mod frequencies;
mod interval;
mod lattice;
mod narrow;
mod polynomial;
mod series;
#[doc(hidden)]
pub mod simd;
mod stencil;
mod sum;
mod supremum;
mod window;

pub use bound::Bound;
pub use interval::Interval;
#[doc(hidden)]
pub use {
    circle::Circle,
    direct::Direct,
    engine::{Engine, Evaluator},
    frequencies::{FREQUENCY_BITS, Frequencies, Run, TILE, Weight},
    lattice::MOST_SPAN,
    narrow::{NarrowSum, Wave},
    polynomial::{Polynomial, horner},
    series::Series,
    stencil::{ORDER, Stencil},
    sum::{Sum, Value},
    supremum::{Errors, Part, Peak, Suprema},
};
