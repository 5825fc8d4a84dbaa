//! The sieve of Eratosthenes on one segment, with a byte for every 30 numbers.
//!
//! A segment needs nothing from the one before it, so threads take any that they like.

const RESIDUES: [u64; 8] = [1, 7, 11, 13, 17, 19, 23, 29];
/// Primes below this cross out many bytes, so they work on one cached block at a time.
const SMALL: u64 = 2048;
const BLOCK: usize = 32 << 10;

/// The primes from 7 on that lie in a segment.
pub struct Segment {
    first_byte: u64,
    bytes: Vec<u8>,
}

fn bit(n: u64) -> u8 {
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
    pub fn new(from: u64, to: u64, primes: &[u64]) -> Self {
        let first_byte = from / 30;
        let mut bytes = vec![u8::MAX; (to.div_ceil(30) - first_byte).next_multiple_of(8) as usize];
        let primes = &primes[primes.len().min(3)..];
        let primes = &primes[..primes.partition_point(|&p| p * p < to)];
        let (small, large) = primes.split_at(primes.partition_point(|&p| p < SMALL));
        for (i, block) in bytes.chunks_mut(BLOCK).enumerate() {
            cross_out(block, first_byte + (i * BLOCK) as u64, small);
        }
        cross_out(&mut bytes, first_byte, large);
        for &p in primes.iter().filter(|&&p| p >= from) {
            bytes[(p / 30 - first_byte) as usize] |= bit(p);
        }
        if first_byte == 0 {
            bytes[0] &= !bit(1);
        }
        Self { first_byte, bytes }
    }

    /// Visits the primes in `from..to`, a part of the segment, in order.
    #[inline(always)]
    pub fn for_each(&self, from: u64, to: u64, mut visit: impl FnMut(u64)) {
        const OFFSETS: [u8; 64] = {
            let (mut offsets, mut i) = ([0; 64], 0);
            while i < 64 {
                offsets[i] = (30 * (i / 8)) as u8 + RESIDUES[i % 8] as u8;
                i += 1;
            }
            offsets
        };
        let origin = 30 * self.first_byte;
        for word in (from - origin) / 240..(to - origin).div_ceil(240) {
            let mut bits = u64::from_le_bytes(self.bytes.as_chunks().0[word as usize]);
            while bits != 0 {
                let p = origin + 240 * word + u64::from(OFFSETS[bits.trailing_zeros() as usize]);
                if (from..to).contains(&p) {
                    visit(p);
                }
                bits &= bits - 1;
            }
        }
    }
}

/// Clears all multiples of the primes, themselves included. Each leaves 8 marks in every p bytes.
fn cross_out(bytes: &mut [u8], first_byte: u64, primes: &[u64]) {
    for &p in primes {
        let behind = first_byte % p;
        let marks = RESIDUES.map(|r| {
            let byte = p * r / 30;
            ((if byte < behind { byte + p } else { byte } - behind) as usize, !bit(p * r))
        });
        let mut periods = bytes.chunks_exact_mut(p as usize);
        for period in &mut periods {
            marks.iter().for_each(|&(at, mask)| period[at] &= mask);
        }
        let rest = periods.into_remainder();
        for (at, mask) in marks {
            if let Some(byte) = rest.get_mut(at) {
                *byte &= mask;
            }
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
