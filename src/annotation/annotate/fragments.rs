//! Finds the fragments of a tree that a template in the flat notation describes.

use crate::annotation::templates::{Alignment, Condition, Fragment, NodeFacts, UNBOUND};
use crate::limits::{Budget, Limit, Stop, deeper};
use crate::treebank::Tree;

pub(super) struct Finder<'a> {
    pub tree: &'a Tree,
    pub parents: &'a [Option<usize>],
    pub features: &'a [NodeFacts],
}

impl Finder<'_> {
    /// Each way of naming different nodes by the variables, the leftmost first.
    pub fn matches(&self, fragment: &Fragment, budget: &mut Budget) -> Result<Vec<Alignment>, Stop> {
        let mut found = Vec::new();
        if fragment.tests.len() <= self.features.len() {
            self.extend(fragment, &mut vec![UNBOUND; fragment.tests.len()], &mut found, budget)?;
        }
        found.sort_unstable();
        Ok(found)
    }

    fn extend(
        &self,
        fragment: &Fragment,
        bound: &mut Alignment,
        found: &mut Vec<Alignment>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        // A variable next to one that is bound has few nodes to try.
        let neighbour = fragment.conditions.iter().find_map(|condition| match *condition {
            Condition::Dominates(mother, daughter) => match (bound[mother], bound[daughter]) {
                (UNBOUND, UNBOUND) => None,
                (node, UNBOUND) => Some((daughter, self.tree.nodes[node].children.clone())),
                (UNBOUND, node) => Some((mother, self.parents[node].into_iter().collect())),
                _ => None,
            },
            Condition::Precedes(..) => None,
        });
        let any = || Some((bound.iter().position(|&node| node == UNBOUND)?, (0..self.features.len()).collect()));
        let Some((variable, nodes)) = neighbour.or_else(any) else {
            found.push(bound.clone());
            return budget.limits.check(Limit::Solutions, found.len());
        };
        budget.spend(4 * nodes.len())?;
        for node in nodes {
            if fragment.tests[variable].matches(&self.features[node]) && !bound.contains(&node) {
                bound[variable] = node;
                if fragment.conditions.iter().all(|&condition| self.allows(condition, bound)) {
                    deeper(|| self.extend(fragment, bound, found, budget))?;
                }
                bound[variable] = UNBOUND;
            }
        }
        Ok(())
    }

    fn allows(&self, condition: Condition, bound: &Alignment) -> bool {
        let (Condition::Dominates(first, second) | Condition::Precedes(first, second)) = condition;
        let (first, second) = (bound[first], bound[second]);
        match condition {
            _ if first == UNBOUND || second == UNBOUND => true,
            Condition::Dominates(..) => self.parents[second] == Some(first),
            Condition::Precedes(..) => {
                first < second
                    && std::iter::successors(Some(second), |&node| self.parents[node]).all(|above| above != first)
            }
        }
    }
}
