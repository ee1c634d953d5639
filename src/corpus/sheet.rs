//! A corpus saved from a spreadsheet: a header row, and then a sentence and what is expected of it in each row.

use super::line::read_count;
use crate::forest::Count;
use crate::source::Diagnostic;

pub(super) const SEPARATORS: [char; 3] = ['\t', ';', ','];

// The words of titles, each list with the likeliest first.
const SENTENCES: &[&str] = &["sentence", "utterance", "words", "text", "string", "input", "example", "phrase"];
const COUNTS: &[&str] = &["count", "parses", "expected", "trees", "analyses", "readings"];
const JUDGEMENTS: &[&str] = &[
    "grammatical",
    "grammaticality",
    "acceptable",
    "acceptability",
    "judgement",
    "judgment",
    "wellformed",
    "wf",
    "valid",
    "ok",
    "good",
    "correct",
    "accept",
    "parse",
    "label",
];
/// These count only if nothing else does, since they may as well number the rows.
const VAGUE_COUNTS: &[&str] = &["n", "number"];
const ASIDES: &[&str] =
    &["id", "no", "nr", "index", "line", "comment", "note", "source", "gloss", "translation", "phenomenon", "author"];

const YES: &[&str] =
    &["yes", "y", "true", "t", "ok", "good", "grammatical", "acceptable", "valid", "accept", "+", "\u{2713}"];
const NO: &[&str] =
    &["no", "n", "false", "f", "bad", "ungrammatical", "unacceptable", "invalid", "reject", "*", "\u{2717}"];

#[derive(Clone, Copy)]
enum Expectations {
    Counts(usize),
    /// Here `1` is a yes.
    Judgements(usize),
    None,
}

#[derive(Clone, Copy)]
pub(super) struct Sheet {
    separator: char,
    columns: usize,
    sentence: usize,
    expectations: Expectations,
}

pub(super) struct Row {
    pub sentence: String,
    pub expected: Option<Count>,
    pub must_parse: bool,
}

/// The cells of each row in a text. Only in quotes can a cell hold a separator or a line break.
fn rows(text: &str, separator: char) -> Vec<Vec<String>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator as u8).buffer_capacity(text.len() + 1);
    let cells = |row: csv::StringRecord| row.iter().map(|cell| cell.trim().to_owned()).collect();
    builder.from_reader(text.as_bytes()).records().flatten().map(cells).collect()
}

fn cells(row: &str, separator: char) -> Vec<String> {
    rows(row, separator).into_iter().next().unwrap_or_default()
}

/// Whether a line has separators where prose would not.
pub(super) fn looks_like_row(line: &str) -> bool {
    let line = line.trim();
    let is_tight =
        |(at, _): (usize, &str)| line[at + 1..].starts_with(|next: char| next.is_alphabetic() || next == '"');
    line.contains('\t')
        || line.starts_with("| ") && line.ends_with(" |")
        || line.match_indices([',', ';']).any(is_tight)
}

