//! Prolog's tokens.

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+")]
pub(super) enum Token {
    #[regex(r"[\p{Ll}\p{Lo}\p{Lm}][\p{L}\p{N}\p{M}_]*")]
    #[regex(r"[-+*/\\^<>=~:.?@#&$]+")]
    #[token("!")]
    #[token(";")]
    Name,
    #[regex(r"[\p{Lu}\p{Lt}_][\p{L}\p{N}\p{M}_]*")]
    Variable,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
    #[regex(r"0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+|[0-9]+(_[0-9]+)+")]
    Number,
    /// `0'a`.
    #[regex(r"0'([^\\']|''|\\.)")]
    Code,
    #[token("'", quoted)]
    Quoted,
    #[token("\"", quoted)]
    #[token("`", quoted)]
    Text,
    #[regex(r"[()\[\]{},|]")]
    Punctuation,
    #[token("%", |lexer| lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len())))]
    Comment,
    /// The full stop of a clause.
    End,
    Invalid,
}

/// Takes the rest of what a quote has opened.
fn quoted(lexer: &mut Lexer<Token>) -> bool {
    let (quote, rest) = (lexer.slice().as_bytes()[0], lexer.remainder().as_bytes());
    let mut at = 0;
    while let Some(&next) = rest.get(at).filter(|&&next| next != b'\n') {
        if next == quote && rest.get(at + 1) != Some(&quote) {
            lexer.bump(at + 1);
            return true;
        }
        at += if next == quote || next == b'\\' { escape_length(&rest[at..]) } else { 1 };
    }
    false
}

/// A numeric escape such as `\x41\` may end in a backslash of its own.
fn escape_length(escape: &[u8]) -> usize {
    let digits = match escape {
        [b'\\', b'x', rest @ ..] => 2 + rest.iter().take_while(|next| next.is_ascii_hexdigit()).count(),
        [b'\\', b'0'..=b'7', rest @ ..] => 2 + rest.iter().take_while(|next| next.is_ascii_digit()).count(),
        _ => return 2,
    };
    digits + usize::from(escape.get(digits) == Some(&b'\\'))
}

/// The token at or after a position, with its start and end.
pub(super) fn token_at(text: &str, mut position: usize) -> Option<(Token, usize, usize)> {
    loop {
        let mut lexer = Token::lexer(&text[position..]);
        let token = lexer.next()?.unwrap_or(Token::Invalid);
        let (start, end) = (position + lexer.span().start, position + lexer.span().end);
        if text[start..].starts_with("/*") {
            let Some(length) = text[start + 2..].find("*/") else { return Some((Token::Invalid, start, start + 2)) };
            position = start + length + 4;
        } else if token == Token::Comment {
            position = end;
        } else if &text[start..end] == "."
            && text[end..].chars().next().is_none_or(|next| next.is_whitespace() || next == '%')
        {
            return Some((Token::End, start, end));
        } else {
            return Some((token, start, text.ceil_char_boundary(end)));
        }
    }
}

/// What stands between quotes, with its escapes undone.
pub(super) fn unescape(mut inner: &str, quote: char) -> String {
    let mut text = String::new();
    while let Some(first) = inner.chars().next() {
        if first != '\\' && first != quote {
            text.push(first);
            inner = &inner[first.len_utf8()..];
            continue;
        }
        let length = match inner.as_bytes() {
            [b'\\', b'u', ..] if inner.get(2..6).is_some() => 6,
            [b'\\', b'U', ..] if inner.get(2..10).is_some() => 10,
            [b'\\', b'c', ..] => inner.len() - inner[2..].trim_start().len(),
            escape => inner.ceil_char_boundary(escape_length(escape)),
        };
        let (escape, numbered) = (&inner[1..length], |digits: &str, radix| {
            u32::from_str_radix(digits.trim_end_matches('\\'), radix).ok().and_then(char::from_u32)
        });
        text.extend(match escape.as_bytes() {
            b"n" => Some('\n'),
            b"t" => Some('\t'),
            b"r" => Some('\r'),
            b"s" => Some(' '),
            b"a" => Some('\x07'),
            b"b" => Some('\x08'),
            b"e" => Some('\x1b'),
            b"f" => Some('\x0c'),
            b"v" => Some('\x0b'),
            [b'\n' | b'c', ..] => None,
            [b'x' | b'u' | b'U', ..] => numbered(&escape[1..], 16),
            [b'0'..=b'7', ..] => numbered(escape, 8),
            _ => escape.chars().next(),
        });
        inner = &inner[length..];
    }
    text
}
