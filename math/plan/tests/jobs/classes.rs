//! Primes in progressions, against a plain sieve and against known values.

use std::collections::HashSet;
use std::sync::LazyLock;

use psibound_numerics::Interval;
use psibound_plan::{Planning, merge};
use psibound_proof::{
    Answer, Certificate, Class, Classes, Function, Job, Method, NoAnswer, Outcome, Plan, Point, Question,
    Range, Table, Task, Verdict,
};
use psibound_tasks::{Compute, Progress};

use crate::answers::{SHORT, question};
use crate::{outcomes, table};

/// A modulus, a residue, and the true extremes of θ's remainder from 10⁸ to 2·10⁸, by primesieve.
const EXTREMES: [(u16, u16, [f64; 2]); 5] = [
    (3, 1, [0.496_960, 1.476_706]),
    (4, 3, [-0.617_881, 0.557_750]),
    (5, 2, [-0.524_229, 0.340_569]),
    (12, 5, [-0.440_495, 0.350_366]),
    (97, 5, [0.068_554, 0.386_415]),
];

/// A modulus, a residue and an x, with π and θ there, by primesieve.
const VALUES: [(u16, u16, u128, u64, f64); 22] = [
    (3, 1, 1_000_000_000, 25_422_713, 499_964_639.017),
    (4, 3, 1_000_000_000, 25_424_042, 499_988_283.441),
    (5, 2, 1_000_000_000, 12_712_315, 250_000_176.016),
    (7, 3, 1_000_000_000, 8_475_123, 166_671_901.364),
    (8, 1, 1_000_000_000, 12_711_220, 249_981_399.718),
    (12, 5, 1_000_000_000, 12_712_625, 250_006_574.459),
    (15, 7, 1_000_000_000, 6_356_475, 125_006_671.350),
    (30, 11, 1_000_000_000, 6_356_197, 125_000_974.948),
    (47, 10, 1_000_000_000, 1_105_805, 21_746_343.835),
    (97, 5, 1_000_000_000, 530_201, 10_427_552.436),
    (100, 33, 1_000_000_000, 1_271_150, 24_998_357.978),
    (3, 1, 20_000_000_000, 441_098_662, 9_999_806_983.966),
    (4, 3, 20_000_000_000, 441_104_825, 9_999_938_389.135),
    (5, 2, 20_000_000_000, 220_555_166, 5_000_034_353.000),
    (7, 3, 20_000_000_000, 147_036_138, 3_333_341_358.699),
    (8, 1, 20_000_000_000, 220_548_902, 4_999_900_858.641),
    (12, 5, 20_000_000_000, 220_556_276, 5_000_060_540.489),
    (15, 7, 20_000_000_000, 110_276_939, 2_500_001_668.689),
    (30, 11, 20_000_000_000, 110_277_129, 2_500_006_243.732),
    (47, 10, 20_000_000_000, 19_178_961, 434_789_457.410),
    (97, 5, 20_000_000_000, 9_189_937, 208_337_522.981),
    (100, 33, 20_000_000_000, 22_053_869, 499_963_396.302),
];

/// With the moduli of those values, which are prime, prime powers, even, and twice an odd number.
static MANY: LazyLock<Certificate> = LazyLock::new(|| {
    let ends = [2, 10_000_000, 100_000_000, 200_000_000, 1_000_000_000, 20_000_000_000].map(Point::new);
    let rows = Some(ends.windows(2).map(|row| (row[0], row[1])).collect());
    certificate(&Job { rows, sieve_below: ends[1], ..job("3,4,5,7,8,9,12,15,30,47,97,100", "2", "2e10") })
});

fn job(moduli: &str, from: &str, to: &str) -> Job {
    Job { moduli: moduli.parse().unwrap(), ..crate::job(from, to) }
}

/// It has been written and read.
fn certificate(job: &Job) -> Certificate {
    let plan = Plan::new(job).unwrap();
    Certificate::from_json(Certificate::new(&plan, &outcomes(&plan)).unwrap().to_json().as_bytes()).unwrap()
}

fn class(modulus: u16, residue: u16) -> Classes {
    Class { modulus: modulus.try_into().unwrap(), residue }.into()
}

