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

/// The files of a bundled grammar for a folder of its own, with a copy of the TDL core in `core`.
pub fn standalone(name: &str) -> Vec<(PathBuf, String)> {
    let own = Path::new("grammars").join(name);
    let files = files().into_iter().filter_map(|(path, contents)| {
        let in_core = || Some(Path::new("core").join(path.strip_prefix("stdlib/tdl").ok()?));
        let path = path.strip_prefix(&own).ok().map(Path::to_owned).or_else(in_core)?;
        Some((path, String::from_utf8_lossy(&contents).replace("\"../../stdlib/tdl/", "\"core/")))
    });
    files.collect()
}

/// A file of the LiLFeS library.
pub fn lilfes_file(name: &str) -> Option<&'static str> {
    library_file(Path::new("lilfes").join(name))
}

/// A file in `stdlib`.
pub fn library_file(path: impl AsRef<Path>) -> Option<&'static str> {
    STDLIB.get_file(path)?.contents_utf8()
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
