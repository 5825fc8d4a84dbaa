//! The NUFFT for a sum over zeros: all its samples from one FFT, in either of two arithmetics.
//!
//! The engines share the layout of the grid, the kernel and the table of roots. Every operation on a
//! term or on the grid is a [`Scheme`]'s own, so that one engine can audit the other. Sums without weights
//! also share their taps, which a direct sum checks.

mod fixed;
mod float;
mod grid;
mod integers;
mod narrow;
mod pairs;
mod rounded;
mod singles;
mod spread;
mod transform;

use std::io;

use crate::fft::{Arithmetic, Block, Blocks};
use crate::interpolation::supremum::suprema;
use crate::nufft::kaiser_bessel::KaiserBessel;
use crate::simd::*;
use crate::sums::frequencies::{MOST_LAYERS, Tile};
use crate::sums::sample_grid::{MOST_CENTRE, SampleGrid};
use crate::{Bound, Errors, Interval, Part, Sum, Suprema, Unit, Weight, memory_pool};
use fixed::Fixed;
use float::Float;
use grid::Grid;
use narrow::Narrow;
use rounded::Rounded;
use spread::{KERNEL, WIDE_KERNEL};
use transform::Transform;

const WIDE_TAPS: usize = 12;
const WIDE_MOMENTS: usize = 8;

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
    /// this mass whose frequencies span `width`. They grow with the mass.
    pub fn errors(self, mass: Bound, width: u64, part: Part) -> Errors {
        match self {
            Self::Fixed => errors(&Fixed::new(mass, 0), &KERNEL, mass, width, part),
            Self::Float => errors(&Float::new(0), &KERNEL, mass, width, part),
        }
    }

    /// The same for [`Evaluator::wide_suprema`], in the finest and in the coarsest numbers that it may take.
    pub fn wide_errors(self, mass: Bound, width: u64) -> [Errors; 2] {
        let (kernel, part) = (&*WIDE_KERNEL, Part::Modulus);
        match self {
            Self::Fixed => [
                errors(&Rounded::new(mass, 0), kernel, mass, width, part),
                errors(&Narrow::new(mass, width, MOST_CENTRE, MOST_LAYERS), kernel, mass, width, part),
            ],
            Self::Float => [errors(&Float::wide(0), kernel, mass, width, part); 2],
        }
    }
}

/// The errors with which the terms of one sum get onto the grid, and the FFT that takes them on.
trait Precision {
    type Fft: ShortFft;

    /// The value of 1 on the grid.
    fn unit(&self) -> f64;
    /// The error of a turned term, for each unit of mass.
    fn term_error(&self) -> Bound;
    /// The sum of the grid's errors from round-off, for frequencies that span `width`.
    fn spreading_error(&self, mass: Bound, width: u64) -> Bound;
}

/// How they get there.
trait Scheme<const TAPS: usize>: Precision + Sync {
    type Numbers: Arithmetic;

    /// Emits what each cell of a tile gives to the grid through each tap.
    fn taps<S: Simd, W: Weight>(&self, simd: S, sum: &Sum<W>, tile: &Tile, emit: impl FnMut(usize, Block));

    /// Points of the grid, in the numbers of the FFT.
    #[inline(always)]
    fn finish<S: Simd>(&self, _: S, value: Complex<<Self::Numbers as Arithmetic>::Lanes<S>>) -> Block {
        Block::new::<S, Self::Numbers>(value)
    }
}

/// An FFT in each lane.
trait ShortFft: Sync {
    type Room: Default;
    /// The outputs in a block.
    const SAMPLES: usize = LANES;

    /// The error of an output of the long FFT, for `len` inputs whose moduli add up to `total`.
    fn error(total: Bound, len: usize, unit: f64) -> Bound;
    /// The unit of those outputs, over that of the inputs.
    fn shrinking(_len: usize) -> f64 {
        1.0
    }
    /// The product with points of the unit circle.
    fn turn<S: Simd>(block: &Block, root: Complex<f64x8<S>>) -> Block;
    /// Writes the nearest doubles.
    fn read<S: Simd>(simd: S, block: &Block, re: &mut [f64], im: &mut [f64]);

    fn new(len: usize) -> Self;
    /// Returns whether its numbers sufficed.
    fn run<S: Simd>(&self, simd: S, blocks: &mut [Block], room: &mut Self::Room) -> bool;
    /// Where output `k` is left.
    fn place(&self, k: usize) -> usize;
}

/// An engine with a grid, which serves one sum after another.
pub struct Evaluator {
    engine: Engine,
    /// Until it is handed on.
    grid: Option<Blocks>,
}

impl Evaluator {
    /// The bytes of the grid for a range of frequencies that is `width` wide.
    pub fn memory(width: u64, part: Part) -> u64 {
        (SampleGrid::len(width, part) / LANES * size_of::<Block>()) as u64
    }

