//! Zeros of ζ or of an L-function, and their number.

use std::sync::mpsc::SyncSender;

use psibound_numerics::{Bound as Magnitude, Character};
use psibound_zeros::{Consecutive, Height, Residue, Start, Zero, ZetaError, count_up_to_of};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::background::{compute, stream};
use crate::errors::{bad_input, failure};
use crate::number::Number;

/// The fractional bits of a [`Height`].
const BITS: u32 = 80;

fn height(number: &Number, name: &str) -> PyResult<Height> {
    let real = number.read(name)?;
    real.height().map_err(|why| bad_input(format_args!("{name} is {real}: {why}")))
}

/// The primitive character that induces the one with this label, if its zeros are known up to `height`.
fn primitive(label: &str, height: Height) -> PyResult<Character> {
    let character: Character =
        label.parse().map_err(|why| bad_input(format_args!("character is {label:?}: {why}")))?;
    if height > Height::most_of(character) {
        return Err(bad_input(ZetaError::TooHighFor(height, character.primitive())));
    }
    Ok(character.primitive())
}

/// The offsets of some zeros from `origin`, and then their radii, which take in the offsets' rounding. With residues,
/// the real parts of ζ′, its imaginary parts and its radii follow.
fn doubles(zeros: &[Zero], residues: &[Residue], origin: u64) -> Vec<f64> {
    let (origin, unit) = (Height::new(origin).scaled(BITS), 1.0 / (1u128 << BITS) as f64);
    let mut doubles = vec![0.0; 2 * zeros.len()];
    let (offsets, radii) = doubles.split_at_mut(zeros.len());
    for ((zero, offset), radius) in zeros.iter().zip(offsets).zip(radii) {
        *offset = (zero.height().scaled(BITS) - origin) as f64 * unit;
        *radius = (zero.radius() + Magnitude::ROUNDING * *offset).get();
    }
    let derivatives = Vec::from_iter(residues.iter().map(Residue::derivative));
    doubles.extend(derivatives.iter().map(|it| it.0.re));
    doubles.extend(derivatives.iter().map(|it| it.0.im));
    doubles.extend(derivatives.iter().map(|it| it.1.get()));
    doubles
}

/// Calls `sink` with the first index and the [`doubles`] of each run of zeros. Returns their origin and their character.
/// `kind` is that character, and whether derivatives are wanted.
#[pyfunction]
pub fn zeros(
    py: Python<'_>,
    first: u64,
    above: Option<Number>,
    count: u64,
    kind: (String, bool),
    threads: Option<usize>,
    sink: &Bound<'_, PyAny>,
) -> PyResult<(u64, String)> {
    let (character, derivative) = kind;
    let above = above.map(|above| height(&above, "above")).transpose()?;
    let character = primitive(&character, above.unwrap_or_default())?;
    if derivative && !character.is_trivial() {
        return Err(bad_input(ZetaError::NoDerivatives(character)));
    }
    let (start, most) = (above.map_or(Start::Index(first), Start::Above), Height::most_of(character).whole());
    let too_high = || bad_input(format_args!("these zeros pass the limit of {most:e} on the height"));
    let (wanted, mut received) = (Consecutive::of(character, start, count).ok_or_else(too_high)?, 0);
    let (wanted, rows) = if derivative { (wanted.with_derivatives(), 5) } else { (wanted, 2) };
    let find = move |_: &_, sender: SyncSender<Result<(u64, Vec<f64>), ZetaError>>| {
        let mut runs = wanted.runs_with_residues().map(|run| {
            run.map(|(index, zeros, residues)| (index, doubles(&zeros, &residues, wanted.origin())))
        });
        // An error means that nobody waits for them any more.
        let _ = runs.try_for_each(|run| sender.send(run).map_err(drop));
    };
    stream(py, threads, find, |run| {
        let (index, doubles) = run.map_err(failure)?;
        received += doubles.len() as u64 / rows;
        sink.call1((index, PyBytes::new(py, bytemuck::cast_slice(&doubles)))).map(drop)
    })?;
    if received < count { Err(too_high()) } else { Ok((wanted.origin(), character.to_string())) }
}

#[pyfunction]
pub fn count_zeros(py: Python<'_>, up_to: Number, character: &str) -> PyResult<u64> {
    let height = height(&up_to, "height")?;
    let character = primitive(character, height)?;
    compute(py, None, move |_| count_up_to_of(character, height).map_err(failure))
}
