//! A table's statements as sentences. They must have been rounded to `digits`, since printing rounds to the nearest.

use psibound_proof::{Classes, Extent, Family, Function, FurtherStatement, Point, Statement};

use crate::class_names::after;
use crate::ends;
use crate::notation::Notation;

/// A statement of either of a table's lists, or one that stands in neither.
#[derive(Clone, Copy)]
pub enum Named<'a> {
    Rule(&'a Statement),
    Further(&'a FurtherStatement),
    Extent(&'a Extent),
}

/// What a statement says with its sharpest constant, if it is proved. Its ends are [shortened](ends::inward).
pub fn sentence(family: Family, classes: Classes, statement: Named, digits: usize) -> Option<String> {
    match statement {
        Named::Rule(statement) => {
            let [from, to] = ends::text(statement.from, statement.to);
            let claim = inequality(Notation::Text, classes, statement, digits)?;
            Some(format!("{claim} for {from} ≤ x ≤ {to}{}", after(" in ", classes)))
        }
        Named::Extent(extent) => {
            let claim = match extent.name {
                "schoenfeld" => {
                    "|ψ(x) − x| and |θ(x) − x| are below √x·log² x/8π, and |π(x) − li(x)| is below √x·log x/8π,"
                }
                _ => "Σ_{p≤x} 1/p > log log x + B",
            };
            let [from, to] = ends::text(extent.from, extent.to);
            Some(format!("{claim} for {from} ≤ x ≤ {to}, {}", ground(extent.self_contained)))
        }
        Named::Further(statement) => match statement.to {
            Some(height) => Some(of_zeros(classes, height)),
            None => for_all_x(family, classes, statement),
        },
    }
}

/// What a proved statement says of each x in its range, as text or in Lean.
pub(crate) fn inequality(
    notation: Notation,
    classes: Classes,
    statement: &Statement,
    digits: usize,
) -> Option<String> {
    let (rule, formula) = (statement.rule, notation.of(statement.rule.function, classes));
    let constant = statement.sharpest.filter(|_| statement.proved)?;
    let (constant, unit) = (format!("{constant:.digits$}"), notation.spell(rule.function.main_term.unit()));
    let bound = match (rule.is_shaped, notation) {
        (false, _) => format!("{constant}{unit}"),
        (true, Notation::Lean) => format!("{constant}{unit} * (1 + 2 / Real.log x + 10 / Real.log x ^ 2)"),
        (true, _) => format!("{constant}(1 + 2/log x + 10/log² x){unit}"),
    };
    let (difference, and) = (formula.difference(), if notation == Notation::Lean { "∧" } else { "and" });
    Some(match (rule.below, rule.above) {
        (true, true) => format!("|{difference}| ≤ {bound}"),
        (false, _) => format!("{difference} ≤ {bound}"),
        // The constant may be rounded to 0, and the statement is strict.
        _ if rule.limit == 0 => {
            format!("{} < {} {and} {bound} ≤ {difference}", formula.apply("x"), formula.main_term())
        }
        _ => format!("{bound} ≤ {difference}"),
    })
}

fn for_all_x(family: Family, classes: Classes, statement: &FurtherStatement) -> Option<String> {
    let (text, epsilon) = (Notation::Text, statement.sharpest?);
    let claim = match statement.constant {
        Some(constant) => format!(
            "{} for all x ≥ {}{}",
            text.of(family.lead(), classes).two_terms(epsilon, constant),
            text.point(statement.from),
            after(" in ", classes)
        ),
        None => {
            let theta = text.of(Function::THETA, classes);
            format!("{} ≤ {} for all x > 0", theta.apply("x"), theta.relative(epsilon))
        }
    };
    Some(format!("{claim}, {}", ground(statement.self_contained)))
}

fn ground(self_contained: bool) -> &'static str {
    if self_contained { "from this job's zeros alone" } else { "with zeros that others have verified" }
}

fn of_zeros(classes: Classes, height: Point) -> String {
    // The L-function of a character that is not primitive has further zeros, on the edge of the strip.
    let whose = match classes.are_integers() {
        true => String::new(),
        false => format!(" of an L-function mod {} inside the critical strip and", classes.moduli),
    };
    let [_, height] = ends::text(Point::new(0), height);
    format!("every zero{whose} up to the height {height} is simple and on the critical line")
}

#[cfg(test)]
mod tests {
    use psibound_proof::Verdict;

    use super::*;

    #[test]
    fn a_sentence_has_the_sharpest_constant_and_short_ends() {
        let said = |family, classes: Classes, place: usize, proved| {
            let rule = &classes.rules(family)[place];
            let [from, to] = [1427, 2_377_976_611_471_882_190_848].map(Point::new);
            let (name, sharpest, verdict) = (rule.name, Some(0.5), Verdict::Proved);
            let statement = Statement { name, rule, proved, from, to, sharpest, verdict, set_by: None };
            sentence(family, classes, Named::Rule(&statement), 2)
        };
        let (all, class) = (Classes::default(), Classes::new("4".parse().unwrap(), Some(3)).unwrap());
        for (family, classes, place, start) in [
            (Family::Psi, all, 0, "|x − ψ(x)| ≤ 0.50√x"),
            (Family::Psi, all, 2, "0.50√x ≤ x − θ(x)"),
            (Family::Psi, all, 4, "li(x) − π(x) ≤ 0.50(1 + 2/log x + 10/log² x)√x/log x"),
            (Family::Psi, all, 5, "π(x) < li(x) and 0.50√x/log x ≤ li(x) − π(x)"),
            (Family::Mobius, all, 2, "|m(x)| ≤ 0.50/√x"),
            (Family::Psi, class, 1, "|x/φ(4) − θ(x; 4, 3)| ≤ 0.50√x"),
        ] {
            let whole = format!("{start} for 1427 ≤ x ≤ 2.377·10²¹{}", after(" in ", classes));
            assert_eq!(said(family, classes, place, true), Some(whole));
            assert_eq!(said(family, classes, place, false), None);
        }
    }
}
