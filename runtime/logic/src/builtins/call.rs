//! How a built-in reads its arguments and gives its results.

use infimum_machine::clauses::{Atom, Value};
use infimum_machine::{Address, FeatureId, TypeId};

use super::{Fault, Outcome};
use crate::graph::Graph;
use crate::{Console, Machine};

/// The arguments of a goal.
pub type Arguments = smallvec::SmallVec<[Address; 8]>;

/// A call of a built-in. Arguments are numbered from 0.
pub struct Call<'a, 'g, 'c> {
    pub machine: &'a mut Machine<'g>,
    pub console: &'a mut Console<'c>,
}

impl Call<'_, '_, '_> {
    #[inline]
    pub(super) fn argument(&self, number: usize) -> Address {
        self.machine.store.argument(number)
    }

    #[inline]
    pub(super) fn atom(&self, number: usize) -> Atom {
        self.machine.store.atom(self.argument(number))
    }

    /// The type of an argument; for a literal, the type above it.
    #[inline]
    pub(super) fn ty(&self, number: usize) -> TypeId {
        self.machine.store.type_of(self.atom(number))
    }

    pub(super) fn graph(&mut self, number: usize) -> Graph {
        let root = self.argument(number);
        Graph::read(&mut self.machine.store, &[root])
    }

    #[cold]
    pub(super) fn expected(&self, kind: &str, found: Address) -> Fault {
        Fault::Misuse(format!(
            "expected {kind}, found {}",
            self.machine.atom_text(self.machine.store.atom(found))
        ))
    }

    #[inline]
    pub(super) fn string(&self, number: usize) -> Outcome<&[u8]> {
        self.string_at(self.argument(number))
    }

    #[inline]
    pub(super) fn string_at(&self, value: Address) -> Outcome<&[u8]> {
        match self.machine.store.atom(value).value() {
            Value::String(number) => Ok(self.machine.store.bytes(number)),
            _ => Err(self.expected("a string", value)),
        }
    }

    /// A string that is UTF-8.
    pub(super) fn text(&self, number: usize) -> Outcome<&str> {
        std::str::from_utf8(self.string(number)?)
            .map_err(|_| self.expected("a string in UTF-8", self.argument(number)))
    }

    pub(super) fn integer(&self, number: usize) -> Outcome<i32> {
        self.integer_at(self.argument(number))
    }

    pub(super) fn integer_at(&self, value: Address) -> Outcome<i32> {
        match self.machine.store.atom(value).value() {
            Value::Integer(integer) => Ok(integer),
            _ => Err(self.expected("an integer", value)),
        }
    }

    pub(super) fn real(&self, number: usize) -> Outcome<f32> {
        match self.atom(number).value() {
            Value::Integer(integer) => Ok(integer as f32),
            Value::Float(float) => Ok(float),
            _ => Err(self.expected("a number", self.argument(number))),
        }
    }

    pub(super) fn feature_at(&self, value: Address) -> Outcome<FeatureId> {
        let feature = self.machine.store.atom(value).ty().and_then(|ty| self.machine.names.feature(ty));
        feature.ok_or_else(|| self.expected("a feature", value))
    }

    /// The items of a list that ends.
    pub(super) fn list(&mut self, number: usize) -> Outcome<Vec<Address>> {
        let (mut rest, mut items, mut landmark) = (self.argument(number), Vec::new(), None);
        let Machine { store, core, .. } = &mut *self.machine;
        while store.subsumes(Atom::of_type(core.cons), store.atom(rest)) {
            items.push(store.require(rest, core.head)?);
            // A ring is found when it comes back to the landmark, which moves on ever more rarely.
            if items.len().is_power_of_two() {
                landmark = Some(rest);
            }
            rest = store.require(rest, core.tail)?;
            if landmark.is_some_and(|landmark| store.identity(landmark) == store.identity(rest)) {
                return Err(Fault::Misuse("the list is a ring".into()));
            }
        }
        match store.subsumes(Atom::of_type(core.nil), store.atom(rest)) {
            true => Ok(items),
            false => Err(self.expected("a list that ends in `[]`", rest)),
        }
    }

    /// The bytes whose values are in a list.
    pub(super) fn byte_list(&mut self, number: usize) -> Outcome<Vec<u8>> {
        let items = self.list(number)?;
        let byte =
            |&item: &Address| u8::try_from(self.integer_at(item)?).map_err(|_| self.expected("a byte", item));
        items.iter().map(byte).collect()
    }

    /// The arguments of a goal, and its type.
    pub(super) fn goal(&mut self, number: usize) -> Outcome<(TypeId, Arguments)> {
        let (goal, atom) = (self.argument(number), self.atom(number));
        let ty = self
            .machine
            .core
            .goal_type(self.machine.store.hierarchy(), atom)
            .ok_or_else(|| self.expected("a goal", goal))?;
        let Machine { store, core, .. } = &mut *self.machine;
        let (slots, features) = (store.slots(goal)?, &core.arguments[..core.arity(store.hierarchy(), ty)]);
        Ok((ty, features.iter().map(|&feature| store.value(slots, feature)).collect()))
    }

    #[inline]
    pub(super) fn give(&mut self, number: usize, atom: Atom) -> Outcome {
        Ok(self.machine.store.constrain(self.argument(number), atom)?)
    }

    pub(super) fn give_value(&mut self, number: usize, value: Address) -> Outcome {
        Ok(self.machine.store.unify(self.argument(number), value)?)
    }

    #[inline]
    pub(super) fn give_count(&mut self, number: usize, count: usize) -> Outcome {
        self.give(number, Atom::integer(count as i32))
    }

    pub(super) fn give_string(&mut self, number: usize, bytes: impl AsRef<[u8]>) -> Outcome {
        let string = self.machine.store.string(bytes.as_ref())?;
        self.give(number, string)
    }

    pub(super) fn give_list(&mut self, number: usize, items: &[Address]) -> Outcome {
        let list = self.new_list(items)?;
        self.give_value(number, list)
    }

    pub(super) fn give_atoms(&mut self, number: usize, atoms: Vec<Atom>) -> Outcome {
        let items: Result<Vec<Address>, _> =
            atoms.into_iter().map(|atom| self.machine.store.leaf(atom)).collect();
        self.give_list(number, &items?)
    }

    pub(super) fn give_strings(&mut self, number: usize, strings: &[impl AsRef<[u8]>]) -> Outcome {
        let atoms: Result<Vec<Atom>, _> =
            strings.iter().map(|bytes| self.machine.store.string(bytes.as_ref())).collect();
        self.give_atoms(number, atoms?)
    }

    pub(super) fn new_string(&mut self, text: &str) -> Outcome<Address> {
        let string = self.machine.store.string(text.as_bytes())?;
        Ok(self.machine.store.leaf(string)?)
    }

    pub(super) fn new_list(&mut self, items: &[Address]) -> Outcome<Address> {
        let Machine { store, core, .. } = &mut *self.machine;
        let end = store.leaf(Atom::of_type(core.nil))?;
        Ok(store.list(items, core.list_shape(), end)?)
    }
}
