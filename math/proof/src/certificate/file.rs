//! The JSON of a certificate, part by part. No part is held in a form much larger than its text.

use std::fmt;
use std::io::{self, Write};

use serde::de::{DeserializeOwned, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::entry::{Entries, Entry};
use super::error::{CertificateError, invalid};
use super::stated::StatedTable;
use crate::theorems::Reliance;
use crate::work::{Job, Row};

pub const FORMAT: u64 = 1;
/// In MiB, far above the largest task and the largest table.
const MOST_TASK: usize = 20;
const MOST_FIELD: usize = 4;

/// What a file holds, before its parts are compared with each other.
pub struct File {
    pub program: String,
    pub numerics_version: u32,
    pub job: Job,
    pub relies_on: Vec<Reliance>,
    pub table: StatedTable,
    pub rows: Vec<Row>,
    pub entries: Entries,
    pub beside: Vec<Self>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Parts<'a> {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    program: &'a RawValue,
    numerics_version: u32,
    #[serde(borrow)]
    job: &'a RawValue,
    relies_on: &'a RawValue,
    table: &'a RawValue,
    /// They explain the table to a reader, and claim nothing.
    #[serde(rename = "budgets")]
    _budgets: IgnoredAny,
    rows: &'a RawValue,
    tasks: Checked,
    #[serde(default)]
    beside: Vec<&'a RawValue>,
}

impl File {
    pub fn read(bytes: &[u8]) -> Result<Self, CertificateError> {
        Self::read_part(bytes, true)
    }

    fn read_part(bytes: &[u8], is_first: bool) -> Result<Self, CertificateError> {
        #[derive(Deserialize)]
        struct Version<'a> {
            #[serde(borrow)]
            format: &'a RawValue,
        }
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let Version { format } = serde_json::from_slice(bytes).map_err(|error| syntax(bytes, error))?;
        if format.get().parse() != Ok(FORMAT) {
            return Err(CertificateError::Format(format.to_string()));
        }
        let parts: Parts = serde_json::from_slice(bytes).map_err(|error| syntax(bytes, error))?;
        if !(is_first || parts.beside.is_empty()) {
            return Err(invalid("beside", "only the first part may have it"));
        }
        let beside = parts.beside.iter().enumerate().map(|(place, text)| {
            Self::read_part(text.get().as_bytes(), false).map_err(|error| in_part(place, error))
        });
        Ok(Self {
            program: part("program", parts.program, MOST_FIELD)?,
            numerics_version: parts.numerics_version,
            job: part("job", parts.job, MOST_FIELD)?,
            relies_on: part("relies_on", parts.relies_on, MOST_FIELD)?,
            table: part("table", parts.table, MOST_FIELD)?,
            rows: part("rows", parts.rows, MOST_FIELD)?,
            entries: parts.tasks.0?,
            beside: beside.collect::<Result<_, _>>()?,
        })
    }
}

/// A fault in one of the parts beside the first.
pub fn in_part(place: usize, error: CertificateError) -> CertificateError {
    invalid(format!("beside[{place}]"), error)
}

/// The parser calls a cut inside a number a syntax error, at the very end.
fn syntax(bytes: &[u8], error: serde_json::Error) -> CertificateError {
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let end = (lines.clone().count(), lines.next_back().map_or(0, <[u8]>::len));
    match error.is_eof() || (error.is_syntax() && (error.line(), error.column()) >= end) {
        true => CertificateError::CutShort { line: error.line(), column: error.column() },
        false => CertificateError::Syntax(error.to_string()),
    }
}

fn part<T: DeserializeOwned>(place: &str, text: &RawValue, most: usize) -> Result<T, CertificateError> {
    if text.get().len() > most << 20 {
        return Err(invalid(place, format!("it is larger than the limit of {most}M")));
    }
    // A position within the part would be taken for one in the file.
    let cause =
        |error: serde_json::Error| error.to_string().rsplit_once(" at line ").map(|it| it.0.to_owned());
    serde_json::from_str(text.get()).map_err(|error| invalid(place, cause(error).unwrap_or_default()))
}

/// The tasks, each checked as it is read, or the first fault among them.
struct Checked(Result<Entries, CertificateError>);

impl<'de> Deserialize<'de> for Checked {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(Ok(Entries::default())))
    }
}

impl<'de> Visitor<'de> for Checked {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of tasks")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(text) = items.next_element::<&RawValue>()? {
            self.0 = self.0.and_then(|mut entries| {
                let place = entries.tasks.len();
                let entry: Entry = part(&format!("tasks[{place}]"), text, MOST_TASK)?;
                entry.check(place)?;
                entries.push(entry);
                Ok(entries)
            });
        }
        Ok(self)
    }
}

/// A file's text: the fields of `head`, and then the tasks, each on a line. The object is left open.
pub fn write(out: &mut dyn Write, head: Value, tasks: impl Iterator<Item = Entry>) -> io::Result<()> {
    write!(out, "{},\n  \"tasks\": [", lines(&head, "").trim_end_matches("\n}"))?;
    for (place, task) in tasks.enumerate() {
        write!(out, "{}\n    ", if place == 0 { "" } else { "," })?;
        out.write_all(&serde_json::to_vec(&task)?)?;
    }
    write!(out, "\n  ]")
}

/// JSON with a line for each field of an object outside any list, and for each item of such a list.
fn lines(value: &Value, indent: &str) -> String {
    let inner = format!("{indent}  ");
    let (brackets, items): (_, Vec<String>) = match value {
        Value::Object(fields) => (
            ['{', '}'],
            fields.iter().map(|(key, value)| format!("\"{key}\": {}", lines(value, &inner))).collect(),
        ),
        Value::Array(items) if !items.is_empty() => {
            (['[', ']'], items.iter().map(Value::to_string).collect())
        }
        _ => return value.to_string(),
    };
    format!("{}\n{inner}{}\n{indent}{}", brackets[0], items.join(&format!(",\n{inner}")), brackets[1])
}
