//! NLTK's .cfg and .fcfg notations.
//!
//! What a character means in these depends on where it stands (`-` is a sign, part of a name or
//! part of an arrow), so a cursor reads them instead of a lexer. There are no macros, so each line
//! is lowered as it is read.

mod category;
mod cursor;
mod edit;
mod logic;
mod provenance;
mod sums;
mod twins;
mod write;

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use category::{Categories, Dialect};
use cursor::{ReadError, TextCursor, defines_tag};
use sums::Sums;
pub(super) use twins::add_witnesses;
pub(super) use write::write_plain;

use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::fs::{Fs, Symbol, Value};
use crate::grammar::{Conventions, Counting};
use crate::grammar::{Grammar, Start};
use crate::source::{Diagnostic, FileId, Source, Span};

/// How NLTK starts to print a grammar.
const PRINTED_HEADER: &str = "Grammar with ";

const NO_OPERATORS: &str =
    "NLTK's rules have no repeats, options or groups; write them out, as in `Ns -> N | N Ns` and `NP -> Det N | N`";

pub(super) static NOTATION: Notation = Notation {
    conventions: Conventions {
        counting: Counting { merges_twins: true, ..Counting::of_derivations("nltk") },
        meaning_features: &["SEM", "sem"],
        ..Conventions::usual("nltk")
    },
    recognise,
    trace: provenance::trace,
    editor: Some(&edit::NltkEditor),
    write: write::TARGETS,
    ..Notation::new("nltk", &["cfg", "fcfg", "pcfg"], load, describe)
};

fn recognise(line: &str) -> Option<Evidence> {
    let mother = line.split_once("->")?.0.trim();
    (!mother.ends_with('-') && (mother.contains('[') || !mother.contains(' '))).then_some(Evidence::Punctuation)
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let sources: Vec<_> = files.iter().map(|&(file, _)| loader.sources.get(file).clone()).collect();
    let dialects = dialects(&sources.iter().map(|source| &**source).collect::<Vec<_>>());
    let is_weighted =
        |(source, dialect): (&Arc<Source>, &Dialect)| !dialect.reads_features && has_probabilities(source);
    let weighted: Vec<bool> = sources.iter().zip(&dialects).map(is_weighted).collect();
    let first_rule = loader.builder.rules.len();
    let (mut first_mother, mut sums) = (None, weighted.contains(&true).then(Sums::default));
    for (index, &(file, parts)) in files.iter().enumerate() {
        let mut reader = NltkReader::new(loader, file, &sources[index].text, dialects[index]);
        (reader.parts, reader.has_probabilities) = (parts, weighted[index]);
        (reader.first_mother, reader.sums) = (first_mother, sums);
        reader.read();
        (first_mother, sums) = (reader.first_mother, reader.sums);
        // NLTK's own transforms make names with a plus, so only one that nothing defines is taken for a repeat.
        for (name, span) in reader.with_plus {
            let defines_it = |line: &str| line.split_once("->").is_some_and(|(mother, _)| mother.trim() == name);
            if !sources.iter().any(|source| lines_with(source, name).any(defines_it)) {
                let warning = Diagnostic::warning(format!("`{name}` is the name of a category, which no rule defines"));
                loader.report(span, warning.help(NO_OPERATORS.to_owned()));
            }
        }
    }
    if let Some(sums) = sums {
        sums.check(loader);
    }
    if dialects[0].builds_maps {
        add_witnesses(&mut loader.builder.rules[first_rule..]);
    }
    loader.builder.start = loader.builder.start.take().or(first_mother);
}

