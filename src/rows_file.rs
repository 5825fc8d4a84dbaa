//! The `--rows` file: CSV whose first two columns are a row's ends.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use psibound_bounds::Point;

/// Far more than the most rows take.
const MOST_BYTES: u64 = 1 << 20;

pub fn read(path: &Path) -> Result<Vec<(Point, Point)>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MOST_BYTES, "it is larger than the limit of 1M");
    parse(&String::from_utf8(bytes).ok().context("it is not UTF-8 text")?)
}

fn parse(text: &str) -> Result<Vec<(Point, Point)>> {
    let lines = (1..).zip(
        text.trim_start_matches('\u{feff}').lines().map(|line| line.split('#').next().unwrap_or("").trim()),
    );
    let (mut rows, mut columns, mut width) = (Vec::new(), [0, 1], 2);
    for (place, (number, line)) in lines.filter(|(_, line)| !line.trim_matches(',').is_empty()).enumerate() {
        let cells: Vec<&str> = line.split(',').map(|cell| cell.trim().trim_matches('"')).collect();
        let named = ["from", "to"].map(|name| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name)));
        if let (0, [Some(from), Some(to)]) = (place, named) {
            (columns, width) = ([from, to], cells.len());
            continue;
        }
        // A comma inside a number must not pass for a further column.
        if cells.len() != width {
            bail!("line {number} has {} columns, not {width}: write from,to", cells.len());
        }
        let [from, to] = columns.map(|i| {
            cells[i].parse::<Point>().with_context(|| format!("line {number}: `{}`", cells[i].escape_debug()))
        });
        let (from, to) = (from?, to?);
        ensure!(from < to, "line {number}: the row must end after it starts");
        rows.push((from, to));
    }
    ensure!(!rows.is_empty(), "it has no rows");
    Ok(rows)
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
        ] {
            assert_eq!(parse(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn mistakes_name_their_line() {
        for (text, words) in [
            ("from,to\n1,000,2000", "line 2 has 3"),
            ("2,100\n\n7,x", "line 3: `x`"),
            ("9,3", "line 1"),
            ("from,to", "no rows"),
        ] {
            assert!(parse(text).unwrap_err().to_string().contains(words), "{text}");
        }
    }
}
