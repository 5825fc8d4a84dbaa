//! The name of a database.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::Error;

/// Where jobs and outcomes are kept. Parses from `sqlite://PATH`, or from a bare path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Database {
    pub(crate) path: PathBuf,
}

impl FromStr for Database {
    type Err = Error;

    /// Errors do not quote the URL, which may hold a password.
    fn from_str(url: &str) -> Result<Self, Error> {
        let refuse = |why: &str| Err(Error::Input(format!("{why}: give the database as sqlite://PATH")));
        let path = match url.split_once("://") {
            Some(("sqlite", path)) => path,
            Some(("postgres" | "postgresql", _)) => return refuse("Postgres is not supported"),
            Some(_) => return refuse("only SQLite is supported"),
            None => url.strip_prefix("sqlite:").unwrap_or(url),
        };
        if path.is_empty() || path == ":memory:" {
            return refuse("the database must be a file");
        }
        if path.contains('?') {
            return refuse("the database's URL takes no parameters");
        }
        Ok(Self { path: path.into() })
    }
}

impl fmt::Display for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sqlite://{}", self.path.display())
    }
}
