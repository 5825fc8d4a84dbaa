//! A band of any width, streamed as segments that threads work on side by side.

use std::f64::consts::TAU;

use psibound_numerics::{NarrowSum, TILE};
use rayon::prelude::*;

use crate::block::Stretch;
use crate::logs::Logs;
use crate::turing::MARGIN;
use crate::{Height, Segment, Zero, ZetaError, low};

/// About N(t): the smooth part of the count, which is off by a few at most. It proves nothing.
pub fn expected_count(t: f64) -> f64 {
    let turns = (t / TAU).max(1.0);
    (turns * (turns.ln() - 1.0) + 0.875).max(0.0)
}

/// The heights `from` < γ ≤ `to`.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    from: Height,
    to: Height,
    memory: u64,
}

impl Band {
    /// The band, if it lies within the generator's range.
    pub fn new(from: Height, to: Height) -> Result<Self, ZetaError> {
        if from.max(to) > Height::MOST {
            return Err(ZetaError::TooHigh(from.max(to)));
        }
        if to < from { Err(ZetaError::Order { from, to }) } else { Ok(Self { from, to, memory: u64::MAX }) }
    }

    /// Uses no more threads than fit into `bytes`, but at least one.
    #[must_use]
    pub fn within_memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    fn top(&self) -> Stretch {
        Stretch::above(Height::new(self.to.whole().max(low::END) + MARGIN + 1), false)
    }

    /// The bytes that each thread needs.
    pub fn memory_per_thread(&self) -> u64 {
        let top = self.top();
        // A block has a zero for every four samples, and some 12 bytes for each sample.
        let zeros = blocks_per_segment(&top) * top.reach() / 2;
        (zeros * size_of::<Zero>() + top.reach() * (NarrowSum::BYTES + 24) + top.terms() * 48) as u64
    }

    /// Applies `map` to each segment, on the current `rayon` pool, and yields the results in order. The
    /// segments tile the band and their indices chain; their inner borders are multiples of 32. The
    /// zeros do not depend on the threads or the instruction set. After an error nothing follows.
    pub fn segments<T: Send>(
        self,
        map: impl Fn(Segment) -> T + Sync,
    ) -> impl Iterator<Item = Result<T, ZetaError>> {
        let logs = Logs::new(self.top().terms());
        let (threads, room) = (rayon::current_num_threads(), (self.memory / self.memory_per_thread()).max(1));
        let batch = if room < threads as u64 { room as usize } else { 8 * threads };
        let after = move |from: Height| (from, segment_end(from).min(self.to));
        let mut ranges =
            std::iter::successors(Some(after(self.from)), move |&(_, to)| (to < self.to).then(|| after(to)));

        let batches = std::iter::from_fn(move || {
            let ranges: Vec<_> = ranges.by_ref().take(batch).collect();
            let results = ranges.par_iter().with_max_len(1).map(|&(from, to)| {
                let segment = Segment::new(&logs, from, to)?;
                Ok((from, segment.below..segment.below + segment.zeros.len() as u64, map(segment)))
            });
            (!ranges.is_empty()).then(|| results.collect::<Vec<_>>())
        });
        let mut counted = None;
        let chained = batches.flatten().map(move |result| {
            let (height, indices, mapped) = result?;
            match counted.replace(indices.end) {
                Some(first) if first != indices.start => {
                    Err(ZetaError::Chain { height, first, second: indices.start })
                }
                _ => Ok(mapped),
            }
        });
        chained.scan(false, |failed, result| (!std::mem::replace(failed, result.is_err())).then_some(result))
    }
}

/// Enough for about 2¹⁷ zeros, beside which Turing's method costs nothing.
fn blocks_per_segment(stretch: &Stretch) -> usize {
    ((1 << 18) / stretch.reach()).max(1)
}

/// The end of a segment that, with its margins, fills its blocks.
fn segment_end(from: Height) -> Height {
    // Steps shrink with the height, so the lowest segments are measured where they end.
    let stretch = Stretch::above(Height::new(from.whole() + (1 << 17)), false);
    let length = Height(stretch.span().0 * blocks_per_segment(&stretch) as u128).whole() - 2 * MARGIN - 1;
    Height::new((from.whole() + length) / TILE * TILE)
}
