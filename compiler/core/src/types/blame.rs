//! Explains a failed unification in a definition: the path, the two values, and where each came from.
//!
//! Structures keep no record of where their values were written. The definition is run again instead, up
//! to the step that first gives the value; if that step names a type, the search goes on in that type.

use infimum_grammar::FeaturePath;
use infimum_machine::{Address, Failure, FeatureId, Signature, Step, TypeId, Unifier};
use infimum_syntax::{Definition, Diagnostic, Label, Span};

use super::Types;
use super::expand::{Mode, run};

/// How many definitions and tags a value is followed through.
const MAX_HOPS: usize = 100;
/// Longer paths are shown with their middle left out.
const MAX_SHOWN_FEATURES: usize = 24;

/// A term that gives a value.
struct Origin {
    span: Span,
    why: String,
}

/// A description, and the definition that it is of unless it is a GLB's.
#[derive(Clone)]
struct Subject<'d> {
    definition: Option<&'d Definition>,
    mode: Mode,
    steps: Vec<Step>,
}

/// The path that a step is about.
pub(super) fn path_of(steps: &[Step], at: usize) -> FeaturePath {
    let mut path = Vec::new();
    for &step in &steps[..at] {
        match step.feature() {
            Some(feature) => path.push(feature),
            None if step == Step::POP => _ = path.pop(),
            None => {}
        }
    }
    path
}

/// The path to `goal` from the value that the step at `at` is about, or from where its tag first stands.
fn path_below(
    unifier: &mut Unifier<'_>,
    root: Address,
    steps: &[Step],
    at: usize,
    goal: Address,
) -> Option<FeaturePath> {
    let first = if steps[at].is_tag() { steps.iter().position(|&step| step == steps[at])? } else { at };
    [at, first].into_iter().find_map(|step| {
        let from = unifier.at(root, &path_of(steps, step)).ok()??;
        unifier.path_to(from, goal)
    })
}

impl<'a> Types<'a> {
    pub(super) fn blame(
        &mut self,
        definition: &Definition,
        mode: Mode,
        steps: &[Step],
        at: usize,
    ) -> Diagnostic {
        let mut unifier =
            self.heap.start(Signature { hierarchy: &self.hierarchy, constraints: &self.constraints });
        let (root, _) = run(&mut unifier, mode, steps);
        let (name, term) =
            (&definition.spelling, definition.terms.get(at).map_or(definition.span, |&(_, span)| span));
        let (place, types) = match unifier.failure() {
            Failure::Clash { at, types } => (at, types),
            Failure::Cycle(_) => return self.blame_cycle(definition, mode, steps),
            Failure::Unexpanded(ty) => {
                let message =
                    format!("the type `{}` occurs inside its own constraint", self.hierarchy.text(ty));
                return Diagnostic::error(message)
                    .at(term, format!("`{name}` needs it here, and it needs `{name}`"));
            }
            Failure::Overflow => {
                let message = format!(
                    "the structure of `{name}` is too large, or a type's constraint unfolds in it without end"
                );
                return Diagnostic::error(message).at(term, "the heap ran out here");
            }
        };
        let below = path_below(&mut unifier, root, steps, at, place);
        let here = below.as_ref().map(|below| [path_of(steps, at).as_slice(), below].concat());
        let path = here.or_else(|| unifier.path_to(root, place)).unwrap_or_else(|| path_of(steps, at));
        let [left, right] = types.map(|ty| self.hierarchy.spelling(ty));
        let misfit = match steps[at].feature().filter(|_| below.as_ref().is_some_and(Vec::is_empty)) {
            Some(feature) => {
                format!(
                    "`{left}` cannot have {}, which belongs to `{right}`",
                    self.hierarchy.feature_name(feature)
                )
            }
            None => format!("`{left}` and `{right}` have no common subtype"),
        };
        let mut diagnostic =
            Diagnostic::error(format!("`{name}` does not unify: at {}, {misfit}", self.place_text(&path)));
        let subject = Subject { definition: Some(definition), mode, steps: steps.to_vec() };
        let origins = types.map(|ty| {
            let earlier = self.origin(&subject, at, &path, ty, MAX_HOPS);
            earlier
                .or_else(|| self.origin_in_step(&subject, at, below.as_deref()?, ty, MAX_HOPS))
                .or_else(|| self.origin_in_meeting(&subject, at, &path, ty))
                .map(|origin| (ty, origin))
        });
        if !origins.iter().flatten().any(|(_, origin)| origin.span == term) {
            diagnostic = diagnostic.at(term, "the values meet here");
        }
        let mut origins: Vec<_> = origins.into_iter().flatten().collect();
        origins.sort_by_key(|(_, origin)| origin.span != term);
        for (ty, Origin { span, why }) in origins {
            diagnostic = diagnostic.at(span, format!("`{}` is {why}", self.hierarchy.spelling(ty)));
        }
        diagnostic
    }

    /// The term that gives a path its value in an instance, and how it does.
    pub fn trace(&mut self, definition: &Definition, path: &[FeatureId]) -> Option<Label> {
        let (mode, steps) = (Mode::Instance, self.steps(definition, None));
        let mut unifier = self.start();
        let (root, _) = run(&mut unifier, mode, &steps);
        let value = unifier.at(root, path).ok()??;
        let (ty, subject) = (unifier.type_at(value), Subject { definition: Some(definition), mode, steps });
        let Origin { span, why } = self.origin(&subject, subject.steps.len(), path, ty, MAX_HOPS)?;
        Some(Label { span, text: format!("`{}` is {why}", self.hierarchy.spelling(ty)) })
    }

