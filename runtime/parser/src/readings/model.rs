//! Maximum-entropy models over local trees, with grandparenting.

use infimum_machine::{Names, Table};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// A rule's name, a lexical type's name or a quoted word, as the model numbers it.
pub(crate) type Label = u32;
/// Stands for all names that the model does not have.
pub(crate) const UNKNOWN: Label = u32::MAX - 1;
const NOTHING: Label = u32::MAX;
const ABOVE_TOP: &str = "^";
const MAX_ANCESTORS: usize = 3;

/// The ancestors of a node, nearest first, as far up as any feature cares.
pub(crate) type Context = [Label; MAX_ANCESTORS + 1];
pub(crate) const NO_CONTEXT: Context = [NOTHING; MAX_ANCESTORS + 1];

/// The node, its first two daughters, and a context.
type Key = [Label; MAX_ANCESTORS + 4];

/// Weights of local trees.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Model {
    labels: Names,
    /// Sorted.
    keys: Table<Key>,
    weights: Table<f32>,
    /// Every run of ancestors that is a part of some feature's; sorted.
    contexts: Table<Context>,
}

impl Model {
    /// Takes features as ancestors (outermost first, `^` above the top), node, daughters and weight.
    pub fn new<'a>(features: impl Iterator<Item = (&'a [&'a str], &'a str, Vec<&'a str>, f32)>) -> Self {
        let (mut labels, mut weighted, mut contexts) = (Names::default(), Vec::new(), vec![NO_CONTEXT]);
        for (ancestors, node, daughters, weight) in features {
            if ancestors.len() > MAX_ANCESTORS + usize::from(ancestors.first() == Some(&ABOVE_TOP)) {
                continue;
            }
            let mut key = [NOTHING; MAX_ANCESTORS + 4];
            let local = (0..3).zip(std::iter::once(&node).chain(&daughters));
            for (place, name) in local.chain((3..).zip(ancestors.iter().rev())) {
                key[place] = labels.intern(name) as Label;
            }
            let above = &key[3..3 + ancestors.len()];
            contexts.extend((1..=above.len()).flat_map(|length| above.windows(length)).map(padded));
            weighted.push((key, weight));
        }
        contexts.sort_unstable();
        contexts.dedup();
        weighted.sort_by_key(|&(key, _)| key);
        let merged = || weighted.chunk_by(|a, b| a.0 == b.0);
        let (keys, weights) =
            (merged().map(|same| same[0].0), merged().map(|same| same.iter().map(|one| one.1).sum()));
        Self { labels, keys: keys.collect(), weights: weights.collect(), contexts: contexts.into() }
    }

    pub(crate) fn label(&self, name: &str) -> Label {
        self.labels.find(name).map_or(UNKNOWN, |label| label as Label)
    }

    /// The context of the top node.
    pub(crate) fn top_context(&self) -> Context {
        self.descend(NO_CONTEXT, self.label(ABOVE_TOP))
    }

    /// The context of the daughters of a node.
    pub(crate) fn descend(&self, context: Context, node: Label) -> Context {
        if self.contexts.len() == 1 {
            return NO_CONTEXT;
        }
        let longer: SmallVec<[Label; 8]> =
            std::iter::once(node).chain(context).take_while(|&label| label != NOTHING).collect();
        let mut cuts = (1..=longer.len().min(context.len())).rev().map(|length| padded(&longer[..length]));
        cuts.find(|cut| self.contexts.binary_search(cut).is_ok()).unwrap_or(NO_CONTEXT)
    }

    /// The sum of the features of one local tree.
    pub(crate) fn score(&self, context: Context, node: Label, daughters: &[Label]) -> f64 {
        let mut key = [NOTHING; MAX_ANCESTORS + 4];
        key[0] = node;
        key[1..3].iter_mut().zip(daughters).for_each(|(place, &daughter)| *place = daughter);
        let weight = |key: &Key| self.keys.binary_search(key).map_or(0.0, |at| f64::from(self.weights[at]));
        let mut sum = weight(&key);
        for (place, &ancestor) in (3..).zip(&context).take_while(|&(_, &ancestor)| ancestor != NOTHING) {
            key[place] = ancestor;
            sum += weight(&key);
        }
        sum
    }
}

fn padded(ancestors: &[Label]) -> Context {
    let mut context = NO_CONTEXT;
    context[..ancestors.len()].copy_from_slice(ancestors);
    context
}
