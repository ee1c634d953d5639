//! A recursive transition network: small automata, the *machines*, that call each other.
//!
//! As long as a machine calls only earlier ones, the network stands for a finite automaton, which
//! may be exponentially larger than it is. Machines that differ only in their entry and exit share
//! their states and arcs, which are called a *part*.

use super::lookahead::{Lookahead, lookaheads};
use super::{Dfa, Label, Meter, Nfa, Size, State};
use crate::limits::Stop;

#[derive(Clone, Copy, Debug)]
pub(super) struct Machine {
    pub part: usize,
    pub entry: State,
    pub exit: State,
    /// The lookahead of its entry state.
    pub lookahead: Lookahead,
}

#[derive(Debug)]
pub(super) struct SharedNfa {
    /// Each state's arcs are sorted, so its calls come last.
    pub nfa: Nfa,
    pub is_exit: Vec<bool>,
    pub lookaheads: Vec<Lookahead>,
}

#[derive(Debug)]
pub(crate) struct Network {
    /// Labels below this are classes of words, and the machines have those from it on.
    pub(super) classes: Label,
    pub(super) parts: Vec<SharedNfa>,
    pub(super) machines: Vec<Machine>,
    /// The machine whose language is the network's.
    pub root: Label,
    pub is_recursive: bool,
}

impl Network {
    pub fn new(classes: usize) -> Self {
        Network {
            classes: classes as Label,
            parts: Vec::new(),
            machines: Vec::new(),
            root: classes as Label,
            is_recursive: false,
        }
    }

    pub fn of_one(classes: usize, dfa: &Dfa) -> Self {
        let mut network = Network::new(classes);
        network.add_machine(dfa);
        network
    }

    /// The label that the next machine will have.
    pub fn next_label(&self) -> Label {
        self.classes + self.machines.len() as Label
    }

    pub fn add_machine(&mut self, dfa: &Dfa) -> Label {
        let mut nfa = Nfa::with_states(1);
        let entry = nfa.add_copy(dfa, 0);
        self.add_part(nfa, &[(entry, 0)])
    }

    /// Adds a machine for each pair of an entry and an exit, and returns the label of the first.
    /// A state that an entry leads to must lead to its exit.
    pub fn add_part(&mut self, mut nfa: Nfa, ends: &[(State, State)]) -> Label {
        nfa.arcs.iter_mut().for_each(|arcs| arcs.sort_unstable());
        let exits: Vec<State> = ends.iter().map(|&(_, exit)| exit).collect();
        let mut is_exit = vec![false; nfa.len()];
        exits.iter().for_each(|&exit| is_exit[exit as usize] = true);
        let lookaheads = lookaheads(&nfa, &exits, |label| match self.callee(label) {
            Some(index) => self.machines.get(index).map_or(Lookahead::ANYTHING, |callee| callee.lookahead),
            None => Lookahead::of_class(label),
        });
        let (first, part) = (self.next_label(), self.parts.len());
        self.machines.extend(ends.iter().map(|&(entry, exit)| Machine {
            part,
            entry,
            exit,
            lookahead: lookaheads[entry as usize],
        }));
        self.parts.push(SharedNfa { nfa, is_exit, lookaheads });
        first
    }

    /// Iterates the lookaheads of the machines from `first` on to a fixpoint. These are mutually recursive, and share no part.
    pub fn settle_from(&mut self, first: Label, meter: &mut Meter) -> Result<(), Stop> {
        let own = (first - self.classes) as usize..self.machines.len();
        self.machines[own.clone()].iter_mut().for_each(|machine| machine.lookahead = Lookahead::NOTHING);
        self.is_recursive = true;
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for index in own.clone() {
                let Machine { part, entry, exit, lookahead } = self.machines[index];
                meter.spend(8 * self.parts[part].nfa.size().transitions)?;
                let of_label = |label| {
                    self.callee(label)
                        .map_or_else(|| Lookahead::of_class(label), |callee| self.machines[callee].lookahead)
                };
                self.parts[part].lookaheads = lookaheads(&self.parts[part].nfa, &[exit], of_label);
                self.machines[index].lookahead = self.parts[part].lookaheads[entry as usize];
                has_changed |= self.machines[index].lookahead != lookahead;
            }
        }
        Ok(())
    }

    /// The index of the machine that a label calls, unless it is a class of words.
    pub(super) fn callee(&self, label: Label) -> Option<usize> {
        label.checked_sub(self.classes).map(|index| index as usize)
    }

    pub(super) fn root_index(&self) -> usize {
        (self.root - self.classes) as usize
    }

    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    pub fn has_shared_parts(&self) -> bool {
        self.parts.len() < self.machines.len()
    }

    /// For the worst part, its arcs times its machines. A query may go over a part once for each
    /// machine and each word before.
    pub fn heaviest_part(&self) -> usize {
        let parts = self.machines.chunk_by(|left, right| left.part == right.part);
        parts.map(|machines| machines.len() * self.parts[machines[0].part].nfa.size().transitions).max().unwrap_or(0)
    }

    pub fn size(&self) -> Size {
        self.parts.iter().map(|part| part.nfa.size()).fold(Size::default(), |total, size| Size {
            states: total.states + size.states,
            transitions: total.transitions + size.transitions,
        })
    }
}
