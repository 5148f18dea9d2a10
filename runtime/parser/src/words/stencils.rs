//! Stencils: what holds of all the signs that differ only in their *loose* strings.
//!
//! A string is loose if no type, lexical rule or filter names it, as most stems and predicates are. Unification can
//! then tell only whether two such strings are the same. So entries that differ in nothing else go through the same
//! rules with the same results, which are worked out for the first and copied for the others. In a stencil, a loose
//! string is replaced by its number among those of the sign.

use std::sync::Arc;

use infimum_grammar::words::EntryId;
use infimum_grammar::words::signs::{self, Respelling};
use infimum_grammar::{Grammar, RuleId, Status};
use infimum_machine::code::Probe;
use infimum_machine::{OwnedStructure, Pool, Step, Structure, StructureId, TypeId, id};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::filter::{self, PendingTest};
use super::{Dependencies, Finished};
use crate::parser::Work;
use crate::profile::{Outcome, Stage};

/// About what an entry of a hash table takes, beside what its key and value own.
const ENTRY_BYTES: usize = 128;

id! {
    /// A stencil.
    StencilId
}

id! {
    /// The sign of the present entry, or one that is derived from it.
    SignId
}

/// The loose strings of a sign, in the order in which they were met.
#[derive(Clone, Default)]
struct Loose(SmallVec<[TypeId; 8]>);

impl Loose {
    /// What a stencil has for this type or string.
    #[inline]
    fn number(&mut self, grammar: &Grammar, ty: TypeId) -> TypeId {
        if !grammar.hierarchy.is_string(ty) || grammar.words.named_strings.binary_search(&ty).is_ok() {
            return ty;
        }
        let number = self.0.iter().position(|&known| known == ty).unwrap_or_else(|| {
            self.0.push(ty);
            self.0.len() - 1
        });
        TypeId::new(grammar.hierarchy.first_free_string() + number)
    }

    /// The reverse of `number`.
    #[inline]
    fn filler(&self, grammar: &Grammar) -> impl Fn(TypeId) -> TypeId {
        let (first, strings) = (grammar.hierarchy.first_free_string(), self.0.as_slice());
        move |ty| ty.index().checked_sub(first).map_or(ty, |number| strings[number])
    }
}

fn first_string(grammar: &Grammar) -> TypeId {
    TypeId::new(grammar.hierarchy.first_string())
}

pub(super) fn first_free(grammar: &Grammar) -> TypeId {
    TypeId::new(grammar.hierarchy.first_free_string())
}

/// All that the sign of an entry is made from.
#[derive(PartialEq, Eq, Hash)]
struct Origin {
    steps: SmallVec<[Step; 24]>,
    tokens: SmallVec<[OwnedStructure; 1]>,
    stem: Option<TypeId>,
    respelling: Respelling,
}

/// What a lexical rule makes of a stencil.
#[derive(Clone, Copy)]
enum Effect {
    Fails,
    Gives(StencilId),
    /// It depends on the form that its affix makes of this stem.
    Spells(TypeId),
}

struct Stencil {
    ty: TypeId,
    /// The markers of the lexical rules that may apply.
    rules: SmallVec<[u64; 2]>,
    dependencies: Dependencies,
    /// Present once a sign with this stencil has been a whole word. The probe is of no use if the category has a
    /// loose string, and the filters hold only as far as the tests pass.
    finished: Option<(Arc<Finished>, Vec<PendingTest>)>,
}

struct Sign {
    stencil: StencilId,
    loose: Loose,
    derived: Option<(RuleId, SignId)>,
    /// Built only when the stencils do not have an answer.
    whole: Option<StructureId>,
}

/// An entry over its tokens.
#[derive(Default)]
pub(super) struct Start {
    pub entry: EntryId,
    /// The stem that a generic entry takes on.
    pub stem: Option<TypeId>,
    /// The description of a guess, in place of the entry's.
    pub steps: Option<Arc<[Step]>>,
    pub tokens: SmallVec<[OwnedStructure; 1]>,
    pub respelling: Respelling,
}

