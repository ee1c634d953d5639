//! Tells a file's notation by its extension, or else by its content.

use crate::grammar::Notation;
use crate::source::{Diagnostic, Source};

const NAMES: [(&str, Notation); 6] = [
    ("prop", Notation::Prop),
    ("nltk", Notation::Nltk),
    ("apsg", Notation::Apsg),
    ("patr", Notation::Patr),
    ("typed", Notation::Typed),
    ("lfg", Notation::Lfg),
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
        "lfg" => Ok(Notation::Lfg),
        other => by_content(&source.text).ok_or_else(|| {
            let command = match other {
                "tpl" => Some("`templates FILE` loads templates"),
                "mrg" | "trees" => Some("`annotate FILE` reads trees"),
                _ => None,
            };
            refuse(format!("cannot tell the notation of {}", source.name())).help(command.map(str::to_owned))
        }),
    }
}

/// The notation of the first line that only one notation could have.
pub(super) fn by_content(text: &str) -> Option<Notation> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.starts_with(['%', '#']));
    // An LFG file may well start with a rule that NLTK could have.
    let is_annotated = |line: &str| {
        let after_colon = line.split_once(':').filter(|_| !line.contains(['@', '"']) && !line.contains("--->"));
        after_colon
            .is_some_and(|(_, rest)| rest.replace([' ', '('], "").starts_with(['^', '!', '\u{2191}', '\u{2193}']))
    };
    let is_plain_rule = |line: &str| {
        let ends_in_stop = line
            .strip_suffix('.')
            .is_some_and(|rest| rest.ends_with(|last: char| last.is_alphanumeric() || ")}*".contains(last)));
        ends_in_stop && line.split_whitespace().nth(1) == Some("->")
    };
    let is_abbreviation = |line: &str| line.starts_with("let ") && line.split_whitespace().nth(2) == Some("=");
    let is_lfg = |line: &str| {
        line.contains(['>', '\u{2192}']) && is_annotated(line) || is_plain_rule(line) || is_abbreviation(line)
    };
    if lines.clone().any(is_lfg) {
        return Some(Notation::Lfg);
    }
    lines.find_map(|line| {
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
