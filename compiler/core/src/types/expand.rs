//! Expansion: from a definition to its well-formed structure.
//!
//! Types are expanded on demand. When the unifier needs a constraint that is not there yet, the current
//! type waits on a stack until that one is done. A step that fails is reported and left out, so one mistake
//! neither hides the next nor comes back in every subtype.

use infimum_machine::{Address, Failed, Failure, Pool, Signature, Step, Structure, TypeId, Unifier};
use infimum_syntax::{Definition, Diagnostic, Diagnostics, Status, Term};

use super::blame::path_of;
use super::{Types, top_level};

/// A definition is given up after this many failures.
const MAX_FAULTS: usize = 20;

/// How a description is turned into a structure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// The constraint of this type.
    Type(TypeId),
    /// A well-formed instance.
    Instance,
    /// An instance whose features do not lower types, such as a root.
    Loose,
}

/// An expanded instance, still on the heap.
pub struct Expanded<'h> {
    pub unifier: Unifier<'h>,
    pub root: Address,
    pub steps: Vec<Step>,
}

impl<'h> Expanded<'h> {
    pub fn finish(self) -> Structure<'h> {
        self.unifier.copy(self.root)
    }
}

/// Makes a step say nothing, and for a push all up to its pop.
pub fn silence(steps: &mut [Step], at: usize) {
    let mut depth = 0_isize;
    for step in &mut steps[at..] {
        depth += isize::from(step.feature().is_some()) - isize::from(*step == Step::POP);
        *step = Step::of_type(TypeId::TOP);
        if depth <= 0 {
            break;
        }
    }
}

/// As [`silence`], and for a type also the features that follow it, which would imply it again.
fn silence_with_features(steps: &mut [Step], at: usize) {
    let is_inner_type = steps[at].ty().is_some() && !path_of(steps, at).is_empty();
    silence(steps, at);
    for next in (at + 1..steps.len()).filter(|_| is_inner_type) {
        match steps[next] {
            step if step.feature().is_some() => silence(steps, next),
            step if step.ty() == Some(TypeId::TOP) => {}
            _ => break,
        }
    }
}

/// Builds the structure of a description. The error is the step that failed; the number of steps for a cycle.
pub(super) fn run(unifier: &mut Unifier<'_>, mode: Mode, steps: &[Step]) -> (Address, Result<(), usize>) {
    let root = match mode {
        Mode::Type(ty) => unifier.bare_node(ty),
        _ => unifier.leaf(TypeId::TOP),
    };
    let root = root.expect("an empty heap has room for a node");
    let described = match mode {
        Mode::Type(_) => inherit(unifier, root, steps),
        Mode::Instance => unifier.describe(root, steps),
        Mode::Loose => unifier.describe_loosely(root, steps).map(|_| ()),
    };
    // Without a tag or a second parent nothing is joined, and entries, which are many, mostly have neither.
    let may_cycle = mode != Mode::Instance || steps.iter().any(|step| step.is_tag());
    (
        root,
        described.and_then(|()| {
            if may_cycle { unifier.check_cycles(root).map_err(|Failed| steps.len()) } else { Ok(()) }
        }),
    )
}

/// As `describe`, for the node of a type whose parents' constraints are not in it yet.
fn inherit(unifier: &mut Unifier<'_>, root: Address, steps: &[Step]) -> Result<(), usize> {
    let mut depth = 0_isize;
    for (at, step) in steps.iter().enumerate() {
        if let Some(constraint) =
            step.ty().filter(|_| depth == 0).and_then(|parent| unifier.signature.constraints.get(parent))
        {
            unifier.load(constraint).and_then(|parent| unifier.unify(root, parent)).map_err(|Failed| at)?;
        }
        depth += isize::from(step.feature().is_some()) - isize::from(*step == Step::POP);
    }
    unifier.describe(root, steps)
}

