//! The attribute-value matrices of `printAVM` and of answers.

use infimum_machine::clauses::Atom;

use super::{Block, Printer, TooLarge};
use crate::graph::NodeId;

impl Printer<'_, '_> {
    pub(super) fn avm(&mut self, node: NodeId) -> Result<Block, TooLarge> {
        self.nested(|printer| match printer.tag(node) {
            Some((number, false)) => Ok(Block::text(format!("[${number}] ..."))),
            Some((number, true)) => Block::text(format!("[${number}] ")).beside(printer.untagged(node)?),
            None => printer.untagged(node),
        })
    }

    fn untagged(&mut self, id: NodeId) -> Result<Block, TooLarge> {
        let (machine, node) = (self.machine, &self.graph.nodes[id]);
        if let Some((items, tail)) = self.list(id) {
            return self.angled(&items, tail);
        }
        if node.atom == Atom::of_type(machine.core.nil) {
            return Ok(Block::text("< >"));
        }
        let mut block = Block::text(machine.atom_bytes(node.atom));
        let Some(ty) = node.atom.ty().filter(|_| !node.arcs.is_empty()) else { return Ok(block) };
        for feature in machine.names.ordered_features(machine.store.hierarchy(), ty) {
            let mut label = machine.atom_bytes(Atom::of_type(machine.names.feature_type(feature)));
            label.push(b':');
            if let Some(value) = node.get(feature) {
                block.stack(Block::text(label).beside(self.avm(value)?)?)?;
            }
        }
        Ok(block.framed())
    }

    fn angled(&mut self, items: &[NodeId], tail: Option<NodeId>) -> Result<Block, TooLarge> {
        let mut block = self.avm(items[0])?;
        for &item in &items[1..] {
            block = block.beside(Block::text(", "))?.beside(self.avm(item)?)?;
        }
        let end = match tail {
            Some(tail) => Block::text(" | ").beside(self.avm(tail)?)?.beside(Block::text(" >"))?,
            None => Block::text(" >"),
        };
        Block::text("< ").beside(block)?.beside(end)
    }
}
