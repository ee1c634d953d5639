//! A cursor over templates and `.lfg` files. What a character means there depends on its place:
//! `$` is a tag or set membership, and `-` part of a label or of an arrow.

use std::borrow::Cow;
use std::ops::Range;

use super::Name;
use crate::limits::{Limit, Limits, deeper};
use crate::source::{Diagnostic, FileId, Span, is_name_character, pasted_character_help};

/// A syntax error and its place.
pub(crate) type Misread = (Span, Diagnostic);

#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    /// Where the last thing that was read ends.
    end: usize,
    depth: usize,
    pub limits: Limits,
}

fn bare_length(text: &str) -> usize {
    let is_end = |&(at, character): &(usize, char)| {
        !(is_name_character(character) || matches!(character, '-' | '+'))
            || text[at..].starts_with("->")
            || text[at..].starts_with("-->")
    };
    text.char_indices().find(is_end).map_or(text.len(), |(at, _)| at)
}

/// A name as [`Scanner::name`] reads it back.
pub(crate) fn quoted_name(name: &str) -> Cow<'_, str> {
    if !name.is_empty() && bare_length(name) == name.len() {
        return Cow::Borrowed(name);
    }
    Cow::Owned(format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")))
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, file: FileId, limits: Limits) -> Self {
        let mut scanner = Scanner { text, file, at: 0, end: 0, depth: 0, limits };
        scanner.advance(0);
        scanner
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn position(&self) -> usize {
        self.at
    }

    /// Passes some bytes, and then white space and comments.
    pub fn advance(&mut self, length: usize) {
        self.end = self.at + length;
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with(['#', '%']) {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        self.at = self.text.len() - rest.len();
    }

    pub fn starts_line(&self) -> bool {
        self.end == 0 || self.text[self.end..self.at].contains('\n')
    }

    /// Has the next thing count as on the same line as the last.
    pub fn continue_line(&mut self) {
        self.end = self.at;
    }

    /// Whether the next thing follows the last without a space.
    pub fn is_adjacent(&self) -> bool {
        self.end == self.at
    }

    pub fn sees(&self, token: &str) -> bool {
        self.rest().starts_with(token)
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_there = self.sees(token);
        if is_there {
            self.advance(token.len());
        }
        is_there
    }

    pub fn eat_any(&mut self, tokens: &[&str]) -> bool {
        tokens.iter().any(|token| self.eat(token))
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Misread> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// Takes a word that starts a declaration, and not a label or a word that is spelt the same.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let mut after = self.clone();
        let is_there = after.bare_name() == Some(keyword) && !after.eat_any(&[":", ",", "->", "-->", "\u{2192}"]);
        if is_there {
            *self = after;
        }
        is_there
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range.start, range.end)
    }

    /// From `start` to the end of the last thing read.
    pub fn since(&self, start: usize) -> Span {
        self.span(start..self.end.max(start))
    }

    /// The place just after the last thing read.
    pub fn after_last(&self) -> Span {
        self.span(self.text.floor_char_boundary(self.end.saturating_sub(1))..self.end)
    }

    pub fn expected(&self, wanted: &str) -> Misread {
        let Some(first) = self.rest().chars().next() else {
            return (self.after_last(), Diagnostic::error(format!("expected {wanted}, but the file ends")));
        };
        let found = &self.rest()[..bare_length(self.rest()).max(first.len_utf8())];
        let error = Diagnostic::error(format!("expected {wanted}, found `{found}`"));
        (self.span(self.at..self.at + found.len()), error.help(pasted_character_help(first)))
    }

    pub fn bare_name(&mut self) -> Option<&'a str> {
        let name = &self.rest()[..bare_length(self.rest())];
        (!name.is_empty()).then(|| self.advance(name.len())).map(|()| name)
    }

    pub fn sees_name(&self) -> bool {
        self.sees("\"") || bare_length(self.rest()) > 0
    }

    /// A bare name, or anything in double quotes.
    pub fn name(&mut self, what: &str) -> Result<Name, Misread> {
        if self.sees("\"") {
            return Ok(unescaped(self.quoted('"')?).into());
        }
        self.bare_name().map(Name::from).ok_or_else(|| self.expected(what))
    }

    /// What stands between the quote that comes next and its partner, still with its backslashes.
    pub fn quoted(&mut self, quote: char) -> Result<&'a str, Misread> {
        let inside = &self.rest()[1..];
        match find_unescaped(inside, &[quote, '\n']).filter(|&at| inside[at..].starts_with(quote)) {
            Some(length) => {
                self.advance(length + 2);
                Ok(&inside[..length])
            }
            None => Err((self.span(self.at..self.at + 1), Diagnostic::error("this quote is not closed on its line"))),
        }
    }

    /// Reads what is inside a bracket, within the limit on nesting.
    pub fn nested<S: AsMut<Self>, T>(
        reader: &mut S,
        read: impl FnOnce(&mut S) -> Result<T, Misread>,
    ) -> Result<T, Misread> {
        let scanner = reader.as_mut();
        let within = scanner.limits.check(Limit::Nesting, scanner.depth + 1);
        within.map_err(|stop| (scanner.after_last(), stop.blame("this bracket")))?;
        scanner.depth += 1;
        let result = deeper(|| read(reader));
        reader.as_mut().depth -= 1;
        result
    }

    /// After an error in the statement at `start`, goes on at the next line that is not indented,
    /// or that follows a full stop.
    pub fn recover(&mut self, start: usize) {
        let failed_at = self.at;
        (self.at, self.end) = (start, start);
        loop {
            let line = self.rest().split('\n').next().unwrap_or_default();
            self.advance(line.len());
            let is_new = line.trim_end().ends_with('.') || self.text[..self.at].ends_with('\n');
            if self.rest().is_empty() || is_new && self.at >= failed_at {
                return;
            }
        }
    }

    /// The rest of `version N.`, which a file may start with.
    pub fn version(&mut self, newest: usize) -> Result<(), Misread> {
        let start = self.at;
        match self.name("a number")?.parse::<usize>() {
            Ok(version @ 1..) if version <= newest => Ok(()),
            _ => {
                let error =
                    Diagnostic::error(format!("this release reads version {newest} of this format, and no later one"));
                Err((self.since(start), error))
            }
        }
    }
}

pub(super) fn find_unescaped(text: &str, wanted: &[char]) -> Option<usize> {
    let mut is_escaped = false;
    text.find(|character| {
        let was_escaped = is_escaped && character != '\n';
        is_escaped = character == '\\' && !was_escaped;
        !was_escaped && wanted.contains(&character)
    })
}

pub(super) fn unescaped(text: &str) -> String {
    let mut characters = text.chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|first| if first == '\\' { characters.next() } else { Some(first) })
    })
    .collect()
}
