//! The forms of an answer and the derived functions, against primes that are counted here.

use std::sync::LazyLock;

use psibound_numerics::Interval;
use psibound_proof::{
    Answer, Classes, Form, Function, MainTerm, Point, Position, Question, Range, Sieve, Table,
};
use psibound_tasks::Compute;

use crate::answers::{ENDLESS, SIEVE, Short, question};

const END: usize = 40_000_000;
/// The rows answer from here on.
const ROWS: &Short = &Short(1_500_000);

static PRIMES: LazyLock<Vec<usize>> =
    LazyLock::new(|| primal::Primes::all().take_while(|&p| p < END).collect());

/// Where a function jumps, and its value there.
fn jumps(function: Function) -> Vec<(f64, f64)> {
    let powers = |p: usize| {
        (1..).map_while(move |k| p.checked_pow(k).filter(|&n| n < END).map(|n| (n, p as f64, k == 1)))
    };
    let mut powers: Vec<_> = PRIMES.iter().flat_map(|&p| powers(p)).collect();
    powers.sort_by_key(|it| it.0);
    let step = |value: &mut f64, (n, p, is_prime): (usize, f64, bool)| {
        *value = match function {
            Function::PSI => *value + p.ln(),
            Function::LAMBDA_OVER_N => *value + p.ln() / n as f64,
            Function::PSI_MINUS_THETA if !is_prime => *value + p.ln(),
            _ if !is_prime => *value,
            Function::THETA => *value + p.ln(),
            Function::PI => *value + 1.0,
            Function::LOG_P_OVER_P => *value + p.ln() / p,
            Function::ONE_OVER_P => *value + 1.0 / p,
            Function::EULER_PRODUCT => *value * (1.0 - 1.0 / p),
            Function::PRIME_GAP => p,
            _ => *value,
        };
        Some((n as f64, *value))
    };
    powers.into_iter().scan(f64::from(function == Function::EULER_PRODUCT), step).collect()
}

/// The extremes of a quantity of x and f(x), at the ends of a range and on both sides of each jump in it.
fn extremes(jumps: &[(f64, f64)], (from, to): (u128, u128), of: impl Fn(f64, f64) -> f64) -> Range {
    let (from, to) = (from as f64, to as f64);
    let [first, last] = [from, to].map(|x| jumps.partition_point(|it| it.0 <= x) - 1);
    let inner = jumps[first..=last].windows(2).flat_map(|pair| [(pair[1].0, pair[0].1), pair[1]]);
    let values = inner.chain([(from, jumps[first].1), (to, jumps[last].1)]).map(|(x, f)| of(x, f));
    values.fold(Range::EMPTY, |hull, it| hull.hull(Range { lower: it, upper: it }))
}

/// The function less its main term, over x unless it falls.
fn error(function: Function, x: f64, f: f64) -> f64 {
    const GAMMA: f64 = 0.577_215_664_901_532_9;
    match function {
        Function::LAMBDA_OVER_N => f - x.ln() + GAMMA,
        Function::LOG_P_OVER_P => f - x.ln() + 1.332_582_275_733_221,
        Function::ONE_OVER_P => f - x.ln().ln() - 0.261_497_212_847_642_8,
        Function::EULER_PRODUCT => f * x.ln() * GAMMA.exp() - 1.0,
        Function::PSI_MINUS_THETA => f / x,
        Function::PI => (f - Interval::from(x).li().approximate()) / x,
        _ => f / x - 1.0,
    }
}

fn ask(function: Function, form: Form, (from, to): (u128, u128), sieve: &dyn Sieve) -> Answer {
    let asked = Question { form, value: false, ..question(function, from, Some(to)) };
    ENDLESS.table().envelope.answer(&asked, sieve).unwrap()
}

/// The doubles of the truth are good to `noise`.
fn encloses(found: Range, truth: Range, noise: f64, slack: f64) -> bool {
    [truth.lower - found.lower, found.upper - truth.upper].iter().all(|it| (-noise..slack).contains(it))
}

const DERIVED: [Function; 5] = [
    Function::LAMBDA_OVER_N,
    Function::LOG_P_OVER_P,
    Function::ONE_OVER_P,
    Function::EULER_PRODUCT,
    Function::PSI_MINUS_THETA,
];

