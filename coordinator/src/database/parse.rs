//! A database's name, as people write it.

use std::str::FromStr;

use super::{Database, Location, PostgresUrl};
use crate::Error;

impl FromStr for Database {
    type Err = Error;

    /// Errors do not quote the URL, which may hold a password.
    fn from_str(url: &str) -> Result<Self, Error> {
        let refuse = |why: &str| {
            Error::Input(format!("{why}: give the database as sqlite://PATH or postgres://USER@HOST/NAME"))
        };
        let path = match url.split_once("://") {
            Some(("sqlite", path)) => path,
            Some(("postgres" | "postgresql", rest)) => {
                let url = PostgresUrl::parse(rest, |name| std::env::var(name).ok());
                return url.map(|url| Self(Location::Postgres(url))).map_err(|why| refuse(&why));
            }
            Some(_) => return Err(refuse("only SQLite and Postgres are supported")),
            // These would otherwise become the names of new files, password and all.
            None if ["postgres:", "postgresql:", "host=", "dbname=", "user="]
                .iter()
                .any(|start| url.starts_with(start)) =>
            {
                return Err(refuse("that is not a URL"));
            }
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
