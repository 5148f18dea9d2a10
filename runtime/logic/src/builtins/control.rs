//! Calling goals, collecting answers, adding clauses, modules and the process.

use super::{Builtin, Call, Fault, Outcome, builtin};
use crate::Stop;
use crate::clause::Clause;
use crate::procedure::Procedure;

/// The most bytes that the answers of the running `findall`s may take, which is more than the heap could.
const MAX_BAG_BYTES: usize = 1 << 29;

/// What a goal asks of the front end, to be done when its statement has finished.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// What follows belongs to the module of this name.
    Module(String),
    /// What follows is exported, or is not.
    Export(bool),
    /// Other modules may declare subtypes of this one's types.
    Extendable,
    /// Loads the file of this name, and imports its module.
    Load(String),
}

pub const ALL: &[Builtin] = &[
    builtin("call", 1, call),
    builtin("$open_bag", 0, |call| {
        let held = call.machine.resources.bags.last().map_or(0, |(bag, before)| before + bag.bytes());
        let bag = std::mem::take(&mut call.machine.resources.spare_bag);
        call.machine.resources.bags.push((bag, held));
        Ok(())
    }),
    builtin("$add_to_bag", 1, add_to_bag),
    builtin("$close_bag", 2, close_bag),
    builtin("assert", 1, |call| assert(call, Procedure::push_back)),
    builtin("asserta", 1, |call| assert(call, Procedure::push_front)),
    builtin("halt", 0, |_| Err(Fault::Stop(Stop::Halted(0)))),
    builtin("halt", 1, |call| Err(Fault::Stop(Stop::Halted(call.integer(0)?)))),
    builtin("get_argc", 1, |call| call.give_count(0, call.machine.options.arguments.len())),
    builtin("get_argv", 2, |call| {
        let argument = call.machine.options.arguments.get(call.integer(0)? as usize).ok_or(Fault::Failed)?;
        call.give_string(1, argument.clone())
    }),
    builtin("module", 1, |call| request(call, Request::Module(call.text(0)?.to_owned()))),
    builtin("module_interface", 0, |call| request(call, Request::Export(true))),
    builtin("module_implementation", 0, |call| request(call, Request::Export(false))),
    builtin("module_extendable", 0, |call| request(call, Request::Extendable)),
    builtin("ensure_loaded", 1, |call| request(call, Request::Load(call.text(0)?.to_owned()))),
];

fn request(call: &mut Call<'_, '_, '_>, request: Request) -> Outcome {
    call.machine.requests.push(request);
    Ok(())
}

fn call(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (predicate, arguments) = call.goal(0)?;
    arguments.iter().enumerate().for_each(|(number, &value)| call.machine.store.set_argument(number, value));
    Err(Fault::Execute(call.machine.code.entry(predicate), arguments.len()))
}

fn add_to_bag(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (answer, machine) = (call.argument(0), &mut *call.machine);
    let (bag, before) = machine.resources.bags.last_mut().ok_or(Fault::Failed)?;
    machine.store.collect(bag, answer)?;
    if *before + bag.bytes() > MAX_BAG_BYTES {
        let message = format!(
            "the answers of `findall` take more than {} MB: its goal may have no last one",
            MAX_BAG_BYTES >> 20
        );
        return Err(Fault::Stop(Stop::Limit(message)));
    }
    Ok(())
}

fn close_bag(call: &mut Call<'_, '_, '_>) -> Outcome {
    let (mut bag, _) = call.machine.resources.bags.pop().ok_or(Fault::Failed)?;
    let list = call.machine.store.pour(&mut bag, call.machine.core.list_shape(), call.argument(1))?;
    bag.clear();
    call.machine.resources.spare_bag = bag;
    call.give_value(0, list)
}

fn assert(call: &mut Call<'_, '_, '_>, add: fn(&mut Procedure, Clause)) -> Outcome {
    let (procedure, clause) = call.machine.prepare_clause(call.argument(0))?;
    procedure.is_dynamic = true;
    add(procedure, clause);
    Ok(())
}
