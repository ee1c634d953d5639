//! The shortest strings that the automaton accepts and the grammar does not.
//!
//! The automaton's sentences are parsed in order of length. Words with the same entries stand or
//! fall together, so one of each kind is tried.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::blame::{Blame, Cause, parses};
use super::{Approximation, words_in_rules};
use crate::automata::{Label, Meter, strings};
use crate::chart::{Mode, Parser};
use crate::grammar::Grammar;
use crate::limits::Stop;
use crate::source::Diagnostic;

pub(crate) struct Gap {
    pub words: Vec<String>,
    /// The dropped paths that would rule it out.
    pub paths: Vec<String>,
    /// The approximated components that let it through, by their index.
    pub components: Vec<usize>,
}

pub(crate) struct Gaps {
    pub found: Vec<Gap>,
    /// Every string of up to this many words has been tried, unless enough were found before.
    pub complete_to: usize,
}

/// What one parse is taken to cost, for each word.
const STEPS_PER_WORD: usize = 200;

fn builds_words(grammar: &Grammar) -> bool {
    grammar.extensions.morphology.is_some() || grammar.is_typed()
}

impl Approximation {
    pub fn gaps(
        &self,
        grammar: &Grammar,
        mode: Mode,
        (count, most_words): (usize, usize),
        meter: &mut Meter,
    ) -> Result<Gaps, Diagnostic> {
        if self.is_exact || count == 0 {
            return Ok(Gaps { found: Vec::new(), complete_to: most_words });
        }
        let mut parser = Parser::new(grammar.clone(), mode);
        let (mut strings, mut tried, mut length, mut failure) = (Vec::new(), 0, 0, None);
        let choices = self.representatives(grammar);
        let search = meter.attempt(self.options.effort, |meter| {
            strings::shortest_first(&self.network, &choices, most_words, meter, &mut |words, meter| {
                (tried, length) = (tried + 1, words.len());
                meter.reach(tried, "strings parsed");
                meter.spend(STEPS_PER_WORD * words.len())?;
                match parses(&mut parser, words, meter) {
                    Ok(true) => {}
                    Ok(false) => strings.push(words.to_vec()),
                    Err(error) => failure = Some(error),
                }
                let is_done = strings.len() == count || failure.is_some();
                Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })
        });
        let search = search.map_err(|stop: Stop| stop.blame("the search for a gap"))?;
        failure.map_or(Ok(()), Err)?;

        let mut blame = Blame::new(self, grammar, mode);
        let mut found = Vec::new();
        for words in strings {
            // The stages that could be blamed do not read whole forms.
            let cause = if builds_words(grammar) { Cause::Paths(Vec::new()) } else { blame.cause(&words, meter)? };
            let (paths, components) = match cause {
                Cause::Paths(paths) => (paths.iter().map(|path| path.name(&grammar.symbols)).collect(), Vec::new()),
                Cause::Components(components) => (Vec::new(), components),
            };
            found.push(Gap { words: words.into_iter().map(str::to_owned).collect(), paths, components });
        }
        Ok(Gaps { found, complete_to: search.map_or(length.saturating_sub(1), |()| most_words) })
    }

    /// For each class, those of its words that the whole grammar tells apart.
    fn representatives(&self, grammar: &Grammar) -> Vec<Vec<&str>> {
        let (lexicon, in_rules) = (&grammar.lexicon, words_in_rules(grammar));
        let kind = |spelling: &str| {
            let word = lexicon.word(spelling)?;
            let mut categories: Vec<_> = lexicon.entries_of(word).map(|entry| lexicon.entry(entry).category).collect();
            categories.sort_unstable();
            Some((categories, in_rules[word.index()].then_some(word)))
        };
        let mut seen = FxHashSet::default();
        let of_class = |class| {
            self.alphabet
                .words(class)
                .iter()
                .map(String::as_str)
                .filter(|word| builds_words(grammar) || seen.insert((class, kind(word))))
                .collect()
        };
        (0..self.alphabet.class_count() as Label).map(of_class).collect()
    }
}
