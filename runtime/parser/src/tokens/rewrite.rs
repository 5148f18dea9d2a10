//! Token mapping: applies each rule until it changes nothing, then the next.

use infimum_grammar::Status;
use infimum_grammar::mapping::{Case, MappingRule, Piece, Position, Substitution};
use infimum_grammar::tokens::TokenLayout;
use infimum_grammar::words::lower_case;
use infimum_machine::code::Probe;
use infimum_machine::{Failed, Pool, StructureId, Subsumption, TypeId};
use infimum_text::upper_letter;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Token;
use crate::lattice::{Lattice, Match, Span};
use crate::parser::Work;

/// Mapping is given up after this many applications for each token of the input.
const MAX_APPLICATIONS_PER_TOKEN: usize = 1000;
/// The longest string that a rule may make, in bytes.
const MAX_STRING: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Rewriter {
    lattice: Lattice,
    /// For each vertex, the vertex of the input that it comes after.
    pub anchors: Vec<u32>,
    probe: Probe,
    subsumption: Subsumption,
    /// The matches of the current rule that have failed or changed nothing.
    spent: FxHashSet<Match>,
    outputs: Pool,
}

impl Rewriter {
    /// Rewrites `tokens`. While it runs, their places in the list are the lattice's edges.
    pub fn run(
        &mut self,
        work: &mut Work<'_>,
        layout: &TokenLayout,
        tokens: &mut Vec<Token>,
        structures: &mut Pool,
        last_vertex: u32,
    ) -> Result<(), Status> {
        let mapping = &work.grammar.tokenizer.mapping;
        self.lattice.reset(mapping, last_vertex);
        self.anchors = (0..=last_vertex).collect();
        let mut applications_left = MAX_APPLICATIONS_PER_TOKEN * tokens.len();
        let mut pass = Pass { rewriter: self, work, layout, tokens, structures };
        (0..pass.tokens.len()).for_each(|edge| pass.enter(edge));
        let mut number = 0;
        while let Some(rule) = mapping.rules.get(number) {
            let mut tested = 0;
            let mut next = number + 1;
            if pass.rewriter.lattice.may_match(rule) {
                pass.rewriter.spent.clear();
                while pass.test_strings(rule, &mut tested)? && pass.apply_once(rule)? {
                    applications_left = applications_left.checked_sub(1).ok_or_else(|| endless(rule))?;
                    if rule.next != number {
                        next = rule.next;
                        break;
                    }
                }
            }
            number = next;
        }
        let (mut edges, mut live) = (0.., self.lattice.live.iter().copied().peekable());
        tokens.retain(|_| edges.next().is_some_and(|edge| live.next_if_eq(&edge).is_some()));
        Ok(())
    }
}

fn endless(rule: &MappingRule) -> Status {
    Status::runaway(format!("runaway: the token-mapping rule `{}` keeps applying", rule.name))
}

struct Pass<'a, 'g> {
    rewriter: &'a mut Rewriter,
    work: &'a mut Work<'g>,
    layout: &'a TokenLayout,
    tokens: &'a mut Vec<Token>,
    structures: &'a mut Pool,
}

impl Pass<'_, '_> {
    fn structure(&self, edge: u32) -> StructureId {
        self.tokens[edge as usize].structure.expect("mapped tokens have structures")
    }

    fn enter(&mut self, edge: usize) {
        let (grammar, token) = (self.work.grammar, &self.tokens[edge]);
        let (mapping, structure) =
            (&grammar.tokenizer.mapping, self.structures.get(self.structure(edge as u32)));
        self.work.engine.read(
            mapping.read,
            grammar.signature(),
            structure,
            &mapping.patterns,
            &mut self.rewriter.probe,
        );
        self.rewriter.lattice.add((token.start, token.end), &self.rewriter.probe.markers);
    }

    /// Unmarks the edges from `tested` on that fail the rule's regular expressions. Returns whether each
    /// item still has an edge.
    fn test_strings(&mut self, rule: &MappingRule, tested: &mut u32) -> Result<bool, Status> {
        let grammar = self.work.grammar;
        for item in 0..rule.matched {
            let (marker, mut any) = (rule.first_marker + item, false);
            for at in 0..self.rewriter.lattice.live.len() {
                let edge = self.rewriter.lattice.live[at];
                if !self.rewriter.lattice.is_marked(edge, marker) {
                    continue;
                }
                let (mapping, structure) =
                    (&grammar.tokenizer.mapping, self.structures.get(self.structure(edge)));
                if edge < *tested
                    || mapping.passes(rule, item, grammar.signature(), &self.work.strings, structure)?
                {
                    any = true;
                } else {
                    self.rewriter.lattice.unmark(edge, marker);
                }
            }
            if !any {
                return Ok(false);
            }
        }
        *tested = self.tokens.len() as u32;
        Ok(true)
    }

