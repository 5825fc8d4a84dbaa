//! A written number between two fractions, so that an irrational one can be rounded either way.

use std::fmt;
use std::str::FromStr;

use psibound_zeta::Height;
use rug::Rational;

use super::{NumberError, Point, expression};

/// A number that may be irrational, as the ends of a range often are. It prints as it was written.
#[derive(Clone, Debug)]
pub struct Real {
    text: String,
    lower: Rational,
    upper: Rational,
}

impl Real {
    /// A fraction in hexadecimal, as `-ff/10`, that prints as `text`.
    pub fn from_hexadecimal(fraction: &str, text: &str) -> Result<Self, NumberError> {
        let value = Rational::from_str_radix(fraction, 16).map_err(|_| NumberError::Syntax)?;
        Ok(Self { text: text.into(), lower: value.clone(), upper: value })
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

    /// A lower and an upper bound, which agree to far more than 38 digits.
    pub fn bounds(&self) -> [&Rational; 2] {
        [&self.lower, &self.upper]
    }

    /// The points next below and next above an irrational number. An exact one must be whole, and is both.
    pub fn points(&self) -> Result<[Point; 2], NumberError> {
        if self.is_exact() && !self.lower.is_integer() {
            return Err(NumberError::Fraction);
        }
        self.surrounding()
    }

    /// The greatest point that is not above it, and the least that is not below it.
    pub fn surrounding(&self) -> Result<[Point; 2], NumberError> {
        let point = |whole: Rational| whole.numer().to_u128().map(Point).ok_or(NumberError::Range);
        Ok([point(self.lower.clone().floor())?, point(self.upper.clone().ceil())?])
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
        if text.len() > 100 {
            return Err(NumberError::Range);
        }
        let [lower, upper] = expression::enclose(text)?;
        Ok(Self { text: text.trim().into(), lower, upper })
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
        ] {
            let real: Real = text.parse().unwrap();
            assert_eq!(real.points(), Ok([Point(floor), Point(floor + 1)]), "{text}");
        }
        assert_eq!("e".parse::<Real>().unwrap().decimals(12), "2.718281828459");
    }
}
