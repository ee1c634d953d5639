//! Writes repairs in JSGF. A new rule is one more alternative of its mother.

use super::reader::{self, Expansion, ExpansionKind};
use crate::grammar::{Grammar, RuleId};
use crate::limits::deeper;
use crate::notation::editing::{Edit, Editor, RulePath, Sketch, Splice, among_daughters};
use crate::source::Span;

#[derive(Debug)]
pub(super) struct JsgfEditor;

/// The items that are daughters, as the rule is lowered.
fn add_daughters(items: &[Expansion], text: &str, clause: Span, places: &mut Vec<Span>) {
    for item in items {
        match &item.kind {
            ExpansionKind::Word(word) if word.trim().is_empty() => {}
            ExpansionKind::Reference(name) if name.text(text) == "NULL" => {}
            ExpansionKind::Group(only) if only.len() == 1 => {
                deeper(|| add_daughters(&only[0].items, text, clause, places))
            }
            _ => places.push(item.at.span(clause.file)),
        }
    }
}

impl Editor for JsgfEditor {
    /// An alternative has no mother of its own to edit, so that span is empty.
    fn layout(&self, grammar: &Grammar, rule: RuleId) -> Option<Vec<Span>> {
        let rule = grammar.rule(rule);
        let text = &grammar.sources.get(rule.span.file).text[..rule.span.range().end];
        let mut places = vec![rule.span.part(0..0)];
        add_daughters(&reader::sequence(text, rule.span.range().start)?.0, text, rule.span, &mut places);
        (places.len() == rule.arity + 1).then_some(places)
    }

    fn written(&self, _: &Grammar, category: &Sketch) -> Option<String> {
        let label = &category.label;
        match category.word() {
            Some(word) if word.chars().all(|next| next.is_alphanumeric() || "'-_.".contains(next)) => {
                Some(word.to_owned())
            }
            Some(word) => Some(format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\""))),
            // A group goes by its text, unless that was too long or was taken.
            None if label.contains('\u{2026}') || label.contains(" #") => None,
            None if label.starts_with(['(', '[']) || label.ends_with(['*', '+']) => Some(label.clone()),
            None => Some(format!("<{label}>")),
        }
    }

    fn with_daughter(&self, grammar: &Grammar, rule: RuleId, place: usize, daughter: &Sketch) -> Vec<Edit> {
        let (Some(layout), Some(text)) = (self.layout(grammar, rule), self.written(grammar, daughter)) else {
            return Vec::new();
        };
        // What was not needed so far is still not.
        let optional = if text.starts_with('[') { text } else { format!("[{text}]") };
        among_daughters(&layout, place, &optional, " ").into_iter().collect()
    }

    fn new_rule(&self, grammar: &Grammar, categories: &[Sketch], _: &[[RulePath; 2]]) -> Option<String> {
        let daughters = categories[1..].iter().map(|daughter| self.written(grammar, daughter));
        let daughters = daughters.collect::<Option<Vec<String>>>()?;
        Some(if daughters.is_empty() { "<NULL>".to_owned() } else { daughters.join(" ") })
    }

    fn with_rule(&self, grammar: &Grammar, _: Span, categories: &[Sketch], links: &[[RulePath; 2]]) -> Option<Edit> {
        let mother = Some(&categories[0].label).filter(|mother| !mother.ends_with(['*', '+']))?;
        let rules = grammar.rules.iter().filter(|rule| grammar.sources.text(rule.span) != "]");
        let entries = grammar.lexicon.entries().iter().map(|entry| (grammar.lexicon.category(entry), entry.span));
        let clauses = rules.map(|rule| (&rule.fs, rule.span)).chain(entries);
        let mother = grammar.symbols.get(mother)?;
        let last = clauses.filter(|(fs, _)| fs.node(fs.root(0)).name() == Some(mother)).map(|(_, span)| span).max()?;
        let text = &grammar.sources.get(last.file).text;
        let end = text[..reader::sequence(text, last.range().start)?.1].trim_end().len();
        let before = text[..last.range().start].trim_end();
        let weight = if before.ends_with('/') && !before.ends_with("*/") { "/1/ " } else { "" };
        let alternative = format!(" | {weight}{}", self.new_rule(grammar, categories, links)?);
        Some(vec![Splice::new(Span::new(last.file, end, end), alternative)])
    }
}
