//! Strings, their conversions, and regular expressions.

use std::ops::Range;

use infimum_jit::Intrinsic;
use infimum_machine::clauses::{Atom, Value};
use infimum_text::Regex;

use super::{Builtin, Call, Fault, Outcome, builtin, ensure};
use crate::print::float_text;

/// The most compiled regular expressions that are kept.
const MAX_REGEXES: usize = 1000;
/// The most bytes in a string that is put together from many.
const MAX_JOINED_BYTES: usize = 1 << 30;

pub const ALL: &[Builtin] = &[
    builtin("is_string", 1, |call| ensure(matches!(call.atom(0).value(), Value::String(_))))
        .known_as(Intrinsic::IsString),
    builtin("strlen", 2, |call| call.give_count(1, call.string(0)?.len())).known_as(Intrinsic::StringLength),
    builtin("strcat", 3, |call| call.give_string(2, [call.string(0)?, call.string(1)?].concat())),
    builtin("concatenate_string", 2, |call| join(call, Vec::new(), 1)),
    builtin("join", 3, |call| join(call, call.string(1)?.to_vec(), 2)),
    builtin("split", 3, |call| {
        let fields: Vec<Vec<u8>> = split(call)?.into_iter().map(Vec::from).collect();
        call.give_strings(2, &fields)
    }),
    builtin("replace_substring", 4, |call| call.give_string(3, joined(&split(call)?, call.string(2)?)?)),
    builtin("chop", 2, |call| {
        call.give_string(1, call.string(0)?.split_last().map_or(Vec::new(), |(_, rest)| rest.to_vec()))
    }),
    builtin("strtolist", 2, |call| {
        call.give_atoms(1, call.string(0)?.iter().map(|&byte| Atom::integer(byte.into())).collect())
    }),
    builtin("listtostr", 2, |call| call.byte_list(0).and_then(|bytes| call.give_string(1, bytes))),
    builtin("inttostr", 2, |call| call.give_string(1, call.integer(0)?.to_string())),
    builtin("strtoint", 2, |call| {
        call.give(1, Atom::integer(call.text(0)?.parse().map_err(|_| Fault::Failed)?))
    }),
    builtin("floattostr", 2, |call| call.give_string(1, float_text(call.real(0)?))),
    builtin("strtofloat", 2, |call| {
        call.give(1, Atom::float(call.text(0)?.parse().map_err(|_| Fault::Failed)?))
    }),
    builtin("regex_match", 2, |call| groups(call).map(drop)),
    builtin("regex_match", 3, |call| groups(call).and_then(|groups| call.give_strings(2, &groups))),
    builtin("regex_subst", 4, |call| substitute(call, 1, 1)),
    builtin("regex_subst", 5, |call| {
        let options = call.list(1)?;
        let is_global =
            options.iter().any(|&option| call.string_at(option).is_ok_and(|option| option == b"g"));
        substitute(call, 2, if is_global { usize::MAX } else { 1 })
    }),
];

fn joined(parts: &[&[u8]], separator: &[u8]) -> Outcome<Vec<u8>> {
    match parts.iter().map(|part| part.len() + separator.len()).sum::<usize>() <= MAX_JOINED_BYTES {
        true => Ok(parts.join(separator)),
        false => Err(Fault::Misuse("the result is too long for a string".into())),
    }
}

fn join(call: &mut Call<'_, '_, '_>, separator: Vec<u8>, result: usize) -> Outcome {
    let items = call.list(0)?;
    let parts: Outcome<Vec<&[u8]>> = items.iter().map(|&item| call.string_at(item)).collect();
    call.give_string(result, joined(&parts?, &separator)?)
}

/// The parts of the first argument between the occurrences of the second.
fn split<'a>(call: &'a Call<'_, '_, '_>) -> Outcome<Vec<&'a [u8]>> {
    let (mut rest, separator, mut fields) = (call.string(0)?, call.string(1)?, Vec::new());
    if separator.is_empty() {
        return Err(Fault::Misuse("the string to look for is empty".into()));
    }
    while let Some(at) = rest.windows(separator.len()).position(|window| window == separator) {
        fields.push(&rest[..at]);
        rest = &rest[at + separator.len()..];
    }
    fields.push(rest);
    Ok(fields)
}

/// The groups of the first match of the first argument in a text.
fn search(call: &mut Call<'_, '_, '_>, text: &str) -> Outcome<Option<Vec<Range<usize>>>> {
    let pattern = call.text(0)?.to_owned();
    let regexes = &mut call.machine.resources.regexes;
    if !regexes.contains_key(&pattern) {
        if regexes.len() == MAX_REGEXES {
            regexes.clear();
        }
        regexes.insert(pattern.clone(), Regex::anywhere(&pattern).map_err(|cause| cause.to_string())?);
    }
    Ok(regexes[&pattern].captures(text).map_err(|cause| cause.to_string())?)
}

fn groups(call: &mut Call<'_, '_, '_>) -> Outcome<Vec<Vec<u8>>> {
    let text = call.text(1)?.to_owned();
    Ok(search(call, &text)?
        .ok_or(Fault::Failed)?
        .into_iter()
        .map(|group| text.as_bytes()[group].to_vec())
        .collect())
}

/// Replaces at most `count` matches. The replacement, the text and the result are the arguments from `first` on.
fn substitute(call: &mut Call<'_, '_, '_>, first: usize, count: usize) -> Outcome {
    let (replacement, text) = (call.string(first)?.to_vec(), call.text(first + 1)?.to_owned());
    let is_anchored = call.string(0)?.starts_with(b"^");
    let (mut parts, mut kept, mut from) = (Vec::new(), 0, 0);
    while parts.len() < if is_anchored { 1 } else { count }
        && let Some(rest) = text.get(from..)
        && let Some(groups) = search(call, rest)?
    {
        parts.push(&text.as_bytes()[kept..from + groups[0].start]);
        kept = from + groups[0].end;
        from = kept + usize::from(groups[0].is_empty());
        from = text.ceil_char_boundary(from).max(from);
    }
    parts.push(&text.as_bytes()[kept..]);
    call.give_string(first + 2, joined(&parts, &replacement)?)
}
