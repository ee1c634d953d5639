//! What tells a sentence's chosen reading from its rivals: the local trees that they do not all have.

use rustc_hash::FxHashMap;

use super::fit::Example;
use crate::forest::{TreeNode, Way, feature_label, token_label};
use crate::grammar::Grammar;
use crate::maxent::{Maxent, NamedFeature};

/// A third would make ranking several times dearer, for a gain that a treebank of this size does not bear out.
pub(super) const ANCESTORS: usize = 2;

/// The labels of a node's first two daughters, then its own, and then its ancestors'. Absent ones are empty.
type LocalTree = [String; 3 + ANCESTORS];

/// It has names and no numbers, so that threads can make it without the model.
pub(super) struct Contrast {
    local_trees: Vec<LocalTree>,
    /// The chosen one first, each as indexes into `local_trees`.
    readings: Vec<Vec<u32>>,
}

fn local_trees(grammar: &Grammar, tree: &[TreeNode]) -> Vec<LocalTree> {
    let labels: Vec<String> = tree.iter().map(|node| feature_label(grammar, node.way)).collect();
    let mut found = vec![LocalTree::default(); tree.len()];
    found[0][3] = "^".to_owned();
    for (index, node) in tree.iter().enumerate() {
        found[index][2].clone_from(&labels[index]);
        if let (Way::Entry(_), Some((_, form))) = (node.way, &node.given) {
            found[index][0] = token_label(form);
        }
        for (daughter, child) in node.children.clone().enumerate() {
            let (above, below) = found.split_at_mut(child);
            below[0][3..].clone_from_slice(&above[index][2..2 + ANCESTORS]);
            if daughter < 2 {
                above[index][daughter].clone_from(&labels[child]);
            }
        }
    }
    found
}

impl Contrast {
    /// The chosen tree comes first.
    pub fn of(grammar: &Grammar, trees: &[Vec<TreeNode>]) -> Contrast {
        let (mut numbers, mut contrast) =
            (FxHashMap::default(), Contrast { local_trees: Vec::new(), readings: Vec::new() });
        for tree in trees {
            let number = |local_tree: LocalTree| {
                *numbers.entry(local_tree).or_insert_with_key(|local_tree| {
                    contrast.local_trees.push(local_tree.clone());
                    contrast.local_trees.len() as u32 - 1
                })
            };
            let reading = local_trees(grammar, tree).into_iter().map(number).collect();
            contrast.readings.push(reading);
        }
        for shared in contrast.readings[0].clone() {
            if contrast.readings.iter().all(|reading| reading.contains(&shared)) {
                for reading in &mut contrast.readings {
                    let place = reading.iter().position(|&own| own == shared).expect("all have it");
                    reading.swap_remove(place);
                }
            }
        }
        contrast
    }

    /// Gives the model the features that it lacks. A reading without rivals teaches nothing.
    pub fn into_example(self, model: &mut Maxent) -> Option<Example> {
        let mut features = vec![Vec::new(); self.local_trees.len()];
        for &local_tree in self.readings.iter().flatten() {
            let (own, names) = (
                &mut features[local_tree as usize],
                self.local_trees[local_tree as usize].each_ref().map(String::as_str),
            );
            if own.is_empty() {
                for end in (3..=names.len()).take_while(|&end| !names[end - 1].is_empty()) {
                    own.push(
                        model.add_feature(&NamedFeature { chain: &names[2..end], daughters: [names[0], names[1]] })
                            as u32,
                    );
                }
            }
        }
        (self.readings.len() > 1).then_some(Example { features, readings: self.readings })
    }
}
