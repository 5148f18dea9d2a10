//! Retrieval: each question to the memory is a correlation of one trace with a cue, and a clean-up.
//!
//! The answers depend on nothing but the traces, and recent ones are kept.

use std::sync::Arc;

use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64;

use crate::assign::Choice;
use crate::lexicon::{ClassId, ConceptId};
use crate::memo::Memo;
use crate::memory::Tag;
use crate::{Function, Memory, Space, Vector};

const MAX_KEPT: usize = 1 << 16;

/// The similarity of a noun to a prototype is noise within this distance of 0 or 1.
const SIMILARITY_MARGIN: f32 = 0.2;

/// A place among a memory's roles.
pub type RoleId = usize;

/// Cases with strengths.
pub type Cases = SmallVec<[(RoleId, f32); 3]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FrameId {
    pub class: ClassId,
    pub passive: bool,
    pub entry: usize,
}

/// What a frame asks for.
#[derive(Clone)]
pub struct Demands {
    pub obligatory: Cases,
    pub is_marked: bool,
}

/// What holds for all frames of a class.
pub struct Outline {
    cases: Cases,
    /// Those with a prototype.
    typed: Cases,
    pub is_loose: bool,
}

pub struct Recalled {
    outlines: Memo<ClassId, Arc<Outline>>,
    similarities: Memo<(ClassId, ConceptId), Cases>,
    demands: Memo<FrameId, Demands>,
    expressed: Memo<(FrameId, u64), Cases>,
    pub adjuncts: Memo<(&'static str, Function, Option<ConceptId>), Option<Choice>>,
}

impl Default for Recalled {
    fn default() -> Self {
        Self {
            outlines: Memo::new(MAX_KEPT),
            similarities: Memo::new(MAX_KEPT),
            demands: Memo::new(MAX_KEPT),
            expressed: Memo::new(MAX_KEPT),
            adjuncts: Memo::new(MAX_KEPT),
        }
    }
}

impl Memory {
    /// The cases that a function expresses in a frame.
    pub(crate) fn expressed(&self, frame: FrameId, function: &str) -> Cases {
        self.recalled.expressed.get((frame, xxh3_64(function.as_bytes())), || {
            self.clean_cases(frame.class, &self.frame(frame).correlate(&self.space.function(function)))
        })
    }

    pub(crate) fn demands(&self, frame: FrameId) -> Demands {
        self.recalled.demands.get(frame, || {
            let noisy = self.frame(frame);
            Demands {
                obligatory: self.clean_cases(frame.class, &noisy.correlate(&self.space.tag(Tag::Obligatory))),
                is_marked: noisy.similarity(&self.space.tag(Tag::Marked)) > Space::THRESHOLD,
            }
        })
    }

    /// Whether a case has a prototype.
    pub(crate) fn is_typed(&self, class: ClassId, role: RoleId) -> bool {
        self.outline(class).typed.iter().any(|&(typed, _)| typed == role)
    }

    /// How like the prototype of a case a noun is, from 0 to 1. The noun is the cue, and each case comes back
    /// as strongly as its prototype shares features with it.
    pub(crate) fn similarity(&self, class: ClassId, role: RoleId, noun: ConceptId) -> f32 {
        let similarities = self.recalled.similarities.get((class, noun), || {
            let (space, address) = (&self.space, self.address(class));
            let cue = space.predicate(&address.name).bind(&space.concept(self.index.lexicon.features(noun)));
            let noisy = self.traces.get(space, address.prototypes).correlate(&cue);
            let clean =
                |raw: f32| ((raw - SIMILARITY_MARGIN) / (1.0 - 2.0 * SIMILARITY_MARGIN)).clamp(0.0, 1.0);
            let outline = self.outline(class);
            outline.typed.iter().map(|&(role, _)| (role, clean(noisy.similarity(&self.case(role))))).collect()
        });
        similarities.iter().find(|&&(typed, _)| typed == role).map_or(0.0, |&(_, similarity)| similarity)
    }

    pub(crate) fn case(&self, role: RoleId) -> Arc<Vector> {
        self.space.case(&self.index.roles[role])
    }

    pub(crate) fn outline(&self, class: ClassId) -> Arc<Outline> {
        self.recalled.outlines.get(class, || {
            let (space, address) = (&self.space, self.address(class));
            let noisy = self.traces.get(space, address.cases).correlate(&space.predicate(&address.name));
            let tagged = |tag, roles: Vec<RoleId>| -> Cases {
                let candidates = roles.into_iter().map(|role| (role, self.case(role)));
                Space::clean_up(&noisy.correlate(&space.tag(tag)), candidates).collect()
            };
            let cases = tagged(Tag::Cases, (0..self.index.roles.len()).collect());
            let typed = tagged(Tag::Typed, cases.iter().map(|&(role, _)| role).collect());
            Arc::new(Outline {
                cases,
                typed,
                is_loose: noisy.similarity(&space.tag(Tag::Loose)) > Space::THRESHOLD,
            })
        })
    }

    fn frame(&self, FrameId { class, passive, entry }: FrameId) -> Vector {
        let address = self.address(class);
        let trace = self.traces.get(&self.space, address.frames[usize::from(passive)][entry]);
        trace.correlate(&self.space.frame_key(&address.name, passive, entry))
    }

    fn clean_cases(&self, class: ClassId, noisy: &Vector) -> Cases {
        let outline = self.outline(class);
        Space::clean_up(noisy, outline.cases.iter().map(|&(role, _)| (role, self.case(role)))).collect()
    }
}
