//! From type definitions to a signature, and from instances to structures under it.

mod blame;
mod closure;
mod expand;
mod features;
mod graph;

pub use expand::Mode;
pub use graph::top_level;

use infimum_grammar::Lists;
use infimum_machine::{Constraints, FeatureId, Heap, Hierarchy, Signature, Step, TypeId, Unifier};
use infimum_syntax::{Definition, Diagnostic, Diagnostics, Span, Status, Symbol, Tdl, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::input::Input;
use graph::Declared;

/// The most types, GLBs included. The unifier's cache has 20 bits for one.
const MAX_TYPES: usize = 1_000_000;
/// Further uses of an undefined name are shown once for each file, and counted.
const MAX_SHOWN_USES: usize = 5;
const LIST_TYPES: [(&str, &str); 4] =
    [("list-type", "list"), ("cons-type", "cons"), ("null-type", "null"), ("diff-list-type", "diff-list")];

pub struct Types<'a> {
    pub tdl: &'a Tdl,
    pub hierarchy: Hierarchy,
    pub constraints: Constraints,
    pub lists: Lists,
    /// The types directly below each type.
    pub children: Vec<Vec<u32>>,
    pub heap: Heap,
    /// The strings that stand for regular expressions; their text has the `^` and the `$`.
    pub regexes: FxHashSet<TypeId>,
    /// `None` for the top and for GLBs.
    definitions: Vec<Option<&'a Definition>>,
    parents: Vec<Vec<TypeId>>,
    by_symbol: Vec<Option<TypeId>>,
    feature_ids: Vec<FeatureId>,
    regex_ids: FxHashMap<Symbol, TypeId>,
    list_types: [Result<TypeId, (&'static str, &'a str)>; 4],
    /// The unknown types and features that have been reported, so that suggestions are sought once.
    /// Each has the number of its uses so far.
    unknown: FxHashMap<(bool, Symbol), (Diagnostic, usize)>,
}

impl<'a> Types<'a> {
    /// `others` are instances from files of their own. `None` if a limit of the machine is broken.
    pub fn build(input: &mut Input<'a>, tdl: &'a Tdl, others: &[&[Definition]]) -> Option<Self> {
        let top = input.word("top-type", "*top*");
        let list_names = LIST_TYPES.map(|(key, default)| (key, input.word(key, default)));
        let declared = Declared::new(input, tdl, top, list_names.map(|(_, name)| tdl.names.get(name)));
        let (first_order, mut children) = graph::renumber(&declared.children);
        if !closure::close(&mut children, MAX_TYPES) {
            let message = format!(
                "closing the hierarchy under greatest lower bounds takes more than {MAX_TYPES} types"
            );
            input.out.push(Diagnostic::error(message).at(input.place("grammar-top"), "in this grammar"));
            return None;
        }
        let (order, mut children) = graph::renumber(&children);
        let mut hierarchy = Hierarchy::default();
        (hierarchy.bands, hierarchy.descendants) = graph::descendants(&mut children);
        let definition = |&old: &u32| {
            first_order.get(old as usize).and_then(|&first| declared.definitions[first as usize])
        };
        let definitions: Vec<Option<&Definition>> = order.iter().map(definition).collect();
        let mut by_symbol: Vec<_> = declared.by_symbol.iter().map(|ty| ty.map(|_| TypeId::TOP)).collect();
        let mut glb_names =
            (0..).map(|number| format!("g({number})")).filter(|name| tdl.names.get(name).is_none());
        hierarchy.names.intern(&top.to_ascii_lowercase());
        for (ty, definition) in hierarchy.types().zip(&definitions).skip(1) {
            let name = definition.map(|definition| tdl.names.text(definition.name).to_ascii_lowercase());
            hierarchy.names.intern(&name.or_else(|| glb_names.next())?);
            definition.iter().for_each(|definition| by_symbol[definition.name.0 as usize] = Some(ty));
        }
        let feature_ids = features::number(input, tdl, &declared, &mut hierarchy);
        if !features::lay_out(input, &mut hierarchy, &definitions, &feature_ids) {
            return None;
        }
        let regex_ids = add_strings(input, tdl, others, &mut hierarchy)?;
        let mut parents = vec![Vec::new(); children.len()];
        for (ty, children) in hierarchy.types().zip(&children) {
            children.iter().for_each(|&child| parents[child as usize].push(ty));
        }
        let list_types = list_names.map(|(key, name)| hierarchy.find(name).ok_or((key, name)));
        let [list, cons, null, diff_list] = list_types.map(|ty| ty.unwrap_or(TypeId::TOP));
        let [first, rest, start, last] =
            ["FIRST", "REST", "LIST", "LAST"].map(|name| hierarchy.find_feature(name).unwrap_or_default());
        let mut types = Self {
            tdl,
            constraints: Constraints::new(&hierarchy),
            hierarchy,
            lists: Lists { list, cons, null, diff_list, first, rest, start, last },
            children,
            heap: Heap::default(),
            regexes: regex_ids.values().copied().collect(),
            definitions,
            parents,
            by_symbol,
            feature_ids,
            regex_ids,
            list_types,
            unknown: FxHashMap::default(),
        };
        types.expand_all(input.out);
        Some(types)
    }

