//! Maximum-entropy models over local trees, with grandparenting.
//!
//! A feature is a local tree under some ancestors, and holds in every context that starts with those. Contexts are
//! numbered in lexical order, so these are a run of numbers, and a local tree's score is a step function of its
//! context. One binary search in the steps of the tree finds it.

use infimum_machine::{Names, Table, id};
use serde::{Deserialize, Serialize};

/// A rule's name, a lexical type's name or a quoted word, as the model numbers it.
pub type Label = u32;
/// Stands for all names that the model does not have.
const UNKNOWN: Label = u32::MAX;
/// Fills the places of daughters and ancestors that there are not, and comes before all labels.
const NOTHING: Label = 0;
const ABOVE_TOP: &str = "^";
const MAX_ANCESTORS: usize = 3;

/// Nearest first.
type Ancestors = [Label; MAX_ANCESTORS + 1];
/// A node and its first two daughters.
type Shape = [Label; 3];

id! {
    /// The ancestors of a node, as far up as any feature cares.
    Context
}

/// The context that no feature cares about.
pub const NO_CONTEXT: Context = Context(0);

id! {
    /// A node with its daughters, which some feature is about.
    LocalTree
}

/// Weights of local trees.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Model {
    labels: Names,
    /// Every run of ancestors that is a part of some feature's; sorted.
    contexts: Table<Ancestors>,
    /// By label and one more, where the contexts with that parent start.
    first_contexts: Table<u32>,
    /// By local tree; sorted.
    shapes: Table<Shape>,
    /// By label and one more, where the local trees with that node start.
    first_shapes: Table<u32>,
    /// By local tree and one more, where its steps start.
    first_steps: Table<u32>,
    /// The first context of each step, and the score from there on. Before the first step it is 0.
    step_contexts: Table<Context>,
    step_scores: Table<f64>,
    /// By local tree, its highest score.
    ceilings: Table<f64>,
}

impl Model {
    /// Takes features as ancestors (outermost first, `^` above the top), node, daughters and weight.
    pub fn new<'a>(features: impl Iterator<Item = (&'a [&'a str], &'a str, Vec<&'a str>, f32)>) -> Self {
        let mut labels = Names::default();
        let mut weighted: Vec<(Shape, Ancestors, f32)> = Vec::new();
        for (ancestors, node, daughters, weight) in features {
            if ancestors.len() > MAX_ANCESTORS + usize::from(ancestors.first() == Some(&ABOVE_TOP)) {
                continue;
            }
            let mut label = |name: &&str| labels.intern(name) as Label + 1;
            let shape = padded(std::iter::once(&node).chain(&daughters).map(&mut label));
            weighted.push((shape, padded(ancestors.iter().rev().map(label)), weight));
        }
        weighted.sort_by_key(|&(shape, ancestors, _)| (shape, ancestors));
        let contexts = runs_of_ancestors(weighted.iter().map(|&(_, ancestors, _)| ancestors));
        let first_contexts = first_places(labels.len(), &contexts);
        let mut model = Self { labels, first_contexts, contexts: contexts.into(), ..Self::default() };
        model.first_steps.push(0);
        let ends = model.ends_of_contexts();
        for features in weighted.chunk_by(|ours, theirs| ours.0 == theirs.0) {
            model.add_local_tree(features, &ends);
        }
        model.first_shapes = first_places(model.labels.len(), &model.shapes);
        model
    }

    /// By context, the first later one that does not start with it.
    fn ends_of_contexts(&self) -> Vec<Context> {
        let mut ends = vec![Context::new(self.contexts.len()); self.contexts.len()];
        let mut open: Vec<usize> = Vec::new();
        for (number, context) in self.contexts.iter().enumerate() {
            for earlier in open.drain(length(context).min(open.len())..) {
                ends[earlier] = Context::new(number);
            }
            open.push(number);
        }
        ends
    }

    /// Adds the steps for the sorted features of one local tree.
    fn add_local_tree(&mut self, features: &[(Shape, Ancestors, f32)], ends: &[Context]) {
        let mut steps: Vec<(Context, f64)> = Vec::new();
        let mut step = |context, score| {
            steps.pop_if(|last| last.0 == context);
            steps.push((context, score));
        };
        // The features that hold at the present context, each with its end and the sum up to it.
        let mut holding: Vec<(Context, f64)> = Vec::new();
        let sum = |holding: &[(Context, f64)]| holding.last().map_or(0.0, |&(_, sum)| sum);
        for same in features.chunk_by(|ours, theirs| ours.1 == theirs.1) {
            let context = self.find_context(&same[0].1).expect("every feature's ancestors are a context");
            while let Some((end, _)) = holding.pop_if(|(end, _)| *end <= context) {
                step(end, sum(&holding));
            }
            let weight: f32 = same.iter().map(|&(.., weight)| weight).sum();
            holding.push((ends[context.index()], sum(&holding) + f64::from(weight)));
            step(context, sum(&holding));
        }
        while let Some((end, _)) = holding.pop() {
            step(end, sum(&holding));
        }
        steps.retain(|(context, _)| context.index() < ends.len());
        let before_steps = if steps[0].0 == NO_CONTEXT { f64::MIN } else { 0.0 };
        self.shapes.push(features[0].0);
        self.ceilings.push(steps.iter().map(|&(_, score)| score).fold(before_steps, f64::max));
        self.step_contexts.edit(|all| all.extend(steps.iter().map(|&(context, _)| context)));
        self.step_scores.edit(|all| all.extend(steps.iter().map(|&(_, score)| score)));
        self.first_steps.push(self.step_scores.len() as u32);
    }

