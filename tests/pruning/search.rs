//! What pruned parsing finds, and what it says when it finds nothing.

use std::time::Duration;

use infimum::profile::Stage;
use infimum::robust::{self, Robust};
use infimum::{Engine, Grammar, Limit, Options, Prune, Reading, Status, format};

use crate::support::{ENGLISH, best, test_sentences};

fn ambiguous(phrases: usize) -> String {
    format!("I saw a dog{}.", " in the park with a stone".repeat(phrases))
}

#[test]
fn a_pruned_reading_has_its_true_score_and_semantics() {
    let mut parser = ENGLISH.parser();
    let printed = |reading: &Reading| (reading.derivation.udf(), infimum::mrs::simple::line(&reading.mrs));
    let mut scored = 0;
    for text in &test_sentences().map(str::to_owned).chain([ambiguous(2)]).collect::<Vec<_>>() {
        let exhaustive = parser.parse(text, &Options::default());
        let all: Vec<_> = exhaustive.results.iter().map(printed).collect();
        for mode in [Prune::Fast, Prune::Careful] {
            let mut options = Options::default();
            options.prune = Some(mode);
            let pruned = parser.parse(text, &options);
            assert_eq!((&pruned.status, pruned.pruned), (&exhaustive.status, Some(mode)), "{text}");
            assert!(pruned.results.iter().all(|reading| all.contains(&printed(reading))), "{text}");
            assert!(pruned.results.is_sorted_by_key(|reading| -reading.derivation.score));
            scored += pruned.results.iter().filter(|reading| reading.derivation.score != 0.0).count();
        }
    }
    assert!(scored > 10, "{scored} readings with a score");
}

#[test]
fn the_chart_is_smaller_and_the_best_reading_is_mostly_kept() {
    let mut parser = ENGLISH.parser();
    let mut attempts = [0, 0];
    let [mut same, mut parsed] = [0, 0];
    for text in test_sentences() {
        let answers = [None, Some(Prune::Fast)].map(|mode| parser.parse(text, &best(mode)));
        if let [[exhaustive], [fast]] = answers.each_ref().map(|answer| &answer.results[..]) {
            attempts = [0, 1].map(|mode| attempts[mode] + answers[mode].statistics.attempts);
            same += usize::from(exhaustive.derivation.score == fast.derivation.score);
            parsed += 1;
        }
    }
    assert!(4 * attempts[1] < 3 * attempts[0], "{attempts:?}");
    assert!(100 * same >= 98 * parsed && parsed > 200, "{same} of {parsed}");
}

#[test]
fn an_answer_does_not_depend_on_earlier_inputs() {
    let mut sentences: Vec<String> = test_sentences().step_by(5).map(str::to_owned).collect();
    sentences.push(ambiguous(6));
    let options = best(Some(Prune::Fast));
    let mut parser = ENGLISH.parser();
    for text in sentences.iter().rev() {
        let [seasoned, fresh] = [parser.parse(text, &options), ENGLISH.parser().parse(text, &options)];
        assert_eq!(format::json(1, text, &seasoned), format::json(1, text, &fresh));
        assert_eq!(seasoned.statistics.attempts, fresh.statistics.attempts, "{text}");
    }
}

#[test]
fn having_cut_and_found_nothing_is_a_limit_with_fragments() {
    let text = format!("The the {}", ambiguous(45));
    let mut options = best(Some(Prune::Fast));
    let answer = ENGLISH.parser().parse(&text, &options);
    assert!(matches!(answer.status, Status::Limit { limit: Limit::Pruning, .. }), "{:?}", answer.status);
    assert!(answer.results.is_empty());

    options.robust = Some(Robust::new(robust::default_costs()));
    let covered = ENGLISH.parser().parse(&text, &options);
    assert_eq!(covered.status, answer.status);
    assert_eq!(covered.results[0].root, Reading::FRAGMENTS);
    assert!(covered.results[0].derivation.end > 180);
}

#[test]
fn a_timeout_in_the_chart_gets_fragments() {
    let mut parser = ENGLISH.parser();
    let mut options = best(None);
    // Without packing, this chart has no end in any time.
    let text = ambiguous(15);
    parser.parse(&text, &options);
    options.packing = false;
    options.timeout = Some(Duration::from_secs(1));
    options.robust = Some(Robust::new(robust::default_costs()));
    let answer = parser.parse(&text, &options);
    assert_eq!(answer.status.message(), Some("timeout: 1 s ran out while building the chart"));
    assert_eq!(answer.results[0].root, Reading::FRAGMENTS);
    assert!(answer.results[0].derivation.end >= 94);
}

#[test]
fn pruning_without_a_guide_is_an_error() {
    let grammar = Grammar::open("starter", Engine::Interpreter).unwrap();
    let answer = grammar.parser().parse("Kim sleeps.", &best(Some(Prune::Fast)));
    assert!(matches!(answer.status, Status::Error(message) if message.contains("needs a guide")));
}

#[test]
fn a_profile_does_the_same_work_and_tells_the_stages_apart() {
    let (text, options) = (ambiguous(3), best(Some(Prune::Careful)));
    let plain = ENGLISH.parser().parse(&text, &options).statistics;
    let mut parser = ENGLISH.parser();
    parser.start_profile();
    assert_eq!(parser.parse(&text, &options).statistics, plain);
    let profile = parser.take_profile().unwrap();
    assert!(profile.stages.contains_key(&Stage::Guide) && profile.stages.contains_key(&Stage::Ranking));
    let in_chart = profile.rules.iter().filter(|((stage, _), _)| *stage == Stage::Chart);
    assert_eq!(in_chart.map(|(_, work)| work.attempts).sum::<u64>(), plain.attempts as u64);
    let failures = profile.failures.iter().filter(|((stage, _), _)| *stage == Stage::Chart);
    assert_eq!(failures.map(|(_, count)| count).sum::<u64>(), plain.failures as u64);
}
