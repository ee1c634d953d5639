//! The manual's two-way subsumption check, among the inactive edges of one span.

use crate::forest::{Forest, NodeId, Way};
use crate::fs::{PathFilter, Subsumption};
use crate::limits::{Budget, Stop};

/// The edges of the current span that no other subsumes.
#[derive(Default)]
pub(super) struct MostGeneral {
    edges: Vec<(PathFilter, NodeId)>,
    subsumption: Subsumption,
    has_dropped: bool,
}

impl MostGeneral {
    pub fn clear(&mut self) {
        self.edges.clear();
        self.has_dropped = false;
    }

    pub fn has_dropped(&self) -> bool {
        self.has_dropped
    }

    /// Drops a new edge if an old one subsumes it, or else the old ones that it subsumes, and
    /// returns what it dropped. Equal edges are packed, so none gets here.
    pub fn admit(
        &mut self,
        forest: &mut Forest,
        new: NodeId,
        outline: &PathFilter,
        budget: &mut Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        let mut dropped = Vec::new();
        budget.spend(self.edges.len())?;
        for &(ref old_outline, old) in &self.edges {
            let (may_lose, may_win) = (old_outline.may_subsume(outline), outline.may_subsume(old_outline));
            if !may_lose && !may_win {
                continue;
            }
            let (category, old_category) = (&forest.constituent(new).category, &forest.constituent(old).category);
            budget.spend(category.size())?;
            if may_lose && self.subsumption.holds(old_category, category) {
                forest.drop_constituent(new, old);
                self.has_dropped = true;
                return Ok(vec![new]);
            }
            if may_win && self.subsumption.holds(category, old_category) {
                forest.drop_constituent(old, new);
                dropped.push(old);
            }
        }
        if !dropped.is_empty() {
            self.has_dropped = true;
            self.edges.retain(|&(_, old)| !forest.is_dropped(old));
        }
        self.edges.push((*outline, new));
        Ok(dropped)
    }
}

/// Removes the ways that use a dropped edge from the nodes of the last span, which start at the
/// `first`-th, and says which of those nodes may still be used as parts.
///
/// An edge can subsume the only edge that it was built from. It is then on a cycle, and keeps its
/// first derivation so that the sentence keeps its infinitely many parses.
pub(super) fn remove_derivations(forest: &mut Forest, first: usize) -> Vec<bool> {
    let nodes: Vec<NodeId> = forest.nodes_from(first).collect();
    let mut live = vec![false; nodes.len()];
    let is_live = |live: &[bool], node: NodeId| node.index() < first || live[node.index() - first];
    let is_usable = |live: &[bool], way: Way| way.parts().all(|part| is_live(live, part));
    loop {
        let mut changed = false;
        for &node in &nodes {
            if !is_live(&live, node) && !forest.is_dropped(node) && forest.ways(node).any(|way| is_usable(&live, way)) {
                live[node.index() - first] = true;
                changed = true;
            }
        }
        if changed {
            continue;
        }
        let mut in_span = forest.constituents().iter().rev().take_while(|edge| edge.node.index() >= first);
        let Some(stranded) = in_span.find(|edge| edge.subsumed_by.is_none() && !is_live(&live, edge.node)) else {
            break;
        };
        let mut rescued = vec![stranded.node];
        while let Some(node) = rescued.pop() {
            if !is_live(&live, node) {
                live[node.index() - first] = true;
                rescued.extend(forest.ways(node).last().into_iter().flat_map(Way::parts));
            }
        }
    }
    for &node in nodes.iter().filter(|&&node| is_live(&live, node)) {
        forest.retain_ways(node, |way| is_usable(&live, way));
    }
    live
}
