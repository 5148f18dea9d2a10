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

    #[inline]
    fn find(&self, text: &str, hash: u32) -> Option<Symbol> {
        let is_same = |symbol: Symbol| {
            let index = symbol.0 as usize;
            self.spellings.as_bytes()[self.bounds[index]..self.bounds[index + 1]] == *text.as_bytes()
                || self.ignores_case && differ_only_in_case(self.text(symbol), text)
        };
        self.table
            .find(widen(hash), |&(symbol, known)| known == hash && is_same(symbol))
            .map(|&(symbol, _)| symbol)
    }

    #[inline]
    fn hash(&self, text: &str) -> u32 {
        if !self.ignores_case {
            return hash_words(text.as_bytes(), 0).0;
        }
        match hash_words(text.as_bytes(), CASE_BITS) {
            (hash, seen) if seen & NON_ASCII_BITS == 0 => hash,
            _ => hash_in_lower_case(text),
        }
    }
}

/// The bit that tells an ASCII capital from its small letter, in every byte.
const CASE_BITS: u64 = u64::from_ne_bytes([0x20; 8]);
const NON_ASCII_BITS: u64 = u64::from_ne_bytes([0x80; 8]);

/// Hashes a word at a time, as if the `ignored` bits were set. Also gives the union of the words.
#[inline]
fn hash_words(bytes: &[u8], ignored: u64) -> (u32, u64) {
    let last = match (bytes.last_chunk(), bytes.first_chunk().zip(bytes.last_chunk())) {
        (Some(&word), _) => u64::from_le_bytes(word),
        (_, Some((&low, &high))) => {
            u64::from(u32::from_le_bytes(high)) << 32 | u64::from(u32::from_le_bytes(low))
        }
        _ => bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    let mut hasher = FxHasher::with_seed(bytes.len());
    let mut seen = 0;
    for word in bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).chain([last]) {
        // A product spreads bits only upwards, so the upper half is folded in as well.
        hasher.write_u64((word | ignored) ^ (word | ignored) >> 32);
        seen |= word;
    }
    let hash = hasher.finish();
    ((hash ^ hash >> 32) as u32, seen)
}

#[cold]
fn hash_in_lower_case(text: &str) -> u32 {
    hash_words(lower_case(text).collect::<String>().as_bytes(), CASE_BITS).0
}

#[cold]
fn differ_only_in_case(one: &str, other: &str) -> bool {
    one.eq_ignore_ascii_case(other) || lower_case(one).eq(lower_case(other))
}

fn lower_case(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(char::to_lowercase)
}

/// The table looks at both ends of a 64-bit hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