fn ask(table: &Table, function: Function, from: u128, to: Option<u128>) -> Answer {
    table
        .envelope
        .answer(&Question { classes: table.classes, ..question(function, from, to) }, SHORT)
        .unwrap()
}

fn value(table: &Table, function: Function, x: u128) -> Range {
    let value = ask(table, function, x, Some(x)).value.unwrap();
    Range { lower: value.lower.parse().unwrap(), upper: value.upper.parse().unwrap() }
}

fn holds(range: Range, value: f64) -> bool {
    range.lower <= value && value <= range.upper
}

#[test]
fn the_true_extremes_are_enclosed_within_the_tolerance() {
    for (modulus, residue, [inf, sup]) in EXTREMES {
        let table = MANY.table_of(class(modulus, residue)).unwrap();
        let found = ask(&table, Function::THETA, 100_000_000, Some(200_000_000)).remainder.unwrap();
        let excess = [inf - found.lower, found.upper - sup];
        assert!(excess.iter().all(|it| (0.0..0.05).contains(it)), "{residue} mod {modulus}: {excess:?}");
    }
    assert!(MANY.table().rows.iter().all(|row| row.within_tolerance), "{:?}", MANY.table().rows);
    assert!(MANY.table().statements.iter().all(|it| it.verdict == Verdict::Proved));
}

#[test]
fn the_known_values_are_enclosed() {
    for (modulus, residue, x, pi, theta) in VALUES {
        let (table, root) = (MANY.table_of(class(modulus, residue)).unwrap(), (x as f64).sqrt());
        for (function, truth, unit) in
            [(Function::PI, pi as f64, root / (x as f64).ln()), (Function::THETA, theta, root)]
        {
            let found = value(&table, function, x);
            assert!(
                holds(found, truth) && found.upper - found.lower < 0.7 * unit,
                "{residue} mod {modulus}: {found:?}"
            );
        }
    }
}

/// The three remainders of a class at each point and just below it, for some points that ascend.
fn remainders(modulus: u64, residue: u64, primes: &primal::Sieve, points: &[u64]) -> Vec<[[f64; 3]; 2]> {
    let (end, phi) = (*points.last().unwrap(), class(modulus as u16, 1).moduli.classes() as f64);
    let powers_of = |p: u64| (2..).map_while(move |k| Some((p.checked_pow(k).filter(|&n| n <= end)?, p)));
    let small = primes.primes_from(0).map(|p| p as u64).take_while(|p| p * p <= end);
    let powers: Vec<_> = small.flat_map(powers_of).filter(|it| it.0 % modulus == residue).collect();
    let (mut next, mut theta, mut pi) = (residue, 0.0, 0.0);
    let mut at = |x: u64, last: u64| {
        let (mut product, mut part) = (1.0f64, 0.0);
        while next <= last {
            if primes.is_prime(next as usize) {
                (product, pi) = (product * next as f64, pi + 1.0);
                if product > 1e280 {
                    (product, part) = (1.0, part + product.ln());
                }
            }
            next += modulus;
        }
        theta += part + product.ln();
        let psi = theta + powers.iter().filter(|it| it.0 <= last).map(|it| (it.1 as f64).ln()).sum::<f64>();
        let (li, x) = (Interval::from(x).li().approximate(), x as f64);
        [x / phi - psi, x / phi - theta, (li / phi - pi) * x.ln()].map(|it| it / x.sqrt())
    };
    points.iter().map(|&x| [at(x, x - 1), at(x, x)]).collect()
}

