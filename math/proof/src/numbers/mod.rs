//! Points, ranges and limits.

mod enclosure;
mod limits;
mod moduli;
mod point;
mod position;
mod range;
mod slices;

pub use enclosure::Enclosure;
pub use limits::{
    DIGITS, LEAST_ANALYTIC, LEAST_HEIGHT, LEAST_MEMORY, MOST_CLASSES, MOST_HEIGHT, MOST_ROWS, MOST_SIEVED,
    MOST_X, VERIFIED_HEIGHT,
};
pub use moduli::{Moduli, Modulus};
pub use point::{NumberError, Point, Ratio, exactly};
pub use position::Position;
pub use range::{Bracket, Range, significant_up, up};
pub use slices::Slices;
