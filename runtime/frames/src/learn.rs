//! Learning from labelled clauses.
//!
//! An argument is described by cues, such as its verb bound to its function. A labelled argument superposes
//! `cue * role` for each, in the measure that the memory got it wrong, and takes away the roles that it
//! retrieved instead (the delta rule). The cues are spread over the traces by their hash.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::assign::{Ballot, Phrase, Vote};
use crate::lexicon::normal;
use crate::traces::{TraceId, Traces};
use crate::{Clause, Function, Memory, Vector};

const PASSES: u64 = 6;
const RATE: f32 = 0.3;
/// An error below this is not worth the noise of storing it.
const NEGLIGIBLE: f32 = 0.03;

/// The room for each labelled argument, in elements, and the limits for all of them.
const ELEMENTS_FOR_EACH: usize = 256;
const ELEMENTS: std::ops::RangeInclusive<usize> = 1 << 14..=1 << 25;

/// The frames' share for a role counts as `TRUST * ln(share + DOUBT)`.
const TRUST: f32 = 0.8;
const DOUBT: f32 = 0.002;

/// The sort of the cue, what it says, and the function or context in which it says it.
struct Cue {
    parts: [String; 3],
    weight: f32,
}

/// A cue as a vector, with its weight and its trace.
type Key = (Vector, f32, TraceId);

impl Memory {
    /// Superposes labelled clauses, in place of any that were learned before. Arguments without a role only
    /// give context. The roles need not be those of the frames.
    pub fn learn(&mut self, clauses: &[Clause]) {
        let mut examples = Vec::new();
        for clause in clauses {
            let (verb, phrases) = (normal(&clause.verb), self.phrases(clause));
            let ballot = self.ballot(&verb, clause.passive, &phrases);
            for (at, argument) in clause.arguments.iter().enumerate() {
                let Some(name) = &argument.role else { continue };
                let role = self.index.roles.iter().position(|known| known == name).unwrap_or_else(|| {
                    self.index.roles.push(name.clone());
                    self.index.roles.len() - 1
                });
                let cues = self.cues(&verb, clause.passive, &phrases, &ballot, at);
                examples.push((cues, ballot.votes[at].clone(), role));
            }
        }
        self.learned = Traces::default();
        if examples.is_empty() {
            return;
        }
        let elements = (examples.len() * ELEMENTS_FOR_EACH).clamp(*ELEMENTS.start(), *ELEMENTS.end());
        for _ in 0..elements.div_ceil(self.index.layout.dimension) {
            self.learned.push(self.space.zero());
        }
        let mut order: Vec<u64> = (0..examples.len() as u64).collect();
        for pass in 0..PASSES {
            order.sort_by_cached_key(|at| xxh3_64_with_seed(&at.to_le_bytes(), pass));
            for (cues, votes, role) in order.iter().map(|&at| &examples[at as usize]) {
                let keys = self.keys(cues);
                let shares = self.shares(&keys, votes);
                if 1.0 - shares[*role] > NEGLIGIBLE {
                    let mut error = Vector::clone(&self.case(*role));
                    shares.iter().enumerate().for_each(|(role, share)| error.add(&self.case(role), -share));
                    for (key, weight, trace) in keys {
                        self.learned.add(trace, &key.bind(&error), RATE * weight);
                    }
                }
            }
        }
    }

