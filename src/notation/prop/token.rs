//! The tokens of PROP, which are Prolog's.

use logos::{FilterResult, Lexer, Logos};

use crate::notation::clause::spanned_tokens;
use crate::source::{is_name_character, name_length};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\f\u{a0}\u{2007}\u{202f}\u{3000}\u{feff}]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    #[regex(r"[a-zA-Z_]", word)]
    #[regex(r"[^\x00-\x7f]", word, priority = 0)]
    Name,
    #[regex(r"'([^'\\\n]|\\[^\n]|'')*'")]
    #[regex(r#""([^"\\\n]|\\[^\n]|"")*""#)]
    Quoted,
    #[regex(r"[0-9]+(\.[0-9]+)?", word)]
    Number,
    Variable,
    Anonymous,
    #[token("--->")]
    EntryArrow,
    #[token("===>")]
    RuleArrow,
    /// An arrow of another length, which no rule of the grammar takes.
    #[regex(r"(-|--|----+|=|==|====+)>")]
    WrongArrow,
    #[token("==")]
    Equals,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("@")]
    At,
    #[token("|")]
    Bar,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenList,
    #[token("]")]
    CloseList,
    #[token("+")]
    #[token("-")]
    Sign,
    #[token("*")]
    #[token("/")]
    #[token("\\")]
    Times,
    #[token("^")]
    Caret,
    #[token(".")]
    Stop,
    /// Only a comment that never ends is a token.
    #[token("/*", block_comment)]
    OpenComment,
    Invalid,
    // These are names except at one place in a clause, so that `if` and `start` can be words.
    If,
    Macro,
    Start,
    Include,
}

/// Extends a token over the rest of its word, in any script.
fn word(lexer: &mut Lexer<Token>) -> Token {
    let first = lexer.slice().chars().next().unwrap_or_default();
    if !is_name_character(first) {
        return Token::Invalid;
    }
    let rest = lexer.remainder();
    lexer.bump(name_length(rest));
    match first {
        '_' if lexer.slice() == "_" => Token::Anonymous,
        '0'..='9' => Token::Number,
        _ if first == '_' || first.is_uppercase() => Token::Variable,
        _ => Token::Name,
    }
}

fn block_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 2));
    if end.is_some() { FilterResult::Skip } else { FilterResult::Emit(()) }
}

/// A token between its byte offsets, as lalrpop wants it.
pub(super) type Spanned = (usize, Token, usize);

/// The tokens of `text` from byte `from` on.
pub(super) fn tokens(text: &str, from: usize) -> impl Iterator<Item = Spanned> {
    spanned_tokens(text, from, Token::Invalid)
}
