//! Feature structures as attribute-value matrices, with a line for each feature.
//!
//! A value that is nothing but its type's constraint is shown as that type. One with several paths has a tag,
//! and is spelled out at the first.

use std::collections::HashMap;
use std::fmt;

use infimum_grammar::Grammar;
use infimum_machine::{Hierarchy, Node, TypeId};

/// Values below this depth are left out.
const MAX_DEPTH: usize = 60;

/// A feature structure for people. Its `Display` has a line for each row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Matrix {
    /// The top, and after each row those of the values in it.
    pub rows: Vec<Row>,
}

/// A value in a [`Matrix`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The number of features above it.
    pub depth: usize,
    /// The last of them; empty for the top.
    pub feature: String,
    /// Its tag, if it has several paths.
    pub tag: Option<usize>,
    /// Its type, or a list of types; `None` where an earlier row has spelled it out.
    pub value: Option<String>,
    /// Where the values of its node start in a line, after the indentation.
    column: usize,
}

impl Matrix {
    /// The matrix of a value. `spelling` writes a type or a string.
    #[doc(hidden)]
    pub fn new(grammar: &Grammar, top: Node<'_>, spelling: impl Fn(TypeId) -> String) -> Self {
        let top = top.opened(&grammar.constraints);
        let (arcs, mut tags, mut rows) = (count_arcs(top), HashMap::new(), Vec::new());
        let is_shared = |node: Node<'_>| arcs.get(&node.place()) > Some(&1);
        let mut pending = vec![(0, "", 0, top)];
        while let Some((depth, feature, column, node)) = pending.pop() {
            let fresh = tags.len() + 1;
            let tag = is_shared(node).then(|| *tags.entry(node.place()).or_insert(fresh));
            let value = if tag.is_some_and(|tag| tag < fresh) {
                None
            } else if let Some(items) = plain_list(grammar, node, is_shared) {
                Some(format!("< {} >", items.into_iter().map(&spelling).collect::<Vec<_>>().join(", ")))
            } else if depth == MAX_DEPTH && node.width() > 0 {
                Some(format!("{} …", spelling(node.ty())))
            } else {
                let is_deleted =
                    |feature, value: Node<'_>| grammar.deleted.hides(feature) && value.ty() == TypeId::TOP;
                let values = grammar.hierarchy.row(node.ty()).iter().copied().zip(node.children());
                let values: Vec<_> = values
                    .filter(|&(feature, value)| feature != Hierarchy::GAP && !is_deleted(feature, value))
                    .map(|(feature, value)| (grammar.hierarchy.feature_name(feature), value))
                    .collect();
                let width = values.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
                pending.extend(
                    values.into_iter().rev().map(|(name, value)| (depth + 1, name, width + 2, value)),
                );
                Some(spelling(node.ty()))
            };
            rows.push(Row { depth, feature: feature.to_owned(), tag, value, column });
        }
        Self { rows }
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Row { depth, feature, tag, value, column } in &self.rows {
            let parts: Vec<_> = tag.map(|tag| format!("#{tag}")).into_iter().chain(value.clone()).collect();
            writeln!(f, "{}{feature:column$}{}", "│ ".repeat(*depth), parts.join(" "))?;
        }
        Ok(())
    }
}

/// By place, the number of arcs that lead to each value under `top`.
fn count_arcs(top: Node<'_>) -> HashMap<usize, usize> {
    let (mut arcs, mut pending) = (HashMap::new(), vec![top]);
    while let Some(node) = pending.pop() {
        for value in node.children() {
            let count = arcs.entry(value.place()).or_insert(0);
            *count += 1;
            pending.extend((*count == 1).then_some(value));
        }
    }
    arcs
}

/// The items of a closed list that has some, if they are all leaves and no part of it is shared.
fn plain_list(
    grammar: &Grammar,
    mut list: Node<'_>,
    is_shared: impl Fn(Node<'_>) -> bool,
) -> Option<Vec<TypeId>> {
    let (lists, mut items) = (grammar.lists, Vec::new());
    while list.ty() == lists.cons {
        let [item, rest] =
            [lists.first, lists.rest].map(|feature| list.child(grammar.hierarchy.slot(lists.cons, feature)?));
        items.push(item.filter(|&item| item.width() == 0 && !is_shared(item))?.ty());
        list = rest.filter(|&rest| !is_shared(rest))?;
    }
    (list.ty() == lists.null && !items.is_empty()).then_some(items)
}
