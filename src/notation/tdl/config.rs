//! The settings of ACE's configuration file.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::notation::clause::At;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId, Sources, Span};

/// The settings that would change results and are not followed, each with what is done instead.
/// All others that are not read here bear only on speed, on the order of readings, or on generation.
const UNSUPPORTED: [(&str, &str); 4] = [
    ("english-pos-tagger", "words are not tagged, so generic entries that need a tag do not apply"),
    ("cleanup-rules", "MRSs are given as the grammar builds them"),
    ("transfer", "the grammar is read as one for parsing"),
    ("process-chart-dependencies-before-lexical-parsing", "chart dependencies are checked after lexical rules"),
];

#[derive(Debug)]
pub(super) struct Config {
    pub file: FileId,
    settings: FxHashMap<String, (Span, Vec<(String, Span)>)>,
}

impl Config {
    pub fn new(file: FileId) -> Self {
        Config { file, settings: FxHashMap::default() }
    }

    pub fn set(&mut self, key: &str, at: Span, values: &[(String, At)]) {
        let values = values.iter().map(|(value, own)| (value.clone(), own.span(at.file))).collect();
        self.settings.insert(key.to_owned(), (at, values));
    }

    pub fn values(&self, key: &str) -> &[(String, Span)] {
        self.settings.get(key).map_or(&[], |(_, values)| values)
    }

    pub fn value(&self, key: &str) -> Option<&str> {
        self.values(key).first().map(|(value, _)| value.as_str())
    }

    /// The place of a setting, or else the start of the file.
    pub fn span(&self, key: &str) -> Span {
        self.settings.get(key).map_or(Span::new(self.file, 0, 0), |&(span, _)| span)
    }

    pub fn switch(&self, key: &str) -> Option<bool> {
        let is_off = |value: &str| ["no", "false", "disabled", "off", "nil", "0"].contains(&&*value.to_lowercase());
        self.value(key).map(|value| !is_off(value))
    }

    /// The names in a setting, in upper case. Those in one string count one by one.
    pub fn features(&self, key: &str, default: &str) -> Vec<String> {
        let written: Vec<&str> = match self.settings.get(key) {
            Some((_, values)) => values.iter().map(|(value, _)| value.as_str()).collect(),
            None => vec![default],
        };
        written.iter().flat_map(|value| value.split_whitespace()).map(str::to_uppercase).collect()
    }

    /// Each relative to the file that names it.
    pub fn files(&self, key: &str, sources: &Sources) -> Vec<(PathBuf, Span)> {
        self.values(key).iter().map(|(name, span)| (beside(sources, span.file, name), *span)).collect()
    }

    pub fn warn_of_unsupported(&self, loader: &mut Loader) {
        for (key, instead) in UNSUPPORTED.into_iter().filter(|(key, _)| self.switch(key) == Some(true)) {
            loader.report(self.span(key), Diagnostic::warning(format!("`{key}` is not supported: {instead}")));
        }
    }
}

/// The path of a file that another names. A `..` takes the last folder off, if that is a real one, to keep messages short.
pub(super) fn beside(sources: &Sources, file: FileId, name: &str) -> PathBuf {
    let (mut folder, mut rest) = (sources.get(file).folder().to_owned(), name);
    while let Some(after) = rest.strip_prefix("../")
        && folder.file_name().is_some()
        && !folder.is_symlink()
    {
        folder.pop();
        rest = after;
    }
    folder.join(rest)
}