/// How each of the files of one grammar is to be read.
fn dialects(sources: &[&Source]) -> Vec<Dialect> {
    let featured: Vec<bool> = sources.iter().map(|source| has_features(source)).collect();
    let has_slash =
        |source: &Source| productions_with(source, "/").chain(productions_with(source, "*")).next().is_some();
    let has_slashes = sources.iter().zip(&featured).any(|(source, &featured)| featured && has_slash(source));
    let is_defined =
        |tag: &str| sources.iter().any(|source| lines_with(source, tag).any(|line| defines_tag(line, tag)));
    let (quote_is_defined, hash_is_defined) = (is_defined("''"), is_defined("#"));
    let dialect = |(source, &reads_features): (&&Source, &bool)| Dialect {
        reads_features,
        builds_maps: featured.contains(&true),
        has_slashes,
        defines_quote_tag: quote_is_defined && !reads_features,
        defines_hash_tag: hash_is_defined && !reads_features,
        is_printed: source.text.trim_start().starts_with(PRINTED_HEADER),
    };
    sources.iter().zip(&featured).map(dialect).collect()
}

fn has_probabilities(source: &Source) -> bool {
    let has_one = |line: &str| {
        let mut cursor = TextCursor::new(line);
        loop {
            cursor.until(|next| "[#'\"".contains(next));
            match cursor.peek() {
                Some(b'[') => return true,
                Some(b'\'' | b'"') if cursor.terminal().is_ok() => {}
                _ => return false,
            }
        }
    };
    productions_with(source, "[").any(|line| super::table::extension(source) == "pcfg" || has_one(line))
}

fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let source = loader.sources.get(file).clone();
    let sample = grammar.rules.first().map(|rule| &rule.fs).or(grammar.lexicon.categories().iter().next());
    let builds_maps = sample.is_some_and(|fs| !fs.is_atomic());
    let has_slashes = sample.is_some_and(|fs| fs.follow(fs.root(0), &[Symbol::SLASH]).is_some());
    let dialect = Dialect { reads_features: builds_maps, builds_maps, has_slashes, ..Dialect::default() };
    let mut reader = NltkReader::new(loader, file, &source.text, dialect);
    match reader.lone_category() {
        Ok(start) => start.alternatives,
        Err(mistake) => {
            reader.report(mistake);
            Vec::new()
        }
    }
}

fn lines_with<'s>(source: &'s Source, wanted: &str) -> impl Iterator<Item = &'s str> {
    let mut rest = source.text.as_str();
    let finder = memchr::memmem::Finder::new(wanted);
    std::iter::from_fn(move || {
        let start = rest[..finder.find(rest.as_bytes())?].rfind('\n').map_or(0, |newline| newline + 1);
        let line;
        (line, rest) = rest[start..].split_once('\n').unwrap_or((&rest[start..], ""));
        Some(line)
    })
}

fn productions_with<'s>(source: &'s Source, wanted: &str) -> impl Iterator<Item = &'s str> {
    lines_with(source, wanted).filter(|line| !line.trim_start().starts_with('#'))
}

fn has_features(source: &Source) -> bool {
    let opens_features = |line: &str| {
        let before_words = line.split(['\'', '"', '#']).next().unwrap_or_default();
        before_words
            .split('[')
            .skip(1)
            .any(|rest| !rest.starts_with(|first: char| first.is_ascii_digit() || first == '.'))
    };
    super::table::extension(source) == "fcfg" || productions_with(source, "[").any(opens_features)
}

struct NltkReader<'a, 'b, 't> {
    loader: &'a mut Loader<'b>,
    file: FileId,
    parts: Parts,
    cursor: TextCursor<'t>,
    categories: Categories<'t>,
    /// The mother and the daughters of the alternative being read.
    roots: Vec<Value>,
    words: Vec<(usize, Cow<'t, str>)>,
    /// The start category unless one is declared.
    first_mother: Option<Start>,
    has_probabilities: bool,
    /// That of the alternative being read.
    probability: Option<f64>,
    /// `None` unless some file of the grammar has probabilities.
    sums: Option<Sums>,
    /// The first use of each daughter whose name ends in `+`.
    with_plus: FxHashMap<&'t str, Span>,
}

impl<'a, 'b, 't> NltkReader<'a, 'b, 't> {
    fn new(loader: &'a mut Loader<'b>, file: FileId, text: &'t str, dialect: Dialect) -> Self {
        NltkReader {
            categories: Categories::new(dialect, loader.reading.limits),
            loader,
            file,
            parts: Parts::default(),
            cursor: TextCursor::new(text),
            roots: Vec::new(),
            words: Vec::new(),
            first_mother: None,
            has_probabilities: false,
            probability: None,
            sums: None,
            with_plus: FxHashMap::default(),
        }
    }

