//! Finds the violations in a tree, and traces each clashing type back to the word or rule that has given it.
//!
//! Structures keep no record of where their values came from. A rule is applied again instead, and each of its
//! parts is walked, as it was before, beside the result. A part has given the value if one of its own nodes has
//! become that value. If it is a daughter, the search goes on in her rule.

use infimum_grammar::{FeaturePath, Grammar, Root, Rule};
use infimum_machine::{Address, Clash, Failed, FeatureId, Node, Register, TypeId, Unifier};
use rustc_hash::FxHashSet;

use super::{Cost, Origin, Phrase, Violation};
use crate::Lattices;
use crate::parser::Work;
use crate::readings::trees::{Piece, Top, TreeId, Trees};

/// With more clashes than this, a rule is not near to joining two fragments.
const MAX_NEAR_CLASHES: u32 = 6;
/// The cost of a break between fragments, and of an unknown word.
const BREAK_COST: f64 = 1.0;

/// What trees are unified with.
#[derive(Clone, Copy)]
enum Site<'g> {
    Rule(&'g Rule),
    Root(&'g Root),
}

/// Which clashes are allowed.
#[derive(Clone, Copy)]
enum Prices {
    /// Those of the relaxation.
    Tariff,
    /// Up to this many, wherever they are.
    Any(u32),
}

/// A site with its trees, on the heap.
struct Application<'a> {
    unifier: Unifier<'a>,
    mother: Address,
    /// Each daughter, then each sign in the site: as it was, where it is now, and what it is.
    parts: Vec<(Node<'a>, Address, Part)>,
    /// With the places of their daughters.
    clashes: Vec<(usize, Clash)>,
}

#[derive(Clone, Copy)]
enum Part {
    Tree(TreeId),
    /// The site's mother (0) or one of its daughters.
    Own(usize),
}

pub(super) struct Blame<'t, 'a> {
    trees: &'t Trees<'a>,
    lattices: &'t Lattices,
    /// The tokens of the whole analysis, in order.
    tokens: Vec<u32>,
}

impl<'t, 'a> Blame<'t, 'a> {
    pub fn new(trees: &'t Trees<'a>, lattices: &'t Lattices, tokens: Vec<u32>) -> Self {
        Self { trees, lattices, tokens }
    }

    /// The violations of a reading, from the bottom up.
    pub fn reading(&self, work: &mut Work<'_>, top: TreeId, root: &Root) -> Vec<Violation> {
        let (grammar, mut pending) = (work.grammar, vec![top]);
        let mut violations = self.violations(work, Site::Root(root), &[top], Prices::Tariff);
        while let Some(tree) = pending.pop() {
            let daughters = self.trees.daughters(tree);
            let below: u32 = daughters.iter().map(|&daughter| self.trees.cost(daughter)).sum();
            let own = match self.trees.top(tree) {
                _ if self.trees.cost(tree) == below => Vec::new(),
                Top::Rule(rule) => {
                    self.violations(work, Site::Rule(grammar.rule(rule)), daughters, Prices::Tariff)
                }
                Top::Entry(edge) => self.inflection(work, tree, edge).into_iter().collect(),
            };
            violations.splice(..0, own);
            pending.extend(daughters);
        }
        violations
    }

    /// The unknown words of a cover, and its breaks. A single piece has failed to be a root.
    pub fn cover(&self, work: &mut Work<'_>, pieces: &[Piece], roots: &[&Root]) -> Vec<Violation> {
        let (grammar, mut violations) = (work.grammar, Vec::new());
        for (at, &piece) in pieces.iter().enumerate() {
            match (piece, pieces.get(at + 1)) {
                (Piece::Token(token), _) => {
                    violations.push(bare(Violation::UNKNOWN_WORD, self.phrase(&[token])))
                }
                (Piece::Tree(left), Some(&Piece::Tree(right))) => {
                    let rules = grammar.syntax.rules.iter().map(|rule| grammar.rule(rule.rule));
                    let sites = rules.filter(|rule| rule.arity == 2).map(Site::Rule);
                    violations.push(self.nearest(work, sites, &[left, right]));
                }
                (Piece::Tree(only), None) if at == 0 => {
                    violations.push(self.nearest(work, roots.iter().map(|root| Site::Root(root)), &[only]));
                }
                _ => {}
            }
        }
        violations
    }

    /// The first clash at the site that has the fewest with these trees.
    fn nearest<'g>(
        &self,
        work: &mut Work<'_>,
        sites: impl Iterator<Item = Site<'g>>,
        trees: &[TreeId],
    ) -> Violation {
        let (mut nearest, mut limit) = (None, MAX_NEAR_CLASHES);
        for site in sites {
            if let Ok(clashes @ 1..) =
                self.apply(work, site, trees, Prices::Any(limit)).map(|done| done.clashes.len())
            {
                (nearest, limit) = (Some(site), clashes as u32 - 1);
            }
        }
        let first = nearest
            .and_then(|site| self.violations(work, site, trees, Prices::Any(limit + 1)).into_iter().next());
        work.heap.take_overflow();
        let plain =
            Violation { daughters: self.phrases(trees), ..bare(Violation::BREAK, self.phrase_of(trees)) };
        first.map_or(plain.clone(), |clash| Violation { kind: plain.kind, cost: plain.cost, ..clash })
    }

    fn inflection(&self, work: &Work<'_>, tree: TreeId, edge: u32) -> Option<Violation> {
        let (grammar, forest, relaxation) = (work.grammar, self.trees.forest, work.relaxation.as_ref()?);
        let form = relaxation
            .respelling
            .forms
            .get((edge as usize).checked_sub(relaxation.respelling.first_edge)?)?;
        let item = forest.edges[edge as usize].item;
        let mut rules = forest.words.chain(item).filter_map(|item| Some(item.derived?.0));
        let affix =
            rules.find(|&rule| grammar.words.morphology.affix(rule).is_some_and(|affix| affix.is_letters()));
        let entry = grammar.words.lexicon.name(forest.words.item(item).entry);
        let phrase = self.phrase_of(&[tree]);
        Some(Violation {
            rule: affix.map_or(entry, |rule| &grammar.rule(rule).name).to_owned(),
            path: grammar.hierarchy.path_text(&grammar.words.orthography),
            types: [&phrase.text, form].map(|text| format!("\"{text}\"")).into(),
            origins: vec![None, None],
            cost: Cost(self.trees.cost(tree)).number(),
            ..bare(Violation::INFLECTION, phrase)
        })
    }

    fn violations(
        &self,
        work: &mut Work<'_>,
        site: Site<'_>,
        trees: &[TreeId],
        prices: Prices,
    ) -> Vec<Violation> {
        let Ok(mut application) = self.apply(work, site, trees, prices) else { return Vec::new() };
        let mut traced = Vec::new();
        for (daughter, clash) in std::mem::take(&mut application.clashes) {
            let [left, right] = clash.types;
            let leads = [[left, right], [right, left]].map(|types| {
                let (part, path) = application.giver(application.parts[daughter].1, &clash.path, types)?;
                Some((part, path, types))
            });
            traced.push((clash, leads));
        }
        let violation = |(clash, leads): (Clash, [Option<_>; 2])| {
            let origins = leads.map(|lead| match lead? {
                (Part::Tree(tree), path, types) => Some(self.trace(work, tree, path, types)),
                (Part::Own(slot), path, _) => Some(site.origin(work.grammar, slot, &path, None)),
            });
            let price = work.relaxation.as_ref().and_then(|relaxation| relaxation.tariff.price(&clash.path));
            Violation {
                kind: price.map(|price| price.kind.clone()).unwrap_or_default(),
                rule: site.name().to_owned(),
                path: work.grammar.hierarchy.path_text(&clash.path),
                types: clash.types.map(|ty| work.strings.spelling(ty)).into(),
                origins: origins.into(),
                phrase: self.phrase_of(trees),
                daughters: self.phrases(trees),
                cost: Cost(clash.cost).number(),
            }
        };
        traced.into_iter().map(violation).collect()
    }

    /// Where the sign of a tree has the first of the types from, which it has at the path.
    fn trace(
        &self,
        work: &mut Work<'_>,
        mut tree: TreeId,
        mut path: FeaturePath,
        types: [TypeId; 2],
    ) -> Origin {
        let grammar = work.grammar;
        loop {
            let site = match self.trees.top(tree) {
                Top::Rule(rule) => Site::Rule(grammar.rule(rule)),
                Top::Entry(edge) => {
                    let forest = self.trees.forest;
                    let name =
                        grammar.words.lexicon.name(forest.words.item(forest.edges[edge as usize].item).entry);
                    let (path, phrase) = (grammar.hierarchy.path_text(&path), Some(self.phrase_of(&[tree])));
                    return Origin { name: name.to_owned(), path, phrase };
                }
            };
            let application = self.apply(work, site, self.trees.daughters(tree), Prices::Tariff).ok();
            let lead = application.and_then(|mut done| done.giver(done.mother, &path, types));
            match lead.unwrap_or((Part::Own(0), path)) {
                (Part::Tree(daughter), below) => (tree, path) = (daughter, below),
                (Part::Own(slot), path) => {
                    return site.origin(grammar, slot, &path, Some(self.phrase_of(&[tree])));
                }
            }
        }
    }

    fn apply<'w>(
        &'w self,
        work: &'w mut Work<'_>,
        site: Site<'_>,
        trees: &[TreeId],
        prices: Prices,
    ) -> Result<Application<'w>, Failed> {
        let (grammar, relaxation, mut register) =
            (work.grammar, work.relaxation.as_ref(), Register::ignoring_echoes());
        let price = |path: &[FeatureId]| match prices {
            Prices::Tariff => relaxation?.tariff.cost(path),
            Prices::Any(_) => (!path.is_empty()).then_some(1),
        };
        register.reset(if let Prices::Any(limit) = prices { limit } else { u32::MAX });
        let mut unifier = work.heap.start(grammar.signature());
        let structure = grammar.structures.get(match site {
            Site::Rule(rule) => rule.structure,
            Site::Root(root) => root.pattern.structure,
        });
        let top = unifier.load(structure)?;
        let own = match site {
            Site::Root(_) => vec![(structure.root(), top, Part::Own(0))],
            Site::Rule(_) => {
                let sign =
                    |(slot, node)| Ok((node, unifier.slot(top, slot)?.ok_or(Failed)?, Part::Own(slot)));
                structure.root().children().enumerate().map(sign).collect::<Result<_, _>>()?
            }
        };
        let (mut parts, mut clashes) = (Vec::new(), Vec::new());
        for (&tree, &(_, place, _)) in trees.iter().zip(&own[own.len() - trees.len()..]) {
            let sign = unifier.load(self.trees.sign(tree))?;
            unifier.unify_fuzzily([sign, place], &[], &price, &mut register)?;
            clashes
                .extend(register.clashes()[clashes.len()..].iter().map(|clash| (parts.len(), clash.clone())));
            parts.push((self.trees.sign(tree).root(), sign, Part::Tree(tree)));
        }
        unifier.check_cycles(top)?;
        parts.extend(own[1..].iter().chain(&own[..1]));
        Ok(Application { unifier, mother: own[0].1, parts, clashes })
    }

    fn phrases(&self, trees: &[TreeId]) -> Vec<Phrase> {
        trees.iter().map(|&tree| self.phrase_of(&[tree])).collect()
    }

    fn phrase_of(&self, trees: &[TreeId]) -> Phrase {
        self.phrase(&trees.iter().flat_map(|&tree| self.trees.tokens(tree)).collect::<Vec<_>>())
    }

    fn phrase(&self, tokens: &[u32]) -> Phrase {
        let start = self.tokens.iter().position(|token| Some(token) == tokens.first()).unwrap_or(0);
        let own: Vec<_> = tokens.iter().map(|&token| &self.lattices.internal[token as usize]).collect();
        let (from, to) = (own.first().map(|token| token.from), own.last().map(|token| token.to));
        let characters = || Some([from?.try_into().ok()?, to?.try_into().ok()?]);
        let text = own.iter().map(|token| token.form.as_str()).collect::<Vec<_>>().join(" ");
        Phrase { span: [start, start + tokens.len()], characters: characters(), text }
    }
}

