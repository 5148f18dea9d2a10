//! A clause as the memory takes it, and the roles that it gives back.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use crate::Error;

/// A verb with its arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clause {
    /// The lemma, with `_` before a particle.
    pub verb: String,
    /// Whether the functions are those of a passive.
    pub passive: bool,
    /// The arguments.
    pub arguments: Vec<Argument>,
}

impl Clause {
    /// An active clause.
    pub fn new(verb: impl Into<String>, arguments: Vec<Argument>) -> Self {
        Self { verb: verb.into(), passive: false, arguments }
    }
}

/// A phrase that may fill a case.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Argument {
    /// Its grammatical function.
    pub function: Function,
    /// A lemma, a pronoun, a number, or a name with a capital.
    pub head: String,
    /// The right role, in a clause to learn from. Assignment does not read it.
    pub role: Option<String>,
}

impl Argument {
    /// An argument without a role.
    pub fn new(function: Function, head: impl Into<String>) -> Self {
        Self { function, head: head.into(), role: None }
    }
}

/// A grammatical function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// `subject`.
    Subject,
    /// `object`: the only one, or the first of two.
    Object,
    /// `object2`.
    SecondObject,
    /// `clause`: a complement that is a clause, an infinitive or a predicate.
    Clause,
    /// `adverb`: a place or a time without a preposition.
    Adverb,
    /// `pp:PREPOSITION`.
    Oblique(String),
}

impl Function {
    const PLAIN: [Self; 5] = [Self::Subject, Self::Object, Self::SecondObject, Self::Clause, Self::Adverb];

    /// The name in a frames file, where a preposition stands alone.
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Subject => "subject",
            Self::Object => "object",
            Self::SecondObject => "object2",
            Self::Clause => "clause",
            Self::Adverb => "adverb",
            Self::Oblique(preposition) => preposition,
        }
    }

    /// Whether only a frame can license it.
    pub(crate) fn is_core(&self) -> bool {
        !matches!(self, Self::Adverb | Self::Oblique(_))
    }

    /// The function in the passive of a clause that has an object.
    pub(crate) fn in_passive(&self) -> Self {
        match self {
            Self::Subject => Self::Oblique("by".into()),
            Self::Object => Self::Subject,
            Self::SecondObject => Self::Object,
            other => other.clone(),
        }
    }

    /// The inverse of [`Function::in_passive`].
    pub(crate) fn in_active(&self) -> Self {
        Self::PLAIN.into_iter().find(|active| active.in_passive() == *self).unwrap_or_else(|| self.clone())
    }

    /// The inverse of [`Function::name`].
    pub(crate) fn named(name: &str) -> Self {
        let plain = Self::PLAIN.into_iter().find(|function| function.name() == name);
        plain.unwrap_or_else(|| Self::Oblique(name.into()))
    }
}

impl FromStr for Function {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text.strip_prefix("pp:"), Self::named(text)) {
            (Some(preposition), _) if !preposition.is_empty() => {
                Ok(Self::Oblique(crate::lexicon::normal(preposition)))
            }
            (_, Self::Oblique(_)) => Err(Error::new(format!(
                "`{text}` is no function; expected subject, object, object2, clause, adverb or pp:PREPOSITION"
            ))),
            (_, plain) => Ok(plain),
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if matches!(self, Self::Oblique(_)) { "pp:" } else { "" }, self.name())
    }
}

impl Serialize for Function {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// What the memory makes of a clause.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    /// The role of each argument, or `None` where nothing above the threshold was retrieved.
    pub roles: Vec<Option<Role>>,
    /// The obligatory cases of the best frame that no argument fills.
    pub missing: Vec<String>,
    /// The verb class of that frame. `None` if the frames for any verb were used.
    pub class: Option<String>,
    /// How well the arguments suit that frame: below 0 for clashes and gaps, above for phrases that it expects.
    pub fit: f64,
}

/// A retrieved case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Role {
    /// Such as `Agent`.
    pub name: String,
    /// From 0 to 1: the correlation that retrieved it, times its share among the frames that compete. It is
    /// halved for a noun that is unlike the prototype.
    pub strength: f64,
}
