//! The sources of a grammar as an image keeps them.

use std::path::{Path, PathBuf};

use infimum_machine::image::{Image, ImageError};

use crate::{Error, Source};

/// No image's sources unpack to more than this.
const MAX_UNPACKED_BYTES: usize = 1 << 32;

/// The sources in an image of format version 1: the configuration's path, and each file's path, length and
/// contents as an LZ4 block, all in postcard's encoding.
type Archive<'a> = (String, Vec<(String, usize, &'a [u8])>);

/// Packs the files that the compiler has read.
pub fn pack(source: &Source) -> Vec<u8> {
    let name = |path: &Path| path.to_string_lossy().into_owned();
    let packed: Vec<_> = source
        .files
        .snapshot()
        .into_iter()
        .map(|(path, text)| (name(&path), text.len(), lz4_flex::compress(&text)))
        .collect();
    let files = packed.iter().map(|(name, length, packed)| (name.clone(), *length, packed.as_slice()));
    let archive: Archive<'_> = (name(&source.config), files.collect());
    postcard::to_stdvec(&archive).expect("strings and bytes can always be encoded")
}

/// The path of a configuration, and the path and the contents of each file of its grammar.
pub type Files = (PathBuf, Vec<(PathBuf, Vec<u8>)>);

/// The sources that an image holds.
pub fn unpack(path: &Path, image: &Image) -> Result<Files, Error> {
    let unpack = || {
        let damaged = || ImageError::Damaged("sources".into());
        let (config, files): Archive<'_> = postcard::from_bytes(image.sources()?).map_err(|_| damaged())?;
        let files = files.into_iter().map(|(name, length, packed)| {
            let length = Some(length).filter(|&length| length < MAX_UNPACKED_BYTES)?;
            Some((name.into(), lz4_flex::decompress(packed, length).ok()?))
        });
        Ok((config.into(), files.collect::<Option<Vec<_>>>().ok_or_else(damaged)?))
    };
    unpack().map_err(Error::image(path))
}

/// A hash of the contents of the files in an archive, whatever their names and order.
pub fn digest(archive: &[u8]) -> u64 {
    let (_, files): Archive<'_> = postcard::from_bytes(archive).unwrap_or_default();
    files.iter().map(|(_, _, packed)| xxhash_rust::xxh3::xxh3_64(packed)).fold(0, u64::wrapping_add)
}
