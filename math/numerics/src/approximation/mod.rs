//! Polynomials that stand in for functions, each with a proved error.

pub mod complex_exp;
pub mod polynomial;
pub mod taylor_series;
