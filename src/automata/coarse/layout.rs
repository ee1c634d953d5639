//! A network with all its states, the *places*, in one numbering.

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
    pub way_back: usize,
}

#[derive(Default)]
pub(super) struct Place {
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
    pub places: Vec<Place>,
    /// The place that each return leads to, and its part. Returns are numbered on from the places.
    targets: Vec<(u32, u32)>,
    pub returns_of_part: Vec<Range<usize>>,
    /// For each class, the places that can read it next.
    pub readers: Vec<FixedBitSet>,
    pub everywhere: FixedBitSet,
    /// A call of the root, which returns to a place of its own.
    pub sentence: Call,
    /// No more than the words of the shortest sentence.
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
            Call { entry: offset + machine.entry as usize, exit: offset + machine.exit as usize, to, way_back: 0 }
        };
        let mut places = Vec::new();
        for (part, (source, &offset)) in network.parts.iter().zip(&offsets).enumerate() {
            for (arcs, empty_arcs) in source.nfa.arcs.iter().zip(&source.nfa.empty_arcs) {
                let skips = empty_arcs.iter().map(|&to| offset + to as usize).collect();
                let mut place = Place { part, skips, ..Place::default() };
                for (label, to) in arcs.iter().map(|&(label, to)| (label, offset + to as usize)) {
                    let Some(callee) = network.callee(label) else {
                        place.reads.push((label, to));
                        continue;
                    };
                    place.calls.push(call(callee, to));
                    if network.machines[callee].outlook.distance == 0 {
                        place.skips.push(to);
                    }
                }
                places.push(place);
            }
        }
        places.push(Place { part: network.parts.len(), ..Place::default() });
        let sentence = call(network.root_index(), end);
        let everywhere = (0..places.len()).collect();
        let mut layout = Layout {
            shortest: network.machines[network.root_index()].outlook.distance as usize,
            everywhere,
            places,
            targets: Vec::new(),
            returns_of_part: Vec::new(),
            readers: Vec::new(),
            sentence,
        };
        layout.number_returns();
        layout.find_first_classes(classes, meter)?;
        Ok(layout)
    }

    /// The number of places and returns.
    pub fn width(&self) -> usize {
        self.places.len() + self.targets.len()
    }

    pub fn target(&self, way_back: usize) -> usize {
        self.targets[way_back - self.places.len()].0 as usize
    }

    pub fn caller(&self, way_back: usize) -> usize {
        self.targets[way_back - self.places.len()].1 as usize
    }

    /// For each class, the first one that has just the same arcs.
    pub fn twins(&self) -> Vec<Label> {
        let mut arcs = vec![Vec::new(); self.readers.len()];
        for (from, place) in self.places.iter().enumerate() {
            place.reads.iter().for_each(|&(class, to)| arcs[class as usize].push((from, to)));
        }
        let mut known = FxHashMap::default();
        (0..).zip(arcs).map(|(class, arcs)| *known.entry(arcs).or_insert(class)).collect()
    }

    fn number_returns(&mut self) {
        let first = self.places.len();
        let calls = self.places.iter().flat_map(|place| &place.calls).chain([&self.sentence]);
        let mut returns: Vec<(usize, usize)> = calls.map(|call| (call.exit, call.to)).collect();
        returns.sort_unstable();
        returns.dedup();
        let number = |exit: usize, to: usize| first + returns.partition_point(|&known| known < (exit, to));
        self.sentence.way_back = number(self.sentence.exit, self.sentence.to);
        for (here, place) in self.places.iter_mut().enumerate() {
            place.returns = number(here, 0)..number(here + 1, 0);
            place.calls.iter_mut().for_each(|call| call.way_back = number(call.exit, call.to));
            self.returns_of_part.resize(place.part + 1, place.returns.clone());
            self.returns_of_part[place.part].end = place.returns.end;
        }
        self.targets = returns.into_iter().map(|(_, to)| (to as u32, self.places[to].part as u32)).collect();
    }

    fn find_first_classes(&mut self, classes: usize, meter: &mut Meter) -> Result<(), Stop> {
        let mut sources = vec![Vec::new(); self.places.len()];
        for (here, place) in self.places.iter().enumerate() {
            let next = place.calls.iter().map(|call| call.entry).chain(place.skips.iter().copied());
            next.for_each(|next| sources[next].push(here));
        }
        self.readers = vec![FixedBitSet::with_capacity(self.places.len()); classes];
        let mut pending = Vec::new();
        for (here, place) in self.places.iter_mut().enumerate() {
            place.first.grow(classes);
            pending.extend(place.reads.iter().map(|&(class, _)| (here, class as usize)));
        }
        while let Some((here, class)) = pending.pop() {
            if !self.places[here].first.put(class) {
                meter.spend(1 + sources[here].len())?;
                self.readers[class].insert(here);
                pending.extend(sources[here].iter().map(|&source| (source, class)));
            }
        }
        Ok(())
    }
}
