//! A position in a PC-PATR file. What ends a name depends on its place (`sg/pl` is one template, and
//! `VI / VT` two symbols), and the comment character is a setting, so there is no fixed lexer.

use crate::notation::clause::{At, unexpected};
use crate::source::Diagnostic;

pub(super) type Mistake = (At, Diagnostic);

const PUNCTUATION: &str = "<>[]{}():=";
const KEYWORDS: [&str; 10] =
    ["rule", "let", "define", "constraint", "parameter", "comment", "co", "lexicon", "word", "end"];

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
        self.sees(wanted).then(|| self.advance(wanted.len())).is_some()
    }

    pub fn expect(&mut self, wanted: &str) -> Result<(), Mistake> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    /// A full stop inside a name is part of it.
    fn name_length(&self, ends: &str) -> usize {
        let rest = self.rest();
        let is_break = |next: char| {
            next.is_whitespace() || next == self.comment || PUNCTUATION.contains(next) || ends.contains(next)
        };
        let length = rest.find(is_break).unwrap_or(rest.len());
        let before_arrow =
            rest[..length].strip_suffix('-').filter(|_| rest[length..].starts_with('>') && !ends.contains('>'));
        before_arrow.unwrap_or(rest[..length].trim_end_matches('.')).len()
    }

    /// A name, which one of `ends` also ends.
    pub fn name(&mut self, ends: &str) -> Option<At> {
        Some(self.name_length(ends)).filter(|&length| length > 0).map(|length| self.advance(length))
    }

    pub fn required_name(&mut self, ends: &str, what: &str) -> Result<At, Mistake> {
        self.name(ends).ok_or_else(|| self.expected(what))
    }

    /// PC-PATR takes a stray `=` as a name, and a `<` inside a path, and published grammars have both.
    pub fn name_or_sign(&mut self, ends: &str, what: &str) -> Result<At, Mistake> {
        if self.sees("=") || self.sees("<") { Ok(self.advance(1)) } else { self.required_name(ends, what) }
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.rest()[..self.name_length("")].eq_ignore_ascii_case(word).then(|| self.advance(word.len())).is_some()
    }

    /// The word that opens a statement, if one is next.
    pub fn keyword(&self) -> Option<&'static str> {
        let name = &self.rest()[..self.name_length("")];
        let bare = name.trim_start_matches('\\');
        KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(bare) && (*keyword != "co" || bare != name))
    }

    pub fn at_end(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn at_statement_end(&self) -> bool {
        self.at_end() || self.keyword().is_some() || self.sees(".") && self.name_length("") == 0
    }

    /// Whether the next word is a keyword that starts a line or follows a full stop.
    pub fn at_line_with_keyword(&self) -> bool {
        self.keyword().is_some() && self.text[..self.position].trim_end_matches([' ', '\t']).ends_with(['\n', '.'])
    }

    pub fn skip_statement(&mut self) {
        while !self.at_end() && !self.at_line_with_keyword() {
            self.advance(self.next_length());
        }
    }

    /// The length of the next name or character.
    fn next_length(&self) -> usize {
        self.name_length("").max(self.rest().chars().next().map_or(0, char::len_utf8))
    }

    /// Takes a rule's label, which is any text in braces.
    pub fn label(&mut self) -> Result<(), Mistake> {
        if self.sees("{") {
            let length = self.rest().find('}').ok_or_else(|| {
                (At(self.position, self.position + 1), Diagnostic::error("this label is never closed"))
            })?;
            self.advance(length + 1);
        }
        Ok(())
    }

    pub fn expected(&self, what: &str) -> Mistake {
        let found = At(self.position, self.position + self.next_length());
        (found, unexpected(what, found.text(self.text)))
    }
}

/// The character that most often starts a line, among those that people use for comments.
pub(super) fn detect_comment<'t>(texts: impl Iterator<Item = &'t str> + Clone) -> char {
    let lines = texts.flat_map(str::lines);
    let starting = |candidate: char| lines.clone().filter(|line| line.trim_start().starts_with(candidate)).count();
    let trailing = |candidate: char| {
        lines.clone().filter(|line| line.split_whitespace().any(|word| word.starts_with(candidate))).count()
    };
    let score = |&candidate: &char| {
        (starting(candidate), if candidate == '|' || candidate == ';' { trailing(candidate) } else { 0 })
    };
    ['#', '%', '|', ';'].into_iter().max_by_key(score).unwrap_or(';')
}
