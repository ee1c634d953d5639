//! The packed forest: every derivation of a sentence, with common parts stored once.
//!
//! It has two kinds of node. A *constituent* is a category over some words. A *sequence* is a run
//! of constituents that begins the right side of a rule: a shorter sequence and one more
//! constituent. Each node lists the [`Way`]s it was built, and has at least one finite derivation.

mod count;
mod derivation;
mod discriminants;
mod inside;
mod outside;
mod parts;
mod ranking;
mod reading;
mod tree;
mod unroll;

pub(crate) use count::{Count, Counts};
pub(crate) use derivation::Derivation;
pub(crate) use discriminants::{Discriminant, halving_discriminant, phrase_names};
pub(crate) use inside::{Inside, Likelihood};
pub(crate) use parts::name_parts;
pub(crate) use ranking::{ScoredForest, feature_label, token_label};
pub(crate) use reading::{Reading, reading, readings};
pub(crate) use tree::{Tree, TreeNode};

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::fs::Fs;
use crate::grammar::{EntryId, Lattice, RuleId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Way {
    /// A constituent from a rule and its daughters, which an empty rule has none of.
    Rule(RuleId, Option<NodeId>),
    Entry(EntryId),
    /// A word as a constituent, for rules that have terminals.
    Terminal,
    /// A sequence from the sequence before its last constituent, if any, and that constituent.
    Extension(Option<NodeId>, NodeId),
}

impl Way {
    pub fn parts(self) -> impl Iterator<Item = NodeId> {
        let parts = match self {
            Way::Rule(_, daughters) => [daughters, None],
            Way::Extension(before, last) => [before, Some(last)],
            Way::Entry(_) | Way::Terminal => [None, None],
        };
        parts.into_iter().flatten()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Constituent {
    pub node: NodeId,
    pub category: Fs,
    /// The words that it covers, or lies in.
    pub start: usize,
    pub end: usize,
    /// Its ends in the lattice, which are the same unless words have been split.
    pub vertices: [u32; 2],
    /// If it was built while a word was looked up: the form of its token. Its category is then not to be worked out again.
    pub given: Option<Arc<str>>,
    /// The more general constituent that this one was dropped for.
    pub subsumed_by: Option<NodeId>,
}

const NONE: u32 = u32::MAX;
const ENTRY: u32 = u32::MAX - 1;
const TERMINAL: u32 = u32::MAX - 2;

#[derive(Clone, Copy, Debug)]
struct NodeRecord {
    newest_link: u32,
    /// `NONE` for a sequence.
    constituent: u32,
}

/// A [`Way`] in twelve bytes. A forest can have the cube of the sentence's length of these.
#[derive(Clone, Copy, Debug)]
struct WayLink {
    left: u32,
    right: u32,
    older: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Forest {
    nodes: Vec<NodeRecord>,
    links: Vec<WayLink>,
    constituents: Vec<Constituent>,
}

impl Forest {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.links.clear();
        self.constituents.clear();
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.links[..]) + size_of_val(&self.constituents[..])
    }

    /// The nodes from the `first`-th on, in the order they were added.
    pub fn nodes_from(&self, first: usize) -> impl Iterator<Item = NodeId> + use<> {
        (first as u32..self.len() as u32).map(NodeId)
    }

    pub fn add_sequence(&mut self) -> NodeId {
        self.nodes.push(NodeRecord { newest_link: NONE, constituent: NONE });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn add_constituent(
        &mut self,
        category: Fs,
        lattice: &Lattice,
        [start, end]: [usize; 2],
        given: Option<Arc<str>>,
    ) -> NodeId {
        let (vertices, (start, end)) = ([start as u32, end as u32], lattice.positions(start, end));
        self.add_like(Constituent { node: NodeId(NONE), category, start, end, vertices, given, subsumed_by: None })
    }

    /// A new constituent that is like this one, and has no ways yet.
    pub fn add_like(&mut self, constituent: Constituent) -> NodeId {
        let node = NodeId(self.nodes.len() as u32);
        self.nodes.push(NodeRecord { newest_link: NONE, constituent: self.constituents.len() as u32 });
        self.constituents.push(Constituent { node, subsumed_by: None, ..constituent });
        node
    }

    /// Another node for the same constituent or sequence, which is no new edge, and has no ways yet.
    fn add_copy(&mut self, original: NodeId) -> NodeId {
        self.nodes.push(NodeRecord { newest_link: NONE, ..self.nodes[original.index()] });
        NodeId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub fn add_way(&mut self, node: NodeId, way: Way) {
        let optional = |node: Option<NodeId>| node.map_or(NONE, |node| node.0);
        let (left, right) = match way {
            Way::Rule(rule, daughters) => (optional(daughters), rule.0),
            Way::Entry(entry) => (ENTRY, entry.0),
            Way::Terminal => (TERMINAL, 0),
            Way::Extension(before, last) => (optional(before), last.0),
        };
        let older = std::mem::replace(&mut self.nodes[node.index()].newest_link, self.links.len() as u32);
        self.links.push(WayLink { left, right, older });
    }

    /// The ways of building a node, the newest first.
    #[inline]
    pub fn ways(&self, node: NodeId) -> Ways<'_> {
        let node = self.nodes[node.index()];
        Ways { links: &self.links, next: node.newest_link, of_sequence: node.constituent == NONE }
    }

    pub fn retain_ways(&mut self, node: NodeId, keep: impl Fn(Way) -> bool) {
        let kept: Vec<Way> = self.ways(node).filter(|&way| keep(way)).collect();
        self.nodes[node.index()].newest_link = NONE;
        kept.into_iter().rev().for_each(|way| self.add_way(node, way));
    }

    pub fn constituents(&self) -> &[Constituent] {
        &self.constituents
    }

    /// The node must be a constituent.
    pub fn constituent(&self, node: NodeId) -> &Constituent {
        &self.constituents[self.nodes[node.index()].constituent as usize]
    }

    pub fn is_dropped(&self, node: NodeId) -> bool {
        let constituent = self.constituents.get(self.nodes[node.index()].constituent as usize);
        constituent.is_some_and(|constituent| constituent.subsumed_by.is_some())
    }

    /// For each constituent, those that were dropped for it.
    pub fn packed_by_host(&self) -> FxHashMap<NodeId, Vec<NodeId>> {
        let mut packed: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        for constituent in &self.constituents {
            if let Some(host) = constituent.subsumed_by {
                packed.entry(host).or_default().push(constituent.node);
            }
        }
        packed
    }

    pub fn drop_constituent(&mut self, node: NodeId, subsumed_by: NodeId) {
        self.constituents[self.nodes[node.index()].constituent as usize].subsumed_by = Some(subsumed_by);
    }
}

pub(crate) struct Ways<'a> {
    links: &'a [WayLink],
    next: u32,
    of_sequence: bool,
}

impl Iterator for Ways<'_> {
    type Item = Way;

    #[inline]
    fn next(&mut self) -> Option<Way> {
        let link = self.links.get(self.next as usize)?;
        self.next = link.older;
        let left = (link.left != NONE).then_some(NodeId(link.left));
        Some(match link.left {
            _ if self.of_sequence => Way::Extension(left, NodeId(link.right)),
            ENTRY => Way::Entry(EntryId(link.right)),
            TERMINAL => Way::Terminal,
            _ => Way::Rule(RuleId(link.right), left),
        })
    }
}
