//! What `--rows` and `--overlay` share: a table with a range of x in each record.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use psibound_proof::{NumberError, Point};
use psibound_tabular::{LeftOut, Record, Schema, Source, Table, quote};

use crate::options::end::End;
use crate::output::note;
use crate::real::Real;

/// Far more than a job may have.
const MOST_ROWS: usize = 100_000;
/// How many rounded ends are spelled out.
const SHOWN: usize = 6;

pub const SCHEMA: Schema = Schema {
    is_main: |name| name == "rows" || END_NAMES.iter().any(|[from, _]| *from == name),
    is_column: |name| {
        END_NAMES.as_flattened().contains(&name) || name.ends_with("lower") || name.ends_with("upper")
    },
    is_record: |cells| cells.iter().take(1000).filter(|cell| end(cell).is_ok()).nth(1).is_some(),
    allows_prose: false,
};

/// What the two ends may be called, the most telling first.
const END_NAMES: [[&str; 2]; 11] = [
    ["from", "to"],
    ["x_from", "x_to"],
    ["from_x", "to_x"],
    ["start", "end"],
    ["start", "stop"],
    ["x_min", "x_max"],
    ["xmin", "xmax"],
    ["x0", "x1"],
    ["x_0", "x_1"],
    ["lo", "hi"],
    ["a", "b"],
];

/// The columns of the two ends, if the header names them.
pub fn named_ends(names: &[String]) -> Option<[usize; 2]> {
    let column = |name: &str| names.iter().position(|own| own == name);
    END_NAMES.iter().find_map(|[from, to]| Some([column(from)?, column(to)?]))
}

/// Reads the ranges of a file, and keeps what there is to say of it.
#[derive(Default)]
pub struct RangesFile {
    /// The files beside it in its archive.
    beside: LeftOut,
    left_out: LeftOut,
    rows: usize,
    rounded: Vec<String>,
}

impl RangesFile {
    pub fn open(&mut self, path: &Path) -> Result<Source> {
        Ok(Source::only(path, &mut self.beside)?)
    }

    /// Applies `read` to each record. Its errors get the record's place.
    pub fn each<T>(
        &mut self,
        table: &Table,
        mut read: impl FnMut(&mut Self, &Record) -> Result<T>,
    ) -> Result<Vec<T>> {
        let (mut records, mut rows) = (table.records()?, Vec::new());
        while records.advance(|_| false)? {
            ensure!(rows.len() < MOST_ROWS, "it has more than the limit of {MOST_ROWS} rows");
            rows.push(read(self, records.record()).with_context(|| records.record().place)?);
        }
        (self.rows, self.left_out) = (rows.len(), records.left_out().clone());
        Ok(rows)
    }

    /// The range in two columns of a record. The ends are rounded so that it grows.
    pub fn range(&mut self, record: &Record, columns: [usize; 2]) -> Result<(Point, Point)> {
        let [from, to] = columns.map(|column| match record.cell(column) {
            "" => Err(anyhow::anyhow!("{}: column {} is empty", record.quote(), column + 1)),
            cell => end(cell).with_context(|| quote(cell)),
        });
        let (from, to) = (from?, to?);
        ensure!(from.real.bounds()[1] < to.real.bounds()[0], "the row must end after it starts");
        for (end, direction, point) in [(&from, "down", from.below), (&to, "up", to.above)] {
            self.rounded
                .extend((end.below != end.above).then(|| format!("{} {direction} to {point}", end.real)));
        }
        Ok((from.below, to.above))
    }

    /// Says how many rows were read, what was left out, and which ends were rounded.
    pub fn report(&self, path: &Path) {
        let (path, plural) = (path.display(), if self.rows == 1 { "" } else { "s" });
        note(format_args!("{path}: read {} row{plural}, and {}", self.rows, self.left_out));
        if !self.beside.is_empty() {
            note(format_args!("{path}: {}", self.beside));
        }
        for (place, what) in self.left_out.warnings() {
            note(format_args!("warning: {path}, {place}: {what}"));
        }
        if !self.rounded.is_empty() {
            let (shown, others) = self.rounded.split_at(self.rounded.len().min(SHOWN));
            let others =
                if others.is_empty() { String::new() } else { format!(", and {} more ends", others.len()) };
            note(format_args!("{path}: rounded {}{others}", shown.join(", ")));
        }
    }
}

pub fn end(cell: &str) -> Result<End> {
    Ok(real(cell)?.try_into()?)
}

/// As in an option, except that a spreadsheet may have put a point between thousands.
pub fn real(cell: &str) -> Result<Real> {
    if cell.chars().all(|c| c.is_ascii_digit() || "+.".contains(c))
        && matches!(cell.replace('.', ",").parse::<Real>(), Err(NumberError::Ambiguous))
    {
        return Err(NumberError::Ambiguous.into());
    }
    Ok(cell.parse()?)
}
