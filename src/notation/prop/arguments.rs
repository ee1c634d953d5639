//! The arguments of a Prolog query such as `rec([uther,feasted]).`, read as words.

use super::token::unquote;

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
        let length = match super::token::tokens(rest, 0).next() {
            Some((0, super::token::Token::Quoted, end)) => end,
            _ if rest.starts_with(['\'', '"']) => return Err((offset(rest), "this quote is not closed")),
            _ => rest
                .find(|character: char| character.is_whitespace() || ",[]()".contains(character))
                .unwrap_or(rest.len()),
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
