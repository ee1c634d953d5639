//! Trees whose leaves are stems and tags: naming those, and putting the words together again.

use super::{Tree, TreeNode, Way};
use crate::fs::Workspace;
use crate::grammar::{Grammar, Lattice};

/// Gives each leaf that is a part of a word its own text.
pub(crate) fn name_parts(nodes: &mut [TreeNode], grammar: &Grammar, lattice: &Lattice) {
    if grammar.extensions.morphology.is_none() {
        return;
    }
    let mut terminals = vec![None; nodes.len()];
    for (index, node) in nodes.iter_mut().enumerate() {
        let word = match node.way {
            Way::Rule(rule, _) => {
                for (daughter, child) in node.children.clone().enumerate() {
                    terminals[child] = grammar.rule(rule).terminal(daughter);
                }
                continue;
            }
            Way::Entry(entry) => Some(grammar.lexicon.entry(entry).word),
            _ => terminals[index],
        };
        let mut tokens = lattice.over(node.vertices[0] as usize, node.vertices[1] as usize);
        node.part = tokens.find(|token| token.word() == word).and_then(|token| token.part.clone());
    }
}

impl Tree {
    /// Sisters that make up one word become that word. Parts stay apart where a phrase begins or ends between
    /// them, as with a clitic.
    pub fn with_whole_words(self, grammar: &Grammar, lattice: &Lattice) -> Tree {
        if grammar.extensions.morphology.is_none() {
            return self;
        }
        let is_between = |node: &TreeNode, side: usize| lattice.is_between_words(node.vertices[side] as usize);
        let (mut nodes, mut origins, mut done) = (vec![self.nodes[0].clone()], vec![0], 0);
        while done < nodes.len() {
            let (mut children, first_child) = (nodes[done].children.clone(), nodes.len());
            while let Some(child) = children.next() {
                let mut node = self.nodes[child].clone();
                let same_word = children
                    .clone()
                    .take_while(|&other| (self.nodes[other].start, self.nodes[other].end) == (node.start, node.end));
                if is_between(&node, 0)
                    && !is_between(&node, 1)
                    && let Some(last) = same_word.into_iter().find(|&other| is_between(&self.nodes[other], 1))
                {
                    children.start = last + 1;
                    let vertices = [node.vertices[0], self.nodes[last].vertices[1]];
                    node = TreeNode { way: Way::Terminal, vertices, children: 0..0, ..node };
                }
                origins.push(child);
                nodes.push(node);
            }
            nodes[done].children = first_child..nodes.len();
            if is_between(&nodes[done], 0) && is_between(&nodes[done], 1) {
                nodes[done].part = None;
            }
            done += 1;
        }
        Tree { nodes, categories: Workspace::default().select(&self.categories, &origins).to_fs() }
    }
}