    /// For sums whose ranges are at most `width` wide.
    pub fn new(engine: Engine, width: u64, part: Part) -> io::Result<Self> {
        Ok(Self { engine, grid: Some(memory_pool::take_grid(SampleGrid::len(width, part) / LANES)?) })
    }

    /// Bounds a part of the sum for y between each two neighbouring `borders`, which ascend and span at
    /// most [`MOST_SPAN`](crate::MOST_SPAN) and its spare.
    pub fn suprema<W: Weight>(&mut self, sum: &Sum<W>, part: Part, borders: &[Interval]) -> Suprema {
        match self.engine {
            Engine::Fixed => self.suprema_by(Fixed::new, &KERNEL, sum, part, borders),
            Engine::Float => self.suprema_by(|_, centre| Float::new(centre), &KERNEL, sum, part, borders),
        }
    }

    /// The same for the modulus of a sum without weights, over up to [`WIDE_SPAN`](crate::WIDE_SPAN).
    pub fn wide_suprema(&mut self, sum: &Sum<Unit>, borders: &[Interval]) -> Suprema {
        let (kernel, part) = (&WIDE_KERNEL, Part::Modulus);
        match self.engine {
            Engine::Fixed => self
                .narrow_suprema(sum, borders)
                .unwrap_or_else(|| self.suprema_by(Rounded::new, kernel, sum, part, borders)),
            Engine::Float => self.suprema_by(|_, centre| Float::wide(centre), kernel, sum, part, borders),
        }
    }

    /// In 32 bits, unless the terms line up too well for that.
    fn narrow_suprema(&mut self, sum: &Sum<Unit>, borders: &[Interval]) -> Option<Suprema> {
        let (kernel, part, width) = (&*WIDE_KERNEL, Part::Modulus, sum.range.end - sum.range.start);
        let (sample_grid, mass) = (SampleGrid::new(&sum.range, part, borders, kernel.reach), sum.mass());
        let (narrow, transform) = (
            Narrow::new(mass, width, sample_grid.centre, sum.frequencies.depth()),
            Transform::new(sample_grid.len / 2),
        );
        let blocks = self.blocks(sample_grid.len / 2);
        (narrow.fill(sum, &sample_grid, &transform, blocks) && transform.run(blocks)).then(|| {
            let errors = errors(&narrow, kernel, mass, width, part);
            suprema(
                &Grid::new(&narrow, blocks, transform, kernel, part),
                errors,
                mass,
                &sample_grid,
                part,
                borders,
            )
        })
    }

    fn blocks(&mut self, lanes: usize) -> &mut [Block] {
        &mut self.grid.as_mut().expect("it has not been dropped")[..lanes / LANES]
    }

    /// `scheme` takes the sum's mass and the sample grid's centre, and must use this kernel.
    fn suprema_by<E: Scheme<TAPS>, W: Weight, const TAPS: usize, const MOMENTS: usize>(
        &mut self,
        scheme: impl FnOnce(Bound, i64) -> E,
        kernel: &KaiserBessel<TAPS, MOMENTS>,
        sum: &Sum<W>,
        part: Part,
        borders: &[Interval],
    ) -> Suprema {
        let (sample_grid, mass) = (SampleGrid::new(&sum.range, part, borders, kernel.reach), sum.mass());
        let (scheme, transform) =
            (scheme(mass, sample_grid.centre), Transform::<E::Fft>::new(sample_grid.len));
        let blocks = self.blocks(sample_grid.len);
        transform.fill(blocks, |first, blocks| {
            let first = sample_grid.tile_under(first);
            crate::vectorize!(simd => spread::fill_by(simd, &scheme, sum, first, blocks));
            true
        });
        assert!(transform.run(blocks), "the scale leaves room for any sum");

        let errors = errors(&scheme, kernel, mass, sum.range.end - sum.range.start, part);
        suprema(
            &Grid::new(&scheme, blocks, transform, kernel, part),
            errors,
            mass,
            &sample_grid,
            part,
            borders,
        )
    }
}

impl Drop for Evaluator {
    fn drop(&mut self) {
        memory_pool::give_back_grid(self.grid.take());
    }
}

fn errors<E: Precision, const TAPS: usize, const MOMENTS: usize>(
    scheme: &E,
    kernel: &KaiserBessel<TAPS, MOMENTS>,
    mass: Bound,
    width: u64,
    part: Part,
) -> Errors {
    let terms = mass * scheme.term_error();
    let spreading = scheme.spreading_error(mass, width);
    let total = (mass + terms) * kernel.gain() + spreading;
    let conversion = total * Bound::ROUNDING * 4.0;
    let of_samples = Errors {
        terms,
        approximation: (mass + terms) * kernel.approximation(),
        round_off: (spreading
            + E::Fft::error(total, SampleGrid::len(width, part), scheme.unit())
            + conversion)
            * kernel.amplification(),
        ..Errors::default()
    };
    of_samples.interpolated(mass)
}
