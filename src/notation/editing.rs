//! Changing a grammar's text: what each notation must be able to write, and loading the result.

use std::ops::Range;
use std::sync::Arc;

use super::names::places_of;
use super::{Memory, Notation, ReadOptions, Recipe, load, with_start};
use crate::grammar::{Clause, EntryId, Grammar, RuleId};
use crate::source::{Diagnostic, Sources, Span};

/// Text that takes the place of a span, which is empty for an insertion.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Splice {
    pub span: Span,
    pub text: String,
}

/// The splices of one edit. They do not overlap.
pub(crate) type Edit = Vec<Splice>;

impl Splice {
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Splice { span, text: text.into() }
    }

    pub fn before(span: Span, text: impl Into<String>) -> Self {
        Splice::new(Span { end: span.start, ..span }, text)
    }

    pub fn after(span: Span, text: impl Into<String>) -> Self {
        Splice::new(Span { start: span.end, ..span }, text)
    }
}

/// The text of a span, with those splices made that lie within it.
pub(crate) fn spliced(sources: &Sources, within: Span, edit: &[Splice]) -> String {
    let text = &sources.get(within.file).text;
    let mut own: Vec<&Splice> = edit.iter().filter(|splice| within.holds(splice.span)).collect();
    own.sort_by_key(|splice| splice.span);
    let (mut result, mut done) = (String::new(), within.range().start);
    for splice in own {
        result += &text[done..splice.span.range().start.max(done)];
        result += &splice.text;
        done = done.max(splice.span.range().end);
    }
    result + &text[done..within.range().end]
}

/// A category to be written.
#[derive(Clone, Debug)]
pub(crate) struct Sketch {
    pub label: String,
    /// A category of some rule that can serve as a model.
    pub like: Option<(RuleId, usize)>,
}

impl Sketch {
    /// The word, if it stands for one.
    pub fn word(&self) -> Option<&str> {
        ['\'', '"'].into_iter().find_map(|quote| self.label.strip_prefix(quote)?.strip_suffix(quote))
    }
}

/// The category that a constraint is added to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Holder {
    /// 0 is the mother.
    Rule(RuleId, usize),
    Entry(Span),
    Macro(Span),
}

/// A category of a rule, and features below it.
pub(crate) type RulePath<'a> = (usize, &'a [&'a str]);

/// What `why` writes in a notation. Every edit is loaded and tried before it is shown, so a wrong one
/// costs only time. Changing a value or a link needs none of this: provenance says where those are.
pub(crate) trait Editor: std::fmt::Debug + Sync {
    /// Where the mother and each daughter stand.
    fn layout(&self, grammar: &Grammar, rule: RuleId) -> Option<Vec<Span>>;

    /// Whether a rule or an entry can be compiled with only the macros that it names, for an [excerpt](super::Excerpts).
    /// If so, the marks that change how a whole file is read once any clause has them.
    fn telltales(&self) -> Option<&'static [&'static str]> {
        None
    }

    /// The names that a rule's constraints speak of, and that are none of its categories.
    fn orphans(&self, _: &Grammar, _: RuleId) -> Vec<String> {
        Vec::new()
    }

    /// A category or a word as a rule would have it, with no constraints.
    fn written(&self, _: &Grammar, category: &Sketch) -> Option<String> {
        Some(category.label.clone())
    }

    /// Whether daughters stand apart by commas, and not by spaces alone.
    fn has_commas(&self) -> bool {
        false
    }

    fn without_daughter(&self, grammar: &Grammar, rule: RuleId, root: usize) -> Option<Edit> {
        let daughter = self.layout(grammar, rule)?[root];
        if self.has_commas() {
            return Some(vec![without_item(&grammar.sources, daughter)]);
        }
        let before = &grammar.sources.get(daughter.file).text[..daughter.range().start];
        let start = before.trim_end_matches([' ', '\t']).len();
        Some(vec![Splice::new(Span::new(daughter.file, start, daughter.range().end), "")])
    }

    /// The ways to put in a daughter after the first `place`.
    fn with_daughter(&self, grammar: &Grammar, rule: RuleId, place: usize, daughter: &Sketch) -> Vec<Edit> {
        let (Some(layout), Some(text)) = (self.layout(grammar, rule), self.written(grammar, daughter)) else {
            return Vec::new();
        };
        Vec::from_iter(among_daughters(&layout, place, &text, if self.has_commas() { ", " } else { " " }))
    }

    /// A whole rule, from its mother and its daughters. It has those of the links that are easily written.
    fn new_rule(&self, grammar: &Grammar, categories: &[Sketch], links: &[[RulePath; 2]]) -> Option<String>;

    /// The same, on a line of its own after a clause.
    fn with_rule(
        &self,
        grammar: &Grammar,
        after: Span,
        categories: &[Sketch],
        links: &[[RulePath; 2]],
    ) -> Option<Edit> {
        let lines = grammar.sources.whole_lines(after.part(0..grammar.sources.text(after).trim_end().len()));
        Some(vec![Splice::after(lines, format!("\n{}", self.new_rule(grammar, categories, links)?))])
    }

    /// A copy of a clause with an edit made in it, to stand after the clause, which stays as it is.
    fn with_copy(&self, grammar: &Grammar, clause: Clause, edit: &[Splice]) -> Option<Edit> {
        let span = grammar.span_of(clause);
        let lines = grammar.sources.whole_lines(span.part(0..grammar.sources.text(span).trim_end().len()));
        Some(vec![Splice::after(lines, format!("\n{}", spliced(&grammar.sources, lines, edit)))])
    }

    /// An entry for a word that says what the `model` says of its own word.
    fn with_entry(&self, grammar: &Grammar, model: EntryId, word: &str) -> Option<Edit> {
        let entry = grammar.lexicon.entry(model);
        let places = places_of(grammar, entry.span, grammar.lexicon.spelling(entry.word));
        self.with_copy(grammar, Clause::Entry(model), &[Splice::new(*places.first()?, word)])
    }

    fn without_clause(&self, grammar: &Grammar, clause: Clause) -> Option<Edit> {
        let span = grammar.span_of(clause);
        Some(vec![Splice::new(span.part(0..grammar.sources.text(span).trim_end().len()), "")])
    }

    /// Where the whole of a value stands in an entry, if it is written in one piece.
    fn value_in(&self, _: &Grammar, _: EntryId, _path: &[&str]) -> Option<Span> {
        None
    }

    fn with_value(&self, _: &Grammar, _: Holder, _path: &[&str], _value: &str) -> Option<Edit> {
        None
    }

    fn with_link(&self, _: &Grammar, _: RuleId, _ends: [RulePath; 2]) -> Option<Edit> {
        None
    }
}

