//! A position in an NLTK grammar. A statement is a line, or lines joined by a final backslash.

use std::borrow::Cow;
use std::ops::Range;

use crate::source::Diagnostic;
use crate::source::{is_name_character, pasted_character_help};

pub(super) struct ReadError {
    pub at: Range<usize>,
    pub error: Diagnostic,
}

#[derive(Clone, Copy)]
pub(super) struct TextCursor<'t> {
    text: &'t str,
    position: usize,
    /// A lone `#` is the treebank's tag, except at the start of a line that is no production.
    pub reads_hash_as_tag: bool,
}

/// The ASCII characters that some kind of name may have. Letters of other scripts always may.
pub(super) struct NameCharacters([bool; 128]);

impl NameCharacters {
    /// Letters, digits, the underscore and these.
    pub const fn with(others: &[u8]) -> Self {
        let mut allowed = [false; 128];
        let mut index = 0;
        while index < 128 {
            allowed[index] = (index as u8).is_ascii_alphanumeric() || index as u8 == b'_';
            index += 1;
        }
        index = 0;
        while index < others.len() {
            allowed[others[index] as usize] = true;
            index += 1;
        }
        NameCharacters(allowed)
    }
}

impl<'t> TextCursor<'t> {
    pub fn new(text: &'t str) -> Self {
        TextCursor { text, position: 0, reads_hash_as_tag: false }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn text(&self) -> &'t str {
        self.text
    }

    pub fn jump_to(&mut self, position: usize) {
        self.position = position;
    }

