//! Declaring types, features and constraints. None of this may happen while the heap holds anything of use.

use infimum_machine::clauses::{Atom, Store, TypeError};
use infimum_machine::{Address, Failed, FeatureId, TypeId};

use crate::clause::Clause;
use crate::{MAX_ARITY, Machine, ModuleId};

/// Why a declaration, or part of it, has had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclareError {
    /// The hierarchy cannot take the type.
    Hierarchy(TypeError),
    /// The type has been added, but what it inherits or says does not unify.
    Inconsistent,
    /// The predicate has another number of arguments, such as this one.
    Arity(usize),
}

impl Machine<'_> {
    /// Adds a type that introduces features of these names and priorities.
    pub fn declare(
        &mut self,
        module: ModuleId,
        name: &str,
        parents: &[TypeId],
        features: &[(String, i32)],
    ) -> Result<TypeId, DeclareError> {
        if self.names.types.len() + features.len() >= Atom::MAX_TYPES {
            return Err(DeclareError::Hierarchy(TypeError::TooManyTypes));
        }
        let names: Vec<&str> = features.iter().map(|(name, _)| &**name).collect();
        let (ty, relayout) = self.store.add_type(name, parents, &names).map_err(DeclareError::Hierarchy)?;
        self.names.push(module, name);
        self.code.is_stale = true;
        if let Some(relayout) = relayout {
            self.resources.records().for_each(|record| relayout.apply(self.store.hierarchy(), record));
        }
        let inherit = |store: &mut Store, parents: &[TypeId]| {
            store.clear();
            let node = store.blank(ty)?;
            for &parent in parents {
                let inherited = store.leaf(Atom::of_type(parent))?;
                if let Some(feature) = { store.hierarchy().features_of(parent).next() } {
                    store.require(inherited, feature)?;
                    store.unify(node, inherited)?;
                }
            }
            store.define(node)
        };
        let outcome = inherit(&mut self.store, parents).inspect_err(|_| _ = inherit(&mut self.store, &[]));
        if parents.iter().any(|&parent| self.store.is_watched(parent)) {
            self.store.watch(ty);
        }
        features.iter().try_for_each(|(name, priority)| self.name_feature(module, name, *priority))?;
        outcome.map(|()| ty).map_err(|Failed| DeclareError::Inconsistent)
    }

    /// Narrows a feature of a type that has no subtypes yet.
    pub fn restrict(
        &mut self,
        ty: TypeId,
        feature: FeatureId,
        restriction: TypeId,
    ) -> Result<(), DeclareError> {
        let store = &mut self.store;
        store.clear();
        let outcome = store.leaf(Atom::of_type(ty)).and_then(|node| {
            let value = store.require(node, feature)?;
            store.constrain(value, Atom::of_type(restriction))?;
            Ok(node)
        });
        self.constrain(outcome.map_err(|Failed| DeclareError::Inconsistent)?)
    }

    /// Makes a value the constraint of its type, which has no subtypes yet.
    pub fn constrain(&mut self, value: Address) -> Result<(), DeclareError> {
        let ty = self.store.type_of(self.store.atom(value));
        self.store.define(value).map_err(|Failed| DeclareError::Inconsistent)?;
        let restrictions =
            self.store.hierarchy().features_of(ty).map(|feature| self.store.restriction(ty, feature));
        if restrictions.filter_map(Atom::ty).any(|restriction| self.store.is_watched(restriction)) {
            self.store.watch(ty);
        }
        Ok(())
    }

    /// Has a goal called whenever a node gets the type of `value`, which stands for that node in the goal.
    pub fn constrain_by_goal(&mut self, value: Address, goal: Address) -> Result<(), String> {
        let ty = self.store.type_of(self.store.atom(value));
        self.constraint_goals
            .insert(ty, Clause::with_head(&mut self.store, &self.core, &self.names, &[value], goal)?);
        self.store.watch(ty);
        Ok(())
    }

    /// The type of the goals of a predicate with this many arguments. The first use makes it.
    pub fn functor(&mut self, predicate: TypeId, arity: usize) -> Result<TypeId, DeclareError> {
        let hierarchy = self.store.hierarchy();
        let wanted = *self.core.arities.get(arity).ok_or(DeclareError::Arity(MAX_ARITY))?;
        let own = self.core.arity(hierarchy, predicate);
        if own == arity {
            return Ok(predicate);
        }
        // The most general type with any argument has the arity that has been fixed.
        let fixed =
            hierarchy.glb(predicate, wanted).or_else(|| hierarchy.glb(predicate, self.core.arities[1]));
        match fixed.map(|ty| (ty, self.core.arity(hierarchy, ty))) {
            Some((ty, found)) if found == arity => Ok(ty),
            Some((_, found)) => Err(DeclareError::Arity(found)),
            None => self.declare_variant(predicate, predicate, arity),
        }
    }

    /// Declares a predicate, or a further arity of one, which is higher than those that it has.
    pub(crate) fn declare_predicate(
        &mut self,
        module: ModuleId,
        name: &str,
        arity: usize,
    ) -> Result<TypeId, DeclareError> {
        let Some(predicate) = self.names.own(module, name) else {
            // An operator has no other use than with its operands.
            if module == ModuleId::CORE {
                return self.declare(module, name, &[self.core.arities[arity]], &[]);
            }
            let predicate = self.declare(module, name, &[self.core.predicate], &[])?;
            return self.functor(predicate, arity);
        };
        let latest = self.store.hierarchy().below(predicate).last().unwrap_or(predicate);
        self.declare_variant(predicate, latest, arity)
    }

    fn declare_variant(
        &mut self,
        predicate: TypeId,
        parent: TypeId,
        arity: usize,
    ) -> Result<TypeId, DeclareError> {
        let known = &self.names.types[predicate.index()];
        let (module, name, is_exported) =
            (known.module, format!("{}/{arity}", known.name), known.is_exported);
        let ty = self.declare(module, &name, &[parent, self.core.arities[arity]], &[])?;
        self.names.types[ty.index()].is_exported = is_exported;
        Ok(ty)
    }

    /// Makes the type that stands for the next feature.
    pub(crate) fn name_feature(
        &mut self,
        module: ModuleId,
        name: &str,
        priority: i32,
    ) -> Result<(), DeclareError> {
        let ty = self.declare(module, &format!("{name}\\"), &[self.core.feature], &[])?;
        self.names.types[ty.index()].feature = Some(FeatureId::new(self.names.features.len()));
        self.names.features.push((ty, priority));
        Ok(())
    }
}
