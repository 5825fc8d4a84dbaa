//! The access file: where a coordinator is, and a token that it accepts.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::Uri;

/// All that is needed to call a coordinator. The token is a secret, so `Debug` leaves it out.
#[derive(Clone)]
pub struct Access {
    pub(crate) address: Uri,
    pub(crate) authorization: AsciiMetadataValue,
    token: String,
}

/// Why an access file is of no use.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum AccessError {
    #[error("cannot read the access file {}", path.display())]
    Read { path: PathBuf, source: io::Error },
    #[error("cannot write the access file {}", path.display())]
    Write { path: PathBuf, source: io::Error },
    #[error("{} is not an access file: it needs an `address` (http://HOST:PORT) and a `token`", path.display())]
    Malformed { path: PathBuf },
}

#[derive(Serialize, Deserialize)]
struct AccessFile {
    address: String,
    token: String,
}

impl Access {
    /// `None` unless `address` is an `http://` URL and `token` can be sent in a header.
    #[doc(hidden)]
    pub fn new(address: &str, token: &str) -> Option<Self> {
        let address = address.parse::<Uri>().ok().filter(|uri| uri.scheme_str() == Some("http"))?;
        let mut authorization: AsciiMetadataValue = format!("Bearer {token}").parse().ok()?;
        authorization.set_sensitive(true);
        (!token.is_empty()).then(|| Self { address, authorization, token: token.to_owned() })
    }

    /// Reads a file that a coordinator wrote.
    pub fn read(path: &Path) -> Result<Self, AccessError> {
        let text = std::fs::read(path).map_err(|source| AccessError::Read { path: path.into(), source })?;
        // The parser's own message is dropped: it quotes the file, token and all.
        toml::from_slice(&text)
            .ok()
            .and_then(|file: AccessFile| Self::new(&file.address, &file.token))
            .ok_or_else(|| AccessError::Malformed { path: path.into() })
    }

    /// Replaces `path` in one step with a file that only its owner can read.
    #[doc(hidden)]
    pub fn write(&self, path: &Path) -> Result<(), AccessError> {
        let contents = AccessFile { address: self.address(), token: self.token.clone() };
        let write = || {
            // Temporary files are created with mode 600.
            let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
            file.write_all(toml::to_string(&contents).map_err(io::Error::other)?.as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(path)?;
            Ok(())
        };
        write().map_err(|source| AccessError::Write { path: path.into(), source })
    }

    /// The coordinator's URL.
    pub fn address(&self) -> String {
        self.address.to_string().trim_end_matches('/').to_owned()
    }

    #[doc(hidden)]
    pub fn token(&self) -> &str {
        &self.token
    }
}

impl fmt::Debug for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Access").field("address", &self.address).finish_non_exhaustive()
    }
}
