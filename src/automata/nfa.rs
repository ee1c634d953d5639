//! Nondeterministic automata with empty arcs. Whoever uses one names its entry and its exit.

use super::{Dfa, Label, Size, State};

#[derive(Clone, Debug, Default)]
pub(crate) struct Nfa {
    pub(super) arcs: Vec<Vec<(Label, State)>>,
    pub(super) empty_arcs: Vec<Vec<State>>,
}

impl Nfa {
    pub fn with_states(count: usize) -> Self {
        Nfa { arcs: vec![Vec::new(); count], empty_arcs: vec![Vec::new(); count] }
    }

    pub fn len(&self) -> usize {
        self.arcs.len()
    }

    pub fn size(&self) -> Size {
        let transitions = self.arcs.iter().map(Vec::len).chain(self.empty_arcs.iter().map(Vec::len)).sum();
        Size { states: self.len(), transitions }
    }

    /// The arcs that read something, and the empty ones.
    pub fn arcs_from(&self, state: State) -> (&[(Label, State)], &[State]) {
        (&self.arcs[state as usize], &self.empty_arcs[state as usize])
    }

    /// Returns the first of the new states.
    pub fn add_states(&mut self, count: usize) -> State {
        let first = self.len();
        self.arcs.resize(first + count, Vec::new());
        self.empty_arcs.resize(first + count, Vec::new());
        first as State
    }

    pub fn add_arc(&mut self, from: State, label: Label, to: State) {
        self.arcs[from as usize].push((label, to));
    }

    pub fn add_empty_arc(&mut self, from: State, to: State) {
        self.empty_arcs[from as usize].push(to);
    }

    /// Keeps subsets with this state apart from those without it, although it reads nothing.
    pub fn distinguish(&mut self, state: State) {
        self.add_empty_arc(state, state);
    }

    /// Whether determinisation must tell subsets apart by this state.
    pub(super) fn matters(&self, state: State) -> bool {
        !self.arcs[state as usize].is_empty() || self.empty_arcs[state as usize] == [state]
    }

    pub fn add_path(&mut self, mut from: State, labels: &[Label], to: State) {
        let Some((&last, labels)) = labels.split_last() else { return self.add_empty_arc(from, to) };
        for &label in labels {
            let next = self.add_states(1);
            self.add_arc(from, label, next);
            from = next;
        }
        self.add_arc(from, last, to);
    }

    /// Adds a copy of an automaton whose sentences lead to `exit`, and returns its entry.
    pub fn add_copy(&mut self, dfa: &Dfa, exit: State) -> State {
        if dfa.is_empty() {
            return self.add_states(1);
        }
        // With its last state merged into the exit, copies that share an exit end in the same subset.
        let copy =
            |state| if dfa.is_accepting(state) && dfa.arcs(state).is_empty() { exit } else { self.add_states(1) };
        let copies: Vec<State> = dfa.states().map(copy).collect();
        for (state, &copy) in dfa.states().zip(&copies).filter(|&(_, &copy)| copy != exit) {
            self.arcs[copy as usize].extend(dfa.arcs(state).iter().map(|&(label, to)| (label, copies[to as usize])));
            if dfa.is_accepting(state) {
                self.add_empty_arc(copy, exit);
            }
        }
        copies[0]
    }
}
