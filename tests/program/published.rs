//! All that `results/` says must follow from its certificate.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use psibound_numerics::Interval;
use psibound_proof::Point;
use serde_json::Value;

use crate::harness::Sandbox;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/results");

/// Where the rows of Büthe's tables end.
const PAPERS_END: u128 = 1024 * 10u128.pow(16);

// These two restate what the page says of the certificate.
const HEIGHT: u64 = 330_000_000_000;
const COUNTS_END: u128 = 65536 * 10u128.pow(16);

fn read(name: &str) -> String {
    fs::read_to_string(format!("{FOLDER}/{name}")).unwrap()
}

fn with_certificate() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("c.json"), read("certificate.json")).unwrap();
    sandbox
}

/// The cells of the table under a heading of the page.
fn table(heading: &str) -> Vec<Vec<String>> {
    let page = read("README.md");
    let lines = page.lines().skip_while(|line| !line.starts_with(heading));
    let lines = lines.skip_while(|line| !line.starts_with('|')).take_while(|line| line.starts_with('|'));
    let cells = |line: &str| line.trim_matches('|').split(" | ").map(|cell| cell.trim().into()).collect();
    lines.skip(2).map(cells).collect()
}

fn number(cell: &str) -> f64 {
    cell.replace('−', "-").parse().expect(cell)
}

fn point(cell: &str) -> u128 {
    cell.parse::<Point>().expect(cell).get()
}

fn analytic_rows(table: &Value, end: u128) -> Vec<&Value> {
    let rows = table["rows"].as_array().unwrap().iter();
    rows.filter(|row| row["method"] == "analytic" && ends(row)[1] <= end).collect()
}

fn ends(row: &Value) -> [u128; 2] {
    ["from", "to"].map(|end| point(row[end].as_str().unwrap()))
}

/// N(t) at the top of each finished band.
fn zeros_at_borders(certificate: &str) -> BTreeMap<u64, u64> {
    let (certificate, mut found): (Value, _) = (certificate.parse().unwrap(), BTreeMap::new());
    let whole = |number: &Value| number.as_u64().unwrap();
    for entry in certificate["tasks"].as_array().unwrap() {
        let (task, outcome) = (&entry["task"], &entry["outcome"]);
        if let Some(counts) = outcome["unweighted"]["counts"].as_array() {
            let [from, to, width] = ["from", "to", "width"].map(|name| whole(&task["unweighted"][name]));
            let tops = (from / width + 1..).map(|i| to.min(i * width));
            found.extend(tops.zip(counts[1..].iter().map(whole)));
        } else if outcome["band"].is_object() {
            found.insert(whole(&task["band"]["to"]), whole(&outcome["band"]["zeros_through"]));
        }
    }
    found
}

/// A cell such as 5.1e19 as a sentence has it, 5.1·10¹⁹.
fn typeset(cell: &str) -> String {
    let (digits, power) = cell.split_once('e').expect(cell);
    let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10).unwrap() as usize).unwrap();
    format!("{digits}·10{}", power.chars().map(raised).collect::<String>())
}

/// A line of a table: x, and Büthe's bounds around ours.
fn papers(line: &[String]) -> (u128, f64, f64) {
    (point(&line[0]), number(&line[1]), number(&line[line.len() - 1]))
}

#[test]
fn the_certificate_verifies_and_gives_the_other_files() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("paper")).unwrap();
    // One of our figures in each kind of table is falsified.
    let falsified = [("## The statements", 1), ("## Table 1", 2), ("### θ", 2)];
    let page = falsified.iter().fold(read("README.md"), |page, &(heading, column)| {
        let cell = format!("| {} |", table(heading)[0][column]);
        assert!(page.contains(&cell), "{cell}");
        page.replace(&cell, "| 0 |")
    });
    fs::write(sandbox.path("README.md"), page).unwrap();
    fs::write(sandbox.path("comparisons.md"), read("comparisons.md").replace("| Ours |\n", "| Nobody |\n"))
        .unwrap();
    fs::write(sandbox.path("prime-counts.csv"), read("prime-counts.csv")).unwrap();
    let publish = |certificate: &str| {
        fs::write(sandbox.path("certificate.json"), read(certificate)).unwrap();
        let script = format!("{FOLDER}/../scripts/publishing/publish.py");
        let mut python = Command::new("python3");
        let ran = python.args(["-B", &script, env!("CARGO_BIN_EXE_psibound")]).arg(sandbox.path("")).output();
        String::from_utf8(ran.unwrap().stderr).unwrap()
    };
    assert!(publish("README.md").contains("Nothing was written"));
    assert!(publish("../tests/releases/5a1a194/published.json").contains("higher bands with weights"));
    assert_eq!(publish("certificate.json"), "");
    for name in [
        "README.md",
        "comparisons.md",
        "statements.json",
        "table.csv",
        "Bounds.lean",
        "slices.json",
        "envelope.svg",
        "relative.svg",
        "paper/numbers.tex",
    ] {
        assert!(fs::read_to_string(sandbox.path(name)).unwrap() == read(name), "{name} is out of date");
    }
}

