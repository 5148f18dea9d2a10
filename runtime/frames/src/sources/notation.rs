//! Frames files, which `docs/frames.md` describes.
//!
//! A statement is `KEYWORD NAME... : ITEM...`, and goes on in lines that have no colon. `#` starts a comment.

use std::collections::BTreeSet;
use std::path::Path;

use crate::description::{Class, Pattern, Slot, Weights};
use crate::lexicon::{ADJUNCTS, MODIFIERS, normal};
use crate::{Description, Error};

const VERSION: u32 = 1;

struct Statement<'a> {
    line: usize,
    /// The keyword and the names.
    head: Vec<&'a str>,
    items: Vec<&'a str>,
}

impl Description {
    /// Reads frames files, given as names and texts. Together they replace what was known of their words.
    pub fn read_frames<'a>(
        &mut self,
        files: impl IntoIterator<Item = (&'a Path, &'a str)>,
    ) -> Result<(), Error> {
        let mut reader =
            Reader { description: self, nouns: BTreeSet::new(), verbs: BTreeSet::new(), added: [0; 2] };
        for (path, text) in files {
            let statements = statements(path, text)?;
            if statements.is_empty() {
                return Err(Error::in_file(path, "it is empty"));
            }
            for group in statements.chunk_by(|_, next| matches!(next.head.first(), Some(&("case" | "frame"))))
            {
                reader.group(group).map_err(|(line, cause)| Error::at(path, line, cause))?;
            }
        }
        Ok(())
    }
}

fn statements<'a>(path: &Path, text: &'a str) -> Result<Vec<Statement<'a>>, Error> {
    let mut statements: Vec<Statement<'_>> = Vec::new();
    for (line, text) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
        let text = text.split('#').next().unwrap_or(text);
        let words = |text: &'a str| text.split_whitespace().collect::<Vec<_>>();
        match (text.split_once(':'), statements.last_mut()) {
            (Some((head, items)), _) => {
                statements.push(Statement { line, head: words(head), items: words(items) })
            }
            (None, Some(last)) if text.starts_with(char::is_whitespace) => last.items.extend(words(text)),
            (None, _) if text.trim().is_empty() => {}
            (None, _) => {
                return Err(Error::at(
                    path,
                    line,
                    "expected `KEYWORD NAME : ...`, or an indented continuation",
                ));
            }
        }
    }
    Ok(statements)
}

struct Reader<'a> {
    description: &'a mut Description,
    /// The words that these files have had so far.
    nouns: BTreeSet<String>,
    verbs: BTreeSet<String>,
    /// Their adjuncts and modifiers, which come before those of earlier files.
    added: [usize; 2],
}

