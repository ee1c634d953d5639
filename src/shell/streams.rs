//! Files that a command works through piece by piece, on several threads.

use super::{Outcome, Output, Progress, State};
use crate::corpus::{self, Case, Cases, Profile, Supply};
use crate::grammar::Lexicon;
use crate::limits::Budget;
use crate::notation::{AnalysedText, ReadOptions, is_analysed_text, read_text};
use crate::source::{Diagnostic, Lines, Location};

/// A file or standard input, with what a run over it needs.
pub(super) struct Stream {
    pub name: String,
    /// In bytes, if it is a plain file.
    pub size: Option<u64>,
    pub reading: ReadOptions,
    pub jobs: usize,
    /// The items of a profile or an analysis file, which are not its lines.
    items: Vec<Case>,
}

/// Where a piece is in its stream.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub line: usize,
    pub offset: usize,
}

type Placer<Case> = fn(&Case) -> Position;

impl State {
    /// `-` is standard input. A file is kept in `file`.
    pub fn open<'a>(
        &'a mut self,
        output: &mut Output,
        typed: &str,
        file: &'a mut Option<Lines<'static>>,
    ) -> Result<(&'a mut Lines<'static>, Stream), Diagnostic> {
        let stream = Stream {
            name: "standard input".to_owned(),
            size: None,
            reading: self.reading.clone(),
            jobs: self.jobs(),
            items: Vec::new(),
        };
        if typed == "-" {
            return Ok((self.input(output), stream));
        }
        let path = self.path(typed);
        if path.is_dir() {
            let profile = Profile::open(&path, self.reading.limits)?;
            let (name, items) = (profile.file("item").display().to_string(), profile.cases()?);
            return Ok((file.insert(Lines::new(std::io::empty(), None)), Stream { name, items, ..stream }));
        }
        if is_analysed_text(&path) {
            let source = read_text(&path, &self.reading)?;
            let (text, mut items) = (AnalysedText::of(&source)?, Vec::new());
            for sentence in &text.sentences {
                let tokens = text.tokens[sentence.tokens.clone()].iter();
                let words = tokens.map(|token| if self.reading.keeps_tokens_apart { &token.word } else { &token.form });
                let (line, offset) = (sentence.line, sentence.offset);
                items.push(Case { words: words.cloned().collect(), expected: None, must_parse: false, line, offset });
            }
            let stream = Stream { name: source.name(), size: Some(source.text.len() as u64), items, ..stream };
            return Ok((file.insert(Lines::new(std::io::empty(), None)), stream));
        }
        let (lines, size) = Lines::open(&path, self.reading.encoding)?;
        Ok((file.insert(lines), Stream { name: path.display().to_string(), size, ..stream }))
    }
}

impl Stream {
    pub fn cases<'a>(&self, lines: &'a mut Lines<'static>, lexicon: Option<&'a Lexicon>) -> Cases<'a> {
        Cases::new(lines, self.name.clone(), lexicon, self.items.clone())
    }

    pub fn progress(&self, done: usize, unit: &'static str, offset: usize) -> Option<Progress<'static>> {
        Some(Progress { done, unit, fraction: self.size.map(|size| offset as f64 / size as f64) })
    }

    pub fn nothing_found(&self, unit: &str) -> Diagnostic {
        Diagnostic::warning(format!("{} has no {unit}, so nothing was checked", self.name))
    }

    /// `work`s on each piece, and hands the results to `take` in order. A piece that is malformed or
    /// that `work` refuses is reported, and the run goes on. Returns the number of those.
    pub fn each<S: Supply, W: Send, T: Send>(
        &self,
        output: &mut Output,
        (supply, unit, position): (S, &'static str, Placer<S::Case>),
        new_worker: impl Fn() -> W + Sync,
        work: impl Fn(&mut W, S::Case, &mut Budget) -> Result<T, Diagnostic> + Sync,
        mut take: impl FnMut(&mut Output, T) -> Outcome,
    ) -> Result<usize, Diagnostic> {
        let ReadOptions { limits, cancel, .. } = &self.reading;
        let placed = |worker: &mut W, case: S::Case| {
            let Position { line, offset } = position(&case);
            cancel.check().map_err(|stop| stop.blame(""))?;
            let result = work(worker, case, &mut Budget::timed(*limits, cancel));
            result
                .map(|result| (result, offset))
                .map_err(|error| error.or_at(|| Location::in_line(self.name.clone(), line, "", 0..0)))
        };
        let (mut done, mut errors) = (0, 0);
        let outcome = corpus::run(supply, self.jobs, new_worker, placed, |result, will_wait| {
            cancel.check().map_err(|stop| stop.blame(""))?;
            match result.and_then(|worked| worked) {
                Ok((result, offset)) => {
                    done += 1;
                    output.progress(self.progress(done, unit, offset));
                    take(output, result)?;
                }
                Err(error) => {
                    errors += 1;
                    output.report(&error);
                }
            }
            will_wait.then(|| output.flush());
            Ok(())
        });
        output.progress(None);
        outcome.map(|()| errors)
    }
}
