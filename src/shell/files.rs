//! The one guard through which commands write files.
//!
//! A file is replaced only if it is empty or an earlier output of the same kind, unless the command
//! has `--force`. It is written under a temporary name and then renamed, so it is never half there.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::arguments::List;
pub(super) use super::file_kinds::Kind;
use super::{Outcome, Output, State};
use crate::report::{Style, Text};
use crate::source::{Diagnostic, identity};

/// How much of an old file is read to tell its kind.
const BYTES_EXAMINED: u64 = 1 << 20;

/// Held while temporary files exist.
static WRITING: Mutex<()> = Mutex::new(());

pub(super) fn hold_writes() -> MutexGuard<'static, ()> {
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The format that a file's extension asks for.
pub(super) fn format_of<T: Copy>(path: &Path, formats: &[(&str, T)]) -> Result<T, Diagnostic> {
    let is_meant = |name: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(name));
    formats.iter().find(|(name, _)| is_meant(name)).map(|&(_, format)| format).ok_or_else(|| {
        let known: Vec<String> = formats.iter().map(|(name, _)| format!(".{name}")).collect();
        Diagnostic::error(format!("the name {} gives no format", path.display()))
            .help(format!("end it in one of {}", known.join(", ")))
    })
}

/// What one command may overwrite.
#[derive(Default)]
pub(super) struct Guard {
    is_forced: bool,
    /// The files that the command reads.
    inputs: Vec<PathBuf>,
}

impl Guard {
    /// Takes `--force` out of a command's options.
    pub fn take(list: &mut List) -> Self {
        Guard { is_forced: list.flag("--force"), inputs: Vec::new() }
    }

    /// Notes a file that the command reads, which not even `--force` overwrites.
    pub fn spare(&mut self, input: &Path) {
        if input.exists() {
            self.inputs.push(identity(input));
        }
    }

    /// Refuses now what a write would refuse, so that no long run is wasted.
    pub fn check(&self, state: &State, kind: Kind, path: &Path) -> Outcome {
        self.permit(state, kind, path, None)
    }

    fn permit(&self, state: &State, kind: Kind, path: &Path, content: Option<&str>) -> Outcome {
        let (target, name) = (identity(path), path.display());
        let sources = state.grammar.iter().flat_map(|grammar| grammar.sources.iter()).map(|source| &source.path);
        let mut loaded = sources.chain(state.files.recipe.paths()).chain(&state.tools.templates.path);
        let never = |role: &str| {
            Err(Diagnostic::error(format!("{name} is {role}, and will not be overwritten, even with --force")))
        };
        if loaded.any(|path| identity(path) == target) {
            return never("part of the loaded grammar");
        }
        if self.inputs.contains(&target) {
            return never("what this command reads");
        }
        if self.is_forced || !target.is_file() {
            return Ok(());
        }
        let old = beginning(&target).map_err(|error| Diagnostic::io("write", path, &error))?;
        if old.trim().is_empty() || kind.recognises(&target, &old, content) {
            return Ok(());
        }
        let problem = kind.objection();
        Err(Diagnostic::error(format!("{name} exists{problem}, and will not be overwritten without --force")))
    }

    /// Writes each file whole, or leaves all as they were.
    pub fn write(&self, state: &State, kind: Kind, files: &[(PathBuf, impl AsRef<str>)]) -> Outcome {
        for (path, content) in files {
            self.permit(state, kind, path, Some(content.as_ref()))?;
        }
        let _writing = hold_writes();
        let mut ready = Vec::new();
        for (path, content) in files {
            let target = identity(path);
            let file = staged(&target, content.as_ref()).map_err(|error| Diagnostic::io("write", path, &error))?;
            ready.push((path, file, target));
        }
        for (path, file, target) in ready {
            file.persist(target).map_err(|failure| Diagnostic::io("write", path, &failure.error))?;
        }
        Ok(())
    }

    /// Writes one file, and says so.
    pub fn save(&self, state: &State, output: &mut Output, kind: Kind, path: &Path, content: &str) -> Outcome {
        self.write(state, kind, &[(path.to_owned(), content)])?;
        output.message(&Text::of_line(Style::Faint, format!("wrote {}", path.display())))
    }
}

/// The first lines of a file, with Unix line ends.
fn beginning(path: &Path) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(BYTES_EXAMINED).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == BYTES_EXAMINED
        && let Some(last_line_end) = memchr::memrchr(b'\n', &bytes)
    {
        bytes.truncate(last_line_end + 1);
    }
    Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n"))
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
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(file)
}
