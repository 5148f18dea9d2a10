//! Arithmetic and comparison of literals.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::{Atom, Store, Value};
use crate::Failed;

macro_rules! operators {
    ($($name:ident $symbol:literal)*) => {
        /// An arithmetic operation or a comparison.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Operator {
            $(#[doc = concat!("`", $symbol, "`")] $name,)*
        }

        impl Operator {
            /// All of them, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The printed name.
            pub fn symbol(self) -> &'static str {
                match self { $(Self::$name => $symbol,)* }
            }
        }
    };
}

operators! {
    Add "+" Subtract "-" Multiply "*" Divide "/" Quotient "//" Remainder "mod" And "/\\" Or "\\/" Xor "#"
    Less "<" AtMost "<=" Greater ">" AtLeast ">=" Equal "=:=" Unequal "=\\="
}

impl Operator {
    /// Whether it is a comparison.
    pub fn compares(self) -> bool {
        self as u8 >= Self::Less as u8
    }
}

/// What the language makes of a division by zero.
const DIVIDED_BY_ZERO: f32 = 100_000.0;

impl Store {
    /// The result of an operation. Operands of the wrong kind leave a [complaint](Store::take_complaint).
    #[inline]
    pub fn compute(&mut self, left: Atom, operator: Operator, right: Atom) -> Result<Atom, Failed> {
        use Operator::{Add, And, Divide, Multiply, Or, Quotient, Remainder, Subtract, Xor};
        let result = match (left.value(), operator, right.value()) {
            (Value::Integer(_), Quotient | Remainder, Value::Integer(0)) => {
                Some(Atom::float(DIVIDED_BY_ZERO))
            }
            (Value::Integer(left), _, Value::Integer(right)) if operator != Divide => match operator {
                Add => Some(left + right),
                Subtract => Some(left - right),
                Multiply => Some(left.wrapping_mul(right)),
                Quotient => Some(left / right),
                Remainder => Some(left % right),
                And => Some(left & right),
                Or => Some(left | right),
                Xor => Some(left ^ right),
                _ => None,
            }
            .map(Atom::integer),
            (Value::String(left), Add, Value::String(right)) => {
                return self.string(&[self.bytes(left), self.bytes(right)].concat());
            }
            (left, _, right) => real(left).zip(real(right)).and_then(|(left, right)| {
                let value = match operator {
                    Add => left + right,
                    Subtract => left - right,
                    Multiply => left * right,
                    Divide if right == 0.0 => DIVIDED_BY_ZERO.into(),
                    Divide => left / right,
                    _ => return None,
                };
                Some(Atom::float(value as f32))
            }),
        };
        result.ok_or_else(|| self.complain(left, operator, right))
    }

    /// Succeeds if a comparison holds. Operands of the wrong kind leave a complaint.
    #[inline]
    pub fn check(&mut self, left: Atom, operator: Operator, right: Atom) -> Result<(), Failed> {
        let order = match (left.value(), right.value()) {
            (Value::Integer(left), Value::Integer(right)) => Some(left.cmp(&right)),
            (Value::String(left), Value::String(right)) => Some(self.bytes(left).cmp(self.bytes(right))),
            (first, second) => match real(first).zip(real(second)) {
                Some((left, right)) => left.partial_cmp(&right),
                None => return Err(self.complain(left, operator, right)),
            },
        };
        let holds = match operator {
            Operator::Less => order.is_some_and(Ordering::is_lt),
            Operator::AtMost => order.is_some_and(Ordering::is_le),
            Operator::Greater => order.is_some_and(Ordering::is_gt),
            Operator::AtLeast => order.is_some_and(Ordering::is_ge),
            Operator::Equal => order.is_some_and(Ordering::is_eq),
            _ => order.is_none_or(Ordering::is_ne),
        };
        if holds { Ok(()) } else { Err(Failed) }
    }

    #[cold]
    fn complain(&mut self, left: Atom, operator: Operator, right: Atom) -> Failed {
        self.complaint.get_or_insert((left, operator, right));
        Failed
    }

    /// The first operation that had operands of the wrong kind since this was last asked.
    pub fn take_complaint(&mut self) -> Option<(Atom, Operator, Atom)> {
        self.complaint.take()
    }
}

fn real(value: Value) -> Option<f64> {
    match value {
        Value::Integer(value) => Some(value.into()),
        Value::Float(value) => Some(value.into()),
        _ => None,
    }
}
