//! The sieve of Eratosthenes on one segment, with a byte for every 30 numbers.
//!
//! A segment needs nothing from the one before it, so threads take any that they like.

use std::sync::LazyLock;

const RESIDUES: [u64; 8] = [1, 7, 11, 13, 17, 19, 23, 29];
/// Primes below this cross out many bytes, so they work on one cached block at a time.
const SMALL: u64 = 8192;
const BLOCK: usize = 32 << 10;

/// The least primes, whose multiples are cleared by copying patterns, a group at a time.
const PATTERNED: [&[u64]; 16] = [
    &[7, 11, 13],
    &[17, 19, 23],
    &[29, 31],
    &[37, 41],
    &[43, 47],
    &[53, 59],
    &[61, 67],
    &[71, 73],
    &[79, 83],
    &[89, 97],
    &[101, 103],
    &[107, 109],
    &[113, 127],
    &[131, 137],
    &[139, 149],
    &[151, 157],
];

static PATTERNS: LazyLock<[Vec<u8>; 16]> = LazyLock::new(|| {
    PATTERNED.map(|primes| {
        let period = primes.iter().product::<u64>() as usize;
        let mut bytes = vec![u8::MAX; 4096usize.next_multiple_of(period)];
        cross_out(&mut bytes, 0, primes);
        bytes
    })
});

/// How far each bit of a word is from the word's first number.
const OFFSETS: [u8; 64] = {
    let (mut offsets, mut i) = ([0; 64], 0);
    while i < 64 {
        offsets[i] = (30 * (i / 8)) as u8 + RESIDUES[i % 8] as u8;
        i += 1;
    }
    offsets
};

/// For p modulo 30 and each residue r, what the byte of p·r exceeds ⌊p/30⌋·r by, and the mask that clears its bit.
const MARKS: [([u8; 8], [u8; 8]); 30] = {
    let (mut marks, mut i) = ([([0; 8], [0; 8]); 30], 0);
    while i < 30 * 8 {
        let product = i as u64 / 8 * RESIDUES[i % 8];
        (marks[i / 8].0[i % 8], marks[i / 8].1[i % 8]) = ((product / 30) as u8, !bit(product));
        i += 1;
    }
    marks
};

/// The primes among 240 numbers.
#[derive(Clone, Copy)]
pub struct Word {
    pub first: u64,
    bits: u64,
}

impl Word {
    pub const SPAN: u64 = 240;

    #[inline(always)]
    pub fn count(self) -> u64 {
        self.bits.count_ones().into()
    }

    /// The sum of their distances from `first`, a binary digit at a time.
    #[inline(always)]
    pub fn distances(self) -> u64 {
        const DIGITS: [u64; 8] = {
            let (mut digits, mut i) = ([0; 8], 0);
            while i < 8 * 64 {
                digits[i / 64] |= (OFFSETS[i % 64] as u64 >> (i / 64) & 1) << (i % 64);
                i += 1;
            }
            digits
        };
        (0..8).fold(0, |sum, digit| sum + (u64::from((self.bits & DIGITS[digit]).count_ones()) << digit))
    }
}

/// The primes from 7 on that lie in a segment.
pub struct Segment {
    first_byte: u64,
    bytes: Vec<u8>,
}

const fn bit(n: u64) -> u8 {
    // The residues fall into different eighths of 30.
    1 << (n % 30 * 8 / 30)
}

/// All primes up to `limit`.
pub fn primes_to(limit: u64) -> Vec<u64> {
    let mut primes: Vec<u64> = [2, 3, 5].into_iter().filter(|&p| p <= limit).collect();
    if limit >= 7 {
        Segment::new(0, limit + 1, &primes_to(limit.isqrt())).for_each(0, limit + 1, |p| primes.push(p));
    }
    primes
}