impl Types<'_> {
    pub(super) fn expand_all(&mut self, out: &mut Diagnostics) {
        let mut started = vec![false; self.hierarchy.type_count()];
        let mut finished = Pool::default();
        for first in self.hierarchy.types() {
            // Each entry is a type, its steps once they are known, and its failures so far.
            let mut stack = vec![(first, None, 0)];
            while let Some((ty, steps, faults)) =
                stack.last_mut().filter(|(ty, steps, _)| steps.is_some() || !started[ty.index()])
            {
                let ty = *ty;
                started[ty.index()] = true;
                let steps = steps.get_or_insert_with(|| self.type_steps(ty, Some(out)));
                let is_missing = |parent: &&TypeId| {
                    !self.hierarchy.row(**parent).is_empty() && self.constraints.get(**parent).is_none()
                };
                if let Some(&parent) =
                    self.parents[ty.index()].iter().filter(is_missing).find(|parent| !started[parent.index()])
                {
                    stack.push((parent, None, 0));
                    continue;
                }
                let mut unifier =
                    self.heap.start(Signature { hierarchy: &self.hierarchy, constraints: &self.constraints });
                let (root, outcome) = run(&mut unifier, Mode::Type(ty), steps);
                match (outcome, unifier.failure()) {
                    (Err(_), Failure::Unexpanded(needed)) if !started[needed.index()] => {
                        stack.push((needed, None, 0))
                    }
                    (Err(at), _) => {
                        *faults += 1;
                        self.repair(self.definitions[ty.index()], Mode::Type(ty), steps, at, *faults, out);
                    }
                    (Ok(()), _) => {
                        finished.clear();
                        let constraint = finished.add(unifier.copy(root));
                        self.constraints.define(finished.get(constraint));
                        stack.pop();
                    }
                }
            }
        }
        self.hierarchy.bodies = self.constraints.bodies(&self.hierarchy);
        self.report_endless_types(out);
    }

    /// The steps of a type: its definition's, or for a GLB its parents.
    pub(super) fn type_steps(&mut self, ty: TypeId, out: Option<&mut Diagnostics>) -> Vec<Step> {
        let Some(definition) = self.definitions[ty.index()] else {
            return self.parents[ty.index()].iter().map(|&parent| Step::of_type(parent)).collect();
        };
        let mut steps = self.steps(definition, out);
        // A parent that closed a cycle of inheritance is no longer one.
        let mut depth = 0_isize;
        for step in &mut steps {
            if depth == 0 && step.ty().is_some_and(|parent| parent >= ty && !self.hierarchy.is_string(parent))
            {
                *step = Step::of_type(TypeId::TOP);
            }
            depth += isize::from(step.feature().is_some()) - isize::from(*step == Step::POP);
        }
        steps
    }

    /// Expands an instance, as far as it is right. `None` if it has a syntax error.
    pub fn expand(
        &mut self,
        definition: &Definition,
        mode: Mode,
        out: &mut Diagnostics,
    ) -> Option<Expanded<'_>> {
        if definition.broken {
            return None;
        }
        let mut steps = self.steps(definition, Some(out));
        for faults in 1.. {
            let mut unifier =
                self.heap.start(Signature { hierarchy: &self.hierarchy, constraints: &self.constraints });
            match run(&mut unifier, mode, &steps) {
                (root, Ok(())) => {
                    let ty = unifier.type_at(root);
                    if let Some(diagnostic) = self.lowered_top(definition, ty).filter(|_| faults == 1) {
                        out.push(diagnostic);
                    }
                    let signature = Signature { hierarchy: &self.hierarchy, constraints: &self.constraints };
                    return Some(Expanded { unifier: self.heap.resume(signature), root, steps });
                }
                (_, Err(at)) => self.repair(Some(definition), mode, &mut steps, at, faults, out),
            }
        }
        None
    }

    /// A warning if an entry or a rule has become a `ty` only by a feature that its own type lacks.
    fn lowered_top(&self, definition: &Definition, ty: TypeId) -> Option<Diagnostic> {
        let (Status::LexEntry | Status::GenericEntry | Status::LexRule | Status::Rule) = definition.status
        else {
            return None;
        };
        let named = top_level(definition).try_fold(TypeId::TOP, |named, (term, _)| match term {
            Term::Type(name) => self.hierarchy.glb(named, self.named(name)?),
            _ => Some(named),
        });
        let named = named.filter(|&named| named != ty)?;
        let (feature, span) = top_level(definition).find_map(|(term, span)| {
            let Term::Push(name) = term else { return None };
            Some((
                self.introduced(name).filter(|&feature| self.hierarchy.slot(named, feature).is_none())?,
                span,
            ))
        })?;
        let (feature, [named, ty]) =
            (self.hierarchy.feature_name(feature), [named, ty].map(|ty| self.hierarchy.text(ty)));
        let message = format!("`{}` has {feature}, which its type `{named}` lacks", definition.spelling);
        let diagnostic = Diagnostic::warning(message).at(span, format!("this makes it a `{ty}`"));
        Some(diagnostic.note("ACE keeps the type as it is; name the lower type to get the same from both"))
    }

    /// Reports the failure of a step, and changes the steps so that it does not come again.
    fn repair(
        &mut self,
        definition: Option<&Definition>,
        mode: Mode,
        steps: &mut [Step],
        at: usize,
        faults: usize,
        out: &mut Diagnostics,
    ) {
        // A GLB has no definition. Its parents also meet in a declared type below it, which is reported.
        if let Some(definition) = definition {
            let mut diagnostic = self.blame(definition, mode, steps, at);
            if mode == Mode::Instance
                && steps.get(at).is_some_and(|step| step.feature().is_some())
                && path_of(steps, at).is_empty()
            {
                diagnostic.severity = infimum_syntax::Severity::Warning;
                diagnostic =
                    diagnostic.note("as in ACE, the instance keeps its type, and this feature has no effect");
            } else if let Some(again) = repeated_path(definition, at) {
                diagnostic.severity = infimum_syntax::Severity::Warning;
                out.push(
                    diagnostic
                        .note("this path is given twice in one `[ ]`; as in ACE, the first value stays"),
                );
                return silence(steps, again);
            }
            out.push(diagnostic);
        }
        let last_tag = || {
            steps
                .iter()
                .rposition(|step| step.is_tag())
                .or(steps.iter().rposition(|step| step.ty() != Some(TypeId::TOP) && *step != Step::POP))
        };
        match (at < steps.len()).then_some(at).or_else(last_tag) {
            Some(at) if faults < MAX_FAULTS => silence_with_features(steps, at),
            _ => steps.fill(Step::of_type(TypeId::TOP)),
        }
    }

    /// Reports the types that occur inside their own constraints, which could be opened without end.
    fn report_endless_types(&self, out: &mut Diagnostics) {
        let inside = |ty: TypeId| {
            let inner =
                self.constraints.get(ty).into_iter().flat_map(|constraint| constraint.types().skip(1));
            inner.filter(|&inner| self.constraints.get(inner).is_some())
        };
        let (mut open, mut seen) =
            (vec![false; self.hierarchy.type_count()], vec![false; self.hierarchy.type_count()]);
        for first in self.hierarchy.types() {
            let mut stack = Vec::from_iter((!seen[first.index()]).then(|| (first, inside(first))));
            while let Some((ty, rest)) = stack.last_mut() {
                let ty = *ty;
                (open[ty.index()], seen[ty.index()]) = (true, true);
                match rest.find(|inner| open[inner.index()] || !seen[inner.index()]) {
                    Some(inner) if open[inner.index()] => {
                        let cycle = stack.iter().map(|(ty, _)| *ty).skip_while(|&ty| ty != inner);
                        out.push_once(self.endless(&cycle.collect::<Vec<_>>()));
                    }
                    Some(inner) => stack.push((inner, inside(inner))),
                    None => {
                        open[ty.index()] = false;
                        stack.pop();
                    }
                }
            }
        }
    }

    fn endless(&self, cycle: &[TypeId]) -> Diagnostic {
        let message =
            format!("the type `{}` occurs inside its own constraint", self.hierarchy.text(cycle[0]));
        let mut diagnostic = Diagnostic::error(message)
            .note("a value stands for its type's whole constraint, so this has no end");
        for (&ty, &next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            if let Some(definition) = self.definitions[ty.index()] {
                diagnostic =
                    diagnostic.at(definition.span, format!("this contains `{}`", self.hierarchy.text(next)));
            }
        }
        diagnostic
    }
}

/// The push that starts a repeated path around this term, if there is one.
fn repeated_path(definition: &Definition, at: usize) -> Option<usize> {
    let mut open = Vec::new();
    for (place, (term, _)) in definition.terms.get(..=at)?.iter().enumerate() {
        match term {
            Term::Push(_) => open.push(None),
            Term::PushAgain(_) => open.push(Some(place)),
            Term::Pop => _ = open.pop(),
            _ => {}
        }
    }
    open.into_iter().flatten().next_back()
}