    /// Applies the rule to the first match where it changes something.
    fn apply_once(&mut self, rule: &MappingRule) -> Result<bool, Status> {
        let mut chosen = Match::new();
        while self.rewriter.lattice.next_match(rule, &mut chosen) {
            self.work.budget.step("mapping tokens", || self.structures.bytes())?;
            if self.rewriter.spent.contains(&chosen) {
                continue;
            }
            if let Some(outputs) = self.outputs(rule, &chosen)?
                && self.replace(rule, &chosen, &outputs)?
            {
                return Ok(true);
            }
            self.rewriter.spent.insert(chosen.clone());
        }
        Ok(false)
    }

    /// The structures of the outputs, if the match unifies.
    fn outputs(
        &mut self,
        rule: &MappingRule,
        chosen: &[u32],
    ) -> Result<Option<SmallVec<[StructureId; 4]>>, Status> {
        let grammar = self.work.grammar;
        let strings =
            rule.substitutions.iter().map(|substitution| self.substitute(rule, substitution, chosen));
        let strings = strings.collect::<Result<SmallVec<[TypeId; 4]>, _>>()?;
        let matched: SmallVec<[StructureId; 4]> = chosen.iter().map(|&edge| self.structure(edge)).collect();
        let mut outputs = SmallVec::new();
        self.rewriter.outputs.clear();
        // A copy uses up the heap, so each output is made from a unification of its own.
        for output in rule.matched..rule.matched + rule.outputs.max(1) {
            let mut unifier = self.work.heap.start(grammar.signature());
            let mut build = || {
                let tuple = rule.bind(
                    grammar,
                    &mut unifier,
                    matched.iter().map(|&id| self.structures.get(id)).enumerate(),
                )?;
                for (substitution, &string) in rule.substitutions.iter().zip(&strings) {
                    let item = unifier.slot(tuple, substitution.item)?.ok_or(Failed)?;
                    let place = unifier.at(item, &substitution.path)?.ok_or(Failed)?;
                    unifier.overwrite(place, string);
                }
                let output = unifier.slot(tuple, output)?;
                output.map_or(Ok(()), |output| unifier.check_cycles(output)).map(|()| output)
            };
            match build() {
                Ok(output) => {
                    outputs.extend(output.map(|output| self.rewriter.outputs.add(unifier.copy(output))))
                }
                Err(Failed) => return self.work.check_overflow(&rule.name).map(|()| None),
            }
        }
        Ok(Some(outputs))
    }

    fn substitute(
        &mut self,
        rule: &MappingRule,
        substitution: &Substitution,
        chosen: &[u32],
    ) -> Result<TypeId, Status> {
        let grammar = self.work.grammar;
        let mut text = String::new();
        for piece in &substitution.pieces {
            match piece {
                Piece::Text(fixed) => text.push_str(fixed),
                &Piece::Capture { test, group, case } => {
                    let test = &rule.tests[test];
                    let item = self.structures.get(self.structure(chosen[test.item]));
                    let subject =
                        test.subject(grammar.signature(), &self.work.strings, item).unwrap_or_default();
                    let groups = grammar.tokenizer.mapping.regexes[test.regex].captures(subject);
                    let groups = groups.map_err(|error| rule.regex_fault(&error))?;
                    let captured = groups.map_or("", |groups| &subject[groups[group].clone()]);
                    match case {
                        None => text.push_str(captured),
                        Some(Case::Lower) => text.push_str(&lower_case(captured)),
                        Some(Case::Upper) => text.extend(captured.chars().map(upper_letter)),
                    }
                }
            }
        }
        if text.len() > MAX_STRING { Err(endless(rule)) } else { Ok(self.work.strings.intern(&text)) }
    }

