//! Analyses of words that the parsers of several threads pass to each other, so that each is made once.
//!
//! A parser numbers the strings of its inputs for itself. An analysis therefore travels with the text of those that
//! it has, and the parser that takes it gives them its own numbers. Categories without any are not copied.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use infimum_grammar::strings::Strings;
use infimum_grammar::{Grammar, RuleId};
use infimum_machine::{OwnedStructure, Structure, TypeId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::stencils::first_free;
use super::{Finished, Item, ItemId, MAX_BYTES, MAX_WORDS, Word, WordCache, WordKey};

/// The analyses of words that some parsers of one grammar have in common. It takes a fixed amount of memory.
pub struct SharedWords<'g> {
    pub(crate) grammar: &'g Grammar,
    shelf: Mutex<Shelf>,
}

/// A form, with the rules that the input has given.
type Label = (String, Option<Vec<RuleId>>);

#[derive(Default)]
struct Shelf {
    parcels: FxHashMap<Label, SmallVec<[Arc<Parcel>; 2]>>,
    words: usize,
    bytes: usize,
}

/// A word as one parser has it.
struct Parcel {
    token: Option<OwnedStructure>,
    word: Word,
    /// Each with whether its category has one of the strings.
    items: Vec<(Item, bool)>,
    strings: Vec<(TypeId, String)>,
}

impl<'g> SharedWords<'g> {
    /// None so far.
    pub fn new(grammar: &'g Grammar) -> Self {
        Self { grammar, shelf: Mutex::default() }
    }

    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl WordCache {
    /// Offers the other parsers the word that has just been analysed.
    pub(super) fn export(&self, shared: &SharedWords<'_>, strings: &Strings<'_>, key: &WordKey, word: &Word) {
        let (first, mut own) = (first_free(shared.grammar), Vec::new());
        let mut note = |structure: Structure<'_>| {
            let has_strings = structure.last_type() >= first;
            if has_strings {
                own.extend(structure.types().filter(|&ty| ty >= first));
            }
            has_strings
        };
        let token = word.token.map(|token| self.tokens.get(token));
        token.into_iter().for_each(|token| _ = note(token));
        let items = self.items[word.items.clone()].iter().map(|item| {
            (item.clone(), item.finished.as_ref().is_some_and(|finished| note(finished.category.get())))
        });
        let items: Vec<_> = items.collect();
        let types = items.iter().flat_map(|(item, _)| item.dependencies.iter().chain([&item.stem]).flatten());
        own.extend(types.filter(|&&ty| ty >= first));
        own.sort_unstable();
        own.dedup();
        let bytes =
            word.bytes() + items.iter().map(|(item, _)| size_of_val(item) + item.bytes()).sum::<usize>();
        let strings = own.into_iter().map(|ty| (ty, strings.text(ty).to_owned())).collect();
        let parcel = Arc::new(Parcel { token: token.map(Into::into), word: word.clone(), items, strings });
        let (label, mut shelf) = ((key.form.clone(), key.rules.clone()), shared.shelf());
        let full = (shelf.bytes > MAX_BYTES || shelf.words > MAX_WORDS).then(|| std::mem::take(&mut *shelf));
        (shelf.words, shelf.bytes) = (shelf.words + 1, shelf.bytes + bytes);
        shelf.parcels.entry(label).or_default().push(parcel);
        // The others need not wait while it is freed.
        drop(shelf);
        drop(full);
    }

    /// Adds the items of a word that another parser has analysed, if one has, and returns the word without its token.
    pub(super) fn import(
        &mut self,
        shared: &SharedWords<'_>,
        strings: &mut Strings<'_>,
        key: &WordKey,
        token: Option<Structure<'_>>,
    ) -> Option<Word> {
        let label = (key.form.clone(), key.rules.clone());
        let parcels = shared.shelf().parcels.get(&label)?.clone();
        let parcel = parcels.iter().find(|parcel| {
            let theirs = parcel.token.as_ref().map(|token| {
                token.get().renamed(first_free(shared.grammar), |ty| parcel.translate(strings, ty))
            });
            theirs.as_ref().map(OwnedStructure::get) == token
        })?;
        let (first, their_first) = (self.items.len(), parcel.word.items.start);
        for (item, has_strings) in &parcel.items {
            let mut item = item.clone();
            item.derived =
                item.derived.map(|(rule, below)| (rule, ItemId::new(below.index() - their_first + first)));
            for ty in item.dependencies.iter_mut().chain([&mut item.stem]).flatten() {
                *ty = parcel.translate(strings, *ty);
            }
            if let Some(finished) = item.finished.as_mut().filter(|_| *has_strings) {
                let category = finished
                    .category
                    .get()
                    .renamed(first_free(shared.grammar), |ty| parcel.translate(strings, ty));
                *finished = Arc::new(Finished {
                    category,
                    probe: finished.probe.clone(),
                    filters: finished.filters.clone(),
                });
            }
            self.other_bytes += item.bytes();
            self.items.push(item);
        }
        Some(Word { token: None, items: first..self.items.len(), ..parcel.word.clone() })
    }
}

impl Parcel {
    /// One of its types, as the parser with these strings has it.
    fn translate(&self, strings: &mut Strings<'_>, ty: TypeId) -> TypeId {
        match self.strings.binary_search_by_key(&ty, |string| string.0) {
            Ok(at) => strings.intern(&self.strings[at].1),
            Err(_) => ty,
        }
    }
}
