//! From a question to its answer, with no more assumed than that answer needs.

use psibound_numerics::Interval;

use super::cell::{Line, Measure, Span};
use super::cover::{Basis, Cover};
use super::envelope::Envelope;
use super::question::{Answer, Decimals, Form, NoAnswer, Question};
use super::search::{self, Piece};
use super::sieve::Sieve;
use super::{measures, nth_prime};
use crate::functions::{Function, MainTerm};
use crate::numbers::{DIGITS, Point, Position, Range};
use crate::theorems::{Drawn, of_answer};

/// Past the sieve, a least start is rounded up to so many digits.
const START_DIGITS: u32 = 5;

impl Envelope {
    /// The best bounds that follow, with the truth wherever `sieve` reaches.
    pub fn answer(&self, question: &Question, sieve: &dyn Sieve) -> Result<Answer, NoAnswer> {
        question.check()?;
        let (family, classes) = (question.function.family, question.classes);
        if (family, classes) == (self.family, self.classes) {
            return self.answer_with(question, Some(sieve));
        }
        // The sieve may yet answer, or the Riemann hypothesis.
        Self::blank(family, classes).answer_with(question, Some(sieve)).map_err(|error| match error {
            NoAnswer::Uncovered { job, .. } => {
                let what = match family == self.family {
                    true => format!("these results are for {}, and not for {classes}", self.classes),
                    false => format!(
                        "these results are for the family of {}, and not that of {}",
                        self.family.lead(),
                        question.function
                    ),
                };
                NoAnswer::Uncovered { what, job }
            }
            error => error,
        })
    }

    /// Without a sieve, it is from the job's rows and their continuation alone.
    pub(crate) fn answer_with(
        &self,
        question: &Question,
        sieve: Option<&dyn Sieve>,
    ) -> Result<Answer, NoAnswer> {
        let attempt = |basis| {
            let cover = Cover::new(self, sieve, question.function, basis, question.self_contained);
            Ok((self.bounds(&cover, question)?.rounded(DIGITS), cover.used()))
        };
        let (answer, mut used) = attempt(if question.assume_rh { Basis::Riemann } else { Basis::Decaying })?;
        while let Some(less) =
            [Basis::Decaying, Basis::Verified, Basis::Own].into_iter().find(|&it| Some(it) < used)
        {
            match attempt(less) {
                Ok((same, less)) if same == answer => used = less,
                Ok(_) | Err::<_, NoAnswer>(_) => break,
            }
        }
        let is_derived = question.function != question.function.tabled();
        let drawn = Drawn {
            only_the_sieve: answer.is_sieved,
            self_contained: question.self_contained,
            continuation: used.is_some(),
            forms: is_derived || question.form != Form::Plain,
            verified: matches!(used, Some(Basis::Verified | Basis::Decaying)),
            decaying: used == Some(Basis::Decaying),
            riemann: used == Some(Basis::Riemann),
        };
        Ok(Answer { relies_on: of_answer(&self.relies_on, self.classes.moduli, drawn), ..answer })
    }

    /// All of an answer but what it relies on.
    fn bounds(&self, cover: &Cover, question: &Question) -> Result<Answer, NoAnswer> {
        let Question { function, classes, form, mut from, to, .. } = *question;
        let (main_term, phi) = (function.main_term, classes.phi());
        let of_power =
            |k: u32| move |span: &Span, line: &Line| line.error(span, k as i32 - main_term.logs() as i32);
        let mut answer = Answer {
            function,
            classes,
            form,
            from,
            to,
            remainder: None,
            relative: None,
            value: None,
            eta: None,
            coefficient: None,
            delta: None,
            is_sieved: to.is_some_and(|to| to <= cover.reach().into()),
            relies_on: Vec::new(),
        };
        if form == Form::NthPrime {
            let (primes, value) = nth_prime::range(cover, question).map_err(|near| {
                self.uncovered(&Question { to: Some(near), from: near, ..*question }, near, Some(near))
            })?;
            answer.is_sieved = primes.1.is_some_and(|to| to <= cover.reach().into());
            if value.is_none() {
                let pieces = self.covering(cover, question, primes.0, primes.1)?;
                answer.coefficient = Some(self.finite(question, search::hull(&pieces, &measures::cipolla))?);
            }
            return Ok(Answer { value, ..answer });
        }
        if let Form::Threshold(power, eta) = form {
            from = self.threshold(cover, question, &of_power(power), eta)?;
            (answer.from, answer.eta) = (from, Some(eta));
        }
        let pieces = self.covering(cover, question, from, to)?;
        let hull = |measure: Measure| self.finite(question, search::hull(&pieces, measure));
        let remainder = match to {
            None if function == Function::PSI_MINUS_THETA => Some(hull(&|_, line| line.constant.clone())?),
            _ => to.map(|_| search::remainder(&pieces)),
        };
        answer.remainder = remainder.filter(|it| it.is_consistent());
        let relative = hull(&|span, line| measures::relative(main_term, span, line) * &phi)?;
        // No function with a main term is negative, and |M(x)|/x and |m(x)| are at most 1.
        answer.relative = Some(Range { lower: relative.lower.max(-1.0), ..relative });
        match form {
            Form::LogPower(power) => {
                let eta = search::size(&pieces, &of_power(power));
                answer.eta = Some(self.finite(question, Range { lower: 0.0, upper: eta })?.upper);
            }
            Form::Series(n) => {
                answer.coefficient = Some(hull(&|span, line| measures::series(n, &phi, span, line))?)
            }
            Form::Fraction(n) => {
                answer.coefficient = Some(hull(&|span, line| measures::fraction(n, &phi, span, line))?)
            }
            _ => (),
        }
        if function == Function::PRIME_GAP {
            // The interval is open, so its length must exceed the distance.
            answer.delta = Some((Interval::from(1) / (-relative.lower).max(1e-290)).lower().next_down());
            answer.relative = answer.relative.map(|it| Range { upper: it.upper.min(0.0), ..it });
            answer.remainder = answer.remainder.map(|it| Range { lower: it.lower.max(0.0), ..it });
        }
        if let Some(x) = from.whole().filter(|_| question.value) {
            let at_start = || search::remainder(&cover.pieces(from, Some(from)));
            let remainder = answer.remainder.filter(|_| to == Some(from)).unwrap_or_else(at_start);
            answer.value = Some(Decimals::of_value(function, classes, x, remainder));
        }
        Ok(answer)
    }

