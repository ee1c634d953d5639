//! Writes repairs in APSG.

use super::reader;
use super::syntax::{Category, Clause, Daughter};
use super::token::word;
use crate::grammar::{Grammar, RuleId};
use crate::notation::editing::{Edit, Editor, Holder, RulePath, Sketch, Splice, is_daughter};
use crate::source::Span;

#[derive(Debug)]
pub(super) struct ApsgEditor;

/// A rule's mother and its alternatives, with offsets from the start of the clause.
fn read(grammar: &Grammar, clause: Span) -> Option<(Category, Vec<Vec<Daughter>>)> {
    let (_, Clause::Rule { mother, alternatives }) = reader::clauses(grammar.sources.text(clause)).pop()?.ok()? else {
        return None;
    };
    Some((mother, alternatives))
}

fn extent(grammar: &Grammar, clause: Span, category: &Category) -> Option<Span> {
    let end = match category.constraints.last() {
        Some(last) => last.feature.1 + grammar.sources.text(clause)[last.feature.1..].find(']')? + 1,
        None => category.name.1,
    };
    Some(clause.part(category.name.0..end))
}

fn with_constraint(grammar: &Grammar, category: Span, constraint: &str) -> Edit {
    let text = grammar.sources.text(category);
    vec![match text.strip_suffix(']') {
        Some(open) => Splice::after(category.part(0..open.len()), format!(", {constraint}")),
        None => Splice::after(category, format!("#[{constraint}]")),
    }]
}

impl Editor for ApsgEditor {
    fn layout(&self, grammar: &Grammar, rule: RuleId) -> Option<Vec<Span>> {
        let (clause, compiled) = (grammar.rule(rule).span, grammar.rule(rule));
        let (text, (mother, alternatives)) = (grammar.sources.text(clause), read(grammar, clause)?);
        let fits = |(place, daughter): (usize, &Daughter)| match daughter {
            Daughter::Category(category) => is_daughter(grammar, rule, place, Some(category.name.text(text))),
            Daughter::Word(at) => compiled.terminal(place) == grammar.lexicon.word(&word(at.text(text))),
        };
        let own = alternatives.iter().find(|own| own.len() == compiled.arity && own.iter().enumerate().all(fits))?;
        let daughters = own.iter().map(|daughter| match daughter {
            Daughter::Category(category) => extent(grammar, clause, category),
            Daughter::Word(at) => Some(clause.part(at.0..at.1)),
        });
        [extent(grammar, clause, &mother)].into_iter().chain(daughters).collect()
    }

    fn written(&self, _: &Grammar, category: &Sketch) -> Option<String> {
        Some(match category.word() {
            Some(word) if word.chars().all(char::is_alphanumeric) => format!("'{word}"),
            Some(word) => format!("'\"{}\"", word.replace('"', "\"\"")),
            None => category.label.clone(),
        })
    }

    fn has_commas(&self) -> bool {
        true
    }

    fn new_rule(&self, grammar: &Grammar, categories: &[Sketch], _: &[[RulePath; 2]]) -> Option<String> {
        let written: Vec<String> = categories.iter().map(|own| self.written(grammar, own)).collect::<Option<_>>()?;
        let daughters = if written.len() == 1 { "[]".to_owned() } else { written[1..].join(", ") };
        Some(format!("{} => {daughters}.", written[0]))
    }

    fn with_value(&self, grammar: &Grammar, holder: Holder, path: &[&str], value: &str) -> Option<Edit> {
        let category = match holder {
            Holder::Rule(rule, root) => self.layout(grammar, rule)?[root],
            Holder::Entry(clause) => extent(grammar, clause, &read(grammar, clause)?.0)?,
            Holder::Macro(_) => return None,
        };
        let [feature] = path else { return None };
        Some(with_constraint(grammar, category, &format!("{feature}={value}")))
    }

    /// Only a feature of a daughter can be linked, and only to the same of the mother.
    fn with_link(&self, grammar: &Grammar, rule: RuleId, ends: [RulePath; 2]) -> Option<Edit> {
        let [(0, [feature]), (root, [same])] = ends else { return None };
        let daughter = self.layout(grammar, rule).filter(|_| feature == same)?[root];
        Some(with_constraint(grammar, daughter, &format!("{feature}=!")))
    }
}
