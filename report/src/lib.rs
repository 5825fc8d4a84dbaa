//! Tables, pictures and quantities, as the command line and the dashboard both show them.

pub mod citation;
mod claims;
mod class_names;
pub mod classes;
pub mod ends;
pub mod exports;
mod formula;
mod latex;
mod lean;
mod notation;
pub mod plot;
pub mod rows;
pub mod statements;
pub mod units;
