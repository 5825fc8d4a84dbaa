//! The `--rows` file: a table whose columns `from` and `to`, or else whose only two, are the rows' ends.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use psibound_bounds::Point;
use psibound_zeta::{DELIMITERS, Lines, cells};

/// Far more than the most rows take.
pub const MOST_LINES: u64 = 100_000;

pub fn read(path: &Path) -> Result<Vec<(Point, Point)>> {
    parse(File::open(path)?)
}

/// The columns of a table.
struct Layout {
    delimiter: char,
    ends: [usize; 2],
    width: usize,
}

fn parse(source: impl Read + Send + 'static) -> Result<Vec<(Point, Point)>> {
    let (mut lines, mut rows, mut layout) = (Lines::new(source)?, Vec::new(), None);
    while lines.advance().with_context(|| format!("line {}", lines.number()))? {
        let (number, line) = (lines.number(), lines.content());
        ensure!(number <= MOST_LINES, "it has more than the limit of {MOST_LINES} lines");
        if let Some(header) = Layout::of_header(line) {
            layout = Some(header);
            continue;
        }
        if !(line.is_empty() || (layout.is_none() && is_title(line))) {
            let row = layout.get_or_insert_with(|| Layout::of_row(line)).read(line);
            rows.push(row.with_context(|| format!("line {number}"))?);
        }
    }
    ensure!(!rows.is_empty(), "it has no rows: write from,to and then lines like 1e10,2e10");
    Ok(rows)
}

/// Whether a line before the first row is prose. A row with a slip in its first number is not.
fn is_title(line: &str) -> bool {
    let Layout { delimiter, ends, .. } = Layout::of_row(line);
    let cells: Vec<&str> = cells(line, delimiter).skip(ends[0]).collect();
    match cells[..] {
        [first, ..] if first.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) => false,
        [_, second] => delimiter == ' ' || point(second).is_err(),
        _ => true,
    }
}

impl Layout {
    fn of_header(line: &str) -> Option<Self> {
        DELIMITERS.into_iter().find_map(|delimiter| {
            let place = |name: &str| cells(line, delimiter).position(|cell| cell.eq_ignore_ascii_case(name));
            let layout = Self {
                delimiter,
                ends: [place("from")?, place("to")?],
                width: cells(line, delimiter).count(),
            };
            // "Rows from 2 to 1e19" is a title.
            (delimiter != ' ' || layout.ends[1] == layout.ends[0] + 1).then_some(layout)
        })
    }

    fn of_row(line: &str) -> Self {
        let delimiter =
            DELIMITERS.into_iter().find(|&delimiter| cells(line, delimiter).count() > 1).unwrap_or(',');
        let first = cells(line, delimiter).take_while(|cell| cell.is_empty()).count();
        Self { delimiter, ends: [first, first + 1], width: first + 2 }
    }

    fn read(&self, line: &str) -> Result<(Point, Point)> {
        let cells: Vec<&str> = cells(line, self.delimiter).collect();
        // A comma inside a number must not pass for a further column.
        let width = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if width > self.width || self.ends.iter().any(|&column| column >= width) {
            bail!(
                "it has {width} columns, not {}: write from,to, or name the columns in a header",
                self.width
            );
        }
        let [from, to] = self.ends.map(|column| {
            point(cells[column])
                .with_context(|| format!("`{:.40}`", cells[column].escape_debug().to_string()))
        });
        let (from, to) = (from?, to?);
        ensure!(from < to, "the row must end after it starts");
        Ok((from, to))
    }
}

/// Also reads a decimal comma, and digits in groups of three.
pub fn point(cell: &str) -> Result<Point> {
    let cell = cell.strip_prefix('+').unwrap_or(cell);
    let is_mark = |c: char| matches!(c, '.' | ',' | ' ' | '\'' | '\u{a0}' | '\u{202f}');
    let (groups, marks): (Vec<&str>, Vec<&str>) =
        (cell.split(is_mark).collect(), cell.matches(is_mark).collect());
    let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let grouping = marks
        .iter()
        .zip(&groups[1..])
        .take_while(|&(mark, group)| *mark == marks[0] && is_group(group))
        .count();
    let is_ambiguous = grouping == 1 && matches!(marks[..], ["." | ","]) && groups[0].len() <= 3;
    ensure!(!is_ambiguous, "that could be a thousands separator or a decimal mark: leave it out");
    let grouping = if groups[0].len() <= 3 { grouping } else { 0 };
    let (whole, rest) = groups.split_at(grouping + 1);
    Ok(match (&marks[grouping..], rest) {
        (["." | ","], [fraction]) => format!("{}.{fraction}", whole.concat()),
        ([], _) => whole.concat(),
        _ => cell.into(),
    }
    .parse()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_comments_and_further_columns_are_understood() {
        let expected =
            [(2, 100), (10_000_000_000, 20_000_000_000)].map(|(from, to)| (Point::new(from), Point::new(to)));
        for text in [
            "2,100\n1e10,2e10",
            "\u{feff}# rows\r\nFrom,To\r\n\r\n2, 100 # low\r\n\"1E+10\",2e10\r\n,\r\n",
            "note,to,from\na,100,2\nb,2e10,1e10\n",
            "Rows from 2 to 2e10\rfrom;to\r2,0;1,00E+02\r10.000.000.000;20 000 000 000,00",
            "start\tend\n2\t100\t\n10,000,000,000\t2E+10",
            "2 100\n  10^10   20_000_000_000",
        ] {
            assert_eq!(parse(text.as_bytes()).unwrap(), expected, "{text}");
            let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            assert_eq!(parse(std::io::Cursor::new(utf16)).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn mistakes_name_their_line() {
        for (text, words) in [
            ("from,to\n1,000,2000", "line 2: it has 3"),
            ("2;100.000", "thousands separator"),
            ("2,100\n\n7,x", "line 3: `x`"),
            ("9,3", "line 1"),
            ("le10,2e10\n2e10,4e10", "line 1: `le10`"),
            ("from,to", "no rows"),
        ] {
            assert!(format!("{:#}", parse(text.as_bytes()).unwrap_err()).contains(words), "{text}");
        }
    }
}
