//! Reads words through a network without expanding it.
//!
//! The stacks of open calls are kept as a graph, as in Earley's algorithm: all calls of one entry
//! at one position share a *frame*. The work is thus polynomial in the network, however large the
//! automaton that it stands for, and the answers are the same.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::network::Part;
use super::outlook::Outlook;
use super::{Label, Network, State};
use crate::limits::{Budget, Stop};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    frame: u32,
    state: State,
}

#[derive(Clone)]
struct Frame {
    part: usize,
    /// Each caller's exit, and where it goes on once that is reached. Sorted once its column is done.
    returns: Vec<(State, Item)>,
    /// No more than the words that must follow this frame's.
    rest: u32,
}

#[derive(Clone)]
struct Column {
    items: Vec<Item>,
    first_frame: usize,
}

/// A place in a network: what it may be doing after the words read so far.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    network: &'a Network,
    frames: Vec<Frame>,
    columns: Vec<Column>,
    seen: FxHashSet<Item>,
}

impl<'a> Cursor<'a> {
    pub fn new(network: &'a Network, budget: &mut Budget) -> Result<Self, Stop> {
        let root = network.machines[network.root_index()];
        let frames = vec![Frame { part: root.part, returns: Vec::new(), rest: 0 }];
        let mut cursor = Cursor { network, frames, columns: Vec::new(), seen: FxHashSet::default() };
        cursor.close(vec![Item { frame: 0, state: root.entry }], None, budget)?;
        Ok(cursor)
    }

    /// Goes back to where it was after this many words.
    pub fn rewind(&mut self, words: usize) {
        if let Some(column) = self.columns.get(words + 1) {
            self.frames.truncate(column.first_frame);
            self.columns.truncate(words + 1);
        }
    }

    pub fn advance(&mut self, class: Label, budget: &mut Budget) -> Result<(), Stop> {
        self.close(self.moved(class), None, budget)
    }

    /// Reads from the start. `None` is a word that no arc has. Returns how many words lead anywhere.
    pub fn read(&mut self, classes: &[Option<Label>], budget: &mut Budget) -> Result<usize, Stop> {
        self.rewind(0);
        for (read, class) in classes.iter().enumerate() {
            let moved = class.map_or(Vec::new(), |class| self.moved(class));
            let is_stuck = moved.is_empty();
            self.close(moved, classes.get(read + 1).copied().flatten(), budget)?;
            if is_stuck {
                return Ok(read);
            }
        }
        Ok(classes.len())
    }

    pub fn is_accepting(&self) -> bool {
        self.items().contains(&Item { frame: 0, state: self.network.machines[self.network.root_index()].exit })
    }

    /// The classes that may come next, each with no more than the words that must follow it.
    pub fn continuations(&self) -> BTreeMap<Label, usize> {
        let mut rests: FxHashMap<Label, usize> = FxHashMap::default();
        for &item in self.items() {
            let arcs = self.part(item).nfa.arcs[item.state as usize].iter();
            for &(class, state) in arcs.take_while(|arc| arc.0 < self.network.classes) {
                let rest = self.rest(Item { state, ..item }) as usize;
                rests.entry(class).and_modify(|known| *known = rest.min(*known)).or_insert(rest);
            }
        }
        rests.into_iter().collect()
    }

    /// How many things the network may be doing, which is what a further word costs.
    pub fn width(&self) -> usize {
        self.items().len()
    }

    fn items(&self) -> &[Item] {
        self.columns.last().map_or(&[], |column| &column.items)
    }

    fn part(&self, item: Item) -> &'a Part {
        &self.network.parts[self.frames[item.frame as usize].part]
    }

    fn rest(&self, item: Item) -> u32 {
        self.part(item).outlooks[item.state as usize].distance.saturating_add(self.frames[item.frame as usize].rest)
    }

    fn moved(&self, class: Label) -> Vec<Item> {
        let mut moved = Vec::new();
        for &item in self.items() {
            let arcs = &self.part(item).nfa.arcs[item.state as usize];
            let matching = arcs[arcs.partition_point(|arc| arc.0 < class)..].iter().take_while(|arc| arc.0 == class);
            moved.extend(matching.map(|&(_, state)| Item { state, ..item }));
        }
        moved
    }

    /// Adds a column of these items and of all that they reach without reading a word. If the `next`
    /// word is known, those that cannot lead to it are left out.
    fn close(&mut self, mut pending: Vec<Item>, next: Option<Label>, budget: &mut Budget) -> Result<(), Stop> {
        let (network, first_frame, mut items) = (self.network, self.frames.len(), Vec::new());
        let is_useful = |outlook: &Outlook| next.is_none_or(|class| outlook.allows(class));
        let mut opened: FxHashMap<(usize, State), u32> = FxHashMap::default();
        self.seen.clear();
        while let Some(item) = pending.pop() {
            budget.spend(4)?;
            let (part, here) = (self.part(item), item.state as usize);
            if !is_useful(&part.outlooks[here]) || !self.seen.insert(item) {
                continue;
            }
            items.push(item);
            pending.extend(part.nfa.empty_arcs[here].iter().map(|&state| Item { state, ..item }));
            if part.is_exit[here] {
                let returns = &self.frames[item.frame as usize].returns;
                let is_sorted = (item.frame as usize) < first_frame;
                let from = if is_sorted { returns.partition_point(|&(exit, _)| exit < item.state) } else { 0 };
                let returns = returns[from..].iter().take_while(|(exit, _)| !is_sorted || *exit == item.state);
                pending.extend(returns.filter(|(exit, _)| *exit == item.state).map(|&(_, caller)| caller));
            }
            let calls = part.nfa.arcs[here].iter().rev();
            let calls = calls.map_while(|&(label, state)| Some((&network.machines[network.callee(label)?], state)));
            for (callee, state) in calls.filter(|(callee, _)| is_useful(&callee.outlook)) {
                let frame = *opened.entry((callee.part, callee.entry)).or_insert_with(|| {
                    let frame = self.frames.len() as u32;
                    self.frames.push(Frame { part: callee.part, returns: Vec::new(), rest: u32::MAX });
                    pending.push(Item { frame, state: callee.entry });
                    frame
                });
                self.frames[frame as usize].returns.push((callee.exit, Item { state, ..item }));
                // A callee that reads nothing may have finished before this call came.
                if callee.outlook.distance == 0 && self.seen.contains(&Item { frame, state: callee.exit }) {
                    pending.push(Item { state, ..item });
                }
            }
        }
        let mut callers_first: Vec<usize> = (first_frame..self.frames.len()).collect();
        callers_first.sort_unstable_by_key(|&frame| std::cmp::Reverse(self.frames[frame].part));
        self.frames[first_frame..].iter_mut().for_each(|frame| frame.returns.sort_unstable_by_key(|&(exit, _)| exit));
        // Without recursion, one round in this order settles them.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &frame in &callers_first {
                let rest = self.frames[frame].returns.iter().map(|&(_, caller)| self.rest(caller)).min().unwrap_or(0);
                has_changed |= std::mem::replace(&mut self.frames[frame].rest, rest) != rest && network.is_recursive;
            }
        }
        self.columns.push(Column { items, first_frame });
        Ok(())
    }
}