fn has_word(title: &str, name: &str) -> bool {
    let words: Vec<&str> = title.split(|next: char| !next.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    let is_name = |word: &&str| *word == name || word.strip_suffix('s') == Some(name);
    words.len() <= 4 && (words.iter().any(is_name) || words.concat() == name)
}

fn is_aside(title: &str) -> bool {
    !title.contains(char::is_alphabetic) || ASIDES.iter().any(|name| has_word(title, name))
}

/// The column whose title is one of these names, or else the only one whose title has one in it.
fn column(titles: &[String], names: &[&str], is_free: impl Fn(usize) -> bool) -> Result<Option<usize>, Diagnostic> {
    let free = || (0..titles.len()).filter(|&column| is_free(column));
    for name in names {
        if let Some(exact) = free().find(|&column| titles[column] == *name) {
            return Ok(Some(exact));
        }
    }
    let mut near = free().filter(|&column| names.iter().any(|name| has_word(&titles[column], name)));
    match (near.next(), near.next()) {
        (Some(first), Some(second)) => {
            let (first, second, name) = (&titles[first], &titles[second], names[0]);
            let error =
                Diagnostic::error(format!("either `{first}` or `{second}` could be this table's `{name}` column"));
            Err(error.help(format!("call the one that is meant `{name}`")))
        }
        (only, _) => Ok(only),
    }
}

impl Sheet {
    /// The layout that a header row gives, or why it gives none.
    pub fn of_header(row: &str) -> Result<Self, Diagnostic> {
        let separator = SEPARATORS.into_iter().find(|&separator| cells(row, separator).len() > 1).unwrap_or(',');
        let titles = cells(&row.to_lowercase().replace("(yes/no)", "").replace("(y/n)", ""), separator);
        let listed = || titles.iter().map(|title| format!("`{title}`")).collect::<Vec<_>>().join(", ");
        let is_about_sentences =
            |title: &str| is_aside(title) || ["count", "number", "length"].iter().any(|name| has_word(title, name));
        let Some(sentence) = column(&titles, SENTENCES, |column| !is_about_sentences(&titles[column]))? else {
            let error =
                Diagnostic::error(format!("this table has no column of sentences: its first row has {}", listed()));
            return Err(
                error.help("start it with a header such as `sentence,count` or `sentence,grammatical`".to_owned())
            );
        };
        // `word count` counts no parses, and `not grammatical` would be read the wrong way round.
        let is_free = |column: usize| {
            column != sentence && !["word", "token", "not", "non"].iter().any(|name| has_word(&titles[column], name))
        };
        let expectations = if let Some(counts) = column(&titles, COUNTS, is_free)? {
            Expectations::Counts(counts)
        } else if let Some(judgements) = column(&titles, JUDGEMENTS, is_free)? {
            Expectations::Judgements(judgements)
        } else if let Some(counts) = column(&titles, VAGUE_COUNTS, is_free)? {
            Expectations::Counts(counts)
        } else if (0..titles.len()).all(|column| column == sentence || is_aside(&titles[column])) {
            Expectations::None
        } else {
            let error = Diagnostic::error(format!("no column of this table says what to expect: it has {}", listed()));
            return Err(error.help("call a column of numbers `count`, or one of yes and no `grammatical`".to_owned()));
        };
        Ok(Sheet { separator, columns: titles.len(), sentence, expectations })
    }

    pub fn has_columns(self) -> bool {
        self.columns > 1
    }

    pub fn has_expectations(self) -> bool {
        !matches!(self.expectations, Expectations::None)
    }

    /// Whether the text ends inside quotes, so that a further line would be part of the same row.
    pub fn is_unfinished(self, row: &str) -> bool {
        row.contains('"') && rows(&format!("{row}\nmore"), self.separator).len() == 1
    }

    /// An error comes with the cell that is to blame.
    pub fn read(self, row: &str) -> Result<Row, (String, Diagnostic)> {
        let cells = cells(row, self.separator);
        if let Some(extra) = cells.iter().skip(self.columns).find(|cell| !cell.is_empty()) {
            let error =
                Diagnostic::error(format!("this row has {} cells, and the header {}", cells.len(), self.columns));
            return Err((
                extra.clone(),
                error.help("a cell that holds the separator goes in double quotes".to_owned()),
            ));
        }
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let (written, has_counts) = match self.expectations {
            Expectations::Counts(column) => (cell(column), true),
            Expectations::Judgements(column) => (cell(column), false),
            Expectations::None => ("", false),
        };
        if cells.len() <= self.sentence && cells.iter().any(|cell| !cell.is_empty()) {
            return Err((row.to_owned(), Diagnostic::error("this row ends before its sentence")));
        }
        let value = written.strip_suffix(".0").unwrap_or(written).to_lowercase();
        let (expected, must_parse) = match (value.as_str(), read_count(&value)) {
            ("" | "?" | "??", _) => (None, false),
            (_, Some(count)) if has_counts || count.is_zero() => (Some(count), false),
            (yes, _) if yes == "1" || YES.contains(&yes) => (None, true),
            (no, _) if NO.contains(&no) => (Some(Count::zero()), false),
            _ => {
                let wanted = if has_counts { "a count" } else { "yes or no" };
                return Err((written.to_owned(), Diagnostic::error(format!("expected {wanted}, found `{written}`"))));
            }
        };
        Ok(Row { sentence: cell(self.sentence).to_owned(), expected, must_parse })
    }
}