#[test]
fn the_tables_are_the_certificates_and_as_sharp_as_the_papers() {
    let found = with_certificate().json("table c.json --digits 4");
    let rows = analytic_rows(&found, PAPERS_END);
    assert_eq!(rows.len(), 31);
    for (heading, function, columns) in [
        ("## Table 1", "psi", &["lower", "min_at_most", "max_at_least", "upper"][..]),
        ("## Table 2", "pi_star", &["lower", "upper"]),
    ] {
        let lines = table(heading);
        assert_eq!(lines.len(), rows.len());
        for (line, row) in lines.iter().zip(&rows) {
            let (x, lower, upper) = papers(line);
            assert_eq!([x, 2 * x], ends(row));
            let ours: Vec<f64> = columns.iter().map(|name| row[function][name].as_f64().unwrap()).collect();
            assert_eq!(ours, line[2..line.len() - 1].iter().map(|cell| number(cell)).collect::<Vec<_>>());
            assert!(lower <= ours[0] && ours[ours.len() - 1] <= upper, "{line:?}");
            assert_eq!(row["within_tolerance"], true, "{line:?}");
        }
    }

    let (lines, statements) = (table("## The statements"), found["statements"].as_array().unwrap());
    assert_eq!(lines.len(), statements.len());
    for (line, statement) in lines.iter().zip(statements) {
        assert!(statement["proved"] == true && ends(statement)[1] >= PAPERS_END, "{statement}");
        assert!(statement["sharpest"] == number(&line[1]) && statement["from"] == *line[2], "{line:?}");
    }
    assert!(statements[0]["name"] == "psi" && statements[0]["sharpest"].as_f64().unwrap() < 0.94);
}

/// It is a second computation of Büthe's rows, whose higher bands have weights.
#[test]
fn the_certificate_of_the_release_agrees_and_is_hardly_sharper_anywhere() {
    let released = include_str!("../releases/5a1a194/published.json");
    let sandbox = with_certificate();
    fs::write(sandbox.path("old.json"), released).unwrap();
    assert_eq!(sandbox.json("verify old.json")["complete"], true);
    let [new, old] = ["c.json", "old.json"].map(|name| sandbox.json(&format!("table {name}")));
    let [new, old] = [&new, &old].map(|table| analytic_rows(table, PAPERS_END));
    assert_eq!((new.len(), old.len()), (31, 31));
    for (new, old) in new.into_iter().zip(old) {
        for (side, witness, sign) in [("lower", "min_at_most", -1.0), ("upper", "max_at_least", 1.0)] {
            let size = |row: &Value, function: &str, name: &str| sign * row[function][name].as_f64().unwrap();
            for function in ["psi", "pi_star"] {
                assert!(size(new, function, side) <= size(old, function, side) + 0.003, "{new} {old}");
            }
            for (one, other) in [(new, old), (old, new)] {
                assert!(size(one, "psi", witness) <= size(other, "psi", side), "{new} {old}");
            }
        }
    }

    let (new, old) = (zeros_at_borders(&read("certificate.json")), zeros_at_borders(released));
    let common: Vec<_> = old.iter().filter_map(|(border, count)| Some((count, new.get(border)?))).collect();
    assert!(common.len() > 100 && common.iter().all(|(old, new)| old == new), "{common:?}");
}

#[test]
fn the_audits_cover_the_sieve_the_highest_band_and_the_lowest_bands_that_set_a_constant() {
    let verdict = with_certificate().json("verify c.json");
    let certificate: Value = read("certificate.json").parse().unwrap();
    let tasks = certificate["tasks"].as_array().unwrap();
    let is_audited = |wanted: &dyn Fn(&Value) -> bool| {
        tasks.iter().any(|entry| wanted(&entry["task"]) && entry["audited_by"].is_string())
    };
    assert_eq!(verdict["complete"], true);
    assert!(verdict["height"] == HEIGHT && is_audited(&|task| task["unweighted"]["to"] == HEIGHT));
    assert!(is_audited(&|task| task["sieve"].is_object()));
    for headline in verdict["headlines"].as_array().unwrap().iter().filter(|it| it["method"] == "analytic") {
        let has_row = |rows: &Vec<Value>| rows.iter().any(|row| ends(row) == ends(headline));
        assert!(is_audited(&|task| task["band"]["rows"].as_array().is_some_and(has_row)), "{headline}");
    }
    let finished = tasks.iter().filter(|entry| !entry["outcome"].is_null()).count();
    assert!(100 * verdict["audited"].as_array().unwrap().len() >= finished);
}