    fn read(&mut self) {
        self.cursor.reads_hash_as_tag = self.categories.dialect.defines_hash_tag;
        while self.cursor.next_statement() && !self.loader.should_give_up() {
            let (start, context, text) = (self.cursor.position(), self.categories.dialect.number(), self.cursor.text());
            // The first production may give the start category, so that one is always read.
            // So are all, if their probabilities are to be summed.
            if self.parts.lexicon
                && self.sums.is_none()
                && (self.first_mother.is_some() || !self.parts.rules)
                && let Some(end) = self.loader.runs.claim(self.file, text, start, context)
            {
                self.cursor.jump_to(end);
                continue;
            }
            self.categories.clear();
            let result = if self.cursor.eat("%") {
                self.directive()
            } else if self.categories.dialect.is_printed && self.cursor.eat(PRINTED_HEADER) {
                self.printed_header()
            } else {
                self.production()
            };
            if let Err(mistake) = result {
                self.report(mistake);
                self.cursor.skip_statement();
            }
            self.loader.end_statement(Span::new(self.file, start, self.cursor.position()), context);
        }
    }

    fn report(&mut self, mistake: ReadError) {
        self.loader.report(Span::new(self.file, mistake.at.start, mistake.at.end), mistake.error);
    }

    fn directive(&mut self) -> Result<(), ReadError> {
        self.cursor.skip_space();
        if !self.cursor.eat("start") {
            let mistake = self.cursor.expected("`start`");
            return Err(ReadError {
                error: mistake.error.help("in this notation, comments start with `#`".to_owned()),
                ..mistake
            });
        }
        let start = self.lone_category()?;
        if self.parts.rules {
            self.loader.builder.start = Some(start);
        }
        Ok(())
    }

    /// The rest of `Grammar with 2 productions (start state = S)`.
    fn printed_header(&mut self) -> Result<(), ReadError> {
        self.cursor.until(|next| next == '(');
        let line = self.cursor.rest_of_line().trim_end();
        if !line.ends_with(')') || !self.cursor.eat("(start state = ") {
            return Err(self.cursor.expected("`(start state = S)`"));
        }
        // Without the bracket, which a plain name would take in.
        let (from, close) =
            (self.cursor.position(), self.cursor.position() + self.cursor.rest_of_line().trim_end().len() - 1);
        let whole = self.cursor;
        self.cursor = TextCursor::new(&whole.text()[..close]);
        self.cursor.jump_to(from);
        let start = self.lone_category();
        self.cursor = whole;
        self.cursor.jump_to(close + 1);
        if self.parts.rules {
            self.loader.builder.start = Some(start?);
        }
        Ok(())
    }

    fn lone_category(&mut self) -> Result<Start, ReadError> {
        self.cursor.skip_space();
        let from = self.cursor.position();
        let category = self.categories.read(&mut self.cursor, &mut self.loader.builder.symbols)?;
        let start = self.as_start(from, category);
        if self.cursor.at_statement_end() { Ok(start) } else { Err(self.cursor.expected("the end of the line")) }
    }

    fn as_start(&mut self, from: usize, category: Value) -> Start {
        let alternatives = self.categories.workspace.extract(&[category]).map(|fs| fs.to_fs()).into_iter().collect();
        Start { text: self.cursor.since(from).to_owned(), alternatives }
    }

