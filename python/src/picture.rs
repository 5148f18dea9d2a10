//! Draws the trees of the Python side.

use infimum::format::{OutlineNode, outline_svg};
use pyo3::pyfunction;

/// The nodes are in pre-order, each with its depth, label, name and form.
#[pyfunction]
pub fn tree_svg(nodes: Vec<(usize, Option<String>, String, Option<String>)>) -> String {
    let outline = nodes.into_iter().map(|fields| {
        let mut node = OutlineNode::default();
        (node.depth, node.label, node.name, node.form) = fields;
        node
    });
    outline_svg(&outline.collect::<Vec<_>>())
}
