//! Nonuniform FFTs of type 1: from terms with any frequencies to equally spaced samples of their sum.

pub mod engine;
pub mod kaiser_bessel;
pub mod low_frequency;
