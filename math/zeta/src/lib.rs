//! Certified zeros of the Riemann zeta function, from any band of heights up to 10¹³.
//!
//! Each zero comes with an interval on whose ends Hardy's function Z has opposite signs. Turing's
//! method shows that a band holds no others, on the critical line or off it. The same stream can draw
//! on tables of zeros: see [`Survey`] and [`Band::segments_from`].
//!
//! ```
//! use psibound_zeta::{Band, Height};
//!
//! let band = Band::new(Height::new(0), Height::new(100))?;
//! for segment in band.segments(|segment| segment) {
//!     let zeros = segment?.zeros;
//!     assert_eq!(zeros.len(), 29);
//!     assert!((zeros[0].height().approximate() - 14.134_725_141_735).abs() < 1e-10);
//! }
//! # Ok::<(), psibound_zeta::ZetaError>(())
//! ```

mod band;
mod block;
mod cell;
mod coarse;
mod consecutive;
mod corrections;
mod dirichlet_terms;
mod distances;
mod file_checks;
mod files;
mod first_zeros;
mod hardy_z;
mod height;
mod roots;
mod segment;
mod smooth_count;
mod theta;
mod turing;
mod z_samples;

pub use band::{Band, COARSE_FROM, count_up_to};
#[doc(hidden)]
pub use consecutive::{Consecutive, Start};
#[doc(hidden)]
pub use distances::Distances;
pub use file_checks::Checks;
pub use files::{Comparison, FileError, Survey, ZeroFiles};
pub use height::{Height, Zero};
pub use segment::Segment;
pub use smooth_count::expected_count;

/// Why a band's zeros cannot be given.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum ZetaError {
    #[error("the height {0} is above the limit of 1e13")]
    TooHigh(Height),
    #[error("the band's upper end, {to}, is below its lower end, {from}")]
    Order { from: Height, to: Height },
    #[error("a zero lies too close to the height {0} to tell on which side")]
    Border(Height),
    #[error(
        "found {found} zeros between the heights {from} and {to}, where Turing's method allows {allowed}"
    )]
    Count { from: Height, to: Height, found: u64, allowed: i64 },
    #[error("the zeros below the height {height} were counted as both {first} and {second}")]
    Chain { height: Height, first: u64, second: u64 },
    #[error(transparent)]
    File(#[from] FileError),
}
