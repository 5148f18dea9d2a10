//! From tokens to the lexical edges that go into the chart.
//!
//! What a word can be does not depend on its sentence, so morphology, lookup and lexical rules run once for
//! each distinct token, and the results are kept as `Item`s: how each was derived, and its restricted
//! structure. Whole structures are built again, from the real tokens, for the few items that unpacking
//! asks for. Chart dependencies and lexical filtering do depend on the sentence, and run for each.

mod closure;
mod filter;
mod guessing;
mod multiword;
mod shared;
mod stencils;

pub(crate) use guessing::Breadth;
pub use shared::SharedWords;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use infimum_grammar::words::{EntryId, Generic, Morphology, Spelling, lower_case};
use infimum_grammar::{RuleId, Status};
use infimum_machine::code::Probe;
use infimum_machine::{OwnedStructure, Pool, StructureId, TypeId, id};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::lattice::Lattice;
use crate::parser::Work;
use crate::tokens::{Token, Tokens};
use closure::{Place, Seed};
use guessing::Guesses;
use stencils::Stencils;

/// The analyses of words are forgotten when they pass this size or this number. A corpus never runs out of new
/// names, so these set the memory of a long run.
const MAX_BYTES: usize = 24 << 20;
const MAX_WORDS: usize = 6000;

id! {
    /// An item in the cache.
    ItemId
}

/// An entry, or a lexical rule applied to an item.
#[derive(Clone)]
pub(crate) struct Item {
    /// For a [guess](WordCache::guess), the entry that it is modelled on.
    pub entry: EntryId,
    /// The stem that a generic entry has taken on.
    pub stem: Option<TypeId>,
    pub derived: Option<(RuleId, ItemId)>,
    /// The number of lexical rules in it.
    rules: u32,
    pub ty: TypeId,
    /// Present once all affixes of the word are accounted for.
    pub finished: Option<Arc<Finished>>,
    /// Empty where they are of no use.
    dependencies: Dependencies,
}

/// For each chart dependency, the types at its two paths.
type Dependencies = SmallVec<[Option<TypeId>; 8]>;

impl Item {
    /// The memory beyond its own size.
    fn bytes(&self) -> usize {
        self.finished.as_deref().map_or(0, Finished::bytes)
    }
}

/// What the later stages need to know of a finished item.
pub(crate) struct Finished {
    /// The restricted structure.
    pub category: OwnedStructure,
    pub probe: Probe,
    /// The patterns of lexical filtering that it fits.
    filters: SmallVec<[u64; 2]>,
}

impl Finished {
    fn bytes(&self) -> usize {
        let Probe { codes, markers } = &self.probe;
        size_of_val(self) + self.category.get().bytes() + size_of_val(&codes[..]) + size_of_val(&markers[..])
    }
}

/// An item over some tokens of the input.
#[derive(Clone)]
pub(crate) struct LexicalEdge {
    pub start: u32,
    pub end: u32,
    pub item: ItemId,
    pub tokens: SmallVec<[u32; 4]>,
}

impl LexicalEdge {
    /// What its tokens score as hypotheses.
    pub fn score(&self, tokens: &Tokens) -> f64 {
        self.tokens.iter().fold(0.0, |sum, &token| sum + f64::from(tokens.list[token as usize].score))
    }
}

/// Whether the edges must cover the input.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gaps {
    Refused,
    Allowed,
}

/// All that is known of one distinct token.
#[derive(Clone)]
struct Word {
    /// The token's structure without what is incidental.
    token: Option<StructureId>,
    /// Whether the input gave the rules.
    given: bool,
    spellings: Vec<Spelling>,
    items: Range<usize>,
    /// The longer entries that may start here, each with the spelling of its first word.
    longer: Vec<(EntryId, u32)>,
}

