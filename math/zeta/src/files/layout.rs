//! Which column of a text holds the zeros, as its header and its first line of numbers show.

use super::decimal::Decimal;
use super::lines::{DELIMITERS, cells};
use super::{Entry, ZeroFiles};
use crate::Height;

const VALUE_NAMES: [&str; 12] =
    ["gamma", "γ", "value", "zero", "zeros", "height", "t", "im", "imag", "imaginary", "ordinate", "gamma_n"];
const RADIUS_NAMES: [&str; 3] = ["radius", "error", "accuracy"];

#[derive(Clone, Copy)]
pub struct Layout {
    delimiter: char,
    mark: char,
    value: usize,
    radius: Option<usize>,
    /// Up to the last cell that is not empty, if the first line has only numbers.
    width: Option<usize>,
}

impl Layout {
    /// The layout, if this line holds a zero. `header` is the line before it.
    pub fn of(line: &str, header: &str) -> Result<Option<Self>, &'static str> {
        let delimiters =
            DELIMITERS.into_iter().filter(|&delimiter| delimiter == ' ' || line.contains(delimiter));
        let mut spellings = delimiters.flat_map(|delimiter| [(delimiter, '.'), (delimiter, ',')]);
        spellings.find_map(|(delimiter, mark)| Self::spelled(line, header, delimiter, mark)).transpose()
    }

    fn spelled(line: &str, header: &str, delimiter: char, mark: char) -> Option<Result<Self, &'static str>> {
        let numbers: Vec<_> = cells(line, delimiter).map(|cell| Decimal::parse(cell, mark)).collect();
        let only_numbers =
            cells(line, delimiter).zip(&numbers).all(|(cell, number)| cell.is_empty() || number.is_some());
        let width = only_numbers.then(|| width(line, delimiter));
        let candidates: Vec<usize> = (0..numbers.len())
            .filter(|&column| numbers[column].is_some_and(Decimal::is_fractional))
            .collect();

        let names: Vec<String> = cells(header, delimiter).map(str::to_lowercase).collect();
        let named = |known: &[&str]| {
            let is_named = |&column: &usize| names.len() == numbers.len() && known.contains(&&*names[column]);
            (0..numbers.len()).filter(|&column| numbers[column].is_some()).find(is_named)
        };
        let is_small =
            |column: usize| numbers[column].is_some_and(|n| n.height().approximate() < ZeroFiles::COARSEST);
        let (value, radius) = match (
            named(&VALUE_NAMES).filter(|column| candidates.contains(column)),
            &candidates[..],
        ) {
            // Prose, split at its spaces, can look like a header and a line of it.
            (Some(value), _) if only_numbers || delimiter != ' ' => (value, named(&RADIUS_NAMES)),
            (_, []) => return None,
            _ if !only_numbers => return None,
            (_, &[value]) => (value, None),
            (_, &[value, radius]) if is_small(radius) => (value, Some(radius)),
            _ => {
                return Some(Err(
                    "it has several numbers that could be the zero: put one zero on a line, or name its column `gamma` in a header",
                ));
            }
        };
        Some(Ok(Self { delimiter, mark, value, radius, width }))
    }

    /// Whether the line before the first zero's looks like a damaged zero, rather than like prose.
    pub fn has_lost(&self, before: &str, first: &str) -> bool {
        let [before, first] = [before, first].map(|line| cells(line, self.delimiter).collect::<Vec<_>>());
        match (&before[..], &first[..]) {
            ([before], [_]) => before.starts_with(|c: char| c.is_ascii_digit()) && before.contains(self.mark),
            ([before, ..], [first, _, ..]) => {
                before.parse::<u64>().is_ok_and(|index| first.parse() == Ok(index.saturating_add(1)))
            }
            _ => false,
        }
    }

    /// The zero on a line, and the number as it is printed.
    pub fn read(&self, line: &str) -> Result<(Entry, Decimal), &'static str> {
        let (mut value, mut radius, mut width) = (None, Some(Height(0)), 0);
        for (column, cell) in cells(line, self.delimiter).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            width = column + 1;
            if column == self.value {
                value = Decimal::parse(cell, self.mark);
            } else if Some(column) == self.radius {
                radius = Decimal::parse(cell, self.mark).map(Decimal::height);
            }
        }
        if self.width.is_some_and(|expected| width < expected) {
            return Err("it has fewer columns than the first zero's line");
        }
        let value = value.ok_or("it does not have a zero, spelled as the first one is")?;
        let radius = radius.filter(|radius| radius.approximate() <= ZeroFiles::COARSEST);
        let radius = radius.ok_or("its radius is not a number up to 0.001")?;
        Ok((Entry { height: value.height(), radius }, value))
    }
}

fn width(line: &str, delimiter: char) -> usize {
    cells(line, delimiter)
        .enumerate()
        .filter(|(_, cell)| !cell.is_empty())
        .last()
        .map_or(0, |(column, _)| column + 1)
}

/// The number that prose says was subtracted from each zero, as in "Values of gamma - 267653395647".
pub fn offset(prose: &str) -> Option<Height> {
    let prose = prose.to_lowercase().replace('γ', "gamma");
    prose.split("gamma").skip(1).find_map(|rest| {
        let number = rest.trim_start().strip_prefix(['-', '−'])?.split_whitespace().next()?;
        let number = Decimal::parse(number.trim_end_matches([',', '.', ':', ';', ')']), '.')?;
        // A smaller one is more likely a count or a year.
        (number.whole >= 100_000).then(|| number.height())
    })
}
