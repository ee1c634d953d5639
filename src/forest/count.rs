//! Counts trees by dynamic programming over the forest: in machine words while they suffice, and
//! in big integers after that.

use std::fmt;

use num_bigint::BigUint;

use super::ranking::Ranking;
use super::{Forest, NodeId, Way};
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    Finite(BigUint),
    Infinite,
}

impl Count {
    pub fn zero() -> Self {
        Count::Finite(BigUint::ZERO)
    }

    pub fn is_zero(&self) -> bool {
        *self == Count::zero()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Count::Finite(count) => count.fmt(formatter),
            Count::Infinite => formatter.pad("infinite"),
        }
    }
}

enum Numbers {
    Small(Vec<u64>),
    Big(Vec<BigUint>),
}

/// The number of trees below each node that some roots reach. Where the forest has cycles, only
/// the ways that lead towards the leaves are counted, so that some trees can still be shown.
pub(crate) struct Counts {
    roots: Vec<NodeId>,
    /// Each reached node's place in an order that has parts before wholes.
    ranks: Vec<u32>,
    /// By rank.
    numbers: Numbers,
    cyclic: bool,
    /// With a model, the trees are numbered from the best on.
    pub(super) ranking: Option<Box<Ranking>>,
}

const UNSEEN: u32 = u32::MAX;
const OPEN: u32 = u32::MAX - 1;

impl Counts {
    pub fn new(forest: &Forest, roots: Vec<NodeId>, budget: &mut Budget) -> Result<Self, Stop> {
        let ranks = vec![UNSEEN; forest.len()];
        let mut counts = Counts { roots, ranks, numbers: Numbers::Small(Vec::new()), cyclic: false, ranking: None };
        let mut order = counts.rank_depth_first(forest, budget)?;
        if counts.cyclic {
            order = counts.rank_from_leaves(forest, order, budget)?;
        }
        counts.numbers = match counts.count_small(forest, &order) {
            Some(numbers) => Numbers::Small(numbers),
            None => Numbers::Big(counts.count_big(forest, &order, budget)?),
        };
        Ok(counts)
    }

    /// Puts the trees in the order of the grammar's model, if it has one.
    pub fn ranked_by(self, grammar: &Grammar) -> Self {
        Counts { ranking: Ranking::new(grammar).map(Box::new), ..self }
    }

    fn rank_depth_first(&mut self, forest: &Forest, budget: &mut Budget) -> Result<Vec<NodeId>, Stop> {
        let mut order = Vec::new();
        let mut pending: Vec<(NodeId, bool)> = self.roots.iter().map(|&root| (root, false)).collect();
        while let Some((node, parts_done)) = pending.pop() {
            if parts_done {
                self.ranks[node.index()] = order.len() as u32;
                order.push(node);
            } else if self.ranks[node.index()] == UNSEEN {
                self.ranks[node.index()] = OPEN;
                pending.push((node, true));
                for part in forest.ways(node).flat_map(Way::parts) {
                    budget.spend(1)?;
                    match self.ranks[part.index()] {
                        UNSEEN => pending.push((part, false)),
                        OPEN => self.cyclic = true,
                        _ => {}
                    }
                }
            }
        }
        Ok(order)
    }

    /// Ranks each node after the parts of at least one of its ways.
    fn rank_from_leaves(
        &mut self,
        forest: &Forest,
        mut waiting: Vec<NodeId>,
        budget: &mut Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        let mut order = Vec::new();
        self.ranks.fill(UNSEEN);
        while !waiting.is_empty() {
            budget.spend(waiting.len())?;
            waiting.retain(|&node| {
                let ready = self.ways(forest, node).next().is_some();
                if ready {
                    self.ranks[node.index()] = order.len() as u32;
                    order.push(node);
                }
                !ready
            });
        }
        Ok(order)
    }

    /// The ways of a node that are counted.
    pub fn ways(&self, forest: &Forest, node: NodeId) -> impl Iterator<Item = Way> {
        let descends = move |way: Way| way.parts().all(|part| self.rank(part) < self.rank(node));
        forest.ways(node).filter(move |&way| !self.cyclic || descends(way))
    }

    /// The nodes that the roots reach, parts before wholes.
    pub fn bottom_up(&self, forest: &Forest) -> Vec<NodeId> {
        let mut nodes: Vec<NodeId> = forest.nodes_from(0).filter(|node| self.ranks[node.index()] != UNSEEN).collect();
        nodes.sort_unstable_by_key(|&node| self.rank(node));
        nodes
    }

    fn rank(&self, node: NodeId) -> usize {
        self.ranks[node.index()] as usize
    }

    fn count_small(&self, forest: &Forest, order: &[NodeId]) -> Option<Vec<u64>> {
        let mut numbers: Vec<u64> = Vec::with_capacity(order.len());
        for &node in order {
            let product =
                |way: Way| way.parts().try_fold(1u64, |product, part| product.checked_mul(numbers[self.rank(part)]));
            let sum = self.ways(forest, node).try_fold(0u64, |sum, way| sum.checked_add(product(way)?))?;
            numbers.push(sum);
        }
        Some(numbers)
    }

    fn count_big(&self, forest: &Forest, order: &[NodeId], budget: &mut Budget) -> Result<Vec<BigUint>, Stop> {
        let mut numbers: Vec<BigUint> = Vec::with_capacity(order.len());
        for &node in order {
            let mut sum = BigUint::ZERO;
            for way in self.ways(forest, node) {
                let mut parts = way.parts().map(|part| &numbers[self.rank(part)]);
                match (parts.next(), parts.next()) {
                    (Some(left), Some(right)) => sum += left * right,
                    (Some(only), None) => sum += only,
                    _ => sum += 1u8,
                }
                budget.spend(1 + sum.bits() as usize / 64)?;
            }
            budget.limits.check(crate::limits::Limit::Size, sum.bits() as usize / 32)?;
            numbers.push(sum);
        }
        Ok(numbers)
    }

    pub fn is_cyclic(&self) -> bool {
        self.cyclic
    }

    pub fn roots(&self) -> &[NodeId] {
        &self.roots
    }

    /// The number of trees below a node that can be unpacked.
    pub fn below(&self, node: NodeId) -> BigUint {
        match &self.numbers {
            Numbers::Small(numbers) => numbers[self.rank(node)].into(),
            Numbers::Big(numbers) => numbers[self.rank(node)].clone(),
        }
    }

    /// The number of trees that can be unpacked: all of them, unless they are infinitely many.
    pub fn unpackable(&self) -> BigUint {
        self.roots.iter().map(|&root| self.below(root)).sum()
    }

    pub fn total(&self) -> Count {
        if self.cyclic { Count::Infinite } else { Count::Finite(self.unpackable()) }
    }
}
