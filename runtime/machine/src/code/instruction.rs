//! The instruction set, declared once. The enum, the printed form and what the verifier needs to know are
//! all generated from the table at the end of this file.

use serde::{Deserialize, Serialize};

use crate::clauses::{Atom, Operator};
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
    /// Runs definite clauses as far as their next call.
    Clause,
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
            /// A type or a literal.
            Atom(Atom),
            /// An arithmetic operation or a comparison.
            Operator(Operator),
        }

        impl Operand {
            fn text(self, hierarchy: &Hierarchy) -> String {
                match self {
                    $(Self::$name(operand) => format!(concat!($prefix, "{}"), operand.0),)*
                    Self::Type(ty) => hierarchy.spelling(ty),
                    Self::Atom(atom) => atom.text(hierarchy),
                    Self::Operator(operator) => operator.symbol().to_owned(),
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
    /// A later place in a clause program.
    Label(u16) "L",
    /// A number of cells or of arguments, or a place among them or in a table.
    Offset(u32) "#",
    /// A cell, bit for bit.
    Word(u32) "=",
    /// The clause program or the procedure to go on with.
    Target(u32) "@",
}

impl From<Atom> for Operand {
    fn from(atom: Atom) -> Self {
        Self::Atom(atom)
    }
}

impl From<Operator> for Operand {
    fn from(operator: Operator) -> Self {
        Self::Operator(operator)
    }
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
impl Renamed for Label {}
impl Renamed for Offset {}
impl Renamed for Word {}
impl Renamed for Target {}
impl Renamed for Atom {}
impl Renamed for Operator {}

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
    /// Records the code that a table has for the type in a slot: that of what a list of this type says of a value
    /// inside it, supposing that it has one.
    Suppose "suppose" in Read { from: In, slot: Slot, path: Path, table: Offset }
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
    Bind "bind" in Merge | Clause { to: Out, from: In, slot: Slot }
    /// A later occurrence of a variable: unifies it with the value in a slot.
    UnifyVar "unify-var" in Merge { variable: In, from: In, slot: Slot }
    /// Connects a variable to a slot of the mother.
    Connect "connect" in Merge { hole: Hole, variable: In }
    /// Copies out the mother with all that is connected to it.
    Build "build" in Merge {}
    /// Unifies a value with a type that has features, expands it, and gives a register its header.
    Enter "enter" in Clause { to: Out, from: In, ty: TypeId }
    /// As `enter`, but for a leaf that says no more than the type, gives the register that leaf and jumps.
    Open "open" in Clause { to: Out, from: In, ty: TypeId, leaf: Label }
    /// Unifies a value with a type.
    Constrain "constrain" in Clause { from: In, ty: TypeId }
    /// Unifies a value with the literal in a register.
    Equate "equate" in Clause { from: In, literal: In }
    /// Unifies two values.
    Unify "unify" in Clause { left: In, right: In }
    /// Takes new cells from the heap.
    Allocate "allocate" in Clause { to: Out, size: Offset }
    /// Fills a new cell with a header, a leaf or a reference to another new cell.
    Put "put" in Clause { block: In, offset: Offset, word: Word }
    /// Fills a new cell with a reference to a value.
    Link "link" in Clause { block: In, offset: Offset, variable: In }
    /// Gives a register the value that starts at a new cell.
    Locate "locate" in Clause { to: Out, block: In, offset: Offset }
    /// Replaces the leaf that `open` has found by a value.
    Assign "assign" in Clause { leaf: In, value: In }
    /// Gives a register the type or the literal of a value.
    Fetch "fetch" in Clause { to: Out, from: In }
    /// Gives a register a literal.
    Constant "constant" in Clause { to: Out, atom: Atom }
    /// Makes a new value of the literal in a register.
    Wrap "wrap" in Clause { to: Out, literal: In }
    /// Does arithmetic on two literals.
    Compute "compute" in Clause { to: Out, left: In, operator: Operator, right: In }
    /// Fails unless a comparison of two literals holds.
    Check "check" in Clause { left: In, operator: Operator, right: In }
    /// Until the next `commit` or `push-choice`, a failure undoes what has been done since here, and jumps.
    Try "try" in Clause { otherwise: Label }
    /// Ends a `try`, and forgets its alternative.
    Commit "commit" in Clause {}
    /// Does a `commit` and jumps, if what `fetch` has put in the register is this atom.
    Decide "decide" in Clause { fetched: In, atom: Atom, label: Label }
    /// Jumps.
    Jump "jump" in Clause { label: Label }
    /// Gives a register the latest choice point.
    Barrier "barrier" in Clause { to: Out }
    /// Drops the choice points after the one in a register.
    Cut "cut" in Clause { barrier: In }
    /// Sets an argument of the next `push-choice`, `push-frame` or `execute`.
    Pass "pass" in Clause { argument: Offset, from: In }
    /// Ends a `try` with a choice point, from which backtracking gives the arguments to a program.
    PushChoice "push-choice" in Clause { target: Target, arguments: Offset }
    /// Pushes a frame, from which a `proceed` gives the arguments to a program.
    PushFrame "push-frame" in Clause { target: Target, arguments: Offset }
    /// Goes on with a procedure. After a `push-frame` this is a call, and otherwise a last call.
    Execute "execute" in Clause { target: Target, arguments: Offset }
    /// Goes on with the latest frame.
    Proceed "proceed" in Clause {}
    /// Fails.
    Fail "fail" in Clause {}
}
