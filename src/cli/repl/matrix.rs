//! Feature structures as attribute-value matrices, with a line for each feature.
//!
//! A value that is nothing but its type's constraint is shown as that type. One with several paths has a tag,
//! and is spelled out at the first.

use std::collections::HashMap;
use std::fmt::Write;

use infimum_machine::{FeatureId, Hierarchy, Node, TypeId};
use infimum_parser::Grammar;

/// Values below this depth are left out.
const MAX_DEPTH: usize = 60;

/// The matrix of a value. `spelling` writes a type or a string.
pub fn matrix(grammar: &Grammar, top: Node<'_>, spelling: impl Fn(TypeId) -> String) -> String {
    let top = top.opened(&grammar.constraints);
    let (arcs, mut tags, mut out) = (count_arcs(top), HashMap::new(), String::new());
    let is_shared = |node: Node<'_>| arcs.get(&node.place()) > Some(&1);
    let mut pending = vec![(0, String::new(), top)];
    while let Some((depth, label, node)) = pending.pop() {
        let _ = write!(out, "{}{label}", "│ ".repeat(depth));
        if is_shared(node) {
            if let Some(tag) = tags.get(&node.place()) {
                let _ = writeln!(out, "#{tag}");
                continue;
            }
            tags.insert(node.place(), tags.len() + 1);
            let _ = write!(out, "#{} ", tags.len());
        }
        if let Some(items) = plain_list(grammar, node, is_shared) {
            let _ = writeln!(out, "< {} >", items.into_iter().map(&spelling).collect::<Vec<_>>().join(", "));
        } else if depth == MAX_DEPTH && node.width() > 0 {
            let _ = writeln!(out, "{} …", spelling(node.ty()));
        } else {
            let _ = writeln!(out, "{}", spelling(node.ty()));
            let is_deleted =
                |feature, value: Node<'_>| grammar.deleted.hides(feature) && value.ty() == TypeId::TOP;
            let name = |feature: FeatureId| grammar.hierarchy.feature_name(feature);
            let values = grammar.hierarchy.row(node.ty()).iter().copied().zip(node.children());
            let values: Vec<_> = values
                .filter(|&(feature, value)| feature != Hierarchy::GAP && !is_deleted(feature, value))
                .collect();
            let width = values.iter().map(|&(feature, _)| name(feature).chars().count()).max().unwrap_or(0);
            let lines = values
                .into_iter()
                .map(|(feature, value)| (depth + 1, format!("{:width$}  ", name(feature)), value));
            pending.extend(lines.rev());
        }
    }
    out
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
