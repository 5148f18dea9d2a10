//! Random phrases, built as the chart would but from any two categories, and the clashes met on the way.

use std::cmp::Reverse;

use fastrand::Rng;
use infimum_grammar::{Grammar, Syntax};
use infimum_machine::code::{Engine, ones};
use infimum_machine::{Heap, Node, Signature, Structure, TypeId};
use infimum_parser::Parser;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::choice::{Choice, Clash, Trial};
use super::codes::Rivals;
use super::paths::{SUPPOSED, supposition};
use super::sample_words::{self, SEED};
use super::screen::{MAX_DEPTH, Screen};
use super::{Collection, LENGTH, Reader, SlotPath};
use crate::bitset;

const WORDS: usize = 500;
const PHRASES: usize = 2000;
const PAIRS: usize = 60_000;
/// A grammar with more rules than this gets more phrases and pairs, by the square of how many times more: the rarer a
/// rule, the rarer still its results as daughters of another. The factor is at most [`MAX_SCALE`].
const USUAL_RULES: usize = 140;
const MAX_SCALE: usize = 4;
/// About how many left sisters an edge has in the chart of an ordinary sentence.
const SISTERS: f64 = 25.0;
/// About how many of the pairs that pass the markers also pass the search.
const SEARCH_PASSES: f64 = 0.15;
/// The most pairs of values that are compared for one pair of sisters.
const MAX_COMPARISONS: usize = 300;
/// At each path, this many of the commonest types are kept apart even if they were not seen to clash.
const COMMON_TYPES: usize = 24;

#[derive(Default)]
pub struct Sample {
    categories: Collection,
    /// The markers of each category.
    markers: Vec<Vec<u64>>,
    fingerprints: FxHashSet<u64>,
    pub choice: Choice,
}

impl Sample {
    /// `shared` has for each joint the places of the values that its two daughters share.
    pub fn new(grammar: &Grammar, screen: &mut Screen<'_>, shared: &[Vec<[SlotPath; 2]>]) -> Self {
        let (syntax, signature) = (&grammar.syntax, grammar.chart_signature());
        let (mut sample, mut random) = (Self::default(), Rng::with_seed(SEED));
        sample.add_words(grammar, screen, &mut random);
        let scale = (syntax.rules.len().pow(2) / USUAL_RULES.pow(2)).clamp(1, MAX_SCALE);
        let (phrases, all_pairs) = (scale * PHRASES, scale * PAIRS);
        let (mut engine, mut heap, joint_words) =
            (Engine::new(&grammar.module, None), Heap::default(), syntax.joint_words());
        let (words, mut pairs, mut unary_done) = (sample.markers.len(), 0, 0);
        let (mut joints, mut applications) = (Vec::new(), Vec::new());
        while pairs < all_pairs.min(sample.markers.len().pow(2)) {
            pairs += 1;
            let [left, right] = [(); 2].map(|()| random.usize(0..sample.markers.len()));
            joints.clear();
            joints.extend_from_slice(&sample.markers[left][..joint_words]);
            bitset::intersect(&mut joints, &sample.markers[right][joint_words..]);
            for number in ones(&joints) {
                let (joint, sisters) =
                    (&syntax.joints[number], [left, right].map(|one| sample.categories.get(one)));
                match clashes(screen, &shared[number], sisters) {
                    Some(clashes) => sample.choice.clashes.push(clashes),
                    None => applications
                        .extend((joint.before == 1 && joint.last).then(|| (joint.rule, vec![left, right]))),
                }
            }
            // The sample grows evenly over the first half of the run, and unary rules keep pace.
            let size = words + phrases * (2 * pairs).min(all_pairs) / all_pairs + 10;
            if unary_done < sample.markers.len() && unary_done * all_pairs < 2 * pairs * (words + phrases) {
                let sign = random.usize(0..sample.markers.len());
                let rules: Vec<usize> = ones(&sample.markers[sign][2 * joint_words..]).collect();
                applications.splice(0..0, random.choice(rules).map(|rule| (syntax.unary[rule], vec![sign])));
                unary_done += 1;
            }
            for (rule, daughters) in applications.drain(..) {
                let (rule, room) = (
                    &syntax.rules[rule as usize],
                    if daughters.len() == 1 { size + phrases / 4 } else { size },
                );
                let daughters = daughters.iter().map(|&one| sample.categories.get(one));
                if sample.markers.len() < room
                    && let Ok(mother) = engine.merge(rule.merge, heap.start(signature), daughters)
                {
                    sample.add(screen, mother, rule.feeds.clone());
                }
            }
        }
        sample.weigh(syntax, pairs);
        sample
    }

