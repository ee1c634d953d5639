//! What the notations share while a grammar loads: its files, its builder and its diagnostics.

use std::cell::{Cell, OnceCell};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::recipe::Parts;
use super::reuse::{RunContext, Runs, Snapshot};
use super::{Notation, counting};
use crate::fs::{Value, Workspace};
use crate::grammar::{Builder, Conventions, Finishing, Grammar, Rule};
use crate::limits::{Budget, Cancel, Limit, Limits, MemoryGauge, Stop};
use crate::source::{Diagnostic, Encoding, FileId, Location, Source, Sources, Span, decode, open};

/// How files are to be read.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    pub encoding: Option<Encoding>,
    pub notation: Option<&'static Notation>,
    pub settings: super::patr::Settings,
    /// The side of a transducer that spells the forms. `None` works it out.
    pub surface: Option<crate::grammar::morphology::Side>,
    /// Whether each token of an analysis file has entries of its own, as when the file is a corpus.
    pub keeps_tokens_apart: bool,
    /// Whether to load despite the mistakes that a notation's own program passes over.
    pub is_lenient: bool,
    /// Texts that stand in for the files at these paths, which need not exist.
    pub texts: Vec<(PathBuf, Arc<str>)>,
    pub limits: Limits,
    pub cancel: Cancel,
}

impl ReadOptions {
    /// Whether [`read_text`] would find a file here.
    pub(super) fn has_file(&self, path: &Path) -> bool {
        self.texts.iter().any(|(given, _)| given == path) || open(path).is_ok()
    }
}

pub(super) const CYCLE: &str = "it describes a structure that contains itself (a cycle)";

/// Past this many errors the file is not a grammar with mistakes but something else.
const MOST_ERRORS: usize = 200;

pub(crate) fn read_text(path: &Path, reading: &ReadOptions) -> Result<Source, Diagnostic> {
    let too_large = |size: usize| {
        let fits = reading.limits.check(Limit::FileSize, size).and(reading.limits.check(Limit::Memory, size >> 20));
        fits.map_err(|stop| stop.blame(&format!("reading {}", path.display())))
    };
    let mut bytes = Vec::new();
    let mut encoding = reading.encoding;
    if let Some((_, text)) = reading.texts.iter().find(|(given, _)| given == path) {
        bytes.extend(text.bytes());
        encoding = Encoding::named("utf-8");
    } else {
        let (file, size) = open(path)?;
        let size = size.unwrap_or(0) as usize;
        too_large(size)?;
        bytes.reserve_exact(size + 1);
        let most =
            (reading.limits.get(Limit::FileSize) as u64).min((reading.limits.get(Limit::Memory) as u64 + 1) << 20);
        let read = file.take(most + 1).read_to_end(&mut bytes);
        read.map_err(|error| Diagnostic::io("read", path, &error))?;
    }
    too_large(bytes.len())?;
    let text = decode(bytes, encoding).map_err(|(valid, encoding)| {
        let end = valid.len();
        Diagnostic::error(format!("this is not valid {}", encoding.name()))
            .at(Location::new(&Source::new(path, valid), end..end + 1))
    })?;
    too_large(text.len())?;
    let source = Source::new(path, text);
    match memchr::memchr(0, source.text.as_bytes()) {
        None => Ok(source),
        Some(at) => Err(Diagnostic::error(format!("{} is not a text file", path.display()))
            .at(Location::new(&source, at..at + 1))
            .help("if it is UTF-16 without a byte-order mark, say --encoding utf-16le or utf-16be".to_owned())),
    }
}

pub(super) struct Loader<'a> {
    pub reading: &'a ReadOptions,
    pub sources: Sources,
    pub builder: Builder,
    pub runs: Runs<'a>,
    /// The grammar of the last load, if it is typed. Its notation may take parts of it over.
    pub earlier: Option<&'a Grammar>,
    diagnostics: Vec<(Option<Span>, Diagnostic)>,
    reported: rustc_hash::FxHashSet<Span>,
    errors: usize,
    gauge: Arc<MemoryGauge>,
    /// How often the gauge has been asked for, and how much had been done when it was last read.
    polls: Cell<(usize, usize)>,
    /// The error, once the load has reached `max-memory`.
    out_of_memory: OnceCell<Diagnostic>,
}

