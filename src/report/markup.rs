//! Text inside XML, SVG and HTML.

use super::text::escaped;

/// Safe between tags and in a quoted attribute. What XML cannot hold at all is spelt out.
pub(super) fn xml(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in escaped(text).chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\u{fffe}' | '\u{ffff}' => safe += &format!("\\u{:04x}", character as u32),
            _ => safe.push(character),
        }
    }
    safe
}
