//! Context-free grammars over words, written for speech recognisers and constrained decoders.
//!
//! These keep the language, and not the counts.

mod gbnf;
mod left_corner;

use rustc_hash::FxHashSet;

use crate::automata::expansion;
use crate::limits::Budget;
use crate::notation::{jsgf, nltk};
use crate::source::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum PlainSymbol {
    Word(usize),
    Rule(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PlainDaughter {
    pub part: PlainSymbol,
    pub is_optional: bool,
}

impl From<PlainSymbol> for PlainDaughter {
    fn from(part: PlainSymbol) -> Self {
        PlainDaughter { part, is_optional: false }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PlainRule {
    /// It need not be unique, nor fit any format.
    pub name: String,
    pub bodies: Vec<Vec<PlainDaughter>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PlainGrammar {
    /// None has white space in it.
    pub words: Vec<String>,
    /// The first is the start.
    pub rules: Vec<PlainRule>,
    /// Whether the empty string is a sentence too, though no rule says so.
    pub has_empty_sentence: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PlainFormat {
    Productions,
    Speech,
    Decoding,
}

impl PlainFormat {
    pub const EXTENSIONS: [(&str, PlainFormat); 3] =
        [("cfg", PlainFormat::Productions), ("jsgf", PlainFormat::Speech), ("gbnf", PlainFormat::Decoding)];
}

pub(crate) struct PlainText {
    pub text: String,
    /// Its [size](expansion) in a reader that expands each rule at every use. `None` if it embeds itself.
    pub expansion: Option<usize>,
    pub alternatives: usize,
}

impl PlainGrammar {
    /// `mark` is for a comment, and `name` for the format that wants one.
    pub fn write(
        self,
        format: PlainFormat,
        name: &str,
        mark: &str,
        budget: &mut Budget,
    ) -> Result<PlainText, Diagnostic> {
        if format == PlainFormat::Productions {
            let grammar = self.reachable();
            return Ok(PlainText {
                text: nltk::write_plain(&grammar)?,
                expansion: None,
                alternatives: grammar.alternatives(),
            });
        }
        let grammar = self.without_empty_rules().without_left_recursion(budget);
        let instead = "`approx save` writes an automaton instead";
        let grammar =
            grammar.map_err(|stop| stop.blame("taking out the left recursion").help(instead.to_owned()))?.reachable();
        let text =
            if format == PlainFormat::Speech { jsgf::write(&grammar, name, mark) } else { gbnf::write(&grammar, mark) };
        Ok(PlainText { text, expansion: grammar.expansion(), alternatives: grammar.alternatives() })
    }

    fn alternatives(&self) -> usize {
        self.rules.iter().map(|rule| rule.bodies.len()).sum()
    }

    fn add_rule(&mut self, name: String, bodies: Vec<Vec<PlainDaughter>>) -> usize {
        self.rules.push(PlainRule { name, bodies });
        self.rules.len() - 1
    }

    fn callees(&self, rule: usize) -> impl Iterator<Item = usize> {
        self.rules[rule]
            .bodies
            .iter()
            .flatten()
            .filter_map(|item| if let PlainSymbol::Rule(callee) = item.part { Some(callee) } else { None })
    }

    /// The rules in the order in which the start comes to them.
    fn reachable(mut self) -> Self {
        let (mut numbers, mut order, mut next) = (vec![None; self.rules.len()], vec![0], 0);
        numbers[0] = Some(0);
        while let Some(&rule) = order.get(next) {
            for callee in self.callees(rule) {
                numbers[callee].get_or_insert_with(|| {
                    order.push(callee);
                    order.len() - 1
                });
            }
            next += 1;
        }
        self.rules = order.into_iter().map(|rule| std::mem::take(&mut self.rules[rule])).collect();
        for item in self.rules.iter_mut().flat_map(|rule| &mut rule.bodies).flatten() {
            if let PlainSymbol::Rule(callee) = &mut item.part {
                *callee = numbers[*callee].expect("it has been reached");
            }
        }
        self
    }

    /// The strongly connected components of the rules, each after those that it uses.
    fn recursive_sets<I: Iterator<Item = usize>>(&self, next: impl Fn(usize) -> I) -> Vec<Vec<usize>> {
        let mut graph = petgraph::graph::DiGraph::<(), (), usize>::default();
        self.rules.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges((0..self.rules.len()).flat_map(|rule| next(rule).map(move |to| (rule, to))));
        let sorted = |nodes: Vec<petgraph::graph::NodeIndex<usize>>| {
            nodes.iter().map(|node| node.index()).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        };
        petgraph::algo::kosaraju_scc(&graph).into_iter().map(sorted).collect()
    }

    fn expansion(&self) -> Option<usize> {
        let embeds_itself = self.recursive_sets(|rule| self.callees(rule)).into_iter().any(|circle| {
            let is_member =
                |item: &PlainDaughter| matches!(item.part, PlainSymbol::Rule(callee) if circle.binary_search(&callee).is_ok());
            circle
                .iter()
                .flat_map(|&rule| &self.rules[rule].bodies)
                .any(|body| body.iter().rev().skip(1).any(is_member))
        });
        let rule = |rule: usize| (self.rules[rule].bodies.iter().map(Vec::len).sum(), self.callees(rule).collect());
        (!embeds_itself).then(|| expansion(&(0..self.rules.len()).map(rule).collect::<Vec<_>>()))
    }

    /// A name for each rule: `respell` of its own, with a number where that is taken in any letter case.
    pub(in crate::notation) fn names(&self, reserved: &[&str], respell: impl Fn(&str) -> String) -> Vec<String> {
        let mut taken: FxHashSet<String> = reserved.iter().map(|name| name.to_lowercase()).collect();
        let mut last_numbers = rustc_hash::FxHashMap::default();
        let name_of = |rule: &PlainRule| {
            let wanted = respell(&rule.name);
            let (mut name, number) = (wanted.clone(), last_numbers.entry(wanted.clone()).or_insert(1));
            while !taken.insert(name.to_lowercase()) {
                *number += 1;
                name = format!("{wanted}-{number}");
            }
            name
        };
        self.rules.iter().map(name_of).collect()
    }
}
