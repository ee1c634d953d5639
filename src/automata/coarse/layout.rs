//! Numbers a network for sets of bits. The states of all its parts, the *nodes*, come first, and then the *returns*:
//! each pair of a callee's exit and the state at which a caller goes on.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::automata::{Label, Meter, Network};
use crate::limits::{Limit, Stop};

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub entry: usize,
    pub exit: usize,
    pub to: usize,
    /// The number of the return from `exit` to `to`.
    pub return_id: usize,
}

#[derive(Default)]
pub(super) struct NetworkNode {
    pub part: usize,
    pub reads: Vec<(Label, usize)>,
    pub calls: Vec<Call>,
    /// Where it leads without a word: by an empty arc, or past a machine that may read nothing.
    pub skips: Vec<usize>,
    /// The returns that leave from here.
    pub returns: Range<usize>,
    /// The classes that it can read next without a return.
    pub first: FixedBitSet,
}

pub(super) struct Layout {
    pub nodes: Vec<NetworkNode>,
    /// The node that each return leads to, and its part. Returns are numbered on from the nodes.
    targets: Vec<(u32, u32)>,
    pub returns_of_part: Vec<Range<usize>>,
    /// For each class, the nodes that can read it next.
    pub readers: Vec<FixedBitSet>,
    pub everywhere: FixedBitSet,
    /// A call of the root, which returns to a node of its own.
    pub sentence: Call,
    /// A lower bound on the length of a sentence.
    pub shortest: usize,
}

impl Layout {
    pub fn of(network: &Network, meter: &mut Meter) -> Result<Self, Stop> {
        let (mut offsets, mut end) = (Vec::new(), 0);
        for part in &network.parts {
            offsets.push(end);
            end += part.nfa.len();
        }
        let classes = network.classes as usize;
        meter.budget.limits.check(Limit::Memory, (end * classes / 4) >> 20)?;
        let call = |machine: usize, to: usize| {
            let machine = network.machines[machine];
            let offset = offsets[machine.part];
            Call { entry: offset + machine.entry as usize, exit: offset + machine.exit as usize, to, return_id: 0 }
        };
        let mut nodes = Vec::new();
        for (part, (source, &offset)) in network.parts.iter().zip(&offsets).enumerate() {
            for (arcs, empty_arcs) in source.nfa.arcs.iter().zip(&source.nfa.empty_arcs) {
                let skips = empty_arcs.iter().map(|&to| offset + to as usize).collect();
                let mut node = NetworkNode { part, skips, ..NetworkNode::default() };
                for (label, to) in arcs.iter().map(|&(label, to)| (label, offset + to as usize)) {
                    let Some(callee) = network.callee(label) else {
                        node.reads.push((label, to));
                        continue;
                    };
                    node.calls.push(call(callee, to));
                    if network.machines[callee].lookahead.distance == 0 {
                        node.skips.push(to);
                    }
                }
                nodes.push(node);
            }
        }
        nodes.push(NetworkNode { part: network.parts.len(), ..NetworkNode::default() });
        let sentence = call(network.root_index(), end);
        let everywhere = (0..nodes.len()).collect();
        let mut layout = Layout {
            shortest: network.machines[network.root_index()].lookahead.distance as usize,
            everywhere,
            nodes,
            targets: Vec::new(),
            returns_of_part: Vec::new(),
            readers: Vec::new(),
            sentence,
        };
        layout.number_returns();
        layout.find_first_classes(classes, meter)?;
        Ok(layout)
    }

    /// The number of nodes and returns.
    pub fn width(&self) -> usize {
        self.nodes.len() + self.targets.len()
    }

    pub fn target(&self, return_id: usize) -> usize {
        self.targets[return_id - self.nodes.len()].0 as usize
    }

    pub fn caller(&self, return_id: usize) -> usize {
        self.targets[return_id - self.nodes.len()].1 as usize
    }

    /// For each class, the first one that has just the same arcs.
    pub fn equivalents(&self) -> Vec<Label> {
        let mut arcs = vec![Vec::new(); self.readers.len()];
        for (from, node) in self.nodes.iter().enumerate() {
            node.reads.iter().for_each(|&(class, to)| arcs[class as usize].push((from, to)));
        }
        let mut known = FxHashMap::default();
        (0..).zip(arcs).map(|(class, arcs)| *known.entry(arcs).or_insert(class)).collect()
    }

    fn number_returns(&mut self) {
        let first = self.nodes.len();
        let calls = self.nodes.iter().flat_map(|node| &node.calls).chain([&self.sentence]);
        let mut returns: Vec<(usize, usize)> = calls.map(|call| (call.exit, call.to)).collect();
        returns.sort_unstable();
        returns.dedup();
        let number = |exit: usize, to: usize| first + returns.partition_point(|&known| known < (exit, to));
        self.sentence.return_id = number(self.sentence.exit, self.sentence.to);
        for (here, node) in self.nodes.iter_mut().enumerate() {
            node.returns = number(here, 0)..number(here + 1, 0);
            node.calls.iter_mut().for_each(|call| call.return_id = number(call.exit, call.to));
            self.returns_of_part.resize(node.part + 1, node.returns.clone());
            self.returns_of_part[node.part].end = node.returns.end;
        }
        self.targets = returns.into_iter().map(|(_, to)| (to as u32, self.nodes[to].part as u32)).collect();
    }

    fn find_first_classes(&mut self, classes: usize, meter: &mut Meter) -> Result<(), Stop> {
        let mut sources = vec![Vec::new(); self.nodes.len()];
        for (here, node) in self.nodes.iter().enumerate() {
            let next = node.calls.iter().map(|call| call.entry).chain(node.skips.iter().copied());
            next.for_each(|next| sources[next].push(here));
        }
        self.readers = vec![FixedBitSet::with_capacity(self.nodes.len()); classes];
        let mut pending = Vec::new();
        for (here, node) in self.nodes.iter_mut().enumerate() {
            node.first.grow(classes);
            pending.extend(node.reads.iter().map(|&(class, _)| (here, class as usize)));
        }
        while let Some((here, class)) = pending.pop() {
            if !self.nodes[here].first.put(class) {
                meter.spend(1 + sources[here].len())?;
                self.readers[class].insert(here);
                pending.extend(sources[here].iter().map(|&source| (source, class)));
            }
        }
        Ok(())
    }
}
