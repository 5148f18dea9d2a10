//! An MRS as a graph of words, by the conventions that DELPH-IN grammars share.

use infimum_mrs::{Mrs, Predication, Value, VariableId};
use smallvec::SmallVec;

/// Places in [`Mrs::predications`].
pub type Nodes = SmallVec<[usize; 2]>;

/// Predicates that relate an event to a place, a time or a manner without a preposition.
const UNMARKED_RELATIONS: [&str; 3] = ["loc_nonsp", "unspec_loc", "unspec_manner"];

/// The parts of a predicate: `_break_v_cause`, or an abstract one such as `pron`, which is all lemma.
pub struct Word {
    pub lemma: String,
    /// The letter for the part of speech; none for an abstract predicate.
    pub category: Option<char>,
    pub sense: String,
}

impl Word {
    fn new(predication: &Predication) -> Self {
        let text = predication.normal_predicate();
        let Some(surface) = text.strip_prefix('_') else {
            return Self { lemma: text, category: None, sense: String::new() };
        };
        let mut parts = surface.splitn(3, '_');
        let (lemma, category) = (parts.next().unwrap_or_default(), parts.next().unwrap_or("u"));
        // An unknown word has its tag: `_wugs/nns_u_unknown`.
        let (lemma, category) =
            lemma.rsplit_once('/').filter(|_| category == "u").unwrap_or((lemma, category));
        let sense = parts.next().unwrap_or_default().replace('+', "_");
        Self { lemma: lemma.replace('+', "_"), category: category.chars().next(), sense }
    }

    /// Whether it is a verb with cases of its own.
    pub fn is_main_verb(&self) -> bool {
        self.category == Some('v') && !self.sense.contains("modal") && self.sense != "future"
    }

    pub fn is_preposition(&self) -> bool {
        self.category == Some('p') || self.category.is_none() && UNMARKED_RELATIONS.contains(&&*self.lemma)
    }

    pub fn is_abstract(&self, lemma: &str) -> bool {
        self.category.is_none() && self.lemma == lemma
    }
}

pub struct Graph<'a> {
    pub mrs: &'a Mrs,
    pub words: Vec<Word>,
    /// For each variable, the predication that introduces it, and its quantifier.
    owners: Vec<Option<usize>>,
    quantifiers: Vec<Option<usize>>,
}

impl<'a> Graph<'a> {
    pub fn new(mrs: &'a Mrs) -> Self {
        let (mut owners, mut quantifiers) =
            (vec![None; mrs.variables.len()], vec![None; mrs.variables.len()]);
        for (node, predication) in mrs.predications.iter().enumerate() {
            let list = if predication.argument("RSTR").is_some() { &mut quantifiers } else { &mut owners };
            if let Some(variable) = predication.intrinsic_variable() {
                list[variable.0].get_or_insert(node);
            }
        }
        Self { mrs, words: mrs.predications.iter().map(Word::new).collect(), owners, quantifiers }
    }

    pub fn argument(&self, node: usize, role: &str) -> Option<VariableId> {
        self.mrs.predications[node].argument(role)?.variable()
    }

    /// The predication that introduces an argument.
    pub fn target(&self, node: usize, role: &str) -> Option<usize> {
        self.owners[self.argument(node, role)?.0]
    }

    pub fn is_handle(&self, variable: VariableId) -> bool {
        self.mrs[variable].sort.starts_with('h')
    }

    pub fn constant(&self, node: usize) -> Option<&'a str> {
        match self.mrs.predications[node].argument("CARG")? {
            Value::Constant(constant) => Some(&constant.text),
            Value::Variable(_) => None,
        }
    }

    /// The lemma of a noun's quantifier.
    pub fn quantifier(&self, node: usize) -> Option<&str> {
        let lemma = &self.words[self.quantifiers[self.argument(node, "ARG0")?.0]?].lemma;
        Some(lemma.strip_suffix("_q").unwrap_or(lemma))
    }

    pub fn property(&self, node: usize, name: &str) -> Option<&'a str> {
        self.property_of(self.argument(node, "ARG0")?, name)
    }

    pub fn property_of(&self, variable: VariableId, name: &str) -> Option<&'a str> {
        let properties = &self.mrs[variable].properties;
        properties.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    /// The predications that have this one as their first argument.
    pub fn modifiers(&self, node: usize) -> impl Iterator<Item = usize> {
        (0..self.words.len()).filter(move |&other| self.target(other, "ARG1") == Some(node))
    }

    /// The words that a variable stands for: one for each conjunct, and none if it is not expressed. Modals,
    /// negation, partitives and nominalisations are looked through.
    pub fn heads(&self, variable: VariableId) -> Nodes {
        let (mut heads, mut seen) = (Nodes::new(), SmallVec::<[usize; 8]>::new());
        let mut pending = SmallVec::<[VariableId; 4]>::from_slice(&[variable]);
        while let Some(variable) = pending.pop() {
            let Some(node) = self.node(variable).filter(|node| !seen.contains(node)) else { continue };
            seen.push(node);
            let (word, before) = (&self.words[node], pending.len());
            let parts: &[&str] = if word.category == Some('c') || word.is_abstract("implicit_conj") {
                &["R-INDEX", "ARG2", "L-INDEX", "ARG1"]
            } else if word.is_abstract("part_of")
                || !word.is_main_verb() && self.argument(node, "ARG1").is_some_and(|it| self.is_handle(it))
            {
                &["ARG1"]
            } else {
                &[]
            };
            let parts = parts.iter().filter_map(|role| self.argument(node, role));
            pending.extend(parts.filter(|&part| self.node(part).is_some()));
            heads.extend((pending.len() == before).then_some(node));
        }
        heads
    }

    /// The predication of a variable, or the one under a handle that modifies no other there.
    fn node(&self, variable: VariableId) -> Option<usize> {
        if !self.is_handle(variable) {
            return self.owners[variable.0];
        }
        let below = self.mrs.handle_constraints.iter().find(|constraint| constraint.left == variable);
        let label = Some(below.map_or(variable, |constraint| constraint.right));
        let is_member = |&node: &usize| self.mrs.predications[node].label == label;
        let mut members = (0..self.words.len()).filter(is_member);
        members.find(|&node| !self.target(node, "ARG1").is_some_and(|host| is_member(&host)))
    }
}