    fn production(&mut self) -> Result<(), ReadError> {
        let from = self.cursor.position();
        let mother = self.categories.read(&mut self.cursor, &mut self.loader.builder.symbols)?;
        let mother_text = self.cursor.since(from);
        if self.parts.rules && self.first_mother.is_none() {
            self.first_mother = Some(self.as_start(from, mother).by_default());
        }
        self.cursor.skip_space();
        if !self.cursor.eat("->") {
            return Err(self.cursor.expected("`->`"));
        }
        let jobs_of_mother = self.categories.jobs.len();
        loop {
            self.categories.jobs.truncate(jobs_of_mother);
            self.roots.clear();
            self.roots.push(mother);
            self.words.clear();
            self.probability = None;
            let mut end = self.cursor.position();
            while !self.cursor.at_statement_end() && self.cursor.peek() != Some(b'|') {
                self.daughter()?;
                end = self.cursor.position();
            }
            let span = Span::new(self.file, from, end);
            self.weigh(mother_text, span);
            let Categories { workspace, jobs, .. } = &mut self.categories;
            let jobs = (!jobs.is_empty()).then(|| workspace.term(Symbol::JOBS, jobs));
            self.loader.add_production(workspace, &self.roots, jobs, &self.words, span, self.parts);
            if !self.cursor.eat("|") || self.loader.should_give_up() {
                return Ok(());
            }
        }
    }

    fn weigh(&mut self, mother: &str, span: Span) {
        let is_entry = self.roots.len() == 2 && self.words.len() == 1;
        let is_supplied = if is_entry { self.parts.lexicon } else { self.parts.rules };
        let Some(sums) = self.sums.as_mut().filter(|_| is_supplied) else { return };
        if self.has_probabilities && self.probability.is_none() {
            let is_cut_short = self.cursor.peek() == Some(b'#');
            let help = is_cut_short.then(|| "`#` starts a comment, unless a line `# -> '#'` makes it a tag".to_owned());
            self.loader
                .report(span, Diagnostic::warning("this production has no probability, so it gets 0").help(help));
            self.probability = Some(0.0);
        }
        sums.add(mother, span, self.probability);
        if let Some(probability) = self.probability {
            self.loader.builder.probabilities.insert(span, probability);
        }
    }

    fn daughter(&mut self) -> Result<(), ReadError> {
        let mut ahead = self.cursor;
        if ahead.eat("[") && !self.categories.dialect.reads_features {
            let written = ahead.until(|next| next == ']').trim().parse().ok();
            self.probability = written.filter(|number: &f64| (0.0..=1.0).contains(number));
            let mistake = self.cursor.expected("a probability from 0 to 1 in brackets");
            self.cursor = ahead;
            return if self.probability.is_some() && self.cursor.eat("]") { Ok(()) } else { Err(mistake) };
        }
        let Dialect { defines_quote_tag, is_printed, .. } = self.categories.dialect;
        let is_tag = defines_quote_tag && ahead.eat("''");
        if is_tag || !matches!(self.cursor.peek(), Some(b'\'' | b'"')) {
            let (from, is_operator) =
                (self.cursor.position(), matches!(self.cursor.peek(), Some(b'+' | b'*' | b'?' | b'(' | b'{')));
            let category =
                self.categories.read(&mut self.cursor, &mut self.loader.builder.symbols).map_err(|mut mistake| {
                    mistake.error.help = mistake.error.help.or_else(|| is_operator.then(|| NO_OPERATORS.to_owned()));
                    mistake
                })?;
            if self.cursor.since(from).ends_with('+') {
                self.with_plus.entry(self.cursor.since(from)).or_insert(Span::new(
                    self.file,
                    from,
                    self.cursor.position(),
                ));
            }
            self.roots.push(category);
            return Ok(());
        }
        let word = if is_printed { self.cursor.string(false)?.into() } else { self.cursor.terminal()? };
        // No sentence has an empty word, so whoever writes one means no word.
        if !word.is_empty() {
            self.words.push((self.roots.len() - 1, with_single_spaces(word)));
            self.roots.push(Value::atom(Symbol::NIL));
        }
        Ok(())
    }
}

/// A terminal of several words is one form. One that is only space stays, for grammars over characters.
fn with_single_spaces(word: Cow<str>) -> Cow<str> {
    if !word.contains(char::is_whitespace) || word.trim().is_empty() {
        return word;
    }
    word.split_whitespace().collect::<Vec<_>>().join(" ").into()
}
