//! NumPy's arrays: one `.npy` file, or those of an `.npz` archive side by side.

use std::io::{self, BufRead, Read};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use crate::error::invalid;
use crate::list_selection::{Candidate, MOST_SIDE_BY_SIDE, choose};
use crate::record::normal_name;
use crate::source::{Stream, skip};
use crate::{Error, LeftOut, Place, Record, Schema, Source};

/// NumPy's own limit.
const LONGEST_HEADER: usize = 10_000;
const MOST_COLUMNS: u64 = 1000;
const LONGEST_CELL: usize = 1 << 16;

/// The columns of a table.
#[derive(Clone)]
pub struct Arrays {
    rows: u64,
    runs: Vec<Run>,
}

/// Columns whose cells alternate in one stretch of a file.
#[derive(Clone)]
struct Run {
    source: Source,
    start: u64,
    types: Vec<TypeStr>,
    /// Whether the file ends with it.
    is_last: bool,
}

pub struct ArrayRecords {
    arrays: Arrays,
    streams: Vec<Stream>,
    taken: u64,
    bytes: Vec<u8>,
}

impl Arrays {
    /// The table, and its columns' names.
    pub fn find(source: &Source, schema: &Schema, left_out: &mut LeftOut) -> io::Result<(Self, Vec<String>)> {
        let (mut candidates, mut tables) = (Vec::new(), Vec::new());
        for file in source.arrays() {
            let (header, start) = header(file)?;
            let names = match header.dtype() {
                DType::Record(fields) => fields.iter().map(|field| normal_name(&field.name)).collect(),
                _ => Vec::new(),
            };
            let key = match std::ptr::eq(file, source) {
                true => String::new(),
                false => file.file_name().trim_end_matches(".npy").into(),
            };
            // An array that cannot be read matters only if it is chosen.
            let table = Self::of(file, &header, start);
            let len = table.as_ref().map_or(header.len(), |table| table.rows);
            let is_column =
                table.as_ref().is_ok_and(|table| matches!(&table.runs[..], [run] if run.types.len() == 1));
            candidates.push(Candidate {
                parent: 0,
                key,
                len,
                is_column: is_column && names.is_empty(),
                names,
            });
            tables.push(table);
        }
        let chosen = choose(&candidates, schema, left_out)?;
        let (mut all, mut names) = (Self { rows: 0, runs: Vec::new() }, Vec::new());
        for (_, (table, candidate)) in
            tables.into_iter().zip(candidates).enumerate().filter(|(at, _)| chosen.contains(at))
        {
            let Self { rows, runs } = table?;
            all.rows = rows;
            all.runs.extend(runs);
            names.extend(if candidate.is_column {
                vec![normal_name(&candidate.key)]
            } else {
                candidate.names
            });
        }
        Ok((all, names))
    }

    fn of(source: &Source, header: &NpyHeader, start: u64) -> io::Result<Self> {
        if header.uses_pickled_array() {
            return Err(invalid(
                "it is a NumPy array of objects, stored as a pickle, which is never loaded because that can run any code: save the numbers as floats or strings",
            ));
        }
        let types = match header.dtype() {
            DType::Record(fields) => {
                fields.iter().map(|field| cell_type(&field.dtype)).collect::<io::Result<_>>()?
            }
            other => vec![cell_type(&other)?],
        };
        let (rows, columns, is_by_column) = match (header.shape(), header.order() == Order::Fortran) {
            ([], _) => (1, 1, false),
            (&[rows], _) => (rows, 1, false),
            // One that is wider than it is long holds a column in each of its rows.
            (&[rows, columns], is_fortran) if columns > rows.max(3) => (columns, rows, !is_fortran),
            (&[rows, columns], is_fortran) => (rows, columns, is_fortran),
            _ => return Err(invalid("the array has more than two dimensions")),
        };
        let most =
            if is_by_column { MOST_SIDE_BY_SIDE as u64 } else { MOST_COLUMNS / types.len().max(1) as u64 };
        if columns > most {
            return Err(invalid(format_args!("the array has more than the limit of {most} columns")));
        }
        let size: u64 = types.iter().map(|cell| cell.num_bytes().unwrap_or(0) as u64).sum();
        let run = |start, types, is_last| Run { source: source.clone(), start, types, is_last };
        let runs = match is_by_column {
            false => vec![run(start, (0..columns).flat_map(|_| types.clone()).collect(), true)],
            true => (0..columns)
                .map(|at| {
                    run(
                        start.saturating_add(rows.saturating_mul(at * size)),
                        types.clone(),
                        at + 1 == columns,
                    )
                })
                .collect(),
        };
        Ok(Self { rows: if columns * size == 0 { 0 } else { rows }, runs })
    }

    pub fn records(&self) -> io::Result<ArrayRecords> {
        let open = |run: &Run| {
            let mut stream = run.source.open()?;
            skip(&mut stream, run.start).map(|()| stream)
        };
        let streams = self.runs.iter().map(open).collect::<io::Result<_>>()?;
        Ok(ArrayRecords { arrays: self.clone(), streams, taken: 0, bytes: Vec::new() })
    }
}

