//! Tests a certificate's bounds against witnesses of our own, which cost little whatever its tasks cost.
//!
//! This only turns certificates down: no bound rests on it. docs/reference/certificates.md says what it catches.

use std::collections::BTreeMap;

use psibound_proof::{
    Certificate, Classes, Form, HigherBands, MOST_X, Modulus, Outcome, Point, Position, Question, SieveTask,
    TableError, Task,
};
use rayon::prelude::*;

use super::analytic::{of_classes, of_table};
use super::powers::Powers;
use super::refutation::Refutation;
use super::sieved::Sieved;
use super::slices::{Claimed, test_slices};
use super::small::test_small;
use crate::checks::contradiction::contradiction;
use crate::checks::limits::check_limits;
use crate::checks::sieve::by_class;
use crate::checks::weighted::weighted;

/// Checks that every outcome keeps to the limits that follow from its task.
pub fn check_outcomes(certificate: &Certificate) -> Result<(), TableError> {
    let entries = certificate.plan().tasks.iter().zip(certificate.outcomes()).enumerate();
    let mut finished = entries.filter_map(|(place, (task, outcome))| Some((place, task, outcome.as_ref()?)));
    finished.try_for_each(|(place, task, outcome)| {
        check_limits(task, outcome).map_err(|source| TableError::Outcome { task: place, source })
    })
}

/// Does that for each part, and tests the classes and rows that `question` uses, or else all of them.
pub fn vet(certificate: &Certificate, question: Option<&Question>) -> Result<(), Refutation> {
    for (place, part) in certificate.parts().enumerate() {
        vet_part(part, question)?;
        if let Some(what) = certificate.parts().take(place).find_map(|earlier| contradiction(earlier, part)) {
            return Err(Refutation::False(format!("two of its parts contradict each other: {what}")));
        }
    }
    Ok(())
}

fn vet_part(certificate: &Certificate, question: Option<&Question>) -> Result<(), Refutation> {
    check_outcomes(certificate)?;
    let (plan, used) = (certificate.plan(), Used::by(question, certificate));
    let sieves: Vec<_> = (certificate.finished())
        .filter_map(|(task, outcome)| Some((task.sieved()?.1, task, outcome)))
        .filter(|sieve| used.meets(sieve.0))
        .collect();
    let powers = Powers::up_to(sieves.iter().map(|sieve| sieve.0.1.get() as u64).max().unwrap_or(0));
    let (higher, reduced) = (
        HigherBands::new(plan, certificate.outcomes()),
        Vec::from_iter(used.classes.moduli.reduced().iter()),
    );
    let test_modulus = |&reduced: &Modulus| {
        let mut claimed = Vec::new();
        for modulus in used.classes.moduli.iter().filter(|it| it.reduced() == reduced) {
            claimed.extend(of_sieves(&sieves, Classes { moduli: modulus.into(), ..used.classes }, &powers)?);
        }
        if reduced.is_one() {
            claimed.extend(of_table(certificate.table()).filter(|it| used.meets(it.ends)));
        } else {
            let bands = weighted(plan, certificate.outcomes(), reduced);
            let bands = bands.filter(|band| used.meets((band.row.from, band.row.to)));
            let is_used =
                |it: &Claimed| used.classes.residue.is_none_or(|a| a % reduced.get() == it.class.residue);
            claimed.extend(bands.filter_map(|band| of_classes(&band, &higher)).flatten().filter(is_used));
        }
        test_slices(plan.job.family, reduced, &claimed)
    };
    let (of_primes, of_zeros) = rayon::join(
        || sieves.par_iter().try_for_each(|(_, task, outcome)| test_small(task, outcome, used.classes)),
        || reduced.par_iter().try_for_each(test_modulus),
    );
    of_primes.and(of_zeros)
}

/// The classes and the x that are tested.
struct Used {
    classes: Classes,
    from: Point,
    to: Point,
}

impl Used {
    fn by(question: Option<&Question>, certificate: &Certificate) -> Self {
        let all = Self { classes: certificate.table().classes, from: Point::new(0), to: MOST_X };
        let Some(&Question { function, classes, form, from, to, .. }) = question else { return all };
        let moduli = classes.moduli.iter().filter(|&it| all.classes.moduli.contains(it)).collect();
        // The other functions build on all smaller x, in all classes of the modulus.
        let (from, residue) = if function.direct_place().is_some() {
            (from.capped(), classes.residue)
        } else {
            (all.from, None)
        };
        // A range of n ends at a larger x, and a derived function draws on R up to infinity.
        let to = to.filter(|_| form != Form::NthPrime && function == function.tabled());
        Self { classes: Classes { moduli, residue }, from, to: to.map_or(all.to, Position::capped) }
    }

    fn meets(&self, (from, to): (Point, Point)) -> bool {
        from <= self.to && self.from <= to
    }
}

/// Tests the ends of the sieved rows in some classes of one modulus, and returns their direct bounds.
fn of_sieves(
    sieves: &[((Point, Point), &Task, &Outcome)],
    classes: Classes,
    powers: &Powers,
) -> Result<Vec<Claimed>, Refutation> {
    let mut rows = BTreeMap::new();
    for &((from, to), task, outcome) in sieves {
        rows.extend(by_class(task, outcome, classes).map(|it| ((it.0.residue, to, from), it)));
    }
    let (missed, mut claimed) = (powers.missed(classes.moduli.single().expect("it is one")), Vec::new());
    for (&(residue, to, from), &(class, ref outcome)) in &rows {
        let sieved = Sieved {
            task: SieveTask::new(outcome.family, from, to),
            class,
            outcome,
            before: rows
                .range((residue, from, Point::new(0))..(residue, from, from))
                .next()
                .map(|it| &it.1.1),
            missed: &missed[class.modulus.place(residue.into()).expect("it is a class")],
        };
        sieved.test_end()?;
        claimed.extend(outcome.family.direct().filter_map(|function| sieved.direct_bounds(function)));
    }
    Ok(claimed)
}
