//! The compiler: from the source files of a grammar to a [`Grammar`].
//!
//! | stage | module |
//! |---|---|
//! | reading TDL and the files that the configuration names | `input` |
//! | the hierarchy, its closure under GLBs, features and expanded constraints | `types` |
//! | entries, rules, affixes, mapping rules, roots, labels and semantics | `parts` |
//! | marker code, and the choice of the paths that it reads | `lower` |
//!
//! No stage stops at a mistake. It reports it, leaves out the least that it can, and goes on, so that one
//! run finds them all.

mod bitset;
pub mod descriptions;
mod input;
mod lints;
mod lower;
mod parts;
mod types;

use std::path::Path;

use infimum_grammar::Grammar;
use infimum_machine::Pool;
use infimum_machine::code::Module;
use infimum_syntax::{Diagnostics, Sources};

use input::Input;
use types::Types;

/// Compiles the grammar that an ACE configuration file describes. `None` if there are errors in `out`.
pub fn compile(config: &Path, sources: &mut Sources, out: &mut Diagnostics) -> Option<Grammar> {
    let (grammar, _) = build(config, sources, out)?;
    (out.errors() == 0).then_some(grammar)
}

/// As [`compile`], and also looks for rules that can never apply, which takes longer.
pub fn check(config: &Path, sources: &mut Sources, out: &mut Diagnostics) -> Option<Grammar> {
    let (grammar, rule_names) = build(config, sources, out)?;
    lints::find_idle_rules(&grammar, &rule_names, out);
    (out.errors() == 0).then_some(grammar)
}

/// What the stages after `types` work with, and what they add to.
struct Compilation<'a> {
    input: Input<'a>,
    types: Types<'a>,
    structures: Pool,
    module: Module,
}

/// The grammar, even one with errors, and where each rule is named.
fn build(
    config: &Path,
    sources: &mut Sources,
    out: &mut Diagnostics,
) -> Option<(Grammar, Vec<infimum_syntax::Span>)> {
    let (config, mut tdl) = infimum_syntax::read_grammar(config, sources, out)?;
    let mut input = Input { sources, out, config: &config };
    config.get("grammar-top")?;
    let [labels, idioms, cleanup] =
        ["parse-node-labels", "idiom-rules", "cleanup-rules"].map(|key| input.instances(key, &mut tdl));
    let types = Types::build(&mut input, &tdl, &[&labels, &idioms, &cleanup])?;
    let mut compilation =
        Compilation { input, types, structures: Pool::default(), module: Module::default() };
    let c = &mut compilation;
    let orthography = c.required_path("orth-path").unwrap_or_default();
    let deleted = c.features("deleted-daughters");
    let rules = parts::rules(c);
    let tokenizer = parts::tokenizer(c);
    let mut words = parts::words(c, &rules, orthography, tokenizer.layout.as_ref());
    let mut roots = parts::roots(c);
    let (syntax, draft) = lower::syntax(c, &rules, &deleted, &words.lexicon, &mut roots);
    let deleted = infimum_machine::Restrictor::new(&c.types.hierarchy, &deleted);
    lower::lexical_rules(c, &rules, &deleted, &mut words);
    let (labels, semantics) = (parts::labels(c, &labels), parts::semantics(c, &roots, &idioms, &cleanup));
    let (version, model) = (c.input.version(), c.input.model());
    let is_sound = c.input.out.errors() == 0;
    let Compilation {
        types: Types { hierarchy, constraints, lists, children, .. }, structures, module, ..
    } = compilation;
    let names = rules.definitions.iter().map(|definition| definition.span).collect();
    let rules = rules.list;
    let mut grammar = Grammar {
        version,
        hierarchy,
        constraints,
        lists,
        structures,
        module,
        rules,
        deleted,
        tokenizer,
        words,
        syntax,
        roots,
        model,
        labels,
        semantics,
        guide: None,
    };
    if is_sound {
        lower::arrays(&mut grammar, &draft, &children);
    }
    Some((grammar, names))
}
