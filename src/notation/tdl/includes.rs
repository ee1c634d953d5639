//! Opens the files of a grammar, which may include each other, within the limits and in the encoding that each declares.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::limits::{Limit, Stop};
use crate::notation::loader::{Loader, ReadOptions, read_text};
use crate::source::{Diagnostic, Encoding, FileId, Source, Span, identity, open};

/// The memory that a byte of TDL takes once it has been read, roughly.
const BYTES_PER_BYTE: usize = 8;

#[derive(Default)]
pub(super) struct Includes {
    /// The files that are being read, the outermost first.
    open: Vec<PathBuf>,
    /// Files that each include the next twice are read exponentially often, however shallow they are.
    times_read: FxHashMap<PathBuf, usize>,
    has_reached_limit: bool,
    /// Some file was not read, so whatever it defines would be missed everywhere.
    pub has_failed: bool,
    /// For the files that declare no encoding of their own.
    pub usual_coding: Option<String>,
}

impl Includes {
    /// Reads a file, which counts as open until it is [left](Self::leave). `None` after an error.
    pub fn enter(&mut self, loader: &mut Loader, path: &Path, named_at: Span) -> Option<FileId> {
        if self.has_reached_limit {
            return None;
        }
        let file = identity(path);
        if self.open.contains(&file) {
            loader.report(named_at, Diagnostic::error(format!("{} includes itself", path.display())));
            return None;
        }
        if let Err(stop) = self.count(loader, path, &file) {
            loader.report_stop(named_at, stop, &format!("including {}", path.display()));
            (self.has_reached_limit, self.has_failed) = (true, true);
            return None;
        }
        let read = read_declared(loader, path, named_at, self.usual_coding.as_deref());
        self.has_failed |= read.is_none();
        self.open.extend(read.map(|_| file));
        read
    }

    /// For the file that the user has named, which has been read.
    pub fn enter_first(&mut self, source: &Source) {
        self.open.push(identity(&source.path));
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    pub fn has_read(&self, path: &Path) -> bool {
        self.times_read.contains_key(&identity(path))
    }

    fn count(&mut self, loader: &Loader, path: &Path, file: &Path) -> Result<(), Stop> {
        let times = self.times_read.entry(file.to_owned()).or_default();
        *times += 1;
        loader.reading.limits.check(Limit::IncludeDepth, self.open.len().max(*times))?;
        loader.budget().check_room(BYTES_PER_BYTE * path.metadata().map_or(0, |metadata| metadata.len() as usize))
    }
}

/// Why a file cannot be opened, if it cannot.
pub(super) fn missing(loader: &Loader, path: &Path) -> Option<Diagnostic> {
    if loader.reading.has_file(path) { None } else { open(path).err() }
}

/// Follows an Emacs coding line, unless the file is valid UTF-8: many were converted, and kept their old line.
pub(super) fn read_declared(loader: &mut Loader, path: &Path, named_at: Span, usual: Option<&str>) -> Option<FileId> {
    let read_as = |encoding| read_text(path, &ReadOptions { encoding, ..loader.reading.clone() });
    let mut read = read_text(path, loader.reading);
    if let Ok(source) = &read
        && loader.reading.encoding.is_none()
        && let Some(name) = declared_coding(&source.text).or(usual).filter(|name| !name.contains("utf"))
        && !source.text.is_ascii()
        && read_as(Encoding::named("utf-8")).is_err()
    {
        read = match encoding_named(name) {
            Some(encoding) => read_as(Some(encoding)),
            None => Err(Diagnostic::error(format!("{} is in the unknown encoding `{name}`", path.display()))
                .help("convert it to UTF-8, or name its encoding with --encoding".to_owned())),
        };
    }
    read.map(|source| loader.sources.add(source)).map_err(|error| loader.report(named_at, error)).ok()
}

/// The `koi8-r` of `;;; -*- mode: tdl; coding: koi8-r -*-`, in one of the first two lines.
fn declared_coding(text: &str) -> Option<&str> {
    text.lines().take(2).filter(|line| line.trim_start().starts_with([';', '#'])).find_map(|line| {
        let start = line.to_ascii_lowercase().find("coding:")? + "coding:".len();
        let name = line[start..].trim_start().split([' ', '\t', ';']).next()?;
        Some(name.trim_end_matches("-*-"))
    })
}

/// Emacs may put a script before the name, as in `cyrillic-koi8`, and a kind of line end after it.
fn encoding_named(name: &str) -> Option<Encoding> {
    let name = name.to_lowercase();
    let name = ["-unix", "-dos", "-mac"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
    Encoding::named(name).or_else(|| Encoding::named(name.split_once('-')?.1))
}

/// Each line of a file with its place.
pub(super) fn lines(text: &str, file: FileId) -> impl Iterator<Item = (&str, Span)> {
    text.split('\n').scan(0, move |start, line| {
        let span = Span::new(file, *start, *start + line.len());
        *start += line.len() + 1;
        Some((line, span))
    })
}
