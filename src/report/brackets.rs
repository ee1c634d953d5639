//! Draws a tree of labels and words, such as a treebank has.

use std::collections::VecDeque;

use super::Style;
use super::drawing::Shape;
use crate::treebank::Tree;

/// The shapes of a tree, and the node that each one shows. A word has none.
pub(super) fn shapes(tree: &Tree) -> (Vec<Shape>, Vec<Option<usize>>) {
    let (mut shapes, mut nodes) = (Vec::new(), Vec::new());
    let mut waiting = VecDeque::from([(0, false)]);
    while let Some((index, is_word)) = waiting.pop_front() {
        let (node, first) = (&tree.nodes[index], shapes.len() + waiting.len() + 1);
        let (label, style) = match &node.word {
            Some(word) if is_word || node.name().is_empty() => {
                (word.clone(), if node.overt_word().is_some() { Style::Word } else { Style::Faint })
            }
            word => {
                waiting.extend(
                    word.iter().map(|_| (index, true)).chain(node.children.iter().map(|&child| (child, false))),
                );
                (node.name().to_owned(), Style::Name)
            }
        };
        shapes.push(Shape { label, style, children: first..shapes.len() + waiting.len() + 1 });
        nodes.push((!is_word).then_some(index));
    }
    (shapes, nodes)
}

pub(crate) fn drawn(tree: &Tree, columns: usize) -> super::Text {
    super::drawing::draw(&shapes(tree).0, columns)
}
