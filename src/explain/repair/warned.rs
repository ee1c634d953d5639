//! Edits of the clauses that the load warned of. One that contradicts itself is in no chart, so
//! only its text is left to go by: each name in it is tried against those that are usual there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Evidence, Sign};
use super::habits::names_in;
use super::links::agrees;
use super::rivals::Within;
use super::values::places_of;
use super::{Change, Fault, Proposer};
use crate::grammar::Grammar;
use crate::notation::{Splice, readings_of_name, spliced, without_item};
use crate::source::{Diagnostic, Span};

const MOST_WARNINGS: usize = 3;
const MOST_BYTES: usize = 20_000;
const MOST_MACROS: usize = 12;
const MOST_ALTERNATIVES: usize = 40;
/// Of a long clause, only the names that are oddest where they stand are doubted.
const MOST_NAMES: usize = 40;
const MOST_OWN_NAMES: usize = 14;
const MOST_FOR_A_NAME: usize = 3;

fn span_of(grammar: &Grammar, warning: &Diagnostic) -> Option<Span> {
    let place = warning.location.as_ref()?;
    let (file, source) = grammar.sources.with_ids().find(|(_, source)| source.name() == place.file)?;
    let before: usize = source.text.split_inclusive('\n').take(place.line - 1).map(str::len).sum();
    let start = before + source.text[before..].char_indices().nth(place.column - 1)?.0;
    Some(Span::new(file, start, source.text.floor_char_boundary(start + place.marked.len())))
}

/// The text of the clause at a span: its line, and the indented lines that belong with it.
fn clause_around(grammar: &Grammar, span: Span) -> Span {
    let text = &grammar.sources.get(span.file).text;
    let mut lines = grammar.sources.whole_lines(span);
    while lines.start > 0 && grammar.sources.text(lines).starts_with([' ', '\t']) {
        lines = grammar.sources.whole_lines(Span { start: lines.start - 1, ..lines });
    }
    let is_indented = |line: &&str| line.starts_with([' ', '\t']);
    loop {
        // A rule's symbols may stand unindented below its name.
        let mut below = text[lines.range().end..].split('\n').skip(1);
        let Some(next) = below.next() else { break };
        let is_head =
            !grammar.sources.text(lines).contains('\n') && grammar.sources.text(lines).trim_end().ends_with('}');
        let goes_on = is_indented(&next) || is_head && below.next().as_ref().is_some_and(is_indented);
        if !goes_on {
            break;
        }
        lines = grammar.sources.whole_lines(Span { end: lines.end + 1, ..lines });
    }
    lines
}

