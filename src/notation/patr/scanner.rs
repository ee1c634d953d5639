//! A position in a PC-PATR file. What ends a name depends on its place (`sg/pl` is one template, and
//! `VI / VT` two symbols), and the comment character is a setting, so there is no fixed lexer.

use crate::notation::clause::unexpected;
use crate::source::At;
use crate::source::Diagnostic;

pub(super) type ScanError = (At, Diagnostic);

pub(super) const PUNCTUATION: &str = "<>[]{}():=";
pub(super) const COMMENT_CHARACTERS: [char; 4] = [';', '|', '%', '#'];

/// These open a statement wherever they stand, in any letter case and with or without a backslash.
/// `Word` does so only between statements.
const KEYWORDS: [&str; 8] = ["rule", "let", "define", "constraint", "parameter", "comment", "lexicon", "end"];

fn keyword(name: &str) -> Option<&'static str> {
    let bare = if name.eq_ignore_ascii_case("\\co") { "comment" } else { name.trim_start_matches('\\') };
    KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(bare))
}

/// A keyword, or `Word`.
pub(super) fn opening(name: &str) -> Option<&'static str> {
    if name.trim_start_matches('\\').eq_ignore_ascii_case("word") { Some("word") } else { keyword(name) }
}

#[derive(Clone, Copy)]
pub(super) struct Scanner<'t> {
    pub text: &'t str,
    pub position: usize,
    /// Where the last thing that was taken ends.
    pub taken_to: usize,
    comment: char,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str, position: usize, comment: char) -> Self {
        let mut scanner = Scanner { text, position, taken_to: position, comment };
        scanner.advance(0);
        scanner
    }

    fn rest(&self) -> &'t str {
        &self.text[self.position..]
    }

    /// Takes some bytes, and the space and comments after them.
    fn advance(&mut self, bytes: usize) -> At {
        let taken = At(self.position, self.position + bytes);
        (self.position, self.taken_to) = (taken.1, taken.1);
        loop {
            let rest = self
                .rest()
                .trim_start_matches(|next: char| next.is_whitespace() || next == '\u{feff}' || next == '\u{1a}');
            self.position = self.text.len() - rest.len();
            if !rest.starts_with(self.comment) {
                return taken;
            }
            self.position += rest.find('\n').unwrap_or(rest.len());
        }
    }

    pub fn sees(&self, wanted: &str) -> bool {
        self.rest().starts_with(wanted)
    }

    pub fn eat(&mut self, wanted: &str) -> bool {
        let is_there = self.sees(wanted);
        if is_there {
            self.advance(wanted.len());
        }
        is_there
    }

    pub fn expect(&mut self, wanted: &str) -> Result<(), ScanError> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    /// A full stop is part of a name unless a space follows it.
    fn name_length(&self, ends: &str) -> usize {
        let rest = self.rest();
        let is_sign = |next: char| PUNCTUATION.contains(next) || ends.contains(next);
        let length = rest.find(|next: char| next.is_whitespace() || next == self.comment || is_sign(next));
        let (name, after) = rest.split_at(length.unwrap_or(rest.len()));
        if name.ends_with('-') && after.starts_with('>') && !ends.contains('>') {
            name.len() - 1
        } else if name == "." || !after.starts_with(is_sign) {
            name.strip_suffix('.').unwrap_or(name).len()
        } else {
            name.len()
        }
    }

    /// A name, which one of `ends` also ends.
    pub fn name(&mut self, ends: &str) -> Option<At> {
        let length = self.name_length(ends);
        if length > 0 { Some(self.advance(length)) } else { None }
    }

    pub fn required_name(&mut self, ends: &str, what: &str) -> Result<At, ScanError> {
        self.name(ends).ok_or_else(|| self.expected(what))
    }

    /// A name or a sign. In most places PC-PATR takes a sign that it does not expect as a name.
    pub fn token(&mut self, ends: &str, what: &str) -> Result<At, ScanError> {
        if self.at_end() { Err(self.expected(what)) } else { Ok(self.advance(self.token_length(ends))) }
    }

    fn token_length(&self, ends: &str) -> usize {
        match self.name_length(ends) {
            0 if self.sees("<->") => 3,
            0 if ["->", "=>", "<=", "=="].iter().any(|sign| self.sees(sign)) => 2,
            0 => self.rest().chars().next().map_or(0, char::len_utf8),
            length => length,
        }
    }

    /// The place of the next token.
    pub fn next(&self) -> At {
        At(self.position, self.position + self.token_length(""))
    }

    pub fn skip_token(&mut self) {
        self.advance(self.token_length(""));
    }

    pub fn skip_line(&mut self) {
        self.advance(self.rest().find('\n').unwrap_or(self.rest().len()));
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.next().text(self.text).eq_ignore_ascii_case(word) && self.name("").is_some()
    }

    pub fn keyword(&self) -> Option<&'static str> {
        keyword(self.next().text(self.text))
    }

    /// The word that would open a statement here, if the last one has ended.
    pub fn opening(&self) -> Option<&'static str> {
        opening(self.next().text(self.text))
    }

    pub fn at_end(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn at_full_stop(&self) -> bool {
        self.sees(".") && self.name_length("") == 0
    }

    pub fn at_statement_end(&self) -> bool {
        self.at_end() || self.keyword().is_some() || self.at_full_stop()
    }

    fn follows(&self, marks: &[char]) -> bool {
        let before = self.text[..self.position].trim_end_matches([' ', '\t', '\u{feff}']);
        before.is_empty() || before.ends_with(marks)
    }

    pub fn starts_line(&self) -> bool {
        self.follows(&['\n'])
    }

    /// Goes on to a keyword that starts a line or follows a full stop.
    pub fn skip_statement(&mut self) {
        while !(self.at_end() || self.keyword().is_some() && self.follows(&['\n', '.'])) {
            self.skip_token();
        }
    }

    /// Takes a rule's label, which is any text in braces.
    pub fn label(&mut self) -> Result<(), ScanError> {
        if self.sees("{") {
            let Some(length) = self.rest().find('}') else {
                return Err((self.next(), Diagnostic::error("this label is never closed")));
            };
            self.advance(length + 1);
        }
        Ok(())
    }

    pub fn expected(&self, what: &str) -> ScanError {
        (self.next(), unexpected(what, self.next().text(self.text)))
    }
}

/// The character that most often starts a line, among those that people use for comments. Failing
/// that, a `|` is one if it more often than `;` starts a word that is neither a value nor a field.
pub(super) fn detect_comment<'t>(texts: impl Iterator<Item = &'t str>) -> char {
    let mut scores = [(0, 0); COMMENT_CHARACTERS.len()];
    for line in texts.flat_map(str::lines) {
        let mut before: Option<&str> = None;
        for word in line.split_whitespace() {
            if let Some(found) = COMMENT_CHARACTERS.iter().position(|&candidate| word.starts_with(candidate)) {
                match before {
                    None => scores[found].0 += 1,
                    Some(before) if before.ends_with(['=', ':']) || before.starts_with('\\') => {}
                    Some(_) => scores[found].1 += usize::from(word.starts_with([';', '|'])),
                }
            }
            before = Some(word);
        }
    }
    // Of equal scores the last is taken, and that should be `;`.
    let best = COMMENT_CHARACTERS.into_iter().zip(scores).rev().max_by_key(|&(_, score)| score);
    best.map_or(';', |(character, _)| character)
}
