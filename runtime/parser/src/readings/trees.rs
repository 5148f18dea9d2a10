//! Trees with their whole structures. Each is built once, however many readings share it.

use infimum_grammar::{Grammar, RuleId, Status};
use infimum_machine::{Failed, Pool, Structure, StructureId, Subsumption, TypeId, id};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Forest;
use crate::chart::{Source, WayId};
use crate::parser::Work;
use crate::profile::{Outcome, Stage};

id! {
    /// A tree that unifies.
    TreeId
}

pub(crate) type Daughters = SmallVec<[TreeId; 4]>;

struct Tree {
    top: Top,
    daughters: Daughters,
    sign: StructureId,
    /// Its category in the chart, unless it lies inside a lexical edge.
    category: Option<StructureId>,
    /// What its clashes cost in robust parsing, in thousandths.
    cost: u32,
}

/// A part of a cover of fragments.
#[derive(Clone, Copy)]
pub(crate) enum Piece {
    Tree(TreeId),
    /// A token that no edge is used for.
    Token(u32),
}

#[derive(Clone, Copy)]
pub(crate) enum Top {
    /// The entry of this lexical edge.
    Entry(u32),
    Rule(RuleId),
}

pub(crate) struct Trees<'a> {
    pub forest: Forest<'a>,
    signs: &'a mut Pool,
    trees: Vec<Tree>,
    built: FxHashMap<(WayId, Daughters), Option<TreeId>>,
    /// The tree that the last call of `build_top` has added, if it added one.
    fresh_top: Option<TreeId>,
    pub attempts: usize,
}

impl<'a> Trees<'a> {
    pub fn new(forest: Forest<'a>, signs: &'a mut Pool) -> Self {
        Self { forest, signs, trees: Vec::new(), built: FxHashMap::default(), fresh_top: None, attempts: 0 }
    }

