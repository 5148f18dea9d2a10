//! Which lexical edges reach the chart: chart dependencies, the check for gaps, and lexical filtering.

use infimum_grammar::Status;
use infimum_grammar::mapping::{MappingRule, RegexTest};
use infimum_grammar::words::signs::{self, Respelling};
use infimum_machine::code::Probe;
use infimum_machine::{Failed, Pool, Structure, StructureId, TypeId};
use smallvec::SmallVec;

use super::{Gaps, Item, ItemId, LexicalEdge, WordCache};
use crate::lattice::{Lattice, Match};
use crate::parser::Work;
use crate::tokens::Tokens;

/// A regular expression that a sign must pass to fit a pattern of lexical filtering.
pub(super) struct PendingTest {
    rule: usize,
    test: usize,
    /// The type or the string that it is tried on.
    pub subject: TypeId,
}

impl PendingTest {
    /// Clears the marker of its pattern unless this subject passes.
    pub fn apply(&self, work: &Work<'_>, subject: TypeId, markers: &mut [u64]) -> Result<(), Status> {
        let filtering = &work.grammar.words.filtering;
        let (rule, text) = (&filtering.rules[self.rule], RegexTest::text(&work.strings, subject));
        let marker = rule.first_marker + rule.tests[self.test].item;
        let (word, bit) = (&mut markers[marker / 64], 1 << (marker % 64));
        if *word & bit != 0 && !filtering.matches(rule, &rule.tests[self.test], text)? {
            *word &= !bit;
        }
        Ok(())
    }
}

/// The markers of the patterns of lexical filtering that a sign unifies with, each taken alone, and what they
/// ask of its strings.
pub(super) fn fitted_patterns(
    work: &mut Work<'_>,
    sign: Structure<'_>,
) -> (SmallVec<[u64; 2]>, Vec<PendingTest>) {
    let (grammar, filtering) = (work.grammar, &work.grammar.words.filtering);
    if filtering.rules.is_empty() {
        return Default::default();
    }
    let (mut probe, mut pending) = (Probe::default(), Vec::new());
    work.engine.read(filtering.read, grammar.signature(), sign, &filtering.patterns, &mut probe);
    for (number, rule) in filtering.rules.iter().enumerate() {
        for (item, marker) in (rule.first_marker..rule.first_marker + rule.matched).enumerate() {
            let (word, bit) = (&mut probe.markers[marker / 64], 1 << (marker % 64));
            let fits = *word & bit != 0
                && rule.bind(grammar, &mut work.heap.start(grammar.signature()), [(item, sign)]).is_ok();
            let tests =
                rule.tests.iter().enumerate().filter(|(_, test)| test.item == item).map(|(at, test)| {
                    let subject = sign.root().at(grammar.signature(), &test.path)?.ty();
                    Some(PendingTest { rule: number, test: at, subject })
                });
            match fits.then(|| tests.collect::<Option<Vec<_>>>()).flatten() {
                Some(tests) => pending.extend(tests),
                None => *word &= !bit,
            }
        }
    }
    (SmallVec::from_slice(&probe.markers), pending)
}

/// For each position of the input, whether one of the edges covers it.
pub(super) fn coverage(tokens: &Tokens, edges: &[LexicalEdge]) -> Vec<bool> {
    let mut covered = vec![false; tokens.last_vertex as usize];
    for edge in edges {
        covered[edge.start as usize..edge.end as usize].fill(true);
    }
    covered
}

impl WordCache {
    pub(super) fn filter(
        &mut self,
        work: &mut Work<'_>,
        tokens: &Tokens,
        words: &[u32],
        all: Vec<LexicalEdge>,
        gaps: Gaps,
    ) -> Result<Vec<LexicalEdge>, Status> {
        let edges = self.usable(work, &all);
        let covered = coverage(tokens, &edges);
        if let Some(position) = covered.iter().position(|covered| !covered).filter(|_| gaps == Gaps::Refused)
        {
            return Err(self.explain_gap(work, tokens, words, &all, position));
        }
        self.apply_filtering_rules(work, tokens, edges)
    }

    /// The edges that are whole words and have what they depend on.
    pub(super) fn usable(&self, work: &Work<'_>, all: &[LexicalEdge]) -> Vec<LexicalEdge> {
        let dropped = self.meet_dependencies(work, all);
        let is_kept =
            |(edge, dropped): &(&LexicalEdge, bool)| !dropped && self.item(edge.item).finished.is_some();
        all.iter().zip(dropped).filter(is_kept).map(|(edge, _)| edge.clone()).collect()
    }

