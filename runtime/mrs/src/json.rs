//! MRS-JSON and DMRS-JSON, as PyDelphin's `mrsjson` and `dmrsjson` codecs read them.
//!
//! Those readers take names as they come, while PyDelphin's SimpleMRS reader normalises them. So names are
//! normalised here, and a reading is the same object in whichever format it arrives.

use serde::{Serialize, Serializer};

use crate::dmrs::{Dmrs, FIRST_NODE_ID};
use crate::{Mrs, Predication, Value, VariableId};

/// The MRS, for a JSON serialiser.
pub fn mrs(mrs: &Mrs) -> impl Serialize + use<> {
    let mut mentioned = vec![false; mrs.variables.len()];
    let mut name = |id: VariableId| {
        mentioned[id.0] = true;
        mrs[id].name().to_lowercase()
    };
    let (top, index) = (mrs.top.map(&mut name), mrs.index.map(&mut name));
    let relations = mrs.predications.iter().map(|predication| relation(predication, &mut name)).collect();
    let mut constraints = Vec::new();
    for (list, [left, right]) in [
        (mrs.handle_constraints.as_slice(), ["high", "low"]),
        (mrs.individual_constraints.as_deref().unwrap_or_default(), ["left", "right"]),
    ] {
        constraints.extend(list.iter().map(|constraint| {
            let relation = ("relation".into(), constraint.relation.to_lowercase());
            Object(vec![
                relation,
                (left.into(), name(constraint.left)),
                (right.into(), name(constraint.right)),
            ])
        }));
    }
    let variables = mrs.variables.iter().zip(mentioned).filter(|&(_, mentioned)| mentioned);
    let variables = variables.map(|(variable, _)| {
        let (sort, properties) = (variable.sort.to_lowercase(), Object(variable.normal_properties()));
        (variable.name().to_lowercase(), JsonVariable { sort, properties })
    });
    JsonMrs { top, index, relations, constraints, variables: Object(variables.collect()) }
}

fn relation(predication: &Predication, name: &mut impl FnMut(VariableId) -> String) -> Relation {
    let label = predication.label.map(&mut *name);
    let arguments = predication.arguments.iter().map(|(role, value)| match value {
        Value::Variable(variable) => (role.to_uppercase(), name(*variable)),
        Value::Constant(constant) => (role.to_uppercase(), constant.text.clone()),
    });
    let arguments = Object(arguments.collect());
    Relation { label, predicate: predication.normal_predicate(), arguments, lnk: span(predication.span) }
}

/// The DMRS, for a JSON serialiser.
pub fn dmrs(dmrs: &Dmrs) -> impl Serialize + use<> {
    let id = |at: usize| FIRST_NODE_ID + at;
    let nodes = dmrs.nodes.iter().enumerate().map(|(at, node)| {
        let sort = node.sort.clone().map(|sort| ("cvarsort".to_owned(), sort));
        JsonNode {
            nodeid: id(at),
            predicate: node.predicate.clone(),
            sortinfo: Object(node.properties.iter().cloned().chain(sort).collect()),
            carg: node.constant.clone(),
            lnk: span(node.span),
        }
    });
    let links = dmrs.links.iter().map(|link| JsonLink {
        from: id(link.from),
        to: id(link.to),
        rargname: link.role.clone(),
        post: link.scope.name(),
    });
    JsonDmrs {
        top: dmrs.top.map(id),
        index: dmrs.index.map(id),
        nodes: nodes.collect(),
        links: links.collect(),
    }
}

fn span((from, to): (i32, i32)) -> Option<Span> {
    ((from, to) != (-1, -1)).then_some(Span { from, to })
}

/// An object that keeps the order of its members.
struct Object<T>(Vec<(String, T)>);

impl<T> Object<T> {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T: Serialize> Serialize for Object<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

#[derive(Serialize)]
struct JsonMrs {
    top: Option<String>,
    index: Option<String>,
    relations: Vec<Relation>,
    constraints: Vec<Object<String>>,
    variables: Object<JsonVariable>,
}

#[derive(Serialize)]
struct Relation {
    label: Option<String>,
    predicate: String,
    arguments: Object<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lnk: Option<Span>,
}

#[derive(Serialize)]
struct JsonVariable {
    #[serde(rename = "type")]
    sort: String,
    #[serde(skip_serializing_if = "Object::is_empty")]
    properties: Object<String>,
}

#[derive(Serialize)]
struct Span {
    from: i32,
    to: i32,
}

#[derive(Serialize)]
struct JsonDmrs {
    #[serde(skip_serializing_if = "Option::is_none")]
    top: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<usize>,
    nodes: Vec<JsonNode>,
    links: Vec<JsonLink>,
}

#[derive(Serialize)]
struct JsonNode {
    nodeid: usize,
    predicate: String,
    #[serde(skip_serializing_if = "Object::is_empty")]
    sortinfo: Object<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    carg: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lnk: Option<Span>,
}

#[derive(Serialize)]
struct JsonLink {
    from: usize,
    to: usize,
    rargname: String,
    post: &'static str,
}
