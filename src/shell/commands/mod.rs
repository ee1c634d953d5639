//! The table of commands, from which dispatch, `help` and completion all work.

pub(super) mod annotation;
pub(super) mod approx;
mod choose;
mod compare;
mod corpus;
mod diagrams;
mod edges;
mod edit;
mod explain;
mod export;
mod generate;
mod help;
mod inspect;
mod lens;
mod lint;
mod load;
mod operands;
mod parse;
mod pictures;
mod ranking;
pub(super) mod realise;
mod session;
mod settings;
mod starters;
mod stats;
mod trees;
mod types;

pub(super) use edit::reload_before;
pub(super) use help::topics;
pub(super) use settings::{set_start, setting_names, setting_values, settings_to_restore};

use super::{Arguments, Outcome, Output, State};
use crate::source::{Diagnostic, did_you_mean};

/// What a command's arguments are, for completion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Takes {
    Nothing,
    Files,
    Words,
    Rule,
    Macro,
    /// A word, a rule or a macro.
    Clause,
    Setting,
    Stage,
    Type,
    Command,
}

pub(super) struct Command {
    /// Starts with the command's name.
    pub usage: &'static str,
    pub aliases: &'static [&'static str],
    pub summary: &'static str,
    pub details: &'static str,
    pub example: &'static str,
    pub takes: Takes,
    pub run: fn(&mut State, &mut Output, &Arguments) -> Outcome,
}

impl Command {
    pub fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        [self.name()].into_iter().chain(self.aliases.iter().copied())
    }
}

const GROUPS: &[(&str, &[&[Command]])] = &[
    (
        "Grammars",
        &[load::COMMANDS, edit::COMMANDS, inspect::COMMANDS, types::COMMANDS, diagrams::COMMANDS, export::COMMANDS],
    ),
    (
        "Parsing",
        &[
            parse::COMMANDS,
            trees::COMMANDS,
            choose::COMMANDS,
            edges::COMMANDS,
            parse::TRACING,
            corpus::COMMANDS,
            pictures::COMMANDS,
        ],
    ),
    ("Debugging", &[explain::COMMANDS, compare::COMMANDS, lint::COMMANDS, generate::COMMANDS, stats::COMMANDS]),
    ("Meanings", &[realise::COMMANDS]),
    ("Approximation", &[approx::COMMANDS]),
    (annotation::HEADING, &[annotation::COMMANDS]),
    ("The shell", &[settings::COMMANDS, session::COMMANDS, starters::COMMANDS, help::COMMANDS]),
];

pub(super) fn all() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|(_, tables)| tables.iter().copied().flatten())
}

pub(super) fn named(name: &str) -> Result<&'static Command, Diagnostic> {
    all().find(|command| command.names().any(|known| known == name)).ok_or_else(|| {
        let advice = did_you_mean(name, all().flat_map(Command::names));
        let advice =
            advice.unwrap_or_else(|| "`rec WORDS` parses a sentence, and `help` lists the commands".to_owned());
        Diagnostic::error(format!("unknown command `{name}`")).help(advice)
    })
}
