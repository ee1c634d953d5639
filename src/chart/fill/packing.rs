//! Packing under subsumption (Oepen and Carroll), for the first stage of a typed grammar.
//!
//! An edge that another over the same words subsumes can do nothing that the other cannot, so only that *host* is
//! built upon. The chart shrinks severalfold. Its forest then has trees that do not unify, which the last stage finds out.
//! A span is complete before any longer one uses it, so a host that gives way has only unary rules above it.

use super::Fill;
use crate::chart::automaton::CategoryId;
use crate::forest::{NodeId, Way};

/// Where edges differ only in what the quick check does not see, comparing them all would cost more than packing saves.
const MOST_MISSES: usize = 6;

impl Fill<'_> {
    /// The host for a new edge, if there is one. Otherwise the hosts that the edge subsumes are left in the scratch space.
    pub(super) fn host_for(&mut self, category: CategoryId, way: Way) -> Option<NodeId> {
        let known = self.scratch.by_category.get(self.scratch.span, category.index()).flatten();
        // An equal category closes a cycle only if the grammar has one.
        let is_equal = |&host: &NodeId| self.forest.constituent(host).category == self.automaton.category(category).fs;
        let host = known
            .filter(|host| !self.is_built_on(way, *host) || is_equal(host))
            .or_else(|| self.find_host(category, way))?;
        self.scratch.by_category.set(self.scratch.span, category.index(), Some(host));
        self.note_way(host, way);
        Some(host)
    }

    fn find_host(&mut self, category: CategoryId, way: Way) -> Option<NodeId> {
        self.scratch.subsumed.clear();
        let (types, mut misses) = (self.grammar.types()?, 0);
        for index in (0..self.scratch.inactives.len()).rev() {
            let (host, hosted) = self.scratch.inactives[index];
            let [may_lose, may_win] = self.automaton.may_subsume(types, [hosted, category]);
            if may_lose && self.automaton.subsumes(types, hosted, category) && !self.is_built_on(way, host) {
                return Some(host);
            } else if may_win && self.automaton.subsumes(types, category, hosted) {
                self.scratch.subsumed.push(host);
            } else if may_lose || may_win {
                misses += 1;
            }
            if misses == MOST_MISSES {
                break;
            }
        }
        None
    }

    /// Makes a new edge the host of those that [`host_for`](Self::host_for) has found it to subsume.
    pub(super) fn take_over(&mut self, host: NodeId, way: Option<Way>) {
        way.into_iter().for_each(|way| self.note_way(host, way));
        for &former in &self.scratch.subsumed {
            self.forest.drop_constituent(former, host);
            self.scratch.built_on.push((host, former));
        }
        if !self.scratch.subsumed.is_empty() {
            self.scratch.inactives.retain(|&(node, _)| !self.forest.is_dropped(node));
        }
    }

    /// Notes that an edge has got another way.
    fn note_way(&mut self, node: NodeId, way: Way) {
        self.scratch.built_on.extend(self.only_daughter(way).map(|daughter| (node, daughter)));
    }

    fn only_daughter(&self, way: Way) -> Option<NodeId> {
        let Way::Rule(rule, Some(sequence)) = way else { return None };
        self.forest.ways(sequence).next().filter(|_| self.grammar.rule(rule).arity == 1)?.parts().last()
    }

    /// Whether a way leads down to an edge of the same span. Packing it into that edge would make a cycle.
    fn is_built_on(&self, way: Way, edge: NodeId) -> bool {
        let (mut reached, mut next) = (Vec::from_iter(self.only_daughter(way)), 0);
        while let Some(&above) = reached.get(next) {
            for &(_, below) in self.scratch.built_on.iter().filter(|&&(own, _)| own == above) {
                if !reached.contains(&below) {
                    reached.push(below);
                }
            }
            next += 1;
        }
        reached.contains(&edge)
    }

    /// Takes the active edges that begin with a former host out of use.
    pub(super) fn forget_former_hosts(&mut self, first_active: usize) {
        let is_former = |node: NodeId| {
            let mut ways = self.forest.ways(node);
            ways.all(|way| matches!(way, Way::Extension(None, first) if self.forest.is_dropped(first)))
        };
        let mut actives = self.actives.split_off(first_active);
        actives.retain(|active| !is_former(active.node));
        self.actives.append(&mut actives);
    }
}
