//! What is given for each reading besides its tree: the MRS, and the derivation as [incr tsdb()] has it.

use super::Language;
use super::mrs::quoted;
use crate::forest::{Tree, Way};
use crate::grammar::Grammar;
use crate::notation::Interpretation;

pub(super) fn interpret(grammar: &Grammar, tree: &Tree, columns: usize) -> Option<Interpretation> {
    let language = Language::of(grammar)?;
    let mrs = language.semantics.mrs(&language.signature, &grammar.symbols, &tree.categories);
    Some(Interpretation {
        meaning: mrs.to_simple(),
        shown: mrs.text(columns),
        derivation: derivation(language, grammar, tree),
    })
}

/// Each node has a number, the name of its rule or entry, a score, and the vertices that it lies between.
fn derivation(language: &Language, grammar: &Grammar, tree: &Tree) -> String {
    let mut text = String::new();
    // `None` closes a node.
    let mut pending = vec![Some(0)];
    while let Some(next) = pending.pop() {
        let Some(index) = next else {
            text.push(')');
            continue;
        };
        let node = &tree.nodes[index];
        let name = match node.way {
            Way::Entry(entry) => language.entry_name(grammar, entry).to_owned(),
            Way::Rule(rule, _) => grammar.rule_name(grammar.rule(rule)),
            Way::Terminal | Way::Extension(..) => continue,
        };
        let ([start, end], space) = (node.vertices, if index == 0 { "" } else { " " });
        text += &format!("{space}({} {name} 0.000000 {start} {end}", tree.nodes.len() - index);
        if let (Way::Entry(_), Some((_, form))) = (node.way, &node.given) {
            text += &format!(" ({})", quoted(form));
        }
        pending.push(None);
        pending.extend(node.children.clone().rev().map(Some));
    }
    text
}
