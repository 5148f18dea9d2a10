//! The tokens of an input as [incr tsdb()] records them: before and after token mapping.

use infimum_grammar::FeaturePath;
use infimum_machine::Node;
use infimum_text::Token;

use crate::parser::Work;
use crate::tokens::Tokens;

/// The tokens of one input, numbered from 1. There are none unless token mapping was finished.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Lattices {
    /// From the tokeniser and the tagger, or from YY input.
    pub initial: Vec<Token>,
    /// After token mapping.
    pub internal: Vec<Token>,
}

impl Lattices {
    /// Copies the tokens, once they are ready for lookup.
    pub(crate) fn record(&mut self, work: &Work<'_>, tokens: &Tokens) {
        let grammar = work.grammar;
        self.initial =
            tokens.initial.iter().zip(1..).map(|(token, id)| Token { id, ..token.clone() }).collect();
        let Some(layout) = &grammar.tokenizer.layout else { return self.internal.clone_from(&self.initial) };
        let text = |node: Node<'_>| work.strings.string(node.ty());
        for (token, id) in tokens.list.iter().zip(self.initial.len() as i64 + 1..) {
            let at = |path: &Option<FeaturePath>| {
                tokens.structures.get(token.structure?).root().at(grammar.signature(), path.as_ref()?)
            };
            let position = |path| at(path).and_then(|node| text(node)?.parse().ok()).unwrap_or(-1);
            let strings = |path| {
                std::iter::successors(at(path), |list| list.get(grammar.signature(), grammar.lists.rest))
                    .map_while(|list| text(list.get(grammar.signature(), grammar.lists.first)?))
                    .map(str::to_owned)
            };
            self.internal.push(Token {
                id,
                start: token.start,
                end: token.end,
                from: position(&layout.from),
                to: position(&layout.to),
                form: token.form.clone(),
                rules: token.rules.iter().flatten().map(|&rule| grammar.rule(rule).name.clone()).collect(),
                tags: strings(&layout.tags).zip(strings(&layout.probabilities)).collect(),
            });
        }
    }
}
