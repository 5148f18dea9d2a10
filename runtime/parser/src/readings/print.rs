//! Trees as users see them: derivations with their scores, and MRSs.

use infimum_grammar::model::{Context, Label, Model, NO_CONTEXT};
use infimum_grammar::{Grammar, Status};
use infimum_mrs::Mrs;
use infimum_semantics::MappedVariables;
use rustc_hash::FxHashMap;

use super::ranking::entry_labels;
use super::trees::{Piece, Top, TreeId, Trees};
use crate::parser::Work;
use crate::{Derivation, Leaf, Matrix, Options, Reading, Yield, tokens};

/// Prints the readings of one input, and keeps what they have in common.
pub(crate) struct Printer<'a> {
    options: &'a Options,
    /// By token, the text of its structure.
    token_texts: FxHashMap<u32, String>,
    /// For a tree below the top in a context: the score of its top node, and the context of its daughters.
    local_scores: FxHashMap<(TreeId, Context), (f64, Context)>,
    variables: MappedVariables,
    /// The nodes and the tokens of the present derivation so far.
    ids: usize,
    tokens: usize,
}

impl<'a> Printer<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            token_texts: FxHashMap::default(),
            local_scores: FxHashMap::default(),
            variables: MappedVariables::default(),
            ids: 0,
            tokens: 0,
        }
    }

    pub fn mrs(&mut self, work: &mut Work<'_>, trees: &Trees<'_>, tree: TreeId) -> Result<Mrs, Status> {
        infimum_semantics::mrs(&mut work.workspace(), trees.sign(tree), &mut self.variables)
    }

    pub fn derivation(&mut self, work: &mut Work<'_>, trees: &Trees<'_>, tree: TreeId) -> Derivation {
        (self.ids, self.tokens) = (0, 0);
        self.top(work, trees, tree)
    }

    /// One node over the pieces of a cover.
    pub fn cover(&mut self, work: &mut Work<'_>, trees: &Trees<'_>, pieces: &[Piece]) -> Derivation {
        (self.ids, self.tokens) = (0, 0);
        let daughters = pieces.iter().map(|&piece| match piece {
            Piece::Tree(tree) => self.top(work, trees, tree),
            Piece::Token(token) => {
                let leaf = self.leaf(work, trees, token);
                self.invented("unknown-word", self.tokens - 1, Yield::Tokens(vec![leaf]))
            }
        });
        let below = Yield::Daughters(daughters.collect());
        self.invented(Reading::FRAGMENTS, 0, below)
    }

    /// The id of a top tree is used again for the next, so its score is not kept.
    fn top(&mut self, work: &mut Work<'_>, trees: &Trees<'_>, tree: TreeId) -> Derivation {
        let context = work.grammar.model.as_ref().map_or(NO_CONTEXT, Model::top_context);
        self.node(work, trees, tree, local_score(work.grammar, trees, tree, context))
    }

    fn daughter(
        &mut self,
        work: &mut Work<'_>,
        trees: &Trees<'_>,
        tree: TreeId,
        context: Context,
    ) -> Derivation {
        let score = || local_score(work.grammar, trees, tree, context);
        let local = match work.grammar.model {
            Some(_) => *self.local_scores.entry((tree, context)).or_insert_with(score),
            None => score(),
        };
        self.node(work, trees, tree, local)
    }

    /// A node that is not of the grammar.
    fn invented(&mut self, name: &str, start: usize, below: Yield) -> Derivation {
        self.ids += 1;
        let (name, type_name, end) = (name.to_owned(), name.to_owned(), self.tokens);
        Derivation { id: self.ids, name, type_name, label: None, sign: None, score: 0.0, start, end, below }
    }

    fn node(
        &mut self,
        work: &mut Work<'_>,
        trees: &Trees<'_>,
        tree: TreeId,
        (local, inner): (f64, Context),
    ) -> Derivation {
        let grammar = work.grammar;
        let start = self.tokens;
        let (name, ty, score, below) = match trees.top(tree) {
            Top::Rule(rule) => {
                let daughters: Vec<_> = trees
                    .daughters(tree)
                    .iter()
                    .map(|&daughter| self.daughter(work, trees, daughter, inner))
                    .collect();
                let score = daughters.iter().fold(local, |sum, daughter| sum + daughter.score);
                (grammar.rule(rule).name.clone(), grammar.rule(rule).ty, score, Yield::Daughters(daughters))
            }
            Top::Entry(at) => {
                let (edge, words) = (&trees.forest.edges[at as usize], trees.forest.words);
                let leaves = edge.tokens.iter().map(|&token| self.leaf(work, trees, token)).collect();
                let ty = grammar.words.lexicon.lexical_type(words.item(edge.item).entry);
                let score = local + edge.score(trees.forest.tokens);
                (words.entry_name(work, edge.item).into_owned(), ty, score, Yield::Tokens(leaves))
            }
        };
        let whole = trees.sign(tree);
        let sign =
            self.options.signs.then(|| Matrix::new(grammar, whole.root(), |ty| work.strings.spelling(ty)));
        let label = self.options.labels.then(|| grammar.labels.of(grammar, &mut work.heap, whole));
        let type_name = grammar.hierarchy.text(ty).to_owned();
        self.ids += 1;
        Derivation { id: self.ids, name, type_name, label, sign, score, start, end: self.tokens, below }
    }

    fn leaf(&mut self, work: &Work<'_>, trees: &Trees<'_>, number: u32) -> Leaf {
        let all = trees.forest.tokens;
        let token = &all.list[number as usize];
        let structure = token.structure.map(|id| {
            let print = || tokens::print(work.grammar, &work.strings, all.structures.get(id).root());
            self.token_texts.entry(number).or_insert_with(print).clone()
        });
        self.ids += 1;
        self.tokens += 1;
        Leaf { id: self.ids, form: token.form.clone(), structure }
    }
}

/// What the model gives the top node of a tree, and the context of its daughters.
fn local_score(grammar: &Grammar, trees: &Trees<'_>, tree: TreeId, context: Context) -> (f64, Context) {
    let Some(model) = &grammar.model else { return (0.0, NO_CONTEXT) };
    let word_labels = |at: u32| entry_labels(grammar, model, trees.forest, &trees.forest.edges[at as usize]);
    let label = |tree: TreeId| -> Label {
        match trees.top(tree) {
            Top::Rule(rule) => model.label(&grammar.rule(rule).name),
            Top::Entry(at) => word_labels(at)[0],
        }
    };
    if let Top::Entry(at) = trees.top(tree) {
        let [entry, word] = word_labels(at);
        return (model.score(context, model.local_tree(entry, [word])), NO_CONTEXT);
    }
    let node = label(tree);
    let local_tree = model.local_tree(node, trees.daughters(tree).iter().map(|&daughter| label(daughter)));
    (model.score(context, local_tree), model.descend(context, node))
}
