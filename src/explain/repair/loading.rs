//! Loads the grammar with an edit made: quickly for a first look, or as the files were.

use crate::grammar::Grammar;
use crate::limits::Budget;
use crate::notation::{Excerpts, Files, Replaced, Splice};

/// A smaller grammar is read whole in no time.
const FEWEST_BYTES: usize = 8_000;

pub(super) struct Loading<'a> {
    grammar: &'a Grammar,
    files: &'a Files,
    warnings: usize,
    excerpts: Option<Excerpts<'a>>,
    bytes: usize,
    /// The steps that a whole load takes.
    cost: usize,
}

pub(super) struct Loaded {
    pub grammar: Grammar,
    pub warnings: usize,
    /// `None` if the whole text was loaded.
    pub replaced: Option<Replaced>,
}

/// In steps. A typed grammar reads again only what an edit touches.
fn cost_of_loading(grammar: &Grammar) -> usize {
    let bytes: usize = grammar.sources.iter().map(|source| source.text.len()).sum();
    let cells: usize = grammar.rules.iter().map(|rule| rule.fs.size()).sum();
    5_000 + bytes / 2 + if grammar.is_typed() { 4 } else { 10 } * cells + 1_500 * grammar.written.macros.len()
}

/// `None` if the edited text has an error.
pub(super) fn load_whole(grammar: &Grammar, files: &Files, edit: &[Splice], budget: &Budget) -> Option<Loaded> {
    budget.charge(cost_of_loading(grammar));
    let (grammar, warnings) = files.load_edited(grammar, edit)?;
    Some(Loaded { grammar, warnings: warnings.len(), replaced: None })
}

impl<'a> Loading<'a> {
    /// `files` are [as loaded](Files::as_loaded), and gave so many warnings.
    pub fn new(grammar: &'a Grammar, files: &'a Files, warnings: usize) -> Self {
        let bytes: usize = grammar.sources.iter().map(|source| source.text.len()).sum();
        let excerpts = if bytes < FEWEST_BYTES { None } else { Excerpts::of(grammar, files) };
        Loading { grammar, files, warnings, excerpts, bytes, cost: cost_of_loading(grammar) }
    }

    /// `None` if the edited text has an error.
    pub fn whole(&self, edit: &[Splice], budget: &Budget) -> Option<Loaded> {
        load_whole(self.grammar, self.files, edit, budget)
    }

    /// The same, for a grammar that is only to parse with.
    pub fn quickly(&mut self, edit: &[Splice], budget: &Budget) -> Option<Loaded> {
        let Some(excerpts) = &mut self.excerpts else { return self.whole(edit, budget) };
        budget.charge(10_000 + 14 * (self.grammar.rules.len() + self.grammar.lexicon.entries().len()));
        let grafted = excerpts.load_edited(edit)?;
        budget.charge(grafted.bytes * self.cost.div_ceil(self.bytes));
        let warnings = self.warnings.saturating_add_signed(grafted.more_warnings);
        Some(Loaded { grammar: grafted.grammar, warnings, replaced: Some(grafted.replaced) })
    }
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    use super::super::dead_clauses::DeadClauseIndex;
    use super::super::health::dead_clauses;
    use super::*;
    use crate::chart::{Mode, Parser, UnificationCache};
    use crate::generate::Fillers;
    use crate::limits::Limit;
    use crate::notation::names::names_in;
    use crate::notation::{ReadOptions, Recipe, load};
    use crate::source::Span;

    /// Puts one name in the place of another, all over the text, and compares each excerpt with a whole load.
    fn check(paths: &[&str], corpus: &str, edits_in_a_file: usize) {
        let recipe = Recipe::whole(&paths.iter().map(PathBuf::from).collect::<Vec<_>>());
        let (Some(grammar), warnings) = load(&recipe, &ReadOptions::default(), &mut Default::default()) else {
            panic!()
        };
        let files = Files { recipe, ..Files::default() }.as_loaded(&grammar);
        let mut budget = Budget::untimed(Default::default(), &Default::default());
        budget.limits.set(Limit::Edges, 5_000);
        budget.limits.set(Limit::Growth, 10);
        let corpus = std::fs::read_to_string(corpus).unwrap();
        let sentences: Vec<&str> =
            corpus.lines().filter_map(|line| line.strip_prefix("1 : ")).step_by(3).take(6).collect();
        let verdicts = |parser: &mut Parser| {
            let parses = |sentence: &&str| {
                let lattice = parser.grammar().lattice(&sentence.split(' ').collect::<Vec<_>>());
                parser.parse(lattice, &mut budget.clone(), None).ok().map(|counts| counts.total())
            };
            sentences.iter().map(parses).collect::<Vec<_>>()
        };
        let (fillers, before) = (
            Fillers::new(&grammar, &mut budget.clone()).unwrap(),
            verdicts(&mut Parser::new(grammar.clone(), Mode::PRUNED)),
        );
        let (mut excerpts, index) = (Excerpts::of(&grammar, &files).unwrap(), DeadClauseIndex::new(&grammar, &fillers));
        let (mut unifications, mut changed) = (UnificationCache::default(), 0);
        for (file, source) in grammar.sources.with_ids() {
            let names: Vec<(usize, &str)> = names_in(&source.text).collect();
            for pair in names.windows(5).step_by(names.len() / edits_in_a_file + 1) {
                // No edit that is proposed changes where a statement starts, or the name of a macro.
                let opening = source.text[..pair[0].0].rsplit('\n').next().unwrap();
                if opening.is_empty() || opening == "Let " {
                    continue;
                }
                let edit = [Splice::new(Span::new(file, pair[0].0, pair[0].0 + pair[0].1.len()), pair[4].1)];
                let (Some((whole, more)), Some(grafted)) =
                    (files.load_edited(&grammar, &edit), excerpts.load_edited(&edit))
                else {
                    continue;
                };
                let place = grammar.sources.locate(edit[0].span).brief();
                let mut parser = Parser::with_cache(grafted.grammar.clone(), Mode::PRUNED, unifications);
                let after = verdicts(&mut Parser::new(whole.clone(), Mode::PRUNED));
                assert_eq!(verdicts(&mut parser), after, "{place}");
                assert_eq!(grafted.more_warnings, more.len() as isize - warnings.len() as isize, "{place}");
                // Of two rules that are the same, a graft takes the edited one for the repeat.
                if grafted.grammar.goals() == grammar.goals() && whole.written.repeats.is_empty() {
                    let dead = dead_clauses(&whole, &Fillers::new(&whole, &mut budget.clone()).unwrap());
                    assert_eq!(index.dead_clauses(&grafted.grammar, &grafted.replaced), dead.len(), "{place}");
                }
                (unifications, changed) = (parser.into_cache(), changed + usize::from(after != before));
            }
        }
        assert!(changed >= 3, "only {changed} edits changed a count");
    }

    #[test]
    fn an_excerpt_parses_as_the_whole_text_does() {
        check(&["grammars/english.prop"], "grammars/english.txt", 25);
        check(&["grammars/agreement.prop"], "grammars/agreement.txt", 200);
        check(&["grammars/meaning.fcfg"], "grammars/meaning.txt", 200);
        check(&["grammars/patr/spanish.grm", "grammars/patr/spanish.lex"], "grammars/patr/spanish.txt", 100);
    }
}
