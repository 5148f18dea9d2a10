//! Splits a file into statements and gives the parser the tokens of one at a time.
//!
//! Names in real grammars hold almost any character, so what a dot or a `!` means depends on the enclosing bracket.
//! The scanner settles that. It also sets aside what may stand anywhere: comments, docstrings and `%` lines.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::affix::{self, Directive};
use super::comments;
use super::token::{Token, WordToken};
use crate::diagnostics::Diagnostic;
use crate::sources::{FileId, Span};

/// A token and its place.
#[derive(Clone, Copy)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// How a statement starts.
pub enum Head {
    /// A name and `:=`.
    Definition(Span),
    /// A name and `:+`.
    Addendum(Span),
    /// A keyword such as `:include`.
    Command(Span),
    /// Text that starts no statement.
    Stray(Span),
    /// The file is over.
    End,
}

/// A position in a file, and what has been seen of the statement there.
pub struct Scanner<'a> {
    pub text: &'a str,
    pub file: FileId,
    lexer: Lexer<'a, Token>,
    /// The latest token.
    pub current: Lexeme,
    /// The token before it.
    pub previous: Lexeme,
    /// The brackets that are open, outermost first.
    pub brackets: Vec<Lexeme>,
    /// The latest closing bracket that did not match the innermost open one.
    pub mismatched_bracket: Option<Span>,
    /// The docstrings of the statement, with their quotes.
    pub docstrings: Vec<Span>,
    /// The `%` lines passed, for the reader to take.
    pub directives: Vec<Directive>,
    /// The warnings about the text passed, for the reader to take.
    pub warnings: Vec<Diagnostic>,
    /// How many bytes have been scanned in vain.
    pub rewound: usize,
}

impl<'a> Scanner<'a> {
    /// Starts scanning between two statements.
    pub fn new(text: &'a str, file: FileId, offset: usize) -> Self {
        let mut lexer = Token::lexer(text.as_bytes());
        lexer.bump(offset);
        let start = Lexeme { token: Token::Dot, span: Span::new(file, offset..offset) };
        Scanner {
            text,
            file,
            lexer,
            current: start,
            previous: start,
            brackets: Vec::new(),
            mismatched_bracket: None,
            docstrings: Vec::new(),
            directives: Vec::new(),
            warnings: Vec::new(),
            rewound: 0,
        }
    }

    /// The offset at which scanning goes on.
    pub fn offset(&self) -> usize {
        self.lexer.span().end
    }

    /// Goes on at another offset.
    pub fn seek(&mut self, offset: usize) {
        self.rewound += self.offset().saturating_sub(offset);
        self.lexer = Token::lexer(self.text.as_bytes());
        self.lexer.bump(offset);
    }

    /// The text at a place in this file.
    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// Reads the start of the next statement.
    pub fn head(&mut self) -> Head {
        self.brackets.clear();
        self.docstrings.clear();
        let Lexeme { token, span } = self.advance();
        self.warnings.extend(self.docstrings.drain(..).map(|docstring| {
            Diagnostic::warning("this docstring is outside every definition")
                .at(docstring, "it is ignored")
                .note("a docstring goes before the final dot of its definition")
        }));
        match token {
            Token::End => return Head::End,
            Token::Keyword => return Head::Command(span),
            _ => {}
        }
        let start = span.range().start;
        let name = match name_before_operator(&self.text[start..]) {
            Some(name) => {
                self.seek(start + name.len());
                Span::new(self.file, start..start + name.len())
            }
            None if token == Token::Name => span,
            None => return Head::Stray(span),
        };
        match self.advance().token {
            Token::Define => Head::Definition(name),
            Token::Add => Head::Addendum(name),
            _ => Head::Stray(span),
        }
    }

    /// The tokens of a definition, up to its final dot.
    pub fn tokens(&mut self) -> impl Iterator<Item = (u32, Token, u32)> {
        self.until_final_dot(Self::next_in_body)
    }

    /// The tokens of a setting or a command, up to its final dot.
    pub fn word_tokens(&mut self) -> impl Iterator<Item = (u32, Token, u32)> {
        self.until_final_dot(Self::next_word)
    }

    fn until_final_dot(&mut self, next: impl Fn(&mut Self)) -> impl Iterator<Item = (u32, Token, u32)> {
        std::iter::from_fn(move || {
            if self.current.token == Token::Dot && self.brackets.is_empty() {
                return None;
            }
            next(self);
            Some((self.current.span.start, self.current.token, self.current.span.end))
        })
    }

    fn next_in_body(&mut self) {
        let lexeme = self.advance();
        let bracket = self.brackets.last().map(|bracket| bracket.token);
        match (lexeme.token, bracket) {
            (Token::OpenStructure | Token::OpenList | Token::OpenDiffList, _) => self.brackets.push(lexeme),
            (Token::CloseStructure, Some(Token::OpenStructure))
            | (Token::CloseList, Some(Token::OpenList))
            | (Token::CloseDiffList, Some(Token::OpenDiffList)) => _ = self.brackets.pop(),
            (Token::CloseStructure | Token::CloseList | Token::CloseDiffList, _) => {
                self.mismatched_bracket = Some(lexeme.span);
            }
            (Token::String, None) => self.current.token = Token::TopString,
            (
                Token::Name | Token::Tag | Token::QuotedSymbol,
                None | Some(Token::OpenList | Token::OpenDiffList),
            ) => {
                self.give_back_punctuation(bracket);
            }
            _ => {}
        }
    }