impl Start {
    fn description<'a>(&'a self, grammar: &'a Grammar) -> &'a [Step] {
        self.steps.as_deref().unwrap_or_else(|| grammar.words.lexicon.steps(self.entry))
    }
}

/// The stencils met so far, and the signs of the entry that is being worked on.
#[derive(Default)]
pub(super) struct Stencils {
    stencils: Vec<Stencil>,
    origins: FxHashMap<Origin, Option<StencilId>>,
    /// By daughter, rule and, after [`Effect::Spells`], form.
    effects: FxHashMap<(StencilId, RuleId, Option<TypeId>), Effect>,
    /// Where a lexical edge with each top type may stand, as far as that type decides it.
    places: FxHashMap<TypeId, Vec<u64>>,
    owned_bytes: usize,
    start: Start,
    signs: Vec<Sign>,
    wholes: Pool,
    probe: Probe,
}

impl Stencils {
    /// The memory that stays from one entry to the next.
    pub fn bytes(&self) -> usize {
        let tables = ENTRY_BYTES * (2 * self.origins.len() + self.effects.len() / 2);
        size_of_val(self.stencils.as_slice()) + tables + self.owned_bytes
    }

    /// The memory of the present entry's signs.
    pub fn sign_bytes(&self) -> usize {
        self.wholes.bytes() + size_of_val(self.signs.as_slice())
    }

    fn stencil(&self, sign: SignId) -> &Stencil {
        &self.stencils[self.signs[sign.index()].stencil.index()]
    }

    /// The top type of a sign.
    pub fn ty(&self, sign: SignId) -> TypeId {
        self.stencil(sign).ty
    }

    /// The markers of the lexical rules that may apply to a sign.
    pub fn rules(&self, sign: SignId) -> &[u64] {
        &self.stencil(sign).rules
    }

    pub fn dependencies(&self, grammar: &Grammar, sign: SignId) -> Dependencies {
        let fill = self.signs[sign.index()].loose.filler(grammar);
        self.stencil(sign).dependencies.iter().map(|ty| ty.map(&fill)).collect()
    }

    /// Turns to another entry, and returns its sign if it takes the tokens.
    pub fn start(&mut self, work: &mut Work<'_>, start: Start) -> Result<Option<SignId>, Status> {
        let (grammar, mut loose) = (work.grammar, Loose::default());
        let mut number = |ty| loose.number(grammar, ty);
        let steps = start.description(grammar).iter();
        let origin = Origin {
            steps: steps.map(|&step| step.ty().map_or(step, |ty| Step::of_type(number(ty)))).collect(),
            tokens: start
                .tokens
                .iter()
                .map(|token| token.get().renamed(first_string(grammar), &mut number))
                .collect(),
            stem: start.stem.map(number),
            respelling: start.respelling,
        };
        self.start = start;
        self.signs.clear();
        self.wholes.clear();
        if let Some(&known) = self.origins.get(&origin) {
            return Ok(known.map(|stencil| self.add(Sign { stencil, loose, derived: None, whole: None })));
        }
        let sign = self.build_entry(work)?.map(|whole| self.add_new(work, loose, None, whole));
        self.owned_bytes += origin.tokens.iter().map(|token| token.get().bytes()).sum::<usize>();
        self.origins.insert(origin, sign.map(|sign| self.signs[sign.index()].stencil));
        Ok(sign)
    }

