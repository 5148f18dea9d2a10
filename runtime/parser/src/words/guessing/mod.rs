//! Entries for unknown words, borrowed from the open classes of the lexicon.
//!
//! Where the input would have a lexical gap, each stem that the word can be traced back to is tried in each open class
//! ([`classes`]), the likeliest pairs first ([`likelihood`]). A pair whose lexical rules lead to the word is a [`Guess`].
//! The guesses for a word do not depend on its sentence, and are kept like its other analyses. Which of them go into
//! the chart does, and is decided for each input ([`choice`]).

mod choice;

pub(crate) use choice::Breadth;

use std::ops::Range;
use std::sync::Arc;

use infimum_grammar::words::classes::{Case, OpenClasses, PartOfSpeech};
use infimum_grammar::words::lower_case;
use infimum_grammar::{RuleId, Status};
use infimum_machine::Step;
use infimum_text::lower_letter;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::{Place, Seed};
use super::{ItemId, LexicalEdge, WordCache};
use crate::parser::Work;
use crate::tokens::{Token, Tokens};
use choice::Quota;

/// What derivations put before the name of the entry that a guess is modelled on.
pub(super) const NAME_PREFIX: &str = "guessed_like_";

/// What is left of a word without its affixes must have so many letters to be taken for a stem.
const SHORTEST_STEM: usize = 2;
/// The most pairs of a stem and a class that are tried for one word.
const MAX_TRIED: usize = 2000;
/// What each affix takes from a score. That is less than a letter of a stem does, so affixes are undone if they can be.
const AFFIX_PENALTY: f32 = 0.7;
/// What it adds to a score that the lexicon has the stem, in some other class.
const KNOWN_STEM_BONUS: f32 = 3.0;

/// An entry that is made up for a word.
pub(crate) struct Guess {
    pub stem: String,
    /// The description of the model entry, with the strings of this word.
    pub(super) steps: Arc<[Step]>,
    part_of_speech: PartOfSpeech,
    /// The logarithm of its likelihood, beside that of the other guesses for the word.
    score: f32,
    /// The entry and all that lexical rules make of it.
    items: Range<usize>,
    /// Those of them that are the whole word, unless a likelier guess has the same class and rules.
    finished: Vec<ItemId>,
}

/// A word of the cache as the input writes it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Occurrence {
    word: u32,
    written: String,
    case: Case,
}

/// A stem in a class, yet to be tried.
struct Candidate {
    spelling: usize,
    class: usize,
    score: f32,
}

/// The guesses that have been made so far.
#[derive(Default)]
pub(super) struct Guesses {
    /// In the order of their items.
    all: Vec<Guess>,
    by_occurrence: FxHashMap<Occurrence, Range<usize>>,
}

impl WordCache {
    /// The guess that an item comes from, unless it comes from an entry of the lexicon.
    pub fn guess(&self, item: ItemId) -> Option<&Guess> {
        let all = &self.guesses.all;
        let next = all.get(all.partition_point(|guess| guess.items.end <= item.index()));
        next.filter(|guess| guess.items.contains(&item.index()))
    }

    /// Adds edges for the tokens at which the input would have a lexical gap, and notes them in `guessed`.
    pub(super) fn fill_gaps(
        &mut self,
        work: &mut Work<'_>,
        tokens: &Tokens,
        words: &[u32],
        edges: &mut Vec<LexicalEdge>,
        breadth: Breadth,
    ) -> Result<(), Status> {
        let known = self.usable(work, edges);
        let covered = super::filter::coverage(tokens, &known);
        let mut unknown = Vec::new();
        for (at, token) in tokens.list.iter().enumerate() {
            if covered[token.start as usize..token.end as usize].contains(&false) {
                let guesses = self.guesses_for(work, occurrence(tokens, token, words[at]))?;
                unknown.push((at as u32, guesses));
            }
        }
        let chosen = self.choose(work.grammar, tokens, known, &unknown, breadth);
        let mut places: Vec<_> = chosen.iter().map(|edge| (edge.start, edge.tokens[0] as usize)).collect();
        places.sort_unstable();
        places.dedup_by_key(|&mut (start, _)| start);
        self.guessed = places.into_iter().map(|(_, token)| written(tokens, &tokens.list[token])).collect();
        edges.extend(chosen);
        Ok(())
    }

