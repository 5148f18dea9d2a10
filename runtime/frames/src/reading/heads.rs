//! The word that names a filler, and its concept.

use super::graph::Graph;
use crate::lexicon::{CLAUSE, ConceptId, Lexicon};

/// The abstract predicates of indefinite and question words: the question word, and what follows `some` or `no`.
const INDEFINITES: [(&str, &str, &str); 6] = [
    ("person", "who", "body"),
    ("thing", "what", "thing"),
    ("place_n", "where", "where"),
    ("time_n", "when", "time"),
    ("manner", "how", "how"),
    ("reason", "why", "reason"),
];

/// A filler, or one conjunct of it.
#[derive(Clone)]
pub struct Head {
    pub node: usize,
    pub text: String,
    pub concept: Option<ConceptId>,
    /// Whether it stands for any filler, as `who` and `something` do.
    pub is_open: bool,
}

pub struct Namer<'a> {
    pub graph: &'a Graph<'a>,
    pub lexicon: &'a Lexicon,
    /// The sentence, for what the MRS does not spell.
    pub input: &'a str,
}

impl Namer<'_> {
    pub fn head(&self, node: usize) -> Head {
        let Self { graph, lexicon, .. } = self;
        let word = &graph.words[node];
        let head = |text: &str, concept| Head { node, text: text.to_owned(), concept, is_open: false };
        if let Some(name) = graph.constant(node) {
            // The predicates of dates and numbers have entries.
            let concept = lexicon.entry(&format!("*{}", word.lemma));
            return head(name, concept.or_else(|| lexicon.concept(&capitalized(name))));
        }
        match word.category {
            Some('v') => return head(&word.lemma, lexicon.entry(CLAUSE)),
            Some(_) => return head(&word.lemma, lexicon.concept(&word.lemma)),
            None => {}
        }
        let indefinite = INDEFINITES.iter().find(|(predicate, ..)| *predicate == word.lemma);
        let (quantifier, mut is_open) = (graph.quantifier(node).unwrap_or_default(), false);
        let text = match (indefinite, quantifier) {
            _ if word.lemma == "pron" => {
                let spelling = || self.spelling(node).filter(|text| !text.is_empty() && !text.contains(' '));
                self.personal_pronoun(node).map(str::to_owned).or_else(spelling).unwrap_or(word.lemma.clone())
            }
            (Some((_, question, _)), "which" | "free_relative") => {
                is_open = true;
                (*question).to_owned()
            }
            (Some((.., ending)), "some" | "any" | "every" | "no") => {
                is_open = matches!(quantifier, "some" | "any");
                format!("{quantifier}{ending}")
            }
            // "yesterday", "three" and "that" are a modifier or a determiner of an abstract noun.
            _ => match graph.modifiers(node).find(|&other| graph.argument(other, "ARG2").is_none()) {
                Some(other) => graph.constant(other).unwrap_or(bare(&graph.words[other].lemma)).to_owned(),
                None if lexicon.pronoun(quantifier).is_some() => quantifier.to_owned(),
                None => bare(&word.lemma).to_owned(),
            },
        };
        let text = self.spelling(node).and_then(|it| lexicon.pronoun(&it)).unwrap_or(&text);
        let concept = lexicon.entry(&format!("*{}", word.lemma)).or_else(|| lexicon.concept(text));
        Head { is_open, ..head(text, concept) }
    }

    /// Whether a word was taken for a name although it is a common word, and not written as a name.
    pub fn is_doubtful_name(&self, node: usize) -> bool {
        let name = self.graph.constant(node).filter(|_| self.graph.words[node].lemma.starts_with("named"));
        name.filter(|_| !self.input.is_empty()).is_some_and(|name| {
            let (common, name) = (name.to_lowercase(), capitalized(name));
            self.lexicon.pronoun(&common).is_some()
                || !self.input.get(1..).is_some_and(|rest| rest.contains(&name))
                    && (self.lexicon.entry(&name).is_none() || !self.input.starts_with(&name))
        })
    }

    /// The predication's characters, in lower case and without punctuation around them.
    fn spelling(&self, node: usize) -> Option<String> {
        let (start, end) = self.graph.mrs.predications[node].span;
        let (start, length) = (usize::try_from(start).ok()?, usize::try_from(end.checked_sub(start)?).ok()?);
        let text: String = self.input.chars().skip(start).take(length).flat_map(char::to_lowercase).collect();
        Some(text.trim_matches(|letter: char| !letter.is_alphabetic()).to_owned())
    }

    /// The English pronoun with the variable's properties, if they are named as in the ERG.
    fn personal_pronoun(&self, node: usize) -> Option<&'static str> {
        let property = |name| self.graph.property(node, name).unwrap_or_default();
        Some(match (self.graph.property(node, "PERS")?, property("NUM"), property("GEND")) {
            ("1", "pl", _) => "we",
            ("1", ..) => "I",
            ("2", ..) => "you",
            (_, "sg", "m") => "he",
            (_, "sg", "f") => "she",
            (_, "sg", "n") => "it",
            _ => "they",
        })
    }
}

/// An abstract predicate without its part of speech.
fn bare(predicate: &str) -> &str {
    predicate.strip_suffix("_n").or(predicate.strip_suffix("_a")).unwrap_or(predicate)
}

fn capitalized(name: &str) -> String {
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
