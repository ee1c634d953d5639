//! Lets a reload skip a large lexicon that has not changed.
//!
//! A full load notes its *runs*: stretches of text that gave entries and nothing else. A later load
//! jumps over a run wherever a statement starts with the run's very text. If it meets all the runs
//! in their order, no other entry, and the same macros, then the old lexicon is the new one, with
//! its positions moved. Otherwise the grammar is loaded again in full.

use rustc_hash::FxHashSet;

use crate::grammar::{Builder, Grammar, Macro, Rule, Word};
use crate::source::{FileId, Span};

/// A smaller lexicon is read again in no time.
const FEWEST_ENTRIES: usize = 20_000;
/// A statement is compared with every run.
const MOST_RUNS: usize = 2_000;

/// What, beside its text, decides how a run is read. Each notation gives its own numbers.
pub(super) type RunContext = u8;

#[derive(Clone, Copy)]
struct Run {
    span: Span,
    context: RunContext,
}

/// What the last full load left for the next load.
#[derive(Default)]
pub(crate) struct Memory(Option<Snapshot>);

pub(super) struct Snapshot {
    pub grammar: Grammar,
    runs: Vec<Run>,
}

impl Memory {
    pub(super) fn of(grammar: &Grammar, runs: Runs) -> Self {
        let entries = grammar.lexicon.entries().len();
        let is_worthwhile =
            (FEWEST_ENTRIES..=runs.tally.0).contains(&entries) && runs.complete && runs.found.len() <= MOST_RUNS;
        Memory((is_worthwhile || grammar.is_typed()).then(|| Snapshot { grammar: grammar.clone(), runs: runs.found }))
    }

    pub(super) fn of_typed(grammar: &Grammar) -> Self {
        Memory::of(grammar, Runs::new(None))
    }

    pub(super) fn snapshot(&self) -> Option<&Snapshot> {
        self.0.as_ref().filter(|snapshot| !snapshot.grammar.is_typed())
    }

    /// A typed grammar has no runs, and is reused in its notation's own way.
    pub(super) fn earlier(&self) -> Option<&Grammar> {
        self.0.as_ref().map(|snapshot| &snapshot.grammar).filter(|grammar| grammar.is_typed())
    }
}

/// The numbers of entries, and of rules and diagnostics.
pub(super) type LoadCounts = (usize, usize);

/// The runs of one load.
pub(super) struct Runs<'a> {
    previous: Option<&'a Snapshot>,
    found: Vec<Run>,
    /// The last statement belongs to the last run.
    is_open: bool,
    /// Every entry so far lies in a run.
    complete: bool,
    tally: LoadCounts,
}

impl<'a> Runs<'a> {
    pub fn new(previous: Option<&'a Snapshot>) -> Self {
        Runs { previous, found: Vec::new(), is_open: false, complete: true, tally: (0, 0) }
    }

    /// Notes a statement that has been read, given the tally after it.
    pub fn note(&mut self, span: Span, context: RunContext, tally: LoadCounts) {
        let (gave_entries, gave_more) = (tally.0 > self.tally.0, tally.1 > self.tally.1);
        let extends = std::mem::replace(&mut self.is_open, gave_entries && !gave_more);
        self.complete &= !(gave_entries && gave_more);
        self.tally = tally;
        match self.found.last_mut() {
            _ if !self.is_open || self.previous.is_some() => {}
            Some(run) if extends && run.span.file == span.file => run.span.end = span.end,
            _ => self.found.push(Run { span, context }),
        }
    }

    /// Whether reuse has failed already, so that reading on is a waste.
    pub fn is_hopeless(&self) -> bool {
        self.previous.is_some() && self.tally.0 > 0
    }

    /// The length of the old run that `rest` starts with, if it also ends as that did.
    fn matched(&self, run: &Run, rest: &str, context: RunContext) -> Option<usize> {
        let old = &self.previous?.grammar.sources.get(run.span.file).text.as_bytes()[run.span.start as usize..];
        let length = run.span.range().len();
        (run.context == context
            && rest.as_bytes().starts_with(&old[..length])
            && rest.as_bytes().get(length) == old.get(length))
        .then_some(length)
    }

    /// The end of any old run that starts at this statement.
    pub fn any_at(&self, text: &str, start: usize, context: RunContext) -> Option<usize> {
        self.previous?
            .runs
            .iter()
            .find_map(|run| self.matched(run, &text[start..], context))
            .map(|length| start + length)
    }

    /// The end of the next old run, if it starts at this statement. The reader must jump there.
    pub fn claim(&mut self, file: FileId, text: &str, start: usize, context: RunContext) -> Option<usize> {
        let end = start + self.matched(self.previous?.runs.get(self.found.len())?, &text[start..], context)?;
        self.found.push(Run { span: Span::new(file, start, end), context });
        Some(end)
    }

