//! Writing the files that commands make.

use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{Outcome, Output, State};
use crate::report::{Style, Text};
use crate::source::{Diagnostic, identity};

/// The format that a file's extension asks for.
pub(super) fn format_of<T: Copy>(path: &Path, formats: &[(&str, T)]) -> Result<T, Diagnostic> {
    let is_meant = |name: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(name));
    formats.iter().find(|(name, _)| is_meant(name)).map(|&(_, format)| format).ok_or_else(|| {
        let known: Vec<String> = formats.iter().map(|(name, _)| format!(".{name}")).collect();
        Diagnostic::error(format!("the name {} gives no format", path.display()))
            .help(format!("end it in one of {}", known.join(", ")))
    })
}

/// Refuses to write over the file that a command reads.
pub(super) fn spare_corpus(corpus: &Path, target: &Path) -> Outcome {
    match corpus.exists() && identity(corpus) == identity(target) {
        true => Err(Diagnostic::error(format!("{} is the corpus, and will not be overwritten", target.display()))),
        false => Ok(()),
    }
}

/// Writes a file, and says so.
pub(super) fn save(state: &State, output: &mut Output, path: &Path, content: &str) -> Outcome {
    state.write_file(path, content)?;
    output.message(&Text::of_line(Style::Faint, format!("wrote {}", path.display())))
}

/// The content under a temporary name, beside the file that it is to become.
fn staged(target: &Path, content: &str) -> std::io::Result<NamedTempFile> {
    let old = target.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(std::io::Error::other("it is not a plain file"));
    }
    let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    file.as_file_mut().write_all(content.as_bytes())?;
    old.into_iter().try_for_each(|old| file.as_file().set_permissions(old.permissions()))?;
    Ok(file)
}

impl State {
    pub fn write_file(&self, path: &Path, content: &str) -> Outcome {
        self.write_files(&[(path.to_owned(), content)])
    }

    /// Writes each file whole or leaves all as they were, and never overwrites a loaded grammar.
    pub fn write_files(&self, files: &[(PathBuf, impl AsRef<str>)]) -> Outcome {
        let sources = self.grammar.iter().flat_map(|grammar| grammar.sources.iter()).map(|source| &source.path);
        let loaded: Vec<PathBuf> =
            sources.chain(self.recipe.paths()).chain(&self.templates.path).map(|path| identity(path)).collect();
        let mut ready = Vec::new();
        for (path, content) in files {
            let target = identity(path);
            if loaded.contains(&target) {
                return Err(Diagnostic::error(format!(
                    "{} is part of the loaded grammar, and will not be overwritten",
                    path.display()
                )));
            }
            ready.push((
                path,
                staged(&target, content.as_ref()).map_err(|error| Diagnostic::io("write", path, &error))?,
                target,
            ));
        }
        ready.into_iter().try_for_each(|(path, file, target)| {
            file.persist(target).map(drop).map_err(|failure| Diagnostic::io("write", path, &failure.error))
        })
    }
}
