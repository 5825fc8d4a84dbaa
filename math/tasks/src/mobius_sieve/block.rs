//! What a block of numbers adds to M and m.

use psibound_numerics::simd::*;

/// Numbers in a block, which starts at a multiple of this.
pub const BLOCK: usize = 512;
/// The fractional bits of m.
pub const BITS: i32 = 96;
/// Below this, each term of m has its own division of integers.
const TERMWISE: u64 = 1 << 18;

/// M and m at a point, the latter in fixed point.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub plain: i64,
    pub weighted: i128,
}

impl Sums {
    /// Takes in μ(`n`).
    pub fn step(&mut self, n: u64, mu: i8) {
        self.plain += i64::from(mu);
        self.weighted += (i128::from(mu) << BITS) / i128::from(n.max(1));
    }

    pub fn pass(&mut self, block: &Block) {
        self.plain += i64::from(block.ups) - i64::from(block.downs);
        self.weighted += block.growth;
    }

    pub fn doubles(self) -> [f64; 2] {
        [self.plain as f64, self.weighted as f64 / (1u128 << BITS) as f64]
    }
}

pub struct Block {
    /// How often μ is 1.
    pub ups: u16,
    /// How often μ is −1.
    pub downs: u16,
    /// Σ μ(n)/n, in fixed point.
    pub growth: i128,
}

impl Block {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, start: u64, values: &[i8; BLOCK]) -> Self {
        let (mut ups, mut downs) = (0u16, 0u16);
        for &mu in values {
            ups = ups.wrapping_add(u16::from(mu > 0));
            downs = downs.wrapping_add(u16::from(mu < 0));
        }
        if start < TERMWISE {
            let mut sums = Sums::default();
            (start..).zip(values).for_each(|(n, &mu)| sums.step(n, mu));
            return Self { ups, downs, growth: sums.weighted };
        }
        // Since 1/(a + j) = (1 − j/(a + j))/a, doubles need only supply a small correction.
        let (mut offsets, mut sum) = (counting(simd, 0.0), f64x8::splat(simd, 0.0));
        for group in values.as_chunks::<LANES>().0 {
            let signs = to_doubles(i64x8::load_array(simd, group.map(i64::from)));
            sum += signs * offsets / (offsets + start as f64);
            offsets += LANES as f64;
        }
        let correction = (sum.iter().sum::<f64>() * (1u64 << 62) as f64) as i64;
        let scaled = ((i128::from(ups) - i128::from(downs)) << 62) - i128::from(correction);
        Self { ups, downs, growth: (scaled << (BITS - 62)) / i128::from(start) }
    }
}
