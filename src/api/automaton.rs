//! The finite-state approximation of a grammar.

use super::{Grammar, Problem, budget, forms};
use crate::approx::{Approximation, Options};
use crate::automata::{Cursor, Meter};
use crate::limits::{Budget, Limit, Limits};

/// Accepts every sentence of a grammar, and as little else as it can.
pub struct Automaton {
    grammar: Grammar,
    approximation: Approximation,
}

impl Grammar {
    /// Builds the automaton, as the command `approx` does.
    ///
    /// ```
    /// let automaton = chartwright::Grammar::load(&["grammars/agreement.prop"])?.approximate()?;
    /// assert!(automaton.is_exact());
    /// assert!(automaton.accepts(&["a", "knight", "feasts"])?);
    /// assert!(!automaton.accepts(&["a", "knight", "feast"])?);
    /// assert_eq!(automaton.next_words(&["these"])?, ["knights", "sheep"]);
    /// # Ok::<(), chartwright::Problem>(())
    /// ```
    pub fn approximate(&self) -> Result<Automaton, Problem> {
        let (limits, mut unseen) = (Limits::default(), |_, _: &str| {});
        let mut meter = Meter::new(Budget::untimed(limits, &Default::default()).measured(), &mut unseen);
        let approximation = Approximation::build(&self.compiled, Options::new(limits.get(Limit::States)), &mut meter);
        Ok(Automaton { grammar: self.clone(), approximation: approximation.map_err(Problem::new)? })
    }
}

impl Automaton {
    /// Whether it has been proved to accept only what the grammar does.
    pub fn is_exact(&self) -> bool {
        self.approximation.is_exact
    }

    /// Whether these words may be a sentence.
    pub fn accepts(&self, words: &[impl AsRef<str>]) -> Result<bool, Problem> {
        Ok(self.after(words)?.is_accepting())
    }

    /// The words that may follow these, sorted.
    pub fn next_words(&self, words: &[impl AsRef<str>]) -> Result<Vec<&str>, Problem> {
        Ok(self.approximation.next_words(&self.after(words)?))
    }

    fn after(&self, words: &[impl AsRef<str>]) -> Result<Cursor<'_>, Problem> {
        let (words, mut budget) = (forms(&self.grammar.compiled, words), budget());
        let cursor = Cursor::new(&self.approximation.network, &mut budget);
        let mut cursor = cursor.map_err(|stop| Problem::new(stop.blame("this input")))?;
        self.approximation
            .read(&self.grammar.compiled, &mut cursor, (&words, false), &mut budget)
            .map_err(Problem::new)?;
        Ok(cursor)
    }
}
