//! From Penn trees to the labels of Collins's parser: `-A` on arguments, `NPB` for a base noun
//! phrase, and `SG` for a clause without an overt subject.

use super::arguments::ClauseFinder;
use super::{Label, NONE, Node, Tree};

impl Tree {
    /// Function tags and indices leave the names and stay in the labels. Empty elements that stand
    /// for a phrase stay too, for [`Tree::without_empty_elements`] to remove.
    pub fn in_collins_style(self) -> Tree {
        if self.is_collins {
            return self;
        }
        let parents = self.parents();
        let is_idle = |(node, parent): (&Node, &Option<usize>)| match node.empty_element() {
            Some(("0", _)) => parent.is_some_and(|parent| self.nodes[parent].name() == "SBAR"),
            element => matches!(element, Some(("*U*", _))),
        };
        let idle: Vec<bool> = self.nodes.iter().zip(&parents).map(is_idle).collect();
        self.retaining(|index, _| !idle[index]).relabelled()
    }

    fn relabelled(self) -> Tree {
        let (parents, clauses) = (self.parents(), ClauseFinder::of(&self));
        let mut tree = Tree { nodes: Vec::with_capacity(self.nodes.len() * 5 / 4), line: self.line, is_collins: true };
        let (mut moved, mut is_argument) = (vec![0; self.nodes.len()], vec![false; self.nodes.len()]);
        let is_base: Vec<bool> = self.nodes.iter().map(|node| self.is_base_noun_phrase(node)).collect();
        // A base phrase stands bare as the head of a larger phrase, or as a possessor.
        let mut is_bare = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            clauses.arguments(index).into_iter().for_each(|daughter| is_argument[daughter] = true);
            if node.name() == "NP" && (is_base[index] || !self.is_coordination(node)) {
                let phrases = node.children.iter().filter(|&&child| self.nodes[child].name() == "NP");
                phrases.take(if is_base[index] { usize::MAX } else { 1 }).for_each(|&child| is_bare[child] = true);
            }
            let mut label = node.label.clone();
            if is_base[index] && is_bare[index] {
                label.name = "NPB".to_owned();
            } else if label.name == "S" && clauses.lacks_subject(index) {
                label.name = "SG".to_owned();
            }
            label.name += if is_argument[index] { "-A" } else { "" };
            moved[index] = tree.add(parents[index].map(|parent| moved[parent]), label, node.word.clone());
            if is_base[index] && !is_bare[index] {
                moved[index] = tree.add(Some(moved[index]), Label::named("NPB"), None);
            }
        }
        tree
    }

    fn is_base_noun_phrase(&self, node: &Node) -> bool {
        let daughters = || node.children.iter().map(|&child| &self.nodes[child]);
        let is_possessor = |phrase: &Node| phrase.children.last().is_some_and(|&last| self.nodes[last].name() == "POS");
        node.name() == "NP"
            && daughters().any(|daughter| daughter.name() != NONE && daughter.name() != "NP")
            && daughters().all(|daughter| daughter.name() != "NP" || is_possessor(daughter))
    }

    pub(super) fn is_coordination(&self, node: &Node) -> bool {
        let mut rest =
            node.children.iter().map(|&child| &self.nodes[child]).filter(|node| !node.is_punctuation()).skip(1);
        rest.any(|daughter| matches!(daughter.name(), "CC" | "CONJP"))
    }
}
