//! Dependency MRS (Copestake, 2009): a node for each predication, and links in place of variables.
//!
//! Where the conversion leaves a choice, as for the node that stands for a scope, it is made as in PyDelphin.

use std::fmt::{self, Write};

use crate::simple::push_quoted;
use crate::{INTRINSIC_ROLE, Mrs, Predication, Value, VariableId};

/// The formats number the nodes from here on.
pub const FIRST_NODE_ID: usize = 10_000;

/// The dependency graph of an MRS. Nodes are named by their places in `nodes`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dmrs {
    /// The node that stands for the outermost scope.
    pub top: Option<usize>,
    /// The node of the main variable.
    pub index: Option<usize>,
    /// The nodes, in the order of the predications.
    pub nodes: Vec<Node>,
    /// The links.
    pub links: Vec<Link>,
}

/// A predication without its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The predicate, in lower case and without `_rel`.
    pub predicate: String,
    /// The characters that it stems from, or -1 and -1.
    pub span: (i32, i32),
    /// The value of CARG.
    pub constant: Option<String>,
    /// The sort of its variable; none for a quantifier.
    pub sort: Option<String>,
    /// The properties of its variable.
    pub properties: Vec<(String, String)>,
}

/// An argument, or a shared label that no argument shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The node that has the argument.
    pub from: usize,
    /// The node that is the argument.
    pub to: usize,
    /// The role, or `MOD` for a shared label.
    pub role: String,
    /// How the scopes of the two relate.
    pub scope: Scope,
}

/// How the scopes at the two ends of a link relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// They have the same label.
    Same,
    /// They have different labels.
    Different,
    /// The argument is a handle that is constrained to be above the target's label.
    Above,
    /// The argument is the target's label.
    DirectlyAbove,
}

impl Scope {
    /// The name in the formats: `EQ`, `NEQ`, `H` or `HEQ`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Same => "EQ",
            Self::Different => "NEQ",
            Self::Above => "H",
            Self::DirectlyAbove => "HEQ",
        }
    }
}

impl From<&Mrs> for Dmrs {
    fn from(mrs: &Mrs) -> Self {
        let graph = Graph::new(mrs);
        let heads: Vec<Vec<usize>> = graph.members.iter().map(|members| graph.heads(members)).collect();
        let head_below =
            |handle: VariableId| heads[graph.below[handle.0].unwrap_or(handle).0].first().copied();
        let mut links = Vec::new();
        for (from, predication) in mrs.predications.iter().enumerate() {
            for (role, variable) in arguments(predication) {
                let (to, scope) = match graph.owners[variable.0][..] {
                    [] if graph.below[variable.0].is_some() => (head_below(variable), Scope::Above),
                    [] => (head_below(variable), Scope::DirectlyAbove),
                    ref owners => {
                        let same = mrs.predications[owners[0]].label == predication.label;
                        (owners.last().copied(), if same { Scope::Same } else { Scope::Different })
                    }
                };
                links.extend(to.map(|to| Link { from, to, role: role.to_uppercase(), scope }));
            }
        }
        for (at, predication) in mrs.predications.iter().enumerate() {
            if let Some(label) = predication.label.filter(|label| graph.members[label.0][0] == at)
                && let [to, ref others @ ..] = heads[label.0][..]
            {
                links.extend(others.iter().map(|&from| Link {
                    from,
                    to,
                    role: "MOD".into(),
                    scope: Scope::Same,
                }));
            }
        }
        Self {
            top: mrs.top.and_then(head_below),
            index: mrs.index.and_then(|index| graph.owners[index.0].last().copied()),
            nodes: mrs.predications.iter().map(|predication| node(mrs, predication)).collect(),
            links,
        }
    }
}

fn node(mrs: &Mrs, predication: &Predication) -> Node {
    let (sort, properties) = match predication.intrinsic_variable() {
        _ if is_quantifier(predication) => (None, Vec::new()),
        Some(variable) => (Some(mrs[variable].sort.to_lowercase()), mrs[variable].normal_properties()),
        None => (Some("u".into()), Vec::new()),
    };
    let constant = match predication.argument("CARG") {
        Some(Value::Constant(constant)) => Some(constant.text.clone()),
        _ => None,
    };
    Node { predicate: predication.normal_predicate(), span: predication.span, constant, sort, properties }
}

fn is_quantifier(predication: &Predication) -> bool {
    predication.argument("RSTR").is_some()
}

