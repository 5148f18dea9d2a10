//! Random words and phrases, built from the grammar alone, and the clashes met on the way. The seed is
//! fixed, so a grammar always compiles to the same image.

use fastrand::Rng;
use infimum_machine::code::{Engine, Module, ones};
use infimum_machine::{Heap, Node, Pool, Restrictor, Signature, Structure};
use infimum_parser::Rule;
use infimum_parser::chart::Syntax;
use infimum_parser::words::{EntryId, Lexicon, Words};
use rustc_hash::FxHashSet;

use super::choice::{Choice, Trial};
use super::screen::{MAX_DEPTH, PathId, Screen};
use super::{Codes, Collection, SlotPath, entry_sign};
use crate::bitset;

const SEED: u64 = 1991;
const ENTRIES: usize = 500;
/// The most lexical rules that are stacked on one entry.
const LEXICAL_DEPTH: usize = 8;
const PHRASES: usize = 1000;
const PAIRS: usize = 40_000;
/// About how many left sisters an edge has in the chart of an ordinary sentence.
const SISTERS: f64 = 25.0;
/// About how many of the pairs that pass the markers also pass the search.
const SEARCH_PASSES: f64 = 0.15;
/// The most pairs of values that are compared for one pair of sisters.
const MAX_COMPARISONS: usize = 300;

pub struct WordSample {
    pub signs: Collection,
    pub choice: Choice,
}

/// Half are one of each of some lexical types. The others have short words, which are the frequent ones.
fn entries(lexicon: &Lexicon, random: &mut Rng) -> Vec<EntryId> {
    let mut all: Vec<EntryId> = lexicon.entries().collect();
    random.shuffle(&mut all);
    let mut types = FxHashSet::default();
    let mut chosen: Vec<EntryId> =
        all.iter().copied().filter(|&entry| types.insert(lexicon.lexical_type(entry))).collect();
    random.shuffle(&mut chosen);
    chosen.truncate(ENTRIES / 2);
    all.sort_by_cached_key(|&entry| {
        lexicon.words(entry).map(|word| word.chars().count() + 1).sum::<usize>().max(5)
    });
    chosen.extend(all.iter().take(ENTRIES - chosen.len()));
    chosen
}

