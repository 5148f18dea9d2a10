//! Builds a memory from its files, and saves it.

use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};

use infimum_frames::{Description, Layout, Memory};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::failure;
use crate::Error;
use crate::corpus::Input;
use crate::grammar::bundled;
use crate::storage::replace;

/// In `stdlib`, in the order in which they are read.
const BUNDLED: [&str; 4] =
    ["frames/core.frames", "frames/verbs.frames", "frames/nouns.frames", "frames/german.frames"];

/// What to build a memory from. The bundled frames come first, then VerbNet and WordNet, then the frames files;
/// each has the last word on the verbs that it lists.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sources {
    /// The folder of VerbNet's XML files.
    pub verbnet: Option<PathBuf>,
    /// The folder of WordNet's database.
    pub wordnet: Option<PathBuf>,
    /// Frames files.
    pub frames: Vec<PathBuf>,
    /// Files of labelled clauses to learn from.
    pub learn: Vec<PathBuf>,
    /// The shape of the vectors.
    pub layout: Layout,
}

impl Sources {
    /// Reads the files, and superposes what they say.
    pub fn build(&self) -> Result<Memory, Error> {
        let mut clauses = Vec::new();
        for path in &self.learn {
            let read = super::read_clauses(path)?;
            if read.iter().flat_map(|clause| &clause.arguments).all(|argument| argument.role.is_none()) {
                return Err(Error::Other(format!("{}: no argument has a role to learn", path.display())));
            }
            clauses.extend(read);
        }
        let mut description = bundled();
        description.read_verbnet(self.verbnet.as_deref(), self.wordnet.as_deref()).map_err(failure)?;
        for path in &self.frames {
            add_file(&mut description, path, std::fs::read(path).map_err(Error::io(path))?)?;
        }
        let mut memory = Memory::new(&description, self.layout).map_err(failure)?;
        memory.learn(&clauses);
        Ok(memory)
    }
}

/// Writes a memory beside `path` and renames it. Nothing but a stored memory or an empty file is replaced.
pub fn save(memory: &Memory, path: impl AsRef<Path>) -> Result<(), Error> {
    let (path, mut start) = (path.as_ref(), Vec::new());
    if path.is_file() {
        std::fs::File::open(path)
            .and_then(|old| old.take(64).read_to_end(&mut start))
            .map_err(Error::io(path))?;
    }
    if !start.is_empty() && !Memory::is_stored(&start) {
        return Err(Error::Other(format!(
            "{} is not a memory; choose another name for the output",
            path.display()
        )));
    }
    replace::replace(path, |mut file| file.write_all(&memory.to_bytes()).and_then(|()| file.sync_all()))
        .map_err(Error::io(path))
}

fn bundled_files() -> impl Iterator<Item = (&'static Path, &'static str)> {
    BUNDLED.into_iter().map(|name| (Path::new(name), bundled::library_file(name).expect("it is in stdlib")))
}

pub fn bundled() -> Description {
    let mut description = Description::default();
    description.read_frames(bundled_files()).expect("the bundled frames are tested");
    description
}

pub fn bundled_digest() -> u64 {
    bundled_files().fold(0, |digest, (_, text)| xxh3_64_with_seed(text.as_bytes(), digest))
}

/// Adds a frames file, in any encoding that a corpus may have.
pub fn add_file(description: &mut Description, path: &Path, bytes: Vec<u8>) -> Result<(), Error> {
    let (name, mut text) = (path.display().to_string(), String::new());
    for item in Input::from_reader(&name, Cursor::new(bytes), None) {
        let item = item?;
        if item.fault.is_some() {
            return Err(Error::Other(format!(
                "{name}:{}: expected a frames file in UTF-8, or a memory",
                item.id
            )));
        }
        text.extend([&item.text, "\n"]);
    }
    description.read_frames([(path, text.as_str())]).map_err(failure)
}
