//! Bracketed phrase-structure trees: reading them, and converting Penn trees to Collins's style.
//!
//! [`Trees`] gives each tree as it is written, and [`Tree::in_collins_style`] prepares it for the
//! annotator or for training a parser.

mod arguments;
mod brackets;
mod collins;
mod label;
mod stream;

use std::borrow::Cow;
use std::fmt;

pub(crate) use label::{Label, is_standard_label, standard_tag};
pub(crate) use stream::Trees;

/// The tag of an empty element.
pub(crate) const NONE: &str = "-NONE-";

/// A phrase, or a word with its tag. A word that stands inside a rule has a tag without a name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub label: Label,
    pub word: Option<String>,
    /// Indexes into [`Tree::nodes`].
    pub children: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    /// In the order of their opening brackets: the root is first, and words are in their order.
    pub nodes: Vec<Node>,
    /// Where the tree starts in its file.
    pub line: usize,
    /// Written with `word/TAG` or with Collins's labels, so that it needs no conversion.
    pub is_collins: bool,
}

impl Node {
    pub fn name(&self) -> &str {
        &self.label.name
    }

    /// The word, unless this is a phrase or an empty element.
    pub fn overt_word(&self) -> Option<&str> {
        self.word.as_deref().filter(|_| self.name() != NONE)
    }

    /// An empty element's kind, such as `*T*`, and the index of its antecedent.
    pub fn empty_element(&self) -> Option<(&str, Option<u32>)> {
        let word = self.word.as_deref().filter(|_| self.name() == NONE)?;
        let indexed = word.rsplit_once('-').and_then(|(kind, index)| Some((kind, Some(index.parse().ok()?))));
        Some(indexed.unwrap_or((word, None)))
    }

    pub fn is_punctuation(&self) -> bool {
        let Some(word) = &self.word else { return false };
        match standard_tag(self.name()) {
            "-LRB-" | "-RRB-" => true,
            "," | "." | ":" | "``" | "''" | "PUNC" | "HYPH" | "NFP" => !word.contains(char::is_alphanumeric),
            _ => false,
        }
    }
}

impl Tree {
    /// Adds a node as the last daughter of `parent`. Nodes must be added in the order of [`Tree::nodes`].
    pub fn add(&mut self, parent: Option<usize>, label: Label, word: Option<String>) -> usize {
        let index = self.nodes.len();
        self.nodes.push(Node { label, word, children: Vec::new() });
        parent.into_iter().for_each(|parent| self.nodes[parent].children.push(index));
        index
    }

    /// The leaves, without empty elements.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().filter_map(Node::overt_word)
    }

    /// For each node, the positions before its first word and after its last.
    pub fn spans(&self) -> Vec<(usize, usize)> {
        let mut position = 0;
        let own = |node: &Node| {
            let start = position;
            position += usize::from(node.overt_word().is_some());
            (start, position)
        };
        let mut spans: Vec<(usize, usize)> = self.nodes.iter().map(own).collect();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            node.children.last().into_iter().for_each(|&last| spans[index].1 = spans[last].1);
        }
        spans
    }

    pub fn parents(&self) -> Vec<Option<usize>> {
        let mut parents = vec![None; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            node.children.iter().for_each(|&child| parents[child] = Some(index));
        }
        parents
    }

    /// The tree without the leaves that fail `keep`, and without the phrases that this leaves empty.
    /// The root always stays.
    pub fn retaining(mut self, keep: impl Fn(usize, &Node) -> bool) -> Tree {
        let mut is_kept = vec![true; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let has_daughter = node.children.iter().any(|&child| is_kept[child]);
            is_kept[index] = has_daughter || node.word.is_some() && keep(index, node);
        }
        let (parents, mut moved) = (self.parents(), vec![0; self.nodes.len()]);
        for (index, node) in std::mem::take(&mut self.nodes).into_iter().enumerate().filter(|node| is_kept[node.0]) {
            moved[index] = self.add(parents[index].map(|parent| moved[parent]), node.label, node.word);
        }
        self
    }

    /// Without what people marked beyond the brackets: function tags, indices and empty elements.
    pub fn unmarked(self) -> Tree {
        let mut tree = self.without_empty_elements();
        for node in &mut tree.nodes {
            node.label = Label::read(&node.label.name, false);
            node.label.functions = 0;
        }
        tree
    }

    pub fn without_empty_elements(self) -> Tree {
        self.retaining(|_, node| node.overt_word().is_some())
    }
}

/// Penn brackets on one line, with names alone for labels.
impl fmt::Display for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        // `None` closes a bracket.
        let mut pending = vec![Some(0)];
        while let Some(next) = pending.pop() {
            let Some(index) = next else {
                formatter.write_str(")")?;
                continue;
            };
            let node = &self.nodes[index];
            if let Some(bare) = node.word.as_ref().filter(|_| node.name().is_empty()) {
                write_leaf(formatter, bare)?;
                continue;
            }
            write!(formatter, "{}({}", if index == 0 { "" } else { " " }, bracket_token(node.name()))?;
            node.word.iter().try_for_each(|word| write_leaf(formatter, word))?;
            pending.push(None);
            pending.extend(node.children.iter().rev().copied().map(Some));
        }
        Ok(())
    }
}

/// A space keeps a final backslash from escaping the bracket after it.
fn write_leaf(formatter: &mut fmt::Formatter, word: &str) -> fmt::Result {
    write!(formatter, " {}{}", bracket_token(word), if word.ends_with('\\') { " " } else { "" })
}

/// The format has no quoting, only the treebank's names for brackets.
pub(crate) fn bracket_token(text: &str) -> Cow<'_, str> {
    match text {
        "" => "_".into(),
        _ if !text.contains(|character: char| character.is_whitespace() || matches!(character, '(' | ')')) => {
            text.into()
        }
        _ => text.replace('(', "-LRB-").replace(')', "-RRB-").replace(char::is_whitespace, "_").into(),
    }
}
