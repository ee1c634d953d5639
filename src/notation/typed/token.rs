//! The tokens of the typed notation.

use std::borrow::Cow;

use logos::{Lexer, Logos};

use crate::notation::clause::spanned_tokens;
use crate::source::{is_name_character, name_length};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\f\u{a0}\u{2007}\u{202f}\u{3000}\u{feff}]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    #[regex(r"[a-zA-Z0-9_]", name)]
    #[regex(r"[^\x00-\x7f]", name, priority = 0)]
    Name,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Text,
    #[token("->")]
    Arrow,
    #[token("`")]
    Head,
    #[token("*")]
    Star,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("=")]
    Equals,
    #[token(".")]
    Dot,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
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
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    // These are keywords only at their place in a statement.
    Auto,
    Enum,
    Struct,
    Category,
    Restrictor,
    Incorporates,
    Start,
    Invalid,
}

fn name(lexer: &mut Lexer<Token>) -> Token {
    if !lexer.slice().starts_with(is_name_character) {
        return Token::Invalid;
    }
    lexer.bump(name_length(lexer.remainder()));
    Token::Name
}

pub(super) type Spanned = (usize, Token, usize);

pub(super) fn tokens(text: &str, from: usize) -> impl Iterator<Item = Spanned> {
    spanned_tokens(text, from, Token::Invalid)
}

/// What a [`Token::Text`] stands for.
pub(super) fn unquote(written: &str) -> Cow<'_, str> {
    let inner = &written[1..written.len() - 1];
    if !inner.contains('\\') {
        return Cow::Borrowed(inner);
    }
    let mut characters = inner.chars();
    std::iter::from_fn(|| characters.next().and_then(|next| if next == '\\' { characters.next() } else { Some(next) }))
        .collect()
}