#[test]
fn random_classes_points_and_ranges_hold_against_a_plain_sieve() {
    let (primes, mut random) = (primal::Sieve::new(1_000_000_000), fastrand::Rng::with_seed(37));
    for modulus in [7, 8, 9, 12, 30, 47, 100] {
        let residue = *random.choice(psibound_numerics::units(modulus)).unwrap();
        let mut points: Vec<u64> =
            (0..400).map(|_| 10f64.powf(9.0 - 3.0 * random.f64().powi(2)) as u64).collect();
        points.sort_unstable();
        points.dedup();
        let truths = remainders(modulus.into(), residue.into(), &primes, &points);
        let (own, all) = (class(modulus, residue), Classes::from(class(modulus, residue).moduli));
        let [own, all] = [own, all].map(|classes| MANY.table_of(classes).unwrap());
        for (place, function) in Class::FUNCTIONS.into_iter().enumerate() {
            let bounds = |table: &Table, first: usize, last: usize| {
                table
                    .envelope
                    .of_rows(function, Point::new(points[first].into()), Point::new(points[last].into()))
                    .unwrap()
            };
            for first in 0..points.len() {
                let (truth, at_point) = (truths[first][1][place], bounds(&own, first, first));
                assert!(
                    holds(at_point, truth) && holds(bounds(&all, first, first), truth),
                    "{modulus} {function}"
                );
                assert!(
                    points[first] < 10_000_000 || at_point.upper - at_point.lower < 0.7,
                    "{modulus}: {at_point:?}"
                );
            }
            for _ in 0..10 {
                let first = random.usize(..points.len() - 1);
                let last = random.usize(first + 1..points.len());
                let range = bounds(&own, first, last);
                assert!(
                    truths[first + 1..=last].iter().flatten().all(|it| holds(range, it[place])),
                    "{modulus} {function}"
                );
            }
        }
    }
}

#[test]
fn bounds_and_witnesses_bracket_the_sieves_extremes_in_every_class() {
    let analytic = certificate(&Job { tolerance: 0.1, ..job("5,6,8,14,21", "1e6", "4e6") });
    let sieved = certificate(&Job {
        sieve_below: Point::new(4_000_000),
        rows: analytic.plan().job.row_ends().ok(),
        ..job("5,6,8,14,21", "1e6", "4e6")
    });
    for class in analytic.plan().job.moduli.iter().flat_map(Class::all) {
        let [analytic, sieved] = [&analytic, &sieved].map(|it| it.table_of(class.into()).unwrap());
        assert_eq!(analytic.rows.len(), 2);
        for (row, truth) in analytic.rows.iter().zip(&sieved.rows) {
            let (ours, true_) = (row.lead, truth.lead);
            assert!(
                (row.method, truth.method, row.worst) == (Method::Analytic, Method::Sieve, Some([class; 2]))
            );
            assert!(
                ours.lower <= true_.lower && true_.min_at_most <= ours.min_at_most,
                "{class}: {ours:?} {true_:?}"
            );
            assert!(
                ours.upper >= true_.upper && true_.max_at_least >= ours.max_at_least,
                "{class}: {ours:?} {true_:?}"
            );
            let [theta, true_] = [row, truth].map(|it| it.remainder(Function::THETA).unwrap());
            assert!(
                theta.hull(true_) == theta
                    && theta.upper - theta.lower < true_.upper - true_.lower + 0.1
                    && ours.overshoot() < 0.1
            );
        }
    }
    let (whole, of_21) = (analytic.table(), analytic.table().by_modulus.last().unwrap());
    let worst = analytic.table_of(whole.rows[1].worst.unwrap()[1].into()).unwrap();
    assert_eq!(worst.rows[1].lead.upper, whole.rows[1].lead.upper);
    let worst = analytic.table_of(class(21, of_21.worst[0])).unwrap();
    assert_eq!(worst.rows[0].lead.lower.min(worst.rows[1].lead.lower), of_21.remainders.lead.lower);
}

#[test]
fn the_classes_of_a_modulus_add_up_to_psi() {
    // ψ(10⁹) and ψ(10¹⁰), from Deléglise and Rivat (1998).
    for (x, psi) in [(1_000_000_000, 1_000_001_595.990_4), (10_000_000_000, 10_000_042_119.833_5)] {
        for modulus in [3, 5, 12, 30] {
            let of_class =
                |class: Class| value(&MANY.table_of(class.into()).unwrap(), Function::PSI, x).interval();
            let total: Interval = Class::all(modulus.try_into().unwrap()).map(of_class).sum();
            let powers = psibound_numerics::prime_powers(modulus)
                .into_iter()
                .map(|(p, _)| f64::from(x.ilog(p.into())) * f64::from(p).ln());
            let total = Range::of(&(total + powers.sum::<f64>()));
            let most = 0.35 * class(modulus, 1).moduli.classes() as f64 * (x as f64).sqrt();
            assert!(holds(total, psi) && total.upper - total.lower < most, "{modulus}: {total:?}");
        }
    }
}

