//! Each program in `cases` writes what the text file beside it holds: its output, then its diagnostics.

use std::fs;
use std::path::Path;

use infimum::logic::{self, Level, Settings};

use crate::support::{engines, load, with_console};

fn run(path: &Path, settings: Settings) -> String {
    let (outcome, written) = with_console(|console| logic::program(settings)?.load_file(path, console));
    outcome.unwrap();
    written
}

#[test]
fn programs_write_what_is_expected() {
    let mut count = 0;
    for entry in fs::read_dir("tests/lilfes/cases").unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "lil") {
            let expected = fs::read_to_string(path.with_extension("txt")).unwrap();
            for settings in engines() {
                assert_eq!(run(&path, settings.clone()), expected, "{} with {settings:?}", path.display());
            }
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn the_hpsg_parses() {
    let expected = fs::read_to_string("tests/lilfes/hpsg.txt").unwrap();
    let sentences =
        expected.lines().filter_map(|line| line.split_once(": ")).map(|(sentence, _)| sentence.to_owned());
    for settings in engines() {
        let settings = Settings { arguments: sentences.clone().collect(), ..settings };
        assert_eq!(run(Path::new("grammars/hpsg/hpsg.lil"), settings), expected);
    }
}

#[test]
fn listings_show_each_level() {
    let mut program = logic::program(Settings::default()).unwrap();
    load(&mut program, "size <- [pred]. size([], 0). size([_|T], N) :- size(T, M), N is M + 1.");
    let mut listing = |level| program.listing(&["size".into()], level).unwrap();
    let instructions = listing(Level::Instructions);
    for mnemonic in ["try", "decide", "open", "push-frame", "compute", "proceed"] {
        assert!(instructions.contains(mnemonic), "{mnemonic} is not in\n{instructions}");
    }
    assert!(listing(Level::Ir).contains("return_call_indirect"));
    assert!(listing(Level::Native).contains("block0"));
}
