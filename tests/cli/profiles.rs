//! [incr tsdb()] profiles, read and written.

use crate::support::{Folder, SENTENCES, column, gzip};

const RELATIONS: &str = "item:\n  i-input :string # first\n  i-id :integer :key\n  i-wf :integer\n\n\
                         tree:\n  parse-id :integer :key\n";
const ITEMS: &str = "It rained.@10@1\r\n\r\nRained it.@20@0\r\nMail a\\sb \\\\s.@30@2\r\n";

fn skeleton() -> Folder {
    let folder = Folder::new();
    folder.write("suite/relations", RELATIONS);
    folder.write("suite/item.gz", gzip(ITEMS.as_bytes()));
    folder
}

#[test]
fn items_are_found_by_the_schema() {
    let lines = skeleton().run("infimum parse ENGLISH suite --format json", "").json();
    assert_eq!(column(&lines, "input"), ["It rained.", "Rained it.", "Mail a@b \\s."]);
    assert_eq!(lines[2]["id"], 30);
}

#[test]
fn a_profile_made_from_text_reads_back() {
    let (folder, text) = (Folder::new(), format!("{SENTENCES}a@b \\n\n"));
    folder.run("infimum parse ENGLISH --format tsdb -o made/", &text).succeeded();
    let mut expected = folder.run("infimum parse ENGLISH --format json", &text).json();
    expected.remove(2);
    assert_eq!(folder.run("infimum parse ENGLISH made --format json", "").json(), expected);
    assert_eq!(
        ["item", "parse", "result"].map(|table| folder.read(&format!("made/{table}")).lines().count()),
        [5, 5, 2]
    );
}

#[test]
fn a_profile_is_filled_in_place_and_keeps_its_items() {
    let (folder, command) = (skeleton(), "infimum parse ENGLISH suite --format tsdb -o suite");
    for _ in 0..2 {
        folder.run(command, "").succeeded();
        assert_eq!(folder.read("suite/item.gz"), ITEMS);
        assert!(folder.read("suite/relations").starts_with(RELATIONS));
        assert!(
            folder.read("suite/result").starts_with("10@0@")
                && folder.read("suite/parse").lines().count() == 3
        );
    }
}

#[test]
fn work_that_a_run_cannot_make_again_is_not_replaced() {
    let (folder, command) = (skeleton(), "infimum parse ENGLISH suite --format tsdb -o suite");
    folder.write("suite/tree", "10\n");
    folder.run(command, "").assert_refused(1, "holds a treebank");
    folder.write("suite/tree", "");
    folder.write("suite/notes.txt", "mine");
    folder.run(command, "").assert_refused(1, "holds `notes.txt`");
    folder.run("infimum parse ENGLISH --format tsdb -o .", "").assert_refused(1, "no part of a profile");
}

#[test]
fn a_damaged_profile_is_refused_with_the_place() {
    let folder = Folder::new();
    for (relations, items, message) in [
        (RELATIONS, "a@1@1\nb@c@2@1\n", "item:2: the row has 4 columns"),
        (RELATIONS, "a@one@1\n", "item:1: expected a number"),
        ("i-id :integer\n", "", "relations:1: expected `table:`"),
        ("item:\n i-id :integer\n", "", "no column `i-input`"),
    ] {
        folder.write("suite/relations", relations);
        folder.write("suite/item", items);
        folder.run("infimum parse config.tdl suite", "").assert_refused(1, message);
    }
}