    /// Gives the builder the old lexicon, and says whether that is right.
    pub fn reuse_in(&self, builder: &mut Builder) -> bool {
        let Some(Snapshot { grammar, runs }) = self.previous else { return true };
        let is_kept =
            |old: &Macro| builder.macros.iter().any(|new| new.name == old.name && new.solutions == old.solutions);
        let terminals = |rules: &[Rule]| {
            rules.iter().flat_map(|rule| &rule.terminals).map(|&(_, word)| word).collect::<FxHashSet<Word>>()
        };
        let used: Vec<&Macro> = grammar.written.macros.iter().filter(|old| old.is_used_by_entries).collect();
        if builder.entry_count() > 0
            || self.found.len() < runs.len()
            || !used.iter().copied().all(is_kept)
            || terminals(&builder.rules) != terminals(&grammar.rules)
        {
            return false;
        }
        for new in builder.macros.iter_mut().filter(|new| used.iter().any(|old| old.name == new.name)) {
            new.is_used = true;
        }
        let mut moves: Vec<(Span, Span)> =
            runs.iter().zip(&self.found).map(|(old, new)| (old.span, new.span)).collect();
        moves.sort_unstable();
        builder.reuse_lexicon(grammar, |span| {
            let (old, new) =
                moves[moves.partition_point(|(old, _)| (old.file, old.start) <= (span.file, span.start)) - 1];
            Span { file: new.file, start: span.start - old.start + new.start, end: span.end - old.start + new.start }
        });
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notation::{ReadOptions, Recipe, load};

    /// Each entry as its word, category and place, and each rule's name.
    fn contents(grammar: &Grammar) -> (Vec<String>, Vec<String>, usize) {
        let entry = |entry: &crate::grammar::Entry| {
            let (category, place) = (grammar.lexicon.category(entry), grammar.sources.locate(entry.span));
            format!(
                "{} {:?} {}:{}",
                grammar.lexicon.spelling(entry.word),
                grammar.label(category, category.root(0)),
                place.line,
                place.column
            )
        };
        let mut entries: Vec<String> = grammar.lexicon.entries().iter().step_by(997).map(entry).collect();
        entries.sort_unstable();
        (entries, grammar.rules.iter().map(|rule| grammar.rule_name(rule)).collect(), grammar.lexicon.word_count())
    }

    /// Loads `before` with a large lexicon in place of `LEXICON`, and then each edit.
    fn check(extension: &str, entry: fn(usize) -> String, before: &str, edits: &[(&str, bool)]) {
        let folder = tempfile::tempdir().unwrap();
        let recipe = Recipe::whole(&[folder.path().join(format!("g.{extension}"))]);
        let lexicon: String = (0..FEWEST_ENTRIES).map(entry).collect();
        let read = |text: &str, memory: &mut Memory| {
            std::fs::write(recipe.paths().next().unwrap(), text.replace("LEXICON", &lexicon)).unwrap();
            load(&recipe, &ReadOptions::default(), memory).0.unwrap()
        };
        let mut memory = Memory::default();
        let first = read(before, &mut memory);
        for &(edited, reuses) in edits {
            let kept = memory
                .snapshot()
                .map(|snapshot| Snapshot { grammar: snapshot.grammar.clone(), runs: snapshot.runs.clone() });
            let again = read(edited, &mut Memory(kept));
            assert_eq!(std::ptr::eq(again.lexicon.categories(), first.lexicon.categories()), reuses, "{edited}");
            assert_eq!(contents(&again), contents(&read(edited, &mut Memory::default())), "{edited}");
        }
    }

    #[test]
    fn a_prop_reload_equals_a_fresh_load() {
        let edits = [
            ("% new\nx ===> y if x:n, y:t.\nLEXICON m macro @k. k macro n. other macro z.", true),
            ("LEXICON m macro @k. k macro v.", false),
            ("/* LEXICON */ m macro @k. k macro n.", false),
        ];
        check(
            "prop",
            |number| format!("w{number} ---> @m.\n"),
            "a ===> b if a:n, b:s.\nLEXICON m macro @k. k macro n.",
            &edits,
        );
    }

    #[test]
    fn an_nltk_reload_equals_a_fresh_load() {
        let edits = [
            ("\nT -> S\nS -> N 'and' N\nLEXICON", true),
            ("S -> N N\nLEXICON", false),
            ("S -> N 'and'\nLEXICONN -> 'new'", false),
        ];
        check("cfg", |number| format!("N -> 'w{number}'\n"), "S -> N 'and'\nLEXICON", &edits);
    }
}