    /// The numbers of the guesses for a word, which are made if it is new. They are enough for the widest breadth.
    fn guesses_for(&mut self, work: &mut Work<'_>, occurrence: Occurrence) -> Result<Range<usize>, Status> {
        if let Some(known) = self.guesses.by_occurrence.get(&occurrence) {
            return Ok(known.clone());
        }
        let open = OpenClasses::of(work.grammar);
        let first = self.guesses.all.len();
        let mut quota = Quota::new(Breadth::WIDEST);
        let mut analyses = FxHashSet::default();
        for Candidate { spelling, class, score } in self.candidates(work, &occurrence) {
            let model = &open.classes[class];
            let stem = self.words[occurrence.word as usize].spellings[spelling].text.clone();
            if !quota.has_room(model.part_of_speech, &stem) {
                continue;
            }
            work.budget.step("guessing words", || 0)?;
            let steps = model.describe(&mut work.workspace(), &stem, &as_written(&stem, &occurrence.written));
            let places = smallvec::smallvec![Place::start(spelling)];
            let seed = Seed { steps: Some(Arc::clone(&steps)), ..Seed::new(model.entry, places) };
            let items = self.close(work, &[occurrence.word], vec![seed])?;
            let finished: Vec<_> = (items.clone().map(ItemId::new))
                .filter(|&item| self.item(item).finished.is_some())
                .filter(|&item| analyses.insert((class, self.rules_in(item))))
                .collect();
            if finished.is_empty() {
                self.items.truncate(items.start);
                continue;
            }
            quota.take(model.part_of_speech, &stem);
            self.other_bytes += size_of::<Guess>() + stem.len() + size_of_val(&*steps);
            let part_of_speech = model.part_of_speech;
            self.guesses.all.push(Guess { stem, steps, part_of_speech, score, items, finished });
        }
        let numbers = first..self.guesses.all.len();
        self.other_bytes += size_of::<Occurrence>() + occurrence.written.len();
        self.guesses.by_occurrence.insert(occurrence, numbers.clone());
        Ok(numbers)
    }

    /// Each stem of a word in each open class, the likeliest first.
    fn candidates(&self, work: &Work<'_>, occurrence: &Occurrence) -> Vec<Candidate> {
        let lexical = &work.grammar.words;
        let likelihood = &OpenClasses::of(work.grammar).likelihood;
        let word = &self.words[occurrence.word as usize];
        let mut candidates = Vec::new();
        for spelling in word.stems(&lexical.morphology) {
            let stem = &word.spellings[spelling].text;
            let affixes = word.spellings[spelling].distance;
            let is_stump = !word.given && affixes > 0 && stem.chars().count() < SHORTEST_STEM;
            if is_stump || !likelihood.could_be_stem(stem) {
                continue;
            }
            let is_known = lexical.lexicon.starting_with(stem).next().is_some();
            let bonus = if is_known { KNOWN_STEM_BONUS } else { 0.0 };
            for (class, score) in likelihood.scores(stem, occurrence.case).into_iter().enumerate() {
                let score = score + bonus - AFFIX_PENALTY * affixes as f32;
                candidates.push(Candidate { spelling, class, score });
            }
        }
        candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        candidates.truncate(MAX_TRIED);
        candidates
    }

    fn rules_in(&self, item: ItemId) -> Vec<RuleId> {
        self.chain(item).filter_map(|item| Some(item.derived?.0)).collect()
    }
}

fn occurrence(tokens: &Tokens, token: &Token, word: u32) -> Occurrence {
    let written = written(tokens, token);
    let is_capitalized =
        written.chars().find(|letter| letter.is_alphabetic()).is_some_and(char::is_uppercase);
    let is_first_word = || {
        !tokens
            .list
            .iter()
            .any(|other| other.end <= token.start && other.form.contains(char::is_alphanumeric))
    };
    let case = match is_capitalized {
        true if is_first_word() => Case::Unknown,
        true => Case::Capitalized,
        false => Case::Lower,
    };
    Occurrence { word, written, case }
}

/// The form of a token with the capitals of the input, which token mapping may have taken from it.
fn written(tokens: &Tokens, token: &Token) -> String {
    let origin = tokens.origin(token.start);
    let mut sources = tokens.initial.iter().filter(|source| source.start == origin);
    let source = sources.find(|source| lower_case(&source.form) == lower_case(&token.form));
    source.map_or(&token.form, |source| &source.form).clone()
}

/// A stem with the capitals that it has in a form, as far as the form shows it.
fn as_written(stem: &str, form: &str) -> String {
    let lower = lower_case(form);
    let skipped = lower.find(stem).map_or(0, |start| lower[..start].chars().count());
    let mut shown = form.chars().skip(skipped);
    let recase = |letter| shown.next().filter(|&seen| lower_letter(seen) == letter).unwrap_or(letter);
    stem.chars().map(recase).collect()
}
