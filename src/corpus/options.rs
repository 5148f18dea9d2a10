//! How a corpus is laid out: its format, its encoding, and the fields that hold text and ids.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::Encoding;
use crate::Error;

/// The form in which a corpus holds its sentences. `docs/corpora.md` describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// A sentence on each line.
    Lines,
    /// Running text, in paragraphs or wrapped.
    Prose,
    /// A table with commas, semicolons, tabs or bars between its fields.
    Csv,
    /// A table with tabs between its fields, unless it plainly has another separator.
    Tsv,
    /// A JSON object on each line.
    Jsonl,
    /// CoNLL-U, as in Universal Dependencies.
    Conllu,
}

impl InputFormat {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Lines, Self::Prose, Self::Csv, Self::Tsv, Self::Jsonl, Self::Conllu];

    /// Its name, as `--input-format` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Prose => "prose",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Jsonl => "jsonl",
            Self::Conllu => "conllu",
        }
    }

    /// The format that a name such as `corpus.csv` or `corpus.conllu.gz` stands for.
    pub fn of_file(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_lowercase();
        let unpacked = name.strip_suffix(".gz").or(name.strip_suffix(".xz")).unwrap_or(&name);
        let (_, extension) = unpacked.rsplit_once('.')?;
        match extension {
            "csv" => Some(Self::Csv),
            "tsv" | "tab" => Some(Self::Tsv),
            "jsonl" | "ndjson" => Some(Self::Jsonl),
            "conllu" => Some(Self::Conllu),
            _ => None,
        }
    }
}

impl fmt::Display for InputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for InputFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|format| format.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|format| format.name()).collect();
            Error::Other(format!("`{name}` is not an input format; they are {}", names.join(", ")))
        })
    }
}

/// How to read a corpus. What is left out is found from the file's name and contents.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputOptions {
    /// By default that of the file's name, or else lines.
    pub format: Option<InputFormat>,
    /// By default UTF-8 or UTF-16. A byte-order mark overrules it.
    pub encoding: Option<Encoding>,
    /// What holds the text: a column's name or its number from 1, a JSON key, or a CoNLL-U comment's key.
    pub text_field: Option<String>,
    /// What holds the [source id](super::Item::source_id), named in the same way.
    pub id_field: Option<String>,
}

impl InputOptions {
    /// The format in which a file or a stream of this name is read. It is an error to name a field where the
    /// format has none.
    pub fn format_of(&self, name: impl AsRef<Path>) -> Result<InputFormat, Error> {
        let name = name.as_ref();
        let format = self.format.or_else(|| InputFormat::of_file(name)).unwrap_or(InputFormat::Lines);
        if self.names_a_field() && matches!(format, InputFormat::Lines | InputFormat::Prose) {
            return Err(Error::Other(format!(
                "--text-field and --id-field need --input-format csv, tsv, jsonl or conllu, and {} is read as \
                 {format}",
                name.display()
            )));
        }
        Ok(format)
    }

    pub(super) fn names_a_field(&self) -> bool {
        self.text_field.is_some() || self.id_field.is_some()
    }
}
