//! Runs the command.

use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// Starts `infimum` in the folder of these tests, with pipes for all three streams.
pub fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_infimum"));
    command.args(arguments).current_dir(folder());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The exit status, the output and the errors. The input must fit into a pipe.
pub fn run(arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut child = start(arguments);
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let (ended, text) = (child.wait_with_output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
    (ended.status.code().unwrap(), text(ended.stdout), text(ended.stderr))
}

/// The output of a run that succeeds.
#[track_caller]
pub fn output(arguments: &[&str], input: &str) -> String {
    let (status, output, errors) = run(arguments, input);
    assert_eq!(status, 0, "{errors}");
    output
}

pub fn folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/explore"))
}
