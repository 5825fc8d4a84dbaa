//! The engine's bounds against direct sums on MPFR.

use std::ops::Range;

use psibound_numerics::simd::*;
use psibound_numerics::*;

const UNIT: f64 = 1.0 / (1u64 << FREQUENCY_BITS) as f64;

/// (2 − 4i)/(64 + ⌊γ/4⌋): constant on each cell, so that MPFR gets the same weights.
#[derive(Clone, Copy)]
struct Falling;

impl Falling {
    fn size(frequency: f64) -> f64 {
        1.0 / (64.0 + (frequency / 4.0).floor())
    }
}

impl Weight for Falling {
    fn at<S: Simd>(&self, frequency: f64x8<S>) -> Complex<f64x8<S>> {
        Complex::splat(frequency.simd, 2.0, -4.0)
            .scaled(f64x8::from_fn(frequency.simd, |i| Self::size(frequency[i])))
    }

    fn ceiling(&self, frequency: f64) -> f64 {
        4.5 * Self::size(frequency)
    }
}

struct Case {
    range: Range<u64>,
    /// From the start of the range, in the packed unit.
    distances: Vec<u64>,
    packed: Frequencies,
}

impl Case {
    fn new(range: Range<u64>, frequencies: impl Iterator<Item = f64>) -> Self {
        let mut distances: Vec<u64> =
            frequencies.map(|f| ((f - range.start as f64) / UNIT) as u64 | 1 << 12).collect();
        distances.sort_unstable();
        // Two runs, so that their seam is crossed.
        let (mut packed, seam) = (Frequencies::default(), 5 * TILE);
        let low = distances.iter().copied().filter(|&d| d < seam << FREQUENCY_BITS);
        packed.push(Run::new(range.start..range.start + seam, low));
        let high = distances.iter().filter_map(|d| d.checked_sub(seam << FREQUENCY_BITS));
        packed.push(Run::new(range.start + seam..range.end, high));
        Self { range, distances, packed }
    }

    fn random(range: Range<u64>, count: usize, seed: u64) -> Self {
        let (mut random, (start, end)) =
            (fastrand::Rng::with_seed(seed), (range.start as f64, range.end as f64));
        Self::new(
            range,
            (0..count).map(|_| start + random.f64() * (end - start)).chain([start + 1e-3, end - 1e-3]),
        )
    }

    fn sum(&self) -> Sum<'_, Falling> {
        Sum::new(&self.packed, self.range.clone(), Falling)
    }

    fn exactly(&self, y: &Interval) -> (Interval, Interval) {
        self.distances.iter().fold((0.into(), 0.into()), |(re, im), &distance| {
            let frequency = Interval::from(distance) * UNIT + self.range.start;
            let (angle, size) = (&frequency * y, Falling::size(frequency.approximate()));
            let (cos, sin) = (angle.cos() * size, angle.sin() * size);
            (re + &cos * 2 + &sin * 4, im + sin * 2 - cos * 4)
        })
    }

    fn part(&self, part: Part, y: f64) -> f64 {
        let (re, im) = self.exactly(&y.into());
        if part == Part::Real { re.approximate() } else { re.approximate().hypot(im.approximate()) }
    }

    fn suprema(&self, engine: Engine, part: Part, borders: &[f64]) -> Suprema {
        let borders: Vec<Interval> = borders.iter().map(|&y| y.into()).collect();
        let mut evaluator = Evaluator::new(engine, self.range.end - self.range.start, part).unwrap();
        evaluator.suprema(&self.sum(), part, &borders)
    }
}

const ENGINES: [Engine; 2] = [Engine::Fixed, Engine::Float];
const HIGH: u64 = 2_999_999_000_000 / TILE * TILE;

#[test]
fn direct_sums_enclose_the_truth_tightly() {
    for case in [Case::random(0..20_000, 300, 1), Case::random(HIGH..HIGH + 640, 900, 2)] {
        for y in [0.0, 13.9, 69.07] {
            let value = case.sum().near(y);
            let (re, im) = case.exactly(&value.y);
            assert!(value.y.distance(y).get() < 1e-12);
            for (found, truth) in [(value.re, re), (value.im, im)] {
                assert!(found.lower() <= truth.lower() && truth.upper() <= found.upper());
                assert!(found.width() < case.sum().mass() * 1e-12);
            }
        }
    }
}

#[test]
fn streamed_sums_enclose_the_truth_at_any_point() {
    let case = Case::random(HIGH..HIGH + 640, 333, 11);
    let frequencies: Vec<u128> =
        case.distances.iter().map(|&d| (u128::from(HIGH) << 64) + (u128::from(d) << 34)).collect();
    let y = Interval::from(10u128.pow(25)).ln();
    let ((found, mass), truth) = (Direct::new(&y).real_part(&Falling, &frequencies), case.exactly(&y).0);
    assert!(found.lower() <= truth.lower() && truth.upper() <= found.upper() && found.width() < mass * 1e-12);
}

