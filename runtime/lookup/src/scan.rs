//! The plain search, which builds and tests every sign.

use std::sync::atomic::AtomicBool;

use infimum_grammar::words::EntryId;
use infimum_grammar::{Grammar, RuleId};
use infimum_machine::code::Engine;
use infimum_machine::{Heap, Pool, StructureId};

use crate::signs::{self, Words};
use crate::{LookupError, Match, Pattern, Query, pattern};

/// The matches among the entries and the forms that up to `max_rules` lexical rules make of them. Entries
/// come in order of definition, and the forms of one by their number of rules. Setting `interrupt` stops it.
pub fn scan(
    grammar: &Grammar,
    max_rules: usize,
    pattern: &Pattern,
    query: Query,
    interrupt: &AtomicBool,
) -> Result<Vec<Match>, LookupError> {
    let (heap, engine) = (Heap::default(), Engine::new(&grammar.module, None));
    let mut scan = Scan { grammar, pattern, query, heap, engine, signs: Pool::default(), found: Vec::new() };
    let limit = query.limit.unwrap_or(usize::MAX);
    for entry in signs::entries(grammar) {
        if scan.found.len() >= limit {
            break;
        }
        LookupError::check_interrupt(interrupt)?;
        match max_rules {
            0 => scan.test_entry(entry),
            _ => scan.test_forms(entry, max_rules, interrupt)?,
        }
        signs::check_overflow(grammar, &mut scan.heap, entry)?;
    }
    scan.found.truncate(limit);
    Ok(scan.found)
}

struct Scan<'a> {
    grammar: &'a Grammar,
    pattern: &'a Pattern,
    query: Query,
    heap: Heap,
    engine: Engine<'a>,
    signs: Pool,
    found: Vec<Match>,
}

#[derive(Clone)]
struct Form {
    sign: StructureId,
    words: Words,
    rules: Vec<RuleId>,
}

impl Scan<'_> {
    /// Tests the entry where it is built, and so spares the copy that lexical rules would need.
    fn test_entry(&mut self, entry: EntryId) {
        let (grammar, steps) = (self.grammar, self.grammar.words.lexicon.steps(entry));
        let mut unifier = self.heap.start(grammar.signature());
        let Some(root) = signs::describe(&mut unifier, steps) else { return };
        if pattern::matches(&mut unifier, root, &self.pattern.steps, self.query.relation) {
            let mut unifier = self.heap.start(grammar.signature());
            let Some(root) = signs::describe(&mut unifier, steps) else { return };
            let words = signs::words(grammar, &mut unifier, root);
            let form = self.pattern.strings.join(&grammar.hierarchy, words.into_iter());
            self.found.push(Match { entry, rules: Vec::new(), form });
        }
    }

    fn test_forms(
        &mut self,
        entry: EntryId,
        max_rules: usize,
        interrupt: &AtomicBool,
    ) -> Result<(), LookupError> {
        let (grammar, mut strings) = (self.grammar, self.pattern.strings.clone());
        let (hierarchy, morphology) = (&grammar.hierarchy, &grammar.words.morphology);
        let mut unifier = self.heap.start(grammar.signature());
        let Some(root) = signs::describe(&mut unifier, grammar.words.lexicon.steps(entry)) else {
            return Ok(());
        };
        let words = signs::words(grammar, &mut unifier, root);
        self.signs.clear();
        let mut forms = vec![Form { sign: self.signs.add(unifier.copy(root)), words, rules: Vec::new() }];
        let mut next = 0;
        while let Some(Form { sign, words, rules }) = forms.get(next).cloned() {
            next += 1;
            LookupError::check_interrupt(interrupt)?;
            LookupError::check_forms(forms.len(), grammar.words.lexicon.name(entry))?;
            let mut unifier = self.heap.start(grammar.signature());
            if let Ok(root) = unifier.load(self.signs.get(sign))
                && pattern::matches(&mut unifier, root, &self.pattern.steps, self.query.relation)
            {
                let form = strings.join(hierarchy, words.iter().copied());
                self.found.push(Match { entry, rules: rules.clone(), form });
            }
            if rules.len() == max_rules {
                continue;
            }
            for rule in signs::possible_rules(grammar, &self.engine, self.signs.get(sign), &rules) {
                let mut words = words.clone();
                if let Some(affix) = morphology.affix(rule)
                    && let Some(word) = signs::affixed_word(affix, &mut words)
                {
                    let stem = strings.text(hierarchy, *word);
                    let Some(form) = signs::inflect(morphology, affix, stem) else { continue };
                    *word = strings.intern(hierarchy, &form);
                }
                if let Some(mother) =
                    signs::derive(grammar, &mut self.heap, rule, self.signs.get(sign), &words)
                {
                    let rules = [&rules[..], &[rule]].concat();
                    forms.push(Form { sign: self.signs.add(mother), words, rules });
                }
            }
        }
        Ok(())
    }
}
