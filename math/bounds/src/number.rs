//! Numbers as people write them, read exactly: `1e19`, `10^19`, `5.12e18`, `1_000_000`.

use std::fmt;
use std::str::FromStr;

use rug::ops::Pow;
use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};

/// Why a text is not a usable number.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It is not written as a number.
    #[error("not a non-negative number: write it like 1e19, 10^19, 5.12e18 or 1_000_000")]
    Syntax,
    /// It has a fractional part.
    #[error("not a whole number")]
    Fraction,
    /// It does not fit.
    #[error("out of range: the limits are 10^38 and 100 characters")]
    Range,
    /// It cannot be the ratio of a row's ends.
    #[error("a ratio must be above 1")]
    Ratio,
}

/// The number that a text stands for.
pub fn exactly(text: &str) -> Result<Rational, NumberError> {
    if text.len() > 100 {
        return Err(NumberError::Range);
    }
    let text = text.trim().replace('_', "");
    let decimal = |text: &str| {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let digits = format!("{whole}{fraction}");
        let value = digits.parse::<Integer>().ok().filter(|_| digits.bytes().all(|b| b.is_ascii_digit()));
        Ok(Rational::from((value.ok_or(NumberError::Syntax)?, Integer::from(10).pow(fraction.len() as u32))))
    };
    let exponent = |text: &str| match text.parse::<Integer>().map_err(|_| NumberError::Syntax)?.to_i32() {
        Some(exponent @ -200..=200) => Ok(exponent),
        _ => Err(NumberError::Range),
    };
    if let Some((base, power)) = text.split_once('^') {
        let power = u32::try_from(exponent(power)?).map_err(|_| NumberError::Syntax)?;
        Ok(decimal(base)?.pow(power))
    } else if let Some((mantissa, power)) = text.split_once(['e', 'E']) {
        Ok(decimal(mantissa)? * Rational::from(10).pow(exponent(power)?))
    } else {
        decimal(&text)
    }
}

/// A whole value of x. In JSON it is a decimal string, since it may exceed 2⁶⁴.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Point(u128);

impl Point {
    /// The point `x`.
    pub const fn new(x: u128) -> Self {
        Self(x)
    }

    /// Its value.
    pub const fn get(self) -> u128 {
        self.0
    }
}

impl FromStr for Point {
    type Err = NumberError;
    fn from_str(text: &str) -> Result<Self, NumberError> {
        let value = exactly(text)?;
        if !value.is_integer() {
            return Err(NumberError::Fraction);
        }
        value.numer().to_u128().map(Self).ok_or(NumberError::Range)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The ratio of a row's ends: an exact fraction above 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Ratio(Rational);

impl Ratio {
    /// The end of the row that starts at `x`: rounded down, but past `x`.
    pub(crate) fn after(&self, x: Point) -> Point {
        let end = Rational::from(&self.0 * x.0).floor().numer().to_u128();
        Point(end.unwrap_or(u128::MAX).max(x.0 + 1))
    }
}

impl Default for Ratio {
    fn default() -> Self {
        Self(2.into())
    }
}

impl FromStr for Ratio {
    type Err = NumberError;
    fn from_str(text: &str) -> Result<Self, NumberError> {
        let ratio = Self(exactly(text)?);
        if ratio.0 <= 1 {
            return Err(NumberError::Ratio);
        }
        // It is stored as text, which must read back.
        exactly(&ratio.to_string()).map(|_| ratio)
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut scaled, mut decimals) = (self.0.clone(), 0);
        while !scaled.is_integer() {
            (scaled, decimals) = (scaled * 10, decimals + 1);
        }
        let mut digits = scaled.to_string();
        if decimals > 0 {
            digits.insert(digits.len() - decimals, '.');
        }
        f.pad(&digits)
    }
}

macro_rules! stored_as_text {
    ($($number:ty),*) => {$(
        impl TryFrom<String> for $number {
            type Error = NumberError;
            fn try_from(text: String) -> Result<Self, NumberError> {
                text.parse()
            }
        }
        impl From<$number> for String {
            fn from(number: $number) -> String {
                number.to_string()
            }
        }
    )*};
}
stored_as_text!(Point, Ratio);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_read_exactly() {
        for (text, value) in [
            ("1e19", 10u128.pow(19)),
            ("10^23", 10u128.pow(23)),
            ("5.12E+18", 512 * 10u128.pow(16)),
            ("1_000_000", 1_000_000),
            ("2^70", 1 << 70),
            ("100000000000000000000001", 10u128.pow(23) + 1),
            ("2500e-2", 25),
        ] {
            assert_eq!(text.parse(), Ok(Point(value)), "{text}");
        }
    }

    #[test]
    fn nonsense_is_named() {
        use NumberError::*;
        for text in ["", "nan", "inf", "-5", "1e", "e5", "1.2.3", "0x10", "1,000", "0^-1", "."] {
            assert_eq!(text.parse::<Point>(), Err(Syntax), "{text}");
        }
        for (text, error) in [("2.5", Fraction), ("1e39", Range), ("1e999999999999", Range)] {
            assert_eq!(text.parse::<Point>(), Err(error), "{text}");
        }
    }

    #[test]
    fn ratios_survive_as_text() {
        for (text, shown) in [("2", "2"), ("1.250", "1.25"), ("1.1^2", "1.21"), ("1e1", "10")] {
            assert_eq!(text.parse::<Ratio>().unwrap().to_string(), shown);
        }
        assert_eq!("1".parse::<Ratio>(), Err(NumberError::Ratio));
        assert_eq!("1.1".parse::<Ratio>().unwrap().after(Point(1000)), Point(1100));
    }
}