impl Notation {
    pub fn editor_of(grammar: &Grammar) -> Option<&'static dyn Editor> {
        Notation::of(grammar).editor
    }
}

/// A daughter after the first `place`, where daughters stand apart by a `joint`.
pub(super) fn among_daughters(layout: &[Span], place: usize, text: &str, joint: &str) -> Option<Edit> {
    Some(vec![match place {
        0 => Splice::before(*layout.get(1)?, format!("{text}{joint}")),
        _ => Splice::after(layout[place], format!("{joint}{text}")),
    }])
}

/// Whether a daughter as it is written, by its name or `None` for a word, can be the rule's at this place from 0.
pub(super) fn is_daughter(grammar: &Grammar, rule: RuleId, place: usize, name: Option<&str>) -> bool {
    let rule = grammar.rule(rule);
    match rule.terminal(place) {
        Some(_) => name.is_none(),
        None => name.is_some() && grammar.label(&rule.fs, rule.fs.root(place + 1)).as_deref() == name,
    }
}

/// The name itself if it is free, and otherwise the first that is with a number after it.
pub(super) fn fresh_name(name: &str, joint: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (1..).map(|number| format!("{name}{joint}{number}"));
    [name.to_owned()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

/// A range, widened until its round brackets match.
pub(super) fn balanced(text: &str, Range { mut start, mut end }: Range<usize>) -> Range<usize> {
    let (mut open, mut unopened) = (0, 0);
    for character in text[start..end].chars() {
        match character {
            '(' => open += 1,
            ')' if open > 0 => open -= 1,
            ')' => unopened += 1,
            _ => {}
        }
    }
    for _ in 0..open {
        end = text[end..].find(')').map_or(end, |at| end + at + 1);
    }
    for _ in 0..unopened {
        start = text[..start].rfind('(').unwrap_or(start);
    }
    start..end
}

/// Takes out an item of a list, with the features that lead to it and with its comma.
pub(crate) fn without_item(sources: &Sources, item: Span) -> Splice {
    let text = &sources.get(item.file).text;
    let Range { mut start, mut end } = balanced(text, item.range());
    while let Some(before) = text[..start].trim_end_matches(' ').strip_suffix([':', '=']) {
        let feature = before.trim_end_matches(|character: char| character.is_alphanumeric() || character == '_');
        // A colon may also end the head of a rule, which an equation follows.
        if feature.len() == before.len() || text[item.range()].starts_with('<') && !before.ends_with('=') {
            break;
        }
        start = feature.len();
    }
    if let Some(rest) = text[end..].trim_start_matches(' ').strip_prefix(',') {
        end = text.len() - rest.trim_start_matches(' ').len();
    } else if let Some(before) = text[..start].trim_end().strip_suffix(',') {
        start = before.len();
    } else if text[..start].strip_suffix('[').is_some_and(|name| name.ends_with(char::is_alphanumeric))
        && text[end..].starts_with(']')
    {
        (start, end) = (start - 1, end + 1);
    }
    Splice::new(Span::new(item.file, start, end), "")
}

/// How a grammar was loaded, so that it can be loaded again with other text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Files {
    pub recipe: Recipe,
    pub reading: ReadOptions,
    /// The user has replaced the start category that the files give.
    pub has_own_start: bool,
}

impl Files {
    /// Stands the texts that a grammar was made from in for its files, which may have changed since.
    pub fn as_loaded(&self, grammar: &Grammar) -> Files {
        let texts = grammar.sources.iter().map(|source| (source.path.clone(), Arc::from(&*source.text))).collect();
        Files { reading: ReadOptions { texts, ..self.reading.clone() }, ..self.clone() }
    }

    /// The grammar after an edit, and its warnings. `None` if it has an error.
    pub fn load_edited(&self, grammar: &Grammar, edit: &[Splice]) -> Option<(Grammar, Vec<Diagnostic>)> {
        let mut reading = self.reading.clone();
        let mut files: Vec<_> = edit.iter().map(|splice| splice.span.file).collect();
        files.sort_unstable();
        files.dedup();
        for file in files {
            let source = grammar.sources.get(file);
            let text = spliced(&grammar.sources, Span::new(file, 0, source.text.len()), edit);
            reading.texts.insert(0, (source.path.clone(), text.into()));
        }
        let (edited, warnings) = load(&self.recipe, &reading, &mut Memory::of_typed(grammar));
        let mut edited = edited?;
        edited.preferences.leniency = grammar.preferences.leniency;
        match &grammar.start {
            _ if !self.has_own_start => {}
            Some(start) => edited = with_start(&edited, &start.text, &reading).ok()?,
            None => edited.start = None,
        }
        Some((edited, warnings))
    }
}
