//! Applies lexical rules to entries until nothing more follows.

use std::ops::Range;
use std::sync::Arc;

use infimum_grammar::words::EntryId;
use infimum_grammar::words::signs::Respelling;
use infimum_grammar::{RuleId, Status};
use infimum_machine::code::ones;
use infimum_machine::{Step, TypeId};
use smallvec::SmallVec;

use super::stencils::{SignId, Start};
use super::{Item, ItemId, Word, WordCache};
use crate::parser::Work;

/// The most rules without an affix that may be stacked on one entry.
const MAX_STACKED_RULES: usize = 100;
/// The most items for one word.
const MAX_ITEMS: usize = 100_000;

/// An entry to start from.
pub(super) struct Seed {
    pub entry: EntryId,
    pub stem: Option<TypeId>,
    /// The description of a guess, in place of the entry's.
    pub steps: Option<Arc<[Step]>>,
    /// The spellings of the last word that are the entry's.
    pub places: Places,
    /// For an entry of several words, the spelling of the first word that is the entry's.
    pub first_stem: u32,
}

impl Seed {
    /// An entry as the lexicon has it.
    pub fn new(entry: EntryId, places: Places) -> Self {
        Self { entry, stem: None, steps: None, places, first_stem: 0 }
    }
}

/// A point on the way from a stem to the form in the input. For an entry of several words the way leads
/// first through the suffixes of the last word, and then through the prefixes of the first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Place {
    in_first_word: bool,
    spelling: u32,
    /// The number of rules so far on this word.
    rules: u32,
}

pub(super) type Places = SmallVec<[Place; 2]>;

impl Place {
    pub fn start(spelling: usize) -> Self {
        Self { in_first_word: false, spelling: spelling as u32, rules: 0 }
    }
}

/// An item that rules have yet to be tried on.
struct Open {
    item: ItemId,
    sign: SignId,
    places: Places,
    /// The rules without an affix so far.
    stacked: usize,
}

impl WordCache {
    /// Adds the items that follow from the seeds over these words.
    pub(super) fn close(
        &mut self,
        work: &mut Work<'_>,
        words: &[u32],
        seeds: Vec<Seed>,
    ) -> Result<Range<usize>, Status> {
        let first = self.items.len();
        let closed = seeds.into_iter().try_for_each(|seed| self.close_seed(work, words, seed, first));
        if closed.is_err() {
            self.items.truncate(first);
        }
        closed.map(|()| first..self.items.len())
    }

    fn close_seed(
        &mut self,
        work: &mut Work<'_>,
        words: &[u32],
        seed: Seed,
        first_item: usize,
    ) -> Result<(), Status> {
        let grammar = work.grammar;
        let Seed { entry, stem, steps, mut places, first_stem } = seed;
        let tokens = words.iter().filter_map(|&word| self.words[word as usize].token);
        let tokens = tokens.map(|id| self.tokens.get(id).into()).collect();
        let respelling = Respelling { words: words.len(), given: self.words[words[0] as usize].given };
        let Some(sign) = self.stencils.start(work, Start { entry, stem, steps, tokens, respelling })? else {
            return Ok(());
        };
        turn_to_first_word(&mut places, words, first_stem);
        let item = self.add_item(work, (entry, stem), None, sign, is_whole_word(&places, words))?;
        let mut open = vec![Open { item, sign, places, stacked: 0 }];
        while let Some(daughter) = open.pop() {
            let mut rules = SmallVec::<[u64; 2]>::from_slice(&grammar.words.unspelled_rules);
            for arc in daughter
                .places
                .iter()
                .flat_map(|&place| &self.word_of(words, place).spellings[place.spelling as usize].arcs)
            {
                rules[arc.0.index() / 64] |= 1 << (arc.0.index() % 64);
            }
            rules
                .iter_mut()
                .zip(self.stencils.rules(daughter.sign))
                .for_each(|(rules, fitting)| *rules &= fitting);
            for rule in ones(&rules).map(RuleId::new) {
                let Some((places, stacked)) = self.advance(work, &daughter, rule, words, first_stem) else {
                    continue;
                };
                let wanted = grammar.structures.get(grammar.rule(rule).structure).root().child(1);
                if wanted.is_some_and(|wanted| {
                    grammar.hierarchy.glb(wanted.ty(), self.item(daughter.item).ty).is_none()
                }) {
                    continue;
                }
                work.budget.step("applying lexical rules", || self.stencils.sign_bytes())?;
                let Some(sign) = self.stencils.derive(work, rule, daughter.sign)? else { continue };
                if stacked > MAX_STACKED_RULES || self.items.len() - first_item > MAX_ITEMS {
                    let (name, entry) = (&grammar.rule(rule).name, grammar.words.lexicon.name(entry));
                    return Err(Status::runaway(format!(
                        "runaway: the lexical rule `{name}` keeps applying to `{entry}`"
                    )));
                }
                let derived = Some((rule, daughter.item));
                let item =
                    self.add_item(work, (entry, stem), derived, sign, is_whole_word(&places, words))?;
                open.push(Open { item, sign, places, stacked });
            }
        }
        Ok(())
    }

