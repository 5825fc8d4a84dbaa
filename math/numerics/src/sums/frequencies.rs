//! The frequencies of a long sum, packed for SIMD in about five bytes each.
//!
//! The axis is cut into *cells* 4 wide, and eight neighbouring cells form a *tile*. A tile is a stack of
//! layers: each holds one frequency from every cell that has one left, as an offset from its centre.
//! Amplitudes lie in layers of their own, and triple the bytes.

use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use fearless_simd::mask32x16;
use memmap2::MmapMut;

use crate::memory_pool;
use crate::simd::*;
use crate::sums::amplitudes::{Amplitudes, Sizes, TileSizes};
use crate::sums::cells::Cells;

/// The width of a cell.
pub const CELL: u64 = 4;
/// The width of a tile. Ranges of frequencies start and end on its multiples.
pub const TILE: u64 = CELL * LANES as u64;
/// Fractional bits of a frequency. Packing moves it by at most one such unit, and never out of its cell.
pub const FREQUENCY_BITS: u32 = 30;
/// The most frequencies in a cell.
pub(crate) const MOST_LAYERS: usize = 128;
const ABSENT: i32 = i32::MIN;

/// One frequency from each of a tile's cells, or a gap.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Layer([i32; LANES]);

impl Layer {
    /// The offsets in units of 2⁻³¹ half cells, and which of them are gaps.
    #[inline(always)]
    pub fn offsets<S: Simd>(&self, simd: S) -> (i64x8<S>, mask64x8<S>) {
        let (low, high) = simd.widen_i32x8(i32x8::load_array(simd, self.0));
        let offsets = low.combine(high);
        (offsets, offsets.simd_eq(i64::from(ABSENT)))
    }

    /// Those of two layers in half cells, each within 2⁻²⁵.
    #[inline(always)]
    pub fn singles<S: Simd>(simd: S, pair: [&Self; 2]) -> (f32x16<S>, mask32x16<S>) {
        let offsets = i32x8::load_array(simd, pair[0].0).combine(i32x8::load_array(simd, pair[1].0));
        (offsets.to_float::<f32x16<S>>() * (1.0 / (1u32 << 31) as f32), offsets.simd_eq(ABSENT))
    }
}

/// The bits of a frequency's entry in a layer, as a single, since only those can be transposed.
#[inline(always)]
fn offset(distance: u64) -> f32 {
    f32::from_bits((distance as i32 ^ ABSENT).max(ABSENT + 1).cast_unsigned())
}

/// The frequencies in one range.
pub struct Run {
    range: Range<u64>,
    /// The amplitudes if there are any, and then `layers`, `starts` and `sizes`.
    pages: MmapMut,
    /// The bytes of the layers.
    layers: Range<usize>,
    /// The bytes that say where each tile's layers start, and where the last one's end.
    starts: Range<usize>,
    /// The bytes that say how large each tile's amplitudes are.
    sizes: Range<usize>,
    has_amplitudes: bool,
    /// The most layers in a tile.
    depth: usize,
}

impl Run {
    /// Packs ascending frequencies given by their distances from the range's start, rounded down to
    /// [`FREQUENCY_BITS`]. Panics if one lies outside the range, or more than 128 share a cell.
    pub fn new(range: Range<u64>, distances: impl Iterator<Item = u64>) -> Self {
        let mut cells = Self::cells(&range);
        let (mut offsets, mut count) = (Vec::with_capacity(distances.size_hint().0 + LANES), cells.counter());
        offsets.extend(distances.map(move |distance| {
            count(distance);
            offset(distance)
        }));
        Self::pack(range, cells, offsets, None)
    }

    /// The same for terms that each have a complex factor of their own, given by its real and imaginary part. Also
    /// panics if one is not a number, or exceeds 2⁴⁰ in size.
    pub fn with_amplitudes(range: Range<u64>, terms: impl Iterator<Item = (u64, [f32; 2])>) -> Self {
        let (mut cells, list) = (Self::cells(&range), || Vec::with_capacity(terms.size_hint().0 + LANES));
        let (mut lists, mut count) = ((list(), list(), list()), cells.counter());
        lists.extend(terms.map(move |(distance, [re, im])| {
            count(distance);
            (offset(distance), re, im)
        }));
        Self::pack(range, cells, lists.0, Some([lists.1, lists.2]))
    }

    fn cells(range: &Range<u64>) -> Cells {
        assert!(range.start.is_multiple_of(TILE) && range.end.is_multiple_of(TILE));
        Cells::new(((range.end - range.start) / CELL) as usize)
    }

