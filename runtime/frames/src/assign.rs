//! From what the memory recalls to the roles of a clause.
//!
//! Each frame of each of the verb's classes is a hypothesis. An argument takes the case that its function
//! retrieves there, or else that of an adjunct. Hypotheses are weighed by their class and by what does not fit,
//! and vote. Scores are natural logarithms of weights.

use smallvec::SmallVec;

use crate::lexicon::{ADJUNCTS, ANY_VERB, CLAUSE, ClassId, ConceptId, normal};
use crate::recall::{FrameId, RoleId};
use crate::{Argument, Assignment, Clause, Function, Memory, Role};

/// The cost of a noun that shares nothing with its case's prototype, and the same in a loose class.
const CLASH: f32 = 2.8;
const LOOSE_CLASH: f32 = 1.6;
/// The cost of a case without a prototype, outside a loose class.
const ANYTHING: f32 = 0.2;
/// The cost of an obligatory case that is not filled.
const MISSING: f32 = 3.0;
/// The costs of a core function, and of any other, that the frame does not have.
const UNLICENSED: f32 = 5.0;
const UNSELECTED: f32 = 3.5;
/// The cost of a preposition that the frame has only by its group.
const BY_GROUP: f32 = 0.3;
const MARKED: f32 = 0.7;
/// The cost of each frame that comes earlier in the class.
const LATER: f32 = 0.02;

/// What stands for the similarity if the case has no prototype, or nothing is known of the noun.
const UNTYPED: f32 = 0.75;
const UNKNOWN: f32 = 0.6;
/// What no similarity at all counts as, for the fit of a reading in a loose class.
const LOOSE_FLOOR: f32 = 0.4;
/// The least similarity for an optional phrase of a frame, and for an adjunct.
const OPTIONAL_THRESHOLD: f32 = 0.4;
const ADJUNCT_THRESHOLD: f32 = 0.7;

/// What is left of the strength of a case that only the function speaks for.
const GUESS: f32 = 0.5;

/// An argument with its concept.
#[derive(Clone, Copy)]
pub struct Phrase<'a> {
    pub function: &'a Function,
    pub head: &'a str,
    pub concept: Option<ConceptId>,
}

/// A case for an argument.
#[derive(Clone, Copy)]
pub struct Choice {
    pub role: RoleId,
    pub strength: f32,
    score: f32,
    /// Its part in [`Assignment::fit`].
    pub fit: f32,
    is_selected: bool,
}

struct Hypothesis {
    class: ClassId,
    prior: f32,
    score: f32,
    choices: SmallVec<[Option<Choice>; 4]>,
    missing: SmallVec<[RoleId; 2]>,
}

/// A role that hypotheses give to an argument.
#[derive(Clone, Copy)]
pub struct Vote {
    pub role: RoleId,
    pub share: f32,
    pub strength: f32,
}

/// The outcome of all hypotheses.
#[derive(Default)]
pub struct Ballot {
    /// For each argument.
    pub votes: Vec<Vec<Vote>>,
    /// The share of each class.
    pub classes: Vec<(ClassId, f32)>,
    /// The rest is about the best hypothesis.
    pub score: f32,
    fit: f32,
    class: Option<ClassId>,
    missing: SmallVec<[RoleId; 2]>,
}

impl Memory {
    /// The roles of a clause's arguments.
    pub fn assign(&self, clause: &Clause) -> Assignment {
        let (verb, phrases) = (normal(&clause.verb), self.phrases(clause));
        self.decide(&verb, clause.passive, &phrases, self.ballot(&verb, clause.passive, &phrases))
    }