    fn word_of(&self, words: &[u32], place: Place) -> &Word {
        &self.words[words[if place.in_first_word { 0 } else { words.len() - 1 }] as usize]
    }

    /// Where the rule leads from the daughter's places, if anywhere, and how many rules are then stacked.
    fn advance(
        &self,
        work: &Work<'_>,
        daughter: &Open,
        rule: RuleId,
        words: &[u32],
        first_stem: u32,
    ) -> Option<(Places, usize)> {
        let morphology = &work.grammar.words.morphology;
        let Some(affix) = morphology.affix(rule) else {
            return Some((daughter.places.clone(), daughter.stacked + 1));
        };
        let repeated =
            || self.chain(daughter.item).any(|item| item.derived.is_some_and(|(earlier, _)| earlier == rule));
        let mut places = Places::new();
        for place in
            daughter.places.iter().filter(|place| words.len() == 1 || place.in_first_word == affix.prefix)
        {
            let word = self.word_of(words, *place);
            for &(_, spelling) in
                word.spellings[place.spelling as usize].arcs.iter().filter(|arc| arc.0 == rule)
            {
                let next = Place { spelling, rules: place.rules + 1, ..*place };
                let length = next.rules as usize + word.spellings[spelling as usize].distance;
                let idle_again = spelling == place.spelling && repeated();
                if (word.given || length < morphology.chain_limit) && !idle_again && !places.contains(&next) {
                    places.push(next);
                }
            }
        }
        turn_to_first_word(&mut places, words, first_stem);
        (!places.is_empty()).then_some((places, daughter.stacked))
    }

    fn add_item(
        &mut self,
        work: &mut Work<'_>,
        (entry, stem): (EntryId, Option<TypeId>),
        derived: Option<(RuleId, ItemId)>,
        sign: SignId,
        is_finished: bool,
    ) -> Result<ItemId, Status> {
        let is_judged = if work.grammar.words.dependencies_first { derived.is_none() } else { is_finished };
        let item = Item {
            entry,
            stem,
            derived,
            rules: derived.map_or(0, |(_, below)| self.item(below).rules + 1),
            ty: self.stencils.ty(sign),
            finished: is_finished.then(|| self.stencils.finish(work, sign)).transpose()?,
            dependencies: if is_judged {
                self.stencils.dependencies(work.grammar, sign)
            } else {
                SmallVec::new()
            },
        };
        self.other_bytes += item.bytes();
        self.items.push(item);
        Ok(ItemId::new(self.items.len() - 1))
    }
}

/// Whether all affixes are accounted for.
fn is_whole_word(places: &[Place], words: &[u32]) -> bool {
    places.iter().any(|place| place.spelling == 0 && (words.len() == 1 || place.in_first_word))
}

/// Once the last of several words has all its suffixes, the way goes on at the stem of the first.
fn turn_to_first_word(places: &mut Places, words: &[u32], first_stem: u32) {
    if words.len() > 1 && places.iter().any(|place| !place.in_first_word && place.spelling == 0) {
        places.push(Place { in_first_word: true, spelling: first_stem, rules: 0 });
    }
}
