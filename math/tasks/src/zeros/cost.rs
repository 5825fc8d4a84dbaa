//! Predicted time and memory of a band's zeros. The rates are those of one Zen 5 core with AVX-512.

use std::f64::consts::TAU;
use std::ops::Range;

use psibound_numerics::{Character, keep_grid};
use psibound_proof::{Family, MOST_HEIGHT, ZeroFiles};
use psibound_zeros::{coarse_from, expected_count_of};

use super::source::ZeroSource;

/// The program itself, and its threads' stacks.
const BASE_MEMORY: u64 = 20 << 20;
/// The most that the allocator holds back of what the generator has freed.
const SLACK: u64 = 16 << 20;
/// A grid of more bytes than this outgrows the cache.
const CACHE: f64 = (32 << 20) as f64;

/// Core-seconds for a zero, with its packing and the check from the arithmetic.
pub fn of_a_zero(family: Family, is_coarse: bool) -> f64 {
    let [fine, coarse] = if family.has_residues() { [120e-9, 33e-9] } else { [58e-9, 23e-9] };
    if is_coarse { coarse } else { fine }
}

/// About how many zeros ζ has between two heights.
pub fn count_between(from: u64, to: u64) -> f64 {
    count_of(Character::TRIVIAL, &(from..to))
}

pub fn count_of(character: Character, heights: &Range<u64>) -> f64 {
    expected_count_of(character, heights.end as f64) - expected_count_of(character, heights.start as f64)
}

/// The bytes of a band's zeros. A tile is as deep as its fullest cell.
pub fn packed_bytes(&Range { start: from, end: to }: &Range<u64>, source: ZeroSource) -> u64 {
    let (of_zero, of_unit) = if source.family.has_residues() { (12.0, 4.75) } else { (4.0, 1.5) };
    (of_zero * count_of(source.character, &(from..to)) + of_unit * ((to - from) * source.scale) as f64) as u64
}

/// The bytes that stay in use while a band's zeros are found.
fn held(heights: &Range<u64>, source: ZeroSource) -> u64 {
    let packed = packed_bytes(heights, source);
    BASE_MEMORY + packed + SLACK.min(packed / 2)
}

fn per_thread(heights: &Range<u64>, source: ZeroSource) -> u64 {
    // A band beyond the generator's range fails when it is run.
    source.band(&(0..heights.end.min(MOST_HEIGHT))).map_or(0, |band| band.memory_per_thread())
}

/// The bytes that a band needs on one thread, beside its grid. More threads use the grid's room before it exists.
pub fn beside_grid(heights: &Range<u64>, source: ZeroSource) -> u64 {
    held(heights, source) + per_thread(heights, source)
}

/// Gives the generator's threads their share of `memory`. The last task's grid is kept if it has the size
/// of this one's and leaves room for them all.
pub fn make_room<'a>(memory: u64, heights: &Range<u64>, grid: u64, source: ZeroSource<'a>) -> ZeroSource<'a> {
    let room = memory.saturating_sub(held(heights, source));
    let wanted = per_thread(heights, source) * rayon::current_num_threads() as u64;
    let kept = if room >= grid + wanted { grid } else { 0 };
    keep_grid(kept);
    ZeroSource { memory: room - kept, ..source }
}

/// Core-seconds for a band's zeros, if all but those in `files` take `each` in the cache. A zero costs more once
/// the generator's FFT, whose length follows √t, outgrows it.
pub fn of_zeros(character: Character, heights: &Range<u64>, files: Option<&ZeroFiles>, each: f64) -> f64 {
    let terms = (heights.end as f64 * f64::from(character.modulus()) / TAU).sqrt();
    let octaves = (terms / 8192.0).log2().max(0.0);
    let each = each * (1.0 + 0.012 * octaves * octaves) * if character.is_trivial() { 1.0 } else { 1.15 };
    // The lowest zeros take longer.
    let low = coarse_from(character).clamp(heights.start, heights.end);
    let start = 0.005 + 3e-7 * terms + 28e-9 * count_of(character, &(heights.start..low));
    let read = files.map_or(0.0, |files| count_between(files.from, files.to));
    start + (count_of(character, heights) - read) * each + read * 40e-9
}

/// The work in the FFT of a grid of so many bytes, and in the scan of its samples.
pub fn steps_of_grid(bytes: u64) -> f64 {
    let bytes = bytes as f64;
    bytes * (bytes / 16.0).log2() * (1.0 + 0.45 * (bytes / CACHE).log2().clamp(0.0, 3.0))
}
