//! One long FFT in place, as short ones down the columns of a matrix and then along its rows.
//!
//! With j = j₁·columns + j₂ and k = k₁ + rows·k₂, e(jk/R) = e(j₁k₁/rows)·e(j₂k₁/R)·e(j₂k₂/columns).

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::arithmetic::{Integers, ONE, factor, times};
use crate::fft::{Block, Fft};
use crate::simd::*;
use crate::{Bound, Circle};

/// Strips of columns, which threads share out.
const STRIPS: usize = 16;

pub struct Transform {
    rows: usize,
    columns: usize,
    down: Fft<Integers>,
    along: Fft<Integers>,
}

impl Transform {
    /// For `len` points: a power of two, from 2¹⁴ on.
    pub fn new(len: usize) -> Self {
        let rows = 1 << (len.ilog2() / 2);
        Self { rows, columns: len / rows, down: Fft::new(rows), along: Fft::new(len / rows) }
    }

    /// The error of an output, for inputs whose moduli add up to `total`, with the given last place.
    /// Each product is cut by less than √2 units, and fewer than R/2 of them flow into one output.
    pub fn round_off(&self, total: Bound, unit: Bound) -> Bound {
        let roots = Integers::root_error() * (self.down.depth() + self.along.depth() + 1) as f64;
        roots * total * 1.01 + unit * (self.rows * self.columns) as f64
    }

    /// Where [`Self::run`] leaves the outputs from 8·`block` on, taken modulo the length.
    #[inline(always)]
    pub fn place(&self, block: usize) -> usize {
        let groups = self.rows / LANES;
        (block & (groups - 1)) * self.columns + ((block >> groups.ilog2()) & (self.columns - 1))
    }

    pub fn run(&self, blocks: &mut [Block]) {
        let width = self.columns / LANES / STRIPS;
        let mut strips: Vec<Vec<&mut [Block]>> = (0..STRIPS).map(|_| Vec::with_capacity(self.rows)).collect();
        for (i, part) in blocks.chunks_exact_mut(width).enumerate() {
            strips[i % STRIPS].push(part);
        }
        let scratch = |len| move || vec![Block::zeroed(); len];
        strips.into_par_iter().enumerate().for_each_init(scratch(self.rows), |scratch, (i, mut strip)| {
            crate::vectorize!(simd => self.run_down(simd, &mut strip, i * width, scratch))
        });
        blocks.par_chunks_exact_mut(self.columns).for_each_init(
            scratch(self.columns),
            |scratch, rows| crate::vectorize!(simd => self.run_along(simd, rows, scratch)),
        );
    }

    #[inline(always)]
    fn run_down<S: Simd>(&self, simd: S, strip: &mut [&mut [Block]], first: usize, scratch: &mut [Block]) {
        let circle = Circle::get();
        for column in 0..strip[0].len() {
            for (block, row) in scratch.iter_mut().zip(strip.iter()) {
                *block = row[column];
            }
            self.down.run(simd, scratch);
            let turns = counting(simd, ((first + column) * LANES) as f64) / (self.rows * self.columns) as f64;
            for (k, row) in strip.iter_mut().enumerate() {
                let value = scratch[self.down.place(k)].load::<S, Integers>(simd);
                row[column] =
                    Block::new::<S, Integers>(times(value, factor(circle.at(turns * k as f64), ONE)));
            }
        }
    }

    /// Transforms eight rows, and leaves them transposed: the lanes are then consecutive outputs.
    #[inline(always)]
    fn run_along<S: Simd>(&self, simd: S, rows: &mut [Block], scratch: &mut [Block]) {
        let width = self.columns / LANES;
        for (column, blocks) in scratch.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let (mut re, mut im) = ([i64x8::splat(simd, 0); LANES], [i64x8::splat(simd, 0); LANES]);
            for row in 0..LANES {
                Complex { re: re[row], im: im[row] } = rows[row * width + column].load::<S, Integers>(simd);
            }
            for ((block, re), im) in blocks.iter_mut().zip(transpose(re)).zip(transpose(im)) {
                *block = Block::new::<S, Integers>(Complex { re, im });
            }
        }
        self.along.run(simd, scratch);
        for (k, block) in rows.iter_mut().enumerate() {
            *block = scratch[self.along.place(k)];
        }
    }
}