impl Segment {
    /// Sieves `from..to`, given the primes up to √`to`.
    #[inline(always)]
    pub fn new(from: u64, to: u64, primes: &[u64]) -> Self {
        let (first_byte, patterned) = (from / 30, PATTERNED.concat());
        let mut bytes = vec![u8::MAX; (to.div_ceil(30) - first_byte).next_multiple_of(8) as usize];
        let primes = &primes[primes.len().min(3 + patterned.len())..];
        let primes = &primes[..primes.partition_point(|&p| p * p < to)];
        let (small, large) = primes.split_at(primes.partition_point(|&p| p < SMALL));
        for (i, block) in bytes.chunks_mut(BLOCK).enumerate() {
            let first_byte = first_byte + (i * BLOCK) as u64;
            for pattern in PATTERNS.iter() {
                apply(block, first_byte, pattern);
            }
            cross_out(block, first_byte, small);
        }
        cross_out(&mut bytes, first_byte, large);
        for &p in patterned.iter().chain(primes).filter(|&p| (from..to).contains(p)) {
            bytes[(p / 30 - first_byte) as usize] |= bit(p);
        }
        if first_byte == 0 {
            bytes[0] &= !bit(1);
        }
        Self { first_byte, bytes }
    }

    /// The words that meet `from..to`, a part of the segment, with only the primes in that part.
    #[inline(always)]
    pub fn words(&self, from: u64, to: u64) -> impl Iterator<Item = Word> {
        let origin = 30 * self.first_byte;
        let below = |n: u64, first: u64| match n.saturating_sub(first) {
            0 => 0,
            Word::SPAN.. => u64::MAX,
            distance => (1 << OFFSETS.partition_point(|&offset| u64::from(offset) < distance)) - 1,
        };
        ((from - origin) / Word::SPAN..(to - origin).div_ceil(Word::SPAN)).map(move |word| {
            let (first, bytes) = (origin + Word::SPAN * word, self.bytes.as_chunks().0[word as usize]);
            Word { first, bits: u64::from_le_bytes(bytes) & below(to, first) & !below(from, first) }
        })
    }

    /// Visits the primes in `from..to`, a part of the segment, in order.
    #[inline(always)]
    pub fn for_each(&self, from: u64, to: u64, mut visit: impl FnMut(u64)) {
        for Word { first, mut bits } in self.words(from, to) {
            while bits != 0 {
                visit(first + u64::from(OFFSETS[bits.trailing_zeros() as usize]));
                bits &= bits - 1;
            }
        }
    }
}

#[inline(always)]
fn apply(mut bytes: &mut [u8], first_byte: u64, pattern: &[u8]) {
    let mut part = &pattern[(first_byte % pattern.len() as u64) as usize..];
    while !bytes.is_empty() {
        let (now, later) = bytes.split_at_mut(part.len().min(bytes.len()));
        for (byte, mask) in now.iter_mut().zip(part) {
            *byte &= mask;
        }
        (bytes, part) = (later, pattern);
    }
}

/// Clears all multiples of the primes, themselves included. Each leaves 8 marks in every p bytes.
fn cross_out(bytes: &mut [u8], first_byte: u64, primes: &[u64]) {
    for &p in primes {
        let (behind, (carries, masks)) = (first_byte % p, MARKS[(p % 30) as usize]);
        let marks: [(usize, u8); 8] = std::array::from_fn(|i| {
            let byte = (p / 30).wrapping_mul(RESIDUES[i]).wrapping_add(carries[i].into());
            // Below 0 it wraps, and the next period has the mark.
            let at = byte.wrapping_sub(behind);
            (at.min(at.wrapping_add(p)) as usize, masks[i])
        });
        let mut periods = bytes.chunks_exact_mut(p as usize);
        for period in &mut periods {
            marks.iter().for_each(|&(at, mask)| period[at] &= mask);
        }
        // Without a branch, which would be wrong half the time.
        let rest = periods.into_remainder();
        if let Some(last) = rest.len().checked_sub(1) {
            marks
                .iter()
                .for_each(|&(at, mask)| rest[at.min(last)] &= mask | u8::from(at > last).wrapping_neg());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_an_independent_sieve() {
        let expected: Vec<u64> =
            primal::Primes::all().map(|p| p as u64).take_while(|&p| p <= 3_000_017).collect();
        assert_eq!(primes_to(3_000_017), expected);
        let (from, to, mut found) = (999_999_000_001, 1_000_000_000_040, Vec::new());
        Segment::new(from, to, &expected).for_each(from, to, |p| found.push(p));
        assert_eq!(found, (from..to).filter(|&n| primal::is_prime(n)).collect::<Vec<_>>());
    }
}