impl Proposer<'_> {
    pub(super) fn mend_warnings(&mut self, forms: &[String]) -> Vec<Change> {
        let (grammar, mut changes) = (self.grammar, Vec::new());
        let entries = grammar.lexicon.entries().iter().map(|entry| entry.span);
        let compiled = || grammar.rules.iter().map(|rule| rule.span).chain(entries.clone());
        let mut warned: Vec<(Span, Span, &str)> = Vec::new();
        for warning in self.survey.warnings.iter().take(200) {
            let Some(span) = span_of(grammar, warning).filter(|&span| !compiled().any(|own| own.holds(span))) else {
                continue;
            };
            let clause = clause_around(grammar, span);
            if clause.range().len() <= MOST_BYTES && warned.iter().all(|known| known.1 != clause) {
                warned.push((span, clause, &warning.message));
            }
        }
        let has_word = |clause: Span| {
            names_in(grammar.sources.text(clause)).any(|(_, name)| forms.iter().any(|form| form == name))
        };
        let is_several = warned.len() > 1;
        warned.sort_by_key(|&(_, clause, _)| !has_word(clause));
        for (span, clause, warning) in warned.into_iter().take(MOST_WARNINGS) {
            let message = format!("A clause is left out, as the load warned: {warning}.");
            let mut edits = vec![(without_item(&grammar.sources, span), Evidence::of(Sign::WarnedDropped))];
            for (index, text) in with_macros(grammar, clause).into_iter().enumerate() {
                // A mistake in a macro spoils the other clauses that use it too.
                let evidence = Evidence::of(Sign::Warned).with(Sign::WarnedElsewhere, (index > 0) != is_several);
                edits.extend(self.other_names(text).into_iter().map(|splice| (splice, evidence.clone())));
            }
            for (splice, mut evidence) in edits {
                evidence
                    .set(Sign::NearSpelling, splice.text.trim_start_matches('@') == grammar.sources.text(splice.span));
                evidence.set(Sign::Familiar, names_in(grammar.sources.text(clause)).any(|(_, own)| own == splice.text));
                let mentions = if splice.text.is_empty() { 0 } else { places_of(grammar, clause, &splice.text).len() };
                let begins_path =
                    grammar.sources.get(splice.span.file).text[..splice.span.range().start].ends_with('<');
                evidence.set(Sign::Lonely, begins_path && mentions == 1);
                evidence.set(Sign::Stranded, true);
                let edit = vec![splice];
                let line = grammar.sources.whole_lines(edit[0].span);
                let [before, after] = [&[][..], &edit].map(|edit| agrees(&spliced(&grammar.sources, line, edit)));
                evidence.set(Sign::Agrees, f32::from(after) - f32::from(before));
                self.text.weigh(grammar, &edit, &mut evidence);
                evidence.set(Sign::Changed, self.is_changed(edit[0].span));
                let is_in_macro = grammar.written.macros.iter().any(|known| known.span.holds(edit[0].span));
                self.rivals.weigh(if is_in_macro { Within::Macro } else { Within::Rule }, &mut evidence);
                let change = Change::new(Fault::Unsatisfiable, Some(clause), edit, message.clone(), evidence);
                changes.push(Change { words: (0, forms.len()), ..change });
            }
        }
        changes
    }

    /// For each name in a clause, the likeliest others: macros for a macro, and else the clause's own
    /// names and those that elsewhere follow the same name.
    fn other_names(&mut self, clause: Span) -> Vec<Splice> {
        let grammar = self.grammar;
        let text = grammar.sources.text(clause);
        let names: Vec<(usize, &str)> = names_in(text).collect();
        let mut followers: FxHashMap<&str, Vec<&str>> = names.iter().map(|&(_, name)| (name, Vec::new())).collect();
        for source in grammar.sources.iter() {
            for ((_, name), (_, next)) in names_in(&source.text).zip(names_in(&source.text).skip(1)) {
                if let Some(known) =
                    followers.get_mut(name).filter(|known| known.len() < MOST_ALTERNATIVES && !known.contains(&next))
                {
                    known.push(next);
                }
            }
        }
        let mut splices = Vec::new();
        // A name that a clause uses twice, or describes, is a feature or one of its categories.
        let may_be_macro = |&&(at, name): &&(usize, &str)| {
            !text[..at].ends_with('@')
                && !text[at + name.len()..].starts_with(':')
                && names.iter().filter(|(_, other)| *other == name).count() == 1
        };
        for &(at, name) in names.iter().filter(may_be_macro) {
            let readings = readings_of_name(grammar, name).into_iter().filter(|reading| reading.starts_with('@'));
            let readings = readings.filter(|_| at > 0 && grammar.written.macros.iter().any(|known| known.name == name));
            splices.extend(readings.map(|reading| Splice::new(clause.part(at..at + name.len()), reading)));
        }
        let mut own: Vec<&str> = names.iter().map(|&(_, name)| name).collect();
        let mut seen = FxHashSet::default();
        own.retain(|name| seen.len() < MOST_OWN_NAMES && seen.insert(*name));
        let mut doubted: Vec<(f32, &str, usize, &str)> = Vec::new();
        for (&(_, previous), &(at, name)) in names.iter().zip(names.iter().skip(1)) {
            doubted.push((self.text.surprise_at(grammar, clause.part(at..at + name.len())), previous, at, name));
        }
        doubted.sort_by(|left, right| right.0.total_cmp(&left.0));
        for (_, previous, at, name) in doubted.into_iter().take(MOST_NAMES) {
            let mut others: Vec<&str> = match text[..at].ends_with('@') {
                true => grammar.written.macros.iter().map(|known| &*known.name).collect(),
                false => [&followers[previous][..], &own].concat(),
            };
            // A path in angle brackets begins with a category of the rule, and those stand before the first path.
            if text[..at].ends_with('<') {
                let head = &text[..text.find('<').unwrap_or(at)];
                others.retain(|&other| names_in(head).any(|(_, own)| own == other));
            }
            others.sort_unstable();
            others.dedup();
            let mut weighed: Vec<(f32, Splice)> = Vec::new();
            for other in others.into_iter().filter(|&other| other != name) {
                let (edit, mut evidence) =
                    ([Splice::new(clause.part(at..at + name.len()), other)], Evidence::default());
                self.text.weigh(grammar, &edit, &mut evidence);
                evidence.set(Sign::Familiar, own.contains(&other));
                let [splice] = edit;
                weighed.push((evidence.score() + if other == previous { 3.0 } else { 0.0 }, splice));
            }
            weighed.sort_by(|left, right| right.0.total_cmp(&left.0));
            splices.extend(weighed.into_iter().take(MOST_FOR_A_NAME).map(|(_, splice)| splice));
        }
        splices
    }
}

/// A clause, and the macros that it uses, the nearest first.
fn with_macros(grammar: &Grammar, clause: Span) -> Vec<Span> {
    let (mut texts, mut next) = (vec![clause], 0);
    while let Some(&text) = texts.get(next).filter(|_| texts.len() <= MOST_MACROS) {
        for (_, name) in names_in(grammar.sources.text(text)) {
            let used = grammar.written.macros.iter().find(|known| known.name == name).map(|known| known.span);
            texts.extend(used.filter(|&used| !texts.iter().any(|known| known.holds(used))));
        }
        next += 1;
    }
    texts
}
