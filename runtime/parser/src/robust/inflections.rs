//! Words read as other inflections of their stems.
//!
//! Some faults are no clash of two values: in "was wrote" the passive rule has not applied at all. The clash is
//! in the spelling, between the word and what the rule would have made of its stem.

use infimum_grammar::Status;
use infimum_grammar::words::{Affix, EntryId, Words, lower_case};
use rustc_hash::FxHashSet;

use super::Respelling;
use crate::parser::Work;
use crate::tokens::{Token, Tokens};
use crate::words::{Gaps, LexicalEdge, WordCache};

/// A form that a token may be meant as.
struct Variant {
    token: u32,
    form: String,
    /// The entries that it may be of. `None` stands for all that have a stem.
    entries: Vec<Option<EntryId>>,
}

/// Adds the lexical edges that one-word entries would have with another last affix, or with one more or less, and
/// those of the other forms in a word's paradigm.
pub(crate) fn other_inflections(
    work: &mut Work<'_>,
    tokens: &mut Tokens,
    words: &mut WordCache,
    paradigms: &[Vec<String>],
    edges: &mut Vec<LexicalEdge>,
) -> Result<Respelling, Status> {
    let (lexicon, variants) =
        (&work.grammar.words.lexicon, variants(&work.grammar.words, tokens, words, paradigms, edges));
    let real = tokens.list.len();
    for Variant { token, form, .. } in &variants {
        tokens.list.push(Token { form: form.clone(), rules: None, ..tokens.list[*token as usize] });
    }
    let found = words.analyse(work, tokens, Gaps::Allowed);
    tokens.list.truncate(real);
    let mut respelling = Respelling { first_edge: edges.len(), forms: Vec::new() };
    for mut edge in found? {
        let ([token], entry) = (&mut edge.tokens[..], words.item(edge.item).entry) else { continue };
        if let Some(variant) = (*token as usize).checked_sub(real).map(|at| &variants[at])
            && (variant.entries.contains(&Some(entry))
                || variant.entries.contains(&None) && lexicon.words(entry).len() > 0)
        {
            *token = variant.token;
            respelling.forms.push(variant.form.clone());
            edges.push(edge);
        }
    }
    Ok(respelling)
}

/// Affixes that are not letters, as some grammars have for punctuation, stay as they are.
fn variants(
    Words { lexicon, morphology, .. }: &Words,
    tokens: &Tokens,
    words: &WordCache,
    paradigms: &[Vec<String>],
    edges: &[LexicalEdge],
) -> Vec<Variant> {
    let (mut analyses, mut variants) = (FxHashSet::default(), Vec::<Variant>::new());
    let attach = |stem: &str, affixes: &[&Affix]| {
        affixes.iter().try_fold(stem.to_owned(), |form, affix| morphology.inflect(affix, &form))
    };
    for edge in edges {
        let entry = words.item(edge.item).entry;
        let guessed_stem = words.guess(edge.item).map(|guess| guess.stem.as_str());
        let Some(stem) = guessed_stem.or(lexicon.words(entry).next()) else { continue };
        let &[token] = &edge.tokens[..] else { continue };
        let mut affixes: Vec<&Affix> =
            words.chain(edge.item).filter_map(|item| morphology.affix(item.derived?.0)).collect();
        affixes.reverse();
        let (own, rules) =
            (&tokens.list[token as usize], Vec::from_iter(affixes.iter().map(|affix| affix.rule)));
        if own.rules.is_some() || !analyses.insert((token, entry, rules)) {
            continue;
        }
        let (letters, marks) =
            affixes.split_at(affixes.iter().rposition(|affix| affix.is_letters()).map_or(0, |last| last + 1));
        let (word, base) = (attach(stem, letters), attach(stem, &letters[..letters.len().saturating_sub(1)]));
        let others = morphology.affixes.iter().filter(|affix| affix.is_letters());
        let inflected =
            others.filter_map(|other| morphology.inflect(other, base.as_ref()?)).chain(base.clone());
        let listed = paradigms
            .iter()
            .filter(|forms| forms.iter().any(|form| word.as_deref() == Some(&lower_case(form))));
        let listed = listed.flatten().map(|form| (lower_case(form).into_owned(), None));
        for (form, entry) in inflected.map(|form| (form, Some(entry))).chain(listed) {
            let Some(form) = attach(&form, marks).filter(|form| *form != lower_case(&own.form)) else {
                continue;
            };
            match variants.iter_mut().find(|known| known.token == token && known.form == form) {
                Some(known) => known.entries.push(entry),
                None => variants.push(Variant { token, form, entries: vec![entry] }),
            }
        }
    }
    variants
}