/// Bays and Hudson (1978) found that the class of 1 first leads there. The rows go on past the small primes' squares.
#[test]
fn the_first_lead_in_the_race_modulo_three_is_not_excluded() {
    let race = certificate(&Job {
        tolerance: 0.2,
        ratio: "4".parse().unwrap(),
        sieve_below: Point::new(10_000_000),
        ..job("3", "2", "2e12")
    });
    let [one, two] = [1, 2].map(|residue| race.table_of(class(3, residue)).unwrap());
    let most_lead = |x| value(&one, Function::PI, x).upper - value(&two, Function::PI, x).lower;
    assert!(most_lead(608_981_813_029) >= 1.0);
    assert!([10u128.pow(10), 10u128.pow(11), 3 * 10u128.pow(11)].into_iter().all(|x| most_lead(x) < 0.0));
    // Every square is in the class of 1, and the cubes and fifth powers are shared.
    let x = 1_900_000_000_000;
    let excess = |table| {
        let [psi, theta] =
            [Function::PSI, Function::THETA].map(|it| ask(table, it, x, Some(x)).remainder.unwrap());
        [theta.lower - psi.lower, theta.upper - psi.upper]
    };
    for (table, truth) in [(&one, 1.0045), (&two, 0.0045)] {
        let [least, most] = excess(table);
        assert!(least < truth + 0.001 && truth - 0.001 < most && most - least < 0.015, "{least} {most}");
    }
}

fn work(certificate: &Certificate) -> (Plan, Vec<Option<Outcome>>) {
    (certificate.plan().clone(), certificate.outcomes().to_vec())
}

/// It has bands without weights, and enough of them for bounds before it ends.
fn tall(moduli: &str) -> Job {
    Job { height: Some(2_200_000), memory: Some(38 << 20), tolerance: 1e-3, ..job(moduli, "1e8", "2e8") }
}

#[test]
fn a_character_is_computed_once_whichever_moduli_and_jobs_need_it() {
    let plan = Plan::new(&Job { tolerance: 0.25, ..job("3,4,6,9,12", "1e12", "4e12") }).unwrap();
    let bands = |task: &Task| match task {
        Task::Unweighted(task) => task.bands().map(|band| (task.character, band)).collect(),
        _ => Vec::new(),
    };
    let mut bands: Vec<_> = plan.tasks.iter().flat_map(bands).collect();
    bands.sort_by_key(|it| (it.0, it.1.start));
    assert!(bands.windows(2).all(|it| it[0].0 != it[1].0 || it[0].1.end <= it[1].1.start));
    assert_eq!(bands.iter().map(|it| it.0).collect::<HashSet<_>>().len(), 8);

    let earlier = [work(&certificate(&tall("3")))];
    let new = |job: &Job| {
        let (plan, outcomes) = Plan::reusing(job, &earlier).unwrap();
        plan.validate().unwrap();
        let new = plan.tasks.iter().zip(outcomes).filter(|it| it.1.is_none());
        new.map(|it| it.0.to_string().split(':').next().unwrap().to_owned()).collect::<HashSet<_>>()
    };
    assert_eq!(new(&tall("3,6")), HashSet::new());
    assert_eq!(new(&tall("3,4")), ["mod 4", "character 4.3"].map(String::from).into());
}

