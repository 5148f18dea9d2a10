//! The lexical entries, stored as descriptions and found by their first word.

use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
use infimum_machine::{Names, Step, StructureId, Table, TypeId, id};
use serde::{Deserialize, Serialize};

use super::classes::OpenClasses;

id! {
    /// A lexical entry.
    EntryId
}

/// An entry, with the ranges of its steps and its words.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    name: u32,
    lexical_type: TypeId,
    steps: [u32; 2],
    words: [u32; 2],
    /// The next entry with the same first word, plus one.
    next: u32,
}

/// An entry that is tried on every token.
#[derive(Debug, Serialize, Deserialize)]
pub struct Generic {
    /// The entry.
    pub entry: EntryId,
    /// What it asks of its token.
    pub token: Option<StructureId>,
}

/// All entries.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Lexicon {
    names: Names,
    entries: Table<Entry>,
    steps: Table<Step>,
    /// The words of all entries, in lower case.
    stems: Names,
    words: Table<u32>,
    /// By stem, the first and the last entry that starts with it, plus one.
    chains: Table<[u32; 2]>,
    /// The generic entries.
    pub generics: Vec<Generic>,
    /// Present once a word has had to be guessed.
    #[serde(skip)]
    pub(super) open_classes: OnceLock<OpenClasses>,
}

impl Lexicon {
    /// Adds an entry. One without words is found by no stem.
    pub fn add<'a>(
        &mut self,
        name: &str,
        lexical_type: TypeId,
        steps: &[Step],
        words: impl Iterator<Item = &'a str>,
    ) -> EntryId {
        let id = EntryId::new(self.entries.len());
        let (first_step, first_word) = (self.steps.len() as u32, self.words.len() as u32);
        self.steps.edit(|all| all.extend_from_slice(steps));
        for word in words {
            self.words.push(self.stems.intern(&super::lower_case(word)) as u32);
        }
        self.entries.push(Entry {
            name: self.names.intern(name) as u32,
            lexical_type,
            steps: [first_step, self.steps.len() as u32],
            words: [first_word, self.words.len() as u32],
            next: 0,
        });
        self.chains.edit(|chains| {
            chains.resize(self.stems.len(), [0, 0]);
            if let Some(&stem) = self.words.get(first_word as usize) {
                let [first, last] = &mut chains[stem as usize];
                match std::mem::replace(last, id.0 + 1) {
                    0 => *first = id.0 + 1,
                    previous => self.entries.edit(|entries| entries[previous as usize - 1].next = id.0 + 1),
                }
            }
        });
        id
    }

    /// Makes all the entries that have one first word be found in this order.
    pub fn reorder(&mut self, homonyms: &[EntryId]) {
        let (Some(first), Some(last)) = (homonyms.first(), homonyms.last()) else { return };
        let stem = self.words[self.entries[first.index()].words[0] as usize];
        self.chains.edit(|chains| chains[stem as usize] = [first.0 + 1, last.0 + 1]);
        let following = homonyms[1..].iter().map(|next| next.0 + 1).chain([0]);
        self.entries.edit(|entries| {
            homonyms.iter().zip(following).for_each(|(entry, next)| entries[entry.index()].next = next)
        });
    }

    /// Keeps lookup from finding the entries whose names are `unwanted`.
    pub fn disable(&mut self, unwanted: impl Fn(&str) -> bool) {
        self.open_classes.take();
        let (names, entries) = (&self.names, &mut self.entries);
        let is_wanted = |entry: &Entry| !unwanted(names.text(entry.name as usize));
        self.generics.retain(|generic| is_wanted(&entries[generic.entry.index()]));
        let skip = |entries: &[Entry], mut link: u32| {
            while link > 0 && !is_wanted(&entries[link as usize - 1]) {
                link = entries[link as usize - 1].next;
            }
            link
        };
        self.chains.edit(|chains| chains.iter_mut().for_each(|[first, _]| *first = skip(entries, *first)));
        entries.edit(|entries| {
            for at in 0..entries.len() {
                entries[at].next = skip(entries, entries[at].next);
            }
        });
    }

    /// All entries, in order of definition.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = EntryId> + use<> {
        (0..self.entries.len()).map(EntryId::new)
    }

    /// The entries whose first word is this one, in any case.
    pub fn starting_with(&self, stem: &str) -> impl Iterator<Item = EntryId> + use<'_> {
        let first =
            self.stems.find(&super::lower_case(stem)).and_then(|stem| self.chains[stem][0].checked_sub(1));
        std::iter::successors(first, |&entry| self.entries[entry as usize].next.checked_sub(1)).map(EntryId)
    }

    /// An entry's name.
    pub fn name(&self, entry: EntryId) -> &str {
        self.names.text(self.entries[entry.index()].name as usize)
    }

    /// The type that an entry's definition starts with.
    pub fn lexical_type(&self, entry: EntryId) -> TypeId {
        self.entries[entry.index()].lexical_type
    }

    /// An entry's description.
    pub fn steps(&self, entry: EntryId) -> &[Step] {
        let [start, end] = self.entries[entry.index()].steps;
        &self.steps[start as usize..end as usize]
    }

    /// An entry's words, in lower case; none for a generic entry.
    pub fn words(&self, entry: EntryId) -> impl ExactSizeIterator<Item = &str> {
        let [start, end] = self.entries[entry.index()].words;
        self.words[start as usize..end as usize].iter().map(|&stem| self.stems.text(stem as usize))
    }
}
