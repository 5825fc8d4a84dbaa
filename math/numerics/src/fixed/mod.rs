//! The fixed-point engine: all of a sum's samples from one FFT in 64-bit integers.

mod arithmetic;
mod spread;
mod transform;

use std::io;

use memmap2::MmapMut;
use rayon::prelude::*;

use crate::fft::Block;
use crate::lattice::Lattice;
use crate::simd::*;
use crate::supremum::{Samples, suprema};
use crate::{Bound, Errors, Interval, Part, Sum, Suprema, Weight};
use arithmetic::Integers;
use spread::{STRIDE, Spreader, WINDOW};
use transform::Transform;

/// A grid that serves one sum after another.
pub struct FixedEngine {
    grid: MmapMut,
}

impl FixedEngine {
    /// The bytes of the grid for a range of frequencies that is `width` wide.
    pub fn memory(width: u64, part: Part) -> u64 {
        (Lattice::len(width, part) / LANES * size_of::<Block>()) as u64
    }

    /// An engine for sums whose ranges are at most `width` wide.
    pub fn new(width: u64, part: Part) -> io::Result<Self> {
        let grid = MmapMut::map_anon(Self::memory(width, part) as usize)?;
        // Each step down a column would miss the TLB on small pages. It is only advice.
        #[cfg(target_os = "linux")]
        let _ = grid.advise(memmap2::Advice::HugePage);
        Ok(Self { grid })
    }

    /// Bounds a part of the sum for y between each two neighbouring `borders`, which ascend and span at
    /// most [`MOST_SPAN`](crate::MOST_SPAN).
    pub fn suprema<W: Weight>(&mut self, sum: &Sum<W>, part: Part, borders: &[Interval]) -> Suprema {
        let lattice = Lattice::new(&sum.range, part, borders);
        let (samples, errors, mass) = self.sample(sum, &lattice);
        suprema(&samples, errors, mass, &lattice, part, borders)
    }

    fn sample<W: Weight>(&mut self, sum: &Sum<W>, lattice: &Lattice) -> (Grid<'_>, Errors, Bound) {
        let (mass, len) = (sum.mass(), lattice.len / LANES);
        let blocks = &mut bytemuck::cast_slice_mut::<u8, Block>(&mut self.grid)[..len];
        let spreader = Spreader::new(sum, mass, lattice.centre);
        blocks.par_chunks_mut(STRIDE).enumerate().for_each(|(i, blocks)| {
            crate::vectorize!(simd => spreader.fill(simd, lattice.tile_under(i * STRIDE), blocks))
        });
        let transform = Transform::new(lattice.len);
        transform.run(blocks);

        let unit = Bound::power_of_two(-spreader.scale);
        let (terms, spreading) = (mass * spreader.term_error(), spreader.round_off(mass));
        let total = (mass + terms) * WINDOW.gain() + spreading;
        let conversion = total * Bound::ROUNDING * 4.0;
        let errors = Errors {
            terms,
            approximation: (mass + terms) * WINDOW.approximation(),
            round_off: (spreading + transform.round_off(total, unit) + conversion) * WINDOW.amplification(),
            ..Errors::default()
        };
        (Grid { blocks, transform, unit: unit.get() }, errors, mass)
    }
}

/// A transformed grid.
struct Grid<'a> {
    blocks: &'a [Block],
    transform: Transform,
    unit: f64,
}

impl Samples for Grid<'_> {
    #[inline(always)]
    fn read<S: Simd>(&self, simd: S, first: i64, re: &mut [f64], im: &mut [f64]) {
        let (window, step) = (&*WINDOW, 1.0 / (self.blocks.len() * LANES) as f64);
        // The blocks lie far apart, and a loop that only fetches keeps many fetches under way.
        for at in (0..re.len()).step_by(LANES) {
            let place = self.transform.place((first + at as i64) as usize / LANES);
            let block = self.blocks[place].load::<S, Integers>(simd);
            store(block.re.to_float(), re, at);
            store(block.im.to_float(), im, at);
        }
        for at in (0..re.len()).step_by(LANES) {
            let factor = window.correction(counting(simd, (first + at as i64) as f64) * step) * self.unit;
            store(load(simd, re, at) * factor, re, at);
            store(load(simd, im, at) * factor, im, at);
        }
    }
}
