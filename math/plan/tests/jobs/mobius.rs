//! M and m, against a plain sieve and against known values.

use std::f64::consts::PI;
use std::sync::LazyLock;

use psibound_plan::{Planning, evaluation, merge};
use psibound_proof::{
    Certificate, Family, Function, Job, NoAnswer, Outcome, Plan, Point, Range, Task, Verdict,
};
use psibound_tasks::{Audit, Compute, Progress, vet};
use psibound_zeros::{Band, Distances, Height};

use crate::answers::{SIEVE, ask, question};
use crate::{outcomes, table};

const BOTH: [Function; 2] = [Function::MOBIUS, Function::MOBIUS_OVER_N];

/// Rows with the true infimum and supremum of M/√x and of m·√x, to seven decimals, from an independent sieve.
const EXTREMES: [(u128, u128, [[f64; 2]; 2]); 3] = [
    (1_000_000, 2_000_000, [[-0.3170857, 0.4182455], [-0.3216640, 0.4200575]]),
    (100_000_000, 200_000_000, [[-0.4641621, 0.3466702], [-0.4587541, 0.3490223]]),
    (5_000_000_000, 10_000_000_000, [[-0.3832133, 0.5705909], [-0.3883173, 0.5694484]]),
];

/// M(10ᵏ), as the OEIS has them in A084237.
const POWERS_OF_TEN: [(u32, i64); 12] = [
    (1, -1),
    (4, -23),
    (6, 212),
    (7, 1037),
    (8, 1928),
    (9, -222),
    (10, -33722),
    (11, -87856),
    (12, 62366),
    (16, -3_195_437),
    (19, 899_990_187),
    (22, -2_061_910_120),
];

/// For all x, with rows up to 1.6·10¹⁵.
static ENDLESS: LazyLock<Certificate> = LazyLock::new(|| {
    let job = Job { height: Some(1_000_000), ratio: "4".parse().unwrap(), ..job("2", "3") };
    certificate(&job.to_infinity().unwrap())
});

fn job(from: &str, to: &str) -> Job {
    Job { family: Family::Mobius, ..crate::job(from, to) }
}

fn certificate(job: &Job) -> Certificate {
    let plan = Plan::new(job).unwrap();
    Certificate::new(&plan, &outcomes(&plan)).unwrap()
}

/// By how much each end of a range lies outside the true one.
fn excess(range: Range, [inf, sup]: [f64; 2]) -> [f64; 2] {
    [inf - range.lower, range.upper - sup]
}

/// Calls `visit` with each n up to `end`, and with M and m there.
fn plain_sieve(end: u64, mut visit: impl FnMut(u64, [f64; 2])) {
    const SEGMENT: u64 = 1 << 16;
    let primes: Vec<u64> =
        primal::Primes::all().map(|p| p as u64).take_while(|p| p * p <= end + SEGMENT).collect();
    let mut sums = [0.0; 2];
    for start in (1..=end).step_by(SEGMENT as usize) {
        // The product of −p over the small primes that divide n, or 0 if a square does.
        let mut products = [1i32; SEGMENT as usize];
        for &p in &primes {
            let multiples = |step: u64| {
                ((start.next_multiple_of(step) - start) as usize..SEGMENT as usize).step_by(step as usize)
            };
            multiples(p).for_each(|i| products[i] *= -(p as i32));
            multiples(p * p).for_each(|i| products[i] = 0);
        }
        for (n, product) in (start..=end).zip(products) {
            let mu =
                f64::from(product.signum()) * if u64::from(product.unsigned_abs()) == n { 1.0 } else { -1.0 };
            sums = [sums[0] + mu, sums[1] + mu / n as f64];
            visit(n, sums);
        }
    }
}

fn remainders(x: f64, [sum, over_n]: [f64; 2]) -> [f64; 2] {
    [sum / x.sqrt(), over_n * x.sqrt()]
}

#[test]
fn the_zeros_enclose_the_true_extremes_to_within_the_tolerance() {
    let rows = EXTREMES.map(|(from, to, _)| (Point::new(from), Point::new(to)));
    for tolerance in [0.05, 0.01] {
        let table = table(&Job { rows: Some(rows.into()), tolerance, ..job("1e6", "1e10") });
        for (row, (.., extremes)) in table.rows.iter().zip(EXTREMES) {
            for (function, truth) in BOTH.into_iter().zip(extremes) {
                let excess = excess(row.remainder(function).unwrap(), truth);
                assert!(
                    excess.iter().all(|it| (0.0..tolerance).contains(it)),
                    "{function}, {}: {excess:?}",
                    row.from
                );
            }
            assert!(extremes[0][0] <= row.lead.min_at_most && row.lead.max_at_least <= extremes[0][1]);
            assert!(row.within_tolerance, "{row:?}");
        }
    }
}

