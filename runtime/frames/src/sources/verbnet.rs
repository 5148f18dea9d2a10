//! VerbNet's XML: classes with their roles, restrictions, frames and members.

use std::collections::BTreeMap;
use std::path::Path;

use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use super::wordnet::{Offset, WordNet};
use crate::description::{Class, Pattern, Slot, Weights};
use crate::lexicon::normal;
use crate::{Description, Error, Function};

/// What is added to the count of a class's senses, before its root is taken for a weight.
const SMOOTHING: f32 = 1.5;
/// The weight of a class that a verb has only through a synonym or a hypernym, and how many such it gets.
const BORROWED: f32 = 0.03;
const MAX_BORROWED: usize = 3;
const MAX_STEPS_UP: usize = 3;

/// The restriction that stands for a preposition about which a frame says nothing.
const ANY_PREPOSITION: &str = "spatial";
/// The syntactic restrictions that leave a noun phrase one.
const NOMINAL: [&str; 3] = ["plural", "genitive", "refl"];

/// For each verb, its classes with their WordNet sense keys.
type Members = BTreeMap<String, Vec<(String, Vec<String>)>>;

impl Description {
    /// Reads the classes in a folder of VerbNet's XML files, which replace the classes of their verbs. WordNet's
    /// database adds the concepts of nouns, the weights of a verb's classes, and classes for further verbs.
    pub fn read_verbnet(&mut self, verbnet: Option<&Path>, wordnet: Option<&Path>) -> Result<(), Error> {
        let mut members = Members::new();
        if let Some(folder) = verbnet {
            self.read_classes(folder, &mut members)?;
        }
        let wordnet = wordnet.map(WordNet::read).transpose()?;
        for (verb, classes) in &members {
            let weight = |keys: &[String]| {
                let count: f32 = keys.iter().filter_map(|key| Some(wordnet.as_ref()?.count(key))).sum();
                (count + 0.5 * keys.len().min(2) as f32 + SMOOTHING).sqrt()
            };
            let senses = classes.iter().map(|(class, keys)| (class.clone(), weight(keys)));
            self.verbs.insert(verb.clone(), senses.collect());
        }
        if let Some(wordnet) = wordnet {
            wordnet.add_concepts(self);
            self.borrow_classes(&wordnet, &members);
        }
        Ok(())
    }

    fn read_classes(&mut self, folder: &Path, members: &mut Members) -> Result<(), Error> {
        let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<std::path::PathBuf> = entries.map_err(|cause| Error::in_file(folder, cause))?;
        let is_hidden =
            |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        paths.retain(|path| {
            path.extension().is_some_and(|end| end.eq_ignore_ascii_case("xml")) && !is_hidden(path)
        });
        paths.sort();
        for path in &paths {
            let (text, options) =
                (super::read(path)?, ParsingOptions { allow_dtd: true, ..Default::default() });
            let document =
                Document::parse_with_options(&text, options).map_err(|cause| Error::in_file(path, cause))?;
            if document.root_element().has_tag_name("VNCLASS") {
                let class = Class { is_loose: true, ..Class::default() };
                self.read_class(document.root_element(), class, members).map_err(|(node, attribute)| {
                    let line = document.text_pos_at(node.range().start).row as usize;
                    Error::at(path, line, format!("{} has no `{attribute}`", node.tag_name().name()))
                })?;
            }
        }
        match members.is_empty() {
            true => Err(Error::in_file(folder, "expected a folder with VerbNet's classes as .xml files")),
            false => Ok(()),
        }
    }

