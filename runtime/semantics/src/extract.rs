//! Reads the MRS out of a sign, in the grammar's own terms.

use infimum_grammar::semantics::Layout;
use infimum_grammar::{FeaturePath, Lists};
use infimum_machine::{Address, Failed, FeatureId, Hierarchy, TypeId, Unifier};
use infimum_mrs::VariableId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// An MRS whose predicates, sorts and properties are still types.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TypedMrs {
    /// The hook's LTOP.
    pub top: Option<VariableId>,
    /// The hook's INDEX.
    pub index: Option<VariableId>,
    /// The hook's XARG.
    pub external_argument: Option<VariableId>,
    /// The predications.
    pub predications: Vec<TypedPredication>,
    /// HCONS.
    pub handle_constraints: Vec<TypedConstraint>,
    /// ICONS.
    pub individual_constraints: Vec<TypedConstraint>,
    /// The variables.
    pub variables: Vec<TypedVariable>,
}

/// A variable of a [`TypedMrs`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypedVariable {
    /// Its type.
    pub ty: TypeId,
    /// All the values below it, each after the one that it is in.
    pub values: Vec<Property>,
}

/// A value below a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Property {
    /// The place of the value that it is in, or `None` directly under the variable.
    pub parent: Option<u32>,
    /// The feature that leads to it.
    pub feature: FeatureId,
    /// Its type.
    pub ty: TypeId,
}

/// A predication of a [`TypedMrs`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypedPredication {
    /// Its own type.
    pub ty: TypeId,
    /// The predicate.
    pub predicate: TypeId,
    /// The values of CFROM and CTO.
    pub span: [Option<TypeId>; 2],
    /// The label.
    pub label: Option<VariableId>,
    /// Roles and their values.
    pub arguments: SmallVec<[(FeatureId, TypedValue); 4]>,
}

/// The value of a role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypedValue {
    /// A variable.
    Variable(VariableId),
    /// Anything else.
    Constant(TypeId),
}

/// An item of HCONS or ICONS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypedConstraint {
    /// The first variable.
    pub left: VariableId,
    /// The item's type.
    pub relation: TypeId,
    /// The second variable.
    pub right: VariableId,
}

/// No variable has more values below it than this, unless a sign has strayed into one.
pub(super) const MAX_PROPERTIES: usize = 1000;

impl TypedVariable {
    /// The type at a path under the variable. As in ACE, a value with features of its own is no property.
    pub fn at(&self, hierarchy: &Hierarchy, path: &[FeatureId]) -> Option<TypeId> {
        let step = |parent: Option<u32>, &feature| {
            self.values
                .iter()
                .position(|value| value.feature == feature && value.parent == parent)
                .map(|at| Some(at as u32))
        };
        let ty = path.iter().try_fold(None, step)?.map(|at| self.values[at as usize].ty);
        ty.filter(|&ty| hierarchy.row(ty).is_empty())
    }

    /// The paths to the values that have no features, with their types.
    pub fn leaves(&self, hierarchy: &Hierarchy) -> Vec<(FeaturePath, TypeId)> {
        let leaves = self.values.iter().filter(|value| hierarchy.row(value.ty).is_empty()).map(|leaf| {
            let upwards =
                std::iter::successors(Some(leaf), |value| value.parent.map(|at| &self.values[at as usize]));
            let mut path: FeaturePath = upwards.map(|value| value.feature).collect();
            path.reverse();
            (path, leaf.ty)
        });
        let mut leaves: Vec<_> = leaves.collect();
        leaves.sort();
        leaves
    }
}

/// Reads MRSs from the heap. Those that one extractor reads share their variables.
pub struct Extractor<'a, 'h> {
    layout: &'a Layout,
    lists: &'a Lists,
    unifier: &'a mut Unifier<'h>,
    known: FxHashMap<Address, VariableId>,
    /// The variables met so far.
    pub variables: Vec<TypedVariable>,
}

impl<'a, 'h> Extractor<'a, 'h> {
    /// An extractor that has met no variables.
    pub fn new(layout: &'a Layout, lists: &'a Lists, unifier: &'a mut Unifier<'h>) -> Self {
        Self { layout, lists, unifier, known: FxHashMap::default(), variables: Vec::new() }
    }

