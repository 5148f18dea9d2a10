//! Guides and their files.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use infimum_grammar::BoundGuide;
use infimum_machine::Table;
use infimum_machine::image::Image;

use crate::Error;

/// What steers [pruned parsing](crate::Options::prune). It is [trained](crate::train) for one grammar, and goes on
/// working when that is edited.
pub struct Guide {
    network: infimum_guide::Guide,
    /// The file that it is from, for errors.
    file: Option<PathBuf>,
}

impl Guide {
    pub(crate) fn new(network: infimum_guide::Guide) -> Self {
        Self { network, file: None }
    }

    /// Maps a guide's file, and checks that it is whole.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if path.is_dir() {
            return Err(Error::Other(format!("{} is a folder, not a guide", path.display())));
        }
        Self::from_words(path, File::open(path).and_then(|file| Table::map(&file)).map_err(Error::io(path))?)
    }

    /// Whether a file starts as a guide does.
    pub(crate) fn is_at(path: &Path) -> bool {
        let mut start = [0; infimum_guide::MAGIC.len()];
        File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == infimum_guide::MAGIC
    }

    /// Fails if a guide could not be saved under this name, or would replace something else than a guide. Call it
    /// before training.
    pub fn check_destination(path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if path.metadata().is_ok_and(|old| old.len() > 0) && !Self::is_at(path) {
            let shown = path.display();
            return Err(Error::Other(format!("{shown} exists and is not a guide; choose another name")));
        }
        tempfile::tempfile_in(crate::storage::replace::folder_of(path)).map(|_| ()).map_err(Error::io(path))
    }

    /// The guide in an image, if it has one.
    pub(crate) fn in_image(path: &Path, image: &Image) -> Result<Option<Self>, Error> {
        let words = image.attachment().map_err(Error::image(path))?;
        words.map(|words| Self::from_words(path, words)).transpose()
    }

    fn from_words(path: &Path, words: Table<u32>) -> Result<Self, Error> {
        let network = infimum_guide::Guide::from_words(words);
        let network = network.map_err(|fault| Error::Other(format!("{}: {fault}", path.display())))?;
        Ok(Self { network, file: Some(path.to_owned()) })
    }

    /// Writes its file. One of that name is replaced only by a whole guide.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        crate::storage::replace::replace(path, |mut file| file.write_all(self.network.bytes()))
            .map_err(Error::io(path))
    }

    /// The size of its file.
    pub fn bytes(&self) -> usize {
        self.network.bytes().len()
    }

    /// Fails if it is for another grammar.
    pub(crate) fn bind(self, grammar: &infimum_grammar::Grammar) -> Result<BoundGuide, Error> {
        let name = self.file.map_or(String::new(), |file| format!("{}: ", file.display()));
        BoundGuide::new(self.network, grammar).map_err(|why| Error::Other(name + &why))
    }
}