impl<'a> Loader<'a> {
    pub fn new(reading: &'a ReadOptions) -> Self {
        Loader {
            reading,
            sources: Sources::default(),
            builder: Builder::new(),
            runs: Runs::new(None),
            earlier: None,
            diagnostics: Vec::new(),
            reported: Default::default(),
            errors: 0,
            gauge: Arc::new(MemoryGauge::start(&reading.limits)),
            polls: Cell::default(),
            out_of_memory: OnceCell::new(),
        }
    }

    /// A loader that hopes to reuse an earlier load's lexicon.
    pub fn after(snapshot: &'a Snapshot, reading: &'a ReadOptions) -> Self {
        Loader { builder: Builder::extending(&snapshot.grammar), runs: Runs::new(Some(snapshot)), ..Self::new(reading) }
    }

    /// Lowers the files of one notation. Those that they include are in that notation too.
    pub fn load(&mut self, notation: &Notation, files: &[(FileId, Parts)]) {
        self.builder.tracers.resize(self.sources.iter().count(), None);
        for (file, _) in files {
            self.builder.tracers[file.index()] = Some(notation.trace);
        }
        (notation.load)(self, files);
        self.builder.tracers.resize(self.sources.iter().count(), Some(notation.trace));
    }

    pub fn end_statement(&mut self, span: Span, context: RunContext) {
        self.runs.note(span, context, (self.builder.entry_count(), self.builder.rules.len() + self.diagnostics.len()));
    }

    /// `named_at` is where another file asks for this one.
    pub fn read(&mut self, path: &Path, named_at: Option<Span>) -> Option<FileId> {
        if self.is_out_of_memory() {
            return None;
        }
        match read_text(path, self.reading) {
            Ok(source) => Some(self.sources.add(source)),
            Err(error) => {
                self.push(named_at, error);
                None
            }
        }
    }

