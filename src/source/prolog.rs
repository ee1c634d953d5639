//! Prolog's way of writing atoms, which queries, corpus lines, printed matrices and two notations share.

use std::borrow::Cow;

use super::{is_name_character, name_length};

/// The atom that a name, a number or a quoted atom stands for.
pub(crate) fn unquote(written: &str) -> Cow<'_, str> {
    let Some(quote @ ('\'' | '"')) = written.chars().next() else { return Cow::Borrowed(written) };
    let inner = &written[1..written.len() - 1];
    if !inner.contains([quote, '\\']) {
        return Cow::Borrowed(inner);
    }
    let mut atom = String::new();
    let mut characters = inner.chars();
    while let Some(character) = characters.next() {
        match (character, if character == quote || character == '\\' { characters.next() } else { None }) {
            ('\\', Some(escaped)) if !matches!(escaped, '\\' | '\'' | '"') => atom.extend(['\\', escaped]),
            (_, Some(escaped)) => atom.push(escaped),
            (_, None) => atom.push(character),
        }
    }
    Cow::Owned(atom)
}

/// An atom as it must be written: bare if it is a name, a number or a sign, and otherwise in quotes.
pub(crate) fn quote_atom(atom: &str) -> Cow<'_, str> {
    let is_name = |text: &str| name_length(text) == text.len();
    let is_bare = match atom.chars().next() {
        Some('+' | '-') => atom.len() == 1,
        Some('0'..='9') => match atom.split_once('.') {
            Some((whole, fraction)) => {
                whole.bytes().all(|byte| byte.is_ascii_digit())
                    && fraction.starts_with(|first: char| first.is_ascii_digit())
                    && is_name(fraction)
            }
            None => is_name(atom),
        },
        Some(first) => is_name_character(first) && first != '_' && !first.is_uppercase() && is_name(atom),
        None => false,
    };
    if is_bare { Cow::Borrowed(atom) } else { format!("'{}'", atom.replace('\\', "\\\\").replace('\'', "''")).into() }
}

/// The length of the quoted atom that `text` starts with, if its quote is closed on the same line.
fn quoted_length(text: &str) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 1);
    loop {
        match *bytes.get(at)? {
            b'\n' => return None,
            b'\\' => at += 2,
            byte if byte != bytes[0] => at += 1,
            _ if bytes.get(at + 1) == Some(&bytes[0]) => at += 2,
            _ => return Some(at + 1),
        }
    }
}

/// Reads a list of words between `[` and `]`, or arguments without brackets, split at commas.
/// It is more lenient than Prolog: a word needs quotes only if it has a comma, bracket or space.
/// An error has the byte offset of the trouble.
pub(crate) fn read_arguments(text: &str) -> Result<Vec<String>, (usize, &'static str)> {
    let offset = |rest: &str| rest.as_ptr() as usize - text.as_ptr() as usize;
    let mut rest = text.trim();
    if let Some(list) = rest.strip_prefix('[') {
        rest = list.strip_suffix(']').ok_or((offset(rest) + rest.len(), "expected `]`"))?.trim();
    }
    let mut words = Vec::new();
    while !rest.is_empty() {
        let length = if rest.starts_with(['\'', '"']) {
            quoted_length(rest).ok_or((offset(rest), "this quote is not closed"))?
        } else {
            rest.find(|character: char| character.is_whitespace() || ",[]()".contains(character)).unwrap_or(rest.len())
        };
        if length == 0 {
            return Err((offset(rest), "expected a word"));
        }
        words.push(unquote(&rest[..length]).into_owned());
        rest = rest[length..].trim_start();
        if !rest.is_empty() {
            rest = rest.strip_prefix(',').ok_or((offset(rest), "expected `,`"))?.trim_start();
        }
    }
    Ok(words)
}
