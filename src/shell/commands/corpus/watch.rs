//! Reloads the grammar and repeats some work whenever a file changes, until it is cancelled.

use std::path::PathBuf;
use std::time::Duration;

use crate::limits::Cancel;
use crate::report::{Style, Text, counted};
use crate::shell::stamps::{Stamps, stamp, stamps};
use crate::shell::{Outcome, Output, State, Status};

const POLL: Duration = Duration::from_millis(150);

/// The status that it leaves is that of the last run.
pub(super) fn watch(
    state: &mut State,
    output: &mut Output,
    others: &[PathBuf],
    work: impl Fn(&mut State, &mut Output) -> Outcome,
) -> Outcome {
    state.grammar()?;
    // A pager would hold up the next run.
    output.pages = false;
    loop {
        // Stamped before they are read, so that an edit during the run is not missed.
        let before = stamps(state, others);
        output.status = Status::Success;
        if state.load(state.files.recipe.clone(), output).is_some()
            && let Err(error) = work(state, output)
        {
            state.reading.cancel.check().map_err(|stop| stop.blame(""))?;
            output.report(&error);
        }
        let mut watched = stamps(state, others);
        watched.extend(before);
        let note = format!("Watching {}. Ctrl-C stops.", counted(watched.len(), "file", "files"));
        output.message(&Text::of_line(Style::Faint, note))?;
        output.flush();
        let Some(changed) = wait(watched, &state.reading.cancel) else { return Ok(()) };
        output
            .message(Text::default().end_line().line(Style::Heading, format!("{} has changed", changed.display())))?;
    }
}

/// Waits until a file has changed, and all have then been still for a moment. `None` if cancelled.
fn wait(mut watched: Stamps, cancel: &Cancel) -> Option<PathBuf> {
    let mut changed = None;
    loop {
        std::thread::sleep(POLL);
        cancel.check().ok()?;
        let mut is_still = true;
        for (path, known) in &mut watched {
            let now = stamp(path);
            if std::mem::replace(known, now) != now {
                (changed, is_still) = (Some(path.clone()), false);
            }
        }
        if is_still && changed.is_some() {
            return changed;
        }
    }
}
