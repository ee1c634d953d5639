//! Writes commands to a session file as they are run, with file names made relative to it.

use std::path::{Path, PathBuf};

use super::arguments::{Arguments, quoted};
use super::commands::{Command, settings_to_restore};
use super::files::{FileKind, Guard};
use super::session_file::{HEADER, VERSION};
use super::{Outcome, State};
use crate::notation::{Part, Recipe};

pub(super) struct Recorder {
    file: PathBuf,
    content: String,
    /// How many session files were being replayed at the start. Commands of further ones are theirs.
    depth: usize,
}

impl Recorder {
    fn relative(&self, path: &Path) -> String {
        let real = |path: &Path| {
            let path = std::path::absolute(path).ok()?;
            Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
        };
        let relative = || pathdiff::diff_paths(real(path)?, real(&self.file)?.parent()?);
        // With `/`, a recording from Windows runs elsewhere too.
        quoted(&relative().as_deref().unwrap_or(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
    }

    fn add_load<'a>(&mut self, command: &str, paths: impl Iterator<Item = &'a PathBuf>) {
        let files: Vec<String> = paths.map(|path| self.relative(path)).collect();
        if !files.is_empty() {
            self.content += &format!("{command} {}\n", files.join(" "));
        }
    }
}

pub(super) fn start(state: &mut State, file: PathBuf, guard: &Guard) -> Outcome {
    let mut recorder =
        Recorder { file, content: format!("{HEADER}{VERSION}\n"), depth: state.commands.replaying.len() };
    recorder.content.extend(settings_to_restore(state).map(|command| command + "\n"));
    let paths: Vec<PathBuf> = state.files.recipe.paths().cloned().collect();
    if state.files.recipe == Recipe::whole(&paths) {
        recorder.add_load("load", paths.iter());
    } else {
        for (command, part) in [("new_macros", Part::Macros), ("new_rules", Part::Rules), ("new_lex", Part::Lexicon)] {
            recorder.add_load(command, state.files.recipe.supplying(part));
        }
    }
    guard.write(state, FileKind::Recording, &[(recorder.file.clone(), &recorder.content)])?;
    state.commands.recorder = Some(recorder);
    Ok(())
}

/// Adds a command that has run to the recording, if there is one.
pub(super) fn note(state: &mut State, command: &Command, typed: &str, arguments: &Arguments) -> Outcome {
    let is_own = |recorder: &mut Recorder| {
        state.commands.replaying.len() <= recorder.depth
            && !matches!(command.name(), "record" | "halt" | "cd" | "edit" | "history")
    };
    let Some(mut recorder) = state.commands.recorder.take_if(is_own) else { return Ok(()) };
    let line = if state.commands.paths_named.is_empty() {
        typed.trim().to_owned()
    } else {
        let rewrite = |item: &String| match state.commands.paths_named.iter().find(|(typed, _)| typed == item) {
            Some((_, path)) => recorder.relative(path),
            None => quoted(item),
        };
        format!("{} {}", command.name(), arguments.list()?.items().iter().map(rewrite).collect::<Vec<_>>().join(" "))
    };
    recorder.content += &(line + "\n");
    // The file may have been blessed or edited since the last command.
    Guard::default().write(state, FileKind::Recording, &[(recorder.file.clone(), &recorder.content)])?;
    state.commands.recorder = Some(recorder);
    Ok(())
}
