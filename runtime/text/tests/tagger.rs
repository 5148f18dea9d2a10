//! Tagging with a small model in which context is neutral unless a test says otherwise.

use infimum_text::{Repp, Tagger, TaggerBuilder};

const TAGS: [&str; 13] =
    [".", "DT", "NN", "VB", "JJ", "RB", "NNP", "NNPS", "VBN", "VBD", "VBG", "NNS", "VBZ"];
const STOP: usize = 0;
const DT: usize = 1;
const NN: usize = 2;
const VB: usize = 3;

fn model() -> TaggerBuilder {
    let mut builder = TaggerBuilder::new(TAGS.map(|tag| (tag.to_owned(), -2.5)).into()).unwrap();
    let count = TAGS.len();
    for triple in 0..count.pow(3) {
        builder
            .set_transition([triple / count / count, triple / count % count, triple % count], -2.5)
            .unwrap();
    }
    for (word, tag) in [("", STOP), ("the", DT), ("whichever", DT)] {
        builder.add_word(word, &[(tag, 0.0)]).unwrap();
    }
    builder.add_word("walk", &[(VB, -0.5), (NN, -0.9)]).unwrap();
    builder
}

fn tags(tagger: &Tagger, line: &str) -> String {
    let mut tokens = Repp::on_blanks().tokenize(line).unwrap();
    tagger.tag(&mut tokens);
    assert!(tokens.iter().all(|token| token.tags.len() == 1 && token.tags[0].1 == "1.0"));
    tokens.iter().map(|token| token.tags[0].0.as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn context_outweighs_the_likelier_tag_of_a_word() {
    let mut builder = model();
    builder.set_transition([STOP, DT, NN], -0.1).unwrap();
    let stored = postcard::to_stdvec(&builder.finish()).unwrap();
    let tagger: Tagger = postcard::from_bytes(&stored).unwrap();
    assert_eq!(tags(&tagger, "the walk"), "DT NN");
    assert_eq!(tags(&tagger, "walk the walk"), "VB DT VB");
    assert_eq!(tags(&tagger, ""), "");
}

#[test]
fn lookup_ignores_punctuation_and_the_case_of_early_letters() {
    assert_eq!(tags(&model().finish(), "(the) ?! Whichever The"), "DT . DT NNP");
}

#[test]
fn unknown_words_are_guessed_from_spelling_and_place() {
    let tagger = model().finish();
    assert_eq!(tags(&tagger, "blick blickly blicking blicks Blicks ly"), "NN RB VBG NNS NNPS NN");
    assert_eq!(tags(&tagger, "Blicks"), "NNS");
}

#[test]
fn an_impossible_sentence_gets_the_first_tag() {
    let mut builder = model();
    builder.set_transition([STOP, DT, DT], f64::NEG_INFINITY).unwrap();
    assert_eq!(tags(&builder.finish(), "walk . the the walk"), "VB . . . .");
}

#[test]
fn bad_models_are_refused() {
    let error = TaggerBuilder::new(vec![(".".into(), 0.0)]).err().unwrap();
    assert_eq!(error.to_string(), "the model lacks the tag `NN`, which the tagger needs");
    assert_eq!(model().set_transition([0, 13, 0], 0.0).unwrap_err().to_string(), "there is no tag number 13");
    assert!(model().add_word(&"a".repeat(256), &[]).is_err());
}
