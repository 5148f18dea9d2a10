//! Affix patterns and irregular forms.

use infimum_grammar::RuleId;
use infimum_grammar::words::{Affix, Irregulars, Letter, Morphology};
use infimum_syntax::{Diagnostic, FileId, Severity, irregulars};
use rustc_hash::FxHashMap;

use super::Rules;
use crate::Compilation;

pub fn morphology(c: &mut Compilation<'_>, rules: &Rules<'_>) -> Morphology {
    let sets = &c.types.tdl.letter_sets;
    let letters = |pattern: &Vec<infimum_syntax::Letter>| {
        let letters = pattern.iter().filter_map(|&letter| match letter {
            infimum_syntax::Letter::Char(letter) => Some(Letter::Char(letter)),
            infimum_syntax::Letter::Set(name) => {
                sets.iter().rposition(|set| set.name == name).map(Letter::Set)
            }
        });
        letters.collect()
    };
    let affixes = rules.definitions[..rules.lexical].iter().enumerate().filter_map(|(rule, definition)| {
        let affix = definition.affix.as_ref()?;
        let pairs = affix.pairs.iter().map(|(stem, form)| [letters(stem), letters(form)]).collect();
        Some(Affix { rule: RuleId::new(rule), prefix: affix.prefix, pairs })
    });
    let mut affixes: Vec<Affix> = affixes.collect();
    let lines = irregular_forms(c, rules);
    for &(_, rule, _) in &lines {
        if let Err(at) = affixes.binary_search_by_key(&rule, |affix| affix.rule) {
            affixes.insert(at, Affix { rule, prefix: false, pairs: vec![[Vec::new(), Vec::new()]] });
        }
    }
    let sorted = |set: &infimum_syntax::LetterSet| {
        let mut letters = set.letters.clone();
        letters.sort_unstable();
        letters
    };
    Morphology {
        affixes,
        letter_sets: sets.iter().map(sorted).collect(),
        irregulars: Irregulars::new(
            lines.iter().map(|(form, rule, stem)| (form.as_str(), *rule, stem.as_str())),
        ),
        chain_limit: c.input.number("ortho-max-rules", 7).max(1),
    }
}

/// Form, rule and stem of each line that names a lexical rule.
fn irregular_forms(c: &mut Compilation<'_>, rules: &Rules<'_>) -> Vec<(String, RuleId, String)> {
    let suffix = c.input.word("irregular-form-rule-suffix", "");
    let (mut known, mut lines) = (FxHashMap::default(), Vec::new());
    for file in tables(c) {
        for line in irregulars::read(file, c.input.sources, c.input.out) {
            let rule =
                *known.entry(line.rule.to_ascii_lowercase() + suffix).or_insert_with_key(|name: &String| {
                    rules.named(name).find(|rule| rule.index() < rules.lexical).or_else(|| {
                        let diagnostic = Diagnostic::warning(format!("there is no lexical rule `{name}`"));
                        let diagnostic =
                            diagnostic.at(line.span, "this and later irregular forms for it are left out");
                        c.input.out.push(diagnostic.suggest(name, rules.names().take(rules.lexical)));
                        None
                    })
                });
            lines.extend(rule.map(|rule| (line.form, rule, line.stem)));
        }
    }
    lines
}

fn tables(c: &mut Compilation<'_>) -> Vec<FileId> {
    if !c.input.words("irregular-forms").is_empty() {
        return c.input.files("irregular-forms", Severity::Warning);
    }
    let default = c.input.sources.beside(c.input.place("grammar-top").file, "../irregs.tab");
    c.input.sources.open(&default).into_iter().collect()
}
