//! JSON lines and CoNLL-U.

use infimum::corpus::InputFormat::{Conllu, Jsonl};

use super::{notes, options, read, shown, with_fields};

#[test]
fn json_has_its_text_under_a_usual_name_or_the_wordiest() {
    let layouts = [
        "{\"id\": 7, \"text\": \"Dogs\\nbark.\"}\n\n",
        "// May\n{\"sentId\": \"7\", \"sentence\": [\"Dogs\", \"bark.\"]}",
        "{\"id\": 1, \"source_id\": \"7\", \"input\": \"Dogs bark.\", \"results\": []}",
        "{\"pair_id\": 7, \"label\": \"true\", \"premise\": \"Dogs bark.\"}",
        "[\n  {\n    \"id\": 7,\n    \"meta\": {\n    },\n    \"text\": \"Dogs bark.\"\n  },\n]\n",
    ];
    for layout in layouts {
        assert_eq!(shown(layout, &options(Jsonl)), ["7: Dogs bark."], "{layout}");
    }
    assert!(notes(layouts[3], &options(Jsonl)).contains("the text is taken from `premise`"));
}

#[test]
fn json_fields_can_be_named_by_their_paths() {
    let line = r#"{"text": "Hunde bellen.", "en": {"text": "Dogs bark."}, "page": 3}"#;
    assert_eq!(shown(line, &with_fields(Jsonl, "en.text", "page")), ["3: Dogs bark."]);
    let refusal = read(line, &with_fields(Jsonl, "fr", "page")).unwrap_err().to_string();
    assert!(refusal.starts_with("sample: there is no field `fr`; the first object has `"), "{refusal}");
}

#[test]
fn a_malformed_line_of_json_fails_alone() {
    let items = shown(
        "{\"text\": \"Dogs\n{\"id\": 2, \"text\": 5}\n{\n\"I sleep.\"\n{\"text\": \"We go.\"}\n",
        &options(Jsonl),
    );
    assert!(items[0].starts_with("-: ! line 1: it is not one JSON value (EOF"), "{items:?}");
    assert!(items[1].starts_with("2: ! line 2: ") && items[2].starts_with("-: ! line 3: "), "{items:?}");
    assert_eq!(items[3..], ["-: I sleep.", "-: We go."]);
}

/// Lines of words, from `ID FORM MISC`.
fn words(lines: &[&str]) -> String {
    let line = |line: &&str| {
        let (start, miscellany) = line.rsplit_once(' ').unwrap();
        format!("{}\t_\t_\t_\t_\t_\t_\t_\t{miscellany}\n", start.replace(' ', "\t"))
    };
    lines.iter().map(line).collect()
}

#[test]
fn conllu_has_its_text_in_a_comment_or_in_its_words() {
    let contraction =
        words(&["1-2 Don't _", "1 Do _", "2 not _", "2.1 you _", "3 go A=b|SpaceAfter=No", "4 ! _"]);
    let short = words(&["1 Go _"]);
    let file = format!(
        "# newdoc id = d\n\n# sent_id = s1\n# text = 1 = 1\n{short}\n\n# sent_id = s2\n{contraction}{short}\
         # sent_id = s4\n1\tGo\n\n{short}"
    );
    let width = "s4: ! line 17: a word has 10 columns with tabs between them, and this line has 2";
    assert_eq!(shown(file, &options(Conllu)), ["s1: 1 = 1", "s2: Don't go!", "-: Go", width, "-: Go"]);
}

#[test]
fn other_comments_of_conllu_can_be_named() {
    let file = format!("# n = 1\n# text = Geh\n# text_en = Go\n{0}\n# n = 2\n{0}", words(&["1 Geh _"]));
    let missing = "2: ! line 7: the sentence has no comment `# text_en = ...`";
    assert_eq!(shown(&file, &with_fields(Conllu, "text_en", "n")), ["1: Go", missing]);
    assert!(read(&file, &with_fields(Conllu, "text_fr", "n")).is_err());
}
