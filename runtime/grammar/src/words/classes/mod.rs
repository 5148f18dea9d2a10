//! The open classes of a lexicon: large sets of content words whose entries differ only in their own strings.

mod likelihood;
mod template;

pub use likelihood::{Case, Likelihood};
pub use template::PartOfSpeech;

use std::cmp::Reverse;
use std::sync::Arc;

use infimum_machine::Step;
use rustc_hash::FxHashMap;

use crate::strings::escape;
use crate::words::EntryId;
use crate::{Grammar, Workspace};
use likelihood::Example;
use template::{Slot, Template};

/// A class is open if it has at least one in so many of the lexicon's content words.
const RAREST_CLASS: usize = 150;

/// The open classes, and what their stems look like.
#[derive(Debug)]
pub struct OpenClasses {
    /// The classes.
    pub classes: Vec<Class>,
    /// How likely a stem is in each of them, in the same order.
    pub likelihood: Likelihood,
}

/// An open class, by the entry that guesses are modelled on.
#[derive(Debug)]
pub struct Class {
    /// The member that guesses are modelled on.
    pub entry: EntryId,
    /// What the predicates of its members say that they are.
    pub part_of_speech: PartOfSpeech,
    slots: Vec<(usize, Slot)>,
}

struct Member<'g> {
    entry: EntryId,
    example: Example<'g>,
    slots: Vec<(usize, Slot)>,
}

struct Group<'g> {
    part_of_speech: PartOfSpeech,
    members: Vec<Member<'g>>,
}

impl OpenClasses {
    /// Those of a grammar, which are worked out when they are first asked for.
    pub fn of(grammar: &Grammar) -> &Self {
        grammar.words.lexicon.open_classes.get_or_init(|| Self::new(grammar))
    }

    fn new(grammar: &Grammar) -> Self {
        let mut groups = groups(grammar);
        groups.retain(|group| !group.part_of_speech.is_function_word());
        // In a grammar without semantics, all words are empty.
        if groups.iter().any(|group| group.part_of_speech != PartOfSpeech::Empty) {
            groups.retain(|group| group.part_of_speech != PartOfSpeech::Empty);
        }
        let content_words: usize = groups.iter().map(|group| group.members.len()).sum();
        let largest = groups.iter().map(|group| group.members.len()).max().unwrap_or(0);
        let fewest = content_words.div_ceil(RAREST_CLASS).min(largest);
        groups.retain(|group| group.members.len() >= fewest);
        let examples: Vec<Vec<_>> =
            groups.iter().map(|group| group.members.iter().map(|member| member.example).collect()).collect();
        Self { classes: groups.iter().map(Class::new).collect(), likelihood: Likelihood::new(&examples) }
    }
}

/// The one-word entries that lookup finds, by their templates and in order of definition.
fn groups(grammar: &Grammar) -> Vec<Group<'_>> {
    let lexicon = &grammar.words.lexicon;
    let mut groups = Vec::new();
    let mut places = FxHashMap::default();
    for entry in lexicon.entries().filter(|&entry| lexicon.words(entry).len() == 1) {
        let stem = lexicon.words(entry).next().unwrap_or_default();
        let is_enabled = lexicon.starting_with(stem).any(|found| found == entry);
        let Some(template) = Template::new(grammar, entry, stem).filter(|_| is_enabled) else { continue };
        let part_of_speech = template.part_of_speech();
        let Template { steps, slots, is_capitalized } = template;
        let place = *places.entry((steps, part_of_speech)).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Group { part_of_speech, members: Vec::new() });
        }
        groups[place].members.push(Member { entry, example: Example { stem, is_capitalized }, slots });
    }
    groups
}

impl Class {
    /// The model is the first member whose predicates have the commonest form, such as `_lemma_v_1_rel`.
    fn new(group: &Group<'_>) -> Self {
        let mut counts = FxHashMap::<_, usize>::default();
        for member in &group.members {
            *counts.entry(&member.slots).or_default() += 1;
        }
        let model = group.members.iter().min_by_key(|member| Reverse(counts[&member.slots]));
        let model = model.expect("a group starts with a member");
        Self { entry: model.entry, part_of_speech: group.part_of_speech, slots: model.slots.clone() }
    }

    /// The description of a new member. `written` is its stem with the capitals of the input.
    pub fn describe(&self, work: &mut Workspace<'_, '_>, stem: &str, written: &str) -> Arc<[Step]> {
        let mut steps = work.grammar.words.lexicon.steps(self.entry).to_vec();
        for (number, slot) in &self.slots {
            steps[*number] = Step::of_type(work.strings.intern(&escape(&slot.fill(stem, written))));
        }
        steps.into()
    }
}
