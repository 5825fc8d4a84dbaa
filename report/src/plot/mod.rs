//! A table as a picture: the envelope of the lead's remainder against log x, the rows' bounds and their witnesses.
//!
//! Bounds are rounded outward, and witnesses and the rows' ends inward. A bound beyond the scale gets no
//! line. The SVG has neither styles nor scripts, so that any converter to PDF takes it.

mod envelope;
mod frame;
mod relative;
mod scale;

use maud::{Markup, html};
use psibound_proof::{Family, Method, Point, Row, Table, TableRow};
pub use relative::{Curve, relative_svg};
use scale::{Across, Place, Upward, pixels};

use crate::classes;

/// The width for a page, in pixels. At 96 to the inch, it is 17 cm.
pub const WIDTH: u16 = 640;

/// The most characters shown of an overlay's name.
const LONGEST_NAME: usize = 60;

// These stay apart for the colour-blind, and the dashes keep them apart in grey.
const ENVELOPE: &str = "#6baed6";
const SIEVED: &str = "#d5e3ee";
const BOUND: &str = "#08306b";
const OVERLAY: &str = "#d55e00";
const THRESHOLD: &str = "#555";

/// On [`from`, `to`], R is said to be between `lower` and `upper`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub from: Point,
    pub to: Point,
    pub lower: f64,
    pub upper: f64,
}

impl From<&TableRow> for Span {
    fn from(row: &TableRow) -> Self {
        Self { from: row.from, to: row.to, lower: row.lead.lower, upper: row.lead.upper }
    }
}

/// Bounds from elsewhere, to compare with.
pub struct Overlay {
    pub name: String,
    pub spans: Vec<Span>,
}

/// The rows to draw, and the table cut to them: those that start at `from` or above. By default they are those with
/// something to see. A sieved row is a mere block, and past some x the bounds of a low height only run off the scale.
pub fn select(planned: &[Row], mut table: Table, from: Option<Point>) -> (Vec<Row>, Table) {
    let first_analytic = planned.iter().find(|row| row.height.is_some()).map(|row| row.from);
    let least = from.or(first_analytic).unwrap_or(Point::new(0));
    table.rows.retain(|row| row.from >= least);
    let own: Vec<Span> = table.rows.iter().map(Span::from).collect();
    let (bottom, top) = extent(&own, &own);
    let blank = own.iter().rev().take_while(|span| from.is_none() && span.lower < bottom && top < span.upper);
    let end = blank.last().map(|span| span.from).filter(|&end| end > least);
    let is_shown = |start: Point| start >= least && end.is_none_or(|end| start < end);
    table.rows.retain(|row| is_shown(row.from));
    (planned.iter().filter(|row| is_shown(row.from)).cloned().collect(), table)
}

/// The rows that meet a range, and the table cut to them. The planned ones are cut to the range, and so is the axis.
pub fn zoom(planned: &[Row], mut table: Table, from: Point, to: Point) -> (Vec<Row>, Table) {
    table.rows.retain(|row| row.from.max(from) < row.to.min(to));
    let cut = planned.iter().map(|row| Row { from: row.from.max(from), to: row.to.min(to), ..row.clone() });
    (cut.filter(|row| row.from < row.to).collect(), table)
}

/// The ends of the axis of x: those of all of these rows, finished or not. There must be one.
pub fn range(planned: &[Row]) -> (Point, Point) {
    let (from, to) = (planned.iter().map(|row| row.from).min(), planned.iter().map(|row| row.to).max());
    from.zip(to).expect("there is a row")
}

