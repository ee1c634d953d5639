//! The line-editing shell: history, completion and commands of several lines.

use std::path::{Path, PathBuf};

use chartwright::{Completions, Status, Style, Workbench};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor};

use super::terminal::{Terminal, paint};

const PROMPT: &str = "chartwright> ";

struct Helper {
    completions: Completions,
    files: FilenameCompleter,
}

impl Helper {
    /// The completer knows only the folder of the process, so the one that `cd` chose is put before the name.
    fn complete_file(&self, typed: &str) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (start, found) = self.files.complete_path(typed, typed.len())?;
        let (folder, name) = (self.completions.folder(), &typed[start..]);
        if folder.as_os_str().is_empty() || name.starts_with('~') || Path::new(name).has_root() {
            return Ok((start, found));
        }
        let folder = folder.join("").display().to_string();
        let folder = if typed[..start].ends_with(['"', '\'']) { folder } else { folder.replace(' ', "\\ ") };
        let whole = format!("{}{folder}{name}", &typed[..start]);
        let (_, mut found) = self.files.complete_path(&whole, whole.len())?;
        for pair in &mut found {
            pair.replacement = pair.replacement.strip_prefix(&folder).unwrap_or(&pair.replacement).to_owned();
        }
        Ok((start, found))
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let Some((start, names)) = self.completions.complete(&line[..cursor]) else {
            return self.complete_file(&line[..cursor]);
        };
        Ok((start, names.into_iter().map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if self.completions.is_unfinished(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Helper {}

impl rustyline::Helper for Helper {}

fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("CHARTWRIGHT_HISTORY") {
        return Some(chosen.into());
    }
    let folder = dirs::state_dir().or_else(dirs::data_local_dir)?.join("chartwright");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

/// A mistyped command has been seen and dealt with, so only a broken terminal is an error here.
pub fn run_shell(workbench: &mut Workbench, terminal: &mut Terminal) -> Status {
    read_commands(workbench, terminal).map_or_else(
        |error| {
            eprintln!("error: cannot read from the terminal: {error}");
            Status::Error
        },
        |()| Status::Success,
    )
}

fn read_commands(workbench: &mut Workbench, terminal: &mut Terminal) -> rustyline::Result<()> {
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .max_history_size(5_000)?
        .behavior(rustyline::Behavior::PreferTerm);
    let mut editor: Editor<Helper, FileHistory> = Editor::with_config(config.build())?;
    // The shell works without history, as on a first run or in a read-only home.
    let history = history_file();
    history.iter().for_each(|file| _ = editor.load_history(file));
    workbench.history().extend(editor.history().iter().cloned());
    eprintln!("chartwright {}. Type `help` for the commands, and Tab to complete.", env!("CARGO_PKG_VERSION"));
    let styled = if terminal.is_coloured() { paint(Style::Heading, PROMPT).to_string() } else { PROMPT.to_owned() };
    while !workbench.has_halted() {
        editor.set_helper(Some(Helper { completions: workbench.completions(), files: FilenameCompleter::new() }));
        match editor.readline(&(PROMPT, styled.as_str())) {
            Ok(typed) => {
                editor.add_history_entry(typed.trim())?;
                history.iter().for_each(|file| _ = editor.append_history(file));
                let known = workbench.history().len();
                workbench.run(&typed, terminal);
                // Further commands were typed at a question.
                for answer in workbench.history().iter().skip(known + 1) {
                    editor.add_history_entry(answer)?;
                }
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
