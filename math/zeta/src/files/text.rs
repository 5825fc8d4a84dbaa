//! One text file of zeros: prose, and then a zero a line.
//!
//! Words are skipped wherever they stand. That is safe because the zeros are counted afterwards.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::decimal::Decimal;
use super::error::{Place, quote};
use super::layout::{self, Layout};
use super::{Entry, FileError, Lines};
use crate::Height;

/// Lines of prose before the first zero.
const LONGEST_PREFACE: u64 = 1000;

/// A value with this many decimals may go on in the next line, whose digits are then dropped.
const KEPT_PLACES: i64 = 15;

pub struct Text {
    path: PathBuf,
    lines: Lines,
    layout: Option<Layout>,
    offset: Height,
    /// The last zero as it was printed, before the offset.
    pub printed: Option<Decimal>,
}

impl Text {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let lines = File::open(path)
            .and_then(Lines::new)
            .map_err(|error| FileError::io(path, Place::Whole, error))?;
        Ok(Self { path: path.into(), lines, layout: None, offset: Height(0), printed: None })
    }

    pub fn place(&self) -> Place {
        Place::Line(self.lines.number())
    }

    pub fn next(&mut self) -> Result<Option<Entry>, FileError> {
        let Some(layout) = self.layout else { return self.first().map(Some) };
        while self.advance()? {
            let line = self.content();
            let continues = self.printed.is_some_and(|printed| printed.places >= KEPT_PLACES)
                && line.trim().bytes().all(|byte| byte.is_ascii_digit() || byte == b' ');
            match layout.read(line) {
                _ if continues => self.note_offset(),
                Ok(read) => return self.accept(read).map(Some),
                Err(_) if line.is_empty() || line.trim().starts_with(char::is_alphabetic) => {
                    self.note_offset()
                }
                Err(what) => return Err(self.refuse(what)),
            }
        }
        Ok(None)
    }

    fn first(&mut self) -> Result<Entry, FileError> {
        let (mut header, mut header_place, mut suspect) = (String::new(), Place::Whole, None);
        while self.lines.number() < LONGEST_PREFACE && self.advance()? {
            let line = self.content();
            if let Some(layout) = Layout::of(line, &header).map_err(|what| self.refuse(what))? {
                let read = layout.read(line).map_err(|what| self.refuse(what))?;
                if layout.has_lost(&header, line) {
                    let what = format_args!(
                        "{}: it does not have a zero, as the next line does",
                        quote(header.trim())
                    );
                    return Err(FileError::new(&self.path, header_place, what));
                }
                self.layout = Some(layout);
                return self.accept(read);
            }
            if suspect.is_none() && line.trim().starts_with(|c: char| c.is_ascii_digit() || c == '-') {
                suspect = Some(self.refuse(
                    "no line reads as a zero: write one a line, like `14.134725142`, `1 14.134725142` or `1;14,134725142`",
                ));
            }
            if !line.is_empty() {
                (header, header_place) = (line.into(), self.place());
            }
            self.note_offset();
        }
        Err(suspect.unwrap_or_else(|| FileError::new(&self.path, Place::Whole, "it holds no zeros")))
    }

    fn advance(&mut self) -> Result<bool, FileError> {
        self.lines.advance().map_err(|error| FileError::io(&self.path, self.place(), error))
    }

    /// A backslash ends a line that goes on.
    fn content(&self) -> &str {
        self.lines.content().trim_end_matches(['\\', ' '])
    }

    fn note_offset(&mut self) {
        self.offset = layout::offset(self.lines.line()).unwrap_or(self.offset);
    }

    fn accept(&mut self, (entry, printed): (Entry, Decimal)) -> Result<Entry, FileError> {
        let height = Height(entry.height.0.saturating_add(self.offset.0));
        if height < Height::new(14) {
            return Err(self.refuse(
                "it is below the first zero; if these are offsets, a line like `Values of gamma - 267653395647` must come first",
            ));
        } else if height > Height::MOST {
            return Err(self.refuse("it is above the limit of 3e12 on the height"));
        }
        self.printed = Some(printed);
        Ok(Entry { height, ..entry })
    }

    fn refuse(&self, what: &str) -> FileError {
        FileError::new(&self.path, self.place(), format_args!("{}: {what}", quote(self.lines.line().trim())))
    }
}
