//! REPP, the tokeniser: rules rewrite the sentence by regular expressions, and one more splits it.
//!
//! Each character remembers which part of the sentence it stands for, so tokens have character spans.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::config::{Config, beside};
use super::pattern::Pattern;
use crate::limits::{Budget, Limit, deeper};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId, Sources, Span};

#[derive(Debug)]
enum Piece {
    Text(String),
    Group(usize),
}

#[derive(Debug)]
enum Action {
    Rewrite(Pattern, Vec<Piece>),
    /// A numbered group, which is run until it changes nothing.
    Repeat(usize),
    /// Another file, which is run once if the configuration names it.
    Module(String),
}

#[derive(Debug, Default)]
pub(super) struct Repp {
    /// The first is the main file's.
    groups: Vec<Vec<(Action, Span)>>,
    modules: FxHashMap<String, usize>,
    separator: Option<(Pattern, Span)>,
}

/// A token, and the characters of the sentence that it comes from.
pub(super) type Spanned = (String, Range<usize>);

/// Text on its way through the rules, with the span of the sentence that each byte stands for.
struct Tracked {
    text: String,
    spans: Vec<[u32; 2]>,
}

impl Repp {
    pub fn read(loader: &mut Loader, config: &Config) -> Repp {
        let mut repp = Repp::default();
        let files =
            [config.files("preprocessor", &loader.sources), config.files("preprocessor-modules", &loader.sources)];
        for (path, named_at) in files.concat() {
            let group = repp.new_group();
            repp.modules.insert(path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), group);
            repp.read_file(loader, &path, named_at, &mut vec![group], &mut FxHashMap::default(), 0);
        }
        repp
    }

    fn new_group(&mut self) -> usize {
        self.groups.push(Vec::new());
        self.groups.len() - 1
    }

    /// `open` has the groups that the lines go into, the innermost last.
    fn read_file(
        &mut self,
        loader: &mut Loader,
        path: &Path,
        named_at: Span,
        open: &mut Vec<usize>,
        numbered: &mut FxHashMap<String, usize>,
        depth: usize,
    ) {
        if let Err(stop) = loader.reading.limits.check(Limit::IncludeDepth, depth) {
            return loader.report_stop(named_at, stop, "this include");
        }
        let Some(file) = loader.read(path, Some(named_at)) else { return };
        let source = loader.sources.get(file).clone();
        for (line, span) in lines(&source.text, file) {
            let (mut characters, group) = (line.chars(), open[open.len() - 1]);
            let (operator, rest) = (characters.next(), characters.as_str());
            let mut number =
                |repp: &mut Repp| *numbered.entry(rest.trim().to_owned()).or_insert_with(|| repp.new_group());
            let action = match operator {
                _ if loader.should_give_up() => return,
                None | Some(';' | '@') => continue,
                Some(_) if line.trim().is_empty() => continue,
                Some('!') => rewrite(rest),
                Some('>') if rest.trim().bytes().all(|byte| byte.is_ascii_digit()) => Ok(Action::Repeat(number(self))),
                Some('>') => Ok(Action::Module(rest.trim().to_owned())),
                Some('#') if rest.trim().is_empty() => {
                    open.truncate((open.len() - 1).max(1));
                    continue;
                }
                Some('#') => {
                    open.push(number(self));
                    continue;
                }
                Some('<') => {
                    self.read_file(
                        loader,
                        &beside(&loader.sources, file, rest.trim()),
                        span,
                        open,
                        numbered,
                        depth + 1,
                    );
                    continue;
                }
                Some(':') => match Pattern::new(rest) {
                    Ok(pattern) => {
                        self.separator.get_or_insert((pattern, span));
                        continue;
                    }
                    Err(error) => Err(error),
                },
                Some(_) => {
                    loader.report(
                        span,
                        Diagnostic::warning("this line is passed over: a rule here starts with one of ! : > # < @ ;"),
                    );
                    continue;
                }
            };
            match action {
                Ok(action) => self.groups[group].push((action, span)),
                Err(error) => loader.report(span, Diagnostic::error(error)),
            }
        }
    }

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
                let failed = |error: String| locate((*span, Diagnostic::error(error)));
                for found in pattern
                    .for_text(&tracked.text)
                    .map_err(failed)?
                    .iter()
                    .flat_map(|regex| regex.find_iter(&tracked.text))
                {
                    gaps.push(found.map_err(|error| failed(error.to_string()))?.range());
                }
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
            let check = |limit, used| {
                limits.check(limit, used).map_err(|stop| (*span, stop.blame("this rule of the tokeniser")))
            };
            check(Limit::Nesting, depth)?;
            check(Limit::Size, tracked.text.len())?;
            budget.spend(20 + tracked.text.len()).map_err(|stop| (*span, stop.blame("this rule of the tokeniser")))?;
            match action {
                Action::Rewrite(pattern, pieces) => {
                    has_changed |=
                        tracked.rewrite(pattern, pieces).map_err(|error| (*span, Diagnostic::error(error)))?;
                }
                Action::Module(name) => {
                    if let Some(&module) = self.modules.get(name) {
                        has_changed |= deeper(|| self.run(module, tracked, budget, depth + 1))?;
                    }
                }
                Action::Repeat(repeated) => {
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

/// Each line of a file with its place.
pub(super) fn lines(text: &str, file: FileId) -> impl Iterator<Item = (&str, Span)> {
    text.split('\n').scan(0, move |start, line| {
        let span = Span::new(file, *start, *start + line.len());
        *start += line.len() + 1;
        Some((line, span))
    })
}

fn rewrite(rule: &str) -> Result<Action, String> {
    let (pattern, replacement) =
        rule.split_once('\t').ok_or("a tab must stand between a pattern and its replacement")?;
    let (mut pieces, mut characters) = (Vec::new(), replacement.trim_start_matches('\t').chars().peekable());
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            if let Some(digit) = characters.next_if(char::is_ascii_digit) {
                pieces.push(Piece::Group(digit as usize - '0' as usize));
                continue;
            }
            character = characters.next_if_eq(&'\\').unwrap_or(character);
        }
        match pieces.last_mut() {
            Some(Piece::Text(text)) => text.push(character),
            _ => pieces.push(Piece::Text(character.into())),
        }
    }
    Ok(Action::Rewrite(Pattern::new(pattern)?, pieces))
}

