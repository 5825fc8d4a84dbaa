//! The tables that options name.

pub mod overlay;
mod ranges;
pub mod rows;
