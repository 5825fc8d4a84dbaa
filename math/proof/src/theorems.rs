//! The outside theorems and the assumptions that a plan's bounds rest on.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::numbers::{LEAST_ANALYTIC, Moduli};
use crate::work::{Engine, Job, Plan, Task};

/// The name of the verification that the continuation may lean on.
pub const PLATT_TRUDGIAN: &str = "platt_trudgian";
/// The names under which analytic rows lean on zeros that their job has not found itself.
pub const OUTSIDE_ZEROS: [&str; 2] = ["zero_files", "riemann_hypothesis_to_c_over_eps"];
/// The names of all that the sieve rests on.
const OF_THE_SIEVE: [&str; 2] = ["arithmetic", "rosser_schoenfeld"];

/// Something that a certificate takes as true.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reliance {
    /// A short name, the same in every release.
    pub name: String,
    /// `theorem` or `assumption`.
    pub kind: String,
    /// What it says, and where it comes from.
    pub statement: String,
}

pub fn reliances(plan: &Plan) -> Vec<Reliance> {
    let analytic = plan.rows.iter().any(|row| row.height.is_some());
    let (is_psi, has_classes) = (plan.job.family.is_psi(), !plan.job.moduli.is_one());
    let (of_integers, of_characters) = (is_psi && !has_classes, analytic && has_classes);
    let encloses_classes = has_classes && (analytic || plan.job.all_x);
    // The rows and tasks decide, and not the job, since they may be those of several jobs.
    let is_extremal = plan.rows.iter().any(|row| row.height.is_some() && row.logan.is_none());
    let extremal = is_psi && (plan.job.all_x || is_extremal);
    let logan = plan.rows.iter().any(|row| row.logan.is_some());
    let top =
        plan.rows.iter().filter_map(|row| row.logan).map(|logan| logan.c / logan.eps).fold(0.0, f64::max);
    let hypothesis = format!(
        "Every zero up to the height {} is on the critical line. Those above a row's height are not computed here; Platt and Trudgian (2021) verified it up to 3e12.",
        top.ceil() + 1.0
    );
    let mut read = BTreeMap::new();
    for files in plan.tasks.iter().filter_map(Task::zero_files) {
        let key = (files.path.display().to_string(), format!("{:e}", files.accuracy));
        let (from, to) = read.entry(key).or_insert((files.from, files.to));
        (*from, *to) = (files.from.min(*from), files.to.max(*to));
    }
    let files = read.into_iter().map(|((path, accuracy), (from, to))| {
        format!(
            "From the height {from} to {to}, each value in {} is within {accuracy} (or a larger radius beside it) of a zero on the critical line. Their number is proved by Turing's method, and a sample by sign changes.",
            path.escape_debug()
        )
    });
    let files = files.reduce(|all, more| format!("{all} {more}"));
    let has_weights_above = plan.tasks.iter().any(|task| matches!(task, Task::Band(band) if band.from > 0));
    let enclosure = format!(
        "The enclosure of R by the extremal sums, proved in psibound's docs/mathematics/enclosure.md and not published elsewhere.{}",
        if has_weights_above {
            " Unless it is recomputed, a higher band with weights may rest on the mirror in that page of psibound 0.1.0 too."
        } else {
            ""
        }
    );
    let all = [
        (files.is_some(), OUTSIDE_ZEROS[0], "assumption", files.as_deref().unwrap_or_default()),
        (
            true,
            OF_THE_SIEVE[0],
            "assumption",
            "The processor follows IEEE 754, and the compiler, GMP, MPFR and the libraries rug and fearless_simd are correct.",
        ),
        (
            is_psi,
            OF_THE_SIEVE[1],
            "theorem",
            "Rosser and Schoenfeld (1962): pi(x) < 1.26 x/log x for x > 1, and theta(x) < 1.01624 x for x > 0.",
        ),
        (
            analytic,
            "gabcke",
            "theorem",
            "Gabcke (1979): the remainders of the Riemann-Siegel formula and of the series for theta(t).",
        ),
        (
            analytic,
            "backlund",
            "theorem",
            "Backlund (1918): the remainder of the Euler-Maclaurin formula for zeta.",
        ),
        (
            analytic,
            "trudgian",
            "theorem",
            "Trudgian (2011): the integral of S(t) from t1 > 168 pi to t2 is at most 2.067 + 0.059 log t2 in size.",
        ),
        (
            analytic && of_integers,
            "buthe_explicit_formula",
            "theorem",
            "Buthe (2018), Propositions 2 and 3: the explicit formula with Logan's function, and its tails.",
        ),
        (
            extremal,
            "vaaler",
            "theorem",
            "Vaaler (1985): Beurling's majorant and minorant of the sign function. What is used of them is also proved in psibound's docs/mathematics/enclosure.md.",
        ),
        (
            extremal,
            "rosser",
            "theorem",
            "Rosser (1941), Theorem 19: for T >= 2, N(T) is within 0.137 log T + 0.443 log log T + 1.588 of (T/2 pi) log(T/2 pi e) + 7/8.",
        ),
        (
            analytic && !is_psi,
            "mobius_enclosure",
            "theorem",
            "The enclosure of M and m by sums over the zeros, with the weights of Chirre and Helfgott (2025), proved in psibound's docs/mathematics/mobius.md and not published elsewhere.",
        ),
        (
            encloses_classes,
            "class_enclosure",
            "theorem",
            "The enclosure of a residue class by sums over the zeros of Dirichlet L-functions, proved in psibound's docs/mathematics/progressions.md and not published elsewhere.",
        ),
        (
            encloses_classes,
            "bennett_martin_obryant_rechnitzer",
            "theorem",
            "Bennett, Martin, O'Bryant and Rechnitzer (2021), Theorem 1.1: the number of zeros of a Dirichlet L-function up to a height.",
        ),
        (
            of_characters,
            "rumely",
            "theorem",
            "Rumely (1993), Theorem 2: for a primitive character, the integral of S(t) from t1 > 50 to t2 is at most 1.8397 + 0.1242 log(q t2/2 pi) in size.",
        ),
        (
            of_characters,
            "l_functions",
            "theorem",
            "The formulas for Hardy's function of a Dirichlet character, proved in psibound's docs/mathematics/l-functions.md and not published elsewhere.",
        ),
        (extremal, "extremal_enclosure", "theorem", &enclosure),
        (
            plan.tasks.iter().any(|task| matches!(task, Task::Unweighted(_))),
            "unweighted_bands",
            "theorem",
            "The lemma that bounds a band's weighted sum by its sum without weights, proved in psibound's docs/mathematics/bands.md and not published elsewhere.",
        ),
        (
            logan,
            "buthe_sieve_bound",
            "theorem",
            "Buthe (2018), Proposition 1: psi lies within A(x, c, eps, alpha) of its smoothing.",
        ),
        (
            plan.job.all_x && is_psi,
            "continuation",
            "theorem",
            "The bounds term by term that continue the rows for all x, proved in psibound's docs/mathematics/all-x.md and not published elsewhere.",
        ),
        (
            plan.job.all_x && of_integers,
            PLATT_TRUDGIAN,
            "theorem",
            "Platt and Trudgian (2021): every zero up to the height 3e12 is on the critical line. Only bounds that are continued term by term use it, and not their self-contained forms.",
        ),
        (logan, OUTSIDE_ZEROS[1], "assumption", &hypothesis),
        (
            plan.tasks.iter().filter_map(Task::heights).any(|(_, engine)| engine == Engine::Float),
            "rustfft_round_off",
            "assumption",
            "An output of RustFFT of length 2^n errs by at most 32 n 2^-53 times the sum of the inputs' moduli. This is tested, not proved.",
        ),
    ];
    needed(all)
}

