//! The `infimum-ace` command, which stands in for ACE before PyDelphin and other clients. `docs/ace.md` lists
//! the differences.

mod arguments;
mod reply;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser as _;
use infimum::corpus::{self, Input, Item};
use infimum::{Answer, Engine, Error, Grammar, Source};

use super::print;
pub(super) use arguments::Arguments;
use reply::Reply;

/// The release of ACE whose command line and output these are.
const ACE_VERSION: &str = "0.9.30";
/// ACE's status for a fatal error, and for a run in which no item has a reading.
const FAILURE: u8 = 255;

/// Runs `infimum-ace`. The first argument is the name of the program.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(message) => {
            let _ = message.print();
            return ExitCode::from(if message.use_stderr() { FAILURE } else { 0 });
        }
    };
    match run(&arguments) {
        Ok(code) => return code,
        Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(error @ Error::Grammar(_)) => tell(&format!("{error}\n")),
        Err(error) => tell(&format!("ERROR: {error}\n")),
    }
    ExitCode::from(FAILURE)
}

fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    arguments.check()?;
    match (&arguments.grammar, &arguments.image) {
        _ if arguments.license_info => print(include_str!("../../../LICENSE"))?,
        (Some(config), Some(image)) if !arguments.version => compile(arguments, config, image)?,
        (Some(grammar), None) if !arguments.version => return parse(arguments, grammar),
        _ => print(&format!(
            "Infimum {}, compatible with ACE version {ACE_VERSION}\n",
            env!("CARGO_PKG_VERSION")
        ))?,
    }
    Ok(ExitCode::SUCCESS)
}

fn compile(arguments: &Arguments, config: &Path, image: &Path) -> Result<(), Error> {
    let grammar = Grammar::compile(Source::open(config)?, Engine::Jit)?;
    grammar.save(image)?;
    match grammar.report().filter(|report| report.warnings() > 0) {
        Some(report) if arguments.verbose > 0 => {
            tell(&format!("{}{}\n", report.text(false), report.summary()))
        }
        Some(report) => tell(&format!("{} (-v shows them)\n", report.summary())),
        None => {}
    }
    tell(&format!("{}: {}\n", image.display(), grammar.sizes()));
    Ok(())
}

fn parse(arguments: &Arguments, name: &Path) -> Result<ExitCode, Error> {
    let input =
        arguments.file.as_ref().map_or_else(|| Ok(Input::requests()), |file| Input::open(file, None))?;
    let grammar = open(arguments, name)?;
    let options = arguments.options(&grammar)?;
    if arguments.tsdb_notes || arguments.tsdb_stdout {
        print(&reply::run_note(&grammar))?;
    }
    let (start, mut items, mut parsed, mut bytes) = (Instant::now(), 0_usize, 0, 0);
    corpus::run(
        &grammar,
        1,
        input,
        |parser, mut item: Item| {
            // A client that reads in text mode would take an echoed CR for a line end.
            item.text = item.text.replace(['\r', '\n'], " ");
            let start = Instant::now();
            let answer = if item.text.starts_with("<DOC") && !arguments.tsdb_stdout {
                return Reply::echo(arguments, &item);
            } else if arguments.tokens_only && item.fault.is_none() && !item.is_blank() {
                match grammar.tokenize(&item.text) {
                    Ok(tokens) => return Reply::tokens(arguments, &tokens),
                    Err(status) => Answer::from(status),
                }
            } else {
                item.parse(&grammar, parser, &options)
            };
            Reply::new(arguments, &item, &answer, start.elapsed())
        },
        |reply| {
            (items, parsed, bytes) =
                (items + 1, parsed + usize::from(reply.has_readings), bytes + reply.bytes);
            tell(&reply.notes);
            print(&reply.output)
        },
    )?;
    let (kilobytes, seconds) = ((bytes >> 10) / items.max(1), start.elapsed().as_secs_f64());
    tell(&format!("NOTE: parsed {parsed} / {items} sentences, avg {kilobytes}k, time {seconds:.5}s\n"));
    Ok(ExitCode::from(if items > 0 && parsed == 0 { FAILURE } else { 0 }))
}

fn open(arguments: &Arguments, name: &Path) -> Result<Grammar, Error> {
    let mut grammar = Grammar::open(name, Engine::Jit)?;
    if grammar.was_rebuilt() {
        tell(&format!(
            "NOTE: {} is from another release and was compiled again; -G saves that time\n",
            name.display()
        ));
    }
    if arguments.ubertagging.is_some() && !grammar.has_guide() {
        tell(&format!(
            "WARNING: {} has no guide for --ubertagging, so parsing is exhaustive; `infimum compile --guide` adds one\n",
            name.display()
        ));
    }
    if let Some(model) = &arguments.maxent {
        grammar.replace_model(model)?;
    }
    if let Some(text) = &arguments.disabled_entries {
        grammar.disable_entries(|name| text.contains(name));
    }
    Ok(grammar)
}

/// Writes to standard error. If that fails, there is nowhere to say so.
fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