    fn add_words(&mut self, grammar: &Grammar, screen: &mut Screen<'_>, random: &mut Rng) {
        let (mut parser, mut categories, mut words) =
            (Parser::new(grammar, None), Collection::default(), Vec::new());
        for line in sample_words::lines(&grammar.words) {
            parser.lexical_categories(&line, |category, markers| {
                words.push((categories.add(category), markers.to_vec()))
            });
        }
        random.shuffle(&mut words);
        for (category, markers) in words {
            if self.markers.len() < WORDS {
                self.add(screen, categories.get(category), markers);
            }
        }
    }

    fn add(&mut self, screen: &mut Screen<'_>, category: Structure<'_>, open: Vec<u64>) {
        if !self.fingerprints.insert(category.fingerprint()) {
            return;
        }
        let (losses, mut markers) = (screen.losses_of(category.root(), &open), open.clone());
        losses.iter().for_each(|&(_, loss)| bitset::subtract(&mut markers, screen.lost(loss)));
        self.choice.trials.push(Trial { open, losses });
        if !bitset::is_empty(&markers) {
            self.categories.add(category);
            self.markers.push(markers);
        }
    }

    /// A wrong marker at a joint costs a unification for each sister that fits the other side.
    fn weigh(&mut self, syntax: &Syntax, pairs: usize) {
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
    }

    /// How many categories have each type at a path.
    fn types_at(&self, reader: Reader<'_>, path: &[u8]) -> FxHashMap<TypeId, usize> {
        let mut counts = FxHashMap::default();
        let types = self.categories.iter().step_by(3).map(|category| reader.type_at(category.root(), path));
        types.for_each(|ty| *counts.entry(ty.unwrap_or(TypeId::TOP)).or_default() += 1);
        counts
    }

    /// Puts first the paths at which two categories most often have types that clash.
    pub fn sort_by_variety(&self, reader: Reader<'_>, paths: &mut [SlotPath]) {
        paths.sort_by_cached_key(|path| {
            let (counts, hierarchy) = (self.types_at(reader, path), reader.signature.hierarchy);
            let pairs = counts.iter().flat_map(|a| counts.iter().map(move |b| (a, b)));
            let apart = pairs.filter(|(a, b)| a.0 < b.0 && !hierarchy.subsumes(*a.0, *b.0));
            (supposition(path).is_some(), Reverse(apart.map(|(a, b)| a.1 * b.1).sum::<usize>()))
        });
    }

    /// The types that codes should tell apart, when these paths are read.
    pub fn rivals(&self, screen: &Screen<'_>, paths: &[SlotPath]) -> Rivals {
        let (mut rivals, signature) = (Rivals::default(), screen.reader.signature);
        let mut add =
            |[a, b]: [TypeId; 2], weight: f64| *rivals.entry([a.min(b), a.max(b)]).or_default() += weight;
        let chosen: FxHashSet<_> = paths.iter().filter_map(|path| screen.find(path)).collect();
        for clashes in &self.choice.clashes {
            let visible =
                || clashes.iter().filter(|clash| clash.paths.iter().all(|path| chosen.contains(path)));
            let weight = 1.0 / visible().count().pow(2) as f64;
            visible().for_each(|clash| add(clash.types, weight));
        }
        for path in paths {
            let mut common: Vec<_> = self.types_at(screen.reader, path).into_iter().collect();
            common.sort_by_key(|&(ty, count)| (Reverse(count), ty));
            common.truncate(COMMON_TYPES);
            for (at, &(a, m)) in common.iter().enumerate() {
                let apart = common[..at].iter().filter(|(b, _)| signature.hierarchy.glb(a, *b).is_none());
                apart.for_each(|&(b, n)| add([a, b], ((m * n) as f64).sqrt() / self.markers.len() as f64));
            }
        }
        rivals
    }
}

