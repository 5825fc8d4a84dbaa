//! All that is known of one function, as cells: from a sieve, from a job's rows, and from their continuation.

use std::cell::OnceCell;
use std::rc::Rc;

use psibound_numerics::{Bound, Interval};

use super::cell::{Cell, Line, Span};
use super::continuation::{Anchor, LEAST_DECAYING, LEAST_SQUARED, decaying, squared, termwise};
use super::derived::{BEFORE, Powers, Tail, gap, mertens};
use super::envelope::{Envelope, over, pieces};
use super::row::SlicedRow;
use super::search::Piece;
use super::sieve::{Sieve, Sieved};
use super::termwise::best_height;
use crate::functions::{Classes, Function, MainTerm};
use crate::numbers::{LEAST_ANALYTIC, LEAST_HEIGHT, Point, Position, Range, VERIFIED_HEIGHT};

/// Term by term no remainder is bounded by less, so a row that does better needs no comparison with it.
const LEAST_TERMWISE: f64 = 12.0;

/// What is taken as known of the zeros above a job's own. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    Own,
    /// Platt and Trudgian's verification.
    Verified,
    /// Fiori, Kadiri and Swidinsky's bound.
    Decaying,
    Riemann,
}

pub struct Cover<'a> {
    envelope: &'a Envelope,
    rows: Vec<&'a SlicedRow>,
    sieve: Option<&'a dyn Sieve>,
    function: Function,
    basis: Basis,
    continues: bool,
    /// The most that any cell has drawn on, if one was continued.
    used: Rc<std::cell::Cell<Option<Basis>>>,
    /// For each piece from the square root of the sieve's reach on: log x at its ends, and each line's two sizes.
    of_psi: OnceCell<Vec<(Range, Vec<[Bound; 2]>)>>,
    tail_on_rows: OnceCell<Option<Tail>>,
}

impl<'a> Cover<'a> {
    pub fn new(
        envelope: &'a Envelope,
        sieve: Option<&'a dyn Sieve>,
        function: Function,
        basis: Basis,
        self_contained: bool,
    ) -> Self {
        let continues = envelope.all_x || basis == Basis::Riemann;
        let may_lean = continues && envelope.may_lean() || basis == Basis::Riemann;
        Self {
            envelope,
            rows: envelope.usable(self_contained),
            sieve,
            function,
            basis: if may_lean && !self_contained { basis } else { Basis::Own },
            continues,
            used: Rc::default(),
            of_psi: OnceCell::new(),
            tail_on_rows: OnceCell::new(),
        }
    }

    pub fn used(&self) -> Option<Basis> {
        self.used.get()
    }

    fn draw_on(&self, basis: Basis) {
        self.used.set(self.used().max(Some(basis)));
    }

    pub fn classes(&self) -> Classes {
        self.envelope.classes
    }

    /// Up to here the sieve has the truth.
    pub fn reach(&self) -> Point {
        Point::new(self.sieve.map_or(0, |sieve| sieve.reach(self.function, self.classes())).into())
    }

