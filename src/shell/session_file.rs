//! Session files: commands as they are typed, each with the output expected of it, if any, on the
//! lines after it that start with `|`.

use std::io;
use std::path::Path;

use similar::algorithms::{Capture, Replace, myers};
use similar::{ChangeTag, group_diff_ops};

use super::arguments::next_command;
use super::files::{FileKind, Guard};
use super::{Channel, Console, Outcome, Output, State, Status, evaluate};
use crate::limits::Limit;
use crate::notation::{ScriptLine, is_script, read_text, script};
use crate::report::{Record, Style, Text, counted};
use crate::source::{Diagnostic, Location, Source, identity};

/// What to do with a session file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replay {
    /// Run its commands and show their output.
    Run,
    /// Show where their output differs from what the file expects.
    Check,
    /// Rewrite what the file expects.
    Bless,
}

pub(super) const HEADER: &str = "# chartwright session ";
pub(super) const VERSION: u32 = 1;

/// A command, a comment or a blank line, and the output that follows it.
struct Exchange {
    typed: String,
    line: usize,
    expected: Option<String>,
}

impl Exchange {
    fn is_command(&self) -> bool {
        !matches!(self.typed.trim_start().chars().next(), None | Some('#' | '%'))
    }

    fn location(&self, file: &Path) -> Location {
        let indent = self.typed.len() - self.typed.trim_start().len();
        Location::in_line(
            file.display().to_string(),
            self.line,
            &self.typed,
            indent..self.typed.trim_end().len().max(indent),
        )
    }
}

fn read(source: &Source) -> Result<Vec<Exchange>, Diagnostic> {
    let mut steps: Vec<Exchange> = Vec::new();
    let mut lines = (1..).zip(source.text.lines()).peekable();
    while let Some(&(line, text)) = lines.peek() {
        let place = || Location::in_line(source.name(), line, text, 0..text.len());
        if let Some(version) =
            text.strip_prefix(HEADER).and_then(|version| version.trim().parse::<u32>().ok()).filter(|_| line == 1)
            && version > VERSION
        {
            return Err(Diagnostic::error(format!(
                "this is a session file of version {version}, from a later chartwright"
            ))
            .at(place()));
        }
        if let Some(expected) = text.strip_prefix('|') {
            let step = steps.iter_mut().rev().find(|step| step.is_command());
            let step =
                step.ok_or_else(|| Diagnostic::error("expected output stands before any command").at(place()))?;
            step.expected
                .get_or_insert_default()
                .extend([expected.strip_prefix(' ').unwrap_or(expected).trim_end(), "\n"]);
            lines.next();
        } else if let Some(typed) =
            next_command(|| lines.next_if(|(_, text)| !text.starts_with('|')).map(|(_, text)| text.to_owned()))
        {
            steps.push(Exchange { typed, line, expected: None });
        }
    }
    Ok(steps)
}

fn read_take_file(source: &Source, output: &mut Output) -> Vec<Exchange> {
    let mut steps = Vec::new();
    for ScriptLine { line, command } in script(source, super::arguments::quoted) {
        match command {
            Ok(typed) => steps.push(Exchange { typed, line, expected: None }),
            Err(skipped) => output.report(&skipped),
        }
    }
    steps
}

pub(super) fn replay(state: &mut State, output: &mut Output, file: &Path, mode: Replay, guard: &Guard) -> Outcome {
    let source = read_text(file, &state.reading)?;
    let is_take_file = is_script(file);
    if is_take_file && mode != Replay::Run {
        return Err(Diagnostic::error("a take file holds no expected output"));
    }
    if mode == Replay::Bless {
        guard.check(state, FileKind::Session, file)?;
    }
    let steps = if is_take_file { read_take_file(&source, output) } else { read(&source)? };
    let absolute = identity(file);
    if state.commands.replaying.iter().any(|open| identity(open) == absolute) {
        return Err(Diagnostic::error(format!("{} replays itself", file.display())));
    }
    state
        .reading
        .limits
        .check(Limit::IncludeDepth, state.commands.replaying.len() + 1)
        .map_err(|stop| stop.blame("this replay"))?;
    let paths_named = std::mem::take(&mut state.commands.paths_named);
    // Captured output leaves out the file's folder, which as an absolute path is easy to find.
    state.commands.replaying.push(if mode == Replay::Run { file.to_owned() } else { absolute.clone() });
    let outcome = match mode {
        Replay::Run => run(state, output, file, &steps),
        Replay::Check => capture(state, &absolute, &steps).and_then(|results| check(output, file, &steps, &results)),
        Replay::Bless => {
            capture(state, &absolute, &steps).and_then(|results| bless(state, output, file, &steps, &results, guard))
        }
    };
    state.commands.replaying.pop();
    state.commands.paths_named = paths_named;
    // A `halt` ends only the file that is under test.
    state.commands.has_halted &= mode == Replay::Run;
    outcome
}

fn run(state: &mut State, output: &mut Output, file: &Path, steps: &[Exchange]) -> Outcome {
    let is_watched = std::mem::replace(&mut output.asks, false);
    for step in steps {
        if state.commands.has_halted || state.reading.cancel.check().is_err() {
            break;
        }
        if is_watched && !step.typed.starts_with(HEADER) {
            let (style, prompt) = if step.is_command() { (Style::Name, "> ") } else { (Style::Faint, "") };
            _ = output.line(style, format!("{prompt}{}", step.typed.replace('\n', " ")));
        }
        evaluate(state, output, &step.typed, Some(step.location(file)));
    }
    output.asks = is_watched;
    Ok(())
}

