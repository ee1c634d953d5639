//! Regular expressions as Perl writes them, compiled when they are first used.

use std::sync::OnceLock;

use fancy_regex::{Expr, Regex};

/// POSIX classes have all of Unicode in DELPH-IN's tools, and only ASCII in Rust's.
const CLASSES: [(&str, &str); 9] = [
    ("[:upper:]", r"\p{Uppercase}"),
    ("[:lower:]", r"\p{Lowercase}"),
    ("[:alpha:]", r"\p{Alphabetic}"),
    ("[:alnum:]", r"\p{Alphabetic}\d"),
    ("[:digit:]", "0-9"),
    ("[:space:]", r"\s"),
    ("[:punct:]", r"\p{P}\p{S}"),
    ("[:xdigit:]", "0-9A-Fa-f"),
    ("[:blank:]", r"\t\p{Zs}"),
];

#[derive(Debug)]
pub(super) struct Pattern {
    translated: String,
    /// Characters of which a match must have at least one, if that is plain to see. Most rules never
    /// meet such a text, and so are never compiled.
    needed: Option<Vec<char>>,
    compiled: OnceLock<Option<Regex>>,
}

impl Pattern {
    /// The error says what is wrong with it.
    pub fn new(written: &str) -> Result<Pattern, String> {
        let translated = translate(written);
        let tree = Expr::parse_tree(&translated).map_err(|error| format!("this is no regular expression: {error}"))?;
        Ok(Pattern { needed: needed(&tree.expr), translated, compiled: OnceLock::new() })
    }

    /// `None` if it cannot match this text.
    pub fn for_text(&self, text: &str) -> Result<Option<&Regex>, String> {
        if self.needed.as_ref().is_some_and(|needed| !text.contains(&needed[..])) {
            return Ok(None);
        }
        let compiled = self.compiled.get_or_init(|| Regex::new(&self.translated).ok());
        compiled.as_ref().map(Some).ok_or_else(|| "this regular expression cannot be compiled".to_owned())
    }
}

fn needed(expression: &Expr) -> Option<Vec<char>> {
    let is_common = |characters: &Vec<char>| {
        characters.iter().filter(|character| character.is_ascii_lowercase() || **character == ' ').count()
    };
    match expression {
        Expr::Literal { val, casei: false } => val.chars().map(|character| vec![character]).min_by_key(is_common),
        Expr::Concat(parts) => parts.iter().filter_map(needed).min_by_key(is_common),
        Expr::Alt(choices) => Some(choices.iter().map(needed).collect::<Option<Vec<_>>>()?.concat()),
        Expr::Group(inner) => needed(inner),
        Expr::Repeat { child, lo: 1.., .. } => needed(child),
        _ => None,
    }
}

/// Inside brackets, Rust gives a meaning to `[`, `&&`, `~~` and `--`, and Perl does not.
fn translate(written: &str) -> String {
    let literal = |character: char| format!(r"\x{{{:x}}}", u32::from(character));
    let (mut translated, mut rest) = (String::new(), written);
    // Inside brackets: how many members there have been.
    let mut members: Option<usize> = None;
    while let Some(character) = rest.chars().next() {
        if let Some(count) = &mut members
            && let Some((name, meaning)) = CLASSES.iter().find(|(name, _)| rest.starts_with(name))
        {
            translated += meaning;
            rest = &rest[name.len()..];
            *count += 1;
            continue;
        }
        rest = &rest[character.len_utf8()..];
        match (character, members) {
            ('\\', _) => {
                let escaped = rest.chars().next();
                rest = &rest[escaped.map_or(0, char::len_utf8)..];
                match escaped {
                    Some(other) if !other.is_ascii_alphanumeric() => translated += &literal(other),
                    _ => translated.extend(['\\'].into_iter().chain(escaped)),
                }
            }
            ('[', None) => {
                translated.push('[');
                if let Some(after) = rest.strip_prefix('^') {
                    translated.push('^');
                    rest = after;
                }
                members = Some(0);
                continue;
            }
            (']', Some(1..)) => {
                translated.push(']');
                members = None;
            }
            ('-', Some(count)) if count == 0 || rest.starts_with([']', '[']) || translated.ends_with('-') => {
                translated += &literal('-')
            }
            ('[' | ']' | '&' | '~', Some(_)) | (']', None) => translated += &literal(character),
            _ => translated.push(character),
        }
        members = members.map(|count| count + 1);
    }
    translated
}
