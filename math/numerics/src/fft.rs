//! Eight FFTs at once, one in each lane, in any arithmetic.
//!
//! A library's FFT has no proved round-off, and gives other bits on another processor. Here an input
//! reaches an output through log₂ n additions and at most half as many products with a root of unity.

use std::io;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use fearless_simd::u32x16;
use memmap2::MmapMut;

use crate::ComplexExp;
use crate::simd::*;

/// Blocks that the first-level cache holds with room to spare.
const LEAF: usize = 128;

/// Eight complex numbers in memory, as the bits of their parts.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Block(pub [[i64; LANES]; 2]);

impl Block {
    /// Exchanges lanes and blocks.
    #[inline(always)]
    pub fn transpose<S: Simd>(simd: S, mut blocks: [Self; LANES]) -> [Self; LANES] {
        for part in 0..2 {
            let mut rows = [f64x8::splat(simd, 0.0); LANES];
            (0..LANES).for_each(|i| rows[i] = i64x8::load_array(simd, blocks[i].0[part]).bitcast());
            for (block, row) in blocks.iter_mut().zip(transpose(rows)) {
                block.0[part] = row.bitcast::<i64x8<S>>().to_array();
            }
        }
        blocks
    }

    #[inline(always)]
    pub fn load<S: Simd, A: Arithmetic>(&self, simd: S) -> Complex<A::Lanes<S>> {
        let [re, im] = self.0;
        Complex { re: i64x8::load_array(simd, re).bitcast(), im: i64x8::load_array(simd, im).bitcast() }
    }

    #[inline(always)]
    pub fn new<S: Simd, A: Arithmetic>(value: Complex<A::Lanes<S>>) -> Self {
        Self([value.re.bitcast::<i64x8<S>>().to_array(), value.im.bitcast::<i64x8<S>>().to_array()])
    }

    /// Four blocks fill all the registers of AVX2, so a butterfly takes them in [`parts`].
    #[inline(always)]
    fn load_part<S: Simd, A: Arithmetic>(&self, simd: S, part: usize) -> Complex<A::Lanes<S>> {
        let [re, im] = &self.0;
        Complex { re: load_part(simd, re, part).bitcast(), im: load_part(simd, im, part).bitcast() }
    }

    #[inline(always)]
    fn store_part<S: Simd, A: Arithmetic>(&mut self, part: usize, value: Complex<A::Lanes<S>>) {
        store_part::<S, _>(value.re.bitcast(), &mut self.0[0], part);
        store_part::<S, _>(value.im.bitcast(), &mut self.0[1], part);
    }
}

/// Zeroed blocks on huge pages, where there are any: an FFT's strides would miss the TLB on small ones.
pub(crate) struct Blocks(MmapMut);

impl Blocks {
    pub fn new(len: usize) -> io::Result<Self> {
        let map = MmapMut::map_anon(len * size_of::<Block>())?;
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(map))
    }
}

impl Deref for Blocks {
    type Target = [Block];
    #[inline(always)]
    fn deref(&self) -> &[Block] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Blocks {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Block] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Numbers that an FFT can work on.
pub(crate) trait Arithmetic {
    type Lanes<S: Simd>: Copy
        + Bytes<Bytes = fearless_simd::u8x64<S>>
        + std::ops::Add<Output = Self::Lanes<S>>
        + std::ops::Sub<Output = Self::Lanes<S>>;
    type Root: Copy + Send + Sync;

    fn root(point: Complex<f64>) -> Self::Root;
    /// The product with a root. An arithmetic may scale it, if it scales [`Self::keep`] alike.
    fn rotate<S: Simd>(value: Complex<Self::Lanes<S>>, root: Self::Root) -> Complex<Self::Lanes<S>>;

    /// The product with 1.
    #[inline(always)]
    fn keep<S: Simd>(value: Complex<Self::Lanes<S>>) -> Complex<Self::Lanes<S>> {
        value
    }

    /// Raises `marks` to [`Self::TOO_LARGE`] or more if a sum of four such values could overflow.
    #[inline(always)]
    fn mark<S: Simd>(_marks: &mut u32x16<S>, _: Complex<Self::Lanes<S>>) {}

    const TOO_LARGE: u32 = u32::MAX;
}

pub(crate) struct Doubles;

impl Arithmetic for Doubles {
    type Lanes<S: Simd> = f64x8<S>;
    type Root = Complex<f64>;

    fn root(point: Complex<f64>) -> Complex<f64> {
        point
    }

