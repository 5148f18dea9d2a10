//! Minimal Recursion Semantics (Copestake, Flickinger, Pollard and Sag, 2005) as users see it: the data
//! model and its formats. It knows nothing of grammars or feature structures.

pub mod dmrs;
mod fingerprint;
pub mod json;
mod read;
pub mod simple;

pub use read::ReadError;

/// The role of the variable that a predication introduces.
const INTRINSIC_ROLE: &str = "ARG0";

/// The meaning of one reading.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mrs {
    /// The top handle.
    pub top: Option<VariableId>,
    /// The main variable.
    pub index: Option<VariableId>,
    /// The elementary predications.
    pub predications: Vec<Predication>,
    /// The constraints on scope.
    pub handle_constraints: Vec<Constraint>,
    /// The constraints on individuals, if the grammar has them.
    pub individual_constraints: Option<Vec<Constraint>>,
    /// The variables.
    pub variables: Vec<Variable>,
}

impl Mrs {
    /// Adds the meaning of another fragment, with new variables. If it `leads`, its top and index are kept
    /// instead of the present ones. The constraint on the top that is given up goes with it.
    pub fn append(&mut self, mut other: Self, leads: bool) {
        let (offset, numbers) = (self.variables.len(), self.variables.iter().map(|old| old.number + 1).max());
        let shift = |variable: &mut VariableId| variable.0 += offset;
        for predication in &mut other.predications {
            predication.label.iter_mut().for_each(shift);
            for (_, value) in &mut predication.arguments {
                if let Value::Variable(variable) = value {
                    shift(variable);
                }
            }
        }
        for constraint in
            other.handle_constraints.iter_mut().chain(other.individual_constraints.iter_mut().flatten())
        {
            [&mut constraint.left, &mut constraint.right].into_iter().for_each(shift);
        }
        other.top.iter_mut().chain(&mut other.index).for_each(shift);
        other.variables.iter_mut().for_each(|variable| variable.number += numbers.unwrap_or(0));
        if leads {
            std::mem::swap(&mut self.top, &mut other.top);
            self.index = other.index;
        }
        self.variables.extend(other.variables);
        self.predications.extend(other.predications);
        self.handle_constraints.extend(other.handle_constraints);
        self.handle_constraints.retain(|constraint| Some(constraint.left) != other.top);
        if let Some(constraints) = other.individual_constraints {
            self.individual_constraints.get_or_insert_default().extend(constraints);
        }
    }
}

/// A place in [`Mrs::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub usize);

/// A variable, such as `x3`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// The sort: `x`.
    pub sort: String,
    /// The number: 3.
    pub number: usize,
    /// Names and values.
    pub properties: Vec<(String, String)>,
}

impl Variable {
    /// The sort and the number.
    pub fn name(&self) -> String {
        format!("{}{}", self.sort, self.number)
    }

    /// The properties with names in upper case and values in lower case, as other tools compare them.
    pub fn normal_properties(&self) -> Vec<(String, String)> {
        self.properties.iter().map(|(name, value)| (name.to_uppercase(), value.to_lowercase())).collect()
    }
}

/// A predicate or a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// The text, without quotes or escapes.
    pub text: String,
    /// Whether it is written as a string and not as a name.
    pub quoted: bool,
}

/// An elementary predication.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Predication {
    /// The predicate.
    pub predicate: Symbol,
    /// The characters that it stems from, or -1 and -1.
    pub span: (i32, i32),
    /// The label.
    pub label: Option<VariableId>,
    /// Roles and their values.
    pub arguments: Vec<(String, Value)>,
}

impl Predication {
    /// The predicate in lower case and without `_rel`, which is how other tools compare predicates.
    pub fn normal_predicate(&self) -> String {
        let mut text = self.predicate.text.to_lowercase();
        text.truncate(text.strip_suffix("_rel").unwrap_or(&text).len());
        text
    }

    /// The value of a role, whose name may be in any case.
    pub fn argument(&self, role: &str) -> Option<&Value> {
        self.arguments.iter().find(|(name, _)| name.eq_ignore_ascii_case(role)).map(|(_, value)| value)
    }

    /// The variable in ARG0.
    pub fn intrinsic_variable(&self) -> Option<VariableId> {
        self.argument(INTRINSIC_ROLE)?.variable()
    }
}

/// The value of a role.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A variable.
    Variable(VariableId),
    /// A constant.
    Constant(Symbol),
}

impl Value {
    /// The variable, if it is one.
    pub fn variable(&self) -> Option<VariableId> {
        match self {
            Self::Variable(variable) => Some(*variable),
            Self::Constant(_) => None,
        }
    }
}

/// A relation between two variables, such as `h0 qeq h1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    /// The first variable.
    pub left: VariableId,
    /// The relation.
    pub relation: String,
    /// The second variable.
    pub right: VariableId,
}

impl std::ops::Index<VariableId> for Mrs {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }
}