/// The variables of a predication other than its label and its own.
fn arguments(predication: &Predication) -> impl Iterator<Item = (&str, VariableId)> {
    let others = predication.arguments.iter().filter(|(role, _)| !role.eq_ignore_ascii_case(INTRINSIC_ROLE));
    others.filter_map(|(role, value)| Some((role.as_str(), value.variable()?)))
}

/// What is known of each variable. Predications are named by their places.
struct Graph<'a> {
    mrs: &'a Mrs,
    /// The predications, other than quantifiers, that introduce it. A well-formed MRS has at most one.
    owners: Vec<Vec<usize>>,
    /// The predications that it is the label of.
    members: Vec<Vec<usize>>,
    /// The label that a constraint puts below it.
    below: Vec<Option<VariableId>>,
}

impl<'a> Graph<'a> {
    fn new(mrs: &'a Mrs) -> Self {
        let lists = || vec![Vec::new(); mrs.variables.len()];
        let mut graph =
            Self { mrs, owners: lists(), members: lists(), below: vec![None; mrs.variables.len()] };
        for (at, predication) in mrs.predications.iter().enumerate() {
            if let Some(variable) = predication.intrinsic_variable().filter(|_| !is_quantifier(predication)) {
                graph.owners[variable.0].push(at);
            }
            if let Some(label) = predication.label {
                graph.members[label.0].push(at);
            }
        }
        for constraint in &mrs.handle_constraints {
            graph.below[constraint.left.0] = Some(constraint.right);
        }
        graph
    }

    /// The members of a scope that modify no other member and nothing below one, the most head-like first.
    fn heads(&self, members: &[usize]) -> Vec<usize> {
        let is_head = |&member: &usize| {
            let others =
                self.with_all_below(members.iter().copied().filter(|&other| other != member).collect());
            !arguments(&self.mrs.predications[member]).any(|(_, variable)| {
                self.owners[variable.0].first().is_some_and(|owner| others.contains(owner))
            })
        };
        let mut heads: Vec<usize> = members.iter().copied().filter(is_head).collect();
        heads.sort_by_key(|&head| self.rank(&self.mrs.predications[head]));
        heads
    }

    fn with_all_below(&self, mut found: Vec<usize>) -> Vec<usize> {
        let mut done = 0;
        while let Some(&above) = found.get(done) {
            for (_, handle) in arguments(&self.mrs.predications[above]) {
                let label =
                    self.below[handle.0].filter(|_| self.members[handle.0].is_empty()).unwrap_or(handle);
                for &member in &self.members[label.0] {
                    if !found.contains(&member) {
                        found.push(member);
                    }
                }
            }
            done += 1;
        }
        found
    }

    /// Quantifiers and things come first, then tensed events, other events, and the rest.
    fn rank(&self, predication: &Predication) -> u8 {
        let is_tense = |(name, value): &(String, String)| name == "TENSE" && value != "untensed";
        match predication.intrinsic_variable().map(|variable| &self.mrs[variable]) {
            _ if is_quantifier(predication) => 0,
            Some(variable) if variable.sort == "x" => 0,
            Some(variable) if variable.sort == "e" && variable.normal_properties().iter().any(is_tense) => 1,
            Some(variable) if variable.sort == "e" => 2,
            _ => 3,
        }
    }
}

/// The SimpleDMRS format, with a line for each node and each link.
impl fmt::Display for Dmrs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "dmrs {{")?;
        let hook = [("top", self.top), ("index", self.index)].into_iter();
        let hook: Vec<_> =
            hook.filter_map(|(name, at)| Some(format!("{name}={}", FIRST_NODE_ID + at?))).collect();
        if !hook.is_empty() {
            writeln!(f, "  [{}]", hook.join(" "))?;
        }
        for (id, node) in (FIRST_NODE_ID..).zip(&self.nodes) {
            let mut text = format!("{}<{}:{}>", node.predicate, node.span.0, node.span.1);
            if let Some(constant) = &node.constant {
                text.push('(');
                push_quoted(&mut text, constant);
                text.push(')');
            }
            node.sort.iter().try_for_each(|sort| write!(text, " {sort}"))?;
            node.properties.iter().try_for_each(|(name, value)| write!(text, " {name}={value}"))?;
            writeln!(f, "  {id} [{text}];")?;
        }
        for Link { from, to, role, scope } in &self.links {
            writeln!(f, "  {}:{role}/{} -> {};", FIRST_NODE_ID + from, scope.name(), FIRST_NODE_ID + to)?;
        }
        write!(f, "}}")
    }
}
