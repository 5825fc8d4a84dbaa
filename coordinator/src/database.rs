//! The name of a database.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use sqlx::postgres::PgConnectOptions;

use crate::Error;

/// Where jobs and outcomes are kept. Parses from `postgres://…`, `sqlite://PATH` or a bare path.
/// It is shown without its password.
#[derive(Clone)]
pub struct Database(pub(crate) Location);

#[derive(Clone)]
pub(crate) enum Location {
    Sqlite(PathBuf),
    Postgres(Box<PgConnectOptions>),
}

impl FromStr for Database {
    type Err = Error;

    /// Errors do not quote the URL, which may hold a password.
    fn from_str(url: &str) -> Result<Self, Error> {
        let refuse = |why: &str| {
            Error::Input(format!("{why}: give the database as sqlite://PATH or postgres://USER@HOST/NAME"))
        };
        let path = match url.split_once("://") {
            Some(("sqlite", path)) => path,
            Some(("postgres" | "postgresql", _)) => {
                let options = url.parse().map_err(|_| refuse("the Postgres URL is malformed"))?;
                return Ok(Self(Location::Postgres(Box::new(options))));
            }
            Some(_) => return Err(refuse("only SQLite and Postgres are supported")),
            None => url.strip_prefix("sqlite:").unwrap_or(url),
        };
        if path.is_empty() || path == ":memory:" {
            return Err(refuse("the database must be a file"));
        }
        if path.contains('?') {
            return Err(refuse("an SQLite URL takes no parameters"));
        }
        Ok(Self(Location::Sqlite(path.into())))
    }
}

impl fmt::Display for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Location::Sqlite(path) => write!(f, "sqlite://{}", path.display()),
            Location::Postgres(options) => {
                let (user, host, port) = (options.get_username(), options.get_host(), options.get_port());
                write!(f, "postgres://{user}@{host}:{port}/{}", options.get_database().unwrap_or(user))
            }
        }
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
