//! A number as people write it, enclosed between two fractions: `1,000,000`, `10^22/7`, `2*e^43.5`.

use std::sync::LazyLock;

use rug::float::{Constant, Round};
use rug::ops::{Pow, PowAssignRound};
use rug::{Float, Integer, Rational};

use ExpressionError::{Ambiguous, Range, Syntax};

/// Of an irrational power. An x has 100 bits before the point, and a height 80 after it.
const PRECISION: u32 = 384;
/// It also limits the depth of brackets.
const MOST_CHARACTERS: usize = 100;
/// Of an exact power. With this limit, a tower of powers costs no more than a single one.
const MOST_BITS: u32 = 1 << 16;
/// As an upper bound this stands for infinity, so that e^1e9 is still known to be large.
static HUGE: LazyLock<Rational> = LazyLock::new(|| Rational::from(1) << MOST_BITS);

/// Other spellings, as they are rewritten. A longer one comes before any that it contains.
const SPELLINGS: [(&str, &str); 27] = [
    ("**", "^"),
    ("*^", "e"),
    ("\\cdot", "*"),
    ("\\times", "*"),
    ("\\,", " "),
    ("{,}", ","),
    ("\\", ""),
    ("exp", "e^"),
    ("sqrt", "√"),
    ("pi", "π"),
    ("×", "*"),
    ("·", "*"),
    ("⋅", "*"),
    ("x", "*"),
    ("÷", "/"),
    ("−", "-"),
    ("{", "("),
    ("}", ")"),
    ("[", "("),
    ("]", ")"),
    ("_", ""),
    ("$", ""),
    ("'", " "),
    ("’", " "),
    ("\u{a0}", " "),
    ("\u{202f}", " "),
    ("\u{2009}", " "),
];
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Why a text has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExpressionError {
    /// It is not a number, or a negative one.
    Syntax,
    /// It is too long, or takes in a number that is too small or too large to compute with.
    Range,
    /// It has a comma that could divide thousands or start decimals, as in `100,000`.
    Ambiguous,
}

/// The value of a text.
pub struct Expression {
    /// A lower and an upper bound, neither of them negative. An upper bound of 2^65536 stands for infinity.
    pub bounds: [Rational; 2],
    /// Whether it is a single decimal, such as `1.5e3`, with nothing to compute.
    pub is_decimal: bool,
    /// If it is a power of e, bounds on the exponent, which serve however large the power is.
    pub log: Option<[Rational; 2]>,
}

impl std::str::FromStr for Expression {
    type Err = ExpressionError;
    fn from_str(text: &str) -> Result<Self, ExpressionError> {
        if text.len() > MOST_CHARACTERS {
            return Err(Range);
        }
        // 0x10 is no product, 2024-01-05 no difference, and 5/1/2024 no quotient.
        let text = text.trim().to_lowercase();
        let is_date = ['-', '/'].iter().any(|&mark| text.matches(mark).count() > 1);
        if text.starts_with("0x") || is_date && text.chars().all(|c| c.is_ascii_digit() || "-/ ".contains(c))
        {
            return Err(Syntax);
        }
        let (mut plain, mut is_raised) = (String::new(), false);
        for c in SPELLINGS.iter().fold(text, |text, (other, own)| text.replace(other, own)).chars() {
            let digit = SUPERSCRIPTS.iter().position(|&raised| raised == c);
            plain.extend((digit.is_some() && !is_raised).then_some('^'));
            plain.push(digit.map_or(c, |digit| char::from(b'0' + digit as u8)));
            is_raised = digit.is_some();
        }
        let (mut parser, mut first) = (Parser(&plain), Parser(plain.trim_start_matches('+')));
        let bounds = parser.sum()?;
        if !parser.0.trim().is_empty() || bounds[0] < 0 {
            return Err(Syntax);
        }
        let mut power = Parser(first.0);
        let log = (power.accept("e") && power.accept("^")).then(|| power.exponent_of_e().ok()).flatten();
        let is_decimal = first.decimal().is_ok() && first.0.trim().is_empty();
        Ok(Self { bounds, is_decimal, log: log.filter(|_| power.0.trim().is_empty()) })
    }
}

/// A lower and an upper bound.
type Enclosure = [Rational; 2];
type Parsed = Result<Enclosure, ExpressionError>;

