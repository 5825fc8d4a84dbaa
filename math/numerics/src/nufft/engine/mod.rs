//! The NUFFT for a sum over zeros: all its samples from one FFT, in either of two arithmetics.
//!
//! The terms are spread onto a grid, the grid is transformed, and its outputs are deconvolved. The engines share the
//! layout of the grid, the kernel and the table of roots. Each has its own arithmetic for the terms and the grid, so that
//! one engine can audit the other. Sums without weights also share their taps, which a direct sum checks.
//!
//! [`Engine::Float`] is `float/`. [`Engine::Fixed`] is `fixed64/`, and tries `fixed32/` first for a sum without weights.

mod deconvolve;
mod fixed32;
mod fixed64;
mod float;
mod kernels;
mod scheme;
mod spread;
mod transform;

use std::io;

use crate::fft::{Block, Blocks};
use crate::interpolation::mixture::Mixture;
use crate::interpolation::supremum::suprema;
use crate::nufft::kaiser_bessel::KaiserBessel;
use crate::simd::*;
use crate::sums::amplitudes::Sizes;
use crate::sums::frequencies::MOST_LAYERS;
use crate::sums::sample_grid::{MOST_CENTRE, SampleGrid};
use crate::{Bound, Errors, Interval, Part, Sum, Suprema, Unit, Weight, memory_pool};
use deconvolve::Deconvolved;
use fixed32::Fixed32;
use fixed64::{Fixed64, WideFixed64};
use float::Float;
use kernels::{KERNEL, WIDE_KERNEL};
use scheme::{Scheme, errors};
use transform::Transform;

/// The most round-off with which a sum of n terms with amplitudes takes 32 bits, as a share of mass/√n. Random phases give
/// peaks of at least four times that, and a few large amplitudes hardly raise it.
const MOST_ROUND_OFF: f64 = 1.0 / 7.0;
/// Or as a share of the mass, since the residues of a coarse search err by twice as much anyway.
const HARMLESS_ROUND_OFF: f64 = 1e-4;

/// The arithmetic of a sum's FFT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// Fixed point.
    Fixed,
    /// Doubles.
    Float,
}

impl Engine {
    /// The errors that are known before any sample is: all but [`Errors::between_points`], for a sum with
    /// this mass whose frequencies span `width`. They grow with the mass. With amplitudes they are lower limits.
    pub fn errors(self, mass: Bound, width: u64, part: Part) -> Errors {
        match self {
            Self::Fixed => errors(&Fixed64::new(mass, 0), &KERNEL, Bound::ZERO, mass, width, part),
            Self::Float => errors(&Float::new(0), &KERNEL, Bound::ZERO, mass, width, part),
        }
    }

    /// The same for [`Evaluator::wide_suprema`]: the least errors that it can report, and the largest. With amplitudes
    /// the first are lower limits, and the second are no limits.
    pub fn wide_errors(self, mass: Bound, width: u64) -> [Errors; 2] {
        let (kernel, part) = (&*WIDE_KERNEL, Part::Modulus);
        match self {
            Self::Fixed => [
                errors(&WideFixed64::new(mass, 0, 0), kernel, Bound::ZERO, mass, width, part),
                errors(
                    &Fixed32::new(mass, width, MOST_CENTRE, MOST_LAYERS),
                    kernel,
                    Bound::ZERO,
                    mass,
                    width,
                    part,
                ),
            ],
            Self::Float => [errors(&Float::wide(0), kernel, Bound::ZERO, mass, width, part); 2],
        }
    }
}

/// An engine with a grid, which serves one sum after another.
pub struct Evaluator {
    engine: Engine,
    /// Only `drop` takes it, to give it back to the pool.
    grid: Option<Blocks>,
}

impl Evaluator {
    /// The bytes of the grid for a range of frequencies that is `width` wide.
    pub fn memory(width: u64, part: Part) -> u64 {
        (SampleGrid::len(width, part) / LANES * size_of::<Block>()) as u64
    }

    /// The bytes that [`Self::suprema_of_means`] takes beside the grid, for each sum.
    pub fn memory_of_a_sum(width: u64) -> u64 {
        (SampleGrid::len(width, Part::Real) / 2 * size_of::<Complex<f32>>()) as u64
    }

    /// For sums whose ranges are at most `width` wide.
    pub fn new(engine: Engine, width: u64, part: Part) -> io::Result<Self> {
        Ok(Self { engine, grid: Some(memory_pool::take_grid(SampleGrid::len(width, part) / LANES)?) })
    }

    /// Bounds a part of the sum for y between each two neighbouring `borders`, which ascend and span at
    /// most [`MOST_SPAN`](crate::MOST_SPAN) and its spare.
    pub fn suprema<W: Weight>(&mut self, sum: &Sum<W>, part: Part, borders: &[Interval]) -> Suprema {
        self.weighted(sum, part, borders, None)
    }

    /// The same for the real parts of some means of sums over one range from 0. Each mean has a factor for each sum,
    /// within 2⁻⁵⁰ of a number whose modulus is 1. There are at most twice as many means as sums.
    pub fn suprema_of_means<W: Weight>(
        &mut self,
        sums: &[Sum<W>],
        factors: &[Vec<Complex<f64>>],
        borders: &[Interval],
    ) -> Vec<Suprema> {
        let sample_grid = SampleGrid::new(&sums[0].range, Part::Real, borders, KERNEL.reach);
        let mut mixture = Mixture::new(sample_grid, borders, sums.len());
        for sum in sums {
            assert_eq!(sum.range, sums[0].range);
            self.weighted(sum, Part::Real, borders, Some(&mut mixture));
        }
        mixture.suprema(factors, borders)
    }

