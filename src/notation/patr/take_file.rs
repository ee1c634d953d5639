//! PC-PATR's take files (.tak), as far as they load, set and parse.

use std::path::Path;

use super::settings::{FIELDS, ROOT_GLOSSES};
use crate::notation::ScriptLine;
use crate::source::{Diagnostic, Location, Source};

const COMMANDS: [&str; 17] = [
    "cd",
    "clear",
    "close",
    "directory",
    "edit",
    "exit",
    "file",
    "help",
    "load",
    "log",
    "parse",
    "quit",
    "save",
    "set",
    "show",
    "status",
    "take",
];

const SETTINGS: [&str; 23] = [
    "ambiguities",
    "ample-dictionary",
    "check-cycles",
    "comment",
    "failures",
    "features",
    "final-punctuation",
    "gloss",
    "kimmo",
    "limit",
    "marker",
    "promote-defaults",
    "property-is-feature",
    "recognize-only",
    "rootgloss",
    "timing",
    "top-down-filter",
    "tree",
    "trim-empty-features",
    "unification",
    "verbose",
    "warnings",
    "write-ample-parses",
];

/// The keyword that `typed` is, or is the beginning of, in any letter case.
fn keyword<'k>(typed: &str, keywords: &[&'k str]) -> Option<&'k str> {
    let typed = typed.to_lowercase();
    let fitting: Vec<&str> = keywords.iter().copied().filter(|keyword| keyword.starts_with(&typed)).collect();
    if let [only] = fitting[..] { Some(only) } else { fitting.into_iter().find(|&keyword| keyword == typed) }
}

/// The commands that the lines stand for, and a warning for each line that is skipped.
pub(in crate::notation) fn translate(source: &Source, quoted: fn(&str) -> String) -> Vec<ScriptLine> {
    let mut translator = TakeFileReader { quoted, comment: ';', folder: String::new(), lexicons: String::new() };
    let mut script = Vec::new();
    for (line, text) in (1..).zip(source.text.lines()) {
        let command = translator.line(text).ok_or_else(|| {
            Diagnostic::warning(format!("chartwright has nothing like `{}`, so it is skipped", text.trim()))
                .at(Location::in_line(source.name(), line, text, 0..text.len()))
        });
        script.push(ScriptLine { line, command });
    }
    script
}

struct TakeFileReader {
    quoted: fn(&str) -> String,
    comment: char,
    /// Where `cd` has led, from the take file's own folder.
    folder: String,
    /// PC-PATR keeps its lexicon when it loads a grammar.
    lexicons: String,
}

impl TakeFileReader {
    /// An empty command if there is nothing to do, and `None` if nothing here is like it.
    fn line(&mut self, text: &str) -> Option<String> {
        if let [set, name, value, ..] = text.split_whitespace().collect::<Vec<_>>()[..]
            && keyword(set, &COMMANDS) == Some("set")
            && keyword(name, &SETTINGS) == Some("comment")
        {
            self.comment = value.chars().next()?;
            return Some(format!("set comment {}", self.comment));
        }
        let words: Vec<&str> = text.split(self.comment).next()?.split_whitespace().collect();
        let Some((&first, rest)) = words.split_first() else { return Some(String::new()) };
        let command = if first.eq_ignore_ascii_case("l") { "load" } else { keyword(first, &COMMANDS)? };
        match (command, rest) {
            ("load", [kind, names @ ..]) if !names.is_empty() => self.load(kind, names),
            ("set", [name, values @ ..]) => set(name, values),
            ("parse", [_, ..]) => Some(format!("rec {}", rest.join(" "))),
            ("file", [kind, name, ..]) if keyword(kind, &["parse"]).is_some() => {
                Some(format!("recfile --plain {} {}", (self.quoted)(&self.comment.to_string()), self.file(name, "")))
            }
            ("file", [kind, name, written @ ..]) if keyword(kind, &["disambiguate"]).is_some() => {
                let option = written.first().map(|written| format!("--disambiguated {} ", self.file(written, "")));
                Some(format!("recfile --count {}{}", option.unwrap_or_default(), self.file(name, "ana")))
            }
            ("take", [name, ..]) => Some(format!("replay {}", self.file(name, "tak"))),
            ("cd", [name]) => {
                self.folder = Path::new(&self.folder).join(name.replace('\\', "/")).display().to_string();
                Some(String::new())
            }
            ("clear", []) => {
                self.lexicons.clear();
                Some(String::new())
            }
            ("exit" | "quit", []) => Some("halt".to_owned()),
            _ => None,
        }
    }

    fn load(&mut self, kind: &str, names: &[&str]) -> Option<String> {
        let kind = keyword(kind, &["grammar", "lexicon", "analysis"])?;
        if kind == "grammar" {
            return Some(format!("load {}{}", self.file(names[0], "grm"), self.lexicons));
        }
        let extension = if kind == "analysis" { "ana" } else { "lex" };
        self.lexicons = names.iter().map(|name| format!(" {}", self.file(name, extension))).collect();
        Some(format!("new_lex{}", self.lexicons))
    }

    fn file(&self, name: &str, usual_extension: &str) -> String {
        let mut path = Path::new(&self.folder).join(name.replace('\\', "/"));
        if path.extension().is_none() {
            path.set_extension(usual_extension);
        }
        (self.quoted)(&path.display().to_string())
    }
}

fn set(name: &str, values: &[&str]) -> Option<String> {
    let name = keyword(name, &SETTINGS)?;
    let value = match (name, values) {
        ("marker", [field, marker, ..]) => format!("{} {marker}", keyword(field, &FIELDS.map(|(name, _)| name))?),
        ("rootgloss", [value, ..]) => keyword(value, &ROOT_GLOSSES)?.to_owned(),
        ("promote-defaults", [value, ..]) => keyword(value, &["on", "off"])?.to_owned(),
        _ => return None,
    };
    Some(format!("set {name} {value}"))
}
