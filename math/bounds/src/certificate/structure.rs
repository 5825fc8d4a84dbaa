//! Whether a certificate's parts fit: the rows its job, the tasks its rows, and the table its outcomes.

use std::collections::HashMap;

use serde_json::Value;

use super::{CertificateError, invalid};
use crate::task::Work;
use crate::{Plan, Point, Smoothing};

/// Checks that each sieved row has one task, and that each analytic row's bands tile (0, T].
pub fn check(plan: &Plan) -> Result<(), CertificateError> {
    let ends =
        plan.job.validate().and_then(|()| plan.job.row_ends()).map_err(|error| invalid("job", error))?;
    let listed = |i: usize| plan.rows.get(i).map(|row| (row.from, row.to));
    if let Some(i) = (0..ends.len().max(plan.rows.len())).find(|&i| ends.get(i).copied() != listed(i)) {
        return Err(invalid(format!("rows[{i}]"), "it is not the job's row"));
    }
    let places: HashMap<(Point, Point), usize> = ends.into_iter().zip(0..).collect();
    // For each row, the height that its bands have reached, or the number of its sieve tasks.
    let mut reached = vec![0; plan.rows.len()];
    for (index, task) in plan.tasks.iter().enumerate() {
        let refuse = |what: String| invalid(format!("tasks[{index}], {task}"), what);
        let place = |from, to| {
            places
                .get(&(from, to))
                .copied()
                .ok_or_else(|| refuse(format!("the job has no row [{from}, {to}]")))
        };
        match &task.0 {
            Work::Sieve(sieve) => {
                let i = place(Point::new(sieve.from.into()), Point::new(sieve.to.into()))?;
                reached[i] += 1;
                if reached[i] > 1 || plan.rows[i].height.is_some() {
                    return Err(refuse("it is repeated, or its row is not sieved".into()));
                }
            }
            Work::Band(band) if !band.is_well_formed() || band.engine != plan.job.engine => {
                return Err(refuse("it is malformed".into()));
            }
            Work::Band(band)
                if band.files
                    != plan.job.zeros.as_ref().and_then(|files| files.within(band.from, band.to)) =>
            {
                return Err(refuse("its zeros do not come from where the job says".into()));
            }
            Work::Band(band) => {
                for row in &band.rows {
                    let i = place(row.from, row.to)?;
                    let (from, end) = (row.from, std::mem::replace(&mut reached[i], band.to));
                    if plan.rows[i].analytic() != Some(*row)
                        || row.logan.is_some() != (plan.job.smoothing == Smoothing::Logan)
                    {
                        return Err(refuse(format!("its row from {from} differs from rows[{i}] or the job")));
                    } else if band.from < end {
                        return Err(refuse(format!(
                            "the row from {from} has the band ({}, {end}] twice",
                            band.from
                        )));
                    } else if band.from > end {
                        return Err(refuse(format!(
                            "the row from {from} lacks the band ({end}, {}]",
                            band.from
                        )));
                    }
                }
            }
        }
    }
    for (i, (row, reached)) in plan.rows.iter().zip(reached).enumerate() {
        let lacks = match row.height {
            Some(height) if reached < height.max(1) => format!("the band ({reached}, {height}]"),
            None if reached == 0 => "its sieve task".into(),
            _ => continue,
        };
        return Err(invalid(format!("rows[{i}]"), format!("the row from {} lacks {lacks}", row.from)));
    }
    Ok(())
}

/// Checks that a stored table claims no more than the derived one. It may claim less, as an earlier
/// release's may: a bound can be weaker, and a statement unproved.
pub fn follows(place: &str, stored: &Value, derived: &Value) -> Result<(), CertificateError> {
    compare(place, stored, derived, &|place, stored, derived| {
        let numbers = stored.as_f64().zip(derived.as_f64());
        match place.rsplit('.').next() {
            Some("upper" | "min_at_most") => numbers.is_some_and(|(stored, derived)| stored >= derived),
            Some("lower" | "max_at_least") => numbers.is_some_and(|(stored, derived)| stored <= derived),
            Some("proved" | "within_tolerance") => stored == false,
            Some("theta" | "pi_star" | "pi" | "sharpest" | "counterexample") if stored.is_null() => true,
            // The third and the sixth statements are lower bounds.
            Some("sharpest") if place.contains("[2]") || place.contains("[5]") => {
                numbers.is_some_and(|(stored, derived)| stored <= derived)
            }
            Some("sharpest") => numbers.is_some_and(|(stored, derived)| stored >= derived),
            _ => false,
        }
    })
}

pub fn same(place: &str, stored: &Value, derived: &Value) -> Result<(), CertificateError> {
    compare(place, stored, derived, &|_, _, _| false)
}

fn compare(
    place: &str,
    stored: &Value,
    derived: &Value,
    weaker: &dyn Fn(&str, &Value, &Value) -> bool,
) -> Result<(), CertificateError> {
    match (stored, derived) {
        // A missing field counts as null, since a statement without its start would claim more.
        (Value::Object(ours), Value::Object(theirs)) => ours
            .keys()
            .chain(theirs.keys())
            .try_for_each(|key| compare(&format!("{place}.{key}"), &stored[key], &derived[key], weaker)),
        (Value::Array(stored), Value::Array(derived)) if stored.len() == derived.len() => stored
            .iter()
            .zip(derived)
            .enumerate()
            .try_for_each(|(i, (a, b))| compare(&format!("{place}[{i}]"), a, b, weaker)),
        (Value::Array(stored), Value::Array(derived)) => Err(invalid(
            place,
            format!("it has {} entries, but the outcomes give {}", stored.len(), derived.len()),
        )),
        (Value::Number(a), Value::Number(b)) if a.as_f64() == b.as_f64() => Ok(()),
        _ if stored == derived || weaker(place, stored, derived) => Ok(()),
        _ => Err(invalid(place, format!("it is {stored}, but the outcomes give {derived}"))),
    }
}
