//! Guesses the tags of an unknown English word from its spelling. The weights are those of ACE's tagger.

/// Every tag that a guess can give.
pub(super) const TAGS: [&str; 11] =
    ["NN", "JJ", "RB", "VB", "NNP", "NNPS", "VBN", "VBD", "VBG", "NNS", "VBZ"];

/// Weights that every word has.
const ANY_WORD: &[(&str, f64)] = &[("NN", 1.5), ("JJ", 0.75), ("RB", 0.25), ("VB", 0.5)];

/// Weights for a word that has a suffix and is longer than it.
const SUFFIXES: [(&str, &[(&str, f64)]); 4] = [
    ("ly", &[("RB", 3.0)]),
    ("ed", &[("VBN", 2.0), ("VBD", 2.0), ("JJ", 1.5)]),
    ("ing", &[("VBG", 5.0), ("JJ", 2.0)]),
    ("s", &[("NNS", 4.0), ("VBZ", 3.0)]),
];

/// The tags of the word at `index` in its sentence, each with the logarithm of its probability.
pub(super) fn guess(word: &[u8], index: usize) -> impl Iterator<Item = (&'static str, f64)> {
    let is_capitalised = word.first().is_some_and(u8::is_ascii_uppercase);
    // A capital says little at the start of a sentence.
    let as_name: &[(&str, f64)] = match (index, word.ends_with(b"s")) {
        _ if !is_capitalised => &[],
        (0, true) => &[("NNP", 2.0), ("NNPS", 2.0)],
        (0, false) => &[("NNP", 4.0)],
        (_, true) => &[("NNP", 17.0), ("NNPS", 19.0)],
        (_, false) => &[("NNP", 39.0)],
    };
    let suffix =
        SUFFIXES.iter().find(|(suffix, _)| word.len() > suffix.len() && word.ends_with(suffix.as_bytes()));
    let weights = ANY_WORD.iter().chain(as_name).chain(suffix.map_or(&[][..], |(_, weights)| weights));
    let total: f64 = weights.clone().map(|(_, weight)| weight).sum();
    TAGS.into_iter().filter_map(move |tag| {
        let weight: f64 = weights.clone().filter(|(name, _)| *name == tag).map(|(_, weight)| weight).sum();
        (weight > 0.0).then(|| (tag, (weight / total).ln()))
    })
}
