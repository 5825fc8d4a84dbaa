//! Where the nth prime lies, from the bounds on π.

use psibound_numerics::Interval;

use super::cover::Cover;
use super::question::{Decimals, Question};
use super::search;
use crate::functions::Function;
use crate::numbers::{Point, Position};

/// The prime is then below 10³⁸.
const MOST_INDEX: u128 = 10u128.pow(36);

/// Some x, from one to perhaps another.
type Ends = (Position, Option<Position>);

/// The x between which the primes of a question's range of n lie, and those two as a value if one is asked for. The
/// error is an x at which π has no bounds.
pub fn range(cover: &Cover, question: &Question) -> Result<(Ends, Option<Decimals>), Position> {
    let prime = |n: Position, upper| {
        n.whole().filter(|n| n.get() <= MOST_INDEX).map(|n| bound(cover, n.get(), upper)).transpose()
    };
    let (from, to) =
        (prime(question.from, false)?, question.to.map(|to| prime(to, true)).transpose()?.flatten());
    let value = match from.zip(to) {
        Some((from, to)) if question.value => {
            Some(Decimals { lower: from.to_string(), upper: to.to_string() })
        }
        _ => None,
    };
    // The nth prime exceeds n.
    Ok(((from.map_or(question.from, Position::from), to.map(Position::from)), value))
}

/// A lower or an upper bound on the `n`th prime.
fn bound(cover: &Cover, n: u128, upper: bool) -> Result<Point, Position> {
    // For an upper bound, whether π(x) ≥ n is proved; for a lower one, whether it may be so.
    let reaches = |x: u128| {
        if x < 2 {
            return Ok(false);
        }
        let at = Point::new(x).into();
        let remainder =
            Some(search::remainder(&cover.pieces(at, Some(at)))).filter(|it| it.is_consistent()).ok_or(at)?;
        let excess = cover.classes().value(Function::PI, &x.into(), remainder) - n;
        Ok::<_, Position>(if upper { excess.lower() > -1.0 } else { excess.upper() >= 0.0 })
    };
    let newton = |x: Interval, _| (&x - (x.li() - n) * x.ln()).ends()[0].clone();
    let guess = (0..8).fold(Interval::from(n + 2) * Interval::from(n + 2).ln(), newton).approximate().max(2.0)
        as u128;
    let mut reach = 2 * guess.isqrt() + (guess >> 50);
    let (mut below, mut above) = loop {
        let ends = (guess.saturating_sub(reach), guess + reach);
        if !reaches(ends.0)? && reaches(ends.1)? {
            break ends;
        } else if reach > guess + 100 {
            return Err(Point::new(ends.1).into());
        }
        reach *= 4;
    };
    while above - below > 1 {
        let middle = below.midpoint(above);
        *if reaches(middle)? { &mut above } else { &mut below } = middle;
    }
    Ok(Point::new(above))
}
