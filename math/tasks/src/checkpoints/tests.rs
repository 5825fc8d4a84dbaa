//! The checkpoints against the definitions, and against values from elsewhere.

use std::array::from_fn;

use psibound_numerics::Interval;
use psibound_proof::{Class, Classes, Function, MainTerm, Mertens, Range, Sieve};

use super::elementary::{GAMMA, exp_less_one, li, log, log_of_euler_factor};
use super::sieve::Checkpoints;
use super::table::{BLOCKS, Column, TABLE, block_of, cross, ends, table_of_checkpoints};

const TOP: u64 = 10_000_000_000;

/// A function's jump at n, in MPFR, from its value just below.
fn next(function: Function, value: &Interval, n: u64, primes: &primal::Sieve) -> Option<Interval> {
    let factors = primes.factor(n as usize).unwrap();
    if !function.family.is_psi() {
        let mu =
            factors.iter().all(|it| it.1 == 1).then(|| Interval::from((-1i32).pow(factors.len() as u32)))?;
        return Some(value + if function == Function::MOBIUS { mu } else { mu / n });
    }
    let &[(p, k)] = &factors[..] else { return None };
    let (log, inverse) = (Interval::from(p).ln(), Interval::from(1) / n);
    Some(match function.name {
        "psi" => value + log,
        "pi_star" => value + Interval::from(1) / k,
        "lambda_over_n" => value + log * inverse,
        "psi_minus_theta" if k > 1 => value + log,
        "theta" if k == 1 => value + log,
        "pi" if k == 1 => value + 1,
        "log_p_over_p" if k == 1 => value + log * inverse,
        "one_over_p" if k == 1 => value + inverse,
        "euler_product" if k == 1 => value - value * inverse,
        "prime_gap" if k == 1 => n.into(),
        _ => return None,
    })
}

/// Its values at 1 and at its jumps up to `to`.
fn jumps(function: Function, to: u64) -> Vec<(u64, Interval)> {
    let is_one = !function.family.is_psi() || function == Function::EULER_PRODUCT;
    let (primes, mut jumps) = (primal::Sieve::new(1000), vec![(1, Interval::from(u32::from(is_one)))]);
    for n in 2..=to {
        jumps.extend(next(function, &jumps[jumps.len() - 1].1, n, &primes).map(|value| (n, value)));
    }
    jumps
}

fn remainder(function: Function, x: &Interval, value: &Interval) -> Interval {
    match function.main_term {
        MainTerm::X => (x - value) / x.sqrt(),
        MainTerm::Li => (x.li() - value) * x.ln() / x.sqrt(),
        MainTerm::Zero { falls: false } => value / x.sqrt(),
        MainTerm::Zero { falls: true } => value * x.sqrt(),
        MainTerm::Mertens(sum) => {
            let main_term = sum.main_term(&x.ln());
            let error = if sum == Mertens::Product { value / main_term - 1 } else { value - main_term };
            error * x.sqrt() * if sum.has_log() { x.ln() } else { 1.into() }
        }
    }
}

fn assert_tight(found: Range, exact: Range, slack: f64, what: impl std::fmt::Debug) {
    let slacks = [exact.lower - found.lower, found.upper - exact.upper];
    assert!(slacks.iter().all(|it| (0.0..slack).contains(it)), "{what:?}: {slacks:?}");
}

fn value(sieve: &Checkpoints, function: Function, x: u64) -> Interval {
    let integers = Classes::default();
    integers.value(function, &x.into(), sieve.remainder(function, integers, x, x))
}

#[test]
fn every_function_is_enclosed_tightly() {
    const END: u64 = 20_000;
    let (sieve, mut random) = (Checkpoints::default(), fastrand::Rng::with_seed(39));
    for function in Function::answered() {
        let jumps = jumps(function, END);
        let at = |x: u64, place: usize| Range::of(&remainder(function, &x.into(), &jumps[place].1));
        let limits: Vec<_> =
            (1..jumps.len()).map(|i| at(jumps[i].0, i - 1).hull(at(jumps[i].0, i))).collect();
        let chosen =
            [(2, END), (2, 4096), (4096, 8192), (4095, 16_385), (512, 1024), (8191, 8192), (8192, 8192)];
        let tiny = (2..30).flat_map(|n| [(n, n), (n, n + 1)]);
        let drawn = (0..150).map(|i| {
            let from = random.u64(2..END);
            (from, END.min(from + random.u64(..1 << (i % 15))))
        });
        for (from, to) in tiny.chain(chosen).chain(drawn) {
            let [first, last] = [from, from.max(to - 1)].map(|x| jumps.partition_point(|it| it.0 <= x) - 1);
            let exact =
                limits[first..last].iter().fold(at(from, first).hull(at(to, last)), |a, &b| a.hull(b));
            let found = sieve.remainder(function, Classes::default(), from, to);
            assert_tight(found, exact, if from == to { 1e-10 } else { 2e-9 }, (function.name, from, to));
        }
    }
}

