//! The one table of notations, and how a file's notation is told: by its extension, or else by its content.

use std::path::{Path, PathBuf};

use super::editing::Editor;
use super::export::Target;
use super::loader::Loader;
use super::recipe::Parts;
use super::{apsg, dcg, jsgf, lfg, nltk, patr, prop, tdl, typed};
use crate::fs::Fs;
use crate::grammar::{Conventions, Grammar, Trace};
use crate::source::{Diagnostic, FileId, Source, open};

/// Files of several notations load in this order. Where two have the same claim to a file, the earlier wins.
pub(super) static NOTATIONS: &[&Notation] = &[
    &prop::NOTATION,
    &dcg::NOTATION,
    &nltk::NOTATION,
    &apsg::NOTATION,
    &typed::NOTATION,
    &patr::NOTATION,
    &lfg::NOTATION,
    &tdl::NOTATION,
    &jsgf::NOTATION,
];

#[derive(Debug)]
pub(crate) struct Notation {
    pub(super) conventions: Conventions,
    pub(super) extensions: &'static [&'static str],
    /// The files that stand for a whole grammar, relative to its folder.
    pub(super) in_folder: &'static [&'static str],
    /// Whether a line, trimmed, looks like this notation.
    pub(super) recognise: fn(&str) -> Option<Evidence>,
    /// Lowers all the files in this notation, of which there is at least one.
    pub(super) load: fn(&mut Loader, &[(FileId, Parts)]),
    /// Reads a description that was typed in the shell, which is all of the file.
    pub(super) describe: fn(&mut Loader, &Grammar, FileId) -> Vec<Fs>,
    /// The descriptions that a bare name might be meant as, the likeliest first.
    pub(super) readings_of_name: fn(&str) -> Vec<String>,
    pub(super) trace: Trace,
    /// Without one, `why` changes values and links but writes nothing new.
    pub(super) editor: Option<&'static dyn Editor>,
    /// The kinds of file that `export` can write in it.
    pub(super) write: &'static [Target],
}

/// How surely a line shows its notation, the weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    Punctuation,
    Keyword,
    /// It outweighs whatever the lines before it look like.
    Decisive,
}

impl Notation {
    /// A row with what every notation must say. The rest can be given with `..`.
    pub(super) const fn new(
        name: &'static str,
        extensions: &'static [&'static str],
        load: fn(&mut Loader, &[(FileId, Parts)]),
        describe: fn(&mut Loader, &Grammar, FileId) -> Vec<Fs>,
    ) -> Self {
        Notation {
            conventions: Conventions::usual(name),
            extensions,
            recognise: |_| None,
            load,
            describe,
            readings_of_name: |_| Vec::new(),
            trace: |_| {},
            in_folder: &[],
            editor: None,
            write: &[],
        }
    }

    pub fn name(&self) -> &'static str {
        self.conventions.notation
    }

    pub fn named(wanted: &str) -> Option<&'static Notation> {
        NOTATIONS.iter().copied().find(|notation| notation.name() == wanted)
    }

    /// The notation of a grammar's rules.
    pub fn of(grammar: &Grammar) -> &'static Notation {
        Notation::named(grammar.conventions.notation).expect("a grammar comes from a row of the table")
    }

    pub fn all_names() -> String {
        NOTATIONS.iter().map(|notation| notation.name()).collect::<Vec<_>>().join(", ")
    }

    /// The file itself, or for a grammar's folder the file in it that names the rest.
    pub(super) fn file_for(path: &Path) -> PathBuf {
        let mut inside = NOTATIONS.iter().flat_map(|notation| notation.in_folder).map(|name| path.join(name));
        let may_be_folder = path.is_dir() || !path.exists();
        inside.find(|inside| may_be_folder && open(inside).is_ok()).unwrap_or_else(|| path.to_owned())
    }

    pub(super) fn of_file(source: &Source) -> Result<&'static Notation, Diagnostic> {
        let extension = extension(source);
        let mut claimants = NOTATIONS.to_vec();
        claimants.retain(|notation| notation.extensions.contains(&&*extension));
        match claimants[..] {
            [only] => return Ok(only),
            [first, ..] => return Ok(likeliest(&claimants, &source.text).unwrap_or(first)),
            [] => {}
        }
        if let Some(notation) = Notation::of_text(&source.text) {
            return Ok(notation);
        }
        let command = match &*extension {
            "tpl" => Some("`templates FILE` loads templates"),
            "mrg" | "trees" => Some("`annotate FILE` reads trees"),
            _ => None,
        };
        let (file, names) = (source.name(), Notation::all_names());
        let error = format!("cannot tell the notation of {file}; name one with --notation ({names})");
        Err(Diagnostic::error(error).help(command.map(str::to_owned)))
    }

    pub(super) fn of_text(text: &str) -> Option<&'static Notation> {
        likeliest(NOTATIONS, text)
    }
}

pub(super) fn extension(source: &Source) -> String {
    source.path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The notation of the first line that looks like any, unless a later line is decisive.
fn likeliest(notations: &[&'static Notation], text: &str) -> Option<&'static Notation> {
    let mut first = None;
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with(['%', '#'])) {
        let mut best = None;
        for &notation in notations {
            let Some(sign) = (notation.recognise)(line) else { continue };
            if sign == Evidence::Decisive {
                return Some(notation);
            }
            if best.is_none_or(|(strongest, _)| sign > strongest) {
                best = Some((sign, notation));
            }
        }
        first = first.or(best);
    }
    first.map(|(_, notation)| notation)
}