#[test]
fn the_sieve_finds_them_and_proves_the_known_constants() {
    let [start, middle] = [2, EXTREMES[2].0].map(Point::new);
    let rows = EXTREMES.map(|(from, to, _)| (Point::new(from), Point::new(to)));
    let rows = Some([(start, middle)].into_iter().chain(rows).collect());
    let table = table(&Job { rows, sieve_below: "1e10".parse().unwrap(), ..job("2", "1e10") });
    for (row, (.., extremes)) in table.rows[1..].iter().zip(EXTREMES) {
        for (function, truth) in BOTH.into_iter().zip(extremes) {
            assert!(excess(row.remainder(function).unwrap(), truth).iter().all(|it| it.abs() < 1e-7));
        }
    }
    let found: Vec<_> =
        table.statements.iter().map(|it| (it.name, it.verdict, it.from.get(), it.to.get())).collect();
    let expected = [("mertens_conjecture", 2), ("mobius", 33), ("mobius_over_n", 3)];
    assert_eq!(found, expected.map(|(name, from)| (name, Verdict::Proved, from, 10_000_000_000)));
}

#[test]
fn random_points_and_ranges_hold_the_plain_sieves_values_and_left_limits() {
    let (table, mut random) = (table(&job("2", "1e9")), fastrand::Rng::with_seed(36));
    let range = |i| {
        let from = 5e8f64.powf(random.f64()) as u64 + 1;
        (from, if i % 2 == 0 { from } else { from + (from as f64).powf(random.f64()) as u64 })
    };
    let mut waiting: Vec<(u64, u64)> = (0..200).map(range).chain([(999_000_000, 1_000_000_000)]).collect();
    waiting.sort_unstable_by(|a, b| b.cmp(a));
    let (mut open, mut before, mut asked) = (Vec::new(), [0.0; 2], 0);
    plain_sieve(1_000_000_000, |n, sums| {
        while let Some((from, to)) = waiting.pop_if(|it| it.0 == n) {
            open.push((from, to, [Range::EMPTY; 2]));
        }
        open.retain_mut(|(from, to, seen)| {
            let (left, value) = (remainders(n as f64, before), remainders(n as f64, sums));
            for i in 0..2 {
                let left = if n == *from { value[i] } else { left[i] };
                seen[i] = seen[i].hull(Range { lower: left.min(value[i]), upper: left.max(value[i]) });
            }
            for (function, seen) in BOTH.into_iter().zip(*seen).filter(|_| n == *to) {
                let answer = ask(&table, function, (*from).into(), Some(n.into())).remainder.unwrap();
                let rows = table
                    .rows
                    .iter()
                    .filter(|row| row.from.get() <= u128::from(n) && u128::from(*from) <= row.to.get());
                let rows = rows.filter_map(|row| row.remainder(function)).fold(Range::EMPTY, Range::hull);
                // The plain sieve's doubles are good to about 10⁻¹⁰.
                assert!(
                    excess(answer, [seen.lower, seen.upper]).iter().all(|&it| it > -1e-9),
                    "{function} on [{from}, {n}]"
                );
                // The checkpoints have a rounding error of their own, of up to 5·10⁻⁹.
                let own = if *from <= 1_000_000 { 6e-9 } else { 0.0 };
                assert!(
                    excess(rows, [answer.lower, answer.upper]).iter().all(|&it| it >= -own),
                    "{function} on [{from}, {n}]"
                );
                asked += 1;
            }
            n < *to
        });
        before = sums;
    });
    assert_eq!(asked, 402);
}

#[test]
fn known_values_are_enclosed_within_the_rows_and_far_past_them() {
    for (power, known) in POWERS_OF_TEN {
        let x = 10u128.pow(power);
        let value = ask(ENDLESS.table(), Function::MOBIUS, x, Some(x)).value.unwrap();
        let [lower, upper] = [value.lower, value.upper].map(|end| end.parse::<i64>().unwrap());
        assert!((lower..=upper).contains(&known), "{power}: {lower}, {upper}");
        assert!(
            ((upper - lower) as f64) < 2e-6 * x as f64 + 12.0 * (x as f64).sqrt()
                && (power > 6 || lower == upper)
        );
    }
    // m(10) = 19/210.
    let value = ask(ENDLESS.table(), Function::MOBIUS_OVER_N, 10, Some(10)).value.unwrap();
    assert_eq!([value.lower, value.upper], ["0.0904761", "0.0904762"]);
}

