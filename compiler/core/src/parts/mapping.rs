//! Chart-mapping rules: their items, regular expressions, positions and substitutions.

use std::collections::VecDeque;

use infimum_grammar::FeaturePath;
use infimum_grammar::mapping::{Case, Mapping, MappingRule, Piece, Position, RegexTest, Substitution};
use infimum_machine::{Node, Pool, Signature, Structure, TypeId};
use infimum_syntax::{Definition, Diagnostic, Span, Status, Term};
use infimum_text::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Compilation;
use crate::types::Mode;

/// The most values that are searched for strings in one item.
const MAX_VALUES: usize = 20_000;

/// What is wrong with a string of a rule.
type Fault = (TypeId, String);

/// The rules with this status.
pub fn mapping(c: &mut Compilation<'_>, status: Status) -> Mapping {
    let definitions: Vec<&Definition> = c.types.with_status(status).collect();
    let parts =
        [("input", "+INPUT"), ("context", "+CONTEXT"), ("output", "+OUTPUT"), ("position", "+POSITION")];
    let paths = parts.map(|(part, default)| match definitions.is_empty() {
        true => None,
        false => c.path(&format!("lattice-mapping-{part}-path"), default),
    });
    let mut builder =
        Builder { mapping: Mapping::default(), regexes: FxHashMap::default(), jumps: Vec::new(), paths };
    for &definition in &definitions {
        if let Err((string, message)) = builder.add(c, definition) {
            let diagnostic = Diagnostic::error(format!("in the rule `{}`: {message}", definition.spelling));
            c.input.out.push(diagnostic.at(place_of(c, definition, string), "here"));
        }
    }
    let Builder { mut mapping, jumps, .. } = builder;
    for (rule, target, span) in jumps {
        let name = c.types.hierarchy.text(target);
        match mapping.rules.iter().position(|rule| rule.name.eq_ignore_ascii_case(name)) {
            Some(next) => mapping.rules[rule].next = next,
            None => {
                let diagnostic =
                    Diagnostic::error(format!("+JUMP names `{name}`, and there is no such rule"))
                        .at(span, "not defined");
                c.input
                    .out
                    .push(diagnostic.suggest(name, mapping.rules.iter().map(|rule| rule.name.as_str())));
            }
        }
    }
    crate::lower::mapping(
        c,
        &mut mapping,
        if status == Status::TokenMapping { "token mapping" } else { "lexical filtering" },
    );
    mapping
}

/// Where a definition has a string, or its name if it inherits the string.
pub(super) fn place_of(c: &Compilation<'_>, definition: &Definition, string: TypeId) -> Span {
    let (strings, text) = (&c.types.tdl.strings, c.types.hierarchy.text(string));
    let found = definition.terms.iter().find(|(term, _)| match *term {
        Term::String(symbol) => strings.text(symbol) == text,
        Term::Regex(symbol) => format!("^{}$", strings.text(symbol)) == text,
        _ => false,
    });
    found.map_or(definition.span, |&(_, span)| span)
}

struct Builder {
    mapping: Mapping,
    regexes: FxHashMap<TypeId, usize>,
    jumps: Vec<(usize, TypeId, Span)>,
    /// Of the inputs, the contexts, the outputs and the positions.
    paths: [Option<FeaturePath>; 4],
}

