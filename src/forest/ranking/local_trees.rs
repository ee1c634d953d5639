//! Splits each node of a forest by its label, and groups the ways of building it by their daughters' labels.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::forest::{Counts, Forest, NodeId, Way};
use crate::fs::View;
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop, deeper};
use crate::maxent::{LabelId, Maxent};
use crate::semantics::quoted;

/// What a model calls a rule or an entry. An entry goes by its lexical type.
pub(crate) fn feature_label(grammar: &Grammar, way: Way) -> String {
    match way {
        Way::Rule(rule, _) => grammar.rule_name(grammar.rule(rule)).to_lowercase(),
        Way::Entry(entry) => {
            let stored = grammar.lexicon.category(grammar.lexicon.entry(entry));
            grammar.symbols.name(View::of(stored, stored.root(0)).sort).to_lowercase()
        }
        Way::Terminal | Way::Extension(..) => String::new(),
    }
}

/// What a model calls the one daughter of an entry.
pub(crate) fn token_label(form: &str) -> String {
    quoted(form)
}

/// The trees of a node that have one label at their root.
pub(super) struct Labelled {
    pub label: LabelId,
    pub local_trees: Range<u32>,
}

/// The decompositions of a labelled node that have the same features.
pub(super) struct LocalTree {
    pub daughters: [LabelId; 2],
    pub decompositions: Range<u32>,
}

/// One way of building a constituent, with a labelled node for each daughter.
#[derive(Clone)]
pub(crate) struct Decomposition {
    pub constituent: NodeId,
    pub way: Way,
    pub(super) daughters: Range<u32>,
}

#[derive(Default)]
pub(super) struct LocalTrees {
    pub labelled: Vec<Labelled>,
    pub local_trees: Vec<LocalTree>,
    pub decompositions: Vec<Decomposition>,
    /// Indexes into `labelled`.
    pub daughters: Vec<u32>,
}

pub(super) fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

#[derive(Clone)]
enum Visit {
    Unseen,
    Open,
    Done(Range<u32>),
}

pub(super) struct Splitter<'a> {
    grammar: &'a Grammar,
    model: &'a Maxent,
    forest: &'a Forest,
    /// With these, only the ways that are counted are taken, and those have no cycle.
    counts: Option<&'a Counts>,
    packed: FxHashMap<NodeId, Vec<NodeId>>,
    rule_labels: Vec<Option<LabelId>>,
    /// By node.
    visits: Vec<Visit>,
    pub has_cycle: bool,
    pub split: LocalTrees,
}

impl<'a> Splitter<'a> {
    pub fn new(grammar: &'a Grammar, model: &'a Maxent, forest: &'a Forest, counts: Option<&'a Counts>) -> Self {
        Splitter {
            grammar,
            model,
            forest,
            counts,
            packed: if counts.is_some() { FxHashMap::default() } else { forest.packed_by_host() },
            rule_labels: vec![None; grammar.rules.len()],
            visits: vec![Visit::Unseen; forest.len()],
            has_cycle: false,
            split: LocalTrees::default(),
        }
    }

    fn ways(&self, node: NodeId) -> Vec<Way> {
        let mut ways: Vec<Way> = match self.counts {
            Some(counts) => counts.ways(self.forest, node).collect(),
            None => self.forest.ways(node).collect(),
        };
        // Trees that score the same stay in the order in which they were found.
        ways.reverse();
        ways
    }

    /// The labelled nodes of a constituent, which take in the constituents that are packed into it.
    pub fn labelled(&mut self, node: NodeId, budget: &mut Budget) -> Result<Range<u32>, Stop> {
        match std::mem::replace(&mut self.visits[node.index()], Visit::Open) {
            Visit::Unseen => {}
            Visit::Open => {
                self.has_cycle = true;
                return Ok(0..0);
            }
            Visit::Done(known) => {
                self.visits[node.index()] = Visit::Done(known.clone());
                return Ok(known);
            }
        }
        let (mut found, mut pending) = (Vec::new(), vec![node]);
        while let Some(constituent) = pending.pop() {
            pending.extend(self.packed.get(&constituent).into_iter().flatten());
            for way in self.ways(constituent) {
                deeper(|| self.decompose(constituent, way, &mut found, budget))?;
            }
        }
        budget.limits.check_chart_memory(40 * self.split.daughters.len())?;
        let added = self.group(found);
        self.visits[node.index()] = Visit::Done(added.clone());
        Ok(added)
    }

    /// Adds a way's decompositions, each with its own label and its daughters'.
    fn decompose(
        &mut self,
        constituent: NodeId,
        way: Way,
        found: &mut Vec<([LabelId; 3], Decomposition)>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (grammar, model) = (self.grammar, self.model);
        let Way::Rule(rule, sequence) = way else {
            let token = self.forest.constituent(constituent).given.as_deref().unwrap_or_default();
            let labels = [model.label(&feature_label(grammar, way)), model.label(&token_label(token)), LabelId::NONE];
            found.push((labels, Decomposition { constituent, way, daughters: 0..0 }));
            return Ok(());
        };
        let own = *self.rule_labels[rule.index()].get_or_insert_with(|| model.label(&feature_label(grammar, way)));
        self.each_sequence(sequence, &mut Vec::new(), budget, &mut |split, reversed| {
            let first = split.daughters.len();
            split.daughters.extend(reversed.iter().rev());
            let label = |daughter| {
                split.daughters.get(first + daughter).map_or(LabelId::NONE, |&own| split.labelled[own as usize].label)
            };
            let daughters = first as u32..split.daughters.len() as u32;
            found.push(([own, label(0), label(1)], Decomposition { constituent, way, daughters }));
        })
    }

    /// Shows `take` each choice of labelled nodes for a sequence, the last daughter first, after those `chosen`.
    fn each_sequence(
        &mut self,
        sequence: Option<NodeId>,
        chosen: &mut Vec<u32>,
        budget: &mut Budget,
        take: &mut dyn FnMut(&mut LocalTrees, &[u32]),
    ) -> Result<(), Stop> {
        let Some(sequence) = sequence else {
            take(&mut self.split, chosen);
            return budget.spend(8);
        };
        for way in self.ways(sequence) {
            let Way::Extension(before, last) = way else { continue };
            for labelled in self.labelled(last, budget)? {
                chosen.push(labelled);
                self.each_sequence(before, chosen, budget, take)?;
                chosen.pop();
            }
        }
        Ok(())
    }

    fn group(&mut self, mut found: Vec<([LabelId; 3], Decomposition)>) -> Range<u32> {
        found.sort_unstable_by_key(|(labels, decomposition)| {
            (*labels, decomposition.daughters.start, decomposition.constituent)
        });
        let LocalTrees { labelled, local_trees, decompositions, .. } = &mut self.split;
        let first_labelled = labelled.len() as u32;
        for same_label in found.chunk_by(|left, right| left.0[0] == right.0[0]) {
            let first_tree = local_trees.len() as u32;
            for same_tree in same_label.chunk_by(|left, right| left.0 == right.0) {
                let (first, [_, daughters @ ..]) = (decompositions.len() as u32, same_tree[0].0);
                decompositions.extend(same_tree.iter().map(|(_, decomposition)| decomposition.clone()));
                local_trees.push(LocalTree { daughters, decompositions: first..decompositions.len() as u32 });
            }
            labelled.push(Labelled { label: same_label[0].0[0], local_trees: first_tree..local_trees.len() as u32 });
        }
        first_labelled..labelled.len() as u32
    }
}