    pub fn signature(&self) -> Signature<'_> {
        Signature { hierarchy: &self.hierarchy, constraints: &self.constraints }
    }

    /// Starts work on an empty heap.
    pub fn start(&mut self) -> Unifier<'_> {
        self.heap.start(Signature { hierarchy: &self.hierarchy, constraints: &self.constraints })
    }

    /// The definitions with this status, in order.
    pub fn with_status(&self, status: Status) -> impl Iterator<Item = &'a Definition> + use<'a> {
        self.tdl.definitions.iter().filter(move |definition| definition.status == status)
    }

    /// Whether all the types and features that a definition names exist.
    pub fn knows_all_in(&self, definition: &Definition) -> bool {
        definition.terms.iter().all(|&(term, _)| match term {
            Term::Type(name) => self.named(name).is_some(),
            Term::Push(name) | Term::PushAgain(name) => self.introduced(name).is_some(),
            _ => true,
        })
    }

    pub fn named(&self, name: Symbol) -> Option<TypeId> {
        self.by_symbol[name.0 as usize]
    }

    /// The feature of this name, if some type has it.
    pub fn feature(&self, name: &str) -> Option<FeatureId> {
        self.introduced(self.tdl.features.get(name)?)
    }

    pub fn introduced(&self, symbol: Symbol) -> Option<FeatureId> {
        Some(self.feature_ids[symbol.0 as usize])
            .filter(|feature| self.hierarchy.features[feature.index()].slot != u32::MAX)
    }

    pub fn unknown_feature(&self, name: &str, span: Span) -> Diagnostic {
        let known = self.hierarchy.feature_names.iter().filter(|name| self.feature(name).is_some());
        Diagnostic::error(format!("no type has the feature {name}"))
            .at(span, "not introduced")
            .suggest(name, known)
    }

    pub fn path_text(&self, path: &[FeatureId]) -> String {
        self.hierarchy.path_text(path)
    }

    /// A step for each term. What is undefined is reported, if there is an `out`, and says nothing.
    fn steps(&mut self, definition: &Definition, mut out: Option<&mut Diagnostics>) -> Vec<Step> {
        let mut steps = Vec::with_capacity(definition.terms.len());
        let mut lost = Vec::new();
        for &(term, span) in &definition.terms {
            let step = match term {
                Term::Type(name) => self.named(name).map(Step::of_type),
                Term::String(text) => {
                    Some(Step::of_type(TypeId::new(self.hierarchy.first_string() + text.0 as usize)))
                }
                Term::Regex(text) => Some(Step::of_type(self.regex_ids[&text])),
                Term::List(list) => self.list_types[list as usize].ok().map(Step::of_type),
                Term::Tag(number) => Some(Step::tag(number)),
                Term::Push(name) | Term::PushAgain(name) => self.introduced(name).map(Step::push),
                Term::Pop => Some(Step::POP),
            };
            steps.push(step.unwrap_or_else(|| {
                out.iter_mut().for_each(|out| self.report_undefined(term, span, out));
                let (Term::Push(name) | Term::PushAgain(name)) = term else {
                    return Step::of_type(TypeId::TOP);
                };
                lost.push(steps.len());
                Step::push(self.feature_ids[name.0 as usize])
            }));
        }
        lost.into_iter().for_each(|at| expand::silence(&mut steps, at));
        steps
    }

    fn report_undefined(&mut self, term: Term, span: Span, out: &mut Diagnostics) {
        let key = match term {
            Term::Type(name) => (false, name),
            Term::Push(name) | Term::PushAgain(name) => (true, name),
            Term::List(list) => {
                if let Err((key, name)) =
                    std::mem::replace(&mut self.list_types[list as usize], Ok(TypeId::TOP))
                {
                    let diagnostic =
                        Diagnostic::error(format!("lists need the type `{name}`, which is not defined"));
                    out.push(
                        diagnostic
                            .at(span, "needed here")
                            .note(format!("`{key}` in the configuration can name another")),
                    );
                }
                return;
            }
            _ => return,
        };
        if !self.unknown.contains_key(&key) {
            let diagnostic = if key.0 {
                self.unknown_feature(self.tdl.features.text(key.1), span)
            } else {
                self.unknown_type(key.1, span)
            };
            self.unknown.insert(key, (diagnostic, 0));
        }
        let (first, uses) = self.unknown.get_mut(&key).expect("it has just been added");
        let mut diagnostic = first.clone();
        diagnostic.labels[0].span = span;
        *uses += 1;
        if *uses < MAX_SHOWN_USES { out.push(diagnostic) } else { out.push_once(diagnostic) }
    }

    fn unknown_type(&self, symbol: Symbol, span: Span) -> Diagnostic {
        let name = self.tdl.names.text(symbol);
        let diagnostic =
            Diagnostic::error(format!("the type `{name}` is not defined")).at(span, "not defined");
        match self.tdl.definitions.iter().find(|definition| definition.name == symbol) {
            Some(instance) => {
                diagnostic.at(instance.span, "this is an instance, which cannot be used as a type")
            }
            None => diagnostic.suggest(name, self.hierarchy.names.iter()),
        }
    }
}

