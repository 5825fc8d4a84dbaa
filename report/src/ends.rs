//! The ends of a range, short enough to read. They move inward, so what holds on the range stays true.

use psibound_proof::Point;

use crate::notation::Notation;

/// An end with at most this many significant digits stays as it is.
const EXACT: u32 = 7;
/// A longer one keeps at least this many.
const KEPT: u32 = 4;

/// The ends of a range within [`from`, `to`]. Neither moves by more than a hundredth of the length.
pub fn inward(from: Point, to: Point) -> [Point; 2] {
    let spare = to.get().saturating_sub(from.get()) / 100;
    let shorten = |x: Point, round: fn(u128, u128) -> u128| {
        let x = x.get();
        let unit = |digits: u32| 10u128.pow((x.max(1).ilog10() + 1).saturating_sub(digits));
        let mut rounded = (KEPT..).map(|digits| round(x, unit(digits)));
        let near = rounded.find(|end| end.abs_diff(x) <= spare).expect("with all its digits it stays");
        Point::new(if x.is_multiple_of(unit(EXACT)) { x } else { near })
    };
    [shorten(from, u128::next_multiple_of), shorten(to, |x, unit| x - x % unit)]
}

/// Those ends as people write them: `1427` and `2.377·10²¹`.
pub fn text(from: Point, to: Point) -> [String; 2] {
    inward(from, to).map(|x| Notation::Text.point(x))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_ends_are_shortened_and_short_ones_kept() {
        let of = |from, to| text(Point::new(from), Point::new(to));
        assert_eq!(of(1427, 2_377_976_611_471_882_190_848), ["1427", "2.377·10²¹"]);
        assert_eq!(of(1_090_697, 1_048_576 * 10u128.pow(16)), ["1090697", "1.048576·10²²"]);
        assert_eq!(of(99_990_001, 123_456_789_012), ["10⁸", "1.234·10¹¹"]);
        assert_eq!(of(1_000_000_000_001, 1_000_000_001_999), ["1000000000010", "1000000001990"]);
        assert_eq!(of(123_456_789, 123_456_789), ["123456789"; 2]);
    }

    #[test]
    fn a_range_only_shrinks_and_by_little() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let [from, length] = [(); 2].map(|()| random.u128(..10u128.pow(30)) >> random.u32(..100));
            let [start, end] = inward(Point::new(from), Point::new(from + length)).map(Point::get);
            assert!(from <= start && end <= from + length && end - start >= length - length / 50);
        }
    }
}
