//! `--format html`.

use crate::support::{Folder, SENTENCES};

#[test]
fn a_page_has_trees_graphs_structures_charts_and_violations() {
    let input = format!("{SENTENCES}The dogs barks.\n");
    let page = Folder::new().run("infimum parse ENGLISH --format html --robust", input).succeeded().output;
    assert!(page.starts_with("<!DOCTYPE html>"));
    assert_eq!((page.matches("<!DOCTYPE").count(), page.matches("<section").count()), (1, 6));
    let last = page.rsplit("<section").next().unwrap();
    for part in [
        "class=\"tree\"",
        ">ARG1/NEQ<",
        "<b>SYNSEM</b>",
        "class=\"chart\"",
        "The <mark>dogs</mark> <mark>barks</mark>.",
    ] {
        assert!(last.contains(part), "{part}");
    }
    assert_eq!(page.matches("<details").count(), page.matches("</details>").count());
    assert!(["src=", "href=", "url(", "@import"].iter().all(|link| !page.contains(link)));
}

#[test]
fn text_stays_text() {
    let folder = Folder::new();
    let attack = "<script>x</script>\"'&<img/onerror=x>";
    for ended in [
        folder.run("infimum parse ENGLISH --format html --robust", format!("John sees {attack}")),
        folder.run(
            "infimum parse ENGLISH --format html --robust --yy",
            format!("(1, 0, 1, 1, {:?}, 0, \"null\")", format!("A{attack}")),
        ),
        folder.run(&format!("infimum explain ENGLISH --format html John sees {attack}"), ""),
    ] {
        let page = ended.succeeded().output;
        assert!(page.contains("&lt;") && !page.contains("<script") && !page.contains("<img"), "{page}");
    }
}

#[test]
fn a_page_in_a_file_is_the_same() {
    let folder = Folder::new();
    folder.run("infimum parse ENGLISH --format html -o page.html", SENTENCES).succeeded();
    assert_eq!(folder.read("page.html"), folder.run("infimum parse ENGLISH --format html", SENTENCES).output);
}
