//! Compiles an edit of a large grammar without reading all of it again.
//!
//! An *excerpt* is the grammar's text without the rules, entries and macros that the edit has nothing to do
//! with. It is loaded as any text is, and what it gives is [grafted](Grammar::grafted) onto the rest.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Files, Loader, Notation, Splice, read_files, spliced};
use crate::fs::Symbols;
use crate::grammar::{Builder, Grammar, Rule};
use crate::source::Span;

/// The text of a macro, or of the rules or entries that are written together.
struct Excerpt {
    span: Span,
    is_macro: bool,
    /// The macros that it names, as statements.
    named: Vec<usize>,
}

type Chosen = BTreeSet<usize>;

pub(crate) struct Excerpts<'a> {
    grammar: &'a Grammar,
    files: &'a Files,
    /// In order. They do not overlap.
    statements: Vec<Excerpt>,
    /// What stands between them, and is more than space.
    between: Vec<Span>,
    names: MacroNames<'a>,
    /// The statements that every excerpt has.
    always: Chosen,
    /// Those of all excerpts so far, so that a symbol means the same in each.
    symbols: Arc<Symbols>,
    /// The number of warnings that some statements have as they stand.
    warnings: FxHashMap<Chosen, usize>,
}

/// The statements of the old text that an excerpt has taken the place of, in order.
pub(crate) struct Replaced(Vec<Span>);

impl Replaced {
    pub fn holds(&self, span: Span) -> bool {
        let after = self.0.partition_point(|own| (own.file, own.start) <= (span.file, span.start));
        self.0[..after].last().is_some_and(|own| own.holds(span))
    }
}

pub(crate) struct Grafted {
    pub grammar: Grammar,
    pub replaced: Replaced,
    pub more_warnings: isize,
    /// The size of the excerpt.
    pub bytes: usize,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_in_word(character)).filter(|word| !word.is_empty())
}

/// Each macro's name and statement, by the last word in the name.
#[derive(Default)]
struct MacroNames<'a>(FxHashMap<&'a str, Vec<(&'a str, usize)>>);

impl MacroNames<'_> {
    /// The macros that a text may use.
    fn in_text(&self, text: &str) -> Vec<usize> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let words: BTreeSet<&str> = words_in(text).chain([""]).filter(|word| self.0.contains_key(word)).collect();
        let likely = words.into_iter().flat_map(|word| &self.0[word]);
        likely.filter(|(name, _)| text.contains(name)).map(|&(_, statement)| statement).collect()
    }
}

fn statements_of(grammar: &Grammar) -> Vec<Excerpt> {
    let mut spans: Vec<(Span, bool)> = grammar.rules.iter().map(|rule| (rule.span, false)).collect();
    spans.extend(grammar.lexicon.entries().iter().map(|entry| (entry.span, false)));
    spans.extend(grammar.written.repeats.iter().map(|repeat| (repeat.span, false)));
    spans
        .extend(grammar.written.macros.iter().flat_map(|known| grammar.definitions_of(known)).map(|span| (span, true)));
    spans.sort_unstable();
    let mut statements: Vec<Excerpt> = Vec::new();
    for (span, is_macro) in spans {
        match statements.last_mut() {
            Some(last) if last.span.file == span.file && span.start < last.span.end => {
                last.span.end = last.span.end.max(span.end);
            }
            _ => statements.push(Excerpt { span, is_macro, named: Vec::new() }),
        }
    }
    statements
}

impl<'a> Excerpts<'a> {
    /// `None` if the grammar must be read whole. `files` are [as loaded](Files::as_loaded).
    pub fn of(grammar: &'a Grammar, files: &'a Files) -> Option<Self> {
        let telltales = Notation::editor_of(grammar)?.telltales()?;
        let is_own = |source| Notation::of_file(source).is_ok_and(|own| std::ptr::eq(own, Notation::of(grammar)));
        if grammar.extensions.morphology.is_some()
            || grammar.sources.iter().any(|source| super::is_analysed_text(&source.path))
            || files.reading.notation.is_none() && !grammar.sources.iter().all(is_own)
        {
            return None;
        }
        let (between, names, always, warnings) = Default::default();
        let (statements, symbols) = (statements_of(grammar), Arc::new(Symbols::extending(&grammar.symbols)));
        let mut excerpts = Excerpts { grammar, files, statements, between, names, always, symbols, warnings };
        for known in grammar.written.macros.iter() {
            for statement in
                grammar.definitions_of(known).into_iter().filter_map(|span| excerpts.holding(span)).collect::<Vec<_>>()
            {
                let last_word = words_in(&known.name).last().unwrap_or_default();
                excerpts.names.0.entry(last_word).or_default().push((&known.name, statement));
            }
        }
        for statement in &mut excerpts.statements {
            statement.named = excerpts.names.in_text(grammar.sources.text(statement.span));
        }
        excerpts.survey_the_rest(telltales);
        Some(excerpts)
    }