/// The signs of the slopes are those in the manual. From 100 on they follow from the remainders' size.
#[test]
fn the_remainders_are_monotone_between_integers() {
    for function in Function::answered() {
        let jumps = jumps(function, 100);
        for (n, i) in (2..100).flat_map(|n| (0..32).map(move |i| (n, i))) {
            let x = Interval::ratio(i, 32).hull(&Interval::ratio(i + 1, 32)) + n;
            let r = remainder(function, &x, &jumps[jumps.partition_point(|it| it.0 <= n) - 1].1) / x.sqrt();
            let (half, inverse) = (Interval::from(0.5), Interval::from(1) / x.ln());
            let share = match function.main_term {
                MainTerm::X | MainTerm::Zero { .. } => break,
                MainTerm::Li => r * (half - inverse),
                MainTerm::Mertens(Mertens::Product) => r * (half + inverse * 2),
                MainTerm::Mertens(Mertens::OneOverP) => r * (half + inverse),
                MainTerm::Mertens(_) => r * half,
            };
            assert!(share.magnitude().get() < 1.0, "{}, {n}: {share:?}", function.name);
        }
    }
}

#[test]
fn the_elementary_functions_keep_their_errors() {
    let within = |found: f64, exact: Interval, roundings: f64| {
        let error = exact.distance(found).get() / (f64::EPSILON / 2.0);
        assert!(error <= roundings, "{found}: {error} against {roundings}");
    };
    within(GAMMA, Mertens::gamma().clone(), 0.5);
    let [mut random, mut other] = [7, 8].map(fastrand::Rng::with_seed);
    for n in (2..300).chain((0..2000).map(|i| 2 + random.u64(..TOP >> (i % 26)))) {
        let (x, y, z) = (Interval::from(n), log(n as f64), other.f64() - 0.5);
        within(y, x.ln(), 3.1 * y);
        within(log(1.25 + 1.5 * z), Interval::from(1.25 + 1.5 * z).ln(), 5.0);
        within(li(y), Interval::from(y).exp().li(), 101.0 * li(y) + 15.0);
        within(exp_less_one(z), Interval::from(z).exp() - 1, 9.0 * z.exp_m1().abs());
        within(log_of_euler_factor(n), (&x / (&x - 1)).ln(), 4.5 * log_of_euler_factor(n));
    }
    let y = Interval::from(TOP).ln();
    let first_omitted = (1..=77).fold(Interval::from(1), |term, k| term * &y / k) / 77;
    assert!(y.upper() < 23.03 && (first_omitted * 2 / TOP).scale(53).upper() < 0.001);
}

#[test]
fn a_block_leads_from_its_checkpoint_to_the_next() {
    assert_eq!(TABLE.len(), Function::answered().count() * BLOCKS * 24);
    assert!((0..BLOCKS).all(|block| [ends(block)[0], ends(block)[1] - 1].map(block_of) == [block; 2]));
    let mut random = fastrand::Rng::with_seed(11);
    for function in Function::answered() {
        let column = Column::of(function);
        assert_eq!(column.sum(0), 0);
        for block in [0, random.usize(1..12), random.usize(12..138), random.usize(138..BLOCKS - 1)] {
            let stored = (column.extremes[block], column.sum(block + 1));
            assert_eq!(cross(function, block, column.sum(block)), stored, "{}, {block}", function.name);
        }
    }
}

#[test]
#[ignore = "sieves up to 10¹⁰ for each function"]
fn the_table_is_what_a_sieve_gives() {
    assert!(table_of_checkpoints() == TABLE);
}

