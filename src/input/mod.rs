//! The tables that options name.

pub mod overlay;
pub mod points;
mod ranges;
pub mod rows;
