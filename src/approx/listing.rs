//! `next` and `generate --all` for a typed grammar, whose rules say too little to be expanded top down.
//!
//! Its context-free approximation proposes the words, and the parser checks each whole sentence.

use std::ops::ControlFlow;

use super::blame::parses;
use super::compile::compile;
use super::{Approximation, Options, derive};
use crate::automata::{Cursor, Label, Meter, strings};
use crate::chart::{Mode, Parser, Strategy};
use crate::grammar::Grammar;
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

pub(crate) struct TypedListing<'a> {
    grammar: &'a Grammar,
    /// With a network that keeps all recursion.
    approximation: Approximation,
    parser: Parser,
}

fn stopped(stop: Stop) -> Diagnostic {
    stop.blame("looking for more sentences")
}

impl<'a> TypedListing<'a> {
    pub fn new(grammar: &'a Grammar, budget: Budget) -> Result<Self, Diagnostic> {
        let (options, mut unseen) = (Options::new(budget.limits.get(Limit::States)), |_, _: &str| {});
        let meter = &mut Meter::new(budget.measured(), &mut unseen);
        let derived = derive::derive(grammar, &options, meter)?;
        let cfg = derived.cfg.without_silent_phrases();
        let (network, _) = compile(&cfg, options.effort, |_| false, meter).map_err(stopped)?;
        let approximation = Approximation {
            options,
            alphabet: derived.alphabet,
            network,
            flat: None,
            is_coarsened: false,
            is_exact: false,
            ignores_procedures: false,
            dropped: Vec::new(),
            quota: None,
            approximated: Vec::new(),
            depth: 0,
            stages: Vec::new(),
            emptiness: None,
            typed: derived.typed,
            cfg,
        };
        let parser = Parser::new(grammar.clone(), Mode { strategy: Strategy::Auto, ..Mode::PRUNED });
        Ok(TypedListing { grammar, approximation, parser })
    }

    /// The words that may follow, sorted, and whether the prefix is a sentence itself.
    pub fn next_words(&mut self, prefix: &[String], budget: &mut Budget) -> Result<(Vec<String>, bool), Diagnostic> {
        let mut cursor = Cursor::new(&self.approximation.network, budget).map_err(stopped)?;
        self.approximation.read(self.grammar, &mut cursor, (prefix, false), budget)?;
        let words = self.approximation.next_words(&cursor).into_iter().map(str::to_owned).collect();
        let counts = self.parser.parse(self.grammar.lattice_within(prefix, budget)?, budget, None)?;
        Ok((words, !counts.total().is_zero()))
    }

    /// Hands over every sentence, by length and then by spelling. Each length gets a new budget.
    pub fn all_sentences(
        &mut self,
        most_words: usize,
        budget: impl Fn() -> Budget,
        mut take: impl FnMut(&[&str]) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let TypedListing { approximation: Approximation { alphabet, network, .. }, parser, .. } = self;
        let words_of = |class| alphabet.words(class).iter().map(String::as_str).collect();
        let choices: Vec<Vec<&str>> = (0..alphabet.class_count() as Label).map(words_of).collect();
        let (mut found, mut length, mut outcome): (Vec<Vec<&str>>, _, _) = (Vec::new(), 0, Ok(()));
        let mut hand_over = |found: &mut Vec<Vec<&str>>| {
            found.sort_unstable();
            found.drain(..).try_for_each(|words| take(&words))
        };
        let mut unseen = |_, _: &str| {};
        let search = strings::shortest_first(
            network,
            &choices,
            most_words,
            &mut Meter::new(budget().measured(), &mut unseen),
            &mut |words, meter| {
                if std::mem::replace(&mut length, words.len()) != words.len() && !found.is_empty() {
                    (outcome, meter.budget) = (hand_over(&mut found), budget().measured());
                }
                meter.spend(1_000)?;
                if outcome.is_ok() {
                    outcome = parses(parser, words, meter).map(|parses| found.extend(parses.then(|| words.to_vec())));
                }
                Ok(if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
            },
        );
        outcome?;
        search.map_err(stopped)?;
        hand_over(&mut found)
    }
}
