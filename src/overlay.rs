//! The `--overlay` file: a certificate, or CSV with a header that names a row's ends and bounds.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use psibound_bounds::Point;
use psibound_report::plot::{Overlay, Span};

use crate::exit::bad_input;
use crate::verify;

/// Of a CSV file. It holds far more rows than a picture can show.
const MOST_BYTES: u64 = 4 << 20;

pub fn read(path: &Path) -> Result<Overlay> {
    let refuse = |error: anyhow::Error| bad_input(format_args!("--overlay {}: {error:#}", path.display()));
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    read.map_err(|error| refuse(error.into()))?;
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let spans = match text.trim_ascii_start().first() {
        Some(b'{') => verify::read(path)?.table().rows.iter().map(Span::from).collect(),
        _ if bytes.len() as u64 > MOST_BYTES => {
            Err(refuse(anyhow::anyhow!("it is larger than the limit of 4M")))?
        }
        _ => parse(text).map_err(refuse)?,
    };
    Ok(Overlay { name: path.file_name().unwrap_or_default().to_string_lossy().into(), spans })
}

fn parse(text: &[u8]) -> Result<Vec<Span>> {
    let mut reader = csv::ReaderBuilder::new().comment(Some(b'#')).trim(csv::Trim::All).from_reader(text);
    let header = reader.headers()?.clone();
    let column = |names: &[&str]| {
        let found =
            names.iter().find_map(|name| header.iter().position(|cell| cell.eq_ignore_ascii_case(name)));
        found.with_context(|| format!("its header has no column {}", names.join(" or ")))
    };
    let ends = [column(&["from"])?, column(&["to"])?];
    let bounds = [column(&["psi_lower", "lower"])?, column(&["psi_upper", "upper"])?];

    let mut spans = Vec::new();
    for record in reader.records() {
        let record = record?;
        let line = record.position().map_or(0, csv::Position::line);
        let place = |i: usize| format!("line {line}: `{}`", record[i].escape_debug());
        let [from, to] = ends.map(|i| record[i].parse::<Point>().with_context(|| place(i)));
        let [lower, upper] = bounds.map(|i| {
            let bound = record[i].replace('−', "-").parse::<f64>().ok().filter(|bound| bound.is_finite());
            bound.with_context(|| format!("{} is not a finite number", place(i)))
        });
        let span = Span { from: from?, to: to?, lower: lower?, upper: upper? };
        ensure!(span.from < span.to, "line {line}: the row must end after it starts");
        ensure!(span.lower <= span.upper, "line {line}: the lower bound is above the upper");
        spans.push(span);
    }
    ensure!(!spans.is_empty(), "it has no rows");
    Ok(spans)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_found_by_name() {
        let expected = [Span { from: Point::new(100), to: Point::new(2000), lower: -0.5, upper: 0.75 }];
        for text in [
            "from,to,lower,upper\n100,2000,-0.5,0.75",
            "# notes\r\nTo,From,source,psi_upper,psi_lower\r\n2e3, 100,\"a, b\",.75,−0.5\r\n",
        ] {
            assert_eq!(parse(text.as_bytes()).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (rows, words) in [
            ("", "no rows"),
            ("2,9,nan,1", "line 2: `nan`"),
            ("2,9,0,1\n9,x,0,1", "line 3: `x`"),
            ("9,2,0,1", "must end after"),
            ("2,9,1,0", "is above"),
            ("2,1,000,0,1", "5 fields"),
        ] {
            let error = parse(format!("from,to,lower,upper\n{rows}").as_bytes()).unwrap_err();
            assert!(error.to_string().contains(words), "{rows}: {error}");
        }
        assert!(parse(b"from,to,lower\n").unwrap_err().to_string().contains("psi_upper or upper"));
    }
}
