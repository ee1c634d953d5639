//! A finite over-approximation of the stacks that a network can have after some words.
//!
//! A configuration is a set of [nodes](super::layout), and of the returns that some open call is waiting for. It
//! forgets the order of the calls, so it allows all that the real stacks do. A larger set allows more.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::layout::Layout;
use crate::automata::{Label, Meter};
use crate::limits::Stop;

pub(super) type Configuration = FixedBitSet;

impl Layout {
    /// After any words at all.
    pub fn anywhere(&self) -> Configuration {
        let mut all = Configuration::with_capacity(self.width());
        all.insert_range(..);
        all
    }

    pub fn may_end(&self, configuration: &Configuration) -> bool {
        configuration.contains(self.sentence.to)
    }

    pub fn next_classes(&self, configuration: &Configuration) -> FixedBitSet {
        let mut next = FixedBitSet::with_capacity(self.readers.len());
        for_each_in(configuration, 0..self.nodes.len(), |node| next.union_with(&self.nodes[node].first));
        next
    }

    /// The classes that may come directly after a phrase that is open.
    pub fn later_classes(&self, configuration: &Configuration) -> FixedBitSet {
        let mut later = FixedBitSet::with_capacity(self.readers.len());
        for_each_in(configuration, self.nodes.len()..self.width(), |return_id| {
            later.union_with(&self.nodes[self.target(return_id)].first)
        });
        later
    }
}

/// Pieces of work that are done side by side, between two looks at the meter.
const AT_ONCE: usize = 128;

/// Does `work` on the meter's threads. It returns its result and the steps that it took.
pub(super) fn in_parallel<P: Sync, R: Send>(
    layout: &Layout,
    pieces: &[P],
    meter: &mut Meter,
    work: impl Fn(&mut WordReader, &P) -> (R, usize) + Sync,
) -> Result<Vec<R>, Stop> {
    let mut results = Vec::new();
    let pool = (meter.threads != 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(meter.threads).build().ok());
    let mut reader = WordReader::new(layout);
    for batch in pieces.chunks(AT_ONCE) {
        let done: Vec<(R, usize)> = match &pool {
            Some(Some(pool)) => pool.install(|| batch.par_iter().map_init(|| WordReader::new(layout), &work).collect()),
            _ => batch.iter().map(|piece| work(&mut reader, piece)).collect(),
        };
        meter.spend(done.iter().map(|(_, steps)| steps).sum())?;
        results.extend(done.into_iter().map(|(result, _)| result));
    }
    Ok(results)
}

/// A call that began at the word being read is *new*. It is kept apart from the old calls of its machine.
const OLD: usize = 0;
const NEW: usize = 1;

/// A worklist that takes each number once for each age.
struct AgedWorklist {
    seen: FixedBitSet,
    pending: Vec<usize>,
}

impl AgedWorklist {
    fn new(numbers: usize) -> Self {
        AgedWorklist { seen: FixedBitSet::with_capacity(2 * numbers), pending: Vec::new() }
    }

    #[inline]
    fn add(&mut self, number: usize, age: usize) {
        if !self.seen.put(2 * number + age) {
            self.pending.push(2 * number + age);
        }
    }

    /// Forgets everything once it is empty.
    #[inline]
    fn take(&mut self) -> Option<(usize, usize)> {
        let Some(next) = self.pending.pop() else {
            self.seen.clear();
            return None;
        };
        Some((next / 2, next % 2))
    }
}

/// Reads words in configurations, and keeps the room for that.
pub(super) struct WordReader<'a> {
    layout: &'a Layout,
    before: AgedWorklist,
    after: AgedWorklist,
    parts: AgedWorklist,
    /// The returns of new calls, by the age of the caller.
    opened: [FixedBitSet; 2],
}