#[test]
fn for_all_x_the_slope_is_that_of_the_allowance() {
    let table = ENDLESS.table();
    for function in BOTH {
        let Range { lower, upper } = ask(table, function, 10u128.pow(30), None).relative.unwrap();
        assert!(lower == -upper && (0.9e-6..1e-6).contains(&upper), "{upper}");
    }
    let pair = |name| {
        let statement = table.further_statements.iter().find(|it| it.name == name).unwrap();
        (statement.sharpest.unwrap(), statement.constant.unwrap())
    };
    let (near, far) = (pair("mobius_two_terms"), pair("mobius_least_slope"));
    assert!(
        near.1 == 1.0 && (far.0..1.2e-6).contains(&near.0) && (5.0..6.0).contains(&far.1),
        "{near:?}, {far:?}"
    );
}

/// Chirre and Helfgott (2025) give at most 3.369047 for (π/2T)·Σ |coth(πρ/2T)|/|ζ′(ρ)|, at T = 10⁷ + 1.
#[test]
fn the_residues_add_up_to_chirre_and_helfgotts_sum() {
    const BITS: u32 = 30;
    let (top, delta) = (10_000_001, PI / 2.0 / 10_000_001.0);
    let of_segment = |segment: Distances| {
        let term = |(&distance, &[re, im]): (&u64, &[f32; 2])| {
            let gamma = segment.from.scaled(0) as f64 + distance as f64 / f64::from(1 << BITS);
            let (sinh, (sin, cos)) = ((delta / 2.0).sinh(), (delta * gamma).sin_cos());
            sinh.hypot(cos) / sinh.hypot(sin) * f64::from(re).hypot(im.into())
        };
        segment.values.iter().zip(&segment.residues.as_ref().unwrap().values).map(term).sum::<f64>()
    };
    let band = Band::new(Height::new(0), Height::new(top)).unwrap().with_derivatives();
    let sum = delta * band.distances(BITS, of_segment).map(Result::unwrap).sum::<f64>();
    assert!((3.369_046..=3.369_047).contains(&sum), "{sum}");
}

#[test]
fn a_point_is_enclosed_by_direct_sums() {
    let mut truth = [0.0; 2];
    plain_sieve(10_000_000, |n, sums| truth = remainders(n as f64, sums));
    for (function, truth) in BOTH.into_iter().zip(truth) {
        let options = Job { height: Some(1_000_000), ..job("2", "3") };
        let found = evaluation(function, "1e7", &options).unwrap().run(&Progress::default()).unwrap();
        // The allowance is 0.003.
        assert!(excess(found.remainder, [truth; 2]).iter().all(|it| (0.0..0.007).contains(it)), "{found:?}");
    }
}

#[test]
fn an_unfinished_job_has_true_bounds_and_its_work_adds_up() {
    let high = Job { height: Some(4_000_000), memory: Some(40 << 20), tolerance: 1e-3, ..job("5e9", "1e10") };
    let whole = certificate(&high);
    let (plan, mut some) = (whole.plan(), whole.outcomes().to_vec());
    let cut = plan.tasks.iter().position(|task| task.heights().unwrap().0.start >= 2_000_000).unwrap();
    some[cut..].fill(None);
    let part = Certificate::new(plan, &some).unwrap();
    for (function, truth) in BOTH.into_iter().zip(EXTREMES[2].2) {
        let [part, whole] =
            [&part, &whole].map(|it| excess(it.table().rows[0].remainder(function).unwrap(), truth));
        assert!(
            (0..2).all(|i| 0.0 < whole[i] && whole[i] < part[i] && part[i] < 0.08),
            "{part:?}, {whole:?}"
        );
    }
    assert!(part.table().rows[0].height_reached.is_some() && vet(&part, None).is_ok());

    let earlier = [(plan.clone(), some)];
    let reused = |job: &Job| Plan::reusing(job, &earlier).unwrap().1.iter().flatten().count();
    assert_eq!([reused(&high), reused(&Job { family: Family::Psi, ..high.clone() })], [cut, 0]);
    let merged = merge(&[("part".into(), part), ("whole".into(), whole.clone())]).unwrap();
    assert_eq!(merged.table().rows, whole.table().rows);
}

