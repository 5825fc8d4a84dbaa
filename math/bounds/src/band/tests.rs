//! The sums over real zeros, against published sums and against ψ itself.

use psibound_numerics::Interval;
use psibound_zeta::{Band, Height};

use super::*;
use crate::smoothing::{Coefficients, Logan, Majorant};

fn extremal(height: u64, side: Side) -> Majorant {
    Majorant::new(None, height, 1_000_000, side).unwrap()
}

fn zeros(height: u64) -> Zeros {
    Zeros::find(0..height, ZeroSource::PLAIN, |_| Ok(())).unwrap()
}

fn log(x: f64) -> f64 {
    Interval::from(x).ln().approximate()
}

/// The expected values were computed from Odlyzko's zeros, to 10⁻⁶.
#[test]
fn sums_agree_with_those_over_odlyzkos_zeros() {
    let zeros = zeros(1_000_000);
    let close = |sum: Interval, expected: f64| {
        let middle = sum.lower().midpoint(sum.upper());
        assert!((middle - expected).abs() < 1e-6 && sum.width().get() < 1e-5, "{middle} {expected}");
    };
    for (x, height, plus, minus) in [
        (1e7, 100_000, 0.484_207_8, 0.460_790_8),
        (1e9, 1_000_000, -0.048_890_2, -0.054_098_3),
        (1e10, 1_000_000, -0.419_719_9, -0.424_488_6),
    ] {
        close(-zeros.real_part(height, &extremal(height, Side::Lower).coefficients(), log(x)).1, plus);
        close(zeros.real_part(height, &extremal(height, Side::Upper).coefficients(), log(x)).1, minus);
    }
    close(
        zeros.real_part(1_000_000, &Coefficients::Logan(Logan::up_to(25, 1_000_000).unwrap()), log(1e10)).1,
        -0.422_665_3,
    );
}

/// With T = 8x the sums resolve single primes. Without the term 2/√x, which is mostly the known constant
/// log 2π/√x, the enclosure is then tight to 10⁻⁵ at each jump, so that any wrong weight shows.
#[test]
fn the_enclosure_holds_on_both_sides_of_every_prime_power() {
    const HEIGHT: u64 = 8_000_000;
    let zeros = zeros(HEIGHT);
    let (mut psi, mut tightest, mut jumps) = (Interval::from(0), [f64::MAX; 2], 0);
    // The range holds 1009² = 1,018,081.
    for (n, p) in (2..1_018_400).filter_map(|n| Some((n, primal::as_prime_power(n)?.0))) {
        let before = psi.clone();
        psi = psi + Interval::from(p).ln();
        if n < 1_017_800 {
            continue;
        }
        jumps += 1;
        for side in Side::BOTH {
            for (x, psi) in [(n as f64 - 1e-4, &before), (n as f64 + 1e-4, &psi)] {
                let (y, sum) = zeros.real_part(HEIGHT, &extremal(HEIGHT, side).coefficients(), log(x));
                let (bound, root) =
                    (sum.widen(extremal(HEIGHT, side).allowance(&y).unwrap()).upper(), (&y / 2).exp());
                let slack = Interval::from(bound) - (y.exp() - psi) / &root * side.sign();
                assert!(slack.lower() >= 0.0 && slack.upper() < 0.02, "{x} {side:?} {slack:?}");
                let constant = (-(Interval::pi() * 2).ln() * side.sign() + 2) / root;
                tightest[side as usize] = tightest[side as usize].min((slack - constant).approximate());
            }
        }
    }
    assert!(jumps > 30 && tightest.iter().all(|slack| (0.0..2e-5).contains(slack)), "{jumps} {tightest:?}");
}

#[test]
fn a_coarse_band_holds_the_fine_ones_peaks_and_loses_little() {
    let row = AnalyticRow {
        from: crate::Point::new(1 << 40),
        to: crate::Point::new(1 << 41),
        height: 1 << 27,
        logan: None,
    };
    let fine = BandTask::new(0..1 << 23, Engine::Fixed, [row].into());
    let coarse = BandTask { coarse: true, ..fine.clone() };
    let [exact, quick] = [&fine, &coarse].map(|task| task.run(&Progress::default()).unwrap());
    coarse.check_budgets(&quick, Some(crate::NUMERICS_VERSION)).unwrap();
    fine.confirm(&quick, &exact).unwrap();
    for (exact, quick) in exact.rows[0].iter().zip(&quick.rows[0]) {
        let loss = quick.budget.total().get() - exact.budget.total().get();
        let witnesses = exact.witness.unwrap().value - quick.witness.unwrap().value;
        assert!([loss, witnesses].iter().all(|loss| (1e-6..3e-4).contains(loss)), "{loss} {witnesses}");
    }
}

