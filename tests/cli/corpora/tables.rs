//! CSV and TSV.

use infimum::corpus::InputFormat::{Csv, Tsv};

use super::{notes, options, read, shown, with_fields};

const EXPECTED: [&str; 2] = ["a1: Dogs bark.", "a2: If it rains, we stay."];

#[test]
fn every_layout_gives_the_same_items() {
    let layouts = [
        "id,text\na1,Dogs bark.\na2,\"If it rains, we stay.\"\n",
        "\u{feff}\"ID\";\"Sentence\"\r\n\"a1\";\"Dogs bark.\"\r\na2;If it rains, we stay.",
        "sep=:\nid:text\na1:Dogs bark.\na2:If it rains, we stay.\n",
        "id, text\na1, Dogs bark. \na2, \"If it rains, we stay.\" \n",
        "text\tgenre\tSent. ID\nDogs bark.\ttext\ta1\nIf it rains, we stay.\tnews\ta2\n",
        "Sentences,,\n,,\nid,text,\n\na1,Dogs bark.,\n,,\n# later\nid,text,\na2,\"If it rains, we stay.\",\n",
        "Collected in May, by Kim\n\nreview_id|stars|body\na1|5|Dogs bark.\na2|1|If it rains, we stay.\n",
        "id,text\na1,\"Dogs\r\n  bark.\"\na2,\"If it rains,\n\nwe stay.\"\n",
        ",text\na1,Dogs bark.\na2,\"If it rains, we stay.\"\n",
        "id,sentence,text\na1,1,Dogs bark.\na2,2,\"If it rains, we stay.\"\n",
        "Kennung;Beispiel\na1;Dogs bark.\na2;If it rains, we stay.\n",
        "a1,Dogs bark.\na2,\"If it rains, we stay.\"\n",
        "My examples\nBy Kim\na1\ttext\tDogs bark.\na2\tnews\tIf it rains, we stay.\n",
        "id,text,Is it good?\na1,Dogs bark.,no\na2,\"If it rains, we stay.\",no\n",
        "a1\tnews\tyes\tDogs bark.\na2\ttext\tno\tIf it rains, we stay.\n",
        "Dogs bark.;0,5;a1\nIf it rains, we stay.;1,5;a2\n",
        "```csv\nid\u{a0},\u{200b}text\na1\u{200b},Dogs bark.\na2,\"If it rains, we stay.\"\n```\n",
    ];
    for layout in layouts {
        assert_eq!(shown(layout, &options(Csv)), EXPECTED, "{layout}");
        assert_eq!(shown(layout, &options(Tsv)), EXPECTED, "{layout}");
    }
}

#[test]
fn one_column_keeps_its_commas() {
    let layouts = [
        "If it rains, we stay.\nYes, 1,000 dogs bark.\nKim, Lee and I sleep.\n",
        "text\nIf it rains, we stay.\n\"Yes, 1,000 dogs bark.\"\nKim, Lee and I sleep.\n",
        "# From Kim\n# In May\nSentence\nIf it rains, we stay.\nYes, 1,000 dogs bark.\nKim, Lee and I sleep.\n",
        "Review\nIf it rains, we stay.\nYes, 1,000 dogs bark.\nKim, Lee and I sleep.\n",
    ];
    for layout in layouts {
        let expected = ["-: If it rains, we stay.", "-: Yes, 1,000 dogs bark.", "-: Kim, Lee and I sleep."];
        assert_eq!(shown(layout, &options(Csv)), expected, "{layout}");
    }
}

#[test]
fn a_first_row_with_a_gap_is_no_title_and_labels_are_no_ids() {
    assert_eq!(
        shown("\tDogs bark.\n2\tI sleep.\n3\tWe go.\n", &options(Tsv))[..2],
        ["-: Dogs bark.", "2: I sleep."]
    );
    assert_eq!(shown("1\t\n2\tI sleep.\n3\tWe go.\n", &options(Tsv))[..2], ["1: ", "2: I sleep."]);
    assert_eq!(shown("0,Dogs bark.\n1,I sleep.\n1,We go.\n", &options(Csv))[0], "-: Dogs bark.");
}

#[test]
fn a_malformed_row_fails_alone() {
    let table = b"id,text,who\n1,\"Dogs bark.,\n2,I sleep.,Zo\xeb\n3,Well, no,Kim\n4\n5,\"Go!\" I said.,\n6,Zo\xeb goes.,\n7,\"A \"\"b\"\"\"\n";
    let items = shown(table, &options(Csv));
    let starts = [
        "1: ! line 2: a quote is not closed",
        "2: I sleep.",
        "3: ! line 4: the row has 4 fields and the table has 3",
        "-: ! line 5: the row ends after field 1",
        "5: ! line 6: text follows a closing quote",
        "6: ! line 7: byte 5 (0xEB) is not UTF-8",
        "7: A \"b\"",
    ];
    assert_eq!(items.len(), starts.len());
    for (item, start) in items.iter().zip(starts) {
        assert!(item.starts_with(start), "{item}");
    }
}

#[test]
fn a_text_without_its_quotes_is_never_cut_short() {
    let items = shown("1,Yes, dogs bark.\n2,No, I sleep.\n3,We go.\n", &options(Csv));
    assert!(
        items[0].starts_with("1: ! line 1: the row has 3 fields") && items[2] == "3: We go.",
        "{items:?}"
    );
}

#[test]
fn quotes_between_tabs_may_be_text() {
    let table = "id\ttext\n1\t\"Go!\" I said.\n2\t\"It rained.\n3\tWe stayed.\"\n";
    assert_eq!(shown(table, &options(Tsv)), ["1: \"Go!\" I said.", "2: \"It rained.", "3: We stayed.\""]);
}

#[test]
fn columns_are_chosen_by_name_or_number() {
    let table = "id,text,Page,gloss\n1,Hunde bellen.,p7,Dogs bark.\n";
    assert_eq!(shown(table, &with_fields(Csv, "gloss", "page")), ["p7: Dogs bark."]);
    assert_eq!(shown(table, &with_fields(Csv, "4", "3")), ["p7: Dogs bark."]);
    let refusal = |table, field| read(table, &with_fields(Csv, field, "1")).unwrap_err().to_string();
    assert_eq!(
        refusal(table, "en"),
        "sample: there is no column `en`; line 1 names `id`, `text`, `Page`, `gloss`"
    );
    assert!(refusal("1,Dogs bark.\n", "3").ends_with("no header, so give a number from 1 to 2"));
}

#[test]
fn guesses_and_skipped_lines_are_noted() {
    assert_eq!(notes("id,text\n1,Dogs bark.\n", &options(Csv)), "");
    assert!(notes("May\n\nid,text\n1,Dogs bark.\n", &options(Csv)).contains("starts at line 3"));
    assert!(notes("1,Dogs bark.\n", &options(Csv)).contains("from column 2 and the id from column 1"));
}
