//! The list of the functions, and a value for each of them.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, Index, IndexMut};
use std::str::FromStr;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::description::{Derivation, Description};
use super::family::Family;
use super::mobius::MOBIUS;
use super::mobius_over_n::MOBIUS_OVER_N;
use super::pi::PI;
use super::pi_star::PI_STAR;
use super::psi::PSI;
use super::theta::THETA;
use super::untabled::*;
use crate::numbers::Range;

/// In the order of a table's columns. A family's lead is its first, and each comes after those that it is derived from.
/// Those that no table has come last.
const DESCRIPTIONS: &[Description] = &[
    PSI,
    THETA,
    PI_STAR,
    PI,
    MOBIUS,
    MOBIUS_OVER_N,
    LAMBDA_OVER_N,
    LOG_P_OVER_P,
    ONE_OVER_P,
    EULER_PRODUCT,
    PSI_MINUS_THETA,
    PRIME_GAP,
];

/// One of them. It dereferences to its description.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function(usize);

impl Function {
    /// Of those that tables have.
    pub const COUNT: usize = Self::LAMBDA_OVER_N.0;
    /// Those that the statements speak of.
    pub const PSI: Self = Self::of(&PSI);
    pub const THETA: Self = Self::of(&THETA);
    pub const PI_STAR: Self = Self::of(&PI_STAR);
    pub const PI: Self = Self::of(&PI);
    pub const MOBIUS: Self = Self::of(&MOBIUS);
    pub const MOBIUS_OVER_N: Self = Self::of(&MOBIUS_OVER_N);
    pub const LAMBDA_OVER_N: Self = Self::of(&LAMBDA_OVER_N);
    pub const LOG_P_OVER_P: Self = Self::of(&LOG_P_OVER_P);
    pub const ONE_OVER_P: Self = Self::of(&ONE_OVER_P);
    pub const EULER_PRODUCT: Self = Self::of(&EULER_PRODUCT);
    pub const PSI_MINUS_THETA: Self = Self::of(&PSI_MINUS_THETA);
    pub const PRIME_GAP: Self = Self::of(&PRIME_GAP);

    const fn of(description: &Description) -> Self {
        let mut place = 0;
        while !DESCRIPTIONS[place].name.eq_ignore_ascii_case(description.name) {
            place += 1;
        }
        Self(place)
    }

    /// Those that an answer can speak of.
    pub fn answered() -> impl Iterator<Item = Self> + Clone {
        (0..DESCRIPTIONS.len()).map(Self)
    }

    /// Itself if tables have it, or else the function from which it is derived.
    pub fn tabled(self) -> Self {
        if let Derivation::InAnswers(other) = self.derivation { Self::of(other) } else { self }
    }

    /// Those that tables have.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..Self::COUNT).map(Self)
    }

    /// Its place among [`all`](Self::all).
    pub const fn place(self) -> usize {
        self.0
    }

    /// Its place among those of its family that are bounded [directly](Family::direct), if it is one.
    pub fn direct_place(self) -> Option<usize> {
        self.family.direct().position(|it| it == self)
    }

    /// The function of which it is a partial sum, if it is one.
    pub fn summed(self) -> Option<Self> {
        if let Derivation::Summation(other) = self.derivation { Some(Self::of(other)) } else { None }
    }

    /// As commands and answers spell it.
    pub fn command_name(self) -> String {
        self.name.replace('_', "-")
    }
}

impl Family {
    pub fn functions(self) -> impl DoubleEndedIterator<Item = Function> + Clone {
        Function::all().filter(move |function| function.family == self)
    }

    pub fn lead(self) -> Function {
        self.functions().next().expect("no family is empty")
    }

    /// All but the lead.
    pub fn others(self) -> impl Iterator<Item = Function> + Clone {
        self.functions().skip(1)
    }

    /// Those that are bounded *directly*, by sums over zeros of their own.
    pub fn direct(self) -> impl Iterator<Item = Function> + Clone {
        self.functions().filter(|function| matches!(function.derivation, Derivation::Zeros))
    }
}

impl Deref for Function {
    type Target = Description;

    #[inline]
    fn deref(&self) -> &Description {
        &DESCRIPTIONS[self.0]
    }
}

impl FromStr for Function {
    /// The names to choose from.
    type Err = Vec<String>;

    fn from_str(name: &str) -> Result<Self, Vec<String>> {
        let found = Self::answered()
            .find(|function| function.command_name() == name || function.aliases.contains(&name));
        found.ok_or_else(|| Self::answered().map(Self::command_name).collect())
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.notation.text)
    }
}

impl Serialize for Function {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.command_name())
    }
}

/// A value for each function. In JSON it is an object by their names, without those that have their default. So
/// what was stored before a function existed stays as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ByFunction<T>(pub [T; Function::COUNT]);

impl<T> ByFunction<T> {
    #[inline]
    pub fn new(mut value: impl FnMut(Function) -> T) -> Self {
        Self(std::array::from_fn(|place| value(Function(place))))
    }
}

impl ByFunction<Option<Range>> {
    /// A function keeps its bounds if both have some.
    pub fn hull(self, other: Self) -> Self {
        Self::new(|function| Some(self[function]?.hull(other[function]?)))
    }
}

impl<T: Default> Default for ByFunction<T> {
    fn default() -> Self {
        Self::new(|_| T::default())
    }
}

impl<T> Index<Function> for ByFunction<T> {
    type Output = T;

    fn index(&self, function: Function) -> &T {
        &self.0[function.0]
    }
}

impl<T> IndexMut<Function> for ByFunction<T> {
    fn index_mut(&mut self, function: Function) -> &mut T {
        &mut self.0[function.0]
    }
}

impl<T: Serialize + Default + PartialEq> Serialize for ByFunction<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let given = Function::all().filter(|&function| self[function] != T::default());
        serializer.collect_map(given.map(|function| (function.name, &self[function])))
    }
}

impl<'de, T: Deserialize<'de> + Default> Deserialize<'de> for ByFunction<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Names(PhantomData))
    }
}

struct Names<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + Default> Visitor<'de> for Names<T> {
    type Value = ByFunction<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object with the names of functions")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let mut values = ByFunction::default();
        while let Some(name) = fields.next_key::<String>()? {
            let function = Function::all().find(|function| function.name == name);
            values[function.ok_or_else(|| Error::custom(format_args!("unknown field `{name}`")))?] =
                fields.next_value()?;
        }
        Ok(values)
    }
}
