//! Whether what a certificate says follows from its outcomes.

use serde_json::Value;

use super::{CertificateError, invalid, json};
use crate::{Plan, Table};

/// The derived table in the form that the stored one has, and what is false in that form.
///
/// A claim without `ranges` runs from the first analytic row to the last, whatever lies between them.
pub fn as_written(stored: &Value, plan: &Plan, table: &Table) -> (Value, Option<String>) {
    let mut derived = json(table);
    // New statements are added at the end.
    if let Some((further, known)) =
        derived["further_statements"].as_array_mut().zip(stored["further_statements"].as_array())
    {
        further.truncate(known.len());
    }
    let Some(claim) = table.claim.as_ref().filter(|_| stored["claim"]["ranges"].is_null()) else {
        return (derived, None);
    };
    let rows = plan.rows.iter().filter(|row| row.height.is_some());
    derived["claim"]["from"] = json(rows.clone().map(|row| row.from).min());
    derived["claim"]["to"] = json(rows.map(|row| row.to).max());
    derived["claim"]["ranges"] = Value::Null;
    let erratum = match claim.ranges[..] {
        [(_, end), (start, _), ..] if stored["claim"]["proved"] == true => Some(format!(
            "table.claim: it is said to be proved between {end} and {start}, which no row covers"
        )),
        _ => None,
    };
    (derived, erratum)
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
            Some("theta" | "pi_star" | "pi" | "sharpest" | "counterexample" | "further_statements")
                if stored.is_null() =>
            {
                true
            }
            // The third and the sixth statements are lower bounds.
            Some("sharpest") if place.contains(".statements[2]") || place.contains(".statements[5]") => {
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