    /// The label of a name, which may be one that the model lacks.
    pub fn label(&self, name: &str) -> Label {
        self.labels.find(name).map_or(UNKNOWN, |label| label as Label + 1)
    }

    fn find_context(&self, ancestors: &Ancestors) -> Option<Context> {
        find(&self.first_contexts, &self.contexts, ancestors).map(Context::new)
    }

    /// The context of the top node.
    pub fn top_context(&self) -> Context {
        self.descend(NO_CONTEXT, self.label(ABOVE_TOP))
    }

    /// The context of the daughters of a node.
    pub fn descend(&self, context: Context, node: Label) -> Context {
        let mut ancestors: Ancestors = padded(std::iter::once(node).chain(self.contexts[context.index()]));
        for last in (0..length(&ancestors)).rev() {
            if let Some(known) = self.find_context(&ancestors) {
                return known;
            }
            ancestors[last] = NOTHING;
        }
        NO_CONTEXT
    }

    /// A node over these daughters, if any feature is about it.
    pub fn local_tree(&self, node: Label, daughters: impl IntoIterator<Item = Label>) -> Option<LocalTree> {
        find(&self.first_shapes, &self.shapes, &padded(std::iter::once(node).chain(daughters)))
            .map(LocalTree::new)
    }

    /// The sum of the features of a local tree.
    #[inline]
    pub fn score(&self, context: Context, tree: Option<LocalTree>) -> f64 {
        let Some(tree) = tree else { return 0.0 };
        let steps = self.first_steps[tree.index()] as usize..self.first_steps[tree.index() + 1] as usize;
        let reached = self.step_contexts[steps.clone()].partition_point(|&first| first <= context);
        if reached == 0 { 0.0 } else { self.step_scores[steps.start + reached - 1] }
    }

    /// The highest score of a local tree, in any context.
    #[inline]
    pub fn ceiling(&self, tree: Option<LocalTree>) -> f64 {
        tree.map_or(0.0, |tree| self.ceilings[tree.index()])
    }
}

/// The first labels, with [`NOTHING`] after them.
fn padded<const N: usize>(mut labels: impl Iterator<Item = Label>) -> [Label; N] {
    std::array::from_fn(|_| labels.next().unwrap_or(NOTHING))
}

fn length(ancestors: &Ancestors) -> usize {
    ancestors.iter().take_while(|&&label| label != NOTHING).count()
}

/// All parts of these lists, sorted.
fn runs_of_ancestors(lists: impl Iterator<Item = Ancestors>) -> Vec<Ancestors> {
    let lists: rustc_hash::FxHashSet<Ancestors> = lists.collect();
    let mut runs = vec![[NOTHING; MAX_ANCESTORS + 1]];
    for list in &lists {
        let list = &list[..length(list)];
        for run in (1..=list.len()).flat_map(|length| list.windows(length)) {
            runs.push(padded(run.iter().copied()));
        }
    }
    runs.sort_unstable();
    runs.dedup();
    runs
}

/// For [`NOTHING`], each of so many labels and one more, the first of the sorted keys that starts with it or a later one.
fn first_places<const N: usize>(labels: usize, keys: &[[Label; N]]) -> Table<u32> {
    (0..labels as Label + 2).map(|label| keys.partition_point(|key| key[0] < label) as u32).collect()
}

fn find<const N: usize>(first_places: &[u32], keys: &[[Label; N]], key: &[Label; N]) -> Option<usize> {
    let &[first, end, ..] = first_places.get(key[0] as usize..)? else { return None };
    keys[first as usize..end as usize].binary_search(key).ok().map(|place| first as usize + place)
}

#[cfg(test)]
mod tests {
    use super::Model;

    #[test]
    fn a_score_is_the_sum_of_the_features_that_hold() {
        const NAMES: [&str; 3] = ["a", "b", "c"];
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..300 {
            let mut names = |most: usize| -> Vec<&str> {
                (0..random.usize(0..=most)).map(|_| NAMES[random.usize(..NAMES.len())]).collect()
            };
            let mut features: Vec<_> = (0..20).map(|_| (names(3), names(2))).collect();
            features.iter_mut().step_by(4).for_each(|(ancestors, _)| ancestors.insert(0, "^"));
            let weight =
                |number: usize| (1 << number) as f32 * if number.is_multiple_of(3) { -1.0 } else { 1.0 };
            let listed = features.iter().enumerate();
            let model = Model::new(
                listed.clone().map(|(at, (above, below))| (&above[..], "n", below.clone(), weight(at))),
            );
            for _ in 0..30 {
                let (path, daughters) = ([vec!["^"], names(5)].concat(), names(2));
                let holding =
                    listed.clone().filter(|(_, (above, below))| path.ends_with(above) && *below == daughters);
                let expected: f64 = holding.map(|(at, _)| f64::from(weight(at))).sum();
                let context = path[1..]
                    .iter()
                    .fold(model.top_context(), |context, name| model.descend(context, model.label(name)));
                let tree = model.local_tree(model.label("n"), daughters.iter().map(|name| model.label(name)));
                assert_eq!(model.score(context, tree), expected, "{path:?} {daughters:?} {features:?}");
                assert!(model.ceiling(tree) >= expected);
            }
        }
    }
}