/// The walk takes each prime alone, so this also checks the chords across cells.
#[test]
fn high_ranges_agree_with_an_independent_test_of_primality() {
    let sieve = Checkpoints::default();
    for from in [(1 << 29) + 1, ends(2000)[1] - 1000, TOP - 2000] {
        let to = from + 2000;
        let primes = primal::Sieve::new(100_100);
        for function in Function::answered() {
            let mut sum = value(&sieve, function, from);
            let mut exact = Range::of(&remainder(function, &from.into(), &sum));
            for n in from + 1..to {
                let Some(after) = next(function, &sum, n, &primes) else { continue };
                for sum in [&sum, &after] {
                    exact = exact.hull(Range::of(&remainder(function, &n.into(), sum)));
                }
                sum = after;
            }
            exact = exact.hull(Range::of(&remainder(function, &to.into(), &sum)));
            let found = sieve.remainder(function, Classes::default(), from, to);
            let distance = (found.lower - exact.lower).abs().max((found.upper - exact.upper).abs());
            assert!(distance < 1e-8, "{}, {from}: {found:?} against {exact:?}", function.name);
        }
    }
}

/// π and M are in the OEIS, as A006880 and A084237. The sums and the product come from primesieve, and are good to 13
/// digits. The other figures here and below come from a separate sieve.
#[test]
fn known_values_come_back() {
    let sieve = Checkpoints::default();
    for (function, x, known, doubt) in [
        (Function::PI, TOP, 455_052_511.0, 0.0),
        (Function::PI, TOP - 1, 455_052_511.0, 0.0),
        (Function::PI, TOP / 10, 50_847_534.0, 0.0),
        (Function::MOBIUS, TOP, -33_722.0, 0.0),
        (Function::MOBIUS, TOP / 10, -222.0, 0.0),
        (Function::PRIME_GAP, TOP, 9_999_999_967.0, 0.0),
        (Function::PSI, TOP, 10_000_042_119.833_474, 2e-6),
        (Function::ONE_OVER_P, TOP / 100, 3.174_975_229_920_525, 1e-12),
        (Function::ONE_OVER_P, TOP, 3.398_115_342_240_508, 1e-12),
        (Function::LOG_P_OVER_P, TOP / 100, 17.088_181_979_246_6, 1e-11),
        (Function::LOG_P_OVER_P, TOP, 21.693_283_017_955_5, 1e-11),
        (Function::EULER_PRODUCT, TOP / 100, 0.030_479_721_610_586_7, 1e-14),
        (Function::EULER_PRODUCT, TOP, 0.024_383_861_138_040_8, 1e-14),
    ] {
        let (found, what) = (value(&sieve, function, x), (function.name, x));
        assert!(found.lower() - doubt <= known && known <= found.upper() + doubt, "{what:?}: {found:?}");
        assert!(found.width().get() < 0.001, "{what:?}: {found:?}");
    }
}

#[test]
fn known_extremes_come_back() {
    let sieve = Checkpoints::default();
    for (function, [from, to], known, doubt) in [
        (Function::PSI, [1e2, 1e3], [-0.506_556_360, 0.770_249_977], 5e-10),
        (Function::PSI, [1e6, 1e7], [-0.675_483_352, 0.638_645_418], 5e-10),
        (Function::PSI, [1e7, 1e8], [-0.715_727_462, 0.750_902_444], 5e-10),
        (Function::PSI, [1e8, 1e9], [-0.790_592_755, 0.677_965_902], 5e-10),
        (Function::PSI, [2e9, 4e9], [-0.606_573_879, 0.589_348_469], 5e-10),
        (Function::PSI, [8e9, 1e10], [-0.555_256_085, 0.506_093_757], 5e-10),
        (Function::MOBIUS, [1e6, 2e6], [-0.317_085_7, 0.418_245_5], 5e-8),
        (Function::MOBIUS, [5e9, 1e10], [-0.383_213_3, 0.570_590_9], 5e-8),
        (Function::MOBIUS_OVER_N, [1e8, 2e8], [-0.458_754_1, 0.349_022_3], 5e-8),
        (Function::MOBIUS_OVER_N, [5e9, 1e10], [-0.388_317_3, 0.569_448_4], 5e-8),
    ] {
        let found = sieve.remainder(function, Classes::default(), from as u64, to as u64);
        let [lower, upper] = from_fn(|i| known[i] + [doubt, -doubt][i]);
        assert_tight(found, Range { lower, upper }, 2.0 * doubt + 5e-9, (function.name, from));
    }
}

