//! Splits a context-free grammar into sets of nonterminals that call each other.
//!
//! A component whose calls all come last, or all come first, has a regular language over the
//! components below it. Only one with words on both sides embeds itself.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::cfg::{Cfg, Phrase, Symbol, phrases_in};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recursion {
    /// A nonterminal that does not call itself counts as this too.
    Right,
    Left,
    SelfEmbedding,
}

pub(super) struct Component {
    /// In order.
    pub members: Vec<Phrase>,
    /// The members that are used from outside.
    pub entries: Vec<Phrase>,
    pub recursion: Recursion,
}

impl Component {
    /// Where a symbol is among the members.
    pub fn position(&self, symbol: Symbol) -> Option<usize> {
        let Symbol::Phrase(phrase) = symbol else { return None };
        self.members.binary_search(&phrase).ok()
    }

    /// The symbols in its productions.
    pub fn size(&self, cfg: &Cfg) -> usize {
        self.members.iter().flat_map(|&member| &cfg.bodies[member as usize]).map(|body| 1 + body.len()).sum()
    }

    /// Each different name once.
    pub fn names(&self, cfg: &Cfg) -> Vec<String> {
        let names: BTreeSet<&str> = self.members.iter().filter_map(|&it| cfg.names[it as usize].as_deref()).collect();
        names.into_iter().map(str::to_owned).collect()
    }
}

pub(super) fn self_embedding(cfg: &Cfg) -> impl Iterator<Item = Component> {
    components(cfg).into_iter().filter(|component| component.recursion == Recursion::SelfEmbedding)
}

/// The components of a reduced grammar, each after those that it uses.
pub(super) fn components(cfg: &Cfg) -> Vec<Component> {
    let mut graph = DiGraph::<(), ()>::new();
    cfg.bodies.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(cfg.productions().flat_map(|(phrase, body)| phrases_in(body).map(move |to| (phrase, to))));
    let groups = kosaraju_scc(&graph);
    let mut group_of = vec![0; cfg.bodies.len()];
    for (number, group) in groups.iter().enumerate() {
        group.iter().for_each(|node| group_of[node.index()] = number);
    }
    let mut is_entry = vec![false; cfg.bodies.len()];
    is_entry[cfg.start as usize] = true;
    let mut has_words = vec![(false, false); groups.len()];
    for (phrase, body) in cfg.productions() {
        for (place, &symbol) in body.iter().enumerate() {
            let Symbol::Phrase(used) = symbol else { continue };
            if group_of[used as usize] == group_of[phrase as usize] {
                let (before, after) = &mut has_words[group_of[phrase as usize]];
                (*before, *after) = (*before || place > 0, *after || place + 1 < body.len());
            } else {
                is_entry[used as usize] = true;
            }
        }
    }
    let component = |(group, has_words): (Vec<NodeIndex>, _)| {
        let mut members: Vec<Phrase> = group.iter().map(|node| node.index() as Phrase).collect();
        members.sort_unstable();
        let entries = members.iter().copied().filter(|&member| is_entry[member as usize]).collect();
        let recursion = match has_words {
            (_, false) => Recursion::Right,
            (false, true) => Recursion::Left,
            (true, true) => Recursion::SelfEmbedding,
        };
        Component { members, entries, recursion }
    };
    groups.into_iter().zip(has_words).map(component).filter(|component| !component.entries.is_empty()).collect()
}
