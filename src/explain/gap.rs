//! What can be said when no clash explains a failure: the best cover of the words by fragments,
//! and where reading from the left gets stuck.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::chart::Parser;
use crate::forest::{Forest, NodeId, Way};
use crate::fs::Fs;
use crate::grammar::{Grammar, Key, KeySet, RuleId, Token};
use crate::limits::Budget;

pub(crate) struct Piece {
    pub span: (usize, usize),
    /// Each category with how it was built, the last built first, as those are the highest.
    pub edges: Vec<(Fs, Option<Way>)>,
}

pub(crate) struct Gap {
    /// As few pieces as cover all the words.
    pub cover: Vec<Piece>,
    /// No sentence goes on with the word at this position. It may be the end.
    pub stuck_at: usize,
    /// What rules were waiting for there, those that had come furthest first.
    pub expected: Vec<String>,
    pub rewording: Option<Rewording>,
}

/// A change of the sentence with which it parses.
#[derive(Clone, Copy)]
pub(crate) enum Rewording {
    Without(usize),
    /// A word and the next.
    Swapped(usize),
}

impl Rewording {
    pub fn of(self, words: &[String]) -> Vec<String> {
        let mut words = words.to_vec();
        match self {
            Rewording::Without(position) => _ = words.remove(position),
            Rewording::Swapped(position) => words.swap(position, position + 1),
        }
        words
    }
}

impl Gap {
    /// `parser` holds the whole chart of some words, which start at `offset` in their sentence.
    pub(super) fn find(parser: &Parser, rules: &[RuleId], offset: usize) -> Self {
        let length = parser.lattice().words();
        let (stuck_at, expected) = match parser.grammar().typed {
            // Its rules predict anything, so it is stuck where the longest first phrase ends.
            Some(_) => ((1..=length).rfind(|&end| parser.inactive(0, end).next().is_some()).unwrap_or(0), Vec::new()),
            None => stuck(parser, rules),
        };
        let piece = |(start, end)| Piece { span: (start + offset, end + offset), edges: edges(parser, start, end) };
        Gap {
            cover: cover(parser, length).into_iter().map(piece).collect(),
            stuck_at: stuck_at + offset,
            expected,
            rewording: None,
        }
    }

    /// Tries the sentence without a doubled word, with two words swapped, and without any word, near the gap first.
    pub(super) fn reword(&mut self, parser: &mut Parser, words: &[String], budget: &mut Budget) {
        let mut positions: Vec<usize> = (0..words.len()).filter(|_| words.len() > 1).collect();
        positions.sort_by_key(|position| position.abs_diff(self.stuck_at));
        let pairs = || positions.iter().copied().filter(|position| position + 1 < words.len());
        let doubled = pairs().filter(|&position| words[position] == words[position + 1]).map(Rewording::Without);
        let others = pairs().map(Rewording::Swapped).chain(positions.iter().copied().map(Rewording::Without));
        self.rewording = doubled.chain(others).find(|rewording| {
            let lattice = parser.grammar().lattice(&rewording.of(words));
            !budget.is_late() && parser.parse(lattice, budget, None).is_ok_and(|counts| !counts.roots().is_empty())
        });
    }
}

fn cover(parser: &Parser, length: usize) -> Vec<(usize, usize)> {
    // For each position, the fewest pieces that cover the rest, and where the first one ends.
    let mut best = vec![(0, length); length + 1];
    for start in (0..length).rev() {
        let ends =
            (start + 1..=length).rev().filter(|&end| end == start + 1 || parser.inactive(start, end).next().is_some());
        best[start] = ends.map(|end| (best[end].0 + 1, end)).min_by_key(|&(pieces, _)| pieces).unwrap_or_default();
    }
    let starts = std::iter::successors(Some(0), |&start| Some(best[start].1)).take_while(|&start| start < length);
    starts.map(|start| (start, best[start].1)).collect()
}

