//! An automaton as a speech decoder is given it, and the memory that this takes.
//!
//! PocketSphinx builds a tree of phones for each arc that reads a word, and next to nothing for an empty arc. So in
//! a large automaton, arcs that several states have in common leave from a *hub*, to which those states lead for free.

use std::collections::BTreeMap;

use super::{Alphabet, Dfa, Label, State};

/// Up to this many transitions there are no hubs.
const FEW_TRANSITIONS: usize = 20_000;
/// In bytes, as measured with PocketSphinx 5 and its English model.
pub(super) const STATE: usize = 4_000;
pub(super) const EMPTY_ARC: usize = 150;

/// The bytes for one word on an arc. Its last phone is stored once for each phone that can follow, and with some
/// 200 `choices` of next word that is every phone.
pub(super) fn word_arc(choices: usize) -> usize {
    1_000 + 25 * choices.min(200)
}

#[derive(Clone, Default)]
pub(super) struct Node {
    pub arcs: Vec<(Label, State)>,
    /// The numbers of the nodes that it leads to without a word.
    pub hubs: Vec<usize>,
}

/// The states under their own numbers, and from `first_hub` on the hubs.
pub(super) fn nodes(dfa: &Dfa, alphabet: &Alphabet, first_hub: usize, may_share: bool) -> Vec<Node> {
    let mut nodes = vec![Node::default(); first_hub];
    let mut sources: BTreeMap<(Label, State), Vec<State>> = BTreeMap::new();
    for state in dfa.states() {
        dfa.arcs(state).iter().for_each(|&arc| sources.entry(arc).or_default().push(state));
    }
    let is_large = may_share && alphabet.size_over_words(dfa).transitions > FEW_TRANSITIONS;
    let mut shared: BTreeMap<Vec<State>, Vec<(Label, State)>> = BTreeMap::new();
    for (arc, sources) in sources {
        if is_large && sources.len() > 1 {
            shared.entry(sources).or_default().push(arc);
        } else {
            sources.iter().for_each(|&source| nodes[source as usize].arcs.push(arc));
        }
    }
    for (sources, arcs) in shared {
        let hub = nodes.len();
        sources.iter().for_each(|&source| nodes[source as usize].hubs.push(hub));
        nodes.push(Node { arcs, hubs: Vec::new() });
    }
    nodes
}

/// About what PocketSphinx takes to start on the automaton, beside its models.
pub(crate) fn decoder_bytes(dfa: &Dfa, alphabet: &Alphabet) -> usize {
    let of_arc = |&(class, to): &(Label, State)| alphabet.words(class).len() * word_arc(dfa.arcs(to).len());
    let of_node = |node: &Node| STATE + node.hubs.len() * EMPTY_ARC + node.arcs.iter().map(of_arc).sum::<usize>();
    nodes(dfa, alphabet, dfa.len(), true).iter().map(of_node).sum()
}
