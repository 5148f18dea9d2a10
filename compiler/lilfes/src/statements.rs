//! Splits a text into statements and parses each. After a mistake, reading goes on after the next dot.

use infimum_syntax::{Diagnostic, FileId, Span};
use lalrpop_util::ParseError;
use logos::{Lexer, Logos};

use crate::grammar::StatementParser;
use crate::token::Token;
use crate::tree::{Form, Place, Terms};

pub struct Statement<'s> {
    pub form: Form,
    pub terms: Terms<'s>,
    pub span: Span,
}

pub struct Statements<'s> {
    lexer: Lexer<'s, Token>,
    file: FileId,
    /// Whether the end of the text may stand for a dot.
    pub is_dot_optional: bool,
}

/// Whether a text ends with the dot of a statement.
pub fn is_complete(text: &str) -> bool {
    Token::lexer(text).last() == Some(Ok(Token::End))
}

impl<'s> Statements<'s> {
    pub fn new(file: FileId, text: &'s str) -> Self {
        Self { lexer: Token::lexer(text), file, is_dot_optional: false }
    }

    fn error(&self, message: impl Into<String>, place: Place, label: &str) -> Diagnostic {
        let source = self.lexer.source();
        let place = source.floor_char_boundary(place.start)..source.ceil_char_boundary(place.end);
        Diagnostic::error(message).at(Span::new(self.file, place), label)
    }

    fn bad_token(&self) -> Diagnostic {
        let (message, label) = match self.lexer.source().as_bytes()[self.lexer.span().start] {
            b'%' => ("the comment has no end", "`*/` never follows"),
            b'"' => ("the string has no end", "it must close on its line"),
            b'\'' => ("the quoted name is empty or has no end", "it must close on its line"),
            _ => ("this character has no meaning in LiLFeS", "here"),
        };
        self.error(message, self.lexer.span().start..self.lexer.span().start + 1, label)
    }

    fn parse(&self, tokens: Vec<(usize, Token, usize)>, whole: Place) -> Result<Statement<'s>, Diagnostic> {
        let mut terms = Terms { source: self.lexer.source(), all: Vec::new() };
        match StatementParser::new().parse(&mut terms, tokens) {
            Ok(form) => Ok(Statement { form, terms, span: Span::new(self.file, whole) }),
            Err(
                ParseError::UnrecognizedToken { token: (start, token, end), .. }
                | ParseError::ExtraToken { token: (start, token, end) },
            ) => {
                let text = &terms.source[start..end];
                let error = self.error(
                    format!("syntax error at `{text}`"),
                    start..end,
                    "this cannot follow what is before it",
                );
                Err(match token {
                    Token::Integer | Token::Float if text.starts_with('-') => {
                        error.note("to subtract, write a space after `-`")
                    }
                    Token::Name if text == "=<" => error.note("\"at most\" is written `<=`"),
                    Token::Name if text.len() > 1 && !text.contains(char::is_alphanumeric) => {
                        error.note("symbols that touch make one name")
                    }
                    Token::Neck if terms.source[..start].ends_with('\n') => {
                        error.note("the statement before may lack its dot")
                    }
                    _ => error,
                })
            }
            Err(_) => Err(self.error(
                "the statement ends too early",
                whole.end - 1..whole.end,
                "a value or a closing bracket is missing",
            )),
        }
    }
}

impl<'s> Iterator for Statements<'s> {
    type Item = Result<Statement<'s>, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let (mut tokens, mut whole, mut fault, mut has_dot) = (Vec::new(), None::<Place>, None, false);
        while !has_dot && let Some(token) = self.lexer.next() {
            let place = self.lexer.span();
            whole.get_or_insert(place.clone()).end = place.end;
            match token {
                Ok(Token::End) => has_dot = true,
                Ok(token) => tokens.push((place.start, token, place.end)),
                Err(()) => _ = fault.get_or_insert_with(|| self.bad_token()),
            }
        }
        let whole = whole?;
        Some(match fault {
            Some(fault) => Err(fault),
            None if has_dot || self.is_dot_optional => self.parse(tokens, whole),
            None => Err(self.error(
                "the last statement has no dot",
                whole.end - 1..whole.end,
                "it should follow this",
            )),
        })
    }
}
