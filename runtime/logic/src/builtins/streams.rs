//! Printing, and files. A stream is an integer: 0 for output, 1 for messages, 2 for input, then the files.

use std::fs::OpenOptions;
use std::io::{self, BufRead, BufReader, BufWriter, Write};

use infimum_machine::clauses::Atom;

use super::{Builtin, Call, Fault, Outcome, builtin, ensure};

const OUTPUT: i32 = 0;
const MESSAGES: i32 = 1;
const INPUT: i32 = 2;
const FIRST_FILE: i32 = 3;

pub enum File {
    Reading(BufReader<std::fs::File>),
    Writing(BufWriter<std::fs::File>),
}

pub const ALL: &[Builtin] = &[
    builtin("printAVM", 1, |call| {
        matrix(call).and_then(|text| write(call, OUTPUT, |out| out.write_all(&text)))
    }),
    builtin("print", 1, |call| {
        description(call).and_then(|text| write(call, OUTPUT, |out| out.write_all(&text)))
    }),
    builtin("printAVMtostr", 2, |call| matrix(call).and_then(|text| call.give_string(1, text))),
    builtin("printtostr", 2, |call| description(call).and_then(|text| call.give_string(1, text))),
    builtin("stdout_stream", 1, |call| call.give(0, Atom::integer(OUTPUT))),
    builtin("stderr_stream", 1, |call| call.give(0, Atom::integer(MESSAGES))),
    builtin("stdin_stream", 1, |call| call.give(0, Atom::integer(INPUT))),
    builtin("open_file_stream", 3, open),
    builtin("close", 1, |call| match file(call, call.integer(0)?)?.take() {
        Some(File::Writing(mut file)) => Ok(file.flush().map_err(|cause| cause.to_string())?),
        _ => Ok(()),
    }),
    builtin("write_string", 2, |call| write_bytes(call, call.string(1)?.to_vec())),
    builtin("writeln_string", 2, |call| write_bytes(call, [call.string(1)?, b"\n"].concat())),
    builtin("write_stream", 2, |call| call.byte_list(1).and_then(|bytes| write_bytes(call, bytes))),
    builtin("flush_output", 1, |call| write(call, call.integer(0)?, |out| out.flush())),
    builtin("eof_stream", 1, |call| ensure(read(call, |input| Ok(input.fill_buf()?.is_empty()))?)),
    builtin("readln_string", 2, |call| {
        let mut line = Vec::new();
        ensure(read(call, |input| input.read_until(b'\n', &mut line))? > 0)?;
        call.give_string(1, line.strip_suffix(b"\n").unwrap_or(&line))
    }),
];

fn matrix(call: &mut Call<'_, '_, '_>) -> Outcome<Vec<u8>> {
    Ok(call.machine.matrices(&[(String::new(), call.argument(0))])?)
}

fn description(call: &mut Call<'_, '_, '_>) -> Outcome<Vec<u8>> {
    Ok(call.machine.description(call.argument(0))?)
}

fn open(call: &mut Call<'_, '_, '_>) -> Outcome {
    let name = call.text(0)?;
    let writing = |file| File::Writing(BufWriter::new(file));
    let file = match call.string(1)? {
        b"r" => std::fs::File::open(name).map(|file| File::Reading(BufReader::new(file))),
        b"w" => std::fs::File::create(name).map(writing),
        b"a" => OpenOptions::new().append(true).create(true).open(name).map(writing),
        _ => return Err(call.expected("\"r\", \"w\" or \"a\"", call.argument(1))),
    };
    let file = file.map_err(|cause| format!("{name}: {cause}"))?;
    call.machine.resources.files.push(Some(file));
    call.give_count(2, FIRST_FILE as usize + call.machine.resources.files.len() - 1)
}

fn file<'a>(call: &'a mut Call<'_, '_, '_>, stream: i32) -> Outcome<&'a mut Option<File>> {
    let file =
        call.machine.resources.files.get_mut((stream - FIRST_FILE) as usize).filter(|file| file.is_some());
    Ok(file.ok_or_else(|| format!("the stream {stream} is not an open file"))?)
}

fn write_bytes(call: &mut Call<'_, '_, '_>, bytes: Vec<u8>) -> Outcome {
    write(call, call.integer(0)?, |out| out.write_all(&bytes))
}

/// A failure of the console stops the program; that of a file makes the goal fail.
fn write(
    call: &mut Call<'_, '_, '_>,
    stream: i32,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Outcome {
    let stop = |cause: io::Error| Fault::Stop(cause.into());
    match stream {
        OUTPUT => write(call.console.output).map_err(stop),
        MESSAGES => call.console.output.flush().and_then(|()| write(call.console.messages)).map_err(stop),
        _ => match file(call, stream)? {
            Some(File::Writing(file)) => Ok(write(file).map_err(|cause| cause.to_string())?),
            _ => Err(format!("the stream {stream} is not for writing").into()),
        },
    }
}

fn read<T>(call: &mut Call<'_, '_, '_>, read: impl FnOnce(&mut dyn BufRead) -> io::Result<T>) -> Outcome<T> {
    let outcome = match call.integer(0)? {
        // A prompt must show before the program waits.
        INPUT => call.console.output.flush().and_then(|()| read(call.console.input)),
        stream => match file(call, stream)? {
            Some(File::Reading(file)) => read(file),
            _ => return Err(format!("the stream {stream} is not for reading").into()),
        },
    };
    Ok(outcome.map_err(|cause| cause.to_string())?)
}
