//! Global tables, which backtracking leaves alone. An entry is a copy of the goal that has stored it.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use indexmap::{Equivalent, IndexMap};
use infimum_jit::Intrinsic;
use infimum_machine::clauses::{Atom, Record, Slots, Store, Value};
use infimum_machine::{Address, FeatureId, TypeId};
use rustc_hash::FxBuildHasher;

use super::{Builtin, Call, Fault, Outcome, builtin, ensure};
use crate::Machine;
use crate::graph::Graph;

/// The atoms of a key, and the signatures of its structures.
#[derive(PartialEq, Eq)]
pub enum Key {
    /// Up to two atoms.
    Short(u64),
    Long(Box<[u32]>),
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Short(atoms) => hasher.write_u64(*atoms),
            Self::Long(words) => words.hash(hasher),
        }
    }
}

/// Looks a [`Key::Short`] up without the code for the others.
#[derive(Hash)]
struct Short(u64);

impl Equivalent<Key> for Short {
    #[inline]
    fn equivalent(&self, key: &Key) -> bool {
        matches!(key, Key::Short(atoms) if *atoms == self.0)
    }
}

/// What an argument may be.
enum Content {
    Integer(Range<i32>),
    Float,
    String,
    Type,
    Structure,
}

pub struct Table {
    columns: Vec<Content>,
    /// The numbers of the columns that make the key, and of the others.
    keys: Vec<usize>,
    values: Vec<usize>,
    has_short_keys: bool,
    /// In the order in which their keys were first stored, as long as none is removed.
    pub entries: IndexMap<Key, Record, FxBuildHasher>,
}

pub const ALL: &[Builtin] = &[
    builtin("declare_array", 1, declare),
    builtin("delete_array", 1, |call| {
        call.machine.store.forget_entries();
        ensure(call.machine.resources.tables.remove(&call.ty(0)).is_some())
    }),
    builtin("clear_array", 1, |call| {
        call.machine.store.forget_entries();
        table(call).map(|table| table.entries.clear())
    }),
    builtin("set_array", 1, set),
    builtin("get_array", 1, get).known_as(Intrinsic::TableEntry),
    builtin("unset_array", 1, |call| {
        let (key, goal) = (key(call)?, call.machine.store.slots(call.argument(0))?);
        call.machine.store.note_entry(goal, None);
        ensure(table(call)?.entries.swap_remove(&key).is_some())
    }),
    builtin("db_findall", 2, |call| {
        let entries: Outcome<Vec<Address>> = (0..size(call)?).map(|index| entry(call, index)).collect();
        call.give_list(1, &entries?)
    }),
    builtin("db_first", 2, |call| entry(call, 0).and_then(|entry| call.give_value(1, entry))),
    builtin("db_next", 2, |call| {
        let key = key(call)?;
        let index = table(call)?.entries.get_index_of(&key).ok_or(Fault::Failed)?;
        entry(call, index + 1).and_then(|entry| call.give_value(1, entry))
    }),
];

fn table<'a>(call: &'a mut Call<'_, '_, '_>) -> Outcome<&'a mut Table> {
    let ty = call.ty(0);
    let table = call.machine.resources.tables.get_mut(&ty);
    Ok(table.ok_or_else(|| format!("there is no table `{}`", call.machine.names.name(ty)))?)
}

pub(super) fn size(call: &mut Call<'_, '_, '_>) -> Outcome<usize> {
    Ok(table(call)?.entries.len())
}

/// A copy of an entry.
pub(super) fn entry(call: &mut Call<'_, '_, '_>, index: usize) -> Outcome<Address> {
    table(call)?;
    let (_, record) =
        call.machine.resources.tables[&call.ty(0)].entries.get_index(index).ok_or(Fault::Failed)?;
    Ok(call.machine.store.recall(record)?)
}

fn declare(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (ty, arguments) = call.goal(0)?;
    call.machine.store.forget_entries();
    let columns = arguments.into_iter().map(|argument| column(call, argument));
    let (is_key, columns): (Vec<bool>, Vec<_>) = columns.collect::<Outcome<_>>()?;
    let (keys, values): (Vec<_>, _) = (0..is_key.len()).partition(|&number| is_key[number]);
    let has_short_keys =
        keys.len() <= 2 && !keys.iter().any(|&number| matches!(columns[number], Content::Structure));
    call.machine
        .resources
        .tables
        .insert(ty, Table { columns, keys, values, has_short_keys, entries: IndexMap::default() });
    Ok(())
}

/// Whether a column is a part of the key, and what it holds.
fn column(call: &mut Call<'_, '_, '_>, description: Address) -> Outcome<(bool, Content)> {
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
    Ok((is_key, content))
}

/// The atom in a column of a goal, if it fits there.
#[inline(always)]
fn check(store: &Store, content: &Content, goal: Slots, feature: FeatureId) -> Result<Atom, Flaw> {
    let atom = store.atom_in(goal, feature);
    match (content, atom.value()) {
        (Content::Integer(range), Value::Integer(integer)) => {
            range.contains(&integer).then_some(atom).ok_or(Flaw::OutOfRange)
        }
        (Content::Float, Value::Float(_))
        | (Content::String, Value::String(_))
        | (Content::Type | Content::Structure, _) => Ok(atom),
        (Content::Integer(_), _) => Err(Flaw::Expected("an integer", goal, feature)),
        (Content::Float, _) => Err(Flaw::Expected("a float", goal, feature)),
        (Content::String, _) => Err(Flaw::Expected("a string", goal, feature)),
    }
}

