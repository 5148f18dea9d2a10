//! Tables that give each distinct text a small number.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

/// Interned text, densely numbered from 0 within its table.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub struct Symbol(pub u32);

/// A table of interned texts, which keeps the first spelling of each.
#[derive(Clone)]
pub struct Symbols {
    ignores_case: bool,
    /// All spellings, end to end.
    spellings: String,
    /// Symbol `n` is spelled between `bounds[n]` and `bounds[n + 1]`.
    bounds: Vec<usize>,
    /// Each symbol with its hash, so that growing does not read the spellings.
    table: HashTable<(Symbol, u32)>,
}

impl Symbols {
    /// An empty table in which case matters.
    pub fn exact() -> Self {
        Symbols { ignores_case: false, spellings: String::new(), bounds: vec![0], table: HashTable::new() }
    }

    /// An empty table in which texts that differ only in case are the same symbol.
    pub fn ignoring_case() -> Self {
        Symbols { ignores_case: true, ..Symbols::exact() }
    }

    /// The symbol of `text`, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> Symbol {
        let hash = self.hash(text);
        self.find(text, hash).unwrap_or_else(|| {
            let symbol = Symbol(self.len() as u32);
            self.spellings.push_str(text);
            self.bounds.push(self.spellings.len());
            self.table.insert_unique(widen(hash), (symbol, hash), |&(_, hash)| widen(hash));
            symbol
        })
    }

    /// The symbol of `text`, if it has one.
    pub fn get(&self, text: &str) -> Option<Symbol> {
        self.find(text, self.hash(text))
    }

    /// The first spelling of a symbol.
    pub fn text(&self, symbol: Symbol) -> &str {
        let index = symbol.0 as usize;
        &self.spellings[self.bounds[index]..self.bounds[index + 1]]
    }

    /// The number of symbols.
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Whether there are no symbols.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The spellings, in the order of their symbols.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.bounds.windows(2).map(|bounds| &self.spellings[bounds[0]..bounds[1]])
    }

    fn find(&self, text: &str, hash: u32) -> Option<Symbol> {
        let is_same =
            |known: &str| known == text || self.ignores_case && lower_case(known).eq(lower_case(text));
        let found =
            self.table.find(widen(hash), |&(symbol, known)| known == hash && is_same(self.text(symbol)));
        found.map(|&(symbol, _)| symbol)
    }

    fn hash(&self, text: &str) -> u32 {
        if !self.ignores_case {
            let mut hasher = FxHasher::default();
            hasher.write(text.as_bytes());
            hasher.finish() as u32
        } else if text.is_ascii() {
            hash_ignoring_ascii_case(text.as_bytes())
        } else {
            hash_ignoring_ascii_case(lower_case(text).collect::<String>().as_bytes())
        }
    }
}

fn lower_case(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(char::to_lowercase)
}

/// Hashes a word at a time, with the bit that tells ASCII capitals apart set in every byte.
fn hash_ignoring_ascii_case(bytes: &[u8]) -> u32 {
    const CASE_BITS: u64 = u64::from_ne_bytes([0x20; 8]);
    let mut hasher = FxHasher::default();
    let (words, rest) = bytes.as_chunks();
    for &word in words {
        hasher.write_u64(u64::from_le_bytes(word) | CASE_BITS);
    }
    hasher.write_u64(rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte | 0x20)));
    let hash = hasher.finish();
    (hash ^ hash >> 32) as u32
}

/// The table looks at both ends of a 64-bit hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
