//! Lexical entries, and the rest of the lexical part of a grammar.

use infimum_grammar::FeaturePath;
use infimum_grammar::tokens::TokenLayout;
use infimum_grammar::words::{Generic, Lexicon, Words};
use infimum_machine::code::ProgramId;
use infimum_machine::{Step, TypeId};
use infimum_syntax::{Definition, Diagnostic, Severity, Status, Term};

use super::{Rules, mapping, morphology};
use crate::Compilation;
use crate::types::{Mode, top_level};

/// The marker code for the lexical rules is left to be filled in.
pub fn words(
    c: &mut Compilation<'_>,
    rules: &Rules<'_>,
    orthography: FeaturePath,
    layout: Option<&TokenLayout>,
) -> Words {
    let mut lexicon = Lexicon::default();
    for definition in c.types.with_status(Status::LexEntry) {
        add_entry(c, &mut lexicon, definition, &orthography, layout);
    }
    if c.types.with_status(Status::LexicalFiltering).next().is_some() {
        order_homonyms(&mut lexicon);
    }
    for definition in c.types.with_status(Status::GenericEntry) {
        add_generic(c, &mut lexicon, definition, layout);
    }
    Words {
        lexicon,
        morphology: morphology::morphology(c, rules),
        orthography,
        generics_take_stem: c.input.is_on("generics-overwrite-orth", false),
        read: ProgramId::default(),
        rules: Vec::new(),
        unspelled_rules: Vec::new(),
        dependencies: dependencies(c),
        dependencies_first: c.input.is_on("process-chart-dependencies-before-lexical-parsing", false),
        filtering: mapping::mapping(c, Status::LexicalFiltering),
        named_strings: Vec::new(),
    }
}

fn add_entry(
    c: &mut Compilation<'_>,
    lexicon: &mut Lexicon,
    definition: &Definition,
    orthography: &FeaturePath,
    layout: Option<&TokenLayout>,
) -> Option<()> {
    let (errors, lists) = (c.input.out.errors(), c.types.lists);
    let named = top_level(definition)
        .find_map(|(term, _)| if let Term::Type(name) = term { c.types.named(name) } else { None });
    let mut expanded = c.types.expand(definition, Mode::Instance, c.input.out)?;
    let unifier = &mut expanded.unifier;
    let hierarchy = unifier.signature.hierarchy;
    let list = unifier.at(expanded.root, orthography).ok()?;
    let items = list.and_then(|list| lists.items(unifier, list).ok()).unwrap_or_default();
    let words: smallvec::SmallVec<[TypeId; 4]> = items.iter().map(|&item| unifier.type_at(item)).collect();
    let token_paths = layout.iter().flat_map(|layout| [&layout.entry_tokens, &layout.entry_last_token]);
    let missing = token_paths.flatten().find(|path| unifier.at(expanded.root, path) == Ok(None));
    if !words.is_empty() && words.iter().all(|&word| hierarchy.is_string(word)) {
        let lexical_type = named.unwrap_or(unifier.type_at(expanded.root));
        lexicon.add(
            &definition.spelling,
            lexical_type,
            &needed(expanded.steps),
            words.iter().map(|&word| hierarchy.text(word)),
        );
        if let Some(path) = missing {
            let diagnostic =
                Diagnostic::warning(format!("the entry `{}` can never be used", definition.spelling));
            let why = format!("it has no {} for its tokens", c.types.path_text(path));
            c.input.out.push(diagnostic.at(definition.span, why));
        }
    } else if c.input.out.errors() == errors && c.types.knows_all_in(definition) && !orthography.is_empty() {
        let (name, path) = (&definition.spelling, c.types.path_text(orthography));
        c.input.out.push(match words.is_empty() {
            true => Diagnostic::error(format!("the entry `{name}` has no words"))
                .at(definition.span, format!("{path} should be a list of strings")),
            false => Diagnostic::warning(format!("the entry `{name}` can never be found"))
                .at(definition.span, format!("an item of {path} is no string")),
        });
    }
    Some(())
}

/// Where a filtering rule could remove either of two entries, the one that is found first goes. ACE bisects
/// a list that is sorted by first word and name, reads on from where it hits the word, and then reads back.
fn order_homonyms(lexicon: &mut Lexicon) {
    let key = |entry| (lexicon.words(entry).next().unwrap_or_default(), lexicon.name(entry), entry);
    let mut sorted: Vec<_> = lexicon.entries().map(key).collect();
    // The closing quote of a word takes part in the comparison.
    let quoted = |word| str::bytes(word).chain([b'"']);
    sorted.sort_unstable_by(|a, b| quoted(a.0).cmp(quoted(b.0)).then(a.1.cmp(b.1)));
    let (mut start, mut orders) = (0, Vec::new());
    for homonyms in sorted.chunk_by(|a, b| a.0 == b.0) {
        let (end, mut low, mut high) = (start + homonyms.len(), 0, sorted.len() - 1);
        let hit = loop {
            match (low + high) / 2 {
                middle if middle < start => low = middle + 1,
                middle if middle >= end => high = middle - 1,
                middle => break middle - start,
            }
        };
        let found = homonyms[hit..].iter().chain(homonyms[..hit].iter().rev());
        orders.extend((homonyms.len() > 1).then(|| found.map(|&(_, _, entry)| entry).collect::<Vec<_>>()));
        start = end;
    }
    orders.iter().for_each(|order| lexicon.reorder(order));
}

fn add_generic(
    c: &mut Compilation<'_>,
    lexicon: &mut Lexicon,
    definition: &Definition,
    layout: Option<&TokenLayout>,
) -> Option<()> {
    let first = c.types.lists.first;
    let mut expanded = c.types.expand(definition, Mode::Instance, c.input.out)?;
    let (unifier, root) = (&mut expanded.unifier, expanded.root);
    let entry =
        lexicon.add(&definition.spelling, unifier.type_at(root), &needed(expanded.steps), std::iter::empty());
    let path = layout
        .and_then(|layout| layout.entry_tokens.as_ref())
        .map(|list| [list.as_slice(), &[first]].concat());
    let token = path.and_then(|path| unifier.at(root, &path).ok()?);
    lexicon
        .generics
        .push(Generic { entry, token: token.map(|token| c.structures.add(expanded.unifier.copy(token))) });
    Some(())
}

fn needed(mut steps: Vec<Step>) -> Vec<Step> {
    steps.retain(|step| step.ty() != Some(TypeId::TOP));
    steps
}

fn dependencies(c: &mut Compilation<'_>) -> Vec<[FeaturePath; 2]> {
    let (pairs, odd) = c.input.words("chart-dependencies").as_chunks::<2>();
    if let [last] = odd {
        c.input.out.push(
            Diagnostic::error("chart dependencies are pairs of quoted paths")
                .at(last.span, "this one has no partner"),
        );
    }
    let paths = pairs
        .iter()
        .map(|pair| pair.each_ref().map(|word| c.path_in(std::slice::from_ref(word), Severity::Warning)));
    paths.filter_map(|[needs, offers]| Some([needs?, offers?])).collect()
}
