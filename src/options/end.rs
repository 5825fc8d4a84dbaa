//! An end of a range, in an option or a file. One such as e^43 or 10^22/7 is rounded to a whole number.

use std::str::FromStr;

use anyhow::Result;
use psibound_proof::{NumberError, Point};

use crate::exit::bad_input;
use crate::output::note;
use crate::real::Real;

#[derive(Clone, Debug)]
pub struct End {
    pub real: Real,
    pub below: Point,
    pub above: Point,
}

impl FromStr for End {
    type Err = NumberError;
    fn from_str(text: &str) -> Result<Self, NumberError> {
        text.parse::<Real>()?.try_into()
    }
}

impl TryFrom<Real> for End {
    type Error = NumberError;
    fn try_from(real: Real) -> Result<Self, NumberError> {
        let [below, above] = real.points()?;
        Ok(Self { real, below, above })
    }
}

/// An upper end, or `inf`.
#[derive(Clone, Debug)]
pub struct OrInfinity<T>(pub Option<T>);

impl<T: FromStr> FromStr for OrInfinity<T> {
    type Err = T::Err;
    fn from_str(text: &str) -> Result<Self, T::Err> {
        let is_infinite = ["inf", "infinity", "oo", "∞"].contains(&text.trim().to_lowercase().as_str());
        (!is_infinite).then(|| text.parse()).transpose().map(Self)
    }
}

impl End {
    /// As a lower end. If that changes it, it says so of this option.
    pub fn down(&self, option: &str) -> Point {
        self.announce(option, "down", self.below)
    }

    /// As an upper end.
    pub fn up(&self, option: &str) -> Point {
        self.announce(option, "up", self.above)
    }

    fn announce(&self, option: &str, direction: &str, point: Point) -> Point {
        if self.below != self.above {
            note(format_args!("{option} {} is rounded {direction} to {point}", self.real));
        }
        point
    }
}

/// The value of `--height`. No zero above it may be used, so it is rounded down.
pub fn height(end: Option<End>) -> Result<Option<u64>> {
    let whole = |end: End| {
        let height = end.down("--height");
        u64::try_from(height.get())
            .map_err(|_| bad_input(format_args!("--height is {height}, which is above the limit")))
    };
    end.map(whole).transpose()
}