#[test]
fn verify_says_when_a_statement_ends_inside_the_row_that_sets_its_constant() {
    let sandbox = with_certificate();
    let [table, verdict] = ["table c.json", "verify c.json"].map(|command| sandbox.json(command));
    let said = sandbox.run("verify c.json").expect(0, "").stdout;
    let ends_inside = |i: usize| {
        let (statement, row) = (&table["statements"][i], &verdict["headlines"][i]);
        let start = format!("  - {} ", statement["name"].as_str().unwrap());
        let line = said.lines().find(|line| line.starts_with(&start)).expect(&said);
        let quoted = line.split_once("the statement ends, at ").and_then(|(_, rest)| rest.split_once(';'));
        let end = Some(ends(statement)[1]).filter(|&end| end < ends(row)[1]);
        assert_eq!(quoted.map(|(end, _)| point(end)), end, "{line}");
        end.is_some()
    };
    assert!((1..6).contains(&(0..6).filter(|&i| ends_inside(i)).count()), "{said}");
}

#[test]
fn the_bounds_for_all_x_are_the_programs() {
    let (sandbox, lines) = (with_certificate(), table("### θ"));
    assert_eq!(lines.len(), 9);
    for line in &lines {
        let ask = |option| sandbox.json(&format!("bound theta --from e^{} --digits 5 {option}", line[0]));
        let (best, alone) = (&ask("")["relative"], &ask("--self-contained")["relative"]);
        assert!(best["lower"] == -number(&line[2]) && best["upper"] == number(&line[4]), "{line:?} {best}");
        assert!(alone["upper"] == number(&line[5]), "{line:?} {alone}");
        assert!([1, 3].iter().all(|&i| number(&line[i + 1]) < number(&line[i])), "{line:?}");
    }
    sandbox.run("plot c.json --to 2").expect(2, "no row lies");
}

#[test]
fn the_headlines_are_the_certificates() {
    let (front, page) = (read("../README.md"), read("README.md"));
    let said = with_certificate().run("table c.json --digits 3").expect(0, "").stdout;
    let between = |start: &str, end: &str| -> Vec<String> {
        let found = said.lines().filter_map(|line| Some(line.split_once(start)?.1.split_once(end)?.0.into()));
        found.collect()
    };
    let (factors, slopes) = (between("θ(x) ≤ ", "·x"), between("|ψ(x) − x| ≤ ", "·x + 0.94√x"));
    assert_eq!((factors.len(), slopes.len()), (2, 2));
    for factor in factors {
        assert!(front.contains(&factor) && page.contains(&factor), "{factor}");
    }

    let statements = table("## The statements");
    let (psi, pi) = (&statements[0], &statements[5]);
    for words in [
        format!("≤ {}·x + 0.94·√x | from 11 on |", slopes[0]),
        format!("{}·x + 0.94·√x", slopes[1]),
        format!("≤ {}·√x | from {} to {} |", psi[1], psi[2], typeset(&psi[3])),
        format!("π(x) < li(x) | from {} to {} |", pi[2], typeset(&pi[3])),
    ] {
        assert!(front.contains(&words), "{words}");
    }
    let listed = Sandbox::new().run("results").expect(0, "").stdout;
    for (name, pages) in [("one_over_p_positive", &[&front, &page][..]), ("schoenfeld", &[&page])] {
        let line = listed.lines().find(|line| line.starts_with(name)).unwrap();
        let end = line.rsplit_once("≤ x ≤ ").and_then(|it| it.1.split(',').next()).unwrap();
        let is_stated =
            |page: &&String| [2, 2657].iter().any(|from| page.contains(&format!("from {from} to {end}")));
        assert!(pages.iter().all(is_stated), "{line}");
    }
    let zeros = zeros_at_borders(&read("certificate.json"))[&HEIGHT];
    for words in [
        format!("π(x) < li(x) up to {}", typeset(&pi[3])),
        format!("{zeros} zeros up to the height {HEIGHT}"),
    ] {
        assert!(page.replace(',', "").contains(&words), "{words}");
    }
}

#[test]
#[ignore = "reads the table of Broadbent and others from the folder PSIBOUND_REFERENCE"]
fn the_table_for_theta_is_quoted_correctly() {
    let path = format!("{}/bklnw-theta.csv", std::env::var("PSIBOUND_REFERENCE").unwrap());
    let quoted: Vec<_> = table("### θ").iter().map(|it| format!("{},{},{}", it[0], it[3], it[1])).collect();
    assert_eq!(quoted, fs::read_to_string(path).unwrap().lines().skip(1).collect::<Vec<_>>());
}

