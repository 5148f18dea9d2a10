//! Properties that hold for random patterns, lines and damaged images.

use fastrand::Rng;
use infimum_text::{Action, Piece, Regex, Repp, ReppGroupId, ReppPlace, ReppRule, read_yy};

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn string(random: &mut Rng, parts: &[&str], most: usize) -> String {
    (0..random.usize(..=most)).map(|_| pick(random, parts)).collect()
}

fn text(random: &mut Rng) -> String {
    string(random, &["a", "a", "b", "é", "É", "’", " ", "\r"], 8)
}

fn pattern(random: &mut Rng, depth: u32) -> String {
    let count = pick(random, &["", "", "", "*", "+", "?", "*?", "+?", "{2}", "{1,2}", "++"]);
    match if depth == 0 { 0 } else { random.u8(..8) } {
        0 | 1 => pick(random, &["a", "b", "é", ".", "[b’]", "[^a]", r"\w", " "]).to_owned() + count,
        2 => pick(random, &["^", "$", r"\b", "(?<=é)", "(?<!a)"]).to_owned(),
        3..=5 => pattern(random, depth - 1) + pick(random, &["", "", "|"]) + &pattern(random, depth - 1),
        _ => {
            let opener = pick(random, &["(", "(", "(?:", "(?=", "(?!", "(?>", "(?i:"]);
            format!("{opener}{}){count}", pattern(random, depth - 1))
        }
    }
}

fn rewrite(pattern: &str, pieces: Vec<Piece>) -> Action {
    Action::Rewrite(Regex::anywhere(pattern).unwrap(), pieces)
}

fn random_rewrite(random: &mut Rng) -> Action {
    let piece = |random: &mut Rng| match random.bool() {
        true => Piece::Group(random.u8(..3)),
        false => Piece::Literal(pick(random, &["x", " ", "§"]).into()),
    };
    rewrite(&pattern(random, 3), (0..random.u8(..4)).map(|_| piece(random)).collect())
}

fn tokeniser(actions: impl IntoIterator<Item = Action>) -> Repp {
    let mut repp = Repp::on_blanks();
    let place = ReppPlace { file: repp.add_file("random.rpp".into()), line: 1 };
    for action in actions {
        repp.add_rule(ReppGroupId::MAIN, ReppRule { action, place });
    }
    repp
}

/// An alternative that never matches, and that needs no byte, switches off the ways in which searches skip.
#[test]
fn shortcuts_change_no_result() {
    let mut random = Rng::with_seed(1);
    for _ in 0..2000 {
        let fast = pattern(&mut random, 3);
        let marker = || vec![Piece::Literal("<".into()), Piece::Group(1), Piece::Literal(">".into())];
        let [one, other] =
            [&fast, &format!("{fast}|(?!)")].map(|pattern| tokeniser([rewrite(pattern, marker())]));
        for _ in 0..8 {
            let line = text(&mut random);
            assert_eq!(one.tokenize(&line), other.tokenize(&line), "`{fast}` on {line:?}");
        }
    }
}

#[test]
fn masked_text_survives_any_rewriting() {
    let mut random = Rng::with_seed(2);
    for _ in 0..2000 {
        let mask = Action::Mask(Regex::anywhere("M’a").unwrap());
        let repp = tokeniser([mask, random_rewrite(&mut random), random_rewrite(&mut random)]);
        let line = text(&mut random) + "M’a" + &text(&mut random);
        let tokens = repp.tokenize(&line).unwrap();
        assert_eq!(
            tokens.iter().map(|token| token.form.matches("M’a").count()).sum::<usize>(),
            1,
            "{repp:?}"
        );
        assert!(tokens.iter().all(|token| token.to as usize <= line.chars().count()));
    }
}

#[test]
fn a_stored_tokeniser_works_alike_and_a_damaged_one_does_not_panic() {
    let mut random = Rng::with_seed(3);
    for _ in 0..500 {
        let (repp, line) = (tokeniser([random_rewrite(&mut random)]), text(&mut random));
        let mut stored = postcard::to_stdvec(&repp).unwrap();
        assert_eq!(postcard::from_bytes::<Repp>(&stored).unwrap().tokenize(&line), repp.tokenize(&line));
        let place = random.usize(..stored.len());
        stored[place] = random.u8(..12);
        if let Ok(damaged) = postcard::from_bytes::<Repp>(&stored) {
            assert!(damaged.tokenize(&line).err().is_none_or(|error| error.is_limit()));
        }
    }
}

#[test]
fn noise_is_read_or_refused() {
    let mut random = Rng::with_seed(4);
    let signs: Vec<_> =
        r#"( ) [ ] { } \ ^ $ . | * + ? - : < , 1 é x p Q " (? [: (1,0,1,1,"#.split(' ').collect();
    for _ in 0..20_000 {
        let noise = string(&mut random, &signs, 8);
        match Regex::whole(&noise) {
            Ok(regex) => assert!(regex.captures(&noise).is_ok()),
            Err(error) => assert!(noise.is_char_boundary(error.offset())),
        }
        assert_eq!(read_yy(&noise).is_ok(), noise.is_empty());
    }
}
