//! The small grammars as files in memory, so that messages name the same paths on every machine.

use std::fs;
use std::path::{Path, PathBuf};

use infimum::{Engine, Grammar, Options, Source};

pub type Files = Vec<(PathBuf, Vec<u8>)>;

pub fn on_disk(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/grammars").join(path)
}

/// The files in a folder, in order of name.
pub fn files(folder: &str) -> Files {
    let entries = fs::read_dir(on_disk(folder)).unwrap().map(Result::unwrap);
    let mut files: Files = entries
        .map(|entry| (Path::new(folder).join(entry.file_name()), fs::read(entry.path()).unwrap()))
        .collect();
    files.sort();
    files
}

/// The grammar of a configuration in `parse` or `check`.
pub fn case(config: impl AsRef<Path>) -> Source {
    Source::from_files(config.as_ref(), ["base", "parse", "check"].map(files).concat())
}

/// A configuration with these types and entries, and one rule that makes a sentence of a noun.
pub fn config_with(types: &str, entries: &str) -> String {
    format!(
        ":include \"base/settings.tdl\".
parsing-roots := root.
:begin :type.\n{types}\n:end :type.
:begin :instance :status lex-entry.\n{entries}\n:end :instance.
:begin :instance :status rule.
top := unary & [ CAT s, F #f, ARGS < [ CAT n, F #f ] > ].
:end :instance.
:begin :instance.
root := sign & [ CAT s ].
:end :instance.
"
    )
}

/// The grammar of a configuration that lies beside `base`.
pub fn source(config: impl Into<Vec<u8>>) -> Source {
    Source::from_files("config.tdl", files("base").into_iter().chain([("config.tdl".into(), config.into())]))
}

pub fn compile(source: Source) -> Grammar {
    Grammar::compile(source, Engine::Interpreter).unwrap()
}

/// The derivation and the MRS of each reading.
pub fn readings(grammar: &Grammar, input: &str) -> Vec<(String, String)> {
    let results = grammar.parser().parse(input, &Options::default()).results;
    results
        .iter()
        .map(|reading| (reading.derivation.udf(), infimum::mrs::simple::line(&reading.mrs)))
        .collect()
}
