//! The scores in a forest, without any unification.
//!
//! A local tree's score depends on the labels of its daughters and its ancestors. So the ways to build an edge are
//! sorted into *groups* by label, and a group has a best score, its *bound*, for each context that it is asked for in.
//! Without a model there is one group for an edge.

use std::ops::Range;

use infimum_grammar::limits::Budget;
use infimum_grammar::model::{Context, Label, LocalTree, Model, NO_CONTEXT};
use infimum_grammar::{Grammar, Status};
use infimum_machine::id;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Forest;
use crate::chart::{EdgeId, Source, WayId};
use crate::words::LexicalEdge;

id! {
    /// The ways with one label to build an edge.
    GroupId
}

/// A way, with a group for each of its daughters.
#[derive(Clone)]
struct Choice {
    way: WayId,
    daughters: SmallVec<[GroupId; 2]>,
}

/// A choice in some context.
pub(super) struct Scored {
    pub way: WayId,
    /// The score of its local tree, or of its whole word.
    pub local: f64,
    /// Each with its bound.
    pub daughters: SmallVec<[(GroupId, f64); 2]>,
    /// The context of its daughters.
    pub context: Context,
}

struct Group {
    label: Label,
    ways: Vec<WayId>,
    /// Present once a bound has been asked for.
    outline: Option<Outline>,
}

/// The choices of a group, as far as scores depend on them.
#[derive(Clone)]
struct Outline {
    /// Its distinct local trees, among [`Ranking::local_trees`].
    local_trees: Range<usize>,
    /// Its choices of a rule, among [`Ranking::branches`].
    branches: Range<usize>,
    has_words: bool,
}

/// A choice of a rule.
#[derive(Clone)]
struct Branch {
    /// The place of its local tree among those of its group.
    local_tree: u32,
    daughters: SmallVec<[GroupId; 2]>,
}

/// The labels down a lexical edge, its rules and then its entry, each with its local tree.
type WordTrees = SmallVec<[(Label, Option<LocalTree>); 4]>;

pub(super) struct Ranking<'a> {
    grammar: &'a Grammar,
    forest: Forest<'a>,
    /// By phrasal rule.
    labels: Vec<Label>,
    /// By lexical edge; empty until it is needed.
    words: Vec<WordTrees>,
    groups: Vec<Group>,
    /// By edge, without and with the edges that it has absorbed; empty until it is needed.
    groups_of: Vec<[Range<u32>; 2]>,
    local_trees: Vec<Option<LocalTree>>,
    branches: Vec<Branch>,
    bounds: FxHashMap<(GroupId, Context), f64>,
    /// By group, the bound that was last asked for. It is mostly asked for again at once.
    latest: Vec<Option<(Context, f64)>>,
    /// For a group and the context of its daughters, where its part of `below` starts. Contexts that differ only in
    /// the furthest ancestor share it.
    first_below: FxHashMap<(GroupId, Context), u32>,
    /// For each local tree of a group, the best sum of its daughters' bounds.
    below: Vec<f64>,
    descents: FxHashMap<(Context, Label), Context>,
}

