//! Replaying and recording session files, and leaving.

use super::{Command, Takes};
use crate::report::{Record, Style, Text};
use crate::shell::files::Guard;
use crate::shell::{Replay, recorder, session_file};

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
                let was_on = state.recorder.take().is_some();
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
        usage: "halt",
        aliases: &["quit", "exit"],
        summary: "Leave. So does Ctrl-D.",
        details: "",
        example: "halt",
        takes: Takes::Nothing,
        run: |state, _, arguments| arguments.none().map(|()| state.has_halted = true),
    },
];
