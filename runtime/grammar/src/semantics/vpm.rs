//! The variable property mapping, from the grammar's names to those that users see.

use infimum_machine::{Hierarchy, TypeId};
use serde::{Deserialize, Serialize};

use crate::FeaturePath;

/// A mapping, in the direction of parsing.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Vpm {
    /// Map the type of a variable to its sort.
    pub sorts: Vec<VpmRule>,
    /// Map the properties.
    pub sections: Vec<Section>,
}

/// Rules that map some properties to others.
#[derive(Debug, Serialize, Deserialize)]
pub struct Section {
    /// Where each input is, under the variable; `None` where the grammar has no such features.
    pub inputs: Vec<Option<FeaturePath>>,
    /// The names of the outputs.
    pub outputs: Vec<String>,
    /// The first that matches decides.
    pub rules: Vec<VpmRule>,
}

/// One line of a mapping.
#[derive(Debug, Serialize, Deserialize)]
pub struct VpmRule {
    /// A test for each input.
    pub tests: Vec<Test>,
    /// A value for each output.
    pub values: Vec<Output>,
}

/// What an input must be.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Test {
    /// Present.
    Any,
    /// Absent, on a variable whose type is under this one.
    AbsentOn(TypeId),
    /// This type or a lower one.
    Under(TypeId),
    /// This type.
    Exactly(TypeId),
}

/// What an output becomes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Output {
    /// The input in the same column.
    Same,
    /// Nothing.
    Nothing,
    /// This value.
    Value(String),
}

impl VpmRule {
    fn matches(&self, hierarchy: &Hierarchy, variable: TypeId, inputs: &[Option<TypeId>]) -> bool {
        self.tests.iter().zip(inputs).all(|(&test, &input)| match (test, input) {
            (Test::Any, Some(_)) => true,
            (Test::AbsentOn(ty), None) => hierarchy.subsumes(ty, variable),
            (Test::Under(ty), Some(input)) => hierarchy.subsumes(ty, input),
            (Test::Exactly(ty), Some(input)) => ty == input,
            _ => false,
        })
    }
}

impl Vpm {
    /// The sort of a variable of this type.
    pub fn sort<'a>(&'a self, hierarchy: &'a Hierarchy, ty: TypeId) -> &'a str {
        let rule = self.sorts.iter().find(|rule| rule.matches(hierarchy, ty, &[Some(ty)]));
        match rule.and_then(|rule| rule.values.first()) {
            Some(Output::Value(sort)) => sort,
            _ => hierarchy.text(ty),
        }
    }

    /// The type that the sort of this type is mapped back to, unless that sort is for any type.
    pub fn type_of_sort(&self, hierarchy: &Hierarchy, ty: TypeId) -> Option<TypeId> {
        let sort = self.sort(hierarchy, ty);
        let gives_sort =
            |rule: &&VpmRule| matches!(&rule.values[..], [Output::Value(value)] if value == sort);
        match self.sorts.iter().find(gives_sort).map(|rule| &rule.tests[..]) {
            None => Some(ty),
            Some(&[Test::Under(ty) | Test::Exactly(ty)]) => Some(ty),
            Some(_) => None,
        }
    }

    /// The properties of a variable, given the type at each path under it and the spelling of types.
    pub fn properties(
        &self,
        hierarchy: &Hierarchy,
        variable: TypeId,
        value: impl Fn(&FeaturePath) -> Option<TypeId>,
        spell: impl Fn(TypeId) -> String,
    ) -> Vec<(String, String)> {
        let mut properties = Vec::new();
        for section in &self.sections {
            let inputs: smallvec::SmallVec<[_; 4]> =
                section.inputs.iter().map(|path| path.as_ref().and_then(&value)).collect();
            let Some(rule) = section.rules.iter().find(|rule| rule.matches(hierarchy, variable, &inputs))
            else {
                continue;
            };
            for (column, (name, output)) in section.outputs.iter().zip(&rule.values).enumerate() {
                let value = match output {
                    Output::Same => inputs.get(column).copied().flatten().map(&spell),
                    Output::Nothing => None,
                    Output::Value(value) => Some(value.clone()),
                };
                properties.extend(value.map(|value| (name.clone(), value)));
            }
        }
        properties
    }
}
