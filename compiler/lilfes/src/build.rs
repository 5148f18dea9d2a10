//! Builds the descriptions of a statement on the heap, top down, by unification.

use infimum_machine::clauses::Atom;
use infimum_machine::{Address, Failed};
use infimum_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use crate::resolve::Reading;
use crate::tree::{Term, TermId};

/// The variables of a statement, each with where it first occurs and its value.
pub type Variables<'r> = FxHashMap<&'r str, (usize, Address)>;

impl<'r> Reading<'r, '_> {
    /// A new value of this type that fits some terms, which have been resolved.
    pub fn build(
        &mut self,
        atom: Atom,
        roots: &[TermId],
        variables: &mut Variables<'r>,
    ) -> Result<Address, Diagnostic> {
        let root = self.machine.store.leaf(atom).map_err(|Failed| Diagnostic::error("the heap is full"))?;
        let mut waiting: Vec<(TermId, Address)> = roots.iter().rev().map(|&term| (term, root)).collect();
        while let Some((term, value)) = waiting.pop() {
            let (before, start) = (self.machine.store.atom(value), waiting.len());
            if self.describe(term, value, variables, &mut waiting).is_err() {
                let label = format!(
                    "this does not unify with the {} that is here already",
                    self.machine.atom_text(before)
                );
                let label = self.machine.store.exhausted().map_or(label, |exhausted| exhausted.to_string());
                return Err(Diagnostic::error("the description is inconsistent")
                    .at(self.span(&self.terms.all[term].1), label));
            }
            waiting[start..].reverse();
        }
        Ok(root)
    }

    /// Applies the top of a term to a value, and lists what is left to do below it.
    fn describe(
        &mut self,
        term: TermId,
        value: Address,
        variables: &mut Variables<'r>,
        waiting: &mut Vec<(TermId, Address)>,
    ) -> Result<(), Failed> {
        let (store, core, atom, terms) =
            (&mut self.machine.store, &self.machine.core, self.atoms[term], self.terms);
        let (term, place) = &terms.all[term];
        match term {
            Term::Variable if &terms.source[place.clone()] == "_" => {}
            Term::Variable => store.unify(
                variables.entry(&terms.source[place.clone()]).or_insert((place.start, value)).1,
                value,
            )?,
            &Term::Both(left, right) => waiting.extend([(left, value), (right, value)]),
            &Term::Feature(_, Some(below)) => {
                let feature = atom.ty().and_then(|ty| self.machine.names.feature(ty)).ok_or(Failed)?;
                waiting.push((below, store.require(value, feature)?));
            }
            Term::List(items, tail) => {
                let mut rest = value;
                for &item in items {
                    store.constrain(rest, Atom::of_type(core.cons))?;
                    waiting.push((item, store.require(rest, core.head)?));
                    rest = store.require(rest, core.tail)?;
                }
                match *tail {
                    Some(tail) => waiting.push((tail, rest)),
                    None => store.constrain(rest, Atom::of_type(core.nil))?,
                }
            }
            Term::Goal(_, parts) | Term::Operator(_, parts) => {
                store.constrain(value, atom)?;
                let features =
                    if atom == Atom::of_type(core.rule) { &core.rule_parts[..] } else { &core.arguments };
                for (&part, &feature) in parts.iter().zip(features) {
                    waiting.push((part, store.require(value, feature)?));
                }
            }
            _ => store.constrain(value, atom)?,
        }
        Ok(())
    }
}