    /// The result of a lexical rule, if it applies.
    pub fn derive(
        &mut self,
        work: &mut Work<'_>,
        rule: RuleId,
        daughter: SignId,
    ) -> Result<Option<SignId>, Status> {
        let (grammar, clock, derived) = (work.grammar, work.clock(), Some((rule, daughter)));
        let (below, mut loose) =
            (self.signs[daughter.index()].stencil, self.signs[daughter.index()].loose.clone());
        match self.known_effect(work, rule, below, &mut loose) {
            Some(Effect::Gives(stencil)) => {
                work.note_rule(Stage::Words, rule, clock, Outcome::Edge);
                return Ok(Some(self.add(Sign { stencil, loose, derived, whole: None })));
            }
            Some(Effect::Fails) => {
                work.note_rule(Stage::Words, rule, clock, Outcome::Failed);
                if let Some(sample) = work.sample_failure(Stage::Words) {
                    // The stencil does not say where the rule has failed.
                    let whole = self.whole(work, daughter)?;
                    self.build_mother(work, rule, whole, &mut None)?;
                    work.place_failure(sample, &[signs::DAUGHTER]);
                }
                return Ok(None);
            }
            _ => {}
        }
        let (whole, mut spelled) = (self.whole(work, daughter)?, None);
        let whole = self.build_mother(work, rule, whole, &mut spelled)?;
        let outcome = if whole.is_some() { Outcome::Edge } else { Outcome::Failed };
        work.note_rule(Stage::Words, rule, clock, outcome);
        if whole.is_none()
            && let Some(sample) = work.sample_failure(Stage::Words)
        {
            work.place_failure(sample, &[signs::DAUGHTER]);
        }
        let mut form = None;
        if let Some((stem, spelled)) = spelled {
            self.effects.insert((below, rule, None), Effect::Spells(loose.number(grammar, stem)));
            let Some(spelled) = spelled else { return Ok(None) };
            form = Some(loose.number(grammar, spelled));
        }
        let sign = whole.map(|whole| self.add_new(work, loose, derived, whole));
        let effect = sign.map_or(Effect::Fails, |sign| Effect::Gives(self.signs[sign.index()].stencil));
        self.effects.insert((below, rule, form), effect);
        Ok(sign)
    }

    /// Whether a rule is known to fail or to give a stencil. A new form joins the loose strings.
    fn known_effect(
        &self,
        work: &mut Work<'_>,
        rule: RuleId,
        daughter: StencilId,
        loose: &mut Loose,
    ) -> Option<Effect> {
        let (grammar, effect) = (work.grammar, *self.effects.get(&(daughter, rule, None))?);
        let Effect::Spells(stem) = effect else { return Some(effect) };
        let (affix, stem) = (grammar.words.morphology.affix(rule)?, loose.filler(grammar)(stem));
        let Some(form) = signs::inflect(grammar, &mut work.strings, affix, stem) else {
            return Some(Effect::Fails);
        };
        self.effects.get(&(daughter, rule, Some(loose.number(grammar, form)))).copied()
    }

    /// What the later stages need to know of a sign that is a whole word.
    pub fn finish(&mut self, work: &mut Work<'_>, sign: SignId) -> Result<Arc<Finished>, Status> {
        let (grammar, id) = (work.grammar, self.signs[sign.index()].stencil);
        if self.stencils[id.index()].finished.is_none() {
            self.stencils[id.index()].finished = Some(self.finish_stencil(work, sign)?);
        }
        let Stencil { ty, finished, .. } = &self.stencils[id.index()];
        let (known, tests) = finished.as_ref().expect("it has just been made");
        if !known.probe.markers.is_empty() && tests.is_empty() {
            return Ok(known.clone());
        }
        let fill = self.signs[sign.index()].loose.filler(grammar);
        let (category, mut filters) =
            (known.category.get().renamed(first_free(grammar), &fill), known.filters.clone());
        tests.iter().try_for_each(|test| test.apply(work, fill(test.subject), &mut filters))?;
        let probe = read(work, &mut self.places, *ty, category.get());
        Ok(Arc::new(Finished { category, probe, filters }))
    }

    fn finish_stencil(
        &mut self,
        work: &mut Work<'_>,
        sign: SignId,
    ) -> Result<(Arc<Finished>, Vec<PendingTest>), Status> {
        let (grammar, whole) = (work.grammar, self.whole(work, sign)?);
        let (whole, loose) = (self.wholes.get(whole), &mut self.signs[sign.index()].loose);
        let (filters, mut tests) = filter::fitted_patterns(work, whole);
        tests.iter_mut().for_each(|test| test.subject = loose.number(grammar, test.subject));
        let category = grammar.syntax.category(work.heap.start(grammar.signature()), whole);
        let category = category.map_err(|_| infimum_grammar::limits::overflow("a word"))?;
        let category = category.renamed(first_string(grammar), |ty| loose.number(grammar, ty));
        let probe = match category.get().last_type().index() < grammar.hierarchy.first_free_string() {
            true => read(work, &mut self.places, whole.root().ty(), category.get()),
            false => Probe::default(),
        };
        let finished = Finished { category, probe, filters };
        self.owned_bytes += finished.bytes();
        Ok((Arc::new(finished), tests))
    }

