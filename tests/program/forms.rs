//! The forms in which `bound` answers from the published results, beside those in the literature.

use serde_json::Value;

use crate::harness::Sandbox;

fn relies(answer: &Value, name: &str) -> bool {
    answer["relies_on"].as_array().unwrap().iter().any(|it| it["name"] == name)
}

fn size(range: &Value) -> f64 {
    range["upper"].as_f64().unwrap().max(-range["lower"].as_f64().unwrap())
}

/// Büthe (2018) has 0.81, and Rosser and Schoenfeld (1962) have 1.03883.
#[test]
fn small_x_get_the_truth() {
    let sandbox = Sandbox::new();
    assert!((0.79..0.81).contains(&size(&sandbox.json("bound psi --from 100 --to 5e10")["remainder"])));
    assert!(
        (0.03882..0.03883)
            .contains(&sandbox.json("bound psi --from 2")["relative"]["upper"].as_f64().unwrap())
    );
    sandbox.run("bound pi --at 9999999999").says("π(9999999999) = 455052511.");
    sandbox.run("bound mobius --at 1e10").says("M(10¹⁰) = −33722.");
    sandbox.run("bound nth-prime --at 1e8").says("p(10⁸) = 2038074743.");
    assert_eq!(sandbox.json("bound theta --to 1000")["from"], "2");
    sandbox.run("bound mobius --to 1e11").expect(1, "the sieve ends at 1e10");
    for (function, start) in [("psi", "11"), ("theta", "1427"), ("mobius", "33"), ("one-over-p", "2")] {
        assert_eq!(sandbox.json(&format!("bound {function} --to 1e9"))["from"], start);
    }
}

/// Theorem 4.2 of Dusart (2018).
#[test]
fn dusarts_least_thresholds_are_found() {
    let sandbox = Sandbox::new();
    for (power, eta, start) in [
        (1, "0.001", "908994923"),
        (2, "0.2", "3594641"),
        (2, "0.05", "122568683"),
        (2, "0.01", "7713133853"),
        (3, "1", "89967803"),
        (3, "0.5", "767135587"),
    ] {
        let answer = sandbox.json(&format!("bound theta --log-power {power} --eta {eta}"));
        assert!(answer["from"] == start && answer["eta"] == eta.parse::<f64>().unwrap(), "{answer}");
    }
}

#[test]
fn eta_holds_for_all_x_and_a_far_start_reads_back() {
    let sandbox = Sandbox::new();
    for (power, about) in [(1, 2.0e-8..2.2e-8), (2, 6.0e-6..6.2e-6), (3, 0.014..0.015)] {
        let answer = sandbox.json(&format!("bound theta --from 1e19 --log-power {power}"));
        assert!(
            about.contains(&answer["eta"].as_f64().unwrap()) && relies(&answer, "fiori_kadiri_swidinsky"),
            "{answer}"
        );
    }
    for eta in [1e-4, 1e-9, 1e-200] {
        let start = sandbox.json(&format!("bound theta --log-power 2 --eta {eta:e}"))["from"].clone();
        let again = sandbox.json(&format!("bound theta --log-power 2 --from {}", start.as_str().unwrap()));
        assert!((0.9..=1.0).contains(&(again["eta"].as_f64().unwrap() / eta)), "{again}");
    }
    sandbox.run("bound theta --from 1e19 --log-power 1 --self-contained").expect(1, "level off");
    sandbox.run("bound theta --to 1e12 --log-power 1 --eta 1e-9").expect(1, "no bound with η = 1e-9");
}

/// The values are by primesieve, and the prime is from the OEIS, A006988.
#[test]
fn known_values_past_the_sieve_are_enclosed() {
    let sandbox = Sandbox::new();
    for (line, truth, share) in [
        ("one-over-p --at 2e10", 3.427_773_752_429_448, 1e-7),
        ("log-p-over-p --at 2e10", 22.386_421_207_186_4, 3e-7),
        ("euler-product --at 2e10", 0.023_671_293_623_901_3, 3e-7),
        ("nth-prime --at 1e12", 29_996_224_275_833.0, 3e-7),
        ("nth-prime --at 1e16", 394_906_913_903_735_329.0, 3e-9),
    ] {
        let value = &sandbox.json(&format!("bound {line}"))["value"];
        let [lower, upper] =
            ["lower", "upper"].map(|end| value[end].as_str().unwrap().parse::<f64>().unwrap());
        assert!(lower < truth && truth < upper && upper - lower < share * truth, "{line}: {value}");
    }
}

