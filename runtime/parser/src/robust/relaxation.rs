//! A grammar under some costs: how rules apply fuzzily, and what the filters must not look at.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use infimum_grammar::{Grammar, Limit, Root, Rule, Status, Syntax};
use infimum_machine::{
    Address, Constraints, Failed, FeatureId, Heap, Pool, Register, Restrictor, Structure, StructureId,
    TypeId, Unifier,
};
use rustc_hash::FxHashMap;

use super::{Costs, Robust, Tariff};

/// What hides the features at which an edge can still afford a clash.
pub(crate) struct Blinkers {
    pub restrictor: Restrictor,
    pub constraints: Constraints,
}

/// The lexical edges that read a word as another inflection. They follow all others.
#[derive(Default)]
pub(crate) struct Respelling {
    pub first_edge: usize,
    /// For each, the form that it takes the word for.
    pub forms: Vec<String>,
}

/// One parser's state for robust parsing. Costs are in thousandths.
pub(crate) struct Relaxation {
    pub costs: Arc<Costs>,
    pub tariff: Tariff,
    /// The distinct costs of clashes, ascending.
    steps: Vec<u32>,
    /// By the dearest clash that they allow for.
    blinkers: BTreeMap<u32, Blinkers>,
    /// By phrasal rule, a tuple of the categories of the mother and the daughters.
    rules: Pool,
    /// The places that a sign may fill, as far as its top type decides it.
    places: FxHashMap<TypeId, Vec<u64>>,
    pub register: Register,
    pub respelling: Respelling,
    /// The most that an edge or a tree may cost at present.
    pub bound: u32,
    effort: usize,
    max_effort: usize,
}

impl Relaxation {
    pub fn new(grammar: &Grammar, heap: &mut Heap, costs: &Arc<Costs>) -> Self {
        let (tariff, mut rules) = (Tariff::new(costs, &grammar.hierarchy), Pool::default());
        let Syntax { record, restrictor, .. } = &grammar.syntax;
        for rule in &grammar.syntax.rules {
            let whole = grammar.structures.get(grammar.rule(rule.rule).structure);
            rules.add(Syntax::rule_categories(
                heap.start(grammar.signature()),
                whole,
                [record, record],
                restrictor,
            ));
        }
        let steps: BTreeSet<u32> =
            tariff.prices.iter().filter_map(|(_, price)| Some(price.cost?.0)).collect();
        Self {
            costs: Arc::clone(costs),
            tariff,
            steps: steps.into_iter().collect(),
            blinkers: BTreeMap::new(),
            rules,
            places: FxHashMap::default(),
            register: Register::ignoring_echoes(),
            respelling: Respelling::default(),
            bound: 0,
            effort: 0,
            max_effort: 0,
        }
    }

    /// Starts on an input.
    pub fn start(&mut self, robust: &Robust) {
        (self.effort, self.max_effort) = (0, robust.max_effort);
        self.respelling = Respelling { first_edge: usize::MAX, forms: Vec::new() };
    }

    /// Counts a rule application.
    pub fn spend(&mut self) -> Result<(), Status> {
        self.effort += 1;
        if self.effort <= self.max_effort {
            return Ok(());
        }
        let message = format!("max-effort: {} rule applications have found no reading", self.max_effort);
        Err(Status::Limit { limit: Limit::Effort, message })
    }

    pub fn inflection_cost(&self) -> Option<u32> {
        self.costs.inflection.map(|cost| cost.0).filter(|&cost| cost > 0)
    }

    /// The cost of the lexical edge at this place.
    pub fn word_cost(&self, edge: u32) -> u32 {
        self.inflection_cost().filter(|_| edge as usize >= self.respelling.first_edge).unwrap_or(0)
    }

    /// The costs up to `limit` that a reading can have, ascending.
    pub fn levels(&self, limit: u32) -> impl Iterator<Item = u32> + use<> {
        let steps: Vec<u32> = self.steps.iter().copied().chain(self.inflection_cost()).collect();
        let mut coming: BTreeSet<u32> = steps.iter().copied().collect();
        std::iter::from_fn(move || {
            let level = coming.pop_first().filter(|&level| level <= limit)?;
            coming.extend(steps.iter().map(|step| level + step));
            Some(level)
        })
    }

    /// The dearest clash that something of this cost can still afford.
    fn affordable(&self, cost: u32) -> Option<u32> {
        self.steps.iter().copied().take_while(|step| cost + step <= self.bound).last()
    }