#[test]
fn every_peak_is_a_true_value_within_the_claimed_error() {
    let cases = [
        (Case::random(0..16_384, 200, 3), Part::Real),
        (Case::random(0..40_000, 200, 4), Part::Real),
        (Case::random(HIGH..HIGH + 32_768, 200, 5), Part::Modulus),
        (Case::random(96..96 + 7 * TILE, 600, 6), Part::Modulus),
    ];
    for (&(ref case, part), engine) in cases.iter().flat_map(|case| ENGINES.map(|engine| (case, engine))) {
        let borders: Vec<f64> = (0..=12).map(|i| 43.0 + f64::from(i) / 16.0).collect();
        let Suprema { peaks, errors, mass } = case.suprema(engine, part, &borders);
        let claimed = Errors { between_points: Bound::ZERO, ..errors }.total();
        assert!(claimed < mass * 1e-6, "{errors:?} {mass:?}");
        for peak in peaks {
            assert!((case.part(part, peak.y) - peak.value).abs() <= claimed.get(), "{peak:?}");
        }
    }
}

#[test]
fn no_point_exceeds_the_bound() {
    for (case, part) in
        [(Case::random(0..16_384, 40, 7), Part::Real), (Case::random(3200..35_968, 40, 8), Part::Modulus)]
    {
        // Each slice spans some 30 samples, and is searched at 20 points a sample.
        let borders: Vec<f64> = (0..=12).map(|i| 20.0 + f64::from(i) * 0.003).collect();
        let Suprema { peaks, errors, .. } = case.suprema(Engine::Fixed, part, &borders);
        let at = |y: f64| case.sum().near(y).part(part).approximate();
        for (peak, from) in peaks.iter().zip(borders) {
            let most = (0..=600).map(|i| at(from + f64::from(i) * 5e-6)).fold(f64::MIN, f64::max);
            assert!(most <= peak.value + errors.total().get(), "{most} {peak:?}");
        }
    }
}

/// All terms line up at one point, and those at the edges of the band make the peak as sharp as can be.
#[test]
fn a_peak_between_two_samples_is_found() {
    let turn = std::f64::consts::TAU;
    for (range, part) in [(0..16_384, Part::Real), (1 << 20..(1 << 20) + 32_768, Part::Modulus)] {
        let spacing = turn / 4.0 / 16_384.0;
        for (fraction, engine) in
            [0.5, 0.25, 1.0 / 16.0, 7.0 / 16.0, 0.93].into_iter().flat_map(|f| ENGINES.map(|e| (f, e)))
        {
            let y = (200_000.0 + fraction) * spacing;
            let aligned = |near: f64| ((near * y / turn).round() * turn + 2f64.atan()) / y;
            let edges =
                if part == Part::Real { vec![range.end - 40] } else { vec![range.start + 1, range.end - 40] };
            let near = edges.into_iter().flat_map(|edge| (0..37).map(move |i| (edge + i) as f64));
            let case = Case::new(range.clone(), near.map(aligned));
            let Suprema { peaks, errors, .. } = case.suprema(engine, part, &[y - 0.01, y + 0.013]);
            let (truth, bound) = (case.part(part, y), peaks[0].value + errors.total().get());
            let best_sample =
                case.part(part, y - fraction * spacing).max(case.part(part, y + (1.0 - fraction) * spacing));
            assert!(best_sample < truth * 0.996, "the samples alone must miss the peak");
            assert!(truth <= bound && bound <= truth * 1.015, "{fraction}: {truth} {bound}");
        }
    }
}

/// For a sum without weights: its one peak on each of `parts` equal parts of the widest span around `y`.
fn wide(case: &Case, engine: Engine, y: f64, parts: u32) -> Suprema {
    let border = |i| Interval::from(y + WIDE_SPAN * (f64::from(i) / f64::from(parts) - 0.5));
    let mut evaluator = Evaluator::new(engine, case.range.end - case.range.start, Part::Modulus).unwrap();
    let sum = Sum::new(&case.packed, case.range.clone(), Unit).flat_from(0);
    evaluator.wide_suprema(&sum, &(0..=parts).map(border).collect::<Vec<_>>())
}

/// The errors that 64 and 32 bits have.
fn wide_round_off(case: &Case, mass: Bound) -> [Bound; 2] {
    Engine::Fixed.wide_errors(mass, case.range.end - case.range.start).map(|errors| errors.round_off)
}

