//! The functions that a table bounds, one to a file, and the statements about them.

mod classes;
mod description;
mod family;
mod list;
mod mertens;
mod mobius;
mod mobius_over_n;
mod pi;
mod pi_star;
mod psi;
mod remainders;
mod rules;
mod theta;
mod untabled;

pub use classes::{Class, Classes};
pub use description::{Derivation, MainTerm, Spelling};
pub use family::Family;
pub use list::{ByFunction, Function};
pub use mertens::Mertens;
pub use remainders::Remainders;
pub use rules::{Measures, RULES, Rule, measures, pi_shape};
pub use theta::powers;
