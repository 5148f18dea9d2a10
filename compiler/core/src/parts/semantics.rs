//! Where the MRS is in a sign, and how it is shown.

use infimum_grammar::Root;
use infimum_grammar::semantics::{InventedTop, Layout, Output, Section, Semantics, Test, Vpm, VpmRule};
use infimum_machine::TypeId;
use infimum_syntax::{Definition, Diagnostic, Severity, vpm};

use super::transfer::transfer;
use crate::Compilation;

pub fn semantics(
    c: &mut Compilation<'_>,
    roots: &[Root],
    idioms: &[Definition],
    cleanup: &[Definition],
) -> Semantics {
    let shows_individual_constraints = c.input.is_on("enable-icons", false);
    let (path, layout) = (c.required_path("semantics-path"), layout(c, shows_individual_constraints));
    Semantics {
        path,
        non_idiom_root: non_idiom_root(c, roots, idioms),
        idioms: transfer(c, &layout, idioms),
        cleanup: transfer(c, &layout, cleanup),
        layout,
        invented_top: c.input.is_on("invent-ltop", true).then(|| invented_top(c)),
        shows_individual_constraints,
        plain_predicates: !c.input.words("semantic-interface-2016").is_empty(),
        vpm: c.input.file("variable-property-mapping", Severity::Error).map(|file| {
            let source = vpm::read(file, c.input.sources, c.input.out);
            property_mapping(c, &source)
        }),
    }
}

fn non_idiom_root(c: &mut Compilation<'_>, roots: &[Root], idioms: &[Definition]) -> Option<usize> {
    let Some(word) = c.input.words("non-idiom-root").first() else {
        if !idioms.is_empty() {
            let diagnostic =
                Diagnostic::warning("idioms are not checked, because there is no `non-idiom-root`");
            c.input.out.push(diagnostic.at(c.input.place("idiom-rules"), "these rules are never used"));
        }
        return None;
    };
    roots.iter().position(|root| root.name.eq_ignore_ascii_case(&word.text)).or_else(|| {
        let message = format!("`non-idiom-root` names `{}`, and there is no such instance", word.text);
        let diagnostic = Diagnostic::error(message).at(word.span, "not defined");
        c.input.out.push(diagnostic.suggest(&word.text, roots.iter().map(|root| root.name.as_str())));
        None
    })
}

fn layout(c: &mut Compilation<'_>, icons: bool) -> Layout {
    let variable_type = c.configured_type("semarg-type", "semarg").unwrap_or_default();
    let (hook, predications) = (c.path("hook-path", "HOOK"), c.path("mrs-rels-list", "RELS LIST"));
    let handle_constraints = c.path("mrs-hcons-list", "HCONS LIST");
    let individual_constraints = icons.then(|| c.path("mrs-icons-list", "ICONS LIST")).flatten();
    let feature = |name: &str| c.types.feature(name);
    Layout {
        variable_type,
        hook,
        top: feature("LTOP"),
        index: feature("INDEX"),
        external_argument: feature("XARG"),
        predications,
        predicate: feature("PRED"),
        label: feature("LBL"),
        span: ["CFROM", "CTO"].map(feature),
        deleted_roles: c.features("mrs-deleted-roles"),
        handle_constraints,
        handle_roles: ["HARG", "LARG"].map(feature),
        individual_constraints,
        individual_roles: [c.input.word("icons-left", "IC-LEFT"), c.input.word("icons-right", "IC-RIGHT")]
            .map(feature),
    }
}

fn invented_top(c: &mut Compilation<'_>) -> InventedTop {
    let relation = c.input.word("top-hcons-type", "qeq");
    if !["qeq", "leq", "none"].contains(&relation) {
        let diagnostic = Diagnostic::error("`top-hcons-type` must be `qeq`, `leq` or `none`");
        c.input.out.push(diagnostic.at(c.input.place("top-hcons-type"), "this is none of them"));
    }
    InventedTop {
        sort: c.input.word("handle-type", "h").to_owned(),
        relation: (relation != "none").then(|| relation.to_owned()),
    }
}

fn property_mapping(c: &Compilation<'_>, source: &vpm::Vpm) -> Vpm {
    // Mappings are shared between grammars, so a rule about a type that this one lacks is no mistake.
    let rules = |rules: &[vpm::Rule]| rules.iter().filter_map(|rule| mapping_rule(c, rule)).collect();
    let section = |section: &vpm::Section| Section {
        inputs: section.left.iter().map(|path| c.find_path(path)).collect(),
        outputs: section.right.clone(),
        rules: rules(&section.rules),
    };
    Vpm { sorts: rules(&source.sorts), sections: source.sections.iter().map(section).collect() }
}

fn mapping_rule(c: &Compilation<'_>, rule: &vpm::Rule) -> Option<VpmRule> {
    let hierarchy = &c.types.hierarchy;
    let inside = |text: &'_ str, open, close| text.strip_prefix(open)?.strip_suffix(close).map(str::to_owned);
    let tests = rule.left.iter().map(|cell| match (cell.as_str(), inside(cell, '[', ']')) {
        ("*", _) => Some(Test::Any),
        ("!", _) => Some(Test::AbsentOn(TypeId::TOP)),
        (_, Some(name)) => hierarchy.find(&name).map(Test::AbsentOn),
        (name, None) => {
            let ty = inside(name, '"', '"')
                .map_or_else(|| hierarchy.find(name), |text| hierarchy.find_string(&text));
            ty.map(if rule.exact { Test::Exactly } else { Test::Under })
        }
    });
    let values = rule.right.iter().map(|cell| match cell.as_str() {
        "*" => Output::Same,
        "!" => Output::Nothing,
        value => Output::Value(value.to_owned()),
    });
    Some(VpmRule { tests: tests.collect::<Option<_>>()?, values: values.collect() })
}