/// Grids of four lengths, so that each short FFT ends with either radix. All are full, so that their ends wrap around.
#[test]
fn random_terms_take_32_bits_and_stay_within_their_error() {
    for bits in 15..19 {
        let case = Case::random(HIGH..HIGH + (1 << bits), 1 << (bits - 1), bits);
        let [ours, theirs] = ENGINES.map(|engine| wide(&case, engine, 40.0, 16));
        let [fine, coarse] = wide_round_off(&case, ours.mass);
        assert!(
            (coarse * 0.999..=coarse).contains(&ours.errors.round_off)
                && fine * 2.0 < coarse
                && coarse + ours.errors.terms < ours.mass * 3e-5,
            "{:?}",
            ours.errors
        );
        // The engines share their taps. The bound lets all roundings agree in sign, which they do not.
        let coarse = coarse + ours.errors.terms;
        let apart =
            ours.peaks.iter().zip(&theirs.peaks).map(|(a, b)| (a.value - b.value).abs()).fold(0.0, f64::max);
        assert!(apart <= coarse.get() && coarse.get() <= 20_000.0 * apart, "{bits}: {apart} {coarse:?}");
    }
}

/// Many terms in one cell overflow the grid, and terms that line up overflow the FFT.
#[test]
fn terms_that_do_not_cancel_take_64_bits() {
    let (range, turn) = (0..1 << 16, std::f64::consts::TAU / 40.0);
    let crowded = Case::new(
        range.clone(),
        (0..100).map(|i| (6400.0 + f64::from(i / 4)) * turn + f64::from(i % 4) * 1e-6),
    );
    for case in [crowded, Case::new(range, (0..60_000).map(|i| f64::from(6 * i) * turn))] {
        let (Suprema { peaks, errors, mass }, count) =
            (wide(&case, Engine::Fixed, 40.0, 1), case.distances.len() as f64);
        assert_eq!(errors.round_off, wide_round_off(&case, mass)[0]);
        let bound = peaks[0].value + errors.total().get();
        assert!(count * 0.9999 <= bound && bound <= count * 1.02, "{count} {bound}");
    }
}

/// Parts this short are all edge, so that none of their cells is dismissed in the quick way.
#[test]
fn the_quick_scan_finds_the_peak_that_the_full_one_does() {
    for seed in 0..12 {
        let case = Case::random(0..1 << 17, 20_000, seed);
        let highest = |parts| {
            wide(&case, Engine::Fixed, 30.0, parts).peaks.iter().map(|it| it.value).fold(0.0, f64::max)
        };
        assert_eq!(highest(1), highest(16), "{seed}");
    }
}

/// Two clusters at the edges of the band beat, so the samples beside their peak have only 0.707 of it. A lower peak
/// that lies on a sample comes first.
#[test]
fn the_quick_scan_finds_the_sharpest_peak_after_a_blunt_one() {
    let (turn, width) = (std::f64::consts::TAU, 1u64 << 17);
    let spacing = turn / 4.0 / (width / 2) as f64;
    let [blunt, sharp] = [1_240_000.0, 1_260_000.5].map(|k| k * spacing);
    let aligned = |near: f64, y: f64| (near * y / turn).round() * turn / y;
    let mut random = fastrand::Rng::with_seed(12);
    let mut cluster = |from: u64, count: usize, y: f64| -> Vec<f64> {
        (0..count).map(|_| aligned(from as f64 + 1.0 + random.f64() * 998.0, y)).collect()
    };
    let clusters =
        [cluster(0, 1000, sharp), cluster(width - 1000, 1000, sharp), cluster(width / 2, 1850, blunt)];
    let case = Case::new(0..width, clusters.concat().into_iter());
    let truth = Sum::new(&case.packed, 0..width, Unit).near(sharp).part(Part::Modulus).lower();
    let Suprema { peaks, errors, .. } = wide(&case, Engine::Float, 30.0, 1);
    assert!(
        truth <= peaks[0].value + errors.total().get() && (peaks[0].y - sharp).abs() < 20.0 * spacing,
        "{truth} {peaks:?}"
    );
}

#[test]
fn threads_and_instruction_sets_change_no_bit() {
    let case = Case::random(0..65_536, 100_000, 9);
    let run = |threads: usize, cap: Limit| {
        limit(cap);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let all = || {
            (
                [Part::Real, Part::Modulus]
                    .map(|part| case.suprema(Engine::Fixed, part, &[30.0, 30.2, 30.7])),
                case.sum().near(30.1).re.upper(),
                wide(&case, Engine::Fixed, 30.0, 2),
            )
        };
        pool.install(all)
    };
    let first = run(1, Limit::Portable);
    assert_eq!(first, run(3, Limit::Avx2));
    assert_eq!(first, run(2, Limit::Best));
}

#[test]
#[should_panic(expected = "exceeds its ceiling")]
fn a_false_ceiling_is_caught() {
    struct Liar;
    impl Weight for Liar {
        fn at<S: Simd>(&self, frequency: f64x8<S>) -> Complex<f64x8<S>> {
            Complex::splat(frequency.simd, 0.8, 0.8)
        }
        fn ceiling(&self, _: f64) -> f64 {
            0.9
        }
    }
    let case = Case::random(0..640, 10, 10);
    let sum = Sum::new(&case.packed, 0..640, Liar);
    Evaluator::new(Engine::Fixed, 640, Part::Real).unwrap().suprema(
        &sum,
        Part::Real,
        &[1.into(), 1.5.into()],
    );
}