impl<'a> Ranking<'a> {
    pub fn new(grammar: &'a Grammar, forest: Forest<'a>) -> Self {
        let label = |name: &str| grammar.model.as_ref().map_or(0, |model| model.label(name));
        Self {
            grammar,
            forest,
            labels: grammar.syntax.rules.iter().map(|rule| label(&grammar.rule(rule.rule).name)).collect(),
            words: vec![WordTrees::new(); forest.edges.len()],
            groups: Vec::new(),
            groups_of: vec![[0..0, 0..0]; forest.chart.edge_count()],
            local_trees: Vec::new(),
            branches: Vec::new(),
            bounds: FxHashMap::default(),
            latest: Vec::new(),
            first_below: FxHashMap::default(),
            below: Vec::new(),
            descents: FxHashMap::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        const ENTRY_BYTES: usize = 32;
        let lists =
            size_of_val(&self.groups[..]) + size_of_val(&self.branches[..]) + size_of_val(&self.below[..]);
        lists + ENTRY_BYTES * (self.bounds.len() + self.first_below.len())
    }

    /// The context of a node over the whole input.
    pub fn top_context(&self) -> Context {
        self.grammar.model.as_ref().map_or(NO_CONTEXT, Model::top_context)
    }

    pub fn ways(&self, group: GroupId) -> &[WayId] {
        &self.groups[group.index()].ways
    }

    /// Each of the ways, with each choice of groups for its daughters.
    pub fn score(
        &mut self,
        budget: &mut Budget,
        ways: &[WayId],
        context: Context,
    ) -> Result<Vec<Scored>, Status> {
        let mut scored = Vec::with_capacity(ways.len());
        for choice in self.choices(budget, ways)? {
            let daughters = choice.daughters.iter().map(|&group| (group, 0.0)).collect();
            let mut one = Scored { way: choice.way, local: 0.0, daughters, context: NO_CONTEXT };
            match (self.forest.chart.way(choice.way).source, &self.grammar.model) {
                (Source::Lexical(at), _) => one.local = self.word_score(at, context),
                (Source::Rule { rule, .. }, Some(model)) => {
                    let label = self.labels[rule as usize];
                    one.context = self.descend(model, context, label);
                    one.local = model.score(context, self.local_tree(model, label, &choice));
                    for (group, bound) in &mut one.daughters {
                        *bound = self.bound(budget, model, *group, one.context)?;
                    }
                }
                (Source::Rule { .. }, None) => {}
            }
            scored.push(one);
        }
        Ok(scored)
    }

    fn choices(&mut self, budget: &mut Budget, ways: &[WayId]) -> Result<Vec<Choice>, Status> {
        let chart = self.forest.chart;
        let mut choices = Vec::with_capacity(ways.len());
        for &way in ways {
            budget.step("ranking readings", || self.bytes())?;
            let first = choices.len();
            choices.push(Choice { way, daughters: SmallVec::new() });
            let Source::Rule { rule, daughters } = chart.way(way).source else { continue };
            let arity = self.grammar.phrasal_rule(rule).arity;
            for &daughter in chart.daughters(daughters, arity) {
                let groups = self.groups(daughter, arity > 1);
                for at in first..choices.len() {
                    for group in groups.clone().skip(1) {
                        let mut other = choices[at].clone();
                        other.daughters.push(GroupId(group));
                        choices.push(other);
                    }
                    choices[at].daughters.push(GroupId(groups.start));
                }
            }
        }
        Ok(choices)
    }

    fn local_tree(&self, model: &Model, label: Label, choice: &Choice) -> Option<LocalTree> {
        model.local_tree(label, choice.daughters.iter().map(|daughter| self.groups[daughter.index()].label))
    }

    #[inline]
    fn descend(&mut self, model: &Model, context: Context, label: Label) -> Context {
        *self.descents.entry((context, label)).or_insert_with(|| model.descend(context, label))
    }

    /// The best score of a group's trees in a context, whether or not they unify.
    #[inline]
    fn bound(
        &mut self,
        budget: &mut Budget,
        model: &Model,
        group: GroupId,
        context: Context,
    ) -> Result<f64, Status> {
        if let Some((_, bound)) = self.latest[group.index()].filter(|&(asked, _)| asked == context) {
            return Ok(bound);
        }
        let bound = match self.bounds.get(&(group, context)) {
            Some(&bound) => bound,
            None => self.find_bound(budget, model, group, context)?,
        };
        self.latest[group.index()] = Some((context, bound));
        Ok(bound)
    }

    fn find_bound(
        &mut self,
        budget: &mut Budget,
        model: &Model,
        group: GroupId,
        context: Context,
    ) -> Result<f64, Status> {
        budget.step("ranking readings", || self.bytes())?;
        let outline = self.outline(budget, model, group)?;
        let mut bound = f64::MIN;
        if !outline.branches.is_empty() {
            let inner = self.descend(model, context, self.groups[group.index()].label);
            let first = match self.first_below.get(&(group, inner)) {
                Some(&first) => first as usize,
                None => self.find_below(budget, model, group, &outline, inner)?,
            };
            for (&tree, &below) in self.local_trees[outline.local_trees].iter().zip(&self.below[first..]) {
                if model.ceiling(tree) + below > bound {
                    bound = bound.max(model.score(context, tree) + below);
                }
            }
        }
        for at in (0..self.ways(group).len()).take_while(|_| outline.has_words) {
            if let Source::Lexical(edge) = self.forest.chart.way(self.ways(group)[at]).source {
                bound = bound.max(self.word_score(edge, context));
            }
        }
        self.bounds.insert((group, context), bound);
        Ok(bound)
    }

    /// Adds a group's part of `below` for a context of its daughters, and returns where it starts.
    fn find_below(
        &mut self,
        budget: &mut Budget,
        model: &Model,
        group: GroupId,
        outline: &Outline,
        context: Context,
    ) -> Result<usize, Status> {
        let first = self.below.len();
        self.below.resize(first + outline.local_trees.len(), f64::MIN);
        for branch in outline.branches.clone() {
            let mut sum = 0.0;
            for daughter in 0..self.branches[branch].daughters.len() {
                sum += self.bound(budget, model, self.branches[branch].daughters[daughter], context)?;
            }
            let best = &mut self.below[first + self.branches[branch].local_tree as usize];
            *best = best.max(sum);
        }
        self.first_below.insert((group, context), first as u32);
        Ok(first)
    }

    fn outline(&mut self, budget: &mut Budget, model: &Model, group: GroupId) -> Result<Outline, Status> {
        let Group { label, ways, outline } = &self.groups[group.index()];
        if let Some(known) = outline {
            return Ok(known.clone());
        }
        let label = *label;
        let choices = self.choices(budget, &ways.clone())?;
        let (first_tree, first_branch) = (self.local_trees.len(), self.branches.len());
        let has_words = choices.iter().any(|choice| choice.daughters.is_empty());
        let mut places = FxHashMap::<[Label; 2], u32>::default();
        for choice in choices.into_iter().filter(|choice| !choice.daughters.is_empty()) {
            let label_of =
                |at: usize| choice.daughters.get(at).map_or(0, |group| self.groups[group.index()].label);
            let next_place = places.len() as u32;
            let local_tree = *places.entry([label_of(0), label_of(1)]).or_insert(next_place);
            if local_tree == next_place {
                self.local_trees.push(self.local_tree(model, label, &choice));
            }
            self.branches.push(Branch { local_tree, daughters: choice.daughters });
        }
        let local_trees = first_tree..self.local_trees.len();
        let outline = Outline { local_trees, branches: first_branch..self.branches.len(), has_words };
        Ok(self.groups[group.index()].outline.insert(outline).clone())
    }

    fn groups(&mut self, edge: EdgeId, with_absorbed: bool) -> Range<u32> {
        let chart = self.forest.chart;
        let with_absorbed = with_absorbed && chart.absorbed(edge).next().is_some();
        let known = &self.groups_of[edge.index()][usize::from(with_absorbed)];
        if !known.is_empty() {
            return known.clone();
        }
        let first = self.groups.len();
        let mut edges: SmallVec<[EdgeId; 8]> = smallvec::smallvec![edge];
        while let Some(edge) = edges.pop() {
            for way in chart.own_ways(edge) {
                let label = match chart.way(way).source {
                    Source::Rule { rule, .. } => self.labels[rule as usize],
                    Source::Lexical(at) => self.word_trees(at).first().map_or(0, |&(label, _)| label),
                };
                match self.groups[first..].iter_mut().find(|group| group.label == label) {
                    Some(group) => group.ways.push(way),
                    None => self.groups.push(Group { label, ways: vec![way], outline: None }),
                }
            }
            edges.extend(chart.absorbed(edge).filter(|_| with_absorbed));
        }
        self.latest.resize(self.groups.len(), None);
        let groups = first as u32..self.groups.len() as u32;
        self.groups_of[edge.index()][usize::from(with_absorbed)] = groups.clone();
        groups
    }

    /// None without a model.
    fn word_trees(&mut self, at: u32) -> &WordTrees {
        let trees = &mut self.words[at as usize];
        if let Some(model) = self.grammar.model.as_ref().filter(|_| trees.is_empty()) {
            let edge = &self.forest.edges[at as usize];
            let rules = self.forest.words.chain(edge.item).filter_map(|item| item.derived);
            let rules = rules.map(|(rule, _)| model.label(&self.grammar.rule(rule).name));
            let labels: SmallVec<[Label; 8]> =
                rules.chain(entry_labels(self.grammar, model, self.forest, edge)).collect();
            trees.extend(labels.windows(2).map(|pair| (pair[0], model.local_tree(pair[0], [pair[1]]))));
        }
        trees
    }

    fn word_score(&mut self, at: u32, mut context: Context) -> f64 {
        let mut score = 0.0;
        if let Some(model) = &self.grammar.model {
            let length = self.word_trees(at).len();
            for level in 0..length {
                let (label, tree) = self.words[at as usize][level];
                score += model.score(context, tree);
                if level + 1 < length {
                    context = self.descend(model, context, label);
                }
            }
        }
        score + self.forest.edges[at as usize].score(self.forest.tokens)
    }
}

/// The labels of an entry and of its words.
pub(super) fn entry_labels(
    grammar: &Grammar,
    model: &Model,
    forest: Forest<'_>,
    edge: &LexicalEdge,
) -> [Label; 2] {
    let ty = grammar.words.lexicon.lexical_type(forest.words.item(edge.item).entry);
    let forms: Vec<&str> =
        edge.tokens.iter().map(|&token| forest.tokens.list[token as usize].form.as_str()).collect();
    [model.label(grammar.hierarchy.text(ty)), model.label(&format!("\"{}\"", forms.join(" ")))]
}
