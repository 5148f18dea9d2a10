//! Whatever a guide has learned, pruning finds only true readings, and gives up only by saying so.

use fastrand::Rng;
use infimum::train::GuideTraining;
use infimum::{Answer, Engine, Limit, Options, Prune, Status, format};

use crate::random;

/// Inputs with more readings would take too long to list.
const MAX_READINGS: usize = 2000;

fn sentence(random: &mut Rng) -> String {
    (0..random.usize(1..=5)).map(|_| random.choice(random::WORDS).unwrap()).collect::<Vec<_>>().join(" ")
}

fn trees(answer: &Answer) -> Vec<String> {
    let mut trees: Vec<_> = answer.results.iter().map(|reading| reading.derivation.udf()).collect();
    trees.sort();
    trees
}

#[test]
fn pruned_readings_are_among_the_exhaustive_ones() {
    let folder = tempfile::tempdir().unwrap();
    let treebank = folder.path().join("trees.jsonl");
    let mut options = Options::default();
    options.results = MAX_READINGS;
    let [mut fewer, mut unparsable] = [0, 0];
    for seed in 0..16 {
        let mut random = Rng::with_seed(seed);
        let Some(mut grammar) = random::compile(&random::grammar(&mut random), Engine::Interpreter) else {
            continue;
        };
        let mut best = Options::default();
        best.results = 1;
        let parse = |text: String| format::json(1, &text, &grammar.parser().parse(&text, &best));
        std::fs::write(&treebank, (0..12).map(|_| parse(sentence(&mut random))).collect::<String>()).unwrap();
        let Ok((guide, report)) = GuideTraining::default().run(&grammar, &[&treebank], |_| {}) else {
            continue;
        };
        assert_eq!(report.trees + report.without_tree, 12, "seed {seed}: {report}");
        grammar.set_guide(guide).unwrap();
        let mut parser = grammar.parser();
        for text in (0..10).map(|_| sentence(&mut random)) {
            options.prune = None;
            let exhaustive = parser.parse(&text, &options);
            if exhaustive.readings == MAX_READINGS {
                continue;
            }
            let all = trees(&exhaustive);
            for mode in [Prune::Fast, Prune::Careful] {
                options.prune = Some(mode);
                let pruned = parser.parse(&text, &options);
                let found = trees(&pruned);
                assert!(
                    found.is_sorted_by(|one, next| one < next),
                    "seed {seed}, {text}: a reading comes twice"
                );
                assert!(found.iter().all(|tree| all.binary_search(tree).is_ok()), "seed {seed}, {text}");
                let has_given_up = matches!(pruned.status, Status::Limit { limit: Limit::Pruning, .. });
                assert!(pruned.status == exhaustive.status || has_given_up, "seed {seed}, {text}");
                assert_eq!(
                    found,
                    trees(&grammar.parser().parse(&text, &options)),
                    "seed {seed}, {text}: a new parser"
                );
                fewer += usize::from(found.len() < all.len());
                unparsable += usize::from(pruned.status == Status::NoParse);
            }
        }
    }
    assert!(fewer > 20 && unparsable > 0, "{fewer} with fewer readings, {unparsable} with none");
}
