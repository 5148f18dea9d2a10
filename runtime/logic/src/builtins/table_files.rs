//! Saving tables to files, and loading them.
//!
//! A file has a line of JSON for its format and version, and one for each entry: a list of nodes, the goal's first.
//! Types and features are named, so a file stays good while a program gains others.

use std::io::Write;
use std::path::Path;

use infimum_machine::clauses::{Atom, Value};
use infimum_machine::{Address, TypeId};
use serde::{Deserialize, Serialize};

use super::{Builtin, Call, Fault, Outcome, builtin, tables};
use crate::Machine;
use crate::graph::Graph;

const FORMAT: &str = "infimum-table";
const VERSION: u32 = 1;

pub const ALL: &[Builtin] = &[builtin("db_save", 2, save), builtin("db_load", 2, load)];

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
    /// The number of lines that follow.
    entries: usize,
}

/// A module, and a name in it.
type Name = (String, String);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Node {
    /// With its features and the numbers of their values, unless they say nothing.
    Type(Name, Vec<(Name, usize)>),
    Integer(i32),
    /// As text, since it may be infinite.
    Float(String),
    String(String),
    /// A string that is not UTF-8.
    Bytes(Vec<u8>),
}

/// Returns the file's name, and makes the table's goal the first argument.
fn take_file(call: &mut Call<'_, '_, '_>) -> Outcome<String> {
    let file = call.text(0)?.to_owned();
    call.machine.store.set_argument(0, call.argument(1));
    tables::size(call).map(|_| file)
}

fn save(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (file, entries) = (take_file(call)?, tables::size(call)?);
    let mut lines = vec![serde_json::to_string(&Header { format: FORMAT.into(), version: VERSION, entries })];
    for index in 0..entries {
        let (mark, entry) = (call.machine.store.mark(), tables::entry(call, index)?);
        lines.push(serde_json::to_string(&describe(call.machine, entry)));
        call.machine.store.undo(mark);
    }
    // The old file stays until the new one is whole.
    let write = || {
        let folder = Path::new(&file).parent().filter(|folder| !folder.as_os_str().is_empty());
        let create = |path: &Path| std::fs::File::create_new(path).map(std::io::BufWriter::new);
        let mut new = tempfile::Builder::new().make_in(folder.unwrap_or(Path::new(".")), create)?;
        lines.into_iter().try_for_each(|line| writeln!(new.as_file_mut(), "{}", line?))?;
        new.as_file_mut().flush()?;
        new.persist(&file).map(drop).map_err(|failure| failure.error)
    };
    Ok(write().map_err(|cause| format!("{file}: {cause}"))?)
}

fn describe(machine: &mut Machine<'_>, root: Address) -> Vec<Node> {
    let (graph, names) = (Graph::read(&mut machine.store, &[root]), &machine.names);
    let name = |ty: TypeId| (names.module_name(ty).to_owned(), names.name(ty).to_owned());
    let node = |node: &crate::graph::Node| match node.atom.value() {
        Value::Type(ty) => {
            let arcs = node.arcs.iter().filter(|_| !node.is_bare);
            Node::Type(
                name(ty),
                arcs.map(|&(feature, value)| (name(names.feature_type(feature)), value)).collect(),
            )
        }
        Value::Integer(integer) => Node::Integer(integer),
        Value::Float(float) => Node::Float(float.to_string()),
        Value::String(number) => String::from_utf8(machine.store.bytes(number).to_vec())
            .map_or_else(|other| Node::Bytes(other.into_bytes()), Node::String),
    };
    graph.nodes.iter().map(node).collect()
}

/// Adds the entries of a file to a table: all of them, or none.
fn load(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (file, table) = (take_file(call)?, call.atom(0));
    let text = std::fs::read_to_string(&file).map_err(|cause| format!("{file}: {cause}"))?;
    let header = text.lines().next().and_then(|line| serde_json::from_str::<Header>(line).ok());
    let header = header.filter(|header| header.format == FORMAT);
    let Header { version, entries, .. } = header.ok_or_else(|| format!("{file} is not a saved table"))?;
    if version > VERSION {
        return Err(
            format!("{file} has format version {version}, and this release reads up to {VERSION}").into()
        );
    } else if text.lines().count() - 1 != entries {
        return Err(
            format!("{file} should have {entries} entries, and has {}", text.lines().count() - 1).into()
        );
    }
    let mut prepared = Vec::new();
    for (number, line) in (1..).zip(text.lines()).skip(1) {
        let mark = call.machine.store.mark();
        let entry = build(call.machine, line).and_then(|entry| {
            call.machine.store.set_argument(0, entry);
            if call.atom(0) == table { tables::prepare(call) } else { Err(Fault::Failed) }
        });
        prepared.push(entry.map_err(|fault| match fault {
            Fault::Misuse(cause) => format!("{file}:{number}: {cause}"),
            _ => format!("{file}:{number}: the entry does not fit the table and the types"),
        })?);
        call.machine.store.undo(mark);
    }
    call.machine.store.set_argument(0, call.argument(1));
    tables::extend(call, prepared)
}

fn build(machine: &mut Machine<'_>, line: &str) -> Outcome<Address> {
    let nodes: Vec<Node> = serde_json::from_str(line).map_err(|cause| format!("it is damaged ({cause})"))?;
    let Machine { store, names, .. } = machine;
    let find = |(module, name): &Name| {
        let ty = names.find_module(module).and_then(|module| names.own(module, name));
        ty.ok_or_else(|| format!("there is no `{name}` in a module `{module}`"))
    };
    let mut values = Vec::new();
    for node in &nodes {
        let atom = match node {
            Node::Type(name, _) => Atom::of_type(find(name)?),
            &Node::Integer(integer) => Atom::integer(integer),
            Node::Float(text) => Atom::float(text.parse().map_err(|_| format!("`{text}` is not a float"))?),
            Node::String(text) => store.string(text.as_bytes())?,
            Node::Bytes(bytes) => store.string(bytes)?,
        };
        values.push(store.leaf(atom)?);
    }
    for (node, &own) in nodes.iter().zip(&values) {
        let Node::Type(_, arcs) = node else { continue };
        for (feature, value) in arcs {
            let slot = store.require(own, names.feature(find(feature)?).ok_or(Fault::Failed)?)?;
            store.unify(slot, *values.get(*value).ok_or(Fault::Failed)?)?;
        }
    }
    values.first().copied().ok_or(Fault::Failed)
}
