//! One long FFT in place, as short ones down the columns of a matrix and then along its rows.
//!
//! With j = j₁·columns + j₂ and k = k₁ + rows·k₂, e(jk/R) = e(j₁k₁/rows)·e(j₂k₁/R)·e(j₂k₂/columns).

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::ShortFft;
use crate::ComplexExp;
use crate::fft::Block;
use crate::simd::*;

/// Strips of columns, which threads share out.
const STRIPS: usize = 16;

pub struct Transform<F: ShortFft> {
    rows: usize,
    columns: usize,
    down: F,
    along: F,
}

/// What a thread needs for its short FFTs.
type Scratch<F> = (Vec<Block>, <F as ShortFft>::Room);

/// The rows and the columns for `len` points.
pub fn shape(len: usize) -> [usize; 2] {
    let rows = 1 << (len.ilog2() / 2);
    [rows, len / rows]
}

impl<F: ShortFft> Transform<F> {
    /// For `len` points: a power of two, from 2¹³ on.
    pub fn new(len: usize) -> Self {
        let [rows, columns] = shape(len);
        Self { rows, columns, down: F::new(rows), along: F::new(columns) }
    }

    /// Where [`Self::run`] leaves the outputs from 8·`block` on, taken modulo the length.
    #[inline(always)]
    pub fn place(&self, block: usize) -> usize {
        let groups = self.rows / LANES;
        (block & (groups - 1)) * self.columns + ((block >> groups.ilog2()) & (self.columns - 1))
    }

    /// Returns whether its numbers sufficed.
    pub fn run(&self, blocks: &mut [Block]) -> bool {
        let width = self.columns / LANES / STRIPS;
        let mut strips: Vec<Vec<&mut [Block]>> = (0..STRIPS).map(|_| Vec::with_capacity(self.rows)).collect();
        for (i, part) in blocks.chunks_exact_mut(width).enumerate() {
            strips[i % STRIPS].push(part);
        }
        let scratch = |len| move || (vec![Block::zeroed(); len], Default::default());
        let down = strips.into_par_iter().enumerate().map_init(scratch(self.rows), |scratch, (i, mut strip)| {
            crate::vectorize!(simd => self.run_down(simd, &mut strip, i * width, scratch))
        });
        if !down.all(|fits| fits) {
            return false;
        }
        let along = blocks.par_chunks_exact_mut(self.columns).map_init(
            scratch(self.columns),
            |scratch, rows| crate::vectorize!(simd => self.run_along(simd, rows, scratch)),
        );
        along.all(|fits| fits)
    }

    #[inline(always)]
    fn run_down<S: Simd>(
        &self,
        simd: S,
        strip: &mut [&mut [Block]],
        first: usize,
        (scratch, room): &mut Scratch<F>,
    ) -> bool {
        let (exp, mut fits) = (ComplexExp::get(), true);
        for column in 0..strip[0].len() {
            for (block, row) in scratch.iter_mut().zip(strip.iter()) {
                *block = row[column];
            }
            fits &= self.down.run(simd, scratch, room);
            let turns = counting(simd, ((first + column) * LANES) as f64) / (self.rows * self.columns) as f64;
            for (k, row) in strip.iter_mut().enumerate() {
                row[column] = F::turn(&scratch[self.down.place(k)], exp.at(turns * k as f64));
            }
        }
        fits
    }

    /// Transforms eight rows, and leaves them transposed: the lanes are then consecutive outputs.
    #[inline(always)]
    fn run_along<S: Simd>(&self, simd: S, rows: &mut [Block], (scratch, room): &mut Scratch<F>) -> bool {
        let width = self.columns / LANES;
        for (column, blocks) in scratch.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            *blocks = Block::transpose(simd, std::array::from_fn(|row| rows[row * width + column]));
        }
        let fits = self.along.run(simd, scratch, room);
        for (k, block) in rows.iter_mut().enumerate() {
            *block = scratch[self.along.place(k)];
        }
        fits
    }
}