fn edges(parser: &Parser, start: usize, end: usize) -> Vec<(Fs, Option<Way>)> {
    let (forest, edges): (_, Vec<NodeId>) = (parser.forest(), parser.inactive(start, end).collect());
    // With an empty category almost anything is a larger phrase, which says nothing about the words.
    let plain: Vec<NodeId> = edges.iter().copied().filter(|&edge| !has_empty_part(forest, edge)).collect();
    let telling = if plain.is_empty() { edges } else { plain };
    telling
        .into_iter()
        .rev()
        .map(|edge| (forest.constituent(edge).category.clone(), forest.ways(edge).last()))
        .collect()
}

/// Whether an edge's first derivation uses an empty rule.
fn has_empty_part(forest: &Forest, edge: NodeId) -> bool {
    let (mut pending, mut seen) = (vec![edge], FxHashSet::default());
    while let Some(node) = pending.pop() {
        match forest.ways(node).last() {
            Some(Way::Rule(_, None)) => return true,
            way => pending.extend(way.into_iter().flat_map(Way::parts).filter(|&part| seen.insert(part))),
        }
    }
    false
}

/// Follows the active edges that the start category predicts, as an Earley parser would.
fn stuck(parser: &Parser, rules: &[RuleId]) -> (usize, Vec<String>) {
    let (grammar, backbone, lattice) = (parser.grammar(), &parser.grammar().indexes.backbone, parser.lattice());
    let mut everything = KeySet::default();
    everything.reset(backbone.key_count(), true);
    // The vertices that have been reached, with what is predicted there.
    let (mut predicted, mut ahead): (Vec<(usize, KeySet)>, _) = (Vec::new(), BTreeSet::from([0]));
    let (mut furthest, mut expected) = (0, Vec::new());
    while let Some(end) = ahead.pop_first() {
        let mut waiting: Vec<(RuleId, usize)> =
            rules.iter().filter(|&&rule| end == 0 && grammar.rule(rule).arity > 0).map(|&rule| (rule, 0)).collect();
        for (start, keys) in &predicted {
            let is_predicted = |rule| keys.contains(backbone.keys_of(rule)[0]) || *start == 0 && rules.contains(&rule);
            waiting.extend(parser.dotted_rules(*start, end).filter(|&(rule, _)| is_predicted(rule)));
        }
        let mut wanted: Vec<Key> = waiting.iter().map(|&(rule, dot)| backbone.keys_of(rule)[dot + 1]).collect();
        match &grammar.start {
            _ if end > 0 || !rules.is_empty() => {}
            Some(start) => wanted.extend(start.alternatives.iter().map(|goal| backbone.key(goal, goal.root(0)))),
            None => wanted.push(Key::ANY),
        }
        let mut here = KeySet::default();
        backbone.left_corners(wanted.clone(), &everything, &mut here);
        let fits = |token: &&Token| !wanted.is_empty() && grammar.keys_of_token(token).any(|key| here.contains(key));
        let onward: Vec<usize> = lattice.starting_at(end).iter().filter(fits).map(|token| token.end).collect();
        let position = lattice.positions(end, end).0.min(lattice.words());
        if position > furthest {
            (furthest, expected) = (position, Vec::new());
        }
        if onward.is_empty() {
            expected.extend(waiting.iter().map(|&(rule, dot)| daughter_name(grammar, rule, dot)));
            expected.extend(grammar.start.iter().filter(|_| end == 0).map(|start| start.text.clone()));
        }
        ahead.extend(onward);
        predicted.push((end, here));
    }
    let mut seen = FxHashSet::default();
    expected.retain(|name| seen.insert(name.clone()));
    (furthest, expected)
}

fn daughter_name(grammar: &Grammar, rule: RuleId, daughter: usize) -> String {
    let rule = grammar.rule(rule);
    let word = rule.terminal(daughter).map(|word| format!("'{}'", grammar.lexicon.spelling(word)));
    let label =
        || grammar.label(&rule.fs, rule.fs.root(daughter + 1)).or_else(|| grammar.role_label(rule, daughter + 1));
    word.or_else(label).unwrap_or_else(|| "any category".to_owned())
}