    /// Names the term that closes a cycle, and the way round it.
    fn blame_cycle(&mut self, definition: &Definition, mode: Mode, steps: &[Step]) -> Diagnostic {
        let signature = Signature { hierarchy: &self.hierarchy, constraints: &self.constraints };
        let counts: Vec<usize> = (1..steps.len()).collect();
        let at = counts
            .partition_point(|&count| run(&mut self.heap.start(signature), mode, &steps[..count]).1.is_ok());
        let mut unifier = self.heap.start(signature);
        let (root, _) = run(&mut unifier, mode, &steps[..=at]);
        let place = if let Failure::Cycle(place) = unifier.failure() { place } else { root };
        let path = unifier.path_to(root, place).unwrap_or_default();
        let ways_back = self.hierarchy.features_of(unifier.type_at(place)).filter_map(|feature| {
            let below = unifier.get(place, feature).ok()??;
            Some([path.as_slice(), &[feature], &unifier.path_to(below, place)?].concat())
        });
        let again = ways_back.min_by_key(Vec::len).unwrap_or_default();
        let [path, again] = [path, again].map(|path| self.place_text(&path));
        let message = format!("`{}` is cyclic: the value at {path} is also at {again}", definition.spelling);
        Diagnostic::error(message).at(definition.terms[at].1, "this closes the cycle")
    }

    /// Where the path gets the type from the constraint of a GLB that the step at `at` brings about above it.
    fn origin_in_meeting(
        &mut self,
        subject: &Subject<'_>,
        at: usize,
        path: &[FeatureId],
        ty: TypeId,
    ) -> Option<Origin> {
        let signature = Signature { hierarchy: &self.hierarchy, constraints: &self.constraints };
        let mut unifier = self.heap.start(signature);
        let (mut place, _) = run(&mut unifier, subject.mode, &subject.steps[..=at]);
        let mut above = Vec::new();
        for (depth, &feature) in path.iter().enumerate() {
            above.push((depth, unifier.type_at(place)));
            place = unifier.get(place, feature).ok()??;
        }
        above
            .into_iter()
            .rev()
            .take(MAX_HOPS)
            .find_map(|(depth, met)| self.origin_in_type(met, &path[depth..], ty, MAX_HOPS))
    }

    fn place_text(&self, path: &[FeatureId]) -> String {
        let half = MAX_SHOWN_FEATURES / 2;
        match path.len() {
            0 => "the top".into(),
            1..=MAX_SHOWN_FEATURES => self.path_text(path),
            length => {
                format!("{}...{}", self.path_text(&path[..half]), self.path_text(&path[length - half..]))
            }
        }
    }

    /// Whether the first steps give the path this type, and if so the path from the last step to there.
    fn replay(
        &mut self,
        subject: &Subject<'_>,
        count: usize,
        path: &[FeatureId],
        ty: TypeId,
    ) -> Option<Option<FeaturePath>> {
        let mut unifier =
            self.heap.start(Signature { hierarchy: &self.hierarchy, constraints: &self.constraints });
        let (root, _) = run(&mut unifier, subject.mode, &subject.steps[..count]);
        let value = unifier.at(root, path).ok()??;
        let given = self.hierarchy.subsumes(ty, unifier.type_at(value));
        given.then(|| path_below(&mut unifier, root, &subject.steps, count.checked_sub(1)?, value))
    }

    /// Where, among the first `count` steps or the types that they name, the path gets this type.
    fn origin(
        &mut self,
        subject: &Subject<'_>,
        count: usize,
        path: &[FeatureId],
        ty: TypeId,
        hops: usize,
    ) -> Option<Origin> {
        self.replay(subject, count, path, ty)?;
        let counts: Vec<usize> = (1..=count).collect();
        let at = counts
            .partition_point(|&count| self.replay(subject, count, path, ty).is_none())
            .min(count.checked_sub(1)?);
        let below = self.replay(subject, at + 1, path, ty)?;
        below.and_then(|below| self.origin_in_step(subject, at, &below, ty, hops)).or_else(|| {
            let definition = subject.definition?;
            Some(Origin {
                span: definition.terms[at].1,
                why: format!("implied here, in `{}`", definition.spelling),
            })
        })
    }

    /// Where the step at `at` has the type from that it gives the path `below` its own.
    fn origin_in_step(
        &mut self,
        subject: &Subject<'_>,
        at: usize,
        below: &[FeatureId],
        ty: TypeId,
        hops: usize,
    ) -> Option<Origin> {
        let (step, hops) = (subject.steps[at], hops.checked_sub(1)?);
        if step.is_tag() {
            let first = subject.steps.iter().position(|&other| other == step)?;
            let mut paths = [first, at]
                .into_iter()
                .map(|place| [path_of(&subject.steps, place).as_slice(), below].concat());
            return paths.find_map(|path| self.origin(subject, at, &path, ty, hops));
        }
        let named =
            step.ty().or_else(|| Some(self.hierarchy.features[step.feature()?.index()].introducer))?;
        if below.is_empty() {
            let definition = subject.definition.filter(|_| self.hierarchy.glb(ty, named).is_some())?;
            let why = if step.ty().is_some() { "given here" } else { "implied by this feature" };
            return Some(Origin {
                span: definition.terms[at].1,
                why: format!("{why}, in `{}`", definition.spelling),
            });
        }
        self.origin_in_type(named, below, ty, hops)
    }

    /// Where the constraint of `named` gives a path this type.
    fn origin_in_type(
        &mut self,
        named: TypeId,
        below: &[FeatureId],
        ty: TypeId,
        hops: usize,
    ) -> Option<Origin> {
        self.constraints.get(named)?;
        let inner: Subject<'a> = Subject {
            definition: self.definitions[named.index()],
            mode: Mode::Type(named),
            steps: self.type_steps(named, None),
        };
        self.origin(&inner, inner.steps.len(), below, ty, hops)
    }
}
