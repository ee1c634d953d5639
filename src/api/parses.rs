//! The parses of a sentence, and their trees.

use std::fmt;
use std::ops::Range;

use num_bigint::BigUint;

use super::{Grammar, Problem, budget};
use crate::chart::{Mode, Parser};
use crate::corpus::look_up;
use crate::forest::{self, Counts, Way};
use crate::fs::{self, Writer};
use crate::report::pictures::{Figure, Format, TreeFigure};
use crate::report::tree::labels;

/// A number of trees, which can be of any size or infinite. It prints in full.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count(forest::Count);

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
    parser: Parser,
    counts: Counts,
    words: Vec<String>,
}

impl Grammar {
    /// Parses a sentence. One without a parse has a count of 0; only a limit is an error.
    ///
    /// ```
    /// let grammar = chartwright::Grammar::load(&["grammars/agreement.prop"])?;
    /// assert_eq!(grammar.parse(&["the", "knights", "feast"])?.count().to_u64(), Some(1));
    /// assert_eq!(grammar.parse(&["the", "knights", "feasts"])?.count().to_u64(), Some(0));
    /// # Ok::<(), chartwright::Problem>(())
    /// ```
    pub fn parse(&self, words: &[impl AsRef<str>]) -> Result<Parses, Problem> {
        let (grammar, words) = (&self.compiled, self.forms(words));
        let mode = Mode {
            subsumption: grammar.conventions.counting.subsumption,
            prune: true,
            quick_check: true,
            staged: false,
        };
        let mut parser = Parser::new(grammar.clone(), mode);
        let counts = parser.parse(&look_up(grammar, &words), &mut budget(), None).map_err(Problem)?;
        Ok(Parses { parser, counts, words })
    }
}

impl Parses {
    /// The number of trees, found without building any.
    pub fn count(&self) -> Count {
        Count(self.counts.total())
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
        let (grammar, forest) = (self.parser.grammar(), self.parser.forest());
        let goals = grammar.goals();
        (0u64..).map_while(move |number| {
            let unpacked =
                forest::Tree::unpack(grammar, forest, &self.counts, goals, BigUint::from(number), &Default::default());
            let tree = |tree| Tree {
                labels: labels(grammar, &tree, &self.words),
                tree,
                grammar: grammar.clone(),
                words: self.words.clone(),
            };
            Some(unpacked.transpose()?.map(tree).map_err(|stop| Problem(stop.blame("this tree"))))
        })
    }
}

/// One parse. It prints in Penn brackets.
pub struct Tree {
    grammar: crate::grammar::Grammar,
    tree: forest::Tree,
    labels: Vec<String>,
    words: Vec<String>,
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
    tree: &'a Tree,
    index: usize,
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
        let node = &self.tree.tree.nodes[self.index];
        (!matches!(node.way, Way::Rule(..))).then(|| &*self.tree.words[node.start])
    }

    /// Its daughters, from the left.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        self.tree.tree.nodes[self.index].children.clone().map(move |index| Node { index, ..self })
    }

    /// The atom, string or lambda term that the whole parse puts at a path of its category.
    pub fn feature(self, path: &[&str]) -> Option<String> {
        let (symbols, categories) = (&self.tree.grammar.symbols, &self.tree.tree.categories);
        let path: Vec<_> = path.iter().map(|feature| symbols.get(feature)).collect::<Option<_>>()?;
        let value = categories.follow(categories.root(self.index), &path)?;
        let node = categories.node(value);
        (matches!(node, fs::Node::Atom(_)) || node.is_computed())
            .then(|| Writer::new(symbols).write(&|value| categories.node(value), value))
    }
}
