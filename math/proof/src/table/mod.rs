//! From outcomes to bounds on rows, and from those to statements.

mod aggregate;
mod claim;
mod derive;
mod error;
mod finished;
mod further;
mod higher;
mod joined;
mod of_modulus;
mod prime_powers;
mod row;
mod statements;
mod summary;
mod theory;
mod whole;

pub use claim::{Claim, Counterexample};
pub use error::TableError;
pub use further::FurtherStatement;
pub use higher::{Charge, HigherBands};
pub use row::{Method, TableRow};
pub use statements::{Statement, Verdict};
pub use summary::ModulusBounds;
pub use theory::Theory;
pub use whole::Table;
