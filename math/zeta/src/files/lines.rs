//! Text as people save it, a line at a time: gzip, byte-order marks, UTF-16, and any line ending.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

/// What may stand between columns, the most telling first. A space stands for any run of white space.
pub const DELIMITERS: [char; 5] = [';', '\t', '|', ',', ' '];

const LONGEST_LINE: usize = 1 << 20;
const BUFFER: usize = 64 << 10;

const ARCHIVES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a zip archive or a workbook"),
    (b"\xd0\xcf\x11\xe0", "a workbook"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"BZh9", "compressed with bzip2"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
];

type Source = Box<dyn BufRead + Send>;

/// A stream of lines, in constant memory.
pub struct Lines {
    source: Source,
    bytes: Vec<u8>,
    line: String,
    number: u64,
    after_return: bool,
}

fn invalid(what: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what.into())
}

impl Lines {
    /// Works out the compression and the encoding from the first bytes.
    pub fn new(source: impl Read + Send + 'static) -> io::Result<Self> {
        let mut source: Source = Box::new(BufReader::with_capacity(BUFFER, source));
        if source.fill_buf()?.starts_with(b"\x1f\x8b") {
            source = Box::new(BufReader::with_capacity(BUFFER, MultiGzDecoder::new(source)));
        }
        let start = source.fill_buf()?;
        if let Some((_, what)) = ARCHIVES.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(invalid(format!("it is {what}: unpack it, or save it as text")));
        }
        // UTF-16 without its mark shows in the zero byte of each ASCII character.
        let mark: &[u8] = match start {
            [1..=255, 0, 1..=255, 0, ..] => b"\xff\xfe",
            [0, 1..=255, 0, 1..=255, ..] => b"\xfe\xff",
            _ => b"",
        };
        let decoded =
            DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(mark.chain(source));
        let source = Box::new(BufReader::with_capacity(BUFFER, decoded));
        Ok(Self { source, bytes: Vec::new(), line: String::new(), number: 0, after_return: false })
    }

    /// The number of the current line, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The current line. Bytes of another code page, which can only be prose, are replaced.
    pub fn line(&self) -> &str {
        &self.line
    }

    /// The current line without its comment, or nothing if that leaves only empty cells or a rule.
    pub fn content(&self) -> &str {
        let content = self.line.split('#').next().unwrap_or_default();
        if content.chars().all(|c| is_padding(c) || DELIMITERS.contains(&c) || "-`".contains(c)) {
            ""
        } else {
            content
        }
    }

    /// Moves on to the next line. Whether there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        self.bytes.clear();
        self.number += 1;
        loop {
            let buffer = self.source.fill_buf()?;
            if std::mem::take(&mut self.after_return) && buffer.first() == Some(&b'\n') {
                self.source.consume(1);
                continue;
            }
            if buffer.is_empty() && self.bytes.is_empty() {
                self.number -= 1;
                return Ok(false);
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r' | 0));
            let (len, ending) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            self.bytes.extend_from_slice(&buffer[..len]);
            self.source.consume(len + usize::from(end.is_some()));
            if ending == Some(0) {
                return Err(invalid("it is not text in UTF-8 or UTF-16"));
            } else if self.bytes.len() > LONGEST_LINE {
                return Err(invalid("the line is longer than the limit of 1M"));
            } else if ending.is_some() || len == 0 {
                self.after_return = ending == Some(b'\r');
                self.line.clear();
                self.line.push_str(&String::from_utf8_lossy(&self.bytes));
                return Ok(true);
            }
        }
    }
}

/// What spreadsheets and editors leave around a value.
fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '"' | '\'' | '=' | '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// A line's cells, trimmed. A delimiter between quotes is part of its cell.
pub fn cells(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let divides = move |c: char| {
        quoted ^= c == '"';
        !quoted && (c == delimiter || (delimiter == ' ' && c == '\t'))
    };
    line.split(divides)
        .map(|cell| cell.trim_matches(is_padding))
        .filter(move |cell| delimiter != ' ' || !cell.is_empty())
}
