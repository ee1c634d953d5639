//! What a notation's own program is told outside the grammar: its settings, and its command files.

use std::path::Path;

use super::ReadOptions;
use crate::source::{Diagnostic, Source};

/// A setting that changes how files are read.
pub(crate) struct Setting {
    pub name: &'static str,
    pub about: &'static str,
    /// The values that completion offers.
    pub choices: &'static [&'static str],
    /// Whether a change applies to the grammar that is loaded.
    pub reloads: bool,
    pub get: fn(&ReadOptions) -> String,
    pub set: fn(&mut ReadOptions, &str) -> Result<(), Diagnostic>,
}

pub(crate) fn file_settings() -> impl Iterator<Item = &'static Setting> {
    super::patr::SETTINGS.iter().chain([&super::morphology::SURFACE, &super::tdl::LENIENT])
}

/// A line of another program's command file.
pub(crate) struct ScriptLine {
    pub line: usize,
    /// Our command for it, which is empty if there is nothing to do, or a warning that it is skipped.
    pub command: Result<String, Diagnostic>,
}

pub(crate) fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tak"))
}

/// `quoted` writes a file's name as a command takes it.
pub(crate) fn script(source: &Source, quoted: fn(&str) -> String) -> Vec<ScriptLine> {
    super::patr::translate(source, quoted)
}