impl Tracked {
    fn copy(&mut self, from: &Tracked, range: Range<usize>) {
        self.text += &from.text[range.clone()];
        self.spans.extend(&from.spans[range]);
    }

    /// The span of the sentence that some bytes stand for, which is empty if there are none.
    fn span_of(&self, range: Range<usize>) -> [u32; 2] {
        let end_so_far = self.spans.last().map_or(0, |last| last[1]);
        let start = self.spans.get(range.start).map_or(end_so_far, |span| span[0]);
        [start, if range.is_empty() { start } else { self.spans[range.end - 1][1] }]
    }

    /// A group keeps its spans. New text gets the span of what the match has between the groups beside it.
    fn rewrite(&mut self, pattern: &Pattern, pieces: &[Piece]) -> Result<bool, String> {
        let Some(regex) = pattern.for_text(&self.text)? else { return Ok(false) };
        let (mut new, mut done) = (Tracked { text: String::new(), spans: Vec::new() }, None);
        for captures in regex.captures_iter(&self.text) {
            let captures = captures.map_err(|error| error.to_string())?;
            let group = |piece: &Piece| {
                if let Piece::Group(number) = piece { captures.get(*number).map(|found| found.range()) } else { None }
            };
            let whole = captures.get(0).map_or(0..0, |whole| whole.range());
            new.copy(self, done.unwrap_or(0)..whole.start);
            let mut passed = whole.start;
            for (index, piece) in pieces.iter().enumerate() {
                if let Some(range) = group(piece) {
                    passed = passed.max(range.end);
                    new.copy(self, range);
                } else if let Piece::Text(text) = piece {
                    let next = pieces[index..].iter().find_map(group).map_or(whole.end, |range| range.start);
                    new.text += text;
                    new.spans.resize(new.text.len(), self.span_of(passed..next.max(passed)));
                }
            }
            done = Some(whole.end);
        }
        let Some(done) = done else { return Ok(false) };
        new.copy(self, done..self.text.len());
        let has_changed = new.text != self.text;
        *self = new;
        Ok(has_changed)
    }
}
