//! Derivations as [incr tsdb()] profiles store them, and finding one among the trees of a forest.
//!
//! Only the names of rules and entries are compared. Positions count tokens, which an edit of the tokeniser moves.

use rustc_hash::FxHashMap;

use super::{Counts, Forest, NodeId, TreeNode, Way};
use crate::grammar::Grammar;
use crate::limits::deeper;

/// A rule or an entry by its name, in lower case. An entry has no daughters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Derivation {
    pub name: String,
    pub daughters: Vec<Derivation>,
}

/// No sentence comes near this, and a deeper one could not be dropped without running out of stack.
const DEEPEST: usize = 2_000;

impl Derivation {
    /// Reads `(7 rule 0.5 0 2 (3 entry 0.1 0 1 ("word")) ...)`, with or without a root condition around it.
    pub fn read(text: &str) -> Option<Derivation> {
        // A bracket that is no node has no name: a token, or the root condition.
        let (mut open, mut rest) = (vec![Derivation { name: String::new(), daughters: Vec::new() }], text.trim());
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '(' if open.len() < DEEPEST => {
                    let mut fields = rest[1..].split_whitespace();
                    let name = fields.next()?.parse::<i64>().ok().and_then(|_| fields.next()).unwrap_or_default();
                    // Some writers mark the head daughter, and add an entry's lexical type.
                    let name = name.trim_start_matches('^').split('@').next()?;
                    open.push(Derivation { name: name.to_lowercase(), daughters: Vec::new() });
                    1
                }
                ')' => {
                    let closed = open.pop()?;
                    let above = &mut open.last_mut()?.daughters;
                    if closed.name.is_empty() {
                        above.extend(closed.daughters)
                    } else {
                        above.push(closed)
                    }
                    1
                }
                '"' => string_length(rest)?,
                '(' => return None,
                _ => rest.find(['(', ')', '"']).unwrap_or(rest.len()),
            };
            rest = &rest[length..];
        }
        let mut whole = open.pop().filter(|whole| open.is_empty() && whole.daughters.len() == 1)?;
        whole.daughters.pop()
    }

    /// Its nodes, the root first.
    pub fn nodes(&self) -> Vec<&Derivation> {
        let (mut nodes, mut next) = (vec![self], 0);
        while let Some(node) = nodes.get(next) {
            nodes.extend(&node.daughters);
            next += 1;
        }
        nodes
    }

    /// Whether a tree has the same names in the same places.
    pub fn is_tree(&self, grammar: &Grammar, tree: &[TreeNode]) -> bool {
        let nodes = self.nodes();
        let is_same = |(own, node): (&&Derivation, &TreeNode)| {
            own.daughters.len() == node.children.len() && own.is_named(grammar, node.way)
        };
        nodes.len() == tree.len() && nodes.iter().zip(tree).all(is_same)
    }

    fn is_named(&self, grammar: &Grammar, way: Way) -> bool {
        let name = match way {
            Way::Rule(rule, _) => grammar.rule(rule).name.map(|name| grammar.symbols.name(name)),
            Way::Entry(entry) => grammar.entry_name(entry),
            Way::Terminal | Way::Extension(..) => None,
        };
        name.is_some_and(|name| self.is_called(name))
    }

    pub fn is_called(&self, name: &str) -> bool {
        name.chars().flat_map(char::to_lowercase).eq(self.name.chars())
    }

    /// The tree of a forest that this derivation describes, if there is one.
    pub fn find(&self, grammar: &Grammar, forest: &Forest, counts: &Counts) -> Option<Vec<TreeNode>> {
        let mut matcher = DerivationMatcher { grammar, forest, matches: FxHashMap::default() };
        let root = counts.roots().iter().copied().find(|&root| matcher.fits(self, root))?;
        let (mut chosen, mut nodes) = (vec![(self, root)], Vec::new());
        while let Some(&(own, node)) = chosen.get(nodes.len()) {
            let (way, daughters) = matcher.matches.get(&(std::ptr::from_ref(own), node))?.clone()?;
            let first_child = chosen.len();
            chosen.extend(own.daughters.iter().zip(daughters));
            nodes.push(TreeNode::new(forest.constituent(node), way, first_child..chosen.len()));
        }
        Some(nodes)
    }
}

fn string_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// A way of building a constituent, and its daughters.
type Match = (Way, Vec<NodeId>);

struct DerivationMatcher<'a> {
    grammar: &'a Grammar,
    forest: &'a Forest,
    matches: FxHashMap<(*const Derivation, NodeId), Option<Match>>,
}

impl DerivationMatcher<'_> {
    fn fits(&mut self, wanted: &Derivation, node: NodeId) -> bool {
        if let Some(known) = self.matches.get(&(std::ptr::from_ref(wanted), node)) {
            return known.is_some();
        }
        let (grammar, forest) = (self.grammar, self.forest);
        let found = forest
            .ways(node)
            .filter(|&way| wanted.is_named(grammar, way))
            .find_map(|way| Some((way, deeper(|| self.daughters(&wanted.daughters, way.parts().next()))?)));
        self.matches.entry((std::ptr::from_ref(wanted), node)).or_insert(found).is_some()
    }

    fn daughters(&mut self, wanted: &[Derivation], sequence: Option<NodeId>) -> Option<Vec<NodeId>> {
        let (Some((wanted_last, others)), Some(sequence)) = (wanted.split_last(), sequence) else {
            return (wanted.is_empty() && sequence.is_none()).then(Vec::new);
        };
        for way in self.forest.ways(sequence) {
            if let Way::Extension(before, last) = way
                && self.fits(wanted_last, last)
                && let Some(mut daughters) = self.daughters(others, before)
            {
                daughters.push(last);
                return Some(daughters);
            }
        }
        None
    }
}