/// What is wrong with an argument.
enum Flaw {
    OutOfRange,
    Expected(&'static str, Slots, FeatureId),
}

impl Table {
    /// Puts together the key in a goal's slots.
    #[inline(always)]
    fn read_key(&self, store: &mut Store, features: &[FeatureId], goal: Slots) -> Result<Key, Flaw> {
        if !self.has_short_keys {
            return self.read_long_key(store, features, goal).map(Key::Long);
        }
        let mut key = 0;
        for &number in &self.keys {
            key = key << u32::BITS
                | u64::from(check(store, &self.columns[number], goal, features[number])?.bits());
        }
        Ok(Key::Short(key))
    }

    #[inline(never)]
    fn read_long_key(
        &self,
        store: &mut Store,
        features: &[FeatureId],
        goal: Slots,
    ) -> Result<Box<[u32]>, Flaw> {
        let mut key = Vec::new();
        for &number in &self.keys {
            match &self.columns[number] {
                Content::Structure => {
                    let argument = store.value(goal, features[number]);
                    key.extend(Graph::read(store, &[argument]).signature());
                }
                content => key.push(check(store, content, goal, features[number])?.bits()),
            }
        }
        Ok(key.into())
    }
}

#[cold]
fn fault(call: &mut Call<'_, '_, '_>, flaw: Flaw) -> Fault {
    let Flaw::Expected(kind, goal, feature) = flaw else { return Fault::Failed };
    let found = call.machine.store.value(goal, feature);
    call.expected(kind, found)
}

/// The key that the goal's arguments make.
fn key(call: &mut Call<'_, '_, '_>) -> Outcome<Key> {
    table(call)?;
    let (goal, ty) = (call.argument(0), call.ty(0));
    let Machine { store, core, resources, .. } = &mut *call.machine;
    let goal = store.slots(goal)?;
    resources.tables[&ty].read_key(store, &core.arguments, goal).map_err(|flaw| fault(call, flaw))
}

/// Whether native code can read the entries of a table. It takes the last slot for the value, and runs no goals of constraints.
fn is_cached(machine: &Machine<'_>, ty: TypeId) -> bool {
    let suits = |table: &Table| {
        let is_last = |only| machine.store.hierarchy().row(ty) == &machine.core.arguments[..=only];
        table.has_short_keys && matches!(table.values[..], [only] if is_last(only))
    };
    machine.code.jit.is_some()
        && machine.constraint_goals.is_empty()
        && machine.resources.tables.get(&ty).is_some_and(suits)
}

fn get(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (goal, ty, is_cached) = (call.argument(0), call.ty(0), is_cached(call.machine, call.ty(0)));
    let Machine { store, core, resources, .. } = &mut *call.machine;
    let Some(found) = resources.tables.get(&ty) else { return table(call).map(drop) };
    let goal = store.slots(goal)?;
    let record = match found.read_key(store, &core.arguments, goal) {
        Ok(Key::Short(atoms)) => found.entries.get(&Short(atoms)).ok_or(Fault::Failed)?,
        Ok(key) => found.entries.get(&key).ok_or(Fault::Failed)?,
        Err(flaw) => return Err(fault(call, flaw)),
    };
    if is_cached {
        store.note_entry(goal, Some(record));
    }
    if let [only] = found.values[..]
        && let Some(stored) = store.leaf_in(record, core.arguments[only])
    {
        ensure(store.glb(store.atom_in(goal, core.arguments[only]), stored).is_some())?;
        let (given, stored) = (store.value(goal, core.arguments[only]), store.leaf(stored)?);
        return Ok(store.unify(given, stored)?);
    }
    let entry = store.recall(record)?;
    let entry = store.slots(entry)?;
    let values = || found.values.iter().map(|&number| core.arguments[number]);
    values().skip(1).for_each(|feature| _ = store.value(entry, feature));
    for feature in values() {
        let (given, stored) = (store.value(goal, feature), store.value(entry, feature));
        store.unify(given, stored)?;
    }
    Ok(())
}

fn set(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (key, record) = prepare(call)?;
    if is_cached(call.machine, call.ty(0)) {
        let goal = call.machine.store.slots(call.argument(0))?;
        call.machine.store.note_entry(goal, Some(&record));
    }
    table(call)?.entries.insert(key, record);
    Ok(())
}

pub(super) fn extend(call: &mut Call<'_, '_, '_>, entries: Vec<(Key, Record)>) -> Outcome {
    table(call).map(|table| table.entries.extend(entries))
}

/// The entry that the goal makes, which is about to be stored.
pub(super) fn prepare(call: &mut Call<'_, '_, '_>) -> Outcome<(Key, Record)> {
    let (goal, ty, key) = (call.argument(0), call.ty(0), key(call)?);
    let Machine { store, core, resources, .. } = &mut *call.machine;
    let (slots, table) = (store.slots(goal)?, resources.tables.get(&ty).ok_or(Fault::Failed)?);
    let mark = store.mark();
    store.note_entry(slots, None);
    for (content, &feature) in table.columns.iter().zip(&core.arguments) {
        let atom = match check(store, content, slots, feature) {
            Ok(atom) => atom,
            Err(flaw) => return Err(fault(call, flaw)),
        };
        if matches!(content, Content::Type) {
            let bare = store.leaf(atom)?;
            store.replace(goal, feature, bare)?;
        }
    }
    let record = store.record(goal)?;
    store.undo(mark);
    Ok((key, record))
}
