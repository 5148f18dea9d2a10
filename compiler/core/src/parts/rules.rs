//! Lexical and phrasal rules, as whole structures.

use infimum_grammar::{Rule, RuleId};
use infimum_machine::code::MAX_DAUGHTERS;
use infimum_syntax::{Definition, Diagnostic, Status};

use crate::Compilation;
use crate::types::Mode;

pub struct Rules<'a> {
    /// The lexical rules come first.
    pub list: Vec<Rule>,
    pub definitions: Vec<&'a Definition>,
    pub lexical: usize,
    /// By rule.
    pub spanning_only: Vec<bool>,
}

impl Rules<'_> {
    pub fn named(&self, name: &str) -> impl Iterator<Item = RuleId> {
        (0..self.list.len())
            .filter(move |&rule| self.list[rule].name.eq_ignore_ascii_case(name))
            .map(RuleId::new)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|rule| rule.name.as_str())
    }
}

pub fn rules<'a>(c: &mut Compilation<'a>) -> Rules<'a> {
    let mut rules =
        Rules { list: Vec::new(), definitions: Vec::new(), lexical: 0, spanning_only: Vec::new() };
    for definition in c.types.with_status(Status::LexRule).chain(c.types.with_status(Status::Rule)) {
        if let Some(rule) = rule(c, definition) {
            rules.list.push(rule);
            rules.definitions.push(definition);
            rules.lexical += usize::from(definition.status == Status::LexRule);
        }
    }
    rules.spanning_only = vec![false; rules.list.len()];
    for key in ["spanning-only-rules", "hyper-active-rules"] {
        for word in c.input.words(key) {
            let named: Vec<RuleId> = rules.named(&word.text).collect();
            if named.is_empty() {
                let diagnostic =
                    Diagnostic::warning(format!("`{key}` names `{}`, and there is no such rule", word.text));
                c.input.out.push(diagnostic.at(word.span, "not defined").suggest(&word.text, rules.names()));
            }
            named.iter().for_each(|rule| rules.spanning_only[rule.index()] |= key == "spanning-only-rules");
        }
    }
    rules
}

fn rule(c: &mut Compilation<'_>, definition: &Definition) -> Option<Rule> {
    let (lists, arguments, name) = (c.types.lists, c.types.feature("ARGS"), &definition.spelling);
    let mut expanded = c.types.expand(definition, Mode::Instance, c.input.out)?;
    let (unifier, mother) = (&mut expanded.unifier, expanded.root);
    let list = arguments.and_then(|arguments| unifier.get(mother, arguments).ok()?);
    let daughters = list.and_then(|list| lists.items(unifier, list).ok()).unwrap_or_default();
    let most = if definition.status == Status::LexRule { 1 } else { MAX_DAUGHTERS };
    if daughters.is_empty() {
        let diagnostic = Diagnostic::warning(format!("the rule `{name}` can never apply"));
        c.input.out.push(diagnostic.at(definition.span, "its ARGS list has no daughter"));
        return None;
    } else if daughters.len() > most {
        let diagnostic = Diagnostic::error(format!("the rule `{name}` has {} daughters", daughters.len()));
        c.input
            .out
            .push(diagnostic.at(definition.span, format!("a rule of this kind can have at most {most}")));
        return None;
    }
    let (ty, arity) = (unifier.type_at(mother), daughters.len());
    expanded.root =
        unifier.tuple(&std::iter::once(mother).chain(daughters).map(Some).collect::<Vec<_>>()).ok()?;
    Some(Rule { name: name.to_string(), ty, arity, structure: c.structures.add(expanded.finish()) })
}
