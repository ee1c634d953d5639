//! The one guard through which commands write files.
//!
//! A file is replaced only if it is empty or an earlier output of the same kind that nobody has changed, unless
//! the command has `--force`. It is written under a temporary name and then renamed, so it is never half there.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::arguments::List;
use super::checksum::Seal;
pub(super) use super::file_kinds::FileKind;
use super::{Outcome, Output, State};
use crate::corpus::edited_table;
use crate::report::{Style, Text};
use crate::source::{Diagnostic, checksum, identity};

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
    pub fn check(&self, state: &State, kind: FileKind, path: &Path) -> Outcome {
        self.permit(state, kind, path, None)
    }

    fn permit(&self, state: &State, kind: FileKind, path: &Path, content: Option<&str>) -> Outcome {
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
        match objection(kind, &target, content).map_err(|error| Diagnostic::io("write", path, &error))? {
            None => Ok(()),
            Some(problem) => Err(refusal(path, problem)),
        }
    }

    /// A profile is judged as a whole, since the decisions in one table refer to the results in another.
    /// `files` are those that are to replace it, if they are known yet.
    pub fn check_profile(&self, state: &State, folder: &Path, files: Option<&[(PathBuf, String)]>) -> Outcome {
        self.check(state, FileKind::Profile, &folder.join("relations"))?;
        match edited_table(folder, files, &state.reading.limits).filter(|_| !self.is_forced) {
            None => Ok(()),
            Some(table) => Err(refusal(&table, " and is not as chartwright wrote it, so the profile is yours")),
        }
    }

    /// Writes each file whole, or leaves all as they were.
    pub fn write(&self, state: &State, kind: FileKind, files: &[(PathBuf, impl AsRef<str>)]) -> Outcome {
        for (path, content) in files {
            self.permit(state, kind, path, Some(content.as_ref()))?;
        }
        let _writing = hold_writes();
        let mut ready = Vec::new();
        for (path, content) in files {
            let (target, content) = (identity(path), content.as_ref());
            let seal = Seal::of(kind, &target, content);
            let (at, inserted) = seal.insertion(content);
            let failed = |error| Diagnostic::io("write", path, &error);
            ready.push((path, staged(&target, &[&content[..at], &inserted, &content[at..]]).map_err(failed)?, target));
            if let Seal::Beside(target) = seal {
                ready.push((path, staged(&target, &[&checksum(content), "\n"]).map_err(failed)?, target));
            }
        }
        for (path, file, target) in ready {
            file.persist(target).map_err(|failure| Diagnostic::io("write", path, &failure.error))?;
        }
        Ok(())
    }

    /// Writes one file, and says so.
    pub fn save(&self, state: &State, output: &mut Output, kind: FileKind, path: &Path, content: &str) -> Outcome {
        self.write(state, kind, &[(path.to_owned(), content)])?;
        output.message(&Text::of_line(Style::Faint, format!("wrote {}", path.display())))
    }
}

fn refusal(path: &Path, problem: &str) -> Diagnostic {
    Diagnostic::error(format!("{} exists{problem}, and will not be overwritten without --force", path.display()))
}

/// Why an existing file may not be replaced by `new`.
fn objection(kind: FileKind, path: &Path, new: Option<&str>) -> std::io::Result<Option<&'static str>> {
    let (mut old, is_whole) = first_lines(path, BYTES_EXAMINED)?;
    if old.trim().is_empty() && is_whole {
        return Ok(None);
    }
    let seal = Seal::of(kind, path, &old);
    let mut sum = seal.remove(&mut old);
    // An automaton with probabilities has no telling layout, but it has always had a checksum.
    let is_sealed_automaton = matches!(kind, FileKind::Automaton) && sum.is_some();
    if !is_sealed_automaton && !kind.recognises(path, &old, new) {
        return Ok(Some(kind.objection()));
    }
    if !is_whole {
        old = first_lines(path, u64::MAX)?.0;
        sum = seal.remove(&mut old);
    }
    let is_unchanged = new == Some(&old) || sum.is_none_or(|sum| sum == checksum(&old));
    Ok((!is_unchanged).then_some(" and has been changed since it was written"))
}

/// The lines within so many bytes of the start, with Unix line ends, and whether they are all.
fn first_lines(path: &Path, most_bytes: u64) -> std::io::Result<(String, bool)> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(most_bytes).read_to_end(&mut bytes)?;
    let is_whole = (bytes.len() as u64) < most_bytes;
    if !is_whole && let Some(last_line_end) = memchr::memrchr(b'\n', &bytes) {
        bytes.truncate(last_line_end + 1);
    }
    let text = String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
    Ok((if text.contains('\r') { text.replace("\r\n", "\n") } else { text }, is_whole))
}

/// The content under a temporary name, beside the file that it is to become.
fn staged(target: &Path, content: &[&str]) -> std::io::Result<NamedTempFile> {
    let old = target.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(std::io::Error::other("it is not a plain file"));
    }
    let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    content.iter().try_for_each(|part| file.as_file_mut().write_all(part.as_bytes()))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(file)
}
