//! Writes repairs in a definite clause grammar.

use super::operators::Operators;
use super::reader::PrologReader;
use super::syntax::{Term, TermKind};
use crate::grammar::{Grammar, RuleId};
use crate::limits::{Budget, deeper};
use crate::notation::editing::{Editor, RulePath, Sketch, is_daughter};
use crate::source::Span;
use crate::source::prolog::quote_atom;

#[derive(Debug)]
pub(super) struct DcgEditor;

const MOST_EXPANSIONS: usize = 64;

/// The sequences of nonterminals and lists of words that a body stands for.
fn expansions(body: &Term) -> Vec<Vec<&Term>> {
    match &body.form {
        TermKind::Chain(",", parts) => {
            let mut begun = vec![Vec::new()];
            for endings in parts.iter().map(|part| deeper(|| expansions(part))) {
                let longer = begun.iter().flat_map(|start| endings.iter().map(move |end| [&start[..], end].concat()));
                begun = longer.take(MOST_EXPANSIONS).collect();
            }
            begun
        }
        TermKind::Chain(_, choices) => choices.iter().flat_map(|choice| deeper(|| expansions(choice))).collect(),
        TermKind::List(items, None) if items.is_empty() => vec![Vec::new()],
        _ if matches!(body.callable(), Some(("{}" | "!" | "[]", _))) => vec![Vec::new()],
        _ => vec![vec![body]],
    }
}

impl Editor for DcgEditor {
    /// `None` for a rule with several words in one list.
    fn layout(&self, grammar: &Grammar, rule: RuleId) -> Option<Vec<Span>> {
        let (clause, mut operators) = (grammar.rule(rule).span, Operators::standard());
        let term = PrologReader::new(grammar.sources.text(clause), &mut operators, &mut Budget::unlimited())
            .clause()?
            .ok()?
            .term;
        let Some(("-->", [head, body])) = term.callable() else { return None };
        let fits = |(place, daughter): (usize, &&Term)| {
            is_daughter(grammar, rule, place, daughter.callable().map(|(name, _)| name))
        };
        let is_own = |own: &Vec<&Term>| own.len() == grammar.rule(rule).arity && own.iter().enumerate().all(fits);
        let daughters = expansions(body).into_iter().find(is_own)?;
        Some([head].into_iter().chain(daughters).map(|term| clause.part(term.at.0..term.at.1)).collect())
    }

    fn written(&self, grammar: &Grammar, category: &Sketch) -> Option<String> {
        if let Some(word) = category.word() {
            return Some(format!("[{}]", quote_atom(word)));
        }
        let (model, root) = match category.like {
            Some((rule, root)) => (&grammar.rule(rule).fs, root),
            None => {
                let mut categories = grammar.lexicon.categories().iter();
                (categories.find(|fs| grammar.label(fs, fs.root(0)).as_ref() == Some(&category.label))?, 0)
            }
        };
        let (name, arguments) = (quote_atom(&category.label), model.node(model.root(root)).children().count());
        Some(if arguments == 0 { name.to_string() } else { format!("{name}({})", vec!["_"; arguments].join(", ")) })
    }

    fn has_commas(&self) -> bool {
        true
    }

    fn new_rule(&self, grammar: &Grammar, categories: &[Sketch], _: &[[RulePath; 2]]) -> Option<String> {
        let written: Vec<String> = categories.iter().map(|own| self.written(grammar, own)).collect::<Option<_>>()?;
        let daughters = if written.len() == 1 { "[]".to_owned() } else { written[1..].join(", ") };
        Some(format!("{} --> {daughters}.", written[0]))
    }
}