    fn weighted<W: Weight>(
        &mut self,
        sum: &Sum<W>,
        part: Part,
        borders: &[Interval],
        mixture: Option<&mut Mixture>,
    ) -> Suprema {
        let (mass, aim) = (sum.mass(), (part, borders, mixture));
        match self.engine {
            Engine::Fixed => {
                // Its unit is the same for a whole tile, so each place errs like the one with the largest amplitude.
                let charged = if sum.has_amplitudes { sum.mass_of_places().max(mass) } else { mass };
                let scheme = |centre| Fixed64::new(charged, centre);
                Suprema { mass, ..self.suprema_by(scheme, &KERNEL, sum, charged, aim) }
            }
            Engine::Float => self.suprema_by(Float::new, &KERNEL, sum, mass, aim),
        }
    }

    /// The same for the modulus of a sum without weights, over up to [`WIDE_SPAN`](crate::WIDE_SPAN).
    pub fn wide_suprema(&mut self, sum: &Sum<Unit>, borders: &[Interval]) -> Suprema {
        let (kernel, part) = (&WIDE_KERNEL, Part::Modulus);
        let mass = sum.mass();
        match self.engine {
            Engine::Fixed => {
                let sizes = sum.sizes();
                let scheme = |centre| WideFixed64::new(mass, sizes.map_or(0, |it| it.exponent()), centre);
                self.suprema_in_32_bits(sum, mass, sizes, borders)
                    .unwrap_or_else(|| self.suprema_by(scheme, kernel, sum, mass, (part, borders, None)))
            }
            Engine::Float => self.suprema_by(Float::wide, kernel, sum, mass, (part, borders, None)),
        }
    }

    /// Gives `None` if so many terms have the same phase that 32 bits could overflow, or if room for the largest
    /// amplitude would leave too few bits for the others.
    fn suprema_in_32_bits(
        &mut self,
        sum: &Sum<Unit>,
        mass: Bound,
        sizes: Option<Sizes>,
        borders: &[Interval],
    ) -> Option<Suprema> {
        let (kernel, part, width) = (&*WIDE_KERNEL, Part::Modulus, sum.range.end - sum.range.start);
        let (sample_grid, depth) =
            (SampleGrid::new(&sum.range, part, borders, kernel.reach), sum.frequencies.depth());
        let scheme = match sizes {
            None => Fixed32::new(mass, width, sample_grid.centre, depth),
            Some(sizes) => Fixed32::with_amplitudes(sizes, width, sample_grid.centre, depth),
        };
        let mut errors = errors(&scheme, kernel, Bound::ZERO, mass, width, part);
        if let Some(sizes) = sizes {
            if errors.round_off.get()
                > (MOST_ROUND_OFF / sizes.count.sqrt()).max(HARMLESS_ROUND_OFF) * mass.get()
            {
                return None;
            }
            // This keeps the formula for 64 bits a lower limit, whatever the amplitudes are.
            let [least, _] = Engine::Fixed.wide_errors(mass, width);
            errors.round_off = errors.round_off.max(least.round_off);
            errors.truncation = errors.truncation.max(least.truncation);
        }
        let transform = Transform::new(sample_grid.len / 2);
        let blocks = self.blocks(sample_grid.len / 2);
        scheme.fill(sum, &sample_grid, &transform, blocks).then_some(())?;
        let samples = Deconvolved::new(&scheme, blocks, transform, kernel, part)?;
        Some(suprema(&samples, errors, mass, &sample_grid, part, borders))
    }

    fn blocks(&mut self, lanes: usize) -> &mut [Block] {
        &mut self.grid.as_mut().expect("it has not been dropped")[..lanes / LANES]
    }

    /// `scheme` takes the sample grid's centre, and must use this kernel. The errors are charged on `mass`.
    /// Samples that go into a mixture are not scanned, and give no peaks.
    fn suprema_by<E: Scheme<TAPS>, W: Weight, const TAPS: usize, const MOMENTS: usize>(
        &mut self,
        scheme: impl FnOnce(i64) -> E,
        kernel: &KaiserBessel<TAPS, MOMENTS>,
        sum: &Sum<W>,
        mass: Bound,
        (part, borders, mixture): (Part, &[Interval], Option<&mut Mixture>),
    ) -> Suprema {
        let sample_grid = SampleGrid::new(&sum.range, part, borders, kernel.reach);
        let (scheme, transform) = (scheme(sample_grid.centre), Transform::<E::Fft>::new(sample_grid.len));
        let blocks = self.blocks(sample_grid.len);
        transform.fill(blocks, |first, blocks| {
            let first = sample_grid.tile_under(first);
            crate::vectorize!(simd => scheme::fill(simd, &scheme, sum, first, blocks));
            true
        });

        let errors =
            errors(&scheme, kernel, sum.product_error(), mass, sum.range.end - sum.range.start, part);
        let samples = Deconvolved::new(&scheme, blocks, transform, kernel, part)
            .expect("the scale leaves room for any sum");
        let Some(mixture) = mixture else {
            return suprema(&samples, errors, mass, &sample_grid, part, borders);
        };
        mixture.keep(&samples, errors, mass);
        Suprema { peaks: Vec::new(), errors, mass }
    }
}

impl Drop for Evaluator {
    fn drop(&mut self) {
        memory_pool::give_back_grid(self.grid.take());
    }
}
