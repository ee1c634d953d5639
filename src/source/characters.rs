//! Kinds of character that every reader treats alike.

/// Advice on a character that word processors put in place of a typed one.
pub(crate) fn pasted_character_help(character: char) -> Option<String> {
    let advice = match character {
        '‘' | '’' | '“' | '”' | '„' => "this is a curly quote from a word processor; type a straight one",
        '→' | '⟶' | '⇒' | '⟹' | '➔' => {
            "this is an arrow from a word processor; type it with hyphens or equals signs"
        }
        '–' | '—' => "this is a dash from a word processor; type plain hyphens",
        _ => return None,
    };
    Some(advice.to_owned())
}

/// Whether a character can continue a name, in any script.
pub(crate) fn is_name_character(character: char) -> bool {
    character.is_alphanumeric()
        || character == '_'
        || !character.is_ascii()
            && (unicode_normalization::char::is_combining_mark(character)
                || matches!(character, '\u{200c}' | '\u{200d}'))
}

/// The bytes at the start of `text` that continue a name.
#[inline]
pub(crate) fn name_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => text.find(|character| !is_name_character(character)).unwrap_or(text.len()),
        _ => ascii,
    }
}
