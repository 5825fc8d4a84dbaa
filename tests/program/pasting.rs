//! Output that goes into a paper or a proof as it is.

use std::collections::BTreeSet;
use std::process::Command;

use crate::harness::Sandbox;

/// With a table for each family.
fn sandbox() -> (Sandbox, [&'static str; 3]) {
    let sandbox = Sandbox::new();
    sandbox.write("published.json", include_str!("../../results/certificate.json"));
    for family in ["--function mobius", "--modulus 3,4,7,9,11,13,15,17,19,21,23,25,27,29,31,33,35,37,39"] {
        sandbox.run(&format!("run --to 12345678 {family}")).expect(0, "");
    }
    (sandbox, ["published.json", "1", "2"])
}

#[test]
fn ends_are_short_for_people_and_exact_for_programs() {
    let (sandbox, [published, small @ ..]) = sandbox();
    let show = |what: &str, format: &str| {
        sandbox.run(&format!("table {what} --format {format}")).expect(0, "").stdout
    };
    let text = show(published, "text");
    assert!(text.contains("1427  1.163·10²¹") && text.contains("2  2.377·10²¹"), "{text}");
    assert!(text.contains("8.59·10²⁵") && text.contains("8.589·10²⁵"), "{text}");
    for what in small {
        for (format, end) in [
            ("text", " 1.234·10⁷ "),
            ("markdown", " 1.234e7 "),
            ("latex", r"$1.234\cdot10^{7}$"),
            ("csv", ",12345678,"),
            ("json", "\"12345678\""),
            ("lean", " 12345678,"),
        ] {
            assert!(show(what, format).contains(end), "{what} {format}");
        }
    }
}

#[test]
fn a_latex_table_fits_its_pages() {
    let (sandbox, tables) = sandbox();
    for (what, digits, size) in tables.into_iter().flat_map(|it| [(it, 3, 12), (it, 6, 10), (it, 9, 10)]) {
        let latex =
            sandbox.run(&format!("table {what} --format latex --digits {digits}")).expect(0, "").stdout;
        assert!(latex.split(r"\end{tabular}").all(|tabular| tabular.matches(r"\\").count() <= 33));
        sandbox.write(
            "page.tex",
            format!("\\documentclass[{size}pt]{{article}}\\begin{{document}}\n{latex}\\end{{document}}"),
        );
        let typeset =
            Command::new("pdflatex").args(["-halt-on-error", "page"]).current_dir(sandbox.path("")).output();
        // Without LaTeX, only the lengths are tested. scripts/try-exports insists on it.
        let Ok(typeset) = typeset else { continue };
        let log = String::from_utf8_lossy(&typeset.stdout);
        assert!(typeset.status.success() && !log.contains("Overfull"), "{what} {digits}: {log}");
    }
}

#[test]
fn no_two_lean_exports_declare_the_same_name() {
    let (sandbox, tables) = sandbox();
    let commands = tables.map(|it| format!("table {it}")).into_iter();
    let mut spaces = BTreeSet::new();
    for command in
        commands.chain(["table 2 --modulus 4", "bound pi --at 1e18", "bound pi --at 1e17"].map(String::from))
    {
        let lean = sandbox.run(&format!("{command} --format lean")).expect(0, "").stdout;
        let (before, rest) = lean.split_once("\nnamespace ").unwrap();
        let space = rest.lines().next().unwrap().to_owned();
        let (inside, after) = rest.split_once(&format!("\nend {space}\n")).unwrap();
        assert!(!before.contains("def ") && !after.contains("def "), "{lean}");
        let aliases: Vec<_> = after.split([' ', '(', ')']).collect();
        assert!(
            inside.split("def ").skip(1).all(|rest| aliases.contains(&rest.split(' ').next().unwrap())),
            "{lean}"
        );
        assert!(spaces.insert(space));
    }
}

#[test]
fn eval_bounds_the_value_that_the_sieve_finds() {
    let sandbox = Sandbox::new();
    for (function, classes, name, width) in [
        ("psi", "", "ψ(x)", 500.0),
        ("mobius", "", "M(x)", 500.0),
        ("mobius-over-n", "", "m(x)", 2e-4),
        ("psi", "--modulus 4 --residue 3", "ψ(x; 4, 3)", 500.0),
    ] {
        let ends = |line: String| {
            let value = &sandbox.json(&line)["value"];
            ["lower", "upper"].map(|end| value[end].as_str().unwrap().parse::<f64>().unwrap())
        };
        let eval = format!("eval 3000000.5 --height 2e5 --function {function} {classes}");
        let ([lower, upper], exact) =
            (ends(eval.clone()), ends(format!("bound {function} --at 3e6 {classes}")));
        assert!(
            lower <= exact[0] && exact[1] <= upper && upper - lower < width,
            "{eval}: {lower} {upper} {exact:?}"
        );
        let text = sandbox.run(&eval).expect(0, "").stdout;
        assert!(text.starts_with("value ") && text.contains(&format!("]  the bounds on {name}\n")), "{text}");
    }
    sandbox.run("eval 1e7 --function mobius --modulus 4").expect(2, "--modulus");
}
