//! The commands, declared once for dispatch, help and completion.

use std::fmt::Write;

use infimum::{Error, logic};

use super::session::Session;
use super::{frames, lexicon, queries, sentences, switches, types, unification, unknown};

/// Answers a command, given the text after its name.
pub type Question = fn(&mut Session<'_>, &str) -> Result<String, Error>;

/// What a line without a command is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Sentences,
    Lilfes,
}

/// What an input asks for.
pub enum Command<'a> {
    Nothing,
    Quit,
    Reload,
    Help,
    Query(&'a str),
    Define(&'a str),
    Guide(&'a str),
    Ask(Question, &'a str),
}

struct Entry {
    name: &'static str,
    arguments: &'static str,
    help: &'static str,
    command: fn(&str) -> Command<'_>,
}

macro_rules! commands {
    ($($name:literal $arguments:literal $help:literal => $command:expr,)*) => {
        const COMMANDS: &[Entry] = &[$(Entry { name: $name, arguments: $arguments, help: $help, command: $command }),*];
    };
}

commands! {
    ":parse" "[SENTENCE]" "Parse a sentence, or the last one again" => |text| Command::Ask(sentences::parse, text),
    ":tree" "[N]" "The tree of a reading" => |text| Command::Ask(sentences::tree, text),
    ":mrs" "[N]" "The MRS of a reading" => |text| Command::Ask(sentences::mrs, text),
    ":chart" "[FROM TO]" "The edges, or those between two vertices" => |text| Command::Ask(sentences::chart, text),
    ":explain" "[SENTENCE]" "Why a sentence, or the last one, has no reading" => |text| Command::Ask(sentences::explain, text),
    ":prune" "[careful|fast|off]" "Whether and how the guide prunes the chart" => |text| Command::Ask(switches::prune, text),
    ":guess" "[on|off]" "Whether unknown words are guessed" => |text| Command::Ask(switches::guess, text),
    ":guide" "GUIDE" "Use the guide in this file" => |text| Command::Guide(text),
    ":show" "VALUE" "A value as an attribute-value matrix" => |text| Command::Ask(unification::show, text),
    ":unify" "VALUE ; VALUE..." "The unification, or the path where it fails; flags: --trace, --fuzzy" => |text| Command::Ask(unification::unify, text),
    ":apply" "RULE VALUE ; ..." "The same for a rule and its daughters" => |text| Command::Ask(unification::apply, text),
    ":type" "TYPE" "Its parents, children and features" => |text| Command::Ask(types::describe, text),
    ":glb" "TYPE TYPE..." "The greatest lower bound" => |text| Command::Ask(types::glb, text),
    ":source" "NAME" "The definition of a type, an entry or a rule" => |text| Command::Ask(types::source, text),
    ":why" "VALUE at PATH" "The line that a constraint came from" => |text| Command::Ask(types::why, text),
    ":lookup" "[FLAGS] PATTERN" "Search the lexicon; flags: --unify, --inflected, -n N" => |text| Command::Ask(lexicon::lookup, text),
    ":frames" "[SENTENCE]" "The case frames of each reading, best fit first" => |text| Command::Ask(frames::frames, text),
    ":fill" "VERB FUNC=HEAD..." "The roles of a clause" => |text| Command::Ask(frames::fill, text),
    ":fstructure" "[PATH]" "What paths retrieve from the best reading's vector" => |text| Command::Ask(frames::structure, text),
    ":fuse" "PATH=VALUE..." "Add to that vector, and show any mismatch" => |text| Command::Ask(frames::fuse, text),
    ":search" "CORPUS QUERY" "The sentences whose frames are nearest to a query" => |text| Command::Ask(frames::search, text),
    ":open" "MEMORY" "Use a stored memory or a frames file" => |text| Command::Ask(frames::open, text),
    ":define" "STATEMENT." "Add a LiLFeS declaration or clause" => |text| Command::Define(text),
    ":reload" "" "Load the grammar or the program again" => |_| Command::Reload,
    ":help" "" "This list" => |_| Command::Help,
    ":quit" "" "Leave; Ctrl-D does too" => |_| Command::Quit,
}

/// A name that is cut short stands for one of these only if it can stand for no other command.
const SWITCHES: &[&str] = &[":prune", ":guess", ":guide"];

const NOTES: &str = "
A line without a command is parsed, or with a program is added to it.
?- starts a LiLFeS query, and ; asks for its next answer. A command can be cut short, as in :q.
A VALUE is a TDL description, @3 for an edge, @dog_n for an entry, @RULE for a rule's mother
or @RULE/1 for its first daughter. `VALUE at SYNSEM.LOCAL` is a part of one.
A command goes on in the next line while a bracket is open, or after & or ;,
and LiLFeS up to its final dot. Tab completes names, and Ctrl-C stops what is running.
";

pub fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|entry| entry.name)
}

/// What an input asks for.
pub fn read(text: &str, language: Language) -> Result<Command<'_>, Error> {
    let text = text.trim();
    match text {
        "" => return Ok(Command::Nothing),
        queries::MORE => return Err(Error::Other("no query has more answers".into())),
        _ if text.starts_with("?-") => return Ok(Command::Query(text)),
        _ if is_lilfes(text, language) && !is_command(text) => return Ok(Command::Define(text)),
        _ if !is_command(text) => return Ok(Command::Ask(sentences::parse, text)),
        _ => {}
    }
    let (name, arguments) = first_word(text);
    let mut meant: Vec<_> = COMMANDS.iter().filter(|entry| entry.name.starts_with(name)).collect();
    let is_switch = |entry: &&Entry| SWITCHES.contains(&entry.name);
    if !meant.iter().all(is_switch) {
        meant.retain(|entry| !is_switch(entry));
    }
    match meant[..] {
        [] => Err(unknown("command", name, names())),
        [entry] if entry.arguments.is_empty() && !arguments.is_empty() => {
            Err(Error::Other(format!("{} takes no arguments", entry.name)))
        }
        [entry] if arguments.is_empty() && !entry.arguments.is_empty() && !entry.arguments.ends_with(']') => {
            Err(Error::Other(format!("expected {} {}", entry.name, entry.arguments)))
        }
        [entry] => Ok((entry.command)(arguments)),
        ref several => {
            let names: Vec<_> = several.iter().map(|entry| entry.name).collect();
            Err(Error::Other(format!("`{name}` could be {}", names.join(" or "))))
        }
    }
}

