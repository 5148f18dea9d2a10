//! The tokens of LiLFeS. Their texts are taken from the source when they are needed.

use logos::{FilterResult, Lexer, Logos};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\r\n\x0c]+")]
#[logos(subpattern rest = r"[a-zA-Z0-9_$\u{80}-\u{10ffff}]*")]
#[logos(subpattern quoted = r"'([^'\n]|'')+'")]
#[logos(subpattern name = r"([a-z\u{80}-\u{10ffff}](?&rest)|(?&quoted))")]
#[logos(subpattern variable = r"[A-Z_$](?&rest)")]
pub enum Token {
    /// Is only ever skipped.
    #[token("%", comment)]
    Comment,
    #[regex(r"(?&name)", priority = 1)]
    #[regex(r"[!#&+/:;*<=>?@\\`~^-]+", priority = 1)]
    Name,
    #[regex(r"(?&variable)")]
    Variable,
    #[regex(r"((?&name)|(?&variable))\\")]
    Feature,
    #[regex(r"(?&name)\(")]
    Functor,
    #[regex(r"((?&name)|[A-Z](?&rest)):")]
    Qualifier,
    #[regex(r"-?(0x)?[0-9]+")]
    Integer,
    #[regex(r"-?[0-9]*\.[0-9]+([eE][+-][0-9]+)?")]
    Float,
    #[regex(r#""([^"\n]|"")*""#)]
    String,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenList,
    #[token("]")]
    CloseList,
    #[token(",")]
    Comma,
    #[token("|")]
    Bar,
    #[token(".")]
    End,
    #[token("./")]
    Attribute,
    #[token("<-")]
    Below,
    #[token(":-")]
    Neck,
    #[token(":=")]
    Defines,
    #[token("?-")]
    Query,
    #[token(";")]
    Or,
    #[token("->")]
    If,
    #[token("\\+")]
    Not,
    #[regex(r"<|<=|>|>=|=:=|=\\=")]
    Comparison,
    #[regex(r"=|\\=")]
    Equation,
    #[token("is")]
    Is,
    #[token("\\/")]
    BitOr,
    #[token("#")]
    Hash,
    #[token("/\\")]
    BitAnd,
    #[token("\\")]
    Complement,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[regex(r"[*/]")]
    Product,
    #[regex(r"//|mod")]
    Quotient,
    #[token("^")]
    Caret,
    #[token("&")]
    And,
}

/// Skips the rest of the line, or after `%/*` all up to `*/`, which must come.
fn comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    let rest = lexer.remainder();
    let length = match rest.strip_prefix("/*") {
        Some(inside) => inside.find("*/").map(|at| at + "/**/".len()),
        None => Some(rest.find('\n').unwrap_or(rest.len())),
    };
    lexer.bump(length.unwrap_or(rest.len()));
    length.map_or(FilterResult::Error(()), |_| FilterResult::Skip)
}