impl Builder {
    fn add(&mut self, c: &mut Compilation<'_>, definition: &Definition) -> Result<(), Fault> {
        let (lists, jump) = (c.types.lists, c.find_path("+JUMP"));
        let Some(mut expanded) = c.types.expand(definition, Mode::Instance, c.input.out) else {
            return Ok(());
        };
        let (unifier, root) = (&mut expanded.unifier, expanded.root);
        let [inputs, contexts, outputs, positions, jump] =
            [&self.paths[0], &self.paths[1], &self.paths[2], &self.paths[3], &jump]
                .map(|path| unifier.at(root, path.as_ref()?).ok()?);
        let items = [inputs, contexts, outputs]
            .map(|list| list.and_then(|list| lists.items(unifier, list).ok()).unwrap_or_default());
        let [positions, jump] = [positions, jump].map(|value| {
            Some(unifier.type_at(value?)).filter(|&ty| unifier.signature.hierarchy.is_string(ty))
        });
        let counts = items.each_ref().map(Vec::len);
        let (name, matched) = (definition.spelling.to_string(), counts[0] + counts[1]);
        let idle = if matched == 0 {
            Some("it has neither inputs nor contexts")
        } else {
            (definition.status == Status::LexicalFiltering && counts[2] > 0)
                .then_some("lexical filtering can only remove edges, and it has outputs")
        };
        if let Some(why) = idle {
            c.input
                .out
                .push(Diagnostic::warning(format!("the rule `{name}` is left out")).at(definition.span, why));
            return Ok(());
        }
        let all: Vec<_> = items.concat().into_iter().map(Some).collect();
        let tuple =
            (all.len() <= infimum_machine::Cell::MAX_WIDTH).then(|| unifier.tuple(&all).ok()).flatten();
        expanded.root = tuple.ok_or((TypeId::TOP, "it has too many items".to_owned()))?;
        let mut pool = Pool::default();
        let raw = pool.add(expanded.finish());
        let (raw, number) = (pool.get(raw), self.mapping.rules.len());
        let tests = self.tests(c, raw, matched)?;
        let rule = MappingRule {
            name,
            inputs: counts[0],
            matched,
            outputs: counts[2],
            first_marker: self.mapping.rules.last().map_or(0, |last| last.first_marker + last.matched),
            independent: are_independent(raw, matched),
            positions: positions.map_or(Ok(Vec::new()), |text| {
                read_positions(c.types.hierarchy.text(text), counts).map_err(|why| (text, why))
            })?,
            substitutions: self.substitutions(c, raw, counts, &tests)?,
            structure: without_regexes(c, raw, &tests),
            tests,
            next: number,
        };
        self.mapping.rules.push(rule);
        self.jumps.extend(jump.map(|target| (number, target, place_of(c, definition, target))));
        Ok(())
    }

    fn tests(
        &mut self,
        c: &Compilation<'_>,
        rule: Structure<'_>,
        matched: usize,
    ) -> Result<Vec<RegexTest>, Fault> {
        let mut tests = Vec::new();
        for (item, node) in rule.root().children().take(matched).enumerate() {
            for (path, string) in
                strings_in(c.types.signature(), node).filter(|(_, string)| c.types.regexes.contains(string))
            {
                if !self.regexes.contains_key(&string) {
                    let text = c.types.hierarchy.text(string);
                    let regex = Regex::whole(&text[1..text.len() - 1])
                        .map_err(|error| (string, error.to_string()))?;
                    self.regexes.insert(string, self.mapping.regexes.len());
                    self.mapping.regexes.push(regex);
                }
                tests.push(RegexTest { item, path, regex: self.regexes[&string] });
            }
        }
        Ok(tests)
    }

    fn substitutions(
        &self,
        c: &Compilation<'_>,
        rule: Structure<'_>,
        counts: [usize; 3],
        tests: &[RegexTest],
    ) -> Result<Vec<Substitution>, Fault> {
        let mut substitutions = Vec::new();
        for (item, node) in rule.root().children().enumerate().skip(counts[0] + counts[1]) {
            for (path, string) in strings_in(c.types.signature(), node)
                .filter(|&(_, string)| c.types.hierarchy.text(string).contains("${"))
            {
                let (mut rest, mut pieces) = (c.types.hierarchy.text(string), Vec::new());
                while let Some((before, after)) = rest.split_once("${") {
                    let (reference, after) =
                        after.split_once('}').ok_or((string, "a `${` has no `}`".to_owned()))?;
                    let capture = self
                        .capture(c, reference, counts, tests)
                        .map_err(|why| (string, format!("`${{{reference}}}` {why}")))?;
                    pieces.extend([Piece::Text(before.to_owned()), capture]);
                    rest = after;
                }
                pieces.push(Piece::Text(rest.to_owned()));
                substitutions.push(Substitution { item, path, pieces });
            }
        }
        Ok(substitutions)
    }

    fn capture(
        &self,
        c: &Compilation<'_>,
        reference: &str,
        counts: [usize; 3],
        tests: &[RegexTest],
    ) -> Result<Piece, String> {
        let cased = [("lc(", Case::Lower), ("uc(", Case::Upper)]
            .into_iter()
            .find(|(call, _)| reference.starts_with(call));
        let bare = cased.map_or(reference, |(call, _)| reference[call.len()..].trim_end_matches(')'));
        let malformed = || "is not of the form `${I1:PATH:1}`".to_owned();
        let [item, path, group] = bare.split(':').collect::<Vec<_>>()[..] else { return Err(malformed()) };
        let (item, path, group) =
            (item_number(item, counts)?, c.find_path(path), group.parse().map_err(|_| malformed())?);
        let test = tests.iter().position(|test| test.item == item && Some(&test.path) == path.as_ref());
        let test = test.ok_or("names a place that has no regular expression")?;
        match self.mapping.regexes[tests[test].regex].groups() {
            groups if group > groups => {
                Err(format!("names group {group}, and the regular expression has {groups}"))
            }
            _ => Ok(Piece::Capture { test, group, case: cased.map(|(_, case)| case) }),
        }
    }
}

