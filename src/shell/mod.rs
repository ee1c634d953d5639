//! The one evaluator behind the terminal, pipes, `-e` and session files.

mod arguments;
mod checksum;
mod commands;
mod complete;
mod console;
mod file_kinds;
mod files;
mod output;
mod recorder;
mod session_file;
mod stamps;
mod state;
mod streams;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arguments::Arguments;
pub use complete::Completions;
pub use console::{Channel, Console, Progress, Status};
use output::Output;
pub use session_file::Replay;
use state::State;

use crate::grammar::Grammar;
use crate::notation::{Files, Notation, Recipe};
use crate::session::Settings;
use crate::source::{Diagnostic, Encoding, Location, nfc};

/// What a command returns. It may also have reported errors on its way.
type Outcome = Result<(), Diagnostic>;

/// A name that is no encoding, or no notation.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UnknownName(String);

/// A grammar, its settings and its last parse, changed by running commands.
#[derive(Default)]
pub struct Workbench {
    state: State,
    json: bool,
}

impl Workbench {
    /// A workbench with no grammar, which writes text for people.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes results JSON lines. Text for people then goes to [`Channel::Message`].
    pub fn set_json(&mut self, json: bool) {
        self.json = json;
    }

    /// The number of threads for a corpus. 0, the default, is one for each core.
    pub fn set_jobs(&mut self, jobs: usize) {
        self.state.preferences.jobs = jobs;
    }

    /// Loads a TDL grammar despite the mistakes that ACE passes over, as `set lenient on` does.
    pub fn set_lenient(&mut self, is_lenient: bool) {
        self.state.reading.is_lenient = is_lenient;
    }

    /// Reads every file in this encoding, such as `utf-8` or `latin1`, instead of detecting it.
    pub fn set_encoding(&mut self, name: &str) -> Result<(), UnknownName> {
        let unknown = || UnknownName(format!("unknown encoding `{name}`; try utf-8, utf-16 or windows-1252"));
        self.state.reading.encoding = Some(Encoding::named(name).ok_or_else(unknown)?);
        Ok(())
    }

    /// Reads every grammar in this notation, whatever its extension.
    pub fn set_notation(&mut self, name: &str) -> Result<(), UnknownName> {
        let unknown =
            || UnknownName(format!("unknown notation `{name}`; this version reads {}", Notation::all_names()));
        self.state.reading.notation = Some(Notation::named(name).ok_or_else(unknown)?);
        Ok(())
    }

    /// Loads files into one grammar. If that fails, the old grammar stays.
    pub fn load(&mut self, files: &[PathBuf], console: &mut dyn Console) -> Status {
        self.with_output(console, |state, output| {
            let summary = state.load(Recipe::whole(files), output);
            summary.map_or(Ok(()), |summary| output.message(&summary))
        })
    }

    /// Runs commands, one a line, each typed plainly or as a Prolog query.
    pub fn run(&mut self, commands: &str, console: &mut dyn Console) -> Status {
        self.with_output(console, |state, output| {
            let mut lines = commands.lines().map(str::to_owned);
            while !state.commands.has_halted
                && let Some(command) = arguments::next_command(|| lines.next())
            {
                evaluate(state, output, &command, None);
            }
            Ok(())
        })
    }

    /// Runs the commands of [`Console::input`] until it ends.
    pub fn run_input(&mut self, console: &mut dyn Console) -> Status {
        self.with_output(console, |state, output| {
            let mut failure = None;
            while !state.commands.has_halted {
                let lines = state.input(output);
                let line = || lines.next()?.map_err(|error| failure = Some(error)).ok();
                let Some(command) = arguments::next_command(line) else { break };
                evaluate(state, output, &command, None);
            }
            failure.map_or(Ok(()), |error| Err(Diagnostic::io("read", Path::new("standard input"), &error)))
        })
    }

