//! A clause as the arguments of its head and a list of goals, all of them nodes of one graph.

use std::rc::Rc;

use infimum_machine::clauses::{Atom, Operator, Store};
use infimum_machine::{Address, FeatureId, TypeId};
use rustc_hash::FxHashMap;

use crate::core_types::Role;
use crate::graph::{Graph, NodeId};
use crate::{CoreTypes, Vocabulary};

/// How deep disjunctions, conditionals and negations may lie within each other.
const MAX_NESTING: usize = 200;
/// The most goals in a body and the most terms in an expression. One that contains itself has more.
const MAX_PARTS: usize = 1 << 18;

#[derive(Clone)]
pub struct Clause {
    pub graph: Rc<Graph>,
    pub head: Rc<[NodeId]>,
    pub goals: Rc<[Goal]>,
    /// How often each node is an operand or the result of arithmetic.
    pub arithmetic_uses: Rc<FxHashMap<NodeId, usize>>,
}

pub enum Goal {
    Call(TypeId, Vec<NodeId>),
    Unify([NodeId; 2]),
    Is(NodeId, Vec<Term>),
    Compare(Operator, [NodeId; 2]),
    /// Cuts the clause.
    Cut,
    /// Cuts the other alternatives of the innermost `Or`.
    Commit,
    Fail,
    Or(Vec<Rc<[Goal]>>),
}

/// Part of an expression in postfix order.
#[derive(Clone, Copy)]
pub enum Term {
    Node(NodeId),
    Integer(i32),
    Apply(Operator),
}

impl Clause {
    /// Reads a fact or a rule, and returns it with its predicate.
    pub fn read(
        store: &mut Store,
        core: &CoreTypes,
        names: &Vocabulary,
        clause: Address,
    ) -> Result<(TypeId, Self), String> {
        let mut reader = Reader::new(Graph::read(store, &[clause]), store, core, names);
        let (mut head, mut body) = (0, None);
        if reader.graph.nodes[0].atom == Atom::of_type(core.rule) {
            let parts = core.rule_parts.map(|part| reader.part(0, part));
            (head, body) = (parts[0], Some(parts[1]));
        }
        let atom = reader.graph.nodes[head].atom;
        let Some(ty) = core.goal_type(store.hierarchy(), atom) else {
            return Err(format!(
                "the head of a clause must lie below `pred`, and {} does not",
                reader.describe(atom)
            ));
        };
        let head = reader.arguments(head, ty);
        Ok((ty, reader.finish(head, body)?))
    }

    /// Reads a body, for a head with these arguments.
    pub fn with_head(
        store: &mut Store,
        core: &CoreTypes,
        names: &Vocabulary,
        head: &[Address],
        body: Address,
    ) -> Result<Self, String> {
        let graph = Graph::read(store, &[&[body], head].concat());
        let head = graph.roots[1..].to_vec();
        Reader::new(graph, store, core, names).finish(head, Some(0))
    }

    /// The type or the literal of the first argument.
    pub fn key(&self) -> Atom {
        self.head.first().map_or(Atom::TOP, |&node| self.graph.nodes[node].atom)
    }
}

/// The terms of the expression at a node. Nodes for which `is_operand` holds are not looked into.
pub fn postfix(
    graph: &Graph,
    core: &CoreTypes,
    root: NodeId,
    is_operand: impl Fn(NodeId) -> bool,
) -> Option<Vec<Term>> {
    let (mut terms, mut waiting) = (Vec::new(), vec![Term::Node(root)]);
    while let Some(term) = waiting.pop() {
        let node = match term {
            Term::Node(node) if !is_operand(node) => &graph.nodes[node],
            _ => {
                terms.push(term);
                continue;
            }
        };
        let operand = |number: usize| node.get(core.arguments[number]).map(Term::Node);
        match core.role(node.atom) {
            _ if terms.len() + waiting.len() > MAX_PARTS => return None,
            Some(Role::Binary(operator)) if !operator.compares() => {
                waiting.extend([Term::Apply(operator), operand(1)?, operand(0)?])
            }
            Some(Role::Unary(operator, right)) => {
                waiting.extend([Term::Apply(operator), Term::Integer(right), operand(0)?])
            }
            _ if node.atom.ty().is_none_or(|ty| ty == TypeId::TOP) => terms.push(term),
            _ => return None,
        }
    }
    Some(terms)
}

struct Reader<'a> {
    graph: Graph,
    store: &'a Store,
    core: &'a CoreTypes,
    names: &'a Vocabulary,
    arithmetic_uses: FxHashMap<NodeId, usize>,
    parts_read: usize,
}

impl<'a> Reader<'a> {
    fn new(graph: Graph, store: &'a Store, core: &'a CoreTypes, names: &'a Vocabulary) -> Self {
        Self { graph, store, core, names, arithmetic_uses: FxHashMap::default(), parts_read: 0 }
    }

    fn finish(mut self, head: Vec<NodeId>, body: Option<NodeId>) -> Result<Clause, String> {
        let mut goals = Vec::new();
        body.map_or(Ok(()), |body| self.goals(body, 0, &mut goals))?;
        self.graph.find_bare(self.store);
        self.graph.addresses = Vec::new();
        Ok(Clause {
            graph: Rc::new(self.graph),
            head: head.into(),
            goals: goals.into(),
            arithmetic_uses: Rc::new(self.arithmetic_uses),
        })
    }

