//! Builds the MRS that results from a match: the input's items go, and the output's are added at the end.

use infimum_machine::{Node, TypeId};
use infimum_mrs::VariableId;

use super::matching::Matcher;
use crate::extract::MAX_PROPERTIES;
use crate::{Property, TypedConstraint, TypedMrs, TypedPredication, TypedValue, TypedVariable};

impl Matcher<'_, '_> {
    pub(super) fn rewrite(&self) -> TypedMrs {
        let (input, output) = (self.parts.input, self.parts.output);
        let mut rewriter = Rewriter { matcher: self, mrs: self.mrs.clone(), variables: Vec::new() };
        remove(&mut rewriter.mrs.predications, &self.predications[..input.predications.width()]);
        remove(&mut rewriter.mrs.handle_constraints, &self.constraints[..input.handle_constraints.width()]);
        for node in output.predications.children() {
            let item = rewriter.predication(node);
            rewriter.mrs.predications.push(item);
        }
        for node in output.handle_constraints.children() {
            let ends = self.layout.handle_roles.map(|role| Some(rewriter.variable(self.get(node, role)?)));
            if let [Some(left), Some(right)] = ends {
                rewriter.mrs.handle_constraints.push(TypedConstraint { left, relation: node.ty(), right });
            }
        }
        let top = self.mrs.top.map(|_| rewriter.variable(output.top));
        let index = self.mrs.index.map(|_| rewriter.variable(output.index));
        TypedMrs { top, index, ..rewriter.mrs }
    }
}

fn remove<T>(items: &mut Vec<T>, places: &[usize]) {
    let mut numbers = 0..;
    items.retain(|_| numbers.next().is_some_and(|number| !places.contains(&number)));
}

struct Rewriter<'m, 'a, 'g> {
    matcher: &'m Matcher<'a, 'g>,
    mrs: TypedMrs,
    /// The output's variables so far, by their places in the rule.
    variables: Vec<(usize, VariableId)>,
}

impl<'g> Rewriter<'_, '_, 'g> {
    fn predication(&mut self, node: Node<'g>) -> TypedPredication {
        let (matcher, layout) = (self.matcher, self.matcher.layout);
        let type_at = |feature| matcher.get(node, feature).map(|value| self.type_of(value));
        let (predicate, span) = (type_at(layout.predicate).unwrap_or(node.ty()), layout.span.map(type_at));
        let label = matcher.get(node, layout.label).map(|label| self.variable(label));
        let arguments = layout.roles(matcher.hierarchy, node.ty()).into_iter().filter_map(|role| {
            let value =
                matcher.get(node, Some(role)).filter(|&value| !self.stands_for_missing_role(value))?;
            let ty = self.type_of(value);
            Some(match layout.is_variable(matcher.hierarchy, ty) {
                true => (role, TypedValue::Variable(self.variable(value))),
                false => (role, TypedValue::Constant(ty)),
            })
        });
        TypedPredication { ty: node.ty(), predicate, span, label, arguments: arguments.collect() }
    }

    /// Whether the value is that of a role which a matched predication has turned out not to have.
    /// As in ACE, it stays if the rule itself, and not just its type, has it in the output.
    fn stands_for_missing_role(&self, value: Node<'g>) -> bool {
        let parts = self.matcher.parts;
        let patterns = parts.input.predications.children().chain(parts.context.predications.children());
        self.matcher.binding(value).is_none()
            && !parts.overridden.children().any(|mentioned| mentioned.place() == value.place())
            && patterns.flat_map(Node::children).any(|role| role.place() == value.place())
    }

    /// The variable that a value has matched, or else a new one, with all that the rule says of it.
    fn variable(&mut self, node: Node<'g>) -> VariableId {
        if let Some(&(_, id)) = self.variables.iter().find(|(place, _)| *place == node.place()) {
            return id;
        }
        let (matcher, ty) = (self.matcher, self.type_of(node));
        let id = matcher.binding(node).and_then(|binding| binding.variable).unwrap_or_else(|| {
            self.mrs.variables.push(TypedVariable { ty, values: Vec::new() });
            VariableId(self.mrs.variables.len() - 1)
        });
        self.variables.push((node.place(), id));
        let mut values = std::mem::take(&mut self.mrs.variables[id.0].values);
        let mut pending = vec![(None, node)];
        while let Some((parent, above)) = pending.pop().filter(|_| values.len() < MAX_PROPERTIES) {
            for feature in matcher.hierarchy.features_of(above.ty()) {
                let Some(value) = matcher.get(above, Some(feature)) else { continue };
                let known =
                    values.iter().position(|known| (known.parent, known.feature) == (parent, feature));
                let at = known.unwrap_or_else(|| {
                    values.push(Property { parent, feature, ty: TypeId::TOP });
                    values.len() - 1
                });
                values[at].ty = self.merged(value, values[at].ty);
                pending.push((Some(at as u32), value));
            }
        }
        self.mrs.variables[id.0] =
            TypedVariable { ty: self.merged(node, self.mrs.variables[id.0].ty), values };
        id
    }

    /// The type of a value of the MRS once the rule has had its say.
    fn merged(&self, node: Node<'g>, old: TypeId) -> TypeId {
        let lowered = || self.matcher.hierarchy.glb(old, self.matcher.type_of(node));
        self.overriding(node).or_else(lowered).unwrap_or(old)
    }

    fn type_of(&self, node: Node<'g>) -> TypeId {
        self.overriding(node).unwrap_or_else(|| self.matcher.type_of(node))
    }

    fn overriding(&self, node: Node<'g>) -> Option<TypeId> {
        let mut overrides = self.matcher.parts.overridden.children().zip(&self.matcher.rule.overrides);
        overrides.find(|&(value, &ty)| value.place() == node.place() && ty != TypeId::TOP).map(|(_, &ty)| ty)
    }
}