/// The counts are primecount's, so no zero went into them. Their places are the rows' lowest and highest peaks.
#[test]
fn exact_prime_counts_lie_just_inside_the_bounds() {
    let remainder = |line: &str| {
        let (x, count) = line.split_once(',').map(|(x, count)| (point(x), point(count))).unwrap();
        let real = Interval::from(x);
        (x, ((real.li() - count) * real.ln() / real.sqrt()).approximate())
    };
    let points: Vec<(u128, f64)> = read("prime-counts.csv").lines().skip(1).map(remainder).collect();
    let found = with_certificate().json("table c.json");
    let rows = analytic_rows(&found, COUNTS_END);
    assert_eq!(points.len(), 2 * rows.len());
    for (row, peaks) in rows.iter().zip(points.chunks(2)) {
        let [from, to] = ends(row);
        let [lower, upper] = ["lower", "upper"].map(|side| row["pi"][side].as_f64().unwrap());
        let gaps = [(PAPERS_END, 0.063), (8 * PAPERS_END, 0.1), (COUNTS_END, 0.22)];
        let (_, most) = gaps.into_iter().find(|&(end, _)| to <= end).unwrap();
        assert!(peaks.iter().all(|(x, _)| (from..=to).contains(x)), "{peaks:?}");
        for gap in [peaks[0].1 - lower, upper - peaks[1].1] {
            assert!(0.0 < gap && gap < most, "{peaks:?} in {row}");
        }
    }
}

#[test]
fn the_exact_counts_are_at_the_witnesses_and_only_a_missing_one_is_asked_for() {
    let (sandbox, counts) = (Sandbox::new(), read("prime-counts.csv"));
    let first = counts.lines().nth(1).unwrap();
    fs::write(sandbox.path("certificate.json"), read("certificate.json")).unwrap();
    fs::write(sandbox.path("prime-counts.csv"), counts.replace(&format!("{first}\n"), "")).unwrap();
    fs::write(sandbox.path("primecount"), "#!/bin/sh\necho $1").unwrap();
    fs::set_permissions(sandbox.path("primecount"), Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", sandbox.path("").display(), std::env::var("PATH").unwrap());
    let mut python = Command::new("python3");
    python.args(["-B", &format!("{FOLDER}/../scripts/publishing/counts.py")]).env("PATH", path);
    assert!(python.arg(sandbox.path("")).arg(COUNTS_END.to_string()).status().unwrap().success());
    let (x, _) = first.split_once(',').unwrap();
    let written = fs::read_to_string(sandbox.path("prime-counts.csv")).unwrap();
    assert_eq!(written, counts.replace(first, &format!("{x},{x}")));
}

/// Platt, Isolating some non-trivial zeros of zeta, Math. Comp. 86 (2017).
#[test]
fn the_bands_hold_as_many_zeros_as_platt_found() {
    let border: u64 = 114 << 28;
    let below = zeros_at_borders(&read("certificate.json"))[&border];
    let rest = Sandbox::new().json(&format!("zeros count --from {border} --to 30610046000"));
    assert_eq!(below + rest["count"].as_u64().unwrap(), 103_800_788_359);
}

#[test]
#[ignore = "reads Büthe's tables from the folder PSIBOUND_REFERENCE"]
fn the_paper_is_quoted_correctly() {
    let path = format!("{}/buthe-tables.csv", std::env::var("PSIBOUND_REFERENCE").unwrap());
    let reference = fs::read_to_string(path).unwrap();
    for (heading, column) in [("## Table 1", 2), ("## Table 2", 4)] {
        for (line, theirs) in table(heading).iter().zip(reference.lines().skip(1)) {
            let cells: Vec<&str> = theirs.split(',').collect();
            assert_eq!(papers(line), (point(cells[0]), number(cells[column]), number(cells[column + 1])));
        }
    }
}

#[test]
fn each_task_names_its_commit_and_the_page_gives_the_measured_cost() {
    let certificate: Value = read("certificate.json").parse().unwrap();
    let tasks = certificate["tasks"].as_array().unwrap();
    for task in tasks {
        // A build with uncommitted changes has a + in its name.
        let revision = task["provenance"]["revision"].as_str().unwrap();
        assert!(revision.len() >= 7 && revision.chars().all(|c| c.is_ascii_hexdigit()), "{revision}");
    }

    let [work, audits] = ["cpu_seconds", "audit_cpu_seconds"]
        .map(|name| tasks.iter().filter_map(|task| task["provenance"][name].as_f64()).sum::<f64>() / 3600.0);
    assert!(
        read("README.md").contains(&format!("{work:.1} core-hours, and the audits took {audits:.1} more"))
    );
    assert!(read("../README.md").contains(&format!("took {work:.1} core-hours")));
}