    fn pack(
        range: Range<u64>,
        cells: Cells,
        mut offsets: Vec<f32>,
        mut parts: Option<[Vec<f32>; 2]>,
    ) -> Self {
        parts.iter_mut().flatten().chain([&mut offsets]).for_each(|list| list.extend([0.0; LANES]));
        let (cells, mut starts, mut depth) = (cells.finish(), vec![0u32], 0);
        starts.extend(cells.tiles().scan(0, |end, tile| {
            (*end, depth) = (*end + tile.depth(), tile.depth().max(depth));
            Some(u32::try_from(*end).expect("a run is short"))
        }));
        assert!(depth <= MOST_LAYERS, "too many frequencies share a cell");

        // Layers are written eight at a time, and the next tile overwrites those that were too many.
        let (tiles, room) = (starts.len() - 1, starts[starts.len() - 1] as usize + LANES);
        let (has_amplitudes, mut end) = (parts.is_some(), 0);
        let [of_amplitudes, of_sizes] = [room * size_of::<Amplitudes>(), tiles * size_of::<TileSizes>()]
            .map(|bytes| if has_amplitudes { bytes } else { 0 });
        let places =
            [of_amplitudes, room * size_of::<Layer>(), size_of_val(&starts[..]), of_sizes].map(|bytes| {
                end += bytes;
                end - bytes..end
            });
        let mut pages = memory_pool::take(end);
        let [amplitudes, layers, tile_starts, sizes] =
            pages.get_disjoint_mut(places.clone()).expect("the parts follow one another");
        tile_starts.copy_from_slice(cast_slice(&starts));
        let (amplitudes, layers, sizes): (&mut [Amplitudes], &mut [Layer], &mut [TileSizes]) =
            (cast_slice_mut(amplitudes), cast_slice_mut(layers), cast_slice_mut(sizes));
        crate::vectorize!(simd => for (i, (tile, ends)) in cells.tiles().zip(starts.windows(2)).enumerate() {
            let own = ends[0] as usize..ends[1] as usize;
            for at in own.clone().step_by(LANES) {
                let stack = tile.stack(simd, at - own.start, &offsets, f32::from_bits(ABSENT.cast_unsigned()));
                layers[at..][..LANES].copy_from_slice(cast_slice(&stack));
                if let Some([re, im]) = &parts {
                    let (re, im) = (tile.stack(simd, at - own.start, re, 0.0), tile.stack(simd, at - own.start, im, 0.0));
                    for (j, layer) in amplitudes[at..][..LANES].iter_mut().enumerate() {
                        *layer = Amplitudes([re[j], im[j]]);
                    }
                }
            }
            if has_amplitudes {
                sizes[i] = TileSizes::new(simd, &amplitudes[own], tile.terms());
            }
        });
        let [_, layers, starts, sizes] = places;
        Self { range, pages, layers, starts, sizes, has_amplitudes, depth }
    }

    /// What it was made with.
    pub fn range(&self) -> &Range<u64> {
        &self.range
    }

    #[inline(always)]
    fn amplitudes(&self) -> &[Amplitudes] {
        cast_slice(&self.pages[..self.layers.start])
    }
}

/// Runs that follow one another.
#[derive(Default)]
pub struct Frequencies(Vec<Run>);

impl Frequencies {
    /// Adds a run, which must start where the last one ends. Either all runs have amplitudes, or none has.
    pub fn push(&mut self, run: Run) {
        assert!(self.0.last().is_none_or(|last| last.range.end == run.range.start));
        assert!(
            self.0.is_empty() || self.has_amplitudes() == run.has_amplitudes,
            "only some runs have amplitudes"
        );
        self.0.push(run);
    }

    pub(crate) fn has_amplitudes(&self) -> bool {
        self.0.first().is_some_and(|run| run.has_amplitudes)
    }

    /// The most frequencies in a cell.
    pub(crate) fn depth(&self) -> usize {
        self.0.iter().map(|run| run.depth).max().unwrap_or(0)
    }

    pub(crate) fn covers(&self, range: &Range<u64>) -> bool {
        let ends = self.0.first().zip(self.0.last());
        ends.is_some_and(|(first, last)| first.range.start <= range.start && range.end <= last.range.end)
    }