impl Word {
    /// The places of the spellings that an entry may have as its stem.
    fn stems(&self, morphology: &Morphology) -> Range<usize> {
        match self.given {
            true => self.spellings.len() - 1..self.spellings.len(),
            false => 0..self.spellings.partition_point(|stem| stem.distance < morphology.chain_limit),
        }
    }

    /// The memory without its items.
    fn bytes(&self) -> usize {
        256 + size_of_val(self.spellings.as_slice())
            + (16 + self.spellings[0].text.len()) * self.spellings.len()
    }
}

#[derive(PartialEq, Eq, Hash)]
struct WordKey {
    form: String,
    rules: Option<Vec<RuleId>>,
    /// Of the token's structure.
    fingerprint: u64,
}

/// An entry of several words, the spelling of its first, and the words of the input.
type PhraseKey = (EntryId, u32, SmallVec<[u32; 4]>);

/// The analyses of the words met so far.
#[derive(Default)]
pub(crate) struct WordCache {
    keys: FxHashMap<WordKey, SmallVec<[u32; 2]>>,
    words: Vec<Word>,
    /// The items of each multiword entry over a sequence of words.
    phrases: FxHashMap<PhraseKey, Range<usize>>,
    items: Vec<Item>,
    tokens: Pool,
    stencils: Stencils,
    lattice: Lattice,
    other_bytes: usize,
    guesses: Guesses,
    /// Present while unknown words are to be guessed.
    pub breadth: Option<Breadth>,
    /// The words that have last been guessed.
    pub guessed: Vec<String>,
}

impl WordCache {
    pub fn item(&self, id: ItemId) -> &Item {
        &self.items[id.index()]
    }

