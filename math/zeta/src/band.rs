//! A band of any width, streamed as segments that threads work on side by side.

use std::ops::Range;

use psibound_numerics::{LowFrequencyNufft, TILE};
use rayon::prelude::*;

use crate::block::{Search, Stretch};
use crate::segment::Generator;
use crate::turing::MARGIN;
use crate::{Height, Segment, Zero, ZeroFiles, ZetaError, files, first_zeros};

/// Below here, the corrections bend too much for a coarse search.
#[doc(hidden)]
pub const COARSE_FROM: u64 = 1 << 22;

/// N(`t`), the number of zeros with 0 < γ ≤ `t`, proved by Turing's method from the zeros next to `t`. Unlike
/// the count of a [`Band`], it does not show that they lie on the critical line.
pub fn count_up_to(t: Height) -> Result<u64, ZetaError> {
    Ok(Band::new(t, t)?.generator().segment(t, t)?.below)
}

/// The heights `from` < γ ≤ `to`.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    from: Height,
    to: Height,
    memory: u64,
    is_coarse: bool,
}

impl Band {
    /// The band, if it lies within the generator's range.
    pub fn new(from: Height, to: Height) -> Result<Self, ZetaError> {
        if from.max(to) > Height::MOST {
            return Err(ZetaError::TooHigh(from.max(to)));
        }
        if to < from {
            Err(ZetaError::Order { from, to })
        } else {
            Ok(Self { from, to, memory: u64::MAX, is_coarse: false })
        }
    }

    /// Uses no more threads than fit into `bytes`, but at least one.
    #[must_use]
    pub fn within_memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Settles for radii of a few 10⁻⁷, which takes less than half the time.
    #[doc(hidden)]
    #[must_use]
    pub fn coarse(self) -> Self {
        Self { is_coarse: true, ..self }
    }

    fn search(&self, from: Height) -> Search {
        if self.is_coarse && from >= Height::new(COARSE_FROM) { Search::Coarse } else { Search::Fine }
    }

    fn top(&self) -> Stretch {
        Stretch::above(Height::new(self.to.whole().max(first_zeros::END) + MARGIN + 1), self.search(self.to))
    }

    /// The bytes that each thread needs.
    pub fn memory_per_thread(&self) -> u64 {
        let top = self.top();
        // A block has a zero for every four samples, and some 12 bytes for each sample.
        let zeros = blocks_per_segment(&top) * top.reach() / 2;
        // A coarse search keeps sums of all sizes, for every fourth sample.
        let sums = if self.search(self.to) == Search::Coarse {
            LowFrequencyNufft::SPARSE_BYTES / 2
        } else {
            LowFrequencyNufft::BYTES
        };
        (zeros * size_of::<Zero>() + top.reach() * (sums + 24) + top.terms() * 48) as u64
    }

    /// Applies `map` to each segment, on the current `rayon` pool, and yields the results in order. The
    /// segments tile the band and their indices chain; their inner borders are multiples of 32. The
    /// zeros do not depend on the threads or the instruction set. After an error nothing follows.
    pub fn segments<T: Send>(
        self,
        map: impl Fn(Segment) -> T + Sync,
    ) -> impl Iterator<Item = Result<T, ZetaError>> {
        let (generator, mut ranges) = (self.generator(), self.ranges());
        let batch = if self.threads() < rayon::current_num_threads() { 1 } else { 8 } * self.threads();
        let batches = std::iter::from_fn(move || {
            let ranges: Vec<_> = ranges.by_ref().take(batch).collect();
            let results = ranges
                .par_iter()
                .with_max_len(1)
                .map(|&(from, to)| generator.segment_by(self.search(from), from, to));
            (!ranges.is_empty()).then(|| results.map(|segment| Ok(link(segment?, &map))).collect::<Vec<_>>())
        });
        chain(batches.flatten())
    }

    /// Like [`Self::segments`], but the heights that `files` cover are read from them. Those segments say
    /// what was checked of them.
    pub fn segments_from<T: Send>(
        self,
        files: Option<&ZeroFiles>,
        map: &(impl Fn(Segment) -> T + Sync),
    ) -> impl Iterator<Item = Result<T, ZetaError>> {
        let clamp = |height: u64| Height::new(height).clamp(self.from, self.to);
        let (from, to) =
            files.map_or((self.to, self.to), |files| (clamp(files.from), clamp(files.to.max(files.from))));
        let part = move |from, to| (from < to).then_some(Self { from, to, ..self });
        let linked = move |segment| link(segment, map);
        let generated =
            move |band: Option<Self>| band.into_iter().flat_map(move |band| band.segments(linked));
        let read = part(from, to)
            .zip(files)
            .into_iter()
            .flat_map(move |(band, files)| files::segments(Self { is_coarse: false, ..band }, files, linked));
        chain(generated(part(self.from, from)).chain(read).chain(generated(part(to, self.to))))
    }

    pub(crate) fn ends(&self) -> (Height, Height) {
        (self.from, self.to)
    }

    pub(crate) fn generator(&self) -> Generator {
        Generator::new(self.top().terms())
    }

    /// How many segments may be under way at once.
    pub(crate) fn threads(&self) -> usize {
        (self.memory / self.memory_per_thread()).clamp(1, rayon::current_num_threads() as u64) as usize
    }

    /// The ends of its segments.
    pub(crate) fn ranges(self) -> impl Iterator<Item = (Height, Height)> {
        let after = move |from: Height| (from, segment_end(from, self.search(from)).min(self.to));
        std::iter::successors(Some(after(self.from)), move |&(_, to)| (to < self.to).then(|| after(to)))
    }
}

/// A mapped segment, with its lower end and N at both ends.
type Link<T> = (Height, Range<u64>, T);

fn link<T>(segment: Segment, map: impl Fn(Segment) -> T) -> Link<T> {
    (segment.from, segment.below..segment.below + segment.zeros.len() as u64, map(segment))
}

/// Checks that each segment's count starts where the last one's ends, and stops after an error.
fn chain<T>(
    mut links: impl Iterator<Item = Result<Link<T>, ZetaError>>,
) -> impl Iterator<Item = Result<T, ZetaError>> {
    let (mut counted, mut failed) = (None, false);
    std::iter::from_fn(move || {
        let result = if failed { None } else { links.next() }?.and_then(|(height, indices, mapped)| {
            match counted.replace(indices.end) {
                Some(first) if first != indices.start => {
                    Err(ZetaError::Chain { height, first, second: indices.start })
                }
                _ => Ok(mapped),
            }
        });
        failed = result.is_err();
        Some(result)
    })
}

/// Enough for about 2¹⁷ zeros, beside which Turing's method costs nothing.
fn blocks_per_segment(stretch: &Stretch) -> usize {
    ((1 << 18) / stretch.reach()).max(1)
}

/// The end of a segment that, with its margins, fills its blocks.
fn segment_end(from: Height, search: Search) -> Height {
    // Steps shrink with the height, so the lowest segments are measured where they end.
    let stretch = Stretch::above(Height::new(from.whole() + (1 << 17)), search);
    let length = Height(stretch.span().0 * blocks_per_segment(&stretch) as u128).whole() - 2 * MARGIN - 1;
    Height::new((from.whole() + length) / TILE * TILE)
}
