//! The types that every program starts with, and what the operators among them mean.

use infimum_grammar::Grammar;
use infimum_machine::clauses::{Atom, ListShape, Operator};
use infimum_machine::{FeatureId, Hierarchy, TypeId};
use rustc_hash::FxHashMap;

use crate::{DeclareError, Machine, ModuleId};

/// The most arguments that a predicate can have.
pub const MAX_ARITY: usize = 31;

/// What a type means in a body or in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    And,
    Or,
    If,
    Not,
    Unify,
    Differ,
    Is,
    Cut,
    True,
    Fail,
    Binary(Operator),
    /// A prefix operator, as a binary one with this right operand.
    Unary(Operator, i32),
}

/// The predefined types and features.
#[derive(Default)]
pub struct CoreTypes {
    /// A list with a first item.
    pub cons: TypeId,
    /// The empty list.
    pub nil: TypeId,
    /// The first item of a list.
    pub head: FeatureId,
    /// The rest of a list.
    pub tail: FeatureId,
    /// The type above all predicates.
    pub predicate: TypeId,
    /// `arg1\` and the following.
    pub arguments: Vec<FeatureId>,
    /// A rule.
    pub rule: TypeId,
    /// The head and the body of a rule.
    pub rule_parts: [FeatureId; 2],
    pub(crate) feature: TypeId,
    /// `pred/0` and the following.
    pub(crate) arities: Vec<TypeId>,
    pub(crate) roles: FxHashMap<TypeId, Role>,
}

impl CoreTypes {
    /// How many arguments a type has.
    pub fn arity(&self, hierarchy: &Hierarchy, ty: TypeId) -> usize {
        self.arguments.iter().take_while(|&&feature| hierarchy.slot(ty, feature).is_some()).count()
    }

    pub(crate) fn list_shape(&self) -> ListShape {
        ListShape { cons: self.cons, head: self.head, tail: self.tail }
    }

    /// The type, if it is that of a goal.
    pub(crate) fn goal_type(&self, hierarchy: &Hierarchy, atom: Atom) -> Option<TypeId> {
        atom.ty().filter(|&ty| hierarchy.subsumes(self.predicate, ty))
    }

    pub(crate) fn role(&self, atom: Atom) -> Option<Role> {
        self.roles.get(&atom.ty()?).copied()
    }
}

impl Machine<'_> {
    pub(crate) fn declare_core(&mut self, grammar: Option<&Grammar>) -> Result<(), DeclareError> {
        const CORE: ModuleId = ModuleId::CORE;
        self.names.make_module_extendable(CORE);
        match grammar {
            Some(grammar) => self.name_grammar(grammar)?,
            None => {
                self.names.push(CORE, "bot");
                self.core.feature = self.declare(CORE, "feature", &[TypeId::TOP], &[])?;
            }
        }
        let string = match grammar {
            Some(grammar) => grammar.hierarchy.string,
            None => self.declare(CORE, "string", &[TypeId::TOP], &[])?,
        };
        self.names.alias(CORE, "string", string);
        let integer = self.declare(CORE, "integer", &[TypeId::TOP], &[])?;
        let float = self.declare(CORE, "float", &[TypeId::TOP], &[])?;
        self.store.set_literal_types(string, integer, float);
        self.declare_lists(grammar)?;
        self.core.predicate = self.declare(CORE, "pred", &[TypeId::TOP], &[])?;
        let mut above = self.declare(CORE, "pred/0", &[self.core.predicate], &[])?;
        self.core.arities.push(above);
        for arity in 1..=MAX_ARITY {
            let feature = (format!("arg{arity}"), arity as i32);
            above = self.declare(CORE, &format!("pred/{arity}"), &[above], &[feature])?;
            self.core.arities.push(above);
            self.core.arguments.extend(self.latest_features::<1>());
        }
        self.declare_operators()
    }

    fn name_grammar(&mut self, grammar: &Grammar) -> Result<(), DeclareError> {
        let (module, hierarchy) = (self.names.module("grammar"), &grammar.hierarchy);
        self.store.adopt(grammar.signature()).map_err(|_| DeclareError::Inconsistent)?;
        self.names.make_module_extendable(module);
        self.names.import(ModuleId::USER, module);
        for name in hierarchy.names.iter() {
            self.names.push(module, name);
        }
        self.names.alias(ModuleId::CORE, "bot", TypeId::TOP);
        self.core.feature = self.declare(ModuleId::CORE, "feature", &[TypeId::TOP], &[])?;
        hierarchy.feature_names.iter().try_for_each(|name| self.name_feature(module, name, 0))
    }

    fn declare_lists(&mut self, grammar: Option<&Grammar>) -> Result<(), DeclareError> {
        const CORE: ModuleId = ModuleId::CORE;
        let has_lists = |grammar: &&Grammar| {
            let lists = grammar.lists;
            [lists.first, lists.rest]
                .iter()
                .all(|&feature| grammar.hierarchy.slot(lists.cons, feature).is_some())
        };
        if let Some(lists) = grammar.filter(has_lists).map(|grammar| grammar.lists) {
            let [head, tail] = [lists.first, lists.rest].map(|feature| self.names.feature_type(feature));
            for (name, ty) in [
                ("list", lists.list),
                ("cons", lists.cons),
                ("nil", lists.null),
                ("hd\\", head),
                ("tl\\", tail),
            ] {
                self.names.alias(CORE, name, ty);
            }
            (self.core.cons, self.core.nil, self.core.head, self.core.tail) =
                (lists.cons, lists.null, lists.first, lists.rest);
            return Ok(());
        }
        let list = self.declare(CORE, "list", &[TypeId::TOP], &[])?;
        self.core.nil = self.declare(CORE, "nil", &[list], &[])?;
        self.core.cons = self.declare(CORE, "cons", &[list], &[("hd".into(), 0), ("tl".into(), 0)])?;
        [self.core.head, self.core.tail] = self.latest_features();
        self.restrict(self.core.cons, self.core.tail, list)
    }

    fn declare_operators(&mut self) -> Result<(), DeclareError> {
        let parts = [("chead".into(), 0), ("cbody".into(), 1)];
        self.core.rule = self.declare(ModuleId::CORE, ":-", &[TypeId::TOP], &parts)?;
        self.core.rule_parts = self.latest_features();
        let fixed = [
            ("!", 0, Role::Cut),
            ("true", 0, Role::True),
            ("fail", 0, Role::Fail),
            ("\\+", 1, Role::Not),
            ("-", 1, Role::Unary(Operator::Multiply, -1)),
            ("+", 1, Role::Unary(Operator::Multiply, 1)),
            ("\\", 1, Role::Unary(Operator::Xor, -1)),
            (",", 2, Role::And),
            (";", 2, Role::Or),
            ("->", 2, Role::If),
            ("=", 2, Role::Unify),
            ("\\=", 2, Role::Differ),
            ("is", 2, Role::Is),
        ];
        let binary = Operator::ALL.iter().map(|&operator| (operator.symbol(), 2, Role::Binary(operator)));
        for (name, arity, role) in fixed.into_iter().chain(binary) {
            let ty = self.declare_predicate(ModuleId::CORE, name, arity)?;
            self.core.roles.insert(ty, role);
        }
        ["^", ":="].iter().try_for_each(|name| self.declare_predicate(ModuleId::CORE, name, 2).map(drop))
    }

    fn latest_features<const COUNT: usize>(&self) -> [FeatureId; COUNT] {
        std::array::from_fn(|at| FeatureId::new(self.names.features.len() - COUNT + at))
    }
}
