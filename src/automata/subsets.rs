//! Determinisation by the subset construction.
//!
//! The targets of one label are a *kernel*. Many arcs lead to the same kernel, so its closure under
//! empty arcs is taken once. A closure keeps only the states that read something or accept, which
//! makes subsets equal that differ in nothing else.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Dfa, Label, Meter, Nfa, State, minimise};
use crate::limits::Stop;

pub(super) struct Subsets<'a> {
    nfa: &'a Nfa,
    exit: State,
    members: Vec<Rc<[State]>>,
    by_members: FxHashMap<Rc<[State]>, State>,
    by_kernel: FxHashMap<Box<[State]>, State>,
    is_seen: Vec<bool>,
}

/// The arcs that leave a subset, in the order of their labels.
pub(super) struct Moves {
    labels: Vec<Label>,
    targets: Vec<State>,
}

impl Moves {
    pub fn kernels(&self) -> impl Iterator<Item = (Label, &[State])> {
        let mut end = 0;
        self.labels.chunk_by(|left, right| left == right).map(move |run| {
            end += run.len();
            (run[0], &self.targets[end - run.len()..end])
        })
    }
}

impl<'a> Subsets<'a> {
    pub fn new(nfa: &'a Nfa, exit: State) -> Self {
        let (by_members, by_kernel) = Default::default();
        Subsets { nfa, exit, members: Vec::new(), by_members, by_kernel, is_seen: vec![false; nfa.len()] }
    }

    fn len(&self) -> usize {
        self.members.len()
    }

    /// The number of a kernel's closure. New ones count up from 0.
    pub fn intern(&mut self, kernel: &[State], meter: &mut Meter) -> Result<State, Stop> {
        if let Some(&known) = self.by_kernel.get(kernel) {
            return Ok(known);
        }
        // A full table moves to one of twice the size, all at once.
        for (len, capacity) in
            [(self.by_kernel.len(), self.by_kernel.capacity()), (self.len(), self.by_members.capacity())]
        {
            if len == capacity {
                meter.budget.check_room(5 * capacity * size_of::<(Rc<[State]>, State)>() / 2)?;
            }
        }
        let mut closure = kernel.to_vec();
        kernel.iter().for_each(|&state| self.is_seen[state as usize] = true);
        let (mut done, mut followed) = (0, 0);
        while let Some(&state) = closure.get(done) {
            let targets = &self.nfa.empty_arcs[state as usize];
            closure.extend(targets.iter().filter(|&&to| !std::mem::replace(&mut self.is_seen[to as usize], true)));
            (done, followed) = (done + 1, followed + targets.len());
        }
        closure.iter().for_each(|&state| self.is_seen[state as usize] = false);
        closure.retain(|&state| state == self.exit || self.nfa.matters(state));
        closure.sort_unstable();
        let subset = *self.by_members.entry(closure.into()).or_insert_with_key(|members| {
            self.members.push(members.clone());
            self.members.len() as State - 1
        });
        self.by_kernel.insert(kernel.into(), subset);
        meter.spend(16 + done + followed / 4)?;
        Ok(subset)
    }

    pub fn is_accepting(&self, subset: State) -> bool {
        self.members[subset as usize].binary_search(&self.exit).is_ok()
    }

    pub fn moves(&self, subset: State, meter: &mut Meter) -> Result<Moves, Stop> {
        let arcs = self.members[subset as usize].iter().flat_map(|&state| &self.nfa.arcs[state as usize]);
        let mut arcs: Vec<u64> = arcs.map(|&(label, to)| u64::from(label) << 32 | u64::from(to)).collect();
        meter.spend(8 + 2 * arcs.len())?;
        arcs.sort_unstable();
        arcs.dedup();
        let (labels, targets) = arcs.into_iter().map(|arc| ((arc >> 32) as Label, arc as State)).unzip();
        Ok(Moves { labels, targets })
    }
}

pub(crate) fn determinise(
    nfa: &Nfa,
    (entry, exit): (State, State),
    most_states: usize,
    meter: &mut Meter,
) -> Result<Dfa, Stop> {
    let mut subsets = Subsets::new(nfa, exit);
    subsets.intern(&[entry], meter)?;
    let mut dfa = Dfa::default();
    while dfa.len() < subsets.len() {
        meter.require(subsets.len() <= most_states)?;
        let subset = dfa.len() as State;
        let moves = subsets.moves(subset, meter)?;
        let arcs = moves.kernels().map(|(label, kernel)| Ok((label, subsets.intern(kernel, meter)?)));
        let arcs: Vec<_> = arcs.collect::<Result<_, Stop>>()?;
        dfa.push(subsets.is_accepting(subset), arcs);
    }
    Ok(dfa)
}

/// The minimal automaton for the paths from an entry to an exit.
pub(crate) fn minimal(nfa: &Nfa, ends: (State, State), meter: &mut Meter) -> Result<Dfa, Stop> {
    minimise(&determinise(nfa, ends, usize::MAX, meter)?, meter)
}
