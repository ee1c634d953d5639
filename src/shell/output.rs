//! Sends a command's results to the console in the chosen form, and keeps the exit status.

use std::io;

use super::{Channel, Console, Outcome, Progress, Status, commands};
use crate::limits::{Cancel, Stop};
use crate::report::{Record, Style, Text, diagnostic_json, diagnostic_text};
use crate::source::Diagnostic;

pub(super) struct Output<'a> {
    pub console: &'a mut dyn Console,
    pub status: Status,
    /// Questions may be put.
    pub asks: bool,
    /// What is printed goes into a session file, or is compared with one.
    pub is_transcript: bool,
    /// Long results may go through a pager, where questions may be put.
    pub pages: bool,
    /// A command that was typed in answer to a question.
    pub next_command: Option<String>,
    json: bool,
    cancel: Cancel,
    is_closed: bool,
}

impl<'a> Output<'a> {
    pub fn new(console: &'a mut dyn Console, json: bool, cancel: Cancel) -> Self {
        Output {
            asks: console.is_interactive() && !json,
            console,
            status: Status::Success,
            is_transcript: false,
            pages: false,
            next_command: None,
            json,
            cancel,
            is_closed: false,
        }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn columns(&self) -> usize {
        self.console.columns().clamp(20, 1_000)
    }

    pub fn fail(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// A result that has only a form for people.
    pub fn text(&mut self, text: &Text) -> Outcome {
        self.write(if self.json { Channel::Message } else { Channel::Result }, text)
    }

    pub fn line(&mut self, style: Style, line: impl AsRef<str>) -> Outcome {
        self.text(&Text::of_line(style, line))
    }

    /// A result that has both forms.
    pub fn result(&mut self, json: impl FnOnce() -> Record, text: impl FnOnce() -> Text) -> Outcome {
        self.write(Channel::Result, &if self.json { json().into_text() } else { text() })
    }

    /// A result that is already in the chosen form.
    pub fn rendered(&mut self, text: &Text) -> Outcome {
        self.write(Channel::Result, text)
    }

    /// An aside, which is no result.
    pub fn message(&mut self, text: &Text) -> Outcome {
        self.write(Channel::Message, text)
    }

    pub fn report(&mut self, diagnostic: &Diagnostic) {
        if self.is_closed || self.is_transcript && diagnostic.is_advisory {
            return;
        }
        if diagnostic.is_error() {
            self.fail(Status::Error);
        }
        if self.json {
            _ = self.write(Channel::Result, &diagnostic_json(diagnostic).into_text());
        }
        _ = self.message(&diagnostic_text(diagnostic, self.columns()));
    }

    /// The errors and warnings of a load. A person gets several errors through the pager, with their number.
    pub fn report_all(&mut self, diagnostics: &[Diagnostic]) {
        let errors: Vec<&Diagnostic> = diagnostics.iter().filter(|found| found.is_error()).collect();
        if !self.asks || errors.len() < 2 {
            return diagnostics.iter().for_each(|diagnostic| self.report(diagnostic));
        }
        self.fail(Status::Error);
        let first = errors[0].location.as_ref().map(|place| format!("; the first is at {}", place.brief()));
        let count = Text::of_line(Style::Bad, format!("{} errors{}", errors.len(), first.unwrap_or_default()));
        let mut text = count.clone();
        for diagnostic in errors.into_iter().chain(diagnostics.iter().filter(|found| !found.is_error())) {
            text.append(&diagnostic_text(diagnostic, self.columns()));
        }
        _ = self.text(&text).and_then(|()| self.message(&count));
    }

    /// A warning that transcripts leave out, since stored ones were blessed without it.
    pub fn advise(&mut self, warning: &Diagnostic) {
        self.report(&warning.clone().advisory());
    }

    /// Shows things one after another, asking a terminal before each but the first. Returns false
    /// if the user has seen enough.
    pub fn each(&mut self, items: impl IntoIterator<Item = Result<Text, Diagnostic>>) -> Result<bool, Diagnostic> {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.text(&Text::of_line(Style::Plain, ""))?;
                if self.asks && self.ask("Another? [Y/n] ") != Some(true) {
                    return Ok(false);
                }
            }
            self.text(&item?)?;
        }
        Ok(true)
    }

    /// The same for things that have both forms.
    pub fn each_result<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        json: impl Fn(T) -> Result<Record, Diagnostic>,
        text: impl Fn(T) -> Result<Text, Diagnostic>,
    ) -> Result<bool, Diagnostic> {
        if !self.json {
            return self.each(items.into_iter().map(text));
        }
        for item in items {
            self.rendered(&json(item)?.into_text())?;
        }
        Ok(true)
    }

    /// Anything but a no or a command is a yes, as in the manual. `None` if the user broke off.
    pub fn ask(&mut self, question: &str) -> Option<bool> {
        self.flush();
        let answer = self.console.ask(question)?;
        let answer = answer.trim();
        if matches!(answer.to_lowercase().trim_end_matches('.'), "n" | "no" | "q" | "quit") {
            return Some(false);
        }
        let is_command = answer.contains([' ', '(']) || commands::named(answer.trim_end_matches('.')).is_ok();
        if is_command {
            self.next_command = Some(answer.to_owned());
        }
        Some(!is_command)
    }

    pub fn progress(&mut self, progress: Option<Progress>) {
        self.console.progress(progress);
    }

    pub fn flush(&mut self) {
        let flushed = self.console.flush();
        self.note(flushed);
    }

    /// Fails once the command has been interrupted or its output has nowhere to go.
    fn write(&mut self, channel: Channel, text: &Text) -> Outcome {
        if !self.is_closed {
            let is_paged = self.pages && self.asks && channel == Channel::Result;
            let written = if is_paged { self.console.page(text) } else { self.console.write(channel, text) };
            self.note(written);
        }
        self.cancel.check().map_err(|stop: Stop| Diagnostic::error(stop.to_string()))
    }

    /// A reader that has gone, as `head` does, is no error.
    fn note(&mut self, written: io::Result<()>) {
        let Err(error) = written else { return };
        if error.kind() != io::ErrorKind::BrokenPipe && !self.is_closed {
            self.fail(Status::Error);
            let error = Diagnostic::io("write", "the output".as_ref(), &error);
            _ = self.console.write(Channel::Message, &diagnostic_text(&error, self.columns()));
        }
        self.is_closed = true;
        self.cancel.set(true);
    }
}
