//! The definitions read so far, found by environment and name so that they can be replaced and extended.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::environment::Environment;
use super::{Definition, Status};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::symbols::Symbol;

#[derive(Default)]
pub struct Namespaces {
    pub definitions: Vec<Definition>,
    /// For each definition, how many tags it uses.
    tag_counts: Vec<u32>,
    indices: FxHashMap<Environment, FxHashMap<Symbol, u32>>,
}

impl Namespaces {
    /// The first tag that an addendum to `name` may use.
    pub fn first_free_tag(&self, environment: Environment, name: Symbol) -> u32 {
        self.find(environment, name).map_or(0, |index| self.tag_counts[index])
    }

    fn find(&self, environment: Environment, name: Symbol) -> Option<usize> {
        Some(*self.indices.get(&environment)?.get(&name)? as usize)
    }

    /// Adds a definition. It takes the place of an earlier one of the same name.
    pub fn define(
        &mut self,
        environment: Environment,
        definition: Definition,
        tag_count: u32,
        out: &mut Diagnostics,
    ) {
        match self.indices.entry(environment).or_default().entry(definition.name) {
            Entry::Vacant(entry) => {
                entry.insert(self.definitions.len() as u32);
                self.definitions.push(definition);
                self.tag_counts.push(tag_count);
            }
            Entry::Occupied(entry) => {
                let index = *entry.get() as usize;
                let earlier = &mut self.definitions[index];
                if earlier.span == definition.span {
                    out.push_once(
                        Diagnostic::warning("this file is included more than once")
                            .at(definition.span, "defined again, without any addenda made in between"),
                    );
                } else if !earlier.broken && !definition.broken {
                    out.push(
                        Diagnostic::warning(format!("`{}` is defined again", definition.spelling))
                            .at(definition.span, "this definition counts")
                            .at(earlier.span, "this one is dropped"),
                    );
                }
                *earlier = definition;
                self.tag_counts[index] = tag_count;
            }
        }
    }

    /// Conjoins an addendum to the definition of the same name.
    pub fn extend(
        &mut self,
        environment: Environment,
        addendum: Definition,
        tag_count: u32,
        out: &mut Diagnostics,
    ) {
        let Some(index) = self.find(environment, addendum.name) else {
            let message = format!("`{}` is extended before it is defined", addendum.spelling);
            let diagnostic = match addendum.status {
                Status::Other => Diagnostic::warning(message),
                _ => Diagnostic::error(message),
            };
            out.push(
                diagnostic
                    .at(addendum.span, "no earlier definition has this name and status")
                    .note("put the addendum after the definition, or write `:=` to define the name here"),
            );
            return self.define(environment, Definition { broken: true, ..addendum }, tag_count, out);
        };
        if let Some(affix) = addendum.affix {
            out.push(
                Diagnostic::warning("an addendum cannot have an affix").at(affix.span, "this is ignored"),
            );
        }
        let definition = &mut self.definitions[index];
        definition.terms.extend(addendum.terms);
        definition.docs.extend(addendum.docs);
        definition.broken |= addendum.broken;
        self.tag_counts[index] = tag_count;
    }
}