    pub fn since(&self, from: usize) -> &'t str {
        &self.text[from..self.position]
    }

    fn rest(&self) -> &'t str {
        &self.text[self.position..]
    }

    pub fn rest_of_line(&self) -> &'t str {
        self.rest().split('\n').next().unwrap_or_default()
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    #[inline]
    pub fn eat(&mut self, wanted: &str) -> bool {
        let found = self.text.as_bytes()[self.position..].starts_with(wanted.as_bytes());
        self.position += if found { wanted.len() } else { 0 };
        found
    }

    #[inline]
    pub fn skip_space(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\t' | b'\x0c') => self.position += 1,
                Some(b'\\' | 0x80..) if self.skip_rare_space() => {}
                _ => return,
            }
        }
    }

    fn skip_rare_space(&mut self) -> bool {
        let first = self.rest().chars().next().unwrap_or_default();
        let skipped = match first {
            '\\' if self.rest_of_line().trim_end() == "\\" => (self.rest_of_line().len() + 1).min(self.rest().len()),
            _ if first.is_whitespace() || first == '\u{feff}' => first.len_utf8(),
            _ => 0,
        };
        self.position += skipped;
        skipped > 0
    }

    /// Skips space, and says whether only a comment is left of the statement.
    pub fn at_statement_end(&mut self) -> bool {
        self.skip_space();
        match self.peek() {
            None | Some(b'\n') => true,
            Some(b'#') => !(self.reads_hash_as_tag && self.rest_of_line().split_whitespace().next() == Some("#")),
            _ => false,
        }
    }

    /// Moves past blank lines and comments, and says whether anything is left.
    pub fn next_statement(&mut self) -> bool {
        while self.at_statement_end() || self.peek() == Some(b'#') && !defines_tag(self.rest_of_line(), "#") {
            self.position += self.rest_of_line().len();
            if !self.eat("\n") {
                return false;
            }
        }
        true
    }

    pub fn skip_statement(&mut self) {
        loop {
            let line = self.rest_of_line();
            self.position += line.len();
            if !line.trim_end().ends_with('\\') || !self.eat("\n") {
                return;
            }
        }
    }

    /// The longest name here, which may be empty and never runs into an arrow.
    #[inline]
    pub fn name(&mut self, alphabet: &NameCharacters) -> &'t str {
        let (from, bytes) = (self.position, self.text.as_bytes());
        loop {
            let ascii = bytes[self.position..]
                .iter()
                .take_while(|&&byte| byte < 0x80 && byte != b'-' && alphabet.0[byte as usize]);
            self.position += ascii.count();
            match self.peek() {
                Some(b'-') if alphabet.0[b'-' as usize] && bytes.get(self.position + 1) != Some(&b'>') => {
                    self.position += 1
                }
                Some(0x80..) => match self.rest().chars().next().filter(|&next| is_name_character(next)) {
                    Some(letter) => self.position += letter.len_utf8(),
                    None => return self.since(from),
                },
                _ => return self.since(from),
            }
        }
    }

    /// The rest of the line up to a character that `ends` it.
    pub fn until(&mut self, ends: impl Fn(char) -> bool) -> &'t str {
        let from = self.position;
        self.position += self.rest().find(|next| next == '\n' || ends(next)).unwrap_or(self.rest().len());
        self.since(from)
    }

    /// A word in quotes, which may hold the other kind of quote. NLTK knows no escapes here, so `'\'` is
    /// a word, and a backslash is an escape only before a quote that plainly does not end the word.
    pub fn terminal(&mut self) -> Result<Cow<'t, str>, ReadError> {
        let (quote, inside) = (self.rest().as_bytes()[0], &self.rest()[1..]);
        let length = inside.bytes().position(|byte| byte == quote || byte == b'\n');
        let Some(length) = length.filter(|&length| inside.as_bytes()[length] == quote) else {
            return Err(self.unclosed_quote());
        };
        let (word, after) = (&inside[..length], &inside[length + 1..]);
        if word.ends_with('\\') {
            let is_joined = after.starts_with(|next: char| !next.is_whitespace() && !"|[".contains(next));
            let quotes_left = after.bytes().take_while(|&byte| byte != b'\n').filter(|&byte| byte == quote).count();
            let mut ahead = *self;
            if (is_joined || word.len() > 1 && quotes_left % 2 == 1)
                && let Ok(escaped) = ahead.string(false)
            {
                *self = ahead;
                return Ok(escaped.into());
            }
        }
        self.position += length + 2;
        Ok(word.into())
    }

    /// A string in single or triple quotes, with Python's commonest escapes unless it is raw.
    pub fn string(&mut self, is_raw: bool) -> Result<String, ReadError> {
        let line = self.rest_of_line();
        let quote = &line[..if line.starts_with("\"\"\"") || line.starts_with("'''") { 3 } else { 1 }];
        let (mut characters, mut string) = (line.char_indices().skip(quote.len()), String::new());
        while let Some((offset, character)) = characters.next() {
            if line[offset..].starts_with(quote) {
                self.position += offset + quote.len();
                return Ok(string);
            }
            match (character == '\\').then(|| characters.next()).flatten() {
                Some((_, other)) if is_raw => string.extend(['\\', other]),
                Some((_, escaped @ ('\\' | '\'' | '"'))) => string.push(escaped),
                Some((at, kind)) if let Some((coded, digits)) = coded(kind, &self.rest()[at + kind.len_utf8()..]) => {
                    string.push(coded);
                    characters.nth(digits - 1);
                }
                Some((_, other)) => string.extend(['\\', other]),
                None => string.push(character),
            }
        }
        Err(self.unclosed_quote())
    }

    fn unclosed_quote(&self) -> ReadError {
        ReadError {
            at: self.position..self.position + self.rest_of_line().len(),
            error: Diagnostic::error("this quote is not closed on its line"),
        }
    }

    pub fn expected(&self, what: &str) -> ReadError {
        let line = self.rest_of_line();
        let mut ahead = *self;
        let first = line.chars().next();
        let length = ahead.name(&NameCharacters::with(b"")).len().max(first.map_or(0, char::len_utf8));
        let length = if line.starts_with("->") { 2 } else { length };
        let found = if line.is_empty() { "the end of the line".to_owned() } else { format!("`{}`", &line[..length]) };
        let error =
            Diagnostic::error(format!("expected {what}, found {found}")).help(first.and_then(pasted_character_help));
        ReadError { at: self.position..self.position + length, error }
    }

    pub fn mistake_since(&self, from: usize, error: Diagnostic) -> ReadError {
        ReadError { at: from..self.position, error }
    }
}

/// The character of an escape such as `\xe9`, and how many digits it has.
fn coded(kind: char, rest: &str) -> Option<(char, usize)> {
    let digits = 2 << ['x', 'u', 'U'].iter().position(|&known| known == kind)?;
    let character = char::from_u32(u32::from_str_radix(rest.get(..digits)?, 16).ok()?)?;
    (!character.is_control()).then_some((character, digits))
}

/// Whether a line gives a word to a tag, as `# -> '#'` does.
pub(super) fn defines_tag(line: &str, tag: &str) -> bool {
    let right_side = line.trim_start().strip_prefix(tag).and_then(|rest| rest.trim_start().strip_prefix("->"));
    right_side.is_some_and(|words| words.trim_start().starts_with(['\'', '"']))
}
