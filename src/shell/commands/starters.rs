//! `init` and `examples`: files to start from.

use std::path::{Path, PathBuf};

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::report::{Record, Style, Text};
use crate::shell::files::{FileKind, Guard};
use crate::source::{self, Diagnostic};

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "init [--force] DIR",
        aliases: &[],
        summary: "Write a starter project: a grammar, a corpus and a session file.",
        details: "The folder is made if need be, and only --force overwrites a file.",
        example: "init my-grammar",
        takes: Takes::Files,
        run: init,
    },
    Command {
        usage: "examples [--force] [DIR]",
        aliases: &[],
        summary: "List the built-in example files, or copy them to a folder.",
        details: "They open by these names anywhere, unless you have a `grammars` or `sessions` folder of your own there.",
        example: "examples",
        takes: Takes::Files,
        run: examples,
    },
];

const STARTER: &str = "grammars/starter";
const STARTER_GRAMMAR: &str = "grammars/starter/grammar.prop";

fn init(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut options = arguments.list()?;
    let guard = Guard::take(&mut options);
    let folder = state.path(&options.finish(1..=1)?[0]);
    let folder = folder.strip_prefix(".").unwrap_or(&folder);
    let files = source::examples()
        .into_iter()
        .filter_map(|(path, text)| Some((folder.join(path.strip_prefix(STARTER).ok()?), text)));
    copy(state, output, &guard, &files.collect::<Vec<_>>())?;
    let grammar = folder.join(&STARTER_GRAMMAR[STARTER.len() + 1..]);
    output.message(&Text::of_line(Style::Faint, format!("Load {} to begin.", grammar.display())))
}

fn examples(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let mut options = arguments.list()?;
    let guard = Guard::take(&mut options);
    let folder = options.finish(0..=1)?.pop().map(|typed| state.path(&typed));
    let files: Vec<_> = source::examples()
        .into_iter()
        .map(|(path, text)| (folder.as_deref().unwrap_or(Path::new("")).join(path), text))
        .collect();
    if folder.is_some() { copy(state, output, &guard, &files) } else { list(output, &files, "") }
}

fn copy(state: &State, output: &mut Output, guard: &Guard, files: &[(PathBuf, &str)]) -> Outcome {
    for (path, _) in files {
        guard.check(state, FileKind::Example, path)?;
    }
    for folder in files.iter().filter_map(|(path, _)| path.parent()) {
        std::fs::create_dir_all(folder).map_err(|error| Diagnostic::io("make", folder, &error))?;
    }
    guard.write(state, FileKind::Example, files)?;
    list(output, files, "wrote ")
}

fn list(output: &mut Output, files: &[(PathBuf, &str)], verb: &str) -> Outcome {
    let names: Vec<String> = files.iter().map(|(path, _)| path.display().to_string()).collect();
    output.result(
        || Record::new("files").field("files", &names),
        || {
            let mut text = Text::default();
            names.iter().for_each(|name| _ = text.line(Style::Plain, format!("{verb}{name}")));
            text
        },
    )
}
