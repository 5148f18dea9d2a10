//! Global tables, which backtracking leaves alone. An entry is a copy of the goal that has stored it.

use std::ops::Range;

use indexmap::IndexMap;
use infimum_machine::clauses::{Record, Value};
use infimum_machine::{Address, TypeId};
use rustc_hash::FxBuildHasher;

use super::call::Arguments;
use super::{Builtin, Call, Fault, Outcome, builtin, ensure};
use crate::graph::Graph;

type Key = smallvec::SmallVec<[u32; 4]>;

/// What an argument may be.
#[derive(Clone)]
enum Content {
    Integer(Range<i32>),
    Float,
    String,
    Type,
    Structure,
}

#[derive(Clone)]
struct Column {
    is_key: bool,
    content: Content,
}

pub struct Table {
    columns: Vec<Column>,
    /// In the order in which their keys were first stored, as long as none is removed.
    pub entries: IndexMap<Key, Record, FxBuildHasher>,
}

pub const ALL: &[Builtin] = &[
    builtin("declare_array", 1, declare),
    builtin("delete_array", 1, |call| ensure(call.machine.resources.tables.remove(&call.ty(0)).is_some())),
    builtin("clear_array", 1, |call| table(call).map(|table| table.entries.clear())),
    builtin("set_array", 1, set),
    builtin("get_array", 1, |call| {
        let (ty, arguments, key) = key(call)?;
        let index = table(call)?.entries.get_index_of(&key).ok_or(Fault::Failed)?;
        let stored = entry(call, index).and_then(|entry| call.goal_arguments(entry, ty))?;
        for (number, (&given, stored)) in arguments.iter().zip(stored).enumerate() {
            if !table(call)?.columns[number].is_key {
                call.machine.store.unify(given, stored)?;
            }
        }
        Ok(())
    }),
    builtin("unset_array", 1, |call| {
        let (.., key) = key(call)?;
        ensure(table(call)?.entries.swap_remove(&key).is_some())
    }),
    builtin("db_findall", 2, |call| {
        let entries: Outcome<Vec<Address>> =
            (0..table(call)?.entries.len()).map(|index| entry(call, index)).collect();
        call.give_list(1, &entries?)
    }),
    builtin("db_first", 2, |call| entry(call, 0).and_then(|entry| call.give_value(1, entry))),
    builtin("db_next", 2, |call| {
        let (.., key) = key(call)?;
        let index = table(call)?.entries.get_index_of(&key).ok_or(Fault::Failed)?;
        entry(call, index + 1).and_then(|entry| call.give_value(1, entry))
    }),
];

fn table<'a>(call: &'a mut Call<'_, '_, '_>) -> Outcome<&'a mut Table> {
    let ty = call.ty(0);
    let table = call.machine.resources.tables.get_mut(&ty);
    Ok(table.ok_or_else(|| format!("there is no table `{}`", call.machine.names.name(ty)))?)
}

/// A copy of an entry.
fn entry(call: &mut Call<'_, '_, '_>, index: usize) -> Outcome<Address> {
    table(call)?;
    let (_, record) =
        call.machine.resources.tables[&call.ty(0)].entries.get_index(index).ok_or(Fault::Failed)?;
    Ok(call.machine.store.recall(record)?)
}

fn declare(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (ty, arguments) = call.goal(0)?;
    let columns = arguments.into_iter().map(|argument| column(call, argument)).collect::<Outcome<_>>()?;
    call.machine.resources.tables.insert(ty, Table { columns, entries: IndexMap::default() });
    Ok(())
}

fn column(call: &mut Call<'_, '_, '_>, description: Address) -> Outcome<Column> {
    let ty = call.machine.store.type_of(call.machine.store.atom(description));
    let is_key = call.machine.names.name(ty).starts_with("key_");
    let content = match call.machine.names.name(ty) {
        "key_integer" => {
            let mut bounds = [0, i32::MAX / 2];
            for (bound, feature) in
                bounds.iter_mut().zip(call.machine.names.ordered_features(call.machine.store.hierarchy(), ty))
            {
                let value = call.machine.store.require(description, feature)?;
                *bound = call.integer_at(value).unwrap_or(*bound);
            }
            Content::Integer(bounds[0]..bounds[0] + bounds[1])
        }
        "key_inthash" | "array_value_integer" => Content::Integer(i32::MIN..i32::MAX),
        "key_float" | "array_value_float" => Content::Float,
        "key_string" | "array_value_string" => Content::String,
        "key_type" | "array_value_type" => Content::Type,
        "key_fs" | "array_value" => Content::Structure,
        _ => return Err(call.expected("a kind of key or of value", description)),
    };
    Ok(Column { is_key, content })
}

fn check(call: &Call<'_, '_, '_>, content: &Content, value: Address) -> Outcome {
    match (content, call.machine.store.atom(value).value()) {
        (Content::Integer(range), Value::Integer(integer)) => ensure(range.contains(&integer)),
        (Content::Float, Value::Float(_))
        | (Content::String, Value::String(_))
        | (Content::Type | Content::Structure, _) => Ok(()),
        (Content::Integer(_), _) => Err(call.expected("an integer", value)),
        (Content::Float, _) => Err(call.expected("a float", value)),
        (Content::String, _) => Err(call.expected("a string", value)),
    }
}

/// The goal's type, its arguments, and the key that they make.
fn key(call: &mut Call<'_, '_, '_>) -> Outcome<(TypeId, Arguments, Key)> {
    let ((ty, arguments), mut key) = (call.goal(0)?, Key::new());
    for (number, &argument) in arguments.iter().enumerate() {
        match table(call)?.columns[number].clone() {
            Column { is_key: false, .. } => {}
            Column { content: Content::Structure, .. } => {
                key.extend(Graph::read(&mut call.machine.store, &[argument]).signature())
            }
            Column { content, .. } => {
                check(call, &content, argument)?;
                key.push(call.machine.store.atom(argument).bits());
            }
        }
    }
    Ok((ty, arguments, key))
}

fn set(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (ty, arguments, key) = key(call)?;
    let (mark, goal) = (call.machine.store.mark(), call.argument(0));
    for (number, &argument) in arguments.iter().enumerate() {
        let content = table(call)?.columns[number].content.clone();
        check(call, &content, argument)?;
        if matches!(content, Content::Type) {
            let bare = call.machine.store.leaf(call.machine.store.atom(argument))?;
            call.machine.store.replace(goal, call.machine.core.arguments[number], bare)?;
        }
    }
    let record = call.machine.store.record(goal)?;
    call.machine.store.undo(mark);
    call.machine.resources.tables.get_mut(&ty).ok_or(Fault::Failed)?.entries.insert(key, record);
    Ok(())
}
