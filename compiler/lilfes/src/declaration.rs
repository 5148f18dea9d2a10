//! Type declarations: parents, features and attributes.

use infimum_machine::clauses::Atom;
use infimum_machine::{FeatureId, TypeId};
use infimum_syntax::Diagnostic;

use crate::build::Variables;
use crate::resolve::Reading;
use crate::tree::{Declaration, FeatureDeclaration, Name, Term, TermId, integer};

impl Reading<'_, '_> {
    pub fn declare(&mut self, declaration: &Declaration) -> Result<(), Diagnostic> {
        let Declaration { name, parents, features, attribute } = declaration;
        let mut parents = parents.iter().map(|parent| self.parent(parent)).collect::<Result<Vec<_>, _>>()?;
        parents.extend(parents.is_empty().then_some(TypeId::TOP));
        if self.machine.names.own(self.module, &name.text).is_some() || name.module.is_some() {
            let error = Diagnostic::error(format!(
                "`{}` has been declared already, or belongs to another module",
                name.text
            ));
            return Err(error
                .at(self.span(&name.place), "declared here")
                .note("a name that is used before its declaration is declared by that use"));
        }
        let mut introduced = Vec::new();
        for feature in features {
            if self.inherited(&parents, feature).is_none() {
                self.check_new(feature, &introduced)?;
                let priority = feature.priority.clone().and_then(|place| integer(&self.terms.source[place]));
                introduced.push((feature.name.text.clone(), priority.unwrap_or(0)));
            }
        }
        let declared = self.machine.declare(self.module, &name.text, &parents, &introduced);
        let ty = declared.map_err(|error| self.declare_error(&name.text, error, &name.place))?;
        for feature in features {
            if let (Some(restriction), Some(id)) = (&feature.restriction, self.inherited(&[ty], feature)) {
                let narrower = self.type_named(restriction, TypeId::TOP)?;
                self.machine
                    .restrict(ty, id, narrower)
                    .map_err(|error| self.declare_error(&name.text, error, &restriction.place))?;
            }
        }
        attribute.map_or(Ok(()), |attribute| self.attributes(ty, name, attribute))
    }

    fn parent(&mut self, name: &Name) -> Result<TypeId, Diagnostic> {
        let parent = self.type_named(name, TypeId::TOP)?;
        if !self.machine.names.may_extend(self.module, parent) {
            let warning = Diagnostic::warning(format!("`{}` is not `extendable`", name.text));
            self.remarks.push(warning.at(self.span(&name.place), "and belongs to another module"));
        }
        Ok(parent)
    }

    /// The feature, if one of these types has it.
    fn inherited(&self, types: &[TypeId], feature: &FeatureDeclaration) -> Option<FeatureId> {
        let (names, hierarchy) = (&self.machine.names, self.machine.store.hierarchy());
        let is_named = |&id: &FeatureId| {
            names.name(names.feature_type(id)).strip_suffix('\\') == Some(&feature.name.text)
        };
        let visible = self.feature_named(&feature.name).and_then(|ty| names.feature(ty));
        types
            .iter()
            .flat_map(|&ty| hierarchy.features_of(ty))
            .filter(|&id| Some(id) == visible)
            .find(is_named)
    }

    fn check_new(&self, feature: &FeatureDeclaration, earlier: &[(String, i32)]) -> Result<(), Diagnostic> {
        let name = &feature.name;
        let known = self
            .machine
            .names
            .own(self.module, &format!("{}\\", name.text))
            .and_then(|ty| self.machine.names.feature(ty));
        if known.is_none() && !earlier.iter().any(|(other, _)| *other == name.text) {
            return Ok(());
        }
        let introducer = known.map(|id| {
            self.machine.names.name(self.machine.store.hierarchy().features[id.index()].introducer)
        });
        let label = introducer.map_or("it is in this list already".into(), |introducer| {
            format!("`{introducer}` has introduced it")
        });
        Err(Diagnostic::error(format!("the feature `{}` is introduced twice", name.text))
            .at(self.span(&name.place), label))
    }

    fn attributes(&mut self, ty: TypeId, name: &Name, attribute: TermId) -> Result<(), Diagnostic> {
        let (mut descriptions, mut goals, mut waiting) = (Vec::new(), Vec::new(), vec![attribute]);
        while let Some(term) = waiting.pop() {
            match &self.terms.all[term] {
                &(Term::Both(left, right), _) => waiting.extend([right, left]),
                (Term::Type(word), _) if word.text == "extendable" => self.machine.names.make_extendable(ty),
                (Term::Type(word), _) if word.text == "final" => {}
                (Term::Feature(word, Some(value)), _) if word.text == "constr" => descriptions.push(*value),
                (Term::Feature(word, Some(value)), _) if word.text == "pred" => goals.push(*value),
                (_, place) => {
                    let error = Diagnostic::error("this is not an attribute").at(self.span(place), "here");
                    return Err(
                        error.note("there are `extendable`, `final`, `constr\\DESCRIPTION` and `pred\\GOAL`")
                    );
                }
            }
        }
        self.resolve(&[&descriptions[..], &goals].concat())?;
        self.machine.store.clear();
        let mut variables = Variables::default();
        let value = self.build(Atom::of_type(ty), &descriptions, &mut variables)?;
        self.machine.constrain(value).map_err(|error| self.declare_error(&name.text, error, &name.place))?;
        let Some(&first) = goals.first() else { return Ok(()) };
        let (goal, span) =
            (self.build(Atom::TOP, &goals, &mut variables)?, self.span(&self.terms.all[first].1));
        self.machine
            .constrain_by_goal(value, goal)
            .map_err(|message| Diagnostic::error(message).at(span, "in this goal"))
    }
}
