//! The Rust API: a thin client of [sessions](crate::session).

mod automaton;
pub mod bindings;
mod category;
mod explanation;
mod parses;
mod realisation;
mod session;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub use automaton::Automaton;
pub use category::Category;
pub use explanation::{Edit, Explanation, Finding};
pub use parses::{Count, Node, Parses, Tree};
pub use realisation::Realisation;
pub use session::Session;

use crate::limits::Budget;
use crate::notation::{self, Files, Notation, ReadOptions, Recipe};
use crate::source::Diagnostic;

/// An error or a warning, with its place if it has one.
///
/// ```
/// let problem = chartwright::Grammar::load(&["no-such-file"]).unwrap_err();
/// assert!(problem.message().starts_with("cannot read no-such-file"));
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    diagnostic: Box<Diagnostic>,
    later: Vec<Problem>,
}

impl Problem {
    fn new(diagnostic: Diagnostic) -> Self {
        Problem { diagnostic: Box::new(diagnostic), later: Vec::new() }
    }

    /// This problem and, if it is the first error of a load, all the others.
    ///
    /// ```
    /// let problem = chartwright::Grammar::from_text("a ---> @x.\nb ---> @y.", None).unwrap_err();
    /// let lines: Vec<usize> = problem.all().map(|error| error.place().unwrap().1).collect();
    /// assert_eq!(lines, [1, 2]);
    /// ```
    pub fn all(&self) -> impl Iterator<Item = &Problem> {
        [self].into_iter().chain(&self.later)
    }

    /// Advice on how to mend it.
    pub fn help(&self) -> Option<&str> {
        self.diagnostic.help.as_deref()
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// The file, and the line and column from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.diagnostic.location.as_ref().map(|place| (&*place.file, place.line, place.column))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some((file, line, column)) = self.place() {
            write!(formatter, "{file}:{line}:{column}: ")?;
        }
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
    files: Files,
    warnings: Vec<Problem>,
    /// Sessions between two uses, so that what their parsers have learnt is not lost.
    idle: Arc<Mutex<Vec<Session>>>,
}

impl Grammar {
    /// Loads files into one grammar, or gives their first error.
    pub fn load(files: &[impl AsRef<Path>]) -> Result<Grammar, Problem> {
        let files: Vec<PathBuf> = files.iter().map(|file| file.as_ref().to_owned()).collect();
        Grammar::read(&files, &ReadOptions::default())
    }

    /// Loads a grammar from its text, which errors call `<text>`. The notation has the name that
    /// `--notation` takes, and without one it is told from the text.
    ///
    /// ```
    /// let grammar = chartwright::Grammar::from_text("S -> 'a' S | 'a'", None)?;
    /// assert_eq!(grammar.parse(&["a", "a"])?.count().to_u64(), Some(1));
    /// # Ok::<(), chartwright::Problem>(())
    /// ```
    pub fn from_text(text: &str, notation: Option<&str>) -> Result<Grammar, Problem> {
        let path = PathBuf::from("<text>");
        let mut reading = ReadOptions { texts: vec![(path.clone(), text.into())], ..ReadOptions::default() };
        if let Some(name) = notation {
            let unknown = || format!("unknown notation `{name}`; this version reads {}", Notation::all_names());
            reading.notation = Some(Notation::named(name).ok_or_else(|| Problem::new(Diagnostic::error(unknown())))?);
        }
        Grammar::read(&[path], &reading)
    }

    fn read(files: &[PathBuf], reading: &ReadOptions) -> Result<Grammar, Problem> {
        let files = Files { recipe: Recipe::whole(files), reading: reading.clone(), has_own_start: false };
        let (compiled, diagnostics) = notation::load(&files.recipe, reading, &mut Default::default());
        let (mut errors, warnings): (Vec<_>, _) =
            diagnostics.into_iter().map(Problem::new).partition(|problem| problem.diagnostic.is_error());
        match compiled {
            Some(compiled) => Ok(Grammar { compiled, files, warnings, idle: Arc::default() }),
            None => Err(Problem { later: errors.split_off(1), ..errors.remove(0) }),
        }
    }

    /// A session with the default limits, for setting others, for cancelling, and for all that is not parsing.
    pub fn session(&self) -> Session {
        Session::new(&self.compiled, &self.files, &Default::default())
    }

    /// Parses a sentence. One without a parse has a count of 0; only a limit is an error.
    ///
    /// ```
    /// let grammar = chartwright::Grammar::load(&["grammars/agreement.prop"])?;
    /// assert_eq!(grammar.parse(&["the", "knights", "feast"])?.count().to_u64(), Some(1));
    /// assert_eq!(grammar.parse(&["the", "knights", "feasts"])?.count().to_u64(), Some(0));
    /// # Ok::<(), chartwright::Problem>(())
    /// ```
    pub fn parse(&self, words: &[impl AsRef<str>]) -> Result<Parses, Problem> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut session = waiting.unwrap_or_else(|| self.session());
        let parses = session.parse(words);
        idle().push(session);
        parses
    }

    /// What the load warned of.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }
}

fn forms(grammar: &crate::grammar::Grammar, words: &[impl AsRef<str>]) -> Vec<String> {
    let words: Vec<String> = words.iter().map(|word| crate::source::nfc(word.as_ref()).into_owned()).collect();
    grammar.forms(&words).into_owned()
}

fn budget() -> Budget {
    Budget::timed(Default::default(), &Default::default())
}

/// What these change behind a shared reference are caches, which hold only finished results. The compiler cannot
/// see that, and programs may rely on these traits.
macro_rules! unwind_safe {
    ($($kind:ty),*) => {$(
        impl std::panic::UnwindSafe for $kind {}
        impl std::panic::RefUnwindSafe for $kind {}
    )*};
}
unwind_safe!(Grammar, Parses, Tree, Node<'_>, Automaton);

const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Grammar, Parses, Tree, Node, Automaton, Problem, Count)>();
};
