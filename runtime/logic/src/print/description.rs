//! The syntax of descriptions, as `print` writes it.

use infimum_machine::TypeId;
use infimum_machine::clauses::{Atom, Value};

use super::{Block, Printer, TooLarge, quoted};
use crate::graph::NodeId;

impl Printer<'_, '_> {
    pub(super) fn description(&mut self, node: NodeId) -> Result<Block, TooLarge> {
        self.nested(|printer| match printer.tag(node) {
            Some((number, false)) => Ok(Block::text(format!("${number}"))),
            tag => printer.first_time(node, tag.map(|(number, _)| format!("(${number}& "))),
        })
    }

    fn first_time(&mut self, id: NodeId, opening: Option<String>) -> Result<Block, TooLarge> {
        let (machine, node) = (self.machine, &self.graph.nodes[id]);
        let block = match (node.atom.value(), self.list(id)) {
            (_, Some((items, tail))) => {
                let rows =
                    items.iter().enumerate().map(|(at, &item)| (if at == 0 { "[ " } else { ", " }, item));
                let mut block = Block::default();
                for (mark, value) in rows.chain(tail.map(|tail| ("| ", tail))) {
                    block.stack(Block::text(mark).beside_top(self.description(value)?)?)?;
                }
                block.closed("]")?
            }
            (Value::Type(ty), _) if ty == machine.core.nil => Block::text("[ ]"),
            (Value::Type(ty), _) if self.is_goal(id, ty) => self.goal(id, ty)?,
            (Value::Type(ty), _) if !node.is_bare => return self.structure(id, ty, opening),
            (Value::Type(ty), _) => Block::text(self.type_text(ty)),
            (Value::String(number), _) => {
                let parts: Vec<&[u8]> = machine.store.bytes(number).split(|&byte| byte == b'"').collect();
                Block::text([&b"\""[..], &parts.join(&b"\"\""[..]), b"\""].concat())
            }
            _ => Block::text(machine.atom_bytes(node.atom)),
        };
        match opening {
            Some(opening) => Block::text(opening).beside_top(block)?.closed(")"),
            None => Ok(block),
        }
    }

    fn type_text(&self, ty: TypeId) -> String {
        self.machine.qualified(ty) + if self.machine.names.feature(ty).is_some() { "\\" } else { "" }
    }

    /// Whether the node has arguments and no other features.
    fn is_goal(&self, node: NodeId, ty: TypeId) -> bool {
        let arity = self.machine.core.arity(self.machine.store.hierarchy(), ty);
        arity > 0 && self.graph.nodes[node].arcs.len() == arity
    }

    fn goal(&mut self, node: NodeId, ty: TypeId) -> Result<Block, TooLarge> {
        let (names, arcs) = (&self.machine.names, &self.graph.nodes[node].arcs);
        let name = names.name(ty).strip_suffix(&format!("/{}", arcs.len())).unwrap_or(names.name(ty));
        let mut arguments = Block::default();
        for (at, &(_, value)) in arcs.iter().enumerate() {
            let is_free = self.graph.nodes[value].atom == Atom::TOP && !self.graph.nodes[value].is_shared();
            let argument = if is_free { Block::text("_") } else { self.description(value)? };
            arguments.stack(Block::text(if at == 0 { "(" } else { "," }).beside_top(argument)?)?;
        }
        Block::text(format!("{}:{}", quoted(names.module_name(ty)), quoted(name)))
            .beside_top(arguments)?
            .closed(")")
    }

    fn structure(&mut self, node: NodeId, ty: TypeId, opening: Option<String>) -> Result<Block, TooLarge> {
        let (machine, graph) = (self.machine, self.graph);
        let mut block =
            Block::text(format!("({}{}", opening.as_deref().unwrap_or(""), machine.qualified(ty)));
        for feature in machine.names.ordered_features(machine.store.hierarchy(), ty) {
            if let Some(value) = graph.nodes[node]
                .get(feature)
                .filter(|&value| !graph.is_default(&machine.store, node, (feature, value)))
            {
                let label = format!(" &{}", self.type_text(machine.names.feature_type(feature)));
                block.stack(Block::text(label).beside_top(self.description(value)?)?)?;
            }
        }
        block.closed(if opening.is_some() { "))" } else { ")" })
    }
}