/// Gives the hierarchy its strings, and returns those that stand for regular expressions.
fn add_strings(
    input: &mut Input<'_>,
    tdl: &Tdl,
    others: &[&[Definition]],
    hierarchy: &mut Hierarchy,
) -> Option<FxHashMap<Symbol, TypeId>> {
    let place = input.place("grammar-top");
    hierarchy.string = hierarchy.find("string").unwrap_or_else(|| {
        let diagnostic = Diagnostic::error("the type `string` is not defined").at(place, "in this grammar");
        input.out.push(diagnostic.note("every quoted string is a subtype of it"));
        TypeId::TOP
    });
    if !hierarchy.row(hierarchy.string).is_empty() {
        input
            .out
            .push(Diagnostic::error("the type `string` must not have features").at(place, "in this grammar"));
        return None;
    }
    tdl.strings.iter().for_each(|text| _ = hierarchy.strings.intern(text));
    let mut regexes = FxHashMap::default();
    for &(term, _) in tdl
        .definitions
        .iter()
        .chain(others.iter().copied().flatten())
        .flat_map(|definition| &definition.terms)
    {
        if let Term::Regex(symbol) = term {
            let number = hierarchy.strings.intern(&format!("^{}$", tdl.strings.text(symbol)));
            regexes.insert(symbol, TypeId::new(hierarchy.first_string() + number));
        }
    }
    // The other ids are for the strings that inputs bring.
    let room = TypeId::LIMIT / 4 * 3;
    if hierarchy.first_free_string() > room {
        input.out.push(
            Diagnostic::error(format!("a grammar can have at most {room} types and strings"))
                .at(place, "this one has more"),
        );
        return None;
    }
    Some(regexes)
}
