//! The parses of a sentence, and their trees.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigUint;

use super::{Category, Problem};
use crate::forest::{self, Counts, Forest, Way};
use crate::grammar::{Grammar, Lattice};
use crate::limits::Limits;
use crate::report::pictures::{Figure, Format, TreeFigure};
use crate::report::tree::labels;

/// A number of trees, which can be of any size or infinite. It prints in full.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count(pub(super) forest::Count);

impl Count {
    /// `None` if it is too large for that, or infinite.
    pub fn to_u64(&self) -> Option<u64> {
        if let forest::Count::Finite(count) = &self.0 { count.try_into().ok() } else { None }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// All parses of one sentence, packed.
pub struct Parses {
    pub(super) grammar: Arc<Grammar>,
    pub(super) forest: Forest,
    pub(super) counts: Counts,
    pub(super) lattice: Lattice,
    pub(super) words: Arc<[String]>,
    pub(super) limits: Limits,
}

impl Parses {
    /// The number of trees, found without building any.
    pub fn count(&self) -> Count {
        Count(self.counts.total())
    }

    /// The different categories that span the sentence.
    pub fn categories(&self) -> Vec<Category> {
        let mut seen = rustc_hash::FxHashSet::default();
        let categories = self.counts.roots().iter().map(|&root| &self.forest.constituent(root).category);
        categories.filter(|&fs| seen.insert(fs)).map(|fs| Category::new(&self.grammar, fs, fs.root(0))).collect()
    }

    /// Builds the trees one by one. Of infinitely many, it gives those that go round no cycle.
    ///
    /// ```
    /// let grammar = chartwright::Grammar::load(&["grammars/agreement.prop"])?;
    /// let parses = grammar.parse(&["the", "sheep", "feast"])?;
    /// let tree = parses.trees().next().unwrap()?;
    /// assert_eq!(tree.to_string(), "(s (np (det the) (n sheep)) (vp (v feast)))");
    ///
    /// let subject = tree.root().children().next().unwrap();
    /// assert_eq!((subject.label(), subject.span()), ("np", 0..2));
    /// // Only the verb says that these sheep are several.
    /// assert_eq!(subject.feature(&["agr", "num"]).as_deref(), Some("pl"));
    /// assert_eq!(subject.children().filter_map(|node| node.word()).collect::<Vec<_>>(), ["the", "sheep"]);
    /// # Ok::<(), chartwright::Problem>(())
    /// ```
    pub fn trees(&self) -> impl Iterator<Item = Result<Tree, Problem>> {
        (0..).map_while(|number| self.tree(number).transpose())
    }

    /// The tree with this number, from 0, if there are that many. The others are not built.
    pub fn tree(&self, number: u64) -> Result<Option<Tree>, Problem> {
        self.unpack(number.into())
    }

    pub(super) fn unpack(&self, number: BigUint) -> Result<Option<Tree>, Problem> {
        let Parses { grammar, forest, counts, lattice, words, limits } = self;
        let unpacked = forest::Tree::unpack(grammar, forest, counts, grammar.goals(), number, limits);
        let Some(mut tree) = unpacked.map_err(|stop| Problem::new(stop.blame("this tree")))? else { return Ok(None) };
        forest::name_parts(&mut tree.nodes, grammar, lattice);
        // Equations are on every node.
        if grammar.extensions.functional.is_none() {
            tree = tree.with_whole_words(grammar, lattice);
        }
        let texts =
            tree.nodes.iter().map(|node| (!matches!(node.way, Way::Rule(..))).then(|| node.text(words))).collect();
        Ok(Some(Tree {
            labels: labels(grammar, &tree, words),
            texts,
            tree,
            grammar: grammar.clone(),
            words: words.clone(),
        }))
    }
}

/// One parse. It prints in Penn brackets.
pub struct Tree {
    pub(super) grammar: Arc<Grammar>,
    pub(super) tree: forest::Tree,
    labels: Vec<String>,
    /// The form at each leaf.
    texts: Vec<Option<String>>,
    pub(super) words: Arc<[String]>,
}

impl Tree {
    /// The node that covers the sentence.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let figure = Figure::Tree(TreeFigure::new(&self.grammar, &self.tree, &self.words, false));
        formatter.write_str(Format::Penn.render(&figure).trim_end())
    }
}

/// A phrase or a word of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(super) tree: &'a Tree,
    pub(super) index: usize,
}

impl<'a> Node<'a> {
    /// The name of its category. For a word that stands inside a rule, the word.
    pub fn label(self) -> &'a str {
        &self.tree.labels[self.index]
    }

    /// The positions of its words, from 0.
    pub fn span(self) -> Range<usize> {
        let node = &self.tree.tree.nodes[self.index];
        node.start..node.end
    }

    /// Its word, unless it is a phrase.
    pub fn word(self) -> Option<&'a str> {
        self.tree.texts[self.index].as_deref()
    }

    /// Its daughters, from the left.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        self.tree.tree.nodes[self.index].children.clone().map(move |index| Node { index, ..self })
    }

    /// The atom, string or lambda term that the whole parse puts at a path of its category.
    pub fn feature(self, path: &[&str]) -> Option<String> {
        self.category().get(path)?.atom()
    }

    /// Its category, with all that the whole parse puts there.
    pub fn category(self) -> Category {
        let categories = &self.tree.tree.categories;
        Category::new(&self.tree.grammar, categories, categories.root(self.index))
    }
}
