//! Reads the sentences off a forest of whole categories, and spells them.
//!
//! Each node gets its set of word sequences, so the work grows with the sentences and not with their derivations.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Realiser;
use super::unpack::{Unpacked, WordForm, combinations, daughters_of};
use crate::forest::{NodeId, Way};
use crate::grammar::RuleId;
use crate::limits::{Budget, Limit, Stop};
use crate::source::Diagnostic;

impl Unpacked {
    fn productions(&self, node: NodeId) -> impl Iterator<Item = (RuleId, Vec<NodeId>)> {
        self.forest.ways(node).filter_map(|way| match way {
            Way::Rule(rule, sequence) => Some((rule, daughters_of(&self.forest, sequence).pop()?)),
            _ => None,
        })
    }

    /// The words and the phrasal rules of the first derivation that was found for a node.
    pub fn first_derivation(&self, node: NodeId) -> (Vec<Rc<WordForm>>, Vec<RuleId>) {
        let (mut words, mut rules, mut pending) = (Vec::new(), Vec::new(), vec![node]);
        while let Some(node) = pending.pop() {
            words.extend(self.words.get(&node).cloned());
            if let Some((rule, daughters)) = self.productions(node).last() {
                rules.push(rule);
                pending.extend(daughters.into_iter().rev());
            }
        }
        (words, rules)
    }

    /// The nodes below the roots, daughters first but for cycles, and whether there is one.
    fn bottom_up(&self) -> (Vec<NodeId>, bool) {
        let (mut order, mut is_open, mut is_cyclic) = (Vec::new(), FxHashMap::default(), false);
        let mut pending: Vec<(NodeId, bool)> = self.roots.iter().map(|&root| (root, false)).collect();
        while let Some((node, is_done)) = pending.pop() {
            if is_done {
                is_open.insert(node, false);
                order.push(node);
            } else if let Some(&is_open) = is_open.get(&node) {
                is_cyclic |= is_open;
            } else {
                is_open.insert(node, true);
                pending.push((node, true));
                pending.extend(
                    self.productions(node).flat_map(|(_, daughters)| daughters).map(|daughter| (daughter, false)),
                );
            }
        }
        (order, is_cyclic)
    }

    /// A rule with several daughters that lies on a cycle, and so gives sentences without end, with the component of each node.
    fn endless_rule(&self, nodes: &[NodeId]) -> Option<(RuleId, FxHashMap<NodeId, usize>)> {
        let (mut graph, mut vertices, mut branching) =
            (petgraph::Graph::<NodeId, ()>::new(), FxHashMap::default(), Vec::new());
        for &node in nodes {
            for (rule, daughters) in self.productions(node) {
                for &daughter in &daughters {
                    let [from, to] =
                        [node, daughter].map(|end| *vertices.entry(end).or_insert_with(|| graph.add_node(end)));
                    graph.add_edge(from, to, ());
                    branching.extend((daughters.len() > 1).then_some((rule, node, daughter)));
                }
            }
        }
        let mut components = FxHashMap::default();
        for (number, component) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            components.extend(component.into_iter().map(|vertex| (graph[vertex], number)));
        }
        let &(rule, ..) = branching.iter().find(|(_, mother, daughter)| components[mother] == components[daughter])?;
        Some((rule, components))
    }
}

/// Each word by its number among the different forms.
type Sequence = Rc<[u32]>;

#[derive(Default)]
struct SequenceSets {
    forms: Vec<Rc<WordForm>>,
    by_node: FxHashMap<NodeId, Vec<Sequence>>,
    bytes: usize,
    /// Where the sentences have no end, the strongly connected component of each node. No cycle is then gone round.
    components: FxHashMap<NodeId, usize>,
    /// A rule that had more to give than a set may hold.
    overflow: Option<RuleId>,
}

