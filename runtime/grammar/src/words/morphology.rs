//! Spelling: from a form back to its possible stems, and from a stem forwards.
//!
//! Undoing affixes gives a graph whose nodes are spellings and whose arcs are rules. It is then walked from
//! a stem towards the form as the rules apply, so chains of rules are never listed.

use infimum_machine::{Names, Table};
use infimum_text::lower_letter;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{RuleId, Status, Workspace};

/// The most spellings that one form may be traced back to.
const MAX_SPELLINGS: usize = 20_000;

/// The affixing rules of a grammar.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Morphology {
    /// The rules, in order of definition.
    pub affixes: Vec<Affix>,
    /// The letter sets, each sorted.
    pub letter_sets: Vec<Vec<char>>,
    /// The irregular forms.
    pub irregulars: Irregulars,
    /// A chain of affixing rules must be shorter than this.
    pub chain_limit: usize,
}

/// How one rule changes spelling.
#[derive(Debug, Serialize, Deserialize)]
pub struct Affix {
    /// The rule.
    pub rule: RuleId,
    /// Whether it works on the start of a word and not its end.
    pub prefix: bool,
    /// What the stem has, and what the form has in its place.
    pub pairs: Vec<[Vec<Letter>; 2]>,
}

impl Affix {
    /// Whether it adds no punctuation.
    pub fn is_letters(&self) -> bool {
        let is_mark = |letter: &Letter| matches!(letter, Letter::Char(letter) if !letter.is_alphabetic());
        let adds_mark =
            |[from, to]: &[Vec<Letter>; 2]| to.iter().any(|new| is_mark(new) && !from.contains(new));
        self.pairs.is_empty() || !self.pairs.iter().all(adds_mark)
    }
}

/// A letter of an affix pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Letter {
    /// This one.
    Char(char),
    /// Any of this letter set, and the same one throughout the pair.
    Set(usize),
}

/// A table of irregular forms.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Irregulars {
    spellings: Names,
    /// Form, rule and stem, sorted by form.
    by_form: Table<[u32; 3]>,
    /// Stem, rule and form, sorted by stem, and otherwise in the table's order.
    by_stem: Table<[u32; 3]>,
}

impl Irregulars {
    /// Takes lines of form, rule and stem.
    pub fn new<'a>(lines: impl Iterator<Item = (&'a str, RuleId, &'a str)>) -> Self {
        let mut spellings = Names::default();
        let mut number = |text| spellings.intern(text) as u32;
        let mut by_form: Vec<_> =
            lines.map(|(form, rule, stem)| [number(form), rule.0, number(stem)]).collect();
        let mut by_stem: Vec<_> = by_form.iter().map(|&[form, rule, stem]| [stem, rule, form]).collect();
        by_form.sort_by_key(|line| line[0]);
        by_stem.sort_by_key(|line| line[0]);
        Self { spellings, by_form: by_form.into(), by_stem: by_stem.into() }
    }

    fn lines<'a>(
        &'a self,
        table: &'a [[u32; 3]],
        key: &str,
    ) -> impl Iterator<Item = (RuleId, &'a str)> + use<'a> {
        let key = self.spellings.find(key).map_or(u32::MAX, |key| key as u32);
        let lines = table[table.partition_point(|line| line[0] < key)..]
            .iter()
            .take_while(move |line| line[0] == key);
        lines.map(|line| (RuleId(line[1]), self.spellings.text(line[2] as usize)))
    }

    fn form(&self, rule: RuleId, stem: &str) -> Option<&str> {
        self.lines(&self.by_stem, stem).find(|line| line.0 == rule).map(|line| line.1)
    }
}

/// A spelling that a form can be traced back to. The form itself is the first of its list.
#[derive(Clone, Debug)]
pub struct Spelling {
    /// The letters.
    pub text: String,
    /// The fewest rules that lead from here to the form.
    pub distance: usize,
    /// The rules that apply to this spelling, each with the spelling that it gives.
    pub arcs: SmallVec<[(RuleId, u32); 2]>,
}

