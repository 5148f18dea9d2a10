//! The clauses that a verb's predication may stand for.
//!
//! An MRS does not say whether an argument was an object or had a preposition, nor whether the `on` of
//! `_put_v_on` is a particle. So each way to say the clause is tried on the memory.

use super::Dependent;
use super::graph::Word;
use super::heads::Namer;
use crate::Function;

/// The group of prepositions that are more often particles where a verb selects them.
const PARTICLES: &str = "particle";

/// A verb's arguments after the first.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// The number of nominal ones that are expressed. Of two, the second is the indirect object.
    pub things: usize,
    /// Whether ARG2 is one of them, and whether the last argument is.
    pub has_second: bool,
    pub ends_in_thing: bool,
}

/// A verb, and the function of each nominal argument with its place among them.
pub type Wording = (String, Vec<(Function, usize)>);

/// The likeliest comes first. `others` are the verb's remaining dependents.
pub fn wordings(namer: &Namer<'_>, word: &Word, shape: Shape, others: &[Dependent]) -> Vec<Wording> {
    let Namer { lexicon, input, .. } = namer;
    let last_as = |function| match shape.things {
        0 => Vec::new(),
        1 => vec![(function, 0)],
        things => vec![(Function::Object, 0), (function, things - 1)],
    };
    let to = || last_as(Function::Oblique("to".into()));
    let plain = match shape.things {
        1 if !shape.has_second => vec![to(), last_as(Function::Object)],
        0 | 1 => vec![last_as(Function::Object)],
        _ => vec![vec![(Function::Object, 1), (Function::SecondObject, 0)], to()],
    };
    let plain =
        |verb: &str| plain.iter().map(|functions| (verb.to_owned(), functions.clone())).collect::<Vec<_>>();

    // The sense may name a particle or a preposition, or several such, even where the sentence leaves it out.
    let is_said = |marker: &&str| {
        let mut words = input.split(|letter: char| !letter.is_alphabetic());
        input.is_empty() || words.any(|word| marker.split('_').any(|part| word.eq_ignore_ascii_case(part)))
    };
    let marker = Function::Oblique(word.sense.split('-').find(is_said).unwrap_or_default().into());
    let phrasal =
        Some(format!("{}_{}", word.lemma, marker.name())).filter(|it| !lexicon.senses(it).is_empty());
    let is_preposition = lexicon.names(&marker).count() > 1;
    let is_open = shape.ends_in_thing && others.iter().all(|(function, _)| *function != marker);
    let marked = (is_preposition && is_open).then(|| (word.lemma.clone(), last_as(marker.clone())));
    if !is_preposition || lexicon.names(&marker).any(|group| group == PARTICLES) {
        plain(phrasal.as_ref().unwrap_or(&word.lemma)).into_iter().chain(marked).collect()
    } else if is_open && shape.things > 1 && marker.name() != "to" {
        marked.into_iter().collect()
    } else {
        let phrasal = phrasal.filter(|_| is_open).into_iter().flat_map(|verb| plain(&verb));
        marked.into_iter().chain(plain(&word.lemma)).chain(phrasal).collect()
    }
}
