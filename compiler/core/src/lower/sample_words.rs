//! Random words, from the grammar alone. The seed is fixed, so a grammar always compiles to the same image.

use fastrand::Rng;
use infimum_grammar::words::{EntryId, Lexicon, Words};
use infimum_grammar::{Rule, RuleId};
use infimum_machine::code::ones;
use infimum_machine::{Heap, Pool, Restrictor, Signature};
use rustc_hash::FxHashMap;

use super::choice::{Choice, Trial};
use super::screen::Screen;
use super::{Collection, entry_sign};
use crate::bitset;

pub const SEED: u64 = 1991;
const ENTRIES: usize = 300;
/// The most lexical rules that are stacked on one entry.
const LEXICAL_DEPTH: usize = 8;
const LINES: usize = 16;
const WORDS_PER_LINE: usize = 12;

/// Entries drawn roughly as running text has them: short words, and words of small classes, are frequent.
fn entries(lexicon: &Lexicon, random: &mut Rng, count: usize) -> Vec<EntryId> {
    let mut sizes = FxHashMap::<_, f64>::default();
    lexicon.entries().for_each(|entry| *sizes.entry(lexicon.lexical_type(entry)).or_default() += 1.0);
    let mut total = 0.0;
    let ends = lexicon.entries().map(|entry| {
        let letters = lexicon.words(entry).map(|word| word.len() + 1).sum::<usize>();
        total += if letters == 0 {
            0.0
        } else {
            1.0 / sizes[&lexicon.lexical_type(entry)].sqrt() / (letters.max(3) as f64).powi(3)
        };
        total
    });
    let ends: Vec<f64> = ends.collect();
    let draws = (0..count.min(4 * ends.len())).map(|_| random.f64() * total);
    draws
        .map(|draw| ends.partition_point(|&end| end <= draw))
        .filter(|&entry| entry < ends.len())
        .map(EntryId::new)
        .collect()
}

/// Lines of random words, some of them with an affix.
pub fn lines(words: &Words) -> Vec<String> {
    let (mut random, morphology) = (Rng::with_seed(SEED), &words.morphology);
    let entries = entries(&words.lexicon, &mut random, LINES * WORDS_PER_LINE);
    let mut spell = |&entry: &EntryId| {
        let stem = words.lexicon.words(entry).collect::<Vec<_>>().join(" ");
        let affix = random.choice(&morphology.affixes).filter(|_| random.usize(0..3) == 0);
        let form = affix.and_then(|affix| morphology.inflect(affix, &stem));
        form.map_or(format!("{stem} "), |form| format!("{stem} {form} "))
    };
    entries.chunks(WORDS_PER_LINE).map(|line| line.iter().map(&mut spell).collect()).collect()
}

/// The clashes of lexical rules with entries that have random rules on them, whatever their spelling.
pub fn clashes(
    signature: Signature<'_>,
    structures: &Pool,
    rules: &[Rule],
    deleted: &Restrictor,
    words: &Words,
    screen: &mut Screen<'_>,
) -> Choice {
    let (mut random, mut heap, mut signs) = (Rng::with_seed(SEED), Heap::default(), Collection::default());
    // The spelling of a word rules out most affixing rules.
    let weight = |rule| if words.morphology.affix(RuleId::new(rule)).is_some() { 0.1 } else { 1.0 };
    let mut choice = Choice { weights: (0..rules.len()).map(weight).collect(), ..Choice::default() };
    for entry in entries(&words.lexicon, &mut random, ENTRIES) {
        signs.clear();
        let mut next = entry_sign(heap.start(signature), &words.lexicon, entry).map(|sign| signs.add(sign));
        for depth in 0..LEXICAL_DEPTH {
            let Some(sign) = next.take().map(|sign| signs.get(sign)) else { break };
            let mut open = words.rules.clone();
            let losses = screen.losses_of(sign.root(), &open);
            choice.trials.push(Trial { open: open.clone(), losses: losses.clone() });
            losses.iter().for_each(|&(_, loss)| bitset::subtract(&mut open, screen.lost(loss)));
            let mut fitting: Vec<usize> =
                ones(&open).filter(|_| depth == 0 || random.usize(0..3) == 0).collect();
            random.shuffle(&mut fitting);
            let mother = fitting.iter().find_map(|&rule| {
                let mut unifier = heap.start(signature);
                let daughter = unifier.load(sign).ok()?;
                rules[rule].apply(structures, &mut unifier, &[daughter]).ok().map(|(mother, _)| mother)
            });
            next = mother.map(|mother| signs.add(heap.resume(signature).copy_restricted(mother, deleted)));
        }
    }
    choice
}
