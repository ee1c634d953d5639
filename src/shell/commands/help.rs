//! `help`, from the table of commands.

use super::{Arguments, Command, GROUPS, Outcome, Output, State, Takes, named};
use crate::report::{Style, Text};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "help [COMMAND]",
    aliases: &["?"],
    summary: "List the commands, or explain one.",
    details: "",
    example: "help recfile",
    takes: Takes::Command,
    run: help,
}];

const SUMMARY_COLUMN: usize = 22;

fn help(_: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let columns = output.columns().min(100);
    let mut text = Text::default();
    match &arguments.list()?.finish(0..=2)?[..] {
        [] => list(&mut text, columns),
        [name] => explain(&mut text, named(name)?, columns),
        [name, part] if name == "approx" => explain(&mut text, super::approx::part_named(part)?, columns),
        [.., extra] => return Err(arguments.misuse(format!("unexpected argument `{extra}`"))),
    }
    output.text(&text)
}

fn explain(text: &mut Text, command: &Command, columns: usize) {
    text.wrapped(Style::Name, command.usage, columns).pad_to(2).wrapped(
        Style::Plain,
        &format!("{} {}", command.summary, command.details),
        columns,
    );
    if !command.aliases.is_empty() {
        text.push(Style::Faint, "  Also called: ").line(Style::Plain, command.aliases.join(", "));
    }
    text.push(Style::Faint, "  Example: ").line(Style::Plain, command.example);
}

fn list(text: &mut Text, columns: usize) {
    for (heading, tables) in GROUPS {
        text.line(Style::Heading, heading);
        for command in tables.iter().copied().flatten() {
            // A long usage is left to `help COMMAND`.
            let fits = command.usage.len() + 3 < SUMMARY_COLUMN;
            text.pad_to(2).push(
                Style::Name,
                if fits { command.usage.to_owned() } else { format!("{} \u{2026}", command.name()) },
            );
            let aliases =
                command.aliases.iter().filter(|alias| alias.len() > 1).copied().collect::<Vec<_>>().join(", ");
            let summary = if aliases.is_empty() {
                command.summary.to_owned()
            } else {
                format!("{} Also: {aliases}.", command.summary)
            };
            text.pad_to(SUMMARY_COLUMN).wrapped(Style::Plain, &summary, columns);
        }
        text.end_line();
    }
    let forms = "A command can also be typed as a Prolog query: `rec([the,knights,feast]).` or `edge(0,2).` `help COMMAND` says more.";
    text.wrapped(Style::Faint, forms, columns);
}
