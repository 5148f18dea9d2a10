//! Translates arithmetic. Integers are computed inline, without leaving their cells where that is possible.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use infimum_machine::Cell;
use infimum_machine::clauses::{Atom, Operator, Value as Literal};
use infimum_machine::code::{In, Out};

use super::translation::Translation;
use crate::emit::POINTER;

/// With their signs extended, the cells of integers are below this, and all others are not.
const AFTER_INTEGERS: i32 = (Atom::INTEGER | Atom::VALUE_BITS) as i32 + 1;
/// Shifts an integer's sign from its cell to the top of a register.
const TO_TOP: i64 = 32 + Atom::VALUE_BITS.leading_zeros() as i64;
const VALUE_SHIFT: i64 = Atom::VALUE_BITS.trailing_zeros() as i64;

impl Translation<'_, '_> {
    pub(super) fn compute(&mut self, to: Out, left: In, operator: Operator, right: In) {
        let (slow, done) = (self.cold_block(), self.e.create_block());
        let [first, second] = self.integers([left, right], slow);
        let bits = match operator {
            Operator::Add => {
                let bare = self.e.ins().iadd_imm_s(second, -i64::from(Cell::SHARED));
                Some(self.e.ins().iadd(first, bare))
            }
            Operator::Subtract => Some(self.e.ins().isub(first, second)),
            Operator::And => Some(self.e.ins().band(first, second)),
            Operator::Or => Some(self.e.ins().bor(first, second)),
            Operator::Xor => Some(self.e.ins().bxor(first, second)),
            Operator::Multiply | Operator::Quotient | Operator::Remainder => {
                Some(self.on_values(first, operator, (second, right), slow))
            }
            _ => None,
        };
        if let Some(bits) = bits {
            let value = self.e.ins().band_imm_u(bits, i64::from(Atom::VALUE_BITS));
            let cell = self.e.ins().bor_imm_s(value, i64::from(Atom::INTEGER as i32));
            self.set(to, cell);
        }
        self.e.ins().jump(if bits.is_some() { done } else { slow }, &[]);
        let result = self.operate(slow, first, operator, second);
        self.set(to, result);
        self.e.fall_into(done);
    }

    pub(super) fn check(&mut self, left: In, operator: Operator, right: In) {
        let (slow, done, failure) = (self.cold_block(), self.e.create_block(), self.failure());
        let cells = self.integers([left, right], slow);
        let condition = match operator {
            Operator::Less => IntCC::SignedLessThan,
            Operator::AtMost => IntCC::SignedLessThanOrEqual,
            Operator::Greater => IntCC::SignedGreaterThan,
            Operator::AtLeast => IntCC::SignedGreaterThanOrEqual,
            Operator::Equal => IntCC::Equal,
            _ => IntCC::NotEqual,
        };
        let is_ordering = !matches!(condition, IntCC::Equal | IntCC::NotEqual);
        let [first, second] =
            cells.map(|cell| if is_ordering { self.e.ins().ishl_imm_u(cell, TO_TOP) } else { cell });
        let holds = self.e.ins().icmp(condition, first, second);
        self.e.ins().brif(holds, done, &[], failure, &[]);
        self.operate(slow, cells[0], operator, cells[1]);
        self.e.fall_into(done);
    }

    /// Goes on if a register holds an integer.
    pub(super) fn require_integer(&mut self, register: In, otherwise: Block) {
        if self.constants.get(&register.0).is_none_or(|&bits| bits as i32 >= AFTER_INTEGERS) {
            let cell = self.get(register);
            let is_integer = self.is_integer(cell);
            self.e.continue_if(is_integer, otherwise);
        }
    }

    pub(super) fn is_integer(&mut self, cell: Value) -> Value {
        self.e.ins().icmp_imm_s(IntCC::SignedLessThan, cell, i64::from(AFTER_INTEGERS))
    }

    fn integers(&mut self, registers: [In; 2], otherwise: Block) -> [Value; 2] {
        let cells = registers.map(|register| self.get(register));
        registers.into_iter().for_each(|register| self.require_integer(register, otherwise));
        cells
    }

    /// The bits of the result of an operation that needs the integers themselves.
    fn on_values(
        &mut self,
        first: Value,
        operator: Operator,
        (second, right): (Value, In),
        slow: Block,
    ) -> Value {
        let [first, second] = [first, second].map(|cell| {
            let high = self.e.ins().ishl_imm_u(cell, TO_TOP);
            let value = self.e.ins().sshr_imm_u(high, TO_TOP + VALUE_SHIFT);
            self.e.ins().ireduce(types::I32, value)
        });
        let divisor = match self.constants.get(&right.0).map(|&bits| Atom::of_bits(bits).value()) {
            Some(Literal::Integer(divisor @ 1..)) => Some(divisor as u32),
            _ => None,
        };
        if operator != Operator::Multiply && divisor.is_none() {
            self.e.continue_if(second, slow);
        }
        let value = match (operator, divisor) {
            (Operator::Multiply, _) => self.e.ins().imul(first, second),
            (Operator::Quotient, Some(divisor)) => self.divide(first, divisor),
            (_, Some(divisor)) => {
                let quotient = self.divide(first, divisor);
                let whole = self.e.ins().imul(quotient, second);
                self.e.ins().isub(first, whole)
            }
            (Operator::Quotient, None) => self.e.ins().sdiv(first, second),
            _ => self.e.ins().srem(first, second),
        };
        let value = self.e.ins().uextend(POINTER, value);
        self.e.ins().ishl_imm_u(value, VALUE_SHIFT)
    }

    /// Divides by multiplying with the reciprocal, rounded up, as in Granlund and Montgomery (1994).
    fn divide(&mut self, value: Value, divisor: u32) -> Value {
        let shift = Atom::VALUE_BITS.count_ones() + divisor.next_power_of_two().ilog2();
        let wide = self.e.ins().sextend(POINTER, value);
        let product = self.e.ins().imul_imm_s(wide, (1 << shift) / i64::from(divisor) + 1);
        let (floor, sign) =
            (self.e.ins().sshr_imm_u(product, i64::from(shift)), self.e.ins().sshr_imm_u(wide, 63));
        let quotient = self.e.ins().isub(floor, sign);
        self.e.ins().ireduce(types::I32, quotient)
    }

    /// Fills a block with a call of the runtime.
    fn operate(&mut self, block: Block, first: Value, operator: Operator, second: Value) -> Value {
        self.e.switch_to_block(block);
        let operator = self.e.constant(operator as i64);
        self.call(self.links.operate, [first, second, operator])
    }
}
