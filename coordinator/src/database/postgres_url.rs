//! A Postgres URL, read as libpq reads it or else refused.
//!
//! sqlx knows one host, and passes over what it does not understand. A misspelt `sslmode` would then
//! mean no TLS, so every parameter is checked here first.

use std::fmt;

use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

/// The parameters that sqlx honours, by libpq's names.
const PARAMETERS: [&str; 12] = [
    "application_name",
    "dbname",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "user",
];

/// sqlx's own names.
const ALIASES: [&str; 6] =
    ["ssl-ca", "ssl-cert", "ssl-key", "ssl-mode", "ssl-root-cert", "statement-cache-capacity"];

/// Variables by which libpq would go elsewhere or check more, each with the values that ask for nothing.
const UNSUPPORTED_VARIABLES: [(&str, &[&str]); 8] = [
    ("PGCHANNELBINDING", &["disable", "prefer"]),
    ("PGGSSENCMODE", &["disable", "prefer"]),
    ("PGREQUIREAUTH", &[]),
    ("PGREQUIREPEER", &[]),
    ("PGREQUIRESSL", &["0"]),
    ("PGSERVICE", &[]),
    ("PGSSLCRL", &[]),
    ("PGSSLCRLDIR", &[]),
];

const MALFORMED: &str = "the Postgres URL is malformed";

#[derive(Clone)]
pub(crate) struct PostgresUrl {
    /// One URL for each host, in the order in which to try them. Never empty.
    hosts: Vec<Url>,
    /// Whether to pass over a host that takes no writes.
    pub needs_primary: bool,
    /// Without the password.
    shown: String,
}

impl PostgresUrl {
    /// Reads what follows `postgres://`. The error says why not, and quotes no value.
    pub fn parse(rest: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self, String> {
        let variable = |name: &str| variable(name).filter(|value| !value.is_empty());
        check_variables(variable)?;
        let (authority, tail) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        let (user, hosts) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));
        let of_host = |host| Url::parse(&format!("postgres://{user}{host}{tail}"));
        let mut hosts: Vec<_> =
            hosts.split(',').map(of_host).collect::<Result<_, _>>().map_err(|_| MALFORMED)?;
        if hosts[0].fragment().is_some() {
            return Err("a # in a Postgres URL must be written %23".into());
        }

        let mut pairs: Vec<_> = hosts[0].query_pairs().into_owned().collect();
        let attributes =
            take(&mut pairs, "target_session_attrs").or_else(|| variable("PGTARGETSESSIONATTRS"));
        pairs.iter().try_for_each(check_parameter)?;
        let get = |keys: &[&str], name| {
            let given = pairs.iter().rfind(|(key, _)| keys.contains(&key.as_str()));
            given.map(|(_, value)| value.clone()).or_else(|| variable(name))
        };
        let is_list = get(&["host"], "PGHOST").is_some_and(|host| host.contains(','));
        if is_list && (!hosts[0].has_host() || pairs.iter().any(|(key, _)| key == "host")) {
            return Err("list several hosts before the database's name, as HOST:PORT,HOST:PORT".into());
        }
        let mode = get(&["sslmode", "ssl-mode"], "PGSSLMODE").map(|mode| mode.parse()).transpose().map_err(
            |_| "sslmode and PGSSLMODE must be disable, allow, prefer, require, verify-ca or verify-full",
        )?;
        // libpq checks the server against an authority that is given, and sqlx would ignore it.
        let has_authority = get(&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT").is_some();
        if has_authority && matches!(mode, Some(PgSslMode::Require)) {
            pairs.push(("sslmode".into(), "verify-ca".into()));
        }
        let needs_primary = match attributes.as_deref() {
            None | Some("any") => hosts.len() > 1,
            Some("read-write" | "primary") => true,
            Some(_) => return Err("target_session_attrs must be any, read-write or primary".into()),
        };

        let mut addresses = Vec::new();
        for host in &mut hosts {
            host.query_pairs_mut().clear().extend_pairs(&pairs);
            addresses.push(PgConnectOptions::from_url(host).map_err(|_| MALFORMED)?);
        }
        Ok(Self { hosts, needs_primary, shown: show(&addresses) })
    }

    pub fn hosts(&self) -> usize {
        self.hosts.len()
    }

    /// Made anew for each connection: sqlx would keep a password or a certificate that has been replaced.
    pub fn options(&self, host: usize) -> sqlx::Result<PgConnectOptions> {
        Ok(PgConnectOptions::from_url(&self.hosts[host])?.disable_statement_logging())
    }
}

