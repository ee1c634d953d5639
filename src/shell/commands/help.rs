//! `help`, from the table of commands and the pages of the manual.

use include_dir::{Dir, include_dir};

use super::{Arguments, Command, GROUPS, Outcome, Output, State, Takes, named};
use crate::notation::Notation;
use crate::report::{Style, Text};

pub(super) const COMMANDS: &[Command] = &[Command {
    usage: "help [TOPIC]",
    aliases: &["?"],
    summary: "List the commands, or explain one, or a notation.",
    details: "A topic is a command, a notation as --notation names it, or another page of the manual.",
    example: "help recfile",
    takes: Takes::Command,
    run: help,
}];

static MANUAL: Dir = include_dir!("$CARGO_MANIFEST_DIR/docs");

const SUMMARY_COLUMN: usize = 22;

fn help(_: &mut State, output: &mut Output, arguments: &Arguments) -> Outcome {
    let columns = output.columns().min(100);
    let mut text = Text::default();
    match &arguments.list()?.finish(0..=2)?[..] {
        [] => list(&mut text, columns),
        [name] => match (named(name), page_about(name)) {
            (Ok(command), _) => explain(&mut text, command, columns),
            (Err(_), Some(page)) => write_page(&mut text, page, columns),
            (Err(unknown), None) => return Err(unknown),
        },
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
    text.wrapped(Style::Faint, &format!("{forms} `help NOTATION` explains one of {}.", Notation::all_names()), columns);
}

/// The names of the manual's pages.
pub(in crate::shell) fn topics() -> impl Iterator<Item = &'static str> {
    MANUAL.files().filter_map(|file| file.path().file_stem()?.to_str())
}

fn page_about(topic: &str) -> Option<&'static str> {
    let topic = topic.to_lowercase();
    MANUAL.get_file(format!("{topic}-grammars.md")).or(MANUAL.get_file(format!("{topic}.md")))?.contents_utf8()
}

/// Markdown, with its prose and its tables broken anew for the terminal.
fn write_page(text: &mut Text, page: &str, columns: usize) {
    let (mut is_code, mut paragraph) = (false, String::new());
    for line in page.lines().chain([""]) {
        let starts_block = line.is_empty() || ["```", "    ", "#", "|", "- "].iter().any(|mark| line.starts_with(mark));
        if starts_block && !paragraph.is_empty() {
            text.wrapped(Style::Plain, &without_links(&std::mem::take(&mut paragraph)), columns);
        }
        if line.starts_with("```") {
            is_code = !is_code;
        } else if is_code || line.starts_with("    ") {
            text.pad_to(if is_code { 4 } else { 0 }).line(Style::Atom, line);
        } else if line.starts_with('#') || line.is_empty() {
            text.line(Style::Heading, line.trim_start_matches(['#', ' ']));
        } else if let Some(row) = line.strip_prefix("| ") {
            let row = without_links(row.trim_end_matches([' ', '|']));
            let (first, rest) = row.split_once(" | ").unwrap_or((&row, ""));
            if first != "---" {
                text.pad_to(2).push(Style::Name, first.replace("\\|", "|")).push(Style::Plain, "  ");
                if text.column() > SUMMARY_COLUMN {
                    text.end_line();
                }
                text.pad_to(SUMMARY_COLUMN).wrapped(Style::Plain, &rest.replace("\\|", "|"), columns);
            }
        } else {
            paragraph.extend([line.trim(), " "]);
        }
    }
}

fn without_links(mut prose: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = prose.split_once("](")
        && let Some((start, label)) = before.rsplit_once('[')
        && let Some((_, rest)) = after.split_once(')')
    {
        plain.extend([start, label]);
        prose = rest;
    }
    plain + prose
}
