//! Images give the readings of their sources, and one that is damaged or foreign is refused with the reason.

use std::fs::{self, File};
use std::path::PathBuf;

use infimum::{Engine, Error, Grammar};
use infimum_machine::image::{self, Image, ImageError};
use tempfile::TempDir;

use crate::support::{case, compile, readings};

const CONFIG: &str = "parse/cleanup.tdl";
const INPUT: &str = "see dog dog";
/// Where the header has the format version.
const VERSION_PLACE: usize = 8;

/// The image of a grammar, in a folder that goes with it.
struct Saved {
    folder: TempDir,
    path: PathBuf,
    bytes: Vec<u8>,
}

impl Saved {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("grammar.image");
        Grammar::compile(case(CONFIG), Engine::Jit).unwrap().save(&path).unwrap();
        Self { bytes: fs::read(&path).unwrap(), folder, path }
    }

    fn open(&self, bytes: &[u8]) -> Result<Grammar, Error> {
        let path = self.folder.path().join("changed.image");
        fs::write(&path, bytes).unwrap();
        Grammar::open(path, Engine::Interpreter)
    }

    fn refusal(&self, bytes: &[u8]) -> ImageError {
        match self.open(bytes) {
            Err(Error::Image { cause, .. }) => cause,
            other => panic!("not refused as an image: {:?}", other.err()),
        }
    }
}

fn assert_usual_readings(grammar: &Grammar) {
    let expected = readings(&compile(case(CONFIG)), INPUT);
    assert!(expected[0].1.contains("hound"));
    assert_eq!(readings(grammar, INPUT), expected);
}

#[test]
fn round_trip() {
    let saved = Saved::new();
    for engine in [Engine::Jit, Engine::Interpreter] {
        let grammar = Grammar::open(&saved.path, engine).unwrap();
        assert!(!grammar.was_rebuilt());
        assert_usual_readings(&grammar);
        let again = saved.folder.path().join("again.image");
        grammar.save(&again).unwrap();
        assert!(fs::read(again).unwrap() == saved.bytes);
    }
}

#[test]
fn cut_or_lengthened() {
    let saved = Saved::new();
    for length in [VERSION_PLACE, 63, 64, 65, saved.bytes.len() / 2, saved.bytes.len() - 1] {
        assert!(matches!(saved.refusal(&saved.bytes[..length]), ImageError::Length { .. }), "{length}");
    }
    assert!(matches!(saved.refusal(&[&saved.bytes[..], b"more"].concat()), ImageError::Length { .. }));
}

#[test]
fn foreign() {
    let saved = Saved::new();
    for bytes in [&b"\x7fELF\x02\x01\x01\0\0\0\0\0\xff\xfe"[..], b"", &saved.bytes[1..]] {
        let message = saved.open(bytes).err().expect("a foreign file is no grammar").to_string();
        assert!(message.contains("changed.image") && message.len() < 2000, "{message}");
    }
}

#[test]
fn flipped_bytes() {
    let saved = Saved::new();
    let sources = saved.bytes.len() - Image::open(&saved.path).unwrap().sources().unwrap().len();
    for place in (VERSION_PLACE + 4..64).chain((64..sources).step_by(sources / 200)).chain([sources - 1]) {
        let mut bytes = saved.bytes.clone();
        bytes[place] ^= 0x10;
        assert!(matches!(saved.refusal(&bytes), ImageError::Damaged(_)), "{place}");
    }
    // The sources are checked only when they are needed.
    let mut bytes = saved.bytes.clone();
    bytes[sources] ^= 0x10;
    let grammar = saved.open(&bytes).unwrap();
    assert_usual_readings(&grammar);
    let error = grammar.save(&saved.path).unwrap_err();
    assert!(error.to_string().contains("damaged (sources)"), "{error}");
}

#[test]
fn newer_version() {
    let saved = Saved::new();
    let mut bytes = saved.bytes.clone();
    bytes[VERSION_PLACE..][..4].copy_from_slice(&(image::FORMAT_VERSION + 1).to_le_bytes());
    assert!(saved.refusal(&bytes).to_string().contains("upgrade Infimum"));
}

#[test]
fn another_layout_is_rebuilt_from_its_sources() {
    let saved = Saved::new();
    let (current, path) = (Image::open(&saved.path).unwrap(), saved.folder.path().join("other.image"));
    let file = File::create(&path).unwrap();
    image::write(&file, current.layout() + 1, &"unknown contents", current.sources().unwrap()).unwrap();
    let grammar = Grammar::open(path, Engine::Jit).unwrap();
    assert!(grammar.was_rebuilt());
    assert_usual_readings(&grammar);
}

/// The stored file is never made again. If this fails, `Grammar::LAYOUT` has not been raised with the engine,
/// or the stable parts of the format have changed.
#[test]
fn an_image_of_format_1_keeps_working() {
    let path = crate::support::on_disk("stored/format-1.image");
    let expected = readings(&compile(infimum::Source::open(&path).unwrap()), INPUT);
    assert!(!expected.is_empty());
    for engine in [Engine::Jit, Engine::Interpreter] {
        assert_eq!(readings(&Grammar::open(&path, engine).unwrap(), INPUT), expected, "{engine:?}");
    }
}
