//! Where comments and docstrings end.
//!
//! Block comments nest. ACE looks for their marks even after a `;`, where Lisp, and so the LKB, does not.

const DOCSTRING_MARK: &str = r#"""""#;

/// The length of `text` up to where `depth` open block comments have all been closed.
pub(super) fn block_length(text: &str, mut depth: isize) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    while depth != 0 {
        let change = depth_change(bytes.get(at..at + 2)?);
        depth += change;
        at += if change == 0 { 1 } else { 2 };
    }
    Some(at)
}

fn depth_change(bytes: &[u8]) -> isize {
    match bytes {
        [b'#', b'|', ..] => 1,
        [b'|', b'#', ..] => -1,
        _ => 0,
    }
}

/// The block comments that ACE takes to be open after a line comment. It is negative after a `|#` too many, which
/// hides what follows just as well. Marks inside what looks like a string or a regular expression do not count.
pub(super) fn depth_after_line_comment(line: &str) -> isize {
    let bytes = line.as_bytes();
    if memchr::memchr(b'|', bytes).is_none() {
        return 0;
    }
    let (mut depth, mut at, mut closer) = (0, 0, None);
    while let Some(&byte) = bytes.get(at) {
        let change = if closer.is_none() { depth_change(&bytes[at..]) } else { 0 };
        depth += change;
        at += if change != 0 || closer.is_some() && byte == b'\\' { 2 } else { 1 };
        closer = match (closer, byte) {
            (None, b'"') if depth == 0 => Some(b'"'),
            (None, b'^') if depth == 0 => Some(b'$'),
            _ => closer.filter(|&closer| closer != byte),
        };
    }
    depth
}

pub(super) fn starts_docstring(text: &str) -> bool {
    text.starts_with(DOCSTRING_MARK)
}

/// The length of the docstring that `text` starts with, its marks included. A backslash escapes the next character.
pub(super) fn docstring_length(text: &str) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), DOCSTRING_MARK.len());
    loop {
        at += memchr::memchr2(b'"', b'\\', bytes.get(at..)?)?;
        if bytes[at..].starts_with(DOCSTRING_MARK.as_bytes()) {
            return Some(at + DOCSTRING_MARK.len());
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
}

/// What the docstrings of a definition say.
pub(super) fn docstrings_in(mut definition: &str) -> Vec<String> {
    let mut docstrings = Vec::new();
    while let Some(start) = definition.find(DOCSTRING_MARK)
        && let Some(length) = docstring_length(&definition[start..])
    {
        let inside = &definition[start + DOCSTRING_MARK.len()..start + length - DOCSTRING_MARK.len()];
        let unescaped: Vec<String> = inside.trim().split(r"\\").map(|part| part.replace("\\\"", "\"")).collect();
        docstrings.push(unescaped.join("\\"));
        definition = &definition[start + length..];
    }
    docstrings
}