impl fmt::Display for PostgresUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shown)
    }
}

fn show(hosts: &[PgConnectOptions]) -> String {
    let addresses: Vec<_> =
        hosts.iter().map(|host| format!("{}:{}", host.get_host(), host.get_port())).collect();
    let user = hosts[0].get_username();
    format!("postgres://{user}@{}/{}", addresses.join(","), hosts[0].get_database().unwrap_or(user))
}

fn take(pairs: &mut Vec<(String, String)>, name: &str) -> Option<String> {
    pairs.extract_if(.., |(key, _)| key == name).last().map(|(_, value)| value)
}

fn check_parameter((key, value): &(String, String)) -> Result<(), String> {
    let is_setting = key.starts_with("options[") && key.ends_with(']');
    if is_setting || PARAMETERS.contains(&key.as_str()) || ALIASES.contains(&key.as_str()) {
        return Ok(());
    }
    // Anything but a plain word with a value may be a piece of a password that lacks its escapes.
    let is_word = key.chars().all(|c| c.is_ascii_alphabetic() || "_-".contains(c)) && !value.is_empty();
    let name = if is_word { format!("the parameter {key}") } else { "one of its parameters".into() };
    Err(format!("a Postgres URL cannot have {name}, only {} and target_session_attrs", PARAMETERS.join(", ")))
}

fn check_variables(variable: impl Fn(&str) -> Option<String>) -> Result<(), String> {
    for (name, harmless) in UNSUPPORTED_VARIABLES {
        if variable(name).is_some_and(|value| !harmless.contains(&value.as_str())) {
            return Err(format!("the variable {name} is not supported, so unset it"));
        }
    }
    match variable("PGPORT").map(|port| port.parse::<u16>()) {
        Some(Err(_)) => Err("the variable PGPORT must be one port".into()),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(rest: &str, variables: &[(&str, &str)]) -> Result<PostgresUrl, String> {
        PostgresUrl::parse(rest, |name| {
            variables.iter().find(|pair| pair.0 == name).map(|pair| pair.1.into())
        })
    }

    #[test]
    fn several_hosts_share_the_rest() {
        let url = parse("me:se,cret@a:1,[::1]:2/psi?sslmode=verify-full", &[]).unwrap();
        assert_eq!(url.to_string(), "postgres://me@a:1,[::1]:2/psi");
        assert!(url.needs_primary && matches!(url.options(1).unwrap().get_ssl_mode(), PgSslMode::VerifyFull));
        assert!(!parse("a/psi?target_session_attrs=any", &[]).unwrap().needs_primary);
        assert!(parse("a/psi", &[("PGTARGETSESSIONATTRS", "read-write")]).unwrap().needs_primary);
    }

    #[test]
    fn an_authority_that_is_given_is_used() {
        let mode = |rest| parse(rest, &[]).unwrap().options(0).unwrap().get_ssl_mode();
        assert!(matches!(mode("a/psi?sslmode=require&sslrootcert=ca.pem"), PgSslMode::VerifyCa));
        assert!(matches!(mode("a/psi?sslmode=require"), PgSslMode::Require));
    }

    #[test]
    fn what_would_be_ignored_is_refused_by_name() {
        for (rest, variable, words) in [
            ("a/psi?ssl_mode=verify-full", None, "parameter ssl_mode"),
            ("a/psi?channel_binding=require", None, "parameter channel_binding"),
            ("a/psi?password=top&secret", None, "one of its parameters"),
            ("a/psi?password=top#secret&sslmode=require", None, "%23"),
            ("a/psi?sslmode=verify_full", None, "sslmode and PGSSLMODE must be"),
            ("a/psi?target_session_attrs=standby", None, "target_session_attrs must be"),
            ("/psi?host=a,b", None, "several hosts"),
            ("/psi", Some(("PGHOST", "a,b")), "several hosts"),
            ("a/psi", Some(("PGSSLMODE", "verify_full")), "PGSSLMODE"),
            ("a/psi", Some(("PGCHANNELBINDING", "require")), "PGCHANNELBINDING"),
            ("a/psi", Some(("PGPORT", "1,2")), "PGPORT"),
        ] {
            let why = parse(rest, variable.as_slice()).err().expect(rest);
            assert!(why.contains(words) && !why.contains("secret"), "{why}");
        }
    }
}
