//! The readings of a typed grammar: each tree with its MRS, and its derivation as [incr tsdb()] writes it.

use num_bigint::BigUint;

use super::{Counts, Forest, Tree, Way};
use crate::grammar::{Grammar, Typed};
use crate::limits::{Budget, Stop};
use crate::semantics::{Mrs, quoted};

#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub mrs: Mrs,
    pub derivation: String,
    pub score: f64,
}

/// The first `most` trees, each with its reading. An untyped grammar has none.
pub(crate) fn readings(
    grammar: &Grammar,
    parses: (&Forest, &Counts),
    most: usize,
    budget: &mut Budget,
) -> Result<Vec<(Tree, Reading)>, Stop> {
    (0..most).map_while(|number| reading(grammar, parses, number.into(), budget).transpose()).collect()
}

/// The tree with this number, from 0, and its reading.
pub(crate) fn reading(
    grammar: &Grammar,
    (forest, counts): (&Forest, &Counts),
    number: BigUint,
    budget: &mut Budget,
) -> Result<Option<(Tree, Reading)>, Stop> {
    let Some(typed) = grammar.typed.as_deref() else { return Ok(None) };
    // A root only admits a reading, and adds nothing to its meaning.
    let Some(tree) = Tree::unpack(grammar, forest, counts, &[], number, &budget.limits)? else { return Ok(None) };
    budget.spend(tree.categories.size())?;
    let (mrs, derivation) = (typed.mrs(grammar, &tree.categories), derivation(typed, grammar, &tree));
    let score = tree.nodes[0].score;
    Ok(Some((tree, Reading { mrs, derivation, score })))
}

/// Each node has a number, the name of its rule or entry, a score, and the vertices that it lies between.
fn derivation(typed: &Typed, grammar: &Grammar, tree: &Tree) -> String {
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
            Way::Entry(entry) => typed.entry_name(grammar, entry).to_owned(),
            Way::Rule(rule, _) => grammar.rule_name(grammar.rule(rule)),
            Way::Terminal | Way::Extension(..) => continue,
        };
        let ([start, end], space) = (node.vertices, if index == 0 { "" } else { " " });
        text += &format!("{space}({} {name} {:.6} {start} {end}", tree.nodes.len() - index, node.score);
        if let (Way::Entry(_), Some((_, form))) = (node.way, &node.given) {
            text += &format!(" ({})", quoted(form));
        }
        pending.push(None);
        pending.extend(node.children.clone().rev().map(Some));
    }
    text
}