/// Just above 2²⁴, where a cell's zeros begin to share a coefficient, against a sum in which they do not.
#[test]
fn shared_coefficients_stay_within_their_error() {
    let (from, to) = (1 << 24, (1 << 24) + 32);
    let (zeros, band) = (
        Zeros::find(from..to, ZeroSource::PLAIN, |_| Ok(())).unwrap(),
        Band::new(Height::new(from), Height::new(to)).unwrap(),
    );
    // Cut as they are for packing, so that only the coefficients differ.
    let heights = band.segments(|segment| segment.zeros).flat_map(Result::unwrap);
    let heights: Vec<u128> = heights.map(|zero| zero.height().scaled(30) << 34).collect();
    let coefficients = extremal(1 << 25, Side::Upper).coefficients();
    let (sum, mut worst) = (zeros.sum(to, &coefficients), 0.0);
    for y in (0..300).map(|i| 30.0 + f64::from(i) / 30.0) {
        let shared = sum.near(y);
        let own = psibound_numerics::Direct::new(&shared.y).real_part(&coefficients, &heights).0;
        worst = (own.approximate() - shared.re.approximate()).abs().max(worst);
    }
    let claimed = zeros.weights_error(&coefficients, sum.mass()).get();
    assert!(worst <= claimed && claimed <= 200.0 * worst, "{worst} {claimed}");
}

/// Rows of length 1 leave a bound nothing to hide behind. The lower side's direct sum is the independent value.
#[test]
fn a_mirrored_side_bounds_its_own_sum_closely() {
    let (from, to) = (1 << 20, (1 << 20) + (1 << 16));
    let row = |(x, height): (u128, u64)| AnalyticRow {
        from: crate::Point::new(x),
        to: crate::Point::new(x + 1),
        height,
        logan: None,
    };
    let heights = [from + (1 << 15), to, 2 * from, 5 * from, 40 * from].into_iter().cycle();
    // Just below a sample, so that the shift leads into a cell that the row does not touch.
    let below_a_sample = |i: i32| (Interval::pi() * (140_000 + 37 * i)).scale(-14).exp().lower() as u128 - 2;
    let rows = (0..100).map(below_a_sample).zip(heights).map(row).collect();
    let task = BandTask::new(from..to, Engine::Fixed, rows);
    let outcome = task.run(&Progress::default()).unwrap();
    let zeros = Zeros::find(from..to, ZeroSource::PLAIN, |_| Ok(())).unwrap();
    let mut evaluator = Evaluator::new(Engine::Fixed.numerics(), to - from, Part::Modulus).unwrap();
    let (mut tightest, mut raised) = (f64::MAX, 0);
    for (row, [mirrored, upper]) in task.rows.iter().zip(&outcome.rows) {
        let lower = zeros.sum(row.height, &extremal(row.height, Side::Lower).coefficients());
        let own = lower.near(row.ends()[1].approximate()).part(Part::Modulus).approximate();
        let bound = mirrored.peaks[0] + mirrored.budget.total().get();
        assert!(upper.peaks[0] < mirrored.peaks[0] && own <= bound, "{row:?}: {own} {bound}");
        tightest = tightest.min(bound / own);
        let unshifted = task.share(&zeros, &mut evaluator, row, Side::Upper, 0.into(), || Ok(())).unwrap().0;
        raised += usize::from(upper.peaks[0] > unshifted.peaks[0]);
    }
    assert!(tightest < 1.01 && raised > 25, "{tightest} {raised}");
}

/// The true misfit is far below the proved one, so containment alone would not notice a smaller charge.
#[test]
fn a_mirror_spans_a_row_of_several_windows_and_charges_every_zero() {
    let (from, to) = (1 << 20, (1 << 20) + (1 << 16));
    let [start, end] = [10_000_000, 100_000_000].map(crate::Point::new);
    let row = AnalyticRow { from: start, to: end, height: 2 * from, logan: None };
    let task = BandTask::new(from..to, Engine::Fixed, [row].into());
    let outcome = task.run(&Progress::default()).unwrap();
    let [mirrored, upper] = outcome.rows[0].each_ref().map(|share| share.peaks[0]);

    let zeros = Zeros::find(from..to, ZeroSource::PLAIN, |_| Ok(())).unwrap();
    let mut evaluator = Evaluator::new(Engine::Fixed.numerics(), to - from, Part::Modulus).unwrap();
    let own = task.share(&zeros, &mut evaluator, &row, Side::Lower, 0.into(), || Ok(())).unwrap().1.value;
    // The proved charge is 3.5 % of this band's peak.
    assert!(row.spans() == 4 && own <= mirrored && mirrored < 1.04 * own, "{own} {mirrored}");
    assert!((upper / own - 1.0).abs() < 0.002, "{own} {upper}");

    let count = (outcome.zeros_through - outcome.zeros_below) as f64;
    let charged = (mirrored - upper) / count / task.mirror(&row).unwrap().error().get();
    assert!((charged - 1.0).abs() < 1e-9, "{charged}");
}

