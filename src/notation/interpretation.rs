//! What a notation reads off each tree, where a reading is more than its category.

use num_bigint::BigUint;

use super::Notation;
use crate::forest::{Counts, Forest, Tree};
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};
use crate::report::Text;

#[derive(Clone, Debug)]
pub(crate) struct Interpretation {
    /// An MRS in SimpleMRS.
    pub meaning: String,
    /// The same for people.
    pub shown: Text,
    pub derivation: String,
}

/// The first `most` trees, each with what is read off it. None if the grammar's notation reads nothing off.
pub(crate) fn interpret(
    grammar: &Grammar,
    (forest, counts): (&Forest, &Counts),
    most: usize,
    columns: usize,
    budget: &mut Budget,
) -> Result<Vec<(Tree, Interpretation)>, Stop> {
    let Some(interpret) = Notation::of(grammar).interpret else { return Ok(Vec::new()) };
    let mut readings = Vec::new();
    for number in (0..most).map(BigUint::from) {
        // A root only admits a reading, and adds nothing to its meaning.
        let Some(tree) = Tree::unpack(grammar, forest, counts, &[], number, &budget.limits)? else { break };
        budget.spend(tree.categories.size())?;
        readings.extend(interpret(grammar, &tree, columns).map(|interpretation| (tree, interpretation)));
    }
    Ok(readings)
}
