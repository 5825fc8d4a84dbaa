//! Answers for any range: against the sieve, and against known values far past the rows.

use std::sync::LazyLock;

use psibound_numerics::Interval;
use psibound_plan::Planning;
use psibound_proof::{
    Answer, Certificate, Classes, Family, Function, NoAnswer, Plan, Point, Question, Range, Sieve, Smoothing,
    Table,
};
use psibound_tasks::{Checkpoints, Compute};

use crate::{job, outcomes, table};

/// π(10ᵏ) from k = 1 to 29, as the OEIS has them in A006880.
const POWERS_OF_TEN: &str = include_str!("prime-counts.txt");

/// For all x, with rows up to 1.6·10¹⁵.
pub static ENDLESS: LazyLock<Certificate> = LazyLock::new(|| {
    let mut job = job("2", "3");
    (job.height, job.ratio) = (Some(1_000_000), "2.1".parse().unwrap());
    let plan = Plan::new(&job.to_infinity().unwrap()).unwrap();
    Certificate::new(&plan, &outcomes(&plan)).unwrap()
});

pub fn question(function: Function, from: u128, to: Option<u128>) -> Question {
    Question { value: to == Some(from), ..Question::new(function, Point::new(from), to.map(Point::new)) }
}

pub static SIEVE: LazyLock<Checkpoints> = LazyLock::new(Checkpoints::default);

/// A sieve that stops early, so that the rows must answer.
pub struct Short(pub u64);

pub const SHORT: &Short = &Short(1_000_000);

impl Sieve for Short {
    fn reach(&self, _: Function, _: Classes) -> u64 {
        self.0
    }

    fn remainder(&self, function: Function, classes: Classes, from: u64, to: u64) -> Range {
        assert!(to <= self.0);
        SIEVE.remainder(function, classes, from, to)
    }
}

pub fn ask(table: &Table, function: Function, from: u128, to: Option<u128>) -> Answer {
    table.envelope.answer(&question(function, from, to), SHORT).unwrap()
}

fn holds(range: Range, value: f64) -> bool {
    range.lower <= value && value <= range.upper
}

fn leans(answer: &Answer) -> bool {
    answer.relies_on.iter().any(|reliance| reliance.name == "platt_trudgian")
}

/// The four functions at some points, which ascend, from the primes alone.
fn values(points: &[u128]) -> Vec<[f64; 4]> {
    let end = *points.last().unwrap() as usize;
    let powers =
        |p: usize| (2..).map_while(move |k| p.checked_pow(k).filter(|&n| n <= end).map(|n| (n, p, k)));
    let powers: Vec<_> = primal::Primes::all().take_while(|p| p * p <= end).flat_map(powers).collect();
    let (mut primes, mut count, mut logs) = (primal::Primes::all().peekable(), 0u64, Interval::from(0));
    let at = |&x: &u128| {
        // One logarithm serves as many primes as a double can multiply.
        let mut product = 1.0;
        while let Some(p) = primes.next_if(|&p| p as u128 <= x) {
            (count, product) = (count + 1, product * p as f64);
            if product > 1e290 {
                logs = &logs + f64::ln(std::mem::replace(&mut product, 1.0));
            }
        }
        logs = &logs + f64::ln(product);
        let higher = powers.iter().filter(|power| power.0 as u128 <= x);
        let (more_logs, shares) = higher
            .fold((0.0, 0.0), |sums, &(_, p, k)| (sums.0 + (p as f64).ln(), sums.1 + 1.0 / f64::from(k)));
        let theta = logs.approximate();
        [theta + more_logs, theta, count as f64 + shares, count as f64]
    };
    points.iter().map(at).collect()
}

/// The remainder, and the relative error.
fn errors(function: Function, x: u128, value: f64) -> [f64; 2] {
    let x = Interval::from(x);
    let (main, unit) = if function.main_term == psibound_proof::MainTerm::Li {
        (x.li(), x.sqrt() / x.ln())
    } else {
        (x.clone(), x.sqrt())
    };
    [((&main - value) / unit).approximate(), (Interval::from(value) / main - 1).approximate()]
}

