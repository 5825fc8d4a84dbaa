//! A range of x with bounds on a remainder there, which can be cut into parts that have sharper ones.

use std::cell::LazyCell;
use std::rc::Rc;

use psibound_numerics::Interval;

use crate::numbers::{Position, Range};

/// No range is cut whose ends differ by less than this share.
const NARROW: f64 = 1e-10;

/// A range of real x.
#[derive(Clone)]
pub struct Span {
    /// If it is endless, this and the next two hold only its start.
    pub x: Interval,
    /// log x.
    pub y: Interval,
    /// √x.
    pub root: Interval,
    pub is_endless: bool,
}

impl Span {
    pub fn new(from: &Interval, to: Option<&Interval>) -> Self {
        let x = from.hull(to.unwrap_or(from));
        Self { y: x.ln(), root: x.sqrt(), x, is_endless: to.is_none() }
    }

    /// log x at its start.
    pub fn start(&self) -> Interval {
        let [start, _] = self.y.ends();
        start
    }

    /// All values of something that tends to 0 without changing its sign or growing, given those on `x`.
    pub fn fading(&self, value: Interval) -> Interval {
        if self.is_endless { value.hull(&0.into()) } else { value }
    }

    pub fn is_point(&self) -> bool {
        !self.is_endless && self.y.width().get() <= NARROW
    }

    /// 1/log x.
    pub fn per_log(&self) -> Interval {
        self.fading(Interval::from(1) / &self.y)
    }

    /// Its two halves in log x, and the point between them. Points show what no cut can improve, so with `with_ends` it
    /// has its ends too.
    fn parts(&self, with_ends: bool) -> Vec<Self> {
        if self.is_point() || self.is_endless && self.y.upper() > Position::MOST_LOG {
            return Vec::new();
        }
        let [from, to] = self.x.ends();
        let middle = if self.is_endless { &from * &from } else { (&from * &to).sqrt() };
        let (point, to) = (|x| Self::new(x, Some(x)), Some(&to).filter(|_| !self.is_endless));
        let halves = [Self::new(&from, Some(&middle)), point(&middle), Self::new(&middle, to)];
        let [first, last] = [Some(&from), to].map(|end| end.filter(|_| with_ends).map(point));
        first.into_iter().chain(halves).chain(last).collect()
    }
}

/// On some span, the remainder is a member of `constant` plus √x times a member of `slope`.
#[derive(Clone)]
pub struct Line {
    pub constant: Interval,
    /// It is symmetric about 0.
    pub slope: Interval,
    /// On an endless span, the two may grow or shrink with x. Then the bound that they put on the
    /// [error](Self::error) times logᵖ x is nowhere larger than at the start, for each p up to this.
    pub fades: f64,
}

impl Line {
    pub fn new(constant: Interval, slope: Interval) -> Self {
        Self { constant, slope: slope.symmetric(), fades: 0.0 }
    }

    pub fn flat(remainder: Interval) -> Self {
        Self::new(remainder, 0.into())
    }

    pub fn remainder(&self, span: &Span) -> Interval {
        if span.is_endless { Interval::everything() } else { &self.slope * &span.root + &self.constant }
    }

    /// The remainder over √x, times log x to a power.
    pub fn error(&self, span: &Span, power: i32) -> Interval {
        if span.is_endless && f64::from(power) > self.fades {
            return Interval::everything();
        }
        let (error, logs) =
            (span.fading(&self.constant / &span.root) + &self.slope, span.y.pow(power.unsigned_abs()));
        span.fading(if power < 0 { error / logs } else { error * logs })
    }
}

/// Bounds on some quantity on a span, from a line that holds there.
pub type Measure<'a> = &'a dyn Fn(&Span, &Line) -> Interval;

type Lines<'a> = dyn Fn(&Span, bool) -> Vec<Line> + 'a;
type Later<'a> = Box<dyn FnOnce() -> Vec<Cell<'a>> + 'a>;

pub struct Cell<'a> {
    pub span: Span,
    /// Each of them holds. With none, nothing is known.
    pub lines: Vec<Line>,
    /// Whether the remainder reaches the bounds.
    pub is_exact: bool,
    /// In order. They cover the span, if there are any.
    pub parts: LazyCell<Vec<Self>, Later<'a>>,
}

impl<'a> Cell<'a> {
    pub fn new(span: Span, lines: Vec<Line>, parts: impl FnOnce() -> Vec<Self> + 'a) -> Self {
        Self { span, lines, is_exact: false, parts: LazyCell::new(Box::new(parts)) }
    }

    /// One that is halved for as long as that helps. `lines` is told whether a span is the whole.
    pub fn halved(span: Span, lines: impl Fn(&Span, bool) -> Vec<Line> + 'a) -> Self {
        Self::part(span, Rc::new(lines), true)
    }

    fn part(span: Span, lines: Rc<Lines<'a>>, is_whole: bool) -> Self {
        let (whole, own) = (span.clone(), lines(&span, is_whole));
        let is_known = !own.is_empty();
        let parts = move || {
            let spans = if is_known { whole.parts(is_whole) } else { Vec::new() };
            spans.into_iter().map(|it| Self::part(it, lines.clone(), false)).collect()
        };
        Self::new(span, own, parts)
    }

    /// The best that its lines give.
    pub fn bounds(&self, measure: Measure) -> Range {
        self.lines.iter().map(|line| Range::of(&measure(&self.span, line))).fold(Range::ALL, Range::meet)
    }
}
