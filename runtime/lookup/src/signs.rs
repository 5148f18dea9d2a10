//! The structures of entries and of the results of lexical rules, without any tokens.

use infimum_grammar::words::{Affix, EntryId, Morphology, lower_case};
use infimum_grammar::{Grammar, RuleId};
use infimum_machine::code::{Engine, Probe, ones};
use infimum_machine::{Address, Heap, Step, Structure, TypeId, Unifier};
use smallvec::SmallVec;

use crate::LookupError;

/// The words of a sign, as strings.
pub(crate) type Words = SmallVec<[TypeId; 4]>;

/// The entries that have words, which are all but the generic ones.
pub(crate) fn entries(grammar: &Grammar) -> impl Iterator<Item = EntryId> {
    let lexicon = &grammar.words.lexicon;
    lexicon.entries().filter(|&entry| lexicon.words(entry).len() > 0)
}

/// Fails if the heap ran out in the work on an entry, so that a failure was none of the structures.
pub(crate) fn check_overflow(grammar: &Grammar, heap: &mut Heap, entry: EntryId) -> Result<(), LookupError> {
    match heap.take_overflow() {
        true => Err(LookupError::Overflow(grammar.words.lexicon.name(entry).into())),
        false => Ok(()),
    }
}

/// Builds the structure of a description, and returns its root.
pub(crate) fn describe(unifier: &mut Unifier<'_>, steps: &[Step]) -> Option<Address> {
    let root = unifier.leaf(TypeId::TOP).ok()?;
    unifier.describe(root, steps).ok().map(|()| root)
}

/// The words of an entry's structure.
pub(crate) fn words(grammar: &Grammar, unifier: &mut Unifier<'_>, root: Address) -> Words {
    let list = unifier.at(root, &grammar.words.orthography).ok().flatten();
    let items = list.and_then(|list| grammar.lists.items(unifier, list).ok());
    items.iter().flatten().map(|&item| unifier.type_at(item)).collect()
}

/// The lexical rules that may apply to a sign that the rules in `applied` have made.
pub(crate) fn possible_rules(
    grammar: &Grammar,
    engine: &Engine<'_>,
    sign: Structure<'_>,
    applied: &[RuleId],
) -> Vec<RuleId> {
    let (words, mut probe) = (&grammar.words, Probe::default());
    engine.read(words.read, grammar.signature(), sign, &words.rules, &mut probe);
    let has_affix = |rule: RuleId| words.morphology.affix(rule).is_some();
    let affixes = applied.iter().filter(|&&rule| has_affix(rule)).count();
    let is_allowed = |&rule: &RuleId| affixes + 1 < words.morphology.chain_limit || !has_affix(rule);
    ones(&probe.markers).map(RuleId::new).filter(is_allowed).collect()
}

/// The result of a lexical rule, with these words if it has an affix.
pub(crate) fn derive<'h>(
    grammar: &'h Grammar,
    heap: &'h mut Heap,
    rule: RuleId,
    daughter: Structure<'_>,
    words: &[TypeId],
) -> Option<Structure<'h>> {
    let mother = grammar.derive(heap, rule, daughter, |unifier, _, [mother, _]| {
        let list = unifier.at(mother, &grammar.words.orthography)?;
        list.map_or(Ok(()), |list| grammar.lists.fill(unifier, list, words))
    });
    mother.ok()
}

/// The word that takes the affix.
pub(crate) fn affixed_word<'w>(affix: &Affix, words: &'w mut Words) -> Option<&'w mut TypeId> {
    if affix.prefix { words.first_mut() } else { words.last_mut() }
}

/// The form that an affix makes of a word. Patterns and irregular forms are in lower case, and the form
/// keeps the word's capitals as far as it can.
pub(crate) fn inflect(morphology: &Morphology, affix: &Affix, word: &str) -> Option<String> {
    let lower = lower_case(word);
    let form = morphology.inflect(affix, &lower)?;
    if lower == word {
        return Some(form);
    }
    morphology.inflect(affix, word).filter(|cased| lower_case(cased) == form).or_else(|| {
        let mut letters = form.chars();
        let first = word.starts_with(char::is_uppercase).then(|| letters.next()).flatten();
        Some(first.into_iter().flat_map(char::to_uppercase).chain(letters).collect())
    })
}
