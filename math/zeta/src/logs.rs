//! The terms n^{−1/2}·n^{it} of a Dirichlet sum, with phases that stay exact to 2⁻⁵⁸ at any height.

use psibound_numerics::{Bound, Interval, Wave};

/// Fractional bits of log n/2π. With the 20 of a height, a product wraps at one turn.
const BITS: u32 = 108;
/// Fractional bits of the heights and steps that [`Logs::wave`] takes.
pub const GRID_BITS: u32 = 128 - BITS;

/// For n = 1, 2, …: log n/2π, short by less than a unit for each prime factor, and n^{−1/2}.
pub struct Logs(Vec<(u128, f64)>);

impl Logs {
    /// The error of a term, relative to its size: two roundings, and less than one for the phase.
    pub fn error() -> Bound {
        Bound::ROUNDING * 3.0
    }

    /// The terms up to `count`. Only the primes need MPFR.
    pub fn new(count: usize) -> Self {
        let per_turn = Interval::from(1).scale(BITS as i32 - 1) / Interval::pi();
        let mut logs = vec![0; count];
        for n in 2..=count {
            if logs[n - 1] != 0 {
                continue;
            }
            let log = (Interval::from(n).ln() * &per_turn).floor().and_then(|log| log.to_u128());
            let log = log.expect("80 spare bits decide the floor");
            for power in
                std::iter::successors(Some(n), |power| Some(power * n)).take_while(|&power| power <= count)
            {
                logs[power - 1..].iter_mut().step_by(power).for_each(|sum| *sum += log);
            }
        }
        Self(logs.into_iter().zip(1..).map(|(log, n)| (log, 1.0 / f64::from(n).sqrt())).collect())
    }

    /// Term `index` + 1 at the heights `centre + step·k`.
    #[inline(always)]
    pub fn wave(&self, index: usize, centre: u64, step: u64) -> Wave {
        let (log, amplitude) = self.0[index];
        Wave { amplitude, phase: log.wrapping_mul(centre.into()), frequency: log.wrapping_mul(step.into()) }
    }

    /// The size of term `index` + 1 and its phase in 2⁻¹²⁸ turns, at the height `t`·2⁻⁴⁴ < 2¹¹.
    #[inline(always)]
    pub fn low_term(&self, index: usize, t: u64) -> (f64, u128) {
        let (log, amplitude) = self.0[index];
        (amplitude, (log >> (44 - GRID_BITS)).wrapping_mul(t.into()))
    }
}
