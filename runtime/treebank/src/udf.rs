//! Reads the Unified Derivation Format: `(root (id rule score start end (id entry score start end ("form" …))))`.
//!
//! The root may be missing. Of the extended format, a `^` before a head's name and `@type` after a name are passed
//! over.

use std::fmt;

/// A rule or an entry in a [`Tree`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// Its name, as it is written.
    pub name: String,
    /// The places of its daughters among the nodes.
    pub daughters: Vec<usize>,
    /// For an entry, its words with blanks between them.
    pub form: Option<String>,
}

/// A derivation without its ids, scores, vertices and tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// The top node comes first, and each node before its daughters and after its left sisters' nodes.
    pub nodes: Vec<Node>,
}

/// What is wrong with a derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UdfError {
    /// The character where it was noticed, from 1.
    pub column: usize,
    problem: &'static str,
}

impl fmt::Display for UdfError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at character {} of the derivation", self.problem, self.column)
    }
}

impl std::error::Error for UdfError {}

#[derive(Clone, Copy, PartialEq)]
enum Lexeme<'a> {
    Open,
    Close,
    /// Without its quotes, and with its escapes.
    String(&'a str),
    Symbol(&'a str),
    End,
}

struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    fn error(&self, problem: &'static str) -> UdfError {
        UdfError { column: self.text[..self.text.len() - self.rest.len()].chars().count().max(1), problem }
    }

    fn next(&mut self) -> Result<Lexeme<'a>, UdfError> {
        let text = self.rest.trim_ascii_start();
        let (lexeme, length) = match text.bytes().next() {
            None => (Lexeme::End, 0),
            Some(b'(') => (Lexeme::Open, 1),
            Some(b')') => (Lexeme::Close, 1),
            Some(b'"') => {
                let end = closing_quote(text).ok_or_else(|| self.error("a string does not end"))?;
                (Lexeme::String(&text[1..end]), end + 1)
            }
            Some(_) => {
                let is_after = |byte: u8| byte.is_ascii_whitespace() || byte == b'(' || byte == b')';
                let end = text.bytes().position(is_after).unwrap_or(text.len());
                (Lexeme::Symbol(&text[..end]), end)
            }
        };
        self.rest = &text[length..];
        Ok(lexeme)
    }
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

fn unescape(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        plain.extend(if character == '\\' { characters.next() } else { Some(character) });
    }
    plain
}

impl Tree {
    /// Reads a derivation.
    pub fn read(text: &str) -> Result<Self, UdfError> {
        let mut scanner = Scanner { text, rest: text };
        let mut tree = Self { nodes: Vec::new() };
        // For each open bracket, its node, unless it is a root or a terminal.
        let mut open: Vec<Option<usize>> = Vec::new();
        loop {
            match scanner.next()? {
                Lexeme::Open => {
                    let node = tree.open(&mut scanner, &open)?;
                    open.push(node);
                }
                Lexeme::Close => {
                    let closed = open.pop().ok_or_else(|| scanner.error("a `)` closes nothing"))?;
                    let is_bare = |node: &Node| node.daughters.is_empty() == node.form.is_none();
                    if closed.is_some_and(|node| is_bare(&tree.nodes[node])) {
                        return Err(scanner.error("a node needs either daughters or words"));
                    }
                }
                Lexeme::End if !open.is_empty() => return Err(scanner.error("a `(` is not closed")),
                Lexeme::End if tree.nodes.is_empty() => return Err(scanner.error("there is no node")),
                Lexeme::End => return Ok(tree),
                Lexeme::String(_) | Lexeme::Symbol(_) if open.is_empty() => {
                    return Err(scanner.error("expected `(`"));
                }
                Lexeme::String(_) | Lexeme::Symbol(_) => {}
            }
        }
    }

    /// Reads what follows a `(`, and returns its node if it is one.
    fn open(&mut self, scanner: &mut Scanner<'_>, open: &[Option<usize>]) -> Result<Option<usize>, UdfError> {
        let mother = open.last().copied().flatten();
        match (scanner.next()?, mother) {
            (Lexeme::String(words), Some(entry)) => {
                let form = &mut self.nodes[entry].form;
                *form = Some(form.take().map_or(String::new(), |earlier| earlier + " ") + &unescape(words));
                Ok(None)
            }
            (Lexeme::Symbol(id), _) if id.parse::<i64>().is_ok() => {
                let (Lexeme::Symbol(name) | Lexeme::String(name)) = scanner.next()? else {
                    return Err(scanner.error("expected the name of a rule or an entry"));
                };
                let place = self.nodes.len();
                match mother {
                    Some(mother) => self.nodes[mother].daughters.push(place),
                    None if place > 0 => return Err(scanner.error("a second tree starts")),
                    None => {}
                }
                let name = name.trim_start_matches('^').split('@').next().unwrap_or_default().to_owned();
                self.nodes.push(Node { name, daughters: Vec::new(), form: None });
                Ok(Some(place))
            }
            (Lexeme::Symbol(_), _) if open.is_empty() => Ok(None),
            _ => Err(scanner.error("expected the number of a node, or a word in quotes")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Tree;

    const DERIVATION: &str = r#"(root (1 ^s-h@rule 0.5 0 3 (2 kim 0 0 1 ("Kim" 7 "token [ +FORM \"(\" ]"))
        (3 pl 0 1 3 (4 ad_hoc 0 1 3 ("ad \"hoc\"" 1 3)))))"#;

    #[test]
    fn names_and_words_are_kept() {
        let nodes = Tree::read(DERIVATION).unwrap().nodes;
        let seen: Vec<_> =
            nodes.iter().map(|node| (&*node.name, &*node.daughters, node.form.as_deref())).collect();
        let expected: [(_, &[usize], _); 4] = [
            ("s-h", &[1, 2], None),
            ("kim", &[], Some("Kim")),
            ("pl", &[3], None),
            ("ad_hoc", &[], Some("ad \"hoc\"")),
        ];
        assert_eq!(seen, expected);
    }

    #[test]
    fn faults_are_placed() {
        let said = |text| Tree::read(text).unwrap_err().to_string();
        assert_eq!(
            said("(1 a 0 0 1)"),
            "a node needs either daughters or words at character 11 of the derivation"
        );
        assert_eq!(said("(1 é 0 0 1 (\"x\")"), "a `(` is not closed at character 16 of the derivation");
        assert!(said("(1 a (\"x\")) (2 b (\"y\"))").starts_with("a second tree starts"));
        assert!(said("").starts_with("there is no node"));
    }

    #[test]
    fn a_mangled_derivation_is_a_tree_or_an_error() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut text: Vec<char> = DERIVATION.chars().collect();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..text.len());
                text[at] = random.choice(['(', ')', '"', '\\', ' ', '1', 'é']).unwrap();
            }
            let Ok(Tree { nodes }) = Tree::read(&String::from_iter(text)) else { continue };
            let mut daughters: Vec<usize> = nodes.iter().flat_map(|node| node.daughters.clone()).collect();
            daughters.sort_unstable();
            assert!(daughters.into_iter().eq(1..nodes.len()));
            assert!(nodes.iter().all(|node| node.daughters.is_empty() == node.form.is_some()));
        }
    }
}