    fn sieved(&self, function: Function) -> Option<Sieved<'a>> {
        Some(Sieved { sieve: self.sieve?, function, classes: self.classes() })
    }

    /// A range, cut wherever a source of bounds ends.
    pub fn pieces(&self, from: Position, to: Option<Position>) -> Vec<Piece<'_>> {
        let reach = self.reach();
        let mut ends: Vec<_> = match from {
            Position::Whole(from) => pieces(&self.rows, from, to.and_then(Position::whole), reach)
                .into_iter()
                .map(|it| it.0.into())
                .collect(),
            far => vec![far],
        };
        ends.retain(|&end| end == from || end >= reach.into());
        let piece = |(i, &from): (usize, &Position)| {
            let to = ends.get(i + 1).copied().or(to);
            let span = Span::new(&from.x(), to.map(Position::x).as_ref());
            let Some(whole) = from.whole().zip(to.and_then(Position::whole)) else {
                return vec![self.continued(span, from)];
            };
            if let Some(sieved) = self.sieved(self.function).filter(|_| whole.1 <= reach) {
                return vec![sieved.closed(whole.0.get() as u64, whole.1.get() as u64)];
            }
            let of_row =
                |row: &&'a SlicedRow| Some((*row, row.over(self.function.tabled(), whole.0, whole.1)?));
            let rows: Vec<_> = self.rows.iter().filter_map(of_row).collect();
            let is_sharp =
                self.envelope.family.is_psi() && rows.iter().any(|it| it.1.size() < LEAST_TERMWISE);
            let mut cells: Vec<_> =
                rows.into_iter().map(|(row, range)| self.of_row(row, range, span.clone(), whole)).collect();
            cells.extend((!is_sharp).then(|| self.continued(span, from)));
            cells
        };
        ends.iter().enumerate().map(piece).collect()
    }

    fn of_row(&self, row: &'a SlicedRow, range: Range, span: Span, (from, to): (Point, Point)) -> Cell<'_> {
        let earlier = Point::new(from.get() - from.get().div_ceil((1.0 / BEFORE) as u128));
        let before = (self.function == Function::PRIME_GAP)
            .then(|| over(&self.rows, Function::THETA, earlier, to))
            .flatten();
        // The higher powers change too little within a row to be worth bounding on each slice.
        let powers = Rc::new(self.powers(&span));
        let lines = move |span: &Span, range: Range| {
            let (line, before) =
                (Line::flat(range.interval()), before.map(|range| Line::flat(range.interval())));
            Vec::from_iter(self.derive(span, line, before, &powers, &|| self.tail_on_rows()))
        };
        let own = lines(&span, range);
        let flat = move |(span, range)| {
            let lines = lines.clone();
            Cell::halved(span, move |span, _| lines(span, range))
        };
        if !row.is_analytic() {
            return flat((span, range));
        }
        let whole = span.clone();
        Cell::new(span, own, move || {
            row.slices(self.function.tabled(), &whole).into_iter().map(flat).collect()
        })
    }

    /// If the function is derived with them, and the span starts late enough for that.
    fn powers(&self, span: &Span) -> Option<Powers> {
        let is_needed = self.function != Function::PSI && self.function.tabled() == Function::PSI;
        (is_needed && span.y.lower() >= 14.0).then(|| Powers::new(span, self.squares(span)))
    }

    /// The function's line, from that of the function in the table.
    fn derive(
        &self,
        span: &Span,
        line: Line,
        before: Option<Line>,
        powers: &Option<Powers>,
        tail: &dyn Fn() -> Option<Tail>,
    ) -> Option<Line> {
        Some(match self.function.main_term {
            _ if self.function == self.function.tabled() => line,
            MainTerm::Mertens(sum) => mertens(sum, span, &line, &tail()?, powers.as_ref()?),
            MainTerm::Zero { .. } => powers.as_ref()?.line(span),
            _ => gap(span, &line, &before?),
        })
    }

    /// The job's own height serves, if it has one.
    fn tail_on_rows(&self) -> Option<Tail> {
        let tail = || {
            let own = Some(self.envelope.height()).filter(|&height| height >= LEAST_HEIGHT);
            let height =
                self.checked(own.or_else(|| self.most_height().filter(|&it| it >= LEAST_HEIGHT))?.into());
            let [least, y] =
                [LEAST_ANALYTIC, self.reach().max(LEAST_ANALYTIC)].map(|x| Interval::from(x.get()).ln());
            let of_psi = termwise(Function::PSI, self.classes().moduli, &least, |_| height.clone(), None);
            Some(Tail::smoothed(&height, &of_psi, &y))
        };
        self.tail_on_rows.get_or_init(tail).clone()
    }

    /// ψ(s)/s − 1 for all s from the square root of the span's start on.
    fn squares(&self, span: &Span) -> Interval {
        let pieces = self.of_psi.get_or_init(|| {
            let psi = Self {
                function: Function::PSI,
                continues: true,
                rows: self.rows.clone(),
                used: self.used.clone(),
                of_psi: OnceCell::new(),
                tail_on_rows: OnceCell::new(),
                ..*self
            };
            let sizes = |piece: &Piece| {
                let (span, lines) = (&piece[0].span, piece.iter().flat_map(|cell| &cell.lines));
                // Only such a line keeps its constant on all of its piece.
                let lines = lines.filter(|line| line.fades == 0.0);
                let ends = Range {
                    lower: span.y.lower(),
                    upper: if span.is_endless { f64::INFINITY } else { span.y.upper() },
                };
                (ends, lines.map(|line| [line.constant.magnitude(), line.slope.magnitude()]).collect())
            };
            let from = Point::new(LEAST_ANALYTIC.max(self.reach()).get().isqrt());
            psi.pieces(from.into(), None).iter().map(sizes).collect()
        });
        let start = span.y.lower() / 2.0;
        // A power of two bounds 1/√s at a later piece's start closely enough, and costs no exponential.
        let first = (Interval::from(start) / -2).exp().magnitude();
        let of_piece = |(ends, lines): &(Range, Vec<[Bound; 2]>)| {
            let per_root = first.min(Bound::power_of_two(-((ends.lower * 0.7213).min(1000.0) as i32)));
            let of_line = |&[constant, slope]: &[Bound; 2]| constant * per_root + slope;
            lines.iter().map(of_line).fold(Bound::new(f64::INFINITY), Bound::min)
        };
        Interval::from(0)
            .widen(pieces.iter().filter(|it| it.0.upper >= start).map(of_piece).fold(Bound::ZERO, Bound::max))
    }

    /// Up to where the zeros may be taken to lie on the line, unless all may.
    fn most_height(&self) -> Option<u64> {
        match self.basis {
            Basis::Own => Some(self.envelope.height()),
            Basis::Riemann => None,
            _ => Some(self.envelope.height().max(VERIFIED_HEIGHT)),
        }
    }

    /// Notes what a height draws on.
    fn checked(&self, height: Interval) -> Interval {
        let is_verified =
            self.envelope.all_x && self.envelope.may_lean() && height.upper() <= VERIFIED_HEIGHT as f64;
        let is_own = height.upper() <= self.envelope.height() as f64;
        self.draw_on(if is_own {
            Basis::Own
        } else if is_verified {
            Basis::Verified
        } else {
            Basis::Riemann
        });
        height
    }

    /// On a piece that starts at `from`.
    fn continued(&self, span: Span, from: Position) -> Cell<'_> {
        let anchor = self.function.summed().map(|summed| self.anchor(summed, from.capped()));
        let applies = from >= LEAST_ANALYTIC.into() && !matches!(anchor, Some(None));
        let lines = move |span: &Span, is_whole| match self.envelope.family.has_residues() {
            _ if !applies => Vec::new(),
            true => {
                let lines = self.envelope.lines[self.function].iter();
                lines
                    .map(|it| Line::new(Interval::from(it.constant.get()).symmetric(), it.slope.get().into()))
                    .collect()
            }
            false => self.of_zeros(span, anchor.flatten(), is_whole),
        };
        Cell::halved(span, lines)
    }

    /// The lines of ψ's family that need no row.
    fn of_zeros(&self, span: &Span, anchor: Option<Anchor>, is_whole: bool) -> Vec<Line> {
        let (function, moduli, most) = (self.function.tabled(), self.classes().moduli, self.most_height());
        // A derived function needs the bounds to hold a little earlier.
        let y = if function == self.function { span.start() } else { span.start() - BEFORE };
        if !self.continues || most.is_some_and(|most| most < LEAST_HEIGHT) || y.upper() < 13.815_51 {
            return Vec::new();
        }
        let powers = self.powers(span);
        let derive = |line: Line, tail: &dyn Fn(&Line) -> Tail| {
            self.derive(span, line.clone(), Some(line.clone()), &powers, &|| Some(tail(&line)))
        };
        // The remainder's bound is widest at the upper end, and the relative one at the lower.
        let aims = match self.basis {
            Basis::Decaying if y.lower() > 4.0 * LEAST_DECAYING => 0,
            _ => 1 + usize::from(is_whole && !span.is_endless && !span.is_point()),
        };
        let best_at = |aim: &Interval| {
            let height = |modulus| self.checked(best_height(modulus, aim, most));
            derive(termwise(function, moduli, &y, height, anchor), &|line| {
                Tail::smoothed(&height(1), line, &y)
            })
        };
        let mut lines: Vec<_> = span.y.ends()[..aims].iter().filter_map(best_at).collect();
        if self.basis == Basis::Riemann && span.is_endless && y.lower() >= LEAST_SQUARED {
            self.draw_on(Basis::Riemann);
            lines.extend(derive(squared(&span.start()), &|_| Tail::exact(&y)));
        } else if self.basis == Basis::Decaying && y.lower() >= LEAST_DECAYING {
            self.draw_on(Basis::Decaying);
            lines.extend(derive(decaying(&y), &|line| Tail::decaying(line, &y)));
        }
        lines
    }

    /// The last row's end, up to `x`, from which a partial sum of `summed` can be continued; or else the sieve's 10⁶.
    fn anchor(&self, summed: Function, x: Point) -> Option<Anchor> {
        let at_end = |row: &&SlicedRow| Some(Anchor { x: row.to, offset: row.offsets[self.function]? });
        let ends =
            self.rows.iter().filter_map(at_end).filter(|anchor| (LEAST_ANALYTIC..=x).contains(&anchor.x));
        ends.max_by_key(|anchor| anchor.x).or_else(|| {
            let at = |function| Some(self.sieved(function)?.at(LEAST_ANALYTIC.get() as u64).interval());
            let x = Interval::from(LEAST_ANALYTIC.get());
            Some(Anchor {
                x: LEAST_ANALYTIC,
                offset: Range::of(&((at(self.function)? - at(summed)?) * x.sqrt() / x.ln())),
            })
        })
    }
}
