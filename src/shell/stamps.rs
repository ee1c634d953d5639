//! Tells that a file has changed. Files are looked up by name, which also notices an editor that saves by renaming.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::State;

/// When each file was changed, and its size. `None` while it is missing.
pub(super) type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

pub(super) fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Those of the grammar's files and some others, as they are now.
pub(super) fn stamps(state: &State, others: &[PathBuf]) -> Stamps {
    let loaded = state.grammar.iter().flat_map(|grammar| grammar.sources.iter()).map(|source| &source.path);
    loaded.chain(state.files.recipe.paths()).chain(others).map(|path| (path.clone(), stamp(path))).collect()
}

pub(super) fn first_changed(stamps: &Stamps) -> Option<&PathBuf> {
    stamps.iter().find(|&(path, known)| stamp(path) != *known).map(|(path, _)| path)
}
