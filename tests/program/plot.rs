//! `plot`: what the picture claims, from each source, and with bounds laid over it.

use std::fs;

use crate::SMALL_JOB;
use crate::harness::Sandbox;

/// The first path at or within the element with this id.
fn path<'a>(svg: &'a str, id: &str) -> &'a str {
    let element = svg.split_once(&format!("id=\"{id}\"")).unwrap().1;
    element.split_once(" d=\"").unwrap().1.split('"').next().unwrap()
}

fn numbers(path: &str) -> Vec<f64> {
    path.split(|c: char| c.is_alphabetic() || c == ' ').filter_map(|number| number.parse().ok()).collect()
}

/// ψ(n) for each n up to `to`.
fn psi(to: usize) -> Vec<f64> {
    let (mut psi, mut composite) = (vec![0.0; to + 1], vec![false; to + 1]);
    for n in 2..=to {
        if !composite[n] {
            (n..=to).step_by(n).for_each(|multiple| composite[multiple] = true);
            let powers = std::iter::successors(Some(n), |power| Some(power * n).filter(|&next| next <= to));
            powers.for_each(|power| psi[power] = (n as f64).ln());
        }
        psi[n] += psi[n - 1];
    }
    psi
}

#[test]
fn the_drawn_envelope_holds_every_value_of_r() {
    let sandbox = Sandbox::new();
    sandbox.run("run --from 1e6 --to 2e6 --sieve-below 1e6 --height 2e5 --certificate c.json").expect(0, "");
    let svg = sandbox.run("plot 1").expect(0, "").stdout;
    sandbox.run("plot c.json -o r.svg").expect(0, "");
    assert_eq!(fs::read_to_string(sandbox.path("r.svg")).unwrap(), svg);

    // The page's scale is read off the lines at 0 and −1, which span the frame.
    let [left, minus_one, right] = numbers(path(&svg, "threshold"))[..] else { panic!("{svg}") };
    let zero = numbers(path(&svg, "zero"))[1];
    let outline = numbers(path(&svg, "envelope"));
    let steps: Vec<_> = outline[2..].chunks(2).collect();
    let (tops, bottoms) = steps.split_at(steps.len() / 2);
    assert!(tops.len() >= 128);

    let (psi, mut closest) = (psi(2_000_000), f64::MAX);
    for n in 1_000_000..=2_000_000 {
        let x = left + (right - left) * (n as f64 / 1e6).log2();
        let column = tops.partition_point(|step| step[1] < x).min(tops.len() - 1);
        let (top, bottom) = (tops[column][0], bottoms[tops.len() - 1 - column][0]);
        for psi in [psi[n - 1], psi[n]] {
            let y = zero - (minus_one - zero) * (n as f64 - psi) / (n as f64).sqrt();
            closest = closest.min(y - top).min(bottom - y);
        }
    }
    assert!((0.0..10.0).contains(&closest), "R comes within {closest} pixels of the edge");
    assert_eq!(path(&svg, "witnesses").matches('M').count(), 2);
}

#[test]
fn witnesses_that_cross_are_not_drawn() {
    let sandbox = Sandbox::new();
    let psi = &sandbox.json("run --from 1e12 --to 1000000001000 --height 2e5")["rows"][0]["psi"];
    assert!(psi["min_at_most"].as_f64() > psi["max_at_least"].as_f64());
    assert_eq!(path(&sandbox.run("plot 1").expect(0, "").stdout, "witnesses"), "");
}

#[test]
fn the_lower_rows_can_be_left_out() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("run {SMALL_JOB}")).expect(0, "");
    sandbox.run("run --from 100 --to 1e4").expect(0, "");
    let [cut, short] = ["plot 1 --from 50", "plot 2"].map(|line| sandbox.run(line).expect(0, "").stdout);
    assert!(cut == short && cut.contains("from 100 to 10000"));
    sandbox.run("plot 1 --from 1001").expect(0, "a sieved row has no slices");
    sandbox.run("plot 1 --from 1e4").expect(2, "the rows go from 2 to 10000");
    sandbox.run("plot 1 --from 500 --to 400").expect(2, "must be above --from");
}

#[test]
fn a_range_within_a_row_gets_its_own_slices_and_witnesses() {
    let sandbox = Sandbox::new();
    for (id, family) in [(1, ""), (2, "--function mobius"), (3, "--modulus 4")] {
        sandbox
            .run(&format!("run --from 1e6 --to 2e6 --sieve-below 1e6 --height 2e5 {family}"))
            .expect(0, "");
        let draw = |range: &str| sandbox.run(&format!("plot {id} {range}")).expect(0, "").stdout;
        let tops = |svg: &str| {
            let outline = numbers(path(svg, "envelope"));
            let mut tops: Vec<_> = outline[2..outline.len() / 2].iter().step_by(2).copied().collect();
            tops.dedup();
            tops
        };
        let (whole, part) = (draw(""), draw("--from 1.2e6 --to 1.3e6"));
        assert!(part.contains("from 1200000 to 1300000"));
        // It meets 16 of the row's 128 slices.
        let (all, some) = (tops(&whole), tops(&part));
        assert!((14..=16).contains(&some.len()), "{some:?}");
        assert!(some.iter().filter(|top| all.contains(top)).count() >= 12);
        let halves = [draw("--to 1.5e6"), draw("--from 1.5e6")];
        let marks = |svg: &String| path(svg, "witnesses").matches('M').count();
        assert_eq!(halves.iter().map(marks).sum::<usize>(), marks(&whole));
    }
}

#[test]
fn overlays_are_drawn_and_their_names_stay_text() {
    let sandbox = Sandbox::new();
    let table = sandbox.run(&format!("run {SMALL_JOB} --format csv --certificate c.json")).expect(0, "");
    fs::write(sandbox.path("<b>&\u{1}.csv"), table.stdout).unwrap();
    for (file, name) in [("<b>&\u{1}.csv", ">&lt;b&gt;&amp;.csv<"), ("c.json", ">c.json<")] {
        let svg = sandbox.run(&format!("plot 1 --overlay {file}")).expect(0, "").stdout;
        assert!(svg.contains(name), "{svg}");
        let (own, overlaid) = (numbers(path(&svg, "bounds")), numbers(path(&svg, "overlay")));
        assert_eq!(own.len(), overlaid.len());
        assert!(!own.is_empty() && own.iter().zip(overlaid).all(|(a, b)| (a - b).abs() < 0.02));
    }

    fs::write(sandbox.path("far.csv"), "from,to,lower,upper\n1e9,2e9,-1,1").unwrap();
    sandbox.run("plot 1 --overlay far.csv").expect(0, "1 of the overlay's 1 rows lie outside [2, 10000]");
    sandbox.run("plot 1 --overlay none.csv").expect(2, "--overlay none.csv");
    sandbox.run("plot 1 -o r.png").expect(2, "the picture is SVG");
    sandbox.run("plot 1 -o none/r.svg").expect(2, "cannot write a picture");
    sandbox.run("plot 7").expect(2, "there is no job 7");
}
