//! A memory as bytes: a label, the format's version, an XXH3 checksum, and the rest in postcard's encoding.
//!
//! The traces mean something only with the symbols of `space` and `memory` and the cues of `learn`, so a change
//! to those needs a new version too.

use xxhash_rust::xxh3::xxh3_64;

use crate::memory::Index;
use crate::recall::Recalled;
use crate::traces::{Packed, Traces};
use crate::{Error, Memory, Space};

const LABEL: &[u8; 12] = b"\x89InfiFrames\n";
const VERSION: u32 = 1;

impl Memory {
    /// Whether bytes start as a stored memory does.
    pub fn is_stored(bytes: &[u8]) -> bool {
        !bytes.is_empty() && LABEL.starts_with(&bytes[..bytes.len().min(LABEL.len())])
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let contents = (&self.index, self.traces.pack(&self.space), self.learned.pack(&self.space));
        let contents = postcard::to_stdvec(&contents).expect("all sequences know their lengths");
        [&LABEL[..], &VERSION.to_le_bytes(), &xxh3_64(&contents).to_le_bytes(), &contents].concat()
    }

    /// The inverse of [`Memory::to_bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        if !Self::is_stored(bytes) {
            return Err(Error::new("it is not a stored memory"));
        }
        let damaged = || Error::new("the memory is cut off or damaged; build it again");
        let (version, rest) =
            bytes.get(LABEL.len()..).and_then(<[u8]>::split_first_chunk).ok_or_else(damaged)?;
        let (checksum, contents) = rest.split_first_chunk().ok_or_else(damaged)?;
        match u32::from_le_bytes(*version) {
            VERSION if u64::from_le_bytes(*checksum) == xxh3_64(contents) => {
                decode(contents).ok_or_else(damaged)
            }
            version if version > VERSION => Err(Error::new(format!(
                "the memory has format version {version}, and this release reads up to {VERSION}; upgrade Infimum"
            ))),
            _ => Err(damaged()),
        }
    }
}

fn decode(contents: &[u8]) -> Option<Memory> {
    let (index, traces, learned): (Index, Vec<Packed>, Vec<Packed>) = postcard::from_bytes(contents).ok()?;
    let dimension = index.layout.dimension;
    let space = Space::new(dimension, index.layout.seed).ok()?;
    let (traces, learned) = (Traces::unpack(traces, dimension)?, Traces::unpack(learned, dimension)?);
    let is_sound = index.lexicon.is_sound(index.classes.len())
        && index.classes.iter().all(|class| {
            class
                .frames
                .iter()
                .flatten()
                .chain([&class.cases, &class.prototypes])
                .all(|&id| traces.contains(id))
        });
    is_sound.then(|| Memory { index, space, traces, learned, recalled: Recalled::default() })
}
