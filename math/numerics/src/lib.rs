//! Intervals, trigonometric sums and bandlimited interpolation, each with a proved error.
//!
//! This crate knows nothing of ζ. Every function that returns a rounded value also returns, or
//! documents, a [`Bound`] on its distance from the truth.

mod bound;
mod circle;
mod interval;
mod polynomial;
mod series;
#[doc(hidden)]
pub mod simd;
mod stencil;
mod window;

pub use bound::Bound;
pub use interval::Interval;
#[doc(hidden)]
pub use {
    circle::Circle,
    polynomial::{Polynomial, horner},
    series::Series,
    stencil::{ORDER, Stencil},
};
