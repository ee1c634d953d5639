//! Writes repairs in the typed notation. A link would need a variable to be declared, so none is added.

use super::provenance::read;
use super::syntax::{Node, Statement};
use crate::grammar::{Grammar, RuleId};
use crate::notation::editing::{Edit, Editor, Holder, RulePath, Sketch, Splice};
use crate::source::{FileId, Span};

#[derive(Debug)]
pub(super) struct TypedEditor;

/// The brace that ends a node's constraints.
fn closing_brace(grammar: &Grammar, file: FileId, node: &Node) -> Option<Span> {
    let from = node.equations.last().map_or(node.name.1, |last| last.value.at.1);
    let at = from + grammar.sources.get(file).text[from..].find('}')?;
    Some(Span::new(file, at, at + 1))
}

fn extent(grammar: &Grammar, file: FileId, node: &Node) -> Option<Span> {
    let end = node.variables.last().map_or(closing_brace(grammar, file, node)?.range().end, |last| last.1);
    Some(Span::new(file, node.name.0, end))
}

impl Editor for TypedEditor {
    /// The head's mark goes with it.
    fn layout(&self, grammar: &Grammar, rule: RuleId) -> Option<Vec<Span>> {
        let clause = grammar.rule(rule).span;
        let Statement::Rule { mother, daughters } = read(grammar, clause)? else { return None };
        let mut places = vec![extent(grammar, clause.file, &mother)?];
        for daughter in &daughters {
            let node = extent(grammar, clause.file, &daughter.node)?;
            places.push(Span { start: daughter.head_mark.map_or(node.start, |mark| mark.0 as u32), ..node });
        }
        (places.len() == grammar.rule(rule).arity + 1).then_some(places)
    }

    fn written(&self, _: &Grammar, category: &Sketch) -> Option<String> {
        Some(format!("{} {{}}", category.label))
    }

    /// Its head is the daughter whose name begins most like the mother's.
    fn new_rule(&self, grammar: &Grammar, categories: &[Sketch], _: &[[RulePath; 2]]) -> Option<String> {
        let likeness = |&root: &usize| {
            categories[root]
                .label
                .chars()
                .zip(categories[0].label.chars())
                .take_while(|(own, other)| own == other)
                .count()
        };
        let head = (1..categories.len()).rev().max_by_key(likeness)?;
        let mut written: Vec<String> =
            categories.iter().map(|own| self.written(grammar, own)).collect::<Option<_>>()?;
        written[head].insert(0, '`');
        Some(format!("{} -> {};", written[0], written[1..].join(" ")))
    }

    fn with_value(&self, grammar: &Grammar, holder: Holder, path: &[&str], value: &str) -> Option<Edit> {
        let (clause, root) = match holder {
            Holder::Rule(rule, root) => (grammar.rule(rule).span, root),
            Holder::Entry(clause) | Holder::Macro(clause) => (clause, 0),
        };
        let node = match read(grammar, clause)? {
            Statement::Rule { daughters, .. } if root > 0 => daughters.into_iter().nth(root - 1)?.node,
            Statement::Rule { mother: node, .. } | Statement::Entry(node) | Statement::Template { body: node, .. } => {
                node
            }
            _ => return None,
        };
        Some(vec![Splice::before(closing_brace(grammar, clause.file, &node)?, format!("{}={value};", path.join(".")))])
    }
}
