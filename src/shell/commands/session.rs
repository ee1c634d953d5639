//! Replaying and recording session files, and the shell's own small commands.

use super::{Arguments, Command, Outcome, Output, State, Takes};
use crate::report::{Record, Style, Text};
use crate::shell::arguments::number;
use crate::shell::files::Guard;
use crate::shell::{Replay, recorder, session_file};
use crate::source::Diagnostic;

pub(super) const COMMANDS: &[Command] = &[
    Command {
        usage: "replay [--check | --bless] [--force] FILE",
        aliases: &[],
        summary: "Run the commands of a session file.",
        details: "File names in it are relative to the file. --check compares each command's output with the lines after it that \
                  start with `|`, and --bless rewrites those lines.",
        example: "replay sessions/first-steps.session",
        takes: Takes::Files,
        run: |state, output, arguments| {
            let mut list = arguments.list()?;
            let guard = Guard::take(&mut list);
            let mode = match (list.flag("--check"), list.flag("--bless")) {
                (true, true) => return Err(arguments.misuse("--check and --bless exclude each other")),
                (true, false) => Replay::Check,
                (false, true) => Replay::Bless,
                (false, false) => Replay::Run,
            };
            let path = state.path(&list.finish(1..=1)?[0]);
            session_file::replay(state, output, &path, mode, &guard)
        },
    },
    Command {
        usage: "record [--force] FILE | off",
        aliases: &[],
        summary: "Write the commands that follow to a session file.",
        details: "The file starts by loading the present grammar and settings. `replay --bless FILE` adds the output, which makes it a test.",
        example: "record off",
        takes: Takes::Files,
        run: |state, output, arguments| {
            let mut list = arguments.list()?;
            let guard = Guard::take(&mut list);
            let Some(typed) = list.finish(0..=1)?.pop().filter(|typed| typed != "off") else {
                let was_on = state.commands.recorder.take().is_some();
                return output.line(
                    Style::Faint,
                    if was_on { "The recording has ended." } else { "Nothing is being recorded." },
                );
            };
            let path = state.path(&typed);
            recorder::start(state, path, &guard)?;
            output.line(Style::Faint, format!("Recording to {typed}; `record off` stops."))
        },
    },
    Command {
        usage: "echo [TEXT]",
        aliases: &[],
        summary: "Print a line.",
        details: "With --json it is a record, by which a program can tell that the commands before it are done.",
        example: "echo done",
        takes: Takes::Nothing,
        run: |_, output, arguments| {
            output.result(
                || Record::new("echo").field("text", arguments.text()),
                || Text::of_line(Style::Plain, arguments.text()),
            )
        },
    },
    Command {
        usage: "cd [DIR]",
        aliases: &[],
        summary: "Change the folder that file names are relative to, or show it.",
        details: "The loaded grammar stays, and `reload` still finds its files.",
        example: "cd .",
        takes: Takes::Files,
        run: change_folder,
    },
    Command {
        usage: "history [N]",
        aliases: &[],
        summary: "List the last commands.",
        details: "Without N, twenty. The arrow keys bring one back, and Ctrl-R searches them.",
        example: "history 5",
        takes: Takes::Nothing,
        run: history,
    },
    Command {
        usage: "halt",
        aliases: &["quit", "exit"],
        summary: "Leave. So does Ctrl-D.",
        details: "",
        example: "halt",
        takes: Takes::Nothing,
        run: |state, _, arguments| arguments.none().map(|()| state.commands.has_halted = true),
    },
];

const LAST_COMMANDS: usize = 20;

fn change_folder(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    if !state.commands.replaying.is_empty() {
        return Err(Diagnostic::error("a session file cannot use `cd`: its file names are relative to the file"));
    }
    let typed = arguments.list()?.finish(0..=1)?.pop().unwrap_or_else(|| ".".to_owned());
    let path = state.path(if typed == "~" { "~/" } else { &typed });
    let folder = path.read_dir().and_then(|_| path.canonicalize());
    let folder = folder.map_err(|error| Diagnostic::io("enter", &path, &error))?;
    let own = std::env::current_dir().unwrap_or_default();
    state.commands.folder = folder.strip_prefix(own).unwrap_or(&folder).to_owned();
    output.line(Style::Faint, folder.display().to_string())
}

fn history(state: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let most = arguments.list()?.finish(0..=1)?.first().map_or(Ok(LAST_COMMANDS), |typed| number(typed))?;
    let earlier = &state.commands.history[..state.commands.history.len().saturating_sub(1)];
    let first = earlier.len().saturating_sub(most);
    let mut text = Text::default();
    for (index, command) in earlier.iter().enumerate().skip(first) {
        text.push(Style::Faint, format!("{:>4}  ", index + 1)).line(Style::Plain, command.replace('\n', " "));
    }
    output.result(|| Record::new("history").field("commands", &earlier[first..]), || text)
}
