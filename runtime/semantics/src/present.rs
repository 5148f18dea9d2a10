//! Turns a typed MRS into the one that users see: numbered variables, mapped properties, plain predicates.

use infimum_grammar::Grammar;
use infimum_grammar::semantics::{InventedTop, Vpm};
use infimum_grammar::strings::{Strings, unescape};
use infimum_machine::TypeId;
use infimum_mrs::{Constraint, Mrs, Predication, Symbol, Value, Variable, VariableId};
use rustc_hash::FxHashMap;

use super::{TypedConstraint, TypedMrs, TypedPredication, TypedValue, TypedVariable};

/// The feature that generators use to tell variables apart, which is no property.
const INSTANCE_MARK: &str = "INSTLOC";

/// The sort and the properties of each kind of variable that the readings of one input have had.
#[derive(Default)]
pub struct MappedVariables(FxHashMap<TypedVariable, Description>);

type Description = (String, Vec<(String, String)>);

pub(super) fn present(
    grammar: &Grammar,
    strings: &Strings<'_>,
    vpm: Option<&Vpm>,
    invented_top: Option<&InventedTop>,
    typed: &TypedMrs,
    mapped: &mut MappedVariables,
) -> Mrs {
    let semantics = &grammar.semantics;
    let ids = vec![None; typed.variables.len()];
    let mut presenter = Presenter {
        grammar,
        strings,
        vpm,
        typed,
        mapped,
        ids,
        variables: Vec::with_capacity(1 + typed.variables.len()),
        count: 0,
    };
    let mut mrs = Mrs::default();
    if let Some(invented) = invented_top {
        let top = presenter.add(invented.sort.clone(), Vec::new());
        mrs.top = Some(top);
        if let (Some(relation), Some(hook)) = (&invented.relation, typed.top) {
            mrs.handle_constraints.push(Constraint {
                left: top,
                relation: relation.clone(),
                right: presenter.variable(hook),
            });
        }
    } else {
        mrs.top = typed.top.map(|top| presenter.variable(top));
    }
    mrs.index = typed.index.map(|index| presenter.variable(index));
    typed.external_argument.map(|argument| presenter.variable(argument));
    mrs.predications =
        typed.predications.iter().map(|predication| presenter.predication(predication)).collect();
    mrs.handle_constraints
        .extend(typed.handle_constraints.iter().map(|constraint| presenter.constraint(constraint)));
    let individual = typed.individual_constraints.iter().map(|constraint| presenter.constraint(constraint));
    mrs.individual_constraints = semantics.shows_individual_constraints.then(|| individual.collect());
    mrs.variables = presenter.variables;
    mrs
}

pub(super) fn predicate(grammar: &Grammar, strings: &Strings<'_>, ty: TypeId) -> Symbol {
    let predicate = symbol(strings, ty);
    if !grammar.semantics.plain_predicates {
        return predicate;
    }
    let plain = if predicate.text == "predsort" { "semi-predicate" } else { &predicate.text };
    Symbol { text: plain.strip_suffix("_rel").unwrap_or(plain).to_owned(), quoted: false }
}

fn symbol(strings: &Strings<'_>, ty: TypeId) -> Symbol {
    Symbol { text: unescape(strings.text(ty)).into_owned(), quoted: strings.string(ty).is_some() }
}

struct Presenter<'a, 'g> {
    grammar: &'a Grammar,
    strings: &'a Strings<'g>,
    vpm: Option<&'a Vpm>,
    typed: &'a TypedMrs,
    mapped: &'a mut MappedVariables,
    /// By typed variable.
    ids: Vec<Option<VariableId>>,
    variables: Vec<Variable>,
    /// As in ACE, constants use up numbers too.
    count: usize,
}

impl Presenter<'_, '_> {
    fn add(&mut self, sort: String, properties: Vec<(String, String)>) -> VariableId {
        self.variables.push(Variable { sort, number: self.count, properties });
        self.count += 1;
        VariableId(self.variables.len() - 1)
    }

    fn variable(&mut self, typed: VariableId) -> VariableId {
        if let Some(id) = self.ids[typed.0] {
            return id;
        }
        let variable = &self.typed.variables[typed.0];
        let (sort, properties) = self.mapped.0.get(variable).cloned().unwrap_or_else(|| {
            let description = self.describe(variable);
            self.mapped.0.insert(variable.clone(), description.clone());
            description
        });
        let id = self.add(sort, properties);
        self.ids[typed.0] = Some(id);
        id
    }

    fn describe(&self, variable: &TypedVariable) -> Description {
        let hierarchy = &self.grammar.hierarchy;
        let spell = |ty| match self.strings.string(ty) {
            Some(text) => format!("\"{text}\""),
            None => hierarchy.text(ty).to_owned(),
        };
        let (sort, properties) = match self.vpm {
            Some(vpm) => (
                vpm.sort(hierarchy, variable.ty),
                vpm.properties(hierarchy, variable.ty, |path| variable.at(hierarchy, path), spell),
            ),
            None => {
                let named = variable.leaves(hierarchy).into_iter().filter_map(|(path, ty)| {
                    let names: Vec<&str> =
                        path.iter().map(|&feature| hierarchy.feature_name(feature)).collect();
                    (!names.iter().any(|name| name.eq_ignore_ascii_case(INSTANCE_MARK)))
                        .then(|| (names.join("."), spell(ty)))
                });
                (self.strings.text(variable.ty), named.collect())
            }
        };
        (sort.to_owned(), properties)
    }

    fn predication(&mut self, typed: &TypedPredication) -> Predication {
        let predicate = predicate(self.grammar, self.strings, typed.predicate);
        let position = |ty: Option<TypeId>| {
            let text =
                ty.filter(|_| self.grammar.tokenizer.layout.is_some()).and_then(|ty| self.strings.string(ty));
            text.and_then(|text| text.parse().ok()).unwrap_or(-1)
        };
        let span = (position(typed.span[0]), position(typed.span[1]));
        let label = typed.label.map(|label| self.variable(label));
        let arguments = typed.arguments.iter().map(|&(role, value)| {
            let value = match value {
                TypedValue::Variable(variable) => Value::Variable(self.variable(variable)),
                TypedValue::Constant(ty) => {
                    self.count += 1;
                    Value::Constant(symbol(self.strings, ty))
                }
            };
            (self.grammar.hierarchy.feature_name(role).to_owned(), value)
        });
        Predication { predicate, span, label, arguments: arguments.collect() }
    }

    fn constraint(&mut self, typed: &TypedConstraint) -> Constraint {
        let relation = self.strings.text(typed.relation).to_owned();
        Constraint { left: self.variable(typed.left), relation, right: self.variable(typed.right) }
    }
}
