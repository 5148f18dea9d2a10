//! The instruction set, declared once. The enum, the printed form and what the verifier needs to know are
//! all generated from the table at the end of this file.

use serde::{Deserialize, Serialize};

use crate::{Hierarchy, TypeId};

/// The kinds of program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Passes markers down one structure and loads what they find into a probe.
    Read,
    /// Compares a probe with all lanes, for subsumption.
    Compare,
    /// Looks for lanes whose types have GLBs with a probe's.
    Search,
    /// Applies a rule.
    Merge,
}

macro_rules! operands {
    ($($(#[$doc:meta])* $name:ident($number:ty) $prefix:literal,)*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
            pub struct $name(pub $number);

            impl $name {
                /// The number.
                #[inline]
                pub fn index(self) -> usize {
                    self.0 as usize
                }
            }

            impl From<$name> for Operand {
                fn from(operand: $name) -> Self {
                    Self::$name(operand)
                }
            }
        )*

        /// Any operand.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operand {
            $($(#[$doc])* $name($name),)*
            /// A type.
            Type(TypeId),
        }

        impl Operand {
            fn text(self, hierarchy: &Hierarchy) -> String {
                match self {
                    $(Self::$name(operand) => format!(concat!($prefix, "{}"), operand.0),)*
                    Self::Type(ty) => hierarchy.spelling(ty),
                }
            }
        }
    };
}

operands! {
    /// An address register that is read.
    In(u32) "r",
    /// An address register that is set. Each is set once.
    Out(u32) "r",
    /// A slot of the node in the register before it.
    Slot(u8) ".",
    /// One of the paths of a probe or a PU array.
    Path(u16) "p",
    /// A marker bit.
    Marker(u32) "m",
    /// How many instructions to pass over.
    Skip(u16) "else +",
    /// A daughter of the rule, from 0.
    Daughter(u8) "d",
    /// A slot of the mother that takes its value from a daughter.
    Hole(u32) "h",
}

impl From<TypeId> for Operand {
    fn from(ty: TypeId) -> Self {
        Self::Type(ty)
    }
}

/// An operand, which changes with the numbering of registers if it is one.
trait Renamed: Sized {
    fn renamed(self, _rename: impl Fn(u32) -> u32) -> Self {
        self
    }
}

impl Renamed for In {
    fn renamed(self, rename: impl Fn(u32) -> u32) -> Self {
        Self(rename(self.0))
    }
}

impl Renamed for Out {
    fn renamed(self, rename: impl Fn(u32) -> u32) -> Self {
        Self(rename(self.0))
    }
}

impl Renamed for Slot {}
impl Renamed for Path {}
impl Renamed for Marker {}
impl Renamed for Skip {}
impl Renamed for Daughter {}
impl Renamed for Hole {}
impl Renamed for TypeId {}

macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident $mnemonic:literal in $($kind:ident)|+ { $($field:ident: $operand:ty),* })*) => {
        /// An instruction of the machine.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Instruction {
            $($(#[$doc])* $name { $(#[doc = concat!("See [`", stringify!($operand), "`].")] $field: $operand),* },)*
        }

        impl Instruction {
            /// The mnemonic of every instruction.
            pub const MNEMONICS: &[&str] = &[$($mnemonic),*];

            /// The printed name.
            pub fn mnemonic(self) -> &'static str {
                match self { $(Self::$name { .. } => $mnemonic,)* }
            }

            /// Whether it can stand in a program of this kind.
            pub fn belongs_in(self, kind: Kind) -> bool {
                match self { $(Self::$name { .. } => matches!(kind, $(Kind::$kind)|+),)* }
            }

            /// The same instruction with other register numbers.
            pub fn with_registers(self, rename: impl Fn(u32) -> u32) -> Self {
                match self { $(Self::$name { $($field),* } => Self::$name { $($field: $field.renamed(&rename)),* },)* }
            }

            /// The operands, in order.
            pub fn operands(self) -> smallvec::SmallVec<[Operand; 4]> {
                match self { $(Self::$name { $($field),* } => smallvec::smallvec![$($field.into()),*],)* }
            }
        }
    };
}

impl Instruction {
    /// The printed form.
    pub fn text(self, hierarchy: &Hierarchy) -> String {
        let mut text = format!("{:<14}", self.mnemonic());
        for operand in self.operands() {
            if !matches!(operand, Operand::Slot(_)) {
                text.push(' ');
            }
            text.push_str(&operand.text(hierarchy));
        }
        text.trim_end().to_owned()
    }
}

instructions! {
    /// Passes an address marker down one arc, into the type's constraint if it meets a leaf. Where there
    /// is no node to go to, the instructions for the paths below are skipped.
    Propagate "propagate" in Read { to: Out, from: In, slot: Slot, otherwise: Skip }
    /// Records the code of the type in a slot as the probe's value for a path, and clears the markers of
    /// the patterns that this type clashes with.
    Mark "mark" in Read { from: In, slot: Slot, path: Path }
    /// As `mark`, for the length of a difference list: the type is that of the empty list where LIST is LAST,
    /// that of a list with an item where its REST is, and otherwise unknown.
    Measure "measure" in Read { from: In, path: Path }
    /// Marks the lanes that hold a marker bit, and no others.
    Select "select" in Search { marker: Marker }
    /// Unmarks the lanes whose type at one path has no GLB with the probe's type at another.
    GlbSearch "glb-search" in Search { lanes: Path, probe: Path }
    /// Takes the "above" mark from lanes whose type at the path is not above the probe's, and the "below"
    /// mark from those whose type is not below it.
    Order "order" in Compare { path: Path }
    /// Stops work on these lanes if none is marked.
    Test "test" in Search | Compare {}
    /// Reports the lanes that are still marked.
    BackPropagate "back-propagate" in Search | Compare {}
    /// Gives a register the top node of a daughter.
    Load "load" in Merge { to: Out, daughter: Daughter }
    /// Unifies the value in a slot with a type.
    AddNew "add-new" in Merge { from: In, slot: Slot, ty: TypeId }
    /// Goes to the value in a slot, which is known to have the type, and expands it if it is a leaf. There
    /// is no pop: the node above stays in its register.
    Push "push" in Merge { to: Out, from: In, slot: Slot, ty: TypeId }
    /// `add-new` and `push` in one.
    AddPush "add-push" in Merge { to: Out, from: In, slot: Slot, ty: TypeId }
    /// The first occurrence of a variable: gives a register the value in a slot.
    Bind "bind" in Merge { to: Out, from: In, slot: Slot }
    /// A later occurrence of a variable: unifies it with the value in a slot.
    UnifyVar "unify-var" in Merge { variable: In, from: In, slot: Slot }
    /// Connects a variable to a slot of the mother.
    Connect "connect" in Merge { hole: Hole, variable: In }
    /// Copies out the mother with all that is connected to it.
    Build "build" in Merge {}
}