impl<'a> WordReader<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let (nodes, none) = (layout.nodes.len(), FixedBitSet::with_capacity(layout.width()));
        let parts = AgedWorklist::new(layout.returns_of_part.len());
        WordReader {
            layout,
            before: AgedWorklist::new(nodes),
            after: AgedWorklist::new(nodes),
            parts,
            opened: [none.clone(), none],
        }
    }

    pub fn start(&mut self) -> Configuration {
        let mut outside = Configuration::with_capacity(self.layout.width());
        outside.insert(self.layout.sentence.return_id);
        self.after.add(self.layout.sentence.entry, OLD);
        self.settle(&outside)
    }

    pub fn after(&mut self, configuration: &Configuration, class: Label) -> Configuration {
        for (_, to, age) in self.reads(configuration, &self.layout.readers[class as usize], class..class + 1) {
            self.after.add(to, age);
        }
        self.settle(configuration)
    }

    /// The arcs of a configuration, in the order of their classes. `target` is asked once for classes that lead the same way.
    pub fn arcs<T: Copy>(
        &mut self,
        configuration: &Configuration,
        mut target: impl FnMut(&Configuration) -> T,
    ) -> Vec<(Label, T)> {
        let mut reads = self.reads(configuration, &self.layout.everywhere, 0..Label::MAX);
        reads.sort_unstable();
        let (mut arcs, mut known) = (Vec::new(), FxHashMap::default());
        for run in reads.chunk_by(|left, right| left.0 == right.0) {
            let kernel: Vec<(usize, usize)> = run.iter().map(|&(_, to, age)| (to, age)).collect();
            let to = known.entry(kernel).or_insert_with_key(|kernel| {
                kernel.iter().for_each(|&(to, age)| self.after.add(to, age));
                target(&self.settle(configuration))
            });
            arcs.push((run[0].0, *to));
        }
        arcs
    }

    /// Opens the calls that stay `among` these nodes, and returns the arcs for these classes with their ages.
    fn reads(
        &mut self,
        configuration: &Configuration,
        among: &FixedBitSet,
        classes: Range<Label>,
    ) -> Vec<(Label, usize, usize)> {
        self.opened.iter_mut().for_each(FixedBitSet::clear);
        for (number, (own, able)) in configuration.as_slice().iter().zip(among.as_slice()).enumerate() {
            for_each_bit(number, own & able, |node| self.before.add(node, OLD));
        }
        let mut found = Vec::new();
        while let Some((here, age)) = self.before.take() {
            let node = &self.layout.nodes[here];
            let reads = &node.reads[node.reads.partition_point(|read| read.0 < classes.start)..];
            found.extend(reads.iter().take_while(|read| read.0 < classes.end).map(|&(class, to)| (class, to, age)));
            node.skips.iter().filter(|&&to| among.contains(to)).for_each(|&to| self.before.add(to, age));
            for call in node.calls.iter().filter(|call| among.contains(call.entry)) {
                self.opened[age].insert(call.return_id);
                self.before.add(call.entry, NEW);
            }
        }
        found
    }

    /// Goes on from the nodes after the word to those that want another, and keeps the returns that they can reach.
    fn settle(&mut self, old: &Configuration) -> Configuration {
        let layout = self.layout;
        let (from_old, from_new) = ([(old, OLD)], [(&self.opened[OLD], OLD), (&self.opened[NEW], NEW)]);
        let returns: [&[_]; 2] = [&from_old, &from_new];
        let mut configuration = Configuration::with_capacity(layout.width());
        while let Some((here, age)) = self.after.take() {
            let node = &layout.nodes[here];
            if !node.reads.is_empty() || !node.calls.is_empty() || here == layout.sentence.to {
                configuration.insert(here);
                self.parts.add(node.part, age);
            }
            node.skips.iter().for_each(|&to| self.after.add(to, age));
            for &(open, age) in returns[age] {
                for_each_in(open, node.returns.clone(), |return_id| self.after.add(layout.target(return_id), age));
            }
        }
        while let Some((part, age)) = self.parts.take() {
            for &(open, age) in returns[age] {
                for_each_in(open, layout.returns_of_part[part].clone(), |return_id| {
                    configuration.insert(return_id);
                    self.parts.add(layout.caller(return_id), age);
                });
            }
        }
        configuration
    }
}

pub(super) const BLOCK: usize = usize::BITS as usize;

#[inline]
fn for_each_in(set: &FixedBitSet, range: Range<usize>, mut visit: impl FnMut(usize)) {
    let mut from = range.start;
    while from < range.end {
        let (number, skipped) = (from / BLOCK, from % BLOCK);
        let length = (BLOCK - skipped).min(range.end - from);
        for_each_bit(number, set.as_slice()[number] & usize::MAX >> (BLOCK - length) << skipped, &mut visit);
        from += length;
    }
}

#[inline]
fn for_each_bit(number: usize, mut block: usize, mut visit: impl FnMut(usize)) {
    while block != 0 {
        visit(number * BLOCK + block.trailing_zeros() as usize);
        block &= block - 1;
    }
}
