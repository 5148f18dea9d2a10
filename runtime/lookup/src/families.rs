//! The items of an index, in families that share one structure.
//!
//! Most entries say nothing but their type, their words and their predicate. A string that no type and no
//! lexical rule mentions can only be told from another by being different, so it is replaced by a numbered
//! *placeholder*. Entries whose descriptions are then equal form a family: one structure is built for all of
//! them, and each lexical rule is applied to it once. An item is its family and the strings that fill it in.

use std::sync::atomic::AtomicBool;

use infimum_grammar::words::EntryId;
use infimum_grammar::{Grammar, RuleId};
use infimum_machine::code::Engine;
use infimum_machine::{Heap, Pool, Step, StructureId, TypeId};
use rustc_hash::FxHashMap;

use crate::signs::{self, Words};
use crate::strings::Strings;
use crate::{LookupError, Match};

/// The most memory for structures and items.
const MAX_BYTES: usize = 3 << 30;
/// Placeholders have the last ids that a cell can hold. No grammar's strings reach this far.
const FIRST_PLACEHOLDER: usize = TypeId::LIMIT / 8 * 7;

/// The placeholder for the string in this place of an item's list.
pub(crate) fn placeholder(place: usize) -> TypeId {
    TypeId::new(FIRST_PLACEHOLDER + place)
}

/// The place in an item's list of strings, if a value in a family's structure is a placeholder.
#[inline]
pub(crate) fn place_of(value: TypeId) -> Option<usize> {
    (FIRST_PLACEHOLDER..TypeId::LIMIT).contains(&value.index()).then(|| value.index() - FIRST_PLACEHOLDER)
}

pub(crate) struct Family {
    pub sign: StructureId,
    words: Words,
    rules: Vec<RuleId>,
    /// The number of strings that each item has.
    placeholders: usize,
}

/// An entry or one of its forms.
#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub entry: EntryId,
    pub family: u32,
    first_string: u32,
}

#[derive(Default)]
pub(crate) struct Families {
    pub families: Vec<Family>,
    pub signs: Pool,
    /// In the order of the scan.
    pub items: Vec<Item>,
    /// The items' strings, end to end.
    fillers: Vec<TypeId>,
    /// The inflected words.
    pub strings: Strings,
}

impl Families {
    pub fn new(grammar: &Grammar, max_rules: usize, interrupt: &AtomicBool) -> Result<Self, LookupError> {
        let mut builder = Builder {
            grammar,
            heap: Heap::default(),
            engine: Engine::new(&grammar.module, None),
            mentioned: mentioned_strings(grammar),
            by_description: FxHashMap::default(),
            by_rule: FxHashMap::default(),
            possible_rules: FxHashMap::default(),
            all: Self::default(),
        };
        let mut steps = Vec::new();
        for entry in signs::entries(grammar) {
            let first = builder.all.items.len();
            builder.add_entry(entry, &mut steps);
            let mut next = first;
            while let Some(&item) = builder.all.items.get(next) {
                next += 1;
                LookupError::check_interrupt(interrupt)?;
                if builder.all.family(item).rules.len() < max_rules {
                    builder.add_forms(item);
                    LookupError::check_forms(
                        builder.all.items.len() - first,
                        grammar.words.lexicon.name(entry),
                    )?;
                }
                if builder.all.bytes() > MAX_BYTES {
                    return Err(LookupError::TooLarge(MAX_BYTES));
                }
            }
            signs::check_overflow(grammar, &mut builder.heap, entry)?;
        }
        Ok(builder.all)
    }

    #[inline]
    pub fn family(&self, item: Item) -> &Family {
        &self.families[item.family as usize]
    }

    /// The strings that the placeholders stand for.
    pub fn fillers(&self, item: Item) -> &[TypeId] {
        &self.fillers[item.first_string as usize..][..self.family(item).placeholders]
    }

    /// What a value in its family's structure is for an item.
    #[inline]
    pub fn fill(&self, item: Item, value: TypeId) -> TypeId {
        place_of(value).map_or(value, |place| self.fillers[item.first_string as usize + place])
    }

    pub fn to_match(&self, grammar: &Grammar, item: Item) -> Match {
        let Family { words, rules, .. } = self.family(item);
        let form = self.strings.join(&grammar.hierarchy, words.iter().map(|&word| self.fill(item, word)));
        Match { entry: item.entry, rules: rules.clone(), form }
    }

    fn bytes(&self) -> usize {
        self.signs.bytes() + size_of_val(&self.items[..]) + size_of_val(&self.fillers[..])
    }
}

