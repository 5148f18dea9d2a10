//! The grammars and the library that ship inside the binary.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

static GRAMMARS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/grammars");
static STDLIB: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/stdlib");
const CONFIG: &str = "config.tdl";

/// The names of the bundled grammars.
pub fn names() -> impl Iterator<Item = &'static str> {
    GRAMMARS
        .dirs()
        .filter(|folder| GRAMMARS.contains(folder.path().join(CONFIG)))
        .filter_map(|folder| folder.path().to_str())
}

/// Where among the [`files`] a bundled grammar has its configuration.
pub fn config(name: &str) -> Option<PathBuf> {
    names().any(|known| known == name).then(|| Path::new("grammars").join(name).join(CONFIG))
}

/// A file of the LiLFeS library.
pub fn lilfes_file(name: &str) -> Option<&'static str> {
    STDLIB.get_file(Path::new("lilfes").join(name))?.contents_utf8()
}

/// All bundled files, named as in the source tree.
pub fn files() -> Vec<(PathBuf, Vec<u8>)> {
    let (mut files, mut folders) = (Vec::new(), vec![("grammars", &GRAMMARS), ("stdlib", &STDLIB)]);
    while let Some((root, folder)) = folders.pop() {
        files
            .extend(folder.files().map(|file| (Path::new(root).join(file.path()), file.contents().to_vec())));
        folders.extend(folder.dirs().map(|inner| (root, inner)));
    }
    files
}
