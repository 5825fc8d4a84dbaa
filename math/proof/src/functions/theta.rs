//! Chebyshev's θ. ψ(x) − θ(x) is ψ(√x) plus the sum of θ(x^{1/k}) over odd k ≥ 3.

use psibound_numerics::Interval;

use super::description::{Derivation, Description, MainTerm, Spelling};
use super::family::Family;
use crate::numbers::{Range, Slices};

pub const THETA: Description = Description {
    name: "theta",
    family: Family::Psi,
    aliases: &["θ"],
    about: "Chebyshev's θ, the same over the primes",
    notation: Spelling { text: "θ", latex: r"\vartheta", lean: "Chebyshev.theta" },
    lean_definition: None,
    main_term: MainTerm::X,
    step: |k| (k == 1).then_some(1),
    is_whole: false,
    derivation: Derivation::Excess { on_slices: powers, from_on: higher_powers },
};

/// (ψ − θ)/√x on slices with x ≥ 10⁶, given bounds on R at √x. θ(u) < 1.01624u (Rosser and Schoenfeld 1962,
/// Theorem 9), and θ(u) ≥ 0.82u from 100 on (proved in docs/mathematics/method.md, with the tests below).
pub fn powers(slices: &Slices, at_root: Range) -> Vec<Interval> {
    let (least, most) = (Interval::ratio(82, 100), Interval::ratio(101_624, 100_000));
    let (per_log, at_root) = (Interval::from(1) / Interval::from(4).ln(), at_root.interval());
    let mut roots = [3, 5, 7, 9, -2, -4].map(|k| slices.roots::<Interval>(k));
    let on_slice = |y: Interval| {
        let [third, fifth, seventh, ninth, per_root, per_fourth] =
            roots.each_mut().map(|it| it.next().expect("each slice has one"));
        let all = &third + fifth + seventh + ninth * (&per_log * y - 3);
        (&least * third).hull(&(&most * all)) * per_root + 1 - &at_root * per_fourth
    };
    slices.logs().map(on_slice).collect()
}

/// (ψ − θ)/√x from x = e^`y` ≥ 10⁶ on. It is the sum of θ(x^{1/k}) over 2 ≤ k ≤ log₂ x, over √x.
fn higher_powers(y: &Interval) -> Interval {
    let most = (y / -6).exp() + (y / -4).exp() * y / Interval::from(2).ln() + 1;
    Interval::ratio(82, 100).hull(&(most * Interval::ratio(101_624, 100_000)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where the check of single primes hands over to Chebyshev's argument.
    const HANDOVER: usize = 10_000;

    #[test]
    fn the_primes_give_theta_its_lower_constant_up_to_ten_thousand() {
        let (mut theta, mut least) = (Interval::from(0), f64::INFINITY);
        for p in primal::Primes::all() {
            // θ(u)/u is least just below a prime.
            if p > 100 {
                assert_eq!((&theta / p - Interval::ratio(82, 100)).sign(), Some(true), "{p}");
                least = least.min((&theta / p).upper());
            }
            if p > HANDOVER {
                break;
            }
            theta = theta + Interval::from(p).ln();
        }
        assert!(least < 0.83, "{least}");
    }

    #[test]
    fn chebyshevs_argument_gives_it_beyond() {
        const TERMS: [(i32, i32); 5] = [(1, 1), (2, -1), (3, -1), (5, -1), (30, 1)];
        let steps = |v: i32| TERMS.iter().map(|(k, sign)| v / k * sign).sum::<i32>();
        assert!(steps(30) == 0 && (0..30).all(|v| (0..=1).contains(&steps(v))));
        let rate: Interval = TERMS.iter().map(|&(k, sign)| Interval::from(k).ln() * -sign / k).sum();
        // This rises with u, so its first value decides.
        let u = Interval::from(HANDOVER);
        let share = rate - (u.ln() * 5 + 1) / &u - u.ln() / u.sqrt();
        assert!(0.824 < share.lower() && share.upper() < 0.825, "{share:?}");
    }

    #[test]
    fn theta_keeps_below_its_upper_constant() {
        let mut theta = 0.0;
        for p in primal::Primes::all().take_while(|&p| p < 2_000_000).map(|p| p as f64) {
            theta += p.ln();
            assert!(theta < 1.01624 * p, "{p}");
        }
    }
}
