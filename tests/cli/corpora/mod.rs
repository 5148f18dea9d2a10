//! Corpora as people keep them, through the commands and through the library's readers.

mod commands;
mod prose;
mod random;
mod records;
mod tables;

use std::io::Cursor;

use infimum::Error;
use infimum::corpus::{Input, InputFormat, InputOptions, Item};

fn options(format: InputFormat) -> InputOptions {
    let mut options = InputOptions::default();
    options.format = Some(format);
    options
}

fn with_fields(format: InputFormat, text: &str, id: &str) -> InputOptions {
    let mut options = options(format);
    options.text_field = Some(text.to_owned());
    options.id_field = Some(id.to_owned());
    options
}

fn open(contents: impl AsRef<[u8]>, options: &InputOptions) -> Input {
    Input::from_reader_with("sample", Cursor::new(contents.as_ref().to_vec()), options).unwrap()
}

fn read(contents: impl AsRef<[u8]>, options: &InputOptions) -> Result<Vec<Item>, Error> {
    open(contents, options).collect()
}

/// Each item as `source id: text`, or with `!` and its fault in place of the text.
fn shown(contents: impl AsRef<[u8]>, options: &InputOptions) -> Vec<String> {
    let show = |item: Item| {
        let fault =
            item.fault.as_ref().and_then(|fault| fault.message()).map(|message| format!("! {message}"));
        format!("{}: {}", item.source_id.as_deref().unwrap_or("-"), fault.unwrap_or(item.text))
    };
    read(contents, options).unwrap().into_iter().map(show).collect()
}

fn notes(contents: &str, options: &InputOptions) -> String {
    let mut input = open(contents, options);
    assert!(input.all(|item| item.is_ok()));
    input.notes().take().join("\n")
}
