//! A look into the chart, for the people who write grammars.

use std::collections::BTreeMap;

use infimum_grammar::Status;
use infimum_machine::{Failed, Pool, Structure, StructureId, TypeId};

use super::{Options, Parser};
use crate::Statistics;
use crate::chart::{EdgeId, Source, Way};
use crate::words::{Breadth, Gaps, LexicalEdge};

/// An edge of the chart, as it was first built.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeSummary {
    /// The vertex before it.
    pub start: u32,
    /// The vertex after it.
    pub end: u32,
    /// The phrasal rule, or the entry followed by its lexical rules.
    pub names: Vec<String>,
    /// The places of the daughters among the edges.
    pub daughters: Vec<usize>,
    /// The tokens that it covers, with blanks between them.
    pub text: String,
    /// How many more ways to build it, or something more specific, are packed into it.
    pub packed: usize,
}

/// The finished chart of one input.
pub struct Inspection<'p, 'g> {
    parser: &'p mut Parser<'g>,
    lexical: Vec<LexicalEdge>,
    ways: Vec<Way>,
    edges: Vec<EdgeSummary>,
    signs: Pool,
}

impl<'g> Parser<'g> {
    /// Builds the chart of a line, even one with a lexical gap. The same line always has the same edges.
    #[doc(hidden)]
    pub fn inspect(&mut self, input: &str, options: &Options) -> Result<Inspection<'_, 'g>, Status> {
        let Self { work, tokens, words, chart, .. } = self;
        work.budget = options.budget();
        work.heap.take_overflow();
        tokens.read(work, input, options)?;
        let (mut lexical, mut statistics) = (Vec::new(), Statistics::default());
        if !tokens.list.is_empty() {
            words.breadth = options.guess_words.then_some(Breadth::MIDDLE);
            let edges = words.analyse(work, tokens, Gaps::Allowed);
            words.breadth = None;
            lexical = edges?;
            chart.build(work, words, &lexical, tokens.last_vertex, options.packing)?;
            chart.count(&mut statistics);
        }
        let mut inspection =
            Inspection { parser: self, lexical, ways: Vec::new(), edges: Vec::new(), signs: Pool::default() };
        let mut places = Vec::new();
        for edge in (0..statistics.edges).map(EdgeId::new) {
            places.push(inspection.edges.len());
            inspection.add(edge, &places);
        }
        Ok(inspection)
    }
}

impl Inspection<'_, '_> {
    /// The edges; daughters come before their mothers.
    pub fn edges(&self) -> &[EdgeSummary] {
        &self.edges
    }

    /// The whole structure of an edge as it was first built. There is none if that fails on the features that
    /// the chart leaves out. Panics unless `edge` is a place in [`Inspection::edges`].
    pub fn sign(&mut self, edge: usize) -> Option<Structure<'_>> {
        let (mut signs, mut pending) = (BTreeMap::new(), vec![edge]);
        while let Some(edge) = pending.pop() {
            signs.insert(edge, StructureId::default());
            pending.extend(&self.edges[edge].daughters);
        }
        self.signs.clear();
        for edge in signs.keys().copied().collect::<Vec<_>>() {
            let daughters: Vec<_> =
                self.edges[edge].daughters.iter().map(|daughter| signs[daughter]).collect();
            signs.insert(edge, self.build(self.ways[edge], &daughters).ok()?);
        }
        Some(self.signs.get(signs[&edge]))
    }

    /// The string with this text, as the structures of edges have it.
    pub fn intern(&mut self, text: &str) -> TypeId {
        self.parser.work.strings.intern(text)
    }

    /// The text of a string in the structure of an edge, or the name of a type.
    pub fn text(&self, ty: TypeId) -> &str {
        self.parser.work.strings.text(ty)
    }

    /// The same as TDL writes it.
    pub fn spelling(&self, ty: TypeId) -> String {
        self.parser.work.strings.spelling(ty)
    }

    fn build(&mut self, way: Way, daughters: &[StructureId]) -> Result<StructureId, Failed> {
        let Parser { work, tokens, words, .. } = &mut *self.parser;
        let grammar = work.grammar;
        match way.source {
            Source::Lexical(at) => {
                let chain = words.rebuild(work, tokens, &self.lexical[at as usize], &mut self.signs)?;
                chain.last().copied().ok_or(Failed)
            }
            Source::Rule { rule, .. } => {
                let mut unifier = work.heap.start(grammar.signature());
                let loaded = daughters.iter().map(|&daughter| unifier.load(self.signs.get(daughter)));
                let loaded = loaded.collect::<Result<Vec<_>, _>>()?;
                let rule = grammar.phrasal_rule(rule);
                let (mother, all) = rule.apply(&grammar.structures, &mut unifier, &loaded)?;
                unifier.check_cycles(all)?;
                Ok(self.signs.add(unifier.copy_restricted(mother, &grammar.deleted)))
            }
        }
    }

    /// Adds an edge, unless another has taken its ways. `places` says where the older edges have gone.
    fn add(&mut self, edge: EdgeId, places: &[usize]) {
        let Parser { work, tokens, words, chart, .. } = &*self.parser;
        let (grammar, mut ways) = (work.grammar, chart.own_ways(edge));
        let Some(way) = ways.next().map(|first| chart.way(first)) else { return };
        let packed = ways.count();
        let summary = match way.source {
            Source::Lexical(at) => {
                let LexicalEdge { start, end, item, tokens: own } = &self.lexical[at as usize];
                let rules = words.chain(*item).filter_map(|item| item.derived);
                let mut names: Vec<_> = rules.map(|(rule, _)| grammar.rule(rule).name.clone()).collect();
                names.push(words.entry_name(work, *item).into_owned());
                names.reverse();
                let forms: Vec<_> =
                    own.iter().map(|&token| tokens.list[token as usize].form.as_str()).collect();
                EdgeSummary {
                    start: *start,
                    end: *end,
                    names,
                    daughters: Vec::new(),
                    text: forms.join(" "),
                    packed,
                }
            }
            Source::Rule { rule, daughters } => {
                let rule = grammar.phrasal_rule(rule);
                let daughters: Vec<_> =
                    chart.daughters(daughters, rule.arity).iter().map(|id| places[id.index()]).collect();
                let below: Vec<_> = daughters.iter().map(|&daughter| &self.edges[daughter]).collect();
                let text = below.iter().map(|daughter| daughter.text.as_str()).collect::<Vec<_>>().join(" ");
                let (start, end) = (below[0].start, below[below.len() - 1].end);
                EdgeSummary { start, end, names: vec![rule.name.clone()], daughters, text, packed }
            }
        };
        self.ways.push(way);
        self.edges.push(summary);
    }
}