    /// Runs a session file.
    pub fn replay(&mut self, file: &Path, mode: Replay, console: &mut dyn Console) -> Status {
        self.with_output(console, |state, output| {
            session_file::replay(state, output, file, mode, &files::Guard::default())
        })
    }

    /// Whether `halt` has been run, or the console has stopped taking output.
    pub fn has_halted(&self) -> bool {
        self.state.commands.has_halted
    }

    /// A function that cancels the running command, for a signal handler or another thread.
    pub fn interrupter(&self) -> impl Fn() + Send + Sync + 'static {
        let cancel = self.state.reading.cancel.clone();
        move || cancel.set(true)
    }

    /// Runs `last` while no file is being written. A signal handler that ends the process in it leaves
    /// no temporary file behind.
    pub fn between_writes(last: impl FnOnce()) {
        let _held = files::hold_writes();
        last();
    }

    /// What a line editor needs to know, for the grammar that is loaded now.
    pub fn completions(&self) -> Completions {
        Completions::new(self.state.grammar.clone(), self.state.commands.folder.clone())
    }

    /// The commands that `history` lists, the latest last. A front end may add those of earlier runs.
    pub fn history(&mut self) -> &mut Vec<String> {
        &mut self.state.commands.history
    }

    /// Makes texts stand in for the files of these names.
    pub(crate) fn supply(&mut self, texts: Vec<(PathBuf, Arc<str>)>) {
        self.state.reading.texts = texts;
    }

    /// What a session needs to parse as the commands do.
    pub(crate) fn setup(&self) -> Result<(&Grammar, Files, Settings), Diagnostic> {
        let state = &self.state;
        let files = Files {
            recipe: state.files.recipe.clone(),
            reading: state.reading.clone(),
            has_own_start: state.preferences.start.is_some(),
        };
        Ok((state.grammar()?, files, state.settings()))
    }

    fn with_output(
        &mut self,
        console: &mut dyn Console,
        work: impl FnOnce(&mut State, &mut Output) -> Outcome,
    ) -> Status {
        self.state.reading.cancel.set(false);
        let mut output = Output::new(console, self.json, self.state.reading.cancel.clone());
        output.pages = !self.state.preferences.skips_pager;
        let outcome = work(&mut self.state, &mut output);
        conclude(&mut self.state, &mut output, outcome);
        output.status
    }
}

/// Runs one command, and any that is typed at its questions. An error that has no place of its own is given `origin`.
fn evaluate(state: &mut State, output: &mut Output, typed: &str, origin: Option<Location>) {
    evaluate_one(state, output, typed, origin);
    while let Some(answer) = output.next_command.take() {
        evaluate_one(state, output, &answer, None);
    }
}

fn evaluate_one(state: &mut State, output: &mut Output, typed: &str, origin: Option<Location>) {
    if state.commands.replaying.is_empty() && !typed.trim().is_empty() {
        state.commands.history.push(typed.trim().to_owned());
    }
    output.pages = !state.preferences.skips_pager;
    let typed = nfc(typed);
    let earlier = std::mem::replace(&mut output.status, Status::Success);
    let outcome = Arguments::of_command(&typed).and_then(|command| {
        let Some((name, arguments)) = command else { return Ok(()) };
        let command = commands::named(name)?;
        commands::reload_before(state, output, command)?;
        state.commands.paths_named.clear();
        let outcome = (command.run)(state, output, &arguments.of(command));
        // A command that failed would fail every replay.
        outcome.and_then(|()| {
            if output.status == Status::Error { Ok(()) } else { recorder::note(state, command, &typed, &arguments) }
        })
    });
    output.fail(earlier);
    conclude(
        state,
        output,
        outcome.map_err(|error| origin.into_iter().fold(error, |error, origin| error.or_at(|| origin))),
    );
}

fn conclude(state: &mut State, output: &mut Output, outcome: Outcome) {
    output.progress(None);
    outcome.err().into_iter().for_each(|error| output.report(&error));
    output.flush();
    state.commands.has_halted |= output.is_closed();
}