/// Entries with random lexical rules on them, whatever their spelling.
pub fn words(
    heap: &mut Heap,
    signature: Signature<'_>,
    structures: &Pool,
    rules: &[Rule],
    deleted: &Restrictor,
    words: &Words,
    screen: &mut Screen<'_>,
) -> WordSample {
    let (mut random, mut signs) = (Rng::with_seed(SEED), Collection::default());
    // The spelling of a word rules out most affixing rules.
    let weight =
        |rule| if words.morphology.affix(infimum_parser::RuleId::new(rule)).is_some() { 0.1 } else { 1.0 };
    let mut choice = Choice { weights: (0..rules.len()).map(weight).collect(), ..Choice::default() };
    for entry in entries(&words.lexicon, &mut random) {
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
    WordSample { signs, choice }
}

/// Builds phrases from words as the chart would, but from any two categories.
pub struct Phrases<'a, 's> {
    pub heap: &'a mut Heap,
    pub signature: Signature<'a>,
    pub syntax: &'a Syntax,
    pub module: &'a Module,
    pub screen: &'a mut Screen<'s>,
    pub codes: &'a Codes<'a>,
    /// For each joint, the places of the values that its two daughters share.
    pub shared: &'a [Vec<[SlotPath; 2]>],
}

#[derive(Default)]
struct Found {
    categories: Collection,
    /// The markers of each category.
    markers: Vec<Vec<u64>>,
    fingerprints: FxHashSet<u64>,
    choice: Choice,
}

impl Phrases<'_, '_> {
    pub fn sample(mut self, whole: Signature<'_>, words: &Collection) -> Choice {
        let (syntax, mut random, mut found) = (self.syntax, Rng::with_seed(SEED), Found::default());
        let (mut engine, joint_words) = (Engine::new(self.module, None), syntax.joint_words());
        for sign in words.iter() {
            if let Ok(category) = syntax.category(self.heap.start(whole), sign) {
                found.add(self.screen, category, syntax.places_for_type(whole.hierarchy, sign.root().ty()));
            }
        }
        let (limit, mut pairs, mut unary_done) = (found.markers.len() + PHRASES, 0, 0);
        while pairs < PAIRS.min(found.markers.len().pow(2)) {
            pairs += 1;
            let [left, right] = [(); 2].map(|()| random.usize(0..found.markers.len()));
            let mut joints = found.markers[left][..joint_words].to_vec();
            bitset::intersect(&mut joints, &found.markers[right][joint_words..]);
            let mut applications: Vec<(u32, Vec<usize>)> = Vec::new();
            for number in ones(&joints) {
                let (joint, sisters) =
                    (&syntax.joints[number], [left, right].map(|one| found.categories.get(one)));
                match self.clashes(number, sisters) {
                    Some(paths) => found.choice.clashes.extend((!paths.is_empty()).then_some(paths)),
                    None => applications
                        .extend((joint.before == 1 && joint.last).then(|| (joint.rule, vec![left, right]))),
                }
            }
            // Unary rules keep pace with the pairs, so that they do not fill the sample.
            if unary_done < found.markers.len() && unary_done * PAIRS < pairs * 2 * limit {
                let rules: Vec<usize> = ones(&found.markers[unary_done][2 * joint_words..]).collect();
                applications.extend(random.choice(rules).map(|rule| (syntax.unary[rule], vec![unary_done])));
                unary_done += 1;
            }
            for (rule, daughters) in applications {
                let (rule, daughters) =
                    (&syntax.rules[rule as usize], daughters.iter().map(|&one| found.categories.get(one)));
                // The sample grows evenly over the run.
                if found.markers.len() < limit - PHRASES + PHRASES * (2 * pairs).min(PAIRS) / PAIRS + 10
                    && let Ok(mother) = engine.merge(rule.merge, self.heap.start(self.signature), daughters)
                {
                    found.add(self.screen, mother, rule.feeds.clone());
                }
            }
        }
        found.weigh(syntax, pairs)
    }

    /// The pairs of paths at which codes show that two sisters clash. `None` if no types clash at all.
    fn clashes(&mut self, joint: usize, sisters: [Structure<'_>; 2]) -> Option<Vec<[PathId; 2]>> {
        let Signature { hierarchy, constraints } = self.signature;
        let (mut found, mut any) = (Vec::new(), false);
        for tops in &self.shared[joint] {
            let [Some(left), Some(right)] =
                [0, 1].map(|side| sisters[side].root().at_slots(constraints, &tops[side]))
            else {
                continue;
            };
            // Each pair of values, with the place of the pair above it and the slot that leads from there.
            let mut pairs: Vec<(Node<'_>, Node<'_>, usize, u8)> = vec![(left, right, 0, 0)];
            let mut next = 0;
            while let Some(&(left, right, ..)) = pairs.get(next).filter(|_| next < MAX_COMPARISONS) {
                if left.ty() != right.ty() && hierarchy.glb(left.ty(), right.ty()).is_none() {
                    any = true;
                    let upwards =
                        std::iter::successors(Some(next), |&at| Some(pairs[at].2)).take_while(|&at| at != 0);
                    let below: Vec<u8> = upwards.take(MAX_DEPTH).map(|at| pairs[at].3).collect();
                    let mut path = |top: &SlotPath| {
                        top.iter()
                            .chain(below.iter().rev())
                            .try_fold(0, |path, &slot| self.screen.extend(path, slot))
                    };
                    if self.codes.of(left.ty()) & self.codes.of(right.ty()) == 0 {
                        found.extend(path(&tops[0]).zip(path(&tops[1])).map(<[PathId; 2]>::from));
                    }
                } else if !(left.width() == 0 && hierarchy.subsumes(left.ty(), right.ty())
                    || right.width() == 0 && hierarchy.subsumes(right.ty(), left.ty()))
                {
                    let values =
                        left.opened(constraints).children().zip(right.opened(constraints).children());
                    let differing = (0..=u8::MAX)
                        .zip(values)
                        .filter(|(_, (a, b))| a.ty() != b.ty() || a.width().min(b.width()) > 0);
                    pairs.extend(differing.map(|(slot, (left, right))| (left, right, next, slot)));
                }
                next += 1;
            }
        }
        any.then_some(found)
    }
}

impl Found {
    fn add(&mut self, screen: &mut Screen<'_>, category: Structure<'_>, open: Vec<u64>) {
        let losses = screen.losses_of(category.root(), &open);
        let mut markers = open.clone();
        losses.iter().for_each(|&(_, loss)| bitset::subtract(&mut markers, screen.lost(loss)));
        if self.fingerprints.insert(category.fingerprint()) {
            self.choice.trials.push(Trial { open, losses });
            if !bitset::is_empty(&markers) {
                self.categories.add(category);
                self.markers.push(markers);
            }
        }
    }

    /// A wrong marker at a joint costs a unification for each sister that fits the other side.
    fn weigh(mut self, syntax: &Syntax, pairs: usize) -> Choice {
        let (side, mut counts) = (syntax.joint_words() * 64, vec![0_u32; syntax.marker_words() * 64]);
        self.markers.iter().flat_map(|markers| ones(markers)).for_each(|marker| counts[marker] += 1);
        let share = |marker: usize| f64::from(counts[marker] + 1) / (self.markers.len() + 1) as f64;
        let weight = |marker| {
            if marker < 2 * side {
                share((marker + side) % (2 * side)) * SISTERS * SEARCH_PASSES
            } else {
                1.0
            }
        };
        self.choice.weights = (0..counts.len()).map(weight).collect();
        self.choice.clash_weight = SISTERS / pairs.max(1) as f64;
        self.choice
    }
}
