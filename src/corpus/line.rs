//! The four forms of a corpus line.

use super::sheet::{self, Sheet};
use crate::forest::Count;
use crate::grammar::Lexicon;
use crate::source::prolog::read_arguments;
use crate::source::{Diagnostic, Lines, Location};

/// Past this the closing quote of a cell has been forgotten.
const MOST_LINES_IN_A_ROW: usize = 100;

#[derive(Clone)]
pub(crate) struct Case {
    pub words: Vec<String>,
    pub expected: Option<Count>,
    /// It is judged grammatical, so any number of parses will do but none.
    pub must_parse: bool,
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
    /// If set, every line is just a sentence, and this character starts a comment.
    plain: Option<char>,
    /// Those of a corpus that is not made of lines.
    given: std::vec::IntoIter<Case>,
}

impl super::Supply for Cases<'_> {
    type Case = Case;
    const LARGEST_BATCH: usize = 128;

    fn is_ready(&self) -> bool {
        self.given.len() > 0 || self.lines.is_ready()
    }
}

impl<'a> Cases<'a> {
    pub fn new(lines: &'a mut Lines<'static>, name: String, lexicon: Option<&'a Lexicon>, given: Vec<Case>) -> Self {
        Cases {
            given: given.into_iter(),
            lines,
            name,
            lexicon,
            line: 0,
            offset: 0,
            is_broken: false,
            sheet: None,
            has_begun: false,
            plain: None,
        }
    }

    pub fn plain(self, comment: Option<char>) -> Self {
        Cases { plain: comment, ..self }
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
        let (expected, words) = if let Some(query) = trimmed.strip_prefix("test(") {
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
            let mut words = split(sentence);
            if let Some(comment) = words.iter().position(|word| matches!(&**word, "#" | "%") && self.lacks(word)) {
                words.truncate(comment);
            }
            (expected, words)
        };
        Ok(Case { words, expected, must_parse: false, line, offset: self.offset })
    }

    /// `None` for a row that says nothing.
    fn row(&mut self, sheet: Sheet, mut text: String) -> Result<Option<Case>, Diagnostic> {
        let line = self.line;
        while sheet.is_unfinished(&text) {
            let Some(more) = self.next_line().filter(|_| self.line - line < MOST_LINES_IN_A_ROW) else {
                self.is_broken = true;
                return Err(self.placed(Diagnostic::error("a quote in this row is not closed"), line, &text, "\""));
            };
            text = text + "\n" + &more?;
        }
        let row = sheet.read(&text).map_err(|(cell, error)| self.placed(error, line, &text, &cell))?;
        let (mut expected, mut sentence) = (row.expected, row.sentence.as_str());
        if let Some(rest) = self.after_star(sentence).filter(|_| expected.is_none() && !row.must_parse) {
            (expected, sentence) = (Some(Count::zero()), rest);
        } else if expected.is_none() && !row.must_parse && sentence.is_empty() {
            return Ok(None);
        }
        Ok(Some(Case { words: split(sentence), expected, must_parse: row.must_parse, line, offset: self.offset }))
    }

    fn placed(&self, error: Diagnostic, line: usize, text: &str, culprit: &str) -> Diagnostic {
        let text = text.lines().next().unwrap_or_default();
        let marked = text.rfind(culprit).map_or(0..text.len(), |at| at..at + culprit.len());
        error.at(Location::in_line(self.name.clone(), line, text, marked))
    }

    fn lacks(&self, word: &str) -> bool {
        self.lexicon.is_some_and(|lexicon| lexicon.word(word).is_none())
    }

    /// `*he feast` is starred too, unless the lexicon has such a word.
    fn after_star<'t>(&self, text: &'t str) -> Option<&'t str> {
        let first = text.split(is_space).next().unwrap_or_default();
        text.strip_prefix('*').filter(|_| first == "*" || self.lexicon.is_none() || self.lacks(first))
    }

    fn expectation<'t>(&self, text: &'t str) -> (Option<Count>, &'t str) {
        if let Some(sentence) = self.after_star(text) {
            return (Some(Count::zero()), sentence);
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

    fn is_named_as_table(&self) -> bool {
        [".csv", ".tsv"].iter().any(|extension| self.name.to_lowercase().ends_with(extension))
    }

    /// Excel's `sep=;`, or in a .csv or .tsv file a title with empty cells after it.
    fn is_above_header(&self, line: &str) -> bool {
        let title = line.trim_end_matches(sheet::SEPARATORS);
        let is_title =
            !title.contains(sheet::SEPARATORS) && !title.ends_with(' ') && self.expectation(title).0.is_none();
        title.len() < line.len() && (title == "sep=" || self.is_named_as_table() && is_title)
    }

    /// Looks at the first line that says anything. If that starts a table, it must be a header that we understand.
    fn layout(&self, line: &str) -> Result<Option<Sheet>, Diagnostic> {
        let is_named = self.is_named_as_table();
        let has_more_cells = is_named && line.trim_end().matches('\t').count() > 1;
        if line.starts_with("test(") || self.expectation(line).0.is_some() && !has_more_cells {
            return Ok(None);
        }
        let is_no_sentence = line.split(is_space).all(|word| self.lacks(word));
        match Sheet::of_header(line) {
            Ok(sheet) if is_named || sheet.has_expectations() || is_no_sentence && sheet.has_columns() => {
                Ok(Some(sheet))
            }
            Err(error) if is_named && line.contains(sheet::SEPARATORS) => Err(error),
            Err(error) if is_no_sentence && sheet::looks_like_row(line) => Err(error),
            _ => Ok(None),
        }
    }

    /// `None` for a line that is no sentence: blank, a comment, a header, or a row without words.
    fn read(&mut self, text: String) -> Result<Option<Case>, Diagnostic> {
        if let Some(comment) = self.plain {
            let words = split(text.split(comment).next().unwrap_or_default());
            let case = Case { words, expected: None, must_parse: false, line: self.line, offset: self.offset };
            return Ok(Some(case).filter(|case| !case.words.is_empty()));
        }
        let line = text.trim_start_matches(is_space);
        // `#` is a common title for a column of row numbers.
        let is_header =
            || line.starts_with(['#']) && line[1..].starts_with(sheet::SEPARATORS) && Sheet::of_header(line).is_ok();
        if line.is_empty() || line.starts_with(['#', '%']) && (self.has_begun || !is_header()) {
            return Ok(None);
        }
        if !self.has_begun {
            if self.is_above_header(line) {
                return Ok(None);
            }
            self.has_begun = true;
            // The first title may be empty, and a tab is space.
            let header = if self.is_named_as_table() { text.trim_start_matches([' ', '\u{feff}']) } else { line };
            let layout = self.layout(header).map_err(|error| self.placed(error, self.line, &text, line));
            self.is_broken = layout.is_err();
            self.sheet = layout?;
            if self.sheet.is_some() {
                return Ok(None);
            }
        }
        match self.sheet {
            Some(sheet) => self.row(sheet, text),
            None => self.case(text).map(Some),
        }
    }
}

pub(super) fn read_count(written: &str) -> Option<Count> {
    match written {
        "*" => Some(Count::zero()),
        "infinite" => Some(Count::Infinite),
        digits => digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit())).map(Count::Finite),
    }
}

pub(super) fn split(sentence: &str) -> Vec<String> {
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
        if let Some(case) = self.given.next() {
            return Some(Ok(case));
        }
        loop {
            if let Some(case) = self.next_line()?.and_then(|line| self.read(line)).transpose() {
                return Some(case);
            }
        }
    }
}
