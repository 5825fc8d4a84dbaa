//! Values of x in an option, or in the file that it names after an `@`: a table whose column `x`, or else only one, has them.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use psibound_proof::NumberError;
use psibound_tabular::{Schema, Source, Table, quote};

use crate::exit::bad_input;
use crate::input::ranges::{RangesFile, real};
use crate::real::Real;

/// What the column may be called, the most telling first.
const NAMES: [&str; 9] = ["x", "at", "from", "x_from", "x0", "x_0", "start", "n", "points"];

const SCHEMA: Schema = Schema {
    is_main: |name| NAMES.contains(&name),
    is_column: |name| NAMES.contains(&name),
    is_record: |cells| {
        let is_group = |cell: &String| cell.len() <= 3 && cell.bytes().all(|it| it.is_ascii_digit());
        let is_one_number =
            cells.len() > 1 && cells.iter().all(is_group) && cells[1..].iter().all(|it| it.len() == 3);
        !is_one_number && cells.iter().take(1000).any(|cell| real(cell).is_ok())
    },
    allows_prose: false,
};

#[derive(Clone)]
pub enum Points {
    One(Real),
    File(PathBuf),
}

impl FromStr for Points {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        text.strip_prefix('@').map_or_else(|| text.parse().map(Self::One), |path| Ok(Self::File(path.into())))
    }
}

/// All that an option was given, in order.
pub fn read(option: &str, given: &[Points]) -> Result<Vec<Real>> {
    let of_file = |path: &Path| {
        let mut file = RangesFile::default();
        let points = file.open(path).and_then(|source| parse(&source, &mut file));
        let points =
            points.map_err(|error| bad_input(format_args!("{option} @{}: {error:#}", path.display())))?;
        file.report(path);
        Ok(points)
    };
    let each = given.iter().map(|it| match it {
        Points::One(x) => Ok(vec![x.clone()]),
        Points::File(path) => of_file(path),
    });
    Ok(each.collect::<Result<Vec<_>>>()?.concat())
}

fn parse(source: &Source, file: &mut RangesFile) -> Result<Vec<Real>> {
    let mut table = Table::find(source, SCHEMA)?;
    let named = NAMES.iter().find_map(|name| table.names().iter().position(|own| own == name));
    named.map(|column| table.use_columns(&[column])).transpose()?;
    let is_logarithm = |name: &String| name.starts_with("log") || name.split('_').any(|word| word == "ln");
    ensure!(
        named.is_some() || !table.names().iter().any(is_logarithm),
        "its header speaks of logarithms: write the numbers themselves, like e^43, under x"
    );
    let (width, mut is_list) = (named.map_or(1, |_| table.names().len()), None);
    let points = file
        .each(&table, |_, record| {
            // Without a header, one line may list them all. A comma inside a number must not pass for a further column.
            let (cells, is_first) = (record.cells(), is_list.is_none());
            let is_list = *is_list.get_or_insert(named.is_none() && cells.len() > 1);
            ensure!(
                if is_list { is_first } else { cells.len() <= width },
                "it has several columns: write one number a line, or name their column x"
            );
            let columns = if is_list { 0..cells.len() } else { named.map_or(0..1, |it| it..it + 1) };
            columns
                .map(|column| real(record.cell(column)).with_context(|| quote(record.cell(column))))
                .collect::<Result<Vec<_>>>()
        })?
        .concat();
    ensure!(!points.is_empty(), "it has no numbers: write one a line");
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<String>> {
        let points = super::parse(&Source::of_bytes(text.as_bytes())?[0], &mut RangesFile::default())?;
        Ok(points.iter().map(|x| x.position(false).unwrap().to_string()).collect())
    }

    #[test]
    fn points_are_read_as_people_save_them() {
        for text in [
            "1000000\ne^100",
            "\u{feff}# starts\r\nx\r\n1E+06\r\n\r\nexp(100)\r\n",
            "1e6, e^100",
            "1,000,000\ne^100",
            "label,x\na,1e6\nb,e^100",
            "x\n\"1,000,000\"\ne^100",
            r#"[1000000, "e^100"]"#,
            "| x |\n|--:|\n| $10^6$ | \n| $e^{100}$ |",
        ] {
            assert_eq!(parse(text).unwrap(), ["1000000", "e^100"], "{text}");
        }
    }

    #[test]
    fn mistakes_name_their_cause() {
        for (text, words) in [
            ("1e6\n1e1O", "line 2"),
            ("5,6\n7,8", "several columns"),
            ("log_x\n20", "logarithms"),
            ("x", "no numbers"),
        ] {
            assert!(format!("{:#}", parse(text).unwrap_err()).contains(words), "{text}");
        }
    }
}