    /// Cuts a name short where it has swallowed punctuation: `< a.b >`, `<! a!>` and `a := b.c := d.`.
    fn give_back_punctuation(&mut self, bracket: Option<Token>) {
        let name = self.slice(self.current.span);
        let after = &self.text[self.offset()..];
        let dot_separates = bracket.is_some() || starts_with_operator(after.trim_ascii_start().as_bytes());
        let length = if dot_separates && let Some(dot) = name.bytes().position(|byte| byte == b'.') {
            dot
        } else if bracket == Some(Token::OpenDiffList) && name.ends_with('!') && after.starts_with('>') {
            name.len() - 1
        } else {
            return;
        };
        self.cut(length);
    }

    /// Keeps only the first `length` bytes of the current token.
    fn cut(&mut self, length: usize) {
        self.current.span.end = self.current.span.start + length as u32;
        self.seek(self.current.span.range().end);
    }

    /// Words end at a dot that nothing but a comment or another statement follows on its line. If that is missing,
    /// they end before a line that starts another statement.
    fn next_word(&mut self) {
        let (token, range) = loop {
            let mut lexer = WordToken::lexer(self.text.as_bytes());
            lexer.bump(self.offset());
            let token = lexer.next();
            self.seek(lexer.span().end);
            match token {
                Some(Ok(WordToken::Comment)) => self.skip_comment(lexer.span().start),
                Some(Ok(WordToken::Word)) => break (Token::Name, lexer.span()),
                Some(Ok(WordToken::String)) => break (Token::String, lexer.span()),
                Some(Ok(WordToken::Unclosed) | Err(())) => break (Token::Unclosed, lexer.span()),
                None => break (Token::End, lexer.span()),
            }
        };
        self.accept(token, range.clone());
        if token != Token::Name {
            return;
        }
        let after = self.text[range.end..].trim_start_matches([' ', '\t']);
        let is_last = after.is_empty() || after.starts_with(['\n', ';', '#', '%']) || starts_statement(after);
        if self.starts_line(range.start) && starts_statement(&self.text[range.start..]) {
            self.warnings.push(
                Diagnostic::warning("a statement does not end in a dot")
                    .at(self.previous.span, "read as if a dot followed this")
                    .note("ACE takes the next statement for a part of this one"),
            );
            self.current.token = Token::Dot;
            self.seek(range.start);
        } else if is_last && let Some(word) = self.text[range].strip_suffix('.') {
            if word.is_empty() { self.current.token = Token::Dot } else { self.cut(word.len()) }
        }
    }

    /// Moves to the next token that the parser should see.
    #[inline(always)]
    pub fn advance(&mut self) -> Lexeme {
        loop {
            let token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Unclosed));
            let range = self.lexer.span();
            match token {
                Token::Comment => self.skip_comment(range.start),
                Token::Docstring => self.docstrings.push(Span::new(self.file, range)),
                Token::Percent if self.skip_directive(range.start) => {}
                Token::Percent => return self.accept(Token::Name, range),
                _ => return self.accept(token, range),
            }
        }
    }

    fn accept(&mut self, token: Token, range: Range<usize>) -> Lexeme {
        self.previous = self.current;
        self.current = Lexeme { token, span: Span::new(self.file, range) };
        self.current
    }

    fn skip_comment(&mut self, start: usize) {
        let end = comments::skip(self.text, self.file, start, &mut self.warnings);
        self.seek(end);
    }

    #[cold]
    fn skip_directive(&mut self, start: usize) -> bool {
        let is_directive = affix::is_known(&self.text[start..]) || self.starts_line(start);
        if is_directive {
            let (directive, end) = affix::read(self.text, self.file, start);
            self.directives.push(directive);
            self.seek(end);
        }
        is_directive
    }

    fn starts_line(&self, offset: usize) -> bool {
        self.text[..offset].trim_end_matches([' ', '\t']).bytes().next_back().is_none_or(|byte| byte == b'\n')
    }
}

/// Whether `text` starts with a command, or with a name and an operator.
pub fn starts_statement(text: &str) -> bool {
    [":begin", ":end", ":include"].iter().any(|command| text.starts_with(command))
        || name_before_operator(text).is_some_and(|name| !name.contains([' ', '\t', '"']))
}

/// Whatever precedes an operator on its line is the name being defined, even if it could not be used as a value.
fn name_before_operator(text: &str) -> Option<&str> {
    const LONGEST_ODD_NAME: usize = 250;
    let bytes = text.as_bytes();
    let length = (0..bytes.len().min(LONGEST_ODD_NAME)).find(|&offset| match bytes[offset] {
        b'\n' | b';' => true,
        b'#' => bytes[offset..].starts_with(b"#|"),
        b':' => starts_with_operator(&bytes[offset..]),
        _ => false,
    })?;
    let name = text[..length].trim_ascii_end();
    (!name.is_empty() && starts_with_operator(bytes[length..].trim_ascii_start())).then_some(name)
}

fn starts_with_operator(bytes: &[u8]) -> bool {
    matches!(bytes, [b':', b'=' | b'<' | b'+', ..])
}