#[test]
fn random_points_and_ranges_hold_the_truth_and_are_no_wider_than_their_rows() {
    let (table, mut random) = (table(&job("2", "1e10")), fastrand::Rng::with_seed(17));
    let mut points: Vec<u128> = (0..400).map(|_| 10f64.powf(0.31 + 9.69 * random.f64()) as u128).collect();
    points.extend(
        table
            .rows
            .iter()
            .flat_map(|row| [row.from.get(), row.from.get() + 1, row.to.get() - 1, row.to.get()]),
    );
    points.sort_unstable();
    points.dedup();
    let (values, mut sharper) = (values(&points), 0);

    let around = |x: u128| points.partition_point(|&point| point < x);
    let mut ranges = vec![
        (0, 0),
        (0, points.len() - 1),
        (around(1_000_000) - 9, around(1_000_000) + 9),
        (points.len() - 1, points.len() - 1),
    ];
    ranges.extend(table.rows[4..].iter().map(|row| (around(row.from.get()) - 1, around(row.from.get()) + 1)));
    for length in [0, 0, 1, 5, 40].into_iter().cycle().take(80) {
        let first = random.usize(..points.len() - length);
        ranges.push((first, first + length));
    }
    for ((first, last), function) in
        ranges.into_iter().flat_map(|range| Family::Psi.functions().map(move |function| (range, function)))
    {
        let (from, to) = (points[first], points[last]);
        let answer = ask(&table, function, from, Some(to));
        let remainder = answer.remainder.unwrap();
        for i in first..=last {
            let [true_remainder, relative] = errors(function, points[i], values[i][function.place()]);
            assert!(
                holds(remainder, true_remainder) && holds(answer.relative.unwrap(), relative),
                "{} in {answer:?}",
                points[i]
            );
        }
        let met = table.rows.iter().filter(|row| row.from.get() <= to && from <= row.to.get());
        let of_row = |row: &psibound_proof::TableRow| match [
            None,
            row.remainder(Function::THETA),
            row.remainder(Function::PI_STAR),
            row.remainder(Function::PI),
        ][function.place()]
        {
            Some(range) => [range.lower, range.upper],
            None => [row.lead.lower, row.lead.upper],
        };
        let [lower, upper] = met.map(of_row).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap();
        // The checkpoints have a rounding error of their own, of up to 5·10⁻⁹.
        let own = if from <= 1_000_000 { 6e-9 } else { 0.0 };
        assert!(lower - own <= remainder.lower && remainder.upper <= upper + own, "{answer:?}");
        sharper += usize::from(from == to && remainder.upper - remainder.lower < 0.75 * (upper - lower));
        if let Some(value) = &answer.value {
            let [lower, upper] = [&value.lower, &value.upper].map(|end| end.parse::<f64>().unwrap());
            let most = if from <= 1_000_000 { 1e-3 } else { 1.2 * (from as f64).sqrt() };
            assert!(
                (lower..=upper).contains(&values[first][function.place()]) && upper - lower < most,
                "{answer:?}"
            );
        }
    }
    assert!(sharper > 110, "{sharper}");

    let refusal = table
        .envelope
        .answer(&question(Function::PI, 9_000_000_000, Some(11_000_000_000)), SHORT)
        .unwrap_err()
        .to_string();
    assert!(
        refusal.contains("between 10000000000 and 11000000000") && refusal.ends_with("run --to 11000000000"),
        "{refusal}"
    );
}

#[test]
fn a_small_job_for_all_x_encloses_every_known_power_of_ten() {
    for (k, count) in (1..).zip(POWERS_OF_TEN.lines().map(|line| line.parse::<u128>().unwrap())) {
        let x = 10u128.pow(k);
        let widths = [false, true].map(|self_contained| {
            let answer = ENDLESS
                .table()
                .envelope
                .answer(&Question { self_contained, ..question(Function::PI, x, Some(x)) }, SHORT)
                .unwrap();
            let value = answer.value.as_ref().unwrap();
            let [lower, upper] = [&value.lower, &value.upper].map(|end| end.parse::<u128>().unwrap());
            assert!(
                lower <= count && count <= upper && leans(&answer) == (k > 14 && !self_contained),
                "{k}: {answer:?}"
            );
            (upper - lower) as f64 * (x as f64).ln() / (x as f64).sqrt() / 2.0
        });
        // Twice the term-by-term bound at each height, with a quarter to spare for the integral.
        let root = (x as f64).sqrt();
        assert!(
            widths[0] < 1.25 * (114.0 + 1.05e-12 * root) && widths[1] < 1.25 * (24.0 + 3.15e-6 * root),
            "{k}: {widths:?}"
        );
    }
}

