//! Feature structures, for reading.

use std::fmt;
use std::sync::Arc;

use crate::fs::{Fs, Node, Symbol, Symbols, Value, Writer};
use crate::grammar::Grammar;
use crate::report::Text;
use crate::report::matrix::Matrices;

/// A category, or a value inside one. It prints as the shell's matrices do.
///
/// ```
/// let grammar = chartwright::Grammar::load(&["grammars/agreement.prop"])?;
/// let tree = grammar.parse(&["the", "sheep", "feast"])?.tree(0)?.unwrap();
/// let [subject, verb] = [0, 1].map(|index| tree.root().children().nth(index).unwrap().category());
/// assert_eq!(subject.features().map(|(name, _)| name).collect::<Vec<_>>(), ["cat", "agr"]);
/// assert_eq!(subject.get(&["agr", "num"]).and_then(|number| number.atom()).as_deref(), Some("pl"));
/// assert!(subject.get(&["agr"]).unwrap().is_shared_with(&verb.get(&["agr"]).unwrap()));
/// # Ok::<(), chartwright::Problem>(())
/// ```
#[derive(Clone)]
pub struct Category {
    symbols: Arc<Symbols>,
    fs: Fs,
    value: Value,
}

impl Category {
    pub(super) fn new(grammar: &Grammar, fs: &Fs, value: Value) -> Self {
        Category { symbols: grammar.symbols.clone(), fs: fs.clone(), value }
    }

    fn at(&self, value: Value) -> Category {
        Category { value, ..self.clone() }
    }

    /// The atom, string or lambda term that this is.
    pub fn atom(&self) -> Option<String> {
        let node = self.fs.node(self.value);
        let is_simple = matches!(node, Node::Atom(_)) || node.is_computed();
        is_simple.then(|| Writer::new(&self.symbols).write(&|value| self.fs.node(value), self.value))
    }

    /// The name before its features, as `NP` in `NP[NUM=sg]`, or the functor of a term.
    pub fn name(&self) -> Option<&str> {
        let named = self.fs.follow(self.value, &[Symbol::TYPE]).unwrap_or(self.value);
        Some(self.symbols.name(self.fs.node(named).name()?))
    }

    /// Its features with their values, in the order in which the grammar first mentions them.
    pub fn features(&self) -> impl Iterator<Item = (&str, Category)> {
        let features = if let Node::Map(features) = self.fs.node(self.value) { Some(features.iter()) } else { None };
        let named = features.into_iter().flatten().filter(|&(feature, _)| feature != Symbol::TYPE);
        named.map(|(feature, value)| (self.symbols.name(feature), self.at(value)))
    }

    /// The arguments of a term.
    pub fn arguments(&self) -> Vec<Category> {
        match self.fs.node(self.value) {
            term @ Node::Term(..) if !term.is_computed() => term.children().map(|value| self.at(value)).collect(),
            _ => Vec::new(),
        }
    }

    /// The atoms that it may still turn out to be, if the grammar has narrowed it down to some.
    pub fn choices(&self) -> Vec<&str> {
        match self.fs.node(self.value) {
            Node::Set(members) => members.iter().map(|member| self.symbols.name(member)).collect(),
            _ => Vec::new(),
        }
    }

    /// The value at the end of a path of features.
    pub fn get(&self, path: &[&str]) -> Option<Category> {
        let path: Vec<Symbol> = path.iter().map(|feature| self.symbols.get(feature)).collect::<Option<_>>()?;
        Some(self.at(self.fs.follow(self.value, &path)?))
    }

    /// Whether two values of one tree are one and the same, and not merely alike. Equal atoms always are.
    pub fn is_shared_with(&self, other: &Category) -> bool {
        self.value == other.value && self.fs == other.fs
    }
}

impl fmt::Display for Category {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut text = Text::default();
        Matrices::new(&self.fs, &self.symbols, [self.value]).write(&mut text, self.value);
        formatter.write_str(text.to_string().trim_end())
    }
}

impl fmt::Debug for Category {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