/// Every path under a node that ends in a string, with the string.
fn strings_in<'a>(signature: Signature<'a>, top: Node<'a>) -> impl Iterator<Item = (FeaturePath, TypeId)> {
    let mut queue = VecDeque::from([(FeaturePath::new(), top)]);
    let values = std::iter::from_fn(move || {
        let (path, node) = queue.pop_front()?;
        for feature in signature.hierarchy.features_of(node.ty()) {
            let worth_visiting = |value: &Node<'_>| {
                signature.hierarchy.is_string(value.ty()) || !signature.hierarchy.row(value.ty()).is_empty()
            };
            queue.extend(
                node.get(signature, feature)
                    .filter(worth_visiting)
                    .map(|value| ([path.as_slice(), &[feature]].concat(), value)),
            );
        }
        Some((path, node.ty()))
    });
    values.take(MAX_VALUES).filter(move |&(_, ty)| signature.hierarchy.is_string(ty))
}

/// Stores the rule with `string` in the place of each regular expression.
fn without_regexes(
    c: &mut Compilation<'_>,
    rule: Structure<'_>,
    tests: &[RegexTest],
) -> infimum_machine::StructureId {
    let mut unifier = c.types.start();
    let root = unifier.load(rule).expect("the rule was just in the heap");
    for test in tests {
        if let Some(place) =
            unifier.slot(root, test.item).ok().flatten().and_then(|item| unifier.at(item, &test.path).ok()?)
        {
            unifier.overwrite(place, unifier.signature.hierarchy.string);
        }
    }
    c.structures.add(unifier.copy(root))
}

fn are_independent(rule: Structure<'_>, matched: usize) -> bool {
    let mut earlier = FxHashSet::default();
    rule.root().children().take(matched).all(|item| {
        let own = crate::lower::reachable(item);
        let apart = own.iter().all(|node| !earlier.contains(&node.place()));
        earlier.extend(own.iter().map(|node| node.place()));
        apart
    })
}

/// The place among a rule's items of a name such as `C2`.
fn item_number(name: &str, counts: [usize; 3]) -> Result<usize, String> {
    let kind = ["I", "C", "O"].iter().position(|kind| name.starts_with(kind));
    let found = kind.and_then(|kind| Some((kind, name[1..].parse::<usize>().ok()?.checked_sub(1)?)));
    match found {
        Some((kind, number)) if number < counts[kind] => Ok(counts[..kind].iter().sum::<usize>() + number),
        Some(_) => Err(format!("names {name}, which the rule does not have")),
        None => Err(format!("has `{name}` where an item such as I1, C1 or O1 belongs")),
    }
}

/// Reads constraints such as `I1<I2<$, O1@I1`.
fn read_positions(text: &str, counts: [usize; 3]) -> Result<Vec<Position>, String> {
    const OPERATORS: [char; 3] = ['<', '>', '@'];
    let mut positions = Vec::new();
    for chain in text.split(',').map(str::trim).filter(|chain| !chain.is_empty()) {
        let fault = |why: String| format!("the position `{chain}` {why}");
        let names: Vec<&str> =
            chain.split(OPERATORS).filter(|name| !name.is_empty()).map(str::trim).collect();
        let operators: Vec<&str> =
            chain.split(|letter| !OPERATORS.contains(&letter)).filter(|run| !run.is_empty()).collect();
        if operators.is_empty() || names.len() != operators.len() + 1 {
            return Err(fault("is not of the form `I1<I2`".into()));
        }
        for (pair, operator) in names.windows(2).zip(operators) {
            let (left, right) =
                if operator.starts_with('>') { (pair[1], pair[0]) } else { (pair[0], pair[1]) };
            let item = |name| item_number(name, counts).map_err(fault);
            positions.push(match (left, operator, right) {
                ("^", "<" | ">", _) => Position::First(item(right)?),
                (_, "<" | ">", "$") => Position::Last(item(left)?),
                (_, "<" | ">", _) => Position::Meets(item(left)?, item(right)?),
                (_, "<<" | ">>", _) => Position::Precedes(item(left)?, item(right)?),
                (_, "@", _) => Position::Covers(item(left)?, item(right)?),
                _ => return Err(fault(format!("has the unknown operator `{operator}`"))),
            });
        }
    }
    Ok(positions)
}
