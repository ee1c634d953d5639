//! A position in an NLTK grammar. A statement is a line, or lines joined by a final backslash.

use std::ops::Range;

use crate::source::Diagnostic;
use crate::source::{is_name_character, pasted_character_help};

pub(super) struct Mistake {
    pub at: Range<usize>,
    pub error: Diagnostic,
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    text: &'t str,
    position: usize,
}

/// The ASCII characters that some kind of name may have. Letters of other scripts always may.
pub(super) struct Alphabet([bool; 128]);

impl Alphabet {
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
        Alphabet(allowed)
    }
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        Cursor { text, position: 0 }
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

    fn rest_of_line(&self) -> &'t str {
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
        matches!(self.peek(), None | Some(b'\n' | b'#'))
    }

    /// Moves past blank lines and comments, and says whether anything is left.
    pub fn next_statement(&mut self) -> bool {
        while self.at_statement_end() {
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
    pub fn name(&mut self, alphabet: &Alphabet) -> &'t str {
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

    /// A word in quotes. It has no escapes, and may hold the other kind of quote.
    pub fn terminal(&mut self) -> Result<&'t str, Mistake> {
        let (quote, inside) = (self.rest().as_bytes()[0], &self.rest()[1..]);
        match inside.bytes().position(|byte| byte == quote || byte == b'\n') {
            Some(length) if inside.as_bytes()[length] == quote => {
                self.position += length + 2;
                Ok(&inside[..length])
            }
            _ => Err(self.unclosed_quote()),
        }
    }

    /// A string in quotes, with Python's commonest escapes.
    pub fn string(&mut self) -> Result<String, Mistake> {
        let mut characters = self.rest_of_line().char_indices();
        let quote = characters.next().map(|(_, quote)| quote);
        let mut string = String::new();
        while let Some((offset, character)) = characters.next() {
            if Some(character) == quote {
                self.position += offset + 1;
                return Ok(string);
            }
            match (character == '\\').then(|| characters.next()).flatten() {
                Some((_, escaped @ ('\\' | '\'' | '"'))) => string.push(escaped),
                Some((_, other)) => string.extend(['\\', other]),
                None => string.push(character),
            }
        }
        Err(self.unclosed_quote())
    }

    fn unclosed_quote(&self) -> Mistake {
        Mistake {
            at: self.position..self.position + self.rest_of_line().len(),
            error: Diagnostic::error("this quote is not closed on its line"),
        }
    }

    pub fn expected(&self, what: &str) -> Mistake {
        let line = self.rest_of_line();
        let mut ahead = *self;
        let first = line.chars().next();
        let length = ahead.name(&Alphabet::with(b"")).len().max(first.map_or(0, char::len_utf8));
        let length = if line.starts_with("->") { 2 } else { length };
        let found = if line.is_empty() { "the end of the line".to_owned() } else { format!("`{}`", &line[..length]) };
        let error =
            Diagnostic::error(format!("expected {what}, found {found}")).help(first.and_then(pasted_character_help));
        Mistake { at: self.position..self.position + length, error }
    }

    pub fn mistake_since(&self, from: usize, error: Diagnostic) -> Mistake {
        Mistake { at: from..self.position, error }
    }
}
