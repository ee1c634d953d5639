//! Test corpora: their lines, and parsing them in order on several threads.

mod line;
mod run;

pub(crate) use line::{Case, Cases};
pub(crate) use run::run;

use crate::chart::Parser;
use crate::forest::{Count, Counts};
use crate::fs::Fs;
use crate::grammar::{Grammar, Word};
use crate::limits::Budget;
use crate::source::Diagnostic;

/// What came of parsing one sentence.
pub(crate) struct Verdict {
    pub words: Vec<String>,
    pub expected: Option<Count>,
    /// Each unknown word once.
    pub unknown: Vec<String>,
    /// The number of trees, or the limit that was reached.
    pub parses: Result<Count, Diagnostic>,
    /// The spanning categories, if they were asked for.
    pub categories: Option<Vec<Fs>>,
}

impl Verdict {
    pub fn new(words: Vec<String>, parser: &Parser, counts: Result<Option<&Counts>, Diagnostic>) -> Self {
        let mut unknown: Vec<String> = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        unknown.extend(
            words.iter().filter(|word| parser.grammar().lexicon.word(word).is_none() && seen.insert(*word)).cloned(),
        );
        let roots = counts.as_ref().ok().map(|counts| counts.map_or(&[][..], Counts::roots));
        let categories =
            roots.map(|roots| roots.iter().map(|&root| parser.forest().constituent(root).category.clone()).collect());
        let parses = counts.map(|counts| counts.map_or(Count::zero(), Counts::total));
        Verdict { words, expected: None, unknown, parses, categories }
    }

    /// Parses a line of a corpus. One with an unknown word needs no chart.
    pub fn of(case: Case, parser: &mut Parser, mut budget: Budget, with_categories: bool) -> Self {
        let words = look_up(parser.grammar(), &case.words);
        let counts = (!words.contains(&None)).then(|| parser.parse(&words, &mut budget, None)).transpose();
        let verdict = Verdict::new(case.words, parser, counts.as_ref().map(Option::as_ref).map_err(Diagnostic::clone));
        Verdict { expected: case.expected, categories: verdict.categories.filter(|_| with_categories), ..verdict }
    }

    pub fn is_ok(&self) -> bool {
        self.parses.as_ref().is_ok_and(|parses| self.expected.as_ref().is_none_or(|expected| expected == parses))
    }
}

pub(crate) fn look_up(grammar: &Grammar, words: &[String]) -> Vec<Option<Word>> {
    words.iter().map(|word| grammar.lexicon.word(word)).collect()
}
