//! REPP, the tokeniser: rules rewrite the sentence by regular expressions, and one more splits it.
//!
//! Each character remembers which part of the sentence it stands for, so tokens have character spans.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::config::{Config, beside};
use super::includes::{Includes, lines};
use super::pattern::Pattern;
use crate::limits::{Budget, Limit, deeper};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Sources, Span};

#[derive(Debug)]
enum Piece {
    Text(String),
    Group(usize),
}

#[derive(Debug)]
enum Action {
    Rewrite(Box<Pattern>, Vec<Piece>),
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

/// The numbered groups of a module that is being read.
struct GroupNesting {
    /// Those that the lines go into, the innermost last.
    open: Vec<usize>,
    numbered: FxHashMap<String, usize>,
}

const CULPRIT: &str = "this rule of the tokeniser";
/// The memory that a byte of [`Tracked`] text takes while it is rewritten.
const BYTES_PER_BYTE: usize = 32;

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
        if let Some((punctuation, span)) = config.values("lkb-punctuation").first() {
            let members: String = punctuation.chars().map(|member| format!(r"\x{{{:x}}}", u32::from(member))).collect();
            repp.separator = Pattern::new(&format!(r"[\s{members}]")).ok().map(|pattern| (pattern, *span));
        }
        let files =
            [config.files("preprocessor", &loader.sources), config.files("preprocessor-modules", &loader.sources)];
        let mut includes = Includes::default();
        for (path, named_at) in files.concat() {
            let group = repp.new_group();
            repp.modules.insert(path.file_prefix().unwrap_or_default().to_string_lossy().into_owned(), group);
            let mut nesting = GroupNesting { open: vec![group], numbered: FxHashMap::default() };
            repp.read_file(loader, &mut includes, (&path, named_at), &mut nesting);
        }
        repp
    }

    fn new_group(&mut self) -> usize {
        self.groups.push(Vec::new());
        self.groups.len() - 1
    }

    fn read_file(
        &mut self,
        loader: &mut Loader,
        includes: &mut Includes,
        (path, named_at): (&Path, Span),
        nesting: &mut GroupNesting,
    ) {
        let Some(file) = includes.enter(loader, path, named_at) else { return };
        let source = loader.sources.get(file).clone();
        for (line, span) in lines(&source.text, file) {
            if loader.should_give_up() {
                break;
            } else if let Some(name) = line.strip_prefix('<') {
                let path = beside(&loader.sources, file, name.trim());
                self.read_file(loader, includes, (&path, span), nesting);
            } else if let Err(problem) = self.read_line(line, span, nesting) {
                loader.report(span, problem);
            }
        }
        includes.leave();
    }

    fn read_line(&mut self, line: &str, span: Span, nesting: &mut GroupNesting) -> Result<(), Diagnostic> {
        let (mut characters, group) = (line.chars(), nesting.open[nesting.open.len() - 1]);
        let (operator, rest) = (characters.next(), characters.as_str());
        let mut numbered =
            |repp: &mut Repp| *nesting.numbered.entry(rest.trim().to_owned()).or_insert_with(|| repp.new_group());
        match operator {
            Some(';' | '@') => {}
            _ if line.trim().is_empty() => {}
            Some('!') => self.groups[group].push((rewrite(rest).map_err(Diagnostic::error)?, span)),
            Some('>') if rest.trim().bytes().all(|byte| byte.is_ascii_digit()) => {
                let repeated = numbered(self);
                self.groups[group].push((Action::Repeat(repeated), span));
            }
            Some('>') => self.groups[group].push((Action::Module(rest.trim().to_owned()), span)),
            Some('#') if rest.trim().is_empty() => nesting.open.truncate((nesting.open.len() - 1).max(1)),
            Some('#') => {
                let opened = numbered(self);
                nesting.open.push(opened);
            }
            Some(':') => {
                let pattern = Pattern::new(rest.trim_end_matches('\t')).map_err(Diagnostic::error)?;
                if self.separator.replace((pattern, span)).is_some_and(|(_, earlier)| earlier.file == span.file) {
                    return Err(Diagnostic::warning(
                        "this replaces an earlier `:` line, as only the last one parts tokens",
                    ));
                }
            }
            _ => {
                return Err(Diagnostic::warning(
                    "this line is passed over: a rule here starts with one of ! : > # < @ ;",
                ));
            }
        }
        Ok(())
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
                Action::Rewrite(pattern, pieces) => {
                    has_changed |= tracked.rewrite(pattern, pieces, budget).map_err(|error| (*span, error))?;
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
    Ok(Action::Rewrite(Box::new(Pattern::new(pattern)?), pieces))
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
    fn rewrite(&mut self, pattern: &Pattern, pieces: &[Piece], budget: &mut Budget) -> Result<bool, Diagnostic> {
        let (mut new, mut done) = (Tracked { text: String::new(), spans: Vec::new() }, None);
        pattern.for_each_match(&self.text, |groups| {
            let group =
                |piece: &Piece| if let Piece::Group(number) = piece { groups.get(*number)?.clone() } else { None };
            let whole = groups[0].clone().unwrap_or_default();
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
