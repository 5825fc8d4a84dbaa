//! `plot`: a job's bounds as an SVG picture, from a coordinator, a database or a certificate.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use psibound_proof::{Function, Method, Row, Table};
use psibound_report::plot::{self, Curve, Overlay};

use crate::certificate_file;
use crate::commands::bound::{function_names, no_answer};
use crate::exit::bad_input;
use crate::input::overlay;
use crate::options::Source;
use crate::options::classes::Part;
use crate::options::end::End;
use crate::output::file::{Force, Kind, Target};
use crate::output::{job_status, note, print};

const PICTURE: Kind = Kind {
    name: "picture",
    starts: |head| head.starts_with("<svg") || (head.starts_with("<?xml") && head.contains("<svg")),
};

#[derive(Args)]
pub struct Draw {
    /// The job's id, or the path of a certificate
    #[arg(value_name = "ID|CERTIFICATE")]
    what: String,
    /// Write the SVG here, instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    /// Instead: how far this function can be from its main term, relatively, over all x [default: theta, or mobius]
    #[arg(long, value_name = "FUNCTION", value_parser = function_names(), num_args = 0..=1, conflicts_with = "from")]
    relative: Option<Option<Function>>,
    /// Leave out the rows that start below this; with --to, draw just that range, even within a row [default: the first analytic row's start]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    from: Option<End>,
    /// Leave out the rows that end above this
    #[arg(long, value_name = "X", allow_negative_numbers = true, conflicts_with = "relative")]
    to: Option<End>,
    /// Also draw these bounds: a certificate, or a table with the columns from, to, lower and upper; with
    /// --relative, from or log_x_from, lower and upper
    #[arg(long, value_name = "FILE")]
    overlay: Option<PathBuf>,
    /// What the legend calls them [default: the file's name]
    #[arg(long, value_name = "TEXT", requires = "overlay")]
    overlay_label: Option<String>,
    #[command(flatten)]
    part: Part,
    #[command(flatten)]
    source: Source,
}

impl Draw {
    pub async fn execute(self) -> Result<()> {
        let target = self.output.as_deref().map(|path| self.target(path)).transpose()?;
        let Ok(id) = self.what.parse() else {
            let certificate = certificate_file::read_on_trust(Path::new(&self.what))?;
            let classes = self.part.of_certificate(&certificate)?;
            let mut rows: Vec<_> =
                certificate.parts_for(classes).flat_map(|it| it.plan().rows.clone()).collect();
            rows.sort_by_key(|row| (row.from, row.to));
            return self.draw(&rows, certificate_file::table_of(&certificate, classes), target);
        };
        let results = self.source.results(id).await?;
        let table = results.table_of(self.part.of(&results.plan().job)?);
        self.draw(&results.plan().rows, table.with_context(|| format!("job {id} has no table"))?, target)?;
        job_status::note_origins(&results);
        job_status::ensure_sound(&results)
    }

    fn target(&self, path: &Path) -> Result<Target> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["eps", "jpeg", "jpg", "pdf", "png"].contains(&extension.as_str()) {
            return Err(bad_input(format_args!(
                "the picture is SVG, not {extension}: write FILE.svg, and convert it, as rsvg-convert does"
            )));
        }
        let certificate = self.what.parse::<u64>().is_err().then(|| self.what.clone().into());
        let inputs: Vec<_> =
            self.source.files().into_iter().chain(certificate).chain(self.overlay.clone()).collect();
        Target::new(path, &PICTURE, &inputs, self.force)
    }

    fn draw(&self, rows: &[Row], table: Table, target: Option<Target>) -> Result<()> {
        let svg = match self.relative {
            Some(function) => {
                let usual = if table.family.is_psi() { Function::THETA } else { table.family.lead() };
                self.relative(&table, function.unwrap_or(usual))?
            }
            None => self.remainder(rows, table)?,
        };
        match target {
            Some(target) => target.write(&svg),
            None => print(svg),
        }
    }

    fn label(&self, name: String) -> String {
        self.overlay_label.clone().unwrap_or(name)
    }

    fn relative(&self, table: &Table, function: Function) -> Result<String> {
        let curve = self.overlay.as_deref().map(overlay::read_curve).transpose()?;
        let curve = curve.map(|curve| Curve { name: self.label(curve.name), ..curve });
        plot::relative_svg(&table.envelope, function, curve.as_ref()).map_err(no_answer)
    }

    /// With one end given, the whole rows beyond it. With both, or if there is no such row, just that range.
    fn select(&self, rows: &[Row], table: Table) -> Result<(Vec<Row>, Table)> {
        let least = self.from.as_ref().map(|end| end.down("--from"));
        let most = self.to.as_ref().map(|end| end.up("--to"));
        let (start, end) = plot::range(rows);
        let (from, to) = (least.unwrap_or(start), most.unwrap_or(end));
        let whole: Vec<_> = rows.iter().filter(|row| from <= row.from && row.to <= to).cloned().collect();
        if !whole.is_empty() && least.and(most).is_none() {
            let mut table = table;
            table.rows.retain(|row| row.to <= to);
            return Ok(plot::select(&whole, table, least));
        }
        let (planned, table) = plot::zoom(rows, table, from, to);
        if least.zip(most).is_some_and(|(least, most)| most <= least) {
            return Err(bad_input(format_args!("--to is {to}, and must be above --from, which is {from}")));
        } else if planned.is_empty() {
            return Err(bad_input(format_args!(
                "no row lies between --from and --to: the rows go from {start} to {end}"
            )));
        } else if table.rows.iter().any(|row| row.method == Method::Sieve && (row.from < from || to < row.to))
        {
            note("a sieved row has no slices, so a part of it is drawn with the bounds of the whole");
        }
        Ok((planned, table))
    }

    fn remainder(&self, rows: &[Row], table: Table) -> Result<String> {
        let overlay = self
            .overlay
            .as_deref()
            .map(|path| overlay::read(path, table.family, table.classes))
            .transpose()?;
        let overlay = overlay.map(|overlay| Overlay { name: self.label(overlay.name), ..overlay });
        let (planned, table) = self.select(rows, table)?;
        let (shown, (from, to)) = (table.rows.len(), plot::range(&planned));
        if shown < planned.len() {
            note(format_args!("this is {shown} of its {} rows", planned.len()));
        }
        if let Some(Overlay { spans, .. }) = &overlay {
            let outside = spans.iter().filter(|span| span.to <= from || to <= span.from).count();
            if outside > 0 {
                note(format_args!(
                    "{outside} of the overlay's {} rows lie outside [{from}, {to}]",
                    spans.len()
                ));
            }
        }
        Ok(plot::svg(&planned, &table, overlay.as_ref(), plot::WIDTH))
    }
}
