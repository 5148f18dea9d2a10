//! Roots and tree labels.

use infimum_grammar::{Labels, Pattern, Root};
use infimum_machine::{FeatureId, Step, StructureId, TypeId};
use infimum_syntax::{Definition, Diagnostic, Diagnostics, Severity, Status};

use crate::Compilation;
use crate::types::Mode;

/// All plain instances. Their categories are left to be filled in.
pub fn roots(c: &mut Compilation<'_>) -> Vec<Root> {
    let (chosen, names) = (c.input.words("parsing-roots"), &c.types.tdl.names);
    let quick_check = names.get(c.input.word("quickcheck-instance", ""));
    let instances: Vec<&Definition> =
        c.types.with_status(Status::Instance).filter(|one| Some(one.name) != quick_check).collect();
    for word in
        chosen.iter().filter(|word| !instances.iter().any(|one| Some(one.name) == names.get(&word.text)))
    {
        let diagnostic = Diagnostic::warning(format!(
            "`parsing-roots` names `{}`, and there is no such instance",
            word.text
        ));
        c.input.out.push(
            diagnostic
                .at(word.span, "not defined")
                .suggest(&word.text, instances.iter().map(|one| &*one.spelling)),
        );
    }
    if chosen.is_empty() {
        let diagnostic =
            Diagnostic::warning("nothing will parse, because the configuration has no `parsing-roots`");
        c.input.out.push(diagnostic.at(c.input.place("parsing-roots"), "in this file"));
    }
    let roots = instances.into_iter().filter_map(|definition| {
        let default = chosen.iter().any(|word| names.get(&word.text) == Some(definition.name));
        let pattern = pattern(c, definition, if default { Severity::Error } else { Severity::Warning })?;
        let ty = c.structures.get(pattern.structure).root().ty();
        Some(Root {
            name: definition.spelling.to_string(),
            default,
            pattern,
            ty,
            category: StructureId::default(),
        })
    });
    roots.collect()
}

/// Mistakes in the instance are reported with at most this severity: those in one that is not in use do no harm.
fn pattern(c: &mut Compilation<'_>, definition: &Definition, severity: Severity) -> Option<Pattern> {
    let mut found = Diagnostics::default();
    let expanded = c.types.expand(definition, Mode::Loose, &mut found);
    for mut diagnostic in found.iter().cloned() {
        diagnostic.severity = diagnostic.severity.min(severity);
        c.input.out.push_once(diagnostic);
    }
    let mut expanded = expanded?;
    let is_whole = expanded.unifier.describe_loosely(expanded.root, &expanded.steps).ok()?;
    let mut description = std::mem::take(&mut expanded.steps);
    let mut depth = 0_isize;
    description.retain(|step| {
        depth += isize::from(step.feature().is_some()) - isize::from(*step == Step::POP);
        depth > 0 || step.ty().is_none()
    });
    Some(Pattern { structure: c.structures.add(expanded.finish()), description, is_whole })
}

pub fn labels(c: &mut Compilation<'_>, definitions: &[Definition]) -> Labels {
    if definitions.is_empty() {
        return Labels::default();
    }
    let name = c.path("label-path", "LNAME").unwrap_or_default();
    let [prefix, suffix] =
        ["META-PREFIX", "META-SUFFIX"].map(|feature| c.find_path(feature).unwrap_or_default());
    let mut labels = Labels {
        inner_in_sign: c.path("recursive-label-path-in-sign", "SYNSEM NONLOC SLASH LIST FIRST"),
        inner_in_label: c.path("recursive-label-path-in-label", "SYNSEM LOCAL"),
        ..Labels::default()
    };
    for definition in definitions {
        let Some(pattern) = pattern(c, definition, Severity::Warning) else { continue };
        let text = |path: &[FeatureId]| {
            let written = c
                .structures
                .get(pattern.structure)
                .root()
                .at(c.types.signature(), path)
                .map(|node| node.ty());
            let ty = written.or_else(|| loosely_given(pattern.loose(), path));
            ty.filter(|&ty| c.types.hierarchy.is_string(ty)).map(|ty| c.types.hierarchy.text(ty).to_owned())
        };
        match (text(&prefix), text(&name)) {
            (Some(prefix), _) => labels.meta.push(([prefix, text(&suffix).unwrap_or_default()], pattern)),
            (None, Some(name)) => labels.plain.push((name, pattern)),
            (None, None) => {}
        }
    }
    labels
}

/// The type that a description gives a path right after pushing its features.
fn loosely_given(steps: &[Step], path: &[FeatureId]) -> Option<TypeId> {
    let pushes: Vec<Step> = path.iter().copied().map(Step::push).collect();
    steps.windows(path.len() + 1).find(|run| run.starts_with(&pushes))?.last()?.ty()
}
