//! Text whose parts say what they are. The console decides how each kind looks.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};

use unicode_width::UnicodeWidthStr;

/// What a piece of [`Text`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Ordinary text.
    Plain,
    /// A title or a column's name.
    Heading,
    /// Punctuation, lines and asides.
    Faint,
    /// A feature's name.
    Feature,
    /// An atomic value.
    Atom,
    /// A mark of structure sharing.
    Tag,
    /// The name of a category, rule, macro or command.
    Name,
    /// A word of a sentence.
    Word,
    /// Something that went as expected.
    Good,
    /// Something that may be a mistake.
    Warning,
    /// An error or a failed expectation.
    Bad,
}

/// Whole lines of styled text. They hold no control character but the line feeds that end them.
#[derive(Clone, Debug, Default)]
pub struct Text {
    plain: String,
    /// Each style with the offset where it ends.
    styles: Vec<(Style, usize)>,
    column: usize,
}

/// Control characters become `\u001b`, which is harmless on a terminal and valid in JSON.
pub(super) fn escaped(text: &str) -> Cow<'_, str> {
    // U+0080 to U+009F start with the byte 0xC2. Without a branch, this test compiles to vector code.
    let may_have_control =
        text.bytes().fold(false, |found, byte| found | (byte < 0x20) | (byte == 0x7F) | (byte == 0xC2));
    if !may_have_control || !text.chars().any(char::is_control) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().fold(String::new(), |mut safe, character| {
        _ = if character.is_control() {
            write!(safe, "\\u{:04x}", character as u32)
        } else {
            safe.write_char(character)
        };
        safe
    }))
}

/// Columns on a terminal.
pub(crate) fn width(text: &str) -> usize {
    escaped(text).width()
}

impl Text {
    /// The text in runs of one style.
    pub fn spans(&self) -> impl Iterator<Item = (Style, &str)> {
        let starts = [0].into_iter().chain(self.styles.iter().map(|&(_, end)| end));
        self.styles.iter().zip(starts).map(|(&(style, end), start)| (style, &self.plain[start..end]))
    }

    pub(crate) fn of_line(style: Style, line: impl AsRef<str>) -> Self {
        let mut text = Text::default();
        text.line(style, line);
        text
    }

    pub(crate) fn push(&mut self, style: Style, text: impl AsRef<str>) -> &mut Self {
        let text = escaped(text.as_ref());
        self.column += if text.is_ascii() { text.len() } else { text.width() };
        self.push_raw(style, &text)
    }

    fn push_raw(&mut self, style: Style, text: &str) -> &mut Self {
        self.plain.push_str(text);
        match self.styles.last_mut() {
            _ if text.is_empty() => {}
            Some((last, end)) if *last == style => *end = self.plain.len(),
            _ => self.styles.push((style, self.plain.len())),
        }
        self
    }

    pub(crate) fn line(&mut self, style: Style, text: impl AsRef<str>) -> &mut Self {
        self.push(style, text).end_line()
    }

    /// Ends the line, without its trailing spaces.
    pub(crate) fn end_line(&mut self) -> &mut Self {
        let length = self.plain.trim_end_matches(' ').len();
        self.plain.truncate(length);
        let kept = self.styles.partition_point(|&(_, end)| end < length) + usize::from(length > 0);
        self.styles.truncate(kept);
        self.styles.last_mut().into_iter().for_each(|(_, end)| *end = length);
        self.column = 0;
        self.push_raw(Style::Plain, "\n")
    }

    pub(crate) fn column(&self) -> usize {
        self.column
    }

    pub(crate) fn pad_to(&mut self, column: usize) -> &mut Self {
        self.push(Style::Plain, " ".repeat(column.saturating_sub(self.column)))
    }

    /// Adds whole lines.
    pub(crate) fn append(&mut self, lines: &Text) -> &mut Self {
        lines.spans().for_each(|(style, span)| _ = self.push_raw(style, span));
        self
    }

    /// Adds prose, broken at spaces to fit `columns`, with further lines indented as the first.
    pub(crate) fn wrapped(&mut self, style: Style, prose: &str, columns: usize) -> &mut Self {
        let indent = self.column;
        for word in prose.split_inclusive(' ') {
            if self.column > indent && self.column + width(word.trim_end()) > columns {
                self.end_line().pad_to(indent);
            }
            self.push(style, word);
        }
        self.end_line()
    }
}

impl Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.plain)
    }
}