impl Reader<'_> {
    /// A statement, with the cases and frames that follow it.
    fn group(&mut self, group: &[Statement<'_>]) -> Result<(), (usize, String)> {
        let (first, parts) = (&group[0], &group[1..]);
        let ["class", name] = first.head[..] else {
            return group.iter().try_for_each(|it| self.statement(it).map_err(|cause| (it.line, cause)));
        };
        let mut class = Class::default();
        for part in parts {
            self.part(&mut class, part).map_err(|cause| (part.line, cause))?;
        }
        if !class.patterns.is_empty() {
            self.description.classes.insert(name.into(), class);
        } else if !parts.is_empty() || !self.description.classes.contains_key(name) {
            return Err((first.line, format!("the class `{name}` has no frame")));
        }
        for verb in first.items.iter().map(|verb| normal(verb)) {
            let senses = self.description.verbs.entry(verb.clone()).or_default();
            if self.verbs.insert(verb) {
                senses.clear();
            }
            if senses.iter().all(|(known, _)| known != name) {
                // A verb's first class is the likeliest.
                senses.push((name.into(), 0.6f32.powi(senses.len().min(8) as i32)));
            }
        }
        Ok(())
    }

    fn part(&self, class: &mut Class, Statement { head, items, .. }: &Statement<'_>) -> Result<(), String> {
        match head[..] {
            ["case", ref roles @ ..] if !roles.is_empty() => {
                let prototype = self.prototype(items)?;
                class.cases.extend(roles.iter().map(|&role| (role.into(), prototype.clone())));
            }
            ["frame"] => {
                let slots = items.iter().map(|item| slot(item, class)).collect::<Result<_, _>>()?;
                class.patterns.push(Pattern { slots, is_marked: false });
            }
            _ => return Err("expected `case ROLE : KIND...` or `frame : FUNCTION=ROLE...`".into()),
        }
        Ok(())
    }

    fn statement(&mut self, Statement { head, items, .. }: &Statement<'_>) -> Result<(), String> {
        let owned = || items.iter().map(|&item| item.to_owned());
        match head[..] {
            ["format"] => match items.concat().parse() {
                Ok(1..=VERSION) => {}
                _ => return Err(format!("this release reads format {VERSION}, not `{}`", items.join(" "))),
            },
            ["kind", name] => {
                let mut all: Vec<String> =
                    self.concept(items)?.into_keys().filter(|kind| kind != name).collect();
                all.push(name.into());
                self.description.kinds.insert(name.into(), all);
            }
            ["nouns", ref kinds @ ..] if !kinds.is_empty() => self.words(kinds, items)?,
            ["pronoun", ref kinds @ ..] if !kinds.is_empty() && !items.is_empty() => {
                self.words(kinds, items)?;
                self.description.pronouns.extend(owned().map(|form| (form, items[0].into())));
            }
            ["prepositions", group] => {
                for word in items {
                    let groups = self.description.prepositions.entry(normal(word)).or_default();
                    groups.extend(groups.iter().all(|known| known != group).then(|| group.into()));
                }
            }
            [keyword @ ("adjunct" | "modifier"), role, ref kinds @ ..] => {
                self.adjunct(keyword == "modifier", role, kinds, owned().collect())?;
            }
            ["wordnet", kind] => {
                self.concept(&[kind])?;
                let sense = |item: &&str| {
                    let sense =
                        item.rsplit_once('.').and_then(|(word, n)| Some((word.into(), n.parse().ok()?)));
                    sense.ok_or_else(|| format!("expected a sense such as `tool.1`, not `{item}`"))
                };
                self.description
                    .anchors
                    .insert(kind.into(), items.iter().map(sense).collect::<Result<_, _>>()?);
            }
            ["verbnet", "nouns", name] => {
                let prototype = self.prototype(items)?;
                self.description.restrictions.insert(name.into(), prototype);
            }
            ["verbnet", "prepositions", name] => {
                self.description.group_restrictions.insert(name.into(), owned().collect());
            }
            ["verbnet", "role", name] => {
                self.description.role_groups.insert(name.into(), owned().collect());
            }
            ["case" | "frame", ..] => {
                return Err(format!("`{}` must follow `class NAME : VERB...`", head[0]));
            }
            _ => {
                return Err(format!(
                    "`{}` starts no statement; expected `class NAME`, `nouns KIND`, `kind NAME`, `pronoun KIND`, \
                     `prepositions GROUP`, `adjunct ROLE` or `modifier ROLE` before the colon",
                    head.join(" ")
                ));
            }
        }
        Ok(())
    }

    fn words(&mut self, kinds: &[&str], words: &[&str]) -> Result<(), String> {
        let features = self.concept(kinds)?;
        for &word in words {
            let concept = self.description.concepts.entry(word.into()).or_default();
            if self.nouns.insert(word.into()) {
                concept.clear();
            }
            for (kind, &weight) in &features {
                let known = concept.entry(kind.clone()).or_default();
                *known = known.max(weight);
            }
        }
        Ok(())
    }

    /// An adjunct is a class of its own, with one case.
    fn adjunct(
        &mut self,
        is_modifier: bool,
        role: &str,
        kinds: &[&str],
        functions: Vec<String>,
    ) -> Result<(), String> {
        let ((role, weight), list) = (weighted(role)?, if is_modifier { MODIFIERS } else { ADJUNCTS });
        if weight <= 0.0 {
            return Err(format!("the weight of `{role}` must be above 0"));
        }
        let slot = Slot { functions, case: role.into(), is_obligatory: false };
        let class = Class {
            cases: [(role.into(), self.prototype(kinds)?)].into(),
            patterns: vec![Pattern { slots: vec![slot], is_marked: false }],
            is_loose: false,
        };
        let senses = self.description.verbs.entry(list.into()).or_default();
        let (name, added) = (format!("{list} {}", senses.len()), &mut self.added[usize::from(is_modifier)]);
        senses.insert(*added, (name.clone(), weight));
        *added += 1;
        self.description.classes.insert(name, class);
        Ok(())
    }

    /// Kinds, with those above them.
    fn concept(&self, items: &[&str]) -> Result<Weights, String> {
        let mut concept = Weights::new();
        for (kind, weight) in self.prototype(items)? {
            self.description.inherit(&mut concept, &kind, weight);
        }
        Ok(concept)
    }

    fn prototype(&self, items: &[&str]) -> Result<Weights, String> {
        let kinds = &self.description.kinds;
        let feature = |item: &&str| match weighted(item)? {
            (kind, _) if !kinds.contains_key(kind) => {
                let known: Vec<&str> = kinds.keys().map(String::as_str).collect();
                Err(format!("there is no kind `{kind}`; the kinds so far are: {}", known.join(" ")))
            }
            (kind, weight) if weight.abs() <= 1.0 => Ok((kind.to_owned(), weight)),
            (kind, _) => Err(format!("the weight of `{kind}` must be from -1 to 1")),
        };
        items.iter().map(feature).collect()
    }
}

/// `NAME` or `NAME=WEIGHT`.
fn weighted(item: &str) -> Result<(&str, f32), String> {
    let Some((name, weight)) = item.split_once('=') else { return Ok((item, 1.0)) };
    let number = weight.parse().ok().filter(|number: &f32| number.is_finite());
    Ok((name, number.ok_or_else(|| format!("expected a number after `{name}=`, not `{weight}`"))?))
}

/// `FUNCTION|FUNCTION=ROLE`, in brackets if it is optional.
fn slot(item: &str, class: &Class) -> Result<Slot, String> {
    let optional = item.strip_prefix('[').and_then(|item| item.strip_suffix(']'));
    let parts = optional.unwrap_or(item).split_once('=');
    let parts =
        parts.filter(|(functions, _)| !functions.split('|').any(|it| it.is_empty() || it.contains('[')));
    let (functions, case) =
        parts.ok_or_else(|| format!("expected `FUNCTION=ROLE` or `[FUNCTION=ROLE]`, not `{item}`"))?;
    if !class.cases.contains_key(case) {
        return Err(format!("the class has no `case {case}` before this frame"));
    }
    let functions = functions.split('|').map(normal).collect();
    Ok(Slot { functions, case: case.into(), is_obligatory: optional.is_none() })
}
