//! Tells a file's notation by its extension, or else by its content.

use crate::grammar::Notation;
use crate::source::{Diagnostic, Source};

const NAMES: [(&str, Notation); 5] = [
    ("prop", Notation::Prop),
    ("nltk", Notation::Nltk),
    ("apsg", Notation::Apsg),
    ("patr", Notation::Patr),
    ("typed", Notation::Typed),
];

pub(crate) fn notation_names() -> String {
    NAMES.map(|(name, _)| name).join(", ")
}

pub(crate) fn notation_named(wanted: &str) -> Option<Notation> {
    NAMES.into_iter().find(|&(name, _)| name == wanted).map(|(_, notation)| notation)
}

pub(super) fn name_of(wanted: Notation) -> &'static str {
    NAMES.into_iter().find(|&(_, notation)| notation == wanted).map_or("", |(name, _)| name)
}

pub(super) fn extension(source: &Source) -> String {
    source.path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn notation_of(source: &Source) -> Result<Notation, Diagnostic> {
    let refuse = |problem: String| {
        let names = notation_names();
        Diagnostic::error(format!("{problem}; name one with --notation ({names})"))
    };
    match extension(source).as_str() {
        "prop" | "pl" => Ok(Notation::Prop),
        "cfg" | "fcfg" | "pcfg" => Ok(Notation::Nltk),
        "apsg" => Ok(Notation::Apsg),
        "yap" => Ok(Notation::Typed),
        "grm" | "lex" => Ok(Notation::Patr),
        "lfg" => Err(refuse(format!("{} is in a notation that this version does not read", source.name()))),
        _ => by_content(&source.text).ok_or_else(|| refuse(format!("cannot tell the notation of {}", source.name()))),
    }
}

/// The notation of the first line that only one notation could have.
pub(super) fn by_content(text: &str) -> Option<Notation> {
    text.lines().map(str::trim).filter(|line| !line.starts_with(['%', '#'])).find_map(|line| {
        let mut words = line.split_whitespace();
        let (first, second) = (words.next()?, words.next());
        let before_arrow = line.split_once("->").map(|(before, _)| before.trim());
        if ["rule", "let", "parameter", "parameter:", "w"].contains(&&*first.trim_start_matches('\\').to_lowercase())
            && first != "w"
            && second.is_some_and(|second| !second.ends_with('>') && second != "macro")
        {
            Some(Notation::Patr)
        } else if matches!(first, "auto" | "enum" | "struct" | "category")
            && line.contains([';', '{'])
            && !line.contains("->")
        {
            Some(Notation::Typed)
        } else if line.contains("--->")
            || line.contains("===>")
            || second == Some("macro")
            || first.starts_with("include") && line.ends_with('.')
        {
            Some(Notation::Prop)
        } else if before_arrow
            .is_some_and(|mother| !mother.ends_with('-') && (mother.contains('[') || !mother.contains(' ')))
        {
            Some(Notation::Nltk)
        } else if line.contains("#[") || second == Some("=>") {
            Some(Notation::Apsg)
        } else {
            None
        }
    })
}