/// The extremes in one class, in plain doubles. Below 8 it takes many points between the integers too.
fn in_class(
    function: Function,
    class: Class,
    powers: &[(u64, u64)],
    li: &[f64],
    from: u64,
    to: u64,
) -> Range {
    let at = |x: f64, sum: f64| {
        let share = |main_term: f64| (main_term / class.modulus.phi() as f64 - sum) / x.sqrt();
        let li = || if x.fract() == 0.0 { li[x as usize] } else { super::elementary::li(x.ln()) };
        let value = if function == Function::PI { share(li()) * x.ln() } else { share(x) };
        Range { lower: value, upper: value }
    };
    let is_counted = |&&(n, p): &&(u64, u64)| {
        n % u64::from(class.modulus.get()) == u64::from(class.residue)
            && (n == p || function == Function::PSI)
    };
    let jump = |p: u64| if function == Function::PI { 1.0 } else { (p as f64).ln() };
    let counted = || powers.iter().filter(is_counted);
    let up_to = |x: u64| counted().take_while(|it| it.0 <= x).map(|it| jump(it.1)).sum::<f64>();
    let mut sum = up_to(from);
    let mut found = at(from as f64, sum);
    for &(n, p) in counted().filter(|it| from < it.0 && it.0 < to) {
        found = found.hull(at(n as f64, sum)).hull(at(n as f64, sum + jump(p)));
        sum += jump(p);
    }
    for (n, sum) in (from..to.min(8)).map(|n| (n as f64, up_to(n))) {
        found = (0..2048).fold(found, |found, i| found.hull(at(n + f64::from(i) / 2048.0, sum)));
    }
    found.hull(at(to as f64, sum))
}

#[test]
fn classes_are_enclosed_tightly_in_any_order() {
    const END: u64 = 200_000;
    let powers: Vec<_> = (2..=END).filter_map(|n| Some((n, primal::as_prime_power(n)?.0))).collect();
    let li: Vec<_> = (0..=END).map(|n| li((n.max(2) as f64).ln())).collect();
    let (sieve, mut random) = (Checkpoints::default(), fastrand::Rng::with_seed(3));
    for (moduli, residue) in [("3", Some(1)), ("7", Some(2)), ("7", Some(1)), ("4", None), ("3,8,11", None)] {
        let classes = Classes::new(moduli.parse().unwrap(), residue).unwrap();
        let drawn = (0..18).map(|i| {
            let from = random.u64(2..END);
            (from, END.min(from + random.u64(..1 << i)))
        });
        for (from, to) in
            drawn.chain([(2, END), (2, 2), (2, 3), (3, 7), (7, 7), (5, 100), (100, END), (2, END)])
        {
            for function in Class::FUNCTIONS {
                let each = classes.moduli.iter().flat_map(Class::all).filter(|&it| classes.contains(it));
                let exact = each.map(|it| in_class(function, it, &powers, &li, from, to)).reduce(Range::hull);
                let (found, slack) =
                    (sieve.remainder(function, classes, from, to), if from == to { 1e-8 } else { 1e-7 });
                assert_tight(found, exact.unwrap(), slack, (function.name, moduli, residue, from, to));
            }
        }
    }
}

#[test]
fn a_class_is_counted_exactly_up_to_the_reach() {
    let (sieve, classes) = (Checkpoints::default(), Classes::new("12".parse().unwrap(), Some(1)).unwrap());
    let reach = sieve.reach(Function::PI, classes);
    let primes = primal::Sieve::new(reach as usize);
    for x in [reach, reach / 2, reach - 1000] {
        let count =
            primes.primes_from(0).take_while(|&p| p as u64 <= x).filter(|p| p % 12 == 1).count() as f64;
        let found = classes.value(Function::PI, &x.into(), sieve.remainder(Function::PI, classes, x, x));
        assert!(
            found.lower() <= count && count <= found.upper() && found.width().get() < 1e-4,
            "{x}: {found:?}"
        );
    }
}
