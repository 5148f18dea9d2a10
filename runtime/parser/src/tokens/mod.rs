//! From a line to a lattice of tokens: REPP or YY, the tagger, and token mapping.

mod rewrite;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use infimum_grammar::strings::{Strings, unescape};
use infimum_grammar::tokens::TokenLayout;
use infimum_grammar::{Grammar, Limit, RuleId, Status};
use infimum_machine::{Failed, Node, Pool, StructureId};
use infimum_mrs::simple::push_quoted;

use crate::Options;
use crate::parser::Work;
use rewrite::Rewriter;

/// A line is refused unread if it has more bytes than this for each word that it may have.
const MAX_BYTES_PER_WORD: usize = 256;
/// Beyond this length, the rest of a token's structure is printed as types alone.
const MAX_PRINTED_BYTES: usize = 1 << 20;

/// A token that is ready for lookup.
pub(crate) struct Token {
    pub start: u32,
    pub end: u32,
    pub form: String,
    pub structure: Option<StructureId>,
    /// The affixing rules, innermost first, if the input gave them and `form` is the stem.
    pub rules: Option<Vec<RuleId>>,
    /// The logarithm of its probability as one of several hypotheses, or else 0.
    pub score: f32,
}

/// The tokens of the current input. Vertices are numbered so that every token runs forwards.
#[derive(Default)]
pub(crate) struct Tokens {
    pub list: Vec<Token>,
    /// The tokens before token mapping.
    pub initial: Vec<infimum_text::Token>,
    pub last_vertex: u32,
    /// By vertex, the vertex of the input that it is or comes after; empty without token mapping.
    origins: Vec<u32>,
    pub structures: Pool,
    rewriter: Rewriter,
}

impl Tokens {
    pub fn read(&mut self, work: &mut Work<'_>, input: &str, options: &Options) -> Result<(), Status> {
        let grammar = work.grammar;
        let too_long = |size: String| Status::Limit {
            limit: Limit::Words,
            message: format!("max-words: the input has {size}, and the limit is {} words", options.max_words),
        };
        self.list.clear();
        self.structures.clear();
        self.origins.clear();
        if input.len() / MAX_BYTES_PER_WORD > options.max_words {
            return Err(too_long(format!("{} bytes", input.len())));
        }
        let mut initial = match options.yy {
            true if input.trim().is_empty() => Vec::new(),
            true => infimum_text::read_yy(input)?,
            false => grammar.tokenizer.repp.tokenize(input)?,
        };
        self.last_vertex = initial.iter().map(|token| token.end).max().unwrap_or(0);
        if self.last_vertex as usize > options.max_words {
            return Err(too_long(format!("{} words", self.last_vertex)));
        }
        if let Some(tagger) = grammar.tokenizer.tagger.as_ref().filter(|_| !options.yy) {
            tagger.tag(&mut initial);
        }
        let is_scored = options.yy && options.robust.is_some() && initial.len() > self.last_vertex as usize;
        let mut scores = if is_scored { hypothesis_scores(&initial) } else { Vec::new() }.into_iter();
        for token in &initial {
            let score = scores.next().unwrap_or(0.0);
            let rules =
                (options.yy && options.yy_rules).then(|| affixing_rules(grammar, token)).transpose()?;
            let structure = grammar.tokenizer.layout.as_ref().map(|layout| self.build(work, layout, token));
            let (start, end, structure) = (token.start, token.end, structure.transpose()?);
            self.list.push(Token { start, end, form: token.form.clone(), structure, rules, score });
        }
        self.initial = initial;
        if let Some(layout) = &grammar.tokenizer.layout
            && !self.list.is_empty()
        {
            self.rewriter.run(work, layout, &mut self.list, &mut self.structures, self.last_vertex)?;
            self.renumber()?;
        }
        match self.last_vertex as usize > options.max_words {
            true => Err(too_long(format!("{} words after token mapping", self.last_vertex))),
            false => Ok(()),
        }
    }

    /// The vertex among the initial tokens that a vertex is, or comes after.
    pub fn origin(&self, vertex: u32) -> u32 {
        self.origins.get(vertex as usize).copied().unwrap_or(vertex)
    }

    fn build(
        &mut self,
        work: &mut Work<'_>,
        layout: &TokenLayout,
        token: &infimum_text::Token,
    ) -> Result<StructureId, Status> {
        let mut unifier = work.heap.start(work.grammar.signature());
        match layout.describe(&mut unifier, &mut work.strings, &work.grammar.lists, token) {
            Ok(root) => Ok(self.structures.add(unifier.copy(root))),
            Err(Failed) => Err(Status::Error(format!(
                "the token `{}` does not fit the grammar's token type",
                token.form
            ))),
        }
    }

