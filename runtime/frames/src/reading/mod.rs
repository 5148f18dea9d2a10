//! The case frames of a reading.
//!
//! An MRS has already undone passives, extraction, control and relative clauses, so ARG1 is the subject of the
//! active. A verb whose ARG1 is not expressed gets the passive tag.

mod graph;
mod heads;
mod wordings;

use infimum_mrs::Mrs;
use serde::Serialize;

use crate::assign::Phrase;
use crate::lexicon::MODIFIERS;
use crate::{Function, Memory, Role};
use graph::{Graph, Nodes};
use heads::{Head, Namer};
use wordings::{Shape, wordings};

/// What it adds to a reading's fit that its main predicate is a verb, that a verb has its particle, and that a
/// common word is taken for a name.
const HAS_MAIN_VERB: f64 = 1.0;
const HAS_PARTICLE: f64 = 1.0;
const DOUBTFUL_NAME: f64 = -2.0;

/// A later wording of a clause must beat an earlier one by this score.
const CLEARLY_BETTER: f32 = 1.0;

/// The case frames of one reading.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// Those of the verbs, and then those of nouns with prepositional phrases.
    pub frames: Vec<Frame>,
    /// How well the reading suits the memory. It compares only with other readings of the sentence.
    pub fit: f64,
}

/// A predicate with its cases.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Frame {
    /// The lemma, with `_` before a particle.
    pub predicate: String,
    /// The class whose frame fits best, if the memory knows the verb.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// The cases that are filled: subject, objects, then the rest. Each conjunct is listed.
    pub roles: Vec<Filler>,
    /// The obligatory cases that are not.
    pub missing: Vec<String>,
    /// Whether the passive tag was used, because the subject of the active is not expressed.
    #[serde(skip)]
    pub passive: bool,
    /// The place in [`Mrs::predications`].
    #[serde(skip)]
    pub predication: usize,
}

/// A phrase in a case.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Filler {
    /// Such as `Agent`.
    pub role: String,
    /// The lemma or the name.
    pub head: String,
    /// See [`Role::strength`].
    pub strength: f64,
    /// The function that retrieved the role.
    #[serde(skip)]
    pub function: Function,
    /// The head's place in [`Mrs::predications`].
    #[serde(skip)]
    pub predication: usize,
    #[serde(skip)]
    pub(crate) concept: Option<crate::lexicon::ConceptId>,
    /// Whether it stands for any filler, as `who` and `something` do.
    #[serde(skip)]
    pub(crate) is_open: bool,
}

/// A function with the conjuncts that have it. There is at least one.
type Dependent = (Function, Vec<Head>);

impl Memory {
    /// The case frames of a reading of `input`. The input helps with pronouns, names and particles, and may be empty.
    pub fn analyse(&self, mrs: &Mrs, input: &str) -> Analysis {
        let graph = Graph::new(mrs);
        let namer = Namer { graph: &graph, lexicon: &self.index.lexicon, input };
        let nodes = 0..graph.words.len();
        let verbs: Vec<usize> = nodes.clone().filter(|&node| graph.words[node].is_main_verb()).collect();
        let mut reader = Reader { memory: self, namer, attached: vec![Vec::new(); nodes.len()] };
        reader.attach(&verbs);
        let mut analysis = Analysis::default();
        verbs.iter().for_each(|&verb| reader.verb(verb, &mut analysis));
        nodes.clone().for_each(|node| reader.noun(node, &mut analysis));
        let is_tensed = |index: &_| graph.property_of(*index, "TENSE") != Some("untensed");
        let main = mrs.index.filter(is_tensed).map(|index| graph.heads(index)).unwrap_or_default();
        if main.iter().any(|node| verbs.contains(node)) {
            analysis.fit += HAS_MAIN_VERB;
        }
        analysis.fit +=
            DOUBTFUL_NAME * nodes.filter(|&node| reader.namer.is_doubtful_name(node)).count() as f64;
        analysis
    }
}

