//! Writes a result to a file, whole or not at all, and never over anything precious.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use tempfile::NamedTempFile;

use crate::exit::bad_input;

/// The `--force` option. It has no variable, which could outlive the reason for it.
#[derive(Args, Clone, Copy)]
pub struct Force {
    /// Replace the output file even if it is an input, is of another kind, or holds work that would be lost
    #[arg(long)]
    pub force: bool,
}

/// A kind of output.
pub struct Kind {
    /// What messages call it.
    pub name: &'static str,
    /// Whether a file that starts so is one.
    pub starts: fn(&str) -> bool,
}

/// Where an output goes.
pub struct Target {
    path: PathBuf,
    kind: &'static Kind,
    pub force: bool,
}

impl Target {
    /// Finds a bad path before the work is done rather than after.
    pub fn new(path: &Path, kind: &'static Kind, inputs: &[PathBuf], Force { force }: Force) -> Result<Self> {
        let target = Self { path: path.into(), kind, force };
        if path.exists() && !path.is_file() {
            return Err(target.refusal("it is not a regular file"));
        } else if !force && inputs.iter().any(|input| is_same_file(input, path)) {
            return Err(target.protection("this command reads that file"));
        }
        target.earlier()?;
        target.beside().map_err(|error| target.refusal(error.kind()))?;
        Ok(target)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The start of the earlier output that would be replaced, if there is one and that matters.
    pub fn earlier(&self) -> Result<Option<String>> {
        let mut head = Vec::new();
        if !self.force && self.path.exists() {
            let read = File::open(&self.path).and_then(|file| file.take(4096).read_to_end(&mut head));
            read.map_err(|error| {
                self.protection(format_args!("the file there cannot be read ({})", error.kind()))
            })?;
        }
        match String::from_utf8_lossy(&head).trim_start_matches('\u{feff}').trim_start() {
            "" if head.len() < 4096 => Ok(None),
            head if (self.kind.starts)(head) => Ok(Some(head.into())),
            _ => Err(self.protection(format_args!("the file there is no {}", self.kind.name))),
        }
    }

    fn refusal(&self, why: impl Display) -> anyhow::Error {
        bad_input(format_args!("cannot write a {} to {}: {why}", self.kind.name, self.path.display()))
    }

    /// A refusal that `--force` would lift.
    pub fn protection(&self, why: impl Display) -> anyhow::Error {
        self.refusal(format_args!("{why}. Choose another name, or replace it with --force"))
    }

    fn beside(&self) -> io::Result<NamedTempFile> {
        // The umask decides, as for any other file.
        tempfile::Builder::new().permissions(PermissionsExt::from_mode(0o666)).tempfile_in(folder(&self.path))
    }

    /// Replaces the file in one step, so that a crash leaves the old one or the new one.
    pub fn fill(&self, fill: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
        let written = self.beside().map_err(anyhow::Error::from).and_then(|mut file| {
            fill(file.as_file_mut())?;
            file.as_file().sync_all()?;
            // Much can have happened since the first look.
            self.earlier()?;
            Ok(file.persist(&self.path).map(drop)?)
        });
        written.with_context(|| format!("the {} was not written to {}", self.kind.name, self.path.display()))
    }

    pub fn write(&self, text: &str) -> Result<()> {
        self.fill(|file| Ok(writeln!(file, "{text}")?))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Under any names, and whether or not it exists yet.
fn is_same_file(a: &Path, b: &Path) -> bool {
    let inode = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let is_same = |a, b| inode(a).is_some() && inode(a) == inode(b);
    is_same(a, b) || (a.file_name() == b.file_name() && is_same(folder(a), folder(b)))
}