    fn survey_the_rest(&mut self, telltales: &[&str]) {
        let grammar = self.grammar;
        for (file, source) in grammar.sources.with_ids() {
            let own = || self.statements.iter().enumerate().filter(|(_, statement)| statement.span.file == file);
            let (end, mut done) = (source.text.len(), 0);
            for next in own().map(|(_, statement)| statement.span.range()).chain(std::iter::once(end..end)) {
                if !source.text[done..next.start].trim().is_empty() {
                    self.between.push(Span::new(file, done, next.start));
                    self.always.extend(self.names.in_text(&source.text[done..next.start]));
                }
                done = next.end;
            }
            for mark in telltales.iter().filter(|mark| source.text.contains(**mark)) {
                let has_mark = |statement: &Excerpt| grammar.sources.text(statement.span).contains(mark);
                let first = own().find(|(_, statement)| !statement.is_macro && has_mark(statement));
                self.always.extend(first.map(|(index, _)| index));
            }
        }
        // A start category without a rule can be an error.
        let mut workspace = grammar.workspace();
        let is_for_start = |rule: &&Rule| grammar.goals().iter().any(|goal| workspace.compatible(goal, &rule.fs));
        let for_start = grammar.rules.iter().filter(is_for_start).min_by_key(|rule| rule.span.range().len());
        self.always.extend(for_start.and_then(|rule| self.holding(rule.span)));
    }

    /// It gives the start category if nothing else does.
    fn first_clause(&self) -> Option<usize> {
        self.statements.iter().position(|statement| !statement.is_macro)
    }

    fn holding(&self, span: Span) -> Option<usize> {
        let place = |span: Span| (span.file, span.start);
        let index = self.statements.partition_point(|statement| place(statement.span) <= place(span)).checked_sub(1)?;
        self.statements[index].span.holds(span).then_some(index)
    }

    /// What the edit touches, what that changes, and what all these need.
    fn choose(&self, edit: &[Splice]) -> Chosen {
        let mut chosen = Chosen::new();
        for Splice { span, .. } in edit {
            let is_before = |own: Span| (own.file, own.end) < (span.file, span.start);
            let first = self.statements.partition_point(|statement| is_before(statement.span));
            let is_met = |own: Span| own.file == span.file && own.start <= span.end;
            chosen.extend((first..self.statements.len()).take_while(|&index| is_met(self.statements[index].span)));
        }
        let mut changed: Vec<usize> = chosen.iter().copied().filter(|&index| self.statements[index].is_macro).collect();
        // A macro may be part of the start category, which is taken anew only with the first clause.
        chosen.extend(self.first_clause().filter(|_| !changed.is_empty()));
        while let Some(used) = changed.pop() {
            for (index, user) in self.statements.iter().enumerate() {
                if user.named.contains(&used) && chosen.insert(index) && user.is_macro {
                    changed.push(index);
                }
            }
        }
        chosen.extend(&self.always);
        // A clause that was left out as a repeat may be none any more.
        for repeat in self.grammar.written.repeats.iter().filter(|_| !self.grammar.conventions.counting.keeps_repeats) {
            if self.holding(repeat.original).is_some_and(|original| chosen.contains(&original)) {
                chosen.extend(self.holding(repeat.span));
            }
        }
        let mut needed: Vec<usize> = chosen.iter().flat_map(|&index| self.statements[index].named.clone()).collect();
        for splice in edit {
            let lines = self.grammar.sources.whole_lines(splice.span);
            needed.extend(self.names.in_text(&spliced(&self.grammar.sources, lines, edit)));
        }
        while let Some(index) = needed.pop() {
            if chosen.insert(index) {
                needed.extend(&self.statements[index].named);
            }
        }
        chosen
    }

    /// What an excerpt compiles to, its number of warnings, and its size.
    fn compile(&self, chosen: &Chosen, edit: &[Splice]) -> Option<(Grammar, usize, usize)> {
        let sources = &self.grammar.sources;
        let mut kept: Vec<Span> = chosen.iter().map(|&index| self.statements[index].span).collect();
        kept.extend(&self.between);
        kept.extend(edit.iter().map(|splice| splice.span));
        kept.sort_unstable();
        kept.dedup_by(|next, run| {
            let meets = next.file == run.file && next.start <= run.end;
            run.end = if meets { run.end.max(next.end) } else { run.end };
            meets
        });
        let mut reading = self.files.reading.clone();
        reading.texts.clear();
        for (file, source) in sources.with_ids() {
            let runs = kept.iter().filter(|run| run.file == file);
            let text: String = runs.map(|&run| spliced(sources, run, edit) + "\n").collect();
            reading.texts.push((source.path.clone(), text.into()));
        }
        let mut loader = Loader::new(&reading);
        loader.builder = Builder::extending(self.grammar);
        loader.builder.symbols = self.symbols.continued();
        let notation = read_files(&self.files.recipe, &mut loader);
        let (part, warnings) = loader.finish(notation);
        Some((part?, warnings.len(), reading.texts.iter().map(|(_, text)| text.len()).sum()))
    }

    /// The grammar after an edit. `None` if it has an error.
    pub fn load_edited(&mut self, edit: &[Splice]) -> Option<Grafted> {
        let chosen = self.choose(edit);
        let (part, warnings, bytes) = self.compile(&chosen, edit)?;
        self.symbols = part.symbols.clone();
        let replaced = Replaced(chosen.iter().map(|&index| self.statements[index].span).collect());
        let mut grammar = self.grammar.grafted(&part, |span| replaced.holds(span));
        if !self.files.has_own_start && self.first_clause().is_some_and(|first| chosen.contains(&first)) {
            grammar.start = part.start;
        }
        let before = match self.warnings.get(&chosen) {
            Some(&known) => known,
            None => self.compile(&chosen, &[]).map_or(0, |(_, warnings, _)| warnings),
        };
        self.warnings.insert(chosen, before);
        Some(Grafted { grammar, replaced, more_warnings: warnings as isize - before as isize, bytes })
    }
}
