//! What the workbench needs from whoever shows its output.

use std::io::{self, Read};
use std::path::Path;

use crate::report::Text;

/// Where text belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channel {
    /// What was asked for: standard output.
    Result,
    /// Errors, warnings and asides: standard error.
    Message,
}

/// How commands ended, from best to worst. As a number it is the program's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Everything ran. A sentence without a parse is a result.
    Success = 0,
    /// An expectation failed: a corpus count or a transcript.
    Failure = 1,
    /// Bad usage, a missing file, a bad grammar, or a limit reached.
    Error = 2,
}

/// How far some long work has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// How many things are done.
    pub done: usize,
    /// What they are, in the plural.
    pub unit: &'a str,
    /// From 0 to 1, if the end is known.
    pub fraction: Option<f64>,
}

/// The front end of a [`Workbench`](crate::Workbench). Only `write` is required.
pub trait Console {
    /// Shows whole lines. An error halts the workbench.
    fn write(&mut self, channel: Channel, text: &Text) -> io::Result<()>;

    /// Shows a result to a person, who may want a pager if it is long.
    fn page(&mut self, text: &Text) -> io::Result<()> {
        self.write(Channel::Result, text)
    }

    /// Lets the user edit a file from this line on, and returns when that is done.
    fn edit(&mut self, _file: &Path, line: usize) -> io::Result<()> {
        Err(io::Error::other(format!("there is no editor here; the place is line {line}")))
    }

    /// Called after each command, and before waiting for input.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// The width that tables and drawings should fit.
    fn columns(&self) -> usize {
        80
    }

    /// Whether a person is there to answer [`ask`](Self::ask).
    fn is_interactive(&self) -> bool {
        false
    }

    /// Puts a question. `None` breaks off the command.
    fn ask(&mut self, _question: &str) -> Option<String> {
        None
    }

    /// Called often during long work, and with `None` at its end.
    fn progress(&mut self, _progress: Option<Progress>) {}

    /// The stream that the file name `-` stands for. It is asked for once.
    fn input(&mut self) -> Box<dyn Read> {
        Box::new(io::empty())
    }
}
