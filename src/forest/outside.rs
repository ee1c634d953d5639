//! The counterpart of counting the trees below a node: the ways to complete it to a parse.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Counts, Forest, NodeId};
use crate::limits::{Budget, Stop};

impl Counts {
    /// `order` is [`bottom_up`](Self::bottom_up).
    pub fn outside(
        &self,
        forest: &Forest,
        order: &[NodeId],
        budget: &mut Budget,
    ) -> Result<FxHashMap<NodeId, BigUint>, Stop> {
        let mut outside: FxHashMap<NodeId, BigUint> = self.roots().iter().map(|&root| (root, 1u8.into())).collect();
        for &node in order.iter().rev() {
            let own = outside.entry(node).or_default().clone();
            for way in self.ways(forest, node) {
                for (index, part) in way.parts().enumerate() {
                    let sisters = way.parts().enumerate().filter(|&(other, _)| other != index);
                    let beside: BigUint = sisters.map(|(_, sister)| self.below(sister)).product();
                    *outside.entry(part).or_default() += beside * &own;
                    budget.spend(20)?;
                }
            }
        }
        Ok(outside)
    }
}