/// Two values that two sisters have at one path.
#[derive(Clone, Copy)]
struct Pair<'a> {
    values: [Node<'a>; 2],
    /// The place of the pair above, and the slot that leads from there.
    above: usize,
    slot: u8,
    /// The side that is inside a supposed list, and how many slots deep.
    supposed: Option<(usize, usize)>,
}

/// Where two sisters' types clash below the values that they share; `None` if nowhere.
fn clashes(
    screen: &mut Screen<'_>,
    shared: &[[SlotPath; 2]],
    sisters: [Structure<'_>; 2],
) -> Option<Vec<Clash>> {
    let reader = screen.reader;
    let Signature { hierarchy, constraints } = reader.signature;
    let (mut found, mut any, mut pairs) = (Vec::new(), false, Vec::with_capacity(64));
    for tops in shared {
        let [Some(left), Some(right)] =
            [0, 1].map(|side| sisters[side].root().at_slots(constraints, &tops[side]))
        else {
            continue;
        };
        pairs.clear();
        pairs.push(Pair { values: [left, right], above: 0, slot: 0, supposed: None });
        let mut next = 0;
        while let Some(&Pair { values: [left, right], supposed, .. }) =
            pairs.get(next).filter(|_| next < MAX_COMPARISONS)
        {
            let adds_nothing = |leaf: Node<'_>, other: Node<'_>| {
                leaf.width() == 0 && hierarchy.subsumes(leaf.ty(), other.ty())
            };
            let lengths = || reader.length(left).zip(reader.length(right)).filter(|(a, b)| a != b);
            let clash = match hierarchy.glb(left.ty(), right.ty()) {
                None => Some(([left.ty(), right.ty()], None)),
                Some(ty) => reader
                    .is_difference_list(ty)
                    .then(lengths)
                    .flatten()
                    .map(|types| (types.into(), Some(LENGTH))),
            };
            if let Some((types, last)) = clash {
                any = true;
                let upwards =
                    std::iter::successors(Some(next), |&at| Some(pairs[at].above)).take_while(|&at| at != 0);
                let below: SmallVec<[u8; 16]> =
                    last.into_iter().chain(upwards.take(MAX_DEPTH).map(|at| pairs[at].slot)).collect();
                let mut path = |side: usize| {
                    let mut slots: SmallVec<[u8; 16]> =
                        tops[side].iter().chain(below.iter().rev()).copied().collect();
                    if let Some((_, depth)) = supposed.filter(|&(own, _)| own == side) {
                        slots.insert(
                            slots.len().checked_sub(depth + 1 + usize::from(last.is_some()))?,
                            SUPPOSED,
                        );
                    }
                    slots.iter().try_fold(0, |path, &slot| screen.extend(path, slot))
                };
                found.extend(path(0).zip(path(1)).map(|paths| Clash { paths: paths.into(), types }));
            } else if !adds_nothing(left, right) && !adds_nothing(right, left) {
                let mut nodes = [left, right].map(|value| value.opened(constraints));
                let mut supposed = supposed.map(|(side, depth)| (side, depth + 1));
                let open = (0..2).find(|&side| nodes[side].width() == 0 && nodes[1 - side].width() > 0);
                if let Some(side) = open.filter(|&side| supposed.is_none_or(|(own, _)| own == side))
                    && let Some(list) = reader.with_item(nodes[side].ty())
                {
                    (nodes[side], supposed) = (list, supposed.or(Some((side, 1))));
                }
                let differing = (0..SUPPOSED)
                    .zip(nodes[0].children().zip(nodes[1].children()))
                    .filter(|(_, (a, b))| a.ty() != b.ty() || a.width().min(b.width()) > 0);
                pairs.extend(differing.map(|(slot, values)| Pair {
                    values: values.into(),
                    above: next,
                    slot,
                    supposed,
                }));
            }
            next += 1;
        }
    }
    any.then_some(found)
}