/// What is left to read.
struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn accept(&mut self, symbol: &str) -> bool {
        self.0.trim_start().strip_prefix(symbol).map(|rest| self.0 = rest).is_some()
    }

    fn sum(&mut self) -> Parsed {
        let mut sum = self.signed(Self::product)?;
        while self.0.trim_start().starts_with(['+', '-']) {
            let term = self.signed(Self::product)?;
            sum = monotone(&sum, &term, |a, b, _| Ok((a + b).into()))?;
        }
        Ok(sum)
    }

    fn signed(&mut self, unsigned: fn(&mut Self) -> Parsed) -> Parsed {
        if self.accept("+") || !self.accept("-") {
            return unsigned(self);
        }
        let [lower, upper] = finite(unsigned(self)?)?;
        Ok([-upper, -lower])
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.power()?;
        loop {
            product = if self.accept("*") {
                multiply(&product, &self.power()?)?
            } else if self.accept("/") {
                divide(&product, self.power()?)?
            } else {
                return Ok(product);
            }
        }
    }

    fn power(&mut self) -> Parsed {
        if self.accept("e") {
            // In exp(3)^2 the power is of the whole, and in e^(3)^2 of the 3, so neither is read.
            let exponent = if self.accept("^") { self.exponent_of_e()? } else { exact(1) };
            return monotone(&exponent, &exact(0), |exponent, _, round| {
                let mut power = float(exponent, round);
                power.exp_round(round);
                fraction(&power)
            });
        }
        let base = self.atom()?;
        if self.accept("^") { raise(&base, &self.signed(Self::power)?) } else { Ok(base) }
    }

    fn exponent_of_e(&mut self) -> Parsed {
        self.signed(if self.0.trim_start().starts_with('(') { Self::atom } else { Self::power })
    }

    fn atom(&mut self) -> Parsed {
        if self.accept("(") {
            let inside = self.sum()?;
            if self.accept(")") { Ok(inside) } else { Err(Syntax) }
        } else if self.accept("√") {
            raise(&self.atom()?, &exact((1, 2)))
        } else if self.accept("frac") {
            divide(&self.atom()?, self.atom()?)
        } else if self.accept("π") {
            let pi = |round| fraction(&Float::with_val_round(PRECISION, Constant::Pi, round).0);
            Ok([pi(Round::Down)?, pi(Round::Up)?])
        } else {
            self.decimal()
        }
    }

    /// Digits, perhaps in groups of three, with a decimal point or comma and an exponent.
    fn decimal(&mut self) -> Parsed {
        self.0 = self.0.trim_start();
        let mut digits = self.digits().to_owned();
        let mut marks = vec!['.', ','];
        if let Some((mark, groups)) = self.groups(&digits)? {
            digits.push_str(&groups);
            marks.retain(|&other| other != mark);
        }
        let has_decimals = self.0.starts_with('.') || starts_with_digit(self.0.get(1..).unwrap_or_default());
        let decimals = if has_decimals && self.follows(&marks) { self.digits() } else { "" };
        let digits: Integer = format!("{digits}{decimals}").parse().map_err(|_| Syntax)?;
        let mut exponent = -Integer::from(decimals.len());
        if self.follows(&['e', 'd']) {
            let sign = if self.0.starts_with('-') { -1 } else { 1 };
            self.follows(&['+', '-']);
            exponent += sign * self.digits().parse::<Integer>().map_err(|_| Syntax)?;
        }
        multiply(&exact(digits), &raise(&exact(10), &exact(exponent))?)
    }

    /// The mark and the digits of any groups of three that follow the `first` digits of a number.
    ///
    /// One point alone starts decimals, as it does in a stored ratio such as 1.125. So does one comma in a
    /// mantissa, as spreadsheets write 1,125E+10.
    fn groups(&mut self, first: &str) -> Result<Option<(char, String)>, ExpressionError> {
        let can_group = (1..=3).contains(&first.len()) && !first.starts_with('0');
        let Some(mark) = self.0.chars().next().filter(|&mark| can_group && ",. ".contains(mark)) else {
            return Ok(None);
        };
        let (mut groups, mut rest, mut ahead) = (String::new(), self.0, Self(self.0));
        while let Some(group) = ahead.follows(&[mark]).then(|| ahead.digits()).filter(|it| it.len() == 3) {
            groups.push_str(group);
            rest = ahead.0;
        }
        let is_alone = groups.len() == 3 && mark != ' ' && !rest.starts_with(['.', ',']);
        if groups.is_empty() || is_alone && (mark == '.' || rest.starts_with(['e', 'd'])) {
            return Ok(None);
        }
        self.0 = rest;
        if is_alone { Err(Ambiguous) } else { Ok(Some((mark, groups))) }
    }

    /// Like [`Self::accept`], but within a number, where no space may stand.
    fn follows(&mut self, symbols: &[char]) -> bool {
        self.0.strip_prefix(symbols).map(|rest| self.0 = rest).is_some()
    }

    fn digits(&mut self) -> &'a str {
        let (digits, rest) =
            self.0.split_at(self.0.find(|c: char| !c.is_ascii_digit()).unwrap_or(self.0.len()));
        self.0 = rest;
        digits
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn exact(value: impl Into<Rational>) -> Enclosure {
    let value = value.into();
    [value.clone(), value]
}

