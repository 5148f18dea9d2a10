//! The source files of a grammar: on disk, bundled, or kept in an image.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use infimum_machine::image::{self, Image};
use infimum_syntax::{Diagnostics, Sources};

use crate::grammar::{archive, bundled};
use crate::{Error, Report};

/// A grammar that has yet to be compiled.
///
/// ```
/// let files = [
///     ("config.tdl", "grammar-top := types.tdl."),
///     ("types.tdl", ":begin :type. noun := top. name := nuon. :end :type."),
/// ];
/// let files = files.map(|(name, text)| (name.into(), text.into()));
/// let report = infimum::Source::from_files("config.tdl", files).check();
/// assert!(report.errors() > 0 && report.text(false).contains("did you mean `noun`?"));
/// ```
pub struct Source {
    pub(crate) config: PathBuf,
    pub(crate) files: Sources,
}

impl Source {
    /// The grammar that an ACE configuration file describes, the sources in an image, or a bundled grammar.
    pub fn open(name: impl AsRef<Path>) -> Result<Self, Error> {
        let path = name.as_ref();
        if let Some(config) = path.to_str().filter(|_| !path.is_file()).and_then(bundled::config) {
            return Ok(Self { config, files: Sources::from_memory(bundled::files()) });
        }
        if path.is_dir() {
            let inside = ["config.tdl", "ace/config.tdl"]
                .into_iter()
                .map(|config| path.join(config))
                .find(|config| config.is_file());
            let hint = inside.map_or("its config.tdl".into(), |config| config.display().to_string());
            return Err(Error::Other(format!("{} is a folder; name {hint}", path.display())));
        }
        match image::is_image(path) {
            Ok(true) => Self::from_image(path, &open_image(path)?),
            Ok(false) => {
                check_is_text(path).map(|()| Self { config: path.to_owned(), files: Sources::from_disk() })
            }
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => {
                let names = bundled::names().collect::<Vec<_>>().join(", ");
                Err(Error::Other(format!(
                    "{}: no such file, and no such bundled grammar (there is: {names})",
                    path.display()
                )))
            }
            Err(cause) => Err(Error::io(path)(cause)),
        }
    }

    /// A grammar in memory. `config` is the path of one of the files.
    pub fn from_files(
        config: impl Into<PathBuf>,
        files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>,
    ) -> Self {
        Self { config: config.into(), files: Sources::from_memory(files) }
    }

    pub(crate) fn from_image(path: &Path, image: &Image) -> Result<Self, Error> {
        archive::unpack(path, image).map(|(config, files)| Self::from_files(config, files))
    }

    /// Finds every error and warning, rules that can never apply included.
    pub fn check(mut self) -> Report {
        let mut diagnostics = Diagnostics::default();
        infimum_compiler::check(&self.config, &mut self.files, &mut diagnostics);
        Report { source: self, diagnostics }
    }

    pub(crate) fn compile(mut self) -> Result<(infimum_grammar::Grammar, Report), Error> {
        let mut diagnostics = Diagnostics::default();
        let grammar = infimum_compiler::compile(&self.config, &mut self.files, &mut diagnostics);
        let report = Report { source: self, diagnostics };
        match grammar {
            Some(grammar) => Ok((grammar, report)),
            None => Err(Error::Grammar(Box::new(report))),
        }
    }
}

/// Refuses a file that is no image and cannot be a configuration either, before it is shown as source text.
fn check_is_text(path: &Path) -> Result<(), Error> {
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start)).map_err(Error::io(path))?;
    let problem = match start[..] {
        [] => "is empty",
        _ if start.starts_with(b"frozen grammar file") => {
            "is an image for ACE; compile the grammar's config.tdl with Infimum"
        }
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => return Ok(()),
        [0x89, ..] if start.len() < 8 => "is an image that is cut off; compile the grammar again",
        [0x1F, 0x8B, ..] => "is gzipped; unpack it first",
        _ if start.windows(3).any(|bytes| bytes == [0; 3])
            || start.iter().filter(|byte| (1..9).contains(*byte)).count() > 8 =>
        {
            "is neither an Infimum image nor a config.tdl"
        }
        _ => return Ok(()),
    };
    Err(Error::Other(format!("{} {problem}", path.display())))
}

pub(crate) fn open_image(path: &Path) -> Result<Image, Error> {
    Image::open(path).map_err(Error::image(path))
}
