//! A coarse search of a segment, which keeps eight bytes for a zero. Whatever is in doubt, it leaves to a fine one.

use std::ops::Range;

use psibound_numerics::simd::*;
use psibound_numerics::{Bound, vectorize};

use crate::block::{Block, POSITION_BITS};
use crate::function::Function;
use crate::residues::{Sums, lanes};
use crate::roots::{self, SET_BITS, Sink};
use crate::segment::Generator;
use crate::slopes::Slopes;
use crate::stretch::Search;
use crate::{Distances, Height, Zero, expected_count_of, height, turing};

/// Fractional bits of an interval's ends, which are counted from the segment's start and rounded outward.
const BITS: u32 = 36;
const SHIFT: u32 = height::BITS - BITS;
/// A residue is taken at its zero's value, which fewer bits would move by more than a radius.
const LEAST_BITS: u32 = 24;
/// Residues whose errors add up to a greater share of their sizes are worth a fine search.
const MOST_SHARE: f64 = 1e-3;
/// Groups of eight zeros whose residues are found together.
const GROUPS: usize = 8;

/// The zeros between two whole heights, with `bits` fractional bits, if Turing's method confirms their count and
/// the residues, if they are asked for, are good enough.
pub fn search(
    generator: &Generator,
    from: Height,
    to: Height,
    bits: u32,
    has_residues: bool,
) -> Option<Distances> {
    if has_residues && bits < LEAST_BITS {
        return None;
    }
    let (character, origin) = (generator.function.character(), generator.origin().ok()?);
    let (mut tally, margin) = (Tally::new(from, to, bits), Height::new(turing::margin(character)).0);
    let [before, after] = [from, to].map(|end| expected_count_of(character, end.approximate()));
    tally.values.reserve((after - before) as usize + 64);
    let mut sums = has_residues.then(|| Sums::new(tally.values.capacity()));
    tally.widths = has_residues.then(|| Vec::with_capacity(tally.values.capacity()));
    generator.each_block(Height(from.0 - margin), Height(to.0 + margin), Search::Coarse, |block, heights| {
        tally.enter(block, heights);
        roots::find_coarsely(block, &mut tally);
        if let Some(sums) = &mut sums {
            tally.add_residues(&Slopes::new(block), sums);
        }
    });
    let residues = sums.map(Sums::finish);
    let is_sure =
        residues.as_ref().is_none_or(|residues| residues.errors[0] < residues.sizes[0] * MOST_SHARE);
    tally
        .finish(&generator.function, origin, to)
        .filter(|_| is_sure)
        .map(|found| Distances { residues, ..found })
}

struct Tally {
    from: Height,
    length: i64,
    /// The bits of an end that a value lacks.
    dropped: u32,
    /// The middle of the block's first cell, the width of a cell, and that of a step of u.
    first_middle: i64,
    cell: i64,
    step: f64,
    /// An interval counts if it lies between these. So it lies in its block, and above the one before it.
    floor: i64,
    ceiling: i64,
    /// The segment's zeros, and the sum of their intervals' lengths.
    values: Vec<u64>,
    lengths: i64,
    /// Each of those lengths, for the zeros that still lack their residues.
    widths: Option<Vec<u64>>,
    /// Those below and above it.
    outside: [Vec<Zero>; 2],
}

impl Tally {
    fn new(from: Height, to: Height, bits: u32) -> Self {
        assert!(from == Height::new(from.whole()) && to == Height::new(to.whole()) && bits <= BITS);
        Self {
            from,
            length: i64::try_from((to.0 - from.0) >> SHIFT).expect("a segment is short"),
            dropped: BITS - bits,
            first_middle: 0,
            cell: 0,
            step: 0.0,
            floor: i64::MIN,
            ceiling: i64::MIN,
            values: Vec::new(),
            lengths: 0,
            widths: None,
            outside: Default::default(),
        }
    }

    /// Rounded down.
    fn end(&self, height: Height) -> i64 {
        ((height.0.cast_signed() - self.from.0.cast_signed()) >> SHIFT) as i64
    }

    /// The block's cells have their middles at multiples of 2⁻²¹, so those are exact.
    fn enter(&mut self, block: &Block, heights: Range<Height>) {
        self.first_middle = self.end(block.height(1 << (POSITION_BITS - 1)));
        self.cell = self.end(block.height(1 << POSITION_BITS)) - self.end(block.height(0));
        self.step = self.cell as f64 / (1u64 << POSITION_BITS) as f64;
        (self.floor, self.ceiling) = (self.floor.max(self.end(heights.start) + 1), self.end(heights.end));
    }

    #[inline(always)]
    fn note(&mut self, lo: i64, hi: i64) {
        if lo < self.floor || hi > self.ceiling {
            return;
        }
        self.floor = hi;
        if 0 <= lo && hi <= self.length {
            self.values.push((lo + hi) as u64 >> (self.dropped + 1));
            self.lengths += hi - lo;
            if let Some(widths) = &mut self.widths {
                widths.push((hi - lo) as u64);
            }
        } else {
            self.note_outside(lo, hi);
        }
    }