struct Reader<'a> {
    memory: &'a Memory,
    namer: Namer<'a>,
    /// For each predication, its prepositional phrases and adverbs.
    attached: Vec<Vec<Dependent>>,
}

impl Reader<'_> {
    /// Hands each prepositional phrase to the verb that selects it, or else to what it modifies.
    fn attach(&mut self, verbs: &[usize]) {
        let graph = self.namer.graph;
        let selected: Vec<(usize, usize)> = verbs
            .iter()
            .flat_map(|&verb| self.complements(verb).into_iter().flatten().map(move |node| (node, verb)))
            .collect();
        for node in 0..graph.words.len() {
            let Some(dependent) = self.oblique(node) else { continue };
            let hosts = match selected.iter().find(|&&(complement, _)| complement == node) {
                Some(&(_, verb)) => Nodes::from_slice(&[verb]),
                None => {
                    // A phrase that modifies another one belongs to what that modifies.
                    let outer = |&inner: &usize| {
                        graph.target(inner, "ARG1").filter(|&it| graph.words[it].is_preposition())
                    };
                    let last = std::iter::successors(Some(node), outer).take(graph.words.len()).last();
                    last.and_then(|it| graph.argument(it, "ARG1"))
                        .map(|it| graph.heads(it))
                        .unwrap_or_default()
                }
            };
            // "from Paris to London" may be one predication, with the second preposition as its sense.
            let second = graph.argument(node, "ARG3").map(|it| self.heads(&graph.heads(it)));
            let second = second.filter(|heads| !heads.is_empty());
            let second = second.map(|heads| (Function::Oblique(graph.words[node].sense.clone()), heads));
            for host in hosts {
                self.attached[host].extend([dependent.clone()].into_iter().chain(second.clone()));
            }
        }
    }

    /// The phrase that a predication is, if it is a preposition or an adverb of place or time.
    fn oblique(&self, node: usize) -> Option<Dependent> {
        let (graph, word) = (self.namer.graph, &self.namer.graph.words[node]);
        if !word.is_preposition() && word.category != Some('a') {
            return None;
        }
        let objects = graph.argument(node, "ARG2").map(|object| graph.heads(object)).unwrap_or_default();
        if objects.is_empty() {
            let is_of_verb =
                graph.target(node, "ARG1").is_some_and(|host| graph.words[host].category.is_some());
            self.namer.lexicon.pronoun(&word.lemma).filter(|_| is_of_verb)?;
            return Some((Function::Adverb, vec![self.namer.head(node)]));
        }
        let function = word.category.map_or(Function::Adverb, |_| Function::Oblique(word.lemma.clone()));
        word.is_preposition().then(|| (function, self.heads(&objects)))
    }

    /// The arguments after the first that are expressed.
    fn complements(&self, verb: usize) -> Vec<Nodes> {
        let graph = self.namer.graph;
        let arguments = ["ARG2", "ARG3", "ARG4"].into_iter().filter_map(|role| graph.argument(verb, role));
        arguments.map(|variable| graph.heads(variable)).filter(|nodes| !nodes.is_empty()).collect()
    }

    fn heads(&self, nodes: &[usize]) -> Vec<Head> {
        nodes.iter().map(|&node| self.namer.head(node)).collect()
    }

    fn verb(&self, node: usize, analysis: &mut Analysis) {
        let graph = self.namer.graph;
        let (mut things, mut rest, mut shape) = (Vec::new(), Vec::new(), Shape::default());
        for role in ["ARG2", "ARG3", "ARG4"] {
            let Some(variable) = graph.argument(node, role) else { continue };
            shape.ends_in_thing = false;
            match &graph.heads(variable)[..] {
                [] => {}
                nodes if !graph.is_handle(variable) => {
                    things.push(self.heads(nodes));
                    shape = Shape {
                        things: things.len(),
                        has_second: shape.has_second || role == "ARG2",
                        ends_in_thing: true,
                    };
                }
                [first, ..] if self.oblique(*first).is_some() => {}
                nodes => rest.push((Function::Clause, self.heads(nodes))),
            }
        }
        rest.extend(self.attached[node].iter().cloned());
        let subject = graph.argument(node, "ARG1").map(|it| self.heads(&graph.heads(it))).unwrap_or_default();
        let word = &graph.words[node];
        let tries = wordings(&self.namer, word, shape, &rest).into_iter().map(|(verb, wording)| {
            let objects = wording.into_iter().map(|(function, at)| (function, &things[at][..]));
            let mut dependents: Vec<(Function, &[Head])> = [(Function::Subject, &subject[..])].into();
            dependents
                .extend(objects.chain(rest.iter().map(|(function, heads)| (function.clone(), &heads[..]))));
            let passive = subject.is_empty() && dependents.iter().any(|(it, _)| *it == Function::Object);
            if passive {
                dependents.remove(0);
                dependents.iter_mut().for_each(|(function, _)| *function = function.in_passive());
            }
            let ballot = self.memory.ballot(&verb, passive, &phrases(&dependents));
            (verb, dependents, passive, ballot)
        });
        let best =
            tries.reduce(|best, next| if next.3.score > best.3.score + CLEARLY_BETTER { next } else { best });
        let (verb, dependents, passive, ballot) =
            best.expect("there is a wording for any number of arguments");
        let assignment = self.memory.decide(&verb, passive, &phrases(&dependents), ballot);
        let roles = dependents.iter().zip(&assignment.roles).filter_map(|((function, heads), role)| {
            role.as_ref().map(|role| heads.iter().map(|head| filler(role, function, head)))
        });
        analysis.fit += assignment.fit + if verb == word.lemma { 0.0 } else { HAS_PARTICLE };
        analysis.frames.push(Frame {
            predicate: verb,
            roles: roles.flatten().collect(),
            class: assignment.class,
            missing: assignment.missing,
            passive,
            predication: node,
        });
    }

    fn noun(&self, node: usize, analysis: &mut Analysis) {
        let graph = self.namer.graph;
        let is_thing = || graph.argument(node, "ARG0").is_some_and(|it| graph.mrs[it].sort.starts_with('x'));
        if self.attached[node].is_empty() || !is_thing() {
            return;
        }
        let (host, mut roles) = (self.namer.head(node), Vec::new());
        // Pronouns and names are seldom told apart by a phrase.
        let is_specific = graph.constant(node).is_some() || graph.words[node].is_abstract("pron");
        for (function, heads) in &self.attached[node] {
            let choice = self.memory.adjunct(MODIFIERS, &phrase(function, heads));
            analysis.fit += if is_specific { -1.0 } else { choice.map_or(-0.25, |it| it.fit - 0.25).into() };
            if let Some(choice) = choice {
                let role = self.memory.role(choice.role, choice.strength);
                roles.extend(heads.iter().map(|head| filler(&role, function, head)));
            }
        }
        if !roles.is_empty() {
            let (predicate, missing) = (host.text, Vec::new());
            analysis.frames.push(Frame {
                predicate,
                class: None,
                roles,
                missing,
                passive: false,
                predication: node,
            });
        }
    }
}

/// Conjuncts share a role, which the first one finds. A subject that is not expressed has none to find it.
fn phrase<'a>(function: &'a Function, heads: &'a [Head]) -> Phrase<'a> {
    let first = heads.first();
    Phrase { function, head: first.map_or("", |it| &it.text), concept: first.and_then(|it| it.concept) }
}

fn phrases<'a>(dependents: &'a [(Function, &[Head])]) -> Vec<Phrase<'a>> {
    dependents.iter().map(|(function, heads)| phrase(function, heads)).collect()
}

fn filler(role: &Role, function: &Function, head: &Head) -> Filler {
    Filler {
        role: role.name.clone(),
        head: head.text.clone(),
        strength: role.strength,
        function: function.clone(),
        predication: head.node,
        concept: head.concept,
        is_open: head.is_open,
    }
}
