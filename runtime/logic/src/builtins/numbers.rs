//! Arithmetic on expressions that are made at run time, and functions of numbers.

use infimum_jit::Intrinsic;
use infimum_machine::clauses::{Atom, Value};

use super::{Builtin, Call, Outcome, builtin, ensure};
use crate::clause::{Term, postfix};

pub const ALL: &[Builtin] = &[
    builtin("is", 2, evaluate),
    builtin("is_integer", 1, |call| ensure(matches!(call.atom(0).value(), Value::Integer(_))))
        .known_as(Intrinsic::IsInteger),
    builtin("is_float", 1, |call| ensure(matches!(call.atom(0).value(), Value::Float(_)))),
    builtin("floor", 2, |call| round(call, f32::floor)),
    builtin("floattoint", 2, |call| round(call, f32::trunc)),
    builtin("exp", 2, |call| call.give(1, Atom::float(call.real(0)?.exp()))),
    builtin("log", 2, |call| call.give(1, Atom::float(call.real(0)?.ln()))),
];

fn round(call: &mut Call<'_, '_, '_>, round: fn(f32) -> f32) -> Outcome {
    match call.atom(0).value() {
        Value::Integer(_) => call.give(1, call.atom(0)),
        _ => call.give(1, Atom::integer(round(call.real(0)?) as i32)),
    }
}

fn evaluate(call: &mut Call<'_, '_, '_>) -> Outcome {
    let graph = call.graph(1);
    let terms = postfix(&graph, &call.machine.core, 0, |_| false)
        .ok_or_else(|| call.expected("an expression", call.argument(1)))?;
    if terms.len() == 1 {
        return call.give_value(0, call.argument(1));
    }
    let mut operands = Vec::new();
    for term in terms {
        let atom = match term {
            Term::Node(node) => graph.nodes[node].atom,
            Term::Integer(value) => Atom::integer(value),
            Term::Apply(operator) => {
                let pair = operands.split_off(operands.len() - 2);
                call.machine.store.compute(pair[0], operator, pair[1])?
            }
        };
        operands.push(atom);
    }
    call.give(0, operands[0])
}
