//! The two printed forms of values, each laid out as a rectangle of text.

mod avm;
mod block;
mod description;

use infimum_machine::clauses::{Atom, Value};
use infimum_machine::{Address, TypeId};
use rustc_hash::FxHashMap;

use crate::graph::{Graph, NodeId};
use crate::{Machine, ModuleId};
use block::Block;

/// How deep printed nodes may lie within each other. The items of a list are all one deep.
const MAX_DEPTH: usize = 400;
/// The most bytes in a rectangle.
const MAX_AREA: usize = 1 << 28;

/// The value is too deep or too large to print.
struct TooLarge;

struct Printer<'a, 'g> {
    machine: &'a Machine<'g>,
    graph: &'a Graph,
    /// The numbers of the shared nodes that have been printed.
    tags: FxHashMap<NodeId, usize>,
    depth: usize,
}

impl Printer<'_, '_> {
    /// For a shared node: its number, and whether this is its first time.
    fn tag(&mut self, node: NodeId) -> Option<(usize, bool)> {
        let next = self.tags.len() + 1;
        let number = self.graph.nodes[node].is_shared().then(|| *self.tags.entry(node).or_insert(next))?;
        Some((number, number == next))
    }

    fn nested(
        &mut self,
        print: impl FnOnce(&mut Self) -> Result<Block, TooLarge>,
    ) -> Result<Block, TooLarge> {
        self.depth += 1;
        let block = if self.depth > MAX_DEPTH { Err(TooLarge) } else { print(self) };
        self.depth -= 1;
        block
    }

    /// For an expanded node of exactly the type `cons`: its items, and the tail unless that is a plain `nil`.
    fn list(&self, mut node: NodeId) -> Option<(Vec<NodeId>, Option<NodeId>)> {
        let (core, nodes, mut items) = (&self.machine.core, &self.graph.nodes, Vec::new());
        while nodes[node].atom == Atom::of_type(core.cons)
            && (items.is_empty() || !nodes[node].is_shared())
            && let Some((item, tail)) = nodes[node].get(core.head).zip(nodes[node].get(core.tail))
        {
            items.push(item);
            node = tail;
        }
        let is_closed = nodes[node].atom == Atom::of_type(core.nil) && !nodes[node].is_shared();
        (!items.is_empty()).then_some((items, (!is_closed).then_some(node)))
    }
}

impl Machine<'_> {
    /// Attribute-value matrices, one below the other, each beside its label. Tags run across all of them.
    pub fn matrices(&mut self, values: &[(String, Address)]) -> Result<Vec<u8>, String> {
        let roots: Vec<Address> = values.iter().map(|value| value.1).collect();
        self.print(&roots, |printer| {
            let mut text = Vec::new();
            for ((label, _), &root) in values.iter().zip(&printer.graph.roots) {
                text.extend(Block::text(label).beside(printer.avm(root)?)?.into_bytes());
            }
            Ok(text)
        })
    }

    /// A value in the syntax of descriptions.
    pub(crate) fn description(&mut self, value: Address) -> Result<Vec<u8>, String> {
        self.print(&[value], |printer| Ok(printer.description(0)?.into_bytes()))
    }

    fn print(
        &mut self,
        roots: &[Address],
        print: impl FnOnce(&mut Printer<'_, '_>) -> Result<Vec<u8>, TooLarge>,
    ) -> Result<Vec<u8>, String> {
        let graph = Graph::read(&mut self.store, roots);
        let text = print(&mut Printer { machine: self, graph: &graph, tags: FxHashMap::default(), depth: 0 });
        text.map_err(|TooLarge| {
            format!(
                "the value is more than {MAX_DEPTH} deep, or its text has more than {} MB",
                MAX_AREA >> 20
            )
        })
    }

    /// A type or a literal, for a message.
    pub fn atom_text(&self, atom: Atom) -> String {
        format!("`{}`", String::from_utf8_lossy(&self.atom_bytes(atom)))
    }

    /// A type or a literal as a matrix shows it.
    fn atom_bytes(&self, atom: Atom) -> Vec<u8> {
        match atom.value() {
            Value::Type(ty)
                if self.names.meanings(ModuleId::USER, self.names.name(ty)).any(|meant| meant == ty) =>
            {
                self.names.name(ty).into()
            }
            Value::Type(ty) => self.qualified(ty).into(),
            Value::String(number) => [b"\"", self.store.bytes(number), b"\""].concat(),
            Value::Integer(value) => value.to_string().into(),
            Value::Float(value) => float_text(value).into(),
        }
    }

    /// A type's name with its module; a feature's has no backslash.
    fn qualified(&self, ty: TypeId) -> String {
        let name = self.names.name(ty);
        let name = name.strip_suffix('\\').filter(|_| self.names.feature(ty).is_some()).unwrap_or(name);
        format!("{}:{}", quoted(self.names.module_name(ty)), quoted(name))
    }
}

/// A name, in quotes if it needs them.
fn quoted(name: &str) -> String {
    let is_plain = name.starts_with(|first: char| first.is_ascii_lowercase() || !first.is_ascii())
        && name.chars().all(|next| next.is_ascii_alphanumeric() || !next.is_ascii() || "_$".contains(next));
    if is_plain { name.to_owned() } else { format!("'{}'", name.replace('\'', "''")) }
}

/// Six significant digits and always a point, with an exponent for very large and very small numbers.
pub fn float_text(value: f32) -> String {
    let scientific = format!("{value:.5e}");
    let Some((digits, Ok(exponent))) =
        scientific.split_once('e').map(|(digits, exponent)| (digits, exponent.parse::<i32>()))
    else {
        return scientific.to_lowercase();
    };
    match exponent {
        5 => format!("{value:.0}."),
        -4..5 => format!("{value:.*}", (5 - exponent) as usize),
        _ => format!("{digits}e{exponent:+03}"),
    }
}