    /// For each edge, whether it has a need that no edge meets. As in ACE there is one pass: an edge that has been
    /// dropped no longer helps those after it, but those before it stay.
    fn meet_dependencies(&self, work: &Work<'_>, all: &[LexicalEdge]) -> Vec<bool> {
        let (hierarchy, count) = (&work.grammar.hierarchy, work.grammar.words.dependencies.len());
        // For each dependency, the types on offer and how many edges offer each.
        let mut offers: Vec<Vec<(TypeId, usize)>> = vec![Vec::new(); count];
        let offered = |item: &Item, at: usize| item.dependencies.get(2 * at + 1).copied().flatten();
        let mut order = Vec::new();
        for (at, item) in all.iter().map(|edge| self.item(edge.item)).enumerate().filter(|_| count > 0) {
            for (ty, offers) in
                offers.iter_mut().enumerate().filter_map(|(at, own)| Some((offered(item, at)?, own)))
            {
                match offers.iter_mut().rfind(|offer| offer.0 == ty) {
                    Some(offer) => offer.1 += 1,
                    None => offers.push((ty, 1)),
                }
            }
            if work.grammar.words.dependencies_first
                || item.dependencies.iter().step_by(2).any(Option::is_some)
            {
                order.push((item.rules, at));
            }
        }
        order.sort_unstable();
        let mut dropped = vec![false; all.len()];
        for (_, at) in order {
            let item = self.item(all[at].item);
            let judged = match work.grammar.words.dependencies_first {
                true => self.chain(all[at].item).last().unwrap_or(item),
                false => item,
            };
            dropped[at] = judged.dependencies.iter().step_by(2).zip(&offers).any(|(needed, offers)| {
                needed.is_some_and(|needed| {
                    !offers.iter().any(|&(ty, edges)| edges > 0 && hierarchy.glb(ty, needed).is_some())
                })
            });
            for (dependency, offers) in offers.iter_mut().enumerate().filter(|_| dropped[at]) {
                let offer = offers.iter_mut().find(|offer| Some(offer.0) == offered(item, dependency));
                offer.into_iter().for_each(|offer| offer.1 -= 1);
            }
        }
        dropped
    }

    /// An item and those that it is derived from, down to the entry.
    pub fn chain(&self, top: ItemId) -> impl Iterator<Item = &Item> {
        std::iter::successors(Some(self.item(top)), |item| item.derived.map(|(_, below)| self.item(below)))
    }

    fn explain_gap(
        &self,
        work: &Work<'_>,
        tokens: &Tokens,
        words: &[u32],
        all: &[LexicalEdge],
        position: usize,
    ) -> Status {
        let (grammar, lexicon) = (work.grammar, &work.grammar.words.lexicon);
        let here = || {
            tokens
                .list
                .iter()
                .zip(words)
                .filter(|(token, _)| (token.start..token.end).contains(&(position as u32)))
        };
        let Some((token, _)) = here().min_by_key(|(token, _)| token.form.len()) else {
            let message = format!("token mapping has left no token for word {}", position + 1);
            return Status::LexicalGap { word: String::new(), position, message };
        };
        let items = || {
            all.iter()
                .filter(|edge| (edge.start..edge.end).contains(&(position as u32)))
                .filter(|edge| self.guess(edge.item).is_none())
                .map(|edge| self.item(edge.item))
        };
        let entries = || {
            let stems = here().flat_map(|(_, &word)| &self.words[word as usize].spellings);
            stems.flat_map(|stem| lexicon.starting_with(&stem.text).map(move |entry| (stem, entry)))
        };
        let limit = grammar.words.morphology.chain_limit;
        let at_limit = || {
            here().any(|(_, &word)| {
                self.words[word as usize].spellings.iter().any(|stem| stem.distance >= limit)
            })
        };
        let single = entries()
            .filter(|&(_, entry)| lexicon.words(entry).len() == 1)
            .min_by_key(|(stem, _)| stem.distance);
        let why = if let Some(item) = items().find(|item| item.finished.is_some()) {
            format!(
                "`{}` needs another word that the input lacks (a chart dependency)",
                lexicon.name(item.entry)
            )
        } else if let Some((stem, entry)) = single {
            let (name, stem_text) = (lexicon.name(entry), &stem.text);
            if stem.distance >= limit {
                format!(
                    "it takes {limit} affixes to reach `{name}`, and ortho-max-rules ({limit}) allows fewer"
                )
            } else if items().any(|item| item.entry == entry) {
                format!(
                    "`{name}` has the stem `{stem_text}`, but the rules for its affixes do not apply to that entry"
                )
            } else {
                format!("`{name}` has the stem `{stem_text}`, but does not accept this token")
            }
        } else if let Some((_, entry)) = entries().next() {
            format!("it is only the start of longer entries such as `{}`", lexicon.name(entry))
        } else if at_limit() {
            format!("no stem is in the lexicon within the affix limit (ortho-max-rules is {limit})")
        } else if lexicon.generics.is_empty() {
            "it is not in the lexicon".to_owned()
        } else {
            "it is not in the lexicon, and no generic entry accepts it".to_owned()
        };
        let guessing = if self.breadth.is_some() { "; no guess fits it either" } else { "" };
        let message =
            format!("no lexical edge covers `{}` (word {}): {why}{guessing}", token.form, position + 1);
        Status::LexicalGap { word: token.form.clone(), position, message }
    }

