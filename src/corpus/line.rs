//! The four forms of a corpus line.

use super::sheet::Sheet;
use crate::forest::Count;
use crate::grammar::Lexicon;
use crate::notation::read_arguments;
use crate::source::{Diagnostic, Lines, Location};

pub(crate) struct Case {
    pub words: Vec<String>,
    pub expected: Option<Count>,
    /// From 1.
    pub line: usize,
    /// About how many bytes of the corpus come before the next line.
    pub offset: usize,
}

/// The sentences of a corpus, read as they are needed. A malformed line does not end them.
pub(crate) struct Cases<'a> {
    lines: &'a mut Lines<'static>,
    name: String,
    lexicon: Option<&'a Lexicon>,
    line: usize,
    offset: usize,
    is_broken: bool,
    /// Set by a header row, which only the first line that says anything can be.
    sheet: Option<Sheet>,
    has_begun: bool,
}

impl super::Supply for Cases<'_> {
    type Case = Case;
    const LARGEST_BATCH: usize = 128;

    fn is_ready(&self) -> bool {
        self.lines.is_ready()
    }
}

impl<'a> Cases<'a> {
    pub fn new(lines: &'a mut Lines<'static>, name: String, lexicon: Option<&'a Lexicon>) -> Self {
        Cases { lines, name, lexicon, line: 0, offset: 0, is_broken: false, sheet: None, has_begun: false }
    }

    fn next_line(&mut self) -> Option<Result<String, Diagnostic>> {
        let line = (!self.is_broken).then(|| self.lines.next())??;
        let line = line.map_err(|error| Diagnostic::io("read", self.name.as_ref(), &error));
        let line = line.and_then(|line| match line.contains('\0') {
            true => Err(Diagnostic::error(format!("{} is not a text file", self.name))),
            false => Ok(line),
        });
        self.is_broken = line.is_err();
        self.line += 1;
        self.offset += line.as_ref().map_or(0, |line| line.len() + 1);
        Some(line)
    }

    fn case(&mut self, mut text: String) -> Result<Case, Diagnostic> {
        let line = self.line;
        let trimmed = text.trim_start_matches(is_space);
        let (expected, words) = if let Some((count, sentence)) = self.sheet.map(|sheet| sheet.read(&text)) {
            let at = text.find(&count).unwrap_or(0);
            let place = || Location::in_line(self.name.clone(), line, &text, at..at + count.len());
            let misread = || Diagnostic::error(format!("expected a count, found `{count}`")).at(place());
            (
                (!count.is_empty())
                    .then(|| read_count(count.trim_end_matches(".0")).ok_or_else(misread))
                    .transpose()?,
                split(&sentence),
            )
        } else if let Some(query) = trimmed.strip_prefix("test(") {
            let from = text.len() - query.len();
            // A list that breaks after a comma goes on in the next line, as Prolog allows.
            while text.trim_end().ends_with([',', '[', '('])
                && let Some(more) = self.next_line()
            {
                text = text + " " + &more?;
            }
            let words = test_query(&text[from..]).map_err(|(offset, problem)| {
                let at = from + offset;
                Diagnostic::error(problem).at(Location::in_line(self.name.clone(), line, &text, at..at + 1))
            });
            (None, words?)
        } else {
            let (expected, sentence) = self.expectation(trimmed);
            (expected, split(sentence))
        };
        Ok(Case { words, expected, line, offset: self.offset })
    }

    fn expectation<'t>(&self, text: &'t str) -> (Option<Count>, &'t str) {
        let first = text.split(is_space).next().unwrap_or_default();
        // `*he feast` is starred too, unless the lexicon has such a word.
        if first == "*" || first.starts_with('*') && self.lexicon.is_none_or(|lexicon| lexicon.word(first).is_none()) {
            return (Some(Count::zero()), &text[1..]);
        }
        // `10:30` is a word.
        let after_colon = text
            .split_once(':')
            .filter(|(count, rest)| count.ends_with(is_space) || !rest.starts_with(|next: char| next.is_ascii_digit()));
        let mut readings = after_colon.into_iter().chain(text.split_once('\t'));
        readings
            .find_map(|(count, sentence)| Some((Some(read_count(count.trim_end())?), sentence)))
            .unwrap_or((None, text))
    }

    /// Excel's `sep=;`, or in a .csv or .tsv file a title with empty cells after it.
    fn is_above_header(&self, line: &str) -> bool {
        let is_sheet = [".csv", ".tsv"].iter().any(|extension| self.name.to_lowercase().ends_with(extension));
        let separators = [',', ';', '\t'];
        let title = line.trim_end_matches(separators);
        title.len() < line.len()
            && (title == "sep="
                || is_sheet
                    && !title.contains(separators)
                    && !title.ends_with(' ')
                    && self.expectation(title).0.is_none())
    }

    /// Whether a line is no sentence: blank, a comment, a header, or a row without words.
    fn is_skipped(&mut self, line: &str) -> bool {
        let line = line.trim_start_matches(is_space);
        if matches!(line.chars().next(), None | Some('#' | '%')) || !self.has_begun && self.is_above_header(line) {
            return true;
        } else if !std::mem::replace(&mut self.has_begun, true) {
            self.sheet =
                Sheet::of_header(line).filter(|_| self.expectation(line).0.is_none() && !line.starts_with("test("));
            return self.sheet.is_some();
        }
        self.sheet.is_some_and(|sheet| sheet.read(line) == Default::default())
    }
}

fn read_count(written: &str) -> Option<Count> {
    match written {
        "*" => Some(Count::zero()),
        "infinite" => Some(Count::Infinite),
        digits => digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit())).map(Count::Finite),
    }
}

fn split(sentence: &str) -> Vec<String> {
    sentence.split(is_space).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// A byte-order mark is space too, as files joined by `cat` have them inside.
fn is_space(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

/// What follows `test(`.
fn test_query(text: &str) -> Result<Vec<String>, (usize, &'static str)> {
    let is_end = |rest: &str| {
        let rest = rest.trim_start().trim_start_matches('.').trim_start();
        rest.is_empty() || rest.starts_with('%')
    };
    let close = text.match_indices(')').map(|(at, _)| at).find(|&at| is_end(&text[at + 1..]));
    read_arguments(&text[..close.ok_or((text.trim_end().len(), "expected `]).`"))?])
}

impl Iterator for Cases<'_> {
    type Item = Result<Case, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.next_line()? {
                Ok(line) if self.is_skipped(&line) => {}
                line => return Some(line.and_then(|line| self.case(line))),
            }
        }
    }
}
