//! Tells that a file has changed. Files are looked up by name, which also notices an editor that saves by renaming.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::State;
use crate::grammar::Grammar;

/// When each file was changed, and its size. `None` while it is missing.
pub(super) type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

pub(super) fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Those of a grammar's files as they are now, with the files that it has yet to read.
pub(super) fn stamps_of(grammar: &Grammar) -> Stamps {
    let deferred = grammar.typed.iter().flat_map(|typed| &typed.deferred.files);
    grammar.sources.iter().map(|source| &source.path).chain(deferred).map(|path| (path.clone(), stamp(path))).collect()
}

/// Those of the loaded grammar and of some other files.
pub(super) fn stamps(state: &State, others: &[PathBuf]) -> Stamps {
    let named = state.files.recipe.paths().chain(others).map(|path| (path.clone(), stamp(path)));
    state.grammar.iter().flat_map(stamps_of).chain(named).collect()
}

pub(super) fn first_changed(stamps: &Stamps) -> Option<&PathBuf> {
    stamps.iter().find(|&(path, known)| stamp(path) != *known).map(|(path, _)| path)
}
