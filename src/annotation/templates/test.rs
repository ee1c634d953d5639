//! What a template can ask about one node.

use crate::fs::{Symbol, Symbols};
use crate::limits::deeper;
use crate::treebank::{Node, standard_tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::annotation) enum Mark {
    /// A head rule has chosen it.
    Head,
    Word,
    Punctuation,
    /// It covers no word.
    Empty,
    /// It holds an empty element.
    Gapped,
    /// It is understood where its trace is: an antecedent of `*ICH*` and its like.
    Moved,
}

impl Mark {
    pub const NAMED: [(&str, Mark); 5] = [
        ("HEAD", Mark::Head),
        ("WORD", Mark::Word),
        ("EMPTY", Mark::Empty),
        ("GAPPED", Mark::Gapped),
        ("MOVED", Mark::Moved),
    ];
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::annotation) enum Test {
    Label(Symbol),
    /// With any marks or tags.
    Category(Symbol),
    /// A bit for each function tag that it must have.
    Functions(u32),
    /// The lemma or the tag of the word that heads it.
    HeadWord(Symbol),
    Marked(Mark),
    Not(Box<Test>),
    All(Vec<Test>),
    OneOf(Vec<Test>),
}

/// All that the tests of some templates can tell about a node. Local trees with the same features
/// get the same annotation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::annotation) struct NodeFacts {
    label: Option<Symbol>,
    category: Option<Symbol>,
    functions: u32,
    pub head_word: [Option<Symbol>; 2],
    marks: u8,
}

impl NodeFacts {
    pub fn is(&self, mark: Mark) -> bool {
        self.marks & 1 << mark as u8 != 0
    }

    pub fn mark(&mut self, mark: Mark, is_so: bool) {
        self.marks |= u8::from(is_so) << mark as u8;
    }
}

/// The names that tests mention.
#[derive(Debug, Default)]
pub(in crate::annotation) struct Vocabulary {
    pub labels: Symbols,
    pub head_words: Symbols,
    pub functions: u32,
}

impl Vocabulary {
    pub fn features(&self, node: &Node, lemma: Option<&str>) -> NodeFacts {
        let name = standard_tag(node.name());
        let mut features = NodeFacts {
            label: self.labels.get(name),
            category: self.labels.get(node.label.category()),
            functions: node.label.functions & self.functions,
            head_word: lemma.map_or([None; 2], |lemma| [lemma, name].map(|text| self.head_words.get(text))),
            marks: 0,
        };
        features.mark(Mark::Word, node.word.is_some());
        features.mark(Mark::Punctuation, node.is_punctuation());
        features
    }
}

impl Test {
    pub const ANY: Test = Test::All(Vec::new());

    /// `max-nesting` bounds the depth, and the frames are small.
    pub fn holds(&self, node: &NodeFacts) -> bool {
        match self {
            Test::Label(label) => node.label == Some(*label),
            Test::Category(category) => node.category == Some(*category),
            Test::Functions(functions) => node.functions & functions == *functions,
            Test::HeadWord(word) => node.head_word.contains(&Some(*word)),
            Test::Marked(mark) => node.is(*mark),
            Test::Not(test) => !test.holds(node),
            Test::All(tests) => tests.iter().all(|test| test.holds(node)),
            Test::OneOf(tests) => tests.iter().any(|test| test.holds(node)),
        }
    }

    /// Punctuation matches only a test that names it.
    pub fn matches(&self, daughter: &NodeFacts) -> bool {
        self.holds(daughter) && (!daughter.is(Mark::Punctuation) || self.names(daughter))
    }

    fn names(&self, node: &NodeFacts) -> bool {
        match self {
            Test::All(tests) | Test::OneOf(tests) => tests.iter().any(|test| test.names(node)),
            Test::Label(_) | Test::HeadWord(_) => self.holds(node),
            _ => false,
        }
    }

    /// The number of tests in it, and how deeply they nest.
    pub fn measure(&self) -> (usize, usize) {
        let inner = match self {
            Test::Not(test) => std::slice::from_ref(&**test),
            Test::All(tests) | Test::OneOf(tests) => tests,
            _ => &[],
        };
        let measures = inner.iter().map(|test| deeper(|| test.measure()));
        measures.fold((1, 1), |(size, depth), inner| (size + inner.0, depth.max(inner.1 + 1)))
    }
}