#[test]
fn the_hypothesis_is_used_only_if_asked_for_and_needed_and_is_mentioned_if_it_would_help() {
    let sandbox = Sandbox::new();
    let [plain, assumed, near] = ["1e30", "1e30 --assume rh", "1e15 --assume rh"]
        .map(|it| sandbox.json(&format!("bound psi --at {it}")));
    assert!(size(&plain["remainder"]) > 1100.0 && (160.0..170.0).contains(&size(&assumed["remainder"])));
    assert_eq!([plain, assumed, near].map(|it| relies(&it, "riemann_hypothesis")), [false, true, false]);
    sandbox.run("bound psi --at 1e30").says("With --assume rh, the answer would be 6 times as sharp.");
    assert!(!sandbox.run("bound psi --at 1e15").expect(0, "").stdout.contains("--assume"));
    sandbox
        .run("bound theta --modulus 7 --from 1e20 --log-power 1 --assume rh")
        .says("Under the generalized Riemann hypothesis, for every a");
}

#[test]
fn an_answer_is_one_sentence_in_the_notation_of_its_question_and_one_line_of_grounds() {
    let sandbox = Sandbox::new();
    let said =
        sandbox.run("bound theta --from exp(60) --to 2^88 --log-power 2 --digits 2").expect(0, "").stdout;
    let [sentence, "", grounds] = said.lines().collect::<Vec<_>>()[..] else { panic!("{said}") };
    assert_eq!(sentence, "For all real x with e⁶⁰ ≤ x ≤ 2⁸⁸, we have |θ(x) − x| ≤ 3.6·10⁻⁸·x/log² x.");
    assert!(grounds.contains("unrefereed and were written by language models") && !said.contains("Gabcke"));
    sandbox.run("bound theta --from e^60 --sources").says("Gabcke");
}

#[test]
fn many_starts_come_as_a_list_in_each_format_and_are_rounded_outward() {
    let sandbox = Sandbox::new();
    let starts: Vec<_> = (20..60).map(|log| format!("e^{log}")).collect();
    std::fs::write(sandbox.path("starts.csv"), format!("x\r\n{}\r\n", starts.join("\r\n"))).unwrap();
    let asked = "bound theta --log-power 1 --from @starts.csv --from 1e30";
    let (exact, csv) =
        (sandbox.json(asked), sandbox.run(&format!("{asked} --format csv --digits 4")).expect(0, "").stdout);
    assert!(csv.starts_with("from,to,eta,") && csv.lines().count() == 42, "{csv}");
    for (answer, line) in exact.as_array().unwrap().iter().zip(csv.lines().skip(1)) {
        let cells: Vec<_> = line.split(',').collect();
        let share = cells[2].parse::<f64>().unwrap() / answer["eta"].as_f64().unwrap();
        assert!(answer["from"] == cells[0] && (1.0..1.001).contains(&share), "{line} {answer}");
    }
    let latex = sandbox.run(&format!("{asked} --format latex")).says("\n$e^{59}$ & $\\infty$ & $").stdout;
    assert_eq!(latex.matches("\\\\\n").count(), 41);
    assert_eq!(
        sandbox.run("bound pi --at 10 --at 100").expect(0, "").stdout.lines().take(2).collect::<Vec<_>>(),
        ["π(10) = 4.", "π(100) = 25."]
    );
}

#[test]
fn the_named_statements_and_the_entry_to_cite_need_no_checkout() {
    let sandbox = Sandbox::new();
    let results = sandbox.json("results");
    let named =
        |name: &str| results["statements"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
    let end = |name| named(name)["to"].as_str().unwrap().parse::<f64>().unwrap();
    assert!(end("one_over_p_positive") >= 1e21 && end("schoenfeld") > 1e27 && end("pi_positive") > 2.377e21);
    let asked = format!("bound one-over-p --to {}", named("one_over_p_positive")["to"].as_str().unwrap());
    assert!(sandbox.json(&asked)["remainder"]["lower"].as_f64().unwrap() > 0.0);
    sandbox.run("results").says("one_over_p_positive: Σ_{p≤x} 1/p > log log x + B for 2 ≤ x ≤ ");
    sandbox.run("cite").says(concat!("note = {Version ", env!("CARGO_PKG_VERSION")));
}

#[test]
#[ignore = "reads the tables of Broadbent and others and of Dusart from the folder PSIBOUND_REFERENCE"]
fn the_comparisons_quote_them_correctly() {
    let lines = include_str!("../../results/comparisons.md").lines();
    let theirs = |line: &str| {
        Vec::from_iter(line.trim_matches(['|', ' ']).split(" | ").filter_map(|cell| cell.split(';').next()))
            .join(",")
    };
    let quoted: Vec<_> = lines.map(theirs).collect();
    for name in ["bklnw-log-powers.csv", "dusart-theta.csv"] {
        let table =
            std::fs::read_to_string(format!("{}/{name}", std::env::var("PSIBOUND_REFERENCE").unwrap()))
                .unwrap();
        for line in table.lines().skip(1) {
            assert!(quoted.iter().any(|it| it.starts_with(&format!("{line},"))), "{line}");
        }
    }
}
