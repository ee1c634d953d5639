//! Trimming, and Hopcroft's minimisation.
//!
//! Missing arcs stay missing: no dead state is added, so the time is O(m log n) in the arcs that
//! are there, whatever the size of the alphabet. The price is that both first blocks must be
//! splitters. After that, only the smaller half of each split block is.

use std::ops::Range;

use super::{Dfa, Label, Meter, State};
use crate::limits::Stop;

/// States in an order that keeps each block together, with its marked states first.
struct Partition {
    states: Vec<State>,
    positions: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Range<usize>>,
    marked: Vec<usize>,
    touched: Vec<usize>,
}

impl Partition {
    fn new(states: Vec<State>, of: usize) -> Self {
        let mut positions = vec![0; of];
        states.iter().enumerate().for_each(|(position, &state)| positions[state as usize] = position);
        let blocks = std::iter::once(0..states.len()).collect();
        Partition { states, positions, block_of: vec![0; of], blocks, marked: vec![0], touched: Vec::new() }
    }

    /// Separates these states, which must differ, from the others of their blocks.
    fn split(&mut self, states: impl Iterator<Item = State>) {
        for state in states {
            let (block, position) = (self.block_of[state as usize], self.positions[state as usize]);
            let front = self.blocks[block].start + self.marked[block];
            self.positions.swap(state as usize, self.states[front] as usize);
            self.states.swap(position, front);
            self.marked[block] += 1;
            if self.marked[block] == 1 {
                self.touched.push(block);
            }
        }
        while let Some(block) = self.touched.pop() {
            let Range { start, end } = self.blocks[block];
            let middle = start + std::mem::take(&mut self.marked[block]);
            if middle == end {
                continue;
            }
            let (smaller, larger) = if middle - start <= end - middle {
                (start..middle, middle..end)
            } else {
                (middle..end, start..middle)
            };
            self.states[smaller.clone()].iter().for_each(|&state| self.block_of[state as usize] = self.blocks.len());
            self.blocks[block] = larger;
            self.blocks.push(smaller);
            self.marked.push(0);
        }
    }
}

pub(crate) fn minimise(dfa: &Dfa, meter: &mut Meter) -> Result<Dfa, Stop> {
    const BYTES_PER_STATE: usize = 100;
    meter.budget.check_room(BYTES_PER_STATE * dfa.len())?;
    let mut incoming: Vec<Vec<(Label, State)>> = vec![Vec::new(); dfa.len()];
    for from in dfa.states() {
        meter.spend(8 + dfa.arcs(from).len())?;
        dfa.arcs(from).iter().for_each(|&(label, to)| incoming[to as usize].push((label, from)));
    }
    let mut is_live: Vec<bool> = dfa.states().map(|state| dfa.is_accepting(state)).collect();
    let accepting: Vec<State> = dfa.states().filter(|&state| dfa.is_accepting(state)).collect();
    let mut pending = accepting.clone();
    while let Some(state) = pending.pop() {
        let sources = incoming[state as usize].iter().map(|arc| arc.1);
        pending.extend(sources.filter(|&from| !std::mem::replace(&mut is_live[from as usize], true)));
    }
    if is_live.first() != Some(&true) {
        return Ok(Dfa::default());
    }

    let mut partition = Partition::new(dfa.states().filter(|&state| is_live[state as usize]).collect(), dfa.len());
    partition.split(accepting.into_iter());
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter) {
        let states = partition.states[block.clone()].iter();
        let mut arcs: Vec<(Label, State)> = states.flat_map(|&state| &incoming[state as usize]).copied().collect();
        meter.spend(8 + arcs.len())?;
        arcs.sort_unstable_by_key(|arc| arc.0);
        arcs.chunk_by(|left, right| left.0 == right.0).for_each(|run| partition.split(run.iter().map(|arc| arc.1)));
        splitter += 1;
    }
    Ok(quotient(dfa, &partition, &is_live))
}

/// One state for each block, numbered breadth first.
fn quotient(dfa: &Dfa, partition: &Partition, is_live: &[bool]) -> Dfa {
    let mut numbers = vec![None; partition.blocks.len()];
    numbers[partition.block_of[0]] = Some(0);
    let (mut representatives, mut minimal) = (vec![0], Dfa::default());
    while let Some(&state) = representatives.get(minimal.len()) {
        let arcs = dfa.arcs(state).iter().filter(|arc| is_live[arc.1 as usize]).map(|&(label, to)| {
            let number = numbers[partition.block_of[to as usize]].get_or_insert_with(|| {
                representatives.push(to);
                representatives.len() as State - 1
            });
            (label, *number)
        });
        minimal.push(dfa.is_accepting(state), arcs);
    }
    minimal
}