    /// Reads a class and its subclasses, given what it inherits.
    fn read_class<'a>(
        &mut self,
        node: Element<'a>,
        mut class: Class,
        members: &mut Members,
    ) -> Reading<'a, ()> {
        let name = attribute(node, "ID")?;
        for role in listed(node, "THEMROLES") {
            let restrictions = children(role, "SELRESTRS").next();
            let mut prototype = restrictions.map(|it| self.prototype(it)).unwrap_or_default();
            if !prototype.is_empty() && prototype.values().all(|&weight| weight < 0.0) {
                prototype.values_mut().for_each(|weight| *weight = -1.0);
                self.anything()
                    .into_iter()
                    .for_each(|(kind, one)| *prototype.entry(kind).or_default() += one);
            }
            class.cases.insert(role_name(attribute(role, "type")?), prototype);
        }
        for syntax in listed(node, "FRAMES").flat_map(|frame| children(frame, "SYNTAX")) {
            let pattern = self.pattern(syntax)?;
            for slot in &pattern.slots {
                class.cases.entry(slot.case.clone()).or_default();
            }
            match class.patterns.iter_mut().find(|known| known.slots == pattern.slots) {
                Some(known) => known.is_marked &= pattern.is_marked,
                None => class.patterns.push(pattern),
            }
        }
        for member in listed(node, "MEMBERS") {
            let keys = member.attribute("wn").unwrap_or_default().split_whitespace();
            let keys = keys.map(|key| key.trim_matches(['?', ':']).to_owned()).collect();
            members.entry(normal(attribute(member, "name")?)).or_default().push((name.into(), keys));
        }
        listed(node, "SUBCLASSES")
            .try_for_each(|subclass| self.read_class(subclass, class.clone(), members))?;
        self.classes.insert(name.into(), class);
        Ok(())
    }

    /// Alternatives each count in full. Restrictions that must all hold share the weight.
    fn prototype(&self, node: Element<'_>) -> Weights {
        if let Some(name) = node.attribute("type") {
            let kind = self.kinds.contains_key(name).then(|| [(name.to_owned(), 1.0)].into());
            return match node.attribute("Value") {
                Some("-") => kind.map(|_| [(name.to_owned(), -0.5)].into()),
                _ => self.restrictions.get(name).cloned().or(kind),
            }
            .unwrap_or_default();
        }
        let parts: Vec<Weights> =
            node.children().filter(Node::is_element).map(|it| self.prototype(it)).collect();
        let positive = parts.iter().filter(|part| part.values().any(|&weight| weight > 0.0)).count();
        let shares = if node.attribute("logic") == Some("or") { 1.0 } else { positive as f32 };
        let mut prototype = Weights::new();
        for (kind, weight) in parts.into_iter().flatten() {
            let sum = prototype.entry(kind).or_default();
            *sum = (*sum + if weight > 0.0 { weight / shares } else { weight }).min(1.0);
        }
        prototype
    }

    fn pattern<'a>(&self, syntax: Element<'a>) -> Reading<'a, Pattern> {
        let (mut pattern, mut prepositions, mut is_after_verb) = (Pattern::default(), None, false);
        let mut objects = [Function::Object, Function::SecondObject].into_iter();
        for node in syntax.children().filter(Node::is_element) {
            let word = node.attribute("value").unwrap_or_default();
            match node.tag_name().name() {
                "VERB" => is_after_verb = true,
                "PREP" => {
                    let role = node.next_sibling_element().and_then(|object| object.attribute("value"));
                    prepositions = Some(self.prepositions_of(node, &role_name(role.unwrap_or_default())));
                }
                "LEX" if self.prepositions.contains_key(word) && node.next_sibling_element().is_some() => {
                    prepositions = Some(vec![word.to_owned()]);
                }
                "NP" => {
                    let form: Vec<&str> = restrictions(node, "SYNRESTR", "+").collect();
                    let functions = prepositions.take().unwrap_or_else(|| {
                        let function = match is_after_verb {
                            false => Function::Subject,
                            true if form.contains(&"adv_loc") => Function::Adverb,
                            true if form.iter().any(|name| !NOMINAL.contains(name)) => Function::Clause,
                            true => objects.next().unwrap_or(Function::SecondObject),
                        };
                        vec![function.name().to_owned()]
                    });
                    pattern.is_marked |= form.contains(&"plural");
                    let case = role_name(attribute(node, "value")?);
                    pattern.slots.push(Slot { functions, case, is_obligatory: true });
                }
                _ => pattern.is_marked = true,
            }
        }
        Ok(pattern)
    }

    fn prepositions_of(&self, node: Element<'_>, role: &str) -> Vec<String> {
        let groups =
            |name: &str| self.group_restrictions.get(name).cloned().unwrap_or_else(|| vec![name.into()]);
        let words = node.attribute("value").unwrap_or_default().split(['|', '?', ' ']);
        let words: Vec<String> = words.map(normal).filter(|word| !word.is_empty()).collect();
        let mut names: Vec<String> = restrictions(node, "SELRESTR", "+").flat_map(groups).collect();
        if names.is_empty() && words.is_empty() {
            names = groups(ANY_PREPOSITION);
        }
        let excluded: Vec<String> = restrictions(node, "SELRESTR", "-").flat_map(groups).collect();
        names.retain(|name| !excluded.contains(name));
        // VerbNet may allow any path for a Destination, and leave it to the reader that "from" is none.
        if let Some(able) = self.role_groups.get(role).filter(|able| able.iter().any(|it| names.contains(it)))
        {
            names.retain(|name| able.contains(name));
        }
        [words, names].concat()
    }

    /// Gives the senses of WordNet's verbs that VerbNet lacks the classes of their synonyms or hypernyms.
    fn borrow_classes(&mut self, wordnet: &WordNet, members: &Members) {
        let verbs = &wordnet.verbs;
        let mut classes: FxHashMap<Offset, Vec<&String>> = FxHashMap::default();
        for (verb, senses) in &verbs.senses {
            for (&sense, (class, keys)) in senses.iter().flat_map(|sense| {
                members.get(verb).into_iter().flatten().map(move |membership| (sense, membership))
            }) {
                let known = classes.entry(sense).or_default();
                if verbs.key(verb, sense).is_some_and(|key| keys.contains(&key)) && !known.contains(&class) {
                    known.push(class);
                }
            }
        }
        classes.retain(|_, classes| !classes.is_empty());
        for (verb, senses) in &verbs.senses {
            if self.verbs.contains_key(verb) && !members.contains_key(verb) {
                continue;
            }
            let is_own =
                |class: &&String| members.get(verb).into_iter().flatten().any(|(own, _)| own == *class);
            let mut counts: BTreeMap<&String, f32> = BTreeMap::new();
            for (rank, &sense) in senses.iter().enumerate() {
                let above =
                    std::iter::successors(Some(sense), |it| verbs.synsets[it].hypernyms.first().copied());
                let nearest =
                    (0..=MAX_STEPS_UP).zip(above).find_map(|(steps, it)| Some((steps, classes.get(&it)?)));
                let Some((steps, found)) = nearest.filter(|(_, found)| !found.iter().any(is_own)) else {
                    continue;
                };
                let count =
                    wordnet.frequency(verbs, verb, sense) / ((rank + 1) as f32).sqrt() / (1 << steps) as f32;
                found
                    .iter()
                    .for_each(|&class| *counts.entry(class).or_default() += count / found.len() as f32);
            }
            let mut counts: Vec<_> = counts.into_iter().collect();
            counts.sort_by(|a, b| b.1.total_cmp(&a.1));
            let scale = if members.contains_key(verb) { BORROWED } else { 1.0 };
            for (class, count) in counts.into_iter().take(MAX_BORROWED) {
                self.verbs
                    .entry(verb.clone())
                    .or_default()
                    .push((class.clone(), scale * (count + SMOOTHING).sqrt()));
            }
        }
    }
}

type Element<'a> = Node<'a, 'a>;

/// The error is an element and the attribute that it lacks.
type Reading<'a, T> = Result<T, (Element<'a>, &'static str)>;

fn attribute<'a>(node: Element<'a>, name: &'static str) -> Reading<'a, &'a str> {
    node.attribute(name).ok_or((node, name))
}

fn children<'a>(node: Element<'a>, name: &'static str) -> impl Iterator<Item = Element<'a>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

/// The elements in a child that is a list.
fn listed<'a>(node: Element<'a>, list: &'static str) -> impl Iterator<Item = Element<'a>> {
    children(node, list).flat_map(|list| list.children()).filter(Node::is_element)
}

fn restrictions<'a>(
    node: Element<'a>,
    name: &'static str,
    sign: &'static str,
) -> impl Iterator<Item = &'a str> {
    let found =
        node.descendants().filter(move |it| it.has_tag_name(name) && it.attribute("Value") == Some(sign));
    found.filter_map(|restriction| restriction.attribute("type"))
}

/// VerbNet puts `?` before a role that it is unsure of.
fn role_name(text: &str) -> String {
    text.trim().trim_start_matches('?').to_owned()
}
