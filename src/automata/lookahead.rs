//! What lies ahead of each state of a network: how far its exit is, and what may be read next.
//!
//! Both are bounds that only prune searches, so a machine that is not known yet may do anything.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Label, Nfa, State};

const WORDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lookahead {
    /// A lower bound on the words that it takes to reach an exit.
    pub distance: u32,
    /// A Bloom filter of the classes that can be read next.
    first: [u64; WORDS],
}

impl Lookahead {
    pub const ANYTHING: Lookahead = Lookahead { distance: 0, first: [u64::MAX; WORDS] };
    pub const NOTHING: Lookahead = Lookahead { distance: u32::MAX, first: [0; WORDS] };

    pub fn of_class(class: Label) -> Self {
        let mut first = [0; WORDS];
        first[class as usize / 64 % WORDS] = 1 << (class % 64);
        Lookahead { distance: 1, first }
    }

    /// False only if the class can come neither next nor directly after the exit.
    #[inline]
    pub fn allows(&self, class: Label) -> bool {
        self.distance == 0 || self.first[class as usize / 64 % WORDS] >> (class % 64) & 1 != 0
    }

    /// Returns whether anything was new.
    fn absorb(&mut self, other: Lookahead) -> bool {
        let before = self.first;
        self.first.iter_mut().zip(other.first).for_each(|(own, other)| *own |= other);
        self.first != before
    }
}

pub(super) fn lookaheads(nfa: &Nfa, exits: &[State], of_label: impl Fn(Label) -> Lookahead) -> Vec<Lookahead> {
    let mut lookaheads = vec![Lookahead::NOTHING; nfa.len()];
    let mut incoming = vec![Vec::new(); nfa.len()];
    for (from, lookahead) in lookaheads.iter_mut().enumerate() {
        for &(label, to) in &nfa.arcs[from] {
            let read = of_label(label);
            lookahead.absorb(read);
            incoming[to as usize].push((read.distance, from));
        }
        nfa.empty_arcs[from].iter().for_each(|&to| incoming[to as usize].push((0, from)));
    }

    // Dijkstra's algorithm, backwards from the exits.
    let mut queue: BinaryHeap<_> = exits.iter().map(|&exit| Reverse((0u32, exit as usize))).collect();
    while let Some(Reverse((distance, state))) = queue.pop() {
        if distance < lookaheads[state].distance {
            lookaheads[state].distance = distance;
            queue
                .extend(incoming[state].iter().map(|&(length, from)| Reverse((distance.saturating_add(length), from))));
        }
    }

    let mut changed: Vec<usize> = (0..nfa.len()).collect();
    while let Some(state) = changed.pop() {
        let lookahead = lookaheads[state];
        let silent_sources = incoming[state].iter().filter(|arc| arc.0 == 0).map(|arc| arc.1);
        changed.extend(silent_sources.filter(|&from| lookaheads[from].absorb(lookahead)));
    }
    lookaheads
}
