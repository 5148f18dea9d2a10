//! The memory, and how frames are stored in it.
//!
//! With `*` for convolution, a class of verbs is stored as
//!
//! ```text
//! PRED * (CASES * Σ case + TYPED * Σ case with a prototype [+ LOOSE])
//! PRED * Σ case * prototype
//! PRED * ENTRY [* PASSIVE] * (Σ function * case + OBLIG * Σ obligatory case [+ MARKED])    for each frame
//! ```
//!
//! Each line is superposed on a trace that has room for it, among lines of other classes. An address says which
//! trace that is, and nothing of what it holds.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::description::{Class, Pattern};
use crate::lexicon::{ClassId, Lexicon};
use crate::recall::Recalled;
use crate::traces::{Filling, TraceId, Traces};
use crate::{Description, Error, Space, Vector};

/// A noun is a sum of features, each of which brings the trace's noise along. So prototypes get this many times
/// the room of other associations.
const ROOM_FOR_PROTOTYPES: usize = 4;

/// The shape of a memory's vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layout {
    /// The number of elements: a power of two. Below 1,024, a single frame can be too much for a trace.
    pub dimension: usize,
    /// What all symbols are drawn from.
    pub seed: u64,
}

impl Default for Layout {
    fn default() -> Self {
        Self { dimension: 2048, seed: 0 }
    }
}

/// Case frames in superposed traces. Threads can share one.
pub struct Memory {
    pub(crate) index: Index,
    pub(crate) space: Space,
    pub(crate) traces: Traces,
    /// What labelled clauses have added; see [`Memory::learn`].
    pub(crate) learned: Traces,
    pub(crate) recalled: Recalled,
}

/// All of a memory that is not vectors.
#[derive(Serialize, Deserialize)]
pub(crate) struct Index {
    pub layout: Layout,
    pub lexicon: Lexicon,
    /// The candidates of clean-up.
    pub roles: Vec<String>,
    pub classes: Vec<Address>,
}

/// The traces that hold a class.
#[derive(Serialize, Deserialize)]
pub(crate) struct Address {
    pub name: String,
    pub cases: TraceId,
    pub prototypes: TraceId,
    /// The active frames, and the passive ones.
    pub frames: [Vec<TraceId>; 2],
}

/// The tagging vectors.
#[derive(Clone, Copy)]
pub(crate) enum Tag {
    Cases,
    Typed,
    Obligatory,
    Marked,
    Passive,
    Loose,
}

/// The symbols of the encoding. Stored memories depend on their names.
impl Space {
    pub(crate) fn tag(&self, tag: Tag) -> Arc<Vector> {
        self.symbol("tag", ["cases", "typed", "obligatory", "marked", "passive", "loose"][tag as usize])
    }

    pub(crate) fn predicate(&self, class: &str) -> Arc<Vector> {
        self.symbol("predicate", class)
    }

    pub(crate) fn case(&self, role: &str) -> Arc<Vector> {
        self.symbol("case", role)
    }

    pub(crate) fn function(&self, name: &str) -> Arc<Vector> {
        self.symbol("function", name)
    }

    /// A noun or a prototype: the sum of its features.
    pub(crate) fn concept<'a>(&self, features: impl Iterator<Item = (&'a str, f32)>) -> Vector {
        let mut sum = self.zero();
        features.for_each(|(kind, weight)| sum.add(&self.symbol("kind", kind), weight));
        sum
    }

    /// What a frame is bound to.
    pub(crate) fn frame_key(&self, class: &str, passive: bool, entry: usize) -> Vector {
        let key = self.predicate(class).bind(&self.symbol("entry", &entry.to_string()));
        if passive { key.bind(&self.tag(Tag::Passive)) } else { key }
    }
}

/// How much a memory holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Verbs.
    pub verbs: usize,
    /// Classes of verbs, and adjuncts.
    pub classes: usize,
    /// Frames, active and passive.
    pub frames: usize,
    /// Nouns, names and pronouns.
    pub nouns: usize,
    /// Traces, with those of learned clauses.
    pub traces: usize,
    /// The elements of a trace.
    pub dimension: usize,
}

impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { verbs, classes, frames, nouns, traces, dimension } = self;
        write!(f, "{verbs} verbs, {nouns} nouns, {classes} classes, ")?;
        write!(f, "{frames} frames in {traces} traces of {dimension} elements")
    }
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Memory({})", self.sizes())
    }
}

