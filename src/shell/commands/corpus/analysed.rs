//! A corpus that is an analysis file. While it runs, it is the grammar's whole lexicon.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::chart::Parser;
use crate::corpus::Verdict;
use crate::forest::{Counts, Way};
use crate::grammar::Grammar;
use crate::notation::{self, AnalysedText, Part, ReadOptions};
use crate::shell::{Outcome, Output, State};
use crate::source::{Diagnostic, Source};

/// The position of each entry that is in a parse, with its offset in its file.
pub(super) type Used = FxHashSet<(usize, usize)>;

pub(super) struct Analysed {
    pub text: AnalysedText,
    source: Arc<Source>,
    /// By the line of each sentence that has a parse.
    pub used: FxHashMap<usize, Used>,
}

impl Analysed {
    /// Runs `work` with the grammar that gives each token its own analyses, if the corpus is such a file.
    pub fn during(
        state: &mut State,
        output: &mut Output,
        typed: &str,
        work: impl FnOnce(&mut State, &mut Output, Option<Analysed>) -> Outcome,
    ) -> Outcome {
        if !notation::is_analysed_text(Path::new(typed)) {
            return work(state, output, None);
        }
        state.grammar()?;
        let path = state.path(typed);
        let recipe = state.files.recipe.clone().replacing(Part::Lexicon, std::slice::from_ref(&path));
        let reading = ReadOptions { keeps_tokens_apart: true, ..state.reading.clone() };
        let (grammar, diagnostics) = notation::load(&recipe, &reading, &mut Default::default());
        // The grammar's own warnings were given when it was loaded.
        let name = path.display().to_string();
        let is_new = |found: &Diagnostic| found.is_error() || found.location.as_ref().is_some_and(|at| at.file == name);
        diagnostics.iter().filter(|found| is_new(found)).for_each(|found| output.report(found));
        let Some(mut grammar) = grammar else { return Ok(()) };
        if let Some(start) = state.grammar()?.start.as_ref().filter(|_| state.preferences.start.is_some()) {
            grammar = notation::with_start(&grammar, &start.text, &reading)?;
        } else if state.preferences.start.is_some() {
            grammar.start = None;
        }
        grammar.preferences.lens = state.preferences.lens.clone();
        let source = grammar.sources.with_ids().find(|(_, source)| source.path == path).map(|(file, _)| file);
        let source = grammar.sources.get(source.expect("it has been loaded")).clone();
        let analysed = Analysed { text: AnalysedText::of(&source)?, source, used: FxHashMap::default() };

        let own = (state.grammar.replace(grammar), std::mem::replace(&mut state.files.recipe, recipe));
        state.reading.keeps_tokens_apart = true;
        let outcome = work(state, output, Some(analysed));
        ((state.grammar, state.files.recipe), state.reading.keeps_tokens_apart) = (own, false);
        outcome
    }

    /// Takes the numbers off the homographs.
    pub fn restore_forms(&self, line: usize, verdict: &mut Verdict) {
        let tokens = self.text.tokens_at(line);
        for word in verdict.words.iter_mut().chain(&mut verdict.unknown) {
            if let Some(token) = tokens.iter().find(|token| token.word == *word) {
                word.clone_from(&token.form);
            }
        }
    }

    pub fn disambiguated(&self, grammar: &Grammar) -> String {
        // Where equal entries count once, the first stands for the others.
        let repeats = grammar
            .written
            .repeats
            .iter()
            .filter(|repeat| repeat.word.is_some() && !grammar.conventions.counting.keeps_repeats);
        let originals: FxHashMap<usize, usize> =
            repeats.map(|repeat| (repeat.span.range().start, repeat.original.range().start)).collect();
        self.text.disambiguated(&self.source.text, |line, position, offset| {
            let offset = originals.get(&offset).copied().unwrap_or(offset);
            self.used.get(&line).is_none_or(|used| used.contains(&(position, offset)))
        })
    }
}

pub(super) fn used_entries(parser: &Parser, counts: &Counts) -> Used {
    let (forest, mut used) = (parser.forest(), Used::default());
    for node in counts.bottom_up(forest) {
        for way in forest.ways(node) {
            if let Way::Entry(entry) = way {
                used.insert((forest.constituent(node).start, parser.grammar().lexicon.entry(entry).span.range().start));
            }
        }
    }
    used
}
