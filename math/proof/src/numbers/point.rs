//! The numbers that are read exactly: values of x, and ratios.

use std::fmt;
use std::str::FromStr;

use psibound_numerics::{Expression, ExpressionError};
use rug::Rational;
use serde::{Deserialize, Serialize};

/// Why a text is not a usable number.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    /// It is not written as a number.
    #[error("not a non-negative number: write it like 1e19, 5*10^18, 10^22/7, e^43 or 1,000,000")]
    Syntax,
    /// It is written like 100,000.
    #[error("that could be a thousands separator or a decimal mark: leave it out, or write it like 1e5")]
    Ambiguous,
    /// It has a fractional part.
    #[error("not a whole number")]
    Fraction,
    /// It does not fit.
    #[error("out of range: the limits are 10^38 and 100 characters")]
    Range,
    /// It cannot be the ratio of a row's ends.
    #[error("a ratio must be above 1")]
    Ratio,
    /// It is a power such as e^43, where only an exact number will do.
    #[error("not a fraction or a number with finitely many decimals, as this one must be")]
    Irrational,
}

impl From<ExpressionError> for NumberError {
    fn from(error: ExpressionError) -> Self {
        match error {
            ExpressionError::Syntax => Self::Syntax,
            ExpressionError::Range => Self::Range,
            ExpressionError::Ambiguous => Self::Ambiguous,
        }
    }
}

/// The fraction that a text stands for.
pub fn exactly(text: &str) -> Result<Rational, NumberError> {
    match text.parse::<Expression>()?.bounds {
        [lower, upper] if lower == upper => Ok(lower),
        [lower, _] if lower > u128::MAX => Err(NumberError::Range),
        _ => Err(NumberError::Irrational),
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
    pub fn after(&self, x: Point) -> Point {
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
        if self.0.denom().clone().remove_factor(&2.into()).0.remove_factor(&5.into()).0 != 1 {
            return f.pad(&self.0.to_string());
        }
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
            ("10**20", 10u128.pow(20)),
            ("5*10^18", 5 * 10u128.pow(18)),
            ("5×10^18", 5 * 10u128.pow(18)),
            ("5 x 10¹⁸", 5 * 10u128.pow(18)),
            (r"$2.56\cdot10^{8}$", 256_000_000),
            ("5*^18", 5 * 10u128.pow(18)),
            ("1.5D+10", 15_000_000_000),
            ("2^64-1e9", (1 << 64) - 1_000_000_000),
            ("10^(3+4) + 1", 10_000_001),
            ("2^3^2", 512),
            ("100*10^-2", 1),
            ("100^0.5", 10),
            ("e^0", 1),
            ("10^22/4", 25 * 10u128.pow(20)),
            ("10^22/7*14", 2 * 10u128.pow(22)),
            (r"\frac{10^{9}}{8}", 125_000_000),
            ("10^(60/3)", 10u128.pow(20)),
            ("(10^30)^(1/3)", 10u128.pow(10)),
            ("sqrt(1e18)", 10u128.pow(9)),
            ("1024*2^(-3)", 128),
            ("81*3^-1", 27),
            ("1e400/1e390", 10u128.pow(10)),
            ("1,000,000", 1_000_000),
            ("1.000.000,0", 1_000_000),
            ("1,000.0", 1000),
            ("1 000 000 - 1'000", 999_000),
            (r"1\,000*1{,}000{,}000", 10u128.pow(9)),
            ("1,125E+3", 1125),
            ("0,125*8", 1),
        ] {
            assert_eq!(text.parse(), Ok(Point(value)), "{text}");
        }
    }

    #[test]
    fn nonsense_is_named() {
        use NumberError::*;
        for text in [
            "",
            "nan",
            "inf",
            "-5",
            "1e",
            "e5",
            "1.2.3",
            "0x10",
            "1,000,00",
            "1,00,000",
            "1,",
            "0^-1",
            ".",
            "1e^10",
            "1 2",
            "10^{19",
            "1e9-2e9",
            "2024-01-05",
            "5/1/2024",
            "1/0",
        ] {
            assert_eq!(text.parse::<Point>(), Err(Syntax), "{text}");
        }
        for (text, error) in [
            ("2.5", Fraction),
            ("1/3", Fraction),
            ("1,000", Ambiguous),
            ("2*100,000", Ambiguous),
            ("1e99999-1e99999", Range),
            ("1e99999/1e99998", Range),
            ("1e39", Range),
            ("1e999999999999", Range),
            ("9^99^9", Range),
            ("((9^200)^200)^200", Range),
            ("e^1e9", Range),
            ("e^43", Irrational),
        ] {
            assert_eq!(text.parse::<Point>(), Err(error), "{text}");
        }
    }

    #[test]
    fn ratios_survive_as_text() {
        for (text, shown) in [
            ("2", "2"),
            ("1.250", "1.25"),
            ("9/8", "1.125"),
            ("1.1^2", "1.21"),
            ("1e1", "10"),
            ("4/3", "4/3"),
        ] {
            assert_eq!(text.parse::<Ratio>().unwrap().to_string(), shown);
            assert_eq!(shown.parse::<Ratio>(), text.parse());
        }
        assert_eq!("1".parse::<Ratio>(), Err(NumberError::Ratio));
        assert_eq!("1.1".parse::<Ratio>().unwrap().after(Point(1000)), Point(1100));
    }
}