impl ArrayRecords {
    pub fn next(&mut self, record: &mut Record) -> Result<bool, Error> {
        let runs = self.arrays.runs.iter().zip(&mut self.streams);
        if self.taken == self.arrays.rows {
            for (_, stream) in runs.filter(|(run, _)| run.is_last) {
                if !stream.fill_buf()?.is_empty() {
                    return Err(invalid("more follows the array: save each in a file of its own").into());
                }
            }
            return Ok(false);
        }
        self.taken += 1;
        record.place = Place::Item { line: None, item: self.taken };
        record.truncate(0);
        for (run, stream) in runs {
            for cell in &run.types {
                self.bytes.resize(cell.num_bytes().unwrap_or(0), 0);
                stream.read_exact(&mut self.bytes).map_err(|cause| Error { place: record.place, cause })?;
                record.push(&spell(cell, &self.bytes));
            }
        }
        Ok(true)
    }
}

/// The header and its length. The crate trusts the header's length, its nesting and the shape's product.
fn header(source: &Source) -> io::Result<(NpyHeader, u64)> {
    let (start, len) = match *source.head().get(6..).unwrap_or_default() {
        [1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
        [_, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return Err(io::ErrorKind::UnexpectedEof.into()),
    };
    if len > LONGEST_HEADER {
        return Err(invalid("its NumPy header is longer than the limit of 10,000 bytes"));
    }
    let mut bytes = vec![0; start + len];
    source.open()?.read_exact(&mut bytes)?;
    if !is_plain(&String::from_utf8_lossy(&bytes[start..])) {
        return Err(invalid("its NumPy header is damaged, or describes no plain table"));
    }
    let header = NpyHeader::from_reader(&bytes[..]).map_err(|_| invalid("its NumPy header is damaged"))?;
    Ok((header, bytes.len() as u64))
}

fn is_plain(header: &str) -> bool {
    // Brackets are counted only between strings, so no quote may hide another.
    let outside: String = header.split('\'').step_by(2).collect();
    let mut depths = outside.chars().scan(0, |depth, c| {
        *depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        Some(*depth)
    });
    let Some((_, shape)) = header.split_once("'shape'").filter(|(_, rest)| !rest.contains("'shape'")) else {
        return false;
    };
    let shape = shape.split(')').next().unwrap_or_default();
    !header.contains(['\\', '"'])
        && !header.contains("'''")
        && depths.all(|depth| (0..=4).contains(&depth))
        && shape.chars().all(|c| c.is_ascii_digit() || ":(, ".contains(c))
        && shape.chars().filter(char::is_ascii_digit).count() <= 18
}

fn cell_type(dtype: &DType) -> io::Result<TypeStr> {
    let is_read = |cell: &TypeStr| {
        matches!(
            (cell.type_char(), cell.num_bytes()),
            (TypeChar::Bool | TypeChar::Int | TypeChar::Uint, Some(1 | 2 | 4 | 8))
                | (TypeChar::Float, Some(4 | 8))
                | (TypeChar::Complex, Some(8 | 16))
                | (TypeChar::ByteStr | TypeChar::UnicodeStr, Some(..=LONGEST_CELL))
        )
    };
    match dtype {
        DType::Plain(cell) if is_read(cell) => Ok(cell.clone()),
        _ => Err(invalid(format_args!(
            "the NumPy type {:.40} cannot be read: save it as float64 or as strings",
            dtype.descr()
        ))),
    }
}

/// A float gets the fewest digits that identify it, which also shows how many decimals it came from.
fn spell(cell: &TypeStr, bytes: &[u8]) -> String {
    let word = |bytes: &[u8]| {
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        match cell.endianness() {
            Endianness::Big => bytes.iter().fold(0, append),
            _ => bytes.iter().rev().fold(0, append),
        }
    };
    let float = |bytes: &[u8]| match bytes.len() {
        4 => f32::from_bits(word(bytes) as u32).to_string(),
        _ => f64::from_bits(word(bytes)).to_string(),
    };
    match cell.type_char() {
        TypeChar::Float => float(bytes),
        TypeChar::Complex => {
            let (re, im) = bytes.split_at(bytes.len() / 2);
            format!("{}+{}j", float(re), float(im)).replace("+-", "-")
        }
        TypeChar::Int => {
            let unused = 64 - 8 * bytes.len();
            ((word(bytes) << unused).cast_signed() >> unused).to_string()
        }
        TypeChar::ByteStr => String::from_utf8_lossy(bytes).trim_end_matches('\0').into(),
        TypeChar::UnicodeStr => {
            let letters = bytes.chunks(4).map(|code| char::from_u32(word(code) as u32).unwrap_or('\u{fffd}'));
            letters.collect::<String>().trim_end_matches('\0').into()
        }
        _ => word(bytes).to_string(),
    }
}