#[test]
fn the_derived_functions_hold_the_truth_by_the_sieve_by_the_rows_and_term_by_term() {
    let sieved = ENDLESS
        .plan()
        .tasks
        .iter()
        .zip(ENDLESS.outcomes())
        .map(|(task, outcome)| outcome.clone().filter(|_| task.zeros() == 0));
    let unfinished = Table::new(ENDLESS.plan(), &sieved.collect::<Vec<_>>()).unwrap();
    for function in DERIVED {
        let jumps = jumps(function);
        for range in [(1_500_000, 39_000_000), (3_000_000, 3_100_000), (20_000_000, 30_000_000)] {
            let truth = extremes(&jumps, range, |x, f| {
                error(function, x, f) * x.sqrt() * x.ln().powi(function.main_term.logs() as i32)
            });
            let holds = |answer: Answer, slack| {
                assert!(encloses(answer.remainder.unwrap(), truth, 1e-7, slack), "{truth:?} {answer:?}")
            };
            holds(ask(function, Form::Plain, range, &*SIEVE), 1e-6);
            holds(
                ask(function, Form::Plain, range, ROWS),
                if function == Function::LAMBDA_OVER_N { 0.12 } else { 0.3 },
            );
            holds(
                unfinished.envelope.answer(&question(function, range.0, Some(range.1)), ROWS).unwrap(),
                22.0,
            );
        }
    }
}

#[test]
fn eta_is_the_true_supremum_where_the_sieve_reaches_and_near_it_on_the_rows() {
    for function in DERIVED.into_iter().chain([Function::PSI, Function::THETA, Function::PRIME_GAP]) {
        let jumps = jumps(function);
        for (power, range) in [(0, (100, 5000)), (1, (2000, 3_000_000)), (3, (2_000_000, 39_000_000))] {
            let truth =
                extremes(&jumps, range, |x, f| error(function, x, f) * x.ln().powi(power as i32)).size();
            let excess = |sieve| ask(function, Form::LogPower(power), range, sieve).eta.unwrap() / truth;
            let (exact, of_rows) = (excess(&*SIEVE), excess(ROWS));
            // θ cannot tell a gap that is far below √x.
            let most = if function == Function::PRIME_GAP { 20.0 } else { 1.4 };
            assert!(
                (1.0 - 1e-7..1.0 + 1e-5).contains(&exact) && (1.0 - 1e-7..most).contains(&of_rows),
                "{function} {power}: {exact} {of_rows}"
            );
        }
    }
}

#[test]
fn a_least_start_is_the_last_failure_and_its_eta_holds_from_there() {
    for (function, power, eta) in [
        (Function::THETA, 2, 0.5),
        (Function::PSI, 1, 0.02),
        (Function::ONE_OVER_P, 3, 0.4),
        (Function::PRIME_GAP, 2, 0.04),
    ] {
        let jumps = jumps(function);
        let size = |from| {
            extremes(&jumps, (from, 39_000_000), |x, f| error(function, x, f) * x.ln().powi(power as i32))
                .size()
        };
        let start =
            ask(function, Form::Threshold(power, eta), (2, 39_000_000), &*SIEVE).from.whole().unwrap().get();
        assert!(size(start) < eta && size(start - 1) > eta, "{function}: {start}");
    }
}

#[test]
fn pi_against_the_series_and_the_fraction_has_the_true_coefficients() {
    let jumps = jumps(Function::PI);
    let coefficient = |form, x: f64, count: f64| {
        let log = x.ln();
        let (share, defect) = (count * log / x, log - x / count);
        match form {
            Form::Series(0) => share,
            Form::Series(1) => (share - 1.0) * log,
            Form::Series(_) => (share - 1.0 - 1.0 / log - 2.0 / (log * log)) * log.powi(3),
            Form::Fraction(0) => defect,
            _ => (defect - 1.0 - 1.0 / log - 3.0 / (log * log)) * log.powi(3),
        }
    };
    for form in [Form::Series(0), Form::Series(1), Form::Series(3), Form::Fraction(0), Form::Fraction(3)] {
        for range in [(100, 1_000_000), (2_000_000, 39_000_000)] {
            let truth = extremes(&jumps, range, |x, count| coefficient(form, x, count));
            let spread = truth.upper - truth.lower;
            for (sieve, slack) in [(&*SIEVE as &dyn Sieve, 1e-4), (ROWS, 0.25)] {
                let found = ask(Function::PI, form, range, sieve).coefficient.unwrap();
                assert!(encloses(found, truth, 1e-9, slack * spread), "{form:?}: {truth:?} {found:?}");
            }
        }
    }
}