    pub fn sign(&self, tree: TreeId) -> Structure<'_> {
        self.signs.get(self.trees[tree.index()].sign)
    }

    pub fn top(&self, tree: TreeId) -> Top {
        self.trees[tree.index()].top
    }

    pub fn daughters(&self, tree: TreeId) -> &[TreeId] {
        &self.trees[tree.index()].daughters
    }

    pub fn cost(&self, tree: TreeId) -> u32 {
        self.trees[tree.index()].cost
    }

    /// The tokens under a tree, in order.
    pub fn tokens(&self, tree: TreeId) -> Vec<u32> {
        let (mut tokens, mut pending) = (Vec::new(), vec![tree]);
        while let Some(tree) = pending.pop() {
            match self.top(tree) {
                Top::Entry(edge) => tokens.extend(&self.forest.edges[edge as usize].tokens),
                Top::Rule(_) => pending.extend(self.daughters(tree).iter().rev()),
            }
        }
        tokens
    }

    pub fn bytes(&self) -> usize {
        self.signs.bytes() + size_of_val(self.trees.as_slice()) + 48 * self.built.len()
    }

    /// The tree of a way over these daughters, if it unifies.
    pub fn build(
        &mut self,
        work: &mut Work<'_>,
        way: WayId,
        daughters: Daughters,
    ) -> Result<Option<TreeId>, Status> {
        let key = (way, daughters);
        if let Some(&tree) = self.built.get(&key) {
            return Ok(tree);
        }
        let tree = self.unify(work, way, &key.1)?;
        self.built.insert(key, tree);
        Ok(tree)
    }

    /// As `build`, for a tree that nothing will be built on, so that `forget_top` can free it.
    pub fn build_top(
        &mut self,
        work: &mut Work<'_>,
        way: WayId,
        daughters: Daughters,
    ) -> Result<Option<TreeId>, Status> {
        self.fresh_top = self.unify(work, way, &daughters)?;
        Ok(self.fresh_top)
    }

    pub fn forget_top(&mut self, tree: TreeId) {
        if self.fresh_top.take() == Some(tree) {
            self.trees.pop();
            self.signs.pop();
        }
    }

    fn unify(
        &mut self,
        work: &mut Work<'_>,
        way: WayId,
        daughters: &[TreeId],
    ) -> Result<Option<TreeId>, Status> {
        let (grammar, way) = (work.grammar, self.forest.chart.way(way));
        let id = match way.source {
            Source::Lexical(at) => {
                return Ok(self.rebuild_word(work, at).map(|tree| self.in_chart(tree, way.category)));
            }
            Source::Rule { rule, .. } => grammar.syntax.rules[rule as usize].rule,
        };
        let rule = grammar.rule(id);
        if way.repeats && self.repeats(grammar, rule.ty, way.category, daughters[0]) {
            return Ok(None);
        }
        self.attempts += 1;
        work.relaxation.iter_mut().try_for_each(|relaxation| relaxation.spend())?;
        let below = daughters.iter().map(|&tree| self.cost(tree)).sum();
        let (clock, mut loaded) = (work.clock(), SmallVec::<[_; 4]>::new());
        let mut unifier = work.heap.start(grammar.signature());
        let mut apply = || {
            for &tree in daughters {
                loaded.push(unifier.load(self.sign(tree))?);
            }
            let (mother, all) = match &mut work.relaxation {
                None => rule.apply(&grammar.structures, &mut unifier, &loaded)?,
                Some(relaxation) => relaxation.apply(grammar, &mut unifier, rule, &loaded, below)?,
            };
            unifier.check_cycles(all).map(|()| mother)
        };
        match apply() {
            Ok(mother) => {
                let sign = self.signs.add(unifier.copy_restricted(mother, &grammar.deleted));
                work.note_rule(Stage::Readings, id, clock, Outcome::Edge);
                let own = work.relaxation.as_ref().map_or(0, |relaxation| relaxation.register.cost());
                let tree = self.add(Top::Rule(id), daughters.into(), sign, below + own);
                Ok(Some(self.in_chart(tree, way.category)))
            }
            Err(Failed) => {
                work.note_rule(Stage::Readings, id, clock, Outcome::Failed);
                if let Some(sample) = work.sample_failure(Stage::Readings) {
                    work.place_failure(sample, &loaded);
                }
                work.check_overflow(&rule.name).map(|()| None)
            }
        }
    }

    fn in_chart(&mut self, tree: TreeId, category: StructureId) -> TreeId {
        self.trees[tree.index()].category = Some(category);
        tree
    }

    /// Whether a unary rule's result is like one of the trees that it is built on by unary rules.
    fn repeats(&self, grammar: &Grammar, ty: TypeId, category: StructureId, daughter: TreeId) -> bool {
        let (categories, mut subsumption) = (&self.forest.chart.categories, Subsumption::default());
        let mut subsumes = |general, specific| {
            subsumption.holds(grammar.chart_signature(), categories.get(general), categories.get(specific))
        };
        let only_daughter = |tree: &&Tree| {
            if let [only] = tree.daughters[..] { Some(&self.trees[only.index()]) } else { None }
        };
        let chain = std::iter::successors(Some(&self.trees[daughter.index()]), only_daughter);
        let mut alike =
            chain.filter(|tree| self.signs.get(tree.sign).root().ty() == ty).filter_map(|tree| tree.category);
        alike.any(|other| subsumes(other, category) && subsumes(category, other))
    }

    fn rebuild_word(&mut self, work: &mut Work<'_>, at: u32) -> Option<TreeId> {
        let Forest { tokens, words, edges, .. } = self.forest;
        let signs = words.rebuild(work, tokens, &edges[at as usize], self.signs).ok()?;
        let rules: SmallVec<[_; 8]> =
            words.chain(edges[at as usize].item).filter_map(|item| item.derived).collect();
        let cost = work.relaxation.as_ref().map_or(Some(0), |relaxation| {
            Some(relaxation.word_cost(at)).filter(|&cost| cost <= relaxation.bound)
        })?;
        let entry = self.add(Top::Entry(at), Daughters::new(), signs[0], cost);
        let steps = rules.iter().rev().zip(&signs[1..]);
        Some(steps.fold(entry, |below, (&(rule, _), &sign)| {
            self.add(Top::Rule(rule), smallvec::smallvec![below], sign, cost)
        }))
    }

    fn add(&mut self, top: Top, daughters: Daughters, sign: StructureId, cost: u32) -> TreeId {
        self.trees.push(Tree { top, daughters, sign, category: None, cost });
        TreeId::new(self.trees.len() - 1)
    }
}
