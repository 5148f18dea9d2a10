//! Frames and concepts as symbols: what the readers make, and what a memory is made from.

use std::collections::BTreeMap;

/// Names with weights: the features of a concept, or the prototype of a case.
pub(crate) type Weights = BTreeMap<String, f32>;

/// What a memory is to hold. Each source that is read overrules the earlier ones for the words that it has.
#[derive(Clone, Debug, Default)]
pub struct Description {
    /// Each kind with itself and all that are above it.
    pub(crate) kinds: BTreeMap<String, Vec<String>>,
    /// The features of nouns, names and pronouns.
    pub(crate) concepts: BTreeMap<String, Weights>,
    /// The lemma of each form of a pronoun.
    pub(crate) pronouns: BTreeMap<String, String>,
    /// The groups that each preposition is in.
    pub(crate) prepositions: BTreeMap<String, Vec<String>>,
    pub(crate) classes: BTreeMap<String, Class>,
    /// The classes of each verb, with their weights.
    pub(crate) verbs: BTreeMap<String, Vec<(String, f32)>>,
    /// The WordNet senses that stand for each kind.
    pub(crate) anchors: BTreeMap<String, Vec<(String, usize)>>,
    /// What VerbNet's restrictions on nouns mean, where they are not kinds.
    pub(crate) restrictions: BTreeMap<String, Weights>,
    /// The groups of prepositions that can express a role of VerbNet's, where not all can.
    pub(crate) role_groups: BTreeMap<String, Vec<String>>,
    /// What VerbNet's restrictions on prepositions mean, where they are not groups.
    pub(crate) group_restrictions: BTreeMap<String, Vec<String>>,
}

/// Verbs that have the same frames.
#[derive(Clone, Debug, Default)]
pub(crate) struct Class {
    /// The prototype of each case. It is empty if anything will do.
    pub cases: BTreeMap<String, Weights>,
    pub patterns: Vec<Pattern>,
    /// Whether its prototypes are only hints, as VerbNet's restrictions are: its own examples break many.
    pub is_loose: bool,
}

/// One way to express the cases of a class.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pattern {
    pub slots: Vec<Slot>,
    /// Whether it needs something that a clause does not show, such as an adverb or a plural.
    pub is_marked: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slot {
    /// Functions, prepositions and groups of them, any of which expresses the case.
    pub functions: Vec<String>,
    pub case: String,
    pub is_obligatory: bool,
}

impl Pattern {
    /// The lexical rule for the passive.
    pub fn passive(&self) -> Option<Self> {
        use crate::Function;
        let has = |slot: &Slot, function: Function| slot.functions.iter().any(|name| name == function.name());
        let slots = self.slots.iter().map(|slot| Slot {
            functions: slot
                .functions
                .iter()
                .map(|name| Function::named(name).in_passive().name().into())
                .collect(),
            case: slot.case.clone(),
            is_obligatory: slot.is_obligatory && !has(slot, Function::Subject),
        });
        let is_transitive = self.slots.iter().any(|slot| has(slot, Function::Object));
        is_transitive.then(|| Self { slots: slots.collect(), is_marked: self.is_marked })
    }
}

impl Description {
    /// Gives a concept a kind, and the kinds above it, with at least this weight.
    pub(crate) fn inherit(&self, concept: &mut Weights, kind: &str, weight: f32) {
        for kind in self.kinds.get(kind).into_iter().flatten() {
            let known = concept.entry(kind.clone()).or_default();
            *known = known.max(weight);
        }
    }

    /// The prototype of everything: the kinds that have none above them.
    pub(crate) fn anything(&self) -> Weights {
        self.kinds.iter().filter(|(_, above)| above.len() == 1).map(|(kind, _)| (kind.clone(), 1.0)).collect()
    }
}