/// The picture of some rows, `width` pixels wide. The table holds those of them that are finished.
pub fn svg(planned: &[Row], table: &Table, overlay: Option<&Overlay>, width: u16) -> String {
    let (from, to) = range(planned);
    let own: Vec<Span> = table.rows.iter().map(Span::from).collect();
    let others = overlay.iter().flat_map(|overlay| &overlay.spans);
    let others: Vec<Span> = others.filter(|span| span.from < to && from < span.to).copied().collect();
    let all = [&own[..], &others].concat();

    let (least, most) = extent(&own, &all);
    let across = Across { from, to, left: 5800, right: 100 * (Place::from(width) - frame::MARGIN as Place) };
    let up = Upward { least, most, top: 1000, bottom: 100 * (Place::from(width) / 4 + 150) };
    let page = Page { across, up };
    let is_cut = all.iter().any(|span| !page.up.shows(span.lower) || !page.up.shows(span.upper));
    let tips: String = table.rows.iter().map(|row| page.witnesses(row)).collect();
    let keys = keys(table, overlay.filter(|_| !others.is_empty()), [is_cut, !tips.is_empty()], planned.len());
    let margin = if width < WIDTH { 8.0 } else { pixels(page.across.left) };
    let (legend, height) = frame::legend(keys, [margin, width.into()], pixels(page.up.bottom) + 54.0);

    let quantity = classes::remainder(table.family, table.classes);
    let levels = thresholds(table).map_or(&[][..], |it| it.0);
    let rows = |method| table.rows.iter().filter(move |row| row.method == method);
    let level = |value| {
        let y = pixels(page.up.exact(value).round() as Place);
        format!("M{} {y}H{}", pixels(page.across.left), pixels(page.across.right))
    };
    let content = html! {
        path #sieved fill=(SIEVED) d={ @for row in rows(Method::Sieve) { (page.block(row.into())) } } {}
        // The hairline keeps a spike that is thinner than a pixel from fading away.
        path #envelope fill=(ENVELOPE) stroke=(ENVELOPE) stroke-width="0.25"
            d={ @for row in rows(Method::Analytic) { (page.envelope(row)) } } {}
        path #zero stroke="#999" stroke-width="0.4" d=(level(0.0)) {}
        g #threshold { (threshold(&levels.iter().copied().map(level).collect::<String>())) }
        g #overlay { (overlaid(&page.lines(&others))) }
        g #bounds { (bound(&page.lines(&own))) }
        path #witnesses d=(tips) {}
        (frame::axes(&page.across, &page.up, page.up.ticks(), &quantity))
        (legend)
    };
    frame::document(
        width,
        height,
        &format!(
            "Certified bounds for {}{}, for x from {from} to {to}",
            quantity.trim_start_matches("R(x) = "),
            classes::after(" in ", table.classes)
        ),
        content,
    )
}

/// The levels that get a dashed line, and what they mean.
fn thresholds(table: &Table) -> Option<(&'static [f64], &'static str)> {
    match table.family {
        Family::Psi if !table.classes.are_integers() => None,
        Family::Psi => Some((&[-1.0], "−1, which R must approach before π(x) > li(x)")),
        Family::Mobius => Some((&[-1.0, 1.0], "±1, the limits in Mertens' conjecture")),
    }
}

/// The ends of the upward axis. Rows far looser than the best run off it, rather than flatten the rest.
fn extent(own: &[Span], all: &[Span]) -> (f64, f64) {
    let best = own.iter().map(|span| span.upper.max(-span.lower)).reduce(f64::min).unwrap_or(1.0);
    let limit = (2.0 * best).max(2.5);
    let least = all.iter().map(|span| span.lower).fold(-1.0, f64::min).max(-limit);
    let most = all.iter().map(|span| span.upper).fold(1.0, f64::max).min(limit);
    let margin = 0.05 * (most - least);
    (least - margin, most + margin)
}

/// Where a row's witnesses are. Two that have crossed say little, and R may take the value of neither.
fn witnesses(row: &TableRow) -> [Option<f64>; 2] {
    if row.lead.min_at_most <= row.lead.max_at_least { row.profile.witnesses } else { [None; 2] }
}

fn bound(path: &str) -> Markup {
    html! { path fill="none" stroke=(BOUND) stroke-width="1" d=(path) {} }
}

fn overlaid(path: &str) -> Markup {
    html! { path fill="none" stroke=(OVERLAY) stroke-width="1.2" stroke-dasharray="3 1" d=(path) {} }
}

fn threshold(path: &str) -> Markup {
    html! { path fill="none" stroke=(THRESHOLD) stroke-width="0.8" stroke-dasharray="7 4" d=(path) {} }
}

/// A triangle whose tip is at the place, and points up or down.
fn tip(x: f64, y: f64, points_up: bool) -> String {
    format!("M{x} {y}l2 {}h-4Z", if points_up { 4 } else { -4 })
}

/// What the legend shows of a name from elsewhere. XML cannot hold some characters, even escaped.
fn shown(name: &str) -> String {
    name.chars()
        .filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'))
        .take(LONGEST_NAME)
        .collect()
}

