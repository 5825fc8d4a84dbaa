//! A file or a folder for each command.

pub mod access;
pub mod admin;
pub mod backup;
pub mod bound;
pub mod certificate;
pub mod completions;
pub mod coordinator;
pub mod dashboard;
pub mod delete;
pub mod eval;
pub mod import;
pub mod man;
pub mod merge;
pub mod plan;
pub mod plot;
pub mod results;
pub mod run;
pub mod table;
pub mod verify;
pub mod worker;
pub mod zeros;
