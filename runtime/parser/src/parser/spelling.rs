//! Known words that are spelled nearly like an unknown one.

use std::collections::BTreeSet;

use infimum_grammar::words::lower_case;

use super::Parser;

/// The most letters by which an affix is taken to make a stem longer or shorter.
const MAX_AFFIX: usize = 4;
/// The most candidates that are looked up.
const MAX_TRIED: usize = 200;

impl Parser<'_> {
    /// Up to `count` known forms that are one slip away from a word, or failing that two. Before them
    /// comes the irregular form that the word would be the regular one for.
    pub fn near_spellings(&mut self, word: &str, count: usize) -> Vec<String> {
        // In some grammars a token has its punctuation with it.
        let word = lower_case(word.trim_matches(|letter: char| letter.is_ascii_punctuation()));
        let words = &self.work.grammar.words;
        let length = word.chars().count();
        let most = if length <= 4 { 1 } else { 2 };
        let stems =
            words.lexicon.entries().map(|entry| words.lexicon.words(entry)).filter(|own| own.len() == 1);
        let stems: BTreeSet<&str> =
            stems.flatten().filter(|stem| stem.chars().count() <= length + MAX_AFFIX).collect();
        let affixes: Vec<_> = words.morphology.affixes.iter().filter(|affix| affix.is_letters()).collect();
        let mut near = BTreeSet::new();
        for stem in stems {
            let stem_distance = strsim::osa_distance(stem, &word);
            let mut consider = |form: &str, distance| {
                let shared =
                    form.chars().zip(word.chars()).take_while(|(ours, theirs)| ours == theirs).count();
                let letters = word.chars().filter(|&letter| !form.contains(letter)).count();
                if distance <= most && form != word && !word.is_empty() {
                    near.insert((distance, letters, std::cmp::Reverse(shared), form.to_owned()));
                }
            };
            consider(stem, stem_distance);
            for affix in affixes.iter().filter(|_| stem_distance <= most + MAX_AFFIX) {
                let Some(form) = words.morphology.inflect(affix, stem) else { continue };
                let is_meant =
                    words.morphology.inflect_regularly(affix, stem).is_some_and(|regular| regular == word);
                consider(&form, if is_meant { 0 } else { strsim::osa_distance(&form, &word) });
            }
        }
        let (mut found, mut furthest) = (Vec::new(), most);
        for (distance, .., form) in near.into_iter().take(MAX_TRIED) {
            if found.len() < count && distance <= furthest && !found.contains(&form) && self.knows(&form) {
                furthest = distance.max(1);
                found.push(form);
            }
        }
        found
    }

    /// Whether an entry with a stem of its own covers the form.
    fn knows(&mut self, form: &str) -> bool {
        let edges = self.lexical_edges(form);
        let Self { work, tokens, words, .. } = self;
        let lexicon = &work.grammar.words.lexicon;
        edges.iter().any(|edge| {
            (edge.start, edge.end) == (0, tokens.last_vertex)
                && lexicon.words(words.item(edge.item).entry).len() > 0
        })
    }
}