    fn apply_filtering_rules(
        &mut self,
        work: &mut Work<'_>,
        tokens: &Tokens,
        mut edges: Vec<LexicalEdge>,
    ) -> Result<Vec<LexicalEdge>, Status> {
        let filtering = &work.grammar.words.filtering;
        if filtering.rules.is_empty() {
            return Ok(edges);
        }
        // As in ACE, the edges with the fewest rules are the oldest.
        edges.sort_by_cached_key(|edge| self.item(edge.item).rules);
        let mut lattice = std::mem::take(&mut self.lattice);
        lattice.reset(filtering, tokens.last_vertex);
        for edge in &edges {
            let finished = self.item(edge.item).finished.as_ref().expect("only finished edges are left");
            lattice.add((edge.start, edge.end), &finished.filters);
        }
        let mut signs = (Pool::default(), vec![None; edges.len()]);
        let mut number = 0;
        while let Some(rule) = filtering.rules.get(number) {
            let (mut chosen, mut next) = (Match::new(), number + 1);
            while lattice.may_match(rule) && lattice.next_match(rule, &mut chosen) {
                work.budget.step("filtering lexical edges", || signs.0.bytes())?;
                if rule.inputs == 0
                    || self.is_torn_between_items(work, &lattice, &edges, rule, &chosen)
                    || !(rule.independent
                        || self.unify_together(work, tokens, &edges, rule, &chosen, &mut signs))
                {
                    continue;
                }
                chosen[..rule.inputs].iter().for_each(|&edge| lattice.remove(edge));
                // Nothing is ever added, so the search goes on after the first input.
                chosen.truncate(1);
                if rule.next != number {
                    next = rule.next;
                    break;
                }
            }
            number = next;
        }
        let kept = lattice.live.iter().map(|&edge| edges[edge as usize].clone()).collect();
        self.lattice = lattice;
        Ok(kept)
    }

    /// Whether two edges of one entry each fit both of two items that contradict each other. In ACE they
    /// share the value that the entry leaves open, and it cannot be both things at once.
    fn is_torn_between_items(
        &self,
        work: &mut Work<'_>,
        lattice: &Lattice,
        edges: &[LexicalEdge],
        rule: &MappingRule,
        chosen: &[u32],
    ) -> bool {
        let origin = |item: usize| {
            let edge = &edges[chosen[item] as usize];
            (self.chain(edge.item).last().map(std::ptr::from_ref), &edge.tokens)
        };
        let fits = |item: usize, other: usize| lattice.is_marked(chosen[item], rule.first_marker + other);
        let mut agree = |a, b| {
            let mut unifier = work.heap.start(work.grammar.signature());
            let items = rule.bind(work.grammar, &mut unifier, [])?;
            let (a, b) = unifier.slot(items, a)?.zip(unifier.slot(items, b)?).ok_or(Failed)?;
            unifier.unify(a, b)
        };
        let mut pairs = (0..chosen.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.any(|(a, b)| fits(a, b) && fits(b, a) && origin(a) == origin(b) && agree(a, b).is_err())
    }

    /// Whether the edges fit a rule whose items share values.
    fn unify_together(
        &self,
        work: &mut Work<'_>,
        tokens: &Tokens,
        edges: &[LexicalEdge],
        rule: &MappingRule,
        chosen: &[u32],
        (pool, built): &mut (Pool, Vec<Option<Result<StructureId, Failed>>>),
    ) -> bool {
        let signs = chosen.iter().map(|&edge| {
            let (edge, built) = (&edges[edge as usize], &mut built[edge as usize]);
            *built.get_or_insert_with(|| {
                self.rebuild(work, tokens, edge, pool).map(|chain| chain[chain.len() - 1])
            })
        });
        signs.collect::<Result<Vec<_>, _>>().is_ok_and(|signs| {
            let mut unifier = work.heap.start(work.grammar.signature());
            rule.bind(work.grammar, &mut unifier, signs.iter().map(|&sign| pool.get(sign)).enumerate())
                .is_ok()
        })
    }

    /// Builds the whole structures of an edge from its real tokens, the entry's first.
    pub fn rebuild(
        &self,
        work: &mut Work<'_>,
        tokens: &Tokens,
        edge: &LexicalEdge,
        pool: &mut Pool,
    ) -> Result<SmallVec<[StructureId; 4]>, Failed> {
        let (grammar, item) = (work.grammar, self.item(edge.item));
        let own = || edge.tokens.iter().map(|&token| &tokens.list[token as usize]);
        let structures = own().filter_map(|token| token.structure).map(|id| tokens.structures.get(id));
        let steps = match self.guess(edge.item) {
            Some(guess) => &guess.steps,
            None => grammar.words.lexicon.steps(item.entry),
        };
        let mut sign = pool.add(signs::entry(grammar, &mut work.heap, steps, structures, item.stem)?);
        let mut signs: SmallVec<_> = smallvec::smallvec![sign];
        let respelling =
            Respelling { words: edge.tokens.len(), given: own().take(1).any(|token| token.rules.is_some()) };
        let rules: SmallVec<[_; 8]> = self.chain(edge.item).filter_map(|item| item.derived).collect();
        for &(rule, _) in rules.iter().rev() {
            sign = pool.add(signs::derive(
                grammar,
                &mut work.heap,
                &mut work.strings,
                rule,
                pool.get(sign),
                respelling,
                &mut None,
            )?);
            signs.push(sign);
        }
        Ok(signs)
    }
}