    /// The least start, from the question's on, from which a measure is proved to be below `eta` in size.
    fn threshold(
        &self,
        cover: &Cover,
        question: &Question,
        measure: Measure,
        eta: f64,
    ) -> Result<Position, NoAnswer> {
        let pieces = cover.pieces(question.from, question.to);
        // The double is the nearest to a decimal, so one below it is below the decimal too.
        let Some(last) = search::failure(&pieces, measure, &|range| range.size() < eta, true) else {
            return Ok(question.from);
        };
        let start = (last.ln().upper() <= Position::MOST_LOG).then(|| Position::beside(&last, true));
        let start =
            start.map(|it| if it > cover.reach().into() { it.shortened(START_DIGITS, true) } else { it });
        start.filter(|&start| question.to.is_none_or(|to| start < to)).ok_or_else(|| {
            let (from, to) = (question.to.unwrap_or(Position::MOST_WHOLE.into()), question.to);
            self.covering(cover, question, from, to).err().unwrap_or_else(|| {
                let place = to.map_or("for all large x".into(), |to| format!("at {to}"));
                NoAnswer::Unproved(format!(
                    "no bound with η = {eta:e} is proved {place}{}",
                    self.remedy(question)
                ))
            })
        })
    }

    /// The pieces of a range, if each has some bound.
    fn covering<'a>(
        &self,
        cover: &'a Cover,
        question: &Question,
        from: Position,
        to: Option<Position>,
    ) -> Result<Vec<Piece<'a>>, NoAnswer> {
        let pieces = cover.pieces(from, to);
        let Some(bare) = pieces.iter().find(|piece| piece.iter().all(|cell| cell.lines.is_empty())) else {
            return Ok(pieces);
        };
        let span = &bare[0].span;
        let [from, to] = [false, true].map(|upward| Position::beside(&span.x, upward));
        Err(self.uncovered(question, from, (!span.is_endless).then_some(to)))
    }

    fn finite(&self, question: &Question, range: Range) -> Result<Range, NoAnswer> {
        let why = || format!("no bound of that form is proved on this range{}", self.remedy(question));
        if range.is_consistent() { Ok(range) } else { Err(NoAnswer::Unproved(why())) }
    }

    /// What might give a bound that must fall as x grows.
    fn remedy(&self, question: &Question) -> &'static str {
        match question.to {
            Some(_) => "",
            None if !self.family.is_psi() => ": the bounds on M and m level off, so give --to",
            None if !self.classes.are_integers() && !question.assume_rh => {
                ": the bounds in a class level off, so give --to or --assume rh"
            }
            None if question.self_contained => ": self-contained bounds level off, so give --to",
            None => "",
        }
    }

    fn uncovered(&self, question: &Question, from: Position, to: Option<Position>) -> NoAnswer {
        let place = match to {
            Some(to) if to == from => format!("at {from}"),
            Some(to) => format!("between {from} and {to}"),
            None => format!("beyond {from}"),
        };
        let kind = if question.self_contained { "self-contained " } else { "" };
        // The other functions rest on all smaller x. Far out, only a limit on the height keeps a job feasible.
        let job = match question.to.map(|to| to.capped().get()).filter(|&to| to <= 10u128.pow(19)) {
            Some(to) if question.function.direct_place().is_some() => {
                format!("--from {} --to {}", question.from.capped().get().min(to - 1).max(2), to.max(3))
            }
            Some(to) => format!("--to {}", to.max(3)),
            None => format!("--to inf --height {}", self.height().clamp(10_000_000, 100_000_000_000)),
        };
        let job = if self.family.is_psi() { job } else { format!("--function {} {job}", self.family) };
        let (job, place) = match self.classes.are_integers() {
            true => (job, place),
            false => {
                (format!("--modulus {} {job}", self.classes.moduli), format!("in {} {place}", self.classes))
            }
        };
        NoAnswer::Uncovered {
            what: format!("the certificate has no {kind}bound for {} {place}", question.function),
            job,
        }
    }
}

impl Question {
    fn check(&self) -> Result<(), NoAnswer> {
        let Self { function, classes, form, from, to, .. } = *self;
        let least = if form == Form::NthPrime && self.value { 1 } else { 2 };
        if from < Point::new(least.into()).into() {
            return Err(NoAnswer::Start(from, least));
        } else if let Some(to) = to.filter(|&to| to < from) {
            return Err(NoAnswer::Order { from, to });
        }
        Err(match form {
            Form::NthPrime if !classes.are_integers() => NoAnswer::Classes("nth-prime".into()),
            _ if !classes.have(function) => NoAnswer::Classes(function.command_name()),
            Form::Series(_) | Form::Fraction(_) if function.main_term != MainTerm::Li => {
                NoAnswer::Form("--against is for pi and pi-star")
            }
            Form::Series(n) | Form::Fraction(n) if n > Form::MOST_TERMS => {
                NoAnswer::Form("--terms is at most 7")
            }
            _ => return Ok(()),
        })
    }
}
