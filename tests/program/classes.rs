//! Primes in residue classes through the commands, a cluster and the dashboard.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::harness::{Backend, Cluster, Puppet, Sandbox};
use crate::monitoring::get;

/// One row from the fewest zeros that a row can have.
const ONE_ROW: &str = "--from 1e6 --to 2e6 --sieve-below 1e6 --height 1e5";

#[track_caller]
fn assert_has(text: &str, all: &[&str]) {
    for words in all {
        assert!(text.contains(words), "{words} in {text}");
    }
}

#[test]
fn a_sieved_table_is_shown_whole_or_in_part_and_always_names_its_classes() {
    let sandbox = Sandbox::new();
    let shown = |line: &str| sandbox.run(line).expect(0, "").stdout;
    let text = shown("run --modulus 3,4,12 --to 1e5 --certificate c.json");
    assert!(text.starts_with(
        "Bounds in every class mod 3,4,12, with R(x) = (x/φ(q) − ψ(x; q, a))/√x.\nWorst of the 8"
    ));
    assert_has(&text, &["worst below", "modulus", "2.072√x in every class mod 3,4,12"]);
    assert!(!text.contains("π*"));

    // The whole is the hull of the classes, and its worst classes have its bounds.
    let (whole, each) = (sandbox.json("table 1"), sandbox.json("table c.json --each-class"));
    let each = each["classes"].as_array().unwrap();
    assert_eq!((each.len(), &each[3]), (8, &sandbox.json("table 1 --modulus 4 --residue -1")));
    for (i, row) in whole["rows"].as_array().unwrap().iter().enumerate() {
        for (side, (end, sign)) in [("lower", -1.0), ("upper", 1.0)].into_iter().enumerate() {
            let size = |row: &Value| sign * row["psi"][end].as_f64().unwrap();
            let rows = each.iter().map(|table| &table["rows"][i]);
            assert!(rows.clone().all(|own| size(own) <= size(row)));
            assert!(rows.clone().any(|own| own["worst"][0] == row["worst"][side] && size(own) == size(row)));
        }
    }
    let csv = shown("table 1 --each-class --format csv");
    assert_eq!(csv.lines().count(), 1 + 8 * 4);
    assert_has(&csv, &["pi_upper,modulus,residue,", ",12,11,11 mod 12,"]);

    for (line, words) in [
        ("table 1 --format csv", r#","3,4,12",all,"#),
        ("table 1 --format markdown --modulus 12", "| 12 | all |"),
        ("table 1 --format latex", r"For every $q \in \{3, 4, 12\}$ and every $a$ prime to $q$"),
        ("table 1 --format latex --modulus 4 --residue 3", r"$M^-_{\vartheta(x; 4, 3)}$"),
        ("table 1 --format lean --modulus 4", "∀ a : ℕ, Nat.Coprime a 4 →\n  ∀ row ∈ piBounds"),
        ("table 1 --format slices --modulus 4", r#""classes":{"modulus":"4"}"#),
        ("plot c.json --modulus 4 --residue 3", "(x/φ(4) − ψ(x; 4, 3))/√x in the class 3 mod 4"),
        ("plot 1 --modulus 3 --overlay c.json", "in every class mod 3:"),
        ("verify c.json --recompute 9", "It is for every class mod 3,4,12."),
        ("run --modulus 4 --residue 3 --to 1e5", "Bounds in the class 3 mod 4"),
        (
            "plan --modulus 3,4,12 --to 1e5 --no-calibration",
            "3,4,12, with 8 classes and 4 primitive characters",
        ),
    ] {
        let text = shown(line);
        assert_has(&text, &[words]);
        assert!(!["ψ(x)", "Chebyshev.psi", "li(x)"].iter().any(|it| text.contains(it)), "{line}: {text}");
    }

    sandbox.json("run --modulus 5 --to 1e5 --certificate five.json");
    sandbox.run("merge c.json five.json -o both.json").expect(0, "is for every class mod 3..5,12");
    sandbox.run("import both.json --db other.db").expect(0, "is for every class mod 3..5,12");
    assert_eq!(sandbox.json("table 1 --db other.db --modulus 3,4,12"), whole);

    sandbox.json("run --to 1e4 --certificate psi.json");
    sandbox.run("merge c.json psi.json").expect(2, "whether they have a --modulus");
    sandbox
        .run("bound psi --modulus 4 --at 1e12 --certificate c.json")
        .expect(1, "ψ in every class mod 4 at");
    sandbox.run("plot c.json --overlay psi.json").expect(2, "it is for the integers");
    sandbox.run("plot psi.json --overlay c.json").expect(2, "it is for every class mod 3,4,12");
    sandbox.run("table psi.json --modulus 4").expect(2, "the job has no modulus 4");
    sandbox.run("table psi.json --each-class --format csv").expect(2, "a job with --modulus");
    sandbox
        .run("table 1 --modulus 3..6")
        .expect(2, "the job has no modulus 5,6: it is for every class mod 3,4,12");
    sandbox.run("table 1 --residue 1").expect(2, "with one modulus");
    sandbox.run("table 1 --each-class").expect(2, "--format csv or json");
    sandbox.run("plot 1 --modulus 12 --residue 9").expect(2, "9 shares a factor with the modulus 12");
}

#[test]
fn small_x_need_no_certificate_and_what_makes_no_sense_is_refused() {
    let sandbox = Sandbox::new();
    for (line, start) in [
        (
            "pi --modulus 4 --residue 3 --at 1e6",
            "π(10⁶; 4, 3) = 39322.\n\nThis rests on the sieve of psibound",
        ),
        ("pi --modulus 4 --at 1e6", "For every a prime to 4, we have 39175 ≤ π(10⁶; 4, a) ≤ 39322."),
        ("pi --modulus 4 --residue 1 --at 1e6 --format latex", r"$\pi(10^{6}; 4, 1) = 39175$."),
        (
            "psi --modulus 3,4 --from 100 --to 200",
            "For every q ∈ {3, 4} and every a prime to q, and for all real x",
        ),
    ] {
        let said = sandbox.run(&format!("bound {line}")).expect(0, "").stdout;
        assert!(said.starts_with(start), "{said}");
    }
    for (line, code, words) in [
        ("bound psi --modulus 4 --at 1e12", 1, "psibound run --modulus 4 "),
        ("bound psi --modulus 4 --residue 6 --at 100", 2, "6 shares a factor with the modulus 4"),
        ("bound psi --residue 1 --at 100", 2, "--residue needs --modulus"),
        ("bound pi-star --modulus 4 --at 100", 2, "not for pi-star"),
        ("bound mobius --modulus 4 --at 100", 2, "not for mobius"),
        ("bound psi --modulus 3..1000 --at 100", 2, "the limit is 20000"),
        ("run --modulus 4 --residue 2 --to 100", 2, "shares a factor"),
    ] {
        sandbox.run(line).expect(code, words);
    }
    assert!(sandbox.is_empty());
}

#[test]
fn a_job_for_all_x_is_cited_of_its_classes_and_of_no_others() {
    let sandbox = Sandbox::new();
    let job = "run --modulus 3,4 --to 2e6 --all-x --sieve-below 1e6 --height 1e5 --certificate c.json";
    let text = sandbox.run(job).expect(0, "").stdout;
    assert_has(&text, &["on the analytic rows", "an L-function mod 3,4", "|ψ(x; q, a) − x/φ(q)| ≤ "]);
    let lean = sandbox.run("table c.json --format lean").expect(0, "").stdout;
    assert!(lean.contains("LFunction χ s = 0 → 0 < s.re") && !lean.contains("riemannZeta"), "{lean}");
    assert_has(&sandbox.run("verify c.json").expect(0, "").stdout, &["- generalized_riemann: 0.0%"]);
    let picture = sandbox.run("plot c.json --relative --modulus 4").expect(0, "").stdout;
    assert_has(&picture, &["|φ(4)·θ(t; 4, a)/t − 1|"]);

    let ask = |line: &str| sandbox.run(&format!("bound {line} --certificate c.json"));
    let said = ask("theta --modulus 4 --residue 3 --from 1e6 --to 4e7").expect(0, "").stdout;
    assert_has(&said, &["√x ≤ x/φ(4) − θ(x; 4, 3) ≤ ", "·x/φ(4) ≤ θ(x; 4, 3)", "the certificate c.json"]);
    // Of the 50847534 primes up to 10⁹, these are 1 mod 4.
    let answer = ask("pi --modulus 4 --residue 1 --at 1e9 --format json").json();
    let [lower, upper] =
        ["lower", "upper"].map(|end| answer["value"][end].as_str().unwrap().parse::<u64>().unwrap());
    assert!((lower..=upper).contains(&25_423_491) && upper - lower < 100_000, "{answer}");
    assert_eq!([&answer["modulus"], &answer["residue"]], [&json!("4"), &json!(1)]);

    let other = "for every class mod 3,4, and not for";
    ask("psi --from 1e9").expect(1, &format!("{other} the integers"));
    ask("psi --modulus 5 --from 1e9").expect(1, &format!("{other} every class mod 5"));
    assert_has(&ask("pi --at 100").expect(0, other).stdout, &["π(100) = 25.", "the sieve of psibound"]);
}

#[test]
fn a_cluster_audits_a_claim_and_its_dashboard_shows_any_class() {
    for backend in Backend::BOTH {
        let cluster = Cluster::on(backend, "--http 127.0.0.1:0");
        let _workers = [cluster.worker(""), cluster.worker("")];
        let job = "submit --modulus 3,6 --to 2e6 --sieve-below 1e6 --height 1e5 --audit 1 --wait --prove 0.2";
        cluster.admin(job).expect(1, "|R| ≤ 0.2 in every class mod 3,6 on its rows from 1e6 on is false");
        let tasks = &cluster.ask("status 1")["tasks"];
        assert_eq!(tasks["audited"], tasks["total"]);
        cluster.admin("table 1 --modulus 6 --residue 5").expect(1, " in the class 5 mod 6 near x = ");
        assert_has(&cluster.admin("jobs").stdout, &["every class mod 3,6"]);

        assert_has(&get(&cluster, "/"), &["Primes in every class mod 3,6"]);
        let page = get(&cluster, "/jobs/1");
        assert_has(
            &page,
            &["Worst of the 4 classes", "Each modulus", r#"href="?modulus=6""#, "is false: R reaches"],
        );
        assert!(!page.contains("ψ(x)") && !page.contains("π*"), "{page}");
        let query = "modulus=3&amp;residue=2";
        let page = get(&cluster, "/jobs/1?modulus=3&residue=2");
        assert_has(&page, &["ψ(x; 3, 2)", &format!("1/table.csv?{query}"), &format!("&amp;{query}")]);
        let printed = cluster.admin("table 1 --modulus 3 --residue 2 --format csv").stdout;
        assert!(get(&cluster, "/jobs/1/table.csv?modulus=3&residue=2").ends_with(&printed));
        for (query, words) in [
            ("modulus=4", "has no modulus 4"),
            ("modulus=6&residue=3", "shares a factor"),
            ("modulus=%3Cb%3E", "a modulus is a whole number"),
        ] {
            assert_has(&get(&cluster, &format!("/jobs/1?{query}")), &["404", "text/plain", words]);
        }
    }
}

/// The characters mod 12 come from the trivial one, from those mod 3 and mod 4, and from one more.
#[test]
fn counts_of_zeros_are_compared_for_each_character_apart() {
    let mut computed = HashMap::new();
    for backend in Backend::BOTH {
        let mut cluster = Cluster::on(backend, "--lease-seconds 600");
        let puppet = Puppet::join(&cluster, 1);
        let mut begin = |modulus: u16| {
            cluster.admin(&format!("submit --modulus {modulus} {ONE_ROW}")).expect(0, "");
            let assignment = puppet.lease().unwrap();
            let outcome = computed.entry(modulus).or_insert_with(|| Puppet::compute(&assignment)).clone();
            (assignment, outcome)
        };
        let [of_three, of_four] = [3, 4].map(|modulus| {
            let (assignment, outcome) = begin(modulus);
            assert!(puppet.report(&assignment, &outcome));
            outcome["band"]["of_characters"][1].as_u64().unwrap()
        });
        assert_ne!(of_three, of_four);
        let is_done = |job: u64| cluster.ask(&format!("status {job}"))["tasks"]["done"] == 1;
        assert!(is_done(1) && is_done(2));

        let (assignment, mut outcome) = begin(12);
        let counts = outcome["band"]["of_characters"].as_array_mut().unwrap();
        *counts.iter_mut().find(|count| **count == of_four).unwrap() = json!(of_four + 1);
        puppet.report(&assignment, &outcome);
        assert_eq!([1, 2, 3].map(is_done), [true, false, false]);
        cluster.coordinator.wait_for_log("tasks 0 (of job 2) and 0 disagree on a count of zeros");
    }
}
