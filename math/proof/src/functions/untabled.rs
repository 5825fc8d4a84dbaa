//! The functions that no table has. An answer derives them from the bounds on ψ or θ.

use super::description::{Derivation, Description, MainTerm, Spelling};
use super::mertens::Mertens;
use super::psi::PSI;
use super::theta::THETA;

const OF_PSI: Description = Description { aliases: &[], derivation: Derivation::InAnswers(&PSI), ..PSI };

pub const LAMBDA_OVER_N: Description = Description {
    name: "lambda_over_n",
    aliases: &["lambda_over_n"],
    about: "The sum of Λ(n)/n up to x",
    notation: Spelling {
        text: "Σ_{n≤x} Λ(n)/n", latex: r"\sum_{n\le x}\Lambda(n)/n", lean: "lambdaOverN"
    },
    lean_definition: Some(
        "\
/-- The sum of `Λ n / n` up to `x`. -/
noncomputable def lambdaOverN (x : ℝ) : ℝ :=
  ∑ n ∈ Finset.Icc 1 ⌊x⌋₊, ArithmeticFunction.vonMangoldt n / ((n : ℕ) : ℝ)",
    ),
    main_term: MainTerm::Mertens(Mertens::LambdaOverN),
    ..OF_PSI
};

pub const LOG_P_OVER_P: Description = Description {
    name: "log_p_over_p",
    aliases: &["log_p_over_p"],
    about: "The sum of log p/p over the primes up to x",
    notation: Spelling { text: "Σ_{p≤x} log p/p", latex: r"\sum_{p\le x}(\log p)/p", lean: "logPOverP" },
    lean_definition: Some(
        "\
/-- The sum of `log p / p` over the primes up to `x`. -/
noncomputable def logPOverP (x : ℝ) : ℝ :=
  ∑ p ∈ (Finset.Icc 1 ⌊x⌋₊).filter Nat.Prime, Real.log ((p : ℕ) : ℝ) / ((p : ℕ) : ℝ)",
    ),
    main_term: MainTerm::Mertens(Mertens::LogPOverP),
    ..OF_PSI
};

pub const ONE_OVER_P: Description = Description {
    name: "one_over_p",
    aliases: &["one_over_p"],
    about: "The sum of 1/p",
    notation: Spelling { text: "Σ_{p≤x} 1/p", latex: r"\sum_{p\le x}1/p", lean: "oneOverP" },
    lean_definition: Some(
        "\
/-- The sum of `1 / p` over the primes up to `x`. -/
noncomputable def oneOverP (x : ℝ) : ℝ := ∑ p ∈ (Finset.Icc 1 ⌊x⌋₊).filter Nat.Prime, 1 / ((p : ℕ) : ℝ)",
    ),
    main_term: MainTerm::Mertens(Mertens::OneOverP),
    ..OF_PSI
};

pub const EULER_PRODUCT: Description = Description {
    name: "euler_product",
    aliases: &["euler_product"],
    about: "The product of 1 − 1/p",
    notation: Spelling {
        text: "Π_{p≤x} (1 − 1/p)", latex: r"\prod_{p\le x}(1 - 1/p)", lean: "eulerProduct"
    },
    lean_definition: Some(
        "\
/-- The product of `1 - 1 / p` over the primes up to `x`. -/
noncomputable def eulerProduct (x : ℝ) : ℝ :=
  ∏ p ∈ (Finset.Icc 1 ⌊x⌋₊).filter Nat.Prime, (1 - 1 / ((p : ℕ) : ℝ))",
    ),
    main_term: MainTerm::Mertens(Mertens::Product),
    ..OF_PSI
};

pub const PSI_MINUS_THETA: Description = Description {
    name: "psi_minus_theta",
    aliases: &["psi_minus_theta"],
    about: "ψ − θ, the sum of log p over the higher powers of primes up to x",
    notation: Spelling { text: "ψ(x) − θ(x)", latex: r"\psi(x) - \vartheta(x)", lean: "psiMinusTheta" },
    lean_definition: Some(
        "\
/-- The part of `ψ` that comes from the higher powers of primes. -/
noncomputable def psiMinusTheta (x : ℝ) : ℝ := Chebyshev.psi x - Chebyshev.theta x",
    ),
    main_term: MainTerm::Zero { falls: false },
    ..OF_PSI
};

/// The largest prime up to x. Its distance from x is what an interval must reach to hold a prime.
pub const PRIME_GAP: Description = Description {
    name: "prime_gap",
    aliases: &["prime_gap"],
    about: "A Δ such that (x(1 − 1/Δ), x] holds a prime",
    notation: Spelling { text: "P", latex: "P", lean: "lastPrime" },
    is_whole: true,
    derivation: Derivation::InAnswers(&THETA),
    ..OF_PSI
};
