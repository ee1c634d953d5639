//! Reads words through a network without expanding it.
//!
//! The stacks of open calls are kept as a graph, as in Earley's algorithm: all calls of one entry
//! at one position share a *frame*. The work is thus polynomial in the network, however large the
//! automaton that it stands for, and the answers are the same.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lookahead::Lookahead;
use super::network::SharedNfa;
use super::{Label, Network, State};
use crate::limits::{Budget, Stop};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct EarleyItem {
    frame: u32,
    state: State,
}

#[derive(Clone)]
struct CallFrame {
    part: usize,
    /// The latest of its returns.
    last_return: u32,
    /// A lower bound on the words that must follow once this call has returned.
    rest: u32,
}

const NO_RETURN: u32 = u32::MAX;

/// Where a caller goes on once its callee has reached an exit.
#[derive(Clone, Copy)]
struct Return {
    exit: State,
    caller: EarleyItem,
    /// The one before it in the same frame.
    earlier: u32,
}

/// The offsets in the lists of items, frames and returns at which one position of the input begins.
#[derive(Clone, Copy)]
struct ColumnStart {
    item: usize,
    frame: usize,
    way_back: usize,
}

/// What is known of the input after a position. Items that cannot go on with it are left out.
#[derive(Clone, Copy)]
enum Ahead {
    Anything,
    Class(Label),
    End,
}

impl Ahead {
    #[inline]
    fn suits(self, lookahead: &Lookahead) -> bool {
        match self {
            Ahead::Anything => true,
            Ahead::Class(class) => lookahead.allows(class),
            Ahead::End => lookahead.distance == 0,
        }
    }
}

/// The chart of the words read so far: every state that the network may be in, with its open calls.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    network: &'a Network,
    items: Vec<EarleyItem>,
    frames: Vec<CallFrame>,
    returns: Vec<Return>,
    columns: Vec<ColumnStart>,
    /// Room for building a column.
    pending: Vec<EarleyItem>,
    seen: FxHashSet<EarleyItem>,
    opened: FxHashMap<(usize, State), u32>,
}

impl<'a> Cursor<'a> {
    pub fn new(network: &'a Network, budget: &mut Budget) -> Result<Self, Stop> {
        let root = network.machines[network.root_index()];
        let frames = vec![CallFrame { part: root.part, last_return: NO_RETURN, rest: 0 }];
        let (items, returns, columns, seen, opened) = Default::default();
        let pending = vec![EarleyItem { frame: 0, state: root.entry }];
        let mut cursor = Cursor { network, items, frames, returns, columns, pending, seen, opened };
        cursor.close(Ahead::Anything, budget)?;
        cursor.measure_rests();
        Ok(cursor)
    }

    /// Goes back to where it was after this many words.
    pub fn rewind(&mut self, words: usize) {
        if let Some(column) = self.columns.get(words + 1) {
            self.items.truncate(column.item);
            self.frames.truncate(column.frame);
            self.returns.truncate(column.way_back);
            self.columns.truncate(words + 1);
        }
    }

    pub fn advance(&mut self, class: Label, budget: &mut Budget) -> Result<(), Stop> {
        self.move_over(Some(class));
        self.close(Ahead::Anything, budget)?;
        self.measure_rests();
        Ok(())
    }

    /// Reads a whole sentence. `None` is a word that no arc has. Returns how many words lead anywhere.
    pub fn read(&mut self, classes: &[Option<Label>], budget: &mut Budget) -> Result<usize, Stop> {
        self.read_before(classes, Ahead::End, budget)
    }

    /// As [`Cursor::read`], for words that others may follow.
    pub fn read_beginning(&mut self, classes: &[Option<Label>], budget: &mut Budget) -> Result<usize, Stop> {
        self.read_before(classes, Ahead::Anything, budget)
    }

    pub fn is_accepting(&self) -> bool {
        self.items().contains(&EarleyItem { frame: 0, state: self.network.machines[self.network.root_index()].exit })
    }

    /// The classes that may come next, each with a lower bound on the words that must follow it.
    pub fn continuations(&self) -> BTreeMap<Label, usize> {
        let mut rests: FxHashMap<Label, usize> = FxHashMap::default();
        for &item in self.items() {
            let arcs = self.part(item).nfa.arcs[item.state as usize].iter();
            for &(class, state) in arcs.take_while(|arc| arc.0 < self.network.classes) {
                let rest = self.rest(EarleyItem { state, ..item }) as usize;
                rests.entry(class).and_modify(|known| *known = rest.min(*known)).or_insert(rest);
            }
        }
        rests.into_iter().collect()
    }

    /// The number of items in the last column, which is what reading a further word costs.
    pub fn width(&self) -> usize {
        self.items().len()
    }

