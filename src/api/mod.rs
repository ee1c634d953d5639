//! Loading, parsing and approximating from Rust, with the default settings and limits.

mod automaton;
mod parses;

use std::fmt;
use std::path::{Path, PathBuf};

pub use automaton::Automaton;
pub use parses::{Count, Node, Parses, Tree};

use crate::limits::Budget;
use crate::notation::{self, Reading, Recipe};
use crate::source::Diagnostic;

/// An error or a warning, with its place if it has one.
///
/// ```
/// let problem = chartwright::Grammar::load(&["no-such-file.prop"]).unwrap_err();
/// assert!(problem.message().starts_with("cannot read no-such-file.prop"));
/// ```
#[derive(Clone, Debug)]
pub struct Problem(Diagnostic);

impl Problem {
    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file, and the line and column from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.0.location.as_ref().map(|place| (&*place.file, place.line, place.column))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.place().into_iter().try_for_each(|(file, line, column)| write!(formatter, "{file}:{line}:{column}: "))?;
        formatter.write_str(self.message())
    }
}

impl std::error::Error for Problem {}

/// A compiled grammar in any notation. It is cheap to clone, and threads can share it.
///
/// ```
/// let grammar = chartwright::Grammar::load(&["grammars/patr/spanish.grm", "grammars/patr/spanish.lex"])?;
/// let count = || grammar.parse(&["el", "gato", "duerme"]).map(|parses| parses.count());
/// assert_eq!(std::thread::scope(|threads| threads.spawn(count).join().unwrap())?.to_string(), "1");
/// # Ok::<(), chartwright::Problem>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grammar {
    compiled: crate::grammar::Grammar,
    warnings: Vec<Problem>,
}

impl Grammar {
    /// Loads files into one grammar, or gives their first error.
    pub fn load(files: &[impl AsRef<Path>]) -> Result<Grammar, Problem> {
        let files: Vec<PathBuf> = files.iter().map(|file| file.as_ref().to_owned()).collect();
        let (compiled, diagnostics) =
            notation::load(&Recipe::whole(&files), &Reading::default(), &mut Default::default());
        let (errors, warnings): (Vec<_>, _) =
            diagnostics.into_iter().map(Problem).partition(|problem| problem.0.is_error());
        let first_error = || errors.into_iter().next().expect("a load fails only with an error");
        compiled.map(|compiled| Grammar { compiled, warnings }).ok_or_else(first_error)
    }

    /// What the load warned of.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    fn forms(&self, words: &[impl AsRef<str>]) -> Vec<String> {
        let words: Vec<String> = words.iter().map(|word| crate::source::nfc(word.as_ref()).into_owned()).collect();
        self.compiled.forms(&words).into_owned()
    }
}

fn budget() -> Budget {
    Budget::timed(Default::default(), &Default::default())
}