#[test]
fn the_other_engine_confirms_every_kind_of_task() {
    let job = Job { height: Some(600_000), memory: Some(40 << 20), tolerance: 1e-3, ..job("9e5", "2e6") };
    let certificate = Certificate::from_json(certificate(&job).to_json().as_bytes()).unwrap();
    assert!(certificate.plan().tasks.iter().any(|task| matches!(task, Task::Unweighted(_))));
    for (task, outcome) in certificate.finished() {
        let second = task.auditing(outcome).run(&Progress::default()).unwrap();
        assert!(task.check(outcome).is_ok() && task.agrees(outcome, &second), "{task}");
    }
}

#[test]
fn one_pass_serves_a_later_job_for_psi_and_is_not_repeated() {
    let psi =
        Job { height: Some(1_000_000), memory: Some(34 << 20), tolerance: 1e-3, ..crate::job("1e9", "2e9") };
    let both = Job { family: Family::Mobius, also_psi: true, memory: Some(44 << 20), ..psi.clone() };
    let work = |certificate: &Certificate| [(certificate.plan().clone(), certificate.outcomes().to_vec())];
    let (first, alone) = (certificate(&both), certificate(&psi));
    let (task, honest) = first.finished().last().unwrap();
    let (mut forged, second) =
        (serde_json::json!(honest), task.auditing(honest).run(&Progress::default()).unwrap());
    let peak = &mut forged["unweighted"]["psi_bands"][0]["peaks"][0];
    *peak = (peak.as_f64().unwrap() * 0.9).into();
    assert!(
        task.agrees(honest, &second)
            && task.confirm(&serde_json::from_value(forged).unwrap(), &second).is_err()
    );

    let (plan, mut outcomes) = Plan::reusing(&psi, &work(&first)).unwrap();
    for (task, outcome) in plan.tasks.iter().zip(&mut outcomes) {
        let fresh = task.twin().run(&Progress::default()).unwrap();
        assert_eq!(
            outcome.is_some(),
            task.heights().unwrap().0.start >= first.plan().tasks[0].heights().unwrap().0.end,
            "{task}"
        );
        let outcome = outcome.get_or_insert_with(|| task.run(&Progress::default()).unwrap());
        assert!(task.agrees(outcome, &fresh), "{task}");
    }
    let shared =
        Certificate::from_json(Certificate::new(&plan, &outcomes).unwrap().to_json().as_bytes()).unwrap();
    let [shared, own] = [&shared, &alone].map(|it| it.table().rows[0].lead);
    assert!((shared.upper - own.upper).abs() < 0.01 && (shared.lower - own.lower).abs() < 0.01);

    let (plan, _) = Plan::reusing(&both, &work(&alone)).unwrap();
    assert!(plan.tasks.iter().all(|task| !matches!(task, Task::Unweighted(it) if it.psi_windows.is_some())));
}

#[test]
fn forged_sizes_and_vague_audits_are_refused() {
    let job = Job { height: Some(600_000), memory: Some(40 << 20), tolerance: 1e-3, ..job("1e9", "2e9") };
    let plan = Plan::new(&job).unwrap();
    for (task, shares) in plan.tasks.iter().zip(["/band/rows/0", "/unweighted/bands"]) {
        let honest = task.run(&Progress::default()).unwrap();
        let second = task.auditing(&honest).run(&Progress::default()).unwrap();
        let changed = |outcome: &Outcome, path: &str, factor: f64| {
            let mut json = serde_json::json!(outcome);
            for share in json.pointer_mut(shares).unwrap().as_array_mut().unwrap() {
                let number = share.pointer_mut(path).unwrap();
                *number = (number.as_f64().unwrap() * factor).into();
            }
            serde_json::from_value::<Outcome>(json).unwrap()
        };
        for path in ["/sizes/0", "/sizes/1"] {
            assert!(task.check(&changed(&honest, path, 0.5)).is_err(), "{task}: {path}");
            assert!(task.confirm(&changed(&honest, path, 0.9999), &second).is_err(), "{task}: {path}");
        }
        assert!(task.check(&changed(&honest, "/budget/radii", 0.0)).is_err(), "{task}");
        assert!(task.agrees(&honest, &second), "{task}");
        assert!(!task.agrees(&honest, &changed(&second, "/budget/approximation", 1e6)), "{task}");
    }
}

#[test]
fn a_certificate_of_another_family_answers_only_what_the_sieve_does_at_once() {
    let envelope = table(&crate::job("2", "1000")).envelope;
    let at = |x| envelope.answer(&question(Function::MOBIUS, x, Some(x)), &*SIEVE);
    assert_eq!(at(10_000_000).unwrap().value.unwrap().upper, "1037");
    assert!(
        matches!(at(20_000_000_000), Err(NoAnswer::Uncovered { job, .. }) if job.starts_with("--function mobius "))
    );
}
