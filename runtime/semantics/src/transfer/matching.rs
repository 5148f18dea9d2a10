//! Finds the ways in which a transfer rule matches an MRS.
//!
//! A pattern matches what it would unify with, so it may name roles and properties that the MRS lacks. Two
//! variables of the MRS are never taken for one, except, as in ACE, the two ends of a handle constraint.

use infimum_grammar::limits::Budget;
use infimum_grammar::semantics::{Description, Layout, RuleParts, TransferRule};
use infimum_grammar::strings::Strings;
use infimum_grammar::{Grammar, Status, Workspace};
use infimum_machine::{FeatureId, Hierarchy, Node, TypeId};
use infimum_mrs::VariableId;
use smallvec::SmallVec;

use super::{Routes, STAGE, runaway};
use crate::{TypedConstraint, TypedMrs, TypedPredication, TypedValue, present};

/// The most patterns that are tried for one rule on one MRS.
const MAX_ATTEMPTS: usize = 1_000_000;

/// What a value of the rule has matched.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    place: usize,
    pub variable: Option<VariableId>,
    /// The type that the MRS has there.
    found: TypeId,
    /// The type of both together.
    pub ty: TypeId,
}

#[derive(Clone, Copy)]
enum Pattern<'g> {
    Predication(Node<'g>),
    Constraint(Node<'g>),
}

pub(super) struct Matcher<'a, 'g> {
    budget: &'a mut Budget,
    strings: &'a Strings<'g>,
    pub grammar: &'g Grammar,
    pub hierarchy: &'g Hierarchy,
    pub layout: &'g Layout,
    pub rule: &'a TransferRule,
    pub parts: RuleParts<'g>,
    pub mrs: &'a TypedMrs,
    /// A later binding of a place replaces an earlier one, so backtracking only cuts the list.
    bindings: Vec<Binding>,
    /// The items that the patterns have matched, those of the input first.
    pub predications: SmallVec<[usize; 8]>,
    pub constraints: SmallVec<[usize; 8]>,
    attempts: usize,
}

impl<'a, 'g> Matcher<'a, 'g> {
    pub fn new(work: &'a mut Workspace<'_, 'g>, rule: &'a TransferRule, mrs: &'a TypedMrs) -> Self {
        let grammar = work.grammar;
        Self {
            budget: work.budget,
            strings: work.strings,
            grammar,
            hierarchy: &grammar.hierarchy,
            layout: &grammar.semantics.layout,
            rule,
            parts: RuleParts::of(grammar.structures.get(rule.structure).root()),
            mrs,
            bindings: Vec::new(),
            predications: SmallVec::new(),
            constraints: SmallVec::new(),
            attempts: 0,
        }
    }

    /// The results of applying the rule once. More than `room` are taken for a runaway.
    pub fn outcomes(mut self, routes: Routes, room: usize) -> Result<Vec<TypedMrs>, Status> {
        let RuleParts { input, context, filter, .. } = self.parts;
        let patterns = |parts: &[Description<'g>]| {
            let predications = parts.iter().flat_map(|part| part.predications.children());
            let constraints = parts.iter().flat_map(|part| part.handle_constraints.children());
            predications.map(Pattern::Predication).chain(constraints.map(Pattern::Constraint)).collect()
        };
        let [wanted, forbidden]: [SmallVec<[_; 8]>; 2] = [patterns(&[input, context]), patterns(&[filter])];
        let (mut outcomes, top, index) = (Vec::new(), self.mrs.top, self.mrs.index);
        let hooks = [(input.top, top), (context.top, top), (input.index, index), (context.index, index)];
        if hooks.into_iter().all(|(node, found)| found.is_none_or(|found| self.variable(node, found))) {
            self.search(&wanted, &mut |matcher| {
                if !matcher.flags_hold()
                    || !forbidden.is_empty() && matcher.search(&forbidden, &mut |_| Ok(true))?
                {
                    return Ok(false);
                }
                if outcomes.len() == room {
                    return Err(runaway(matcher.rule, "keeps applying"));
                }
                outcomes.push(matcher.rewrite());
                Ok(routes == Routes::First)
            })?;
        }
        Ok(outcomes)
    }

    /// Calls `found` for each way to match the patterns with unused items, until it returns `true`.
    fn search(
        &mut self,
        patterns: &[Pattern<'g>],
        found: &mut dyn FnMut(&mut Self) -> Result<bool, Status>,
    ) -> Result<bool, Status> {
        let Some((&pattern, rest)) = patterns.split_first() else { return found(self) };
        let (mrs, before) =
            (self.mrs, (self.bindings.len(), self.predications.len(), self.constraints.len()));
        let count = match pattern {
            Pattern::Predication(_) => mrs.predications.len(),
            Pattern::Constraint(_) => mrs.handle_constraints.len(),
        };
        for at in 0..count {
            self.budget.step(STAGE, || 0)?;
            self.attempts += 1;
            if self.attempts > MAX_ATTEMPTS {
                return Err(runaway(self.rule, "can be laid over the MRS in too many ways"));
            }
            let fits = match pattern {
                Pattern::Predication(node) => {
                    self.predications.push(at);
                    !self.predications[..before.1].contains(&at)
                        && self.predication(node, &mrs.predications[at])?
                }
                Pattern::Constraint(node) => {
                    self.constraints.push(at);
                    !self.constraints[..before.2].contains(&at)
                        && self.constraint(node, mrs.handle_constraints[at])
                }
            };
            let done = fits && self.search(rest, found)?;
            self.bindings.truncate(before.0);
            self.predications.truncate(before.1);
            self.constraints.truncate(before.2);
            if done {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn predication(&mut self, pattern: Node<'g>, item: &TypedPredication) -> Result<bool, Status> {
        let (layout, predicate) = (self.layout, self.get(pattern, self.layout.predicate));
        if let Some((_, regex)) = predicate.and_then(|predicate| self.regex(predicate)) {
            let symbol = present::predicate(self.grammar, self.strings, item.predicate);
            let text = if symbol.quoted { format!("\"{}\"", symbol.text) } else { symbol.text };
            if !regex.is_match(&text).map_err(|error| runaway(self.rule, &format!("fails: {error}")))? {
                return Ok(false);
            }
        }
        if !predicate.is_none_or(|node| self.bind(node, None, item.predicate))
            || self.hierarchy.glb(pattern.ty(), item.ty).is_none()
        {
            return Ok(false);
        }
        let label = layout.label.zip(item.label.map(TypedValue::Variable));
        let span = (0..2).filter_map(|end| layout.span[end].zip(item.span[end].map(TypedValue::Constant)));
        let mut roles = item.arguments.iter().copied().chain(label).chain(span);
        Ok(roles.all(|(role, value)| match (self.get(pattern, Some(role)), value) {
            (None, _) => true,
            (Some(node), TypedValue::Variable(variable)) => self.variable(node, variable),
            (Some(node), TypedValue::Constant(ty)) => self.bind(node, None, ty),
        }))
    }

    fn constraint(&mut self, pattern: Node<'g>, item: TypedConstraint) -> bool {
        let mut ends = self.layout.handle_roles.into_iter().zip([item.left, item.right]);
        self.hierarchy.glb(pattern.ty(), item.relation).is_some()
            && ends.all(|(role, end)| self.get(pattern, role).is_none_or(|node| self.variable(node, end)))
    }

    fn variable(&mut self, pattern: Node<'g>, id: VariableId) -> bool {
        let variable = &self.mrs.variables[id.0];
        if let Some(earlier) = self.binding(pattern).and_then(|binding| binding.variable) {
            let mut ends = self.mrs.handle_constraints.iter().map(|item| [item.left, item.right]);
            return earlier == id || ends.any(|ends| ends == [earlier, id] || ends == [id, earlier]);
        }
        let mut nodes = SmallVec::<[Option<Node<'g>>; 32]>::new();
        self.bind(pattern, Some(id), variable.ty)
            && variable.values.iter().all(|value| {
                let above = value.parent.map_or(Some(pattern), |parent| nodes[parent as usize]);
                let node = above.and_then(|above| self.get(above, Some(value.feature)));
                nodes.push(node);
                node.is_none_or(|node| self.bind(node, None, value.ty))
            })
    }

    fn bind(&mut self, node: Node<'g>, variable: Option<VariableId>, found: TypeId) -> bool {
        let ty = self.hierarchy.glb(self.type_of(node), found);
        self.bindings.extend(ty.map(|ty| Binding { place: node.place(), variable, found, ty }));
        ty.is_some()
    }

    /// Whether FLAGS.EQUAL and FLAGS.SUBSUME are met. Variables are compared by their sorts.
    fn flags_hold(&self) -> bool {
        let types = |node: Node<'g>| {
            self.binding(node).map(|binding| [node.ty(), binding.found].map(|ty| self.widened(ty)))
        };
        self.parts.equal.children().all(|node| types(node).is_some_and(|[own, found]| own == found))
            && (self.parts.subsume.children())
                .all(|node| types(node).is_some_and(|[own, found]| self.hierarchy.subsumes(own, found)))
    }

    pub fn binding(&self, node: Node<'g>) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.place == node.place())
    }

    /// The type of a value of the rule, with what it has matched.
    pub fn type_of(&self, node: Node<'g>) -> TypeId {
        match self.binding(node) {
            Some(binding) => binding.ty,
            None if self.regex(node).is_some() => TypeId::TOP,
            None => self.widened(node.ty()),
        }
    }

    /// For the type of a variable, the type that stands for its whole sort.
    fn widened(&self, ty: TypeId) -> TypeId {
        let vpm = self.grammar.semantics.vpm.as_ref().filter(|_| self.layout.is_variable(self.hierarchy, ty));
        vpm.map_or(ty, |vpm| vpm.type_of_sort(self.hierarchy, ty).unwrap_or(self.layout.variable_type))
    }

    fn regex(&self, node: Node<'g>) -> Option<&'a (usize, infimum_text::Regex)> {
        self.rule.regexes.iter().find(|(place, _)| *place == node.place())
    }

    /// The value of a feature, if the rule has it written out.
    pub fn get(&self, node: Node<'g>, feature: Option<FeatureId>) -> Option<Node<'g>> {
        node.child(self.hierarchy.slot(node.ty(), feature?)?)
    }
}
