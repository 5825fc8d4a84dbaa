//! An end of a range that is asked about, however large.

use std::fmt;

use psibound_numerics::Interval;
use serde::{Serialize, Serializer};

use super::point::Point;

/// A whole number up to 10³⁸, or a larger power of e.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Position {
    Whole(Point),
    /// Its logarithm, in millionths.
    Far(u64),
}

impl Position {
    pub const MOST_WHOLE: Point = Point::new(10u128.pow(38));
    /// Of the logarithm. MPFR's exponents end soon after, and no double could hold a bound there.
    pub const MOST_LOG: f64 = 1e8;

    /// The nearest that is at most every member of `x`, or with `upward` at least every member.
    pub fn beside(x: &Interval, upward: bool) -> Self {
        let whole = |x: &Interval| {
            let end = &x.ends()[usize::from(upward)];
            let whole = if upward { -(-end.clone()).floor()? } else { end.floor()? };
            whole.to_u128()
        };
        let near = (x.lower() < 2e38).then(|| whole(x)).flatten().map(Point::new);
        match near.filter(|&it| it <= Self::MOST_WHOLE) {
            Some(point) => Self::Whole(point),
            None => Self::of_millionths(&(x.ln() * 1_000_000), upward),
        }
    }

    /// The same for e^`y`, which exceeds 10³⁸, given y in millionths.
    pub fn of_millionths(millionths: &Interval, upward: bool) -> Self {
        Self::far(if upward { millionths.upper().ceil() } else { millionths.lower().floor() } as u64)
    }

    /// Rounding down can fall below 10³⁸, whose logarithm is 87.4982335….
    fn far(millionths: u64) -> Self {
        if millionths > 87_498_233 { Self::Far(millionths) } else { Self::Whole(Self::MOST_WHOLE) }
    }

    pub fn x(self) -> Interval {
        match self {
            Self::Whole(point) => point.get().into(),
            Self::Far(millionths) => (Interval::from(millionths) / 1_000_000).exp(),
        }
    }

    pub fn whole(self) -> Option<Point> {
        if let Self::Whole(point) = self { Some(point) } else { None }
    }

    /// The greatest whole one that is not above it.
    pub fn capped(self) -> Point {
        self.whole().unwrap_or(Self::MOST_WHOLE)
    }

    /// Rounded to `digits` significant digits, of itself or else of its logarithm.
    #[must_use]
    pub fn shortened(self, digits: u32, upward: bool) -> Self {
        let shorten = |n: u128| {
            let unit = 10u128.pow((n.max(1).ilog10() + 1).saturating_sub(digits));
            unit * if upward { n.div_ceil(unit) } else { n / unit }
        };
        match self {
            Self::Whole(point) => Self::Whole(Point::new(shorten(point.get()))),
            Self::Far(millionths) => Self::far(shorten(millionths.into()) as u64),
        }
    }
}

impl From<Point> for Position {
    fn from(point: Point) -> Self {
        Self::Whole(point)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(point) => point.fmt(f),
            Self::Far(it) => {
                let log = format!("{}.{:06}", it / 1_000_000, it % 1_000_000);
                write!(f, "e^{}", log.trim_end_matches('0').trim_end_matches('.'))
            }
        }
    }
}

impl Serialize for Position {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
