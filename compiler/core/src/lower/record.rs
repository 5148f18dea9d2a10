//! Rules over categories, and the choice of the top features that a category keeps.

use infimum_grammar::Syntax;
use infimum_machine::{
    Address, Cell, Failed, FeatureId, Heap, Pool, Restrictor, Signature, Structure, TypeId, Unifier,
};

use super::merge::{self, Matching};

/// What rules are turned into categories with.
pub struct Restriction<'a> {
    pub whole: Signature<'a>,
    pub restricted: Signature<'a>,
    pub restrictor: &'a Restrictor,
}

/// A rule over categories, with its code.
pub struct Lowered {
    pub code: Matching,
    pub holes: Vec<u32>,
}

impl Restriction<'_> {
    /// A tuple of signs, the mother first, as a tuple of categories with these features.
    pub fn categories<'h>(
        &'h self,
        heap: &'h mut Heap,
        rule: Structure<'_>,
        mother: &[FeatureId],
        daughters: &[FeatureId],
    ) -> Structure<'h> {
        Syntax::rule_categories(heap.start(self.whole), rule, [mother, daughters], self.restrictor)
    }

    /// Compiles a rule over categories whose daughters are known to be of the types `bases`, and adds the
    /// mother's template to the pool.
    pub fn lower(
        &self,
        heap: &mut Heap,
        rule: Structure<'_>,
        record: &[FeatureId],
        bases: &[TypeId],
        templates: &mut Pool,
    ) -> (Lowered, infimum_machine::StructureId) {
        let mut attempt = |bases: &[TypeId]| {
            let mut unifier = heap.start(self.restricted);
            let known = bases
                .iter()
                .map(|&base| known_category(&mut unifier, record, base))
                .collect::<Result<Vec<_>, _>>()?;
            merge::match_daughters(&mut unifier, rule, &known)
        };
        let code = attempt(bases).or_else(|Failed| attempt(&vec![TypeId::TOP; bases.len()]));
        let mut code = code.expect("a rule fits daughters of which nothing is known");
        let (template, holes) = code.build_mother(heap.start(self.restricted), rule);
        (Lowered { code, holes }, templates.add(template))
    }

    /// The top features that some rule tests beyond what its daughter's type says, or passes up to a
    /// feature that is kept. `rules` are tuples of signs, the mother first.
    pub fn choose_record(&self, heap: &mut Heap, rules: &[Structure<'_>]) -> Vec<FeatureId> {
        let hierarchy = self.whole.hierarchy;
        let types = |rule: &Structure<'_>| {
            rule.root().children().skip(1).map(|daughter| daughter.ty()).collect::<Vec<_>>()
        };
        let order = |feature: &FeatureId| (hierarchy.features[feature.index()].introducer, *feature);
        let (mut record, mut scratch) = (Vec::new(), [Pool::default(), Pool::default()]);
        loop {
            let before = record.len();
            for rule in rules {
                let own = types(rule).into_iter().flat_map(|ty| hierarchy.features_of(ty));
                let mut others: Vec<FeatureId> = own
                    .filter(|feature| !self.restrictor.hides(*feature) && !record.contains(feature))
                    .collect();
                others.sort_by_key(order);
                others.dedup();
                // The features that are kept anyway come first, so that variables are bound there.
                let mut features = [record.as_slice(), &others].concat();
                features.truncate(Cell::MAX_WIDTH);
                let [categories, templates] = &mut scratch;
                let restricted = categories.add(self.categories(heap, *rule, &record, &features));
                let (lowered, _) =
                    self.lower(heap, categories.get(restricted), &features, &types(rule), templates);
                record.extend(lowered.code.top_slots().into_iter().map(|slot| features[slot]));
                record.sort_by_key(order);
                record.dedup();
                scratch.iter_mut().for_each(Pool::clear);
            }
            if record.len() == before {
                return record;
            }
        }
    }
}

fn known_category(unifier: &mut Unifier<'_>, record: &[FeatureId], base: TypeId) -> Result<Address, Failed> {
    let sign = unifier.leaf(base)?;
    Syntax::record_of(record, unifier, sign)
}
