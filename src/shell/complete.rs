//! Completion of commands and of the names in the loaded grammar.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::arguments::is_unfinished;
use super::commands::{self, Takes};
use crate::fs::Node;
use crate::grammar::{EntryId, Grammar};
use crate::report::grammar::entry_name;
use crate::report::types;

/// Answers a line editor's questions. Get a new one after each command.
#[derive(Clone)]
pub struct Completions {
    grammar: Option<Grammar>,
    folder: PathBuf,
}

impl Completions {
    pub(super) fn new(grammar: Option<Grammar>, folder: PathBuf) -> Self {
        Completions { grammar, folder }
    }

    /// What file names are relative to. It is empty until `cd` is used.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether the text is the start of a command that goes on in another line.
    pub fn is_unfinished(&self, typed: &str) -> bool {
        is_unfinished(typed)
    }

    /// For the text before the cursor: the offset where its last name starts, and the names that
    /// begin so. `None` where a file name belongs, which is the editor's to complete.
    pub fn complete(&self, typed: &str) -> Option<(usize, Vec<String>)> {
        let from_name = typed.trim_start();
        let Some((name, rest)) = from_name.split_once(|character: char| character.is_whitespace() || character == '(')
        else {
            return Some(matching(typed, from_name, commands::all().flat_map(|command| command.names())));
        };
        let Ok(command) = commands::named(name) else { return Some((typed.len(), Vec::new())) };
        let is_query = from_name[name.len()..].starts_with('(');
        let is_separator = |character: char| character.is_whitespace() || is_query && "([,".contains(character);
        let last = rest.rsplit(is_separator).next().unwrap_or_default();
        let earlier: Vec<&str> =
            rest[..rest.len() - last.len()].split(is_separator).filter(|item| !item.is_empty()).collect();
        let parts = || commands::approx::parts().filter(|_| command.name() == "approx");
        let command = parts().find(|(name, _)| earlier.first() == Some(name)).map_or(command, |(_, part)| part);
        let wants_file =
            |option: &&str| [" F]", " FILE]"].iter().any(|value| command.usage.contains(&format!("{option}{value}")));
        let grammar = self.grammar.iter();
        let macros = grammar
            .clone()
            .flat_map(|grammar| grammar.written.macros.iter())
            .map(|definition| definition.name.as_str());
        Some(match (command.takes, &earlier[..]) {
            _ if last.starts_with('-') && command.usage.contains("--") => {
                matching(typed, last, command.usage.split([' ', '[', ']']))
            }
            (_, [.., "--path"]) | (Takes::Setting, ["show" | "hide" | "label", ..]) => {
                let name = last.rsplit([':', '.', ',']).next().unwrap_or_default();
                matching(typed, name, grammar.flat_map(features))
            }
            (Takes::Files, _) => return None,
            (_, [.., option]) if option.starts_with("--") && wants_file(option) => return None,
            (_, []) if command.name() == "approx" => {
                matching(typed, last, commands::approx::parts().map(|(name, _)| name))
            }
            (Takes::Words, []) if command.name() == "lex" => {
                let entries = |grammar| {
                    let grammar: &Grammar = grammar;
                    (0..grammar.lexicon.entries().len() as u32).filter_map(|entry| entry_name(grammar, EntryId(entry)))
                };
                matching(typed, last, grammar.flat_map(|grammar| grammar.lexicon.spellings().chain(entries(grammar))))
            }
            (Takes::Words, _) => matching(typed, last, grammar.flat_map(|grammar| grammar.lexicon.spellings())),
            (Takes::Rule, _) => {
                let names = grammar.flat_map(|grammar| grammar.rules.iter().map(|rule| grammar.rule_name(rule)));
                matching(typed, rest.trim_start_matches([' ', '(']), names)
            }
            (Takes::Macro | Takes::Setting | Takes::Clause, _) if last.starts_with('@') => {
                matching(typed, &last[1..], macros)
            }
            (Takes::Clause, []) => {
                let rules =
                    grammar.clone().flat_map(|grammar| grammar.rules.iter().map(|rule| grammar.rule_name(rule)));
                let words = grammar.flat_map(|grammar| grammar.lexicon.spellings());
                matching(typed, last, words.chain(macros).map(str::to_owned).chain(rules))
            }
            (Takes::Macro, []) => matching(typed, last, macros),
            (Takes::Type, _) => matching(typed, last, grammar.flat_map(types::names)),
            (Takes::Stage, [_]) => matching(typed, last, crate::approx::STAGES),
            (Takes::Setting, []) => matching(typed, last, commands::setting_names()),
            (Takes::Setting, [setting]) => matching(typed, last, commands::setting_values(setting)),
            (Takes::Command, []) => {
                matching(typed, last, commands::all().flat_map(|command| command.names()).chain(commands::topics()))
            }
            _ => (typed.len(), Vec::new()),
        })
    }
}

/// Those of the rules and of the entries.
fn features(grammar: &Grammar) -> Vec<&str> {
    let mut features = FxHashSet::default();
    for fs in grammar.rules.iter().map(|rule| &rule.fs).chain(grammar.lexicon.categories().iter()) {
        let (mut pending, mut seen): (Vec<_>, _) = (fs.roots().collect(), FxHashSet::default());
        while let Some(value) = pending.pop() {
            if let Node::Map(own) = fs.node(value) {
                features.extend(own.iter().map(|(feature, _)| feature));
            }
            pending.extend(fs.node(value).children().filter(|&child| !child.is_atom() && seen.insert(child)));
        }
    }
    features.into_iter().map(|feature| grammar.symbols.name(feature)).filter(|name| !name.starts_with('*')).collect()
}

/// `prefix` is the end of `typed`.
fn matching(typed: &str, prefix: &str, names: impl IntoIterator<Item = impl AsRef<str>>) -> (usize, Vec<String>) {
    let fits = |name: &str| name.starts_with(prefix) && !name.contains(char::is_control);
    let mut names: Vec<String> =
        names.into_iter().filter(|name| fits(name.as_ref())).map(|name| name.as_ref().to_owned()).collect();
    names.sort_unstable();
    names.dedup();
    (typed.len() - prefix.len(), names)
}