fn is_command(text: &str) -> bool {
    text.starts_with(':') && !text.starts_with(":-")
}

/// Whether an input is LiLFeS text, with or without `:define` before it.
pub fn is_lilfes(text: &str, language: Language) -> bool {
    let text = text.trim_start();
    match is_command(text) {
        true => matches!(first_word(text), (name, _) if name.len() > 1 && ":define".starts_with(name)),
        false => language == Language::Lilfes || text.starts_with("?-") || text.starts_with(":-"),
    }
}

/// The first word of a text, and the rest.
pub fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// The characters of TDL text that are outside its strings, with their offsets.
pub fn outside_strings(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut is_inside, mut is_escaped) = (false, false);
    text.char_indices().filter(move |&(_, letter)| {
        let was_escaped = std::mem::replace(&mut is_escaped, false);
        is_escaped = letter == '\\' && !was_escaped;
        is_inside ^= letter == '"' && !was_escaped;
        !is_inside
    })
}

/// Whether a command goes on in the next line. An empty line ends any.
pub fn is_unfinished(text: &str, language: Language) -> bool {
    let (name, arguments) = first_word(text.trim_start());
    if text.ends_with('\n') || ["", queries::MORE].contains(&text.trim()) {
        return false;
    } else if is_lilfes(text, language) {
        return !logic::is_complete(if is_command(name) { arguments } else { text });
    }
    let depth = outside_strings(text).map(|(_, letter)| match letter {
        '[' | '<' => 1,
        ']' | '>' => -1,
        _ => 0,
    });
    let has_tdl =
        name.starts_with(':') && ![":parse", ":explain"].iter().any(|command| command.starts_with(name));
    has_tdl && (depth.sum::<isize>() > 0 || text.trim_end().ends_with(['&', ';']))
}

pub fn help() -> String {
    let mut out = String::new();
    for Entry { name, arguments, help, .. } in COMMANDS {
        let _ = writeln!(out, "{:26}{help}", format!("{name} {arguments}"));
    }
    out + NOTES
}
