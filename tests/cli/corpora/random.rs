//! Properties of the readers on seeded random files. `INFIMUM_CASES` sets how many there are.

use fastrand::Rng;
use infimum::corpus::InputFormat::{self, Csv, Prose};

use super::prose::PARAGRAPHS;
use super::{open, options, read, with_fields};

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n", "\n", "\r\n", "\r", " ", " ", "\t", ",", ";", "|", "\"", "\"", ".", "?", "。", "」", "»", "-", "#", "# ",
    "{", "}", "[", "]", ":", "=", "1", "1-2", "2.1", "id", "text", "sep=", "Mr", "The", "dog", "é", "字", "\u{a0}",
    "\u{ad}", "\u{200b}", "\u{200d}", "\u{feff}", "\u{c}", "\u{2029}", "\"text\":", "# text = ", "\t_\t_\t_\t_",
];

fn seeds() -> impl Iterator<Item = Rng> {
    let cases = std::env::var("INFIMUM_CASES").map_or(500, |cases| cases.parse().unwrap());
    (0..cases).map(Rng::with_seed)
}

fn noise(random: &mut Rng, most_pieces: usize) -> String {
    (0..random.usize(..most_pieces)).map(|_| PIECES[random.usize(..PIECES.len())]).collect()
}

fn visible(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric() || letter.is_ascii_punctuation()).collect()
}

#[test]
fn any_bytes_give_items_in_order_and_faults_name_their_line() {
    for mut random in seeds() {
        let mut bytes = format!("\n{}", noise(&mut random, 60)).into_bytes();
        if random.bool() {
            bytes.insert(random.usize(1..=bytes.len()), random.u8(1..));
        }
        for &format in InputFormat::ALL {
            for (id, item) in (1..).zip(read(&bytes, &options(format)).unwrap()) {
                assert!(item.id == id && !item.text.contains(['\r', '\n']), "{format}: {bytes:?}");
                assert!(item.fault.is_none_or(|fault| fault.message().unwrap().starts_with("line ")));
            }
        }
        for &format in &InputFormat::ALL[2..] {
            let outcomes: Vec<_> = open(&bytes, &with_fields(format, "text", "1")).collect();
            assert!(outcomes.len() == 1 || outcomes.iter().all(Result::is_ok), "{format}: {bytes:?}");
        }
    }
}

#[test]
fn prose_loses_nothing_and_offsets_find_each_sentence() {
    for mut random in seeds() {
        let text = format!("A{}", noise(&mut random, 60));
        let letters: Vec<_> = text.chars().collect();
        let mut all = String::new();
        for item in read(&text, &options(Prose)).unwrap() {
            let offsets = item.offsets.unwrap();
            let source: String = letters[offsets.start as usize..offsets.end as usize].iter().collect();
            assert_eq!(visible(&source), visible(&item.text), "{text:?}");
            all += &item.text;
        }
        assert_eq!(visible(&all), visible(&text));
    }
}

#[test]
fn wrapping_does_not_change_the_sentences() {
    for mut random in seeds() {
        let paragraph = PARAGRAPHS[random.usize(..PARAGRAPHS.len())];
        let width = random.usize(10..80);
        let mut lines = vec![String::new()];
        for word in paragraph.split([' ', '|']) {
            match lines.last_mut().filter(|line| line.len() + word.len() < width) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(word.to_owned()),
            }
        }
        let items = read(lines.join("\n"), &options(Prose)).unwrap();
        assert_eq!(
            items.into_iter().map(|item| item.text).collect::<Vec<_>>().join("|"),
            paragraph,
            "{width}"
        );
    }
}

#[test]
fn quoted_fields_come_back_whatever_is_in_them() {
    for mut random in seeds() {
        let separator = [',', ';'][random.usize(..2)];
        let texts: Vec<_> = (0..random.usize(1..6)).map(|_| noise(&mut random, 12)).collect();
        let mut table = format!("id{separator}text{separator}more\n");
        for (id, text) in texts.iter().enumerate() {
            let quoted = text.replace('"', "\"\"");
            table += &format!("{id}{separator}\"{quoted}\"{separator}\"{quoted}\"\r\n");
        }
        let items = read(&table, &options(Csv)).unwrap();
        assert_eq!(items.len(), texts.len(), "{table:?}");
        for (id, (item, text)) in items.iter().zip(&texts).enumerate() {
            assert_eq!(visible(&item.text), visible(text), "{table:?}");
            assert_eq!(item.source_id, Some(id.to_string()));
        }
    }
}