    /// Adds the outputs and removes the inputs. Returns whether that changed the lattice.
    fn replace(
        &mut self,
        rule: &MappingRule,
        chosen: &[u32],
        outputs: &[StructureId],
    ) -> Result<bool, Status> {
        let signature = self.work.grammar.signature();
        let (mut changed, mut spared) = (false, Match::new());
        for (&output, span) in outputs.iter().zip(self.place(rule, chosen)?) {
            let Rewriter { lattice, subsumption, outputs, .. } = &mut *self.rewriter;
            let output = outputs.get(output);
            let twin = lattice.edges_over(span).find(|&edge| {
                let Some(other) = self.tokens[edge as usize].structure else { return false };
                let other = self.structures.get(other);
                subsumption.holds(signature, output, other) && subsumption.holds(signature, other, output)
            });
            if let Some(twin) = twin {
                spared.push(twin);
                continue;
            }
            let form =
                output.root().at(signature, &self.layout.form).map(|form| self.work.strings.text(form.ty()));
            let mut inputs = chosen[..rule.inputs].iter().map(|&edge| &self.tokens[edge as usize]);
            let rules =
                inputs.rfind(|input| (input.start, input.end) == span).and_then(|input| input.rules.clone());
            let (structure, score) = (Some(self.structures.add(output)), self.score_within(chosen, span));
            self.tokens.push(Token {
                start: span.0,
                end: span.1,
                form: form.unwrap_or_default().into(),
                structure,
                rules,
                score,
            });
            self.enter(self.tokens.len() - 1);
            changed = true;
        }
        for input in chosen[..rule.inputs].iter().filter(|input| !spared.contains(input)) {
            self.rewriter.lattice.remove(*input);
            changed = true;
        }
        Ok(changed)
    }

    /// The summed scores of the matched tokens that an output covers, with one for each stretch of the input.
    fn score_within(&self, chosen: &[u32], (start, end): Span) -> f32 {
        let anchor = |vertex: u32| self.rewriter.anchors[vertex as usize];
        let scored =
            chosen.iter().map(|&edge| &self.tokens[edge as usize]).filter(|token| token.score != 0.0);
        let mut within: SmallVec<[&Token; 4]> = scored
            .filter(|token| anchor(start) <= anchor(token.start) && anchor(token.end) <= anchor(end))
            .collect();
        within.sort_by_key(|token| token.start);
        within.dedup_by_key(|token| token.start);
        within.iter().fold(0.0, |sum, token| sum + token.score)
    }

    /// The spans of the outputs.
    fn place(&mut self, rule: &MappingRule, chosen: &[u32]) -> Result<SmallVec<[Span; 4]>, Status> {
        let Rewriter { lattice, anchors, .. } = &mut *self.rewriter;
        let known = chosen
            .iter()
            .map(|&edge| lattice.spans[edge as usize])
            .map(|(start, end)| (Some(start), Some(end)));
        let mut spans: SmallVec<[_; 8]> = known.collect();
        let anchor =
            spans.iter().filter_map(|span| span.0).map(|start| anchors[start as usize]).min().unwrap_or(0);
        spans.resize(rule.matched + rule.outputs, (None, None));
        let is_output = |item: usize| item >= rule.matched;
        for &position in &rule.positions {
            match position {
                Position::First(item) if is_output(item) => spans[item].0 = Some(0),
                Position::Last(item) if is_output(item) => spans[item].1 = Some(lattice.last),
                Position::Meets(a, b) if is_output(a) && is_output(b) => {
                    let vertex = Some(lattice.new_vertex());
                    anchors.push(anchor);
                    (spans[a].1, spans[b].0) = (vertex, vertex);
                }
                Position::Meets(a, b) if is_output(a) => spans[a].1 = spans[b].0,
                Position::Meets(a, b) if is_output(b) => spans[b].0 = spans[a].1,
                Position::Covers(a, b) if is_output(a) => {
                    let (outer, inner) = (spans[a], spans[b]);
                    let mut reaches =
                        |from: Option<u32>, to| from.zip(to).is_some_and(|(a, b)| lattice.reaches(a, b));
                    if outer.0.is_none() || reaches(inner.0, outer.0) {
                        spans[a].0 = inner.0;
                    }
                    if outer.1.is_none() || reaches(outer.1, inner.1) {
                        spans[a].1 = inner.1;
                    }
                }
                Position::Covers(a, b) if is_output(b) => {
                    spans[b] = (spans[b].0.or(spans[a].0), spans[b].1.or(spans[a].1))
                }
                _ => {}
            }
        }
        let placed = spans[rule.matched..].iter().map(|span| span.0.zip(span.1)).collect::<Option<_>>();
        placed.ok_or_else(|| {
            Status::Error(format!("the token-mapping rule `{}` does not say where an output goes", rule.name))
        })
    }
}
