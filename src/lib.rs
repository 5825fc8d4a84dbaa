//! The command line: arguments in, results on standard output, progress and logs on standard error.
//!
//! It is a library only so that the Python package can hold it too. Nothing here is for other programs.

mod certificate_file;
mod cli;
mod commands;
mod exit;
mod help;
mod input;
mod options;
mod output;
pub mod question;
pub mod real;
pub mod source;
pub mod verification;

pub use certificate_file::copy as copy_certificate;
pub use cli::run;
pub use commands::results;