    pub fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        self.push(Some(span), diagnostic);
    }

    /// Reports what may be found again, as a mistake in a template is at each use.
    pub fn report_once(&mut self, span: Span, diagnostic: Diagnostic) {
        if self.reported.insert(span) {
            self.report(span, diagnostic);
        }
    }

    /// Reports a problem of a file as a whole.
    pub fn report_in(&mut self, file: FileId, diagnostic: Diagnostic) {
        self.report(Span::new(file, 0, 0), diagnostic);
    }

    pub fn report_stop(&mut self, span: Span, stop: Stop, culprit: &str) {
        match stop {
            Stop::Cancelled => {}
            Stop::Limit(Limit::Memory, _) => {
                _ = self.out_of_memory.set(stop.blame(culprit).at(self.sources.locate(span)))
            }
            Stop::Limit(..) => self.report(span, stop.blame(culprit)),
        }
    }

    /// For one description or one file: `max-seconds` from now, and what the load has left of `max-memory`.
    pub fn budget(&self) -> Budget {
        Budget::timed(self.reading.limits, &self.reading.cancel).measured_by(&self.gauge)
    }

    /// Whether the load is out of memory. The gauge is read only after some clauses, rules or entries.
    fn polls_memory(&self) -> bool {
        const WORK_PER_READING: usize = 48;
        let (polls, read_at) = self.polls.get();
        let done = polls + self.builder.rules.len() + self.builder.entry_count();
        let is_due = done.abs_diff(read_at) >= WORK_PER_READING;
        self.polls.set((polls + 1, if is_due { done } else { read_at }));
        if is_due { self.is_out_of_memory() } else { self.out_of_memory.get().is_some() }
    }

    fn note_out_of_memory(&self, stop: Stop) {
        let file = self.sources.iter().next().map_or("the grammar".to_owned(), Source::name);
        _ = self.out_of_memory.set(stop.blame(&format!("loading {file}")));
    }

    fn is_out_of_memory(&self) -> bool {
        if self.out_of_memory.get().is_none()
            && let Err(stop) = self.gauge.check()
        {
            self.note_out_of_memory(stop);
        }
        self.out_of_memory.get().is_some()
    }

    fn push(&mut self, span: Option<Span>, mut diagnostic: Diagnostic) {
        if let Some(span) = span {
            diagnostic = diagnostic.or_at(|| self.sources.locate(span));
        }
        self.errors += usize::from(diagnostic.is_error());
        self.diagnostics.push((span, diagnostic));
    }

    /// Adds a production whose mother and daughters are `roots`, and whose terminals are `words`,
    /// if the file supplies its kind. One that rewrites to a single word is a lexical entry.
    pub fn add_production(
        &mut self,
        workspace: &mut Workspace,
        roots: &[Value],
        jobs: Option<Value>,
        words: &[(usize, impl AsRef<str>)],
        span: Span,
        parts: Parts,
    ) {
        let arity = roots.len() - 1;
        let is_entry = arity == 1 && words.len() == 1;
        if !(if is_entry { parts.lexicon } else { parts.rules }) || self.polls_memory() {
            return;
        }
        let builder = &mut self.builder;
        // Without a daughter that could bind a variable, there is nothing to wait for.
        let waiting = jobs.filter(|&jobs| words.len() < arity || !workspace.work_out(jobs));
        let with_jobs = waiting.map(|jobs| [roots, &[jobs]].concat());
        match workspace.extract(if is_entry { &roots[..1] } else { with_jobs.as_deref().unwrap_or(roots) }) {
            Ok(category) if is_entry => {
                let category = builder.categories.intern(category);
                builder.add_entry(words[0].1.as_ref(), category, span);
            }
            Ok(fs) => {
                let terminals = words.iter().map(|(daughter, word)| (*daughter, builder.word(word.as_ref()))).collect();
                let finishing = waiting.map(|_| Finishing::Compute);
                builder.rules.push(Rule { terminals, finishing, ..Rule::new(fs.to_fs(), arity, span) });
            }
            Err(_) => self.report(span, Diagnostic::warning(format!("this production is unsatisfiable: {CYCLE}"))),
        }
    }

    pub fn should_give_up(&self) -> bool {
        self.polls_memory()
            || self.errors >= MOST_ERRORS
            || self.runs.is_hopeless()
            || self.reading.cancel.check().is_err()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn has_error_in(&self, file: FileId) -> bool {
        self.diagnostics
            .iter()
            .any(|(span, diagnostic)| diagnostic.is_error() && span.is_some_and(|span| span.file == file))
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.out_of_memory.get().or(self.diagnostics.iter().map(|(_, own)| own).find(|own| own.is_error()))
    }

    pub fn first_problem(&self) -> Option<&Diagnostic> {
        self.out_of_memory.get().or(self.diagnostics.first().map(|(_, diagnostic)| diagnostic))
    }

    pub fn finish(mut self, notation: &Notation) -> (Option<Grammar>, Vec<Diagnostic>) {
        if let Err(stop) = self.reading.cancel.check() {
            return (None, vec![Diagnostic::error(stop.to_string())]);
        }
        // What the indexes of a grammar take, roughly.
        const BYTES_PER_RULE: usize = 150;
        const BYTES_PER_ENTRY: usize = 20;
        let indexes = BYTES_PER_RULE * self.builder.rules.len() + BYTES_PER_ENTRY * self.builder.entry_count();
        if let Err(stop) = self.budget().check_room(indexes) {
            self.note_out_of_memory(stop);
        }
        // The rest of the files was not read, so any other message might be a consequence of that.
        if let Some(error) = self.out_of_memory.take() {
            return (None, vec![error]);
        }
        if let Some(longest) = self.builder.rules.iter().max_by_key(|rule| rule.arity)
            && let Err(stop) = self.reading.limits.check(Limit::Daughters, longest.arity)
        {
            self.report_stop(longest.span, stop, "this rule");
        }
        let mut counting = notation.conventions.counting;
        for declared in self.sources.iter().map(counting::declared_in).collect::<Vec<_>>() {
            match declared {
                Ok(declared) => counting = declared.unwrap_or(counting),
                Err(error) => self.push(None, error),
            }
        }
        // A notation whose own tool merges twins has given its rules their witnesses.
        if counting.merges_twins && !notation.conventions.counting.merges_twins {
            super::nltk::add_witnesses(&mut self.builder.rules);
        }
        self.diagnostics.sort_by_key(|&(span, _)| span);
        let mut diagnostics: Vec<Diagnostic> = self.diagnostics.into_iter().map(|(_, diagnostic)| diagnostic).collect();
        if self.errors >= MOST_ERRORS {
            diagnostics.push(Diagnostic::error(format!("stopped reading after {MOST_ERRORS} errors")));
        }
        let conventions = Conventions { counting, ..notation.conventions };
        let grammar = (self.errors == 0).then(|| self.builder.finish(conventions, self.sources));
        (grammar, diagnostics)
    }
}
