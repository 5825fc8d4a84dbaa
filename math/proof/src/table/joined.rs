//! The tables of several plans as one, in which the sharper bound wins wherever they overlap.

use super::further::further_statements;
use super::statements::{End, Evidence, Statement};
use super::summary::ModulusBounds;
use super::whole::Table;
use crate::answers::{BandSizes, Envelope};
use crate::numbers::{MOST_X, Range};
use crate::work::{Job, Plan};

impl Table {
    /// All that some tables for the same classes prove, each with its plan. There must be one. A claim is one job's, so
    /// it has none.
    pub(crate) fn joined(parts: &[(&Plan, &Self)]) -> Self {
        let (plans, tables) = (parts.iter().map(|it| it.0), parts.iter().map(|it| it.1));
        let mut joined = Self { claim: None, ..parts[0].1.clone() };
        for table in tables.clone().skip(1) {
            joined.rows.extend_from_slice(&table.rows);
            joined.budgets.extend_from_slice(&table.budgets);
            joined.evidence.extend_from_slice(&table.evidence);
            joined.by_modulus.extend_from_slice(&table.by_modulus);
            if table.highest.0 > joined.highest.0 {
                joined.highest = table.highest.clone();
            }
        }
        joined.rows.sort_by_key(|row| (row.from, row.to));
        joined.evidence.sort_by_key(|row| (row.0, row.1));
        joined.by_modulus.sort_by_key(|it: &ModulusBounds| (it.modulus, std::cmp::Reverse(it.to)));
        joined.by_modulus.dedup_by_key(|it| it.modulus);

        // It serves only to say what the rows rest on.
        let all_x = plans.clone().any(|plan| plan.job.all_x);
        let plan = Plan {
            job: Job { all_x, ..parts[0].0.job.clone() },
            rows: plans.clone().flat_map(|plan| plan.rows.clone()).collect(),
            tasks: plans.flat_map(|plan| plan.tasks.clone()).collect(),
        };
        let height = tables.clone().map(|table| table.envelope.height()).max().unwrap_or(0);
        let mut rows: Vec<_> = tables.clone().flat_map(|it| it.envelope.usable(false)).cloned().collect();
        rows.sort_by_key(|row| row.from);
        let bands = joined.highest.1.iter().cloned().map(|(heights, sizes)| BandSizes { heights, sizes });
        joined.envelope =
            Envelope::new(&plan, joined.classes, height, rows, (joined.highest.0, bands.collect()));

        // All rows together may reach further than any one table's, but they have the constant of the loosest.
        let end = if all_x { End::WhileProved } else { End::At(MOST_X) };
        let best = |rule| {
            let together = Statement::new(&joined.evidence, rule, end);
            let apart = tables.clone().filter_map(|table| table.statements.get(rule.0).cloned());
            let reach = |it: &Statement| (it.proved, it.sharpest.is_some(), it.to.get() - it.from.get());
            let measure = |it: &Statement| it.sharpest.unwrap_or(0.0) * it.rule.sign();
            apart
                .chain(together)
                .max_by(|a, b| reach(a).cmp(&reach(b)).then(measure(b).total_cmp(&measure(a))))
        };
        joined.statements = joined.classes.rules(joined.family).iter().enumerate().filter_map(best).collect();
        joined.further_statements = further_statements(&joined.envelope, joined.statements.first(), all_x);
        joined
    }

    /// Whether it has each row of another table for the same classes, and is at least as sharp on every slice.
    pub fn implies(&self, other: &Self) -> bool {
        let is_within = |(ours, theirs): (&Option<Range>, &Option<Range>)| {
            theirs.is_none_or(|theirs| ours.is_some_and(|ours| ours.hull(theirs) == theirs))
        };
        let is_sharper = |ours: &Evidence, theirs: &Evidence| match (ours, theirs) {
            (Evidence::Derived(ours), Evidence::Derived(theirs)) => {
                ours.len() == theirs.len()
                    && ours.iter().flatten().zip(theirs.iter().flatten()).all(is_within)
            }
            _ => ours == theirs,
        };
        self.envelope.height() >= other.envelope.height()
            && other.evidence.iter().all(|(from, to, theirs)| {
                self.evidence
                    .iter()
                    .any(|ours| (ours.0, ours.1) == (*from, *to) && is_sharper(&ours.2, theirs))
            })
    }
}