impl Memory {
    /// Stores the frames of all classes that have verbs.
    pub fn new(description: &Description, layout: Layout) -> Result<Self, Error> {
        let space = Space::new(layout.dimension, layout.seed)?;
        let used: BTreeSet<&str> =
            description.verbs.values().flatten().map(|(class, _)| class.as_str()).collect();
        let ids: BTreeMap<&str, ClassId> = used.iter().copied().zip((0..).map(ClassId)).collect();
        let mut writer = Writer {
            space: &space,
            traces: Traces::default(),
            frames: Filling::new(space.capacity()),
            prototypes: Filling::new(space.capacity() / ROOM_FOR_PROTOTYPES),
        };
        let classes = used.iter().map(|&name| writer.class(name, &description.classes[name])).collect();
        let roles: BTreeSet<_> =
            used.iter().flat_map(|&name| description.classes[name].cases.keys()).collect();
        let roles = roles.into_iter().cloned().collect();
        let index = Index { layout, lexicon: Lexicon::new(description, &ids), roles, classes };
        let traces = writer.traces;
        Ok(Self { index, space, traces, learned: Traces::default(), recalled: Recalled::default() })
    }

    /// How much it holds.
    pub fn sizes(&self) -> Sizes {
        let ((verbs, nouns), classes) = (self.index.lexicon.sizes(), &self.index.classes);
        Sizes {
            verbs,
            classes: classes.len(),
            frames: classes.iter().flat_map(|class| &class.frames).map(Vec::len).sum(),
            nouns,
            traces: self.traces.len() + self.learned.len(),
            dimension: self.index.layout.dimension,
        }
    }

    /// The features of a noun, a name or a pronoun, with their weights. None if nothing is known of it.
    pub fn features(&self, head: &str) -> Vec<(&str, f32)> {
        let lexicon = &self.index.lexicon;
        lexicon.concept(head).into_iter().flat_map(|concept| lexicon.features(concept)).collect()
    }

    pub(crate) fn address(&self, class: ClassId) -> &Address {
        &self.index.classes[class.0 as usize]
    }
}

struct Writer<'a> {
    space: &'a Space,
    traces: Traces,
    frames: Filling,
    prototypes: Filling,
}

impl Writer<'_> {
    fn class(&mut self, name: &str, class: &Class) -> Address {
        let (space, predicate) = (self.space, self.space.predicate(name));
        let (mut cases, mut prototypes, mut count) = (space.zero(), space.zero(), class.cases.len());
        if class.is_loose {
            cases.add(&space.tag(Tag::Loose), 1.0);
            count += 1;
        }
        for (role, prototype) in &class.cases {
            let case = space.case(role);
            cases.add(&case.bind(&space.tag(Tag::Cases)), 1.0);
            if !prototype.is_empty() {
                cases.add(&case.bind(&space.tag(Tag::Typed)), 1.0);
                let features = prototype.iter().map(|(kind, &weight)| (kind.as_str(), weight));
                prototypes.add(&case.bind(&space.concept(features)), 1.0);
                count += 1;
            }
        }
        let features = class.cases.values().map(BTreeMap::len).sum();
        let passives: Vec<Pattern> = class.patterns.iter().filter_map(Pattern::passive).collect();
        Address {
            name: name.to_owned(),
            cases: self.frames.store(&mut self.traces, predicate.bind(&cases), count),
            prototypes: self.prototypes.store(&mut self.traces, predicate.bind(&prototypes), features),
            frames: [(false, &class.patterns), (true, &passives)].map(|(passive, patterns)| {
                let keys = (0..).map(|entry| space.frame_key(name, passive, entry));
                patterns.iter().zip(keys).map(|(pattern, key)| self.frame(&key, pattern)).collect()
            }),
        }
    }

    fn frame(&mut self, key: &Vector, pattern: &Pattern) -> TraceId {
        let (space, mut sum) = (self.space, self.space.zero());
        let slots = || pattern.slots.iter();
        let functions: BTreeSet<_> =
            slots().flat_map(|slot| slot.functions.iter().map(move |name| (name, &slot.case))).collect();
        for (name, case) in &functions {
            sum.add(&space.function(name).bind(&space.case(case)), 1.0);
        }
        let obligatory: BTreeSet<_> =
            slots().filter(|slot| slot.is_obligatory).map(|slot| &slot.case).collect();
        for case in &obligatory {
            sum.add(&space.tag(Tag::Obligatory).bind(&space.case(case)), 1.0);
        }
        if pattern.is_marked {
            sum.add(&space.tag(Tag::Marked), 1.0);
        }
        let count = functions.len() + obligatory.len() + usize::from(pattern.is_marked);
        self.frames.store(&mut self.traces, key.bind(&sum), count)
    }
}