/// For an operation that would need the upper bound of a huge number.
fn finite(value: Enclosure) -> Parsed {
    if value[1] == *HUGE { Err(Range) } else { Ok(value) }
}

/// Encloses a function that is monotone in each argument, from its values at the corners, which `bound` rounds as
/// it is told. A huge argument makes the upper bound huge, so the function must not fall as that one grows.
fn monotone(
    a: &Enclosure,
    b: &Enclosure,
    bound: impl Fn(&Rational, &Rational, Round) -> Result<Rational, ExpressionError>,
) -> Parsed {
    let (mut lower, mut upper) = (HUGE.clone(), -HUGE.clone());
    let corners = |ends: &Enclosure| if ends[0] == ends[1] { 1 } else { 2 };
    for x in &a[..corners(a)] {
        for y in &b[..corners(b)] {
            (lower, upper) = (lower.min(bound(x, y, Round::Down)?), upper.max(bound(x, y, Round::Up)?));
        }
    }
    let is_huge = [&upper, &a[1], &b[1]].iter().any(|&upper| *upper >= *HUGE);
    // The bounds of a huge number differ, so that it never passes for an exact one.
    Ok(if is_huge { [lower.min(HUGE.clone() - 1), HUGE.clone()] } else { [lower, upper] })
}

fn multiply(a: &Enclosure, b: &Enclosure) -> Parsed {
    if a[0] < 0 || b[0] < 0 {
        finite(a.clone()).and(finite(b.clone()))?;
    }
    monotone(a, b, |a, b, _| Ok((a * b).into()))
}

fn divide(dividend: &Enclosure, divisor: Enclosure) -> Parsed {
    let [lower, upper] = finite(divisor)?;
    if lower <= 0 { Err(Syntax) } else { multiply(dividend, &[upper.recip(), lower.recip()]) }
}

fn raise(base: &Enclosure, exponent: &Enclosure) -> Parsed {
    if base[0] < 0 || base[0] == 0 && exponent[0] < 0 {
        return Err(Syntax);
    } else if base[0] < 1 || exponent[0] < 0 {
        finite(base.clone()).and(finite(exponent.clone()))?;
    }
    monotone(base, exponent, |base, exponent, round| {
        if let Some(power) = exact_power(base, exponent) {
            return Ok(power);
        }
        // Each argument is rounded to the side that moves the power the right way.
        let toward = |rises: bool| if rises == (round == Round::Up) { Round::Up } else { Round::Down };
        let mut power = float(base, toward(*exponent >= 0));
        power.pow_assign_round(float(exponent, toward(*base >= 1)), round);
        fraction(&power)
    })
}

/// The power, if it is a fraction of moderate size, as 10^19 and 1000^(2/3) are.
fn exact_power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    let (times, degree) = (exponent.numer().to_i32()?, exponent.denom().to_u32()?);
    let root = |whole: &Integer| {
        let is_small = whole.significant_bits().checked_mul(times.unsigned_abs())? / degree <= MOST_BITS;
        let (root, rest) =
            (is_small && degree <= MOST_BITS).then(|| whole.clone().root_rem(Integer::new(), degree))?;
        (rest == 0).then_some(root)
    };
    Some(Rational::from((root(base.numer())?, root(base.denom())?)).pow(times))
}

fn float(value: &Rational, round: Round) -> Float {
    Float::with_val_round(PRECISION, value, round).0
}

/// A power as a fraction, cut down to [`HUGE`]. One that is as tiny as that is large is refused.
fn fraction(power: &Float) -> Result<Rational, ExpressionError> {
    match power.get_exp() {
        _ if *power >= *HUGE => Ok(HUGE.clone()),
        Some(exponent) if exponent > -(MOST_BITS as i32) => power.to_rational().ok_or(Range),
        _ => Err(Range),
    }
}