    /// The MRS at an address, which is free of cycles. Its variables stay with the extractor.
    pub fn mrs(&mut self, semantics: Address) -> Result<TypedMrs, Failed> {
        let (layout, mut mrs) = (self.layout, TypedMrs::default());
        let hook = self.at(semantics, layout.hook.as_deref())?.unwrap_or(semantics);
        mrs.top = self.variable_at(hook, layout.top)?;
        mrs.index = self.variable_at(hook, layout.index)?;
        mrs.external_argument = self.variable_at(hook, layout.external_argument)?;
        for item in self.items(semantics, layout.predications.as_deref())? {
            mrs.predications.push(self.predication(item)?);
        }
        mrs.handle_constraints =
            self.constraints(semantics, layout.handle_constraints.as_deref(), layout.handle_roles)?;
        mrs.individual_constraints =
            self.constraints(semantics, layout.individual_constraints.as_deref(), layout.individual_roles)?;
        Ok(mrs)
    }

    fn at(&mut self, from: Address, path: Option<&[FeatureId]>) -> Result<Option<Address>, Failed> {
        path.map_or(Ok(None), |path| self.unifier.at(from, path))
    }

    fn get(&mut self, from: Address, feature: Option<FeatureId>) -> Result<Option<Address>, Failed> {
        feature.map_or(Ok(None), |feature| self.unifier.get(from, feature))
    }

    fn items(&mut self, from: Address, path: Option<&[FeatureId]>) -> Result<Vec<Address>, Failed> {
        self.at(from, path)?.map_or(Ok(Vec::new()), |list| self.lists.items(self.unifier, list))
    }

    fn constraints(
        &mut self,
        from: Address,
        path: Option<&[FeatureId]>,
        [left, right]: [Option<FeatureId>; 2],
    ) -> Result<Vec<TypedConstraint>, Failed> {
        let mut constraints = Vec::new();
        for item in self.items(from, path)? {
            if let (Some(left), Some(right)) = (self.variable_at(item, left)?, self.variable_at(item, right)?)
            {
                constraints.push(TypedConstraint { left, relation: self.unifier.type_at(item), right });
            }
        }
        Ok(constraints)
    }

    fn predication(&mut self, item: Address) -> Result<TypedPredication, Failed> {
        let (layout, hierarchy, ty) =
            (self.layout, self.unifier.signature.hierarchy, self.unifier.type_at(item));
        let mut type_of = |feature| Ok(self.get(item, feature)?.map(|value| self.unifier.type_at(value)));
        let predicate = type_of(layout.predicate)?.unwrap_or(ty);
        let span = [type_of(layout.span[0])?, type_of(layout.span[1])?];
        let label = self.variable_at(item, layout.label)?;
        let mut arguments = SmallVec::new();
        for role in layout.roles(hierarchy, ty) {
            let value = self.unifier.get(item, role)?.ok_or(Failed)?;
            let ty = self.unifier.type_at(value);
            arguments.push(match layout.is_variable(hierarchy, ty) {
                true => (role, TypedValue::Variable(self.variable(value)?)),
                false => (role, TypedValue::Constant(ty)),
            });
        }
        Ok(TypedPredication { ty, predicate, span, label, arguments })
    }

    fn variable_at(
        &mut self,
        from: Address,
        feature: Option<FeatureId>,
    ) -> Result<Option<VariableId>, Failed> {
        self.get(from, feature)?.map(|value| self.variable(value)).transpose()
    }

    /// The variable for the value at an address.
    pub fn variable(&mut self, address: Address) -> Result<VariableId, Failed> {
        // Expanding a leaf moves it, so that comes before its address is noted.
        self.unifier.slot(address, 0)?;
        let address = self.unifier.identity(address);
        if let Some(&known) = self.known.get(&address) {
            return Ok(known);
        }
        let hierarchy = self.unifier.signature.hierarchy;
        let mut values = Vec::with_capacity(16);
        let mut pending: SmallVec<[_; 8]> = smallvec::smallvec![(None, address)];
        while let Some((parent, node)) = pending.pop().filter(|_| values.len() < MAX_PROPERTIES) {
            for feature in hierarchy.features_of(self.unifier.type_at(node)) {
                let value = self.unifier.get(node, feature)?.ok_or(Failed)?;
                pending.push((Some(values.len() as u32), value));
                values.push(Property { parent, feature, ty: self.unifier.type_at(value) });
            }
        }
        self.variables.push(TypedVariable { ty: self.unifier.type_at(address), values });
        Ok(*self.known.entry(address).or_insert(VariableId(self.variables.len() - 1)))
    }
}
