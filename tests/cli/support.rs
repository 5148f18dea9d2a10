//! Runs the commands in a scratch folder.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use serde_json::Value;

/// The bundled grammar, compiled once.
static ENGLISH: LazyLock<PathBuf> = LazyLock::new(|| {
    let image = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli-english.img");
    infimum::Grammar::open("english", infimum::Engine::Jit).unwrap().save(&image).unwrap();
    image
});

pub const SENTENCES: &str = "The dog barks.\nbarks the\n\nThe wug sleeps.\nJohn handed Mary a book.\n";

/// A folder that holds the toy grammar, as `config.tdl`. In a command line, `ENGLISH` stands for an image.
pub struct Folder(tempfile::TempDir);

pub struct Ended {
    pub code: i32,
    pub output: String,
    pub errors: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("config.tdl", include_str!("toy/config.tdl"));
        folder.write("toy.tdl", include_str!("toy/toy.tdl"));
        folder.write("tokenizer.rpp", include_str!("toy/tokenizer.rpp"));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn append(&self, name: &str, text: &str) {
        self.write(name, self.read(name) + text);
    }

    /// Adds instances to the toy grammar.
    pub fn define(&self, status: &str, definitions: &str) {
        self.append(
            "toy.tdl",
            &format!(":begin :instance :status {status}.\n{definitions}\n:end :instance.\n"),
        );
    }

    /// The text of a file, unpacked if its name says that it is gzipped.
    pub fn read(&self, name: &str) -> String {
        let (mut file, mut text) = (fs::File::open(self.path(name)).unwrap(), String::new());
        match name.ends_with(".gz") {
            true => flate2::read::MultiGzDecoder::new(file).read_to_string(&mut text).unwrap(),
            false => file.read_to_string(&mut text).unwrap(),
        };
        text
    }

    /// Starts `infimum ...` or `infimum-ace ...` with pipes for all three streams.
    pub fn start(&self, line: &str) -> Child {
        let mut words = line.split(' ');
        let mut command = Command::new(match words.next() {
            Some("infimum") => env!("CARGO_BIN_EXE_infimum"),
            _ => env!("CARGO_BIN_EXE_infimum-ace"),
        });
        command.args(words.map(|word| if word == "ENGLISH" { ENGLISH.as_os_str() } else { word.as_ref() }));
        command
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    pub fn run(&self, line: &str, input: impl AsRef<[u8]>) -> Ended {
        let (mut child, input) = (self.start(line), input.as_ref());
        let mut pipe = child.stdin.take().unwrap();
        let ended = std::thread::scope(|scope| {
            // The command may end before it has read all.
            scope.spawn(move || pipe.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ended { code: ended.status.code().unwrap(), output: text(ended.stdout), errors: text(ended.stderr) }
    }
}

impl Ended {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.code, 0, "{}{}", self.output, self.errors);
        self
    }

    #[track_caller]
    pub fn assert_refused(&self, code: i32, message: &str) {
        assert!(self.code == code && self.errors.contains(message), "{}: {}", self.code, self.errors);
    }

    /// The lines of a run that succeeded.
    #[track_caller]
    pub fn json(self) -> Vec<Value> {
        self.succeeded().output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn column<'a>(lines: &'a [Value], field: &str) -> Vec<&'a str> {
    lines.iter().map(|line| line[field].as_str().unwrap_or("-")).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
