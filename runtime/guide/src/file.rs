//! A guide, which in memory is the same as in its file.
//!
//! After a header of 32 bytes come a directory in postcard's encoding, padded to four bytes; the sorted clues of
//! positions and of tags; their vectors; and the weights of the layers. All numbers are little-endian.

use std::fmt;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use infimum_machine::Table;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::Clue;
use crate::network::{Layout, Network, Shape};

/// How the file of a guide starts.
pub const MAGIC: [u8; 8] = *b"\x89InfGuid";
/// The version of the format, which takes in the clues and the form of the network.
const FORMAT_VERSION: u32 = 1;
const WORD: usize = size_of::<u32>();
/// No size of a network is larger than this, so that their products cannot overflow.
const MAX_SIZE: usize = 1 << 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: u32,
    directory_bytes: u32,
    length: u64,
    /// Of all that follows the header.
    checksum: u64,
}

const HEADER: usize = size_of::<Header>();

/// What a guide knows of the grammar that it was trained for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Description {
    /// What the grammar calls itself.
    pub grammar: String,
    /// The names of the phrasal rules with two or more daughters.
    pub branching_rules: Vec<String>,
    /// The names of those with one.
    pub unary_rules: Vec<String>,
    /// The names of the commonest entries in the trees, by which the grammar can be recognised.
    pub entries: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Directory {
    description: Description,
    shape: Shape,
    position_clues: usize,
    tag_clues: usize,
}

/// Why a guide cannot be used.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GuideError {
    /// The file is something else.
    Foreign,
    /// A later release wrote it, in this format version.
    Newer(u32),
    /// It is cut off, or does not match its checksum.
    Damaged(String),
}

impl fmt::Display for GuideError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Foreign => write!(f, "not a guide; `infimum train guide` makes one"),
            Self::Newer(version) => write!(
                f,
                "the guide has format version {version}, and this release reads up to {FORMAT_VERSION}; \
                 upgrade Infimum or train the guide again"
            ),
            Self::Damaged(how) => write!(f, "the guide is damaged ({how}); copy or train it again"),
        }
    }
}

impl std::error::Error for GuideError {}

/// A trained network, with the names of the rules that it scores.
pub struct Guide {
    words: Table<u32>,
    description: Description,
    layout: Layout,
    /// Where the clues of positions and of tags, their vectors, and the weights are among the words.
    parts: [Range<usize>; 5],
}

impl Guide {
    /// Puts a guide together. The clues are sorted, and the network has a vector for each.
    pub(crate) fn new(
        description: Description,
        [position_clues, tag_clues]: [&[Clue]; 2],
        network: Network<'_>,
    ) -> Self {
        let directory = Directory {
            description,
            shape: network.layout.shape,
            position_clues: position_clues.len(),
            tag_clues: tag_clues.len(),
        };
        let directory = postcard::to_stdvec(&directory).expect("strings and numbers can always be encoded");
        let mut words = vec![0_u32; (HEADER + directory.len()).div_ceil(WORD)];
        bytemuck::cast_slice_mut(&mut words)[HEADER..][..directory.len()].copy_from_slice(&directory);
        for clues in [position_clues, tag_clues] {
            words.extend_from_slice(bytemuck::cast_slice(clues));
        }
        for numbers in [network.position_vectors, network.tag_vectors, network.weights] {
            words.extend_from_slice(bytemuck::cast_slice(numbers));
        }
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut words);
        let header = Header {
            magic: MAGIC,
            version: FORMAT_VERSION,
            directory_bytes: directory.len() as u32,
            length: bytes.len() as u64,
            checksum: xxh3_64(&bytes[HEADER..]),
        };
        bytes[..HEADER].copy_from_slice(bytemuck::bytes_of(&header));
        Self::from_words(words.into()).expect("a guide that has just been written")
    }

    /// Checks the contents of a file, and uses them in place.
    pub fn from_words(words: Table<u32>) -> Result<Self, GuideError> {
        let bytes: &[u8] = bytemuck::cast_slice(&words);
        let damaged = |how: &str| GuideError::Damaged(how.to_owned());
        if !bytes.starts_with(&MAGIC) {
            return Err(GuideError::Foreign);
        }
        let header: Header =
            bytemuck::pod_read_unaligned(bytes.get(..HEADER).ok_or(damaged("it is cut off"))?);
        if header.version > FORMAT_VERSION {
            return Err(GuideError::Newer(header.version));
        }
        if header.length > bytes.len() as u64 {
            return Err(damaged(&format!("it is cut off, and should have {} bytes", header.length)));
        }
        if header.version == 0
            || header.length != bytes.len() as u64
            || header.checksum != xxh3_64(&bytes[HEADER..])
        {
            return Err(damaged("it does not match its checksum"));
        }
        let directory_end = HEADER + header.directory_bytes as usize;
        let directory =
            bytes.get(HEADER..directory_end).and_then(|bytes| postcard::take_from_bytes(bytes).ok());
        let directory =
            directory.filter(|(directory, rest): &(Directory, _)| rest.is_empty() && directory.is_sound());
        let (Directory { description, shape, position_clues, tag_clues }, _) =
            directory.ok_or(damaged("its directory makes no sense"))?;
        let layout = Layout::new(shape);
        let lengths = [
            position_clues,
            tag_clues,
            position_clues * shape.position_width,
            tag_clues * shape.tag_width,
            layout.weights(),
        ];
        let mut end = directory_end.div_ceil(WORD);
        let parts = lengths.map(|length| {
            end += length;
            end - length..end
        });
        if end != words.len() {
            return Err(damaged("its parts do not add up"));
        }
        Ok(Self { words, description, layout, parts })
    }

    /// The contents of its file.
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.words)
    }

    /// A hash that tells it from other guides.
    pub fn digest(&self) -> u64 {
        bytemuck::pod_read_unaligned::<Header>(&self.bytes()[..HEADER]).checksum
    }

    /// The grammar that it was trained for.
    pub fn description(&self) -> &Description {
        &self.description
    }

    fn part<T: Pod>(&self, number: usize) -> &[T] {
        bytemuck::cast_slice(&self.words[self.parts[number].clone()])
    }

    pub(crate) fn position_clues(&self) -> &[Clue] {
        self.part(0)
    }

    pub(crate) fn tag_clues(&self) -> &[Clue] {
        self.part(1)
    }

    pub(crate) fn network(&self) -> Network<'_> {
        Network {
            layout: &self.layout,
            position_vectors: self.part(2),
            tag_vectors: self.part(3),
            weights: self.part(4),
        }
    }
}

impl Directory {
    fn is_sound(&self) -> bool {
        let Shape { position_width, tag_width, span_width, blocks, labels } = self.shape;
        let rules = self.description.branching_rules.len() + self.description.unary_rules.len();
        [position_width, tag_width, span_width, blocks, labels]
            .iter()
            .all(|size| (1..MAX_SIZE).contains(size))
            && labels == 1 + rules
            && self.position_clues.max(self.tag_clues) < MAX_SIZE * MAX_SIZE / 2
    }
}