    /// Changes the votes of the frames by what was learned.
    pub(crate) fn revise(&self, verb: &str, passive: bool, phrases: &[Phrase<'_>], ballot: &mut Ballot) {
        if self.learned.len() == 0 {
            return;
        }
        for at in 0..phrases.len() {
            let shares =
                self.shares(&self.keys(&self.cues(verb, passive, phrases, ballot, at)), &ballot.votes[at]);
            let votes =
                shares.into_iter().enumerate().map(|(role, share)| Vote { role, share, strength: 1.0 });
            ballot.votes[at] = votes.collect();
        }
    }

    /// The share of each role, from the frames' votes and from what the keys retrieve.
    fn shares(&self, keys: &[Key], votes: &[Vote]) -> Vec<f32> {
        let mut noisy = self.space.zero();
        for (key, weight, trace) in keys {
            noisy.add(&self.learned.get(&self.space, *trace).correlate(key), *weight);
        }
        let score = |role| {
            let share = votes.iter().find(|vote| vote.role == role).map_or(0.0, |vote| vote.share);
            TRUST * (share + DOUBT).ln() + noisy.similarity(&self.case(role))
        };
        let scores: Vec<f32> = (0..self.index.roles.len()).map(score).collect();
        let best = scores.iter().copied().fold(f32::MIN, f32::max);
        let sum: f32 = scores.iter().map(|score| (score - best).exp()).sum();
        scores.iter().map(|score| (score - best).exp() / sum).collect()
    }

    fn keys(&self, cues: &[Cue]) -> Vec<Key> {
        let key = |Cue { parts, weight }: &Cue| {
            let [sort, value, context] = parts;
            let symbol = |sort, name| self.space.symbol(sort, name);
            let vector = symbol("cue", sort).bind(&symbol("value", value)).bind(&symbol("context", context));
            let hash = parts.iter().fold(0, |hash, part| xxh3_64_with_seed(part.as_bytes(), hash));
            (vector, *weight, self.learned.chosen_by(hash))
        };
        cues.iter().map(key).collect()
    }

    /// The cues of an argument. They are the same in the active and the passive. Stored memories depend on them.
    fn cues(
        &self,
        verb: &str,
        passive: bool,
        phrases: &[Phrase<'_>],
        ballot: &Ballot,
        at: usize,
    ) -> Vec<Cue> {
        let active =
            |phrase: &Phrase<'_>| if passive { phrase.function.in_active() } else { phrase.function.clone() };
        let (phrase, function) = (&phrases[at], active(&phrases[at]));
        let others = |wanted: fn(&Function) -> bool| {
            let functions = phrases.iter().map(active).filter(|it| *it != Function::Subject && wanted(it));
            let mut names: Vec<String> = functions.map(|function| function.to_string()).collect();
            names.sort();
            format!("{function} among {}", names.join(" "))
        };
        let (plain, pattern) = (function.to_string(), others(|_| true));
        let valence = if function.is_core() { others(Function::is_core) } else { plain.clone() };
        let features: Vec<_> =
            phrase.concept.into_iter().flat_map(|it| self.index.lexicon.features(it)).collect();
        let is_animate = features.iter().any(|&(kind, weight)| kind == "animate" && weight > 0.6);
        let head = phrase.head.to_lowercase();

        let mut cues = Vec::new();
        let mut cue = |sort: &str, value: &str, context: &str, weight: f32| {
            cues.push(Cue { parts: [sort, value, context].map(str::to_owned), weight });
        };
        cue("function", "", &valence, 0.5);
        cue("pattern", "", &pattern, 0.5);
        cue("verb", verb, &valence, 1.0);
        cue("verb in pattern", verb, &pattern, 0.7);
        cue(if is_animate { "verb with animate" } else { "verb with inanimate" }, verb, &plain, 0.7);
        cue("head", &head, &plain, 0.5);
        cue("verb with head", &head, &format!("{verb} {plain}"), 0.7);
        for (kind, weight) in features {
            cue("kind", kind, &plain, 0.5 * weight);
            cue("kind", kind, if function.is_core() { "core" } else { "oblique" }, 0.4 * weight);
        }
        for vote in ballot.votes[at].iter().filter(|vote| vote.share > 0.1) {
            cue("role", &self.index.roles[vote.role], "", 0.7 * vote.share);
            cue("role", &self.index.roles[vote.role], &valence, 0.7 * vote.share);
        }
        for &(class, share) in ballot.classes.iter().filter(|&&(_, share)| share > 0.1) {
            let (name, group) = family(&self.address(class).name);
            cue("class", name, &valence, share);
            cue("group", group, &valence, 0.5 * share);
        }
        cues
    }
}

/// The top class and the group of a VerbNet class: `put-9.1` and `9` for `put-9.1-2`. Any other name is both.
pub fn family(class: &str) -> (&str, &str) {
    let mut numbers =
        class.match_indices('-').filter(|(at, _)| class[at + 1..].starts_with(char::is_numeric));
    let Some((start, _)) = numbers.next() else { return (class, class) };
    let top = &class[..numbers.next().map_or(class.len(), |(end, _)| end)];
    (top, top[start + 1..].split('.').next().unwrap_or(top))
}
