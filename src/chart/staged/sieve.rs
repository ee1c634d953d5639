//! A forest reduced to what the next stage needs: the dotted rules that hold over each span.

use rustc_hash::FxHashSet;

use crate::chart::{Detail, Parser};
use crate::forest::{NodeId, Way};
use crate::grammar::{Grammar, Reach, RuleId};

/// Spans are numbered by their end and then their start. The empty ones are left out.
pub(super) fn span_index(start: usize, end: usize) -> usize {
    span_count(end.saturating_sub(1)) + start
}

pub(super) fn span_count(words: usize) -> usize {
    words * (words + 1) / 2
}

pub(in crate::chart) struct Sieve(Vec<Vec<u32>>);

impl Sieve {
    /// Dotted rules are numbered by [`Backbone::dotted_rule`](crate::grammar::Backbone::dotted_rule).
    pub(super) fn new(mut spans: Vec<Vec<u32>>) -> Self {
        for dotted_rules in &mut spans {
            dotted_rules.sort_unstable();
            dotted_rules.dedup();
        }
        Sieve(spans)
    }

    /// Dotted rules, each with the vertices that it may lie between.
    pub(super) fn of_rules(rules: impl IntoIterator<Item = (u32, [u32; 2])>, length: usize) -> Self {
        let mut spans = vec![Vec::new(); span_count(length)];
        for (dotted, [start, end]) in rules {
            spans[span_index(start as usize, end as usize)].push(dotted);
        }
        Sieve::new(spans)
    }

    /// Lets some rules apply over any words.
    pub(super) fn anywhere(grammar: &Grammar, rules: &[RuleId], length: usize) -> Self {
        let dotted = |&rule: &RuleId| {
            (1..=grammar.rule(rule).arity).map(move |dot| grammar.indexes.backbone.dotted_rule(rule, dot) as u32)
        };
        Sieve::new(vec![rules.iter().flat_map(dotted).collect(); span_count(length)])
    }

    /// Everything in a parser's chart.
    pub fn of_chart(parser: &Parser, length: usize) -> Self {
        Self::reached(parser, parser.forest.constituents().iter().map(|edge| edge.node).collect(), length).0
    }

    /// What the trees of some edges use: a pass top-down. It also says which nodes of the forest it has reached.
    pub(super) fn reached(parser: &Parser, mut edges: Vec<NodeId>, length: usize) -> (Self, Vec<bool>) {
        let (grammar, forest) = (&parser.grammar, &parser.forest);
        let mut spans = vec![Vec::new(); span_count(length)];
        let mut is_reached = vec![false; forest.len()];
        edges.iter().for_each(|edge| is_reached[edge.index()] = true);
        let packed = if parser.detail == Detail::Packed { forest.packed_by_host() } else { Default::default() };
        let (mut seen, mut sequences) = (FxHashSet::default(), Vec::new());
        while let Some(edge) = edges.pop().map(|edge| forest.constituent(edge)) {
            let [start, end] = edge.vertices.map(|vertex| vertex as usize);
            for &member in packed.get(&edge.node).into_iter().flatten() {
                if !std::mem::replace(&mut is_reached[member.index()], true) {
                    edges.push(member);
                }
            }
            for way in forest.ways(edge.node) {
                let Way::Rule(rule, Some(daughters)) = way else { continue };
                if grammar.rule(rule).reach == Reach::Lexical {
                    continue;
                }
                sequences.push((daughters, grammar.rule(rule).arity, end));
                while let Some((sequence, dot, end)) = sequences.pop() {
                    if end == start || !seen.insert((rule, sequence)) {
                        continue;
                    }
                    spans[span_index(start, end)].push(grammar.indexes.backbone.dotted_rule(rule, dot) as u32);
                    for way in forest.ways(sequence) {
                        let Way::Extension(before, last) = way else { continue };
                        sequences.extend(
                            before.map(|before| (before, dot - 1, forest.constituent(last).vertices[0] as usize)),
                        );
                        if !std::mem::replace(&mut is_reached[last.index()], true) {
                            edges.push(last);
                        }
                    }
                }
            }
        }
        (Sieve::new(spans), is_reached)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// Sorted. The span must not be empty.
    pub fn over(&self, start: usize, end: usize) -> &[u32] {
        &self.0[span_index(start, end)]
    }

    /// The number of pairs of a rule and a span that it builds.
    pub fn applications(&self, grammar: &Grammar) -> usize {
        self.0.iter().flatten().filter(|&&dotted| grammar.indexes.backbone.is_complete(dotted as usize)).count()
    }
}