/// What an answer draws on.
pub struct Drawn {
    pub only_the_sieve: bool,
    pub self_contained: bool,
    pub continuation: bool,
    pub forms: bool,
    pub verified: bool,
    pub decaying: bool,
    pub riemann: bool,
}

/// Those of a job's that an answer needs, and what it adds.
pub fn of_answer(of_job: &[Reliance], moduli: Moduli, drawn: Drawn) -> Vec<Reliance> {
    let mut all = of_job.to_vec();
    if drawn.continuation {
        let endless = Plan::of_tasks(Job { moduli, all_x: true, ..Job::up_to(LEAST_ANALYTIC) }, Vec::new());
        all.extend(reliances(&endless).into_iter().filter(|new| of_job.iter().all(|it| it.name != new.name)));
    }
    let hypothesis = match moduli.is_one() {
        true => "The Riemann hypothesis.",
        false => "The generalized Riemann hypothesis, for the L-functions of the characters of these moduli.",
    };
    all.extend(needed([
        (
            drawn.forms,
            "forms",
            "theorem",
            "The passage from psi, theta and pi to the other functions and forms, proved in psibound's docs/mathematics/forms.md and not published elsewhere.",
        ),
        (
            drawn.decaying,
            "fiori_kadiri_swidinsky",
            "theorem",
            "Fiori, Kadiri and Swidinsky (2023): |psi(x) - x| < 9.22106 x (log x)^(3/2) exp(-0.8476836 sqrt(log x)) for x > 2. This is the constant of their abstract; their Corollary 1.4 has 9.22022.",
        ),
        (drawn.riemann, "riemann_hypothesis", "assumption", hypothesis),
    ]));
    all.retain(|reliance| match reliance.name.as_str() {
        "forms" => true,
        name if drawn.only_the_sieve => OF_THE_SIEVE.contains(&name),
        PLATT_TRUDGIAN => drawn.verified,
        name => !(drawn.self_contained && OUTSIDE_ZEROS.contains(&name)),
    });
    all
}

/// From whether each is needed, its name, its kind and its statement.
fn needed<const N: usize>(all: [(bool, &str, &str, &str); N]) -> Vec<Reliance> {
    let reliance = |(_, name, kind, statement): (bool, &str, &str, &str)| Reliance {
        name: name.into(),
        kind: kind.into(),
        statement: statement.into(),
    };
    all.into_iter().filter(|entry| entry.0).map(reliance).collect()
}
