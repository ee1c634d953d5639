//! Deterministic automata. State 0 is the start, and one with no states accepts nothing.

use super::{Label, Size, State};

/// Minimal automata are numbered canonically, so they are equal when their languages are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Dfa {
    /// Those of each state, in the order of their labels.
    arcs: Vec<(Label, State)>,
    ends: Vec<usize>,
    accepting: Vec<bool>,
}

impl Dfa {
    /// Adds the next state. Its arcs must be in the order of their labels.
    pub fn push(&mut self, is_accepting: bool, arcs: impl IntoIterator<Item = (Label, State)>) {
        self.arcs.extend(arcs);
        self.ends.push(self.arcs.len());
        self.accepting.push(is_accepting);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn size(&self) -> Size {
        Size { states: self.len(), transitions: self.arcs.len() }
    }

    pub fn states(&self) -> std::ops::Range<State> {
        0..self.len() as State
    }

    pub fn is_accepting(&self, state: State) -> bool {
        self.accepting[state as usize]
    }

    pub fn arcs(&self, state: State) -> &[(Label, State)] {
        let first = (state as usize).checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.arcs[first..self.ends[state as usize]]
    }

    pub fn target(&self, state: State, label: Label) -> Option<State> {
        let arcs = self.arcs(state);
        arcs.binary_search_by_key(&label, |arc| arc.0).ok().map(|index| arcs[index].1)
    }
}