impl Morphology {
    /// How a rule changes spelling, if it does.
    pub fn affix(&self, rule: RuleId) -> Option<&Affix> {
        self.affixes.binary_search_by_key(&rule, |affix| affix.rule).ok().map(|at| &self.affixes[at])
    }

    /// The form that a rule makes of a stem: the first irregular one, or else by the last pair that fits.
    pub fn inflect(&self, affix: &Affix, stem: &str) -> Option<String> {
        if let Some(form) = self.irregulars.form(affix.rule, stem) {
            return Some(form.to_owned());
        }
        self.inflect_regularly(affix, stem)
    }

    /// The form that a rule would make of a stem that is not irregular.
    pub fn inflect_regularly(&self, affix: &Affix, stem: &str) -> Option<String> {
        let regular =
            affix.pairs.iter().rev().find_map(|[from, to]| self.respell(affix.prefix, stem, from, to));
        regular.or_else(|| affix.pairs.is_empty().then(|| stem.to_owned()))
    }

    /// All spellings within the chain limit, and one step beyond it.
    pub fn analyse(&self, work: &mut Workspace<'_, '_>, form: &str) -> Result<Vec<Spelling>, Status> {
        let mut known = Names::default();
        known.intern(form);
        let mut spellings = vec![Spelling { text: form.to_owned(), distance: 0, arcs: SmallVec::new() }];
        let mut next = 0;
        while let Some(later) = spellings.get(next).filter(|later| later.distance < self.chain_limit) {
            work.budget.step("undoing affixes", || 2 * spellings.len() * form.len())?;
            let irregular = self.irregulars.lines(&self.irregulars.by_form, &later.text);
            let mut stems: Vec<_> = irregular.map(|(rule, stem)| (rule, stem.to_owned())).collect();
            for affix in &self.affixes {
                let regular = affix
                    .pairs
                    .iter()
                    .filter_map(|[to, from]| self.respell(affix.prefix, &later.text, from, to));
                let unblocked = regular.filter(|stem| self.irregulars.form(affix.rule, stem).is_none());
                stems.extend(unblocked.map(|stem| (affix.rule, stem)));
            }
            let distance = later.distance + 1;
            for (rule, text) in stems {
                let at = known.intern(&text);
                if at == MAX_SPELLINGS {
                    let rule = &work.grammar.rule(rule).name;
                    return Err(Status::runaway(format!(
                        "runaway: undoing the affix rule `{rule}` gives `{form}` no end of stems"
                    )));
                } else if at == spellings.len() {
                    spellings.push(Spelling { text, distance, arcs: SmallVec::new() });
                }
                if !spellings[at].arcs.contains(&(rule, next as u32)) {
                    spellings[at].arcs.push((rule, next as u32));
                }
            }
            next += 1;
        }
        Ok(spellings)
    }

    /// The word with `to` in the place of `from`, if it starts or ends with that.
    fn respell(&self, prefix: bool, word: &str, from: &[Letter], to: &[Letter]) -> Option<String> {
        let mut bound = SmallVec::<[(usize, char); 4]>::new();
        let mut rest = word.chars();
        for at in 0..from.len() {
            let (pattern, letter) = match prefix {
                true => (from[at], rest.next()?),
                false => (from[from.len() - 1 - at], rest.next_back()?),
            };
            match pattern {
                Letter::Char(wanted) if wanted == letter => {}
                Letter::Char(_) => return None,
                Letter::Set(set) => {
                    self.letter_sets[set].binary_search(&lower_letter(letter)).ok()?;
                    if bound.iter().any(|&(other, earlier)| other == set && earlier != letter) {
                        return None;
                    }
                    bound.push((set, letter));
                }
            }
        }
        let affix = to.iter().map(|&letter| match letter {
            Letter::Char(letter) => Some(letter),
            Letter::Set(set) => bound.iter().find(|(other, _)| *other == set).map(|&(_, letter)| letter),
        });
        // A set that only one side has stands for no letter, and ends the word, as in ACE.
        let rest = rest.map(Some);
        Some(if prefix {
            affix.chain(rest).map_while(|c| c).collect()
        } else {
            rest.chain(affix).map_while(|c| c).collect()
        })
    }
}
