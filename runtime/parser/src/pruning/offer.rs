//! What a guide is told of an input. Stored guides rely on these clues, so a change to one needs a new format version.
//!
//! A *position* is the stretch between two neighbouring vertices of the lattice.

use infimum_grammar::words::{EntryId, lower_case};
use infimum_grammar::{Grammar, RuleId};
use infimum_guide::{Clue, Sentence, Tag};

use crate::tokens::Tokens;
use crate::words::{LexicalEdge, WordCache};

/// The endings of a word that are clues have up to this many letters.
const LONGEST_ENDING: usize = 4;
/// So many parts of speech of a token are clues, the likeliest first.
const PARTS_OF_SPEECH: [&str; 2] = ["part of speech", "second part of speech"];

/// The tokens and lexical edges of an input, as a guide sees them.
pub struct Offer {
    /// The clues and the distinct tags of each position.
    pub sentence: Sentence,
    /// The vertices of each lexical edge, and the number of its tag.
    pub edges: Vec<([u32; 2], u32)>,
}

/// The vertices and the form of a token.
pub type PlacedForm<'a> = ([u32; 2], &'a str);

/// The tag of an entry under these lexical rules, the outermost first: the entry, its type, the rules, and the type
/// with the rules.
pub fn tag(grammar: &Grammar, entry: EntryId, rules: impl Iterator<Item = RuleId>) -> Tag {
    let lexicon = &grammar.words.lexicon;
    let type_name = grammar.hierarchy.text(lexicon.lexical_type(entry));
    let mut chain = Clue::new("rules", "");
    let mut both = Clue::new("type and rules", type_name);
    for name in rules.map(|rule| &grammar.rule(rule).name) {
        chain = chain.and(name);
        both = both.and(name);
    }
    [Clue::new("entry", lexicon.name(entry)), Clue::new("type", type_name), chain, both]
}

impl Offer {
    pub(crate) fn new(grammar: &Grammar, tokens: &Tokens, words: &WordCache, edges: &[LexicalEdge]) -> Self {
        let mut starting: Vec<Vec<usize>> = vec![Vec::new(); tokens.last_vertex as usize];
        for (number, edge) in edges.iter().enumerate() {
            starting[edge.start as usize].push(number);
        }
        let mut offer = Self {
            sentence: Sentence::default(),
            edges: edges.iter().map(|edge| ([edge.start, edge.end], 0)).collect(),
        };
        let mut first_tag = 0;
        for (position, numbers) in (0..).zip(starting) {
            let mut clues = token_clues(tokens, position);
            let mut tags: Vec<Tag> = Vec::new();
            for number in numbers {
                let item = edges[number].item;
                let rules = words.chain(item).filter_map(|item| Some(item.derived?.0));
                let tag @ [_, lexical_type, chain, _] = tag(grammar, words.item(item).entry, rules);
                let place = tags.iter().position(|known| *known == tag).unwrap_or(tags.len());
                if place == tags.len() {
                    tags.push(tag);
                    clues.extend([lexical_type, chain]);
                }
                offer.edges[number].1 = (first_tag + place) as u32;
            }
            clues.sort_unstable();
            clues.dedup();
            offer.sentence.push(&clues, &tags);
            first_tag += tags.len();
        }
        offer
    }
}

/// What the shortest tokens at a position, and the token of the input that they come from, say of it.
fn token_clues(tokens: &Tokens, position: u32) -> Vec<Clue> {
    let mut clues = Vec::new();
    let here = || tokens.list.iter().filter(|token| token.start == position);
    let nearest_end = here().map(|token| token.end).min();
    for token in here().filter(|token| Some(token.end) == nearest_end) {
        let form = lower_case(&token.form);
        clues.push(Clue::new("form", &form));
        for (start, _) in
            form.char_indices().rev().take(LONGEST_ENDING).skip(1).filter(|&(start, _)| start > 0)
        {
            clues.push(Clue::new("ending", &form[start..]));
        }
    }
    let origin = tokens.origin(position);
    if position > 0 && tokens.origin(position - 1) == origin {
        clues.push(Clue::new("place", "inside a token"));
    }
    if let Some(token) = tokens.initial.iter().find(|token| token.start == origin) {
        clues.push(Clue::new("shape", &shape(&token.form)));
        clues.extend(PARTS_OF_SPEECH.iter().zip(&token.tags).map(|(kind, (tag, _))| Clue::new(kind, tag)));
        if tokens.initial.iter().any(|earlier| earlier.end == origin && earlier.to == token.from) {
            clues.push(Clue::new("place", "after no blank"));
        }
    }
    if position == 0 {
        clues.push(Clue::new("place", "first"));
    }
    if position + 1 == tokens.last_vertex {
        clues.push(Clue::new("place", "last"));
    }
    clues
}

/// A form with each run of capitals, of other letters and of digits as one character: `Xx-0` for `Boeing-747`.
fn shape(form: &str) -> String {
    let mut shape = String::new();
    for character in form.chars() {
        let class = match character {
            _ if character.is_uppercase() => 'X',
            _ if character.is_alphabetic() => 'x',
            _ if character.is_numeric() => '0',
            other => other,
        };
        if !shape.ends_with(class) {
            shape.push(class);
        }
    }
    shape
}