/// The legend's entries, for what the picture holds.
fn keys(
    table: &Table,
    overlay: Option<&Overlay>,
    [is_cut, has_witness]: [bool; 2],
    planned: usize,
) -> Vec<(Markup, String)> {
    let patch = |colour| html! { rect y="-5" width="20" height="10" fill=(colour) {} };
    let has = |method| table.rows.iter().any(|row| row.method == method);
    let (line, tips, done) = ("M0 0h20", tip(6.0, -2.0, true) + &tip(14.0, 2.0, false), table.rows.len());
    let whose = if classes::is_hull(table) { " in some class" } else { "" };
    [
        classes::name(table.classes).map(|name| (html! {}, format!("in {name}:"))),
        has(Method::Analytic).then(|| (patch(ENVELOPE), "certified envelope".into())),
        has(Method::Sieve).then(|| (patch(SIEVED), "sieved rows".into())),
        (done > 0).then(|| (bound(line), "bounds on a row".into())),
        has_witness.then(|| {
            (
                html! { path d=(tips) {} },
                format!("values that {} reaches{whose}", table.family.remainder()[0]),
            )
        }),
        thresholds(table).map(|it| (threshold(line), it.1.into())),
        overlay.map(|overlay| (overlaid(line), shown(&overlay.name))),
        is_cut.then(|| (html! { text x="6" y="4" { "↕" } }, "some bounds lie beyond the frame".into())),
        // A count would be of the rows that are drawn, and so differ from the job's.
        (table.finished_rows().count() < planned).then(|| (html! {}, "some rows are unfinished".into())),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// Turns rows into paths.
struct Page {
    across: Across,
    up: Upward,
}

impl Page {
    fn block(&self, span: Span) -> String {
        let Some((left, right)) = self.across.within(span.from, span.to) else { return String::new() };
        let [left, right, top, bottom] =
            [left, right, self.up.above(span.upper), self.up.below(span.lower)].map(pixels);
        format!("M{left} {top}H{right}V{bottom}H{left}Z")
    }

    fn envelope(&self, row: &TableRow) -> String {
        let Some(within) = self.across.within(row.from, row.to) else { return String::new() };
        let ends = [row.from, row.to].map(|x| self.across.exact(x));
        envelope::outline(&envelope::columns(&row.profile.slices[row.family.lead()], ends, within, &self.up))
    }

    fn lines(&self, spans: &[Span]) -> String {
        let mut path = String::new();
        for span in spans {
            let Some((left, right)) = self.across.within(span.from, span.to) else { continue };
            for (value, y) in
                [(span.lower, self.up.below(span.lower)), (span.upper, self.up.above(span.upper))]
            {
                if self.up.shows(value) {
                    path += &format!("M{} {}H{}", pixels(left), pixels(y), pixels(right));
                }
            }
        }
        path
    }

    fn witnesses(&self, row: &TableRow) -> String {
        let Some((left, right)) = self.across.within(row.from, row.to) else { return String::new() };
        let sides = [(row.lead.min_at_most, false), (row.lead.max_at_least, true)];
        let mark = |(log_x, (value, is_max)): (Option<f64>, (f64, bool))| {
            let x = self.across.of_log(log_x.filter(|_| self.up.shows(value))?) as Place;
            let is_cut_off =
                (x < left && row.from < self.across.from) || (x > right && row.to > self.across.to);
            let x = Some(x.clamp(left, right)).filter(|_| !is_cut_off)?;
            let y = if is_max { self.up.below(value) } else { self.up.above(value) };
            Some(tip(pixels(x), pixels(y), is_max))
        };
        witnesses(row).into_iter().zip(sides).filter_map(mark).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_round_outward_and_are_left_out_beyond_the_scale() {
        let (from, to) = (Point::new(10), Point::new(100));
        let page = Page {
            across: Across { from, to, left: 0, right: 1000 },
            up: Upward { least: -1.5, most: 1.5, top: 0, bottom: 300 },
        };
        assert_eq!(page.lines(&[Span { from, to, lower: -0.501, upper: 0.501 }]), "M0 2.01H10M0 0.99H10");
        assert_eq!(page.lines(&[Span { from, to, lower: -0.501, upper: 7.0 }]), "M0 2.01H10");
    }
}