    #[cold]
    fn note_outside(&mut self, lo: i64, hi: i64) {
        let [lo_height, hi_height] =
            [lo, hi].map(|end| Height(self.from.0.strict_add_signed(i128::from(end) << SHIFT)));
        if hi <= 0 || lo >= self.length {
            self.outside[usize::from(hi > 0)].push(Zero { lo: lo_height, hi: hi_height });
        }
    }

    /// For the zeros of the last block.
    fn add_residues(&mut self, slopes: &Slopes, sums: &mut Sums) {
        const UNIT: f64 = 1.0 / (1u64 << BITS) as f64;
        let (centre, dropped, from) = (self.end(slopes.centre()), self.dropped, self.from.whole() as f64);
        let Some(widths) = &mut self.widths else { return };
        let (values, cut) =
            (&self.values[self.values.len() - widths.len()..], (1u64 << dropped) as f64 * UNIT);
        let centre_height = (centre as f64).mul_add(UNIT, from);
        vectorize!(simd => for (values, widths) in values.chunks(GROUPS * LANES).zip(widths.chunks(GROUPS * LANES)) {
            let [mut offsets, mut radii] = [[f64x8::splat(simd, 0.0); GROUPS]; 2];
            for i in 0..GROUPS {
                // The last zero fills the groups that have none.
                let group = (i * LANES).min(values.len() - 1)..((i + 1) * LANES).min(values.len());
                let offset = |&value: &u64| ((value << dropped) as i64).wrapping_sub(centre) as f64;
                offsets[i] = lanes(simd, &values[group.clone()], offset) * UNIT;
                radii[i] = lanes(simd, &widths[group], |&width| width as i64 as f64).fma(UNIT / 2.0, cut);
            }
            let found = slopes.coarsely(&offsets, &radii);
            for (i, group) in values.chunks(LANES).enumerate() {
                sums.add(group.len(), found[i], radii[i], offsets[i] - radii[i] + centre_height);
            }
        });
        widths.clear();
    }

    fn finish(self, function: &Function, origin: i64, to: Height) -> Option<Distances> {
        let Self { from, values, outside: [lower, upper], .. } = self;
        let below = turing::at_least(function, from, &lower);
        if turing::at_most(function, to, &upper) - below != values.len() as i64 {
            return None;
        }
        let units = Bound::rounded(self.lengths as f64 / 2.0 + (values.len() << self.dropped) as f64, 2);
        let radii = units * Bound::power_of_two(-(BITS as i32));
        let radii = [radii, radii / from.whole() as f64];
        Some(Distances { from, to, below: (below - origin).try_into().ok()?, values, radii, residues: None })
    }
}

impl Sink for Tally {
    fn push(&mut self, zero: Zero) {
        self.note(self.end(zero.lo), self.end(zero.hi) + 1);
    }

    /// The products are below 2³⁷, so each is rounded by less than a unit in all:
    /// docs/mathematics/rounding.md#the-radii.
    #[inline(always)]
    fn ends<S: Simd>(&self, lo: f64x8<S>, hi: f64x8<S>) -> [i64x8<S>; 2] {
        [to_integers(lo * self.step) - 1, to_integers(hi * self.step) + 1]
    }

    #[inline(always)]
    fn push_in(&mut self, _: &Block, cell: u32, lo: i64, hi: i64) {
        let middle = self.first_middle + i64::from(cell) * self.cell;
        self.note(middle + lo, middle + hi);
    }

    /// Declines unless [`Self::note`] would count them all as the segment's. An empty cell's middle stands for its interval.
    #[inline(always)]
    fn push_all<S: Simd>(&mut self, cells: &[u32; LANES], [lo, hi]: [i64x8<S>; 2], bits: u64) -> bool {
        let (simd, zero) = (lo.simd, i64x8::splat(lo.simd, 0));
        let middles = i64x8::load_array(simd, cells.map(i64::from)) * self.cell + self.first_middle;
        let has_zero = mask64x8::from_bitmask(simd, bits);
        let (lo, hi) = (middles + has_zero.select(lo, zero), middles + has_zero.select(hi, zero));
        let (floors, last) = (hi.shift_elements_right::<1>(self.floor.max(0)), hi[LANES - 1]);
        if lo.simd_lt(floors).any_true() || last > self.ceiling.min(self.length) {
            return false;
        }
        (self.floor, self.lengths) = (last, self.lengths + (hi - lo).reduce_sum());
        append(&mut self.values, ((lo + hi).cast_unsigned() >> (self.dropped + 1)).to_array(), bits);
        if let Some(widths) = &mut self.widths {
            append(widths, (hi - lo).cast_unsigned().to_array(), bits);
        }
        true
    }
}