#[derive(Default)]
struct Transcript(String);

impl Console for Transcript {
    fn write(&mut self, _: Channel, text: &Text) -> io::Result<()> {
        self.0 += &text.to_string();
        Ok(())
    }
}

/// What each step prints, the same on any terminal and from any folder, and how it ends.
fn capture(state: &mut State, file: &Path, steps: &[Exchange]) -> Result<Vec<(String, Status)>, Diagnostic> {
    let folder = file.parent().filter(|folder| folder.parent().is_some());
    let folder = folder.map(|folder| format!("{}{}", folder.display(), std::path::MAIN_SEPARATOR));
    let mut results = Vec::new();
    for step in steps {
        let mut transcript = Transcript::default();
        let mut output = Output::new(&mut transcript, false, state.reading.cancel.clone());
        output.is_transcript = true;
        if !state.commands.has_halted {
            evaluate(state, &mut output, &step.typed, None);
        }
        state.reading.cancel.check().map_err(|stop| stop.blame(""))?;
        let status = output.status;
        results.push((folder.iter().fold(transcript.0, |printed, folder| printed.replace(folder, "")), status));
    }
    Ok(results)
}

fn check(output: &mut Output, file: &Path, steps: &[Exchange], results: &[(String, Status)]) -> Outcome {
    let (mut checked, mut failed) = (0, 0);
    for (step, (printed, status)) in steps.iter().zip(results) {
        let mut text = Text::default();
        text.push(Style::Heading, format!("{}:{}: ", file.display(), step.line))
            .line(Style::Name, step.typed.replace('\n', " "));
        checked += usize::from(step.expected.is_some());
        match &step.expected {
            // An error that the file expects is part of what it tests.
            Some(expected) if expected.trim_end() == printed.trim_end() => continue,
            Some(expected) => {
                failed += 1;
                output.fail(Status::Failure);
                difference(&mut text, expected, printed);
            }
            None if *status == Status::Success => continue,
            None => {
                output.fail(*status);
                printed.lines().for_each(|line| _ = text.line(Style::Plain, line));
            }
        }
        output.text(&text)?;
    }
    if checked == 0 {
        let warning = Diagnostic::warning(format!("{} expects no output, so nothing was checked", file.display()));
        output.report(&warning.help("--bless writes the present output into it".to_owned()));
    }
    let summary =
        format!("{}: {} checked, {failed} different", file.display(), counted(checked, "command", "commands"));
    output.result(
        || {
            Record::new("transcript")
                .field("file", file.display().to_string())
                .field("checked", checked)
                .field("failed", failed)
        },
        || Text::of_line(if failed > 0 { Style::Bad } else { Style::Good }, summary),
    )
}

fn difference(text: &mut Text, expected: &str, printed: &str) {
    let [old, new] = [expected, printed].map(|text| text.lines().collect::<Vec<_>>());
    // `TextDiff` would compile every algorithm of the crate, which is a twentieth of a release build.
    let mut edits = Replace::new(Capture::new());
    let Ok(()) = myers::diff(&mut edits, &old, 0..old.len(), &new, 0..new.len());
    for (index, group) in group_diff_ops(edits.into_inner().into_ops(), 3).iter().enumerate() {
        if index > 0 {
            text.line(Style::Faint, "  \u{2026}");
        }
        for change in group.iter().flat_map(|operation| operation.iter_changes(&old, &new)) {
            let (style, sign) = match change.tag() {
                ChangeTag::Delete => (Style::Bad, '-'),
                ChangeTag::Insert => (Style::Good, '+'),
                ChangeTag::Equal => (Style::Plain, ' '),
            };
            text.line(style, format!("{sign} {}", change.value().trim_end()));
        }
    }
}

fn bless(
    state: &State,
    output: &mut Output,
    file: &Path,
    steps: &[Exchange],
    results: &[(String, Status)],
    guard: &Guard,
) -> Outcome {
    let mut content = format!("{HEADER}{VERSION}\n");
    // A recording's checksum has served once the file is blessed.
    let is_ours = |step: &Exchange| {
        step.line == 1 && step.typed.starts_with(HEADER) || step.typed.starts_with("# chartwright checksum ")
    };
    for (step, (printed, status)) in steps.iter().zip(results).filter(|(step, _)| !is_ours(step)) {
        content.extend([&step.typed, "\n"]);
        // A bare bar says that the command prints nothing.
        for line in printed.trim_end().split('\n').filter(|_| step.is_command()) {
            content.extend([format!("| {line}").trim_end(), "\n"]);
        }
        if *status != Status::Success
            && step.expected.as_ref().is_none_or(|expected| expected.trim_end() != printed.trim_end())
        {
            output.report(&Diagnostic::warning("this command fails, and is now expected to").at(step.location(file)));
        }
    }
    guard.write(state, FileKind::Session, &[(file.to_owned(), content)])?;
    output.line(Style::Plain, format!("{}: blessed", file.display()))
}
