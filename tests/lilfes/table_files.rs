//! Saved tables come back whole, and a bad file changes nothing.

use std::fs;

use infimum::logic::{self, Program, Settings};

use crate::support::{answers, load};

const TYPES: &str = r"
    t <- [bot] + [F\, G\].  kept <- [pred].  other <- [pred].
    :- declare_array(kept(key_string, array_value)), declare_array(other(key_string, array_value)).
";
const FILL: &str = r#"
    :- set_array(kept("ring", X & F\X & G\[1, -2, 0.5, "é"])), set_array(kept("shared", F\Y & G\Y)),
       listtostr([255, 10], Bytes), set_array(kept(Bytes, t)).
"#;
const ALL: &str = "db_findall(kept(_, _), All)";
/// What version 1 of the format makes of `FILL`.
const STORED: &str = "tests/lilfes/table-1.jsonl";

fn program(text: &str) -> Program<'static> {
    let mut program = logic::program(Settings::default()).unwrap();
    assert_eq!(load(&mut program, text), "");
    program
}

#[test]
fn a_table_comes_back_in_a_program_with_more_types() {
    let (folder, mut saver) = (tempfile::tempdir().unwrap(), program(&format!("{TYPES}{FILL}")));
    let saved = folder.path().join("table").display().to_string();
    assert_eq!(answers(&mut saver, &format!("db_save({saved:?}, kept(_, _))")), [""]);
    for file in [&saved, STORED] {
        let mut loader = program(&format!("early <- [bot] + [A\\].{TYPES}:- db_load({file:?}, kept(_, _))."));
        assert_eq!(answers(&mut loader, ALL), answers(&mut saver, ALL));
    }
}

#[test]
fn a_bad_file_is_named_and_adds_nothing() {
    let (folder, good) = (tempfile::tempdir().unwrap(), fs::read_to_string(STORED).unwrap());
    let path = folder.path().join("table");
    let cases = [
        ("no table\n".to_owned(), "kept", "table is not a saved table"),
        (good.replace("\"version\":1", "\"version\":2"), "kept", "has format version 2"),
        (good.split_inclusive('\n').take(3).collect(), "kept", "should have 3 entries, and has 2"),
        (good[..good.len() - 5].to_owned(), "kept", "table:4: it is damaged"),
        (good.replace("\"t\"", "\"gone\""), "kept", "table:2: there is no `gone` in a module `user`"),
        (good.replace("{\"string\":\"shared\"}", "{\"integer\":1}"), "kept", "table:3: expected a string"),
        (good.clone(), "other", "table:2: the entry does not fit"),
    ];
    for (text, table, complaint) in cases {
        fs::write(&path, text).unwrap();
        let mut program = program(TYPES);
        let written = load(&mut program, &format!(":- db_load({path:?}, {table}(_, _))."));
        assert!(written.contains(complaint), "{written}");
        assert_eq!(answers(&mut program, &format!("db_findall({table}(_, _), [])")), [""]);
    }
}
