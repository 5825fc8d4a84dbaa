//! How numbers and relations are spelled: for a terminal, for LaTeX or for Lean.

use psibound_proof::{Point, Position, Spelling};

use crate::units;

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Text,
    Latex,
    /// With the names of [`crate::lean`].
    Lean,
}

impl Notation {
    pub fn choose<T>(self, text: T, latex: T, lean: T) -> T {
        match self {
            Self::Text => text,
            Self::Latex => latex,
            Self::Lean => lean,
        }
    }

    /// A decimal, which may have an exponent after an `e`.
    pub fn number(self, decimal: &str) -> String {
        let spelled = match decimal.split_once('e').filter(|_| self != Self::Lean) {
            None => decimal.into(),
            Some((digits, "0")) => digits.into(),
            Some((digits, power)) => {
                let factor = if digits == "1" { String::new() } else { format!("{digits}{}", self.times()) };
                format!("{factor}{}", self.power("10", power))
            }
        };
        if self == Self::Text { spelled.replace('-', "−") } else { spelled }
    }

    /// With a power of ten, where that is exact and short.
    pub fn point(self, x: Point) -> String {
        if self == Self::Lean || x.get() < 10_000 { x.to_string() } else { self.number(&units::point(x)) }
    }

    /// `base` to a decimal power.
    pub fn power(self, base: &str, exponent: &str) -> String {
        let raised = |c: char| match c.to_digit(10) {
            Some(digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize),
            None => (c == '-').then_some('⁻'),
        };
        let raised: Option<String> = exponent.chars().map(raised).collect();
        let text = raised.map_or_else(|| format!("{base}^{exponent}"), |raised| format!("{base}{raised}"));
        self.choose(text, format!("{base}^{{{exponent}}}"), format!("{base} ^ {exponent}"))
    }

    /// An end of a range as it was `written`, if that can be spelled. Else it is the position, which lies outside it.
    pub fn end(self, position: Position, written: Option<&str>) -> String {
        let own = || match position {
            Position::Whole(point) => self.point(point),
            far if self == Self::Lean => format!("Real.exp {}", &far.to_string()[2..]),
            far => self.power("e", &far.to_string()[2..]),
        };
        written.filter(|_| self != Self::Lean).and_then(|it| self.product(it)).unwrap_or_else(own)
    }

    /// Decimals and powers of them or of e, with `*` or `/` between them. A whole number in digits is left to `point`.
    fn product(self, written: &str) -> Option<String> {
        let plain =
            written.to_lowercase().replace([' ', '$', '\\'], "").replace("**", "^").replace("exp", "e^");
        let is_decimal = |it: &str| {
            it.chars().all(|c| c.is_ascii_digit() || c == '.') && it.parse::<f64>().is_ok() && it.len() < 16
        };
        let factor = |it: &str| match it.split_once('^') {
            Some((base, exponent)) => {
                let inner =
                    exponent.strip_prefix(['(', '{', '[']).and_then(|it| it.strip_suffix([')', '}', ']']));
                let exponent = inner.unwrap_or(exponent);
                ((base == "e" || is_decimal(base)) && is_decimal(exponent))
                    .then(|| self.power(base, exponent))
            }
            None => {
                match it.split_once('e').map(|(digits, power)| (digits, power.trim_start_matches(['+', '0'])))
                {
                    Some((digits, power)) => (is_decimal(digits) && power.parse::<u32>().is_ok())
                        .then(|| self.number(&format!("{}e{power}", trimmed(digits)))),
                    None => is_decimal(it).then(|| it.to_owned()),
                }
            }
        };
        let mut spelled = String::new();
        for part in plain.split_inclusive(['*', '/']) {
            let factor = factor(part.trim_end_matches(['*', '/']))?;
            let is_divided_by_product = spelled.ends_with('/') && factor.contains(self.times());
            spelled += &if is_divided_by_product { format!("({factor})") } else { factor };
            spelled += if part.ends_with('*') {
                self.choose("·", r"\cdot ", "")
            } else if part.ends_with('/') {
                "/"
            } else {
                ""
            };
        }
        (!plain.chars().all(|c| c.is_ascii_digit())).then_some(spelled)
    }

    /// logᵏ x, or that of another letter.
    pub fn log(self, power: u32, of: &str) -> String {
        let log = self.choose("log", r"\log", "");
        match (self, power) {
            (Self::Lean, _) => format!("Real.log {of} ^ {power}"),
            (_, 1) => format!("{log} {of}"),
            _ => format!("{} {of}", self.power(log, &power.to_string())),
        }
    }

    /// A double that prints as the decimal to which it was rounded.
    pub fn decimal(self, value: f64) -> String {
        let is_plain = value == 0.0 || (1e-3..1e7).contains(&value.abs());
        self.number(&if is_plain { value.to_string() } else { format!("{value:e}") })
    }

    pub fn at_most(self) -> &'static str {
        self.choose("≤", r"\le", "≤")
    }

    pub fn minus(self) -> &'static str {
        self.choose("−", "-", "-")
    }

    /// Between a number and a letter.
    pub fn by(self) -> &'static str {
        self.choose("·", r"\,", " * ")
    }

    fn times(self) -> &'static str {
        self.choose("·", r"\cdot", " * ")
    }

    /// Each at most the next. Lean has no such chains.
    pub fn ascending(self, [least, middle, most]: [&str; 3]) -> String {
        let then = self.choose(" ≤ ".into(), r" \le ".into(), format!(" ∧ {middle} ≤ "));
        format!("{least}{}{middle}{then}{most}", self.choose(" ≤ ", r" \le ", " ≤ "))
    }

    pub fn spell(self, Spelling { text, latex, lean }: Spelling) -> &'static str {
        self.choose(text, latex, lean)
    }
}

/// Without the zeros with which a spreadsheet pads its decimals.
fn trimmed(decimal: &str) -> &str {
    if decimal.contains('.') { decimal.trim_end_matches('0').trim_end_matches('.') } else { decimal }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_end_keeps_its_notation_where_that_can_be_spelled() {
        for (written, text, latex) in [
            ("exp(60)", "e⁶⁰", "e^{60}"),
            ("2 * e**{43.5}", "2·e^43.5", r"2\cdot e^{43.5}"),
            ("2^64", "2⁶⁴", "2^{64}"),
            ("1.50E+09", "1.5·10⁹", r"1.5\cdot10^{9}"),
            ("10^22/7", "10²²/7", "10^{22}/7"),
            ("1e20/2e5", "10²⁰/(2·10⁵)", r"10^{20}/(2\cdot10^{5})"),
            ("100.5", "100.5", "100.5"),
            ("1e19-e^20", "77", "77"),
            ("2^3^2", "77", "77"),
        ] {
            let spelled = [Notation::Text, Notation::Latex, Notation::Lean]
                .map(|it| it.end(Point::new(77).into(), Some(written)));
            assert_eq!(spelled, [text, latex, "77"]);
        }
    }

    #[test]
    fn only_what_stays_exact_is_shortened() {
        let ends = [1000, 1_000_001, 1_000_000_000, 256_000_000].map(Point::new);
        assert_eq!(ends.map(|x| Notation::Latex.point(x)), ["1000", "1000001", "10^{9}", r"2.56\cdot10^{8}"]);
        assert_eq!(ends.map(|x| Notation::Text.point(x)), ["1000", "1000001", "10⁹", "2.56·10⁸"]);
    }
}