    fn add(&mut self, sign: Sign) -> SignId {
        self.signs.push(sign);
        SignId::new(self.signs.len() - 1)
    }

    /// Adds a sign that has been built, with a new stencil.
    fn add_new(
        &mut self,
        work: &mut Work<'_>,
        mut loose: Loose,
        derived: Option<(RuleId, SignId)>,
        whole: StructureId,
    ) -> SignId {
        let (grammar, words, sign) = (work.grammar, &work.grammar.words, self.wholes.get(whole));
        work.engine.read(words.read, grammar.signature(), sign, &words.rules, &mut self.probe);
        let values =
            words.dependencies.iter().flatten().map(|path| sign.root().at(grammar.signature(), path));
        self.stencils.push(Stencil {
            ty: sign.root().ty(),
            rules: SmallVec::from_slice(&self.probe.markers),
            dependencies: values.map(|value| Some(loose.number(grammar, value?.ty()))).collect(),
            finished: None,
        });
        let stencil = StencilId::new(self.stencils.len() - 1);
        self.add(Sign { stencil, loose, derived, whole: Some(whole) })
    }

    /// The whole structure of a sign. It is built if need be, after those that it is derived from.
    fn whole(&mut self, work: &mut Work<'_>, sign: SignId) -> Result<StructureId, Status> {
        let below = |sign: &SignId| {
            let Sign { derived, whole, .. } = self.signs[sign.index()];
            derived.filter(|_| whole.is_none()).map(|(_, daughter)| daughter)
        };
        let chain: SmallVec<[SignId; 8]> = std::iter::successors(Some(sign), below).collect();
        chain.iter().rev().try_fold(StructureId::default(), |below, sign| {
            let built = match self.signs[sign.index()] {
                Sign { whole: Some(whole), .. } => Some(whole),
                Sign { derived: Some((rule, _)), .. } => self.build_mother(work, rule, below, &mut None)?,
                _ => self.build_entry(work)?,
            };
            Ok(*self.signs[sign.index()].whole.insert(built.expect("a sign with its stencil has been built")))
        })
    }

    fn build_entry(&mut self, work: &mut Work<'_>) -> Result<Option<StructureId>, Status> {
        let (grammar, Start { entry, stem, tokens, .. }) = (work.grammar, &self.start);
        let steps = self.start.description(grammar);
        match signs::entry(grammar, &mut work.heap, steps, tokens.iter().map(OwnedStructure::get), *stem) {
            Ok(sign) => Ok(Some(self.wholes.add(sign))),
            Err(_) => work.check_overflow(grammar.words.lexicon.name(*entry)).map(|()| None),
        }
    }

    fn build_mother(
        &mut self,
        work: &mut Work<'_>,
        rule: RuleId,
        daughter: StructureId,
        spelled: &mut signs::Spelled,
    ) -> Result<Option<StructureId>, Status> {
        let (grammar, daughter, respelling) =
            (work.grammar, self.wholes.get(daughter), self.start.respelling);
        match signs::derive(grammar, &mut work.heap, &mut work.strings, rule, daughter, respelling, spelled) {
            Ok(sign) => Ok(Some(self.wholes.add(sign))),
            Err(_) => work.check_overflow(&grammar.rule(rule).name).map(|()| None),
        }
    }
}

/// The probe of a lexical edge with this top type and category.
fn read(
    work: &Work<'_>,
    places: &mut FxHashMap<TypeId, Vec<u64>>,
    ty: TypeId,
    category: Structure<'_>,
) -> Probe {
    let (grammar, syntax, mut probe) = (work.grammar, &work.grammar.syntax, Probe::default());
    let places = places.entry(ty).or_insert_with(|| syntax.places_for_type(&grammar.hierarchy, ty));
    work.engine.read(syntax.read, grammar.chart_signature(), category, places, &mut probe);
    probe
}
