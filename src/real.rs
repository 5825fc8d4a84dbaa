//! A written number between two fractions, so that an irrational one can be rounded either way.

use std::fmt;
use std::str::FromStr;

use psibound_numerics::{Expression, Interval};
use psibound_zeros::Height;
use rug::Rational;
use rug::ops::Pow;

use psibound_proof::{NumberError, Point, Position};

/// A number that may be irrational, as the ends of a range often are. It prints as it was written.
#[derive(Clone, Debug)]
pub struct Real {
    text: String,
    lower: Rational,
    upper: Rational,
    /// Whether it was written out, rather than as something to compute.
    is_decimal: bool,
    /// Bounds on its logarithm, if it was written as a power of e.
    log: Option<[Rational; 2]>,
}

impl Real {
    /// A fraction in hexadecimal, as `-ff/10`, that prints as `text`. With two, as `1/3..1/2`, it lies between them.
    pub fn from_hexadecimal(fractions: &str, text: &str) -> Result<Self, NumberError> {
        let read = |fraction| Rational::from_str_radix(fraction, 16).map_err(|_| NumberError::Syntax);
        let (lower, upper) = fractions.split_once("..").unwrap_or((fractions, fractions));
        Ok(Self { text: text.into(), lower: read(lower)?, upper: read(upper)?, is_decimal: true, log: None })
    }

    /// As a height of ζ. Cutting it to a multiple of 2⁻⁸⁰ changes no count: see [`Height::below`].
    pub fn height(&self) -> Result<Height, String> {
        match self.bounds().map(Height::below) {
            _ if self.lower < 0 => Err("a height is not negative".into()),
            [_, above] if above > Height::MOST => Err("the limit is 1e13".into()),
            [below, above] if below != above => {
                Err(format!("it cannot be told from {above}: write that instead"))
            }
            [height, _] => Ok(height),
        }
    }

    /// Whether nothing of it is lost.
    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }

    /// A lower and an upper bound, which agree to far more than 38 digits. Past 10^19728 only the lower one holds.
    pub fn bounds(&self) -> [&Rational; 2] {
        [&self.lower, &self.upper]
    }

    /// The points next below and next above it. A decimal must be whole, since 1234.5 is more likely a slip.
    pub fn points(&self) -> Result<[Point; 2], NumberError> {
        if self.is_decimal && !self.lower.is_integer() {
            return Err(NumberError::Fraction);
        }
        self.surrounding()
    }

    /// The greatest point that is not above it, and the least that is not below it.
    pub fn surrounding(&self) -> Result<[Point; 2], NumberError> {
        Ok([self.surrounding_on(0)?, self.surrounding_on(1)?])
    }

    /// Whether it is known to be the larger.
    pub fn exceeds(&self, other: &Self) -> bool {
        self.lower > other.upper
            || self.log.as_ref().zip(other.log.as_ref()).is_some_and(|(ours, theirs)| ours[0] > theirs[1])
    }

    /// The position next below it, or with `upward` next above it. There is none above a number that is too large.
    pub fn position(&self, upward: bool) -> Option<Position> {
        let side = usize::from(upward);
        let (bound, most) = (self.bounds()[side], Rational::from(Position::MOST_LOG as u64));
        match &self.log {
            _ if *bound <= Position::MOST_WHOLE.get() => Some(self.surrounding_on(side).ok()?.into()),
            Some(log) if upward && log[1] > most => None,
            Some(log) => Some(Position::of_millionths(
                &Interval::from(&(log[side].clone().min(most) * 1_000_000u32)),
                upward,
            )),
            None if upward
                && bound.numer().significant_bits() - bound.denom().significant_bits() >= 65_535 =>
            {
                None
            }
            None => Some(Position::beside(&bound.into(), upward)),
        }
    }

    fn surrounding_on(&self, side: usize) -> Result<Point, NumberError> {
        let whole = if side == 0 { self.lower.clone().floor() } else { self.upper.clone().ceil() };
        whole.numer().to_u128().map(Point::new).ok_or(NumberError::Range)
    }

    /// The double that prints as it, if it has at most 15 digits, and else as such a decimal just below it.
    pub fn short_decimal(&self) -> Option<f64> {
        let estimate = Some(self.lower.to_f64()).filter(|it| it.is_normal())?;
        let exponent = estimate.log10().floor() as i32 - 14;
        let digits = (self.lower.clone() / Rational::from(10).pow(exponent)).floor();
        format!("{digits}e{exponent}").parse().ok()
    }

    /// Its decimals, cut after so many places.
    pub fn decimals(&self, places: usize) -> String {
        let scaled = (0..places).fold(self.lower.clone(), |scaled, _| scaled * 10u32).floor();
        let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{whole}.{fraction}")
    }
}

impl FromStr for Real {
    type Err = NumberError;
    fn from_str(text: &str) -> Result<Self, NumberError> {
        let Expression { bounds: [lower, upper], is_decimal, log } = text.parse()?;
        Ok(Self { text: text.trim().into(), lower, upper, is_decimal, log })
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The floors are from Python's `decimal`.
    #[test]
    fn an_irrational_number_lies_between_neighbouring_points() {
        for (text, floor) in [
            ("e^43", 4_727_839_468_229_346_561),
            ("exp(43)", 4_727_839_468_229_346_561),
            ("e**{43}", 4_727_839_468_229_346_561),
            ("Exp[69]", 925_378_172_558_778_760_024_239_791_668),
            ("2*e^43.5 - 1e9", 15_589_778_990_450_612_799),
            ("1e19-e^20", 9_999_999_999_514_834_804),
            ("10^18.5", 3_162_277_660_168_379_331),
            ("10^(47/2)", 316_227_766_016_837_933_199_889),
            ("10^22/7", 1_428_571_428_571_428_571_428),
            ("(10^10+1)/2", 5_000_000_000),
            ("1.5^60", 36_768_468_716),
            ("1e30/e^20", 2_061_153_622_438_557_827_965),
            ("1e30*0.5^e", 151_955_223_257_912_965_548_175_733_984),
            ("e^300/e^290", 22_026),
            ("2*pi*1e10", 62_831_853_071),
        ] {
            let real: Real = text.parse().unwrap();
            assert_eq!(real.points(), Ok([floor, floor + 1].map(Point::new)), "{text}");
        }
        assert_eq!("e".parse::<Real>().unwrap().decimals(12), "2.718281828459");
    }

    #[test]
    fn a_huge_number_is_known_to_be_large() {
        for text in ["e^300", "1e400", "e^1e9", "10^10^10", "e^10^30/7 - 1", "9^9^9^9"] {
            let real: Real = text.parse().unwrap();
            assert!(*real.bounds()[0] > u128::MAX, "{text}");
            assert_eq!(real.surrounding(), Err(NumberError::Range), "{text}");
        }
    }
}
