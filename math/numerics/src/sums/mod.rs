//! Trigonometric sums: how their terms are stored, where they are sampled, and their values term by term.

pub mod amplitudes;
mod cells;
pub mod frequencies;
pub mod packed_sum;
pub mod sample_grid;
pub mod streamed_sum;