/// A violation without a rule or types.
fn bare(kind: &str, phrase: Phrase) -> Violation {
    let (rule, path, types, origins, daughters) = Default::default();
    Violation { kind: kind.to_owned(), rule, path, types, origins, phrase, daughters, cost: BREAK_COST }
}

impl Site<'_> {
    fn name(&self) -> &str {
        match self {
            Self::Rule(rule) => &rule.name,
            Self::Root(root) => &root.name,
        }
    }

    fn origin(&self, grammar: &Grammar, slot: usize, path: &[FeatureId], phrase: Option<Phrase>) -> Origin {
        let path = Rule::path_text(slot, &grammar.hierarchy.path_text(path));
        Origin { name: self.name().to_owned(), path, phrase }
    }
}

impl Application<'_> {
    /// The part that has done most to make the value at a path `ty` and not `other`, and the path in that part.
    fn giver(
        &mut self,
        top: Address,
        path: &[FeatureId],
        [ty, other]: [TypeId; 2],
    ) -> Option<(Part, FeaturePath)> {
        let (unifier, mut best) = (&mut self.unifier, None);
        let (signature, goal) = (unifier.signature, unifier.at(top, path).ok()??);
        for &(node, address, part) in &self.parts {
            let (mut queue, mut seen, mut next) = (vec![(node, address, None)], FxHashSet::default(), 0);
            while let Some(&(node, address, _)) = queue.get(next) {
                let merit = (signature.hierarchy.glb(node.ty(), other).is_none(), node.ty());
                if unifier.identity(address) == unifier.identity(goal)
                    && signature.hierarchy.subsumes(node.ty(), ty)
                    && best.as_ref().is_none_or(|(most, _)| merit > *most)
                {
                    let arcs =
                        std::iter::successors(queue[next].2, |&(above, _): &(usize, _)| queue[above].2);
                    let mut path: FeaturePath = arcs.map(|(_, feature)| feature).collect();
                    path.reverse();
                    best = Some((merit, (part, path)));
                }
                for feature in signature.hierarchy.features_of(node.ty()) {
                    if let Some((child, value)) =
                        node.get(signature, feature).zip(unifier.get(address, feature).ok()?)
                        && seen.insert((child.place(), child.ty(), unifier.identity(value)))
                    {
                        queue.push((child, value, Some((next, feature))));
                    }
                }
                next += 1;
            }
        }
        best.map(|(_, giver)| giver)
    }
}
