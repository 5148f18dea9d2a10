//! Building the whole feature structures of entries and of lexical rules' results.

use infimum_machine::{Address, Failed, Heap, Step, Structure, TypeId, Unifier};
use smallvec::SmallVec;

use super::Affix;
use crate::strings::Strings;
use crate::{Grammar, RuleId};

/// The entry of this description with its tokens, and for a generic entry the stem that it takes on.
pub fn entry<'h, 's>(
    grammar: &'h Grammar,
    heap: &'h mut Heap,
    steps: &[Step],
    tokens: impl Iterator<Item = Structure<'s>>,
    stem: Option<TypeId>,
) -> Result<Structure<'h>, Failed> {
    let mut unifier = heap.start(grammar.signature());
    let root = unifier.leaf(TypeId::TOP)?;
    unifier.describe(root, steps).map_err(|_| Failed)?;
    if let Some(layout) = &grammar.tokenizer.layout {
        let tokens =
            tokens.map(|token| unifier.load(token)).collect::<Result<SmallVec<[Address; 4]>, _>>()?;
        if let Some(mut list) = find(&mut unifier, root, layout.entry_tokens.as_deref())? {
            for &token in &tokens {
                let (item, rest) = grammar.lists.split(&mut unifier, list)?;
                unifier.unify(token, item)?;
                list = rest;
            }
            unifier.constrain(list, grammar.lists.null)?;
        }
        if let (Some(place), Some(&last)) =
            (find(&mut unifier, root, layout.entry_last_token.as_deref())?, tokens.last())
        {
            unifier.unify(last, place)?;
        }
    }
    if let Some(stem) = stem
        && let Some(list) = unifier.at(root, &grammar.words.orthography)?
        && let Some(word) = unifier.get(list, grammar.lists.first)?
    {
        unifier.overwrite(word, stem);
    }
    Ok(unifier.copy(root))
}

/// The value at a path, if the grammar has one. An entry that lacks it takes no tokens.
fn find(
    unifier: &mut Unifier<'_>,
    root: Address,
    path: Option<&[infimum_machine::FeatureId]>,
) -> Result<Option<Address>, Failed> {
    path.map(|path| unifier.at(root, path)?.ok_or(Failed)).transpose()
}

/// How the words of a sign are spelled anew when an affixing rule applies.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Respelling {
    /// The number of words of the entry.
    pub words: usize,
    /// Whether the input gave the rules, so that the words stay as they are.
    pub given: bool,
}

/// If an affix has been put on a stem: the stem, and the form unless it has none.
pub type Spelled = Option<(TypeId, Option<TypeId>)>;

/// Where [`Grammar::derive`] puts the daughter.
pub const DAUGHTER: Address = Address::FIRST;

/// The result of a lexical rule, spelled by its affix.
pub fn derive<'h>(
    grammar: &'h Grammar,
    heap: &'h mut Heap,
    strings: &mut Strings<'_>,
    rule: RuleId,
    daughter: Structure<'_>,
    respelling: Respelling,
    spelled: &mut Spelled,
) -> Result<Structure<'h>, Failed> {
    grammar.derive(heap, rule, daughter, |unifier, affix, signs| {
        respell(grammar, unifier, strings, affix, signs, respelling, spelled)
    })
}

impl Grammar {
    /// The result of a lexical rule. If the rule has an affix, `spell` gets the mother and the daughter, and
    /// gives the mother her words.
    pub fn derive<'h>(
        &'h self,
        heap: &'h mut Heap,
        rule: RuleId,
        daughter: Structure<'_>,
        spell: impl FnOnce(&mut Unifier<'_>, &Affix, [Address; 2]) -> Result<(), Failed>,
    ) -> Result<Structure<'h>, Failed> {
        let mut unifier = heap.start(self.signature());
        let daughter = unifier.load(daughter)?;
        let (mother, all) = self.rule(rule).apply(&self.structures, &mut unifier, &[daughter])?;
        if let Some(affix) = self.words.morphology.affix(rule) {
            spell(&mut unifier, affix, [mother, daughter])?;
        }
        unifier.check_cycles(all)?;
        Ok(unifier.copy_restricted(mother, &self.deleted))
    }
}

/// Gives the mother the daughter's words, with the affix on the first or the last. A daughter that does not
/// spell out its words leaves the mother's open.
fn respell(
    grammar: &Grammar,
    unifier: &mut Unifier<'_>,
    strings: &mut Strings<'_>,
    affix: &Affix,
    [mother, daughter]: [Address; 2],
    respelling: Respelling,
    spelled: &mut Spelled,
) -> Result<(), Failed> {
    let path = &grammar.words.orthography;
    let (Some(mut old), Some(new)) = (unifier.at(daughter, path)?, unifier.at(mother, path)?) else {
        return Ok(());
    };
    let mut words = SmallVec::<[TypeId; 4]>::new();
    for _ in 0..respelling.words {
        let (Some(word), Some(rest)) =
            (unifier.get(old, grammar.lists.first)?, unifier.get(old, grammar.lists.rest)?)
        else {
            return Ok(());
        };
        words.push(unifier.type_at(word));
        old = rest;
    }
    let word = &mut words[if affix.prefix { 0 } else { respelling.words - 1 }];
    if grammar.hierarchy.is_string(*word) && !respelling.given {
        *word = spelled.insert((*word, inflect(grammar, strings, affix, *word))).1.ok_or(Failed)?;
    }
    grammar.lists.fill(unifier, new, &words)
}

/// The form that an affix makes of a stem, both being strings.
pub fn inflect(grammar: &Grammar, strings: &mut Strings<'_>, affix: &Affix, stem: TypeId) -> Option<TypeId> {
    let form = grammar.words.morphology.inflect(affix, strings.text(stem))?;
    Some(strings.intern(&form))
}