#[test]
fn the_nth_prime_is_exact_by_the_sieve_and_enclosed_by_the_rows() {
    for n in [1, 2, 3, 25, 1000, 200_000, 2_400_000] {
        let ends = |sieve| {
            let asked = Question { form: Form::NthPrime, ..question(Function::PI, n, Some(n)) };
            let value = ENDLESS.table().envelope.answer(&asked, sieve).unwrap().value.unwrap();
            [value.lower, value.upper].map(|end| end.parse::<usize>().unwrap())
        };
        let (prime, [lower, upper]) = (PRIMES[n as usize - 1], ends(ROWS));
        assert_eq!(ends(&*SIEVE), [prime; 2]);
        assert!((lower..=upper).contains(&prime) && upper - lower <= prime.isqrt(), "{n}: {lower} {upper}");
    }
    let (from, to) = (200_000, 2_400_000);
    let of_prime = |n: usize| {
        let log = (n as f64).ln();
        let c = log.ln() - log * (PRIMES[n - 1] as f64 / n as f64 - log - log.ln() + 1.0);
        Range { lower: c, upper: c }
    };
    let truth = (from..=to).map(of_prime).fold(Range::EMPTY, Range::hull);
    for (sieve, slack) in [(&*SIEVE as &dyn Sieve, 2e-3), (ROWS, 0.02)] {
        let found = ask(Function::PI, Form::NthPrime, (from as u128, to as u128), sieve).coefficient.unwrap();
        assert!(encloses(found, truth, 0.0, slack), "{truth:?} {found:?}");
    }
}

#[test]
fn delta_is_just_below_the_least_ratio_of_a_prime_to_the_gap_before_it() {
    let range = (2_010_760, 39_000_000);
    let truth = -1.0 / extremes(&jumps(Function::PRIME_GAP), range, |x, last| last / x - 1.0).lower;
    let delta = |sieve| ask(Function::PRIME_GAP, Form::Plain, range, sieve).delta.unwrap();
    assert!((0.9999..1.0).contains(&(delta(&*SIEVE) / truth)) && (800.0..truth).contains(&delta(ROWS)));
}

#[test]
fn every_function_of_psis_family_has_an_eta_for_all_x_and_it_holds_far_out() {
    let envelope = &ENDLESS.table().envelope;
    let far = |log: u64| Position::Far(log * 1_000_000);
    for (function, assume_rh) in
        Function::answered().filter(|it| it.family.is_psi()).flat_map(|it| [(it, false), (it, true)])
    {
        let eta = |from, to| {
            let asked =
                Question { form: Form::LogPower(3), from, to, assume_rh, ..question(function, 2, None) };
            envelope.answer(&asked, &*SIEVE).unwrap()
        };
        let all = eta(far(100), None);
        let most = [100, 150, 500, 2000, 2400, 2700, 3000, 3300, 9000]
            .map(|log| eta(far(log), Some(far(log))).eta.unwrap())
            .into_iter()
            .fold(0.0, f64::max);
        assert!((1.0 - 1e-6..1.5).contains(&(all.eta.unwrap() / most)), "{all:?} {most}");
        let needs = if assume_rh { "riemann_hypothesis" } else { "fiori_kadiri_swidinsky" };
        assert_eq!(
            all.relies_on.iter().any(|it| it.name == needs),
            function != Function::PSI_MINUS_THETA,
            "{all:?}"
        );
    }
}

/// Lee and Nosal's bound under the hypothesis is √x·L·(L − log L)/8π.
#[test]
fn under_the_hypothesis_every_height_serves_in_a_class_too() {
    for (modulus, log) in [("1", 69), ("1", 100), ("1", 1000), ("7", 100), ("840", 1000)] {
        let x = if log < 87 {
            Point::new(f64::from(log).exp() as u128).into()
        } else {
            Position::Far(u64::from(log as u32) * 1_000_000)
        };
        let classes = Classes::new(modulus.parse().unwrap_or_default(), None).unwrap();
        for function in [Function::PSI, Function::PI] {
            let asked =
                Question { classes, from: x, to: Some(x), assume_rh: true, ..question(function, 2, None) };
            let size = ENDLESS.table().envelope.answer(&asked, &*SIEVE).unwrap().remainder.unwrap().size();
            let log = f64::from(log);
            let share = size * 8.0 * std::f64::consts::PI / (log * (log - log.ln()));
            let is_plain = modulus == "1" && function.main_term == MainTerm::X;
            assert!(
                (0.9..if is_plain { 1.0 } else { 1.1 }).contains(&share),
                "{modulus} {log} {function}: {share}"
            );
        }
    }
}