    /// The name that derivations give the entry of an item.
    pub fn entry_name<'g>(&self, work: &Work<'g>, id: ItemId) -> Cow<'g, str> {
        let name = work.grammar.words.lexicon.name(self.item(id).entry);
        match self.guess(id) {
            Some(_) => format!("{}{name}", guessing::NAME_PREFIX).into(),
            None => name.into(),
        }
    }

    /// Whether it is time to start over.
    pub fn is_full(&self) -> bool {
        let words = self.tokens.bytes() + size_of_val(self.items.as_slice()) + self.other_bytes;
        words > MAX_BYTES || self.stencils.bytes() > MAX_BYTES || self.words.len() > MAX_WORDS
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.words.clear();
        self.phrases.clear();
        self.items.clear();
        self.tokens.clear();
        self.guesses = Guesses::default();
        self.other_bytes = 0;
        // Stencils hold no string of an input, and are still good.
        if self.stencils.bytes() > MAX_BYTES {
            self.stencils = Stencils::default();
        }
    }

    /// The lexical edges of the input.
    pub fn analyse(
        &mut self,
        work: &mut Work<'_>,
        tokens: &Tokens,
        gaps: Gaps,
    ) -> Result<Vec<LexicalEdge>, Status> {
        self.guessed.clear();
        let words =
            tokens.list.iter().map(|token| self.word(work, tokens, token)).collect::<Result<Vec<_>, _>>()?;
        let mut edges = Vec::new();
        for (at, (token, &word)) in tokens.list.iter().zip(&words).enumerate() {
            let edge = |item| LexicalEdge {
                start: token.start,
                end: token.end,
                item,
                tokens: smallvec::smallvec![at as u32],
            };
            edges.extend(self.words[word as usize].items.clone().map(ItemId::new).map(edge));
            self.find_longer(work, tokens, &words, at, &mut edges)?;
        }
        if let Some(breadth) = self.breadth {
            self.fill_gaps(work, tokens, &words, &mut edges, breadth)?;
        }
        self.filter(work, tokens, &words, edges, gaps)
    }

    /// The number of a token's word, which is analysed if it is new.
    fn word(&mut self, work: &mut Work<'_>, tokens: &Tokens, token: &Token) -> Result<u32, Status> {
        let grammar = work.grammar;
        let mut unifier = work.heap.start(grammar.signature());
        let structure =
            token.structure.zip(grammar.tokenizer.layout.as_ref()).and_then(|(structure, layout)| {
                let root = unifier.load(tokens.structures.get(structure)).ok()?;
                Some(unifier.copy_restricted(root, &layout.incidental))
            });
        let fingerprint = structure.map_or(0, |structure| structure.fingerprint());
        let key =
            WordKey { form: lower_case(&token.form).into_owned(), rules: token.rules.clone(), fingerprint };
        let same = |word: &&u32| self.words[**word as usize].token.map(|id| self.tokens.get(id)) == structure;
        if let Some(&known) = self.keys.get(&key).and_then(|words| words.iter().find(same)) {
            return Ok(known);
        }
        let (number, shared) = (self.words.len() as u32, work.shared_words.clone());
        let known =
            shared.as_ref().and_then(|shared| self.import(shared, &mut work.strings, &key, structure));
        let (token, is_new) = (structure.map(|structure| self.tokens.add(structure)), known.is_none());
        let word = match known {
            Some(word) => Word { token, ..word },
            None => {
                let spellings = match &key.rules {
                    Some(rules) => given_spellings(&key.form, rules),
                    None => grammar.words.morphology.analyse(&mut work.workspace(), &key.form)?,
                };
                Word { token, given: key.rules.is_some(), spellings, items: 0..0, longer: Vec::new() }
            }
        };
        self.other_bytes += word.bytes();
        work.budget.hold(word.bytes());
        self.words.push(word);
        if is_new {
            let seeds = self.look_up(work, number);
            self.words[number as usize].items = self.close(work, &[number], seeds)?;
            shared.inspect(|shared| self.export(shared, &work.strings, &key, &self.words[number as usize]));
        }
        self.keys.entry(key).or_default().push(number);
        Ok(number)
    }

    /// The one-word entries and generic entries for each stem of a word. Longer entries are noted.
    fn look_up(&mut self, work: &mut Work<'_>, number: u32) -> Vec<Seed> {
        let grammar = work.grammar;
        let (lexicon, word) = (&grammar.words.lexicon, &mut self.words[number as usize]);
        let stems = word.stems(&grammar.words.morphology);
        let generics: Vec<&Generic> = (lexicon.generics.iter())
            .filter(|generic| {
                let Some((wanted, token)) = generic.token.zip(word.token) else { return true };
                let mut unifier = work.heap.start(grammar.signature());
                let both = unifier
                    .load(grammar.structures.get(wanted))
                    .ok()
                    .zip(unifier.load(self.tokens.get(token)).ok());
                both.is_some_and(|(wanted, token)| unifier.unify(token, wanted).is_ok())
            })
            .collect();
        let mut seeds = Vec::new();
        for spelling in stems {
            let text = &word.spellings[spelling].text;
            let places: SmallVec<_> = smallvec::smallvec![Place::start(spelling)];
            for entry in lexicon.starting_with(text) {
                match lexicon.words(entry).len() {
                    1 => seeds.push(Seed::new(entry, places.clone())),
                    _ => word.longer.push((entry, spelling as u32)),
                }
            }
            for generic in &generics {
                let stem = grammar.words.generics_take_stem.then(|| work.strings.intern(text));
                seeds.push(Seed { stem, ..Seed::new(generic.entry, places.clone()) });
            }
        }
        seeds
    }
}

/// A chain of spellings, all the same, that only these rules lead along.
fn given_spellings(stem: &str, rules: &[RuleId]) -> Vec<Spelling> {
    let arcs =
        std::iter::once(None).chain(rules.iter().rev().zip(0..).map(|(&rule, later)| Some((rule, later))));
    let spelling = |(distance, arc): (_, Option<_>)| Spelling {
        text: stem.to_owned(),
        distance,
        arcs: arc.into_iter().collect(),
    };
    arcs.enumerate().map(spelling).collect()
}