#[test]
fn a_peak_that_is_slightly_off_fails_the_counter_check() {
    let (zeros, coefficients) = (zeros(100_000), extremal(100_000, Side::Upper).coefficients());
    let sum = zeros.sum(100_000, &coefficients);
    for part in [Part::Real, Part::Modulus] {
        let mut evaluator = Evaluator::new(Engine::Fixed.numerics(), 100_000, part).unwrap();
        let found = evaluator.suprema(&sum, part, &[15.into(), 15.5.into()]);
        let (peak, budget) =
            (found.peaks[0], Budget { round_off: found.errors.total(), ..Budget::default() });
        assert!(counter_check(&sum.near(peak.y), part, peak, &budget).is_ok());
        for error in [-2.0, 2.0].map(|factor| factor * budget.total().get()) {
            let result =
                counter_check(&sum.near(peak.y), part, Peak { value: peak.value + error, ..peak }, &budget);
            assert!(matches!(result, Err(TaskError::CounterCheck { .. })));
        }
    }
}

#[test]
fn a_malformed_task_is_an_error() {
    let row = AnalyticRow {
        from: crate::Point::new(1 << 20),
        to: crate::Point::new(1 << 21),
        height: 100_001,
        logan: None,
    };
    let task = BandTask::new(0..100_000, Engine::Fixed, [row].into());
    assert!(matches!(task.run(&Progress::default()), Err(TaskError::Malformed)));
}

/// The limits know no zero, and must hold for a band of any height and width, and lie close below it.
#[test]
fn true_budgets_keep_to_their_limits_and_half_of_a_term_does_not() {
    let logan = crate::LoganParameters { c: 20.0, eps: 4e-8, alpha: 0.1 };
    let bands =
        [0..131_072, 131_072..196_608, (1 << 24) - 4096..(1 << 24) + 4096, 1 << 28..(1 << 28) + 32_768];
    for (band, engine) in
        bands.into_iter().flat_map(|band| [(band.clone(), Engine::Fixed), (band, Engine::Float)])
    {
        let [from, to] = [1 << 50, 1 << 51].map(crate::Point::new);
        let rows =
            [(band.end, None), (3 << 27, None), (3 << 27, Some(logan)), (band.start.max(100_000) + 32, None)];
        let task = BandTask::new(
            band,
            engine,
            rows.map(|(height, logan)| AnalyticRow { from, to, height, logan }).into(),
        );
        let outcome = task.run(&Progress::default()).unwrap();
        let check = |outcome: &BandOutcome| task.check_budgets(outcome, Some(crate::NUMERICS_VERSION));
        check(&outcome).unwrap();
        for (row, factor) in (0..3).flat_map(|row| [(row, 0.5), (row, 8.0)]) {
            let terms: [fn(&mut Budget) -> &mut Bound; 3] = [
                |budget| &mut budget.approximation,
                |budget| &mut budget.round_off,
                |budget| &mut budget.truncation,
            ];
            for term in terms {
                let mut forged = outcome.clone();
                let term = term(&mut forged.rows[row][1].budget);
                *term = *term * factor;
                assert!(check(&forged).is_err(), "{task:?}: {row} {factor}");
            }
        }
    }
}

/// High up a tile has few gaps, so a true term is at its closest to the lower limit.
#[test]
fn a_lesser_round_off_passes_only_from_an_earlier_engine() {
    let [from, to] = [1 << 50, 1 << 51].map(crate::Point::new);
    let row = AnalyticRow { from, to, height: 1 << 37, logan: None };
    let task = BandTask::new((1 << 35) - 4096..(1 << 35) + 4096, Engine::Float, [row].into());
    let mut outcome = task.run(&Progress::default()).unwrap();
    for (factor, passes) in [(1.0, [true; 3]), (6.0 / 7.0, [true, true, false]), (0.5, [false; 3])] {
        outcome.rows[0].iter_mut().for_each(|share| share.budget.round_off = share.budget.round_off * factor);
        let verdicts = [None, Some(5), Some(6)].map(|version| task.check_budgets(&outcome, version).is_ok());
        assert_eq!(verdicts, passes, "{factor}");
    }
}

/// A release without mirrors sampled both sides, and so proved more of the lower than a mirror does.
#[test]
fn an_outcome_from_before_the_mirrors_is_recomputed_without_them() {
    let (from, [start, end]) = (1 << 20, [10_000_000, 20_000_000].map(crate::Point::new));
    let row = AnalyticRow { from: start, to: end, height: 2 * from, logan: None };
    let band = BandTask::new(from..from + (1 << 16), Engine::Fixed, [row].into());
    let revisit = Some(Revisit { witnesses: [[None; 2]].into(), mirrors: false });
    let [task, older] =
        [band.clone(), BandTask { revisit, ..band }].map(|band| crate::Task(crate::task::Work::Band(band)));
    let outcome = older.run(&Progress::default()).unwrap();
    for (version, passes) in [(2, true), (3, false)] {
        let outcome = outcome.clone().with_origin(version, false);
        let recomputed = task.auditing(&outcome).run(&Progress::default()).unwrap();
        assert_eq!([task.check(&outcome).is_ok(), task.confirm(&outcome, &recomputed).is_ok()], [passes; 2]);
    }
}