#[test]
fn an_unfinished_job_has_true_bounds_and_certificates_merge() {
    let whole = certificate(&tall("3,4"));
    let (plan, mut some) = work(&whole);
    let is_high =
        |task: &Task| task.to_string().contains("4.3") && task.heights().unwrap().0.start >= 1 << 19;
    plan.tasks.iter().zip(&mut some).filter(|it| is_high(it.0)).for_each(|it| *it.1 = None);
    let part = Certificate::from_json(Certificate::new(&plan, &some).unwrap().to_json().as_bytes()).unwrap();
    let (modulus, residue, [inf, sup]) = EXTREMES[1];
    let [early, late] =
        [&part, &whole].map(|it| it.table_of(class(modulus, residue)).unwrap().rows[0].clone());
    // At that height the allowance, the higher bands and the change of height each take about 0.04.
    let [wide, narrow] = [&early, &late].map(|row| row.remainder(Function::THETA).unwrap());
    assert!(
        wide.lower < narrow.lower
            && narrow.lower < inf
            && sup < narrow.upper
            && narrow.upper < wide.upper
            && wide.upper < sup + 0.15
    );
    assert_eq!((early.height_reached, part.table().rows[0].height_reached), (Some(1 << 19), Some(1 << 19)));
    assert_eq!(part.table_of(class(3, 1)).unwrap().rows[0].height_reached, None);

    let merged = merge(&[("part".into(), part), ("whole".into(), whole.clone())]).unwrap();
    assert_eq!(merged.table().rows, whole.table().rows);
    let small =
        [job("3", "2", "2e6"), job("4,5", "2", "2e6"), job("3..5", "2", "2e6"), crate::job("2", "2e6")]
            .map(|job| ("it".to_owned(), certificate(&job)));
    let merged = merge(&small[..2]).unwrap();
    assert!(merged.outcomes().iter().all(Option::is_some));
    assert_eq!(merged.table().rows, small[2].1.table().rows);
    assert!(merge(&small[2..]).unwrap_err().to_string().contains("--modulus"));
}

#[test]
fn a_claim_is_proved_or_refuted_by_a_class() {
    let claim = |bound| table(&Job { prove: Some(bound), ..job("3,4", "1e8", "2e8") }).claim.unwrap();
    assert!(claim(0.7).proved);
    let example = claim(0.55).counterexample.unwrap();
    assert!(
        example.class.unwrap().modulus.get() == 4 && (0.55..0.65).contains(&example.value.abs()),
        "{example:?}"
    );
}

#[test]
fn the_bounds_continue_for_all_x_with_the_jobs_own_zeros() {
    let job = Job { height: Some(100_000), ratio: "100".parse().unwrap(), ..job("4", "2", "3") }
        .to_infinity()
        .unwrap();
    let endless = certificate(&job);
    let table = endless.table_of(class(4, 3)).unwrap();
    for function in Class::FUNCTIONS {
        let Answer { relative, relies_on, .. } = ask(&table, function, 10u128.pow(30), None);
        let relative = relative.unwrap();
        // The main term of the allowance is π/T of x/φ.
        assert!(
            (3.14e-5..3.3e-5).contains(&relative.upper) && (-3.3e-5..-3.14e-5).contains(&relative.lower),
            "{relative:?}"
        );
        assert!(relies_on.iter().all(|it| it.name != "platt_trudgian"));
    }
    // Half of π(10¹⁸), which is far closer than these bounds.
    assert!(holds(value(&table, Function::PI, 10u128.pow(18)), 24_739_954_287_740_860.0 / 2.0));
    let names: Vec<_> =
        endless.table().further_statements.iter().filter(|it| it.proved).map(|it| it.name).collect();
    assert_eq!(names, ["generalized_riemann", "class_two_terms", "class_least_slope"]);
}

#[test]
fn no_bound_passes_between_classes_and_the_integers() {
    let (x, integers) = (100_000_000, table(&crate::job("1e8", "2e8")));
    let of_class = Question { classes: class(3, 1), ..question(Function::PSI, x, Some(x)) };
    for (table, question) in
        [(&integers, of_class), (MANY.table(), question(Function::PSI, x, Some(x))), (MANY.table(), of_class)]
    {
        assert!(matches!(table.envelope.answer(&question, SHORT), Err(NoAnswer::Uncovered { .. })));
    }
    let small = Question { classes: class(4, 3), ..question(Function::PI, 1000, Some(1000)) };
    assert_eq!(integers.envelope.answer(&small, SHORT).unwrap().value.unwrap().lower, "87");
    assert!(MANY.table_of(class(11, 1)).is_none() && MANY.table_of(Classes::default()).is_none());
    assert!(Classes::new("12".parse().unwrap(), Some(-3)).unwrap_err().contains("shares a factor"));
    assert_eq!(Classes::new("12".parse().unwrap(), Some(-1)), Ok(class(12, 11)));
}

#[test]
fn the_threads_change_no_bit_of_a_lowest_band() {
    let task = Plan::new(&Job { tolerance: 0.3, ..job("5", "1e6", "2e6") }).unwrap().tasks.remove(0);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| task.run(&Progress::default()).unwrap())
    };
    assert_eq!(on(1), on(3));
}
