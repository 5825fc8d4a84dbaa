//! The residue classes that some bounds speak of. In the class of a modulo q, a function counts only the n ≡ a, and its
//! main term is divided by φ(q).

use std::fmt;

use psibound_numerics::Interval;
use serde::{Deserialize, Serialize};

use super::family::Family;
use super::list::Function;
use crate::numbers::{Moduli, Modulus, Range};

/// The numbers that are congruent to `residue`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Class {
    pub modulus: Modulus,
    pub residue: u16,
}

/// Every class of some moduli, or one class. By default it is the integers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Classes {
    #[serde(default, rename = "modulus", skip_serializing_if = "Moduli::is_one")]
    pub moduli: Moduli,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub residue: Option<u16>,
}

impl Classes {
    /// A residue may be any number of its class.
    pub fn new(moduli: Moduli, residue: Option<i128>) -> Result<Self, String> {
        let Some(given) = residue else { return Ok(moduli.into()) };
        let modulus =
            moduli.single().filter(|it| !it.is_one()).ok_or("--residue needs --modulus, with one modulus")?;
        let place = modulus.place(given.rem_euclid(modulus.get().into()) as u128).ok_or_else(|| {
            format!("the residue {given} shares a factor with the modulus {modulus}, so its class holds at most one prime")
        })?;
        Ok(Self { moduli, residue: Some(modulus.residues()[place]) })
    }

    pub fn are_integers(&self) -> bool {
        self.moduli.is_one()
    }

    pub fn contains(&self, class: Class) -> bool {
        self.moduli.contains(class.modulus) && self.residue.is_none_or(|residue| residue == class.residue)
    }

    /// Whether a function is bounded in them.
    pub fn have(&self, function: Function) -> bool {
        self.are_integers() || Class::FUNCTIONS.contains(&function)
    }

    /// Those of a family that are.
    pub fn functions(self, family: Family) -> impl DoubleEndedIterator<Item = Function> + Clone {
        family.functions().filter(move |&function| self.have(function))
    }

    /// φ(q) for each of them.
    pub fn phi(&self) -> Interval {
        let [least, most] = self.moduli.phis();
        Interval::from(least).hull(&most.into())
    }

    /// f(x) in each of them, from bounds on its remainders there.
    pub fn value(&self, function: Function, x: &Interval, remainder: Range) -> Interval {
        function.main_term.value(x, remainder, &self.phi())
    }
}

impl Class {
    pub const FUNCTIONS: [Function; 3] = [Function::PSI, Function::THETA, Function::PI];

    pub fn all(modulus: Modulus) -> impl Iterator<Item = Self> {
        modulus.residues().iter().map(move |&residue| Self { modulus, residue })
    }
}

impl From<Moduli> for Classes {
    fn from(moduli: Moduli) -> Self {
        Self { moduli, residue: None }
    }
}

impl From<Class> for Classes {
    fn from(class: Class) -> Self {
        Self {
            moduli: class.modulus.into(),
            residue: Some(class.residue).filter(|_| !class.modulus.is_one()),
        }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} mod {}", self.residue, self.modulus))
    }
}

impl fmt::Display for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.residue {
            _ if self.are_integers() => f.write_str("the integers"),
            Some(residue) => write!(f, "the class {residue} mod {}", self.moduli),
            None => write!(f, "every class mod {}", self.moduli),
        }
    }
}
