//! The sieved numbers of a block, and what they add to a function.

use std::sync::LazyLock;

use psibound_numerics::vectorize;
use psibound_proof::{Function, MainTerm};

use super::formulas::{BITS, Sum, mobius_weight, past_power};
use crate::mobius_sieve::{self, Block, sieving_primes};
use crate::sieve::{Segment, Sieve};

/// Numbers in a cell, which starts at a multiple of this.
pub const CELL: u64 = mobius_sieve::BLOCK as u64;
/// Nothing is sieved from here on.
pub const END: u64 = 10_000_000_000 + CELL;

/// Whether a chord across the cell at `from` is close enough to the jumps at its primes.
fn is_skimmed(function: Function, from: u64) -> bool {
    from >= 1 << 29 && function != Function::PRIME_GAP && !matches!(function.main_term, MainTerm::Mertens(_))
}

pub enum Numbers {
    /// The wheel's primes, and the prime powers that it does not list, each with its prime.
    Primes(Segment, &'static [(u64, u64)]),
    Mobius {
        start: u64,
        values: Vec<i8>,
        cells: Vec<Block>,
    },
}

impl Numbers {
    /// Both ends are those of cells.
    pub fn new(function: Function, start: u64, end: u64) -> Self {
        static SIEVE: LazyLock<Sieve> = LazyLock::new(|| Sieve::below(END));
        static PRIMES: LazyLock<Vec<u64>> = LazyLock::new(|| sieving_primes(END));
        if function.family.is_psi() {
            return Self::Primes(vectorize!(_simd => SIEVE.segment(start, end)), SIEVE.unlisted(start, end));
        }
        let (mut values, mut cells) = (vec![0; (end - start) as usize], Vec::new());
        let length = mobius_sieve::SEGMENT;
        for (values, start) in values.chunks_mut(length).zip((start..).step_by(length)) {
            vectorize!(simd => mobius_sieve::summarise(simd, start, values, &PRIMES, &mut cells));
        }
        Self::Mobius { start, values, cells }
    }

    /// Takes the `sum` from just below `from` to just below `to`, and calls `visit(n, sum)` where it may jump.
    #[inline(always)]
    pub fn walk(
        &self,
        function: Function,
        mut sum: Sum,
        [mut from, to]: [u64; 2],
        mut visit: impl FnMut(u64, Sum),
    ) -> Sum {
        match self {
            Self::Primes(segment, powers) => {
                let mut powers = powers[powers.partition_point(|power| power.0 < from)..].iter();
                loop {
                    let power = powers.next().filter(|power| power.0 < to);
                    segment.for_each(
                        from,
                        power.map_or(to, |power| power.0),
                        #[inline(always)]
                        |p| {
                            sum = past_power(function, sum, p, p, 1);
                            visit(p, sum);
                        },
                    );
                    let Some(&(n, p)) = power else { break };
                    sum = past_power(function, sum, n, p, n.ilog(p));
                    visit(n, sum);
                    from = n;
                }
            }
            Self::Mobius { start, values, .. } => {
                for (n, &mu) in (from..to).zip(&values[(from - start) as usize..]).filter(|it| *it.1 != 0) {
                    sum += mobius_weight(function, n).wrapping_mul(mu.into());
                    visit(n, sum);
                }
            }
        }
        sum
    }

    /// Takes the `sum` across the cell that starts at `from`.
    #[inline(always)]
    pub fn pass(&self, function: Function, sum: Sum, from: u64) -> Sum {
        let to = from + CELL;
        match self {
            Self::Mobius { start, cells, .. } => {
                let cell = &cells[((from - start) / CELL) as usize];
                sum + match function {
                    Function::MOBIUS => (Sum::from(cell.ups) - Sum::from(cell.downs)) << BITS,
                    _ => cell.growth >> (mobius_sieve::BITS - BITS),
                }
            }
            Self::Primes(segment, powers)
                if is_skimmed(function, from)
                    && powers.iter().all(|power| !(from..to).contains(&power.0)) =>
            {
                let (mut count, mut distances) = (0, 0);
                for word in segment.words(from, to) {
                    count += word.count();
                    distances += word.distances() + word.count() * word.first - word.count() * from;
                }
                let (first, last) =
                    (past_power(function, 0, from, from, 1), past_power(function, 0, to, to, 1));
                sum + first * Sum::from(count) + (last - first) / Sum::from(CELL) * Sum::from(distances)
            }
            Self::Primes(..) => self.walk(function, sum, [from, to], |_, _| ()),
        }
    }

    /// Bounds on the sum in the cell that starts at `from`, given its values just below the cell's two ends.
    pub fn swing(&self, function: Function, ends: [Sum; 2], from: u64) -> [Sum; 2] {
        let Self::Mobius { start, cells, .. } = self else { return ends };
        let (cell, weight) = (&cells[((from - start) / CELL) as usize], mobius_weight(function, from.max(1)));
        [ends[0] - Sum::from(cell.downs) * weight, ends[0] + Sum::from(cell.ups) * weight]
    }
}