    /// Numbers the vertices that are in use so that every token runs forwards.
    fn renumber(&mut self) -> Result<(), Status> {
        let anchors = &self.rewriter.anchors;
        let mut incoming = vec![0_u32; anchors.len()];
        let mut used = vec![false; anchors.len()];
        (used[0], used[self.last_vertex as usize]) = (true, true);
        for token in &self.list {
            incoming[token.end as usize] += 1;
            (used[token.start as usize], used[token.end as usize]) = (true, true);
        }
        let ready = |vertex: usize| Reverse((anchors[vertex], vertex));
        let mut queue: BinaryHeap<_> =
            (0..anchors.len()).filter(|&v| used[v] && incoming[v] == 0).map(ready).collect();
        let (mut numbers, mut count) = (vec![0; anchors.len()], 0);
        while let Some(Reverse((_, vertex))) = queue.pop() {
            numbers[vertex] = count;
            self.origins.push(anchors[vertex]);
            count += 1;
            for token in self.list.iter().filter(|token| token.start as usize == vertex) {
                incoming[token.end as usize] -= 1;
                if incoming[token.end as usize] == 0 {
                    queue.push(ready(token.end as usize));
                }
            }
        }
        if incoming.iter().any(|&left| left > 0) {
            return Err(Status::Error("token mapping has made a lattice with a cycle".into()));
        }
        for token in &mut self.list {
            (token.start, token.end) = (numbers[token.start as usize], numbers[token.end as usize]);
        }
        self.last_vertex = count - 1;
        Ok(())
    }
}

/// The logarithms of the tokens' probabilities, each being that of its likeliest tag. If the numbers are not all
/// between 0 and 1, they are taken for logarithms already.
fn hypothesis_scores(tokens: &[infimum_text::Token]) -> Vec<f32> {
    let best = |token: &infimum_text::Token| {
        let numbers = token.tags.iter().filter_map(|(_, number)| number.parse::<f32>().ok());
        numbers.filter(|number| number.is_finite()).reduce(f32::max)
    };
    let given = || tokens.iter().filter_map(best);
    let (are_probabilities, highest) =
        (given().all(|number| (0.0..=1.0).contains(&number)), given().fold(0.0, f32::max));
    let score = |number: f32| {
        if are_probabilities { number.max(f32::MIN_POSITIVE).ln() } else { (number - highest).max(f32::MIN) }
    };
    tokens.iter().map(|token| best(token).map_or(0.0, score)).collect()
}

fn affixing_rules(grammar: &Grammar, token: &infimum_text::Token) -> Result<Vec<RuleId>, Status> {
    let affixes = &grammar.words.morphology.affixes;
    let find = |name: &String| {
        let bare = name.strip_prefix('$').unwrap_or(name);
        let affix = affixes.iter().find(|affix| grammar.rule(affix.rule).name.eq_ignore_ascii_case(bare));
        let missing =
            || format!("the token `{}` names `{name}`, which is no affixing rule of the grammar", token.form);
        affix.map(|affix| affix.rule).ok_or_else(|| Status::Error(missing()))
    };
    token.rules.iter().map(find).collect()
}

/// A token's structure as derivations show it: in full, without tags.
pub(crate) fn print(grammar: &Grammar, strings: &Strings<'_>, root: Node<'_>) -> String {
    let mut out = String::with_capacity(1024);
    // `None` closes a bracket.
    let mut pending = vec![Some((None, root))];
    while let Some(entry) = pending.pop() {
        let Some((feature, node)) = entry else {
            out.push_str(" ]");
            continue;
        };
        if let Some(feature) = feature {
            out.extend([" ", grammar.hierarchy.feature_name(feature), " "]);
        }
        match strings.string(node.ty()) {
            Some(text) => push_quoted(&mut out, &unescape(text)),
            None => out.push_str(strings.text(node.ty())),
        }
        let node = node.opened(&grammar.constraints);
        if node.width() > 0 && out.len() < MAX_PRINTED_BYTES {
            out.push_str(" [");
            pending.push(None);
            let first = pending.len();
            let features = grammar.hierarchy.features_of(node.ty());
            pending.extend(
                features.map(|feature| Some((Some(feature), node.get(grammar.signature(), feature)?))),
            );
            pending[first..].sort_unstable_by_key(|entry| Reverse(entry.map(|(feature, _)| feature)));
        }
    }
    out
}