    /// The tiles in a range whose ends are multiples of [`TILE`], as one strip for each run.
    pub(crate) fn strips(&self, range: Range<u64>) -> impl Iterator<Item = Strip<'_>> {
        let runs = &self.0[self.0.partition_point(|run| run.range.end <= range.start)..];
        runs.iter().take_while(move |run| run.range.start < range.end).map(move |run| {
            let (start, end) = (run.range.start.max(range.start), run.range.end.min(range.end));
            let index = |frequency: u64| ((frequency - run.range.start) / TILE) as usize;
            let starts: &[u32] = cast_slice(&run.pages[run.starts.clone()]);
            Strip {
                start,
                starts: &starts[index(start)..=index(end)],
                run: cast_slice(&run.pages[run.layers.clone()]),
                owner: run,
            }
        })
    }
}

impl Drop for Frequencies {
    fn drop(&mut self) {
        memory_pool::give_back(self.0.drain(..).map(|run| run.pages));
    }
}

/// Neighbouring tiles, whose layers follow one another in memory.
#[derive(Clone, Copy)]
pub(crate) struct Strip<'a> {
    start: u64,
    /// Where in the run each tile's layers start, and where the last one's end.
    starts: &'a [u32],
    run: &'a [Layer],
    /// Amplitudes are looked up on demand, so that they cost a sum without them nothing.
    owner: &'a Run,
}

impl<'a> Strip<'a> {
    /// In tiles.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Splits off its first tiles, but at most `most`.
    #[inline(always)]
    pub fn take(&mut self, most: usize) -> Self {
        let len = most.min(self.len());
        let first = Self { starts: &self.starts[..=len], ..*self };
        (self.start, self.starts) = (self.start + len as u64 * TILE, &self.starts[len..]);
        first
    }

    /// Those of all its tiles.
    #[inline(always)]
    pub fn layers(&self) -> &'a [Layer] {
        &self.run[self.starts[0] as usize..self.starts[self.len()] as usize]
    }

    /// Those of its layers. Panics if the run has none.
    #[inline(always)]
    pub fn amplitudes(&self) -> &'a [Amplitudes] {
        &self.owner.amplitudes()[self.starts[0] as usize..self.starts[self.len()] as usize]
    }

    #[inline(always)]
    pub fn tiles(self) -> impl Iterator<Item = Tile<'a>> {
        self.starts.windows(2).enumerate().map(move |(i, ends)| Tile {
            start: self.start + i as u64 * TILE,
            layers: &self.run[ends[0] as usize..ends[1] as usize],
            first: ends[0] as usize,
            owner: self.owner,
        })
    }
}

pub(crate) struct Tile<'a> {
    pub start: u64,
    pub layers: &'a [Layer],
    /// Where in the run they start.
    first: usize,
    owner: &'a Run,
}

impl Tile<'_> {
    /// Those of its layers. Panics if the run has none.
    #[inline(always)]
    pub fn amplitudes(&self) -> &[Amplitudes] {
        &self.owner.amplitudes()[self.first..][..self.layers.len()]
    }

    /// Upper bounds for them.
    #[inline(always)]
    pub fn sizes(&self) -> Sizes {
        let sizes: &[TileSizes] = cast_slice(&self.owner.pages[self.owner.sizes.clone()]);
        sizes[((self.start - self.owner.range.start) / TILE) as usize].get()
    }

    /// The cells' centres, in half cells.
    #[inline(always)]
    pub fn centres<S: Simd>(&self, simd: S) -> i64x8<S> {
        i64x8::load_array(simd, [1, 3, 5, 7, 9, 11, 13, 15]) + (self.start / (CELL / 2)) as i64
    }
}

/// The coefficient of a sum's term, as a function of its frequency.
pub trait Weight: Sync {
    /// Whether all imaginary parts are 0.
    const IS_REAL: bool = false;

    /// The coefficients, for frequencies that are rounded to doubles. Mark it `#[inline(always)]`.
    fn at<S: Simd>(&self, frequency: f64x8<S>) -> Complex<f64x8<S>>;

    /// A bound on their moduli from `frequency` on. It sets the scale, and is checked, not believed.
    fn ceiling(&self, frequency: f64) -> f64;
}

/// The weight 1, short by [`Self::ERROR`] so that it stays below a power of two.
pub struct Unit;

impl Unit {
    /// 1 less the weight.
    pub const ERROR: f64 = 1.0 / (1u64 << 40) as f64;
}

impl Weight for Unit {
    const IS_REAL: bool = true;

    #[inline(always)]
    fn at<S: Simd>(&self, frequency: f64x8<S>) -> Complex<f64x8<S>> {
        Complex::splat(frequency.simd, 1.0 - Self::ERROR, 0.0)
    }

    #[inline(always)]
    fn ceiling(&self, _: f64) -> f64 {
        1.0 - Self::ERROR
    }
}
