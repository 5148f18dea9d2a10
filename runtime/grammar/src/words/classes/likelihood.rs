//! How likely a spelling is as a new stem of each open class, as the stems of the lexicon have it.
//!
//! A score is the logarithm of P(stem) · P(class | ending), corrected by the first letter and by capitalisation.
//! P(stem) comes from a model of letters, and so compares the stems of one word: `glorp` with `glorpe` and `glorped`.

use rustc_hash::{FxHashMap, FxHashSet};

/// The most letters of an ending that tell of the class.
const LONGEST_ENDING: usize = 4;
/// As how many stems a shorter ending counts beside the stems that have the longer one.
const SHORTER_ENDING_WEIGHT: f32 = 12.0;
/// The same for the sizes of the classes, beside the stems with some first letter.
const CLASS_SIZE_WEIGHT: f32 = 30.0;
/// The probability that a word is not capitalised as its class is.
const ODD_CASE: f32 = 0.002;
/// A letter is predicted from so many that follow it.
const CONTEXT: usize = 3;
/// The probability of a letter of which nothing is known.
const ANY_LETTER: f32 = 0.01;
/// Stands before and after a stem.
const BOUNDARY: char = '\0';

/// A stem of the lexicon.
#[derive(Clone, Copy)]
pub(super) struct Example<'g> {
    pub stem: &'g str,
    pub is_capitalized: bool,
}

/// What the input shows of a word's capitalisation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Case {
    /// It has no capital.
    Lower,
    /// It starts with a capital.
    Capitalized,
    /// It has a capital, as the first word of any sentence has.
    Unknown,
}

/// For each class, a number of its stems.
type Counts = Vec<u32>;

/// What the stems of each class look like.
#[derive(Debug, Default)]
pub struct Likelihood {
    sizes: Counts,
    capitalized: Counts,
    endings: FxHashMap<String, Counts>,
    first_letters: FxHashMap<char, Counts>,
    /// The characters that stems start or end with.
    outer_letters: FxHashSet<char>,
    letters: Letters,
}

impl Likelihood {
    /// Takes the stems of each class.
    pub(super) fn new(classes: &[Vec<Example<'_>>]) -> Self {
        let zeros = || vec![0; classes.len()];
        let mut model = Self { sizes: zeros(), capitalized: zeros(), ..Self::default() };
        let mut seen = FxHashSet::default();
        for (class, examples) in classes.iter().enumerate() {
            for &Example { stem, is_capitalized } in examples {
                model.sizes[class] += 1;
                model.capitalized[class] += u32::from(is_capitalized);
                for ending in endings(stem) {
                    model.endings.entry(ending.to_owned()).or_insert_with(zeros)[class] += 1;
                }
                if let Some(first) = stem.chars().next() {
                    model.first_letters.entry(first).or_insert_with(zeros)[class] += 1;
                }
                model.outer_letters.extend(outer_letters(stem));
                if seen.insert(stem) {
                    model.letters.learn(stem);
                }
            }
        }
        model
    }

    /// Whether it has a letter or a digit, and no punctuation at its ends unless the lexicon's stems do.
    pub fn could_be_stem(&self, spelling: &str) -> bool {
        spelling.contains(char::is_alphanumeric)
            && outer_letters(spelling)
                .all(|letter| letter.is_alphanumeric() || self.outer_letters.contains(&letter))
    }

    /// The score of a stem in each class.
    pub fn scores(&self, stem: &str, case: Case) -> Vec<f32> {
        let all: u32 = self.sizes.iter().sum();
        let by_size: Vec<f32> = self.sizes.iter().map(|&size| size as f32 / all as f32).collect();
        let mut by_ending = by_size.clone();
        for counts in endings(stem).map_while(|ending| self.endings.get(ending)) {
            by_ending = smoothed(counts, &by_ending, SHORTER_ENDING_WEIGHT);
        }
        let by_first_letter = match stem.chars().next().and_then(|first| self.first_letters.get(&first)) {
            Some(counts) => smoothed(counts, &by_size, CLASS_SIZE_WEIGHT),
            None => by_size.clone(),
        };
        let spelling = self.letters.log_probability(stem);
        let score = |class: usize| {
            let correction = by_first_letter[class] / by_size[class] * self.case_probability(class, case);
            spelling + (by_ending[class] * correction).ln()
        };
        (0..self.sizes.len()).map(score).collect()
    }

    fn case_probability(&self, class: usize, case: Case) -> f32 {
        let capitalized = self.capitalized[class] as f32 / self.sizes[class] as f32;
        match case {
            Case::Lower => (1.0 - capitalized).max(ODD_CASE),
            Case::Capitalized => capitalized.max(ODD_CASE),
            Case::Unknown => 1.0,
        }
    }
}

/// The shortest first.
fn endings(stem: &str) -> impl Iterator<Item = &str> {
    stem.char_indices().rev().take(LONGEST_ENDING).map(|(start, _)| &stem[start..])
}

fn outer_letters(stem: &str) -> impl Iterator<Item = char> {
    stem.chars().next().into_iter().chain(stem.chars().next_back())
}

/// The shares of the classes in some counts, to which a prior adds `weight` stems.
fn smoothed(counts: &Counts, prior: &[f32], weight: f32) -> Vec<f32> {
    let total = counts.iter().sum::<u32>() as f32 + weight;
    counts.iter().zip(prior).map(|(&count, share)| (count as f32 + weight * share) / total).collect()
}

/// The letters after one, the nearest first, as far as they are looked at.
type Context = [Option<char>; CONTEXT];

/// Predicts the letters of a stem from its end to its start, with Witten-Bell smoothing.
#[derive(Debug, Default)]
struct Letters {
    counts: FxHashMap<(Context, char), u32>,
    contexts: FxHashMap<Context, Tally>,
}

/// The letters that have been seen in a context.
#[derive(Debug, Default)]
struct Tally {
    all: u32,
    distinct: u32,
}

impl Letters {
    fn learn(&mut self, stem: &str) {
        for (letter, contexts) in predictions(stem) {
            for context in contexts {
                let count = self.counts.entry((context, letter)).or_default();
                let tally = self.contexts.entry(context).or_default();
                tally.distinct += u32::from(*count == 0);
                tally.all += 1;
                *count += 1;
            }
        }
    }

    fn log_probability(&self, stem: &str) -> f32 {
        let mut sum = 0.0;
        for (letter, contexts) in predictions(stem) {
            let mut probability = ANY_LETTER;
            for context in contexts {
                let Some(&Tally { all, distinct }) = self.contexts.get(&context) else { break };
                let count = self.counts.get(&(context, letter)).copied().unwrap_or(0);
                probability = (count as f32 + distinct as f32 * probability) / (all + distinct) as f32;
            }
            sum += probability.ln();
        }
        sum
    }
}

/// Each letter from the last on, and then the boundary, with its contexts from the empty one to the longest.
fn predictions(stem: &str) -> impl Iterator<Item = (char, [Context; CONTEXT + 1])> {
    let mut following = [BOUNDARY; CONTEXT];
    stem.chars().rev().chain([BOUNDARY]).map(move |letter| {
        let context = |length| std::array::from_fn(|at| (at < length).then_some(following[at]));
        let contexts = std::array::from_fn(context);
        following.rotate_right(1);
        following[0] = letter;
        (letter, contexts)
    })
}