/// Dusart's tables give ψ(10¹²) and ψ(10¹³). With the rows unfinished, only the continuation reaches them.
#[test]
fn the_continuation_alone_holds_known_values_of_each_function() {
    let sieved = ENDLESS
        .plan()
        .tasks
        .iter()
        .zip(ENDLESS.outcomes())
        .map(|(task, outcome)| outcome.clone().filter(|_| task.zeros() == 0));
    let table = Table::new(ENDLESS.plan(), &sieved.collect::<Vec<_>>()).unwrap();
    let points = [1_000_001, 30_000_000, 400_000_000];
    let known = points
        .into_iter()
        .zip(values(&points))
        .flat_map(|(x, values)| Family::Psi.functions().map(move |it| (it, x, values[it.place()])));
    let dusart = [(12, 1_000_000_040_136.765_5), (13, 10_000_000_171_997.123)]
        .map(|(k, psi)| (Function::PSI, 10u128.pow(k), psi));
    for (function, x, value) in known.chain(dusart) {
        let (answer, [remainder, relative]) = (ask(&table, function, x, Some(x)), errors(function, x, value));
        let range = answer.remainder.unwrap();
        assert!(
            holds(range, remainder)
                && holds(answer.relative.unwrap(), relative)
                && leans(&answer)
                && range.upper < 32.0,
            "{answer:?}"
        );
    }
    let alone = table
        .envelope
        .answer(&Question { self_contained: true, ..question(Function::PSI, 2_000_000, None) }, SHORT);
    assert!(alone.unwrap_err().to_string().contains("no self-contained bound for ψ beyond 2000000"));
}

#[test]
fn it_continues_without_a_gap_and_a_range_holds_each_of_its_points() {
    let (table, mut random) = (ENDLESS.table(), fastrand::Rng::with_seed(3));
    let last = table.rows.last().unwrap().to.get();
    assert_eq!(last, 16 * 10u128.pow(14));
    for function in Family::Psi.functions() {
        for from in [2, 999_999, 10u128.pow(12), last - 1, last, last + 1, 10u128.pow(25)] {
            let [open, closed] = [None, Some(10u128.pow(38))].map(|to| ask(table, function, from, to));
            // Each search may end within one part in 10⁷ of its limit.
            let [ours, theirs] = [&open, &closed].map(|it| it.relative.unwrap());
            let agree = [ours.lower / theirs.lower, ours.upper / theirs.upper]
                .iter()
                .all(|it| (it - 1.0).abs() < 2e-7);
            assert!(open.remainder.is_none() && open.to.is_none() && agree, "{open:?} {closed:?}");
            // What is known at a point can only be sharper, but for the choice of a height for each.
            for x in (0..6)
                .map(|i| from.max(last).saturating_mul(random.u128(1..=1 << (4 * i))).min(10u128.pow(38)))
            {
                let point = ask(table, function, x, Some(x)).relative.unwrap();
                assert!(
                    holds(open.relative.unwrap(), point.lower / 1.001)
                        && holds(open.relative.unwrap(), point.upper / 1.001),
                    "{x}: {point:?} {open:?}"
                );
            }
        }
    }
}