    pub(crate) fn phrases<'a>(&self, clause: &'a Clause) -> Vec<Phrase<'a>> {
        let phrase = |Argument { function, head, .. }: &'a Argument| {
            let concept =
                self.index.lexicon.concept(if *function == Function::Clause { CLAUSE } else { head });
            Phrase { function, head, concept }
        };
        clause.arguments.iter().map(phrase).collect()
    }

    pub(crate) fn ballot(&self, verb: &str, passive: bool, phrases: &[Phrase<'_>]) -> Ballot {
        let adjuncts: Vec<_> = phrases.iter().map(|phrase| self.adjunct(ADJUNCTS, phrase)).collect();
        let hypotheses_of = |verb: &str| -> Vec<Hypothesis> {
            let frames = self.index.lexicon.senses(verb).iter().flat_map(|&(class, weight)| {
                let entries = 0..self.address(class).frames[usize::from(passive)].len();
                entries.map(move |entry| (FrameId { class, passive, entry }, weight))
            });
            frames.map(|(frame, weight)| self.hypothesis(frame, weight, phrases, &adjuncts)).collect()
        };
        let is_licensed = |hypothesis: &Hypothesis| {
            let mut choices = phrases.iter().zip(&hypothesis.choices);
            choices
                .all(|(phrase, choice)| !phrase.function.is_core() || choice.is_some_and(|it| it.is_selected))
        };
        let mut hypotheses = hypotheses_of(verb);
        let own = hypotheses.len();
        if !hypotheses.iter().any(is_licensed) {
            hypotheses.extend(hypotheses_of(ANY_VERB));
        }
        let total = |hypothesis: &Hypothesis| hypothesis.prior + hypothesis.score;
        let mut ballot = Ballot { votes: vec![Vec::new(); phrases.len()], ..Ballot::default() };
        let best = hypotheses.iter().enumerate().min_by(|a, b| total(b.1).total_cmp(&total(a.1)));
        let Some((place, best)) = best else { return ballot };
        let weight = |hypothesis| (total(hypothesis) - total(best)).exp();
        let sum: f32 = hypotheses.iter().map(weight).sum();
        for hypothesis in &hypotheses {
            ballot.count(hypothesis, weight(hypothesis) / sum);
        }
        // The frames for any verb fit anything, which must not count for a verb that has its own.
        let borrowed = if place >= own && own > 0 { 1.0 } else { 0.0 };
        let unknown = if own == 0 { 0.25 } else { 0.0 };
        let fits = best.choices.iter().map(|choice| choice.map_or(-1.0, |choice| choice.fit));
        ballot.fit = fits.sum::<f32>() - 2.0 * best.missing.len() as f32 - borrowed - unknown;
        ballot.score = best.score - UNLICENSED * borrowed;
        (ballot.class, ballot.missing) = ((place < own).then_some(best.class), best.missing.clone());
        ballot
    }

    /// Takes the surest role first. Another argument needs a clear majority to get the same one.
    pub(crate) fn decide(
        &self,
        verb: &str,
        passive: bool,
        phrases: &[Phrase<'_>],
        mut ballot: Ballot,
    ) -> Assignment {
        self.revise(verb, passive, phrases, &mut ballot);
        let mut chosen: Vec<Option<Vote>> = vec![None; phrases.len()];
        let is_taken = |chosen: &[Option<Vote>], role| chosen.iter().flatten().any(|vote| vote.role == role);
        let mut taken = vec![false; self.index.roles.len()];
        loop {
            let open = ballot.votes.iter().enumerate().filter(|&(at, _)| chosen[at].is_none());
            let votes = open.flat_map(|(at, votes)| votes.iter().map(move |&vote| (at, vote)));
            let worth = |vote: &Vote| vote.share * if taken[vote.role] { 0.15 } else { 1.0 };
            let Some((at, vote)) = votes.min_by(|a, b| worth(&b.1).total_cmp(&worth(&a.1))) else { break };
            (chosen[at], taken[vote.role]) = (Some(vote), true);
        }
        let missing = ballot.missing.iter().filter(|&&role| !is_taken(&chosen, role));
        Assignment {
            roles: chosen
                .iter()
                .map(|vote| vote.map(|it| self.role(it.role, it.share * it.strength)))
                .collect(),
            missing: missing.map(|&role| self.index.roles[role].clone()).collect(),
            class: ballot.class.map(|class| self.address(class).name.clone()),
            fit: ballot.fit.into(),
        }
    }

    pub(crate) fn role(&self, role: RoleId, strength: f32) -> Role {
        Role { name: self.index.roles[role].clone(), strength: (f64::from(strength) * 1e3).round() / 1e3 }
    }

    /// The first of the adjuncts or modifiers that has the phrase's function and a prototype like its noun.
    pub(crate) fn adjunct(&self, list: &'static str, phrase: &Phrase<'_>) -> Option<Choice> {
        let key = (list, phrase.function.clone(), phrase.concept);
        self.recalled.adjuncts.get(key, || self.first_adjunct(list, phrase))
    }

    fn first_adjunct(&self, list: &str, phrase: &Phrase<'_>) -> Option<Choice> {
        let names: SmallVec<[&str; 4]> = self.index.lexicon.names(phrase.function).collect();
        self.index.lexicon.senses(list).iter().find_map(|&(class, weight)| {
            let frame = FrameId { class, passive: false, entry: 0 };
            self.address(class).frames[0].first()?;
            let (role, strength) = names.iter().find_map(|name| self.expressed(frame, name).pop())?;
            let is_typed = self.is_typed(class, role);
            (self.likeness(class, role, phrase) >= ADJUNCT_THRESHOLD).then(|| {
                let (score, fit) = match phrase.function.is_core() {
                    true => (-UNLICENSED, -2.0),
                    false if is_typed => (weight.ln() - UNSELECTED, 0.5 + (weight.ln() / 2.0).min(0.5)),
                    false => (weight.ln() - UNSELECTED, -0.25),
                };
                let strength = strength.min(1.0) * if is_typed { 1.0 } else { GUESS };
                Choice { role, strength, score, fit: in_quarters(fit), is_selected: false }
            })
        })
    }

    fn hypothesis(
        &self,
        frame: FrameId,
        weight: f32,
        phrases: &[Phrase<'_>],
        adjuncts: &[Option<Choice>],
    ) -> Hypothesis {
        let demands = self.demands(frame);
        let is_loose = self.outline(frame.class).is_loose;
        let mut missing: SmallVec<[RoleId; 2]> = demands.obligatory.iter().map(|&(role, _)| role).collect();
        let (mut choices, mut filled) = (SmallVec::new(), SmallVec::<[RoleId; 4]>::new());
        let mut score = -LATER * frame.entry as f32 - if demands.is_marked { MARKED } else { 0.0 };
        for (phrase, &adjunct) in phrases.iter().zip(adjuncts) {
            let mut best = adjunct;
            for (rank, name) in self.index.lexicon.names(phrase.function).enumerate() {
                for (role, strength) in self.expressed(frame, name) {
                    let likeness = self.likeness(frame.class, role, phrase);
                    let is_welcome = phrase.function.is_core()
                        || missing.contains(&role)
                        || likeness >= OPTIONAL_THRESHOLD;
                    let cost = match is_loose {
                        true => LOOSE_CLASH * (1.0 - likeness),
                        false if self.is_typed(frame.class, role) => CLASH * (1.0 - likeness),
                        false => ANYTHING,
                    };
                    let score = -cost - if rank > 0 { BY_GROUP } else { 0.0 };
                    let gain = |role, score| score + if missing.contains(&role) { MISSING } else { 0.0 };
                    let rival =
                        best.map(|it| if it.is_selected { gain(it.role, it.score) } else { it.score });
                    if is_welcome && !filled.contains(&role) && rival.is_none_or(|it| gain(role, score) > it)
                    {
                        let lenient =
                            if is_loose { LOOSE_FLOOR + (1.0 - LOOSE_FLOOR) * likeness } else { likeness };
                        let fit = fit(phrase.function, frame.passive, lenient);
                        let strength = strength.min(1.0) * (GUESS + likeness).min(1.0);
                        best = Some(Choice { role, strength, score, fit, is_selected: true });
                    }
                }
            }
            if let Some(Choice { role, is_selected: true, .. }) = best {
                filled.push(role);
                missing.retain(|case| *case != role);
            }
            score +=
                best.map_or(if phrase.function.is_core() { -UNLICENSED } else { -UNSELECTED }, |it| it.score);
            choices.push(best);
        }
        score -= MISSING * missing.len() as f32;
        Hypothesis { class: frame.class, prior: weight.ln(), score, choices, missing }
    }

    fn likeness(&self, class: ClassId, role: RoleId, phrase: &Phrase<'_>) -> f32 {
        match self.is_typed(class, role) {
            true => phrase.concept.map_or(UNKNOWN, |concept| self.similarity(class, role, concept)),
            false => UNTYPED,
        }
    }
}

impl Ballot {
    fn count(&mut self, hypothesis: &Hypothesis, share: f32) {
        match self.classes.last_mut() {
            Some((class, sum)) if *class == hypothesis.class => *sum += share,
            _ => self.classes.push((hypothesis.class, share)),
        }
        for (votes, choice) in self.votes.iter_mut().zip(&hypothesis.choices) {
            let Some(Choice { role, strength, .. }) = *choice else { continue };
            match votes.iter_mut().find(|vote| vote.role == role) {
                Some(vote) => (vote.share, vote.strength) = (vote.share + share, vote.strength.max(strength)),
                None => votes.push(Vote { role, share, strength }),
            }
        }
    }
}

/// What a phrase in a frame's slot says for its reading. Every reading has a subject and an object somewhere, so
/// they can only count against it. Other phrases might have been attached elsewhere.
fn fit(function: &Function, passive: bool, likeness: f32) -> f32 {
    let active = passive.then(|| function.in_active());
    in_quarters(match active.as_ref().unwrap_or(function) {
        // A reading in which the grammar itself has made the phrase the subject is better.
        Function::Subject if passive => 2.0 * (likeness.min(UNKNOWN) - UNKNOWN) - 0.25,
        Function::Adverb | Function::Oblique(_) => 3.0 * likeness - 1.5,
        Function::SecondObject => 2.0 * likeness.min(UNTYPED) - 0.5,
        _ => 2.0 * (likeness.min(UNKNOWN) - UNKNOWN),
    })
}

/// Noise must not part readings that fit equally well.
fn in_quarters(fit: f32) -> f32 {
    (fit * 4.0).round() / 4.0
}