/// Appends the values whose bits are set.
#[inline(always)]
fn append(list: &mut Vec<u64>, values: [u64; LANES], bits: u64) {
    let (first, bits) = (list.len(), bits as u8);
    list.extend(SET_BITS[usize::from(bits)].iter().map(|&lane| values[lane as usize % LANES]));
    list.truncate(first + bits.count_ones() as usize);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_zeros_of_a_fine_search_with_small_radii() {
        let generator = Generator::new(130_000);
        // The second has the border of two stretches in it.
        for start in [1 << 22, 6_270_000, 400_000_000, 100_000_000_000] {
            let (from, to) = (Height::new(start), Height::new(start + 40_000));
            let coarse = search(&generator, from, to, 32, false).unwrap();
            let fine = generator.segment(from, to).unwrap().distances(32);
            assert_eq!((coarse.below, coarse.values.len()), (fine.below, fine.values.len()));
            let apart: u64 = coarse.values.iter().zip(&fine.values).map(|(a, b)| a.abs_diff(*b)).sum();
            let (apart, radii) = (apart as f64 / (1u64 << 32) as f64, coarse.radii[0].get());
            let mean = radii / fine.values.len() as f64;
            assert!(apart < radii && (1e-8..1e-6).contains(&mean), "{start}: {apart} {radii} {mean}");
        }
    }

    #[test]
    fn each_interval_holds_its_zero() {
        let generator = Generator::new(130_000);
        for start in [1 << 22, 100_000_000_000] {
            let (from, to, mut coarse) =
                (Height::new(start), Height::new(start + 10_000), Vec::<Zero>::new());
            generator.each_block(from, to, Search::Coarse, |block, heights| {
                let mut found: Vec<Zero> = Vec::new();
                roots::find_coarsely(block, &mut found);
                coarse.extend(found.iter().filter(|zero| heights.start < zero.lo && zero.hi <= heights.end));
            });
            let fine = generator.segment(from, to).unwrap().zeros;
            assert_eq!(coarse.len(), fine.len());
            assert!(coarse.iter().zip(&fine).all(|(a, b)| a.lo < b.height() && b.height() < a.hi), "{start}");
        }
    }

    #[test]
    fn eight_cells_at_once_count_as_they_do_one_by_one_or_are_declined() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(13), 0);
        let (block, cells) = (Block::default(), [0, 1, 2, 4, 5, 7, 8, 9]);
        for _ in 0..2000 {
            // Intervals can cross the cells' borders, the floor, the ceiling and both ends of the segment.
            let [first_middle, floor, ceiling, length] =
                [0..500, -500..200, 9200..12_000, 9200..12_000].map(|range| random.i64(range));
            let lo: [i64; LANES] = std::array::from_fn(|_| random.i64(-550..400));
            let (hi, bits) = (lo.map(|lo| lo + random.i64(1..300)), u64::from(random.u8(..) | random.u8(..)));
            let [mut all, mut each] = [(); 2].map(|()| {
                let tally = Tally::new(Height::new(5000), Height::new(5001), BITS);
                Tally { first_middle, cell: 1000, floor, ceiling, length, ..tally }
            });
            let lanes = (0..LANES).filter(|lane| bits >> lane & 1 == 1);
            lanes.for_each(|lane| each.push_in(&block, cells[lane], lo[lane], hi[lane]));
            if all.push_all(&cells, [lo, hi].map(|ends| i64x8::load_array(PORTABLE, ends)), bits) {
                assert_eq!((&all.values, all.lengths), (&each.values, each.lengths));
                assert!(all.values.len() == bits.count_ones() as usize && all.floor >= each.floor);
                taken += 1;
            } else {
                assert_eq!((all.values.len(), all.lengths, all.floor), (0, 0, floor));
            }
        }
        assert!((500..1500).contains(&taken), "{taken}");
    }

    #[test]
    fn a_lost_or_doubled_zero_or_one_across_an_end_fails_the_count() {
        let (from, to, margin) = (Height::new(5000), Height::new(5040), Height::new(8).0);
        let all = Generator::new(40).segment(Height(from.0 - margin), Height(to.0 + margin)).unwrap().zeros;
        let count = |zeros: &[Zero]| {
            let mut tally = Tally { ceiling: i64::MAX, ..Tally::new(from, to, 30) };
            zeros.iter().for_each(|&zero| Sink::push(&mut tally, zero));
            tally.finish(&Function::Zeta, 0, to).map(|found| found.below)
        };
        assert_eq!(count(&all), Some(4520));
        let first = all.partition_point(|zero| zero.hi <= from);
        let (mut lost, mut doubled, mut across) = (all.clone(), all.clone(), all.clone());
        lost.remove(first + 9);
        doubled[first + 9] = all[first + 8];
        across[first].lo = Height(from.0 - (1 << 60));
        assert_eq!([lost, doubled, across].map(|zeros| count(&zeros)), [None; 3]);
    }
}