#[test]
fn each_statement_ends_where_it_is_last_proved_and_theta_is_bounded_for_all_x() {
    let table = ENDLESS.table();
    let psi = &table.statements[0];
    let size = |to: u128| {
        ask(table, Function::PSI, 12, Some(to)).remainder.map(|range| range.upper.max(-range.lower)).unwrap()
    };
    assert!(size(psi.to.get()) <= 0.94 && size(psi.to.get() + psi.to.get() / 1000) > 0.94, "{psi:?}");
    assert!(
        table.statements.iter().all(|it| it.proved && (10u128.pow(9)..10u128.pow(11)).contains(&it.to.get()))
    );

    let [leaning, alone, riemann, ..] = &table.further_statements[..] else {
        panic!("{:?}", table.further_statements)
    };
    // At the height T the rows give π/T, and past them its own zeros give (π + 24/40)/T.
    assert!((2.9e-6..3.15e-6).contains(&leaning.sharpest.unwrap()) && !leaning.self_contained, "{leaning:?}");
    assert!((3.6e-6..3.8e-6).contains(&alone.sharpest.unwrap()) && alone.self_contained, "{alone:?}");
    assert_eq!((riemann.name, riemann.to), ("riemann", Some(Point::new(1_000_000))));

    let mut file: serde_json::Value = ENDLESS.to_json().parse().unwrap();
    assert!(Certificate::from_json(file.to_string().as_bytes()).is_ok());
    for (path, value) in [
        ("/0/sharpest", 2.8e-6.into()),
        ("/0/self_contained", true.into()),
        ("/2/to", "1000032".into()),
        ("/3/constant", 0.9.into()),
    ] {
        let leaf = file["table"]["further_statements"].pointer_mut(path).unwrap();
        let honest = std::mem::replace(leaf, value);
        assert!(
            Certificate::from_json(file.to_string().as_bytes())
                .unwrap_err()
                .to_string()
                .contains("further_statements")
        );
        *file["table"]["further_statements"].pointer_mut(path).unwrap() = honest;
    }
}

#[test]
fn each_pair_of_terms_holds_everywhere_and_its_slope_is_needed_somewhere() {
    let table = ENDLESS.table();
    // At the height T the rows give π/T. Past them its own zeros give (π + 21/40)/T with a small C.
    let expected =
        [(2.9e-6, 0.94, false), (3.7e-6, 0.94, true), (1.0472e-12, 113.56, false), (3.14e-6, 22.4, true)];
    for (statement, (about, near, alone)) in table.further_statements[3..].iter().zip(expected) {
        let (slope, constant) = (statement.sharpest.unwrap(), statement.constant.unwrap());
        assert!((slope / about - 1.0).abs() < 0.09 && (constant / near - 1.0).abs() < 0.02, "{statement:?}");
        assert_eq!((statement.from.get(), statement.self_contained), (11, alone));
        let share = |x: u128| {
            let asked = Question { self_contained: alone, ..question(Function::PSI, x, Some(x)) };
            let range = table.envelope.answer(&asked, SHORT).unwrap().remainder.unwrap();
            range.upper.max(-range.lower) / (slope * (x as f64).sqrt() + constant)
        };
        let points = (140..800).map(|tenths| (f64::from(tenths) / 10.0).exp() as u128);
        let most = points.chain([11, 12, 1423]).map(share).fold(0.0, f64::max);
        // An answer from 10⁶ on is rounded up to a whole number.
        assert!((0.98..=1.000_001).contains(&most), "{statement:?} {most}");
    }
    assert_eq!(table.further_statements.len(), 7);
}

#[test]
fn the_sieve_reaches_up_to_a_job_that_starts_low() {
    let asked = question(Function::PSI, 2, Some(3_000_000));
    let answer = table(&job("2e6", "4e6")).envelope.answer(&asked, &Short(2_000_000)).unwrap();
    // R is largest just below 3.
    let largest = (3.0 - std::f64::consts::LN_2) / 3f64.sqrt();
    assert!((0.0..1e-6).contains(&(answer.remainder.unwrap().upper - largest)), "{answer:?}");
}

#[test]
fn the_papers_smoothing_is_not_self_contained_and_bad_ends_are_named() {
    let mut job = job("1e8", "2e8");
    (job.smoothing, job.height) = (Smoothing::Logan, Some(400_000));
    let (envelope, asked) = (table(&job).envelope, question(Function::PSI, 150_000_000, Some(160_000_000)));
    assert!(
        envelope
            .answer(&asked, SHORT)
            .unwrap()
            .relies_on
            .iter()
            .any(|it| it.name == "riemann_hypothesis_to_c_over_eps")
    );
    assert!(matches!(
        envelope.answer(&Question { self_contained: true, ..asked }, SHORT),
        Err(NoAnswer::Uncovered { .. })
    ));
    assert!(matches!(
        envelope.answer(&Question { function: Function::THETA, classes: Default::default(), ..asked }, SHORT),
        Err(NoAnswer::Uncovered { .. })
    ));
    assert!(matches!(envelope.answer(&question(Function::PSI, 1, Some(9)), SHORT), Err(NoAnswer::Start(..))));
    assert!(matches!(
        envelope.answer(&question(Function::PSI, 9, Some(8)), SHORT),
        Err(NoAnswer::Order { .. })
    ));
}
