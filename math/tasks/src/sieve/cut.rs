//! The integers, cut into sieved segments and those into pieces.

use super::piece::Piece;
use super::wheel::{Segment, primes_to};

/// Numbers in a segment, whose bytes fit the second-level cache.
pub const SEGMENT: u64 = 30 << 18;

/// What all segments below some end share.
pub struct Sieve {
    primes: Vec<u64>,
    powers: Vec<(u64, u64)>,
}

impl Sieve {
    pub fn below(end: u64) -> Self {
        let primes = primes_to(end.isqrt().max(5));
        Self { powers: unlisted_powers(&primes, end), primes }
    }

    #[inline(always)]
    pub fn segment(&self, from: u64, to: u64) -> Segment {
        Segment::new(from, to, &self.primes)
    }

    /// The prime powers in `from..to` that the wheel does not list, in order, each with its prime.
    pub fn unlisted(&self, from: u64, to: u64) -> &[(u64, u64)] {
        let [from, to] = [from, to].map(|n| self.powers.partition_point(|power| power.0 < n));
        &self.powers[from..to]
    }

    /// The pieces of `from..to`. One starts at each of the `cuts` in it.
    pub fn pieces(&self, from: u64, to: u64, cuts: &[u64]) -> Vec<Piece> {
        let mut powers = self.unlisted(from, to).iter().peekable();
        let (mut pieces, mut start) = (Vec::new(), from);
        while start < to {
            let prime = powers.next_if(|power| power.0 == start).map(|power| power.1);
            let cuts = powers.peek().map(|power| &power.0).into_iter().chain(cuts).copied();
            let piece = Piece::new(start, cuts.filter(|&cut| cut > start).fold(to, u64::min), prime);
            pieces.push(piece);
            start = piece.end;
        }
        pieces
    }
}

/// The prime powers below `end` that the wheel does not list, in order, each with its prime.
fn unlisted_powers(primes: &[u64], end: u64) -> Vec<(u64, u64)> {
    let of = |&p: &u64| {
        let powers = std::iter::successors(Some(if p < 7 { p } else { p * p }), move |n| n.checked_mul(p));
        powers.take_while(move |&n| n < end).map(move |n| (n, p))
    };
    let mut powers: Vec<_> = primes.iter().flat_map(of).collect();
    powers.sort_unstable();
    powers
}
