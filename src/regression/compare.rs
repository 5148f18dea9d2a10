//! Judges a run, item by item.

use std::collections::HashMap;
use std::fmt::{self, Write};

use unicode_normalization::UnicodeNormalization;

use super::{Outcome, Run, difference};

/// How a run stands with its judgements and a stored run. Its `Display` shows each item that needs attention,
/// and then the totals.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// The items that go against their judgement, or that a limit or an error stopped.
    pub failing: usize,
    /// Those of them that the stored run does not have as failing.
    pub newly_failing: usize,
    /// The items whose status, readings, derivations or MRSs are not those of the stored run.
    pub changed: usize,
    /// The items that the stored run lacks.
    pub added: usize,
    /// The items that only the stored run has.
    pub removed: usize,
    text: String,
}

impl Verdict {
    /// Whether nothing has changed, and all that fails failed in the stored run too.
    pub fn passes(&self) -> bool {
        self.changed == 0 && self.newly_failing == 0
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Run {
    /// Compares the run with its judgements and, if there is one, with a stored run. Items are matched by
    /// their text, so they can be added, removed and moved.
    pub fn compare(&self, stored: Option<&Self>) -> Verdict {
        let key = |outcome: &Outcome| outcome.input.trim().nfc().collect::<String>();
        let olds = stored.map_or(&[][..], |stored| &stored.outcomes);
        let mut known: HashMap<_, _> = olds.iter().map(|old| (key(old), (old, false))).collect();
        let mut verdict = Verdict::default();
        for new in &self.outcomes {
            let old = known.get_mut(&key(new)).map(|(old, seen)| {
                *seen = true;
                *old
            });
            verdict.judge(old, new, stored.is_some());
        }
        for old in olds.iter().filter(|old| !known[&key(old)].1) {
            verdict.removed += 1;
            verdict.show("removed", old, &[]);
        }
        let share = |grammatical: bool| {
            let items =
                || self.outcomes.iter().filter(move |outcome| outcome.grammatical == Some(grammatical));
            format!("{} of {}", items().filter(|outcome| outcome.readings > 0).count(), items().count())
        };
        let Verdict { failing, newly_failing, changed, added, removed, text } = &mut verdict;
        let gap = if text.is_empty() { "" } else { "\n" };
        let _ = write!(
            text,
            "{gap}parsed: {} grammatical, {} ungrammatical; failing: {failing}",
            share(true),
            share(false)
        );
        if stored.is_some() {
            let _ = write!(
                text,
                "\nagainst the stored run: {changed} changed, {newly_failing} newly failing, {added} added, {removed} removed"
            );
        }
        verdict
    }
}

impl Verdict {
    fn judge(&mut self, old: Option<&Outcome>, new: &Outcome, has_stored_run: bool) {
        let (fails, failed) = (fails(new), old.is_some_and(fails));
        let changes = old.map(|old| changes(old, new)).unwrap_or_default();
        self.failing += usize::from(fails);
        self.newly_failing += usize::from(fails && !failed);
        self.changed += usize::from(!changes.is_empty());
        self.added += usize::from(has_stored_run && old.is_none());
        match (failed, fails) {
            (false, true) if changes.is_empty() => self.show("FAILS", new, &[state(new)]),
            (false, true) => self.show("BROKEN", new, &changes),
            (true, false) if !changes.is_empty() => self.show("fixed", new, &changes),
            _ if !changes.is_empty() => self.show("changed", new, &changes),
            _ if has_stored_run && old.is_none() => self.show("added", new, &[state(new)]),
            _ => {}
        }
    }

    fn show(&mut self, heading: &str, outcome: &Outcome, details: &[String]) {
        let star = if outcome.grammatical == Some(false) { "*" } else { "" };
        let _ = writeln!(self.text, "{heading} {}: {star}{}", outcome.id, outcome.input);
        self.text.extend(details.iter().map(|detail| format!("    {detail}\n")));
    }
}

fn fails(outcome: &Outcome) -> bool {
    outcome
        .grammatical
        .is_some_and(|grammatical| !outcome.is_finished() || grammatical != (outcome.readings > 0))
}

fn changes(old: &Outcome, new: &Outcome) -> Vec<String> {
    let transition = format!("{} -> {}", state(old), state(new));
    match (old.is_finished(), new.is_finished()) {
        // How far an item came before a limit stopped it is a matter of chance.
        (false, false) => Vec::new(),
        (true, true) => {
            let differs = (&old.status, old.readings) != (&new.status, new.readings);
            differs.then_some(transition).into_iter().chain(difference::of_readings(old, new)).collect()
        }
        _ => vec![transition],
    }
}

fn state(outcome: &Outcome) -> String {
    match (&outcome.message, outcome.readings) {
        (Some(message), _) => format!("{} ({message})", outcome.status.replace('-', " ")),
        (None, 0) => "no parse".to_owned(),
        (None, 1) => "1 reading".to_owned(),
        (None, readings) => format!("{readings} readings"),
    }
}