impl SequenceSets {
    /// Returns whether it has added something. A set that is full has enough for a full set above it.
    fn extend(
        &mut self,
        unpacked: &Unpacked,
        node: NodeId,
        most_words: usize,
        budget: &mut Budget,
    ) -> Result<bool, (Stop, RuleId)> {
        let mut own = self.by_node.get(&node).cloned().unwrap_or_default();
        let (mut seen, before) = (own.iter().cloned().collect::<FxHashSet<_>>(), own.len());
        // A node is first built from older ones, so only a later way can close a cycle.
        let closes_cycle = |daughter: &NodeId| {
            *daughter >= node && self.components.get(daughter).is_some_and(|&own| own == self.components[&node])
        };
        for (rule, daughters) in unpacked.productions(node).filter(|(_, daughters)| !daughters.iter().any(closes_cycle))
        {
            let lists: Vec<Vec<&Sequence>> =
                daughters.iter().map(|daughter| self.by_node.get(daughter).into_iter().flatten().collect()).collect();
            for parts in combinations(&lists.iter().map(Vec::as_slice).collect::<Vec<_>>()) {
                let joined: Sequence = parts.into_iter().flat_map(|part| part.iter().copied()).collect();
                budget
                    .spend(20 + joined.len())
                    .and(budget.limits.check(Limit::Memory, self.bytes >> 20))
                    .map_err(|stop| (stop, rule))?;
                let length: usize = joined.iter().map(|&form| self.forms[form as usize].words.len()).sum();
                if length > most_words || !seen.insert(joined.clone()) {
                    continue;
                } else if own.len() == budget.limits.get(Limit::Sentences) {
                    self.overflow.get_or_insert(rule);
                    break;
                }
                self.bytes += 40 + 4 * joined.len();
                own.push(joined);
            }
        }
        let has_grown = own.len() > before;
        self.by_node.insert(node, own);
        Ok(has_grown)
    }
}

impl Realiser<'_> {
    /// A limit comes with some of them.
    pub(super) fn word_sequences(
        &self,
        unpacked: &Unpacked,
        most_words: Option<usize>,
        budget: &mut Budget,
    ) -> (Vec<Vec<Rc<WordForm>>>, Option<Diagnostic>) {
        let ((mut order, is_cyclic), mut sets, mut numbers) =
            (unpacked.bottom_up(), SequenceSets::default(), FxHashMap::default());
        order.retain(|node| {
            let Some(word) = unpacked.words.get(node) else { return true };
            let number = *numbers.entry((&word.words, &word.predicate)).or_insert_with(|| {
                sets.forms.push(word.clone());
                sets.forms.len() as u32 - 1
            });
            sets.by_node.insert(
                *node,
                Vec::from_iter((word.words.len() <= most_words.unwrap_or(usize::MAX)).then(|| Rc::from([number]))),
            );
            false
        });
        let too_many = Stop::Limit(Limit::Sentences, budget.limits.get(Limit::Sentences));
        let mut endless = None;
        if is_cyclic
            && most_words.is_none()
            && let Some((rule, components)) = unpacked.endless_rule(&order)
        {
            let help = "it adds words without end, so only sentences that do not repeat them are given; \
                with --max-words L all up to that length are";
            (endless, sets.components) = (Some(self.blame(too_many, rule).help(help.to_owned())), components);
        }
        let mut fill = || loop {
            let mut has_grown = false;
            for &node in &order {
                has_grown |= sets.extend(unpacked, node, most_words.unwrap_or(usize::MAX), budget)?;
            }
            if !is_cyclic || !has_grown {
                return sets.overflow.map_or(Ok(()), |rule| Err((too_many, rule)));
            }
        };
        let limit = fill().err().map(|(stop, rule)| self.blame(stop, rule)).or(endless);
        let mut all: Vec<&Sequence> =
            unpacked.roots.iter().filter_map(|root| sets.by_node.get(root)).flatten().collect();
        all.sort_unstable();
        all.dedup();
        (
            all.into_iter()
                .map(|sequence| sequence.iter().map(|&form| sets.forms[form as usize].clone()).collect())
                .collect(),
            limit,
        )
    }

    /// By the grammar's post-generation rules. Without any, as in ACE: `_` is a space, and there is none after a hyphen or
    /// before a clitic that starts with an apostrophe.
    pub(super) fn spell(&self, sentence: &[Rc<WordForm>], budget: &mut Budget) -> Result<String, Diagnostic> {
        if !self.generation.post_mapping.0.is_empty() {
            let signs = sentence.iter().map(|word| word.category.clone()).collect();
            return self.typed.map_words(self.grammar, &self.generation.post_mapping, signs, budget);
        }
        let mut text = String::new();
        for word in sentence.iter().flat_map(|word| &word.words) {
            let is_joined = text.is_empty() || text.ends_with('-') || word.starts_with('\'') && word.len() > 1;
            text.extend([if is_joined { "" } else { " " }, word]);
        }
        Ok(text.replace('_', " "))
    }
}