    fn read_before(&mut self, classes: &[Option<Label>], last: Ahead, budget: &mut Budget) -> Result<usize, Stop> {
        self.rewind(0);
        for (read, &class) in classes.iter().enumerate() {
            self.move_over(class);
            let is_stuck = self.pending.is_empty();
            self.close(classes.get(read + 1).map_or(last, |next| next.map_or(Ahead::End, Ahead::Class)), budget)?;
            if is_stuck {
                return Ok(read);
            }
        }
        Ok(classes.len())
    }

    fn items(&self) -> &[EarleyItem] {
        self.columns.last().map_or(&[], |column| &self.items[column.item..])
    }

    fn part(&self, item: EarleyItem) -> &'a SharedNfa {
        &self.network.parts[self.frames[item.frame as usize].part]
    }

    fn rest(&self, item: EarleyItem) -> u32 {
        self.part(item).lookaheads[item.state as usize].distance.saturating_add(self.frames[item.frame as usize].rest)
    }

    fn move_over(&mut self, class: Option<Label>) {
        let mut moved = std::mem::take(&mut self.pending);
        moved.clear();
        if let Some(class) = class {
            for &item in self.items() {
                let arcs = &self.part(item).nfa.arcs[item.state as usize];
                let arcs = arcs[arcs.partition_point(|arc| arc.0 < class)..].iter().take_while(|arc| arc.0 == class);
                moved.extend(arcs.map(|&(_, state)| EarleyItem { state, ..item }));
            }
        }
        self.pending = moved;
    }

    /// Adds a column of the pending items, and of all that they reach without reading a word.
    fn close(&mut self, ahead: Ahead, budget: &mut Budget) -> Result<(), Stop> {
        let network = self.network;
        self.columns.push(ColumnStart {
            item: self.items.len(),
            frame: self.frames.len(),
            way_back: self.returns.len(),
        });
        self.seen.clear();
        self.opened.clear();
        while let Some(item) = self.pending.pop() {
            budget.spend(4)?;
            let (part, here) = (self.part(item), item.state as usize);
            if !ahead.suits(&part.lookaheads[here]) || !self.seen.insert(item) {
                continue;
            }
            self.items.push(item);
            self.pending.extend(part.nfa.empty_arcs[here].iter().map(|&state| EarleyItem { state, ..item }));
            if part.is_exit[here] {
                let callers = returns_of(&self.returns, &self.frames[item.frame as usize]);
                self.pending.extend(callers.filter(|it| it.exit == item.state).map(|it| it.caller));
            }
            for &(label, state) in part.nfa.arcs[here].iter().rev() {
                let Some(callee) = network.callee(label) else { break };
                if ahead.suits(&network.machines[callee].lookahead) {
                    self.call(callee, EarleyItem { state, ..item });
                }
            }
        }
        Ok(())
    }

    fn call(&mut self, machine: usize, caller: EarleyItem) {
        let callee = &self.network.machines[machine];
        let frame = *self.opened.entry((callee.part, callee.entry)).or_insert_with(|| {
            let frame = self.frames.len() as u32;
            self.frames.push(CallFrame { part: callee.part, last_return: NO_RETURN, rest: 0 });
            self.pending.push(EarleyItem { frame, state: callee.entry });
            frame
        });
        let earlier = std::mem::replace(&mut self.frames[frame as usize].last_return, self.returns.len() as u32);
        self.returns.push(Return { exit: callee.exit, caller, earlier });
        // A callee that reads nothing may have finished before this call came.
        if callee.lookahead.distance == 0 && self.seen.contains(&EarleyItem { frame, state: callee.exit }) {
            self.pending.push(caller);
        }
    }

    /// Tightens the bounds of the last column's frames, which only a search for sentences needs.
    fn measure_rests(&mut self) {
        let first = self.columns.last().map_or(0, |column| column.frame);
        let mut callers_first: Vec<usize> = (first..self.frames.len()).collect();
        callers_first.sort_unstable_by_key(|&frame| std::cmp::Reverse(self.frames[frame].part));
        self.frames[first..].iter_mut().for_each(|frame| frame.rest = u32::MAX);
        // Without recursion, one round in this order settles them.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &frame in &callers_first {
                let rest =
                    returns_of(&self.returns, &self.frames[frame]).map(|it| self.rest(it.caller)).min().unwrap_or(0);
                has_changed |=
                    std::mem::replace(&mut self.frames[frame].rest, rest) != rest && self.network.is_recursive;
            }
        }
    }
}

fn returns_of<'r>(returns: &'r [Return], frame: &CallFrame) -> impl Iterator<Item = &'r Return> + use<'r> {
    std::iter::successors(returns.get(frame.last_return as usize), |last| returns.get(last.earlier as usize))
}
