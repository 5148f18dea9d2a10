//! Finds the vertices of a tree's words in the lattice of its sentence.
//!
//! The vertices in a derivation count the tokens of another run, perhaps of another parser, so they are not used.

use std::collections::BTreeMap;

use infimum_guide::Tag;
use infimum_parser::pruning::{Offer, PlacedForm};

/// A word of a tree.
pub(crate) struct Word<'a> {
    pub form: &'a str,
    pub tag: Tag,
}

/// Where a word stands.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub start: u32,
    pub end: u32,
    /// The number of its tag in the offer. The tagger or the lexicon may have changed so that it is not there.
    pub tag: Option<u32>,
}

/// The path through the lattice that spells the words, and has as many of their tags as any such path.
pub(crate) fn align(words: &[Word<'_>], offer: &Offer, tokens: &[PlacedForm<'_>]) -> Option<Vec<Placement>> {
    let tokens: Vec<_> = tokens.iter().map(|&(span, form)| (span, comparable(form))).collect();
    // After each word, by vertex: the tags found on the best way there, and its last step.
    let mut reached: Vec<BTreeMap<u32, (usize, Placement)>> = Vec::new();
    for word in words {
        let form = comparable(word.form);
        let starts: Vec<(u32, usize)> = match reached.last() {
            Some(ends) => ends.iter().map(|(&end, &(found, _))| (end, found)).collect(),
            None => vec![(0, 0)],
        };
        let mut ends = BTreeMap::new();
        for (start, found) in starts {
            let edges = offer
                .edges
                .iter()
                .filter(|&&([first, _], tag)| first == start && *offer.sentence.tag(tag) == word.tag);
            let by_tag: Vec<_> =
                edges.map(|&([_, end], tag)| Placement { start, end, tag: Some(tag) }).collect();
            let spelled = ends_of_spelling(&form, start, &tokens);
            let tag_up_to = |end| by_tag.iter().find(|placement| placement.end == end)?.tag;
            let by_form: Vec<_> =
                spelled.into_iter().map(|end| Placement { start, end, tag: tag_up_to(end) }).collect();
            for placement in if by_form.is_empty() { by_tag } else { by_form } {
                let found = found + usize::from(placement.tag.is_some());
                if ends.get(&placement.end).is_none_or(|&(other, _)| found > other) {
                    ends.insert(placement.end, (found, placement));
                }
            }
        }
        reached.push(ends);
    }
    let mut vertex = offer.sentence.positions() as u32;
    let mut path = Vec::new();
    for ends in reached.iter().rev() {
        let &(_, placement) = ends.get(&vertex)?;
        path.push(placement);
        vertex = placement.start;
    }
    path.reverse();
    Some(path)
}

/// A form without what parsers and profiles differ in: case, blanks and backslashes.
fn comparable(form: &str) -> String {
    form.chars()
        .filter(|&character| character != '\\' && character != ' ')
        .flat_map(char::to_lowercase)
        .collect()
}

/// The vertices up to which tokens from `start` spell the form.
fn ends_of_spelling(form: &str, start: u32, tokens: &[([u32; 2], String)]) -> Vec<u32> {
    let mut ends = Vec::new();
    let mut states = vec![(start, form)];
    let mut next = 0;
    while let Some(&(vertex, rest)) = states.get(next) {
        for ([_, end], token) in tokens.iter().filter(|([first, _], _)| *first == vertex) {
            match rest.strip_prefix(token.as_str()) {
                Some("") => ends.push(*end),
                Some(rest) if !states.contains(&(*end, rest)) => states.push((*end, rest)),
                _ => {}
            }
        }
        next += 1;
    }
    ends
}
