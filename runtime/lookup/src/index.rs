//! The search over an index: choosing an encoding, and testing what it lets through.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use infimum_grammar::{FeaturePath, Grammar};
use infimum_jit::Jit;
use infimum_machine::{Heap, Step, TypeId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::families::{Families, Item, placeholder};
use crate::paths::Segment;
use crate::pattern::{self, ABSENT, Condition};
use crate::tree::Tree;
use crate::{Encoding, LookupError, Match, Pattern, Query, Relation, signs};

/// A condition is selective if it holds of at most one item in this many.
const SELECTIVE: usize = 16;
/// Stands for a string of a pattern that no item has.
const UNKNOWN_STRING: TypeId = TypeId(ABSENT.0 >> 2);

/// A lexicon that is ready to be searched, by any number of threads.
pub struct Index<'g> {
    grammar: &'g Grammar,
    jit: Option<Jit>,
    all: Families,
    segments: Mutex<FxHashMap<FeaturePath, Arc<OnceLock<Segment>>>>,
    tree: OnceLock<Tree>,
}

impl<'g> Index<'g> {
    /// An index of the entries and the forms that up to `max_rules` lexical rules make of them. Its marker
    /// program is interpreted if there is no `jit`. Setting `interrupt` stops the work.
    pub fn new(
        grammar: &'g Grammar,
        max_rules: usize,
        jit: Option<Jit>,
        interrupt: &AtomicBool,
    ) -> Result<Self, LookupError> {
        let all = Families::new(grammar, max_rules, interrupt)?;
        Ok(Self { grammar, jit, all, segments: Mutex::default(), tree: OnceLock::new() })
    }

    /// The number of entries and forms.
    pub fn items(&self) -> usize {
        self.all.items.len()
    }

    /// The number of structures that they share.
    pub fn families(&self) -> usize {
        self.all.families.len()
    }

    /// The means for one thread to search.
    pub fn searcher(&self) -> Searcher<'_> {
        Searcher { index: self, heap: Heap::default(), verdicts: FxHashMap::default() }
    }

    /// The strings of a pattern, each with the id that the items have for it.
    fn strings_of(&self, pattern: &Pattern) -> Vec<[TypeId; 2]> {
        let hierarchy = &self.grammar.hierarchy;
        let strings = pattern.steps.iter().filter_map(|step| step.ty()).filter(|&ty| hierarchy.is_string(ty));
        let find = |own| self.all.strings.find(hierarchy, pattern.strings.text(hierarchy, own));
        strings.map(|own| [own, find(own).unwrap_or(UNKNOWN_STRING)]).collect()
    }

    fn segment(&self, path: &FeaturePath) -> Arc<OnceLock<Segment>> {
        let mut segments = self.segments.lock().unwrap_or_else(PoisonError::into_inner);
        segments.get(path).cloned().unwrap_or_else(|| segments.entry(path.clone()).or_default().clone())
    }
}

/// A condition, with the intervals in which it holds and their total size.
struct Selection<'a> {
    condition: &'a Condition,
    segment: &'a Segment,
    intervals: Vec<Range<usize>>,
    size: usize,
}

/// One thread's scratch space for searching an [`Index`].
pub struct Searcher<'a> {
    index: &'a Index<'a>,
    heap: Heap,
    /// For the current pattern: whether it matches a family, given what each of its strings is there.
    verdicts: FxHashMap<(u32, SmallVec<[TypeId; 4]>), bool>,
}

impl Searcher<'_> {
    /// What [`scan`](crate::scan) finds, and the encoding that found it.
    pub fn find(&mut self, pattern: &Pattern, query: Query) -> Result<(Vec<Match>, Encoding), LookupError> {
        let index @ Index { grammar, all, .. } = self.index;
        let (hierarchy, strings) = (&grammar.hierarchy, index.strings_of(pattern));
        let conditions = pattern::conditions(&with_strings(pattern, strings.iter().copied()), query.relation);
        let segments: Vec<_> = conditions.iter().map(|condition| index.segment(&condition.path)).collect();
        let selections = conditions.iter().zip(&segments).map(|(condition, segment)| {
            let segment = segment.get_or_init(|| Segment::new(grammar, all, &condition.path));
            let intervals = segment.intervals(hierarchy, condition);
            Selection { condition, segment, size: intervals.iter().map(Range::len).sum(), intervals }
        });
        let mut selections: Vec<_> =
            selections.filter(|selection| selection.size < all.items.len()).collect();
        selections.sort_by_key(|selection| selection.size);
        let narrowest = selections.first().filter(|narrowest| match query.encoding {
            Some(encoding) => encoding == Encoding::PathNumbers,
            None => narrowest.size * SELECTIVE <= all.items.len(),
        });
        let (candidates, encoding): (Box<dyn Iterator<Item = Item>>, _) = match narrowest {
            Some(Selection { segment, intervals, .. }) => {
                let places = segment.items(intervals).into_iter();
                (Box::new(places.map(|place| all.items[place as usize])), Encoding::PathNumbers)
            }
            None => {
                let tree = index.tree.get_or_init(|| Tree::new(grammar, all, index.jit.as_ref()));
                let survivors = tree.survivors(hierarchy, &conditions);
                let items = all.items.iter().copied().filter(move |item| survivors[item.family as usize]);
                (Box::new(items), Encoding::FullTree)
            }
        };
        let is_in_all_intervals = |&item: &Item| {
            selections.iter().all(|other| other.condition.admits(hierarchy, other.segment.value(all, item)))
        };
        self.verdicts.clear();
        let mut found = Vec::new();
        for item in candidates.filter(is_in_all_intervals) {
            if Some(found.len()) == query.limit {
                break;
            }
            if self.matches(item, pattern, &strings, query.relation) {
                found.push(all.to_match(grammar, item));
            }
            signs::check_overflow(grammar, &mut self.heap, item.entry)?;
        }
        Ok((found, encoding))
    }

    /// The exact test. It runs on the family's structure, with the item's placeholders put into the pattern.
    fn matches(
        &mut self,
        item: Item,
        pattern: &Pattern,
        strings: &[[TypeId; 2]],
        relation: Relation,
    ) -> bool {
        let Index { grammar, all, .. } = self.index;
        let stand_ins = strings.iter().map(|&[own, shared]| {
            all.fillers(item).iter().position(|&filler| filler == shared).map_or(own, placeholder)
        });
        *self.verdicts.entry((item.family, stand_ins.collect())).or_insert_with_key(|(_, stand_ins)| {
            let steps =
                with_strings(pattern, strings.iter().zip(stand_ins).map(|(&[own, _], &new)| [own, new]));
            let mut unifier = self.heap.start(grammar.signature());
            let root = unifier.load(all.signs.get(all.family(item).sign));
            root.is_ok_and(|root| pattern::matches(&mut unifier, root, &steps, relation))
        })
    }
}

/// The steps of a pattern with other strings. `replacements` has the old and the new one for each, in order.
fn with_strings(pattern: &Pattern, replacements: impl Iterator<Item = [TypeId; 2]>) -> Vec<Step> {
    let mut replacements = replacements.peekable();
    let replace = |&step: &Step| {
        replacements.next_if(|&[old, _]| step.ty() == Some(old)).map_or(step, |[_, new]| Step::of_type(new))
    };
    pattern.steps.iter().map(replace).collect()
}
