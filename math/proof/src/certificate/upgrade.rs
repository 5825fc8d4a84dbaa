//! Brings a file of an earlier release into today's form, as it is read. Nothing else knows of those forms.

use super::file::File;
use super::stated::StatedTable;
use crate::table::Table;

/// An outcome without a numerics version of its own has the file's.
pub fn upgrade_tasks(file: &mut File) {
    for &place in &file.entries.unversioned {
        let outcome = &mut file.entries.outcomes[place];
        *outcome = outcome.take().map(|outcome| {
            let is_audited = outcome.is_audited();
            outcome.with_history(file.numerics_version, is_audited)
        });
    }
}

/// Returns what was false in the stated table, if anything was.
///
/// A claim without `ranges` ran from the first analytic row to the last, whatever lay between them.
pub fn upgrade_table(stated: &mut StatedTable, derived: &Table) -> Option<String> {
    let claim = stated.claim.as_mut().filter(|claim| claim.ranges.is_none() && claim.proved)?;
    let ranges = &derived.claim.as_ref()?.ranges;
    let [(from, end), (start, _), ..] = ranges[..] else { return None };
    ((claim.from, claim.to) == (from, ranges.last()?.1)).then(|| {
        claim.to = end;
        format!("table.claim: it is said to be proved between {end} and {start}, which no row covers")
    })
}
