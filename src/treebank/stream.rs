//! Cuts a stream of lines into trees, so that a malformed one spoils no other.
//!
//! Brackets alone cannot tell where a tree with too few or too many of them ends, so the layout
//! helps: the lines of a tree are usually indented further than its first.

use std::collections::VecDeque;

use super::Tree;
use super::brackets::{self, tokens};
use crate::limits::{Limit, Limits};
use crate::source::{Diagnostic, Lines, Location};

/// How far to look for the end of a tree whose lines are not indented.
const LOOK_AHEAD: usize = 2_000;

pub(crate) struct Trees<'a, 'b> {
    lines: &'a mut Lines<'b>,
    name: String,
    limits: Limits,
    /// Lines that have been looked at and not used.
    ahead: VecDeque<String>,
    /// The number of the last line used.
    line: usize,
    ready: std::vec::IntoIter<Tree>,
    has_failed: bool,
    /// The bytes used so far, roughly.
    pub offset: usize,
}

fn indent(line: &str) -> usize {
    line.chars().take_while(|character| character.is_whitespace()).count()
}

fn balance(line: &str) -> isize {
    tokens(line).map(|(_, token)| isize::from(token == "(") - isize::from(token == ")")).sum()
}

/// What follows a line's opening bracket.
fn opening(line: &str) -> Option<&str> {
    let mut tokens = tokens(line).map(|(_, token)| token);
    (tokens.next() == Some("(")).then(|| tokens.next().unwrap_or("("))
}

/// Comments, the Penn Treebank's notice, and the timings of Collins's parser.
fn is_commentary(line: &str) -> bool {
    let line = line.trim_start();
    line.is_empty() || ["#", "%", ";", "*x*", "TIME "].iter().any(|start| line.starts_with(start))
}

impl<'a, 'b> Trees<'a, 'b> {
    pub fn new(lines: &'a mut Lines<'b>, name: String, limits: Limits) -> Self {
        let (ahead, ready) = (VecDeque::new(), Vec::new().into_iter());
        Trees { lines, name, limits, ahead, line: 0, ready, has_failed: false, offset: 0 }
    }

    /// Whether a tree can be had without waiting for the stream.
    pub fn is_ready(&self) -> bool {
        self.ready.len() > 0 || !self.ahead.is_empty() || self.lines.is_ready()
    }

    fn peek(&mut self, skipped: usize) -> Result<Option<&str>, Diagnostic> {
        while self.ahead.len() <= skipped {
            let Some(line) = self.lines.next() else { return Ok(None) };
            let line = line.map_err(|error| Diagnostic::io("read", self.name.as_ref(), &error))?;
            if let Some(at) = line.find('\0') {
                let place = Location::in_line(self.name.clone(), self.line + self.ahead.len() + 1, &line, at..at + 1);
                return Err(Diagnostic::error(format!("{} is not a text file", self.name)).at(place));
            }
            self.ahead.push_back(line);
        }
        Ok(Some(&self.ahead[skipped]))
    }

    fn take_line(&mut self) -> String {
        let line = self.ahead.pop_front().unwrap_or_default();
        self.line += 1;
        self.offset += line.len() + 1;
        line
    }

    /// Whether the coming lines, which are not indented, close the brackets that `first` has left open.
    fn goes_on_unindented(&mut self, first: &str, mut depth: isize) -> Result<bool, Diagnostic> {
        for skipped in 0..LOOK_AHEAD {
            let Some(line) = self.peek(skipped)? else { break };
            let is_like_first = opening(line) == opening(first) && first.contains(')');
            if indent(line) <= indent(first) && (is_like_first || opening(line) == Some("(")) {
                break;
            }
            depth += balance(line);
            if depth <= 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The lines of the next tree, or trees if they share a line, and the number of the first.
    fn next_text(&mut self) -> Result<Option<(String, usize)>, Diagnostic> {
        let mut is_in_scores = false;
        loop {
            let Some(line) = self.peek(0)? else { return Ok(None) };
            // Collins's parser prints each constituent's score before the tree.
            is_in_scores = line.starts_with("PROB ") || is_in_scores && opening(line).is_none();
            if !is_in_scores && !is_commentary(line) {
                break;
            }
            self.take_line();
        }
        let first = self.take_line();
        let (start, mut depth, mut text, mut is_whole) = (self.line, balance(&first), first.clone(), false);
        while depth > 0 || self.is_ready() {
            let Some(line) = self.peek(0)? else { break };
            let (is_indented, is_opening) = (indent(line) > indent(&first), opening(line).is_some());
            let belongs = match depth {
                ..=0 => !is_commentary(line) && is_indented && (balance(line) < 0 || self.line > start),
                _ if is_indented || !is_opening || is_whole => true,
                _ => {
                    is_whole = self.goes_on_unindented(&first, depth)?;
                    is_whole
                }
            };
            if !belongs {
                break;
            }
            let line = self.take_line();
            depth += balance(&line);
            text.extend(["\n", &line]);
            let within = self.limits.check(Limit::FileSize, text.len());
            within.map_err(|stop| stop.blame(&format!("the tree at {}, line {start}", self.name)))?;
        }
        Ok(Some((text, start)))
    }
}

impl Iterator for Trees<'_, '_> {
    /// An error spoils one tree, unless the stream itself has failed.
    type Item = Result<Tree, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.len() == 0 && !self.has_failed {
            let (text, line) = match self.next_text() {
                Ok(next) => next?,
                Err(error) => {
                    self.has_failed = true;
                    return Some(Err(error));
                }
            };
            match brackets::read(&text, line, &self.limits) {
                Ok(trees) => self.ready = trees.into_iter(),
                Err((place, error)) => {
                    let line_start = text[..place.start].rfind('\n').map_or(0, |at| at + 1);
                    let number = line + text[..line_start].matches('\n').count();
                    let within = place.start - line_start..place.end - line_start;
                    return Some(Err(error.at(Location::in_line(
                        self.name.clone(),
                        number,
                        &text[line_start..],
                        within,
                    ))));
                }
            }
        }
        self.ready.next().map(Ok)
    }
}