    fn goals(&mut self, body: NodeId, depth: usize, goals: &mut Vec<Goal>) -> Result<(), String> {
        if depth > MAX_NESTING {
            return Err(format!("control constructs lie more than {MAX_NESTING} deep within each other"));
        }
        let mut waiting = vec![body];
        while let Some(node) = waiting.pop() {
            self.count_part()?;
            let atom = self.graph.nodes[node].atom;
            let Some(ty) = self.core.goal_type(self.store.hierarchy(), atom) else {
                return Err(match atom {
                    Atom::TOP => "a variable is not a goal; write `call(G)`".into(),
                    _ => format!("a goal must lie below `pred`, and {} does not", self.describe(atom)),
                });
            };
            let arguments = self.arguments(node, ty);
            let pair = || [arguments[0], arguments[1]];
            let negation = |mut inner: Vec<Goal>| {
                inner.extend([Goal::Commit, Goal::Fail]);
                Goal::Or(vec![inner.into(), Rc::default()])
            };
            match self.core.role(atom) {
                Some(Role::And) => waiting.extend([arguments[1], arguments[0]]),
                Some(Role::Or | Role::If) => goals.push(self.alternatives(node, depth + 1)?),
                Some(Role::Not) => {
                    let mut inner = Vec::new();
                    self.goals(arguments[0], depth + 1, &mut inner)?;
                    goals.push(negation(inner));
                }
                Some(Role::Differ) => goals.push(negation(vec![Goal::Unify(pair())])),
                Some(Role::Unify) => goals.push(Goal::Unify(pair())),
                Some(Role::Is) => goals.push(self.evaluation(pair())?),
                Some(Role::Binary(operator)) if operator.compares() => {
                    pair().iter().for_each(|&operand| *self.arithmetic_uses.entry(operand).or_default() += 1);
                    goals.push(Goal::Compare(operator, pair()));
                }
                Some(Role::Cut) => goals.push(Goal::Cut),
                Some(Role::Fail) => goals.push(Goal::Fail),
                Some(Role::True) => {}
                _ => goals.push(Goal::Call(ty, arguments)),
            }
        }
        Ok(())
    }

    /// Reads a chain of `;` and `->`.
    fn alternatives(&mut self, first: NodeId, depth: usize) -> Result<Goal, String> {
        let (mut alternatives, mut rest) = (Vec::new(), Some(first));
        while let Some(mut node) = rest.take() {
            self.count_part()?;
            if let Some([left, right]) = self.operands(node, Role::Or) {
                (node, rest) = (left, Some(right));
            }
            let mut goals = Vec::new();
            if let Some([condition, then]) = self.operands(node, Role::If) {
                self.goals(condition, depth, &mut goals)?;
                goals.push(Goal::Commit);
                node = then;
            }
            self.goals(node, depth, &mut goals)?;
            alternatives.push(goals.into());
        }
        Ok(Goal::Or(alternatives))
    }

    fn evaluation(&mut self, [result, expression]: [NodeId; 2]) -> Result<Goal, String> {
        let terms = postfix(&self.graph, self.core, expression, |node| self.graph.nodes[node].is_shared());
        let terms = terms
            .ok_or("an expression may hold only numbers, strings, variables and arithmetic operators")?;
        if terms.len() == 1 {
            return Ok(Goal::Unify([result, expression]));
        }
        for term in terms.iter().chain([&Term::Node(result)]) {
            if let Term::Node(operand) = *term {
                *self.arithmetic_uses.entry(operand).or_default() += 1;
            }
        }
        Ok(Goal::Is(result, terms))
    }

    fn count_part(&mut self) -> Result<(), String> {
        self.parts_read += 1;
        match self.parts_read <= MAX_PARTS {
            true => Ok(()),
            false => Err(format!("the body contains itself, or has more than {MAX_PARTS} goals")),
        }
    }

    fn operands(&mut self, node: NodeId, role: Role) -> Option<[NodeId; 2]> {
        let fits = self.core.role(self.graph.nodes[node].atom) == Some(role);
        fits.then(|| [0, 1].map(|number| self.part(node, self.core.arguments[number])))
    }

    fn arguments(&mut self, goal: NodeId, ty: TypeId) -> Vec<NodeId> {
        let features = &self.core.arguments[..self.core.arity(self.store.hierarchy(), ty)];
        features.iter().map(|&feature| self.part(goal, feature)).collect()
    }

    /// The value of a feature. If its node is data elsewhere in the clause, it is reached that way too.
    fn part(&mut self, node: NodeId, feature: FeatureId) -> NodeId {
        let Some(value) = self.graph.nodes[node].get(feature) else { return self.graph.add(Atom::TOP) };
        self.graph.nodes[value].references += usize::from(self.graph.nodes[node].is_shared());
        value
    }

    fn describe(&self, atom: Atom) -> String {
        atom.ty().map_or("a literal".into(), |ty| format!("`{}`", self.names.name(ty)))
    }
}
