//! Modules, and the names of types in them. A feature is named by its own type, such as `HEAD\`.

use infimum_machine::{FeatureId, Hierarchy, TypeId};
use rustc_hash::FxHashMap;

/// A module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModuleId(usize);

impl ModuleId {
    /// The basic types and the operators.
    pub const CORE: Self = Self(0);
    /// The built-in predicates.
    pub const BUILTIN: Self = Self(1);
    /// What names no module of its own.
    pub const USER: Self = Self(2);
}

#[derive(Default)]
struct Module {
    name: String,
    types: FxHashMap<String, TypeId>,
    /// The modules that it has loaded, each with whether it passes on their exports.
    imports: Vec<(ModuleId, bool)>,
    is_in_implementation: bool,
    is_extendable: bool,
}

pub(crate) struct TypeName {
    pub module: ModuleId,
    pub name: String,
    pub is_exported: bool,
    pub is_extendable: bool,
    /// The feature that this type stands for.
    pub feature: Option<FeatureId>,
}

/// All names.
pub struct Vocabulary {
    modules: Vec<Module>,
    pub(crate) types: Vec<TypeName>,
    /// By feature, its type and its priority.
    pub(crate) features: Vec<(TypeId, i32)>,
}

impl Vocabulary {
    pub(crate) fn new() -> Self {
        let mut names = Self { modules: Vec::new(), types: Vec::new(), features: Vec::new() };
        for name in ["core", "builtin", "user"] {
            names.module(name);
        }
        names
    }

    /// The module of this name, which is made if there is none.
    pub fn module(&mut self, name: &str) -> ModuleId {
        self.find_module(name).unwrap_or_else(|| {
            let imports = vec![(ModuleId::CORE, false), (ModuleId::BUILTIN, false)];
            self.modules.push(Module { name: name.to_owned(), imports, ..Module::default() });
            ModuleId(self.modules.len() - 1)
        })
    }

    /// The module of this name.
    pub fn find_module(&self, name: &str) -> Option<ModuleId> {
        self.modules.iter().position(|module| module.name == name).map(ModuleId)
    }

    /// Makes the exports of one module visible in another.
    pub fn import(&mut self, into: ModuleId, from: ModuleId) {
        let module = &mut self.modules[into.0];
        module.imports.push((from, !module.is_in_implementation));
    }

    /// Says whether what a module declares and loads from now on is exported.
    pub fn set_exporting(&mut self, module: ModuleId, is_exporting: bool) {
        self.modules[module.0].is_in_implementation = !is_exporting;
    }

    /// Lets other modules declare subtypes of all the types of a module.
    pub fn make_module_extendable(&mut self, module: ModuleId) {
        self.modules[module.0].is_extendable = true;
    }

    /// Lets other modules declare subtypes of a type.
    pub fn make_extendable(&mut self, ty: TypeId) {
        self.types[ty.index()].is_extendable = true;
    }

    /// Whether a module may declare subtypes of a type.
    pub fn may_extend(&self, module: ModuleId, ty: TypeId) -> bool {
        let known = &self.types[ty.index()];
        known.module == module || known.is_extendable || self.modules[known.module.0].is_extendable
    }

    /// The type that a module has declared under this name, even if it is private.
    pub fn own(&self, module: ModuleId, name: &str) -> Option<TypeId> {
        self.modules[module.0].types.get(name).copied()
    }

    /// The types that a name can mean in a module, those that hide others first.
    pub fn meanings(&self, module: ModuleId, name: &str) -> impl Iterator<Item = TypeId> {
        self.scope(module).into_iter().filter_map(move |other| {
            self.own(other, name).filter(|ty| other == module || self.types[ty.index()].is_exported)
        })
    }

    /// The names that are visible in a module, some more than once.
    pub fn visible(&self, module: ModuleId) -> impl Iterator<Item = &str> {
        self.scope(module).into_iter().flat_map(move |other| {
            let is_visible = move |ty: &TypeId| other == module || self.types[ty.index()].is_exported;
            self.modules[other.0].types.iter().filter(move |(_, ty)| is_visible(ty)).map(|(name, _)| &**name)
        })
    }

    /// A type's name, without its module.
    pub fn name(&self, ty: TypeId) -> &str {
        &self.types[ty.index()].name
    }

    /// The name of a type's module.
    pub fn module_name(&self, ty: TypeId) -> &str {
        &self.modules[self.types[ty.index()].module.0].name
    }

    /// The feature that a type stands for.
    pub fn feature(&self, ty: TypeId) -> Option<FeatureId> {
        self.types[ty.index()].feature
    }

    /// The type that stands for a feature.
    pub fn feature_type(&self, feature: FeatureId) -> TypeId {
        self.features[feature.index()].0
    }

    /// The features of a type, by priority and then by name.
    pub(crate) fn ordered_features(&self, hierarchy: &Hierarchy, ty: TypeId) -> Vec<FeatureId> {
        let mut features: Vec<FeatureId> = hierarchy.features_of(ty).collect();
        features.sort_by_key(|&feature| {
            (self.features[feature.index()].1, self.name(self.feature_type(feature)), feature)
        });
        features
    }

    /// Names the next type.
    pub(crate) fn push(&mut self, module: ModuleId, name: &str) -> TypeId {
        let (ty, is_exported) = (TypeId::new(self.types.len()), !self.modules[module.0].is_in_implementation);
        self.types.push(TypeName {
            module,
            name: name.to_owned(),
            is_exported,
            is_extendable: false,
            feature: None,
        });
        self.alias(module, name, ty);
        ty
    }

    /// Gives a type one more name.
    pub(crate) fn alias(&mut self, module: ModuleId, name: &str, ty: TypeId) {
        self.modules[module.0].types.insert(name.to_owned(), ty);
    }

    /// A module and those whose exports it sees, the latest first.
    fn scope(&self, module: ModuleId) -> Vec<ModuleId> {
        let (mut scope, mut waiting) = (Vec::new(), vec![module]);
        while let Some(next) = waiting.pop() {
            if !scope.contains(&next) {
                scope.push(next);
                let imports = self.modules[next.0].imports.iter();
                waiting.extend(
                    imports
                        .filter(|&&(_, is_passed_on)| is_passed_on || next == module)
                        .map(|import| import.0),
                );
            }
        }
        scope
    }
}
