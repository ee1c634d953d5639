//! The tokens of APSG.

use std::borrow::Cow;

use logos::{Lexer, Logos};

use crate::source::{is_name_character, name_length};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\f\u{a0}\u{2007}\u{202f}\u{3000}\u{feff}]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
#[logos(skip r"/\*([^*]|\*+[^*/])*\*+/")]
pub(crate) enum Token {
    #[regex(r"[a-zA-Z0-9_]", name)]
    #[regex(r"[^\x00-\x7f]", name, priority = 0)]
    #[regex(r"[+-]")]
    Name,
    #[regex(r"['`]", bare_word)]
    #[regex(r#"['`]"([^"\n]|"")*""#)]
    Word,
    #[token("=>")]
    Arrow,
    #[token("=")]
    Equals,
    #[token("!")]
    Same,
    #[token("#")]
    Hash,
    #[token(",")]
    Comma,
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
    #[token(".")]
    Stop,
    Start,
    Cat,
    Invalid,
}

fn name(lexer: &mut Lexer<Token>) -> Token {
    if !lexer.slice().starts_with(is_name_character) {
        return Token::Invalid;
    }
    let rest = lexer.remainder();
    lexer.bump(name_length(rest));
    match lexer.slice() {
        "start" => Token::Start,
        "cat" => Token::Cat,
        _ => Token::Name,
    }
}

/// A word runs up to a space, comma or bar, less a full stop that ends the rule.
fn bare_word(lexer: &mut Lexer<Token>) -> Token {
    let rest = lexer.remainder();
    let word =
        rest.split(|character: char| character.is_whitespace() || ",|%".contains(character)).next().unwrap_or_default();
    let goes_on = rest[word.len()..].trim_start().starts_with([',', '|', '.']);
    let word = word.strip_suffix('.').filter(|_| !goes_on).unwrap_or(word);
    lexer.bump(word.len());
    if word.is_empty() { Token::Invalid } else { Token::Word }
}

/// The word that a [`Token::Word`] stands for.
pub(super) fn word(written: &str) -> Cow<'_, str> {
    let quoted = written[1..].strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.map_or(Cow::Borrowed(&written[1..]), |word| word.replace("\"\"", "\"").into())
}