    #[inline(always)]
    fn rotate<S: Simd>(value: Complex<f64x8<S>>, root: Complex<f64>) -> Complex<f64x8<S>> {
        value.times(Complex::splat(value.re.simd, root.re, root.im))
    }
}

/// The transform xₖ = Σ xⱼ·e(jk/n), by decimation in frequency with radix 4.
pub(crate) struct Fft<A: Arithmetic> {
    len: usize,
    /// For the spans s = n, n/4, …: e(j/s), e(2j/s) and e(3j/s), for j < s/4.
    levels: Vec<Vec<[A::Root; 3]>>,
    /// Of the outputs. Few processors can reverse bits quickly.
    places: Vec<u32>,
}

impl<A: Arithmetic> Fft<A> {
    pub fn new(len: usize) -> Self {
        assert!(len.is_power_of_two() && len >= 2);
        let roots = ComplexExp::get().roots(len, len);
        let level = |level: u32| {
            let stride = 1 << (2 * level);
            (0..len / 4 / stride).map(|j| [1, 2, 3].map(|power| A::root(roots[power * j * stride]))).collect()
        };
        let places = (0..len as u32).map(|k| k.reverse_bits() >> (u32::BITS - len.ilog2())).collect();
        Self { len, levels: (0..len.ilog2() / 2).map(level).collect(), places }
    }

    /// The most products with a root on the way from an input to an output.
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// Where [`Self::run`] leaves output `k`, taken modulo the length.
    #[inline(always)]
    pub fn place(&self, k: usize) -> usize {
        self.places[k & self.places.len().wrapping_sub(1)] as usize
    }

    /// Transforms in place, depth first, so that each span is finished while it is in a cache.
    /// Returns whether no sum can have overflowed.
    #[inline(always)]
    pub fn run<S: Simd>(&self, simd: S, blocks: &mut [Block]) -> bool {
        assert_eq!(blocks.len(), self.len);
        let (leaf, mut marks) = (LEAF.min(self.len), u32x16::splat(simd, 0));
        for start in (0..self.len).step_by(leaf) {
            for roots in &self.levels {
                let span = 4 * roots.len();
                if start.is_multiple_of(span) {
                    for part in blocks[start..start + span.max(leaf)].chunks_exact_mut(span) {
                        match span {
                            4 => Self::radix_4::<S, true>(simd, part, roots, &mut marks),
                            _ => Self::radix_4::<S, false>(simd, part, roots, &mut marks),
                        }
                    }
                }
            }
            if self.len.ilog2() % 2 == 1 {
                for [a, b] in blocks[start..start + leaf].as_chunks_mut().0 {
                    let (x, y) = (a.load::<S, A>(simd), b.load::<S, A>(simd));
                    A::mark(&mut marks, x);
                    A::mark(&mut marks, y);
                    (*a, *b) = (Block::new::<S, A>(A::keep(x + y)), Block::new::<S, A>(A::keep(x - y)));
                }
            }
        }
        marks.reduce_max() < A::TOO_LARGE
    }

    /// The roots of the `LAST` level are all 1.
    #[inline(always)]
    fn radix_4<S: Simd, const LAST: bool>(
        simd: S,
        blocks: &mut [Block],
        roots: &[[A::Root; 3]],
        marks: &mut u32x16<S>,
    ) {
        let quarter = if LAST { 1 } else { roots.len() };
        let (first, second) = blocks.split_at_mut(2 * quarter);
        let ((a, b), (c, d)) = (first.split_at_mut(quarter), second.split_at_mut(quarter));
        for ((((a, b), c), d), roots) in a.iter_mut().zip(b).zip(c).zip(d).zip(roots) {
            // The compiler would not unroll a loop over the parts.
            Self::butterfly::<S, LAST>(simd, [a, b, c, d], 0, roots, marks);
            if const { parts::<S>() == 2 } {
                Self::butterfly::<S, LAST>(simd, [a, b, c, d], 1, roots, marks);
            }
        }
    }

    #[inline(always)]
    fn butterfly<S: Simd, const LAST: bool>(
        simd: S,
        [a, b, c, d]: [&mut Block; 4],
        part: usize,
        roots: &[A::Root; 3],
        marks: &mut u32x16<S>,
    ) {
        let (x0, x2) = (a.load_part::<S, A>(simd, part), c.load_part::<S, A>(simd, part));
        let (x1, x3) = (b.load_part::<S, A>(simd, part), d.load_part::<S, A>(simd, part));
        for value in [x0, x2, x1, x3] {
            A::mark(marks, value);
        }
        let (even, odd, p, q) = (x0 + x2, x1 + x3, x0 - x2, x1 - x3);
        let (y1, y2) = (Complex { re: p.re - q.im, im: p.im + q.re }, even - odd);
        let y3 = Complex { re: p.re + q.im, im: p.im - q.re };
        a.store_part::<S, A>(part, A::keep(even + odd));
        b.store_part::<S, A>(part, if LAST { A::keep(y2) } else { A::rotate(y2, roots[1]) });
        c.store_part::<S, A>(part, if LAST { A::keep(y1) } else { A::rotate(y1, roots[0]) });
        d.store_part::<S, A>(part, if LAST { A::keep(y3) } else { A::rotate(y3, roots[2]) });
    }
}
