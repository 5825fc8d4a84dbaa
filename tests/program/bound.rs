//! `bound`, from the published results and from a job's own certificate.

use serde_json::Value;

use crate::harness::Sandbox;

fn ends(range: &Value) -> [f64; 2] {
    ["lower", "upper"].map(|end| range[end].as_f64().unwrap())
}

fn value(answer: &Value) -> [u128; 2] {
    ["lower", "upper"].map(|end| answer["value"][end].as_str().unwrap().parse().unwrap())
}

fn leans(answer: &Value) -> bool {
    answer["relies_on"].as_array().unwrap().iter().any(|it| it["name"] == "platt_trudgian")
}

/// k and π(10^k).
fn prime_counts() -> impl Iterator<Item = (u32, u128)> {
    let lines = include_str!("../../math/plan/tests/jobs/prime-counts.txt").lines();
    (1..).zip(lines.map(|line| line.parse().unwrap()))
}

#[test]
fn every_known_prime_count_is_enclosed() {
    let sandbox = Sandbox::new();
    for (k, count) in prime_counts() {
        let answer = sandbox.json(&format!("bound pi --at 1e{k}"));
        let [lower, upper] = value(&answer);
        assert!((lower..=upper).contains(&count), "{answer}");
        let most = match k {
            ..=10 => 0.0,
            18 => 2e7,
            11..=19 => 2.0 * 10f64.powi(k as i32).sqrt() / (2.3 * f64::from(k)),
            _ => 1e-7 * count as f64,
        };
        assert!((upper - lower) as f64 <= most, "{answer}");
    }
    assert!(sandbox.is_empty());
}

#[test]
fn a_range_gets_the_hull_of_its_slices_and_a_short_one_less_than_its_row() {
    let sandbox = Sandbox::new();
    let said = sandbox.run("bound psi --from 1e12 --to 3e15").expect(0, "").stdout;
    assert!(said.starts_with("For all real x with") && said.contains("0.872153"), "{said}");
    let [row, part] = ["6.4e13", "3.3e13"]
        .map(|to| ends(&sandbox.json(&format!("bound psi --from 3.2e13 --to {to}"))["remainder"]));
    assert!(row[0] <= part[0] && part[1] < row[1] - 0.1, "{row:?} {part:?}");
}

#[test]
fn a_range_without_an_end_says_what_it_leans_on() {
    let sandbox = Sandbox::new();
    let [best, alone] =
        ["", "--self-contained"].map(|it| sandbox.json(&format!("bound theta --from e^70 {it}")));
    assert!(best["to"].is_null() && best["remainder"].is_null() && leans(&best) && !leans(&alone));
    let [best, alone] = [best, alone].map(|answer| ends(&answer["relative"])[1]);
    assert!(1.047e-12 < best && best < 1.2e-12 && best < alone, "{best} {alone}");
    assert_eq!(sandbox.json("bound pi --from 1e20 --to inf"), sandbox.json("bound pi --from 1e20"));
    assert_eq!(sandbox.json("bound theta --from e^100.5")["from"], "e^100.5");
}

#[test]
fn a_small_job_for_all_x_answers_beyond_its_rows() {
    let sandbox = Sandbox::new();
    let table = sandbox.json("run --to inf --height 2e5 --sieve-below 1e6 --ratio 100 --certificate c.json");
    let further = table["further_statements"].as_array().unwrap();
    let names: Vec<_> = further.iter().map(|it| it["name"].as_str().unwrap()).collect();
    assert_eq!(names[..3], ["theta_relative", "theta_relative_self_contained", "riemann"]);
    assert!(
        further.iter().all(|it| it["proved"] == true) && table["statements"].as_array().unwrap().len() == 6
    );
    assert_eq!(sandbox.json("verify c.json")["valid"], true);
    for (k, count) in prime_counts().step_by(4) {
        let answer = sandbox.json(&format!("bound pi --at 1e{k} --certificate c.json --self-contained"));
        assert!((value(&answer)[0]..=value(&answer)[1]).contains(&count) && !leans(&answer), "{answer}");
    }
    assert!(sandbox.run("plot c.json --relative").expect(0, "").stdout.contains("θ(t)/t"));
}

#[test]
fn a_range_that_is_not_covered_names_a_job_that_covers_it() {
    let sandbox = Sandbox::new();
    sandbox.run("run --to 1e4 --certificate c.json").expect(0, "");
    let question = "bound theta --from 5000 --to 1.1e10 --certificate c.json";
    let refusal = sandbox.run(question).expect(1, "no bound for θ").stderr;
    let job = refusal.split_once("psibound run").unwrap().1;
    sandbox.run(&format!("run {job} --certificate c.json")).expect(0, "");
    sandbox.run(question).expect(0, "");
    sandbox.run("bound psi --from 100 --certificate c.json").expect(1, "--to inf --height");
    sandbox.run("plot c.json --relative").expect(1, "--to inf --height");
}

#[test]
fn bad_ends_are_named() {
    let sandbox = Sandbox::new();
    for (line, words) in [
        ("--from 100 --to 10", "below --from"),
        ("--from 10.7 --to 10.2", "below --from"),
        ("--at 1", "at least 2"),
        ("--from -5", "--from"),
        ("--at nan", "--at"),
        ("--at 7^0.5*7^0.5", "cannot be told from 7"),
        ("--at e^1e9", "at most e^1e8"),
        ("--from 5 --eta 1", "--eta needs --log-power"),
        ("--at 5 --log-power 1 --eta 1", "takes no --at"),
        ("--log-power 1 --eta 0", "--eta must be"),
        ("--from 5 --log-power -1", "--log-power"),
        ("--from 5 --against series", "is for pi"),
        ("--from 5 --assume rh --self-contained", "exclude each other"),
        ("--at @none.csv", "none.csv"),
        ("--from 2 --to 1e999999999", "--to"),
        (&format!("--at {}", "9".repeat(5000)), "--at"),
        ("--at 5 --from 3", "cannot be used"),
        ("--digits 5", "required"),
        ("--at 5 --certificate none.json", "none.json"),
    ] {
        sandbox.run(&format!("bound psi {line}")).expect(2, words);
    }
    sandbox.run("run --to inf").expect(2, "needs --height");
    assert_eq!(value(&sandbox.json("bound pi --at 100.5")), [25, 25]);
}

#[test]
fn a_range_that_starts_at_a_prime_is_spared_the_left_limit_there() {
    let sandbox = Sandbox::new();
    let remainder =
        |line: &str, side: &str| sandbox.json(&format!("bound {line}"))["remainder"][side].as_f64().unwrap();
    let statements = &sandbox.json(concat!(
        "table ",
        env!("CARGO_MANIFEST_DIR"),
        "/results/certificate.json"
    ))["statements"];
    for (place, line) in
        ["psi --from 11 --to 1.024e19", "theta --from 1427 --to 1e19"].into_iter().enumerate()
    {
        assert!(remainder(line, "upper") < statements[place]["sharpest"].as_f64().unwrap() + 1e-6, "{line}");
    }
    // ψ is log 27720 from 11 to just below 13.
    for (side, x) in [("lower", 11f64), ("upper", 12.0)] {
        let distance = remainder("psi --from 11 --to 12", side) - (x - 27720f64.ln()) / x.sqrt();
        assert!(distance.abs() < 1e-6 && (distance > 0.0) == (side == "upper"), "{distance}");
    }
    let relative =
        |to: &str| sandbox.json(&format!("bound psi --from 11 --to {to}"))["relative"]["upper"].as_f64();
    assert!(relative("1e5") <= relative("1e10"));
}
