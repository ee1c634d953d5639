//! The arcs out of a node: features, and the arguments of terms.

use super::{Node, Symbol, Symbols, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Step {
    Feature(Symbol),
    /// A functor, and a position from 0.
    Argument(Symbol, usize),
}

impl Step {
    pub fn name(self, symbols: &Symbols) -> String {
        match self {
            Step::Feature(feature) => symbols.name(feature).to_owned(),
            // The parts of a computed value have no names that a user would know.
            Step::Argument(functor, position) if (Symbol::STRING..=Symbol::COLLECTION).contains(&functor) => {
                format!("part.{}", position + 1)
            }
            Step::Argument(functor, position) => format!("{}.{}", symbols.name(functor), position + 1),
        }
    }

    /// The feature or the functor.
    pub fn symbol(self) -> Symbol {
        let (Step::Feature(symbol) | Step::Argument(symbol, _)) = self;
        symbol
    }
}

pub(crate) fn steps(node: Node) -> Vec<(Step, Value)> {
    match node {
        Node::Map(features) => features.iter().map(|(feature, value)| (Step::Feature(feature), value)).collect(),
        Node::Term(functor, _) => {
            node.children().enumerate().map(|(position, value)| (Step::Argument(functor, position), value)).collect()
        }
        Node::Atom(_) | Node::Variable | Node::Set(_) => Vec::new(),
    }
}