    /// What an edge of this cost and top type must be read through, and the places that it may then fill.
    /// `None` if it can afford no clash.
    pub fn blinkers(
        &mut self,
        grammar: &Grammar,
        heap: &mut Heap,
        cost: u32,
        ty: TypeId,
    ) -> Option<(&Blinkers, &[u64])> {
        let dearest = self.affordable(cost)?;
        let blinkers = self.blinkers.entry(dearest).or_insert_with(|| {
            let soft = self
                .tariff
                .prices
                .iter()
                .filter(|(_, price)| price.cost.is_some_and(|cost| cost.0 <= dearest));
            let features: Vec<FeatureId> = soft.filter_map(|(path, _)| path.last().copied()).collect();
            let restrictor = Restrictor::new(&grammar.hierarchy, &features);
            Blinkers { constraints: restrictor.constraints(heap, grammar.chart_signature()), restrictor }
        });
        let places =
            self.places.entry(ty).or_insert_with(|| grammar.syntax.places_for_type(&grammar.hierarchy, ty));
        Some((blinkers, places))
    }

    /// Starts to add clashes to a cost that is within the bound.
    fn open(&mut self, cost: u32) -> bool {
        self.register.reset(self.bound - cost);
        self.affordable(cost).is_some()
    }

    fn unify(
        &mut self,
        unifier: &mut Unifier<'_>,
        values: [Address; 2],
        above: &[FeatureId],
    ) -> Result<(), Failed> {
        unifier.unify_fuzzily(values, above, &|path| self.tariff.cost(path), &mut self.register)
    }

    fn unify_categories(
        &mut self,
        grammar: &Grammar,
        unifier: &mut Unifier<'_>,
        [left, right]: [Address; 2],
    ) -> Result<(), Failed> {
        for (slot, &feature) in grammar.syntax.record.iter().enumerate() {
            let values = unifier.slot(left, slot)?.zip(unifier.slot(right, slot)?).ok_or(Failed)?;
            self.unify(unifier, values.into(), &[feature])?;
        }
        Ok(())
    }

    /// The mother of a phrasal rule over categories that cost `cost` together, and her cost.
    pub fn merge<'h, 'd>(
        &mut self,
        grammar: &Grammar,
        mut unifier: Unifier<'h>,
        rule: u32,
        daughters: impl Iterator<Item = Structure<'d>>,
        cost: u32,
    ) -> Result<(Structure<'h>, u32), Failed> {
        let is_fuzzy = self.open(cost);
        let tuple = unifier.load(self.rules.get(StructureId(rule)))?;
        for (slot, daughter) in (1..).zip(daughters) {
            let (daughter, place) = (unifier.load(daughter)?, unifier.slot(tuple, slot)?.ok_or(Failed)?);
            match is_fuzzy {
                true => self.unify_categories(grammar, &mut unifier, [daughter, place])?,
                false => unifier.unify(daughter, place)?,
            }
        }
        let mother = unifier.slot(tuple, 0)?.ok_or(Failed)?;
        Ok((unifier.copy(mother), cost + self.register.cost()))
    }

    /// As [`Rule::apply`], for daughters that cost `cost` together. The register holds what the rule adds.
    pub fn apply(
        &mut self,
        grammar: &Grammar,
        unifier: &mut Unifier<'_>,
        rule: &Rule,
        daughters: &[Address],
        cost: u32,
    ) -> Result<(Address, Address), Failed> {
        if cost > self.bound {
            return Err(Failed);
        } else if !self.open(cost) {
            return rule.apply(&grammar.structures, unifier, daughters);
        }
        rule.apply_by(&grammar.structures, unifier, daughters, |unifier, values| {
            self.unify(unifier, values, &[])
        })
    }

    /// Whether a sign with this category and cost may satisfy the root within the bound.
    pub fn may_accept(
        &mut self,
        grammar: &Grammar,
        heap: &mut Heap,
        root: &Root,
        category: Structure<'_>,
        cost: u32,
    ) -> bool {
        let mut unifier = heap.start(grammar.chart_signature());
        let both = unifier.load(category).ok().zip(unifier.load(grammar.structures.get(root.category)).ok());
        both.filter(|_| cost <= self.bound).is_some_and(|both| {
            self.open(cost);
            self.unify_categories(grammar, &mut unifier, both.into()).is_ok()
        })
    }

    /// The cost of a sign with that of satisfying the root, if it is within the bound.
    pub fn rooted_cost(
        &mut self,
        grammar: &Grammar,
        heap: &mut Heap,
        root: &Root,
        sign: Structure<'_>,
        cost: u32,
    ) -> Option<u32> {
        self.open(cost);
        let accepts =
            root.pattern.accepts_by(grammar, heap, sign, |unifier, values| self.unify(unifier, values, &[]));
        accepts.then(|| cost + self.register.cost())
    }
}
