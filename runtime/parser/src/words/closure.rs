//! Applies lexical rules to entries until nothing more follows.

use std::ops::Range;
use std::sync::Arc;

use infimum_machine::code::{Probe, ones};
use infimum_machine::{StructureId, TypeId};
use smallvec::SmallVec;

use super::signs::{self, Respelling};
use super::{EntryId, Finished, Item, ItemId, WordCache};
use crate::parser::Work;
use crate::profile::{Outcome, Stage};
use crate::{RuleId, Status};

/// The most rules without an affix that may be stacked on one entry.
const MAX_STACKED_RULES: usize = 100;
/// The most items for one word.
const MAX_ITEMS: usize = 100_000;

/// An entry to start from.
pub(super) struct Seed {
    pub entry: EntryId,
    pub stem: Option<TypeId>,
    /// The spellings of the last word that are the entry's.
    pub places: Places,
    /// For an entry of several words, the spelling of the first word that is the entry's.
    pub first_stem: u32,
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
    sign: StructureId,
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
        let Seed { entry, stem, mut places, first_stem } = seed;
        let tokens =
            words.iter().filter_map(|&word| self.words[word as usize].token).map(|id| self.tokens.get(id));
        let Ok(sign) = signs::entry(grammar, &mut work.heap, entry, tokens, stem) else {
            return work.check_overflow(grammar.words.lexicon.name(entry));
        };
        self.signs.clear();
        let (ty, sign) = (sign.root().ty(), self.signs.add(sign));
        turn_to_first_word(&mut places, words, first_stem);
        let base = Item { entry, stem, derived: None, ty, finished: None, dependencies: SmallVec::new() };
        let mut open =
            vec![Open { item: self.add_item(work, base, sign, words, &places)?, sign, places, stacked: 0 }];
        let respelling = Respelling { words: words.len(), given: self.words[words[0] as usize].given };
        let mut probe = Probe::default();
        while let Some(daughter) = open.pop() {
            let structure = self.signs.get(daughter.sign);
            work.engine.read(
                grammar.words.read,
                grammar.signature(),
                structure,
                &grammar.words.rules,
                &mut probe,
            );
            for rule in ones(&probe.markers).map(RuleId::new) {
                let Some((places, stacked)) = self.advance(work, &daughter, rule, words, first_stem) else {
                    continue;
                };
                let wanted = grammar.structures.get(grammar.rule(rule).structure).root().child(1);
                if wanted.is_some_and(|wanted| {
                    grammar.hierarchy.glb(wanted.ty(), self.item(daughter.item).ty).is_none()
                }) {
                    continue;
                }
                let name = &grammar.rule(rule).name;
                work.budget.step("applying lexical rules", || self.signs.bytes())?;
                let (clock, structure) = (work.clock(), self.signs.get(daughter.sign));
                let Ok(sign) =
                    signs::derive(grammar, &mut work.heap, &mut work.strings, rule, structure, respelling)
                else {
                    work.note_rule(Stage::Words, rule, clock, Outcome::Failed, &[signs::DAUGHTER]);
                    work.check_overflow(name)?;
                    continue;
                };
                if stacked > MAX_STACKED_RULES || self.items.len() - first_item > MAX_ITEMS {
                    let entry = grammar.words.lexicon.name(entry);
                    return Err(Status::runaway(format!(
                        "runaway: the lexical rule `{name}` keeps applying to `{entry}`"
                    )));
                }
                let (ty, sign) = (sign.root().ty(), self.signs.add(sign));
                work.note_rule(Stage::Words, rule, clock, Outcome::Edge, &[]);
                let derived = Some((rule, daughter.item));
                let item = Item { entry, stem, derived, ty, finished: None, dependencies: SmallVec::new() };
                open.push(Open {
                    item: self.add_item(work, item, sign, words, &places)?,
                    sign,
                    places,
                    stacked,
                });
            }
        }
        Ok(())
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
            let word = &self.words[words[if place.in_first_word { 0 } else { words.len() - 1 }] as usize];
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
        mut item: Item,
        sign: StructureId,
        words: &[u32],
        places: &[Place],
    ) -> Result<ItemId, Status> {
        let grammar = work.grammar;
        if places.iter().any(|place| place.spelling == 0 && (words.len() == 1 || place.in_first_word)) {
            item.finished = Some(Arc::new(self.finish(work, sign)?));
        }
        if if grammar.words.dependencies_first { item.derived.is_none() } else { item.finished.is_some() } {
            let (root, paths) = (self.signs.get(sign).root(), grammar.words.dependencies.iter().flatten());
            item.dependencies =
                paths.map(|path| root.at(grammar.signature(), path).map(|node| node.ty())).collect();
        }
        self.other_bytes += item.bytes();
        self.items.push(item);
        Ok(ItemId::new(self.items.len() - 1))
    }

    fn finish(&mut self, work: &mut Work<'_>, sign: StructureId) -> Result<Finished, Status> {
        let (grammar, sign) = (work.grammar, self.signs.get(sign));
        let filters = super::filter::fitted_patterns(work, sign)?;
        let (syntax, ty) = (&grammar.syntax, sign.root().ty());
        let category = syntax
            .category(work.heap.start(grammar.signature()), sign)
            .map_err(|_| crate::limits::overflow("a word"))?;
        let origin = self.origins.entry(ty).or_insert_with(|| syntax.places_for_type(&grammar.hierarchy, ty));
        let mut probe = Probe::default();
        work.engine.read(syntax.read, grammar.chart_signature(), category, origin, &mut probe);
        Ok(Finished { category: category.into(), probe, filters })
    }
}

/// Once the last of several words has all its suffixes, the way goes on at the stem of the first.
fn turn_to_first_word(places: &mut Places, words: &[u32], first_stem: u32) {
    if words.len() > 1 && places.iter().any(|place| !place.in_first_word && place.spelling == 0) {
        places.push(Place { in_first_word: true, spelling: first_stem, rules: 0 });
    }
}
