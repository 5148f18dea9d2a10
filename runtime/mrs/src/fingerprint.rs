//! Compares MRSs whatever the names of their variables and the order of their parts.
//!
//! This is colour refinement: a variable starts with a colour for its sort and properties, and then takes on,
//! round by round, the colours of the predications and constraints that it is in.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::{Mrs, Value, VariableId};

/// A predication, a constraint or the hook: what it says, and its variables with their roles.
struct Fact {
    colour: u64,
    variables: Vec<(u64, VariableId)>,
}

impl Mrs {
    /// A number that MRSs share if they differ only in the numbers of variables, in order, in spans and in
    /// the spelling of predicates. Others share it only by rare chance or by a perfect symmetry. It may
    /// change between releases, so it is not for storing.
    pub fn fingerprint(&self) -> u64 {
        let facts = self.facts();
        let mut colours: Vec<u64> = (self.variables.iter())
            .map(|variable| {
                hash((variable.sort.to_lowercase(), sum(variable.normal_properties().iter().map(hash))))
            })
            .collect();
        let mut distinct = 0;
        loop {
            let (mut next, mut whole) = (colours.clone(), 0_u64);
            for fact in &facts {
                let filled = fact.variables.iter().map(|&(role, variable)| hash((role, colours[variable.0])));
                let colour = hash((fact.colour, sum(filled)));
                whole = whole.wrapping_add(colour);
                for &(role, variable) in &fact.variables {
                    next[variable.0] = next[variable.0].wrapping_add(hash((role, colour)));
                }
            }
            let used = facts.iter().flat_map(|fact| &fact.variables);
            let now = used.map(|(_, variable)| colours[variable.0]).collect::<HashSet<_>>().len();
            if now <= distinct {
                return whole;
            }
            (distinct, colours) = (now, next);
        }
    }

    fn facts(&self) -> Vec<Fact> {
        let hook = [("TOP", self.top), ("INDEX", self.index)];
        let hook = hook.into_iter().filter_map(|(role, variable)| Some((hash(role), variable?)));
        let mut facts = vec![Fact { colour: 0, variables: hook.collect() }];
        for predication in &self.predications {
            let label = predication.label.map(|label| (hash("LBL"), label));
            let mut fact =
                Fact { colour: hash(predication.normal_predicate()), variables: Vec::from_iter(label) };
            for (role, value) in &predication.arguments {
                let role = hash(role.to_uppercase());
                match value {
                    Value::Variable(variable) => fact.variables.push((role, *variable)),
                    Value::Constant(constant) => fact.colour ^= hash((role, &constant.text)),
                }
            }
            facts.push(fact);
        }
        let constraints = self.handle_constraints.iter().chain(self.individual_constraints.iter().flatten());
        facts.extend(constraints.map(|constraint| Fact {
            colour: hash(constraint.relation.to_lowercase()),
            variables: vec![(0, constraint.left), (1, constraint.right)],
        }));
        facts
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Combines colours without regard to their order.
fn sum(colours: impl Iterator<Item = u64>) -> u64 {
    colours.fold(0, u64::wrapping_add)
}
