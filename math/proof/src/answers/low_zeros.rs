//! Q(x), the sum of x^{iγ}/ρ(1 − ρ), which the first zeros all but decide.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use psibound_numerics::simd::*;
use psibound_numerics::{ComplexExp, Interval};

use super::cell::Span;
use crate::functions::Mertens;
use crate::numbers::{Enclosure, Range};

/// The first heights, each to within [`ERROR`]. A test compares them with the generator's.
const HEIGHTS: [f64; 100] = [
    14.134_725,
    21.022_040,
    25.010_858,
    30.424_876,
    32.935_062,
    37.586_178,
    40.918_719,
    43.327_073,
    48.005_151,
    49.773_832,
    52.970_321,
    56.446_248,
    59.347_044,
    60.831_779,
    65.112_544,
    67.079_811,
    69.546_402,
    72.067_158,
    75.704_691,
    77.144_840,
    79.337_375,
    82.910_381,
    84.735_493,
    87.425_275,
    88.809_111,
    92.491_899,
    94.651_344,
    95.870_634,
    98.831_194,
    101.317_851,
    103.725_538,
    105.446_623,
    107.168_611,
    111.029_536,
    111.874_659,
    114.320_221,
    116.226_680,
    118.790_783,
    121.370_125,
    122.946_829,
    124.256_819,
    127.516_684,
    129.578_704,
    131.087_689,
    133.497_737,
    134.756_510,
    138.116_042,
    139.736_209,
    141.123_707,
    143.111_846,
    146.000_982,
    147.422_765,
    150.053_520,
    150.925_258,
    153.024_694,
    156.112_909,
    157.597_592,
    158.849_988,
    161.188_964,
    163.030_710,
    165.537_069,
    167.184_440,
    169.094_515,
    169.911_976,
    173.411_537,
    174.754_192,
    176.441_434,
    178.377_408,
    179.916_484,
    182.207_078,
    184.874_468,
    185.598_784,
    187.228_923,
    189.416_159,
    192.026_656,
    193.079_727,
    195.265_397,
    196.876_482,
    198.015_310,
    201.264_752,
    202.493_595,
    204.189_672,
    205.394_697,
    207.906_259,
    209.576_510,
    211.690_863,
    213.347_919,
    214.547_045,
    216.169_539,
    219.067_596,
    220.714_919,
    221.430_706,
    224.007_000,
    224.983_325,
    227.421_444,
    229.337_413,
    231.250_189,
    231.987_235,
    233.693_404,
    236.524_230,
];
const ERROR: f64 = 1e-6;

/// Σ 1/ρ(1 − ρ) over all zeros, of which each term has a positive real part.
pub static TOTAL: LazyLock<Interval> = LazyLock::new(|| Mertens::gamma() + 2 - (Interval::pi() * 4).ln());

/// Bounds on a span, for the sum up to any height from 237 on, below which the zeros are on the line.
pub fn sum(span: &Span) -> Interval {
    let y = span.y.lower().midpoint(span.y.upper());
    let spread = span.y.distance(y);
    if span.is_endless || spread.get() > 0.25 || y > 1000.0 {
        return TOTAL.symmetric();
    }
    let (exp, [one, two, quarter]) = (ComplexExp::get(), [1.0, 2.0, 0.25].map(Range::exactly));
    let within =
        |value: f64, radius: f64| Range::exactly(value).plus(&Range { lower: -radius, upper: radius });
    let (mut sum, mut rest) = (Range::exactly(0.0), Range::of(&TOTAL));
    // The height's error is charged twice, which covers the roundings of the phase.
    let everywhere = exp.error() + span.y.magnitude() * (2.0 * ERROR);
    let cosines = HEIGHTS.chunks(8).flat_map(|heights| {
        let turns: [f64; 8] = std::array::from_fn(|i| heights.get(i).map_or(0.0, |gamma| gamma * y / TAU));
        let cosines = exp.at(f64x8::simd_from(PORTABLE, turns)).re;
        (0..8).map(move |i| cosines[i])
    });
    for (gamma, cosine) in HEIGHTS.into_iter().zip(cosines) {
        let radius = (everywhere + spread * (gamma + 1.0)).get();
        let height = within(gamma, ERROR);
        let weight = two.over(&height.times(&height).plus(&quarter));
        sum = sum.plus(&within(cosine, radius).meet(Range { lower: -1.0, ..one }).times(&weight));
        rest = rest.minus(&weight);
    }
    sum.interval() + rest.interval().symmetric()
}

#[cfg(test)]
mod tests {
    use psibound_zeros::{Band, Height};

    use super::*;

    #[test]
    fn the_heights_are_the_generators_and_the_sum_holds_that_of_far_more() {
        let band = Band::new(Height::new(0), Height::new(20_000)).unwrap();
        let zeros = band.segments(|segment| segment.zeros).flat_map(Result::unwrap);
        let zeros: Vec<_> = zeros.map(|zero| zero.height().approximate()).collect();
        assert!(HEIGHTS.iter().zip(&zeros).all(|(ours, theirs)| (ours - theirs).abs() < 0.6 * ERROR));
        for x in (0..200).map(|i| 1e6 * 1.37f64.powi(i)) {
            let truth: f64 = zeros.iter().map(|g| 2.0 * (g * x.ln()).cos() / (0.25 + g * g)).sum();
            for (ratio, most) in [(1.0, 0.0125), (1.005, 0.025)] {
                let found = sum(&Span::new(&(x / ratio).into(), Some(&x.into())));
                assert!(found.lower() < truth && truth < found.upper() && found.width().get() < most, "{x}");
            }
        }
    }
}
