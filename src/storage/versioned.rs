//! JSON objects that say which format they are in, and which version of it.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A stored format, with the version that this release writes.
pub struct Kind {
    pub name: &'static str,
    pub version: u32,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize)]
struct Object<'a, T> {
    #[serde(flatten)]
    header: Header,
    #[serde(flatten)]
    contents: &'a T,
}

/// One line, with its end.
pub fn write(kind: &Kind, contents: &impl Serialize) -> String {
    let header = Header { format: kind.name.to_owned(), version: kind.version };
    serde_json::to_string(&Object { header, contents }).expect("stored objects have only strings for keys")
        + "\n"
}

/// The contents, or what is wrong with the text.
pub fn read<T: DeserializeOwned>(kind: &Kind, text: &str) -> Result<T, String> {
    let header = serde_json::from_str::<Header>(text).ok().filter(|header| header.format == kind.name);
    match header.ok_or_else(|| format!("it is not in the format `{}`", kind.name))?.version {
        version if version > kind.version => Err(format!(
            "it has format version {version}, and this release reads up to {}; upgrade Infimum",
            kind.version
        )),
        _ => serde_json::from_str(text).map_err(|cause| format!("it is damaged ({cause})")),
    }
}
