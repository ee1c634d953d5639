//! REPP, the tokeniser: rules rewrite the sentence by regular expressions, and one more splits it.
//!
//! Each character remembers which part of the sentence it stands for, so tokens have character spans.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use crate::limits::{Budget, Limit, deeper};
use crate::source::{Diagnostic, Sources, Span};

#[derive(Debug)]
pub(crate) enum Replacement {
    Text(String),
    Group(usize),
}

#[derive(Debug)]
pub(crate) enum ReppRule {
    Rewrite(Box<Pattern>, Vec<Replacement>),
    /// A numbered group, which is run until it changes nothing.
    Repeat(usize),
    /// Another file, which is run once if the configuration names it.
    Module(String),
}

#[derive(Debug, Default)]
pub(crate) struct Repp {
    /// The first is the main file's.
    pub groups: Vec<Vec<(ReppRule, Span)>>,
    pub modules: FxHashMap<String, usize>,
    pub separator: Option<(Pattern, Span)>,
}

const CULPRIT: &str = "this rule of the tokeniser";
/// The memory that a byte of [`Tracked`] text takes while it is rewritten.
const BYTES_PER_BYTE: usize = 32;

/// A token, and the characters of the sentence that it comes from.
pub(crate) type Spanned = (String, Range<usize>);

/// Text on its way through the rules, with the span of the sentence that each byte stands for.
struct Tracked {
    text: String,
    spans: Vec<[u32; 2]>,
}

impl Repp {
    pub fn tokenise(&self, sentence: &str, sources: &Sources, budget: &mut Budget) -> Result<Vec<Spanned>, Diagnostic> {
        let mut tracked = Tracked { text: sentence.to_owned(), spans: Vec::new() };
        for (position, character) in (0..).zip(sentence.chars()) {
            tracked.spans.extend(std::iter::repeat_n([position, position + 1], character.len_utf8()));
        }
        let locate = |(span, error): (Span, Diagnostic)| error.at(sources.locate(span));
        if !self.groups.is_empty() {
            self.run(0, &mut tracked, budget, 0).map_err(locate)?;
        }
        let mut gaps: Vec<Range<usize>> = Vec::new();
        match &self.separator {
            None => gaps.extend(tracked.text.match_indices([' ', '\t']).map(|(at, _)| at..at + 1)),
            Some((pattern, span)) => {
                let found = pattern.for_each_match(&tracked.text, |groups| {
                    gaps.extend(groups[0].clone());
                    budget.spend(20).map_err(|stop| stop.blame(CULPRIT))
                });
                found.map_err(|error| locate((*span, error)))?;
            }
        }
        gaps.push(tracked.text.len()..tracked.text.len());
        let (mut tokens, mut start) = (Vec::new(), 0);
        for gap in gaps {
            if start < gap.start {
                let span = tracked.spans[start][0] as usize..tracked.spans[gap.start - 1][1] as usize;
                tokens.push((tracked.text[start..gap.start].to_owned(), span));
            }
            start = gap.end;
        }
        Ok(tokens)
    }

    /// Returns whether the text has changed.
    fn run(
        &self,
        group: usize,
        tracked: &mut Tracked,
        budget: &mut Budget,
        depth: usize,
    ) -> Result<bool, (Span, Diagnostic)> {
        let mut has_changed = false;
        for (action, span) in &self.groups[group] {
            let limits = budget.limits;
            let check = |limit, used| limits.check(limit, used).map_err(|stop| (*span, stop.blame(CULPRIT)));
            check(Limit::Nesting, depth)?;
            budget.spend(20 + tracked.text.len()).map_err(|stop| (*span, stop.blame(CULPRIT)))?;
            match action {
                ReppRule::Rewrite(pattern, pieces) => {
                    has_changed |= tracked.rewrite(pattern, pieces, budget).map_err(|error| (*span, error))?;
                }
                ReppRule::Module(name) => {
                    if let Some(&module) = self.modules.get(name) {
                        has_changed |= deeper(|| self.run(module, tracked, budget, depth + 1))?;
                    }
                }
                ReppRule::Repeat(repeated) => {
                    let mut rounds = 0;
                    while deeper(|| self.run(*repeated, tracked, budget, depth + 1))? {
                        has_changed = true;
                        rounds += 1;
                        check(Limit::Growth, rounds)?;
                    }
                }
            }
        }
        Ok(has_changed)
    }
}

impl Tracked {
    fn copy(&mut self, from: &Tracked, range: Range<usize>) {
        self.text += &from.text[range.clone()];
        self.spans.extend(&from.spans[range]);
    }

    fn check_length(&self, budget: &Budget) -> Result<(), Diagnostic> {
        budget
            .limits
            .check(Limit::Memory, (BYTES_PER_BYTE * self.text.len()) >> 20)
            .map_err(|stop| stop.blame(CULPRIT))?;
        budget.limits.check(Limit::Size, self.text.len()).map_err(|stop| {
            let most = budget.limits.get(Limit::Size);
            let message =
                format!("{CULPRIT} leads to more than {most} bytes of text (the limit {})", Limit::Size.name());
            Diagnostic { message, ..stop.blame(CULPRIT) }
        })
    }

    /// The span of the sentence that some bytes stand for, which is empty if there are none.
    fn span_of(&self, range: Range<usize>) -> [u32; 2] {
        let end_so_far = self.spans.last().map_or(0, |last| last[1]);
        let start = self.spans.get(range.start).map_or(end_so_far, |span| span[0]);
        [start, if range.is_empty() { start } else { self.spans[range.end - 1][1] }]
    }

    /// A group keeps its spans. New text gets the span of what the match has between the groups beside it.
    fn rewrite(&mut self, pattern: &Pattern, pieces: &[Replacement], budget: &mut Budget) -> Result<bool, Diagnostic> {
        let (mut new, mut done) = (Tracked { text: String::new(), spans: Vec::new() }, None);
        pattern.for_each_match(&self.text, |groups| {
            let group = |piece: &Replacement| {
                if let Replacement::Group(number) = piece { groups.get(*number)?.clone() } else { None }
            };
            let whole = groups[0].clone().unwrap_or_default();
            new.copy(self, done.unwrap_or(0)..whole.start);
            let mut passed = whole.start;
            for (index, piece) in pieces.iter().enumerate() {
                if let Some(range) = group(piece) {
                    passed = passed.max(range.end);
                    new.copy(self, range);
                } else if let Replacement::Text(text) = piece {
                    let next = pieces[index..].iter().find_map(group).map_or(whole.end, |range| range.start);
                    new.text += text;
                    new.spans.resize(new.text.len(), self.span_of(passed..next.max(passed)));
                }
                new.check_length(budget)?;
            }
            done = Some(whole.end);
            budget.spend(20 + pieces.len()).map_err(|stop| stop.blame(CULPRIT))
        })?;
        let Some(done) = done else { return Ok(false) };
        new.copy(self, done..self.text.len());
        let has_changed = new.text != self.text;
        *self = new;
        Ok(has_changed)
    }
}
