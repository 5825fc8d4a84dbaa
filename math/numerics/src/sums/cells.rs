//! Which terms of an ascending list lie in each cell, and their layers.
//!
//! Cells end at random, so nothing here branches on that.

use crate::simd::*;

/// Where each cell's terms start in the list, and where the last one's end.
pub struct Cells(Vec<u32>);

/// The same for the cells of one tile.
#[derive(Clone, Copy)]
pub struct TileCells<'a>(&'a [u32; LANES + 1]);

impl Cells {
    /// So many empty ones.
    pub fn new(count: usize) -> Self {
        Self(vec![0; count + 1])
    }

    /// Takes each term's distance from the first cell's start, in units of 2⁻³² cells. Then comes [`Self::finish`].
    #[inline(always)]
    pub fn counter(&mut self) -> impl FnMut(u64) {
        let (ends, mut last, mut count) = (&mut self.0[1..], 0, 0u32);
        move |distance| {
            let cell = (distance >> 32) as usize;
            assert!(
                distance >= last && cell < ends.len(),
                "frequencies must not decrease, or leave the range"
            );
            (last, count) = (distance, count + 1);
            ends[cell] = count;
        }
    }

    /// An empty cell ends where the one before it does.
    pub fn finish(mut self) -> Self {
        let mut last = 0;
        for end in &mut self.0 {
            last = last.max(*end);
            *end = last;
        }
        self
    }

    #[inline(always)]
    pub fn tiles(&self) -> impl Iterator<Item = TileCells<'_>> {
        (0..self.0.len() / LANES)
            .map(|i| TileCells(self.0[i * LANES..].first_chunk().expect("tiles are whole")))
    }
}

impl TileCells<'_> {
    #[inline(always)]
    pub fn terms(self) -> u32 {
        self.0[LANES] - self.0[0]
    }

    #[inline(always)]
    fn counts(self) -> [u32; LANES] {
        std::array::from_fn(|i| self.0[i + 1].wrapping_sub(self.0[i]))
    }

    /// The most terms in a cell.
    #[inline(always)]
    pub fn depth(self) -> usize {
        self.counts().into_iter().fold(0, u32::max) as usize
    }

    /// The eight layers from `first` on, from a list that has a number for each term, and eight more.
    #[inline(always)]
    pub fn stack<S: Simd>(self, simd: S, first: usize, list: &[f32], gap: f32) -> [[f32; LANES]; LANES] {
        let (mut rows, mut layers) = ([list; LANES], [[0.0; LANES]; LANES]);
        for (row, &start) in rows.iter_mut().zip(self.0) {
            *row = &list[(start as usize + first).min(list.len() - LANES)..][..LANES];
        }
        let (counts, gap) = (u32x8::load_array(simd, self.counts()), f32x8::splat(simd, gap));
        for (i, column) in f32x8::columns(simd, &rows, 0).into_iter().enumerate() {
            layers[i] = counts.simd_gt((first + i) as u32).select(column, gap).to_array();
        }
        layers
    }
}
