//! Reading the tagger's model.

use std::path::{Path, PathBuf};

use infimum_syntax::{Diagnostics, Sources, tagger};
use infimum_text::{Repp, Tagger};

/// A model in which a sentence is a verb and then a noun.
fn model() -> String {
    let names = [".", "NN", "VB", "JJ", "RB", "NNP", "NNPS", "VBN", "VBD", "VBG", "NNS", "VBZ"];
    let tags: String =
        names.iter().enumerate().map(|(index, name)| format!("{index} {name} 9 -2.484907\n")).collect();
    format!(
        "tags 12\n{tags}\nwords 2\n0 \"\" 9 1\n> 0 . 0.000000\n1 \"fish\" 9 2\n> 1 NN -0.105361\n> 2 VB -2.302585\n\n\
         hmm states 2\nstate 2 0 1\n> 0 -0.000001\nstate 1 2 1\n> 0 -0.000002\n"
    )
}

/// The tagger, or the message, the label and the text that it points at.
fn read(text: &str) -> Result<Tagger, String> {
    let mut sources = Sources::from_memory([(PathBuf::from("model.hmm"), text.into())]);
    let file = sources.open(Path::new("model.hmm")).unwrap();
    let mut diagnostics = Diagnostics::default();
    tagger::read(file, &sources, &mut diagnostics).ok_or_else(|| {
        let diagnostic = diagnostics.iter().next().unwrap();
        let label = &diagnostic.labels[0];
        format!("{}: {} at `{}`", diagnostic.message, label.text, &text[label.span.range()])
    })
}

#[test]
fn a_model_tags() {
    let mut tokens = Repp::on_blanks().tokenize("fish fish").unwrap();
    read(&model()).unwrap().tag(&mut tokens);
    assert_eq!([&tokens[0].tags[0].0, &tokens[1].tags[0].0], ["VB", "NN"]);
}

#[test]
fn mistakes_have_a_place() {
    for (right, wrong, expected) in [
        ("\"fish\"", "fish", "is malformed: expected a word in double quotes at `fish`"),
        ("-0.105361", "often", "is malformed: expected the logarithm of a probability at `often`"),
        ("states 2", "states 99999999999", "ends too early: expected `state` at ``"),
        ("states 2", "states 1", "is malformed: expected the end of the file at `state`"),
        ("> 1 NN", "> 12 NN", "there is no tag number 12: in this part of the tagger's model at `\"fish\"`"),
        (
            "VBG",
            "ING",
            "lacks the tag `VBG`, which the tagger needs: in this part of the tagger's model at `tags`",
        ),
    ] {
        let problem = read(&model().replace(right, wrong)).unwrap_err();
        assert!(problem.ends_with(expected), "{problem}");
    }
}