/// By id, whether a string occurs in the constraint of a type or in a lexical rule.
fn mentioned_strings(grammar: &Grammar) -> Vec<bool> {
    let mut mentioned = vec![false; grammar.hierarchy.first_free_string()];
    let constraints = grammar.hierarchy.types().filter_map(|ty| grammar.constraints.get(ty));
    let lexical_rules = &grammar.rules[..grammar.rules.len() - grammar.syntax.rules.len()];
    let rules = lexical_rules.iter().map(|rule| grammar.structures.get(rule.structure));
    constraints
        .chain(rules)
        .flat_map(|structure| structure.types())
        .for_each(|ty| mentioned[ty.index()] = true);
    mentioned
}

struct Builder<'g> {
    grammar: &'g Grammar,
    heap: Heap,
    engine: Engine<'g>,
    mentioned: Vec<bool>,
    /// The family of each description with placeholders, if it has a structure.
    by_description: FxHashMap<Vec<Step>, Option<u32>>,
    /// The family that a rule makes of another, with these words, if it applies.
    by_rule: FxHashMap<(u32, RuleId, Words), Option<u32>>,
    possible_rules: FxHashMap<u32, Vec<RuleId>>,
    all: Families,
}

impl Builder<'_> {
    /// What stands for a type or a string in the item whose strings are the last, from `first` on.
    fn stand_in(&mut self, first: usize, ty: TypeId) -> TypeId {
        if !self.grammar.hierarchy.is_string(ty) || self.mentioned.get(ty.index()) == Some(&true) {
            return ty;
        }
        let fillers = &mut self.all.fillers;
        placeholder(fillers[first..].iter().position(|&known| known == ty).unwrap_or_else(|| {
            fillers.push(ty);
            fillers.len() - 1 - first
        }))
    }

    /// `steps` is scratch space.
    fn add_entry(&mut self, entry: EntryId, steps: &mut Vec<Step>) {
        let (grammar, first) = (self.grammar, self.all.fillers.len());
        steps.clear();
        for &step in grammar.words.lexicon.steps(entry) {
            steps.push(step.ty().map_or(step, |ty| Step::of_type(self.stand_in(first, ty))));
        }
        let family = self.by_description.get(steps).copied().unwrap_or_else(|| {
            let mut unifier = self.heap.start(grammar.signature());
            let family = signs::describe(&mut unifier, steps).map(|root| {
                let words = signs::words(grammar, &mut unifier, root);
                let (sign, placeholders) =
                    (self.all.signs.add(unifier.copy(root)), self.all.fillers.len() - first);
                self.all.families.push(Family { sign, words, rules: Vec::new(), placeholders });
                self.all.families.len() as u32 - 1
            });
            self.by_description.insert(steps.clone(), family);
            family
        });
        self.add_item(entry, family, first);
    }

    /// Adds what each lexical rule makes of an item.
    fn add_forms(&mut self, item: Item) {
        let (grammar, family) = (self.grammar, self.all.family(item));
        let find =
            || signs::possible_rules(grammar, &self.engine, self.all.signs.get(family.sign), &family.rules);
        for rule in self.possible_rules.entry(item.family).or_insert_with(find).clone() {
            let (first, own) = (self.all.fillers.len(), item.first_string as usize);
            self.all.fillers.extend_from_within(own..own + self.all.family(item).placeholders);
            let family =
                self.respell(item, rule, first).and_then(|words| self.derive(item, rule, words, first));
            self.add_item(item.entry, family, first);
        }
    }

    /// The words of the rule's result, whose strings are the last, from `first` on.
    fn respell(&mut self, item: Item, rule: RuleId, first: usize) -> Option<Words> {
        let (hierarchy, morphology) = (&self.grammar.hierarchy, &self.grammar.words.morphology);
        let mut words = self.all.family(item).words.clone();
        if let Some(affix) = morphology.affix(rule)
            && let Some(word) = signs::affixed_word(affix, &mut words)
        {
            let stem = self.all.strings.text(hierarchy, self.all.fill(item, *word));
            let form = signs::inflect(morphology, affix, stem)?;
            let string = self.all.strings.intern(hierarchy, &form);
            *word = self.stand_in(first, string);
        }
        Some(words)
    }

    fn derive(&mut self, item: Item, rule: RuleId, words: Words, first: usize) -> Option<u32> {
        let all = &mut self.all;
        *self.by_rule.entry((item.family, rule, words)).or_insert_with_key(|(_, _, words)| {
            let Family { sign, rules, .. } = all.family(item);
            let rules = [&rules[..], &[rule]].concat();
            let mother = signs::derive(self.grammar, &mut self.heap, rule, all.signs.get(*sign), words)?;
            let (sign, placeholders) = (all.signs.add(mother), all.fillers.len() - first);
            all.families.push(Family { sign, words: words.clone(), rules, placeholders });
            Some(all.families.len() as u32 - 1)
        })
    }

    /// Adds the item whose strings are the last, from `first` on, or drops them if it has no family.
    fn add_item(&mut self, entry: EntryId, family: Option<u32>, first: usize) {
        match family {
            Some(family) => self.all.items.push(Item { entry, family, first_string: first as u32 }),
            None => self.all.fillers.truncate(first),
        }
    }
}
